:- module(dcsharp_lint_slips,
          [ query_slips/3,
            model_slips/3,
            print_slips/1,
            slip_key/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(solution_sequences)).
:- use_module('../base/clauses').
:- use_module('../base/operators').
:- use_module('../ground/body/scope').
:- use_module('../ground/emit/sampled').
:- use_module('../ground/evidence/given').
:- use_module('../ground/evidence/requisite').
:- use_module('../ground/rv/variable').
:- use_module('../language/store').
:- use_module('../model/evidence').
:- use_module('../model/program').
:- use_module('../session/session').
:- use_module(counting).
:- use_module(evidence).
:- use_module(fallback).
:- use_module(individuals).
:- use_module(intervention).
:- use_module(left_out).
:- use_module(meant).
:- use_module(messages, []).
:- use_module(suspicion).
:- use_module(text).
:- use_module(undefined).

/** <module> What is legal, but surely not meant

A *slip* is Problem-Source: a suspicion that the query at hand, or the whole
model, bears out. The search runs once the query is ground, and adds only
nodes that the answer does not depend on.
*/

% Longer lists of conditions are generated, and alike.
most_conditions(20).

%!  query_slips(+Goal, +Evidence:list, -Slips:list(pair)) is det.
%
%   The slips in the query that this session has compiled, and in what it used.

query_slips(Goal, Evidence, Slips) :-
    exclude(is_observation, Evidence, All),
    most_conditions(Most),
    findall(Condition, limit(Most, member(Condition, All)), Conditions),
    findall(Slip,
            (   query_suspicion([Goal|Conditions], Suspicion),
                confirmed(query(Conditions), Suspicion, Slip)
            ;   member(Part, [Goal|Conditions]),
                query_clause(Part, Clause),
                query_individual(Clause, Problem),
                Slip = Problem-query
            ;   ( shape_slip(Goal, All, Problem) ; intervention_slip(Goal, Evidence, Problem) ),
                Slip = Problem-query
            ;   evidence_slip(query, Slip)
            ;   left_out_slip(query, Slip)
            ;   counting_slip(Slip)
            ),
            Slips).

is_observation(Item) :-
    ground(Item),
    (   Item = (First, Second)
    ->  is_observation(First),
        is_observation(Second)
    ;   Item = Module:Inner,
        session_module(Module)
    ->  is_observation(Inner)
    ;   value_goal(Item, _, _)
    ).

query_suspicion(Parts, Suspicion) :-
    maplist(query_clause, Parts, Clauses),
    (   member(Clause, Clauses),
        clause_suspicion(Clause, Suspicion)
    ;   helper_suspicion(Clauses, Suspicion)
    ).
query_suspicion(_, Suspicion) :-
    findall(Predicate, used_predicate(Predicate), Predicates),
    member(Predicate, Predicates),
    predicate_suspicions(Predicate, Suspicions),
    member(Suspicion, Suspicions).

shape_slip(Goal, _, bar(Asked, Given)) :-
    subsumes_term('|'(_, _), Goal),
    Goal = '|'(Asked, Given).
shape_slip(Goal, Conditions, shared_variable(Variable, Goal, Condition)) :-
    term_variables(Goal, Variables),
    once(( member(Variable, Variables),
           member(Condition, Conditions),
           \+ free_of_var(Variable, Condition),
           \+ harmless_sharing(Variable, Goal, Condition)
         )).

% The variable is local to both, or holds the same value in both.
harmless_sharing(Variable, Goal, Condition) :-
    (   member(Part, [Goal, Condition]),
        sub_term(Aggregate, Part),
        compound(Aggregate),
        compound_name_arguments(Aggregate, Name, [Template, Inner, _]),
        memberchk(Name, [findall, setof, bagof, aggregate_all, avg, max, min, mode, sum, count]),
        all_within(Variable, Template-Inner, Part)
    ;   only_negated(Variable, Goal),
        only_negated(Variable, Condition)
    ;   first_use(Variable, Goal, Use),
        first_use(Variable, Condition, Same),
        Use == Same,
        (   value_goal(Use, RV, _)
        ->  ground(RV)
        ;   term_variables(Use, [_])
        )
    ),
    !.

all_within(Variable, Part, Whole) :-
    occurrences_of_var(Variable, Part, Count),
    occurrences_of_var(Variable, Whole, Count).

only_negated(Variable, Body) :-
    first_use(Variable, Body, Use),
    ( negation(Use, _) ; subsumes_term(forall(_, _), Use) ).

first_use(Variable, Body, Use) :-
    conjuncts([Body], Goals),
    member(Use, Goals),
    \+ free_of_var(Variable, Use),
    !.

%!  model_slips(+Predicates:list(compound), +Helpers:list(compound), -Slips:list(pair)) is det.
%
%   The slips that the text of Predicates, the plain rules of Helpers and the stored evidence show.

model_slips(Predicates, Helpers, Slips) :-
    findall(Slip,
            (   (   member(Predicate, Predicates),
                    predicate_suspicions(Predicate, Suspicions)
                ;   member(Helper, Helpers),
                    helper_suspicions(Helper, Suspicions)
                ),
                member(Suspicion, Suspicions),
                confirmed(model, Suspicion, Slip)
            ;   evidence_slip(model, Slip),
                Slip = Problem-_,
                \+ is_meant(Problem)
            ),
            Slips).

% Scope is query(Conditions) or `model`.
confirmed(Scope, Suspected-Source, Problem-Source) :-
    (   reworded(Suspected, Problem)
    ->  true
    ;   Problem = Suspected
    ),
    \+ is_meant(Problem),
    (   needs(Suspected, Scope, Test)
    ->  once(Test)
    ;   true
    ).

reworded(tested_false(RV, _, _, _), false_or_undefined(RV, Booleans)) :- model_booleans(Booleans).
reworded(observed_false(RV), false_or_undefined(RV, Booleans)) :- model_booleans(Booleans).
reworded(fallback_beside(RV, _, _), fallback(RV)).
reworded(observed_number(RV, Expression, Number), unevaluated(RV, Expression, RV ~= Number)).

needs(no_such_rv(RV), _, \+ has_stored_evidence(RV)).
needs(individual(Constant, RV), _, unknown_individual(Constant, RV)).
needs(exact_test(RV, _), query(_), \+ \+ ( compiled_value(RV, value(_, Value)), has_sampled(Value) )).
needs(exact_test(RV, _), model, \+ has_stored_evidence(RV)).
needs(observed_number(RV, _, Number), query(_), ( observed_rv(RV), observation(RV, Number, _), number(Number) )).
needs(observed_number(RV, _, Number), model, stores_number(RV, Number)).
needs(tested_false(RV, Head, Earlier, Later), query(Conditions),
      misses_undefined(RV, Head, Earlier, Later, Conditions)).
needs(observed_false(RV), query(Conditions), observed_undefined(RV, Conditions)).
needs(fallback_beside(RV, Body, Rivals), Scope, fire_together(Scope, RV-Body, Rivals)).
needs(tested_false(_, _, _, _), model, fail).
needs(observed_false(_), model, fail).

:- public stores_number/2.

stores_number(RV, Number) :-
    session_module(Module),
    evidence_module(Module, Definer),
    read_clause(Definer:dcs_evidence(RV, Number), true),
    number(Number).

%!  print_slips(+Slips:list(pair)) is det.
%
%   Warns once of each that is not declared as meant.

print_slips(Slips) :-
    forall(distinct(Key, ( member(Problem-Source, Slips), \+ is_meant(Problem), slip_key(Problem, Source, Key) )),
           print_message(warning, dcs_problem(Problem, Source))).

%!  slip_key(+Problem:compound, +Source, -Key) is semidet.
%
%   Slips with one Key have one mend.

slip_key(Problem, Source, Key) :-
    (   Problem = never_takes(_, _, _)
    ->  Key = Problem-Source
    ;   Problem = individual(Constant, _)
    ->  Key = Constant
    ;   slip_kind(Problem, Kind, Subject),
        ( memberchk(Kind, [undefined, unevaluated]) -> Key = Kind-Subject ; Key = Kind-Subject-Source )
    ).
