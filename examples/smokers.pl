% Friends and smokers: people take up smoking from stress, or from a friend who smokes.
% Friendship goes both ways, so the clauses form a loop. It means the least model: two friends
% never smoke only because of each other.
%
%     swipl -p library=prolog -g main -t halt examples/smokers.pl

:- use_module(library(dcsharp)).

person(ann).  person(bob).  person(cas).  person(dee).

knows(ann, bob).  knows(bob, cas).  knows(cas, ann).  knows(cas, dee).

friend(X, Y) :- knows(X, Y) ; knows(Y, X).

smokes(X) ~ bernoulli(0.2) <- person(X).
smokes(X) ~ bernoulli(0.3) <- friend(X, Y), smokes(Y) ~= true.

asthma(X) ~ bernoulli(0.05) <- person(X).
asthma(X) ~ bernoulli(0.4)  <- smokes(X) ~= true.

main :-
    set_random(seed(1)),
    ann_smokes("Ann smokes", [], []),
    ann_smokes("Ann smokes, if Dee has asthma", [asthma(dee) ~= true], []),
    ann_smokes("Ann smokes, if Bob is seen to", [smokes(bob) ~= true], []),
    ann_smokes("Ann smokes, if Bob is made to", [], [do([smokes(bob) ~= true])]).

ann_smokes(Label, Evidence, Options) :-
    dcs_query(smokes(ann) ~= true, Evidence, P, [stats(Stats)|Options]),
    format("~w~t~4f~40| +/- ~4f~n", [Label, P, Stats.stderr]).
