:- module(test_trust, []).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(support/cases).

% The judge that all methods share, and the defensive draws behind a mean. Truths are closed forms.

upper_tail(Z, P) :-
    P is erfc(Z / sqrt(2)) / 2.

% With no warning, within 4 standard errors, which are at most Share of the truth.
right(Goal, Estimate, Stats, Exact, Share) :-
    printed(Goal, warning, Warnings),
    assertion(Warnings == []),
    get_dict(stderr, Stats, Error),
    assertion(abs(Estimate - Exact) =< 4 * Error + 1.0e-12 * abs(Exact)),
    assertion(Error =< Share * abs(Exact)).

mean_is(Clauses, RV, Evidence, Options, Exact, Share) :-
    model(Clauses, M),
    right(dcs_expectation(X, M:(RV ~= X), Evidence, Mean, [seed(1), stats(Stats)|Options]), Mean, Stats, Exact, Share).

warns(Goal, Words) :-
    printed(Goal, warning, [Text|_]),
    mentions(Text, Words).

shape_in(Text, Shape) :-
    once(sub_string(Text, Before, Length, _, "Pareto k ")),
    Start is Before + Length,
    sub_string(Text, Start, 4, _, Digits),
    number_string(Shape, Digits).

% The weight of y ~= 0.0 is U^-Shape, which has just that Pareto shape.
pareto_weights(Shape, M) :-
    Power is 2 * Shape,
    model([u ~ uniform(0, 1), (y ~ gaussian(0, U ** Power) <- u ~= U)], M).

% Of Count readings of one place, whose variance is a million, that each have the variance 1.
density_at_zero(Count, Density) :-
    Density is 1 / sqrt((2 * pi) ** Count * (1 + Count * 1.0e6)).

:- begin_tests(trust).

% The estimate has a standard error of (1 + k) / sqrt(949).
test(k_hat_finds_the_shape, forall(member(Shape, [0.6, 0.7]))) :-
    pareto_weights(Shape, M),
    printed(dcs_query(M:(u ~= U, U < 0.5), [y ~= 0.0], _, [method(lw), seed(1)]), warning, [Text]),
    mentions(Text, ["much of the weight"]),
    shape_in(Text, Found),
    assertion(abs(Found - Shape) < 3 * (1 + Shape) / sqrt(949)).

test(weights_with_a_variance_pass) :-
    pareto_weights(0.3, M),
    right(dcs_query(M:(u ~= U, U < 0.5), [y ~= 0.0], P, [method(lw), seed(1), stats(Stats)]), P, Stats, 0.5 ** 0.7, 0.01).

test(sharp_but_bounded_weights_pass) :-
    mean_is([x ~ gaussian(0, 1), (y ~ gaussian(X, 1.0e-5) <- x ~= X)], x, [y ~= 0.5], [method(lw), samples(400000)],
            0.5 / (1 + 1.0e-5), 0.001).

test(no_method_gives_a_cauchy_a_mean,
     forall(( member(Method, [auto, cslw, lw, smc, mcmc]), member(Expression, [X, max(X, 0)]) ))) :-
    model([a ~ gaussian(0, 1), (y ~ gaussian(A, 1) <- a ~= A), (w ~ cauchy(A, 1) <- a ~= A)], M),
    printed(dcs_expectation(Expression, M:(w ~= X), [y ~= 1], _, [method(Method), seed(1)]), warning, [Text]),
    mentions(Text, ["Pareto k"]).

test(no_sd_without_a_variance, forall(member(Method, [auto, mcmc]))) :-
    model([w ~ student(2, 0, 1), (v ~ gaussian(3 * W - 1, 1) <- w ~= W)], M),
    forall(between(1, 5, Seed),
           warns(dcs_posterior(M:[v], [], _, [method(Method), samples(1000), seed(Seed)]), ["the sd of v", "k 0.50", "median"])).

test(a_tail_that_is_cut_off_has_moments) :-
    model([w ~ cauchy(0, 1), (y ~ gaussian(W, 1) <- w ~= W)], M),
    printed(dcs_summary(W, M:(w ~= W), [y ~= 0], Given, [seed(1)]), warning, []),
    printed(dcs_summary(X, M:(w ~= W, ( abs(W) < 1 -> X = W ; X = 0 )), [], Clipped, [seed(1)]), warning, []),
    forall(member(Summary, [Given, Clipped]), ( get_dict(mean, Summary, Mean), assertion(abs(Mean) < 0.02) )).

test(chains_see_a_heavy_tail_of_their_own_draws) :-
    model([a ~ gaussian(0, 2), (y ~ gaussian(A, 2) <- a ~= A)], M),
    warns(dcs_expectation(exp(4 * A), M:(a ~= A), [y ~= 1], _, [method(mcmc), seed(1)]), ["extreme values"]).

% One far value among 2,048 looks like a heavy tail, until there are more samples.
test(a_light_far_component_is_no_heavy_tail) :-
    model([ near(_) ~ uniform(0, 1),
            (x(I) ~ gaussian(Centre, 1) <- between(1, 1, I), near(I) ~= U, ( U < 0.9998 -> Centre = 0 ; Centre = 25 )) ], M),
    printed(dcs_summary(X, M:(x(1) ~= X), [], Summary, [seed(1)]), warning, []),
    get_dict(sd, Summary, SD),
    assertion(abs(SD - sqrt(1 + 625 * 0.0002 * 0.9998)) < 0.02).

rare_loss(table, [ kind ~ discrete([0.7:small, 0.2999999:large, 1.0e-7:ruin]),
                   (loss ~ gaussian(L, 1) <- kind ~= K, member(K-L, [small-1, large-2, ruin-1.0e8])) ], 11.3).
rare_loss(logit, [ z ~ gaussian(0, 1), (hit ~ bernoulli(P) <- z ~= Z, logistic([Z], [1, -16], P)),
                   (loss ~ gaussian(L, 1) <- ( hit ~= true -> L = 1.0e8 ; L = 1 )) ], 1 + 1.0e8 * exp(-15.5)).
rare_loss(causes, [ (hit ~ bernoulli(1.0e-7) <- between(1, 3, _)),
                    (loss ~ gaussian(L, 1) <- ( hit ~= true -> L = 1.0e8 ; L = 1 )) ], 31).
rare_loss(count, [ claims ~ poisson(1.0e-6), (loss ~ gaussian(1 + 1.0e7 * N, 1) <- claims ~= N) ], 11).
rare_loss(together, [ off(_) ~ bernoulli(0.01),
                      (loss ~ gaussian(L, 1) <- ( off(1) ~= true, off(2) ~= true, off(3) ~= true -> L = 1.0e7 ; L = 1 )) ], 11).
rare_loss(threshold, [ z ~ gaussian(3, 4), (loss ~ gaussian(L, 1) <- z ~= Z, ( Z > 13 -> L = 1.0e8 ; L = 1 )) ], 1 + 1.0e8 * P) :-
    upper_tail(5, P).
rare_loss(waiting, [ t ~ exponential(2), (loss ~ gaussian(L, 1) <- t ~= T, ( T > 7 -> L = 1.0e7 ; L = 1 )) ], 1 + 1.0e7 * exp(-14)).

test(rare_value_decides_a_mean, forall(( rare_loss(_, Clauses, Exact), member(Method, [auto, smc]) ))) :-
    mean_is(Clauses, loss, [], [method(Method), samples(100000)], Exact, 0.3).

test(rare_value_below_chains, forall(member(Name, [table, logit, threshold]))) :-
    rare_loss(Name, Clauses, Exact),
    mean_is(Clauses, loss, [], [method(mcmc), samples(20000)], Exact, 0.3).

% One sample in 100,000 wins, and no rare value shows that to the defensive draws.
test(lone_enormous_value_is_warned_of) :-
    model([ side(_) ~ uniform([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]),
            (win ~ gaussian(W, 1) <- ( forall(between(1, 5, I), side(I) ~= 1) -> W = 3000 ; W = 0 )) ], M),
    once(( between(1, 20, Seed),
           printed(dcs_expectation(W, M:(win ~= W), [], Mean, [method(lw), seed(Seed)]), warning, Warnings),
           abs(Mean - 0.03) < 0.012 )),
    Warnings = [Text],
    mentions(Text, ["extreme values"]).

test(far_tail_decides_a_mean) :-
    mean_is([w ~ lognormal(1, 6)], w, [], [], exp(4), 0.02).

% Elimination draws `leak` from its posterior, where the quiet sensor leaves it odds of 1 to 999,000.
test(evidence_makes_the_value_rare) :-
    mean_is([ leak ~ bernoulli(0.001), (quiet ~ bernoulli(P) <- ( leak ~= true -> P = 0.001 ; P = 1 )),
              (loss ~ gaussian(L, 1) <- ( leak ~= true -> L = 1.0e7 ; L = 1 )) ],
            loss, [quiet ~= true], [], (1.0e7 + 999000) / 999001, 0.02).

test(quadrature_stratifies_a_rare_cause) :-
    mean_is([ leak ~ bernoulli(1.0e-5), (quiet ~ bernoulli(P) <- ( leak ~= true -> P = 0.5 ; P = 1 )),
              (loss ~ gaussian(L, 1) <- ( leak ~= true -> L = 1.0e5 ; L = 1 )) ],
            loss, [quiet ~= true], [method(quadrature)], (0.5 + 0.99999) / (0.5e-5 + 0.99999), 0.02).

test(error_far_out_in_a_tail_is_not_raised) :-
    mean_is([z ~ gaussian(6.5, 1), (r ~ val(R) <- z ~= Z, R is exp(log(Z)))], r, [], [], 6.5, 0.01).

heads(Count, Prize, [ coin(_) ~ bernoulli(0.5),
                      (win ~ gaussian(W, 1) <- ( forall(between(1, Count, I), coin(I) ~= true) -> W = Prize ; W = 0 )) ]).

test(unmet_case_is_warned_of) :-
    heads(30, 1.0e10, Clauses),
    model(Clauses, M),
    warns(dcs_expectation(W, M:(win ~= W), [], _, [seed(1)]), ["No sample met a case", "1e+10"]).

test(lesser_unmet_case_widens_the_error, true(Error > 1.4 * 5000 / 100000)) :-
    heads(30, 5000, Clauses),
    model(Clauses, M),
    printed(dcs_expectation(W, M:(win ~= W), [], _, [seed(1), stats(Stats)]), warning, []),
    get_dict(stderr, Stats, Error).

% The prior often tops the dyke, and the posterior once in 3 million.
test(chains_miss_a_case_that_the_evidence_makes_rare) :-
    model([ river ~ gaussian(0, 1.0e4), (gauge ~ gaussian(R, 1) <- river ~= R),
            (loss ~ gaussian(L, 1) <- river ~= R, ( R > 5 -> L = 1.0e9 ; L = 1 )) ], M),
    warns(dcs_expectation(X, M:(loss ~= X), [gauge ~= 0], _, [method(mcmc), seed(1)]), ["No sample met a case"]).

% The fourth reading has a mode of its own, with a millionth of the mass and most of the variance.
test(chains_miss_a_light_far_mode) :-
    model([place ~ gaussian(0, 1.0e6), (y(_) ~ gaussian(P, 1) <- place ~= P), y(_) ~ gaussian(0, 1.0e6)], M),
    warns(dcs_posterior(M:[place], [y(1) ~= 900, y(2) ~= 901, y(3) ~= 899, y(4) ~= -800], _, [method(mcmc), seed(1)]),
          ["the mean and the sd"]).

test(goal_that_no_sample_met_goes_to_exact, true(Method == exact)) :-
    model([part(_) ~ bernoulli(0.001)], M),
    right(dcs_query(M:(part(1) ~= true, part(2) ~= true, part(3) ~= true), [], P, [samples(1000), seed(1), stats(Stats)]),
          P, Stats, 1.0e-9, 0),
    get_dict(method, Stats, Method).

test(rare_goal_with_no_exact_answer_is_no_warning) :-
    model([z ~ gaussian(0, 1)], M),
    upper_tail(4, Exact),
    right(dcs_query(M:(z ~= Z, Z > 4), [], P, [seed(1), stats(Stats)]), P, Stats, Exact, 2).

% Each part's log is low by 0.007, and all of them by 5 errors.
test(bias_of_many_parts_is_added_back) :-
    model([x(_) ~ gaussian(0, 1), (y(I) ~ gaussian(X, 0.04) <- x(I) ~= X)], M),
    findall(y(I) ~= 0.3, between(1, 8000, I), Evidence),
    Exact is -4000 * (log(2 * pi * 1.04) + 0.09 / 1.04),
    right(dcs_likelihood(M:Evidence, Log, [method(lw), samples(200), seed(1), stats(Stats)]), Log, Stats, Exact, 0.01).

test(equal_weights_leave_a_likelihood_an_error, forall(member(Method, [lw, smc]))) :-
    model([z ~ gaussian(0, 1), (bell ~ bernoulli(P) <- z ~= Z, ( Z > 4.5 -> P = 0.6 ; P = 0.5 ))], M),
    upper_tail(4.5, Rare),
    right(dcs_likelihood(M:[bell ~= true], Log, [method(Method), samples(4096), seed(1), stats(Stats)]),
          Log, Stats, log(0.5 + 0.1 * Rare), 0.01).

% The chains keep to the spike. Taking readings for clutter holds a few thousandths of the likelihood.
test(bridge_allows_for_a_light_region) :-
    model([place ~ gaussian(0, 1.0e6), (y(_) ~ gaussian(P, 1) <- place ~= P), y(_) ~ gaussian(0, 1.0e6)], M),
    printed(dcs_likelihood(M:[y(1) ~= 0, y(2) ~= 0, y(3) ~= 0], Log, [method(mcmc), seed(1), stats(Stats)]), warning, []),
    Wide is 1 / sqrt(2 * pi * 1.0e6),
    maplist(density_at_zero, [1, 2, 3], [One, Two, Three]),
    within_errors(Log, log((Wide ** 3 + 3 * Wide ** 2 * One + 3 * Wide * Two + Three) / 8), Stats),
    get_dict(stderr, Stats, Error),
    assertion(Error > 0.0005).

test(weighting_doubts_a_vague_hypothesis_beside_a_fair_fit) :-
    model([ real ~ bernoulli(0.5), size ~ gaussian(0, 1.0e12),
            (y(_) ~ student(4, S, 1) <- ( real ~= true -> size ~= S ; S = 0 )) ], M),
    findall(y(I) ~= 2.8, between(1, 5, I), Evidence),
    warns(dcs_query(M:(real ~= true), Evidence, _, [method(cslw), seed(1)]), ["hardly help"]).

% Each step is rare only after the one before, and together they hold over half of the posterior.
test(weighting_doubts_a_chain_of_rare_steps) :-
    model([ step(1) ~ bernoulli(0.03),
            (step(I) ~ bernoulli(P) <- between(2, 3, I), J is I - 1, ( step(J) ~= true -> P = 0.03 ; P = 0 )),
            (bell(_) ~ bernoulli(P) <- ( step(3) ~= true -> P = 1 ; P = 0.6 )) ], M),
    findall(bell(I) ~= true, between(1, 21, I), Evidence),
    warns(dcs_query(M:(step(3) ~= true), Evidence, _, [method(lw), samples(2000), seed(1)]), ["Rare values"]).

test(rare_cap_outweighs_a_density) :-
    model([ capped ~ bernoulli(0.5), x ~ gaussian(0, 1), (far ~ val(S) <- capped ~= true, x ~= X, S is min(X, 6)),
            (far ~ uniform(0, 10) <- capped ~= false) ], M),
    right(dcs_query(M:(capped ~= true), [far ~= 6], P, [seed(1), stats(Stats)]), P, Stats, 1, 0.01).

test(mass_in_a_narrow_window_is_warned_of, forall(member(Method, [auto, lw, smc, mcmc]))) :-
    model([ x ~ gaussian(0, 1),
            (y ~ Dist <- x ~= X, ( X > 1, X < 1 + 1.0e-9 -> Dist = val(0) ; Dist = gaussian(X, 1) )) ], M),
    printed(dcs_expectation(X, M:(x ~= X), [y ~= 0], _, [method(Method), seed(1)]), warning, Texts),
    atomics_to_string(Texts, Text),
    mentions(Text, ["narrow case"]).

test(warning_leaves_the_other_methods_out) :-
    model([w ~ cauchy(0, 1)], M),
    printed(dcs_expectation(W, M:(w ~= W), [], _, [samples(50000), seed(1)]), warning, [Text]),
    assertion(sub_string(Text, 0, _, _, "A few extreme values")),
    assertion(\+ sub_string(Text, _, _, _, "because")).

test(weighting_refuses_a_best_world, true(Kind = unsupported(_))) :-
    model([c ~ bernoulli(0.3)], M),
    raised(dcs_map(M:[c], [], _, [method(cslw)]), Kind, Text),
    mentions(Text, ["no most probable world"]).

:- end_tests(trust).
