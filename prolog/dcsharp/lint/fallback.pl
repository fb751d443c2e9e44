:- module(dcsharp_lint_fallback,
          [ fallback_suspicion/2,
            fire_together/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(pairs)).
:- use_module(library(solution_sequences)).
:- use_module('../base/operators').
:- use_module('../language/goals').
:- use_module('../language/store').
:- use_module('../model/predicates').
:- use_module('../model/program').
:- use_module('../model/rv_set').
:- use_module('../session/session').
:- use_module(budget).
:- use_module(probe).
:- use_module(text).

/** <module> A last clause with no condition, in the classic dialect

Other systems take the first clause that fires, so that such a clause is the
fallback. Here it is averaged with the others. Among Bernoulli clauses it is the
leak of a noisy-or, which is what their authors mean.
*/

% Bounds the clauses with no condition, and the earlier ones for each: every pair costs a probe.
clauses_tried(12).

%!  fallback_suspicion(+Predicate:compound, -Suspicion:pair) is nondet.

fallback_suspicion(rv(Indicator), fallback_beside(Head, Body, Rivals)-Source) :-
    rv_predicate(Indicator, settings(standard, _)),
    session_module(Module),
    \+ model_setting(Module, combine(Indicator, _), _),
    findall(Clause, classic_clause(Indicator, Clause), Clauses),
    \+ forall(member(Clause, Clauses), subsumes_term(clause(_, _, bernoulli(_), _, _), Clause)),
    clauses_tried(Most),
    limit(Most, ( append(Earlier, [Last|_], Clauses), Earlier \== [], \+ tests_sampled_value(Last) )),
    Last = clause(_, Head, _, Body, Source),
    findall(Rival-Own,
            limit(Most, ( member(Clause, Earlier), is_special_case(Clause, Last), Clause = clause(_, Rival, _, Own, _) )),
            Rivals),
    Rivals \== [].

% The dialect ends each body in a test of do/1.
classic_clause(Indicator, clause(Module, Head, Dist, Goals, Source)) :-
    written_clause(rv(Indicator), clause(Module, Head, Dist, Body, Source)),
    body_conjuncts(Body, All),
    once(append(Goals, [Guard], All)),
    subsumes_term(\+ do(_ ~= _), Guard).

% Some goal tests a sampled value, rather than only reading it.
tests_sampled_value(clause(Module, _, _, Goals, _)) :-
    \+ foldl(only_reads(Module), Goals, [], _).

only_reads(Module, Goal, Sampled0, Sampled) :-
    callable(Goal),
    (   value_goal(Goal, RV, _),
        is_fixed(RV)
    ->  Sampled = Sampled0
    ;   \+ uses_model(Goal, Module),
        \+ ( member(Value, Sampled0), contains_var(Value, Goal) )
    ->  Sampled = Sampled0
    ;   output(Goal, Value),
        var(Value),
        free_of_var(Value, Sampled0),
        Sampled = [Value|Sampled0]
    ).

output(Goal, Value) :-
    (   ( value_goal(Goal, _, Value) ; Goal = (Value is _) )
    ->  true
    ;   functor(Goal, Name, Arity),
        memberchk(Name/Arity, [findall/3, findall_dc/3, linear/3, logistic/3, softmax/3, sum/3, count/3,
                               length/2, sum_list/2]),
        arg(Arity, Goal, Value)
    ).

% Classic programs give their individuals as RVs with a certain value.
is_fixed(RV) :-
    nonvar(RV),
    functor(RV, Name, Arity),
    forall(classic_clause(Name/Arity, clause(Module, _, Dist, Goals, _)),
           (   ( subsumes_term(val(_), Dist) ; Dist == bernoulli(1) ; Dist == bernoulli(1.0) ),
               \+ ( member(Goal, Goals), uses_model(Goal, Module) )
           )).

% Clause tests a sampled value, or else has all the goals of Last and something more.
is_special_case(Clause, Last) :-
    Clause = clause(_, Head, _, Goals, _),
    Last = clause(_, General, _, Fewer, _),
    \+ Head \= General,
    (   tests_sampled_value(Clause)
    ->  true
    ;   subsumes_term(General, Head),
        \+ \+ ( numbervars(Head-Goals, 0, _), General = Head, subset(Fewer, Goals) ),
        \+ ( Head =@= General, same_length(Goals, Fewer) ),
        (   Head \=@= General
        ;   member(Goal, Goals),
            \+ ( output(Goal, Value), var(Value) ),
            \+ memberchk(Goal, Fewer)
        )
    ->  true
    ).

%!  fire_together(+Scope, +Fallback:pair, +Rivals:list(pair)) is semidet.
%
%   For some RV in use, and in some world, the bodies of Fallback and of one of
%   Rivals both hold. Each is Head-Goals.

fire_together(Scope, Head-Body, Rivals) :-
    \+ session_option(explain),         % which would list what the probes read
    member(Head-Rival, Rivals),
    (   Scope == model
    ->  ( within_budget(rv_instances(Head, Listed)) -> Instances = Listed ; Instances = [] )
    ;   findall(Head, grounded_instance(Head), Instances)
    ),
    append(Rival, Body, Probe),
    some_probes(Instances, Head, probe_literal(Probe, Literal), Literal, Found),
    pairs_values(Found, Literals),
    holds_in_sample(Literals),
    !.
