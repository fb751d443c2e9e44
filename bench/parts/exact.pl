:- module(bench_exact, [bench_exact/0]).
:- use_module('../support/cost').
:- use_module('../support/report').
:- use_module('../support/targets').

/** <module> The targets for exact answers

Every leaf of a network is observed. The hidden column `stdMonthInc` is continuous,
so its 4,490 parts are sampled.
*/

%!  bench_exact is det.

bench_exact :-
    section("Exact answers", measure_targets(goal)).

goal("Every marginal of Alarm", seconds(0.005), warm_time(marginals(alarm), 101)).
goal("Every marginal of Andes", seconds(0.05), warm_time(marginals(andes), 21)).
goal("Every marginal of Pigs", seconds(0.1), warm_time(marginals(pigs), 21)).
goal("One posterior on Link", seconds(1), warm_time(posterior(link), 5)).
goal("One posterior on Link, peak memory", bytes(1.0e9), peak(posterior(link))).
goal("Smoothing 2,000 steps", seconds(0.3), warm_time(smoothing(2000), 11)).
goal("Smoothing 20,000 steps against 2,000, time", times(12),
     time_ratio(smoothing(20_000), smoothing(2000), 5)).
goal("Smoothing 20,000 steps against 2,000, memory", times(12),
     memory_ratio(smoothing(2), smoothing(20_000), smoothing(2000))).
goal("All 4,490 `stdMonthInc` of the financial data", seconds(3), warm_time(hidden_column, 5)).
goal("What `auto` adds to `cslw` on Bank Q1, n = 50", percent(0.15), cost_of_choosing).

peak(Job, bytes(Peak), ["the whole process, of which the query added ", bytes(Added)]) :-
    added_memory(smoothing(2), Job, Peak, Added).

cost_of_choosing(percent(Excess), Detail) :-
    time_ratio(query(bank(50), []), query(bank(50), [method(cslw)]), 21, times(Ratio), Detail),
    Excess is Ratio - 1.
