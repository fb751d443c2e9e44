:- module(dcsharp_csv_cells,
          [ cell_readers/5,
            cell_value/4
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module(library(pairs)).
:- use_module('../decimal').
:- use_module('../source').

/** <module> From the text of a cell to a value of its RV

A column is column(Position, Name, Domain), with a Domain from rv_domain/3. A
row is row(Line, Cells), where argument Position of Cells is that column's cell.

`1,234` is a thousand times more in London than in Paris. A column's _marks_
are the decimal marks that it may be using; a cell on which they disagree is
an error.
*/

%!  cell_readers(+Columns:list, +Rows:list, +Separator:char, +Options:list,
%!               -Readers:list) is det.
%
%   Readers holds what cell_value/4 needs for each of Columns. Options are
%   decimal(Mark) and missing(Texts).

cell_readers(Columns, Rows, Separator, Options, Readers) :-
    column_marks(Columns, Rows, Separator, Options, Marks),
    (   option(missing(Markers), Options)
    ->  maplist(string_lower, Markers, Lower),
        Missing = chosen(Lower)
    ;   Missing = usual(["na", "n/a", "#n/a", "<na>", "nan", "null", "?"])
    ),
    maplist(cell_reader(Missing), Columns, Marks, Readers).

cell_reader(Missing, Column, Marks, reader(Column, Spellings, Marks, Missing)) :-
    Column = column(_, _, Domain),
    findall(Spelling-Value, ( member(value(Value), Domain), spelling(Value, Spelling) ), Pairs),
    sort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    ord_list_to_assoc(Groups, Spellings).

% Numbers are matched by value, as their text depends on the decimal mark.
spelling(Value, Spelling) :-
    \+ number(Value),
    format(string(Text), '~w', [Value]),
    (   Spelling = exact(Text)
    ;   string_lower(Text, Lower),
        Spelling = lower(Lower)
    ).

column_marks(Columns, Rows, Separator, Options, Marks) :-
    (   option(decimal(Mark), Options)
    ->  findall([Mark], member(_, Columns), Marks)
    ;   Separator \== (;),
        \+ ( member(Column, Columns),
             column_cell(Column, Rows, Cell),
             sub_string(Cell, _, _, _, ",")
           )
    ->  findall(['.'], member(_, Columns), Marks)
    ;   maplist(shown_mark(Rows), Columns, Shown),
        maplist(possible_marks(Rows, Separator, Shown), Columns, Shown, Marks)
    ).

column_cell(column(Position, _, _), Rows, Cell) :-
    member(row(_, Cells), Rows),
    arg(Position, Cells, Cell).

% The first cell that is a number under one mark only shows the column's mark.
shown_mark(Rows, Column, Shown) :-
    (   column_cell(Column, Rows, Cell),
        findall(Mark, ( member(Mark, ['.', ',']), local_number(Cell, Mark, _) ), [Only])
    ->  Shown = Only
    ;   Shown = none
    ).

% Other columns may vouch for a decimal mark, but never for thousands.
possible_marks(Rows, Separator, AllShown, Column, Shown, Marks) :-
    (   Shown \== none
    ->  Marks = [Shown]
    ;   file_mark(Separator, AllShown, Mark),
        other_mark(Mark, Other),
        \+ ( column_cell(Column, Rows, Cell), sub_atom(Cell, _, _, _, Other) )
    ->  Marks = [Mark]
    ;   Marks = ['.', ',']
    ).

file_mark(Separator, AllShown, Mark) :-
    other_mark(Mark, Other),
    \+ memberchk(Other, AllShown),
    (   memberchk(Mark, AllShown)
    ->  true
    ;   Mark == '.',
        Separator \== (;)
    ).

other_mark('.', ',').
other_mark(',', '.').

%!  cell_value(+Place, +Cells:compound, +Reader, -Result) is det.
%
%   Result is value(Value) or `missing`, for Reader's column of the row at
%   Place, which is Path:Line.
%
%   @error bad_file(Path, Line, Why) if the cell fits no value, or several.

cell_value(Place, Cells, Reader, Result) :-
    Reader = reader(column(Position, Name, Domain), _, _, _),
    arg(Position, Cells, Cell),
    string_lower(Cell, Lower),
    (   reading(Cell, Lower, Place, Reader, Found)
    ->  Result = Found
    ;   Place = Path:Line,
        bad_file(Path, Line, impossible_value(Name, Cell, Domain))
    ).

% The first reading holds.
reading("", _, _, _, missing).
reading(_, Lower, _, reader(_, _, _, chosen(Markers)), missing) :-
    memberchk(Lower, Markers).
reading(Cell, Lower, Path:Line, reader(column(_, Name, _), Spellings, _, _), value(Value)) :-
    (   get_assoc(exact(Cell), Spellings, Values)
    ;   get_assoc(lower(Lower), Spellings, Values)
    ),
    (   Values = [Value]
    ->  true
    ;   bad_file(Path, Line, several_values(Name, Cell, Values))
    ).
reading(Cell, _, Place, reader(column(_, _, Domain), _, Marks, _), value(Value)) :-
    cell_number(Marks, Cell, Place, Number),
    number_value(Domain, Cell, Number, Value).
reading(_, Lower, _, reader(_, _, _, usual(Markers)), missing) :-
    memberchk(Lower, Markers).
reading(_, Lower, _, reader(column(_, _, Domain), _, _, _), value(Value)) :-
    memberchk(boolean(True, False), Domain),
    forall(member(Part, Domain), memberchk(Part, [boolean(_, _), value(True), value(False)])),
    (   memberchk(Lower, ["true", "t", "yes", "y", "1", "1.0"])
    ->  Value = True
    ;   memberchk(Lower, ["false", "f", "no", "n", "0", "0.0"]),
        Value = False
    ).
reading(Cell, Lower, _, reader(column(_, _, Domain), _, _, _), value(Value)) :-
    memberchk(anything, Domain),
    (   memberchk(Lower, ["true", "false"])
    ->  atom_string(Value, Lower)
    ;   atom_string(Value, Cell)
    ).

cell_number([Mark|Others], Cell, Path:Line, Number) :-
    local_number(Cell, Mark, Number),
    (   Others = [Other],
        local_number(Cell, Other, Rival),
        Rival =\= Number
    ->  bad_file(Path, Line, unclear_number(Cell, Number, Rival))
    ;   true
    ).

number_value(Domain, _, Number, Value) :-
    member(value(Value), Domain),
    number(Value),
    Value =:= Number.
number_value(Domain, _, Number, Value) :-
    member(range(Type, Low, High), Domain),
    abs(Number) < 1.0e308,
    Number >= Low,
    Number =< High,
    (   Type == integer
    ->  Value is integer(Number),
        Value =:= Number
    ;   Value = Number
    ).
number_value(Domain, Cell, Number, Number) :-
    memberchk(anything, Domain),
    \+ zero_padded(Cell).

% Such a cell is a code, and may refer to a key of another table.
zero_padded(Cell) :-
    sub_string(Cell, 0, 1, After, "0"),
    After > 0,
    split_string(Cell, "", "0123456789", [""]).

:- multifile dcsharp_messages:file_problem//1.

dcsharp_messages:file_problem(impossible_value(Name, Cell, Domain)) -->
    { convlist(part_text, Domain, All),
      (   length(Texts, 12), append(Texts, [_|_], All)
      ->  More = ', ...'
      ;   Texts = All, More = ''
      ),
      atomic_list_concat(Texts, ', ', Listed)
    },
    [ '~q cannot be `~w`; it takes ~w~w.'-[Name, Cell, Listed, More], nl,
      'If this stands for a missing value, add the option missing([\'~w\'])'-[Cell] ],
    (   { memberchk(range(float, _, _), Domain),
          findall(Mark, ( member(Mark, ['.', ',']), local_number(Cell, Mark, _) ), [_])
        }
    ->  [ '.', nl, 'All numbers in a column need the same decimal mark: decimal(\'.\') or decimal(\',\')' ]
    ;   []
    ).
dcsharp_messages:file_problem(several_values(Name, Cell, Values)) -->
    [ '`~w` could be any of the values ~q of ~q; spell it as the model does'-[Cell, Values, Name] ].
dcsharp_messages:file_problem(unclear_number(Cell, WithPoint, WithComma)) -->
    [ '`~w` could be ~w or ~w; add decimal(\'.\') for the first, or decimal(\',\') for the second'-
      [Cell, WithPoint, WithComma] ].

part_text(value(Value), Text) :-
    format(string(Text), '~q', [Value]).
part_text(range(Type, Low, High), Text) :-
    (   Type == integer
    ->  Kind = "whole numbers"
    ;   Kind = "numbers"
    ),
    (   Low == -inf
    ->  Text = Kind
    ;   High == inf
    ->  format(string(Text), '~w from ~w up', [Kind, Low])
    ;   format(string(Text), '~w from ~w to ~w', [Kind, Low, High])
    ).
