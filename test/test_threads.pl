:- module(test_threads, []).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module(library(thread)).
:- use_module('../prolog/dcsharp').
:- use_module(support/cases).

% One seed gives the same bits on any number of threads and with either kernel.

switch ~ bernoulli(0.5).
cause ~ gaussian(0, 1).
kind ~ discrete([0.2:a, 0.3:b, 0.5:c]).
x ~ gaussian(0, 1) <- switch ~= false.
x ~ gaussian(2*C, 1) <- switch ~= true, cause ~= C.
x ~ student(3, 0, 1) <- kind ~= a.
sign(I) ~ gaussian(C, 1) <- between(1, 2, I), cause ~= C.
sign(1) ~ val(1) <- cause ~= C, C > 1.
n ~ poisson(3).
big ~ val(B) <- n ~= N, B is 2**(6*N).           % past the doubles now and then, so Prolog is asked
bad ~ poisson(M) <- cause ~= C, M is C + 3.5.

evidence([sign(1) ~= 1, sign(2) ~= 2]).

question(P, Options, dcs_query((x ~= X, X > 0), Evidence, P, Options)) :- evidence(Evidence).
question(Pairs, Options, dcs_distribution(N, n ~= N, [], Pairs, Options)).
question(Summary, Options, dcs_summary(X, x ~= X, Evidence, Summary, Options)) :- evidence(Evidence).
question(Samples, Options, dcs_sample(K, kind ~= K, [x ~= 1], Samples, Options)).
question(Log, Options, dcs_likelihood([x ~= 1], Log, Options)).
question(P, Options, dcs_query((big ~= B, B > 100), [], P, Options)).
question(P, Options, dcs_query(switch ~= true, [x ~= 1], P, [precision(0.002)|Options])).
question(Summary, Options, dcs_summary(X, x ~= X, Evidence, Summary, [method(Method), samples(4000)|Options])) :-
    member(Method, [smc, mcmc]),
    evidence(Evidence).
question(Kind, Options, raised(dcs_query(bad ~= 1, [], _, Options), Kind, _)).

:- begin_tests(threads).

test(same_answer, forall(question(Answer, Options, Goal))) :-
    findall(Answer,
            ( member(How, [[threads(1)], [threads(3)], [], [threads(2), kernel(portable)]]),
              Options = [samples(70001), seed(9)|How],
              Goal
            ),
            [First|Others]),
    length(Others, 3),
    maplist(=@=(First), Others).

test(residual_evidence_is_in_play, true(Residual > 0)) :-
    evidence(Evidence),
    dcs_query((x ~= X, X > 0), Evidence, _, [seed(9), kernel(portable), stats(Stats)]),
    get_dict(kernel, Stats, portable),
    get_dict(residual, Stats, Residual).

test(prolog_threads, Together == InTurn) :-
    numlist(1, 6, Seeds),
    concurrent_maplist(seeded, Seeds, Together),
    maplist(seeded, Seeds, InTurn).

seeded(Seed, P) :-
    dcs_query((sign(_) ~= S, S > 1), [], P, [seed(Seed), samples(20000)]).

:- end_tests(threads).
