:- module(calibration_problem,
          [ generator/2,
            problem/4,
            question/4,
            seed_from/1
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(random)).
:- use_module('../../prolog/dcsharp/base/operators').
:- use_module(marginal).
:- use_module(models/finite, []).
:- use_module(models/mixed, []).
:- use_module(models/parameters, []).
:- use_module(models/series, []).

/** <module> Random models with their posteriors, and the questions to ask of them */

%!  generator(?Kind:atom, ?Name:atom) is nondet.

generator(Kind, Name) :-
    generator(Kind, Name, _).

generator(Kind, Name, Module) :-
    member(Module, [calibration_finite, calibration_parameters, calibration_series, calibration_mixed]),
    clause(Module:model(Kind, Name, _, _, _, _), _).

%!  seed_from(+Key:ground) is det.

seed_from(Key) :-
    term_hash(Key, Hash),
    set_random(seed(Hash)).

%!  problem(+Seed:integer, +Name:atom, +Round:integer, -Problem:dict) is det.
%
%   Problem has `clauses`, `evidence`, `log_likelihood` and `posterior`.

problem(Seed, Name, Round, problem{clauses:Clauses, evidence:Evidence, log_likelihood:Log, posterior:Posterior}) :-
    once(generator(_, Name, Module)),
    seed_from(Seed-Name-Round),
    once(Module:model(_, Name, Clauses, Evidence, Laws, Body)),
    findall(Weight-Laws, call_dcg(Module:Body, 0.0, Weight), Terms),
    normalised(Terms, Log, Posterior).

%!  question(+Ask:atom, +Problem:dict, -Question:compound, -Goal:callable) is det.
%
%   call(Goal, Answer, Options) asks Question, which is drawn at random.

question(likelihood, Problem, likelihood, dcs_likelihood(Evidence)) :-
    get_dict(evidence, Problem, Evidence).
question(probability, Problem, probability(RV, Landmark), dcs_query(Goal, Evidence)) :-
    problem{evidence:Evidence, posterior:Posterior} :< Problem,
    rvs(Posterior, RVs),
    random_member(RV, RVs),
    marginal(Posterior, RV, _, Marginal),
    random_landmark(Marginal, Landmark),
    ( Landmark = at(Value) -> Goal = (RV ~= Value) ; Landmark = above(Bound), Goal = (RV ~= X, X > Bound) ).
question(mean, Problem, mean(RV), dcs_expectation(X, Goal, Evidence)) :-
    number_goal(Problem, RV, X, Goal, Evidence).
question(summary, Problem, summary(RV), dcs_summary(X, Goal, Evidence)) :-
    number_goal(Problem, RV, X, Goal, Evidence).
question(posterior, Problem, posterior(RVs), dcs_posterior(RVs, Evidence)) :-
    problem{evidence:Evidence, posterior:Posterior} :< Problem,
    rvs(Posterior, Sorted),
    random_permutation(Sorted, RVs).
% The finite RVs jointly, or any one. A level of a hierarchy has no mode, since its density is infinite at 0.
question(map, Problem, map(RVs), dcs_map(RVs, Evidence)) :-
    problem{evidence:Evidence, posterior:Posterior} :< Problem,
    rvs(Posterior, Every),
    delete(Every, level(1), All),
    random_member(RV, All),
    include(is_finite_rv(Posterior), All, Finite),
    ( memberchk(RV, Finite) -> RVs = Finite ; RVs = [RV] ).

rvs(Posterior, RVs) :-
    findall(RV, ( member(_-Laws, Posterior), member(RV-_, Laws) ), Found),
    sort(Found, RVs).

is_finite_rv(Posterior, RV) :-
    marginal(Posterior, RV, _, Marginal),
    is_finite(Marginal).

% A Boolean counts as 1 or 0.
number_goal(Problem, RV, X, Goal, Evidence) :-
    problem{evidence:Evidence, posterior:Posterior} :< Problem,
    rvs(Posterior, RVs),
    random_member(RV, RVs),
    (   marginal(Posterior, RV, _, [_-val(Value)|_]),
        atom(Value)
    ->  Goal = ( RV ~= true -> X = 1 ; X = 0 )
    ;   Goal = (RV ~= X)
    ).
