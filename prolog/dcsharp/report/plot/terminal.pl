:- module(dcsharp_plot_terminal,
          [ print_chart/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module(library(pairs)).
:- use_module('../numbers').
:- use_module('../text').

/** <module> Drawing a chart in text, with a row for each bar */

%!  print_chart(+Caption:compound, +Chart:compound, +Settings:list) is det.
%
%   Prints on the current output. Caption is from query_caption/5, and Chart
%   from shape_chart/3.

print_chart(caption(Title, Conditions, _), chart(Body, Figures, Notes), Settings) :-
    style(Settings, Style),
    line_width(Settings, Width),
    format('~N'),
    maplist(print_paragraph(Style, Width), [Title|Conditions]),
    (   Body = band(Steps)
    ->  print_band(Steps, Style, Width)
    ;   body_rows(Body, Rows),
        print_rows(Rows, Style, Width)
    ),
    filled(Width, "  ", Figures, Lines),
    maplist(writeln, Lines),
    maplist(print_paragraph(Style, Width), Notes).

style(Settings, Style) :-
    option(style(Asked), Settings, auto),
    (   Asked \== auto
    ->  Style = Asked
    ;   shows_unicode
    ->  Style = blocks
    ;   Style = ascii
    ).

shows_unicode :-
    current_output(Out),
    stream_property(Out, encoding(Encoding)),
    \+ memberchk(Encoding, [ascii, iso_latin_1, octet]),
    setlocale(ctype, Locale, _),
    once(( member(Name, ['utf-8', utf8]), sub_atom_icasechk(Locale, _, Name) )).

% The last column stays free, since some terminals wrap on reaching it.
line_width(Settings, Width) :-
    (   option(width(Width), Settings)
    ->  true
    ;   current_output(Out),
        stream_property(Out, tty(true)),
        catch(tty_size(_, Columns), error(_, _), fail),
        Columns > 0
    ->  Width is max(30, min(100, Columns - 1))
    ;   Width = 79
    ).

print_paragraph(Style, Width, Text) :-
    printable(Style, Text, Printable),
    wrapped(Width, Printable, Lines),
    maplist(writeln, Lines).

% Escaped here and not by the stream, so that the escapes are measured.
printable(Style, Text, Printable) :-
    string_codes(Text, Codes),
    with_output_to(string(Printable), maplist(put_printable(Style), Codes)).

put_printable(Style, Code) :-
    (   memberchk(Code, `\t\r\n`)
    ->  put_char(' ')
    ;   ( between(0x20, 0x7E, Code) ; Style == blocks, Code >= 0xA0 )
    ->  put_code(Code)
    ;   format('\\x~16R\\', [Code])
    ).

body_rows(bars(Rows), Rows).
body_rows(histogram(Domain, Bins, Spikes), Rows) :-
    bin_labels(Domain, Bins, Labels),
    maplist(bin_row, Bins, Labels, BinRows),
    maplist(spike_row, Spikes, SpikeRows),
    append(SpikeRows, BinRows, Placed),
    keysort(Placed, Ascending),
    pairs_values(Ascending, Rows).

bin_row(bin(From, _, Weight), Label, From-(Label-Weight)).

spike_row(spike(Value, Text, Weight), Place-(Label-Weight)) :-
    Place is rationalize(Value),
    string_concat("exactly ", Text, Label).

bin_labels(Domain, Bins, Labels) :-
    Bins = [bin(First, Second, _)|_],
    (   Domain == integers
    ->  Step = 1,
        Short = 1
    ;   Step is Second - First,
        Short = 0
    ),
    findall(From, member(bin(From, _, _), Bins), Starts),
    findall(End, ( member(bin(_, To, _), Bins), End is To - Short ), Ends),
    append(Starts, Ends, Edges),
    tick_texts(Step, Edges, Texts),
    same_length(Starts, StartTexts),
    once(append(StartTexts, EndTexts, Texts)),
    widest(EndTexts, Width),
    maplist(interval_label(Width), StartTexts, EndTexts, Labels).

interval_label(Width, Start, End, Label) :-
    (   Start == End
    ->  Label = Start
    ;   format(string(Label), '~s .. ~|~t~s~*+', [Start, End, Width])
    ).

print_rows(Rows, Style, Width) :-
    pairs_keys_values(Rows, Names, Probabilities),
    probability_texts(Probabilities, Numbers),
    widest(Numbers, NumberWidth),
    Shared is Width - NumberWidth - 4,
    LabelRoom is Shared * 2 // 3,
    maplist(printable(Style), Names, Printable),
    maplist(shortened(LabelRoom), Printable, Labels),
    widest(Labels, LabelWidth),
    max_list([1.0e-300|Probabilities], Largest),
    Scale is (Shared - LabelWidth) / Largest,
    maplist(print_row(Style, LabelWidth, NumberWidth, Scale), Labels, Numbers, Probabilities).

print_row(Style, LabelWidth, NumberWidth, Scale, Label, Number, Probability) :-
    print_numbered(LabelWidth, NumberWidth, Label, Number),
    Cells is Scale * Probability,
    print_bar(Style, Cells),
    nl.

print_numbered(LabelWidth, NumberWidth, Label, Number) :-
    text_width(Label, Used),
    Indent is LabelWidth - Used,
    string_length(Number, Digits),
    Gap is NumberWidth - Digits + 2,
    format('~*c~s~*c~s ', [Indent, 0'\s, Label, Gap, 0'\s, Number]).

print_bar(ascii, Cells) :-
    Whole is round(Cells),
    format('|~*c', [Whole, 0'#]).
print_bar(blocks, Cells) :-
    Eighths is round(8 * Cells),
    divmod(Eighths, 8, Whole, Part),
    format('\u2502~*c', [Whole, 0x2588]),
    (   Part > 0
    ->  Block is 0x2590 - Part,         % the left Part eighths of a cell
        put_code(Block)
    ;   true
    ).

% A row for each of some evenly spaced steps, with the band lying across.
print_band(All, Style, Width) :-
    length(All, Count),
    Every is ceiling(Count / 30),
    findall(Step, ( nth0(Place, All, Step), ( Place mod Every =:= 0 -> true ; Place =:= Count - 1 ) ),
            Steps),
    findall(Each, ( member(step(_, _, L, M, H), Steps), member(Each, [L, M, H]) ), Values),
    min_list(Values, Least),
    max_list(Values, Most),
    magnitude(Most - Least, First),
    Last is First - 2,
    findall(Mean, member(step(_, _, _, Mean, _), Steps), Means),
    number_texts(Last, Means, Numbers),
    findall(Label,
            ( member(step(_, Name, _, _, _), Steps), printable(Style, Name, Text), shortened(12, Text, Label) ),
            Labels),
    widest(Labels, LabelWidth),
    widest(Numbers, NumberWidth),
    Scale is max(1, Width - LabelWidth - NumberWidth - 5) / max(1.0e-300, Most - Least),
    maplist(print_step(Style, LabelWidth-NumberWidth, Least-Scale), Labels, Numbers, Steps).

print_step(Style, LabelWidth-NumberWidth, Least-Scale, Label, Number, step(_, _, Low, Mean, High)) :-
    print_numbered(LabelWidth, NumberWidth, Label, Number),
    Middle is round(Scale * (Mean - Least)),
    Start is min(Middle, round(Scale * (Low - Least))),
    Before is Middle - Start,
    After is max(0, round(Scale * (High - Least)) - Middle),
    ( Style == ascii -> Codes = `|-o` ; Codes = [0x2502, 0x2500, 0x25CF] ),
    Codes = [Edge, Line, Dot],
    format('~c~*c~*c~c~*c~n', [Edge, Start, 0'\s, Before, Line, Dot, After, Line]).
