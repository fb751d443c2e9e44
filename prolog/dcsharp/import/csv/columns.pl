:- module(dcsharp_csv_columns,
          [ header_columns//5
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../source').
:- use_module(header).
:- use_module(vocabulary).

/** <module> What each column of a table stands for

See csv_header.pl for Table, and csv_cells.pl for columns.
*/

%!  header_columns(+Header:compound, +Table:compound, +Keys,
%!                 -KeyPositions:list(integer), -Columns:list)// is det.
%
%   Keys is the number of leading key columns, or a list of their headers.
%   Columns are the others that have a header. Emits Line-Why warnings.

header_columns(Header, Table, Keys, KeyPositions, Columns) -->
    { Header = record(Line, Cells),
      findall(Position-Cell, ( nth1(Position, Cells, Cell), Cell \== "" ), Named),
      key_positions(Keys, Header, Named, Table, KeyPositions),
      exclude(at_position(KeyPositions), Named, Others)
    },
    doubtful_key(Keys, Header, Others, Table),
    columns(Others, Line, Table, Columns),
    { check_distinct(Columns, Line, Table) }.

at_position(Positions, Position-_) :-
    memberchk(Position, Positions).

key_positions(Keys, Header, Named, table(Path, _, _, _), Positions) :-
    Header = record(Line, _),
    (   is_list(Keys)
    ->  maplist(key_position(Path:Line, Named), Keys, Positions)
    ;   header_width(Header, Width),
        (   Keys =< Width
        ->  findall(Position, between(1, Keys, Position), Positions)
        ;   bad_file(Path, Line, too_few_columns(Keys, Width))
        )
    ).

key_position(Path:Line, Named, Key, Position) :-
    (   member(Level, [nothing, letters]),
        findall(At, ( member(At-Cell, Named), spelled_like(Level, Cell, Key) ), [Only])
    ->  Position = Only
    ;   bad_file(Path, Line, no_key_column(Key))
    ).

% With the wrong column as key, the evidence would be about nothing.
doubtful_key(1, record(Line, [First|_]), Others, table(Path, Name, _, Vocabulary)) -->
    { \+ spelled_like(letters, First, Name),
      ( First == "" ; rv_names(Vocabulary, First, 1, [_|_]) )
    },
    !,
    (   { member(_-Cell, Others), spelled_like(letters, Cell, Name) }
    ->  { bad_file(Path, Line, key_not_first(Cell)) }
    ;   { First == "" }
    ->  []
    ;   [Line-rv_as_key(First)]
    ).
doubtful_key(_, _, _, _) --> [].

columns([], _, _, []) --> [].
columns([Position-Cell|Cells], Line, Table, [column(Position, Name, Domain)|Columns]) -->
    column_name(Cell, Line, Table, Name),
    { Table = table(_, _, Keys, Vocabulary),
      rv_domain(Vocabulary, Name/Keys, Domain)
    },
    columns(Cells, Line, Table, Columns).

column_name(Cell, Line, table(Path, _, Keys, Vocabulary), Name) -->
    { rv_names(Vocabulary, Cell, Keys, Names) },
    (   { Names = [Name] }
    ->  []
    ;   { Names == [] }
    ->  { atom_string(Name, Cell) },
        (   { \+ has_rvs(Vocabulary) }
        ->  [Line-no_model]
        ;   { rv_arity(Vocabulary, Cell, Arity) }
        ->  [Line-other_arity(Name, Keys, Arity)]
        ;   [Line-unknown_column(Name)]
        )
    ;   { bad_file(Path, Line, several_names(Cell, Names)) }
    ).

check_distinct(Columns, Line, table(Path, _, _, _)) :-
    findall(Name-Position, member(column(Position, Name, _), Columns), Pairs),
    msort(Pairs, Sorted),
    (   nextto(Same-First, Same-Second, Sorted)
    ->  bad_file(Path, Line, repeated_column(Same, First, Second))
    ;   true
    ).

:- multifile dcsharp_messages:file_problem//1.

dcsharp_messages:file_problem(too_few_columns(Keys, Width)) -->
    [ 'keys(~d) needs more columns than the ~d in this header.'-[Keys, Width], nl,
      'The options header_line(Line) and separator(Char) say how to read the file' ].
dcsharp_messages:file_problem(no_key_column(Key)) -->
    [ 'the header must have exactly one column `~w`, which the option keys/1 names'-[Key] ].
dcsharp_messages:file_problem(key_not_first(Cell)) -->
    [ 'the first column is the key, but `~w` looks like it; add keys([\'~w\'])'-[Cell, Cell] ].
dcsharp_messages:file_problem(rv_as_key(Cell)) -->
    [ 'the first column, `~w`, is the key and gives no evidence; keys([Header]) picks another'-[Cell] ].
dcsharp_messages:file_problem(no_model) -->
    [ 'there is no model yet, so headers and cells are taken as written and not checked.', nl,
      'Load the table after the model to match them to its names and values' ].
dcsharp_messages:file_problem(unknown_column(Name)) -->
    [ 'the model never mentions the column ~q'-[Name] ].
dcsharp_messages:file_problem(other_arity(Name, Keys, Arity)) -->
    [ 'the column gives ~q, but the model has ~q; is the option keys(~d) missing?'-
      [Name/Keys, Name/Arity, Arity] ].
dcsharp_messages:file_problem(several_names(Cell, Names)) -->
    [ '`~w` could be any of ~q; spell it as the model does'-[Cell, Names] ].
dcsharp_messages:file_problem(repeated_column(Name, First, Second)) -->
    [ 'columns ~d and ~d both stand for ~q'-[First, Second, Name] ].
