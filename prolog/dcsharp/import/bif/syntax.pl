:- module(dcsharp_bif_syntax,
          [ bif_blocks/3,
            listed_names/2,
            header_names/2
          ]).
:- use_module(library(apply)).
:- use_module(library(dcg/basics), [blanks//0, remainder//1, string//1, string_without//2]).
:- use_module(library(lists)).
:- use_module('../../base/numerics').
:- use_module('../decimal').
:- use_module('../source').

/** <module> The syntax of BIF

Writers put nearly anything in a name without quoting it: `<5`, `Asy/Patch`,
`(1_2]`, `very high`. So there are no tokens. The text is cut into statements
at `{`, `}` and `;`, and a list is split only once its length is known.

A _phrase_ is a list of strings and quoted(String) terms, without comments.
*/

%!  bif_blocks(+Path:atom, +Text:string, -Blocks:list) is det.
%
%   Blocks holds variable(Line, Name, States) and probability(Line, Phrase,
%   Entries). An entry is row(Line, Phrase, Numbers), table(Line, Numbers) or
%   default(Line, Numbers). Names and states are strings.

bif_blocks(Path, Text, Blocks) :-
    setup_call_cleanup(
        open_string(Text, In),
        catch(blocks(In, Blocks), bif_syntax(Line, Why), bad_file(Path, Line, Why)),
        close(In)).

malformed(Line, Why) :-
    throw(bif_syntax(Line, Why)).

blocks(In, Blocks) :-
    statement(In, Statement),
    (   Statement = statement(_, [], end_of_file)
    ->  Blocks = []
    ;   block(Statement, In, Blocks, Rest)
    ->  blocks(In, Rest)
    ;   unexpected(Statement, 'a block: network, variable or probability')
    ).

block(statement(_, [], ;), _, Blocks, Blocks).
block(statement(_, Phrase, '{'), In, Blocks, Blocks) :-
    keyword("network", Phrase, _),
    block_end(In, 'a property or }').
block(statement(Line, Phrase, '{'), In, [variable(Line, Name, States)|Blocks], Blocks) :-
    keyword("variable", Phrase, Rest),
    fields(Rest, "", [Name]),
    variable_type(In, States),
    block_end(In, 'a property or }').
block(statement(Line, Phrase, '{'), In, [probability(Line, Header, Entries)|Blocks], Blocks) :-
    keyword("probability", Phrase, Rest),
    parenthesised(Rest, Header, After),
    fields([After], "", []),
    entries(In, Entries).

block_end(In, Expected) :-
    statement(In, Statement),
    (   Statement = statement(_, [], '}')
    ->  true
    ;   unexpected(Statement, Expected)
    ).

variable_type(In, States) :-
    statement(In, Type),
    (   Type = statement(Line, Phrase, '{'),
        declared_count(Phrase, Count)
    ->  expect(In, List, '}', 'the states, then }'),
        expect(In, [], ;, '; after the states'),
        (   Count > 0,
            listed_names(List, States),
            length(States, Count)
        ->  true
        ;   malformed(Line, state_count(Count))
        )
    ;   unexpected(Type, 'type discrete [N] { State, ... };')
    ).

declared_count(Phrase, Count) :-
    keyword("type", Phrase, AfterType),
    keyword("discrete", AfterType, [Size]),
    string(Size),
    layout(Layout),
    split_string(Size, "[]", Layout, ["", Digits, ""]),
    decimal_number(Digits, Count),
    integer(Count).

expect(In, Phrase, End, Expected) :-
    statement(In, Statement),
    (   Statement = statement(_, Phrase, End)
    ->  true
    ;   unexpected(Statement, Expected)
    ).

entries(In, Entries) :-
    statement(In, Statement),
    (   Statement = statement(_, [], '}')
    ->  Entries = []
    ;   Statement = statement(Line, Phrase, ;),
        entry(Phrase, Line, Entry)
    ->  Entries = [Entry|Rest],
        entries(In, Rest)
    ;   unexpected(Statement, 'a row, table or default that ends in ; or else }')
    ).

entry(Phrase, Line, row(Line, Labels, Numbers)) :-
    parenthesised(Phrase, Labels, After),
    probabilities([After], Line, Numbers).
entry(Phrase, Line, table(Line, Numbers)) :-
    keyword("table", Phrase, Rest),
    probabilities(Rest, Line, Numbers).
entry(Phrase, Line, default(Line, Numbers)) :-
    keyword("default", Phrase, Rest),
    probabilities(Rest, Line, Numbers).

probabilities(Phrase, Line, Numbers) :-
    words(Phrase, ",", Words),
    maplist(probability(Line), Words, Numbers).

probability(Line, Word, Probability) :-
    (   decimal_number(Word, Number),
        Number >= 0,
        sum_tolerance(Tolerance),
        Number =< 1 + Tolerance
    ->  Probability is abs(float(Number))
    ;   excerpt([Word], Shown),
        malformed(Line, not_a_probability(Shown))
    ).

unexpected(statement(Line, Phrase, End), Expected) :-
    (   End == end_of_file
    ->  malformed(Line, ends_early(Expected))
    ;   append(Phrase, [End], Whole),
        excerpt(Whole, Shown),
        malformed(Line, expected(Expected, Shown))
    ).

excerpt(Phrase, Shown) :-
    maplist(part_text, Phrase, Texts),
    atomics_to_string(Texts, Text),
    normalize_space(string(Tidy), Text),
    (   sub_string(Tidy, 0, 60, _, Start)
    ->  string_concat(Start, "...", Shown)
    ;   Shown = Tidy
    ).

part_text(Part, Text) :-
    (   Part = quoted(Quoted)
    ->  atomics_to_string(['"', Quoted, '"'], Text)
    ;   Text = Part
    ).

                 /*******************************
                 *            PHRASES           *
                 *******************************/

layout(" \t\n\f\v\u00A0").

%!  listed_names(+Phrase:list, -Names:list(string)) is multi.
%
%   The readings of a list of states: as words, then as names with spaces, and
%   then both again with intervals such as `(40,90]` kept whole.

listed_names(Phrase, Names) :-
    (   names(Phrase, ",", Names)
    ;   foldl(quote_intervals, Phrase, Quoted, []),
        names(Quoted, ",", Names)
    ).

quote_intervals(Part, Parts, Rest) :-
    (   string(Part),
        string_codes(Part, Codes),
        phrase(( string(Before), interval(Interval), remainder(After) ), Codes)
    ->  maplist(string_codes, [Start, Name, End], [Before, Interval, After]),
        Parts = [Start, quoted(Name)|Later],
        quote_intervals(End, Later, Rest)
    ;   Parts = [Part|Rest]
    ).

% A word may stand on either side, as in age(40,90]. Some write ]40,90] or [40,90[.
interval(Codes) -->
    string_without(`()[], \t\n`, Prefix),
    [Open], { memberchk(Open, `([]`) },
    string_without(`()[],`, Low), ",", string_without(`()[],`, High),
    [Close], { memberchk(Close, `)][`) },
    string_without(`, \t\n`, Suffix),
    { maplist(has_text, [Low, High]),
      append([Prefix, [Open|Low], [0',|High], [Close|Suffix]], Codes)
    }.

has_text(Codes) :-
    \+ phrase(blanks, Codes).

%!  header_names(+Phrase:list, -Names:list(string)) is multi.
%
%   The same for `Child | Parent, ...`.

header_names(Phrase, Names) :-
    names(Phrase, ",|", Names).

names(Phrase, Separators, Names) :-
    (   words(Phrase, Separators, Names)
    ;   fields(Phrase, Separators, Names)
    ).

words(Phrase, Punctuation, Words) :-
    layout(Layout),
    string_concat(Layout, Punctuation, Separators),
    fields(Phrase, Separators, Words).

fields(Phrase, Separators, Fields) :-
    maplist(part_fields(Separators), Phrase, Nested),
    append(Nested, Fields).

part_fields(Separators, Part, Fields) :-
    (   Part = quoted(Text)
    ->  Fields = [Text]
    ;   layout(Layout),
        split_string(Part, Separators, Layout, Pieces),
        exclude(==(""), Pieces, Fields)
    ).

keyword(Keyword, [First|Parts], [Rest|Parts]) :-
    string(First),
    unindented(First, Text),
    string_length(Keyword, Length),
    sub_string(Text, 0, Length, After, Written),
    string_lower(Written, Keyword),
    sub_string(Text, Length, After, 0, Rest),
    \+ ( sub_atom(Rest, 0, 1, _, Next), char_type(Next, csym) ).

unindented(Text, Trimmed) :-
    layout(Layout),
    split_string(Text, "", Layout, [Trimmed]).

% Up to the last parenthesis, since a state may hold one.
parenthesised([First|Parts], Inside, After) :-
    string(First),
    unindented(First, Opened),
    string_concat("(", Start, Opened),
    once(append(Front, [Last], [Start|Parts])),
    string(Last),
    split_string(Last, ")", "", [_|Tails]),
    last(Tails, After),
    string_length(After, Length),
    Cut is Length + 1,
    sub_string(Last, 0, _, Cut, End),
    append(Front, [End], Inside).

                 /*******************************
                 *          STATEMENTS          *
                 *******************************/

% statement(Line, Phrase, End) is the next one that is no property. End is
% `{`, `}`, `;` or `end_of_file`.
statement(In, Statement) :-
    skip_layout(In),
    line_count(In, Line),
    (   at_property(In)
    ->  skip_property(In, Line),
        statement(In, Statement)
    ;   phrase_parts(In, [], Parts, End),
        exclude(==(""), Parts, Phrase),
        Statement = statement(Line, Phrase, End)
    ).

skip_layout(In) :-
    peek_char(In, Char),
    (   is_layout(Char)
    ->  get_char(In, _),
        skip_layout(In)
    ;   Char == (/)
    ->  get_char(In, _),
        (   skip_comment(In)
        ->  skip_layout(In)
        ;   line_count(In, Line),
            malformed(Line, expected('// or /*', "/"))
        )
    ;   true
    ).

is_layout(Char) :-
    layout(Layout),
    sub_atom(Layout, _, 1, _, Char),
    !.

% The first slash has been read.
skip_comment(In) :-
    peek_char(In, Char),
    (   Char == (/)
    ->  skip(In, 0'\n)
    ;   Char == (*)
    ->  get_char(In, _),
        line_count(In, Line),
        skip_block_comment(In, Line)
    ).

skip_block_comment(In, Line) :-
    skip(In, 0'*),
    peek_char(In, Char),
    (   Char == (/)
    ->  get_char(In, _)
    ;   Char == end_of_file
    ->  malformed(Line, ends_early('the */ that closes this comment'))
    ;   skip_block_comment(In, Line)
    ).

at_property(In) :-
    peek_char(In, Char),
    memberchk(Char, [p, 'P']),
    peek_string(In, 9, Start),
    keyword("property", [Start], _).

% A property is free text, in which // starts no comment.
skip_property(In, Line) :-
    read_string(In, ";\"", "", Stop, Text),
    (   Stop == 0';
    ->  true
    ;   Stop == -1
    ->  malformed(Line, ends_early('the ; that closes this property'))
    ;   (   after_digit(Text)
        ->  true
        ;   quoted_text(In, _)
        ),
        skip_property(In, Line)
    ).

% A quote after a digit means inches, and opens no text.
after_digit(Text) :-
    sub_atom(Text, _, 1, 0, Last),
    char_type(Last, digit).

% Earlier holds the pieces of the current part, last first.
phrase_parts(In, Earlier, Parts, End) :-
    read_string(In, "{};\"/", "", Stop, Text),
    (   Stop == 0'/
    ->  (   skip_comment(In)
        ->  Between = " "
        ;   Between = "/"
        ),
        phrase_parts(In, [Between, Text|Earlier], Parts, End)
    ;   Stop == 0'", after_digit(Text)
    ->  phrase_parts(In, ["\"", Text|Earlier], Parts, End)
    ;   reverse([Text|Earlier], Pieces),
        atomics_to_string(Pieces, Part),
        Parts = [Part|Rest],
        after_part(Stop, In, Rest, End)
    ).

after_part(-1, _, [], end_of_file) :-
    !.
after_part(0'", In, [quoted(Text)|Parts], End) :-
    !,
    quoted_text(In, Text),
    phrase_parts(In, [], Parts, End).
after_part(Stop, _, [], End) :-
    char_code(End, Stop).

quoted_text(In, Text) :-
    line_count(In, Line),
    read_string(In, "\"", "", Stop, Text),
    (   Stop == -1
    ->  malformed(Line, ends_early('the " that closes this text'))
    ;   true
    ).

:- multifile dcsharp_messages:file_problem//1.

dcsharp_messages:file_problem(expected(Expected, Found)) -->
    [ 'expected ~w, but found `~w`'-[Expected, Found] ].
dcsharp_messages:file_problem(ends_early(Expected)) -->
    [ 'the file ends too early: expected ~w'-[Expected] ].
dcsharp_messages:file_problem(state_count(Count)) -->
    (   { Count > 0 }
    ->  [ 'the variable declares ~d states, but lists another number'-[Count] ]
    ;   [ 'a variable needs at least one state' ]
    ).
dcsharp_messages:file_problem(not_a_probability(Text)) -->
    [ '`~w` is not a number from 0 to 1'-[Text] ].
