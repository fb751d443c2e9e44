:- module(test_far_logits, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(library(lists)).
:- use_module(support/asking, [quietly/1]).
:- use_module(support/scratch_model).

/** <module> Probabilities that round to 0 or 1, against their logarithms */

% surprise(Clause, Value, Power): with the logit X, Value has a chance of about C * exp(-Power * X).
surprise("bernoulli(P) <- $, logistic([X], [1, 0], P)", false, 1, 1).
surprise("bernoulli(P) <- $, logistic([X], [-1, 0], P)", true, 1, 1).
surprise("bernoulli(1 - P) <- $, logistic([X], [1, 0], P)", true, 1, 1).
surprise("bernoulli(P) <- $, P is 1 / (1 + exp(-X))", false, 1, 1).
surprise("bernoulli(1 - exp(-X)) <- $", false, 1, 1).
surprise("bernoulli(P * P) <- $, logistic([X], [1, 0], P)", false, 2, 1).
surprise("bernoulli(P) <- $, softmax([X], [[0, 0], [1, 0], [0, 0]], [_, P, _])", false, 2, 1).
surprise("bernoulli(P) <- chance(I) ~= P", false, 1, 1).
surprise("bernoulli(P) <- either(I) ~= P", false, 1, 1).
surprise("bernoulli(P) <- $, member(_Cause, [1, 2]), logistic([X], [1, 0], P)", false, 1, 2).
surprise("discrete([P:a, (1 - P):b]) <- $, logistic([X], [1, 0], P)", b, 1, 1).
surprise("discrete([a, b, c], Ps) <- $, softmax([X], [[1, 0], [0, 0], [-1, 0]], Ps)", c, 1, 2).
surprise("binomial(4, P) <- $, logistic([X], [1, 0], P)", 2, 6, 2).
surprise("geometric(P) <- $, logistic([X], [1, 0], P)", 3, 1, 2).
surprise("negative_binomial(2, P) <- $, logistic([X], [1, 0], P)", 1, 2, 1).

% score(Clauses, Rows, Slope, LogMean): X is Far + K, and LogMean that of exp(-Slope * K).
score(finite, "k ~ uniform([0, 1]).", Slope, log((1 + exp(-Slope)) / 2)).
score(continuous, "k ~ uniform(0, 0.01).", Slope, log((1 - exp(-Slope / 100)) * 100 / Slope)).
score(known, "k ~ val(1).", Slope, -Slope).

% These two use the kernel's columns and its single lanes, and quadrature uses the density.
options(Kind, [method(exact)]) :- Kind \== continuous.
options(continuous, [method(cslw), samples(512)]).
options(Kind, [method(quadrature)]) :- Kind \== known.

% There are enough rows for their nodes to be copied.
rows(26).

:- begin_tests(far_logits).

test(likelihood, forall(( surprise(Clause, Value, Factor, Power), member(Far-Kind, [38-finite, 800-continuous, 800-known]) ))) :-
    rows(Rows),
    Slope is Rows * Power,
    once(score(Kind, Prior, Slope, LogMean)),
    atomic_list_concat(Parts, $, Clause),
    atomic_list_concat(Parts, 'x(I) ~= X', Body),
    format(string(Source),
           "~w~nx(_) ~~ val(X) <- k ~~= K, X is ~w + K.~n\c
            chance(I) ~~ val(P) <- x(I) ~~= X, logistic([X], [1, 0], P).~n\c
            either(I) ~~ val(P) <- x(I) ~~= X, ( X > 0 -> logistic([X], [1, 0], P) ; P = 0.5 ).~ny(I) ~~ ~w.~n", [Prior, Far, Body]),
    new_model(Source, Module),
    findall(Seen, ( between(1, Rows, I), ( Seen = (y(I) ~= Value) ; Kind == known, X is Far + 1, Seen = (x(I) ~= X) ) ), Evidence),
    Expected is Rows * log(Factor) - Slope * Far + LogMean,
    forall(options(Kind, Options),
           (   quietly(dcs_likelihood(Module:Evidence, Log, [seed(1), stats(Stats)|Options])),
               assertion(( Options = Options, abs(Log - Expected) =< 4.5 * Stats.stderr + 1.0e-8 ))
           )).

test(learning_from_an_outlier) :-
    new_model("y(X) ~ bernoulli(1 - P) <- logistic([X], [1, t(_)], P).
               dcs_evidence(y(0), false). dcs_evidence(y(0.0), false).
               dcs_evidence(y(800), true).", Module),
    setup_call_cleanup(asserta(user:thread_message_hook(dcs_learning(learnt(_, _)), _, _), Hook),
                       dcs_learn(Module:[seed(1), stats(Stats)]),
                       erase(Hook)),
    assertion(abs(Stats.log_likelihood + 800 + 2 * log(2)) < 1.0e-6).

test(no_particle_fits, error(dcs_error(zero_weight(_)))) :-
    new_model("k ~ uniform([800, 801]). seen ~ val(V) <- sure ~= V.
               sure ~ bernoulli(P) <- k ~= K, logistic([K], [1, 0], P).", Module),
    dcs_query(Module:(k ~= 800), [seen ~= false], _, [method(smc), samples(512), seed(1)]).

:- end_tests(far_logits).
