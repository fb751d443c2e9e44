:- module(dcsharp_csv_header,
          [ find_header//5,
            header_width/2,
            holds_values/2,
            spaced/2,
            lines_from/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module('../decimal').
:- use_module('../source').
:- use_module(records).
:- use_module(vocabulary).

/** <module> Telling a table's header from the title above it

A title taken for the header turns the header into data, and the reverse loses
rows. So a line is skipped only on clear signs, and an unclear case is reported.

Hints is hints(Name, Keys, IsRV): the table's name, the number of leading
columns that may be keys, and a goal that tells whether a cell names an RV.
*/

%!  find_header(+Top:compound, +Hints:compound, +Options:list,
%!              -Written:compound, -Header:compound)// is det.
%
%   Top is top(Path, Start, Separator, Records), as in first_records/4. Written
%   is the record that names the columns. Header is the same, but starts with an
%   empty cell if Written leaves out a column of row names. Emits warnings.

find_header(Top, Hints, Options, Written, Header) -->
    { Top = top(Path, _, _, Records) },
    (   { option(header_line(Line), Options) }
    ->  (   { Written = record(Line, _), Records = [Written|Rows] }
        ->  []
        ;   { bad_file(Path, Line, no_header) }
        )
    ;   { Records == [] }
    ->  { bad_file(Path, 1, no_header) }
    ;   { Records = [Written|Rows], row_names(Written, Rows, Top, Hints) }
    ->  []
    ;   { below_titles(Records, Untitled),
          by_model(Untitled, Path, Hints, [Written|Rows])
        },
        check_header(Written, Rows, Path, Hints)
    ),
    {   row_names(Written, Rows, Top, Hints)
    ->  Written = record(At, Names),
        Header = record(At, [""|Names])
    ;   Header = Written
    }.

%!  header_width(+Record:compound, -Width:nonneg) is det.
%
%   Width counts the cells of Record up to the last that is filled.

header_width(record(_, Cells), Width) :-
    foldl(last_filled, Cells, 0-0, _-Width).

last_filled(Cell, Count0-Last0, Count-Last) :-
    Count is Count0 + 1,
    (   Cell == ""
    ->  Last = Last0
    ;   Last = Count
    ).

%!  holds_values(+Header:compound, +Hints:compound) is semidet.
%
%   Some column is more than a key.

holds_values(Header, Hints) :-
    (   Hints = hints(_, Keys, _),
        header_width(Header, Width),
        Width > Keys
    ->  true
    ;   names_rv(Header, 0, Hints)
    ).

%!  lines_from(+Line:integer, +Start0:pair, -Start:pair) is det.
%
%   Start is Start0, a pair of a line number and lines, without those above Line.

lines_from(Line, Number-[_|Lines], Start) :-
    Number < Line,
    !,
    Next is Number + 1,
    lines_from(Line, Next-Lines, Start).
lines_from(_, Start, Start).

                 /*******************************
                 *       AS R WRITES TABLES     *
                 *******************************/

%!  spaced(+Start:pair, +Hints:compound) is semidet.
%
%   Spaces separate the cells, rather than the words of a single column: they
%   stand between quoted cells, or between the names of RVs that head numbers.

spaced(Start, Hints) :-
    first_records(Start, ' ', [Header|Rows], _),
    (   starts_quoted(Header, Start)
    ->  first_records(Start, ',', _, _-text_after_quote),
        member(record(_, [_, _|_]), [Header|Rows])
    ;   Header = record(_, [_, Second|Others]),
        Hints = hints(_, _, IsRV),
        maplist(IsRV, [Second|Others]),
        member(Row, Rows),
        holds_number(Row)
    ),
    !.

% Each row starts with its name, which has no header. Without quotes, the model
% must name the first cell as an RV, and between commas it could as well be a decimal comma.
row_names(Header, [Next|Rows], top(_, Start, Separator, _), Hints) :-
    Header = record(_, [First|Names]),
    forall(member(record(_, Cells), [Next|Rows]),
           ( same_length([_, _|Names], Cells) ; Cells == [First|Names] )),
    once(( member(record(_, Row), [Next|Rows]), \+ last(Row, "") )),
    (   names_rv(record(_, [First]), 0, Hints)
    ->  Named = true
    ;   \+ names_table(Header, Hints),
        Named = false
    ),
    (   starts_quoted(Header, Start),
        starts_quoted(Next, Start)
    ->  Quoted = true
    ;   Named == true,
        Separator \== ',',
        Quoted = false
    ),
    (   ( Names \== [] ; holds_number(Next) )
    ->  true
    ;   Named-Quoted == true-true,    % or it is a title, above a header of two cells
        \+ names_rv(Next, 0, Hints)
    ).

starts_quoted(record(Line, _), Start) :-
    lines_from(Line, Start, _-[Text|_]),
    sub_string(Text, 0, 1, _, "\"").

                 /*******************************
                 *             TITLES           *
                 *******************************/

% Above are the first few Records, and Below starts with the next.
near_top(Records, Above, Below) :-
    between(1, 30, Count),
    length(Above, Count),
    Below = [_|_],
    append(Above, Below, Records).

% Titles are narrower than the table, and either single cells or set apart.
below_titles(Records, [Header|Rows]) :-
    near_top(Records, Above, [Header|Rows]),
    header_width(Header, Width),
    maplist(header_width, Above, Widths),
    max_list(Widths, Widest),
    Widest < Width,
    (   Widest =:= 1
    ->  true
    ;   last(Above, Last),
        blank_between(Last, Header)
    ),
    Rows = [record(_, Cells)|_],
    length(Cells, Count),
    Count >= Width,
    \+ holds_number(Header),
    !.
below_titles(Records, Records).

blank_between(record(Line, _), record(Next, _)) :-
    Next > Line + 1.

holds_number(record(_, Cells)) :-
    member(Cell, Cells),
    is_number(Cell).

is_number(Cell) :-
    member(Mark, ['.', ',']),
    local_number(Cell, Mark, _),
    !.

filled_count(record(_, Cells), Count) :-
    exclude(==(""), Cells, Filled),
    length(Filled, Count).

% The first record that names an RV is the header, unless it could be data.
% In a single column, it could be a key unless numbers follow.
by_model(Records, Path, Hints, Headed) :-
    Records = [First|_],
    Hints = hints(_, Keys, _),
    (   \+ names_rv(First, Keys, Hints),
        \+ ( names_table(First, Hints), filled_count(First, Count), Count > 1 ),
        near_top(Records, Above, [Header|Rows]),
        names_rv(Header, Keys, Hints)
    ->  (   (   names_table(Header, Hints)
            ;   filled_count(Header, Filled),
                forall(member(Record, Above), ( filled_count(Record, Fewer), Fewer < Filled ))
            )
        ->  Headed = [Header|Rows]
        ;   names_rv(First, 0, Hints)
        ->  Headed = Records
        ;   First = record(Line, _),
            Header = record(Other, _),
            bad_file(Path, Line, unclear_header(Line, Other))
        )
    ;   \+ names_rv(First, 0, Hints),
        near_top(Records, Above, [Header, Next|Rows]),
        forall(member(Record, [Header, Next|Above]), header_width(Record, 1)),
        names_rv(Header, 0, Hints),
        holds_number(Next)
    ->  Headed = [Header, Next|Rows]
    ;   Headed = Records
    ).

% A cell after the first Keys names an RV.
names_rv(record(_, Cells), Keys, hints(_, _, IsRV)) :-
    nth1(Position, Cells, Cell),
    Position > Keys,
    call(IsRV, Cell),
    !.

names_table(record(_, [Cell|_]), hints(Name, _, _)) :-
    spelled_like(letters, Cell, Name).

check_header(Header, Rows, Path, Hints) -->
    { Header = record(Line, Cells) },
    (   { names_rv(Header, 0, Hints) }
    ->  []
    ;   { member(Cell, Cells), is_number(Cell) }
    ->  { bad_file(Path, Line, number_in_header(Cell)) }
    ;   { \+ names_table(Header, Hints), other_header(Header, Rows, Hints, record(Other, _)) }
    ->  [Line-unclear_header(Line, Other)]
    ;   []
    ).

% A title as wide as the table shows only by its form, or by what follows it.
other_header(Header, Rows, Hints, Rival) :-
    header_width(Header, 1),
    near_top([Header|Rows], _, [Rival|Below]),
    (   names_table(Rival, Hints)
    ;   names_rv(Rival, 0, Hints),
        Below = [Next|_],
        \+ names_rv(Next, 0, Hints)
    ).
other_header(record(_, [Cell|_]), [Next|_], _, Next) :-
    member(Mark, ["# ", ": ", "```"]),
    sub_string(Cell, _, _, _, Mark).
other_header(Header, [Next|_], _, Next) :-
    blank_between(Header, Next),
    \+ holds_number(Next),
    (   header_width(Header, 1)
    ;   Header = record(_, Cells),
        member(Cell, Cells),
        split_string(Cell, ":0123456789", "", [_, _|_])
    ).

:- multifile dcsharp_messages:file_problem//1.

dcsharp_messages:file_problem(no_header) -->
    [ 'expected a header that names the columns, but there is nothing here' ].
dcsharp_messages:file_problem(number_in_header(Cell)) -->
    [ 'expected a header that names the columns, but found the number ~w.'-[Cell], nl,
      'Add a header, or point to it with the option header_line(Line)' ].
dcsharp_messages:file_problem(unclear_header(First, Second)) -->
    [ 'this line could be the header, or a title; say which, as in header_line(~d) or header_line(~d)'-
      [First, Second] ].
