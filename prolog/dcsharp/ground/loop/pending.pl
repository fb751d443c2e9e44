:- module(dcsharp_pending,
          [ new_pending/1,
            is_pending/1,
            has_pending/1,
            pending_junction/2,
            junction_of/2
          ]).
:- set_prolog_flag(optimise, true).
:- use_module('../../session/session').

/** <module> Literals that have no node yet

A node can only read earlier nodes, so the members of a loop cannot have one
until all of them are known. Until then each has a *pending* literal, a number
above any slot, and so has each junction of one. The engine never sees them.
*/

%!  new_pending(-Literal:positive_integer) is det.

new_pending(Literal) :-
    next_number(pending, Number),
    Literal is Number + (1 << 32).

%!  is_pending(+Literal:integer) is semidet.
%!  has_pending(+Literals:list(integer)) is semidet.

is_pending(Literal) :-
    abs(Literal) > 1 << 32.

has_pending([Literal|Literals]) :-
    (   abs(Literal) > 1 << 32
    ->  true
    ;   has_pending(Literals)
    ).

%!  pending_junction(+Junction:compound, -Literal:positive_integer) is det.
%!  junction_of(+Literal:positive_integer, -Junction:compound) is semidet.
%
%   Literal stands for Junction, which is and(Literals) or or(Literals).

pending_junction(Junction, Literal) :-
    (   recall(pending_literal(Junction), Known)
    ->  Literal = Known
    ;   new_pending(Literal),
        remember(pending_literal(Junction), Literal),
        remember(pending_junction(Literal), Junction)
    ).

junction_of(Literal, Junction) :-
    recall(pending_junction(Literal), Junction).
