:- module(dcsharp_scan,
          [ first_code/4,
            plain_cells/4,
            plain_columns/6,
            plain_values/5
          ]).
:- use_module('../base/engine', []).

/** <module> What the importers do in C

c/swi/scan.c defines these predicates. A line is *plain* if each quoted cell is
closed on it, and is all there is between two separators. Cells are trimmed of
the characters in Blanks.
*/

%!  first_code(+Text:text, +Low:code, +High:code, -Before:nonneg) is semidet.
%
%   Before counts the characters of the atom or string Text that precede its
%   first from Low to High.

%!  plain_cells(+Line:string, +Separator:char, +Blanks:atom, -Cells:list(string)) is semidet.
%
%   Fails unless Line is plain.

%!  plain_columns(+Lines:list(string), +Separator:char, +Blanks:atom, +Width:positive_integer,
%!                +Header:atom, -Columns:list(string)) is semidet.
%
%   A column has a carriage return before each of its cells, as has Header.
%   Fails unless each line is plain, and has Width cells that are not all empty
%   and are not those of Header.

%!  plain_values(+Column:string, +Lines:list(integer), +Range, -Values:list, -Others:list(compound)) is det.
%
%   Range is range(Type, Low, High) or `none`. Values has the number of each
%   cell that is one of those, written in digits with perhaps a point and a minus
%   sign. Any other cell has a variable, which equal cells share. Others has
%   cell(Text, Line, Variable) for the first of each, in order.
