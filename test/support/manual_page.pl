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
:- use_module(cases).
:- use_module(scratch_model).

/** <module> Following a page of the manual as a reader does

The file grows block by block and is reloaded. Each query must answer what the
page shows, with no warning.
*/

%!  follow_page(+Name:atom, +Module:atom) is semidet.
%
%   Files that the page writes go to the folder of scratch files.

follow_page(Name, Module) :-
    page_steps(Name, Steps),
    assertion(memberchk(query(_, _), Steps)),
    scratch_file(Module, "", File),
    file_directory_name(File, Folder),
    set_random(seed(1)),
    setup_call_cleanup(working_directory(Before, Folder),
                       once(foldl(follow(Module), Steps, "", _)),
                       working_directory(_, Before)).

documentation(Name, Path) :-
    module_property(manual_page, file(Here)),
    atom_concat('../../docs/', Name, Relative),
    absolute_file_name(Relative, Path, [relative_to(Here)]).

% Steps holds program(Text) and query(Text, Shown), in the order of the page.
page_steps(Name, Steps) :-
    documentation(Name, Page),
    read_file_to_codes(Page, Codes, [encoding(utf8)]),
    once(phrase((sequence(block, Blocks), remainder(_)), Codes)),
    append(Blocks, Steps).

block(Steps) -->
    string(_), "```prolog\n", string(Codes), "```\n",
    !,
    { (   phrase(sequence(exchange, Steps), Codes)
      ->  true
      ;   string_codes(Text, Codes),
          Steps = [program(Text)]
      )
    }.

exchange(query(Query, Shown)) -->
    "?- ", string(QueryCodes), ".\n", string(ShownCodes), ( "\n\n" ; eos ),
    !,
    { string_codes(Query, QueryCodes), string_codes(Shown, ShownCodes) }.

follow(Module, program(Text), Before, Program) :-
    string_concat(Before, Text, Program),
    file_name_extension(Module, pl, Name),
    scratch_file(Name, Program, File),
    load_files(Module:File, []).
follow(Module, query(Query, Shown), Program, Program) :-
    term_string(Goal, Query, [module(Module), variable_names(Bindings)]),
    with_output_to(string(Answer), ( printed(Module:Goal, warning, Warnings), print_bindings(Bindings) )),
    assertion(Query-Warnings = _-[]),
    assertion(says_the_same(Query, Shown, Answer)).

print_bindings(Bindings) :-
    include(is_shown, Bindings, Bound),
    (   Bound == []
    ->  write(true)
    ;   forall(member(Name = Value, Bound), format('~w = ~q~n', [Name, Value]))
    ).

is_shown(Name = Value) :-
    nonvar(Value),
    \+ sub_atom(Name, 0, _, _, '_').

% Query is there for the report of a failure.
says_the_same(_Query, Shown, Answer) :-
    maplist(tokens, [Shown, Answer], [ShownTokens, Tokens]),
    maplist(same_token, ShownTokens, Tokens).

% Words and numbers. The bars of a plot depend on the locale, and repeat its numbers.
tokens(Text, Tokens) :-
    string_codes(Text, Codes),
    once(phrase(sequence(token, Found), Codes)),
    exclude(==(layout), Found, Tokens).

token(Number) --> \+ "-", number(Number), !.       % in a pair, that is no sign
token(layout) --> [Code], { Code > 0x7E ; memberchk(Code, ` \n.|#<`) }, !.
token(Char) --> [Code], { char_code(Char, Code) }.

% Several standard errors and the rounding, so that the page outlives a change in the draws.
same_token(Shown, Token) :-
    (   float(Shown),
        float(Token)
    ->  ( Shown > 1 -> Slack = 0.3 ; Slack is min(0.02, 0.0015 + Shown / 4) ),
        abs(Shown - Token) =< Slack
    ;   Shown == Token
    ).
