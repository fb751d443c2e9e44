:- module(dcsharp_plot,
          [ plot_answer/5
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module('../../answer/kinds').
:- use_module('../../answer/posterior').
:- use_module('../../answer/summary').
:- use_module('../../base/collections').
:- use_module('../../base/output_file').
:- use_module('../../language/goals').
:- use_module('../../session/options').
:- use_module('../text').
:- use_module(chart).
:- use_module(series).
:- use_module(svg).
:- use_module(terminal).

/** <module> Drawing an answer, for dcs_plot/4

  - chart.pl, series.pl: what is shown, as bars, a histogram or a line with a band
  - terminal.pl: a chart as text
  - svg.pl, svg_shapes.pl: the layout of a picture, and its markup
*/

%!  plot_answer(+Module:atom, @Term, +Goal, +Evidence:list, +Options:list) is det.
%
%   Draws the distribution of Term over the solutions of Goal on the current
%   output, or an indexed RV as a line with its band. Options are those of every query, and:
%
%     - file(+File): write a picture to File, which ends in `.svg`, instead
%     - title(+Text): default made from Term and Goal
%     - bins(+Count): about this many, up to 1000; default 16, or 40 in a file
%     - range(+Low-High): what a histogram covers; default all but the far tails
%     - max_bars(+Count): default 30; beyond it numbers are binned, and other
%       values are cut to the most probable
%     - width(+Columns): at least 30; default the terminal's, up to 100
%     - style(+Style): `auto` (default), `ascii` or `blocks`

plot_answer(Module, Term, Goal, Evidence, Options) :-
    query_settings(Options,
                   [ file-text, title-text, bins-between(1, 1000), range-nonvar,
                     max_bars-positive_integer, width-between(30, 1000),
                     style-choice([auto, ascii, blocks])
                   ],
                   Settings),
    check_range(Settings),
    destination(Settings, Destination, Bins),
    (   series_subject(Module, Term, Goal, Pattern, Asked),
        series_rows(Asked, Module, Pattern, Evidence, Settings, Rows)
    ->  series_chart(Pattern, Rows, Chart),
        query_caption(Pattern, true, Evidence, Settings, Caption)
    ;   answer_shape(Module, Term, Goal, Evidence, [stats(Stats)|Settings], Shape),
        get_dict(ess, Stats, Effective),
        Samples is min(Effective, 1.0e12),
        shape_chart(Shape, [effective_samples(Samples), most_bins(Bins)|Settings], Chart),
        query_caption(Term, Goal, Evidence, Settings, Caption)
    ),
    draw(Destination, Caption, Chart, Settings).

series_rows(true, Module, Pattern, Evidence, Settings, Rows) :-
    posterior_rows(Module, [Pattern], Evidence, Settings, Rows).
series_rows(false, Module, Pattern, Evidence, Settings, Rows) :-
    catch(posterior_rows(Module, [Pattern], Evidence, Settings, Rows), error(dcs_error(_), _), fail),
    Rows = [_, _|_],
    once(( member(_-Row, Rows), get_dict(mean, Row, Mean), number(Mean), \+ get_dict(values, Row, _) )).

check_range(Settings) :-
    (   option(range(Range), Settings),
        \+ ( Range = Low-High, summable(Low), summable(High), Low < High )
    ->  throw(error(domain_error(range, Range),
                    context(_, 'write range(Low-High), with Low below High')))
    ;   true
    ).

% Settled before the query, which may take long.
destination(Settings, Destination, Bins) :-
    (   option(file(File), Settings)
    ->  output_path(File, svg, Path),
        Destination = svg(Path),
        Bins = 40
    ;   Destination = terminal,
        Bins = 16
    ).

draw(terminal, Caption, Chart, Settings) :-
    print_chart(Caption, Chart, Settings).
draw(svg(Path), Caption, Chart, _) :-
    replace_file(Path, write_svg(Caption, Chart)).

% ---- The words that say what a plot shows

%   query_caption(@Term, @Goal, @Evidence:list, +Settings:list, -Caption:compound) is det.
%
%   Caption is caption(Title, Conditions, Quantity), all strings. Conditions
%   has a line for the evidence and one for the interventions, where there are
%   any. Quantity names the axis of values.

query_caption(Term0, Goal0, Evidence0, Settings, caption(Title, Conditions, Quantity)) :-
    copy_term_nat(Term0-Goal0-Evidence0, Term-Goal-Evidence),
    subject(Term, Goal, Subject, Quantity),
    (   option(title(Text), Settings)
    ->  text_to_string(Text, Title)
    ;   Title = Subject
    ),
    numbervars(Evidence, 0, _, [singletons(true)]),
    option(do(Interventions), Settings, []),
    convlist(condition, [given-Evidence, do-Interventions], Conditions).

% The user's names of variables are lost, so a plain value goes by the name of its RV.
subject(Term, Goal, Subject, Quantity) :-
    (   var(Term),
        value_goal(Goal, RV, Value),
        Value == Term,
        ground(RV)
    ->  term_text(RV, Quantity),
        Subject = Quantity
    ;   Goal == true,
        compound(Term),
        term_variables(Term, [Index])
    ->  Index = '$VAR'('I'),
        term_text(Term, Subject),
        Quantity = "I"
    ;   numbervars(Term, 23, Next),     % from X on
        ( Next =< 26 -> First = 0 ; First = Next ),
        numbervars(Goal, First, _, [singletons(true)]),
        term_text(Term, Quantity),
        term_text(Goal, Where),
        format(string(Subject), '~s where ~s', [Quantity, Where])
    ).

condition(Word-Goals, Line) :-
    Goals \== [],
    first_items(4, Goals, Shown, Count),
    ( Count > 0 -> format(string(More), ' and ~D more', [Count]) ; More = "" ),
    maplist(term_text, Shown, Texts),
    atomic_list_concat(Texts, ', ', List),
    format(string(Line), '~w ~w~s', [Word, List, More]).
