:- module(manual_page,
          [ documentation/2,
            follow_page/2,
            says_the_same/3
          ]).
:- use_module(library(apply)).
:- use_module(library(dcg/basics)).
:- use_module(library(dcg/high_order)).
:- use_module(library(debug)).
:- use_module(library(lists)).
:- use_module(library(readutil)).
:- use_module(scratch_model).

/** <module> Following a page of the guide as a reader does

The program grows block by block and is reloaded. A block that follows the name
of a file and a colon is that file. Each query must print what the page shows,
messages included.
*/

:- public print_heard/3.

%!  documentation(+Name:atom, -Path:atom) is det.
%
%   Name is relative to the folder docs.

documentation(Name, Path) :-
    module_property(manual_page, file(Here)),
    atom_concat('../../docs/', Name, Relative),
    absolute_file_name(Relative, Path, [relative_to(Here)]).

%!  follow_page(+Page:atom, -Folder:atom) is semidet.
%
%   Follows guide/Page.md, with the program Page.pl in a module of its own.
%   The files that the page writes are in Folder.

follow_page(Page, Folder) :-
    page_steps(Page, Steps),
    assertion(memberchk(query(_, _), Steps)),
    atom_concat(guide_, Page, Module),
    file_name_extension(Page, pl, Name),
    scratch_file(Name, "", File),
    file_directory_name(File, Folder),
    set_random(seed(1)),
    setup_call_cleanup(working_directory(Before, Folder),
                       once(foldl(follow(Module, Name, Folder), Steps, "", _)),
                       working_directory(_, Before)).

% Steps holds file(Name, Text), program(Text) and query(Text, Shown), in the order of the page.
page_steps(Page, Steps) :-
    format(atom(Name), 'guide/~w.md', [Page]),
    documentation(Name, Path),
    read_file_to_codes(Path, Codes, [encoding(utf8)]),
    once(phrase((sequence(block, Blocks), remainder(_)), Codes)),
    append(Blocks, Steps).

block(Steps) -->
    string(Prose), "\n```", string_without(`\n`, Language), "\n", string(Codes), "```\n",
    !,
    { block_steps(Prose, Language, Codes, Steps) }.

block_steps(Prose, _, Codes, [file(Name, Text)]) :-
    phrase((string(_), "`", string_without(`\` `, NameCodes), "`:\n"), Prose),
    atom_codes(Name, NameCodes),
    \+ file_name_extension(_, '', Name),
    !,
    string_codes(Text, Codes).
block_steps(_, `prolog`, Codes, Steps) :-
    (   phrase(sequence(exchange, Steps), Codes)
    ->  true
    ;   string_codes(Text, Codes),
        Steps = [program(Text)]
    ).
block_steps(_, Language, _, _) :-
    Language \== `prolog`,
    atom_codes(Name, Language),
    domain_error(block_that_can_be_followed, Name).

exchange(query(Query, Shown)) -->
    "?- ", string(QueryCodes), ".\n", string(ShownCodes), next_query,
    !,
    { string_codes(Query, QueryCodes), string_codes(Shown, ShownCodes) }.

next_query, "?- " --> "\n\n?- ".
next_query --> eos.

follow(_, _, _, file(Name, Text), Program, Program) :-
    scratch_file(Name, Text, _).
follow(Module, Name, _, program(Text), Before, Program) :-
    string_concat(Before, Text, Program),
    scratch_file(Name, Program, File),
    load_files(Module:File, []).
follow(Module, _, Folder, query(Query, Shown), Program, Program) :-
    term_string(Goal, Query, [module(Module), variable_names(Bindings)]),
    with_output_to(string(Printed), answer(Module, Goal, Bindings)),
    atom_concat(Folder, /, Prefix),
    foldl(replace, [Prefix-'', Module-user], Printed, Answer),
    assertion(says_the_same(Query, Shown, Answer)).

replace(Old-New, Text, Changed) :-
    atomic_list_concat(Pieces, Old, Text),
    atomic_list_concat(Pieces, New, Changed).

% Prints what the toplevel would, but for its line on the method and the error.
answer(Module, Goal, Bindings) :-
    current_output(Out),
    setup_call_cleanup(
        asserta((user:thread_message_hook(_, Kind, Lines) :- manual_page:print_heard(Out, Kind, Lines)), Hook),
        (   catch(Module:Goal, Error, true)
        ->  ( var(Error) -> print_bindings(Module, Bindings) ; print_message(error, Error) )
        ;   write(false)
        ),
        erase(Hook)).

print_heard(Out, Kind, Lines) :-
    memberchk(Kind-Prefix, [error-'ERROR: ', warning-'Warning: ', informational-'% ']),
    print_message_lines(Out, Prefix, Lines).

print_bindings(Module, Bindings) :-
    findall(Text,
            (   member(Name = Value, Bindings),
                nonvar(Value),
                format(string(Text), '~w = ~W', [Name, Value, [quoted(true), module(Module)]])
            ),
            Texts),
    (   Texts == []
    ->  write(true)
    ;   atomic_list_concat(Texts, ',\n', All),
        write(All)
    ).

%!  says_the_same(+Query:string, +Shown:string, +Answer:text) is semidet.
%
%   The two have the same words, and numbers that differ by no more than
%   sampling explains. Query is there for the report of a failure.

says_the_same(_Query, Shown, Answer) :-
    maplist(tokens, [Shown, Answer], [ShownTokens, Tokens]),
    maplist(same_token, ShownTokens, Tokens).

tokens(Text, Tokens) :-
    split_string(Text, "\n", "", Lines),
    maplist(line_tokens, Lines, Nested),
    append(Nested, Found),
    exclude(==(layout), Found, Tokens).

line_tokens(Line, [summary(RV, [Mean, Sd, Low, Median, High])]) :-
    normalize_space(atom(Narrow), Line),
    atomic_list_concat([RV|Cells], ' ', Narrow),
    maplist(atom_number, Cells, [Mean, _Error, Sd, Low, Median, High, _Ess|_]),
    !.
line_tokens(Line, Tokens) :-
    string_codes(Line, Codes),
    once(phrase(sequence(token, Tokens), Codes)).

% A count of samples or steps changes with the draws. The bars of a plot depend on the locale, and
% repeat its numbers.
token(layout) --> ( ", from " ; ", after " ), digit(_), !, remainder(_).
token(Number) --> \+ "-", number(Number), !.       % in a pair, that is no sign
token(layout) --> [Code], { Code > 0x7E ; memberchk(Code, ` .|#<`) }, !.
token(Char) --> [Code], { char_code(Char, Code) }.

% Several standard errors and the rounding, so that the page outlives a change in the draws. With
% 1,000 effective samples, the error of a 5% quantile is about a tenth of the standard deviation.
same_token(summary(RV, Shown), summary(RV, Figures)) :-
    !,
    Shown = [_, Sd|_],
    maplist(within(0.4 * Sd), Shown, Figures).
same_token(Shown, Token) :-
    (   float(Shown),
        float(Token)
    ->  ( Shown > 1 -> Slack = 0.3 ; Slack is min(0.02, 0.0015 + Shown / 4) ),
        within(Slack, Shown, Token)
    ;   Shown == Token
    ).

within(Slack, Shown, Figure) :-
    abs(Shown - Figure) =< Slack.
