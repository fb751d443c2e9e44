:- module(bench_timing,
          [ quick/0,
            effort/2,
            seeds/2,
            wall_time/2,
            timed_query/4,
            timed_queries/4,
            take_turns/5,
            figures/3,
            median_figure/3,
            median_figures/3
          ]).
:- use_module(library(apply)).
:- use_module(library(dcsharp)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module(library(pairs)).
:- use_module(statistics).

/** <module> Timed queries

A query is query(Module:Goal, Evidence, Options, Exact). A run is the dict of
its stats/1 option with three more keys: `estimate`, `error` (signed), and
`seconds`, the wall time of the whole call.
*/

:- meta_predicate
    wall_time(0, -),
    take_turns(+, 2, 2, -, -).

% Short runs are made on purpose, and the financial model ignores a column of its data.
:- multifile user:message_hook/3.
user:message_hook(Message, warning, _) :-
    expected_warning(Message).

expected_warning(dcs_doubt(_, _, _, _)).
expected_warning(dcs_file_warning(_, _, unknown_column(age))).

%!  quick is semidet.
%
%   QUICK=1 asks for a trial of the benchmark itself, whose figures are rough.

quick :-
    getenv('QUICK', '1').

%!  effort(+Full:positive_integer, -Count:positive_integer) is det.
%
%   Count is Full, or a tenth of it in a quick run.

effort(Full, Count) :-
    ( quick -> Count is max(2, Full // 10) ; Count = Full ).

%!  seeds(+Full:positive_integer, -Seeds:list(positive_integer)) is det.

seeds(Full, Seeds) :-
    effort(Full, Count),
    numlist(1, Count, Seeds).

%!  wall_time(:Goal, -Seconds:float) is semidet.

wall_time(Goal, Seconds) :-
    get_time(Start),
    once(Goal),
    get_time(End),
    Seconds is End - Start.

%!  timed_query(+Query:compound, +Options:list, +Seed:integer, -Run:dict) is det.
%
%   Options override those of Query. The defaults are `cslw` and one thread.

timed_query(query(Goal, Evidence, Own, Exact), Options, Seed, Run) :-
    merge_options(Own, [method(cslw), threads(1), seed(Seed)], Defaults),
    merge_options(Options, Defaults, All),
    wall_time(dcs_query(Goal, Evidence, Estimate, [stats(Stats)|All]), Seconds),
    Error is Estimate - Exact,
    put_dict(_{estimate:Estimate, error:Error, seconds:Seconds}, Stats, Run).

%!  timed_queries(+Query:compound, +Options:list, +Repeats:integer, -Runs:list(dict)) is det.
%
%   One run for each of the seeds 1 to Repeats.

timed_queries(Query, Options, Repeats, Runs) :-
    seeds(Repeats, Seeds),
    maplist(timed_query(Query, Options), Seeds, Runs).

%!  take_turns(+Rounds:integer, :First, :Second, -FirstRuns:list, -SecondRuns:list) is det.
%
%   Calls each with a seed and a run, by turns, so that a busy spell of the
%   machine falls on both.

take_turns(Rounds, First, Second, FirstRuns, SecondRuns) :-
    seeds(Rounds, Seeds),
    findall(A-B, ( member(Seed, Seeds), call(First, Seed, A), call(Second, Seed, B) ), Pairs),
    pairs_keys_values(Pairs, FirstRuns, SecondRuns).

%!  figures(+Key:atom, +Runs:list(dict), -Values:list) is det.

figures(Key, Runs, Values) :-
    maplist(get_dict(Key), Runs, Values).

%!  median_figure(+Key:atom, +Runs:list(dict), -Median:number) is det.

median_figure(Key, Runs, Median) :-
    figures(Key, Runs, Values),
    median(Values, Median).

%!  median_figures(+Keys:list(atom), +Runs:list(dict), -Medians:list(number)) is det.

median_figures(Keys, Runs, Medians) :-
    findall(Median, ( member(Key, Keys), median_figure(Key, Runs, Median) ), Medians).
