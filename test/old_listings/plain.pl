:- use_module(library(dcsharp)).
:- use_module(library(pairs), [pairs_keys/2]).
:- dcs_booleans(yes, no).
:- dcs_combine(grade/1, first).
:- dcs_default(late/1, val(no)).

storm ~ bernoulli(0.2).
late(A) ~ bernoulli(B) <-
    linked(a, A),
    storm ~= yes,
    rate(B).
grade(A) ~ val(poor) <-
    late(A) ~= yes.
grade(A) ~ discrete([0.25:poor, 0.75:good]) <-
    road(A, _).
delay ~ gaussian(A, 1) <-
    count(B, late(B)~=yes, A).

dcs_evidence(late(a), no).

disrupted :-
    late(_) ~= yes.

:- table linked/2.
linked(A, B) :-
    road(A, B).
linked(A, B) :-
    linked(A, C),
    road(C, B).

rate(A) :-
    pairs_keys([0.5-x], [A]).

road(a, b).
road(b, c).
road(c, a).
