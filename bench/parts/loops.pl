:- encoding(utf8).
:- module(bench_loops, [bench_loops/0]).
:- use_module('../support/cost').
:- use_module('../support/report').
:- use_module('../support/targets').

/** <module> The targets for recursion over cycles and for loops of RVs

Each road of the grid is open with probability 0.55, and can be travelled both ways.
*/

%!  bench_loops is det.

bench_loops :-
    section("Loops", measure_targets(goal)).

goal("Corner to corner of a 30×30 grid, right-recursive, 100,000 samples", seconds(2),
     warm_time(cslw(grid(right), 100_000), 5)).
goal("The same, left-recursive", seconds(2), warm_time(cslw(grid(left), 100_000), 5)).
goal("Smokers, 200 people with five friends each, 100,000 samples", seconds(1),
     warm_time(cslw(smokers, 100_000), 5)).
