:- module(dcsharp_lint_row_scan,
          [ scanned_rows/1,
            table_pattern/1,
            stored_rows/2,
            small_table/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(solution_sequences)).
:- use_module('../base/clauses').
:- use_module('../language/store').
:- use_module('../model/evidence').
:- use_module('../model/program').
:- use_module('../session/session').
:- use_module(budget).
:- use_module(individuals).
:- use_module(row_cause).
:- use_module(text).

/** <module> Rows that are left out, and that no query may meet

The search for evidence goes down from a query's RVs, and passes by a row that no
body leads to. So each small table is read in full, and a few rows of each large
one. The result is cached until the model or its facts change. The cost of a long
scan is amortised: it is repeated only after a proportionate number of queries.
*/

:- thread_local scan/4.                 % Model, Head-Generation pairs, inferences not yet amortised, Rows

% More would find a rarer slip, and cost the first query more.
rows_of_a_small_table(200).
rows_of_a_large_table(8).

% A scan within the first figure is repeated at once. Each query amortises the second of a longer one.
inferences_for_a_scan(10_000).
inferences_for_a_query(500).

%!  scanned_rows(-Rows:list(ground)) is det.
%
%   An ordered set of rows for which row_cause/2 held at the last scan.

scanned_rows(Rows) :-
    session_module(Model),
    (   scan(Model, Stamps, Owed, Known),
        (   forall(member(Head-Generation, Stamps), generation(Head, Generation))
        ->  true
        ;   Owed > 0,
            inferences_for_a_query(Paid),
            Less is Owed - Paid,
            keep(Model, Stamps, Less, Known)
        )
    ->  Rows = Known
    ;   statistics(inferences, Before),
        findall(Head-Generation, ( watched(Model, Head), generation(Head, Generation) ), Stamps),
        findall(Row, ( table_pattern(Pattern), within_budget(caused_rows(Pattern, Own)), member(Row, Own) ), Found),
        sort(Found, Rows),
        statistics(inferences, After),
        inferences_for_a_scan(Free),
        Owed is After - Before - Free,
        keep(Model, Stamps, Owed, Rows)
    ).

keep(Model, Stamps, Owed, Rows) :-
    retractall(scan(Model, _, _, _)),
    assertz(scan(Model, Stamps, Owed, Rows)).

watched(_, dcsharp_store:model_clause(_, _, _, _, _)).
watched(Model, Definer:dcs_evidence(_, _)) :-
    evidence_module(Model, Definer).
watched(_, Head) :-
    ( model_prolog(Called) ; evidence_prolog(Called) ),
    member(facts-Predicate, Called),
    head_of(Predicate, Head).

caused_rows(Pattern, Caused) :-
    first_rows(Pattern, First, Size),
    (   Size == small
    ->  Rows = First
    ;   rows_of_a_large_table(Most),
        evenly_spaced(Most, First, Rows)
    ),
    findall(Row, ( member(Row, Rows), row_cause(Row, _) ), Caused).

%!  table_pattern(-Pattern:callable) is nondet.
%
%   The predicate of Pattern has clauses and stored evidence, and may lack an instance.

table_pattern(Pattern) :-
    cached(may_lack_instances, may_lack_instances, Indicators),
    member(Name/Arity, Indicators),
    functor(Pattern, Name, Arity),
    has_stored_evidence(Pattern).

% An RV with no arguments exists, unless an input above it is missing.
may_lack_instances(Indicators) :-
    findall(rv(Input), ( reads(_, rv(Input)), \+ rv_predicate(Input, _) ), Inputs),
    related(down, Inputs, Below),
    findall(Name/Arity,
            (   rv_predicate(Name/Arity, _),
                Arity > 0
            ;   member(rv(Name/Arity), Below),
                rv_predicate(Name/Arity, _)
            ),
            All),
    sort(All, Indicators).

%!  stored_rows(+Pattern:callable, -Rows:list(ground)) is det.
%!  small_table(+Pattern:callable, -Rows:list(ground)) is semidet.
%
%   Rows is the ordered set of those that can be listed.

stored_rows(Pattern, Rows) :-
    findall(Pattern, ( stored_candidate(Pattern, sure), ground(Pattern) ), Found),
    sort(Found, Rows).

small_table(Pattern, Rows) :-
    first_rows(Pattern, Rows, small).

first_rows(Pattern, Rows, Size) :-
    rows_of_a_small_table(Most),
    findall(Pattern, limit(Most, stored_candidate(Pattern, sure)), Found),
    ( length(Found, Most) -> Size = large ; Size = small ),
    include(ground, Found, Ground),
    sort(Ground, Rows).

:- multifile dcsharp_temporary:forget_model/1.

dcsharp_temporary:forget_model(Model) :-
    retractall(scan(Model, _, _, _)).
