:- encoding(utf8).
:- module(bench_loops, [bench_loops/0]).
:- use_module('../models/loops').
:- use_module('../support/report').
:- use_module('../support/table').
:- use_module('../support/timing').

/** <module> The targets for recursion over cycles and for loops of RVs */

%!  bench_loops is det.

bench_loops :-
    section(loops, "Loops", print_loop_targets).

print_loop_targets :-
    findall(target(Measure, seconds(Median), at_most(seconds(Bound)),
                   ["of which sampling: ", seconds(Sampling)]),
            ( goal(Measure, Bound, Find),
              call(Find, Query),
              timed_queries(Query, [samples(100_000)], 5, Runs),
              median_figure(seconds, Runs, Median),
              median_figure(sample_time, Runs, Sampling)
            ),
            Targets),
    print_targets(Targets).

goal("Corner to corner of a 30×30 grid, right-recursive, 100,000 samples", 2, grid_query(right)).
goal("The same, left-recursive", 2, grid_query(left)).
goal("Smokers, 200 people with five friends each, 100,000 samples", 1, smokers_query).
