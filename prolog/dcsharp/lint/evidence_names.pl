:- module(dcsharp_lint_evidence_names,
          [ evidence_names/3
          ]).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module('../base/clauses').
:- use_module(text).

/** <module> The names under which evidence is stored

Listing them takes a pass over the clauses, which a query cannot afford each
time that one row is added. So its cost is amortised: a new pass runs once the
queries that saw a change, and the changes themselves, add up to the size of the
table. Until then, the first few such queries read only its last clause.

A *table* is table(Module:Head, RV), whose facts name the RV.
*/

:- thread_local
    listed/5,                           % Hash, Module, Generation, since(Pass, Clauses, Queries), Names
    met/1.

% Higher figures would report a misspelt name sooner, and slow a program that keeps adding rows.
clauses_for_a_query(2000).
clauses_for_a_change(4).
queries_that_read_the_last(4).

%!  evidence_names(+Module:atom, +Pace:oneof([thorough,cheap]), -Names:list(pair)) is det.
%
%   Names holds Name/Arity-Source for the first clause of dcs_evidence/2 on
%   each name. A rule that only passes a table of facts on is followed.

evidence_names(Module, Pace, Names) :-
    table_names(table(Module:dcs_evidence(RV, _), RV), Pace, Entries),
    findall(Name-Source,
            (   member(Name-Source, Entries),
                Name \= passes(_)
            ;   member(passes(Table)-_, Entries),
                table_names(Table, Pace, Inner),
                member(Name-Source, Inner)
            ),
            Names).

table_names(Table, Pace, Names) :-
    Table = table(Head, _),
    Head = Module:_,
    generation(Head, Generation),
    variant_hash(Table, Hash),
    (   listed(Hash, Module, Generation, since(Pass, _, _), Known),
        ( Pace == cheap ; Pass == Generation )
    ->  Names = Known
    ;   (   Pace == cheap,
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

% Prolog counts them by walking the chain, as it does to find the last.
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
    retractall(met(_)),
    findall(Entry, new_entry(Head, RV, Entry), Entries),
    retractall(met(_)).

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
    \+ met(RV),
    nonvar(RV),
    functor(RV, Name, Arity, Type),
    functor(General, Name, Arity, Type),
    assertz(met(General)).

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
    retractall(listed(_, Model, _, _, _)).
