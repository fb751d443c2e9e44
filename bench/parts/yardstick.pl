:- module(bench_yardstick, [bench_yardstick/0]).
:- use_module(library(apply)).
:- use_module(library(filesex)).
:- use_module('../models/networks').
:- use_module('../support/files').
:- use_module('../support/process').
:- use_module('../support/report').
:- use_module('../support/targets').
:- use_module('../support/timing').

/** <module> Against plain likelihood weighting in C, and two threads against one */

wanted_lead(alarm, 3).
wanted_lead(andes, 6).

%!  bench_yardstick is det.

bench_yardstick :-
    section("Against plain C", against_c),
    section("Two threads", against_one_thread).

against_c :-
    build_yardstick(Program),
    findall(Network, network(Network, _), Networks),
    maplist(race(Program), Networks, Rows, Targets),
    publish_table(yardstick,
                  ["Network", "Exact", "lw.c", "dcsharp", "lw.c, per sample", "dcsharp, per sample"], Rows),
    print_targets(Targets).

build_yardstick(Program) :-
    data_file('yardstick/lw.c', Source),
    program(cc, Compiler),
    project_file('build/bench', Folder),
    make_directory_path(Folder),
    directory_file_path(Folder, lw, Program),
    program_output(Compiler, ['-O2', '-o', Program, Source], [], _).

race(Program, Network, Row, target(Measure, times(Lead), at_least(times(Wanted)), Detail)) :-
    network(Network, Title),
    network_query(Network, trees, Query),
    flat_network_file(Network, File),
    take_turns(3, yardstick_run(Program, File), engine_run(Query, 1), Theirs, Ours),
    maplist(median_figure(estimate), [Theirs, Ours], [TheirP, OurP]),
    maplist(time_per_sample, [Theirs, Ours], [TheirTime, OurTime]),
    arg(4, Query, Exact),
    Row = [ Title, probability(Exact), probability(TheirP), probability(OurP),
            seconds(TheirTime), seconds(OurTime) ],
    Measure = [Title, ", speed against lw.c"],
    Lead is TheirTime / OurTime,
    wanted_lead(Network, Wanted),
    Ours = [Run|_],
    get_dict(kernel, Run, Kernel),
    Detail = ["kernel ", Kernel].

against_one_thread :-
    network_query(andes, trees, Query),
    take_turns(7, engine_run(Query, 1), engine_run(Query, 2), Single, Double),
    maplist(median_figure(seconds), [Single, Double], [One, Two]),
    Gain is One / Two,
    publish(threads, format("~nOn Andes, two threads sample ~1f times as fast as one.~n", [Gain])),
    print_targets([ target("Andes, two threads against one", times(Gain), at_least(times(1.7)),
                           [seconds(Two), " against ", seconds(One)]) ]).

% The program times its sampling loop alone.
yardstick_run(Program, File, _Seed, _{estimate:Estimate, samples:Samples, seconds:Seconds}) :-
    sample_count(Samples),
    program_output(Program, [File, Samples], [], Output),
    split_string(Output, " ", "\n", Words),
    maplist(number_string, [Estimate, Nanoseconds], Words),
    Seconds is Samples * Nanoseconds / 1.0e9.

engine_run(Query, Threads, Seed, Run) :-
    sample_count(Samples),
    timed_query(Query, [samples(Samples), threads(Threads)], Seed, Run).

time_per_sample(Runs, Time) :-
    median_figure(seconds, Runs, Seconds),
    median_figure(samples, Runs, Samples),
    Time is Seconds / Samples.

sample_count(Samples) :-
    effort(5_000_000, Samples).
