:- module(test_tiny_shapes, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(library(lists)).

/** <module> Draws that lie nearer to 0 or 1 than a double can, against closed forms */

sparse ~ dirichlet([0.002, 0.002, 0.002]).
varying ~ dirichlet([A, A, A]) <- shape ~= A.
shape ~ uniform(0.00199999, 0.00200001).
bias(_) ~ beta(0.002, 0.002).
toss(I) ~ bernoulli(P) <- bias(I) ~= P.
doubled ~ val(D) <- bias(1) ~= P, D is 2 * P.
tiny(_) ~ gamma(0.001, 1000).
word ~ discrete([a, b, c], Ps) <- sparse ~= Ps.

% For small X, P(beta(A, B) < X) is X^A / (A * Beta(A, B)).
below(X, A, B, exp(A * log(X) + lgamma(A + B) - lgamma(A + 1) - lgamma(B))).

% For small X, the digamma function is -1/X - 0.5772 + X * pi^2 / 6.
mean_log(A, Sum, 1 / Sum - 1 / A + (A - Sum) * pi ** 2 / 6).

probability((RV ~= Shares, nth1(I, Shares, X), X < 1.0e-60), [], P) :-
    member(RV, [sparse, varying]),
    between(1, 3, I),
    below(1.0e-60, 0.002, 0.004, P).
probability((sparse ~= [X, _, Y], X < Y), [], 0.5).
probability((sparse ~= [_, _, X], X < 1.0e-60), [word ~= a], P) :- below(1.0e-60, 0.002, 1.004, P).
probability((bias(1) ~= X, 1 - X < 1.0e-60), [], P) :- below(1.0e-60, 0.002, 0.002, P).
probability((bias(1) ~= X, 1 - X < 1.0e-60), [toss(1) ~= true], P) :- below(1.0e-60, 0.002, 1.002, P).
probability((bias(1) ~= X, X > 0, X < 1), [], 1).
probability((bias(1) ~= X, X > 0.2), [doubled ~= 0.5], 1).
probability((tiny(1) ~= X, tiny(2) ~= Y, X < Y), [], 0.5).

mean(log(X), sparse ~= [_, _, X], Mean) :- mean_log(0.002, 0.006, Mean).
mean(log(1 - X), bias(1) ~= X, Mean) :- mean_log(0.002, 0.004, Mean).

within_errors(Found, Expected, Stats) :-
    assertion(abs(Found - Expected) =< 4.5 * Stats.stderr + 1.0e-8).

:- begin_tests(tiny_shapes).

test(probability, forall(probability(Goal, Evidence, Expected))) :-
    forall(( Method = cslw ; Evidence \== [], Method = mcmc ),
           (   dcs_query(Goal, Evidence, P, [seed(1), method(Method), samples(20000), stats(Stats)]),
               within_errors(P, Expected, Stats)
           )).

test(mean, forall(mean(Expression, Goal, Expected))) :-
    dcs_expectation(Expression, Goal, [], Mean, [seed(1), samples(20000), stats(Stats)]),
    within_errors(Mean, Expected, Stats).

test(bounds_as_evidence) :-
    dcs_likelihood([(bias(1) ~= X, 1 - X < 1.0e-200)], Log, [seed(1), method(mcmc), stats(Stats)]),
    below(1.0e-200, 0.002, 0.002, P),
    within_errors(Log, log(P), Stats).

:- end_tests(tiny_shapes).
