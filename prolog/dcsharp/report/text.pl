:- module(dcsharp_report_text,
          [ term_text/2,
            text_width/2,
            widest/2,
            shortened/3,
            wrapped/3,
            filled/4
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../base/operators', []).
:- use_module('../language/messages').

/** <module> Writing, measuring and fitting the text of a report

Widths are in the columns of a terminal. This file and numbers.pl serve the
reports, each of which loads when it is first used:

  - table.pl: dcs_posterior/2
  - plot/plot.pl: dcs_plot/4
  - explain/explain.pl: dcs_explain/3
  - listing/listing.pl: dcs_listing/0
*/

%!  term_text(@Term, -Text:string) is det.
%
%   Text is Term as one would type it, with its deep parts left out.

term_text(Term, Text) :-
    copy_term_nat(Term, Copy),
    term_variables(Copy, Variables),
    maplist(=('$VAR'('_')), Variables),
    write_options(20, Options),
    format(string(Text), '~W', [Copy, [portray_goal(dcsharp_report_text:spaced_test)|Options]]).

:- public spaced_test/2.

spaced_test(Test, Options) :-
    compound(Test),
    compound_name_arguments(Test, Operator, [Left, Right]),
    current_op(700, xfx, dcsharp_operators:Operator),
    Operand = [priority(699)|Options],
    format('~W ~w ~W', [Left, Operand, Operator, Right, Operand]).

%!  text_width(+Text:text, -Width:nonneg) is det.
%!  widest(+Texts:list(text), -Width:nonneg) is det.

text_width(Text, Width) :-
    string_codes(Text, Codes),
    maplist(code_width, Codes, Widths),
    sum_list(Widths, Width).

widest(Texts, Width) :-
    maplist(text_width, Texts, Widths),
    max_list([0|Widths], Width).

code_width(Code, Width) :-
    (   Code >= 0x300,
        unusual_width(First, Last, Unusual),
        between(First, Last, Code)
    ->  Width = Unusual
    ;   Width = 1
    ).

% Accents and joiners; East Asian scripts and emoji.
unusual_width(0x0300, 0x036F, 0).
unusual_width(0x200B, 0x200F, 0).
unusual_width(0xFE00, 0xFE0F, 0).
unusual_width(0x2E80, 0xA4CF, 2).
unusual_width(0xAC00, 0xD7A3, 2).
unusual_width(0xF900, 0xFAFF, 2).
unusual_width(0xFF01, 0xFF60, 2).
unusual_width(0x1F300, 0x3FFFD, 2).

%!  shortened(+Width:positive_integer, +Text:text, -Short:string) is det.
%
%   Short is Text, or its two ends around `...`: long names often differ only
%   at the end.

shortened(Width, Text, Short) :-
    string_codes(Text, Codes),
    (   text_width(Text, Whole),
        Whole =< Width
    ->  Kept = Codes
    ;   EndWidth is (Width - 3) // 3,
        StartWidth is Width - 3 - EndWidth,
        leading(Codes, StartWidth, Start),
        reverse(Codes, Backwards),
        leading(Backwards, EndWidth, Reversed),
        reverse(Reversed, End),
        append([Start, `...`, End], Kept)
    ),
    string_codes(Short, Kept).

leading(Codes, Room, Taken) :-
    (   Codes = [Code|Rest],
        code_width(Code, Width),
        Width =< Room
    ->  Taken = [Code|More],
        Left is Room - Width,
        leading(Rest, Left, More)
    ;   Taken = []
    ).

%!  wrapped(+Width:positive_integer, +Text:text, -Lines:list(string)) is det.
%!  filled(+Width:positive_integer, +Gap:string, +Pieces:list(text), -Lines:list(string)) is det.
%
%   Lines of at most Width hold the words of Text, or Pieces with Gap between.

wrapped(Width, Text, Lines) :-
    split_string(Text, " \t\r\n", "", Parts),
    exclude(==(""), Parts, Words),
    filled(Width, " ", Words, Lines).

filled(Width, Gap, Pieces, Lines) :-
    maplist(shortened(Width), Pieces, Fitting),
    foldl(add_piece(Width, Gap), Fitting, [], Reversed),
    reverse(Reversed, Lines).

add_piece(Width, Gap, Piece, Lines0, Lines) :-
    (   Lines0 = [Line|Earlier],
        atomics_to_string([Line, Gap, Piece], Longer),
        text_width(Longer, Needed),
        Needed =< Width
    ->  Lines = [Longer|Earlier]
    ;   Lines = [Piece|Lines0]
    ).
