:- module(test_smoke, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(support/cases).

/** <module> What pack_install runs: the engine loads, draws, weights and calls back */

alarm([ (burglary ~ bernoulli(0.2)),
        (alarm ~ bernoulli(0.9) <- burglary ~= true),
        (alarm ~ bernoulli(0.1) <- burglary ~= false)
      ]).

:- begin_tests(smoke).

test(finite_model, forall(member(Options, [[], [method(cslw), threads(2)], [method(lw), kernel(portable)]]))) :-
    alarm(Clauses),
    agrees(Clauses, burglary ~= true, [alarm ~= true], 9 / 13, Options).

test(continuous_model) :-
    agrees([(skill ~ gaussian(0, 1)), (mark ~ gaussian(S, 1) <- skill ~= S)],
           (skill ~= X, X > 1), [mark ~= 2], 0.5).

test(helper_on_a_sampled_value) :-
    agrees([(wait ~ gamma(1, 1)), (long(Time) :- Time > 1)], (wait ~= T, long(T)), [], exp(-1)).

test(error_has_a_message) :-
    alarm(Clauses),
    model(Clauses, Module),
    raised(dcs_query(Module:(alram ~= true), _), unknown_rv(alram), Text),
    mentions(Text, ["alarm/0"]).

:- end_tests(smoke).
