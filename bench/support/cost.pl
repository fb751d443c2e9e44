:- module(bench_cost,
          [ warm_runs/3,
            first_runs/3,
            warm_time/4,
            first_and_warm_time/4,
            time_ratio/5,
            added_memory/4,
            memory_ratio/5
          ]).
:- use_module(library(apply)).
:- use_module(library(dcsharp)).
:- use_module(library(option)).
:- use_module('../models/jobs').
:- use_module(machine).
:- use_module(process).
:- use_module(timing).

/** <module> The time and memory of a job of bench/models/jobs.pl

A *first* call is the first of a process that has loaded the pack and the model.
It also loads libraries, translates the model and builds Prolog's indexes. A
*warm* call is any later one. A run is the dict of the call's stats/1 option, with
the wall time of the whole call as `seconds`. All calls use one thread.

The predicates that end in a figure and its detail are measurements for
measure_targets/1.
*/

:- public first_run/3, memory_used/4.

%!  warm_runs(+Job:compound, +Repeats:positive_integer, -Runs:list(dict)) is det.

warm_runs(Job, Repeats, Runs) :-
    job_call(Job, Call),
    timed_call(Call, 0, _),
    seeds(Repeats, Seeds),
    maplist(timed_call(Call), Seeds, Runs).

%!  first_runs(+Job:compound, +Repeats:positive_integer, -Runs:list(dict)) is det.
%
%   Each run has a process of its own, whose peak memory is under the key `peak`.

first_runs(Job, Repeats, Runs) :-
    seeds(Repeats, Seeds),
    findall(Run, ( member(Seed, Seeds), in_fresh_process(first_run(Job, Seed, Run)) ), Runs).

first_run(Job, Seed, _{seconds:Seconds, peak:Peak}) :-
    job_call(Job, Call),
    timed_call(Call, Seed, Run),
    get_dict(seconds, Run, Seconds),
    memory(peak, Peak).

timed_call(Call, Seed, Run) :-
    copy_term(Call, Goal-Own),
    merge_options([seed(Seed), threads(1), stats(Stats)], Own, Options),
    wall_time(call(Goal, Options), Seconds),
    put_dict(seconds, Stats, Seconds, Run).

%!  warm_time(+Job:compound, +Repeats:positive_integer, -Figure:compound, -Detail:list) is det.

warm_time(Job, Repeats, seconds(Whole), ["grounding ", seconds(Grounding), ", solving ", seconds(Solving)]) :-
    warm_runs(Job, Repeats, Runs),
    median_figures([seconds, compile_time, sample_time], Runs, [Whole, Grounding, Solving]).

%!  first_and_warm_time(+Job:compound, +Repeats:positive_integer, -Figure:compound, -Detail:list) is det.
%
%   Figure is the warm time, and Detail adds that of a first call.

first_and_warm_time(Job, Repeats, Figure, [Detail, "; first call ", seconds(First)]) :-
    warm_time(Job, Repeats, Figure, Detail),
    first_runs(Job, 3, Runs),
    median_figure(seconds, Runs, First).

%!  time_ratio(+Job:compound, +Other:compound, +Rounds:positive_integer, -Figure:compound, -Detail:list) is det.

time_ratio(Job, Other, Rounds, times(Ratio), [seconds(Time), " against ", seconds(OtherTime)]) :-
    maplist(job_call, [Job, Other], [Call, OtherCall]),
    take_turns(Rounds, timed_call(Call), timed_call(OtherCall), Runs, OtherRuns),
    maplist(median_figure(seconds), [Runs, OtherRuns], [Time, OtherTime]),
    Ratio is Time / OtherTime.

%!  memory_ratio(+Tiny:compound, +Job:compound, +Other:compound, -Figure:compound, -Detail:list) is det.

memory_ratio(Tiny, Job, Other, times(Ratio), [bytes(Added), " against ", bytes(OtherAdded)]) :-
    added_memory(Tiny, Job, _, Added),
    added_memory(Tiny, Other, _, OtherAdded),
    Ratio is Added / OtherAdded.

%!  added_memory(+Tiny:compound, +Job:compound, -Peak:integer, -Added:integer) is det.
%
%   Peak is that of a fresh process, and Added is what the call adds to the loaded
%   model. The job Tiny goes first, so that the libraries it loads are not counted.

added_memory(Tiny, Job, Peak, Added) :-
    in_fresh_process(memory_used(Tiny, Job, Peak, Added)).

memory_used(Tiny, Job, Peak, Added) :-
    first_run(Tiny, 1, _),
    job_call(Job, Call),
    memory(resident, Loaded),
    timed_call(Call, 1, _),
    memory(peak, Peak),
    Added is Peak - Loaded.
