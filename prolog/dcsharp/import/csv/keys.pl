:- module(dcsharp_csv_keys,
          [ key_positions//4,
            key_value/2,
            row_keys/3,
            repeated_rows/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../../base/collections').
:- use_module('../decimal').
:- use_module('../source').
:- use_module(cells).
:- use_module(header).
:- use_module(sheet).
:- use_module(vocabulary).

/** <module> What tells the rows of a table apart

_Positions_ are those of the key columns, or `row` if the rows are numbered.
A Table is table(Name, Arity, Vocabulary).
*/

%!  key_positions(+Keys, +Sheet, +Table:compound, -Positions)// is det.
%
%   Keys is the value of the option keys/1, or `default`. Emits Line-Why warnings.

key_positions(default, Sheet, table(Name, _, Vocabulary), Positions) -->
    !,
    { sheet_header(Sheet, record(Line, [First|_])) },
    (   { first_is_rv(Sheet, First, Name, Vocabulary) }
    ->  (   { could_be_keys(Sheet) }
        ->  { Positions = [1] },
            (   { sheet_lines(Sheet, []) }
            ->  []
            ;   [Line-rv_as_key(First)]
            )
        ;   { Positions = row }
        )
    ;   { Positions = [1] }
    ).
key_positions(row, _, _, row) -->
    !.
key_positions(Keys, Sheet, _, Positions) -->
    { sheet_path(Sheet, Path),
      sheet_header(Sheet, Header),
      Header = record(Line, Cells),
      header_width(Header, Width),
      (   is_list(Keys)
      ->  maplist(key_position(Path:Line, Cells), Keys, Positions)
      ;   Keys =< Width
      ->  findall(Position, between(1, Keys, Position), Positions)
      ;   bad_file(Path, Line, too_few_columns(Keys, Width))
      )
    }.

% In client.csv, a column `client` of names holds keys even if client/1 is also an RV.
first_is_rv(Sheet, First, Name, Vocabulary) :-
    rv_names(Vocabulary, First, 1, _, [RV|_]),
    (   spelled_like(letters, First, Name)
    ->  rv_domain(Vocabulary, RV/1, Domain),
        \+ memberchk(anything, Domain),
        column_cells(Sheet, 1, [Cell|_]),
        reads_cell(Domain, Cell)
    ;   true
    ).

could_be_keys(Sheet) :-
    column_cells(Sheet, 1, Cells),
    sort(Cells, Distinct),
    same_length(Cells, Distinct),
    \+ ( member(Cell, Cells), ( Cell == "" ; usual_marker(Cell) ) ).

key_position(Path:Line, Cells, Key, Position) :-
    (   spelling_level(Level),
        findall(At, ( nth1(At, Cells, Cell), Cell \== "", spelled_like(Level, Cell, Key) ), [Only])
    ->  Position = Only
    ;   bad_file(Path, Line, no_key_column(Key))
    ).

%!  row_keys(+Positions, +Sheet, -Keys:list(list)) is det.
%
%   Keys has a list for each row.

row_keys(row, Sheet, Keys) :-
    !,
    sheet_lines(Sheet, Lines),
    length(Lines, Count),
    findall([Number], between(1, Count, Number), Keys).
row_keys([], Sheet, Keys) :-
    sheet_lines(Sheet, Lines),
    findall([], member(_, Lines), Keys).
row_keys([Position|Positions], Sheet, Keys) :-
    column_cells(Sheet, Position, Cells),
    (   memberchk("", Cells)
    ->  sheet_path(Sheet, Path),
        once(located_cell(Sheet, Position, Line, "")),
        bad_file(Path, Line, empty_key(Position))
    ;   row_keys(Positions, Sheet, Later),
        with_keys(Cells, Later, Keys)
    ).

with_keys([], [], []).
with_keys([Cell|Cells], [Later|Rows], [[Key|Later]|Keys]) :-
    key_value(Cell, Key),
    with_keys(Cells, Rows, Keys).

%!  key_value(+Cell:string, -Key:atomic) is det.
%
%   Key is a number only if no other cell could have been written for it.

key_value(Cell, Key) :-
    (   Cell @< ":",                    % starts with a digit or a sign
        ( canonical_number(Cell, Number) ; round_integer(Cell, Number) )
    ->  Key = Number
    ;   atom_string(Key, Cell)
    ).

%!  repeated_rows(+Keys:list, -Repeats:list(pair)) is det.
%
%   Repeats has Row-First, in order, for each row that has the keys of an
%   earlier row First. Rows count from 1.

repeated_rows(Keys, Repeats) :-
    (   \+ ( sort(Keys, Distinct), same_length(Keys, Distinct) )
    ->  findall(Key-Row, nth1(Row, Keys, Key), Pairs),
        grouped_pairs(Pairs, Groups),
        findall(Row-First, ( member(_-[First|Rows], Groups), member(Row, Rows) ), Unordered),
        keysort(Unordered, Repeats)
    ;   Repeats = []
    ).

:- multifile dcsharp_messages:file_problem//1.

dcsharp_messages:file_problem(too_few_columns(Keys, Width)) -->
    [ 'keys(~d) needs more columns than the ~d in this header.'-[Keys, Width], nl,
      'The options header_line(Line) and separator(Char) say how to read the file' ].
dcsharp_messages:file_problem(no_key_column(Key)) -->
    [ 'the header must have exactly one column `~w`, which the option keys/1 names'-[Key] ].
dcsharp_messages:file_problem(rv_as_key(Cell)) -->
    [ 'the first column, `~w`, is taken for the key and gives no evidence.'-[Cell], nl,
      'Add keys(row) to number the rows and observe it, or keys(1) if it is the key' ].
dcsharp_messages:file_problem(empty_key(Position)) -->
    [ 'the key in column ~d is empty. Fill it in; if the table has no key, keys(row) numbers its rows'-[Position] ].
