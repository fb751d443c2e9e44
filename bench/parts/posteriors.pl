:- module(bench_posteriors, [bench_posteriors/0]).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(dcsharp)).
:- use_module(library(lists)).
:- use_module(library(readutil)).
:- use_module('../support/files').
:- use_module('../support/process').
:- use_module('../support/report').
:- use_module('../support/table').
:- use_module('../support/timing').

/** <module> Against JAGS: the time to 1,000 effective samples of the worst parameter

JAGS runs the yardstick's script of four chains, and the same without its
sampling. The yardstick gives the effective samples of the full script. JAGS is
charged its set-up, less the start of its process, and as much of its sampling
as gives 1,000. dcsharp is charged a whole call of dcs_posterior/4.
*/

wanted_samples(1000).

%!  bench_posteriors is det.

bench_posteriors :-
    section(posteriors, "Posteriors against JAGS", against_jags).

against_jags :-
    data_file('yardstick/jags/effective.txt', Sizes),
    read_file_to_string(Sizes, Text, []),
    split_string(Text, "\n", " \n", Lines),
    file_directory_name(Sizes, Folder),
    maplist(race(Folder), Lines, Rows, Leads),
    print_table(["Model", "JAGS", "dcsharp", "Effective samples", "Our speed"], Rows),
    length(Leads, Count),
    aggregate_all(r(sum(log(Lead)), min(Lead)), member(Lead, Leads), r(Sum, Least)),
    Mean is exp(Sum / Count),
    print_targets([ target("Speed, geometric mean", times(Mean), at_least(times(5)), ""),
                    target("Speed, worst model", times(Least), at_least(times(1)), "") ]).

race(Folder, Line, [Name, seconds(Theirs), seconds(Ours), count(Size), times(Lead)], Lead) :-
    split_string(Line, " ", "", [Name, Digits]),
    number_string(TheirSize, Digits),
    jags_time(Folder, Name, TheirSize, Theirs),
    load_model(Name, Module, RVs),
    seeds(9, Seeds),
    maplist(our_run(Module, RVs), Seeds, Runs),
    median_figure(seconds, Runs, Ours),
    median_figure(effective, Runs, Effective),
    Size is round(Effective),
    Lead is Theirs / Ours.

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

% A model includes its data from shared(File), and lists its parameters as reference/3.
load_model(Name, Module, RVs) :-
    format(atom(Relative), "acceptance/cases/posteriordb/~w.pl", [Name]),
    data_file(Relative, Path),
    data_folder(Data),
    atom_concat(posterior_, Name, Module),
    setup_call_cleanup(asserta(user:file_search_path(shared, Data), Alias),
                       load_files(Module:Path, []),
                       erase(Alias)),
    findall(RV, call(Module:reference, RV, _, _), RVs).

our_run(Module, RVs, Seed, _{seconds:Seconds, effective:Effective}) :-
    wall_time(dcs_posterior(Module:RVs, [], _, [seed(Seed), threads(1), stats(Stats)]), Seconds),
    get_dict(ess, Stats, Effective).
