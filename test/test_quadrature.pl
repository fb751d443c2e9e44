:- module(test_quadrature, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(library(aggregate)).
:- use_module(library(lists)).
:- use_module(support/cases).
:- use_module(support/known_posteriors).

/** <module> Quadrature against closed forms, and when `auto` chooses it */

% The posterior of `mean` is Gaussian, with mean 1.0e9 + 4 and variance 0.04.
sharp(Module, [y ~= 1000000005]) :-
    model([ mean ~ gaussian(1.0e9, 0.2), (y ~ gaussian(M, 0.05) <- mean ~= M),
            (next ~ gaussian(M, 0.05) <- mean ~= M) ], Module).

vague(Module, [y ~= 3]) :-
    model([ mean ~ gaussian(0, 1.0e4), (y ~ gaussian(M, 1) <- mean ~= M),
            (wild ~ cauchy(M, 1) <- mean ~= M), (win ~ bernoulli(2.0e-6) <- mean ~= M, M > -9) ], Module).

refused(Goal, Words) :-
    raised(Goal, unsupported(_), Text),
    mentions(Text, [Words]).

:- begin_tests(quadrature).

test(known, forall(member(Name, [coin, coin_likelihood, overflow, two_modes, switch, labels, wall,
                                 thresholds]))) :-
    once(known(Name, Clauses, Evidence, Question, Exact)),
    model(Clauses, Module),
    printed(asked(Question, Module, Evidence,
                  [method(quadrature), precision(0.002), seed(1), stats(Stats)], Answer),
            warning, []),
    get_dict(stderr, Stats, Error),
    assertion(Error =< 0.002),
    assertion(abs(Answer - Exact) =< 4 * Error).

test(errors_cover) :-
    once(known(switch, Clauses, Evidence, Question, Exact)),
    model(Clauses, Module),
    aggregate_all(count,
                  (   between(1, 100, Seed),
                      asked(Question, Module, Evidence, [method(quadrature), seed(Seed), stats(Stats)], P),
                      get_dict(stderr, Stats, Error),
                      abs(P - Exact) =< Error
                  ),
                  Within),
    assertion(between(54, 86, Within)).         % 68, within 3 or 4 standard deviations

test(a_summary_far_from_zero) :-
    sharp(Module, Evidence),
    dcs_summary(X, Module:(mean ~= X), Evidence, Summary, [method(quadrature), seed(1)]),
    _{mean:Mean, sd:Deviation, q95:High} :< Summary,
    assertion(abs(Mean - 1000000004) < 0.001),
    assertion(abs(Deviation - 0.2) < 0.001),
    assertion(abs(High - 1000000004.329) < 0.005).

test(what_lies_below_is_drawn) :-
    sharp(Module, Evidence),
    dcs_query(Module:(next ~= X, X > 1000000004.3), Evidence, P, [method(quadrature), seed(1), stats(Stats)]),
    within_errors(P, erfc(1 / sqrt(2)) / 2, Stats).

% Three RVs with a flat prior, of which the evidence gives each sum of two.
test(three_dimensions) :-
    model([ x(_) ~ gaussian(0, 1.0e8), (y(I, J) ~ gaussian(A + B, 1) <- x(I) ~= A, x(J) ~= B) ], Module),
    dcs_query(Module:(x(1) ~= X, X > 1), [y(1, 2) ~= 3, y(1, 3) ~= 4, y(2, 3) ~= 6], P,
              [method(quadrature), seed(1), stats(Stats)]),
    within_errors(P, erfc(0.5 / sqrt(1.5)) / 2, Stats).

test(the_likelihood_sums_over_contexts) :-
    model([ wide ~ bernoulli(0.25), (x ~ gaussian(0, 99) <- wide ~= true), (x ~ gaussian(0, 3) <- wide ~= false),
            (y ~ gaussian(X, 1) <- x ~= X) ], Module),
    dcs_likelihood(Module:[y ~= 4], Log, [method(quadrature), seed(1), stats(Stats)]),
    within_errors(Log, log((0.025 * exp(-0.08) + 0.375 * exp(-2)) / sqrt(2 * pi)), Stats).

test(refusals) :-
    vague(Module, Evidence),
    Options = [method(quadrature), seed(1)],
    refused(dcs_query(Module:(mean ~= X, X > 0), Evidence, _, [samples(10)|Options]), "draws no samples"),
    refused(dcs_sample(X, Module:(mean ~= X), Evidence, _, Options), "draws no samples"),
    refused(dcs_map(Module:[mean], Evidence, _, Options), "no most probable world"),
    refused(dcs_expectation(X, Module:(wild ~= X), Evidence, _, Options), "extreme values"),
    once(known(funnel, Clauses, Data, Question, _)),
    model(Clauses, Large),
    refused(asked(Question, Large, Data, Options, _), "at most 3 continuous").

test(max_time_ends_it) :-
    vague(Module, Evidence),
    catch(( dcs_query(Module:(mean ~= X, X > 3), Evidence, P,
                      [method(quadrature), precision(1.0e-12), max_time(0.5), seed(1)]),
            assertion(abs(P - 0.5) < 0.01)
          ),
          error(dcs_error(limit(max_time(_))), _), true).

test(auto_takes_it_for_a_precision_under_sharp_evidence) :-
    vague(Module, Evidence),
    dcs_query(Module:(mean ~= X, X > 3), Evidence, P, [precision(0.0002), seed(1), stats(Stats)]),
    _{method:Method, samples:Points} :< Stats,
    assertion(( Method == quadrature, Points < 100000 )),
    within_errors(P, erfc(3 / 10001 / sqrt(2 * 10000 / 10001)) / 2, Stats).

test(auto_keeps_to_weighting_otherwise,
     forall(member(Goal-Evidence-Options,
                   [ (mean ~= X, X > 3)-[y ~= 3]-[],
                     (mean ~= X, X > 3)-[y ~= 3]-[precision(0.02), samples(400000)],
                     (mean ~= X, X > 3)-[(y ~= Y, Y > 0)]-[precision(0.02)],
                     (win ~= true)-[y ~= 3]-[precision(0.02)] ]))) :-
    vague(Module, _),
    dcs_query(Module:Goal, Evidence, _, [seed(1), stats(Stats)|Options]),
    assertion(get_dict(method, Stats, cslw)).

:- end_tests(quadrature).
