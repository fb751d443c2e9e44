:- encoding(utf8).
:- module(dcsharp_query,
          [ record_evidence/2,
            evidence_parts/3,
            record_interventions/0,
            goal_solutions/4,
            ground_evidence/1,
            ground_parts/2,
            close_evidence/0,
            rv_literals/2
          ]).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module('../base/errors').
:- use_module('../base/operators').
:- use_module('../model/evidence').
:- use_module('../model/program').
:- use_module('../model/rv_set').
:- use_module('../model/translate').
:- use_module('../session/session').
:- use_module('body/body').
:- use_module('body/scope').
:- use_module('emit/emit').
:- use_module('evidence/given').
:- use_module('evidence/partial').
:- use_module('evidence/requisite').
:- use_module('evidence/stored').
:- use_module('helper/deferred').
:- use_module('linear/negligible').
:- use_module('linear/ties').
:- use_module('open/frontier').
:- use_module('rv/variable').

/** <module> Grounding: from the goal and the evidence of a query to its network

Grounding goes up from the goal. A body (body/) asks for the value of an RV
(rv/), whose clauses have bodies in turn, and both add nodes (emit/). The
evidence that bears on the goal is then ground in the same way (evidence/). The
other folders each serve one kind of model. The module in brackets has the map
of its folder.

| query.pl   | The entry: compiles goals, conditions and observations |
| outputs.pl | What the engine is to estimate, for each kind of answer |
| emit/      | Nodes, and the terms that stand for their values (emit.pl) |
| body/      | Partial evaluation of a body (body.pl) |
| rv/        | From the clauses of an RV to its node (variable.pl) |
| evidence/  | Finding the evidence that matters, and weighing it (requisite.pl) |
| helper/    | The user's Prolog on sampled values (helper.pl) |
| rows/      | Tables of data, by copying the nodes of a template (rows.pl) |
| linear/    | Observing a value that is linear in a continuous RV (solved.pl) |
| open/      | Models with no bound on their RVs (frontier.pl) |
| loop/      | Cycles, by their least fixed point (cycle.pl) |

The goal is the body of an anonymous RV, and a condition is an anonymous
observation. Unlike a clause, they are checked for names and values that the
model does not have.
*/

%!  record_evidence(+Evidence:list, -Parts:compound) is det.
%
%   Fixes the values of the interventions and the listed observations. Parts
%   is parts(Observations, Conditions), for ground_evidence/1.

record_evidence(Evidence, parts(Observations, Conditions)) :-
    record_interventions,
    evidence_parts(Evidence, Observations, Conditions),
    maplist(record_given(listed), Observations).

%!  record_interventions is det.
%
%   Records the option do/1, and checks unobserve/1.

record_interventions :-
    forall(( session_option(do(List)), member(Item, List), observation_term(Item, Observation) ),
           record_given(done, Observation)),
    forall(( session_option(unobserve(Patterns)), member(Pattern, Patterns) ),
           (   ( has_stored_evidence(Pattern), \+ ground(Pattern) ; stores_evidence_on(Pattern) )
           ->  true
           ;   check_name(Pattern, strict)
           )).

stores_evidence_on(RV) :-
    ground(RV),
    stored_values(RV, [_|_]).

observation_term(RV ~= Value, RV ~= Value).
observation_term(RV ≅ Value, RV ~= Value).

%!  evidence_parts(+Evidence:list, -Observations:list, -Conditions:list) is det.
%
%   A condition written as a conjunction has its own variables. Single goals
%   that share one, as in [age ~= A, A > 40], are one condition. This must be
%   called before any RV is compiled.

evidence_parts(Evidence, Observations, Conditions) :-
    must_be(list, Evidence),
    maplist(must_be(callable), Evidence),
    partition(only_observations, Evidence, Observing, Goals),
    foldl(observations, Observing, Observations, []),
    joined_conditions(Goals, Conditions),
    note_partial_vectors(Conditions).

only_observations(Item) :-
    ground(Item),
    observations(Item, _, []).

observations(Item) -->
    (   { Item = (A, B) }
    ->  observations(A),
        observations(B)
    ;   { Item = Module:Inner, session_module(Module) }
    ->  observations(Inner)
    ;   { once(observation_term(Item, Observation)) },
        [Observation]
    ).

joined_conditions([], []).
joined_conditions([Goal|Goals], Conditions) :-
    (   \+ ground(Goal),
        select(Other, Goals, Rest),
        \+ ( Goal = (_, _), Other = (_, _) ),
        term_variables(Goal, Variables),
        member(Variable, Variables),
        \+ free_of_var(Variable, Other)
    ->  joined_conditions([call((Goal, Other))|Rest], Conditions)
    ;   Conditions = [Goal|More],
        joined_conditions(Goals, More)
    ).

%!  goal_solutions(+Goal, @Template, +Mode:atom, -Solutions:list(pair)) is det.
%
%   Solutions has Literal-Template for each way that Goal can hold.

goal_solutions(Goal, Template, Mode, Solutions) :-
    named_solutions(query, Goal, Template, Mode, Solutions).

named_solutions(Name, Goal, Template, Mode, Solutions) :-
    must_be(callable, Goal),
    must_be(acyclic, Goal-Template),
    session_module(Module),
    translate(Goal, Module, Template, Goals),
    include_in_graph(Goals),
    maplist(check_goal(strict), Goals),
    root_scope(variable_value, Name, Scope),
    attempt(Scope, Mode, collect(Goals, Template), Solutions).

% Under a negation or an aggregate, a term that is no RV has a meaning, if the model knows its name.
check_goal(Strictness, Goal) :-
    (   Goal = value(RV, Value)
    ->  check_name(RV, Strictness),
        (   nonvar(RV), nonvar(Value)
        ->  check_value(RV, Value, _)
        ;   true
        )
    ;   forall(nested_goals(Goal, Role, Inner),
               (   Role == open
               ->  maplist(check_goal(Strictness), Inner)
               ;   maplist(check_goal(lenient), Inner)
               ))
    ).

check_name(RV, Strictness) :-
    (   (   var(RV)
        ;   ( Strictness == lenient ; \+ ground(RV) ),
            functor(RV, Name, Arity),
            functor(Pattern, Name, Arity),
            ( rv_predicate(Name/Arity, _) ; has_stored_evidence(Pattern) )
        ;   ground(RV),
            names_variable(RV)
        )
    ->  true
    ;   unknown_rv(RV)
    ).

% RV will be compiled anyway, so that is the cheap test. It fails for an RV that never has a value.
names_variable(RV) :-
    root_scope(variable_value, check, Scope),
    (   variable_value(RV, Scope, value(_, _))
    ->  true
    ;   is_rv(RV)
    ).

%!  ground_evidence(+Parts:compound) is det.
%!  ground_parts(+Parts:compound, +Stored:list(ground)) is det.
%
%   Make roots of the listed evidence, and of the stored evidence that is
%   diagnostic; or of that on the RVs in Stored.

ground_evidence(Parts) :-
    ground_parts(Parts, []),
    root_scope(variable_value, evidence, Scope),
    find_stored_evidence(Scope),
    join_frontier([], Scope),
    close_evidence.

%!  close_evidence is det.
%
%   Does what has to wait until all the evidence is ground.
%
%   @error zero_weight([Condition]) if a condition has probability 0.

close_evidence :-
    check_observed_cycles,
    settle_ties,
    forall(( recall_each(condition_at(Literal), Name), is_negligible(Literal) ),
           dcs_error(zero_weight([Name]), [impossible, advice(exact_value)])).

% The RVs that samples draw past the frontier have no nodes, so Bayes-ball cannot see them. All the
% stored evidence that may bear on them is therefore ground, and connected to the query.
join_frontier(Done, Scope) :-
    (   near_frontier(Seed, Predicates)
    ->  (   Predicates == Done
        ->  true
        ;   related(up, Predicates, Above),
            ground_evidence_below(Above, Scope),
            join_to_query(Seed),
            find_stored_evidence(Scope),
            join_frontier(Predicates, Scope)
        )
    ;   true
    ).

ground_parts(parts(Observations, Conditions), Stored) :-
    root_scope(variable_value, evidence, Scope),
    maplist(observe_components(Scope), Conditions, Left),
    maplist(ground_condition, Left),
    findall(RV, member(RV ~= _, Observations), RVs, Stored),
    observe_all(Scope, RVs).

ground_condition(Condition) :-
    condition_literal(Condition, Name, Literal),
    remember(condition_at(Literal), Name),
    add_node(observed(standard, 0, [i([Literal], 0, mass(1.0))]), Slot),
    (   Literal == -1
    ->  evidence_root(Name, Slot, impossible(condition))
    ;   evidence_root(Name, Slot, condition)
    ).

condition_literal(Condition, Name, Literal) :-
    copy_term_nat(Condition, Name),
    named_solutions(condition(Name), Condition, [], set, Solutions),
    any_case(Solutions, Literal).

%!  rv_literals(+Parts:compound, -Literals:list(integer)) is det.
%
%   Literals reach every node that decides whether the evidence in Parts holds,
%   with none of it observed.

rv_literals(parts(Observations, Conditions), Literals) :-
    root_scope(variable_value, query, Scope),
    findall(Literal,
            (   member(RV ~= _, Observations),
                variable_value(RV, Scope, value(Defined, Value)),
                (   Literal = Defined
                ;   simple_value(Value, '$sampled'(Literal, _))
                )
            ;   member(Condition, Conditions),
                condition_literal(Condition, _, Literal)
            ),
            Literals).
