:- module(dcsharp_conditional,
          [ conditional_table/2,
            table_instances/3
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../../model/program').
:- use_module('../../session/session').

/** <module> RVs whose clauses are the rows of a conditional table

In a Bayesian network, each clause compares given parents with constants and has
a constant distribution. Its many rows repeat a few tests. So a test is compiled
once, by the first row that reaches it, and later rows look up its literal. Rows
that differ only in the value of their last parent become one. The parents that
get compiled, and what fires in any sample, are as the bodies have it.

A table is table(Tests, Rows). Tests has an argument for each distinct test, a
goal of body.pl. A row is row(Places, Tag, Form), with the places of its tests.
*/

:- meta_predicate table_instances(+, 3, -).

%!  conditional_table(+RV:ground, -Table:compound) is semidet.

conditional_table(RV, Table) :-
    functor(RV, Name, Arity),
    (   Arity =:= 0
    ->  true
    ;   cached(ground_heads(Name/Arity), ground_heads(Name/Arity), true),
        \+ \+ rv_clause(RV, _, _, _, _)
    ),
    cached(table(RV), find_table(RV), Table),
    Table \== none.

% A table is cached for each RV, so a predicate must have finitely many.
ground_heads(Name/Arity, Ground) :-
    functor(Head, Name, Arity),
    (   forall(rv_clause(Head, _, _, _, _), ground(Head))
    ->  Ground = true
    ;   Ground = false
    ).

find_table(RV, Table) :-
    findall(row(Goals, Tag, Dist), rv_clause(RV, Tag, Dist, Goals, _), Written),
    (   Written = [_, _|_],
        ground(Written),
        \+ ( member(row(_, _, Dist), Written), Dist \= constant(_) ),
        distinct_tests(Written, Plain),
        maplist(is_plain_test, Plain)
    ->  merged_rows(Written, Merged),
        distinct_tests(Merged, Distinct),
        findall(Test-Place, nth1(Place, Distinct, Test), Pairs),
        ord_list_to_assoc(Pairs, Places),
        maplist(placed_row(Places), Merged, Rows),
        compound_name_arguments(Tests, tests, Distinct),
        Table = table(Tests, Rows)
    ;   Table = none
    ).

distinct_tests(Rows, Distinct) :-
    maplist(arg(1), Rows, Bodies),
    append(Bodies, All),
    sort(All, Distinct).

% How a recursive parent is compiled depends on the path that reaches it.
is_plain_test(value(Parent, Value)) :-
    atomic(Value),
    node_predicate(rv(Parent), Predicate),
    \+ recursive(Predicate).

merged_rows(Rows, Merged) :-
    maplist(keyed_row, Rows, Pairs),
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    foldl(merged_group, Groups, Unordered, []),
    sort(2, @<, Unordered, Merged).

keyed_row(Row, Key-(Value-Row)) :-
    Row = row(Goals, _, Dist),
    (   append(Earlier, [value(Parent, Value)], Goals),
        atom(Value),
        Dist \= constant(vector(_))     % vector.pl could not see that merged rows are exclusive
    ->  Key = siblings(Earlier, Parent, Dist)
    ;   Key = alone
    ).

% Tests for different atoms exclude each other. A row that is repeated fires twice.
merged_group(Key-Members, Rows, Rest) :-
    pairs_keys_values(Members, Values, Own),
    (   Key = siblings(Earlier, Parent, Dist),
        Own = [row(_, Tag, _), _|_],
        is_set(Values)
    ->  append(Earlier, [value_among(Parent, Values)], Goals),
        Rows = [row(Goals, Tag, Dist)|Rest]
    ;   append(Own, Rest, Rows)
    ).

placed_row(Places, row(Goals, Tag, constant(Form)), row(Own, Tag, Form)) :-
    maplist(place_of(Places), Goals, Own).

place_of(Places, Test, Place) :-
    get_assoc(Test, Places, Place).

%!  table_instances(+Table:compound, :Compile, -Instances:list(compound)) is det.
%
%   Instances are those of the rows that may hold. call(Compile, Test, Tag,
%   Literals) gives what a test of the row Tag requires, or fails if it never holds.

table_instances(table(Tests, Rows), Compile, Instances) :-
    compound_name_arity(Tests, _, Count),
    compound_name_arity(Known, known, Count),
    row_instances(Rows, Known, Tests-Compile, Instances),
    length(Instances, Found),
    Steps is 4 * Found,
    spend_steps(Steps).

row_instances([], _, _, []).
row_instances([row(Places, Tag, Form)|Rows], Known, Source, Instances) :-
    (   row_literals(Places, Known, Source, Tag, Literals)
    ->  Instances = [i(Literals, Tag, Form)|More]
    ;   Instances = More
    ),
    row_instances(Rows, Known, Source, More).

% For each test so far, Known has its only literal, a list of them, or `never`.
row_literals([], _, _, _, []).
row_literals([Place|Places], Known, Source, Tag, Literals) :-
    arg(Place, Known, Found),
    (   integer(Found)
    ->  Literals = [Found|More],
        row_literals(Places, Known, Source, Tag, More)
    ;   var(Found)
    ->  compiled_test(Source, Place, Tag, Compiled),
        nb_setarg(Place, Known, Compiled),
        row_literals([Place|Places], Known, Source, Tag, Literals)
    ;   append(Found, More, Literals),
        row_literals(Places, Known, Source, Tag, More)
    ).

compiled_test(Tests-Compile, Place, Tag, Compiled) :-
    arg(Place, Tests, Test),
    (   call(Compile, Test, Tag, Literals)
    ->  ( Literals = [Only] -> Compiled = Only ; Compiled = Literals )
    ;   Compiled = never
    ).
