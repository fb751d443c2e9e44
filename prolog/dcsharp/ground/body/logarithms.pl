:- module(dcsharp_logarithms,
          [ note_logarithm/2,
            note_complement/2,
            known_logarithm/2,
            known_complement/2,
            has_logarithms/0
          ]).
:- use_module('../../session/session').
:- use_module('../emit/emit').

/** <module> Sampled values whose logarithm or complement is known more precisely

A proportion that rv/logit.pl makes from a logit may lie nearer to 0 or 1 than a
double can. Arithmetic then takes log(X) and 1 - X from here.
*/

%!  note_logarithm(+Value:compound, +Expression) is det.
%!  note_complement(+Value:compound, +Complement:compound) is det.
%!  known_logarithm(@Value, -Expression) is semidet.
%!  known_complement(@Value, -Complement:compound) is semidet.
%!  has_logarithms is semidet.

note_logarithm('$sampled'(Slot, _), Expression) :-
    remember(some_logarithms, true),
    remember(logarithm(Slot), Expression).

note_complement('$sampled'(Slot, _), Complement) :-
    remember(complement(Slot), Complement).

known_logarithm(Value, Expression) :-
    named_slot(Value, Slot),
    recall(logarithm(Slot), Expression).

known_complement(Value, Complement) :-
    named_slot(Value, Slot),
    recall(complement(Slot), Complement).

has_logarithms :-
    recall(some_logarithms, _).

named_slot('$sampled'(Own, column(_, continuous)), Slot) :-
    has_logarithms,
    original_slot(Own, Slot).

% Looks through RVs that are a `val` of another value.
original_slot(Own, Slot) :-
    (   node_at(Own, variable(_, 0, [i(_, _, table([n(Named)-_]))]))
    ->  original_slot(Named, Slot)
    ;   Slot = Own
    ).
