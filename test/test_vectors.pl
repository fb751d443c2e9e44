:- module(test_vectors, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(yall)).

/** <module> Distributions over lists of numbers, against closed forms */

shares ~ dirichlet([1, 2, 3, 4, 0.5]).
sparse ~ dirichlet([0.001, 0.002, 0.001]).
three ~ dirichlet([2, 3, 4]).
counts ~ multinomial(10, Ps) <- three ~= Ps.
many ~ dirichlet([2, 3, 1, 5, 4]).
tally ~ multinomial(10, Ps) <- many ~= Ps.
fixed ~ multinomial(6, [0.5, 0, 0.2, 0.3]).
trials ~ poisson(4).
thinned ~ multinomial(N, [0.25, 0.75]) <- trials ~= N.
colour ~ discrete([red, green, blue], Ps) <- three ~= Ps.
plain ~ discrete([a, b], [1/4, 3/4]).
nested ~ dirichlet(As) <- three ~= Ps, maplist([P, A]>>(A is 10 * P), Ps, As).
turned ~ discrete([a, b, c], Qs) <- three ~= Ps, sorted(Ps, Qs).
unknown ~ dirichlet(Qs) <- three ~= Ps, sorted(Ps, Qs).
measured ~ dirichlet(Qs) <- three ~= Ps, length(Qs, 3), sorted(Ps, Qs).

place ~ gaussian([1, 2, 3], [[4, 2, -1], [2, 3, 0], [-1, 0, 2]]).
rho ~ uniform(0.2, 0.6).
pair ~ gaussian([0, 0], [[1, R], [R, 1]]) <- rho ~= R.
side ~ discrete([0.25:left, 0.75:right]).
centre(left) ~ gaussian([-1, 0], [[1, 0], [0, 1]]).
centre(right) ~ val([2, 1]).
spot ~ gaussian(M, [[1, 0], [0, 1]]) <- side ~= S, centre(S) ~= M.
blend ~ gaussian([0, 0], [[1, 0], [0, 1]]).
blend ~ gaussian([4, 4], [[1, 0], [0, 1]]).
ragged ~ dirichlet([1, 1]) <- side ~= left.
ragged ~ dirichlet([1, 1, 1]) <- side ~= right.
maybe ~ dirichlet([2, 2]) <- side ~= left.
either ~ dirichlet([2, 2]) <- side ~= left.
either ~ val(none) <- side ~= right.
pinned ~ dirichlet([2, 2]) <- side ~= left.
pinned ~ val([0.5, 0.5]) <- side ~= right.
chosen ~ uniform([[0, 0], [3, 5]]).
about ~ gaussian(M, C) <- chosen ~= M, identity(C).
usual ~ val(never) <- side ~= left, side ~= right.
:- dcs_default(usual/0, dirichlet([1, 3])).
parts ~ val([X, S]) <- place ~= [X, Y, _], S is X + Y.

identity([[1, 0], [0, 1]]).

sorted(Ps, Qs) :- msort(Ps, Qs).

% mean(Expression, Goal, Evidence, Mean)
mean(P, (shares ~= Ps, nth1(2, Ps, P)), [], 2 / 10.5).
mean(P * Q, (shares ~= [P, _, _, Q, _]), [], 4 / (10.5 * 11.5)).
mean(P, (shares ~= Ps, last(Ps, P)), [], 0.5 / 10.5).
mean(P * P, (sparse ~= [_, _, P]), [], 0.001 * 1.001 / (0.004 * 1.004)).
mean(N, (counts ~= [_, N, _]), [], 10 / 3).
mean(P, (three ~= [P|_]), [counts ~= [5, 0, 5]], 7 / 19).
mean(P, (three ~= [P|_]), [colour ~= red], 3 / 10).
mean(M * N, (fixed ~= [M, 0, _, N]), [], 30 * 0.5 * 0.3).
mean(M * N, (thinned ~= [M, N]), [], 3).
mean(N, trials ~= N, [thinned ~= [2, 3]], 5).
mean(P * P, (nested ~= [P|_]), [], (10 * 6 / 90 + 2 / 9) / 11).
mean(X * Z, (place ~= [X, _, Z]), [], 3 - 1).
mean(Y * Z, (place ~= [_, Y, Z]), [], 6).
mean(Z * Z, (place ~= [_, _, Z]), [], 11).
mean(X * Y, (pair ~= [X, Y]), [], 0.4).
mean(X, (spot ~= [X, _]), [], 1.25).
mean(X * Y, (blend ~= [X, Y]), [], 8).
mean(P, (ragged ~= [P|_]), [], 0.25 / 2 + 0.75 / 3).
mean(Y, (about ~= [_, Y]), [], 2.5).
mean(P, (usual ~= [P, _]), [], 0.25).
mean(M, (side ~= S, nth1(I, [left, right], S), place ~= Ms, nth1(I, Ms, M)), [], 1.75).
mean(Z, (place ~= [_, _, Z]), [parts ~= [3, 4]], 3 - (3 * 2 + 2) / 8).

% chance(Goal, Evidence, P)
chance(colour ~= blue, [], 4 / 9).
chance(plain ~= b, [], 0.75).
chance(fixed ~= [6, 0, 0, 0], [], 1 / 64).
chance(maybe ~= _, [], 0.25).
chance(either ~= [_, _], [], 0.25).
chance(side ~= left, [either ~= none], 0).
chance(side ~= left, [pinned ~= [0.5, 0.5]], 0).
chance(side ~= left, [pinned ~= [0.4, 0.6]], 1).
chance(side ~= left, [spot ~= [0, 0]], L / (L + 0.75 * exp(-2.5))) :- L is 0.25 * exp(-0.25) / 2.
chance((measured ~= Ps, sum_list(Ps, S), abs(S - 1) < 1.0e-12), [], 1).
chance((sparse ~= Ps, min_list(Ps, P), P > 0), [], 1).

% log_density(Observation, Log)
log_density(three ~= [0.2, 0.3, 0.5], log(40320 / 12 * 0.2 * 0.09 * 0.125)).
log_density(three ~= [1.0e-30, 1.0e-30, 1.0], log(40320 / 12) - 90 * log(10)).
log_density(shares ~= [0.1, 0.2, 0.3, 0.15, 0.25],
            lgamma(10.5) - log(12) - lgamma(0.5) + log(0.2 * 0.09 * 0.15**3 / 0.5)).
log_density(fixed ~= [3, 0, 1, 2], log(60 * 0.125 * 0.2 * 0.09)).
log_density(fixed ~= [0, 0, 0, 6.0], 6 * log(0.3)).
log_density(place ~= [2, 2, 3], -(3 * log(2 * pi) + log(13) + 6 / 13) / 2).
log_density(blend ~= [1, 1], log((exp(-1) + exp(-9)) / (4 * pi))).
log_density(ragged ~= [0.2, 0.3, 0.5], log(0.75 * 2)).

impossible(three ~= [0.2, 0.3, 0.4]).
impossible(three ~= [0.5, 0.5]).
impossible(three ~= [0, 0.5, 0.5]).
impossible(three ~= [a, b, c]).
impossible(fixed ~= [3, 0, 1, 1]).
impossible(fixed ~= [3, 1, 1, 1]).
impossible(fixed ~= [7, 0, -1, 0]).
impossible(place ~= [1, 2]).

invalid(Dist) :-
    member(Dist, [ dirichlet([]), dirichlet([1, 0]), dirichlet(3), dirichlet([1, R - 1]),
                   multinomial(2.5, [0.5, 0.5]), multinomial(R, [0.5, 0.5]), multinomial(3, [0.5, 0.4]),
                   multinomial(3, [R, R]), multinomial(3, [R + 1, -R]), discrete([a, b], [1]),
                   discrete([a, b], [R, R]), gaussian([0, 0], [[1, 2], [2, 1]]), gaussian([0, 0], 1),
                   gaussian([0, 0], [[1, 0.5], [0.4, 1]]), gaussian([0, 0], [[1, 0]]),
                   gaussian([0, 0], [[1, R], [0, 1]]), gaussian([0, 0], [[1, R + 1], [R + 1, 1]])
                 ]).

within_errors(Found, Expected, Stats) :-
    assertion(abs(Found - Expected) =< 4.5 * Stats.stderr + 1.0e-9).

:- begin_tests(vectors).

test(mean, forall(mean(Expression, Goal, Evidence, Expected))) :-
    dcs_expectation(Expression, Goal, Evidence, Mean, [seed(1), samples(20000), stats(Stats)]),
    within_errors(Mean, Expected, Stats).

test(chance, forall(chance(Goal, Evidence, Expected))) :-
    dcs_query(Goal, Evidence, P, [seed(1), samples(10000), stats(Stats)]),
    within_errors(P, Expected, Stats).

test(log_density, forall(log_density(Observation, Expected))) :-
    dcs_likelihood([Observation], Log, [seed(1), samples(10000), stats(Stats)]),
    within_errors(Log, Expected, Stats).

test(impossible, [forall(impossible(Observation)), error(dcs_error(zero_weight(_)))]) :-
    dcs_likelihood([Observation], _, [samples(100)]).

test(number_for_a_list, error(dcs_error(unknown_value(three, 1)))) :-
    dcs_likelihood([three ~= 1], _).

test(invalid, [forall(invalid(Dist)), error(dcs_error(bad_parameter(x, _)))]) :-
    term_variables(Dist, Variables),
    maplist(=(R), Variables),
    Clause = (x ~ Dist <- rho ~= R),
    setup_call_cleanup(dcs_assert(Clause), dcs_sample(X, x ~= X, [], _, [samples(100)]),
                       once(dcs_retract(Clause))).

test(probabilities_from_a_helper) :-
    dcs_query(turned ~= c, [], P, [seed(1), samples(5000), stats(Stats)]),
    dcs_expectation(Q, (three ~= Ps, max_list(Ps, Q)), [], Largest, [seed(1), samples(200000)]),
    within_errors(P, Largest, Stats).

test(mode_of_shares) :-
    dcs_map([many], [tally ~= [1, 0, 3, 4, 2]], [many ~= Mode], [seed(1)]),
    maplist([Share, Excess]>>assertion(abs(Share - Excess / 20) < 1.0e-4), Mode, [2, 2, 3, 8, 5]).

test(no_mode_of_shares, error(dcs_error(unsupported(dirichlet_mode(nested))))) :-
    dcs_map([three, nested], [], _).

test(unknown_length, error(dcs_error(unsupported(vector_length(unknown))))) :-
    dcs_query(unknown ~= [_, _, _], _).

:- end_tests(vectors).
