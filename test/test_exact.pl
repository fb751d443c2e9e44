:- module(test_exact, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(support/scratch_model).

/** <module> The exact method, against closed forms */

exactly(Model, Goal, Evidence, P) :-
    dcs_query(Model:Goal, Evidence, P, [method(exact)]).

near(Found, Exact) :-
    (   abs(Found - Exact) =< 1.0e-9 * abs(Exact)
    ->  true
    ;   Expected is Exact,
        throw(found(Found, expected(Expected)))
    ).

:- meta_predicate raised(0, -).

raised(Goal, Formal) :-
    catch(( Goal, Formal = none ), error(Formal, _), true).

log_binomial(N, P, K, Log) :-
    Log is lgamma(N + 1) - lgamma(K + 1) - lgamma(N - K + 1) + K * log(P) + (N - K) * log(1 - P).

% A grid of coins, each of which leans on those above it and to its left.
grid(Side, Model) :-
    format(string(Source),
           "cell(X, Y) ~~ bernoulli(0.3) <- between(1, ~d, X), between(1, ~d, Y).
            cell(X, Y) ~~ bernoulli(0.4) <- between(2, ~d, X), W is X - 1, cell(W, Y) ~~= true.
            cell(X, Y) ~~ bernoulli(0.5) <- between(2, ~d, Y), V is Y - 1, cell(X, V) ~~= true.",
           [Side, Side, Side, Side]),
    new_model(Source, Model).

:- begin_tests(exact_chains).

test(noisy_or_of_many_causes) :-
    new_model("fault(I) ~ bernoulli(0.001) <- between(1, 500, I).
               down ~ bernoulli(P) <- fault(I) ~= true, P is I / 1000.
               :- dcs_default(down/0, val(false)).", M),
    aggregate_all(sum(log(1 - 0.001 * I / 1000)), between(1, 500, I), LogUp),
    exactly(M, fault(7) ~= true, [down ~= true], P),
    near(P, 0.001 * (1 - 0.993 * exp(LogUp) / (1 - 0.000007)) / (1 - exp(LogUp))).

test(absent_effects_do_not_join_their_causes) :-
    new_model("cause(I) ~ bernoulli(0.5) <- between(1, 30, I).
               sign(I, J) ~ bernoulli(0.01) <- member(K, [0, I, J]), C is K + 1, cause(C) ~= true.
               :- dcs_default(sign/2, val(false)).", M),
    findall(sign(I, J) ~= false, ( between(2, 29, J), between(2, J, K), I is K - 1 ), Evidence),
    exactly(M, cause(5) ~= true, Evidence, P),
    near(P, 0.99 ** 28 / (1 + 0.99 ** 28)).

test(count_of_many_votes) :-
    new_model("vote(I) ~ bernoulli(0.1) <- between(1, 400, I).
               ayes ~ val(N) <- count(I, vote(I) ~= true, N).", M),
    dcs_likelihood(M:[ayes ~= 390], Log, [method(exact)]),
    log_binomial(400, 0.1, 390, Exact),
    near(Log, Exact),
    exactly(M, vote(5) ~= true, [ayes ~= 390], P),
    near(P, 390 / 400).

test(moments_of_a_sum) :-
    new_model("die(I) ~ uniform([1,2,3,4,5,6]) <- between(1, 20, I).", M),
    dcs_summary(S, M:sum(X, die(_) ~= X, S), [], Summary, [method(exact)]),
    near(Summary.mean, 70),
    near(Summary.sd, sqrt(20 * 35 / 12)),
    Summary.median =:= 70.

test(mixture_of_many_instances) :-
    new_model("on(I) ~ bernoulli(0.5) <- between(1, 60, I).
               pick ~ val(I) <- on(I) ~= true.", M),
    exactly(M, on(9) ~= true, [pick ~= 3], P),
    aggregate_all(r(sum(W / (K + 2)), sum(W / (K + 1))),
                  ( between(0, 58, K), log_binomial(58, 0.5, K, Log), W is exp(Log) ),
                  r(With, Without)),
    near(P, With / (With + Without)).

test(average_of_some) :-
    new_model("die(I) ~ uniform([1,2,3,4]) <- between(1, 16, I).", M),
    dcs_expectation(A, M:avg(X, (die(_) ~= X, X > 2), A), [], Mean, [method(exact)]),
    near(Mean, 3.5).

test(majority_of_many_votes) :-
    new_model("vote(I) ~ discrete([0.45:no, 0.55:yes]) <- between(1, 40, I).", M),
    exactly(M, mode(V, vote(_) ~= V, yes), [], P),
    aggregate_all(sum(exp(Log)), ( between(21, 40, K), log_binomial(40, 0.55, K, Log) ), Exact),
    near(P, Exact).

test(average_of_many_gaussians) :-
    new_model("on(I) ~ bernoulli(0.3) <- between(1, 18, I).
               :- dcs_combine(level/0, noisy_average).
               level ~ gaussian(1, 1) <- on(_) ~= true.
               level ~ gaussian(0, 2).", M),
    dcs_likelihood(M:[level ~= 0.9], Found, [method(exact)]),
    aggregate_all(sum(exp(Log - (0.9 - K / (K + 1))^2 / (2 * Variance)) / sqrt(2 * pi * Variance)),
                  ( between(0, 18, K), log_binomial(18, 0.3, K, Log),
                    Variance is (K + 2) / (K + 1)^2 ),
                  Exact),
    near(Found, log(Exact)).

test(best_explanation_of_a_wide_noisy_or, Found == [[200], []]) :-
    new_model("fault(I) ~ bernoulli(P) <- between(1, 200, I), P is I / 10000.
               down ~ bernoulli(0.5) <- fault(_) ~= true.
               down ~ bernoulli(1.0e-5).", M),
    findall(Faults,
            ( member(Down, [true, false]),
              dcs_map(M:[fault(_)], [down ~= Down], Best, [method(exact)]),
              findall(I, member(fault(I) ~= true, Best), Faults)
            ),
            Found).

test(long_chain_of_helper_calls) :-
    new_model("step(_) ~ binomial(40, 0.5).
               turn(S, X, T) :- T is (S + X) mod 2.
               parity(0, 0).
               parity(I, T) :- I > 0, J is I - 1, parity(J, S), step(I) ~= X, turn(S, X, T).", M),
    exactly(M, parity(12, 1), [], P),
    near(P, 0.5).

:- end_tests(exact_chains).

:- begin_tests(exact_numbers).

test(ratios_beyond_doubles) :-
    new_model("side ~ uniform([-1, 1]).
               copy ~ val(X) <- side ~= X.
               left ~ gaussian(X, 0.001) <- side ~= X.
               right ~ gaussian(X, 0.001) <- copy ~= X.", M),
    exactly(M, side ~= 1, [left ~= 1, right ~= -0.9995], P),
    near(P, 1 / (1 + exp(-1))).

test(a_thousand_observations_of_one_rv) :-
    new_model("fair ~ bernoulli(0.25).
               toss(_) ~ bernoulli(0.1) <- fair ~= true.
               toss(_) ~ bernoulli(0.9) <- fair ~= false.
               dcs_evidence(toss(I), V) :-
                   between(1, 1001, I), ( I > 500 -> V = true ; V = false ).", M),
    exactly(M, fair ~= true, [], P),
    near(P, 0.025 / (0.025 + 0.675)).

test(a_mass_outweighs_any_density, P =:= 1) :-
    new_model("rare ~ bernoulli(1.0e-200).
               score ~ val(4) <- rare ~= true.
               score ~ gaussian(4, 1.0e-12) <- rare ~= false.", M),
    exactly(M, rare ~= true, [score ~= 4], P).

test(equal_degrees_are_weighed) :-
    new_model("coin ~ bernoulli(0.5).
               a ~ val(0) <- coin ~= true.         a ~ uniform(-1, 1) <- coin ~= false.
               b ~ val(0) <- coin ~= false.        b ~ uniform(-3, 3) <- coin ~= true.", M),
    exactly(M, coin ~= true, [a ~= 0, b ~= 0], P),
    near(P, 0.25).

test(integers_and_floats_are_different_values) :-
    new_model("x ~ binomial(1, 0.5).  x ~ val(1.0).", M),
    dcs_distribution(X, M:(x ~= X), [], [0-_, 1.0-Float, 1-Integer], [method(exact)]),
    near(Float, 0.5),
    near(Integer, 0.25).

:- end_tests(exact_numbers).

:- begin_tests(exact_errors).

faulty(Model) :-
    new_model("n ~ binomial(300, 0.01).
               some ~ val(true) <- n ~= N, N > 0.
               some ~ val(false) <- n ~= 0.
               hit ~ bernoulli(P) <- some ~= true, n ~= N, P is 1 / N.
               risky ~ bernoulli(P) <- n ~= N, P is N / 250.
               share(N, S) :- S is 1 / N.
               part ~ val(S) <- n ~= N, share(N, S).", Model).

test(a_configuration_that_cannot_occur_raises_nothing) :-
    faulty(M),
    exactly(M, hit ~= true, [], P),
    aggregate_all(sum(exp(Log) / N), ( between(1, 300, N), log_binomial(300, 0.01, N, Log) ), Exact),
    near(P, Exact).

test(nor_does_one_that_the_evidence_rules_out) :-
    faulty(M),
    exactly(M, risky ~= true, [(n ~= N, N =:= 5)], P),
    near(P, 0.02),
    exactly(M, (part ~= S, S > 0.9), [some ~= true], Q),
    near(Q, 3 * 0.99 ** 299 / (1 - 0.99 ** 300)).

test(a_possible_one_raises, Errors = [dcs_error(bad_parameter(risky, _)), evaluation_error(_)]) :-
    faulty(M),
    raised(exactly(M, risky ~= true, [(n ~= N, N > 240)], _), First),
    raised(exactly(M, part ~= 1, [], _), Second),
    Errors = [First, Second].

test(so_does_one_in_an_observation, Error = dcs_error(bad_parameter(risky, _))) :-
    faulty(M),
    raised(dcs_map(M:[n], [risky ~= true, (n ~= N, N > 240)], _, [method(exact)]), Error).

test(auto_leaves_a_very_rare_error_to_sampling, Error = dcs_error(bad_parameter(hit, _))) :-
    new_model("n ~ binomial(300, 0.01).  hit ~ bernoulli(P) <- n ~= N, P is N / 25.", M),
    dcs_query(M:(hit ~= true), [], P, [seed(1), stats(Stats)]),
    close_to(P, 3 / 25, Stats),
    raised(exactly(M, hit ~= true, [], _), Error).

test(a_helper_that_never_ends_on_improbable_values, Error = dcs_error(limit(max_cells(_)))) :-
    new_model("n ~ binomial(300, 0.01).
               double(N, F) :- ( N > 200 -> repeat, fail ; F is 2 * N ).
               f ~ val(F) <- n ~= N, double(N, F).", M),
    raised(dcs_query(M:(f ~= 4), [], _, [method(exact), max_cells(1_000_000)]), Error).

test(culprits_are_impossible_together, Culprits == [ab, ac, bc]) :-
    new_model("a ~ bernoulli(0.5).  b ~ bernoulli(0.5).  c ~ bernoulli(0.5).
               differ(X, Y, D) :- X ~= A, Y ~= B, ( A == B -> D = false ; D = true ).
               ab ~ val(D) <- differ(a, b, D).
               bc ~ val(D) <- differ(b, c, D).
               ac ~ val(D) <- differ(a, c, D).
               hint(_) ~ bernoulli(0.01) <- a ~= true.
               hint(_) ~ bernoulli(0.02) <- a ~= false.", M),
    raised(exactly(M, a ~= true,
                   [hint(1) ~= true, ab ~= true, hint(2) ~= true, bc ~= true, ac ~= true,
                    hint(3) ~= true], _),
           dcs_error(zero_weight(Named))),
    findall(RV, ( member(Each, Named), ( Each = (RV ~= _) -> true ; RV = Each ) ), RVs),
    msort(RVs, Culprits).

test(too_wide_a_network_is_refused, Error = dcs_error(limit(max_cells(_)))) :-
    grid(30, M),
    raised(exactly(M, cell(30, 30) ~= true, [], _), Error).

test(max_cells_is_an_option, Error = dcs_error(limit(max_cells(1000)))) :-
    grid(6, M),
    raised(dcs_query(M:(cell(6, 6) ~= true), [], _, [method(exact), max_cells(1000)]), Error).

test(endless_values_are_refused, Error = dcs_error(unsupported(_))) :-
    new_model("n ~ poisson(3).  x ~ gaussian(N, 1) <- n ~= N.", M),
    raised(exactly(M, n ~= 2, [x ~= 1], _), Error).

test(a_named_exact_method_never_samples, Error = dcs_error(unsupported(_))) :-
    new_model("c ~ bernoulli(0.5).  x ~ gaussian(0, 1) <- c ~= true.  h ~ bernoulli(0.1) <- c ~= true.", M),
    raised(exactly(M, (x ~= X, X > 0), [h ~= true], _), Error).

test(max_time_holds, Error = dcs_error(limit(max_time(_)))) :-
    grid(17, M),
    raised(dcs_query(M:(cell(17, 17) ~= true), [], _,
                     [method(exact), max_cells(100_000_000_000), max_time(0.001)]),
           Error).

:- end_tests(exact_errors).

:- begin_tests(exact_answers).

test(unobserved_leaves_do_not_widen_one_another) :-
    new_model("gene(I) ~ bernoulli(0.5) <- between(1, 34, I).
               both(I, J) ~ bernoulli(0.8) <- gene(I) ~= true, gene(J) ~= true, I < J.
               :- dcs_default(both/2, val(false)).", M),
    findall(both(I, J), ( between(1, 34, J), between(1, J, I), I < J ), RVs),
    dcs_posterior(M:RVs, [], Rows, [method(exact)]),
    length(Rows, 561),
    forall(member(_-Row, Rows), ( memberchk(true-P, Row.values), near(P, 0.2) )).

test(the_best_world_is_not_the_best_of_each,
     Found == [[a ~= 2], [a ~= 1, b ~= 1]]) :-
    new_model("a ~ discrete([0.4:1, 0.6:2]).
               b ~ val(1) <- a ~= 1.
               b ~ uniform([1, 2, 3]) <- a ~= 2.", M),
    dcs_map(M:[a], [], Alone, [method(exact)]),
    dcs_map(M:[a, b], [], Both, [method(exact)]),
    Found = [Alone, Both].

test(continuous_descendants_are_run_forwards) :-
    new_model("ill ~ bernoulli(1.0e-7).
               test ~ bernoulli(0.9) <- ill ~= true.
               test ~ bernoulli(1.0e-7) <- ill ~= false.
               fever ~ gaussian(39, 1) <- ill ~= true.
               fever ~ gaussian(37, 1) <- ill ~= false.", M),
    dcs_expectation(T, M:(fever ~= T), [test ~= true], Mean, [seed(1), stats(Stats)]),
    Stats.method == mixed,
    Stats.stderr > 0,
    close_to(Mean, 37 + 2 * 0.9 / 1.9, Stats).

test(a_mean_of_heavy_tailed_values_is_doubted) :-
    new_model("on ~ bernoulli(0.5).
               hint ~ bernoulli(0.7) <- on ~= true.
               jump ~ cauchy(0, 1) <- on ~= true.", M),
    Hook = (user:thread_message_hook(_, warning, _) :- flag(exact_warnings, N, N + 1)),
    flag(exact_warnings, _, 0),
    setup_call_cleanup(
        asserta(Hook, Reference),
        dcs_expectation(X * X, M:(jump ~= X), [hint ~= true], _, [seed(1)]),
        erase(Reference)),
    flag(exact_warnings, 1, 0).

test(a_forecast_from_a_long_series) :-
    new_model("state(0) ~ bernoulli(0.5).
               state(T) ~ bernoulli(0.9) <- T > 0, S is T - 1, state(S) ~= true.
               state(T) ~ bernoulli(0.2) <- T > 0, S is T - 1, state(S) ~= false.
               load(T) ~ gaussian(2, 1) <- state(T) ~= true.
               load(T) ~ gaussian(0, 1) <- state(T) ~= false.
               dcs_evidence(load(T), Y) :- between(1, 100, T), Y is T mod 3.", M),
    forall(member(T, [0, 101]),
           (   exactly(M, state(T) ~= true, [], P),
               dcs_expectation(X, M:(load(T) ~= X), [], Mean, [seed(1), stats(Stats)]),
               Stats.method == mixed,
               close_to(Mean, 2 * P, Stats)
           )).

test(draws_follow_the_posterior) :-
    new_model("die(I) ~ uniform([1,2,3,4,5,6]) <- between(1, 4, I).
               total ~ val(S) <- sum(X, die(_) ~= X, S).", M),
    Count = 8000,
    dcs_sample(A-B, M:(die(1) ~= A, die(4) ~= B), [total ~= 21], Samples,
               [method(exact), samples(Count), seed(1)]),
    length(Samples, Count),
    forall(( between(1, 6, A), between(1, 6, B) ),
           (   aggregate_all(sum(W), member((A-B)-W, Samples), Share),
               P is max(0, A + B - 8) / 20,
               abs(Share - P) =< 5 * sqrt(P * (1 - P) / Count)
           )).

:- end_tests(exact_answers).
