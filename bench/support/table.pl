:- encoding(utf8).
:- module(bench_table,
          [ print_table/2,
            cell_text/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).

/** <module> Markdown tables

A cell is text, or a number wrapped in its unit, or a list of cells that are
written one after another.
*/

%!  print_table(+Header:list, +Rows:list(list)) is det.
%
%   Columns are padded, so that the table reads well in a terminal too.

print_table(Header, Rows) :-
    maplist(maplist(cell_text), [Header|Rows], [Titles|Lines]),
    same_length(Header, Least),
    maplist(=(3), Least),
    foldl(maplist(widen), [Titles|Lines], Least, Widths),
    maplist(rule, Widths, Rules),
    nl,
    maplist(print_row(Widths), [Titles, Rules|Lines]).

widen(Text, Width0, Width) :-
    string_length(Text, Length),
    Width is max(Width0, Length).

rule(Width, Rule) :-
    format(string(Rule), "~*c", [Width, 0'-]).

print_row(Widths, Texts) :-
    maplist(print_cell, Widths, Texts),
    format("|~n").

print_cell(Width, Text) :-
    format("| ~|~w~t~*+ ", [Text, Width]).

%!  cell_text(+Cell, -Text:string) is det.

cell_text(Cell, Text) :-
    with_output_to(string(Text), write_cell(Cell)).

write_cell(Cells), is_list(Cells) => maplist(write_cell, Cells).
write_cell(Text), atomic(Text) => write(Text).
write_cell(count(N)) => format("~D", [round(N)]).
write_cell(probability(P)) => format("~4f", [P]).
write_cell(spread(Mean, Deviation)) => format("~4f ± ~4f", [Mean, Deviation]).
write_cell(times(Ratio)) => write_rounded(Ratio, "×").
write_cell(percent(Share)) => format("~1f%", [100 * Share]).
write_cell(bytes(Bytes)) => write_rounded(Bytes / 1.0e6, " MB").
write_cell(seconds(S)), S >= 1 => write_rounded(S, " s").
write_cell(seconds(S)), S >= 1.0e-5 => write_rounded(S * 1.0e3, " ms").
write_cell(seconds(S)) => write_rounded(S * 1.0e9, " ns").

% Three significant digits, less any zeros that end a fraction.
write_rounded(Expression, Unit) :-
    Number is Expression,
    (   Number >= 99.95
    ->  format("~D~w", [round(Number), Unit])
    ;   format("~3g~w", [Number, Unit])
    ).
