:- module(test_mcmc_remarks, []).
:- use_module(library(plunit)).
:- use_module(library(prolog_wrap)).
:- use_module('../prolog/dcsharp').
:- use_module('../prolog/dcsharp/method/solve', []).
:- use_module(support/cases).
:- use_module(support/scratch_model).

/** <module> The refusals and warnings of Markov chains that only hard posteriors meet

Most of them come only once every engine has spent its budget, so these tests cut the default
patience, which is reckoned from counts and not by a clock. Where z may be undefined, dcs_map/4
weighs the two cases by NUTS alone, which shows remarks that another engine would otherwise mend.
*/

% refused(Why, Program, Goal), where Goal takes the options as one more argument.
refused(bad_parameter, "z ~ gaussian(0, 1). y ~ gaussian(0, Z) <- z ~= Z.", dcs_map([z], [y ~= 1], _)).
refused(too_wide,
        "z ~ gaussian(0, 1). b(_) ~ bernoulli(0.5).
         w(I, J) ~ gaussian(M, 1) <- z ~= Z, ( b(I) ~= V, b(J) ~= V -> M = Z ; M = 0 ).
         dcs_evidence(w(I, J), 1) :- between(1, 30, J), between(1, J, I).", dcs_map([z], [], _)).
refused(rough,
        "k ~ bernoulli(0.5). z(_) ~ gaussian(0, 1) <- k ~= true. y ~ gaussian(0, 1) <- k ~= false.
         y ~ gaussian(M, 1) <- z(1) ~= Z, z(2) ~= W, M is floor(30 * W) - 30 * W + floor(2 * Z).",
        dcs_map([z(1), z(2)], [y ~= 0], _)).
refused(too_large,
        "z ~ gaussian(0, 1). y(0) ~ gaussian(M, 1) <- z ~= Z, term_hash(Z, H), M is Z + 0 * H.
         y(I) ~ gaussian(M, 1) <- I > 0, z ~= Z, sines(150, Z + I, Sines), M is Sines.
         sines(0, X, X) :- !.
         sines(N, X, sin(Y)) :- Fewer is N - 1, sines(Fewer, X, Y).
         dcs_evidence(y(I), 1) :- between(0, 1000, I).", dcs_expectation(Z, z ~= Z, [], _)).

% doubted(Why, Words, Program, Goal)
doubted(divergences, "trajectories diverged",
        "k ~ bernoulli(0.5). z ~ gaussian(0, 1) <- k ~= true. y ~ gaussian(0, 1) <- k ~= false.
         y ~ gaussian(M, 1) <- z ~= Z, M is 100000 * max(0, Z - 1).", dcs_map([z], [y ~= 0], _)).
doubted(uncounted_modes, "more modes than were found",
        "k ~ bernoulli(0.5). z ~ gaussian(0, 1.0e8) <- k ~= true. y ~ gaussian(0, 1) <- k ~= false.
         y ~ gaussian(sin(Z), 0.01) <- z ~= Z.", dcs_map([z], [y ~= 0], _)).
doubted(rough_likelihood_by_annealing, "rests on few samples",
        "z ~ gaussian(0, 1). y ~ gaussian(M, 0.01) <- z ~= Z, term_hash(Z, H), M is Z + 0 * H.",
        dcs_likelihood([y ~= 1], _)).
doubted(rough_likelihood_by_bridge, "rests on few samples",
        "top ~ gaussian(0, 1). x(_) ~ gamma(0.05, 1). y(I) ~ student(3, X + T, 10) <- x(I) ~= X, top ~= T.
         dcs_evidence(y(I), 0) :- between(1, 100, I).", dcs_likelihood([y(0) ~= 0], _)).
doubted(lost_mode, "An earlier run found a closer fit",
        "z ~ gaussian(0, 1).
         y ~ D <- z ~= Z, ( Z > 1, Z < 1.001 -> D = val(0) ; D = gaussian(Z, 1) ).",
        dcs_expectation(Z, z ~= Z, [y ~= 0], _)).
doubted(unsettled_mode, "did not settle",
        "s ~ uniform(0, 1). x(_) ~ gamma(2, exp(20 * S * S)) <- s ~= S.
         y(I) ~ student(3, log(X), 10000) <- x(I) ~= X. dcs_evidence(y(I), 0) :- between(1, 10, I).",
        dcs_map([s], [], _)).

cut_patience :-
    wrap_predicate(dcsharp_solve:default_patience(Seconds), short, _, Seconds = 0.1).

restore_patience :-
    unwrap_predicate(dcsharp_solve:default_patience/1, short).

:- begin_tests(mcmc_remarks, [setup(cut_patience), cleanup(restore_patience)]).

% The tests try several seeds, since some runs are lucky, or fail for another reason.
test(refused, forall(refused(Why, Program, Goal))) :-
    new_model(Program, Module),
    between(1, 8, Seed),
    printed(ignore(raised(call(Module:Goal, [method(mcmc), seed(Seed)]), Kind, _)), warning, _),
    subsumes_term(unsupported(methods([mcmc-remark(Why, _, _)])), Kind),
    !.

test(doubted, forall(doubted(_, Words, Program, Goal))) :-
    new_model(Program, Module),
    between(1, 8, Seed),
    printed(call(Module:Goal, [method(mcmc), seed(Seed)]), warning, Texts),
    atomics_to_string(Texts, Text),
    sub_string(Text, _, _, _, Words),
    !.

:- end_tests(mcmc_remarks).
