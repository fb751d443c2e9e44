:- module(dcsharp_lint_evidence,
          [ evidence_slip/2
          ]).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(solution_sequences)).
:- use_module('../base/clauses').
:- use_module('../base/operators').
:- use_module('../base/spelling').
:- use_module('../ground/body/scope').
:- use_module('../ground/evidence/given').
:- use_module('../ground/evidence/requisite').
:- use_module('../ground/rv/variable').
:- use_module('../language/goals').
:- use_module('../language/store').
:- use_module('../model/program').
:- use_module('../session/session').
:- use_module(meant).
:- use_module(text).

/** <module> Observations that no query will see */

:- thread_local mentioned_in/3.         % Module, Mention, the reference of a clause

%!  evidence_slip(+Scope:oneof([query,model]), -Slip:pair) is nondet.
%
%   Slip is Problem-Source. In a query, it bears on the predicates in use.

evidence_slip(Scope, unused_evidence(Name/Arity, Near)-Source) :-
    session_module(Module),
    evidence_module(Module, Definer),
    ( Scope == model -> Effort = thorough ; Effort = cheap ),
    evidence_names(Definer, Effort, Names),
    member(Name/Arity-Source, Names),
    \+ rv_predicate(Name/Arity, _),
    \+ reads(_, rv(Name/Arity)),
    \+ is_meant(unused_evidence(Name/Arity, _)),
    functor(RV, Name, Arity),
    \+ compiled_value(RV, _),
    \+ mentioned(Module, RV ~= _),
    cached(near(Name), near_predicates(Name), Near),
    (   Near == []
    ->  \+ cached_test(reads_any_name, reads_any_name)
    ;   bears_on(Scope, Near)
    ).
evidence_slip(Scope, foreign_evidence(Fact, RV, Value)-Source) :-
    session_module(Module),
    foreign_form(Pattern),
    functor(Pattern, Name, Arity),
    current_predicate(Module:Name/Arity),
    predicate_property(Module:Pattern, implementation_module(Module)),
    \+ predicate_property(Module:Pattern, foreign),
    \+ is_protected(Module:Pattern),
    copy_term(Pattern, Fact),
    once(( limit(100, read_clause(Module:Fact, _, Reference)),
           stated_observation(Fact, RV, Value),
           (   rv_name(RV, Indicator)
           ->  \+ observed_rv(RV),
               \+ ( ground(RV), observation(RV, _, _) ),
               bears_on(Scope, [Indicator])
           ;   Pattern = (_ ~= _)
           )
         )),
    ( Pattern = (_ ~= _) -> true ; \+ mentioned(Module, Pattern) ),
    reference_source(Reference, Source).

near_predicates(Name, Near) :-
    findall(Each/Arity, ( rv_predicate(Each/Arity, _) ; reads(_, rv(Each/Arity)) ), All),
    sort(All, Known),
    near_indicators(Name, Known, Near).

% Evidence on one of Indicators could be at, above or below an RV that the query uses.
bears_on(model, _).
bears_on(query, Indicators) :-
    findall(rv(Indicator), member(Indicator, Indicators), Predicates),
    related(up, Predicates, Ancestors),
    member(Predicate, Ancestors),
    ( used_predicate(Predicate) ; reads(Reader, Predicate), used_predicate(Reader) ),
    !.

reads_any_name :-
    ( rv_predicate(Indicator, _), Predicate = rv(Indicator) ; reads(_, Predicate), Predicate = goal(_) ),
    written_clause(Predicate, Clause),
    own_site(Clause, Goal, _),
    value_goal(Goal, RV, _),
    var(RV).

foreign_form(evidence(_)).
foreign_form(evidence(_, _)).
foreign_form(evd(_)).
foreign_form(dcs_evidence(_)).
foreign_form(dcs_evidence(_, _, _)).
foreign_form(_ ~= _).

stated_observation(Fact, RV, Value) :-
    model_booleans(True-False),
    Fact =.. [_, First|Rest],
    nonvar(First),
    (   Rest = [Value|_]
    ->  RV = First
    ;   ( value_goal(First, RV, Value) ; First = (RV = Value) )
    ->  true
    ;   negation(First, RV)
    ->  Value = False
    ;   RV-Value = First-True
    ).

% Some rule has an instance of Mention in its body. Rules that the model does not call count, since a query may.
mentioned(Module, Mention) :-
    variant_hash(Mention, Hash),
    (   mentioned_in(Module, Hash, Reference),
        \+ clause_property(Reference, erased)
    ->  true
    ;   rule_of(Module, Body, Reference),
        sub_term(Part, Body),
        ( value_goal(Part, RV, Value) -> Written = (RV ~= Value) ; Written = Part ),
        subsumes_term(Mention, Written)
    ->  retractall(mentioned_in(Module, Hash, _)),
        assertz(mentioned_in(Module, Hash, Reference))
    ).

rule_of(Module, Body, Reference) :-
    current_predicate(_, Module:Head),
    predicate_property(Module:Head, implementation_module(Definer)),
    module_property(Definer, class(user)),
    \+ sub_atom(Definer, 0, _, _, dcsharp),
    predicate_property(Module:Head, number_of_rules(Count)),
    Count > 0,
    \+ is_protected(Definer:Head),
    limit(Count, ( read_clause(Definer:Head, Body, Reference), Body \== true )).
rule_of(Module, Body, Reference) :-
    clause(model_clause(_, Module, _, Body, _), true, Reference).

% ---- The names under which evidence is stored
%
% Listing them takes a pass over the clauses, which a query cannot afford each
% time that one row is added. So its cost is amortised: a new pass runs once the
% queries that saw a change, and the changes themselves, add up to the size of the
% table. Until then, the first few such queries read only its last clause.
%
% A *table* is table(Module:Head, RV), whose facts name the RV.

:- thread_local
    listed/5,                           % Hash, Module, Generation, since(Pass, Clauses, Queries), Names
    seen_name/1.

% Higher figures would report a misspelt name sooner, and slow a program that keeps adding rows.
clauses_for_a_query(2000).
clauses_for_a_change(4).
queries_that_read_the_last(4).

%   evidence_names(+Module:atom, +Effort:oneof([thorough,cheap]), -Names:list(pair)) is det.
%
%   Names holds Name/Arity-Source for the first clause of dcs_evidence/2 on
%   each name. A rule that only passes a table of facts on is followed.

evidence_names(Module, Effort, Names) :-
    table_names(table(Module:dcs_evidence(RV, _), RV), Effort, Entries),
    findall(Name-Source,
            (   member(Name-Source, Entries),
                Name \= passes(_)
            ;   member(passes(Table)-_, Entries),
                table_names(Table, Effort, Inner),
                member(Name-Source, Inner)
            ),
            Names).

table_names(Table, Effort, Names) :-
    Table = table(Head, _),
    Head = Module:_,
    generation(Head, Generation),
    variant_hash(Table, Hash),
    (   listed(Hash, Module, Generation, since(Pass, _, _), Known),
        ( Effort == cheap ; Pass == Generation )
    ->  Names = Known
    ;   (   Effort == cheap,
            listed(Hash, Module, _, since(Pass, Clauses, Before), Known),
            Queries is Before + 1,
            clauses_for_a_query(ForQuery),
            clauses_for_a_change(ForChange),
            ForQuery * Queries + ForChange * (Generation - Pass) < Clauses
        ->  Since = since(Pass, Clauses, Queries),
            findall(Entry, ( member(Entry-_, Known) ; last_name(Table, Queries, Entry) ), Found)
        ;   clause_count(Head, Count),
            Since = since(Generation, Count, 0),
            all_names(Table, Found)
        ),
        list_to_set(Found, Entries),
        findall(Entry-Source, ( member(Entry, Entries), entry_source(Entry, Table, Source) ), Names),
        retractall(listed(Hash, Module, _, _, _)),
        assertz(listed(Hash, Module, Generation, Since, Names))
    ).

% This takes time in the number of clauses, as finding the last one does.
clause_count(Head, Count) :-
    ( predicate_property(Head, number_of_clauses(Count)) -> true ; Count = 0 ).

last_name(table(Head, RV), Queries, Name/Arity) :-
    queries_that_read_the_last(Most),
    Queries =< Most,
    clause_count(Head, Count),
    Count > 0,
    nth_clause(Head, Count, Reference),
    read_clause(Head, _, Reference),
    nonvar(RV),
    functor(RV, Name, Arity, _).

all_names(table(Head, RV), Entries) :-
    retractall(seen_name(_)),
    findall(Entry, new_entry(Head, RV, Entry), Entries),
    retractall(seen_name(_)).

% Calling a fact is faster than reading its clause.
new_entry(Head, RV, Entry) :-
    (   predicate_property(Head, number_of_rules(0))
    ->  call(Head),
        new_name(RV, Entry)
    ;   read_clause(Head, Body),
        (   var(RV)
        ->  passed_table(Head, Body, RV, Entry)
        ;   new_name(RV, Entry)
        )
    ).

new_name(RV, Name/Arity) :-
    \+ seen_name(RV),
    nonvar(RV),
    functor(RV, Name, Arity, Type),
    functor(General, Name, Arity, Type),
    assertz(seen_name(General)).

passed_table(Owner:_, Body, RV, passes(table(Module:Goal, RV))) :-
    strip_module(Owner:Body, Module, Goal),
    compound(Goal),
    contains_var(RV, Goal),
    \+ predicate_property(Module:Goal, foreign),
    \+ predicate_property(Module:Goal, system),
    predicate_property(Module:Goal, number_of_rules(0)).

% Fails for a name that has been retracted.
entry_source(passes(_), _, none).
entry_source(Name/Arity, table(Head, RV), Source) :-
    functor(RV, Name, Arity),
    once(( read_clause(Head, _, Reference), \+ passes_on(Head, Reference) )),
    reference_source(Reference, Source).

passes_on(Module:dcs_evidence(_, _), Reference) :-
    read_clause(Module:dcs_evidence(RV, _), _, Reference),
    var(RV).

:- multifile dcsharp_temporary:forget_model/1.

dcsharp_temporary:forget_model(Model) :-
    retractall(mentioned_in(Model, _, _)),
    retractall(listed(_, Model, _, _, _)).
