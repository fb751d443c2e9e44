:- module(dcsharp_bounds,
          [ note_rounded/1,
            bounds_literal/4,
            is_rounded/1,
            mirrored/2
          ]).
:- use_module(library(lists)).
:- use_module('../../base/numerics').
:- use_module('../../language/family').
:- use_module('../../session/session').
:- use_module('../emit/emit').

/** <module> A test on a rounded or transformed value, as bounds on the value itself

floor(X) =:= 3 is 3 =< X < 4, and exp(X) < 2 is X < log(2). Samples see no
difference. But the density integrates over such bounds, or makes them those of
a support, where it would otherwise have steps.

The test is inverted one node at a time, from the result towards X, so numbers
here are operands. The state is at(Source, StepsLeft). Source turns `continuous`
once the walk has passed the rounding of a continuous value, and only then may it
end in a comparison. A bound that may have a rounding error is about(Number).
*/

% A longer chain of operations is compared as it stands.
most_steps(16).

%!  note_rounded(+Slot:positive_integer) is det.
%
%   The node at Slot rounds a continuous value, or takes its sign.

note_rounded(Slot) :-
    remember(rounded(Slot), true),
    remember(some_rounded, true).

%!  bounds_literal(+Operator:atom, +Value, +Bound, -Literal:integer) is semidet.
%
%   Literal is the comparison of the sampled Value with the number Bound. Fails
%   if nothing is gained.

bounds_literal(Operator, '$sampled'(Slot, column(_, Source)), Bound, Literal) :-
    number(Bound),
    ( Source == continuous -> true ; recall(some_rounded, _) ),
    abs(Bound) < 1.0e300,
    most_steps(Most),
    catch(test_literal(Operator, at(Source, Most), n(Slot), Bound, Literal), error(evaluation_error(_), _), fail).

%!  is_rounded(+Value:compound) is semidet.
%
%   Tests on the sampled Value would become bounds on a value that was rounded.

is_rounded(Value) :-
    Value = '$sampled'(_, column(_, discrete)),
    bounds_literal(=:=, Value, 1, _).

% An equality is a range only for a rounded value, or at a cap.
test_literal(=:=, at(Source, Steps), X, Bound, Literal) :-
    !,
    (   both_sides(at(discrete, Steps), X, Bound, Sides)
    ->  true
    ;   Source == continuous,
        both_sides(at(continuous, Steps), X, Bound, Sides),
        memberchk(1, Sides)
    ),
    all_of(Sides, Literal).
test_literal(Operator, At, X, Bound, Literal) :-
    inverted(Operator, At, X, Bound, Literal).

both_sides(At, X, Bound, [From, To]) :-
    inverted(>=, At, X, Bound, From),
    inverted(=<, At, X, Bound, To).

opposite(>=, <).
opposite(>, =<).

%!  mirrored(+Operator:oneof([<,=<,=:=]), -Mirrored:atom) is det.
%
%   A Operator B is B Mirrored A.

mirrored(<, >).
mirrored(=<, >=).
mirrored(=:=, =:=).

% Fails unless the walk inverts some function that is not linear, since nothing is gained otherwise.
inverted(Operator, at(Source, Steps), n(Slot), Bound, Literal) :-
    (   opposite(Operator, Opposite)
    ->  inverted(Opposite, at(Source, Steps), n(Slot), Bound, Fails),
        Literal is -Fails
    ;   Steps > 0,
        Left is Steps - 1,
        node_at(Slot, Node),
        (   linear_step(Node, X, Offset, Scale)
        ->  inner_bound(Bound, Offset, Scale, Inner),
            ( Scale > 0 -> Own = Operator ; mirrored(Operator, Own) ),
            inverted(Own, at(Source, Left), X, Inner, Literal)
        ;   Node = arithmetic(Function, _, Operands),
            ( recall(rounded(Slot), _) -> Beneath = continuous ; Beneath = Source ),
            plain_bound(Bound, Operands, Plain),
            once(preimage(Function, Operands, Operator, Plain, Test)),
            tested(Test, at(Beneath, Left), Literal)
        )
    ).

inner_bound(Bound, Offset, Scale, Inner) :-
    (   Offset-Scale == 0-1
    ->  Inner = Bound
    ;   plain_bound(Bound, [Offset], Plain),
        Number is (Plain - Offset) / float(Scale),
        Inner = about(Number)
    ).

% A bound that differs only by rounding from one of Constants is that constant.
plain_bound(Bound, Constants, Plain) :-
    (   Bound = about(Number)
    ->  ( member(Plain, Constants), nearly_equal(Plain, Number) -> true ; Plain = Number )
    ;   Plain = Bound
    ).

tested(Test, At, Literal) :-
    (   integer(Test)
    ->  Literal = Test
    ;   Test = (A, B)
    ->  tested(A, At, First),
        tested(B, At, Second),
        all_of([First, Second], Literal)
    ;   Test =.. [Operator, X, Expression],
        Bound is Expression,
        (   inverted(Operator, At, X, Bound, Literal)
        ->  true
        ;   At = at(continuous, _),
            (   opposite(Operator, Opposite)
            ->  shared_node(compare(Opposite, X, Bound), Slot),
                Literal is -Slot
            ;   shared_node(compare(Operator, X, Bound), Literal)
            )
        )
    ).

% The node is Offset + Scale * X.
linear_step(variable(_, 0, [i(_, _, table([X-_]))]), X, 0, 1) :- X = n(_).
linear_step(arithmetic(Function, _, Operands), X, Offset, Scale) :-
    X = n(_),
    linear_function(Function, Operands, X, Offset, Scale),
    number(Offset),
    Scale \= n(_),
    Scale \= t(_),
    Scale =\= 0.

linear_function(float, [X], X, 0, 1).
linear_function(negate, [X], X, 0, -1).
linear_function(+, Operands, X, Offset, 1) :- select(X, Operands, [Offset]).
linear_function(-, [X, Number], X, Offset, 1) :- number(Number), Offset is -Number.
linear_function(-, [Offset, X], X, Offset, -1).
linear_function(*, Operands, X, 0, Scale) :- select(X, Operands, [Scale]).
linear_function(/, [X, Number], X, 0, Scale) :- number(Number), Scale is 1.0 / Number.

% The function's result is below Bound, by < or =<, where Test holds. That is a literal, a
% comparison of an operand with an expression, or a conjunction.
preimage(Function, Operands, Operator, Bound, Test) :-
    rounding(Function, Operands, Rounding, X, Unit),
    Nearest is round(Bound),
    (   nearly_equal(Bound, Nearest)
    ->  ( Operator == (<) -> Limit = Nearest ; Limit is Nearest + 1 )
    ;   Limit is ceiling(Bound)
    ),
    rounds_below(Rounding, Limit, Own, Edge),
    Test =.. [Own, X, Edge * Unit].
preimage(sign, [X], Operator, Bound, Test) :-
    (   call(Operator, 1, Bound)
    ->  Test = 1
    ;   call(Operator, 0, Bound)
    ->  Test = (X =< 0)
    ;   call(Operator, -1, Bound)
    ->  Test = (X < 0)
    ;   Test = -1
    ).
preimage(Function, Operands, Operator, Bound, Test) :-
    memberchk(Function-Decisive, [min-1, max-(-1)]),
    select(n(Slot), Operands, [Cap]),
    number(Cap),
    ( call(Operator, Cap, Bound) -> Own = 1 ; Own = -1 ),
    (   Own == Decisive
    ->  Test = Own
    ;   Test =.. [Operator, n(Slot), Bound]
    ).
preimage(abs, [X], Operator, Bound, (Above, Below)) :-
    mirrored(Operator, Mirrored),
    Above =.. [Mirrored, X, -Bound],
    Below =.. [Operator, X, Bound].
preimage(Function, [X|Others], Operator, Bound, Test) :-
    (   Others == []
    ->  inverse(Function, X, Bound, Inner)
    ;   once(( Function-Others == (*)-[X], Exponent = 2 ; memberchk(Function, [**, ^]), Others = [Exponent] )),
        number(Exponent),
        Exponent > 0,
        is_positive(X),
        Inner = sign(Bound) * abs(Bound) ** (1.0 / Exponent)
    ),
    Test =.. [Operator, X, Inner].

% The function applies Rounding to X / Unit.
rounding(Function, [X], Function, X, 1) :-
    memberchk(Function, [floor, ceiling, round, truncate]).
rounding(Function, [X, Unit], Rounding, X, Unit) :-
    memberchk(Function-Rounding, [div-floor, (//)-truncate]),
    integer(Unit),
    Unit > 0.

% rounds_below(Rounding, Limit, Operator, Edge): X rounds to less than Limit where X Operator Edge.
rounds_below(floor, Limit, <, Limit).
rounds_below(ceiling, Limit, =<, Limit - 1).
rounds_below(round, Limit, Operator, Limit - 0.5) :-
    ( Limit > 0 -> Operator = (<) ; Operator = (=<) ).
rounds_below(truncate, Limit, Operator, Edge) :-
    ( Limit > 0 -> Operator-Edge = (<)-Limit ; Operator-Edge = (=<)-(Limit - 1) ).

% The inverses of increasing functions. One whose argument may be out of range is not inverted, so
% that it still raises its error.
inverse(exp, _, Y, log(Y)) :- Y > 0.
inverse(sigmoid, _, Y, log(Y) - log(1 - Y)) :- Y > 0, Y < 1.
inverse(log, X, Y, exp(Y)) :- is_positive(X).
inverse(log10, X, Y, 10.0 ** Y) :- is_positive(X).
inverse(sqrt, X, Y, Y * abs(Y)) :- is_positive(X).

is_positive(n(Slot)) :-
    node_at(Slot, variable(_, 0, Instances)),
    forall(member(i(_, _, Dist), Instances),
           ( family_ends(Dist, Lows, _), member(Low, Lows), number(Low), Low >= 0 )).
