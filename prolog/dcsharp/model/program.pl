:- module(dcsharp_program,
          [ prepare_program/0,
            forget_program/1,
            rv_clause/5,
            clause_origin/4,
            rv_predicate/2,
            derived_clause/3,
            predicate_body/3,
            recursive/1,
            reads/2,
            related/3,
            node_predicate/2,
            model_booleans/1,
            cached/3,
            cached_test/2,
            include_in_graph/1
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../base/clauses').
:- use_module('../base/graph').
:- use_module('../language/family').
:- use_module('../language/parameters').
:- use_module('../language/store').
:- use_module('../session/session').
:- use_module(long_table).
:- use_module(predicates).
:- use_module(translate).

/** <module> The translated model

What follows from the text of a model alone is kept between queries, for each
thread, until a clause, a setting, a learnt value or a rule that it calls changes.
Nothing here depends on facts.

A *node* is rv(Term) or goal(Definer:Goal). Its *predicate* is rv(Name/Arity)
or goal(Definer:Name/Arity). All of this is about the session's model. The other
files of this folder:

  - translate.pl, runtime.pl: a body as a list of goals, and the helpers that these call
  - predicates.pl: whether a called predicate is facts, rules, a library's or derived
  - long_table.pl: an index on discrete tables with many values
  - offers.pl: the values that an RV can take
  - evidence.pl, evidence_index.pl: looking up dcs_evidence/2
  - relaxed.pl: a body without its tests on sampled values, which over-approximates it
  - relax.pl, cover.pl: running such a body from left to right, or in any direction
  - rv_set.pl, parents.pl: the paper's rv/1 and pa/2, from those bodies
*/

:- meta_predicate cached(+, 1, -), cached_test(+, 0).

:- thread_local
    prepared/2,                         % Model, Stamp
    translated/6,                       % Head, Model, Tag, Dist, Goals, Variables
    origin/4,                           % Tag, Model, Written, Source
    predicate/4,                        % Name, Arity, Model, Settings
    derived_form/5,                     % Head, Definer, Model, Form, Source
    edge/3,                             % Reader, Read, Model
    in_graph/2,                         % Predicate, Model
    on_cycle/2,                         % Predicate, Model
    finding/4.                          % Hash, Key, Model, Value

%!  prepare_program is det.
%
%   Brings the translation of the session's model up to date.

prepare_program :-
    session_module(Model),
    stamp(Stamp),
    (   prepared(Model, Stamp),
        predicates_unchanged(Model)
    ->  true
    ;   forget_program(Model),
        translate_model(Model),
        assertz(prepared(Model, Stamp))
    ).

stamp(Clauses-Settings-Values-Purpose) :-
    purpose(Purpose),
    values_generation(Values),
    generation(dcsharp_store:model_clause(_, _, _, _, _), Clauses),
    generation(dcsharp_store:model_setting(_, _, _), Settings).

purpose(Purpose) :-
    ( session_option(learning) -> Purpose = learning ; Purpose = querying ).

%!  forget_program(+Model:atom) is det.

forget_program(Model) :-
    retractall(prepared(Model, _)),
    retractall(translated(_, Model, _, _, _, _)),
    retractall(origin(_, Model, _, _)),
    retractall(predicate(_, _, Model, _)),
    retractall(derived_form(_, _, Model, _, _)),
    retractall(edge(_, _, Model)),
    retractall(in_graph(_, Model)),
    retractall(on_cycle(_, Model)),
    retractall(finding(_, _, Model, _)),
    forget_tables(Model),
    forget_predicates(Model).

%!  cached(+Key:ground, :Find, -Value) is det.
%
%   Value is call(Find, Value), worked out once for this text of the model.

cached(Key, Find, Value) :-
    session_module(Model),
    term_hash(Key, Hash),
    (   finding(Hash, Key, Model, Found)
    ->  true
    ;   once(call(Find, Found)),
        assertz(finding(Hash, Key, Model, Found))
    ),
    Value = Found.

%!  cached_test(+Key:ground, :Test) is semidet.
%
%   The same for whether Test holds. It binds nothing.

cached_test(Key, Test) :-
    cached(Key, truth(Test), true).

truth(Test, Truth) :-
    ( \+ Test -> Truth = false ; Truth = true ).

% Prolog indexes the arguments of a head only if the clauses of its predicate are adjacent.
translate_model(Model) :-
    purpose(Purpose),
    findall(Name/Arity-clause(Head, Dist, Body, Source),
            ( clause_for(Purpose, Model, Head, Dist, Body, Source), functor(Head, Name, Arity) ),
            Pairs),
    keysort(Pairs, Sorted),
    pairs_keys_values(Sorted, All, Clauses),
    model_booleans(Booleans),
    foldl(translate_clause(Model, Booleans), Clauses, 1, _),
    sort(All, Indicators),
    maplist(record_predicate(Model), Indicators),
    forall(member(Indicator, Indicators), record_edges(Model, rv(Indicator))),
    record_cycles(Model).

translate_clause(Model, Booleans, clause(Head, Written, Body, Source), Tag, Next) :-
    translate(Body, Model, Head-Written, AllGoals),
    (   constant_form(Written, Booleans, Form)
    ->  Whole = constant(Form)
    ;   ground(Written)
    ->  Whole = invalid(Written)
    ;   Whole = computed(Written)
    ),
    (   set_table_aside(Tag, AllGoals-Whole, Goals-Dist, Shares)
    ->  true
    ;   Goals-Dist-Shares = AllGoals-Whole-[]
    ),
    term_variables(Head-Shares, Others),
    term_variables(Others-Body, All),
    append(Others, Variables, All),
    assertz(translated(Head, Model, Tag, Dist, Goals, Variables)),
    assertz(origin(Tag, Model, Written, Source)),
    Next is Tag + 1.

record_predicate(Model, Name/Arity) :-
    setting_for(Model, [combine(Name/Arity, Rule), combine_others(Rule)], Rule = standard),
    setting_for(Model, [default(Name/Arity, Default), default_others(Default)], Default = undefined),
    assertz(predicate(Name, Arity, Model, settings(Rule, Default))).

setting_for(Model, Settings, Value = Otherwise) :-
    (   member(Setting, Settings),
        \+ \+ model_setting(Model, Setting, _),
        current_setting(Model, Setting)
    ->  true
    ;   Value = Otherwise
    ).

record_cycles(Model) :-
    findall(Reader-Read, edge(Reader, Read, Model), Edges),
    cyclic_components(Edges, Components),
    forall(( member(Component, Components), member(Predicate, Component), \+ on_cycle(Predicate, Model) ),
           assertz(on_cycle(Predicate, Model))).

%!  include_in_graph(+Goals:list) is det.
%
%   Adds the derived predicates that only the translated Goals of a query call.

include_in_graph(Goals) :-
    session_module(Model),
    forall(( subgoal(Goals, derived(Goal)),
             node_predicate(goal(Goal), Predicate),
             \+ in_graph(Predicate, Model)
           ),
           sig_atomic(( record_edges(Model, Predicate), record_cycles(Model) ))).

record_edges(Model, Reader) :-
    assertz(in_graph(Reader, Model)),
    findall(Read,
            ( predicate_body(Reader, Goals, _), subgoal(Goals, Goal), goal_reads(Goal, Read) ),
            All),
    sort(All, Reads),
    forall(member(Read, Reads), assertz(edge(Reader, Read, Model))),
    forall(( member(goal(Called), Reads), \+ in_graph(goal(Called), Model) ),
           record_edges(Model, goal(Called))).

%!  predicate_body(+Predicate:compound, -Goals:list, -Source) is nondet.

predicate_body(rv(Name/Arity), Goals, Source) :-
    functor(Head, Name, Arity),
    session_module(Model),
    rv_clause(Head, Tag, _, Goals, _),
    clause_origin(Model, Tag, _, Source).
predicate_body(goal(Definer:Name/Arity), Goals, Source) :-
    functor(Head, Name, Arity),
    derived_clause(Definer:Head, Goals, Source).

goal_reads(value(RV, _), rv(Indicator)) :-
    (   var(RV)
    ->  rv_predicate(Indicator, _)
    ;   node_predicate(rv(RV), rv(Indicator))
    ).
goal_reads(derived(Goal), Predicate) :-
    node_predicate(goal(Goal), Predicate).

%!  node_predicate(+Node:compound, -Predicate:compound) is det.

node_predicate(rv(Term), rv(Name/Arity)) :-
    functor(Term, Name, Arity).
node_predicate(goal(Definer:Goal), goal(Definer:Name/Arity)) :-
    functor(Goal, Name, Arity).

%!  rv_clause(?Head, -Tag:positive_integer, -Dist:compound, -Goals:list, -Variables:list) is nondet.
%
%   Dist is constant(Form), computed(Written), invalid(Written), or long(Key) as
%   in long_table.pl. Variables, those of the body alone, tell the clause's
%   instances apart.

rv_clause(Head, Tag, Dist, Goals, Variables) :-
    session_module(Model),
    translated(Head, Model, Tag, Dist, Goals, Variables).

%!  clause_origin(+Model:atom, +Tag:nonneg, -Written, -Source) is det.
%
%   The tag 0 stands for a default.

clause_origin(Model, Tag, Written, Source) :-
    (   origin(Tag, Model, Written0, Source0)
    ->  Written-Source = Written0-Source0
    ;   Source = asserted
    ).

%!  rv_predicate(?Indicator:compound, -Settings:compound) is nondet.
%
%   Name/Arity has clauses, and settings(CombiningRule, Default).

rv_predicate(Name/Arity, Settings) :-
    session_module(Model),
    predicate(Name, Arity, Model, Settings).

%!  reads(?Reader:compound, ?Read:compound) is nondet.
%!  recursive(+Predicate:compound) is semidet.
%
%   The graph of predicates, and those on its cycles.

reads(Reader, Read) :-
    session_module(Model),
    edge(Reader, Read, Model).

recursive(Predicate) :-
    session_module(Model),
    on_cycle(Predicate, Model),
    !.

%!  related(+Direction:oneof([up,down]), +Predicates:list(compound), -Related:list(compound)) is det.
%
%   The ordered set of Predicates and their ancestors, or their descendants.

related(up, Predicates, Related) :-
    reachable_from(reads, Predicates, Related).
related(down, Predicates, Related) :-
    reachable_from(read_by, Predicates, Related).

read_by(Read, Reader) :-
    reads(Reader, Read).

%!  model_booleans(-Booleans:pair) is det.

model_booleans(Booleans) :-
    memoised(booleans, find_booleans, Booleans).

find_booleans(Booleans) :-
    session_module(Model),
    cached(booleans, module_booleans(Model), Booleans).

%!  derived_clause(+Goal:compound, -Goals:list, -Source) is nondet.
%
%   A clause of the derived predicate Definer:Head. Goals may hold `cut`.

derived_clause(Definer:Head, Goals, Source) :-
    session_module(Model),
    functor(Head, Name, Arity),
    cached(translated(Definer:Name/Arity), translate_derived(Model, Definer:Name/Arity), _),
    derived_form(Head, Definer, Model, Goals, Source).

translate_derived(Model, Definer:Name/Arity, done) :-
    functor(Head, Name, Arity),
    retractall(derived_form(Head, Definer, Model, _, _)),
    (   unusual_clauses(Definer:Head, What)
    ->  assertz(derived_form(Head, Definer, Model, [unsupported(What)], asserted))
    ;   forall(read_clause(Definer:Head, Body, Reference),
               (   translate(Body, Definer, Head, Goals),
                   ( clause_line(Reference, Source) -> true ; Source = asserted ),
                   assertz(derived_form(Head, Definer, Model, Goals, Source))
               ))
    ).

:- multifile dcsharp_temporary:forget_model/1.

dcsharp_temporary:forget_model(Model) :-
    forget_program(Model).
