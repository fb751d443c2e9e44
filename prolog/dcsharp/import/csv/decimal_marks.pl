:- module(dcsharp_csv_decimal_marks,
          [ decimal_marks/4
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module('../decimal').
:- use_module(sheet).

/** <module> Which decimal mark a column uses

`1,234` is 1234 with a decimal point, and 1.234 with a decimal comma. A column's _marks_
are the decimal marks that it may be using; a cell on which they disagree is
an error. See cells.pl for columns.
*/

%!  decimal_marks(+Sheet, +Columns:list, +Options:list, -Marks:list(list(char))) is det.
%
%   Marks has those of each of Columns. The option decimal(Mark) settles them.

decimal_marks(Sheet, Columns, Options, Marks) :-
    (   option(decimal(Mark), Options)
    ->  findall([Mark], member(_, Columns), Marks)
    ;   \+ sheet_separator(Sheet, ;),
        \+ ( member(Column, Columns), holds(Sheet, Column, ',') )
    ->  findall(['.'], member(_, Columns), Marks)
    ;   maplist(shown_mark(number, Sheet), Columns, Shown),
        maplist(possible_marks(Sheet, Shown), Columns, Shown, Marks)
    ).

holds(Sheet, column(Position, _, _), Characters) :-
    column_holds(Sheet, Position, Characters).

% The first cell that is of Type under one mark only shows the column's mark.
shown_mark(Type, Sheet, Column, Shown) :-
    findall(Mark, once(decisive_cell(Type, Sheet, Column, Mark)), Marks),
    (   Marks = [Only]
    ->  Shown = Only
    ;   Shown = none
    ).

decisive_cell(Type, Sheet, Column, Only) :-
    holds(Sheet, Column, '.,'),
    holds(Sheet, Column, '0123456789'),
    Column = column(Position, _, _),
    column_cells(Sheet, Position, Cells),
    member(Cell, Cells),
    findall(Mark, ( member(Mark, ['.', ',']), quantity(Cell, Mark, Number, _), is_a(Type, Number) ), [Only]).

is_a(number, _).
is_a(count, Number) :-
    Number =:= truncate(Number).

% A column that shows no mark takes that of the other columns. If that makes its own points or commas
% separate thousands, it does so only where three decimals would be odd: in counts, dollars and pounds.
possible_marks(Sheet, AllShown, Column, Shown, Marks) :-
    (   Shown \== none
    ->  Marks = [Shown]
    ;   file_mark(Sheet, AllShown, Mark),
        other_mark(Mark, Other),
        (   \+ holds(Sheet, Column, Other)
        ;   counts(Column)
        ;   holds(Sheet, Column, '$\u00A3')
        )
    ->  Marks = [Mark]
    ;   counts(Column),
        shown_mark(count, Sheet, Column, Mark),
        Mark \== none
    ->  Marks = [Mark]
    ;   Marks = ['.', ',']
    ).

counts(column(_, _, Domain)) :-
    memberchk(range(integer, _, _), Domain),
    \+ memberchk(range(float, _, _), Domain),
    \+ memberchk(anything, Domain).

file_mark(Sheet, AllShown, Mark) :-
    other_mark(Mark, Other),
    \+ memberchk(Other, AllShown),
    (   memberchk(Mark, AllShown)
    ->  true
    ;   Mark == '.',
        \+ sheet_separator(Sheet, ;)
    ).

other_mark('.', ',').
other_mark(',', '.').
