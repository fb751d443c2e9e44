:- module(bench_toulbar2, [bench_toulbar2/0]).
:- use_module(library(apply)).
:- use_module(library(dcsharp)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module('../models/jobs').
:- use_module('../models/uai').
:- use_module('../support/cost').
:- use_module('../support/files').
:- use_module('../support/process').
:- use_module('../support/report').
:- use_module('../support/statistics').
:- use_module('../support/timing').

/** <module> Against toulbar2: the exact likelihood of a network with every leaf observed */

% Seconds.
toulbar2_patience(15).

%!  bench_toulbar2 is det.

bench_toulbar2 :-
    section("Against toulbar2", print_likelihoods).

print_likelihoods :-
    program(toulbar2, Program),
    with_scratch_folder(Folder,
                        maplist(likelihood_row(Program, Folder),
                                [alarm, hepar2, pathfinder, andes, pigs, water, link], Rows)),
    publish_table(toulbar2,
                  ["Network", "toulbar2", "First call", "Warm call", "Log likelihood", "By toulbar2"], Rows).

likelihood_row(Program, Folder, Network, [Network, Theirs, seconds(Cold), Warm, probability(Log), TheirLog]) :-
    first_runs(likelihood(Network), 3, Runs),
    median_figure(seconds, Runs, Cold),
    warm_time(likelihood(Network), 11, Warm, _),
    job_call(likelihood(Network), dcs_likelihood(Evidence, _)-_),
    dcs_likelihood(Evidence, Log, []),
    observed_network(Network, [tree(false)], Module, Findings),
    directory_file_path(Folder, 'network.uai', Path),
    write_uai(Module, Findings, Path),
    (   toulbar2_run(Program, Folder, Path, First, _)
    ->  seeds(11, Seeds),
        findall(Seconds, ( member(_, Seeds), toulbar2_run(Program, Folder, Path, _, Seconds) ), All),
        median(All, Median),
        Theirs = seconds(Median),
        TheirLog = probability(First)
    ;   toulbar2_patience(Patience),
        Theirs = ["no answer in ", seconds(Patience)],
        TheirLog = ""
    ).

% It prints "Lower <= Log(Z) <= Upper". Fails if it runs out of time.
toulbar2_run(Program, Folder, Path, Log, Seconds) :-
    toulbar2_patience(Patience),
    format(atom(Timer), "-timer=~d", [Patience]),
    atom_concat(Path, '.evid', Evidence),
    wall_time(program_output(Program, [Path, Evidence, '-logz', Timer], [cwd(Folder)], Output),
              Seconds),
    \+ sub_string(Output, _, _, _, "Time limit expired"),
    split_string(Output, " \n", "", Words),
    once(append(_, [Lower, "<=", "Log(Z)"|_], Words)),
    number_string(Log, Lower).
