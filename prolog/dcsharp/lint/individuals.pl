:- module(dcsharp_lint_individuals,
          [ query_individual/2,
            unknown_individual/2,
            model_prolog/1,
            evidence_prolog/1
          ]).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(solution_sequences)).
:- use_module('../base/clauses').
:- use_module('../ground/query').
:- use_module('../ground/rv/variable').
:- use_module('../language/goals').
:- use_module('../language/store').
:- use_module('../model/offers').
:- use_module('../model/program').
:- use_module('../model/rv_set').
:- use_module('../session/session').
:- use_module(budget).
:- use_module(text).

/** <module> Goals about an individual that the model does not have

A known individual may well have no RV of some kind. So a name is reported only
if it is nowhere in the model's clauses, nor in the Prolog that they call. That
search is slow, so it comes last, after the cheap checks on what the query compiled.
*/

%!  query_individual(+Clause:compound, -Problem:compound) is nondet.
%
%   A goal of the query Clause hands an unknown constant to an RV or to facts.

query_individual(Clause, Problem) :-
    own_site(Clause, Goal, Site),
    ( value_goal(Goal, Call, _) -> true ; Call = Goal ),
    compound(Call),
    \+ ( arg(4, Clause, Body), tests_absence(Body, Absent), Absent == Call ),
    arg(_, Call, Constant),
    site_earlier(Site, Earlier),
    ( var(Constant) -> limit(20, written_value(Constant, Earlier)) ; true ),
    ground(Constant),
    \+ is_list(Constant),
    query_clause(Goal, Alone),
    unknown_in(Alone, Constant, Problem).

written_value(Variable, Earlier) :-
    origin(Variable, Earlier, Goal, _),
    nonvar(Goal),
    (   Goal = (_ = _)
    ;   Goal = member(_, List),
        is_list(List)
    ),
    call(Goal).

unknown_in(Clause, Constant, Problem) :-
    \+ ( use(Clause, Constant, Use), plainly_exists(Use) ),
    findall(Use, use(Clause, Constant, Use), Uses),
    (   memberchk(rv(RV), Uses)
    ->  within_budget(\+ ( member(rv(Each), Uses), has_instance(Each) )),
        Problem = individual(Constant, RV)
    ;   ( atom(Constant) ; string(Constant) ),
        memberchk(fact(_:Fact), Uses)
    ->  Problem = individual(Constant, Fact)
    ;   atom(Constant),
        memberchk(value(RV, Offer), Uses)
    ->  Problem = never_takes(RV, Constant, Offer)
    ),
    (   ( number(Constant) ; compound(Constant) )       % which Prolog may compute, so the goal must fail
    ->  arg(4, Clause, Goal),
        within_budget(goal_solutions(Goal, [], set, []))
    ;   \+ in_model(Constant, [Clause])
    ).

use(Clause, Constant, Use) :-
    deep_site(Clause, Goal, _),
    contains_var(Constant, Goal),
    (   value_goal(Goal, RV, Value)
    ->  (   Value == Constant
        ->  rv_name(RV, Indicator),
            predicate_offer(Indicator, Offer),
            ( offered_value(Offer, Value, _) -> Use = offered ; Use = value(RV, Offer) )
        ;   compound(RV),
            contains_var(Constant, RV),
            Use = rv(RV)
        )
    ;   arg(1, Clause, Module),
        called_predicate(Goal, Module, facts, _),
        Use = fact(Module:Goal)
    ).

plainly_exists(offered).
plainly_exists(rv(RV)) :- compiled_value(RV, value(_, _)).
plainly_exists(fact(Goal)) :- within_budget(Goal).

has_instance(RV) :-
    (   ground(RV)
    ->  is_rv(RV)
    ;   rv_instances(RV, [_|_])
    ).

%!  unknown_individual(+Constant:atomic, @RV) is semidet.
%
%   RV has no instance, and its argument Constant is nowhere in the model.

unknown_individual(Constant, RV) :-
    \+ compiled_value(RV, value(_, _)),
    within_budget(\+ has_instance(RV)),
    \+ in_model(Constant, []).

in_model(Constant, QueryClauses) :-
    model_prolog(Own),
    reached_predicates(QueryClauses, Asked),
    evidence_prolog(Evidence),
    append([Asked, Own, Evidence], Predicates),
    (   member(facts-Predicate, Predicates),
        head_of(Predicate, Module:Head),
        compound(Head),
        arg(1, Head, Constant),
        read_clause(Module:Head, _)
    ;   rv_predicate(Indicator, _),
        written_clause(rv(Indicator), clause(_, Head, Dist, Body, _)),
        introduces(Head-Dist-Body, Constant)
    ;   member(_-Predicate, Predicates),
        head_of(Predicate, Module:Head),
        read_clause(Module:Head, Body),
        introduces(Head-Body, Constant)
    ),
    !.

%!  model_prolog(-Predicates:list(pair)) is det.
%
%   Class-Predicate for all the user's Prolog that the model's clauses call.

model_prolog(Predicates) :-
    cached(model_prolog, find_model_prolog, Predicates).

find_model_prolog(Predicates) :-
    findall(Clause, ( rv_predicate(Indicator, _), written_clause(rv(Indicator), Clause) ), Clauses),
    reached_predicates(Clauses, Predicates).

%!  evidence_prolog(-Predicates:list(pair)) is det.
%
%   The same for dcs_evidence/2, which is among them.

evidence_prolog(Predicates) :-
    session_module(Module),
    (   evidence_module(Module, Definer)
    ->  Stored = goal(Definer:dcs_evidence/2),
        head_of(Stored, Head),
        findall(Clause, ( \+ predicate_property(Head, number_of_rules(0)), written_clause(Stored, Clause) ), Rules),
        reached_predicates(Rules, Called),
        Predicates = [rules-Stored|Called]
    ;   Predicates = []
    ).

% A mention inside `~=` does not count, since it only reads an RV of that individual.
introduces(Term, Constant) :-
    (   compound(Term)
    ->  \+ value_goal(Term, _, _),
        arg(_, Term, Argument),
        introduces(Argument, Constant)
    ;   Term == Constant
    ).
