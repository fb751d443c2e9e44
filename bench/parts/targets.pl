:- encoding(utf8).
:- module(bench_targets, [bench_targets/0]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../models/bank').
:- use_module('../models/financial').
:- use_module('../models/networks').
:- use_module('../support/churn').
:- use_module('../support/files').
:- use_module('../support/machine').
:- use_module('../support/process').
:- use_module('../support/report').
:- use_module('../support/table').
:- use_module('../support/timing').

/** <module> The targets for the time and memory of single queries

A job is job(Find, Options), where call(Find, Query) loads a model and gives its
query. It is a small term, so it can be handed to a fresh process.
*/

%!  bench_targets is det.

bench_targets :-
    section(targets, "Targets", print_all_targets).

print_all_targets :-
    findall(Target, ( goal(Measure, Bound, Goal), measure(Measure, Bound, Goal, Target) ), Targets),
    print_targets(Targets).

measure(Measure, Bound, Goal, Target) :-
    unless_absent(( $(call(Goal, Figure, Detail)),
                    Target = target(Measure, Figure, at_most(Bound), Detail) ),
                  Notice, Target = absent(Measure, Notice)).

goal("`use_module(library(dcsharp))`", seconds(0.15), load_time(11)).
goal("Alarm, 1,000 samples", seconds(0.005),
     latency(job(network_query(alarm, trees), [samples(1000)]), 101)).
goal("Bank Q1, n = 50, 10,000 samples", seconds(0.03),
     latency(job(bank_query(q1, 50), []), 11)).
goal("Bank Q1, n = 160 against n = 50, time", times(15),
     time_ratio(job(bank_query(q1, 160), []), job(bank_query(q1, 50), []), 5)).
goal("Bank Q1, n = 160 against n = 50, memory", times(15),
     growth_ratio(160, 50)).
goal("Financial Q3, 10,000 samples", seconds(0.01),
     latency(job(financial_query(q3, 100), [samples(10_000)]), 101)).
goal("Financial Q3, all the data against 10%", times(1.5),
     time_ratio(job(financial_query(q3, 100), [samples(10_000)]),
                job(financial_query(q3, 10), [samples(10_000)]), 101)).
goal("Financial `avgSalary(d_1)`, per observation and sample", seconds(5.0e-9),
     time_per_weight(job(financial_query(hundreds_of_children, 100), [samples(100_000)]), 11)).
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

job_run(job(Find, Options), Seed, Run) :-
    call(Find, Query),
    timed_query(Query, Options, Seed, Run).

job_runs(job(Find, Options), Repeats, Runs) :-
    call(Find, Query),
    timed_queries(Query, Options, Repeats, Runs).

latency(Job, Repeats, seconds(Median), ["first call after loading: ", seconds(First)]) :-
    job_runs(Job, Repeats, Runs),
    median_figure(seconds, Runs, Median),
    seeds(3, Seeds),
    maplist(first_run(Job), Seeds, FirstRuns),
    median_figure(seconds, FirstRuns, First).

first_run(Job, Seed, Run) :-
    in_fresh_process(job_run(Job, Seed, Run)).

time_ratio(job(FindLarge, LargeOptions), job(FindSmall, SmallOptions), Rounds, times(Ratio),
           [seconds(Long), " against ", seconds(Short)]) :-
    call(FindLarge, Large),
    call(FindSmall, Small),
    take_turns(Rounds, timed_query(Large, LargeOptions), timed_query(Small, SmallOptions),
               LargeRuns, SmallRuns),
    maplist(median_figure(seconds), [LargeRuns, SmallRuns], [Long, Short]),
    Ratio is Long / Short.

time_per_weight(Job, Repeats, seconds(Time), Detail) :-
    job_runs(Job, Repeats, Runs),
    median_figure(seconds, Runs, Seconds),
    median_figure(diagnostic, Runs, Observations),
    median_figure(samples, Runs, Samples),
    Time is Seconds / (Observations * Samples),
    Detail = [ count(Observations), " observations and ", count(Samples), " samples in ",
               seconds(Seconds) ].

growth_ratio(Large, Small, times(Ratio), [bytes(More), " against ", bytes(Less)]) :-
    in_fresh_process(bank_growth(Large, More)),
    in_fresh_process(bank_growth(Small, Less)),
    Ratio is More / Less.

% A tiny query goes first: the libraries that it loads would add to both sides of the ratio.
bank_growth(N, Bytes) :-
    job_run(job(bank_query(q1, 2), []), 1, _),
    bank_query(q1, N, Query),
    memory(resident, Loaded),
    timed_query(Query, [], 1, _),
    memory(peak, Peak),
    Bytes is Peak - Loaded.

peak_excess(Many, Few, percent(Excess), [bytes(More), " against ", bytes(Less)]) :-
    in_fresh_process(alarm_peak(Many, More)),
    in_fresh_process(alarm_peak(Few, Less)),
    Excess is More / Less - 1.

alarm_peak(Full, Bytes) :-
    effort(Full, Samples),
    job_run(job(network_query(alarm, trees), [samples(Samples)]), 1, _),
    memory(peak, Bytes).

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
