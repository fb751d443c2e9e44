:- encoding(utf8).
:- module(bench_learning, [bench_learning/0, learning_cost/3]).
:- use_module(library(apply)).
:- use_module(library(csv)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(random)).
:- use_module(library(dcsharp)).
:- use_module('../models/source').
:- use_module('../support/files').
:- use_module('../support/machine').
:- use_module('../support/process').
:- use_module('../support/report').
:- use_module('../support/targets').
:- use_module('../support/timing').

/** <module> The targets for learning

Each run has a process of its own, and one thread. Its time is the CPU time of
dcs_learn/1, and its memory is what that adds to the peak. The financial model has
about 35,000 cells. Alarm's cases are drawn from the network itself.
*/

:- public cost/2.

% Some rows of Alarm's tables are too rare to be determined.
:- multifile user:message_hook/3.

user:message_hook(dcs_learning(concern(Kind, _)), warning, _) :-
    memberchk(Kind, [undetermined, unseen]).
user:message_hook(dcs_learning(_), informational, _).

%!  bench_learning is det.

bench_learning :-
    section("Learning", learning_targets).

learning_targets :-
    in_fresh_process(cost(financial, Financial)),
    effort(10_000, Cases),
    Tenth is Cases // 10,
    maplist(learning_cost(alarm), [Tenth, Cases], [FewCases, Alarm]),
    effort(100_000, Rows),
    Fewer is Rows // 10,
    maplist(learning_cost(regression), [Fewer, Rows], [FewRows, Regression]),
    maplist(time_target,
            [ "Every number of the financial model",
              ["Alarm's tables from ", count(Cases), " cases in a CSV file, a fifth of the cells missing"]
            ],
            [Financial, Alarm], Times),
    growth_targets(["Alarm, from ", count(Tenth), " cases"], FewCases, Alarm, First),
    growth_targets(["A logistic regression, from ", count(Fewer), " rows"], FewRows, Regression, Second),
    append([Times, First, Second], Targets),
    print_targets(Targets).

time_target(Measure, cost(Seconds, _, _, Count),
            target(Measure, seconds(Seconds), at_most(seconds(10)), [count(Count), " parameters"])).

growth_targets(Measure, cost(Short, Small, _, _), cost(Long, Large, _, _),
               [ target([Measure, " to ten times as many: time"], times(Time), at_most(times(12)),
                        [seconds(Short), " to ", seconds(Long)]),
                 target("The same: memory", times(Memory), at_most(times(12)), [bytes(Small), " to ", bytes(Large)])
               ]) :-
    Time is Long / Short,
    Memory is Large / max(1, Small).

%!  learning_cost(+Model:oneof([alarm,regression]), +Rows:positive_integer, -Cost:compound) is det.
%
%   Cost is cost(Seconds, AddedBytes, PeakBytes, Parameters). Each size is measured
%   once, however many parts ask for it.

:- table learning_cost/3.

learning_cost(regression, Rows, Cost) :-
    in_fresh_process(cost(regression(Rows), Cost)).
learning_cost(alarm, Count, Cost) :-
    with_scratch_folder(Folder,
                        (   directory_file_path(Folder, 'cases.csv', File),
                            write_cases(Count, File),
                            in_fresh_process(cost(alarm(File), Cost))
                        )).

write_cases(Count, File) :-
    data_file('networks/alarm.bif', Network),
    model_once(alarm_source, dcs_load(alarm_source:Network)),
    findall(RV, dcs_rv(alarm_source:RV), RVs),
    foldl(read_too, RVs, Values, true, Goal),
    dcs_sample(Values, alarm_source:Goal, [], Weighted, [method(lw), samples(Count), seed(1)]),
    set_random(seed(1)),
    findall(Row,
            (   member(World-Weight, Weighted),
                Copies is round(Weight * Count),
                between(1, Copies, _),
                maplist(cell, World, Cells),
                Row =.. [row|Cells]
            ),
            Rows),
    Header =.. [row|RVs],
    csv_write_file(File, [Header|Rows]).

read_too(RV, Value, Goal, (Goal, RV ~= Value)).

cell(Value, Cell) :-
    ( maybe(0.2) -> Cell = '' ; Cell = Value ).

cost(Job, cost(Seconds, Bytes, After, Count)) :-
    model_once(learner, prepare(Job, Options)),
    memory(peak, Before),
    statistics(process_cputime, Start),
    dcs_learn(learner:[seed(1), threads(1), stats(Stats)|Options]),
    statistics(process_cputime, End),
    memory(peak, After),
    get_dict(converged, Stats, true),
    get_dict(parameters, Stats, Parameters),
    length(Parameters, Count),
    Seconds is End - Start,
    Bytes is After - Before.

prepare(financial, []) :-
    data_folder(Folder),
    asserta(user:file_search_path(shared, Folder)),
    include_model(learner, 'acceptance/cases/learning/financial.pl').
prepare(alarm(File), [examples(File)]) :-
    data_file('networks/alarm.bif', Network),
    dcs_load(learner:Network, [learn(true)]).
prepare(regression(Rows), []) :-
    dcs_assert(learner:(age(_) ~ gaussian(t(_), t(_)))),
    dcs_assert(learner:(buys(C) ~ bernoulli(P) <- age(C) ~= Age, logistic([Age], [t(_), t(_)], P))),
    set_random(seed(1)),
    forall(between(1, Rows, Row),
           (   Years is 20 + 50 * random_float,
               Chance is 1 / (1 + exp(4 - Years / 10)),
               ( maybe(Chance) -> Buys = true ; Buys = false ),
               assertz(learner:dcs_evidence(age(Row), Years)),
               assertz(learner:dcs_evidence(buys(Row), Buys))
           )).
