:- module(bench_grounding, [bench_grounding/0]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../models/rows').
:- use_module('../support/cost').
:- use_module('../support/machine').
:- use_module('../support/process').
:- use_module('../support/report').
:- use_module('../support/table').
:- use_module('../support/targets').
:- use_module('../support/timing').

/** <module> What rows of data cost to compile and to fit, and an open universe to answer

The regression has three columns, `groups` has a level for every ten rows, and `series`
is a hidden Markov model. Compiling is in processor time, in fresh processes.
*/

:- public first_compile/5.

%!  bench_grounding is det.

bench_grounding :-
    section("Grounding", print_grounding).

print_grounding :-
    effort(100_000, Rows),
    maplist(measure, [regression-Rows, groups-Rows, series-2000, series-20_000], Results),
    findall([Name, count(Count), seconds(Seconds), bytes(Bytes)],
            member(result(Name, Count, Seconds, _, Bytes), Results),
            Table),
    print_table(["Model", "Rows", "Compiling", "Peak memory"], Table),
    Results = [result(_, _, Compiling, Ratio, Peak)|_],
    Tenth is Rows // 10,
    maplist(posterior_time, [Rows, Tenth], [Long, Short]),
    Growth is Long / Short,
    warm_time(query(urn, [method(cslw)]), 5, Urn, _),
    print_targets([ target("Compiling the regression, against asserting its rows", times(Ratio),
                           at_most(times(15)), seconds(Compiling)),
                    target("Its peak memory, rows included", bytes(Peak), at_most(bytes(300_000_000)), ""),
                    target("Its whole posterior", seconds(Long), at_most(seconds(20)), ""),
                    target("The same, against a tenth of the rows", times(Growth), at_most(times(12)),
                           [seconds(Long), " against ", seconds(Short)]),
                    target("An urn with a Poisson number of balls", Urn, at_most(seconds(2)), "")
                  ]).

measure(Name-Count, result(Name, Count, Seconds, Ratio, Bytes)) :-
    findall(run{seconds:Own, ratio:Times, bytes:Peak},
            (   between(1, 3, _),
                in_fresh_process(first_compile(Name, Count, Asserting, Own, Peak)),
                Times is Own / Asserting
            ),
            Runs),
    median_figures([seconds, ratio, bytes], Runs, [Seconds, Ratio, Bytes]).

posterior_time(Count, Seconds) :-
    first_runs(regression(Count), 3, Runs),
    median_figure(seconds, Runs, Seconds).

first_compile(Name, Count, Asserting, Seconds, Peak) :-
    rows_model(Name, Module:Goal),
    table_rows(Module, Count, Asserting),
    compile_seconds(Module:Goal, Seconds),
    memory(peak, Peak).
