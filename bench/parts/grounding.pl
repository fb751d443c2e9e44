:- module(bench_grounding, [bench_grounding/0]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../models/rows').
:- use_module('../support/machine').
:- use_module('../support/process').
:- use_module('../support/report').
:- use_module('../support/table').
:- use_module('../support/timing').

/** <module> What rows of data cost to compile, and an open universe to answer */

:- public first_compile/5.

%!  bench_grounding is det.

bench_grounding :-
    section(grounding, "Grounding", print_grounding).

print_grounding :-
    effort(100_000, Rows),
    maplist(measure, [regression-Rows, groups-Rows, series-2000, series-20_000], Results),
    findall([Name, count(Count), seconds(Seconds), seconds(Each), bytes(Bytes)],
            ( member(result(Name, Count, Seconds, _, Bytes), Results), Each is Seconds / Count ),
            Table),
    print_table(["Model", "Rows", "Compiling", "For each row", "Peak memory"], Table),
    Results = [result(_, _, Compiling, Ratio, Peak)|_],
    rows_model(urn, Urn),
    timed_queries(query(Urn, [], [], 0), [], 5, Runs),
    median_figure(seconds, Runs, UrnSeconds),
    print_targets([ target("Compiling the regression, against asserting its rows", times(Ratio),
                           at_most(times(15)), seconds(Compiling)),
                    target("Its peak memory, rows included", bytes(Peak), at_most(bytes(300_000_000)), ""),
                    target("An urn with a Poisson number of balls", seconds(UrnSeconds), at_most(seconds(2)), "")
                  ]).

measure(Name-Count, result(Name, Count, Seconds, Ratio, Bytes)) :-
    findall(run{seconds:Own, ratio:Times, bytes:Peak},
            (   between(1, 3, _),
                in_fresh_process(first_compile(Name, Count, Asserting, Own, Peak)),
                Times is Own / Asserting
            ),
            Runs),
    maplist(median_of(Runs), [seconds, ratio, bytes], [Seconds, Ratio, Bytes]).

median_of(Runs, Key, Median) :-
    median_figure(Key, Runs, Median).

first_compile(Name, Count, Asserting, Seconds, Peak) :-
    rows_model(Name, Module:Goal),
    table_rows(Module, Count, Asserting),
    compile_seconds(Module:Goal, Seconds),
    memory(peak, Peak).
