:- encoding(utf8).
:- module(bench_jags, [bench_jags/0]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../models/flat_network').
:- use_module('../models/networks').
:- use_module('../models/sensors').
:- use_module('../support/files').
:- use_module('../support/jags').
:- use_module('../support/report').
:- use_module('../support/statistics').
:- use_module('../support/table').
:- use_module('../support/targets').
:- use_module('../support/timing').

/** <module> Against JAGS: the time to reach the same error

JAGS runs chains of several lengths. For each length, dcsharp is asked for the
precision that JAGS reached. Each side's outcome is a dict of
`length`, `error` (root mean square over the seeds), `seconds` and `errors`.
*/

repeats(20).

% contest(Model, Title, ChainLengths, WantedLead)
contest(alarm, "Alarm", [3000, 12_000, 48_000, 192_000], 20).
contest(andes, "Andes", [500, 2000, 8000, 32_000], 20).
contest(sensors, "Gauges", [3000, 12_000, 48_000, 192_000], 10).

problem(sensors, Query, Problem) =>
    sensors_query(Query),
    sensors_for_jags(Problem).
problem(Network, Query, Problem) =>
    network_query(Network, trees, Query),
    flat_network_file(Network, Path),
    network_for_jags(Path, Problem).

%!  bench_jags is det.

bench_jags :-
    section("Against JAGS", against_jags).

against_jags :-
    jags_version(Version),
    findall(Result, ( contest(Model, Title, _, _), result(Model, Title, Result) ), Results),
    findall(Row, ( member(Result, Results), row(Result, Row) ), Rows),
    print_table([ "Model", "Iterations", ["JAGS ", Version, ": error"], "Time", "Samples",
                  "dcsharp: error", "Time", "Our speed" ],
                Rows),
    findall(Row, ( member(Result, Results), last_row(Result, Row) ), LastRows),
    publish_table(jags,
                  ["Model", ["JAGS ", Version, ": error"], "Time", "Converges", "dcsharp: error", "Time", "Our speed"],
                  LastRows),
    maplist(target, Results, Targets),
    print_targets(Targets),
    convlist(panel, Results, Panels),
    picture(jags, plot(axis("Time", seconds), axis("Root mean square error", plain), Panels)).

result(Model, Title, Result) :-
    unless_absent($(race(Model, Result)), Notice, Result = absent(Title, Notice)).

race(Model, race(Title, Wanted, StartUp, Heats)) :-
    contest(Model, Title, Lengths, Wanted),
    problem(Model, Query, Problem),
    with_jags(Problem, Folder,
              ( jags_start_up(Folder, StartUp),
                maplist(heat(Folder, StartUp, Query), Lengths, Heats)
              )).

heat(Folder, StartUp, Query, Full, Theirs-Ours) :-
    effort(Full, Iterations),
    repeats(Repeats),
    seeds(Repeats, Seeds),
    arg(4, Query, Exact),
    maplist(jags_run(Folder, StartUp, Exact, Iterations), Seeds, JagsRuns),
    outcome(Iterations, JagsRuns, Theirs),
    timed_queries(Query, [precision(Theirs.error)], Repeats, Runs),
    median_figure(samples, Runs, Median),
    Samples is round(Median),
    outcome(Samples, Runs, Ours).

jags_run(Folder, StartUp, Exact, Iterations, Seed, _{error:Error, seconds:Seconds}) :-
    jags_estimate(Folder, Iterations, Seed, Estimate, Whole),
    Error is Estimate - Exact,
    Seconds is max(1.0e-4, Whole - StartUp).    % in a quick run, noise can exceed the work

outcome(Length, Runs, _{length:Length, error:Error, seconds:Seconds, errors:Errors}) :-
    figures(error, Runs, Errors),
    root_mean_square(Errors, Error),
    median_figure(seconds, Runs, Seconds).

lead(Theirs-Ours, Lead) :-
    Lead is Theirs.seconds / Ours.seconds.

row(race(Title, _, _, Heats), Row) :-
    member(Theirs-Ours, Heats),
    lead(Theirs-Ours, Lead),
    ( Lead < 1 -> Verdict = ", **JAGS wins**" ; Verdict = "" ),
    Row = [ Title, count(Theirs.length), probability(Theirs.error), seconds(Theirs.seconds),
            count(Ours.length), probability(Ours.error), seconds(Ours.seconds),
            [times(Lead), Verdict] ].

last_row(race(Title, _, _, Heats), Row) :-
    last(Heats, Theirs-Ours),
    lead(Theirs-Ours, Lead),
    convergence(Heats, Converges, _),
    Row = [ Title, probability(Theirs.error), seconds(Theirs.seconds), Converges,
            probability(Ours.error), seconds(Ours.seconds), times(Lead) ].

target(absent(Title, Notice), absent(Title, Notice)).
target(race(Title, Wanted, StartUp, Heats),
       target([Title, ", speed at the smallest error"], times(Lead), at_least(times(Wanted)),
              ["JAGS has a bias of ", Bias, "; its start-up of ", seconds(StartUp), " is not counted"])) :-
    last(Heats, Longest),
    lead(Longest, Lead),
    convergence(Heats, _, Bias).

% Chains that mix lose error as the square root of their length, and scatter around the answer.
% Half that rate, and three standard errors, leave room for chance.
convergence(Heats, Converges, spread(Bias, BiasError)) :-
    Heats = [Shortest-_|_],
    last(Heats, Longest-_),
    mean_and_deviation(Longest.errors, Bias, Deviation),
    length(Longest.errors, Count),
    BiasError is Deviation / sqrt(Count),
    (   Shortest.error / Longest.error >= (Longest.length / Shortest.length) ** 0.25,
        abs(Bias) =< 3 * BiasError
    ->  Converges = yes
    ;   Converges = no
    ).

panel(race(Title, _, _, Heats), Title-["dcsharp"-OurPoints, "JAGS"-TheirPoints]) :-
    maplist(points, Heats, TheirPoints, OurPoints).

points(Theirs-Ours, TheirPoint, OurPoint) :-
    maplist(point, [Theirs, Ours], [TheirPoint, OurPoint]).

point(Outcome, Point) :-
    Point = Outcome.seconds-Outcome.error.
