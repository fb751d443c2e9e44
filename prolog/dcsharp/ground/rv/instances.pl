:- module(dcsharp_instances,
          [ variable_instances/4,
            own_instances/4,
            clauses_used/2,
            residual_instances/5
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../../base/errors').
:- use_module('../../language/family').
:- use_module('../../model/long_table').
:- use_module('../../model/program').
:- use_module('../../model/rv_set').
:- use_module('../../session/session').
:- use_module('../body/body').
:- use_module('../body/path').
:- use_module('../body/scope').
:- use_module('../body/unify').
:- use_module('../emit/emit').
:- use_module('../evidence/given').
:- use_module('../loop/solver').
:- use_module(conditional).
:- use_module(distribution).
:- use_module(repeats).

/** <module> The multiset of distributions that may fire for an RV

An instance is i(Literals, Tag, Form): where all the literals hold, the clause
numbered Tag gives the RV that form, as in distribution.pl. What the engine does
not know of (repeated proofs, the rule `first`, defaults) becomes literals here.
*/

%!  variable_instances(+RV:ground, +Outer:compound, -Rule:atom, -Instances:list(compound)) is det.
%
%   Rule is the engine's combining rule.

variable_instances(RV, Outer, Rule, Instances) :-
    functor(RV, Name, Arity),
    (   rv_predicate(Name/Arity, Settings)
    ->  variable_scope(Outer, RV, Scope),
        (   is_tracked(Scope),
            looping_instances(RV, Scope, Rule, Instances)
        ->  true
        ;   clause_instances(Settings, RV, model, Scope, Rule, Instances)
        )
    ;   Rule = standard,
        Instances = []
    ).

%!  own_instances(+RV:ground, +Scope:compound, -Rule:atom, -Instances:list(compound)) is det.
%
%   What the clauses of RV give, in the Scope of its table.

own_instances(RV, Scope, Rule, Instances) :-
    functor(RV, Name, Arity),
    once(rv_predicate(Name/Arity, Settings)),
    clause_instances(Settings, RV, model, Scope, Rule, Instances).

%!  residual_instances(+RV:ground, +Clauses:list(compound), +Outer:compound, -Rule:atom,
%!                     -Instances:list(compound)) is det.
%
%   As variable_instances/4, with each clause(Tag, Dist, Goals, Variables) in
%   place of the model's.

residual_instances(RV, Clauses, Outer, Rule, Instances) :-
    functor(RV, Name, Arity),
    once(rv_predicate(Name/Arity, Settings)),
    variable_scope(Outer, RV, Scope),
    clause_instances(Settings, RV, Clauses, Scope, Rule, Instances).

clause_instances(settings(Declared, Default), RV, Clauses, Scope, Rule, Instances) :-
    (   Declared == first
    ->  attempt(Scope, first, proofs(RV, Clauses), Proofs),
        pairs_values(Proofs, Found)
    ;   Clauses == model,
        \+ is_tracked(Scope),
        conditional_table(RV, Table)
    ->  attempt(Scope, set, row_instances(RV, Table), Found)
    ;   attempt(Scope, set, proofs(RV, Clauses), Proofs),
        counted_once(Proofs, Found)
    ),
    combined(Declared, RV, Found, Rule, Fired),
    with_default(Default, RV, Fired, Instances),
    ( is_tracked(Scope) -> note_clauses(RV, Instances) ; true ).

note_clauses(RV, Instances) :-
    (   session_option(explain)
    ->  findall(Tag, member(i(_, Tag, _), Instances), All),
        sort(All, Tags),
        remember(clauses(RV), Tags)
    ;   true
    ).

%!  clauses_used(+RV:ground, -Tags:list(nonneg)) is semidet.
%
%   Known only with the option `explain`.

clauses_used(RV, Tags) :-
    recall(clauses(RV), Tags).

proofs(RV, Clauses, Scope, Start, Proofs) :-
    findall(Proof, proof(RV, Clauses, Scope, Start, Proof), Proofs).

proof(RV, Clauses, Scope, Start, Key-i(Literals, Tag, Form)) :-
    (   Clauses == model
    ->  rv_clause(RV, Tag, Dist, Goals, Variables)
    ;   member(clause(Tag, Dist, Goals, Variables), Clauses)
    ),
    catch(fire(Goals, Dist, RV, Tag, Scope, Form, Start, Path),
          error(dcs_error(Kind), dcs_context(Details)),
          locate(Kind, Details, RV, Tag)),
    ( Variables == [] -> Key = [] ; resolved(Variables, Key, Path, _) ),
    path_literals(Path, Literals),
    spend_steps(4),
    (   Literals == [],
        scope_mode(Scope, first)
    ->  !
    ;   true
    ).

fire(Goals, Dist, RV, Tag, Scope, Form) -->
    solve(Goals, Scope),
    (   { Dist = constant(Constant) }
    ->  { Form = Constant }
    ;   { Dist = long(Key) }
    ->  { needed_rows(RV, Tag, Key, Reading, Rows) },
        fire(Reading, Rows, RV, Tag, Scope, Form)
    ;   distribution_form(Dist, RV, Tag, Form)
    ).

needed_rows(RV, Tag, Key, Goals, Dist) :-
    (   \+ is_inner_session,
        observation(RV, Value, _),
        table_row(Tag, Key, Value, Goals, Dist)
    ->  true
    ;   whole_table(Tag, Key, Goals, Dist)
    ).

row_instances(RV, Table, Scope, Start, Instances) :-
    table_instances(Table, test_literals(RV, Scope, Start), Instances).

% A test for a constant has one solution at most.
test_literals(RV, Scope, Start, Test, Tag, Literals) :-
    catch(solve([Test], Scope, Start, Path),
          error(dcs_error(Kind), dcs_context(Details)),
          locate(Kind, Details, RV, Tag)),
    path_literals(Path, Literals).

% The innermost clause gives an error its place.
locate(Kind, Details, RV, Tag) :-
    (   memberchk(source(_), Details)
    ->  dcs_error(Kind, Details)
    ;   session_module(Model),
        clause_origin(Model, Tag, _, Source),
        dcs_error(Kind, [source(Source), clause_for(RV)|Details])
    ).

combined(first, _, All, standard, Instances) :-
    !,
    map_list_to_pairs(instance_condition, All, Conditional),
    exclusive_in_order(Conditional, Exclusive, _),
    findall(i(Literals, Tag, Form),
            ( member(Literal-i(_, Tag, Form), Exclusive), delete([Literal], 1, Literals) ),
            Instances).
combined(Declared, RV, Distinct, Rule, Instances) :-
    (   Declared == noisy_or
    ->  Rule = standard,
        foldl(as_bernoulli(RV), Distinct, Instances, [])
    ;   Declared == noisy_average
    ->  Rule = gaussian_average,
        maplist(check_gaussian(RV), Distinct),
        Instances = Distinct
    ;   Rule = Declared,
        Instances = Distinct
    ).

as_bernoulli(RV, i(Literals, Tag, Form)) -->
    { model_booleans(True-False) },
    (   { Form = bernoulli(_) ; Form = fault(_, _) }
    ->  [i(Literals, Tag, Form)]
    ;   { Form = table(Entries),
          \+ has_sampled(Entries),
          forall(member(Value-_, Entries),
                 ( constants_match(Value, True) ; constants_match(Value, False) ))
        }
    ->  { findall(P, ( member(Value-P, Entries), constants_match(Value, True) ), Ps),
          sum_list(Ps, Sum),
          Chance is min(1.0, float(Sum))
        },
        [i(Literals, Tag, bernoulli(Chance))]
    ;   { Form = table([Value-Sure]), number(Sure), is_sampled(Value) }
    ->  { start_path(bold, Start),
          where_holds(match(Value, True), Start, IsTrue),
          where_holds(match(Value, False), Start, IsFalse),
          none_of([IsTrue, IsFalse], IsOther),
          Error = error(dcs_error(_), _),
          catch(cannot_combine(noisy_or, RV, Tag), Error, fault_form(Error, [True, False], Fault))
        },
        instance_where(IsTrue, i(Literals, Tag, bernoulli(1.0))),
        instance_where(IsFalse, i(Literals, Tag, bernoulli(0.0))),
        instance_where(IsOther, i(Literals, Tag, Fault))
    ;   { cannot_combine(noisy_or, RV, Tag) }
    ).

% The test comes last, since the value may exist only where the others hold.
instance_where(1, Instance) --> !, [Instance].
instance_where(-1, _) --> !.
instance_where(Test, i(Literals, Tag, Form)) -->
    { append(Literals, [Test], All) },
    [i(All, Tag, Form)].

check_gaussian(RV, i(_, Tag, Form)) :-
    (   ( Form = family(gaussian(_, _)) ; Form = fault(_, _) )
    ->  true
    ;   cannot_combine(noisy_average, RV, Tag)
    ).

cannot_combine(Rule, RV, Tag) :-
    session_module(Model),
    clause_origin(Model, Tag, Written, Source),
    dcs_error(unsupported(combining(Rule, RV, Written)), [source(Source)]).

with_default(Default, RV, Fired, Instances) :-
    (   Default \== undefined,
        \+ memberchk(i([], _, _), Fired),
        ( Fired \== [] ; has_clause_for(RV) )
    ->  some_fires(Fired, Some),
        None is -Some,
        delete([None], 1, Literals),
        default_form(Default, RV, Fired, Form),
        append(Fired, [i(Literals, 0, Form)], Instances)
    ;   Instances = Fired
    ).

default_form(Default, RV, Fired, Form) :-
    (   Default == error
    ->  ( Fired == [] -> Values = unknown ; Values = [] ),
        fault_form(error(dcs_error(no_clause(RV)), dcs_context([])), Values, Form)
    ;   model_booleans(Booleans),
        constant_form(Default, Booleans, Form)
    ).
