:- encoding(utf8).
:- module(bench_jobs, [bench_jobs/0]).
:- use_module('../support/cost').
:- use_module('../support/report').
:- use_module('../support/timing').

/** <module> How long common jobs take, with the default options */

% job(Words, Job, WarmCalls)
job("Every marginal of Alarm, a network of 37 RVs", marginals(alarm), 21).
job("One posterior on Link, a network of 724 RVs", posterior(link), 5).
job("A probability in a hybrid model of a river and eight gauges", query(gauges, []), 21).
job("Every state of a hidden Markov model of 2,000 steps", smoothing(2000), 5).
job("The hierarchical model of the eight schools", posteriordb(eight_schools), 9).
job("A linear regression on 1,000 rows of three columns", regression(1000), 9).
job("One hidden cell in a database of 5,358 clients", query(financial(q3, 100), []), 21).
job("A hidden column of 4,490 cells in that database", hidden_column, 3).
job("A route across a grid of 30 × 30 with uncertain roads", query(grid(right), []), 3).
job("An urn with an unknown number of balls", query(urn, []), 5).

%!  bench_jobs is det.

bench_jobs :-
    section("Common jobs", print_jobs).

print_jobs :-
    findall(Row, row(Row), Rows),
    publish_table(jobs, ["Job", "Method", "First call", "Warm call", "Peak memory"], Rows).

row([Words, ["`", Method, "`"], seconds(First), seconds(Warm), bytes(Peak)]) :-
    job(Words, Job, Repeats),
    first_runs(Job, 3, FirstRuns),
    median_figures([seconds, peak], FirstRuns, [First, Peak]),
    warm_runs(Job, Repeats, Runs),
    median_figure(seconds, Runs, Warm),
    Runs = [Run|_],
    get_dict(method, Run, Method).
