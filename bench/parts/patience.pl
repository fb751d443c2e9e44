:- module(bench_patience, [bench_patience/0]).
:- use_module(library(dcsharp)).
:- use_module('../support/report').
:- use_module('../support/targets').
:- use_module('../support/timing').

/** <module> How long the chains take to give up

The readings are all the same, so the posterior has a funnel where the noise
vanishes, and no run can be trusted. The switches split it into eight runs,
which must share one budget.
*/

noise ~ exponential(1).
shifted(_) ~ bernoulli(0.5).
shift(K) ~ gaussian(0, 1) <- shifted(K) ~= true.
level(_) ~ gaussian(0, N * N) <- noise ~= N.
reading(I) ~ gaussian(L + S, N * N) <-
    K is I mod 3, level(I) ~= L, noise ~= N, ( shift(K) ~= Own -> S = Own ; S = 0 ).

%!  bench_patience is det.

bench_patience :-
    section("Giving up", print_patience_target).

% The budget is 30 s, and a small part may take half as much again.
print_patience_target :-
    findall(reading(I) ~= 1.0, between(1, 300, I), Evidence),
    effort(30, Limit),
    ( Limit < 30 -> Options = [max_time(Limit)] ; Options = [] ),
    wall_time(dcs_expectation(N, noise ~= N, Evidence, _, [method(mcmc), threads(1), seed(1)|Options]), Seconds),
    print_targets([target("`mcmc` on a posterior that it cannot settle", seconds(Seconds), at_most(seconds(45)), [])]).
