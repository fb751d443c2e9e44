:- module(dcsharp_csv_records,
          [ next_record/8,
            line_columns/5,
            first_records/4,
            guess_separator/3,
            separator_line/2,
            blank/1,
            blanks/1,
            trimmed/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../../base/collections').
:- use_module('../scan').
:- use_module('../source').

:- set_prolog_flag(optimise, true).

/** <module> Cutting delimited text into records

A record is record(Line, Cells), whose cells are trimmed strings. library(csv)
does not serve here: it misreads a quoted cell after a space, and reports
neither lines nor the cause of a failure.
*/

%!  separator_line(+Line:string, -Separator:char) is semidet.
%
%   Line declares the separator as spreadsheets do: `sep=;`.

separator_line(Line, Separator) :-
    split_string(Line, "", "\" ", [Bare]),
    string_lower(Bare, Lower),
    atom_concat('sep=', Separator, Lower),
    atom_length(Separator, 1).

%!  guess_separator(+Lines:list(string), +Place, -Separator:char) is semidet.
%
%   Separator gives the most records the same width. Fails for a single column.
%   Lines start at Place, which is Path:Line.

guess_separator(Lines, Place, Separator) :-
    first_items(101, Lines, Sample, _),
    findall(Score-Candidate,
            ( member(Candidate, [',', ;, '\t', '|']),
              separator_score(Sample, Candidate, Score)
            ),
            Scored),
    max_member(Best-_, Scored),
    findall(Candidate, member(Best-Candidate, Scored), Tied),
    break_tie(Tied, Place, Separator).

break_tie([Separator], _, Separator) :-
    !.
break_tie(Tied, _, '\t') :-
    memberchk('\t', Tied),
    !.
break_tie(Tied, Path:Line, _) :-
    bad_file(Path, Line, unclear_separator(Tied)).

separator_score(Sample, Separator, Score) :-
    first_records(1-Sample, Separator, Records, _),
    findall(Width, ( member(record(_, Cells), Records), length(Cells, Width) ), Widths),
    append(Titles, [First|Later], Widths),
    First > 1,
    !,
    exclude(==(1), [First|Later], Wide),
    msort(Wide, Sorted),
    clumped(Sorted, Counts),
    pairs_values(Counts, Frequencies),
    max_list(Frequencies, Score),
    (   Titles == []
    ->  true
    ;   length([First|Later], Total),
        Score > max(1, Total / 2)
    ).

%!  first_records(+Start:pair, +Separator:char, -Records:list, -Problem) is det.
%
%   Records are the first hundred or so that are not blank. Start is Line-Lines,
%   the number of the first line and the lines. Problem is `none`, or the
%   Line-Why of a malformed record that ended them.

first_records(Line-Lines, Separator, Records, Problem) :-
    first_records(101, Lines, Line, Separator, Records, Problem).

first_records(Count, Lines0, Line, Separator, Records, Problem) :-
    (   Count > 0,
        Lines0 = [Text|Later]
    ->  catch(next_record(Text, Later, Line, Separator, [], Cells, Lines, Next), csv_syntax(At, Why), true),
        (   nonvar(Why)
        ->  Records = [],
            Problem = At-Why
        ;   blank(Cells)
        ->  first_records(Count, Lines, Next, Separator, Records, Problem)
        ;   Records = [record(Line, Cells)|Rest],
            Fewer is Count - 1,
            first_records(Fewer, Lines, Next, Separator, Rest, Problem)
        )
    ;   Records = [],
        Problem = none
    ).

%!  blank(+Cells:list(string)) is semidet.

blank([]).
blank([Cell|Cells]) :-
    Cell == "",
    blank(Cells).

%!  next_record(+Text:string, +Lines0:list(string), +Line:integer, +Separator:char, +Padded:list(string),
%!              -Cells:list(string), -Lines:list(string), -Next:integer) is det.
%
%   The record that starts with Text, on Line, has Cells. A quoted cell may go
%   on in Lines0, and is not trimmed if its lower case is one of Padded. Lines
%   are left, and start on line Next.
%
%   @throws csv_syntax(Line, Why)

next_record(Text, Lines0, Line, Separator, Padded, Cells, Lines, Next) :-
    (   Padded == [],
        blanks(Blanks),
        plain_cells(Text, Separator, Blanks, Found)
    ->  End = Line-Lines0
    ;   string_codes(Text, Codes),
        char_code(Separator, Code),
        catch(cells(Codes, dialect(Code, doubled, Padded), Found, Line-Lines0, End), csv_syntax(At, Why), true),
        (   var(Why)
        ->  true
        ;   % Only where RFC 4180 gives no record: R's write.table escapes a quote with a backslash.
            catch(cells(Codes, dialect(Code, backslash, Padded), Found, Line-Lines0, End), csv_syntax(_, _), fail)
        ->  true
        ;   throw(csv_syntax(At, Why))
        )
    ),
    Cells = Found,
    End = Last-Lines,
    Next is Last + 1.

%!  blanks(-Characters:atom) is det.
%!  trimmed(+Text:text, -Trimmed:string) is det.
%
%   Cells are trimmed of Characters.

blanks(' \t\n\u00A0\u200B\u3000\uFEFF').

trimmed(Text, Trimmed) :-
    blanks(Blanks),
    split_string(Text, "", Blanks, [Trimmed]).

%!  line_columns(+Lines:list(string), +Separator:char, +Width:positive_integer, +Unwanted:list(string),
%!               -Columns:list(string)) is semidet.
%
%   Columns have the cells of Lines, each after a carriage return. Fails unless
%   each line is a plain record of Width cells, neither blank nor Unwanted.

line_columns(Lines, Separator, Width, Unwanted, Columns) :-
    blanks(Blanks),
    atomic_list_concat([''|Unwanted], '\r', Header),
    plain_columns(Lines, Separator, Blanks, Width, Header, Columns).

% The state is Line-Lines: the current line's number, and the lines after it.
cells(Codes0, Dialect, [Cell|Cells], State0, State) :-
    Dialect = dialect(Separator, Escape, Padded),
    skip_padding(Codes0, Separator, Codes1),
    State0 = Line-_,
    (   Codes1 = [0'"|Codes2]
    ->  quoted_lines(Codes2, Escape, Line, Parts, Codes3, State0, State1),
        atomics_to_string(Parts, Whole),
        string_lower(Whole, Lower),
        ( memberchk(Lower, Padded) -> Cell = Whole ; trimmed(Whole, Cell) ),
        skip_padding(Codes3, Separator, Codes)
    ;   unquoted(Codes1, Separator, Content, Codes),
        string_codes(Whole, Content),
        trimmed(Whole, Cell),
        State1 = State0
    ),
    (   Codes == []
    ->  Cells = [],
        State = State1
    ;   Codes = [Separator|Rest]
    ->  cells(Rest, Dialect, Cells, State1, State)
    ;   throw(csv_syntax(Line, text_after_quote))
    ).

skip_padding([Code|Codes], Separator, Rest) :-
    Code \== Separator,
    ( Code == 0'\s ; Code == 0'\t ; Code == 0xA0 ),
    !,
    skip_padding(Codes, Separator, Rest).
skip_padding(Codes, _, Codes).

unquoted([Code|Codes], Separator, [Code|Content], Rest) :-
    Code \== Separator,
    !,
    unquoted(Codes, Separator, Content, Rest).
unquoted(Codes, _, [], Codes).

% A string for each line, since a stray quote may take in the rest of the file.
quoted_lines(Codes, Escape, Opened, [Part|Parts], Rest, Line-Lines0, State) :-
    quoted(Codes, Escape, Content, After),
    string_codes(Part, Content),
    (   After \== open
    ->  Parts = [],
        Rest = After,
        State = Line-Lines0
    ;   Lines0 = [Text|Lines]
    ->  string_codes(Text, More),
        Next is Line + 1,
        quoted_lines([0'\n|More], Escape, Opened, Parts, Rest, Next-Lines, State)
    ;   throw(csv_syntax(Opened, open_quote))
    ).

quoted([], _, [], open).
quoted([Code|Codes], Escape, Content, Rest) :-
    (   Codes = [0'"|After],
        escape_code(Escape, Code)
    ->  Content = [0'"|More],
        quoted(After, Escape, More, Rest)
    ;   Code == 0'"
    ->  Content = [],
        Rest = Codes
    ;   Content = [Code|More],
        quoted(Codes, Escape, More, Rest)
    ).

escape_code(doubled, 0'").
escape_code(backslash, 0'\\).

:- multifile dcsharp_messages:file_problem//1.

dcsharp_messages:file_problem(unclear_separator([First, Second|_])) -->
    [ 'the cells could be separated by `~w` or by `~w`; add separator(\'~w\') or separator(\'~w\')'-
      [First, Second, First, Second] ].
dcsharp_messages:file_problem(open_quote) -->
    [ 'a quote opens here and is never closed' ].
dcsharp_messages:file_problem(text_after_quote) -->
    [ 'a quoted cell goes on after its closing quote; inside a cell, write " as ""' ].
