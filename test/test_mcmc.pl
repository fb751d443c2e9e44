:- module(test_mcmc, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(support/cases).
:- use_module(support/known_posteriors).
:- use_module(support/random_program).

/** <module> Markov chains against closed forms, exact answers and simulation */

:- meta_predicate unwarned(0), warned(0, +).

unwarned(Goal) :-
    printed(Goal, warning, Texts),
    assertion(Texts == []).

warned(Goal, Words) :-
    printed(Goal, warning, Texts),
    atomics_to_string(Texts, Text),
    mentions(Text, Words).

regression(Module, [y(1) ~= 1.2, y(2) ~= 1.9, y(3) ~= 3.2, y(4) ~= 3.7]) :-
    model([ a ~ gaussian(0, 1.0e12), b ~ gaussian(0, 1.0e12), s ~ uniform(0, 100),
            (y(X) ~ gaussian(A + B*X, S*S) <- a ~= A, b ~= B, s ~= S) ], Module).

:- begin_tests(mcmc_answers).

test(known, forall(known(Name, Clauses, Evidence, Question, Exact))) :-
    model(Clauses, Module),
    unwarned(asked(Question, Module, Evidence, [method(mcmc), seed(1), stats(Stats)], Answer)),
    get_dict(stderr, Stats, Error),
    assertion(( atom(Name), Error < 0.04 * max(1, abs(Exact)) )),
    assertion(( atom(Name), abs(Answer - Exact) =< 4 * Error )).

% The readings say nothing of the middle of a walk but through its ends.
test(smoothing) :-
    model([ x(0) ~ val(0), (x(T) ~ gaussian(X, 1) <- T > 0, S is T - 1, x(S) ~= X),
            (y ~ gaussian(X, 20) <- x(80) ~= X) ], Module),
    unwarned(dcs_summary(V, Module:(x(40) ~= V), [y ~= 30], Summary, [method(mcmc), seed(1)])),
    _{mean:Mean, sd:Deviation, q95:High} :< Summary,
    assertion(abs(Mean - 12) < 0.6),
    assertion(abs(Deviation - sqrt(24)) < 0.45),
    assertion(abs(High - 12 - 1.645 * sqrt(24)) < 1.3).

% With this seed a search runs into the tail of a scale's logit, where there is no curvature.
% The rows differ little, so their spread is far below 1.
test(a_start_with_no_curvature) :-
    model([ spread(_) ~ uniform(0, 100), (shift(K, _) ~ gaussian(0, S*S) <- spread(K) ~= S),
            (won(I) ~ bernoulli(P) <- R is I mod 41, C is I mod 14, D is I mod 4, shift(row, R) ~= X,
                                      shift(column, C) ~= Y, shift(day, D) ~= W, Z is W + X + Y,
                                      logistic([Z], [1, 0], P)) ], Module),
    findall(won(I) ~= Won,
            ( between(1, 200, I),
              ( sin(I mod 41) + cos(I mod 14) + 9 * sin(I*I) > 0 -> Won = true ; Won = false ) ),
            Evidence),
    printed(dcs_summary(V, Module:(spread(row) ~= V), Evidence, Summary, [method(mcmc), samples(200), seed(24)]),
            warning, _),
    _{q25:Low, q75:High} :< Summary,
    assertion(( Low > 0, Low + 0.05 < High, High < 1 )).

% Few draws from the prior fit, and no change of one die does.
test(hard_evidence) :-
    model([ (die(I) ~ uniform([1, 2, 3, 4, 5, 6]) <- between(1, 4, I)),
            (total ~ val(T) <- sum(X, die(_) ~= X, T)) ], Module),
    unwarned(dcs_query(Module:(die(1) ~= 6), [total ~= 22], P,
                       [method(mcmc), max_cells(1), seed(1), stats(Stats)])),
    within_errors(P, 6 / 10, Stats).

test(a_point_mass_outweighs_a_density) :-
    model([ top ~ bernoulli(0.2), home ~ uniform([a, b]),
            (grade ~ val(4.0) <- top ~= true, home ~= a),
            (grade ~ uniform(0, 10) <- \+ (top ~= true, home ~= a)) ], Module),
    forall(member(Cells, [1, 1000]),
           (   dcs_query(Module:(home ~= a), [grade ~= 4.0], P, [method(mcmc), max_cells(Cells), seed(1)]),
               assertion(P =:= 1)
           )).

% The counter sticks at 0 once in a million times. `same` hides the gradient.
test(likelihood_of_a_rare_point_mass, forall(member(Link-Stuck, [(R = S)-1, same(R, S)-1, (R = S)-7]))) :-
    model([ stuck(_) ~ bernoulli(1.0e-6), rate ~ gaussian(0, 1), (same(X, X) :- term_hash(X, _)),
            (count(I) ~ val(0.0) <- stuck(I) ~= true),
            (count(I) ~ gaussian(S, 1) <- stuck(I) ~= false, rate ~= R, Link),
            (other ~ gaussian(R, 1) <- rate ~= R) ], Module),
    findall(count(I) ~= 0.0, between(1, Stuck, I), Evidence),
    unwarned(dcs_likelihood(Module:[other ~= 1|Evidence], Log, [method(mcmc), seed(1), stats(Stats)])),
    get_dict(stderr, Stats, Error),
    assertion(abs(Log - (Stuck * log(1.0e-6) - 0.25 - log(4 * pi) / 2)) < 4 * Error + 1.0e-6).

% A quiet alarm halves the chance of a flood.
test(a_rare_cause_decides_a_mean) :-
    model([ flood ~ bernoulli(2.0e-7), wear ~ gaussian(50, 4),
            (alarm ~ bernoulli(P) <- ( flood ~= true -> P = 0.5 ; P = 0 )), (meter ~ gaussian(W, 4) <- wear ~= W),
            (cost ~ val(C) <- wear ~= W, ( flood ~= true -> C = 1.0e10 ; C = W )) ], Module),
    unwarned(dcs_expectation(X, Module:(cost ~= X), [alarm ~= false, meter ~= 50], Mean,
                             [method(mcmc), seed(1), stats(Stats)])),
    within_errors(Mean, 1050, Stats).

test(an_event_never_seen_has_an_error) :-
    model([x ~ gaussian(0, 1), (y ~ gaussian(X, 1) <- x ~= X)], Module),
    dcs_query(Module:(x ~= V, V > 4), [y ~= 0], P, [method(mcmc), seed(1), stats(Stats)]),
    assertion(P =:= 0),
    get_dict(stderr, Stats, Error),
    assertion(( Error > 0.0005, Error < 0.01 )).

% With one cell allowed nothing can be summed out, so the sweeps do all the work.
test(random_programs, forall(( between(1, 12, Seed), member(Cells, [1, 1000000]) ))) :-
    random_case(Seed, Case),
    _{terms:Terms, source:Source, goal:Goal, observations:Observations, conditions:Conditions,
      do:Do, unobserve:Unobserve} :< Case,
    append(Observations, Conditions, Evidence),
    Options = [seed(Seed), do(Do), unobserve(Unobserve)],
    printed(( model(Terms, Plain),
              model(Source, Disguised),
              (   catch(dcs_query(Plain:Goal, Evidence, Exact, [method(exact)|Options]),
                        error(dcs_error(zero_weight(_)), _), fail)
              ->  dcs_query(Disguised:Goal, Evidence, P,
                            [method(mcmc), max_cells(Cells), stats(Stats)|Options]),
                  within_errors(P, Exact, Stats)
              ;   true
              )
            ), warning, _).

:- end_tests(mcmc_answers).

:- begin_tests(mcmc_engines).

% No sweep can turn all six votes at once, and with one cell nothing can be summed out.
test(annealing_weighs_what_sweeps_cannot_cross) :-
    model([ vote(_) ~ bernoulli(0.55),
            (agree(I, J) ~ bernoulli(P) <- vote(I) ~= A, vote(J) ~= B, ( A == B -> P = 1 ; P = 0.001 )) ], Module),
    findall(agree(I, J) ~= true, ( between(1, 6, I), between(I, 6, J), I < J ), Evidence),
    unwarned(dcs_query(Module:(vote(1) ~= true), Evidence, Yes,
                       [method(mcmc), max_cells(1), samples(3200), seed(1), stats(Stats)])),
    within_errors(Yes, 1 / (1 + (0.45 / 0.55) ** 6), Stats).

% Each switch is about as likely on as off. NUTS would keep all seven on, and see nothing amiss.
test(too_many_switches_to_take_in_turn) :-
    model([ on(_) ~ bernoulli(0.5), size(_) ~ gaussian(0, 1.0e12),
            (y(K) ~ gaussian(M, 1) <- ( on(K) ~= true -> size(K) ~= M ; M = 0 )),
            (hum ~ bernoulli(P) <- ( between(1, 7, K), on(K) ~= true -> P = 0.5 ; P = 0.499 )) ], Module),
    findall(y(K) ~= 5.25, between(1, 7, K), Evidence),
    warned(dcs_query(Module:(on(1) ~= true), [hum ~= true|Evidence], _, [method(mcmc), samples(3200), seed(1)]),
           ["settled in different places"]).

% Reversing time and sign swaps the two offsets and leaves the readings as they are, so the prior holds.
test(a_lasting_switch) :-
    model([ high ~ bernoulli(0.3), x(1) ~ gaussian(0, 1 / 3),
            (x(T) ~ gaussian(0.5 * X, 0.25) <- T > 1, S is T - 1, x(S) ~= X),
            (y(T) ~ student(3, M, 1) <- x(T) ~= X, ( high ~= true -> M is X + 1 ; M is X - 1 )) ], Module),
    findall(y(T) ~= Y, ( between(1, 80, T), Y is sign(T - 40.5) ), Evidence),
    unwarned(dcs_query(Module:(high ~= true), Evidence, P, [method(mcmc), samples(2000), seed(1), stats(Stats)])),
    within_errors(P, 0.3, Stats).

% The total pins one direction of 150, which no diagonal metric can follow.
test(low_rank_metric) :-
    model([ part(_) ~ gaussian(0, 1),
            (total ~ gaussian(T, 3.0e-5) <- sum(X, ( between(1, 150, K), part(K) ~= X ), T)) ], Module),
    unwarned(dcs_expectation(V, Module:(part(1) ~= V), [total ~= 75], Mean,
                             [method(mcmc), samples(1000), seed(1), stats(Stats)])),
    get_dict(stderr, Stats, Error),
    assertion(( Error < 0.04, abs(Mean - 0.5) < 4 * Error )).

:- end_tests(mcmc_engines).

:- begin_tests(mcmc_calibration).

% With the parameters from the prior and the data from the model, the posterior probability of
% lying below the true value is uniform.
simulated_rank(Module, Cells, Seed, Rank) :-
    findall(y(I) ~= _, between(1, 6, I), Evidence),
    foldl(conjoin, Evidence, spread ~= True, Goal),
    printed(dcs_sample(True-Evidence, Module:Goal, [], [(True-Evidence)-_],
                       [method(lw), samples(1), seed(Seed)]), warning, _),
    printed(dcs_query(Module:(spread ~= S, S < True), Evidence, Rank,
                      [method(mcmc), max_cells(Cells), samples(320), threads(1), seed(Seed)]), warning, _).

conjoin(Goal, Goals, (Goals, Goal)).

% Kolmogorov's statistic, against its 0.1% point.
test(ranks_are_uniform, forall(member(Cells, [1, 1000000]))) :-
    model([ spread ~ lognormal(0, 0.5), wild(_) ~ bernoulli(0.2),
            (level(_) ~ gaussian(3, S*S) <- spread ~= S),
            (y(I) ~ gaussian(L, V) <- G is I mod 3, level(G) ~= L, ( wild(I) ~= true -> V = 4 ; V = 0.5 ))
          ], Module),
    Runs = 40,
    findall(Rank, ( between(1, Runs, Seed), simulated_rank(Module, Cells, Seed, Rank) ), Ranks),
    msort(Ranks, Sorted),
    assertion(length(Sorted, Runs)),
    aggregate_all(max(abs(Rank - (Place - 0.5) / Runs)), nth1(Place, Sorted, Rank), Distance),
    assertion(Distance < 1.95 / sqrt(Runs)).

:- end_tests(mcmc_calibration).

:- begin_tests(mcmc_modes).

test(joint_mode) :-
    regression(Module, Evidence),
    unwarned(dcs_map(Module:[a, b, s], Evidence, Best, [seed(1)])),
    Best = [a ~= A, b ~= B, s ~= S],
    assertion(abs(A - 0.3) < 1.0e-5),
    assertion(abs(B - 0.88) < 1.0e-5),
    assertion(abs(S - sqrt(0.108 / 4)) < 1.0e-5).

% With the weights integrated out, two degrees of freedom are left for the scale.
test(marginal_mode) :-
    regression(Module, Evidence),
    unwarned(dcs_map(Module:[s], Evidence, [s ~= S], [seed(1)])),
    assertion(abs(S - sqrt(0.108 / 2)) < 0.01).

test(mode_with_a_finite_rv) :-
    model([ kind ~ discrete([0.6:wide, 0.4:narrow]),
            (x ~ gamma(3, 2) <- kind ~= wide), (x ~ gaussian(10, 0.25) <- kind ~= narrow) ], Module),
    unwarned(dcs_map(Module:[kind, x], [], Best, [seed(1)])),
    Best = [kind ~= Kind, x ~= X],
    assertion(Kind == narrow),
    assertion(abs(X - 10) < 1.0e-5).

test(finite_rv_with_continuous_ones_integrated_out) :-
    once(known(switch, Clauses, Evidence, _, Exact)),
    assertion(Exact > 0.53),
    model(Clauses, Module),
    unwarned(dcs_map(Module:[effect], Evidence, Best, [seed(1)])),
    assertion(Best == [effect ~= true]).

test(mode_past_a_threshold, forall(between(1, 5, Seed))) :-
    model([ load ~ gaussian(10, 4), (cracked ~ bernoulli(P) <- load ~= L, ( L < 2 -> P = 0.9 ; P = 1.0e-5 )) ], Module),
    unwarned(dcs_map(Module:[load], [cracked ~= true], [load ~= Mode], [seed(Seed)])),
    assertion(abs(Mode - 2) < 0.01).

% The weights are even, since no sample comes near the readings. All but 1e-7 of the mass is there.
test(weighting_misses_a_mode, forall(member(Method, [auto, cslw, lw]))) :-
    model([ x ~ gaussian(0, 1), v ~ uniform(1, 2), (y(_) ~ student(1, X, V * 1.0e-12) <- x ~= X, v ~= V) ], Module),
    Goal = dcs_expectation(V, Module:(x ~= V), [y(1) ~= 8, y(2) ~= 8, y(3) ~= 8], Mean, [method(Method), seed(1)]),
    (   Method == auto
    ->  unwarned(Goal),
        assertion(abs(Mean - 8) < 0.001)
    ;   warned(Goal, ["hardly a sample came near"])
    ).

% The mode at -30 has a share of 1 / (1 + exp(7.5)), and most of the variance.
test(a_light_mode_decides_the_spread, forall(between(1, 3, Seed))) :-
    model([ x ~ gaussian(12.5, 100), (y ~ gaussian(M, 1) <- x ~= X, M is X * X) ], Module),
    unwarned(dcs_summary(V, Module:(x ~= V), [y ~= 900], Summary, [method(mcmc), seed(Seed)])),
    Share is 1 / (1 + exp(7.5)),
    get_dict(sd, Summary, Deviation),
    assertion(abs(Deviation / (60 * sqrt(Share * (1 - Share))) - 1) < 0.2).

drift(Module, Shift, Evidence) :-
    model([ worn ~ bernoulli(0.7), (drift ~ gaussian(0, 4) <- worn ~= true), noise ~ gamma(20, 0.05),
            (offset ~ val(0) <- worn ~= false), (offset ~ gaussian(0, 4) <- worn ~= true),
            (a(_) ~ gaussian(M, 1) <- ( drift ~= D -> M = D ; M = 0 )),
            (b(_) ~ gaussian(M, 1) <- offset ~= M),
            (c(_) ~ gaussian(M, V) <- offset ~= M, noise ~= V) ], Module),
    Evidence = [a-[a(1) ~= Shift, a(2) ~= Shift], b-[b(1) ~= Shift, b(2) ~= Shift], c-[c(1) ~= Shift, c(2) ~= Shift]].

% Two readings of 4.5 leave the drift at 4, and favour it 3 million to 1. Two of 0 are against it 3 to 1.
test(densities_of_different_dimensions,
     forall(member(RVs-Readings-Shift-Expected,
                   [ [worn, drift]-a-4.5-[drift ~= 4, worn ~= true], [worn, drift]-a-0-[worn ~= false],
                     [drift]-a-4.5-[drift ~= 4], [drift]-a-0-[],
                     [worn, offset]-b-4.5-[offset ~= 4, worn ~= true], [worn, offset]-b-0-[offset ~= 0, worn ~= false],
                     [offset]-b-4.5-[offset ~= 4], [offset]-b-1.5-[offset ~= 0],
                     [worn, offset]-c-0-[offset ~= 0, worn ~= false] ]))) :-
    drift(Module, Shift, All),
    memberchk(Readings-Evidence, All),
    unwarned(dcs_map(Module:RVs, Evidence, Best, [seed(1)])),
    msort(Best, Sorted),
    assertion(maplist(same_outcome, Sorted, Expected)).

same_outcome(RV ~= Value, RV ~= Expected) :-
    ( number(Value) -> abs(Value - Expected) < 1.0e-4 ; Value == Expected ).

% The variance is within a quarter of 1, so it hardly moves the mode from 4.
test(a_chosen_context_with_an_rv_integrated_out) :-
    drift(Module, 4.5, All),
    memberchk(c-Evidence, All),
    unwarned(dcs_map(Module:[worn, offset], Evidence, Best, [seed(1)])),
    msort(Best, [offset ~= Offset, Worn]),
    assertion(Worn == (worn ~= true)),
    assertion(abs(Offset - 4) < 0.1).

test(only_a_point_mass_explains_its_value) :-
    model([ off ~ bernoulli(1.0e-5), load ~ gamma(3, 1),
            (meter ~ val(2.0) <- off ~= true), (meter ~ gaussian(L, 0.01) <- off ~= false, load ~= L) ], Module),
    unwarned(dcs_map(Module:[off, load], [meter ~= 2.0], Best, [seed(1)])),
    msort(Best, Sorted),
    assertion(maplist(same_outcome, Sorted, [load ~= 2, off ~= true])).

test(mode_with_a_count) :-
    model([n ~ binomial(4, 0.6), (x ~ gaussian(N, 4 ** N) <- n ~= N)], Module),
    unwarned(dcs_map(Module:[n, x], [], Best, [seed(1)])),
    msort(Best, Sorted),
    assertion(maplist(same_outcome, Sorted, [n ~= 2, x ~= 2])).

% The density of f(G) is that of G over |f'(G)|, which is again a gamma's in G.
test(mode_of_a_computed_value,
     forall(member(G-Function-Mode, [ G-(7 - G / 2)-5, G-(G * G)-9, G-sqrt(G)-sqrt(4.5), G-(1 / G)-(1 / 6),
                                      G-log(G)-log(5), G-exp(G)-exp(2), G-(2 ** (G / log(2)))-exp(2) ]))) :-
    model([g ~ gamma(5, 1), (v ~ val(V) <- g ~= G, V is Function)], Module),
    unwarned(dcs_map(Module:[v], [], [v ~= Found], [seed(1)])),
    assertion(abs(Found - Mode) < 1.0e-4).

test(refused_modes,
     forall(member(Body-Words, [ (x ~= X, V is X * X)-"no density", (x ~= X, z ~= Z, V is X + Z)-"integrated out",
                                 (x ~= X, same(X, V))-"Prolog goal", (x ~= X, n ~= N, V is X + N)-"all values of n" ]))) :-
    model([ x ~ gaussian(1, 1), z ~ gaussian(0, 1), n ~ poisson(3), (same(A, B) :- term_hash(A, _), B = A),
            (v ~ gaussian(V, 1) <- Body), (w ~ val(V) <- Body) ], Module),
    ( memberchk(Words, ["no density", "integrated out"]) -> RVs = [w] ; RVs = [v, x] ),
    raised(dcs_map(Module:RVs, [], _, [method(mcmc), seed(1)]), unsupported(_), Text),
    mentions(Text, [Words]).

test(too_many_finite_outcomes) :-
    model([ centre ~ gaussian(0, 1), (high(I) ~ bernoulli(P) <- between(1, 9, I), centre ~= C, logistic([C], [1, 2], P)) ],
          Module),
    warned(dcs_map(Module:[centre, high(_)], [], _, [seed(1)]), ["more probable one may exist"]).

test(a_tie_is_doubted) :-
    model([x ~ gaussian(0, 1), (y ~ gaussian(X, 1) <- x ~= X), side ~ uniform([left, right]),
           (z ~ gaussian(X, 1) <- x ~= X, side ~= S, atom(S))], Module),
    warned(dcs_map(Module:[side], [y ~= 1, z ~= 1], _, [method(mcmc), seed(1)]), ["too close"]).

test(unbounded_density) :-
    model([x ~ gamma(0.5, 1)], Module),
    warned(dcs_map(Module:[x], [], _, [seed(1)]), ["no mode"]).

:- end_tests(mcmc_modes).

:- begin_tests(mcmc_control).

test(threads_do_not_change_the_answer, forall(member(Name, [two_modes, funnel_likelihood]))) :-
    once(known(Name, Clauses, Evidence, Question, _)),
    model(Clauses, Module),
    asked(Question, Module, Evidence, [method(mcmc), seed(2), threads(1)], One),
    asked(Question, Module, Evidence, [method(mcmc), seed(2), threads(3)], Three),
    assertion(One == Three).

test(exactly_so_many_samples, forall(member(Name, [coin, coin_blind]))) :-
    once(known(Name, Clauses, Evidence, _, _)),
    model(Clauses, Module),
    printed(dcs_sample(B, Module:(bias ~= B), Evidence, Samples, [method(mcmc), samples(1003), seed(1)]),
            warning, _),
    assertion(length(Samples, 1003)).

test(precision) :-
    once(known(coin, Clauses, Evidence, Question, Exact)),
    model(Clauses, Module),
    asked(Question, Module, Evidence, [method(mcmc), precision(0.0001), seed(1), stats(Stats)], Mean),
    get_dict(stderr, Stats, Error),
    assertion(( Error =< 0.0001, Error > 0.00004 )),
    within_errors(Mean, Exact, Stats).

test(max_time_ends_a_long_run) :-
    once(known(coin, Clauses, Evidence, Question, Exact)),
    model(Clauses, Module),
    catch(( printed(asked(Question, Module, Evidence, [method(mcmc), precision(1.0e-9), max_time(0.3), seed(1)], Mean),
                    warning, _),
            assertion(abs(Mean - Exact) < 0.02)
          ),
          error(dcs_error(limit(max_time(_))), _), true).

test(max_time_is_shared_among_contexts) :-
    once(known(switch, Clauses, Evidence, Question, Exact)),
    model(Clauses, Module),
    printed(asked(Question, Module, Evidence, [method(mcmc), precision(1.0e-9), max_time(1), seed(1)], P),
            warning, _),
    assertion(abs(P - Exact) < 0.02).

test(undefined_arithmetic_is_doubted, forall(member(Method, [mcmc, quadrature]))) :-
    model([ x ~ gaussian(0, 1), (y ~ gaussian(M, 1) <- x ~= X, ( log(X) > 0 -> M = 1 ; M = 0 )),
            (z ~ gaussian(M, 1) <- x ~= X, ( X > 0, log(X) > 0 -> M = 1 ; M = 0 )) ], Module),
    warned(dcs_query(Module:(x ~= A, A > 0), [y ~= 1], _, [method(Method), seed(1)]), ["undefined"]),
    unwarned(dcs_query(Module:(x ~= A, A > 0), [z ~= 0.5], P, [method(Method), seed(1), stats(Stats)])),
    within_errors(P, 0.5, Stats).

% One pass would make 800,000 calls, and annealing takes hundreds.
test(a_hopeless_run_is_given_up) :-
    model([ x ~ gaussian(0, 1), (y(I) ~ gaussian(M, 1) <- x ~= X, shifted(X, I, M)),
            (shifted(X, I, M) :- term_hash(X, _), M is X + I) ], Module),
    findall(y(I) ~= I, between(1, 3000, I), Evidence),
    raised(dcs_likelihood(Module:Evidence, _, [method(mcmc), seed(1)]), unsupported(_), Text),
    mentions(Text, ["time allowed"]).

test(a_short_run_is_doubted) :-
    regression(Module, Evidence),
    warned(dcs_expectation(B, Module:(b ~= B), Evidence, _, [method(mcmc), samples(80), seed(1)]),
           ["The chains"]).

test(chains_that_never_move_are_doubted) :-
    model([x ~ gaussian(1, 1.0e-60), (y ~ gaussian(X, 1) <- x ~= X)], Module),
    warned(dcs_expectation(V, Module:(x ~= V), [y ~= 2], _, [method(mcmc), seed(1)]), ["never moved for x"]).

test(bad_parameter) :-
    model([v ~ gaussian(1, 1), (y ~ gaussian(0, V) <- v ~= V)], Module),
    raised(dcs_expectation(X, Module:(v ~= X), [y ~= 1], _, [method(mcmc), seed(1)]), Kind, _),
    assertion(Kind = bad_parameter(y, _)).

test(nothing_fits) :-
    model([x ~ uniform(0, 1), (y ~ uniform(0, X) <- x ~= X)], Module),
    raised(dcs_expectation(V, Module:(x ~= V), [y ~= 2], _, [method(mcmc), seed(1)]), Kind, _),
    assertion(Kind == zero_weight([y ~= 2])).

:- end_tests(mcmc_control).
