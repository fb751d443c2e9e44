:- module(dcsharp_report_table,
          [ print_posterior/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../answer/posterior').
:- use_module('../answer/posterior_files').
:- use_module('../base/collections').
:- use_module('../session/options').
:- use_module(numbers).
:- use_module(text).

/** <module> The table that dcs_posterior/2 prints

Numbers come first, a line each, as in a summary of Markov chains. Other RVs
follow, with a line for each of their most probable values.
*/

most_values(12).

%!  print_posterior(+Module:atom, +RVs:list, +Evidence:list) is det.

print_posterior(Module, RVs, Evidence) :-
    query_settings([stats(Stats)], [], Settings),
    posterior_rows(Module, RVs, Evidence, Settings, Rows),
    scalar_rows(Rows, Scalars),
    partition(reads_as_number, Scalars, Numbers, Others),
    maplist(number_line, Numbers, NumberLines),
    foldl(value_lines, Others, ValueLines, []),
    format('~N'),
    print_table(["", "mean", "se_mean", "sd", "5%", "50%", "95%", "ess", "rhat", "defined"], 1,
                NumberLines),
    ( Numbers \== [], Others \== [] -> nl ; true ),
    print_table(["", "value", "probability", "se", "ess", "rhat"], 2, ValueLines),
    print_footer(Stats).

reads_as_number(_-Dict) :-
    get_dict(mean, Dict, _),
    \+ ( get_dict(values, Dict, Values), length(Values, Count), Count =< 6 ).

number_line(Name-Dict, [Label, MeanText, ErrorText, SpreadText, Q1, Q2, Q3, Size, Ratio, Share]) :-
    label(Name, Label),
    posterior{mean:Mean, sd:Spread, q05:Low, median:Middle, q95:High, stderr:Error,
              defined:Defined} :< Dict,
    ( Spread > 0 -> magnitude(Spread, First) ; magnitude(Mean, First) ),
    Last is First - 2,
    number_texts(Last, [Mean, Spread, Low, Middle, High], [MeanText, SpreadText, Q1, Q2, Q3]),
    error_text(Error, ErrorText),
    sampling_cells(Dict, Size, Ratio),
    ( Defined > 1 - 1.0e-9 -> Share = "" ; format(string(Share), '~3f', [Defined]) ).

value_lines(Name-Dict, Lines, Rest) :-
    label(Name, Label),
    posterior{stderr:Error, defined:Defined} :< Dict,
    (   get_dict(values, Dict, Values)
    ->  shown_values(Values, Shown)
    ;   Shown = ["(any)"-Defined]
    ),
    Undefined is 1 - Defined,
    ( Undefined > 1.0e-9 -> append(Shown, ["(undefined)"-Undefined], All) ; All = Shown ),
    pairs_keys_values(All, [FirstValue|OtherValues], Probabilities),
    maplist(probability_text, Probabilities, [FirstText|OtherTexts]),
    error_text(Error, ErrorText),
    sampling_cells(Dict, Size, Ratio),
    Lines = [[Label, FirstValue, FirstText, ErrorText, Size, Ratio]|More],
    foldl(further_line, OtherValues, OtherTexts, More, Rest).

further_line(Value, Text, [["", Value, Text, "", "", ""]|Rest], Rest).

shown_values(Values, Shown) :-
    most_values(Most),
    sort(2, @>=, Values, Ranked),
    first_items(Most, Ranked, Top, Left),
    (   Left > 0
    ->  Kept = Top,
        append(Top, Dropped, Ranked),
        total_weight(Dropped, Weight),
        format(string(Text), '(~D more)', [Left]),
        Last = [Text-Weight]
    ;   Kept = Values,
        Last = []
    ),
    findall(Label-P, ( member(Value-P, Kept), term_label(Value, Label) ), Shown, Last).

label(rv(RV), Label) :-
    term_label(RV, Label).
label(item(RV, Place), Label) :-
    term_label(RV, Vector),
    format(string(Label), '~s[~d]', [Vector, Place]).

term_label(Term, Label) :-
    format(string(Text), '~q', [Term]),
    shortened(40, Text, Label).

probability_text(P, Text) :-
    (   P > 0,
        P < 0.001
    ->  format(string(Text), '~1e', [P])
    ;   format(string(Text), '~4f', [P])
    ).

error_text(Error, Text) :-
    (   Error =:= 0
    ->  Text = ""
    ;   Error < inf
    ->  magnitude(Error, First),
        Last is First - 1,
        number_texts(Last, [Error], [Text])
    ;   Text = "inf"
    ).

sampling_cells(Dict, Size, Ratio) :-
    get_dict(ess, Dict, Effective),
    ( Effective < inf -> format(string(Size), '~0f', [Effective]) ; Size = "" ),
    ( get_dict(rhat, Dict, Hat), Hat < inf -> format(string(Ratio), '~2f', [Hat]) ; Ratio = "" ).

% The first Left columns are text, and a column that is empty throughout is left out.
print_table(_, _, []) :-
    !.
print_table(Header, Left, Lines) :-
    findall(column(Place, Width),
            (   nth1(Place, Header, Title),
                findall(Cell, ( member(Line, Lines), nth1(Place, Line, Cell), Cell \== "" ), Cells),
                Cells \== [],
                widest([Title|Cells], Width)
            ),
            Columns),
    forall(member(Line, [Header|Lines]),
           (   with_output_to(string(Text), maplist(print_cell(Line, Left), Columns)),
               without_trailing_space(Text, Trimmed),
               writeln(Trimmed)
           )).

print_cell(Line, Left, column(Place, Width)) :-
    nth1(Place, Line, Cell),
    text_width(Cell, Used),
    Gap is Width - Used,
    (   Place =< Left
    ->  format('~s~*c  ', [Cell, Gap, 0'\s])
    ;   format('~*c~s  ', [Gap, 0'\s, Cell])
    ).

without_trailing_space(Text, Trimmed) :-
    (   string_concat(Shorter, " ", Text)
    ->  without_trailing_space(Shorter, Trimmed)
    ;   Trimmed = Text
    ).

print_footer(Stats) :-
    stats{method:Method, samples:Samples} :< Stats,
    (   Samples =:= 0
    ->  format('Exact.~n')
    ;   ( Method == mixed -> Name = 'several methods' ; Name = Method ),
        format('By ~w, from ~D samples', [Name, Samples]),
        (   get_dict(divergences, Stats, Count)
        ->  format(', with ~D divergences.~n', [Count])
        ;   format('.~n')
        )
    ).
