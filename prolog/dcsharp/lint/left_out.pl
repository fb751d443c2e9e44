:- module(dcsharp_lint_left_out,
          [ left_out_slip/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module('../base/collections').
:- use_module('../ground/body/scope').
:- use_module('../ground/evidence/given').
:- use_module('../ground/evidence/requisite').
:- use_module('../ground/evidence/stored').
:- use_module('../ground/rv/variable').
:- use_module('../model/evidence').
:- use_module('../model/program').
:- use_module('../model/rv_set').
:- use_module('../session/session').
:- use_module(budget).
:- use_module(meant).
:- use_module(row_cause).
:- use_module(row_scan).
:- use_module(text).

/** <module> Counting the stored observations that are left out

A query first tries a few of the rows that its search for evidence has met, and
of those that row_scan.pl found. Only a slip among them makes it read more.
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
