:- module(dcsharp_csv_cells,
          [ cell_readers/4,
            column_values//3,
            reads_cell/2,
            usual_marker/1
          ]).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module('../../base/collections').
:- use_module('../decimal').
:- use_module('../source').
:- use_module(decimal_marks).
:- use_module(records).
:- use_module(sheet).

:- set_prolog_flag(optimise, true).

/** <module> From the text of a cell to a value of its RV

A column is column(Position, Name, Domain), with a Domain from rv_domain/3.
*/

%!  cell_readers(+Sheet, +Columns:list, +Options:list, -Readers:list) is det.
%
%   Readers holds what column_values//3 needs for each of Columns. Options are
%   decimal(Mark) and missing(Texts).

cell_readers(Sheet, Columns, Options, Readers) :-
    decimal_marks(Sheet, Columns, Options, Marks),
    (   option(missing(Markers), Options)
    ->  maplist(string_lower, Markers, Lower),
        Missing = chosen(Lower)
    ;   Missing = usual
    ),
    maplist(cell_reader(Missing), Columns, Marks, Readers).

cell_reader(Missing, Column, Marks, reader(Column, Spellings, Marks, Missing)) :-
    Column = column(_, _, Domain),
    findall(Spelling-Value, ( member(value(Value), Domain), spelling(Value, Spelling) ), Pairs),
    sort(Pairs, Sorted),
    grouped_assoc(Sorted, Spellings).

% Numbers are matched by value, as their text depends on the decimal mark.
spelling(Value, Spelling) :-
    \+ number(Value),
    format(string(Text), '~w', [Value]),
    (   Spelling = exact(Text)
    ;   string_lower(Text, Lower),
        ( Spelling = lower(Lower) ; words(Lower, Words), Spelling = words(Words) )
    ).

% A cell from a web page has no-break spaces, and one from a spreadsheet may be wrapped.
words(Text, Words) :-
    blanks(Blanks),
    split_string(Text, Blanks, Blanks, Words).

%!  usual_marker(+Cell:text) is semidet.
%
%   Cell stands for a missing value, unless the model or an option says otherwise.

usual_marker(Cell) :-
    string_lower(Cell, Lower),
    memberchk(Lower, ["na", "n/a", "#n/a", "<na>", "nan", "null", "?"]).

%!  reads_cell(+Domain:list, +Cell:string) is semidet.
%
%   Cell could be a value out of Domain, or a missing one.

reads_cell(Domain, Cell) :-
    member(Mark, ['.', ',']),
    cell_reader(usual, column(_, _, Domain), [Mark], Reader),
    catch(cell_value(Cell, none:1, Reader, _), error(dcs_error(_), _), fail),
    !.

%!  column_values(+Sheet, +Reader, -Values:list)// is det.
%
%   Values has the value of each cell in Reader's column, or a variable for a
%   missing one. Emits Line-Why warnings.
%
%   @error bad_file(Path, Line, Why) if a cell fits no value, or several.

column_values(Sheet, Reader, Values) -->
    { Reader = reader(Column, _, _, _),
      Column = column(Position, _, _),
      sheet_path(Sheet, Path),
      sheet_lines(Sheet, Lines),
      plain_range(Reader, Range),
      column_numbers(Sheet, Position, Range, Values, Others),
      maplist(read_cell(Path, Reader), Others)
    },
    (   { member(cell(Cell, _, _), Others),
          has_unit_sign(Cell)
        }
    ->  { column_cells(Sheet, Position, Cells) },
        mixed_units(Sheet, Reader, Cells, Values)
    ;   []
    ),
    text_among_numbers(Column, Lines, Values).

% Range is range(Type, Low, High) if such a number, written plainly, is itself the value.
% That is quick to see. Other cells take long, but they mostly repeat.
plain_range(reader(column(_, _, Domain), _, Marks, Missing), Range) :-
    (   Marks == ['.'],
        \+ ( Missing = chosen(Markers), member(Marker, Markers), decimal_number(Marker, _) ),
        (   Domain == [anything]
        ->  range(Type, Low, High) = range(float, -inf, inf)
        ;   Domain = [range(Type, Low, High)|_]
        )
    ->  Least is max(Low, -0.9e308),
        Most is min(High, 0.9e308),
        Range = range(Type, Least, Most)
    ;   Range = none
    ).

read_cell(Path, Reader, cell(Cell, Line, Value)) :-
    cell_value(Cell, Path:Line, Reader, Result),
    (   Result = value(Found)
    ->  Value = Found
    ;   true
    ).

has_unit_sign(Cell) :-
    unit_signs(Signs),
    \+ split_string(Cell, Signs, "", [_]).

% A cell keeps its padding only if this column's RV lists it so.
cell_value(Written, Place, Reader, Result) :-
    Reader = reader(column(_, Name, Domain), Spellings, _, _),
    string_lower(Written, Folded),
    ( get_assoc(lower(Folded), Spellings, _) -> Cell = Written ; trimmed(Written, Cell) ),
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
    ;   words(Lower, Words),
        Words = [_, _|_],
        get_assoc(words(Words), Spellings, Values)
    ),
    (   Values = [Value]
    ->  true
    ;   bad_file(Path, Line, several_values(Name, Cell, Values))
    ).
reading(Cell, _, Place, reader(column(_, _, Domain), _, Marks, _), value(Value)) :-
    cell_number(Marks, Cell, Place, Number),
    number_value(Domain, Cell, Number, Value).
reading(Cell, _, _, reader(_, _, _, usual), missing) :-
    usual_marker(Cell).
reading(_, Lower, _, reader(column(_, _, Domain), _, [Mark|_], _), value(Value)) :-
    memberchk(boolean(True, False), Domain),
    forall(member(Part, Domain), memberchk(Part, [boolean(_, _), value(True), value(False)])),
    (   ( memberchk(Lower, ["true", "t", "yes", "y"]) ; local_number(Lower, Mark, One), One =:= 1 )
    ->  Value = True
    ;   ( memberchk(Lower, ["false", "f", "no", "n"]) ; local_number(Lower, Mark, Zero), Zero =:= 0 ),
        Value = False
    ).
reading(Cell, Lower, _, reader(column(_, _, Domain), _, _, _), value(Value)) :-
    memberchk(anything, Domain),
    (   memberchk(Lower, ["true", "false"])
    ->  atom_string(Value, Lower)
    ;   atom_string(Value, Cell)
    ).
reading(_, Lower, _, reader(_, Spellings, _, _), value(Value)) :-
    words(Lower, Words),
    atomic_list_concat(Words, -, Hyphenated),
    atomic_list_concat(Parts, -, Hyphenated),
    atomic_list_concat(Parts, '_', Joined),
    atom_string(Joined, Text),
    get_assoc(lower(Text), Spellings, [Value]).

cell_number([Mark|Others], Cell, Path:Line, Number) :-
    quantity(Cell, Mark, Number, _),
    (   Others = [Other],
        quantity(Cell, Other, Rival, _),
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
% The cell may refer to a key of another table.
number_value(Domain, Cell, Number, Value) :-
    memberchk(anything, Domain),
    \+ zero_padded(Cell),
    (   float(Number),
        round_integer(Cell, Integer)
    ->  Value = Integer
    ;   Value = Number
    ).

zero_padded(Cell) :-
    sub_string(Cell, 0, 1, After, "0"),
    After > 0,
    split_string(Cell, "", "0123456789", [""]).

% Beside `12%`, a bare 15 could be 15 or 15%. Beside `$12`, it is taken for the same currency.
mixed_units(Sheet, reader(column(_, Name, _), _, [Mark|_], _), Cells, Values) -->
    (   { sheet_lines(Sheet, Lines),
          foldl(first_of_unit(Mark), Cells, Values, Lines, [], Units),
          reverse(Units, Ordered),
          append(_, [Unit-(_-First)|Later], Ordered),
          member(Other-(Line-Second), Later),
          ( memberchk('%', [Unit, Other]) ; \+ memberchk(none, [Unit, Other]) )
        }
    ->  [Line-mixed_units(Name, First, Second)]
    ;   []
    ).

first_of_unit(Mark, Cell, Value, Line, Units0, Units) :-
    (   number(Value),
        Value =\= 0,
        quantity(Cell, Mark, _, Unit),
        \+ memberchk(Unit-_, Units0)
    ->  Units = [Unit-(Line-Cell)|Units0]
    ;   Units = Units0
    ).

text_among_numbers(column(_, Name, Domain), Lines, Values) -->
    (   { memberchk(anything, Domain),
          once(( nth1(Index, Values, Text),
                 atom(Text),
                 \+ memberchk(value(Text), Domain),
                 \+ split_string(Text, "", "0123456789", [""])
               )),
          aggregate_all(count, ( member(Value, Values), number(Value) ), Numbers),
          aggregate_all(count, ( member(Value, Values), nonvar(Value) ), Count),
          2 * Numbers >= Count,
          nth1(Index, Lines, Line)
        }
    ->  [Line-text_among_numbers(Name, Text)]
    ;   []
    ).

:- multifile dcsharp_messages:file_problem//1.

dcsharp_messages:file_problem(impossible_value(Name, Cell, Domain)) -->
    { convlist(part_text, Domain, All),
      first_items(12, All, Texts, Others),
      ( Others > 0 -> More = ', ...' ; More = '' ),
      atomic_list_concat(Texts, ', ', Listed)
    },
    [ '~q cannot be `~w`; it takes ~w~w.'-[Name, Cell, Listed, More], nl ],
    (   { reads_cell(Domain, Cell), \+ usual_marker(Cell) }
    ->  [ 'All numbers in a column need the same decimal mark, which decimal(\'.\') or decimal(\',\') names' ]
    ;   [ 'Correct the cell or the model' ],
        missing_advice(Cell)
    ).
dcsharp_messages:file_problem(several_values(Name, Cell, Values)) -->
    [ '`~w` could be any of the values ~q of ~q; spell it as the model does'-[Cell, Values, Name] ].
dcsharp_messages:file_problem(unclear_number(Cell, WithPoint, WithComma)) -->
    [ '`~w` could be ~w or ~w; add decimal(\'.\') for the first, or decimal(\',\') for the second'-
      [Cell, WithPoint, WithComma] ].
dcsharp_messages:file_problem(mixed_units(Name, First, Second)) -->
    [ 'the column ~q has both `~w` and `~w`, which are not in the same unit'-[Name, First, Second] ].
dcsharp_messages:file_problem(text_among_numbers(Name, Text)) -->
    [ '`~w` is loaded as text, though ~q is mostly numbers'-[Text, Name] ],
    missing_advice(Text).

% The advice is kept from cells such as `12 kg` or `paris`: to follow it would lose an observation.
missing_advice(Cell) -->
    (   { looks_missing(Cell) }
    ->  { atom_string(Marker, Cell),
          list_to_set([Marker, 'NA'], Markers)
        },
        [ '.', nl, 'If it stands for a missing value, list all such cells in an option: ~q'-[missing(Markers)] ]
    ;   []
    ).

looks_missing(Cell) :-
    string_lower(Cell, Lower),
    (   usual_marker(Cell)
    ;   split_string(Lower, "", "-.?*_/ \u2013\u2014", [Word]),
        memberchk(Word, ["", "n.a", "nd", "n.d", "none", "nil", "missing", "unknown"])
    ;   memberchk(Lower, ["-1", "-9", "-99", "-999", "-9999"])
    ),
    !.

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
