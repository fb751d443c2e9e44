:- module(dcsharp_linear,
          [ linear_pieces/2,
            note_solved/2,
            reads_solved/1,
            node_cases/2,
            is_density/1,
            is_followed/2,
            value_source/2,
            conjuncts/2,
            real_operand/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../../base/numerics').
:- use_module('../../language/family').
:- use_module('../../session/session').
:- use_module('../emit/emit').
:- use_module('../open/likely').

/** <module> Is a sampled number linear in some continuous RV?

This reads the nodes that compute the number, so numbers here are operands. The
RV that it finds is the *pivot*: a variable node whose instances have densities.
It may also have instances that give one value, as a zero-inflated RV does.
*/

% A constant coefficient is best, since it needs no Jacobian in each sample. So many pivots are tried
% for one, each at the cost of a walk over the expression.
most_pivots(8).

%!  linear_pieces(+Operand, -Pieces:list(pair)) is semidet.
%
%   Pieces has Literals-Piece for each of some exclusive cases, which cover the
%   samples in which Operand is defined. There it is point(Number), or
%   line(Pivot, Offset, Scale), where neither of these depends on the node at
%   Pivot, and Scale is not 0.

linear_pieces(Operand, Pieces) :-
    (   Operand = n(Slot),
        node_at(Slot, aggregate(+, Entries)),
        forall(member(Literal-_, Entries), never_holds(Literal))
    ->  Pieces = [[]-point(0.0)]
    ;   Operand = n(Slot)
    ->  best_lines(Operand, [Slot], Pivot, Lines),
        foldl(line_pieces(Pivot), Lines, Pieces, [])
    ;   Pieces = [[]-point(Operand)]
    ).

never_holds(Literal) :-
    conjuncts([Literal], Conjuncts),
    member(Conjunct, Conjuncts),
    ends_the_run(Conjunct),
    !.

best_lines(Operand, Slots, Pivot, Lines) :-
    most_pivots(Most),
    pivots(Slots, Most, Found),
    partition(has_only_densities, Found, Plain, Inflated),
    append(Plain, Inflated, Pivots),
    (   member(Scales, [constant, any]),
        member(Pivot, Pivots),
        lines(Operand, Pivot, Lines),
        \+ ( Scales == constant, memberchk(_-(_+n(_)), Lines) )
    ->  true
    ).

has_only_densities(Slot) :-
    node_at(Slot, Node),
    is_pivot(Node).

lines(Operand, Pivot, Lines) :-
    catch(findall(Literals-Line, line(Operand, Pivot, Line, Literals, []), Lines),
          dcs_not_linear, fail).

line_pieces(Pivot, Literals-(Offset+Scale)) -->
    (   { number(Scale), Scale =:= 0 }
    ->  flat_pieces(Literals, Offset)
    ;   { surely_not_zero(Scale) }
    ->  [Literals-line(Pivot, Offset, Scale)]
    ;   { shared_node(compare(=:=, Scale, 0), Zero),
          NotZero is -Zero,
          append(Literals, [NotZero], Sloping),
          append(Literals, [Zero], Flat)
        },
        [Sloping-line(Pivot, Offset, Scale)],
        flat_pieces(Flat, Offset)
    ).

flat_pieces(Literals, Operand, Found, Rest) :-
    linear_pieces(Operand, Pieces),
    findall(All-Piece, ( member(Own-Piece, Pieces), append(Literals, Own, All) ), Found, Rest).

% Operand is 0 with probability 0.
surely_not_zero(Operand) :-
    (   Operand = n(Slot)
    ->  node_at(Slot, Node),
        (   Node = arithmetic(Function, _, Operands)
        ->  (   memberchk(Function, [exp, sigmoid])
            ->  true
            ;   memberchk(Function, [*, /, negate, float, abs, sqrt])
            ->  maplist(surely_not_zero, Operands)
            ;   memberchk(Function, [+, -]),
                member(n(Term), Operands),
                node_at(Term, Variable),
                is_pivot(Variable)
            ->  true
            )
        ;   is_pivot(Node)
        )
    ;   number(Operand),
        Operand =\= 0
    ).

% ---- Pivots

% Up to Most of them at or above Slots. The latest comes first, since models tend to add the noise last.
pivots(Slots, Most, Pivots) :-
    (   Most > 0,
        Slots = [Slot|Others]
    ->  spend_step,
        definition(Slot, Node),
        (   ( is_pivot(Node) ; is_inflated(Slot, Node) )
        ->  Pivots = [Slot|More],
            Fewer is Most - 1,
            pivots(Others, Fewer, More)
        ;   findall(Source, value_source(Node, n(Source)), Next, Others),
            sort(0, @>, Next, Latest),
            pivots(Latest, Most, Pivots)
        )
    ;   Pivots = []
    ).

is_pivot(variable(_, 0, Instances)) :-
    \+ maplist(subsumes_term(i(_, _, fault)), Instances),
    maplist(is_density, Instances).

is_inflated(Slot, variable(Rule, 0, Instances)) :-
    partition(is_density, Instances, Densities, Copies),
    is_pivot(variable(Rule, 0, Densities)),
    \+ recall(solved(Slot), _),
    maplist(copied_value, Copies, Conditions, _),
    forall(member(i(Condition, _, _), Densities), exclusive([Condition|Conditions])).

%!  is_followed(+Slot:positive_integer, +Variable:compound) is semidet.
%
%   The node at Slot is a pivot, or has been one, or passes on other values.

is_followed(Slot, Node) :-
    ( is_pivot(Node) ; recall(solved(Slot), _) ; is_inflated(Slot, Node) ; node_cases(Node, _) ),
    !.

%!  is_density(+Instance:compound) is semidet.
%
%   The instance of a node gives no value a mass.

is_density(i(_, _, Dist)) :-
    ( Dist == fault -> true ; parametric(Dist, float) ).

%!  value_source(+Node:compound, -Operand) is nondet.
%
%   The value of Node is computed from Operand.

value_source(arithmetic(_, _, Operands), Operand) :- member(Operand, Operands).
value_source(select(Entries), Operand) :- member(_-Operand, Entries).
value_source(aggregate(_, Entries), Operand) :- member(_-Operand, Entries).
value_source(variable(_, 0, Instances), Operand) :- member(i(_, _, table([Operand-_])), Instances).

definition(Slot, Node) :-
    (   recall(solved(Slot), Operand),
        Operand \== in_some_samples
    ->  Node = arithmetic(float, true, [Operand])
    ;   node_at(Slot, Node)
    ).

%!  note_solved(+Pivot:positive_integer, +Value) is det.
%!  reads_solved(+Operand) is semidet.
%
%   An observation has made Pivot equal to the operand Value in all samples that
%   fit it. Value is `in_some_samples` if others still draw it. reads_solved/1
%   says that Operand depends on such a pivot.

note_solved(Pivot, Value) :-
    remember(solved(Pivot), Value).

reads_solved(n(Slot)) :-
    recall_each(solved(Pivot), _),
    reads_node(Slot, Pivot),
    !.

% ---- Lines

% Operand is Offset + Scale * Pivot where the listed literals hold. One solution for each case.
line(Operand, Pivot, Line) -->
    { spend_step },
    (   { Operand == n(Pivot) }
    ->  pivot_line(Pivot, Line)
    ;   { reads(Pivot, Operand) }
    ->  { Operand = n(Slot),
          definition(Slot, Node)
        },
        node_line(Node, Pivot, Line)
    ;   { Line = Operand + 0.0 }
    ).

pivot_line(Pivot, Line) -->
    { node_at(Pivot, variable(_, _, Instances)),
      partition(is_density, Instances, Densities, Copies)
    },
    (   { Copies == [] }
    ->  { Line = 0.0 + 1.0 }
    ;   { some_fires(Densities, Drawn),
          Line = 0.0 + 1.0
        },
        [Drawn]
    ;   { member(Copy, Copies),
          copied_value(Copy, _, Literal-Operand),
          Line = Operand + 0.0
        },
        [Literal]
    ).

reads(Pivot, n(Slot)) :-
    reads_node(Slot, Pivot).

node_line(Node, Pivot, Line) -->
    (   { Node = arithmetic(Function, _, Operands),
          function_shape(Function, Operands, Pivot, Shape)
        }
    ->  shape_line(Shape, Pivot, Line)
    ;   { node_cases(Node, Cases) }
    ->  shape_line(cases(Cases), Pivot, Line)
    ;   { Node = aggregate(Function, Entries), memberchk(Function, [min, max]) }
    ->  { extreme_cases(Function, Entries, Pivot, Cases) },
        shape_line(cases(Cases), Pivot, Line)
    ;   { Node = aggregate(+, Entries) }
    ->  { partition(entry_reads(Pivot), Entries, Varying, Fixed) },
        (   { Varying = [_, _|_],
              \+ maplist(subsumes_term(1-_), Varying),
              maplist(entry_line(Pivot), Varying, Offsets, Scales)
            }
        ->  % Taken one by one, terms that may be absent would each double the cases.
            { append(Fixed, Offsets, All),
              sum_operand(All, Offset),
              sum_operand(Scales, Scale),
              Line = Offset + Scale
            }
        ;   { Varying = [Entry],
              entry_line(Pivot, Entry, Present-Own, _-Scale)
            }
        ->  { sum_operand(Fixed, Start),
              Absent is -Present
            },
            (   [Present],
                { each_part(+, Start + 0.0, Own + Scale, Line) }
            ;   { Present \== 1 },
                [Absent],
                { Line = Start + 0.0 }
            )
        ;   { sum_operand(Fixed, Start) },
            sum_line(Varying, Pivot, Start + 0.0, Line)
        )
    ;   { throw(dcs_not_linear) }
    ).

function_shape(float, [A], _, scaled(*, A, 1.0)).
function_shape(negate, [A], _, scaled(*, A, -1.0)).
function_shape(+, [A, B], _, both(+, A, B)).
function_shape(-, [A, B], _, both(-, A, B)).
function_shape(*, [A, B], Pivot, scaled(*, A, B)) :- \+ reads(Pivot, B).
function_shape(*, [A, B], Pivot, scaled(*, B, A)) :- \+ reads(Pivot, A).
function_shape(/, [A, B], Pivot, scaled(/, A, B)) :- \+ reads(Pivot, B).
function_shape(min, [A, B], _, Shape) :- if_less(A, B, A, B, Shape).
function_shape(max, [A, B], _, Shape) :- if_less(A, B, B, A, Shape).
function_shape(abs, [A], _, Shape) :-
    real_operand(A * -1.0, Negated),
    if_less(A, 0.0, Negated, A, Shape).

if_less(A, B, Then, Else, cases([Less-Then, Otherwise-Else])) :-
    shared_node(compare(<, A, B), Less),
    Otherwise is -Less.

% Either an entry that reads Pivot is the extreme, or one of the others is.
extreme_cases(Function, Entries, Pivot, Cases) :-
    once(( select(Present-Own, Entries, Others), entry_reads(Pivot, Present-Own) )),
    (   Others == []
    ->  Cases = Entries
    ;   (   Others = [Contested-Rival]
        ->  true
        ;   shared_node(aggregate(Function, Others), Slot),
            Rival = n(Slot),
            any_case(Others, Contested)
        ),
        ( Function == min -> Test = compare(<, Rival, Own) ; Test = compare(<, Own, Rival) ),
        shared_node(Test, Beats),
        all_of([Contested, Beats], Beaten),
        Unbeaten is -Beaten,
        all_of([Present, Unbeaten], Wins),
        Loses is -Wins,
        all_of([Contested, Loses], Lost),
        Cases = [Wins-Own, Lost-Rival]
    ).

%!  node_cases(+Node:compound, -Cases:list(pair)) is semidet.
%
%   Node only passes on the operand of the Literal-Operand that holds.

node_cases(select(Entries), Cases) :-
    findall([Literal], member(Literal-_, Entries), Conditions),
    (   exclusive(Conditions)
    ->  Cases = Entries
    ;   exclusive_in_order(Entries, Cases, _)
    ).
node_cases(variable(_, 0, Instances), Cases) :-
    maplist(copied_value, Instances, Conditions, Cases),
    exclusive(Conditions).

copied_value(i([Literal], _, table([Operand-_])), [Literal], Literal-Operand).

shape_line(scaled(Function, Operand, Factor), Pivot, Line) -->
    line(Operand, Pivot, Inner),
    { each_part(Function, Inner, Factor + Factor, Line) }.
shape_line(both(Function, A, B), Pivot, Line) -->
    line(A, Pivot, Left),
    line(B, Pivot, Right),
    { each_part(Function, Left, Right, Line) }.
shape_line(cases(Cases), Pivot, Line) -->
    { member(Literal-Operand, Cases) },
    [Literal],
    line(Operand, Pivot, Line).

entry_reads(Pivot, Literal-Operand) :-
    Slot is abs(Literal),
    ( reads(Pivot, Operand) ; reads_node(Slot, Pivot) ),
    !.

entry_line(Pivot, Literal-Operand, Present-Offset, Present-Scale) :-
    conjuncts([Literal], Conjuncts),
    \+ ( member(Conjunct, Conjuncts), Slot is abs(Conjunct), reads_node(Slot, Pivot) ),
    all_of(Conjuncts, Present),
    lines(Operand, Pivot, [Cases-(Offset+Scale)]),
    conjuncts(Cases, Needed),
    subtract(Needed, [1|Conjuncts], []).

sum_operand(Entries, Operand) :-
    exclude(subsumes_term(_-0.0), Entries, Terms),
    (   Terms == []
    ->  Operand = 0.0
    ;   shared_node(aggregate(+, Terms), Slot),
        Operand = n(Slot)
    ).

sum_line([], _, Line, Line) --> [].
sum_line([Literal-Operand|Entries], Pivot, Line0, Line) -->
    { Absent is -Literal,
      exclude(subsumes_term(-1-_), [Literal-Operand, Absent-0.0], Cases)
    },
    shape_line(cases(Cases), Pivot, Term),
    { each_part(+, Line0, Term, Line1) },
    sum_line(Entries, Pivot, Line1, Line).

each_part(Function, Offset1 + Scale1, Offset2 + Scale2, Offset + Scale) :-
    OfOffsets =.. [Function, Offset1, Offset2],
    OfScales =.. [Function, Scale1, Scale2],
    real_operand(OfOffsets, Offset),
    real_operand(OfScales, Rough),
    (   memberchk(Function, [+, -]),
        number(Rough),
        rounding_tolerance(Tolerance),
        number(Scale1),
        abs(Rough) =< Tolerance * abs(Scale1)
    ->  Scale = 0.0                     % the pivot cancels
    ;   Scale = Rough
    ).

%!  real_operand(+Operation:compound, -Operand) is det.
%
%   Operand is the result of an operation on two operands, or NaN.

real_operand(Operation, Operand) :-
    (   simplified(Operation, Simple)
    ->  Operand = Simple
    ;   Operation =.. [Function|Operands],
        shared_node(arithmetic(Function, true, Operands), Slot),
        Operand = n(Slot)
    ).

simplified(Operation, Value) :-
    Operation =.. [_, A, B],
    number(A),
    number(B),
    !,
    catch(Value is float(Operation), error(evaluation_error(_), _), fail).
simplified(A + B, Value) :- ( A == 0.0 -> Value = B ; B == 0.0, Value = A ).
simplified(A - B, Value) :- ( A == B -> Value = 0.0 ; B == 0.0, Value = A ).
simplified(A * B, Value) :- ( A == 1.0 -> Value = B ; ( A == 0.0 ; B == 1.0 ), Value = A ).
simplified(A / B, A) :- ( A == 0.0 ; B == 1.0 ).

%!  conjuncts(+Literals:list(integer), -Conjuncts:list(integer)) is det.
%
%   Conjuncts is Literals with their conjunctions taken apart. That a variable is
%   defined becomes that an instance fires, which does not depend on its value.

conjuncts(Literals, Conjuncts) :-
    foldl(conjunct, Literals, Found, []),
    list_to_set(Found, Conjuncts).

conjunct(Literal) -->
    (   { Literal > 0,
          node_at(Literal, Node),
          (   Node = and(Parts)
          ->  true
          ;   Node = variable(_, _, Instances),
              some_fires(Instances, Some),
              Parts = [Some]
          )
        }
    ->  foldl(conjunct, Parts)
    ;   [Literal]
    ).
