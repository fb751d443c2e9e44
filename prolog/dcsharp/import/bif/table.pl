:- module(dcsharp_bif_table,
          [ table_rows/6,
            every_row/5
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../../base/collections').
:- use_module('../../base/numerics').
:- use_module('../source').
:- use_module(syntax).

/** <module> The rows of one BIF probability block

A variable is Name-States, all strings as written. A row is
ParentStates-Probabilities, and a place is Path:Line.
*/

% Beyond these a file is refused at once, rather than after it has filled the memory.
max_rows(1 000 000).
max_parents(200).

%!  table_rows(+Place, +Child:pair, +Parents:list(pair), +Entries:list,
%!             -Rows:list(pair), -Default) is det.
%
%   Rows and Default, which is default(Probabilities) or `none`, give each
%   combination of the parents' states one distribution.
%
%   @error bad_file(Path, Line, Why) if the block's Entries do not.

table_rows(Path:Line, _, Parents, _, _, _) :-
    max_parents(Limit),
    length(Parents, Count),
    Count > Limit,
    !,
    bad_file(Path, Line, too_many_parents(Limit)).
table_rows(Path:Line, Child, Parents, Written, Rows, Default) :-
    whole_default(Written, [Child|Parents], Entries),
    maplist(entry_rows(Path, Child, Parents), Entries, Nested),
    append(Nested, Located),
    grouped_pairs(Located, Groups),
    maplist(single_row(Path), Groups, All),
    (   selectchk(default-Probabilities, All, Rows)
    ->  Default = default(Probabilities)
    ;   Rows = All,
        Default = none,
        check_complete(Path:Line, Child, Parents, Rows)
    ).

% pgmpy takes a lone default with all the table's numbers for the table.
whole_default(Written, Variables, Entries) :-
    (   Written = [default(Line, Numbers)],
        combination_count(Variables, Count),
        length(Numbers, Found),
        Found =:= Count
    ->  Entries = [table(Line, Numbers)]
    ;   Entries = Written
    ).

%!  every_row(+Place, +Parents:list(pair), +Listed:list(pair), +Default,
%!            -Rows:list(pair)) is det.
%
%   Rows has a row for each combination, from Listed or else from Default.

every_row(Path:Line, Parents, Listed, Default, Rows) :-
    combination_count(Parents, Count),
    max_rows(Limit),
    (   Count > Limit
    ->  bad_file(Path, Line, too_many_rows(Limit))
    ;   list_to_assoc(Listed, Known),
        findall(States-Probabilities,
                ( combination(Parents, States),
                  ( get_assoc(States, Known, Probabilities) -> true ; Default = default(Probabilities) )
                ),
                Rows)
    ).

% The last parent changes fastest.
combination(Parents, States) :-
    pairs_values(Parents, Choices),
    maplist(member, States, Choices).

combination_count(Variables, Count) :-
    foldl(times_states, Variables, 1, Count).

times_states(_-States, Product0, Product) :-
    length(States, Count),
    Product is Product0 * Count.

entry_rows(Path, Child, Parents, Entry, Rows) :-
    arg(1, Entry, Line),
    written_rows(Entry, Path, Child, Parents, Written),
    maplist(checked_row(Path:Line, Entry), Written, Rows).

written_rows(default(Line, Numbers), Path, Child, _, [default-Numbers]) :-
    check_count(Path:Line, [Child], Numbers).
written_rows(row(Line, Labels, Numbers), Path, Child, Parents, [States-Numbers]) :-
    (   listed_names(Labels, States),
        maplist(has_state, Parents, States)
    ->  true
    ;   listed_names(Labels, States),
        same_length(States, Parents)
    ->  maplist(check_state(Path:Line), Parents, States)
    ;   pairs_keys(Parents, Names),
        bad_file(Path, Line, label_count(Names))
    ),
    check_count(Path:Line, [Child], Numbers).
written_rows(table(Line, Numbers), Path, Child, Parents, Rows) :-
    check_count(Path:Line, [Child|Parents], Numbers),
    findall(States, ( Child = _-Own, member(_, Own), combination(Parents, States) ), Keys),
    pairs_keys_values(Cells, Keys, Numbers),
    grouped_pairs(Cells, Rows).

has_state(_-States, State) :-
    memberchk(State, States).

check_state(Path:Line, Name-States, State) :-
    (   has_state(Name-States, State)
    ->  true
    ;   bad_file(Path, Line, unknown_state(Name, State, States))
    ).

check_count(Path:Line, Variables, Numbers) :-
    combination_count(Variables, Expected),
    length(Numbers, Found),
    (   Found =:= Expected
    ->  true
    ;   bad_file(Path, Line, probability_count(Expected, Found))
    ).

% discrete/1 rescales a sum that is near enough to 1 by itself.
checked_row(Path:Line, Entry, States-Numbers, States-(Line-Probabilities)) :-
    sum_list(Numbers, Sum),
    Error is abs(Sum - 1),
    sum_tolerance(Tolerance),
    (   Error =< Tolerance - 1.0e-10
    ->  Probabilities = Numbers
    ;   explained_by_rounding(Numbers, Error)
    ->  maplist(divided_by(Sum), Numbers, Probabilities)
    ;   Entry = table(_, _),
        States \== []
    ->  bad_file(Path, Line, table_sum(States, Sum))
    ;   bad_file(Path, Line, row_sum(Sum))
    ).

% Rounding to two or three places moves each number by under half a unit.
explained_by_rounding(Numbers, Error) :-
    member(Scale, [100, 1000]),
    forall(member(Number, Numbers), abs(Number * Scale - round(Number * Scale)) < 1.0e-9),
    exclude(==(0.0), Numbers, Rounded),
    length(Rounded, Count),
    Error < min(0.05, Count * 0.5 / Scale) - 1.0e-9,
    !.

divided_by(Sum, Number, Probability) :-
    Probability is Number / Sum.

single_row(Path, States-[First-Probabilities|Others], States-Probabilities) :-
    (   member(Line-Other, Others),
        Other \== Probabilities
    ->  bad_file(Path, Line, row_given_twice(First))
    ;   true
    ).

check_complete(Path:Line, Name-_, Parents, Rows) :-
    list_to_assoc(Rows, Known),
    (   combination(Parents, States),
        \+ get_assoc(States, Known, _)
    ->  bad_file(Path, Line, missing_row(Name, States))
    ;   true
    ).

:- multifile dcsharp_messages:file_problem//1.

dcsharp_messages:file_problem(label_count(Parents)) -->
    [ 'the row must name one state for each of the parents ' ], listed(Parents).
dcsharp_messages:file_problem(unknown_state(Variable, State, States)) -->
    [ '`~w` is not a state of ~w, which has '-[State, Variable] ], listed(States).
dcsharp_messages:file_problem(probability_count(Expected, Found)) -->
    [ 'expected ~D probabilities, but found ~D'-[Expected, Found] ].
dcsharp_messages:file_problem(row_sum(Sum)) -->
    [ 'the probabilities add up to ~4f, not 1'-[Sum] ].
dcsharp_messages:file_problem(table_sum(States, Sum)) -->
    [ 'the probabilities for ' ], listed(States), [ ' add up to ~4f, not 1.'-[Sum], nl,
      'A table lists the variable\'s first state for all rows, then its second, and so on' ].
dcsharp_messages:file_problem(row_given_twice(First)) -->
    [ 'line ~d gives this row other probabilities'-[First] ].
dcsharp_messages:file_problem(missing_row(Variable, States)) -->
    [ 'the table of ~w has no default, and no row '-[Variable] ], listed(States).
dcsharp_messages:file_problem(too_many_parents(Limit)) -->
    [ 'the variable has more than ~d parents'-[Limit] ].
dcsharp_messages:file_problem(too_many_rows(Limit)) -->
    [ 'the table has more than ~D rows; load it with tree(true)'-[Limit] ].

listed(Names) -->
    { atomic_list_concat(Names, ', ', Text) },
    [ '(~w)'-[Text] ].
