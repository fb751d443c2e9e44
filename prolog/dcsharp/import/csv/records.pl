:- module(dcsharp_csv_records,
          [ text_records/6,
            filled_count/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module(library(pairs)).
:- use_module('../source').

/** <module> Cutting delimited text into records

A record is record(Line, Cells), whose cells are trimmed strings. library(csv)
does not serve here: it misreads a quoted cell after a space, and reports
neither lines nor the cause of a failure.
*/

%!  text_records(+Path:atom, +Text:string, +Usual:char, +Options:list,
%!               -Separator:char, -Records:list) is det.
%
%   Records are those of Text that are not blank. Separator comes from the
%   option separator/1, from a first line `sep=;` or from the text, and is
%   Usual for a single column.

text_records(Path, Text, Usual, Options, Separator, Records) :-
    split_string(Text, "\n", "", All),
    (   All = [First|Lines],
        separator_line(First, Declared)
    ->  Start = 2,
        option(separator(Separator), Options, Declared)
    ;   Lines = All,
        Start = 1,
        (   option(separator(Separator), Options)
        ->  true
        ;   guess_separator(Path, Lines, Usual, Options, Separator)
        )
    ),
    records(Lines, Start, Separator, Records, Problem),
    (   Problem = Line-Why
    ->  bad_file(Path, Line, Why)
    ;   true
    ).

%!  filled_count(+Record:compound, -Count:nonneg) is det.
%
%   Count cells of Record are not empty.

filled_count(record(_, Cells), Count) :-
    exclude(==(""), Cells, Filled),
    length(Filled, Count).

separator_line(Line, Separator) :-
    split_string(Line, "", "\" ", [Bare]),
    string_lower(Bare, Lower),
    atom_concat('sep=', Separator, Lower),
    atom_length(Separator, 1).

% The separator is the one that gives the most records the same width.
guess_separator(Path, Lines, Usual, Options, Separator) :-
    option(header_line(Header), Options, 1),
    Last is Header + 100,
    findall(Line, ( between(Header, Last, Number), nth1(Number, Lines, Line) ), Sample),
    findall(Score-Candidate,
            ( member(Candidate, [',', ;, '\t', '|']),
              separator_score(Sample, Candidate, Score)
            ),
            Scored),
    (   max_member(Best-_, Scored)
    ->  findall(Candidate, member(Best-Candidate, Scored), Tied),
        break_tie(Tied, Path:Header, Separator)
    ;   Separator = Usual
    ).

break_tie([Separator], _, Separator) :-
    !.
break_tie(Tied, _, '\t') :-
    memberchk('\t', Tied),
    !.
break_tie(Tied, Path:Line, _) :-
    bad_file(Path, Line, unclear_separator(Tied)).

separator_score(Sample, Separator, Score) :-
    records(Sample, 1, Separator, Records, _),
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

% Problem is `none`, or the Line-Why of the record that ended the reading.
records([], _, _, [], none).
records([Text|Lines0], Line, Separator, Records, Problem) :-
    record_cells(Text, Lines0, Line, Separator, Result),
    (   Result = cells(Cells, Lines, Last)
    ->  (   maplist(==(""), Cells)
        ->  Records = Rest
        ;   Records = [record(Line, Cells)|Rest]
        ),
        Next is Last + 1,
        records(Lines, Next, Separator, Rest, Problem)
    ;   Records = [],
        Problem = Result
    ).

record_cells(Text, Lines0, Line, Separator, Result) :-
    (   sub_string(Text, _, _, _, "\"")
    ->  string_codes(Text, Codes),
        char_code(Separator, Code),
        catch(( cells(Codes, Code, Cells, Line-Lines0, Last-Lines),
                Result = cells(Cells, Lines, Last)
              ),
              csv_syntax(At, Why),
              Result = At-Why)
    ;   padding(Separator, Padding),
        split_string(Text, Separator, Padding, Cells),
        Result = cells(Cells, Lines0, Line)
    ).

% A separator that counted as padding would swallow empty cells.
padding('\t', " \n\u00A0\u200B\u3000\uFEFF") :- !.
padding(' ', "\t\n\u00A0\u200B\u3000\uFEFF") :- !.
padding(_, " \t\n\u00A0\u200B\u3000\uFEFF").

% The state is Line-Lines: the current line's number, and the lines after it.
cells(Codes0, Separator, [Cell|Cells], State0, State) :-
    skip_padding(Codes0, Separator, Codes1),
    (   Codes1 = [0'"|Codes2]
    ->  State0 = Line-_,
        quoted(Codes2, Line, Content, Codes3, State0, State1),
        skip_padding(Codes3, Separator, Codes)
    ;   unquoted(Codes1, Separator, Content, Codes),
        State1 = State0
    ),
    string_codes(Padded, Content),
    padding(none, Padding),
    split_string(Padded, "", Padding, [Cell]),
    (   Codes == []
    ->  Cells = [],
        State = State1
    ;   Codes = [Separator|Rest]
    ->  cells(Rest, Separator, Cells, State1, State)
    ;   State0 = Start-_,
        throw(csv_syntax(Start, text_after_quote))
    ).

skip_padding([Code|Codes], Separator, Rest) :-
    Code \== Separator,
    memberchk(Code, ` \t\u00A0`),
    !,
    skip_padding(Codes, Separator, Rest).
skip_padding(Codes, _, Codes).

unquoted([Code|Codes], Separator, [Code|Content], Rest) :-
    Code \== Separator,
    !,
    unquoted(Codes, Separator, Content, Rest).
unquoted(Codes, _, [], Codes).

quoted([], Opened, [0'\n|Content], Rest, Line-Lines0, State) :-
    (   Lines0 = [Text|Lines]
    ->  string_codes(Text, Codes),
        Next is Line + 1,
        quoted(Codes, Opened, Content, Rest, Next-Lines, State)
    ;   throw(csv_syntax(Opened, open_quote))
    ).
quoted([Code|Codes], Opened, Content, Rest, State0, State) :-
    (   Code \== 0'"
    ->  Content = [Code|More],
        quoted(Codes, Opened, More, Rest, State0, State)
    ;   Codes = [0'"|After]
    ->  Content = [Code|More],
        quoted(After, Opened, More, Rest, State0, State)
    ;   Content = [],
        Rest = Codes,
        State = State0
    ).

:- multifile dcsharp_messages:file_problem//1.

dcsharp_messages:file_problem(unclear_separator([First, Second|_])) -->
    [ 'the cells could be separated by `~w` or by `~w`; add separator(\'~w\') or separator(\'~w\')'-
      [First, Second, First, Second] ].
dcsharp_messages:file_problem(open_quote) -->
    [ 'a quote opens here and is never closed' ].
dcsharp_messages:file_problem(text_after_quote) -->
    [ 'a quoted cell goes on after its closing quote; inside a cell, write " as ""' ].
