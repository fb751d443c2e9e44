:- module(dcsharp_csv_header,
          [ find_header/5,
            header_width/2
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
rows. So lines are passed over only on good grounds, and doubt is an error.

A Table is table(Path, Name, KeyCount, Vocabulary).
*/

%!  find_header(+Records:list, +Table:compound, +Options:list,
%!              -Header:compound, -Rows:list) is det.
%
%   Header is the record that names the columns, and Rows are those below it.

find_header(Records, Table, Options, Header, Rows) :-
    Table = table(Path, _, _, _),
    (   option(header_line(Line), Options)
    ->  (   Header = record(Line, _),
            append(_, [Header|Rows], Records)
        ->  true
        ;   bad_file(Path, Line, no_header)
        )
    ;   Records == []
    ->  bad_file(Path, 1, no_header)
    ;   below_titles(Records, Untitled),
        by_model(Untitled, Table, [Header|Rows]),
        check_header(Header, Rows, Table)
    ).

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

% The first record that names an RV is the header, unless it could be data.
by_model(Records, Table, Headed) :-
    Records = [First|_],
    (   \+ names_rv(First, Table),
        \+ ( names_table(First, Table), filled_count(First, Count), Count > 1 ),
        near_top(Records, Above, [Header|Rows]),
        names_rv(Header, Table)
    ->  (   (   names_table(Header, Table)
            ;   filled_count(Header, Filled),
                forall(member(Record, Above), ( filled_count(Record, Fewer), Fewer < Filled ))
            )
        ->  Headed = [Header|Rows]
        ;   unclear_header(First, Header, Table)
        )
    ;   Headed = Records
    ).

names_rv(record(_, Cells), table(_, _, Keys, Vocabulary)) :-
    nth1(Position, Cells, Cell),
    Position > Keys,
    rv_names(Vocabulary, Cell, Keys, [_|_]),
    !.

names_table(record(_, [Cell|_]), table(_, Name, _, _)) :-
    spelled_like(letters, Cell, Name).

check_header(Header, Rows, Table) :-
    (   names_rv(Header, Table)
    ->  true
    ;   Header = record(Line, Cells),
        member(Cell, Cells),
        is_number(Cell)
    ->  Table = table(Path, _, _, _),
        bad_file(Path, Line, number_in_header(Cell))
    ;   Rows = [Next|_],
        rival_header(Header, Next, Table)
    ->  unclear_header(Header, Next, Table)
    ;   true
    ).

% A title as wide as the table shows only by its form, or by what follows it.
rival_header(_, Next, Table) :-
    names_table(Next, Table).
rival_header(record(_, [Cell|_]), _, _) :-
    member(Mark, ["# ", ": ", "```"]),
    sub_string(Cell, _, _, _, Mark).
rival_header(Header, Next, Table) :-
    blank_between(Header, Next),
    \+ names_table(Header, Table),
    \+ holds_number(Next),
    (   header_width(Header, 1)
    ;   Header = record(_, Cells),
        member(Cell, Cells),
        split_string(Cell, ":0123456789", "", [_, _|_])
    ).

unclear_header(record(First, _), record(Second, _), table(Path, _, _, _)) :-
    bad_file(Path, First, unclear_header(First, Second)).

:- multifile dcsharp_messages:file_problem//1.

dcsharp_messages:file_problem(no_header) -->
    [ 'expected a header that names the columns, but there is nothing here' ].
dcsharp_messages:file_problem(number_in_header(Cell)) -->
    [ 'expected a header that names the columns, but found the number ~w.'-[Cell], nl,
      'Add a header, or point to it with the option header_line(Line)' ].
dcsharp_messages:file_problem(unclear_header(_, Second)) -->
    [ 'the header could be this line, or line ~d or later; name it, as in header_line(~d)'-[Second, Second] ].
