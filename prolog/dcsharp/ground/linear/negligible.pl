:- module(dcsharp_negligible,
          [ is_negligible/1
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../../base/numerics').
:- use_module('../../base/primitives').
:- use_module('../../session/session').
:- use_module('../emit/emit').
:- use_module(linear).

/** <module> Conditions that need a continuous value to be exactly some number */

%!  is_negligible(+Literal:integer) is semidet.
%
%   Literal has probability 0 for that reason, so no sample would ever meet it.

is_negligible(Literal) :-
    memoised(negligible(Literal), needs_exact_value(Literal), _).

needs_exact_value(Literal, true) :-
    Slot is abs(Literal),
    session_engine(Engine),
    (   engine_junction(Engine, Slot, Polarity, Operands)
    ->  (   Polarity =:= sign(Literal)
        ->  once(( member(Operand, Operands), is_negligible(Operand) ))
        ;   forall(member(Operand, Operands), ( Opposite is -Operand, is_negligible(Opposite) ))
        )
    ;   Literal > 0,
        node_at(Slot, compare(Operator, A, B)),
        memberchk(Operator, [=:=, ==, '~=']),
        \+ memberchk(t(_), [A, B]),
        (   real_operand(A - B, Difference),
            linear_pieces(Difference, Pieces)
        ->  memberchk(_-line(_, _, _), Pieces),
            forall(member(_-point(Point), Pieces), ( number(Point), Point =\= 0 ))
        ;   select(Number, [A, B], [Other]),
            number(Number),
            has_no_mass(Other, Number)
        ->  true
        )
    ).

has_no_mass(n(Slot), Number) :-
    (   node_at(Slot, variable(_, 0, Instances)),
        partition(is_density, Instances, [_|_], Others)
    ->  forall(member(i(_, _, Dist), Others),
               ( Dist = table(Rows), forall(member(Value-_, Rows), ( Value \= n(_), \+ nearly_equal(Value, Number) )) ))
    ;   is_atomless(n(Slot))
    ).

% No number has a mass. None of these functions is flat anywhere.
is_atomless(n(Slot)) :-
    (   node_at(Slot, arithmetic(Function, _, Operands)),
        (   memberchk(Function, [exp, log, log10, sqrt, sigmoid, sin, cos, tan, atan, tanh])
        ->  Operands = [X]
        ;   Function-Operands = (*)-[X, X]
        )
    ->  is_atomless(X)
    ;   linear_pieces(n(Slot), Pieces),
        \+ memberchk(_-point(_), Pieces)
    ).

:- multifile dcsharp_messages:advice//1.

dcsharp_messages:advice(exact_value) -->
    ['It needs a continuous value to equal a number, which has probability 0. Test an interval with < and >, ',
     'or give that value an RV of its own, as in ~w, and observe that RV.'-['seen ~ val(X) <- pick ~= I, x(I) ~= X']].
