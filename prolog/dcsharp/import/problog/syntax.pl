:- module(dcsharp_problog_syntax,
          [ problog_terms/3,
            problog_text_terms/3
          ]).
:- use_module(library(lists)).
:- use_module('../source').
:- use_module(spelling).

/** <module> From the text of a ProbLog file to terms

Prolog's reader does the work, with this module's operators. They are not
exported, and the user's own operators do not reach them.
*/

:- set_module(base(system)).

:- op(1200, xfx, <-).
:- op(950, xfx, ::).
:- op(900, fy, not).
:- op(1000, xfy, &).
:- op(700, xfx, [~, ~=, ~==, ~=/=, ~<, ~=<, ~>, ~>=, =>]).
:- op(600, xfy, :).
:- op(500, yfx, [#, ><, xor]).
:- op(400, xfy, ^).

% Ordinary atoms in ProbLog.
:- op(0, fx, [(table), (public), (volatile), (multifile)]).

%!  problog_terms(+Path:atom, +Options:list, -Terms:list(pair)) is det.
%
%   Terms holds Term-(Path:Line) for each clause of the file Path.
%
%   @error bad_file(Path, Line, Why) for a syntax error.

problog_terms(Path, Options, Terms) :-
    source_text(Path, Options, Text),
    problog_text_terms(Text, Path, Terms).

%!  problog_text_terms(+Text:string, +Path:atom, -Terms:list(pair)) is det.
%
%   As problog_terms/3, for the Text of Path.

problog_text_terms(Text, Path, Terms) :-
    (   \+ sub_string(Text, _, _, _, "**"),
        catch(text_terms(Text, Path, Found), error(dcs_error(bad_file(_, _, problog(syntax(_)))), _), fail)
    ->  Terms = Found
    ;   respaced_terms(Text, Path, Terms)
    ),
    check_quotes(Text, Terms).

text_terms(Text, Path, Terms) :-
    setup_call_cleanup(open_string(Text, In), stream_terms(In, Path, Terms), close(In)).

stream_terms(In, Path, Terms) :-
    catch(read_term(In, Read, [ module(dcsharp_problog_syntax), double_quotes(string),
                                term_position(Position), subterm_positions(Parts),
                                quasi_quotations(Quotations) ]),
          error(Formal, Context),
          unreadable(Formal, Context, In, Path)),
    stream_position_data(line_count, Position, Line),
    (   Read == end_of_file,
        at_end_of_stream(In)
    ->  Terms = []
    ;   Quotations \== []
    ->  bad_file(Path, Line, problog(syntax(operator_expected)))
    ;   as_spelt(Path:Line, Parts, Read, Term),
        Terms = [Term-(Path:Line)|Rest],
        stream_terms(In, Path, Rest)
    ).

unreadable(syntax_error(What), Context, In, Path) :-
    !,
    (   Context = stream(_, Line, _, _),
        Line > 0
    ->  true
    ;   line_count(In, Line)
    ),
    bad_file(Path, Line, problog(syntax(What))).
unreadable(Formal, _, In, Path) :-
    line_count(In, Line),
    functor(Formal, What, _),
    bad_file(Path, Line, problog(syntax(What))).

% ProbLog needs no space in `a:-\+b`, `X>-1` or `a.b.`, and no zero in `.5`.
% Each is a syntax error to Prolog, so only such files pay for this pass. It also
% makes `-2**2` negative, and turns the aggregate `sum<X>` into sum('<>').
respaced_terms(Text, Path, Terms) :-
    string_codes(Text, Codes),
    phrase(respaced(Spaced), Codes),
    string_codes(SpacedText, Spaced),
    text_terms(SpacedText, Path, Terms).

respaced(Codes) -->
    piece(Codes, Rest),
    !,
    respaced(Rest).
respaced([]) -->
    [].

piece([0'%|Codes], Rest) --> "%", through(`\n`, Codes, Rest).
piece([0'/, 0'*|Codes], Rest) --> "/*", through(`*/`, Codes, Rest).
piece([Quote|Codes], Rest) --> [Quote], { memberchk(Quote, `'"`) }, quoted(Quote, Codes, Rest).
piece([Digit|Codes], Rest) --> digit(Digit), number_tail(Codes, Rest).
piece([Code|Codes], Rest) --> [Code], { code_type(Code, csym) }, name_tail(Codes, Rest).
piece([0'), 0'., 0' |Rest], Rest) --> ").".
piece([0'0, 0'., Digit|Codes], Rest) --> ".", digit(Digit), name_tail(Codes, Rest).
piece([0'(, 0'<, 0'>, 0')|Rest], Rest) --> "<", name_tail([_|_], []), ">", argument_ends.
piece([0'-, 0' |Rest], Rest) --> "-", \+ \+ ( digit(_), number_tail(_, _), blanks, "**" ).
piece(Codes, Rest) --> operator(Operator), symbol_ahead, { append(Operator, [0' |Rest], Codes) }.
piece(Codes, Rest) --> operator(Operator), { append(Operator, Rest, Codes) }.
piece([0'., 0' |Rest], Rest) --> ".".
piece([Code|Rest], Rest) --> [Code].

through(End, Codes, Rest) --> exactly(End), !, { append(End, Rest, Codes) }.
through(End, [Code|Codes], Rest) --> [Code], !, through(End, Codes, Rest).
through(_, Rest, Rest) --> [].

quoted(Quote, [Quote|Rest], Rest) --> [Quote], !.
quoted(Quote, [0'\\, Code|Codes], Rest) --> "\\", [Code], !, quoted(Quote, Codes, Rest).
quoted(Quote, [Code|Codes], Rest) --> [Code], !, quoted(Quote, Codes, Rest).
quoted(_, Rest, Rest) --> [].

number_tail([Digit|Codes], Rest) --> digit(Digit), !, number_tail(Codes, Rest).
number_tail([0'., Digit|Codes], Rest) --> ".", digit(Digit), !, name_tail(Codes, Rest).
number_tail(Codes, Rest) --> name_tail(Codes, Rest).

name_tail([Code|Codes], Rest) --> [Code], { code_type(Code, csym) }, !, name_tail(Codes, Rest).
name_tail([0'., 0' |Rest], Rest) --> ".", !.
name_tail(Rest, Rest) --> [].

argument_ends --> \+ \+ ( blanks, ( "," ; ")" ) ).

blanks --> " ", !, blanks.
blanks --> [].

digit(Digit) --> [Digit], { between(0'0, 0'9, Digit) }.

symbol_ahead, [Code] --> [Code], { memberchk(Code, `+-*/\\^<>=~:@#`) }.

% Longest first.
operator(Operator) -->
    symbol_ahead,
    { member(Operator, [ `~=/=`, `~==`, `~=<`, `~>=`, `~<`, `~>`, `=>`,
                         `-->`, `*->`, `=:=`, `=\\=`, `\\==`, `=..`, `@=<`, `@>=`, `=@=`,
                         `:-`, `<-`, `::`, `->`, `\\+`, `\\=`, `==`, `=<`, `>=`, `@<`, `@>`,
                         `**`, `//`, `<<`, `>>`, `><`, `/\\`, `\\/`, `~=`,
                         `=`, `<`, `>`, `+`, `-`, `*`, `/`, `^` ]) },
    exactly(Operator),
    !.
operator(`? `) -->
    "?",
    \+ "-".

exactly([]) --> [].
exactly([Code|Codes]) --> [Code], exactly(Codes).
