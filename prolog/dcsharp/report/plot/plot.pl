:- module(dcsharp_plot,
          [ plot_answer/5
          ]).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module('../../answer/kinds').
:- use_module('../../answer/posterior').
:- use_module('../../answer/summary').
:- use_module('../../base/output_file').
:- use_module('../../session/options').
:- use_module(caption).
:- use_module(chart).
:- use_module(series).
:- use_module(svg).
:- use_module(terminal).

/** <module> Drawing an answer, for dcs_plot/4

  - chart.pl, bins.pl, series.pl: what is shown, as bars, a histogram or a line with a band
  - caption.pl: the title and the conditions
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
