:- module(dcsharp_posterior_files,
          [ draw_count/3,
            scalar_rows/2,
            write_rows/2,
            write_draws/4
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module(library(pairs)).
:- use_module('../base/engine').
:- use_module('../session/session').
:- use_module(marginals).

/** <module> The CSV files of dcs_posterior/4

A name is rv(RV), or item(RV, Place) for one number of a vector. A cell is
value(Term) or `absent`.
*/

chains(4).                              % DRAW_CHAINS of c/result/result.h
default_lines(4000).

%!  draw_count(+Options:list, -Lines:positive_integer, -Count:positive_integer) is det.
%
%   A file of draws has so many Lines, of the Count draws to ask a method for.

draw_count(Options, Lines, Count) :-
    default_lines(Default),
    option(samples(Lines), Options, Default),
    chains(Chains),
    Count is (Lines + Chains - 1) // Chains * Chains.

%!  scalar_rows(+Rows:list(pair), -Scalars:list(pair)) is det.
%
%   Scalars has Name-Dict for each RV of Rows, and for each number of a vector.

scalar_rows(Rows, Scalars) :-
    findall(Name-Dict,
            (   member(RV-Row, Rows),
                (   get_dict(items, Row, Items)
                ->  nth1(Place, Items, Dict),
                    Name = item(RV, Place)
                ;   Name-Dict = rv(RV)-Row
                )
            ),
            Scalars).

name_text(rv(RV), Text) :-
    term_text(RV, Text).
name_text(item(RV, Place), Text) :-
    term_text(RV, Vector),
    format(string(Text), '~s[~d]', [Vector, Place]).

term_text(Term, Text) :-
    (   atomic(Term)
    ->  format(string(Text), '~w', [Term])
    ;   format(string(Text), '~W', [Term, [quoted(true), numbervars(false)]])
    ).

%!  write_rows(+Rows:list(pair), +Out:stream) is det.
%
%   A line for each value of a finite RV, and one with the summary of a number.

write_rows(Rows, Out) :-
    Keys = [mean, sd, q05, q25, median, q75, q95, defined, stderr, ess, rhat],
    atomic_list_concat([rv, value, probability|Keys], ',', Header),
    format(Out, '~w~n', [Header]),
    scalar_rows(Rows, Scalars),
    forall(( member(Name-Dict, Scalars), line_of(Dict, Value, P, Shown) ),
           (   name_text(Name, Text),
               maplist(figure_cell(Shown), Keys, Figures),
               write_line(Out, [value(Text), Value, P|Figures])
           )).

line_of(Dict, absent, absent, Dict) :-
    (   get_dict(mean, Dict, _)
    ->  true
    ;   \+ get_dict(values, Dict, [_|_])
    ).
line_of(Dict, value(Value), value(P), _{defined:Defined, stderr:Error, ess:Size}) :-
    posterior{values:Values, defined:Defined, stderr:Error, ess:Size} :< Dict,
    member(Value-P, Values).

figure_cell(Dict, Key, Cell) :-
    ( get_dict(Key, Dict, Figure) -> Cell = value(Figure) ; Cell = absent ).

%!  write_draws(+Columns:list(pair), +Lines:positive_integer, +Resampled:boolean,
%!              +Out:stream) is det.
%
%   Columns has Name-Column, for the draws that the session's engine keeps. Draws
%   that are resampled from weighted samples repeat, so they are written as one chain.

write_draws(Columns, Lines, Resampled, Out) :-
    pairs_keys_values(Columns, Names, Kept),
    findall(value(Text), ( member(Name, Names), name_text(Name, Text) ), Header),
    format(Out, 'chain,draw', []),
    maplist(write_next_cell(Out), Header),
    nl(Out),
    ( Resampled == true -> Chains = 1 ; chains(Chains) ),
    Length is (Lines + Chains - 1) // Chains,
    session_engine(Engine),
    set_stream(Out, record_position(false)),            % tracking it would slow each byte
    (   Kept == []
    ->  true
    ;   engine_write_draws(Engine, Kept, Lines, Length, dcsharp_posterior_files:constant_cell, Out)
    ).

:- public constant_cell/2.

constant_cell(Constant, Text) :-
    decoded_value(Constant, Value),
    with_output_to(string(Text), write_cell(value(Value), current_output)).

write_line(Out, [First|Cells]) :-
    write_cell(First, Out),
    maplist(write_next_cell(Out), Cells),
    nl(Out).

write_next_cell(Out, Cell) :-
    put_char(Out, ','),
    write_cell(Cell, Out).

% Text is always quoted, and an apostrophe keeps a spreadsheet from running it as a formula.
write_cell(absent, _).
write_cell(value(Term), Out) :-
    (   integer(Term)
    ->  write(Out, Term)
    ;   number(Term)
    ->  write_real(Term, Out)
    ;   term_text(Term, Text),
        (   sub_atom(Text, 0, 1, _, First),
            memberchk(First, [=, +, -, @, '\t', '\r'])
        ->  Guard = '\''
        ;   Guard = ''
        ),
        atomic_list_concat(Pieces, '"', Text),
        atomic_list_concat(Pieces, '""', Escaped),
        format(Out, '"~w~w"', [Guard, Escaped])
    ).

write_real(Number, Out) :-
    (   abs(Number) < inf
    ->  Float is float(Number),
        format(Out, '~15g', [Float])
    ;   Number > 0
    ->  write(Out, 'Inf')
    ;   Number < 0
    ->  write(Out, '-Inf')
    ;   write(Out, 'NaN')
    ).
