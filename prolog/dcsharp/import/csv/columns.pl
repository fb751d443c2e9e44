:- module(dcsharp_csv_columns,
          [ table_columns//4,
            distinct_columns/3,
            unnamed_columns//2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../source').
:- use_module(header).
:- use_module(sheet).
:- use_module(vocabulary).

/** <module> What each column of a table stands for

See keys.pl for Table, and cells.pl for columns. The grammars emit Line-Why
warnings.
*/

%!  table_columns(+Sheet, +Table:compound, +KeyPositions:list(integer), -Columns:list)// is det.
%
%   Columns are those that have a header and are no key.

table_columns(Sheet, Table, KeyPositions, Columns) -->
    { sheet_header(Sheet, record(Line, Cells)),
      sheet_path(Sheet, Path),
      Table = table(_, Arity, Vocabulary),
      findall(match(Position, Cell, Level, Names),
              ( nth1(Position, Cells, Cell),
                Cell \== "",
                \+ memberchk(Position, KeyPositions),
                rv_names(Vocabulary, Cell, Arity, Level, Names)
              ),
              Matches)
    },
    foldl(column(Path:Line, Table, Matches), Matches, Columns),
    { distinct_columns(Columns, Path, Line) }.

column(Path:Line, Table, Matches, match(Position, Cell, Level, Names), column(Position, Name, Domain)) -->
    { Table = table(_, Arity, Vocabulary) },
    (   { Names == [] ; contested(Matches, Position, Level, Names) }
    ->  { atom_string(Name, Cell),
          unknown_column(Table, Name, Why)
        },
        [Line-Why]
    ;   { Names = [Name] }
    ->  []
    ;   { bad_file(Path, Line, several_names(Cell, Names)) }
    ),
    { rv_domain(Vocabulary, Name/Arity, Domain) }.

% Beside `tip`, the column `tip %` is something else.
contested(Matches, Position, Level, Names) :-
    loose_level(Level),
    member(match(Other, _, OtherLevel, Names), Matches),
    Other \== Position,
    \+ ( Level == punctuation, OtherLevel == unit ).

unknown_column(table(Table, Keys, Vocabulary), Name, Why) :-
    (   \+ has_rvs(Vocabulary)
    ->  Why = no_model
    ;   rv_arity(Vocabulary, Name, Arity),
        Arity \== Keys
    ->  Why = other_arity(Name, Keys, Arity)
    ;   Keys == 1,
        spelled_like(letters, Name, Table)
    ->  Why = key_not_first(Name)
    ;   Why = unknown_column(Name)
    ).

%!  distinct_columns(+Columns:list, +Path:atom, +Line:integer) is det.
%
%   @error bad_file(Path, Line, Why) if two of Columns have one name.

distinct_columns(Columns, Path, Line) :-
    findall(Name-Position, member(column(Position, Name, _), Columns), Pairs),
    msort(Pairs, Sorted),
    (   nextto(Same-First, Same-Second, Sorted)
    ->  bad_file(Path, Line, repeated_column(Same, First, Second))
    ;   true
    ).

%!  unnamed_columns(+Sheet, +KeyPositions:list(integer))// is det.
%
%   Warns of cells that are dropped for want of a header. A first column
%   without one only names the rows.

unnamed_columns(Sheet, KeyPositions) -->
    (   { sheet_header(Sheet, Header),
          header_width(Header, Width),
          Header = record(_, Names),
          between(2, Width, Position),
          nth1(Position, Names, ""),
          \+ memberchk(Position, KeyPositions),
          located_cell(Sheet, Position, Line, Cell),
          Cell \== ""
        }
    ->  [Line-unnamed_column(Position)]
    ;   []
    ).

:- multifile dcsharp_messages:file_problem//1.

dcsharp_messages:file_problem(key_not_first(Name)) -->
    [ 'the column ~q is no RV, and is named like the table; if it is the key, add ~q'-[Name, keys([Name])] ].
dcsharp_messages:file_problem(no_model) -->
    [ 'there is no model yet, so headers and cells are taken as written and not checked.', nl,
      'Load the table after the model to match them to its names and values' ].
dcsharp_messages:file_problem(unknown_column(Name)) -->
    [ 'the model never mentions the column ~q'-[Name] ].
dcsharp_messages:file_problem(other_arity(Name, Keys, Arity)) -->
    [ 'the column gives ~q, but the model has ~q.'-[Name/Keys, Name/Arity], nl,
      'If ~d of the other columns are its arguments, name them in the option keys(Headers)'-[Arity] ].
dcsharp_messages:file_problem(several_names(Cell, Names)) -->
    [ '`~w` could be any of ~q; spell it as the model does'-[Cell, Names] ].
dcsharp_messages:file_problem(repeated_column(Name, First, Second)) -->
    [ 'columns ~d and ~d both stand for ~q'-[First, Second, Name] ].
dcsharp_messages:file_problem(unnamed_column(Position)) -->
    [ 'column ~d has no header, so its cells are left out'-[Position] ].
