% An unknown number of objects. A wood has some foxes, with no upper bound, and a camera takes six
% photos of one at a time. Three of the later five show the same fox as the first. How many foxes
% are there, and how much do they eat?
%
%     swipl -p library=prolog -g main -t halt examples/foxes.pl

:- use_module(library(dcsharp)).

foxes ~ poisson(6).

% Every number names a fox, and the first N of them exist.
appetite(_) ~ gamma(5, 0.1).
eaten ~ val(Kilos) <- foxes ~= N, sum(K, (between(1, N, Fox), appetite(Fox) ~= K), Kilos).

% With no fox there is no photo.
:- dcs_meant(undefined, photo/1).
:- dcs_meant(undefined, same_fox/1).

photo(P) ~ uniform(Foxes) <- between(1, 6, P), foxes ~= N, N > 0, numlist(1, N, Foxes).

same_fox(P) ~ val(Same) <- photo(1) ~= First, photo(P) ~= Fox, ( Fox == First -> Same = yes ; Same = no ).

dcs_evidence(same_fox(P), yes) :- member(P, [2, 4, 5]).
dcs_evidence(same_fox(P), no)  :- member(P, [3, 6]).

main :-
    set_random(seed(1)),
    mean("Foxes, before the photos", N, foxes ~= N, [unobserve([same_fox(_)])]),
    mean("Foxes, after the photos", N, foxes ~= N, []),
    mean("Kilos eaten in a day", K, eaten ~= K, []).

mean(Label, X, Goal, Options) :-
    dcs_expectation(X, Goal, [], Mean, [stats(Stats)|Options]),
    format("~w~t~4f~40| +/- ~4f~n", [Label, Mean, Stats.stderr]).
