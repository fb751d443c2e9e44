:- encoding(utf8).
:- module(bench_targets, [bench_targets/0]).
:- use_module(library(lists)).
:- use_module('../support/churn').
:- use_module('../support/cost').
:- use_module('../support/files').
:- use_module('../support/process').
:- use_module('../support/report').
:- use_module('../support/targets').
:- use_module('../support/timing').

/** <module> The targets for the time and memory of single queries

Memory is the resident size of a fresh process. In the bank, n = 160 has ten times
the requisite network of n = 50.

The resident size under the small queries goes up and down by about 5%, so that
row can miss its target; over 300,000 queries it stays between 90 and 92 MB.
*/

%!  bench_targets is det.

bench_targets :-
    section("Single queries", measure_targets(goal)).

goal("`use_module(library(dcsharp))`", seconds(0.15), load_time(11)).
goal("Alarm, 1,000 samples", seconds(0.005), first_and_warm_time(cslw(alarm, 1000), 101)).
goal("Bank Q1, n = 50, 10,000 samples", seconds(0.03), first_and_warm_time(cslw(bank(50), 10_000), 11)).
goal("Bank Q1, n = 160 against n = 50, time", times(15),
     time_ratio(cslw(bank(160), 10_000), cslw(bank(50), 10_000), 5)).
goal("Bank Q1, n = 160 against n = 50, memory", times(15),
     memory_ratio(cslw(bank(2), 10_000), cslw(bank(160), 10_000), cslw(bank(50), 10_000))).
goal("Financial Q3, 10,000 samples", seconds(0.01), first_and_warm_time(cslw(financial(q3, 100), 10_000), 101)).
goal("Financial Q3, all the data against 10%", times(1.5),
     time_ratio(cslw(financial(q3, 100), 10_000), cslw(financial(q3, 10), 10_000), 101)).
goal("Financial `avgSalary(d_1)`, per observation and sample", seconds(5.0e-9),
     time_per_weight(cslw(financial(hundreds_of_children, 100), 100_000), 11)).
goal("Alarm, peak memory at 10⁸ samples over that at 10⁶", percent(0.1),
     peak_excess(100_000_000, 1_000_000)).
goal("100,000 small queries, memory gained in the second half", percent(0.02),
     late_growth(100_000)).

load_time(Repeats, seconds(Median), "") :-
    current_prolog_flag(executable, Prolog),
    project_file(prolog, Library),
    atom_concat('library=', Library, Path),
    Goal = 'get_time(A), use_module(library(dcsharp)), get_time(B), T is B - A, print(T)',
    findall(run{seconds:Seconds},
            (   between(1, Repeats, _),
                program_output(Prolog, ['--no-packs', '-f', none, '-p', Path, '-g', Goal, '-t', halt], [], Text),
                split_string(Text, "", "\n", [Digits]),
                number_string(Seconds, Digits)
            ),
            Runs),
    median_figure(seconds, Runs, Median).

time_per_weight(Job, Repeats, seconds(Time), Detail) :-
    warm_runs(Job, Repeats, Runs),
    median_figures([seconds, diagnostic, samples], Runs, [Seconds, Observations, Samples]),
    Time is Seconds / (Observations * Samples),
    Detail = [ count(Observations), " observations and ", count(Samples), " samples in ",
               seconds(Seconds) ].

peak_excess(Many, Few, percent(Excess), [bytes(More), " against ", bytes(Less)]) :-
    alarm_peak(Many, More),
    alarm_peak(Few, Less),
    Excess is More / Less - 1.

alarm_peak(Full, Bytes) :-
    effort(Full, Samples),
    first_runs(cslw(alarm, Samples), 1, Runs),
    median_figure(peak, Runs, Bytes).

late_growth(Full, percent(Growth), [bytes(First), " after ", count(Early)|Rest]) :-
    effort(Full, Count),
    findall(Point, ( member(Percent, [1, 10, 25, 50, 75, 100]), Point is Count * Percent // 100 ),
            Points),
    in_fresh_process(churn(Points, [Early-First|Sizes])),
    Half is Count // 2,
    memberchk(Half-Middle, Sizes),
    last(Sizes, _-Last),
    Growth is Last / Middle - 1,
    findall(["; ", bytes(Size), " after ", count(Point)], member(Point-Size, Sizes), Rest).
