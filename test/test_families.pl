:- module(test_families, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module('../prolog/dcsharp/base/numerics').
:- use_module('../prolog/dcsharp/language/family').
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(terms)).

/** <module> Every family's sampler against its density, and its density against a formula

Each runs with constant parameters, and with parameters computed in every
sample, which take another way through the engine.
*/

one ~ val(One) <- unit ~= U, One is ceiling(U).
unit ~ uniform(0.25, 0.75).
tiny ~ gamma(0.001, 1).

:- meta_predicate with_distribution(+, +, 0).

% Goal runs while x has the distribution Dist.
with_distribution(Parameters, Dist, Goal) :-
    (   Parameters == constant
    ->  Clause = (x ~ Dist)
    ;   mapsubterms(times(One), Dist, Computed),
        Clause = (x ~ Computed <- one ~= One)
    ),
    setup_call_cleanup(dcs_assert(Clause), once(Goal), once(dcs_retract(Clause))).

times(One, Number, Number * One) :-
    number(Number).

parameters(constant).
parameters(computed).

% The verdict cannot know that all samples have the same parameters, and doubts a far value.
log_density(X, Samples, Log) :-
    setup_call_cleanup(asserta(user:thread_message_hook(_, warning, _), Hook),
                       dcs_likelihood([x ~= X], Log, [samples(Samples), seed(1), method(cslw)]),
                       erase(Hook)).

% Many lanes are weighed a column at a time, and few one by one.
lanes(constant, 1).
lanes(computed, 10).
lanes(computed, 200).

density(X, Density) :-
    (   nb_current(family, family(Family))
    ->  At is float(X),
        family_answer(Family, density(At), [Log|_])
    ;   log_density(X, 200, Log)
    ),
    Density is exp(Log).

		 /*******************************
		 *           SAMPLERS           *
		 *******************************/

% The settings straddle the points at which samplers commonly change their method.
settings(labels, [ val(a), bernoulli(0), bernoulli(1), bernoulli(0.3), bernoulli(0.999),
                   discrete([0.2:a, 0.5:b, 0.3:a]), discrete([0.001:a, 0:b, 0.998:c]),
                   uniform([a]), uniform([a, b, a, c, d, e, f]) ]).
settings(counts, [ poisson(0), poisson(0.01), poisson(3), poisson(9.9), poisson(40),
                   poisson(1.0e9), binomial(0, 0.5), binomial(7, 0), binomial(7, 1),
                   binomial(1, 0.3), binomial(20, 0.9), binomial(100, 0.4),
                   binomial(2000000000, 0.3), binomial(1000000000, 2.0e-9),
                   binomial(1000000, 0.999999),
                   geometric(1), geometric(0.9), geometric(0.2), geometric(1.0e-11),
                   geometric(1.0e-30), poisson(2.0e9), poisson(1.0e22), binomial(1.0e15, 0.7),
                   binomial(1.0e15, 3.0e-9), binomial(1.0e30, 2.0e-30), negative_binomial(3, 1),
                   negative_binomial(0.5, 0.1), negative_binomial(40, 0.6),
                   truncated(poisson(3), 1, inf), truncated(poisson(3), 400, 500.5),
                   truncated(binomial(100, 0.5), -inf, 20), truncated(geometric(0.2), 4, 4) ]).
settings(line,   [ uniform(-1, 3), uniform(1.0e9, 1000000001.0), uniform(-1.0e-200, 1.0e-200),
                   gaussian(0, 1), gaussian(-700, 900), gaussian(1, 1.0e-18),
                   gaussian(1.0e102, 1.0e200), student(0.5, 0, 1), student(1, 2, 9),
                   student(2, 0, 1), student(5, -3, 0.25), student(1.0e12, 0, 4),
                   cauchy(1, 3), laplace(0, 0.1), truncated(gaussian(0, 1), -1, 2),
                   truncated(gaussian(0, 1), 100, inf), truncated(student(3, 0, 1), -inf, -50),
                   truncated(truncated(cauchy(0, 1), 5, inf), 0, 6), truncated(uniform(0, 9), 8, 20) ]).
settings(ray,    [ lognormal(0, 1), lognormal(-50, 100), lognormal(3, 1.0e-6),
                   exponential(2), exponential(1.0e-100), exponential(1.0e100),
                   gamma(0.02, 1), gamma(0.5, 3), gamma(1, 2), gamma(7.5, 0.1), gamma(1.0e10, 2),
                   gamma(1.0e20, 1), weibull(0.5, 2), weibull(3, 0.1), truncated(gamma(2, 1), 900, inf),
                   truncated(lognormal(0, 1), -1, 0.01) ]).
settings(unit,   [ beta(0.2, 0.2), beta(1, 1), beta(0.5, 4), beta(2, 5), beta(0.05, 1),
                   beta(1.0e8, 3.0e8), beta(2, 1.0e9), beta(1.0e14, 1.0e14),
                   truncated(beta(2, 50), 0.5, 1) ]).

sampled(Support, Dist, Parameters) :-
    settings(Support, Dists),
    member(Dist, Dists),
    parameters(Parameters).

draws(10000).

% Misfits are the bins whose share of the draws is over five standard errors from their mass.
misfits(Support, Misfits) :-
    draws(Count),
    dcs_sample(X, x ~= X, [], Weighted, [samples(Count), seed(1), method(cslw)]),
    pairs_keys(Weighted, Unsorted),
    msort(Unsorted, Draws),
    length(Draws, Count),
    maplist(in_support(Support), Draws),
    bins(Support, Draws, Bins),
    foldl(accumulate, Bins, Cumulative, bin(_, 0, 0), _),
    append(Bins, Cumulative, All),
    exclude(fits(Count), All, Misfits).

in_support(labels, X) :- atom(X).
in_support(counts, X) :- integer(X), X >= 0.
in_support(line, X) :- float(X).
in_support(ray, X) :- float(X), X > 0.
in_support(unit, X) :- float(X), X > 0, X < 1.

accumulate(bin(Where, Hits, Mass), Sum, bin(_, Hits0, Mass0), Sum) :-
    AllHits is Hits0 + Hits,
    AllMass is Mass0 + Mass,
    Sum = bin(up_to(Where), AllHits, AllMass).

fits(Count, bin(_, Hits, Mass)) :-
    abs(Hits - Count * Mass) =< 5 * (sqrt(Count * abs(Mass * (1 - Mass))) + 1).

bins(labels, Draws, Bins) =>
    clumped(Draws, Counts),
    findall(bin(X, Hits, Mass), ( member(X-Hits, Counts), density(X, Mass) ), Bins).
bins(Support, Draws, Bins) =>
    edges(Support, Draws, Edges),
    Edges = [Lowest|_],
    count_up_to(Lowest, Draws, _, Above),
    intervals(Edges, Support, Above, Bins).

edges(Support, Draws, Edges) :-
    Sorted =.. [draws|Draws],
    functor(Sorted, _, Count),
    findall(Edge,
            ( member(Share, [0.002, 0.02, 0.1, 0.25, 0.4, 0.5, 0.6, 0.75, 0.9, 0.98, 0.998]),
              Rank is round(Share * Count),
              arg(Rank, Sorted, Edge)
            ),
            Quantiles),
    (   Support == counts
    ->  Quantiles = [First|_],
        Below is First - 1,
        sort([Below|Quantiles], Edges)
    ;   Edges = Quantiles
    ).

intervals([_], _, _, Bins) => Bins = [].
intervals([Low, High|Edges], Support, Draws, Bins) =>
    count_up_to(High, Draws, Hits, Above),
    mass(Support, Low, High, Mass),
    Bins = [bin(Low-High, Hits, Mass)|Rest],
    intervals([High|Edges], Support, Above, Rest).

count_up_to(Edge, Draws, Count, Above) :-
    count_up_to(Draws, Edge, 0, Count, Above).

count_up_to([X|Xs], Edge, Count0, Count, Above), X =< Edge =>
    Count1 is Count0 + 1,
    count_up_to(Xs, Edge, Count1, Count, Above).
count_up_to(Xs, _, Count0, Count, Above) =>
    Count = Count0,
    Above = Xs.

% The mass of (Low, High], by a sum or by three-point Gauss-Legendre quadrature.
mass(counts, Low, High, Mass), High - Low < 50 =>
    From is Low + 1,
    aggregate_all(sum(P), ( between(From, High, K), density(K, P) ), Mass).
mass(Support, Low, High, Mass) =>
    stretched(Support, Low, From),
    stretched(Support, High, To),
    aggregate_all(sum(Ninths / 9 * Density * Slope * (To - From) / 2),
                  ( member(Node-Ninths, [-sqrt(0.6)-5, 0-8, sqrt(0.6)-5]),
                    T is (From + To) / 2 + Node * (To - From) / 2,
                    unstretched(Support, T, X, Slope),
                    density(X, Density)
                  ),
                  Mass).

% A change of variable that flattens poles and heavy tails.
stretched(counts, X, T) :- T is X + 0.5.
stretched(line, X, T) :- T is asinh(X).
stretched(ray, X, T) :- T is log(X).
stretched(unit, X, T) :- T is log(X / (1 - X)).

unstretched(counts, T, X, 1) :- X is round(T).
unstretched(line, T, X, cosh(T)) :- X is sinh(T).
unstretched(ray, T, X, X) :- X is exp(T).
unstretched(unit, T, X, X * (1 - X)) :- X is 1 / (1 + exp(-T)).

		 /*******************************
		 *           DENSITIES          *
		 *******************************/

% formula(Dist, X, LogDensity)
formula(val(a), a, 0).
formula(bernoulli(0.3), false, log(0.7)).
formula(bernoulli(1.0e-300), true, -300 * log(10)).
formula(discrete([0.2:a, 0.5:b, 0.3:a]), a, log(0.5)).
formula(discrete([0.333:a, 0.333:b, 0.333:c]), b, log(1 / 3)).
formula(uniform([a, b, a]), a, log(2 / 3)).
formula(uniform(-1, 3), 0, log(1 / 4)).
formula(gaussian(1, 4), 2.0, -1 / 8 - log(8 * pi) / 2).
formula(gaussian(0, 1), 1000, -500000 - log(2 * pi) / 2).
formula(lognormal(1, 4), 2, -((log(2) - 1)**2) / 8 - log(8 * pi) / 2 - log(2)).
formula(student(1, 2, 9), 5, -log(6 * pi)).
formula(student(2, 0, 1), 1, -1.5 * log(3)).
formula(student(1, 0, 1), 1.0e200, -log(pi) - 400 * log(10)).
formula(student(1.0e15, 0, 1), 1, -1 / 2 - log(2 * pi) / 2).
formula(exponential(2), 0, log(2)).
formula(exponential(2), 1000, log(2) - 2000).
formula(gamma(3, 2), 4, log(16 / 16) - 2).
formula(gamma(1, 2), 0, log(1 / 2)).
formula(gamma(0.5, 1), 4, -4 - log(4 * pi) / 2).
formula(gamma(1.0e10, 1), 1.0e10, -log(2 * pi * 1.0e10) / 2).
formula(beta(2, 3), 0.25, log(12 * 0.25 * 0.75**2)).
formula(beta(0.5, 0.5), 0.1, -log(pi * 0.3)).
formula(beta(1, 3), 0, log(3)).
formula(beta(3, 1), 1, log(3)).
formula(beta(1.0e10, 1.0e10), 0.5, log(2 * sqrt(1.0e10 / pi))).
formula(poisson(0), 0, 0).
formula(poisson(3), 2, log(4.5) - 3).
formula(poisson(3), 2.0, log(4.5) - 3).
formula(poisson(1), 1000, -1 - lgamma(1001)).
formula(poisson(1.0e9), 1000000000, -log(2 * pi * 1.0e9) / 2).
formula(binomial(5, 0.2), 2, log(10 * 0.2**2 * 0.8**3)).
formula(binomial(5, 0), 0, 0).
formula(binomial(5, 1), 5, 0).
formula(binomial(5000, 0.5), 0, -5000 * log(2)).
formula(binomial(2000000000, 0.5), 1000000000, -log(pi * 1.0e9) / 2).
formula(geometric(1), 1, 0).
formula(geometric(0.2), 3, log(0.8**2 * 0.2)).
formula(geometric(1.0e-12), 1000000000001, log(1.0e-12) - 1).
formula(poisson(1.0e22), 10000000000000000000000, -log(2 * pi * 1.0e22) / 2).
formula(binomial(1.0e30, 2.0e-30), 3, log(8 / 6) - 2).
formula(binomial(9, 0.8), 9, 9 * log(0.8)).
formula(student(3, 1, 4), 3, log(9 / (16 * pi * sqrt(3)))).
formula(cauchy(2, 3), 5, -log(6 * pi)).
formula(laplace(1, 2), -3, -2 - log(4)).
formula(weibull(2, 3), 6, log(4 / 3) - 4).
formula(weibull(1, 3), 0, -log(3)).
formula(negative_binomial(3, 0.4), 2, log(6 * 0.4**3 * 0.6**2)).
formula(truncated(gaussian(0, 1), 0, inf), 1, -1 / 2 - log(pi / 2) / 2).
formula(truncated(exponential(2), 1000, inf), 1001, log(2) - 2).
formula(truncated(poisson(2), 1, 3), 3, log(1 / 4)).

outside(truncated(gaussian(0, 1), 0, inf), -0.1).
outside(truncated(poisson(2), 1, 3), 0).
outside(bernoulli(0), true).
outside(uniform(0, 1), 1.5).
outside(lognormal(0, 1), 0).
outside(exponential(1), -0.1).
outside(gamma(2, 1), 0).
outside(gamma(2, 1), -1).
outside(beta(2, 2), 1).
outside(beta(2, 2), 1.1).
outside(poisson(0), 1).
outside(poisson(3), -1).
outside(poisson(3), 1.5).
outside(binomial(5, 0.5), 6).
outside(binomial(5, 1), 4).
outside(geometric(0.5), 0).
outside(geometric(1), 2).

invalid(Dist) :-
    member(Dist, [ bernoulli(-0.1), bernoulli(1.1), discrete([0.5:a, 0.4:b]),
                   discrete([1.5:a, -0.5:b]), uniform(1, 1), uniform(2, 1), gaussian(0, 0),
                   gaussian(0, -1), lognormal(0, 0), student(0, 0, 1), student(1, 0, 0),
                   exponential(0), gamma(0, 1), gamma(1, 0), beta(0, 1), beta(1, -1), poisson(-1),
                   binomial(-1, 0.5), binomial(2.5, 0.5), binomial(2, 1.5), geometric(0),
                   geometric(1.5), cauchy(0, 0), laplace(0, -1), weibull(0, 1), negative_binomial(0, 0.5),
                   negative_binomial(1, 0), truncated(gaussian(0, 1), 1, 1),
                   truncated(gaussian(0, -1), 0, 1), truncated(gaussian(0, 1), nan, 1),
                   truncated(gamma(1, 1), -2, 0), truncated(poisson(1), 1.2, 1.8),
                   truncated(poisson(0), 1, inf), gaussian(inf, 1) ]).

% Most draws of these are beyond the doubles.
extreme(ray, gamma(1.0e-5, 1)).
extreme(ray, lognormal(0, 1.0e8)).
extreme(ray, weibull(0.001, 1)).
extreme(ray, exponential(1.0e-320)).
extreme(ray, truncated(gamma(1.0e-5, 1), 0, 1)).
extreme(unit, beta(0.001, 0.001)).
extreme(unit, beta(1.0e-320, 1.0e-320)).
extreme(unit, beta(1.0e300, 1)).
extreme(line, student(1.0e-5, 0, 1)).
extreme(line, uniform(-1.0e308, 1.0e308)).
extreme(counts, geometric(1.0e-320)).
extreme(counts, poisson(1.0e308)).
extreme(counts, negative_binomial(1.0e300, 1.0e-300)).

% Either error says that the value cannot occur.
refused(X) :-
    catch(( log_density(X, 200, _), fail ), error(dcs_error(Kind), _), true),
    memberchk(Kind, [zero_weight(_), unknown_value(x, _)]).

:- begin_tests(families).

test(sampler_follows_density, [forall(sampled(Support, Dist, Parameters)), Misfits == []]) :-
    constant_form(Dist, true-false, Form),
    b_setval(family, Form),
    with_distribution(Parameters, Dist, misfits(Support, Misfits)).

test(extreme_draws_stay_inside, forall(extreme(Support, Dist))) :-
    with_distribution(constant, Dist, dcs_sample(X, x ~= X, [], Draws, [samples(200), seed(1)])),
    forall(member(X-_, Draws), assertion(( in_support(Support, X), abs(X) < inf ))).

test(parameter_that_underflows,
     [ forall(member(S-Variance, [S-S * S, S-0.5 * S ** 2, S-abs(S) * S / 4, S-exp(-1 / S)])),
       true(abs(P - 0.5) < 4 * 0.5 / sqrt(2000))
     ]) :-
    Clause = (x ~ gaussian(0, Variance) <- tiny ~= S),
    setup_call_cleanup(dcs_assert(Clause),
                       dcs_query((x ~= X, X > 0), [], P, [samples(2000), seed(1), method(cslw)]),
                       once(dcs_retract(Clause))).

test(room_for_arithmetic, true(abs(P - 0.5) < 4 * 0.5 / sqrt(2000))) :-
    with_distribution(constant, student(0.001, 0, 1),
                      dcs_query((x ~= X, tiny ~= S, 1000 * X > 0 * (1000 / S)), [], P,
                                [samples(2000), seed(1), method(cslw)])).

test(no_last_digit, error(type_error(integer, _))) :-
    with_distribution(constant, poisson(1.0e20), dcs_query((x ~= N, N mod 2 =:= 0), _)).

test(density_follows_formula,
     [ forall(( formula(Dist, X, Formula), lanes(Parameters, Samples) )),
       true(abs(Log - Formula) < 1.0e-5)
     ]) :-
    with_distribution(Parameters, Dist, log_density(X, Samples, Log)).

% A formula serves a column for these, where only the last parameter is sampled.
test(density_under_a_constant_shape,
     [ forall(member(Dist-X-Formula,
                     [ gamma(3, 2 * One)-5.0-(2 * log(5) - 2.5 - log(16)),
                       negative_binomial(3, 0.4 * One)-2-log(6 * 0.4**3 * 0.6**2),
                       binomial(5, 0.2 * One)-2-log(10 * 0.2**2 * 0.8**3),
                       student(3, One, 4 * One)-3-log(9 / (16 * pi * sqrt(3))) ])),
       true(abs(Log - Formula) < 1.0e-9)
     ]) :-
    term_variables(Dist, [One]),
    Clause = (x ~ Dist <- one ~= One),
    setup_call_cleanup(dcs_assert(Clause), log_density(X, 200, Log), once(dcs_retract(Clause))).

% Whichever parameters are sampled, and also where a formula would lose its digits.
test(a_column_agrees_with_the_family,
     [ forall(( member(Dist-X,
                       [ gaussian(1, 2)-0.5, gaussian(1.0e9, 1.0e-9)-1.0e9, lognormal(1, 2)-0.5,
                         uniform(0, 4)-1.0, student(3, 1, 2)-7.0, student(1.0e12, 1, 2)-2.0,
                         cauchy(1, 2)-9.0, cauchy(0, 2.0e154)-1.0e154, laplace(1, 2)-0.5,
                         exponential(2)-0.0, weibull(1.5, 2)-3.0, weibull(1, 2)-0.0,
                         gamma(3, 2)-5.0, gamma(1, 2)-0.0, gamma(9.0e6, 2)-1.8e7, beta(2, 3)-0.25,
                         poisson(3)-0, poisson(0)-0, poisson(9.0e6)-9000000, binomial(5, 0.2)-5,
                         binomial(5, 1)-5, geometric(0.2)-1, negative_binomial(2.5, 0.4)-3 ]),
                Dist =.. [Name|Fixed],
                maplist(perhaps_sampled(One), Fixed, Parameters),
                Written =.. [Name|Parameters]
              )),
       true(abs(Log - Exact) < 1.0e-9)
     ]) :-
    At is float(X),
    family_answer(Dist, density(At), [Exact|_]),
    Clause = (x ~ Written <- one ~= One),
    setup_call_cleanup(dcs_assert(Clause), log_density(X, 200, Log), once(dcs_retract(Clause))).

perhaps_sampled(_, Parameter, Parameter).
perhaps_sampled(One, Parameter, Parameter * One).

test(no_density_outside_support, forall(( outside(Dist, X), parameters(Parameters) ))) :-
    with_distribution(Parameters, Dist, refused(X)).

test(invalid_parameter,
     [ forall(( invalid(Dist), parameters(Parameters) )),
       error(dcs_error(bad_parameter(x, _)))
     ]) :-
    with_distribution(Parameters, Dist, dcs_sample(X, x ~= X, [], _, [samples(100)])).

:- end_tests(families).
