:- module(test_rounded_data, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(library(aggregate)).
:- use_module(library(lists)).
:- use_module(support/asking, [quietly/1]).
:- use_module(support/scratch_model).

/** <module> Learning from rounded and censored values, against the likelihood of their intervals */

% case(Family, Goal, Data): Goal makes D from X, and Data has D-Interval or D-at(X).
case(exponential, "D is floor(X)", [0-(0-1), 2-(2-3), 7-(7-8)]).
case(exponential, "D is ceiling(X / 2)", [1-(0-2), 3-(4-6)]).
case(exponential, "D is min(floor(X), 3) + 1", [1-(0-1), 4-(3-1000), 2-(1-2)]).
case(exponential, "D is 0.1 * min(floor(X), 3)", [0.1-(1-2), 0.3-(3-1000)]).
case(exponential, "D is floor(7 * X) // 7", [0-(0-1), 3-(3-4)]).
case(exponential, "D is floor(log10(X))", [0-(1-10), -1-(0.1-1)]).
case(exponential, "D is floor(X * X)", [0-(0-1), 9-(3-sqrt(10))]).
case(exponential, "D is min(X, 3)", [0.5-at(0.5), 3-(3-1000)]).
case(exponential, "( X > 3 -> D = late ; D is floor(X) )", [0-(0-1), late-(3-1000)]).
case(exponential, "whole(I) ~= W, ( W = 0 -> D = soon ; D = late )", [soon-(0-1), late-(1-1000)]).
case(gaussian, "D is round(X)", [0-(-0.5-0.5), -1-(-1.5 - -0.5), 5-(4.5-5.5)]).
case(gaussian, "D is truncate(X)", [0-(-1-1), -1-(-2 - -1), 5-(5-6)]).
case(gaussian, "D is 0.1 * round(10 * X)", [0.3-(0.25-0.35), 5.1-(5.05-5.15)]).
case(gaussian, "D is sign(X)", [1-(0-1000), 1-(0-1000), -1-(-1000-0)]).
case(gaussian, "D is max(0, min(X, 4))", [0.5-at(0.5), 0-(-1000-0), 4-(4-1000)]).
case(gaussian, "( exp(-X) < 2 -> D = high ; D = low )", [high-(-log(2)-1000), low-(-1000 - -log(2))]).

written(exponential, "exponential(t(_))").
written(gaussian, "gaussian(t(_), 4)").

likelihood(exponential, Rate, at(X), Rate * exp(-Rate * X)).
likelihood(exponential, Rate, Low-High, exp(-Rate * Low) - exp(-Rate * High)).
likelihood(gaussian, Mean, at(X), exp(-((X - Mean) ** 2) / 8) / sqrt(8 * pi)).
likelihood(gaussian, Mean, Low-High, (erf((High - Mean) / sqrt(8)) - erf((Low - Mean) / sqrt(8))) / 2).

log_likelihood(Family, Data, Parameter, Sum) :-
    aggregate_all(sum(log(P)), ( member(_-Seen, Data), likelihood(Family, Parameter, Seen, P) ), Sum).

% There are enough rows for their nodes to be copied.
learnt(Family, Clause, Values, Stats) :-
    written(Family, Dist),
    format(string(Source),
           "x(_) ~~ ~w.~nwhole(I) ~~ val(W) <- x(I) ~~= X, W is floor(X).~n~w.~n\c
            dcs_evidence(seen(I-J), D) :- nth1(I, ~q, D), between(1, 15, J).~n", [Dist, Clause, Values]),
    new_model(Source, Module),
    setup_call_cleanup(asserta(user:thread_message_hook(dcs_learning(learnt(_, _)), _, _), Hook),
                       dcs_learn(Module:[seed(1), stats(Stats)]),
                       erase(Hook)).

:- begin_tests(rounded_data).

test(peak_and_curvature, forall(case(Family, Goal, Data))) :-
    format(string(Clause), "seen(I) ~~ val(D) <- x(I) ~~= X, ~w", [Goal]),
    findall(Value, member(Value-_, Data), Values),
    quietly(learnt(Family, Clause, Values, Stats)),
    [Fit] = Stats.parameters,
    Step = 1.0e-4,
    log_likelihood(Family, Data, Fit.value, Peak),
    log_likelihood(Family, Data, Fit.value - Step, Left),
    log_likelihood(Family, Data, Fit.value + Step, Right),
    Error is Step / sqrt(15 * (2 * Peak - Left - Right)),
    assertion(abs(15 * (Right - Left) / (2 * Step) * Error) < 1.0e-3),
    assertion(abs(Fit.stderr / Error - 1) < 1.0e-3),
    assertion(abs(Stats.log_likelihood - 15 * Peak) < 1.0e-6).

test(steps_are_refused, error(dcs_error(unsupported(learning_from(rounded, _, _))))) :-
    learnt(exponential, "seen(I) ~ gaussian(W, 1) <- whole(I) ~= W", [0.2, 3.1], _).

:- end_tests(rounded_data).
