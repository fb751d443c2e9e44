:- module(bench_exact, [bench_exact/0]).
:- use_module(library(apply)).
:- use_module(library(dcsharp)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(random)).
:- use_module('../models/bank').
:- use_module('../models/financial').
:- use_module('../models/source').
:- use_module('../models/uai').
:- use_module('../support/files').
:- use_module('../support/machine').
:- use_module('../support/process').
:- use_module('../support/report').
:- use_module('../support/statistics').
:- use_module('../support/table').
:- use_module('../support/timing').

/** <module> The exact method: its targets, and the likelihood beside toulbar2

A call is a goal that lacks its list of options. All are warm, on one thread.
*/

%!  bench_exact is det.

bench_exact :-
    section(exact, "Exact answers", print_all_targets),
    section(toulbar2, "Likelihood beside toulbar2", print_likelihoods).

print_all_targets :-
    findall(Target,
            ( goal(Measure, Bound, Goal),
              unless_absent(( $(call(Goal, Figure, Detail)),
                              Target = target(Measure, Figure, at_most(Bound), Detail) ),
                            Notice, Target = absent(Measure, Notice))
            ),
            Targets),
    print_targets(Targets).

goal("Every marginal of Alarm", seconds(0.005), latency(marginals(alarm), 101)).
goal("Every marginal of Andes", seconds(0.05), latency(marginals(andes), 21)).
goal("Every marginal of Pigs", seconds(0.1), latency(marginals(pigs), 21)).
goal("One posterior on Link", seconds(1), latency(posterior(link), 5)).
goal("One posterior on Link, peak memory", bytes(1.0e9), peak(posterior(link))).
goal("Smoothing 2,000 steps", seconds(0.3), latency(smoothing(2000), 11)).
goal("Smoothing 20,000 steps against 2,000, time", times(12),
     time_ratio(smoothing(20_000), smoothing(2000))).
goal("Smoothing 20,000 steps against 2,000, memory", times(12),
     growth_ratio(smoothing(20_000), smoothing(2000))).
goal("All 4,490 `stdMonthInc` of the financial data", seconds(3), latency(hidden_column, 5)).
goal("What `auto` adds to `cslw` on Bank Q1, n = 50", percent(0.15), cost_of_choosing).

		 /*******************************
		 *             CALLS            *
		 *******************************/

work_call(marginals(Network), dcs_posterior(Module:[_], Evidence, _)) :-
    observed_network(Network, [], Module, Evidence).
work_call(likelihood(Network), dcs_likelihood(Module:Evidence, _)) :-
    observed_network(Network, [], Module, Evidence).
work_call(posterior(Network), dcs_query(Module:Goal, Evidence, _)) :-
    observed_network(Network, [], Module, Evidence),
    case_file(Network, Cases),
    once(data_term(Cases, answer(posterior, Goal, _, _, _, _))).
work_call(smoothing(Steps), dcs_posterior(Module:States, [], _)) :-
    atom_concat(hidden_markov_, Steps, Module),
    model_once(Module, load_hidden_markov(Module, Steps)),
    findall(state(T), between(1, Steps, T), States).
work_call(hidden_column, hidden_column(Module:[stdMonthInc(_)])) :-
    financial_module(100, Module).

hidden_column(Module:RVs, Options) :-
    dcs_posterior(Module:RVs, [], _, [unobserve(RVs)|Options]).

case_file(Network, Name) :-
    format(atom(Name), "acceptance/cases/exact/~w.pl", [Network]).

% Every leaf is observed.
observed_network(Network, Options, Module, Evidence) :-
    format(atom(Module), "exact_~w_~w", [Network, Options]),
    format(atom(Name), "networks/~w.bif", [Network]),
    data_file(Name, Path),
    model_once(Module, dcs_load(Module:Path, Options)),
    case_file(Network, Cases),
    once(data_term(Cases, findings(Evidence))).

load_hidden_markov(Module, Steps) :-
    forall(hidden_markov(Clause), dcs_assert(Module:Clause)),
    assertz(Module:(dcs_evidence(load(T), Y) :- reading(T, Y))),
    set_random(seed(1)),
    forall(between(1, Steps, T), ( random(-1.5, 2.5, Y), assertz(Module:reading(T, Y)) )).

hidden_markov(state(1) ~ discrete([0.5:calm, 0.5:busy])).
hidden_markov((state(T) ~ discrete([0.95:calm, 0.05:busy]) <- T > 1, S is T - 1, state(S) ~= calm)).
hidden_markov((state(T) ~ discrete([0.1:calm, 0.9:busy]) <- T > 1, S is T - 1, state(S) ~= busy)).
hidden_markov((load(T) ~ gaussian(0, 1) <- state(T) ~= calm)).
hidden_markov((load(T) ~ gaussian(1.5, 1) <- state(T) ~= busy)).

timed_call(Call, _Seed, Run) :-
    copy_term(Call, Fresh),
    wall_time(call(Fresh, [threads(1), stats(Stats)]), Seconds),
    put_dict(seconds, Stats, Seconds, Run).

		 /*******************************
		 *            TARGETS           *
		 *******************************/

latency(Work, Repeats, seconds(Median),
        ["grounding ", seconds(Grounding), ", solving ", seconds(Solving)]) :-
    work_call(Work, Call),
    timed_call(Call, 0, _),
    seeds(Repeats, Seeds),
    maplist(timed_call(Call), Seeds, Runs),
    maplist(median_of(Runs), [seconds, compile_time, sample_time], [Median, Grounding, Solving]).

median_of(Runs, Key, Median) :-
    median_figure(Key, Runs, Median).

time_ratio(Large, Small, times(Ratio), [seconds(Long), " against ", seconds(Short)]) :-
    maplist(work_call, [Large, Small], [LargeCall, SmallCall]),
    take_turns(5, timed_call(LargeCall), timed_call(SmallCall), LargeRuns, SmallRuns),
    maplist(median_figure(seconds), [LargeRuns, SmallRuns], [Long, Short]),
    Ratio is Long / Short.

peak(Work, bytes(Peak), ["the whole process, of which the query added ", bytes(Added)]) :-
    in_fresh_process(memory_used(Work, Peak, Added)).

growth_ratio(Large, Small, times(Ratio), [bytes(More), " against ", bytes(Less)]) :-
    in_fresh_process(memory_used(Large, _, More)),
    in_fresh_process(memory_used(Small, _, Less)),
    Ratio is More / Less.

% A tiny query goes first, for the libraries that it loads.
memory_used(Work, Peak, Added) :-
    work_call(smoothing(2), Tiny),
    timed_call(Tiny, 0, _),
    work_call(Work, Call),
    memory(resident, Loaded),
    timed_call(Call, 0, _),
    memory(peak, Peak),
    Added is Peak - Loaded.

cost_of_choosing(percent(Excess), [seconds(Chosen), " against ", seconds(Named)]) :-
    bank_query(q1, 50, query(Goal, Evidence, _, Exact)),
    Query = query(Goal, Evidence, [], Exact),
    take_turns(21, timed_query(Query, [method(auto)]), timed_query(Query, [method(cslw)]),
               AutoRuns, NamedRuns),
    maplist(median_figure(seconds), [AutoRuns, NamedRuns], [Chosen, Named]),
    Excess is Chosen / Named - 1.

		 /*******************************
		 *           TOULBAR2           *
		 *******************************/

% Seconds.
toulbar2_patience(15).

print_likelihoods :-
    program(toulbar2, Program),
    with_scratch_folder(Folder,
                        maplist(likelihood_row(Program, Folder),
                                [alarm, hepar2, pathfinder, andes, pigs, water, link], Rows)),
    print_table(["Network", "dcsharp", "Of which elimination", "toulbar2, one process",
                 "Log likelihood", "By toulbar2"],
                Rows).

likelihood_row(Program, Folder, Network,
               [Network, Ours, seconds(Solving), Theirs, probability(Log), TheirLog]) :-
    latency(likelihood(Network), 11, Ours, [_, _, _, seconds(Solving)]),
    work_call(likelihood(Network), dcs_likelihood(Evidence, _)),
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
