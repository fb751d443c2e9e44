:- module(dcsharp_csv_sheet,
          [ read_sheet//4,
            sheet_path/2,
            sheet_separator/2,
            sheet_header/2,
            sheet_lines/2,
            sheet_gaps/2,
            column_cells/3,
            column_numbers/5,
            column_holds/3,
            column_has_capitals/2,
            located_cell/4
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module(library(pairs)).
:- use_module(library(record)).
:- use_module('../scan').
:- use_module('../source').
:- use_module(header).
:- use_module(records).

:- set_prolog_flag(optimise, true).

/** <module> A file of delimited text as a header and columns

A column is kept as one string, with a carriage return before each cell:
source_text/3 leaves none in a text. That takes a sixth of the memory of a list
of cells, and a whole column can be searched in one call.
*/

%!  sheet_path(+Sheet, -Path:atom) is det.
%!  sheet_separator(+Sheet, -Separator:char) is det.
%!  sheet_header(+Sheet, -Header:compound) is det.
%!  sheet_lines(+Sheet, -Lines:list(integer)) is det.
%!  sheet_gaps(+Sheet, -Gaps:list(integer)) is det.
%
%   Header is a record. Rows start on Lines, and Gaps are the lines of the rows
%   whose cells are all empty, which are left out.

:- record sheet(path, separator, header, lines, gaps, columns).

% A loaded cell takes about 170 bytes outside the stacks, where running out is fatal.
stack_bytes_per_cell(100).

% Larger chunks make fewer calls, but hold more cells at once, and one odd row slows its whole chunk.
rows_per_chunk(2048).

%!  read_sheet(+Path:atom, +Hints:compound, +Options:list, -Sheet)// is det.
%
%   Hints is as in header.pl. Options are separator(Char), header_line(Line),
%   padded(Texts) as in next_record/8, and those of source_text/3.
%   Emits Line-Why warnings.
%
%   @error bad_file(Path, Line, Why) unless each row is as wide as the header.

read_sheet(Path, Hints, Options, Sheet) -->
    { file_lines(Path, Options, All),
      start(All, Options, Start, Chosen),
      separator(Chosen, Start, Path, Hints, Options, Separator),
      first_records(Start, Separator, Top, Problem),
      (   Problem = Line-Why
      ->  bad_file(Path, Line, Why)
      ;   true
      )
    },
    find_header(top(Path, Start, Separator, Top), Hints, Options, Written, Header),
    { Written = record(HeaderLine, Names),
      header_width(Header, Width),
      lines_from(HeaderLine, Start, _-[Text|Later]),
      next_record(Text, Later, HeaderLine, Separator, [], _, Below, First),
      check_size(Path, Below, Width),
      (   holds_values(Header, Hints)
      ->  Repeat = Names
      ;   Repeat = []
      ),
      option(padded(Padded), Options, []),
      catch(chunks(Below, First, shape(Separator, Padded, Width, Repeat, HeaderLine), Chunks, Lines, Gaps),
            csv_syntax(At, Fault),
            bad_file(Path, At, Fault)),
      findall(Column, ( between(1, Width, Position), joined_column(Chunks, Position, Column) ), List),
      compound_name_arguments(Columns, columns, List),
      make_sheet([ path(Path), separator(Separator), header(Header), lines(Lines), gaps(Gaps),
                   columns(Columns) ], Sheet)
    }.

file_lines(Path, Options, Lines) :-
    source_text(Path, Options, Text),
    split_string(Text, "\n", "", Lines).

% Chosen is the separator that an option or the file names, or else `none`.
start(All, Options, Start, Chosen) :-
    (   All = [First|Lines],
        separator_line(First, Declared)
    ->  Top = 2-Lines
    ;   Top = 1-All,
        Declared = none
    ),
    option(separator(Chosen), Options, Declared),
    option(header_line(Line), Options, 1),
    lines_from(Line, Top, Start).

separator(Chosen, Line-Lines, Path, Hints, Options, Separator) :-
    (   Chosen \== none
    ->  Separator = Chosen
    ;   guess_separator(Lines, Path:Line, Guessed)
    ->  Separator = Guessed
    ;   spaced(Line-Lines, Hints)
    ->  Separator = ' '
    ;   option(format(tsv), Options)
    ->  Separator = '\t'
    ;   Separator = ','
    ).

check_size(Path, Lines, Width) :-
    current_prolog_flag(stack_limit, Bytes),
    stack_bytes_per_cell(PerCell),
    length(Lines, Count),
    Cells is Count * Width,
    Limit is Bytes // PerCell,
    (   Cells > Limit
    ->  bad_file(Path, 1, too_many_cells(Cells, Limit))
    ;   true
    ).

% A chunk has the text of each column for some rows, so few cells exist at a time.
chunks([], _, _, [], [], []) :-
    !.
chunks(Texts0, Line0, Shape, [Chunk|Chunks], Lines0, Gaps0) :-
    rows_per_chunk(Count),
    Shape = shape(Separator, Padded, Width, Repeat, _),
    (   Padded == [],
        length(Own, Count),
        append(Own, Texts, Texts0),
        line_columns(Own, Separator, Width, Repeat, Columns)
    ->  Line is Line0 + Count,
        Last is Line - 1,
        findall(Each, between(Line0, Last, Each), Lines0, Lines),
        Gaps = Gaps0
    ;   rows(Count, Line0-Texts0, Shape, Rows, Line-Texts, Lines0-Lines, Gaps0-Gaps),
        length(Columns, Width),
        foldl(first_column, Columns, Rows, _)
    ),
    compound_name_arguments(Chunk, chunk, Columns),
    chunks(Texts, Line, Shape, Chunks, Lines, Gaps).

rows(Count, Line-[Text|Later], Shape, Rows0, End, Lines0-Lines, Gaps0-Gaps) :-
    Count > 0,
    !,
    Shape = shape(Separator, Padded, Width, Repeat, _),
    next_record(Text, Later, Line, Separator, Padded, Cells, Texts, Next),
    (   blank(Cells)
    ->  Rows0 = Rows, Lines0 = Lines1,
        (   length(Cells, Filled), Filled >= Width
        ->  Gaps0 = [Line|Gaps1]
        ;   Gaps0 = Gaps1
        )
    ;   Cells == Repeat                 % files that were joined end to end
    ->  Rows0 = Rows, Lines0 = Lines1, Gaps0 = Gaps1
    ;   check_width(Cells, Line, Shape),
        Rows0 = [Cells|Rows], Lines0 = [Line|Lines1], Gaps0 = Gaps1
    ),
    Fewer is Count - 1,
    rows(Fewer, Next-Texts, Shape, Rows, End, Lines1-Lines, Gaps1-Gaps).
rows(_, End, _, [], End, Lines-Lines, Gaps-Gaps).

check_width(Cells, Line, shape(_, _, Width, _, HeaderLine)) :-
    length(Cells, Count),
    (   (   Count =:= Width
        ;   length(Used, Width),
            append(Used, Extra, Cells),
            blank(Extra)
        )
    ->  true
    ;   throw(csv_syntax(Line, cell_count(Count, Width, HeaderLine)))
    ).

first_column(Text, Rows, Rests) :-
    first_cells(Rows, Parts, Rests),
    atomics_to_string(Parts, Text).

first_cells([], [], []).
first_cells([[Cell|Rest]|Rows], ['\r', Cell|Parts], [Rest|Rests]) :-
    first_cells(Rows, Parts, Rests).

joined_column(Chunks, Position, Column) :-
    maplist(arg(Position), Chunks, Texts),
    atomics_to_string(Texts, Column).

%!  column_cells(+Sheet, +Position:positive_integer, -Cells:list(string)) is det.
%
%   Cells are all trimmed.

column_cells(Sheet, Position, Cells) :-
    column_text(Sheet, Position, Text),
    blanks(Blanks),
    split_string(Text, "\r", Blanks, [_|Cells]).

%!  column_numbers(+Sheet, +Position:positive_integer, +Range, -Values:list, -Others:list(compound)) is det.
%
%   As plain_values/5.

column_numbers(Sheet, Position, Range, Values, Others) :-
    column_text(Sheet, Position, Text),
    sheet_lines(Sheet, Lines),
    plain_values(Text, Lines, Range, Values, Others).

%!  located_cell(+Sheet, +Position:positive_integer, -Line:integer, -Cell:string) is nondet.

located_cell(Sheet, Position, Line, Cell) :-
    column_cells(Sheet, Position, Cells),
    sheet_lines(Sheet, Lines),
    pairs_keys_values(Pairs, Lines, Cells),
    member(Line-Cell, Pairs).

%!  column_holds(+Sheet, +Position:positive_integer, +Characters:text) is semidet.
%
%   Some cell of the column holds one of Characters.

column_holds(Sheet, Position, Characters) :-
    column_text(Sheet, Position, Text),
    string_codes(Characters, Codes),
    member(Code, Codes),
    first_code(Text, Code, Code, _),
    !.

%!  column_has_capitals(+Sheet, +Position:positive_integer) is semidet.

column_has_capitals(Sheet, Position) :-
    column_text(Sheet, Position, Text),
    \+ string_lower(Text, Text).

column_text(Sheet, Position, Text) :-
    sheet_columns(Sheet, Columns),
    arg(Position, Columns, Text).

:- multifile dcsharp_messages:file_problem//1.

dcsharp_messages:file_problem(too_many_cells(Cells, Limit)) -->
    { stack_bytes_per_cell(PerCell),
      Gigabytes is ceiling(Cells * PerCell / 2 ** 30)
    },
    [ 'the table has about ~D cells, and the limit is ~D.'-[Cells, Limit], nl,
      'It rises with Prolog\'s stack limit: start with swipl --stack-limit=~dg'-[Gigabytes] ].
dcsharp_messages:file_problem(cell_count(Count, Width, HeaderLine)) -->
    [ 'this row has ~d cells, but the header on line ~d has ~d.'-[Count, HeaderLine, Width], nl ],
    (   { Count > Width }
    ->  [ 'Quote cells that hold the separator, give each column a header,', nl,
          'or add the option header_line(Line) or separator(Char)' ]
    ;   [ 'Is the file cut short, or is this line a note?' ]
    ).
