:- module(dcsharp_ties,
          [ note_solution/2,
            difference_cases/3,
            settle_ties/0
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../../base/numerics').
:- use_module('../../session/session').
:- use_module('../emit/emit').
:- use_module(linear).

/** <module> Numbers that observations make equal

Once A + B is observed to be 0.3, solved.pl computes B as 0.3 - A, and rounding
would decide whether A + B >= 0.3 in each sample. So the difference of the two
sides is expanded in symbols, where it cancels.

An expansion is a polynomial: an ordered list of Powers-term(Coefficient, Size).
Powers is an ordered list of Symbol-Exponent, and a symbol is a node that is not
expanded. Size bounds what was summed into Coefficient, and so its rounding.
*/

% A longer expansion is given up, and the samples then compare as Prolog does.
most_inferences(100_000).

%!  note_solution(+Pivot:positive_integer, +Cases:list(pair)) is det.
%
%   In the samples that fit the evidence, one Literal-Value of Cases holds. Value
%   is the pivot's: an expression of operands, or `drawn`.

note_solution(Pivot, Cases) :-
    remember(solution(Pivot), Cases).

%!  difference_cases(+A, +B, -Cases:list(pair)) is semidet.
%
%   Cases has Literals-Outcome for exclusive cases, in which the difference of
%   the operands is `zero`, another `constant`, or `unknown`.

difference_cases(A, B, Cases) :-
    expansions(A - B, Expansions),
    findall(Literals-Outcome, ( member(Literals-Terms, Expansions), outcome(Terms, Outcome) ), Cases).

expansions(Expression, Cases) :-
    most_inferences(Most),
    call_with_inference_limit(findall(Literals-Terms, phrase(expansion(Expression, Terms), Literals), Cases),
                              Most, Result),
    Result \== inference_limit_exceeded.

outcome(Terms, Outcome) :-
    (   Terms == []
    ->  Outcome = zero
    ;   Terms = [[]-_]
    ->  Outcome = constant
    ;   Outcome = unknown
    ).

%!  settle_ties is det.
%
%   Each comparison whose sides the observations make equal sees them so, and
%   so does the rounding of a value that they put on one of its steps.

settle_ties :-
    findall(Pivot, recall_each(solution(Pivot), _), Pivots),
    (   Pivots == []
    ->  true
    ;   comparisons_below(Pivots, Slots),
        forall(member(Slot, Slots), ignore(settle_tie(Slot)))
    ).

settle_tie(Slot) :-
    node_at(Slot, arithmetic(Rounding, Lenient, [X])),
    expansions(X, [_-Terms]),
    constant_value(Terms, Value, _),
    Step is round(2 * Value) / 2.0,
    difference_cases(X, Step, [_-zero]),
    tied_operand(1, Step, X, Tied),
    redefine_node(Slot, arithmetic(Rounding, Lenient, [Tied])).
settle_tie(Slot) :-
    node_at(Slot, compare(Operator, A, B)),
    \+ ( Operator == (==), ( integer(A) ; integer(B) ) ),
    difference_cases(A, B, Cases),
    findall(Literal, ( member(Literals-zero, Cases), all_of(Literals, Literal) ), Ties),
    Ties \== [],
    (   forall(member(_-Outcome, Cases), Outcome == zero)
    ->  Where = 1
    ;   any_of(Ties, Where)
    ),
    tied_operand(Where, B, A, Tied),
    redefine_node(Slot, compare(Operator, Tied, B)).

% It reads Own even where that is never taken, so that its readers stay connected to the evidence.
tied_operand(Where, Value, Own, n(Slot)) :-
    shared_node(select([Where-Value, 1-Own]), Slot).

% ---- Expanding. One solution for each case, whose literals are listed.

expansion(Expression, Terms) -->
    (   { number(Expression) }
    ->  { constant(Expression, 0, Terms) }
    ;   { Expression = n(Slot) }
    ->  slot_expansion(Slot, Terms)
    ;   { Expression = t(_) }
    ->  { symbol(Expression, Terms) }
    ;   { Expression =.. [Function|Operands] },
        foldl(expansion, Operands, Arguments),
        { applied(Function, Arguments, Own) -> Terms = Own ; symbol(Expression, Terms) }
    ).

slot_expansion(Slot, Terms) -->
    (   { recall(solution(Slot), Cases) }
    ->  case_expansion(Cases, Slot, Terms)
    ;   { node_at(Slot, Node) },
        (   { Node = arithmetic(Function, _, Operands) }
        ->  { Expression =.. [Function|Operands] },
            expansion(Expression, Terms)
        ;   { Node = aggregate(Function, [1-First|Entries]),
              Function \== mode,
              foldl(sure_entry(Function), Entries, First, Expression)
            }
        ->  expansion(Expression, Terms)
        ;   { node_cases(Node, Cases),
              ( Cases = [_] -> true ; reads_solved(n(Slot)) )
            }
        ->  case_expansion(Cases, Slot, Terms)
        ;   { symbol(Slot, Terms) }
        )
    ).

sure_entry(Function, 1-Operand, Before, Expression) :-
    Expression =.. [Function, Before, Operand].

case_expansion(Cases, Slot, Terms) -->
    { member(Literal-Value, Cases) },
    [Literal],
    ( { Value == drawn } -> { symbol(Slot, Terms) } ; expansion(Value, Terms) ).

symbol(Symbol, [[Symbol-1]-term(1.0, 1.0)]).

constant(Number, Least, Terms) :-
    (   Number =:= 0
    ->  Terms = []
    ;   abs(Number) < inf
    ->  Value is float(Number),
        Size is max(Least, abs(Value)),
        Terms = [[]-term(Value, Size)]
    ;   symbol(Number, Terms)
    ).

% Fails if the result is no polynomial.
applied(Function, Arguments, Terms) :-
    catch(( polynomial(Function, Arguments, Raw) -> collected(Raw, Terms) ; folded(Function, Arguments, Terms) ),
          error(evaluation_error(_), _), fail).

polynomial(float, [A], A).
polynomial(negate, [A], Terms) :- polynomial(*, [[[]-term(-1.0, 1.0)], A], Terms).
polynomial(+, [A, B], Terms) :- append(A, B, Terms).
polynomial(-, [A, B], Terms) :- polynomial(negate, [B], Negated), append(A, Negated, Terms).
polynomial(*, [A, B], Terms) :- findall(Term, ( member(X, A), member(Y, B), product(X, Y, Term) ), Terms).
polynomial(/, [A, [Powers-term(Coefficient, Size)]], Terms) :-
    findall(Symbol-Inverse, ( member(Symbol-Exponent, Powers), Inverse is -Exponent ), Inverses),
    Reciprocal is 1 / Coefficient,
    Own is Size * Reciprocal * Reciprocal,
    polynomial(*, [A, [Inverses-term(Reciprocal, Own)]], Terms).

product(PowersA-term(A, SizeA), PowersB-term(B, SizeB), Powers-term(Coefficient, Size)) :-
    Coefficient is A * B,
    Size is max(SizeA * abs(B), SizeB * abs(A)),
    append(PowersA, PowersB, Both),
    grouped(Both, Groups),
    findall(Symbol-Sum, ( member(Symbol-Exponents, Groups), sum_list(Exponents, Sum), Sum =\= 0 ), Powers).

grouped(Pairs, Groups) :-
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups).

collected(Raw, Terms) :-
    grouped(Raw, Groups),
    convlist(uncancelled, Groups, Terms).

uncancelled(Powers-Like, Powers-term(Coefficient, Size)) :-
    foldl(add_term, Like, term(0.0, 0.0), term(Coefficient, Size)),
    rounding_tolerance(Tolerance),
    abs(Coefficient) > Tolerance * Size.

add_term(term(A, SizeA), term(B, SizeB), term(Sum, Size)) :-
    Sum is A + B,
    Size is SizeA + SizeB.

% Any other function, of constants. Its result keeps the largest of their relative errors.
folded(Function, Arguments, Terms) :-
    maplist(constant_value, Arguments, Values, Losses),
    Expression =.. [Function|Values],
    catch(Value is Expression, error(type_error(_, _), _), fail),
    max_list(Losses, Loss),
    Size is Loss * abs(Value),
    constant(Value, Size, Terms).

constant_value([], 0.0, 1.0).
constant_value([[]-term(Value, Size)], Value, Loss) :-
    Loss is Size / abs(Value).
