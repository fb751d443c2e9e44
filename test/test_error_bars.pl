:- module(test_error_bars, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).

/** <module> Standard errors against exact answers

Each question is asked under many seeds. The exact answer must lie within two
reported errors about 95% of the time, the errors must match the scatter of the
estimates, and the estimates must centre on the exact answer.
*/

coin ~ bernoulli(0.3).
rare ~ bernoulli(0.0004).

% While it is dry, the roof is never sampled and its three stains are residual evidence.
rain ~ bernoulli(0.4).
roof ~ discrete([0.7:sound, 0.3:leaky]).
damp ~ bernoulli(0.1) <- rain ~= false.
damp ~ bernoulli(0.2) <- rain ~= true, roof ~= sound.
damp ~ bernoulli(0.95) <- rain ~= true, roof ~= leaky.
stain(I) ~ bernoulli(0.2) <- between(1, 3, I), roof ~= sound.
stain(I) ~ bernoulli(0.7) <- between(1, 3, I), roof ~= leaky.

% A full gauge shows exactly 10, and a stuck one too.
tank ~ discrete([0.2:full, 0.3:high, 0.5:low]).
gauge ~ val(10) <- tank ~= full.
gauge ~ gaussian(9, 1) <- tank ~= high.
gauge ~ val(10) <- tank ~= high.
gauge ~ gaussian(6, 4) <- tank ~= low.

level ~ gaussian(0, 1).
reading ~ gaussian(Level, 1) <- level ~= Level.
offset ~ gaussian(1.0e9, 1).

source(_) ~ gaussian(0, 1).
echo(I) ~ laplace(Source, 0.2) <- source(I) ~= Source.

stains([stain(1) ~= true, stain(2) ~= true, stain(3) ~= true]).

normal(X, Mean, Variance, exp(-((X - Mean)**2) / (2 * Variance)) / sqrt(2 * pi * Variance)).

% question(Name, Question, Exact)
question(prior, probability(coin ~= true, []), 0.3).
question(residual, probability(damp ~= true, Stains), 0.06 + 0.4 * (0.2 + 0.75 * Leaky)) :-
    stains(Stains),
    Leaky = 0.3 * 0.7^3 / (0.3 * 0.7^3 + 0.7 * 0.2^3).
question(condition, probability(rain ~= true, [\+ damp ~= false]), 0.17 / (0.17 + 0.06)).
question(point_masses, probability(tank ~= full, [gauge ~= 10]), 0.2 / (0.2 + 0.15)).
question(densities, probability(tank ~= high, [gauge ~= 8]), High / (High + Low)) :-
    normal(8, 9, 1, IfHigh),
    normal(8, 6, 4, IfLow),
    High = 0.15 * IfHigh,
    Low = 0.5 * IfLow.
question(tail, probability((level ~= X, X > 1), [reading ~= 1]), erfc(0.5) / 2).
question(posterior_mean, expectation(X, level ~= X, [reading ~= 1]), 0.5).
question(partial_mean, expectation(X, (level ~= X, X > 0), []), sqrt(2 / pi)).
question(distant_mean, expectation(X, offset ~= X, []), 1.0e9).
question(residual_mean, expectation(X, (damp ~= true -> X = 1 ; X = 0), Stains), Exact) :-
    question(residual, probability(_, Stains), Exact).
question(mass, likelihood([damp ~= true|Stains]),
         log(0.7 * 0.2^3 * (0.06 + 0.4 * 0.2) + 0.3 * 0.7^3 * (0.06 + 0.4 * 0.95))) :-
    stains(Stains).
question(density, likelihood([reading ~= 1]), log(Density)) :-
    normal(1, 0, 2, Density).
question(mass_over_density, likelihood([gauge ~= 10]), log(0.2 + 0.15)).

ask(probability(Goal, Evidence), P, Options) :-
    dcs_query(Goal, Evidence, P, Options).
ask(expectation(Expression, Goal, Evidence), Mean, Options) :-
    dcs_expectation(Expression, Goal, Evidence, Mean, Options).
ask(likelihood(Evidence), Log, Options) :-
    dcs_likelihood(Evidence, Log, Options).

seeds(200).

% Runs holds run(Miss, Error) for each seed. The smallest runs warn of few effective samples.
runs(Question, Exact, Options, Runs) :-
    seeds(Seeds),
    setup_call_cleanup(
        asserta(user:thread_message_hook(dcs_doubt(_, _, _, _), warning, _), Hook),
        findall(run(Miss, Error),
                ( between(1, Seeds, Seed),
                  append(Options, [method(cslw), seed(Seed), threads(1), stats(Stats)], All),
                  ask(Question, Estimate, All),
                  get_dict(stderr, Stats, Error),
                  Miss is Estimate - Exact
                ),
                Runs),
        erase(Hook)).

mean(Expression, Pattern, Runs, Mean) :-
    aggregate_all(sum(Expression), member(Pattern, Runs), Sum),
    length(Runs, Count),
    Mean is Sum / Count.

coverage(Runs, Coverage) :-
    include(covers, Runs, Covering),
    length(Covering, Hits),
    length(Runs, Count),
    Coverage is Hits / Count.

covers(run(Miss, Error)) :-
    abs(Miss) =< 2 * Error.

% Each bound is four standard errors of its statistic over 200 runs.
defect(Runs, coverage(Coverage)) :-
    coverage(Runs, Coverage),
    Coverage < 0.89.
defect(Runs, reported_over_actual(Ratio)) :-
    mean(Error^2, run(_, Error), Runs, Reported),
    mean(Miss^2, run(Miss, _), Runs, Actual),
    Ratio is sqrt(Reported / Actual),
    \+ ( Ratio > 0.8, Ratio < 1.25 ).
defect(Runs, bias(Errors)) :-
    standardised_mean(Miss, run(Miss, _), Runs, Errors),
    abs(Errors) > 4.

% One block cannot measure what the residual estimator gains, so its error errs wide.
documented([samples(100)], reported_over_actual(Ratio)) :-
    Ratio > 1.

standardised_mean(Expression, Pattern, Runs, Errors) :-
    mean(Expression, Pattern, Runs, Mean),
    mean((Expression - Mean)^2, Pattern, Runs, Variance),
    length(Runs, Count),
    Errors is Mean / sqrt(Variance / Count).

% Within one block of samples, in a few blocks, and in many.
setting(Name, [samples(Samples)]) :-
    question(Name, _, _),
    member(Samples, [100, 700, 10000]).
setting(Name, [samples(700), method(lw)]) :-
    member(Name, [residual, mass]).
setting(Name, [precision(0.01)]) :-
    member(Name, [residual, posterior_mean, density]).

:- begin_tests(error_bars).

test(honest, [forall(setting(Name, Options)), Defects == []]) :-
    once(question(Name, Question, Exact)),
    runs(Question, Exact, Options, Runs),
    findall(Defect, ( defect(Runs, Defect), \+ documented(Options, Defect) ), Defects).

test(likelihood_is_unbiased_in_few_samples,
     [forall(member(Name, [mass, density])), true(abs(Errors) < 4)]) :-
    once(question(Name, Question, Exact)),
    runs(Question, Exact, [samples(4)], Runs),
    standardised_mean(exp(Miss) - 1, run(Miss, _), Runs, Errors).

test(unseen_event_is_covered, [forall(member(Samples, [100, 3000])), true(Coverage >= 0.89)]) :-
    runs(probability(rare ~= true, []), 0.0004, [samples(Samples)], Runs),
    coverage(Runs, Coverage).

test(precision_waits_for_a_rare_event, Defects == []) :-
    runs(probability(rare ~= true, []), 0.0004, [precision(0.00005)], Runs),
    findall(Defect,
            (   defect(Runs, Defect)
            ;   member(Defect, Runs), Defect = run(_, Error), Error > 0.00005
            ),
            Defects).

test(precision_waits_for_a_rare_value, true(Coverage >= 0.89)) :-
    Payout = expectation(X, (rare ~= true -> X = 1000 ; X = 0), []),
    runs(Payout, 0.4, [precision(0.05)], Runs),
    coverage(Runs, Coverage).

test(precision_waits_for_a_rare_condition, true(Coverage >= 0.89)) :-
    runs(probability(coin ~= true, [(rare ~= true, coin ~= _)]), 0.3, [precision(0.05)], Runs),
    coverage(Runs, Coverage).

% Stopping each part at a small error would put the sum about seven errors too low.
test(bridged_likelihoods_of_many_parts_add_up, true(abs(Log - Exact) < 3 * Error)) :-
    findall(echo(I) ~= 0.9, between(1, 600, I), Evidence),
    dcs_likelihood(Evidence, Log, [method(mcmc), seed(1), stats(Stats)]),
    get_dict(stderr, Stats, Error),
    Exact is 600 * log(1.25 * exp(12.5) * (exp(-4.5) * erfc(4.1 / sqrt(2)) + exp(4.5) * erfc(5.9 / sqrt(2)))).

test(samples_cap_precision, Samples == 1000) :-
    setup_call_cleanup(
        asserta(user:thread_message_hook(dcs_precision_missed(_, _, _), warning, _), Hook),
        dcs_query(coin ~= true, [], _, [precision(1.0e-6), samples(1000), stats(Stats)]),
        erase(Hook)),
    get_dict(samples, Stats, Samples).

:- end_tests(error_bars).
