:- module(dcsharp_lint_left_out,
          [ left_out_slip/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module(library(solution_sequences)).
:- use_module('../base/clauses').
:- use_module('../base/collections').
:- use_module('../ground/body/scope').
:- use_module('../ground/evidence/given').
:- use_module('../ground/evidence/requisite').
:- use_module('../ground/evidence/stored').
:- use_module('../ground/rv/variable').
:- use_module('../language/store').
:- use_module('../model/evidence').
:- use_module('../model/parents').
:- use_module('../model/program').
:- use_module('../model/relaxed').
:- use_module('../model/rv_set').
:- use_module('../session/session').
:- use_module(budget).
:- use_module(individuals).
:- use_module(meant).
:- use_module(obstacles).
:- use_module(text).

/** <module> Stored observations that are left out

A *row* is a stored observation. If its predicate has clauses, but none fires for
it, it counts as an input and has no weight. That is meant of the first step of a
series, or of a row that the body filters out. It is a slip if an input or an
individual is missing.

A query first tries a few of the rows that its search for evidence has met, and
of those that a cached scan found. Only a slip among them makes it read more.
*/

% More would find a slip among many rows that are left out on purpose, and cost each such query more.
rows_tried(24).

%!  left_out_slip(+Scope:oneof([query,model]), -Slip:pair) is nondet.
%
%   Slip is Problem-Source.

left_out_slip(Scope, Problem-Source) :-
    has_stored_evidence(_),
    suspects(Scope, Pattern, Rows, Whole),
    (   within_share(2, findall(Each, problem(Rows, Pattern, Whole, Each), Problems))
    ->  member(Problem, Problems)
    ;   rows_tried(Most),
        evenly_spaced(Most, Rows, Some),
        problem(Some, Pattern, false, Problem)
    ),
    rv_name(Pattern, Indicator),
    once(written_clause(rv(Indicator), clause(_, _, _, _, Source))).

observed_cause(Row, Cause) :-
    row_cause(Row, Cause),
    observation(Row, _, stored).

% Whole is true if no other instance of Pattern can be left out.
suspects(model, Pattern, Rows, true) :-
    table_pattern(Pattern),
    stored_rows(Pattern, Rows).
suspects(query, Pattern, Rows, Whole) :-
    findall(RV, ( clause_sought(RV), observed_rv(RV), rv_name(RV, _) ), Found),
    sort(Found, AllMet),
    scanned_rows(Scanned),
    ord_union(AllMet, Scanned, Both),
    findall(Indicator-Row, ( member(Row, Both), rv_name(Row, Indicator) ), Keyed),
    group_pairs_by_key(Keyed, Groups),
    member(Name/Arity-Own, Groups),
    functor(Pattern, Name, Arity),
    partition(observed_rv, Own, Met, Passed),
    (   \+ is_open(rv(Name/Arity))
    ->  once(some_cause(Met, _)),
        Rows-Whole = Met-true
    ;   Passed \== [],
        is_near_query(rv(Name/Arity)),
        some_cause(Passed, Cause),
        ( Cause = inputs(_, sampled) ; Cause = individual(_), small_table(Pattern, _) )
    ->  stored_rows(Pattern, Rows),
        Whole = true
    ;   once(some_cause(Met, _)),
        ( small_table(Pattern, Rows) -> Whole = true ; Rows-Whole = Met-false )
    ).

is_near_query(Predicate) :-
    related(up, [Predicate], Above),
    member(Used, Above),
    used_predicate(Used),
    !.

% Rows that others read are mostly inputs on purpose, and would crowd out the rest.
some_cause(Rows, Cause) :-
    partition(is_compiled, Rows, Read, Unread),
    rows_tried(Most),
    member(Group, [Unread, Read]),
    evenly_spaced(Most, Group, Some),
    member(Row, Some),
    within_budget(observed_cause(Row, Cause)),
    ( Cause = individual(_) -> \+ is_meant(stray_rows(Row, _, _)) ; \+ is_meant(missing_input(Row, _, _)) ).

is_compiled(RV) :-
    compiled_value(RV, _).

problem(Rows, Pattern, Whole, Problem) :-
    findall(Row-Cause, ( member(Row, Rows), observed_cause(Row, Cause) ), Caused),
    tally(Caused, Pattern, Whole, Problem).

tally(Caused, Pattern, Whole, missing_input(Row, Share, Inputs)) :-
    findall(Each-Missing, member(Each-inputs(Missing, _), Caused), Rows),
    Rows = [Row-_|_],
    share(Rows, Pattern, Whole, Share),
    findall(Name/Arity-(Each-Input),
            ( member(Each-Missing, Rows), member(Input, Missing), functor(Input, Name, Arity) ),
            Pairs),
    grouped_pairs(Pairs, Groups),
    findall(missing(Input, Each, Count), ( member(_-Group, Groups), Group = [Each-Input|_], length(Group, Count) ),
            Inputs).
tally(Caused, Pattern, Whole, stray_rows(Row, Share, Constants)) :-
    findall(Each-Constant, member(Each-individual(Constant), Caused), Rows),
    Rows = [Row-_|_],
    share(Rows, Pattern, Whole, Share),
    pairs_values(Rows, All),
    sort(All, Constants).

share(Rows, Pattern, Whole, Share) :-
    length(Rows, Count),
    (   Whole == true,
        stored_rows(Pattern, All),
        length(All, Total),
        Total >= Count
    ->  Share = Count/Total
    ;   Share = at_least(Count)
    ).

% ---- Scanning for rows that the search for evidence does not meet
%
% The search for evidence goes down from a query's RVs, and passes by a row that no
% body leads to. So each small table is read in full, and a few rows of each large
% one. The result is cached until the model or its facts change. The cost of a long
% scan is amortised: it is repeated only after a proportionate number of queries.

:- thread_local scan/4.                 % Model, Head-Generation pairs, inferences not yet amortised, Rows

% More would find a rarer slip, and cost the first query more.
rows_of_a_small_table(200).
rows_of_a_large_table(8).

% A scan within the first figure is repeated at once. Each query amortises the second of a longer one.
inferences_for_a_scan(10_000).
inferences_for_a_query(500).

%   scanned_rows(-Rows:list(ground)) is det.
%
%   An ordered set of rows for which row_cause/2 held at the last scan.

scanned_rows(Rows) :-
    session_module(Model),
    (   scan(Model, Stamps, Unamortised, Known),
        (   forall(member(Head-Generation, Stamps), generation(Head, Generation))
        ->  true
        ;   Unamortised > 0,
            inferences_for_a_query(PerQuery),
            Less is Unamortised - PerQuery,
            store_scan(Model, Stamps, Less, Known)
        )
    ->  Rows = Known
    ;   statistics(inferences, Before),
        findall(Head-Generation, ( scan_input(Model, Head), generation(Head, Generation) ), Stamps),
        findall(Row, ( table_pattern(Pattern), within_budget(caused_rows(Pattern, Own)), member(Row, Own) ), Found),
        sort(Found, Rows),
        statistics(inferences, After),
        inferences_for_a_scan(Free),
        Unamortised is After - Before - Free,
        store_scan(Model, Stamps, Unamortised, Rows)
    ).

store_scan(Model, Stamps, Unamortised, Rows) :-
    retractall(scan(Model, _, _, _)),
    assertz(scan(Model, Stamps, Unamortised, Rows)).

scan_input(_, dcsharp_store:model_clause(_, _, _, _, _)).
scan_input(Model, Definer:dcs_evidence(_, _)) :-
    evidence_module(Model, Definer).
scan_input(_, Head) :-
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

%   table_pattern(-Pattern:callable) is nondet.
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

%   stored_rows(+Pattern:callable, -Rows:list(ground)) is det.
%   small_table(+Pattern:callable, -Rows:list(ground)) is semidet.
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

% ---- Why a row is left out

%   row_cause(+Row:ground, -Cause:compound) is semidet.
%
%   Cause is individual(Constant), which the model does not have, or
%   inputs(Missing, Bearing). Bearing is `sampled` if Row would be evidence on an RV
%   that the query samples or lists.

row_cause(Row, Cause) :-
    (   rv_clause(Row, _, _, _, _)
    ->  obstacles(Row, Notes)
    ;   Notes = [test(Row)]
    ),
    stored_values(Row, [Value|_]),
    \+ is_default(Row, Value),
    (   memberchk(test(_), Notes)
    ->  once(( member(test(Test), Notes),
               compound(Row),
               arg(_, Row, Constant),
               contains_var(Constant, Test),
               \+ is_individual(Constant)
             )),
        \+ is_read(Row),
        Cause = individual(Constant)
    ;   ( memberchk(lookup(_), Notes) -> \+ is_read(Row) ; true ),
        findall(Input, ( member(input(Input), Notes) ; member(lookup(Input), Notes) ), Missing),
        ( memberchk(sampled, Notes) -> Cause = inputs(Missing, sampled) ; Cause = inputs(Missing, unknown) )
    ).

% Nothing is lost if the row only states the default, such as `false` for what cannot be derived.
is_default(Row, Value) :-
    rv_name(Row, Indicator),
    rv_predicate(Indicator, settings(_, val(Value))).

% Some clause takes Constant for an argument of its head.
is_individual(Constant) :-
    cached(domains, domains, Domains),
    member(Constant-Goal, Domains),
    (   Goal = value(RV, _)
    ->  \+ \+ model_answer(guessing, rv(RV))
    ;   try_prolog(Goal, solved)
    ),
    !.

% Argument-Goal, where Goal is the first in a body to mention that argument of its head.
domains(Domains) :-
    findall(Argument-Goal,
            ( rv_clause(Head, _, _, Goals, _),
              compound(Head),
              arg(_, Head, Argument),
              (   ground(Argument)
              ->  Goal = true
              ;   term_variables(Argument, Variables),
                  once(( member(First, Goals), shares_variable(First, Variables) )),
                  ( First = plain(_, Goal) ; First = value(_, _), Goal = First )
              )
            ),
            All),
    sort(All, Domains).

is_read(RV) :-
    (   compiled_value(RV, _)
    ->  true
    ;   has_reader(rv(RV), [])
    ).

has_reader(Node, Above) :-
    node_predicate(Node, Predicate),
    \+ memberchk(Predicate, Above),
    reads(Reader, Predicate),
    possible_child(Node, Reader, Child),
    (   Child = rv(RV)
    ->  ( ground(RV) -> has_clause_for(RV) ; true )
    ;   has_reader(Child, [Predicate|Above])
    ),
    !.
