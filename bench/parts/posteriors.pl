:- module(bench_posteriors, [bench_posteriors/0]).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(readutil)).
:- use_module('../support/cost').
:- use_module('../support/files').
:- use_module('../support/process').
:- use_module('../support/report').
:- use_module('../support/targets').
:- use_module('../support/timing').

/** <module> Against JAGS: the time to 1,000 effective samples of the worst parameter

JAGS runs the yardstick's script of four chains, and the same without its
sampling. The yardstick gives the effective samples of the full script. JAGS is
charged its set-up, less the start of its process, and as much of its sampling
as gives 1,000. dcsharp is charged a whole call of dcs_posterior/4, both as
the first call of a process and as a warm one.
*/

wanted_samples(1000).

%!  bench_posteriors is det.

bench_posteriors :-
    section("Posteriors against JAGS", against_jags).

against_jags :-
    data_file('yardstick/jags/effective.txt', Sizes),
    read_file_to_string(Sizes, Text, []),
    split_string(Text, "\n", " \n", Lines),
    file_directory_name(Sizes, Folder),
    maplist(race(Folder), Lines, Rows, FirstLeads, Leads),
    maplist(geometric_mean, [FirstLeads, Leads], [FirstMean, Mean]),
    append(Rows, [["Geometric mean", "", "", "", "", times(FirstMean), times(Mean)]], AllRows),
    publish_table(posteriors,
                  ["Model", "JAGS", "First call", "Warm call", "Effective samples", "Our speed, first", "Our speed, warm"],
                  AllRows),
    maplist(min_list, [FirstLeads, Leads], [FirstLeast, Least]),
    print_targets([ target("Warm speed, geometric mean", times(Mean), at_least(times(5)),
                           ["first call ", times(FirstMean)]),
                    target("Warm speed, worst model", times(Least), at_least(times(1)),
                           ["first call ", times(FirstLeast)]) ]).

geometric_mean(Numbers, Mean) :-
    length(Numbers, Count),
    aggregate_all(sum(log(Number)), member(Number, Numbers), Sum),
    Mean is exp(Sum / Count).

race(Folder, Line, Row, FirstLead, Lead) :-
    split_string(Line, " ", "", [Name, Digits]),
    number_string(TheirSize, Digits),
    jags_time(Folder, Name, TheirSize, Theirs),
    first_runs(posteriordb(Name), 5, FirstRuns),
    median_figure(seconds, FirstRuns, First),
    warm_runs(posteriordb(Name), 9, Runs),
    median_figures([seconds, ess], Runs, [Warm, Effective]),
    FirstLead is Theirs / First,
    Lead is Theirs / Warm,
    Row = [Name, seconds(Theirs), seconds(First), seconds(Warm), count(Effective), times(FirstLead), times(Lead)].

jags_time(Folder, Name, Effective, Seconds) :-
    format(atom(Script), "~w/~w.cmd", [Folder, Name]),
    read_file_to_string(Script, Text, []),
    split_string(Text, "\n", " \n", Commands),
    once(append(SetUp, [_Sample, "exit"], Commands)),
    maplist(script_time(Folder), [["exit"], SetUp, Commands], [Start, Ready, Whole]),
    wanted_samples(Wanted),
    Seconds is Ready - Start + (Whole - Ready) * Wanted / Effective.

script_time(Folder, Commands, Seconds) :-
    program(jags, Jags),
    with_scratch_folder(Scratch,
                        ( directory_file_path(Scratch, script, Path),
                          write_file(Path, forall(member(Command, Commands), writeln(Command))),
                          wall_time(program_output(Jags, [Path], [cwd(Folder), stderr(null)], _),
                                    Seconds)
                        )).
