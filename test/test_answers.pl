:- module(test_answers, []).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(support/cases).

mu ~ gaussian(0, 4).
y(_) ~ gaussian(M, 1) <- mu ~= M.
far ~ gaussian(1.0e9, 4).
sharp ~ gaussian(M, 0.000001) <- mu ~= M.
die(I) ~ uniform([1, 2, 3]) <- between(1, 2, I).
n ~ poisson(2).
rare ~ discrete([0.9999999:no, 0.0000001:yes]).
latent(_) ~ bernoulli(0.5).
seen(I) ~ bernoulli(0.9) <- latent(I) ~= true.
seen(I) ~ bernoulli(0.2) <- latent(I) ~= false.
dcs_evidence(seen(stored), true).

side(X, Side) :- ( X < 0 -> Side = left ; Side = right ).
twice(X, Y) :- Y is 2 * X.

:- begin_tests(answers).

distribution(X, die(_) ~= X, [1-5/9, 2-5/9, 3-5/9]).
distribution(S, (die(1) ~= A, die(2) ~= B, S is A + B, S < 4), [2-1/9, 3-2/9]).
distribution(A-f(_), (die(1) ~= A, A > 2), [(3-f(_))-1/3]).
distribution(R, rare ~= R, [no-1, yes-0]).
distribution(N, (n ~= N, N < 2), [0-exp(-2), 1-2*exp(-2)]).
distribution(S/N, (mu ~= M, side(M, S), n ~= N, N < 1), [left/0-exp(-2)/2, right/0-exp(-2)/2]).
distribution(K, (mu ~= M, K is max(-1, min(0, floor(M)))), [-1-0.5, 0-0.5]).
distribution(L, findall(I, die(I) ~= 1, L), [[]-4/9, [1]-2/9, [1,2]-1/9, [2]-2/9]).
distribution(X, (die(1) ~= X, X > 3), []).

test(distribution, forall(distribution(Template, Goal, Exact))) :-
    dcs_distribution(Template, Goal, [], Pairs, [seed(1), samples(20000), stats(Stats)]),
    pairs_keys_values(Pairs, Instances, Ps),
    pairs_keys_values(Exact, Expected, Exacts),
    assertion(Instances =@= Expected),
    maplist(near_with(Stats), Ps, Exacts).

near_with(Stats, Estimate, Exact) :-
    within_errors(Estimate, Exact, Stats).

test(continuous_values_are_not_listed, forall(member(Goal, [mu ~= X, (mu ~= M, twice(M, X))]))) :-
    raised(dcs_distribution(X, Goal, [], _), unsupported(_), Text),
    mentions(Text, ["dcs_summary", "dcs_plot"]).

test(expectation_takes_the_first_solution) :-
    dcs_expectation(I, (die(I) ~= D, D > 1), [], Mean, [seed(1), stats(Stats)]),
    within_errors(Mean, (2/3 + 2 * 2/9) / (8/9), Stats).

test(expectation_where_the_goal_never_holds, Kind = zero_weight([_])) :-
    raised(dcs_expectation(M, (mu ~= M, M > 99), [], _, [method(cslw)]), Kind, _).

% The mean of a Gaussian's tail is about a + variance / a.
test(expectation_where_the_goal_is_rare) :-
    dcs_expectation(M, (mu ~= M, M > 99), [], Mean, [seed(1), stats(Stats)]),
    within_errors(Mean, 99 + 4 / 99, Stats).

% A quantile's standard error is sqrt(p(1-p)/n) over the density there: 0.014 at most here.
test(summary_far_from_zero) :-
    dcs_summary(X, far ~= X, [], Summary, [seed(1)]),
    forall(member(Key-Exact, [mean-1.0e9, sd-2, median-1.0e9, q05-(1.0e9 - 3.28971), q75-(1.0e9 + 1.34898)]),
           ( get_dict(Key, Summary, Value), assertion(abs(Value - Exact) < 4 * 0.014) )).

test(quantiles_of_counts, [Low, Median, High] == [0.0, 2.0, 5.0]) :-
    dcs_summary(N, n ~= N, [], Summary, [seed(1)]),
    _{q05:Low, median:Median, q95:High} :< Summary.

test(samples_of_a_compound) :-
    dcs_sample(M-S, (mu ~= M, side(M, S)), [y(1) ~= 1], Samples, [seed(1), samples(1000)]),
    length(Samples, 1000),
    forall(member((X-Side)-_, Samples), side(X, Side)),
    aggregate_all(sum(W), member(_-W, Samples), Total),
    assertion(abs(Total - 1) < 1.0e-9).

test(too_many_samples_to_return, Kind = limit(_)) :-
    raised(dcs_sample(N, n ~= N, [], _, [samples(10_000_000_000)]), Kind, _).

test(likelihood_of_many_independent_observations) :-
    findall(seen(I) ~= true, between(1, 300, I), Evidence),
    dcs_likelihood(Evidence, Log, [seed(1), samples(5000), stats(Stats)]),
    within_errors(Log, 300 * log(0.55), Stats).

test(likelihood_given_stored_evidence) :-
    dcs_likelihood([latent(stored) ~= true], Log, [seed(1), stats(Stats)]),
    within_errors(Log, log(0.9 / 1.1), Stats).

test(likelihood_replaces_stored_evidence) :-
    dcs_likelihood([seen(stored) ~= false], Log, [seed(1), stats(Stats)]),
    within_errors(Log, log(0.45), Stats).

test(likelihood_of_a_condition) :-
    dcs_likelihood([(mu ~= M, M > 0), die(1) ~= 2], Log, [seed(1), stats(Stats)]),
    within_errors(Log, log(1/6), Stats).

test(stats, Figures == [1001, 7, 1, 2]) :-
    dcs_query((mu ~= M, M > 0), [y(1) ~= 1, y(2) ~= 1, n ~= 1], _, [samples(1001), seed(7), stats(Stats)]),
    findall(Value, ( member(Key, [samples, seed, variables, diagnostic]), get_dict(Key, Stats, Value) ), Figures).

test(certain_answer_has_no_error, P-Error == 1.0-0.0) :-
    dcs_query(n ~= 1, [n ~= 1], P, [precision(1.0e-9), stats(Stats)]),
    get_dict(stderr, Stats, Error).

test(max_time_stops_sampling, true(Samples < 1 << 50)) :-
    Most is 1 << 50,
    dcs_query(n ~= 1, [], _, [samples(Most), max_time(0.01), stats(Stats)]),
    get_dict(samples, Stats, Samples).

test(few_effective_samples_name_the_cause) :-
    printed(dcs_query((mu ~= M, M > 3), [y(1) ~= 1, sharp ~= 3], _, [method(cslw), samples(5000), seed(1)]),
            warning, [Text]),
    mentions(Text, ["lost to sharp~=3", "leave the method to auto"]).

:- end_tests(answers).
