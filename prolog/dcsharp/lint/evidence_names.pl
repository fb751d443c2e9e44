:- module(dcsharp_lint_evidence_names,
          [ evidence_names/3
          ]).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(text).

/** <module> The names under which evidence is stored

Listing them takes a pass over the clauses, which a query cannot afford each
time that one row is added. So a change is paid for by instalments: each query
that sees one earns a right to read some clauses, and the pass is made when the
rights cover it. Until then only the last clause is read.
*/

:- thread_local
    listed/6,                           % Hash, Table, Generation, Clauses, Credit, Names
    met/2.                              % Name, Arity

credit_for_a_query(2000).
credit_for_a_new_clause(16).

%!  evidence_names(+Module:atom, +Pace:oneof([thorough,cheap]), -Names:list(pair)) is det.
%
%   Names holds Name/Arity-Source for the first clause of dcs_evidence/2 on
%   each name. A rule that only passes a table of facts on is followed.

evidence_names(Module, Pace, Names) :-
    table_names(table(Module:dcs_evidence(RV, _), RV), Pace, Entries),
    findall(Name,
            ( member(Entry, Entries),
              (   Entry = passes(Table)
              ->  table_names(Table, Pace, Inner),
                  member(Name, Inner),
                  Name = _-_
              ;   Name = Entry
              )
            ),
            Names).

table_names(Table, Pace, Names) :-
    Table = table(Head, _),
    predicate_property(Head, last_modified_generation(Generation)),
    predicate_property(Head, number_of_clauses(Count)),
    !,
    variant_hash(Table, Hash),
    (   listed(Hash, Table, Seen, Before, Credit0, Known)
    ->  true
    ;   Before-Credit0-Known = 0-0-[]
    ),
    (   Seen == Generation,
        ( Credit0 == 0 ; Pace == cheap )
    ->  Names = Known
    ;   credit_for_a_query(ForQuery),
        credit_for_a_new_clause(ForClause),
        Earned is Credit0 + ForQuery + ForClause * abs(Count - Before),
        (   ( Earned >= Count ; Pace == thorough )
        ->  all_names(Table, Names),
            Credit = 0
        ;   names_since(Table, Count, Known, Names),
            Credit = Earned
        ),
        retractall(listed(Hash, Table, _, _, _, _)),
        assertz(listed(Hash, Table, Generation, Count, Credit, Names))
    ).
table_names(_, _, []).

all_names(Table, Names) :-
    Table = table(Head, RV),
    retractall(met(_, _)),
    findall(Entry,
            ( clause(Head, Body),
              (   var(RV)
              ->  passed_table(Head, Body, RV, Entry)
              ;   functor(RV, Name, Arity, _),
                  \+ met(Name, Arity),
                  assertz(met(Name, Arity)),
                  Entry = Name/Arity
              )
            ),
            Entries),
    retractall(met(_, _)),
    with_sources(Table, Entries, Names).

names_since(Table, Count, Known, Names) :-
    findall(Entry, ( member(Each, Known), ( Each = Entry-_ -> true ; Entry = Each ) ), Entries),
    copy_term(Table, table(Head, RV)),
    (   nth_clause(Head, Count, Reference),
        clause(Head, _, Reference),
        nonvar(RV),
        functor(RV, Name, Arity, _),
        \+ memberchk(Name/Arity, Entries)
    ->  append(Entries, [Name/Arity], All)
    ;   All = Entries
    ),
    with_sources(Table, All, Names).

passed_table(Owner:_, Body, RV, passes(table(Module:Goal, RV))) :-
    strip_module(Owner:Body, Module, Goal),
    compound(Goal),
    \+ free_of_var(RV, Goal),
    \+ predicate_property(Module:Goal, foreign),
    \+ predicate_property(Module:Goal, system),
    predicate_property(Module:Goal, number_of_rules(0)).

with_sources(Table, Entries, Names) :-
    findall(Name, ( member(Entry, Entries), with_source(Table, Entry, Name) ), Names).

with_source(_, passes(Table), passes(Table)).
with_source(table(Head, RV), Name/Arity, Name/Arity-Source) :-
    functor(RV, Name, Arity),
    once(( clause(Head, _, Reference), \+ passes_on(Reference) )),
    reference_source(Reference, Source).

passes_on(Reference) :-
    clause(Head, _, Reference),
    strip_module(Head, _, dcs_evidence(RV, _)),
    var(RV).
