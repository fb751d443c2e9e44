:- encoding(utf8).
:- module(bench_growth, [bench_growth/0]).
:- use_module(library(apply)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(dcsharp)).
:- use_module('../models/jobs').
:- use_module('../models/source').
:- use_module('../support/files').
:- use_module('../support/machine').
:- use_module('../support/process').
:- use_module('../support/report').
:- use_module('../support/timing').
:- use_module(learning).
:- use_module(tables).

/** <module> Work that must grow no faster than its size

Each run has a process of its own, and one thread. Its time is CPU time, and
its memory is the peak of the whole process.
*/

:- public cost/3.

:- multifile user:message_hook/3.

user:message_hook(_, informational, _).

% work(Name, Words, Size, Unit): it is also run at ten times Size.
work(loading, "Loading a CSV file of eight columns", 100_000, "rows").
work(regression, "The posterior of a linear regression", 10_000, "rows").
work(smoothing, "Every state of a hidden Markov model", 2000, "steps").
work(learning(regression), "Learning a logistic regression", 10_000, "rows").
work(learning(alarm), "Learning Alarm, with a fifth of the cells missing", 1000, "cases").
work(draws, "A fit by `mcmc`, with its `draws/1` saved", 919, "RVs").
work(interleaved, "A query on evidence asserted for three predicates in turn", 13_000, "rows").
work(counting, "Learning one fully observed RV", 1000, "values").
work(multinomial, "Learning one fully observed multinomial", 1000, "values").
work(listing, "`dcs_listing` of the evidence", 10_000, "rows").
work(checking, "`dcs_check` of a chain", 500, "predicates").

%!  bench_growth is det.

bench_growth :-
    section("Growth", print_growth).

print_growth :-
    findall(Row, growth_row(Row), Rows),
    publish_table(growth, ["Job", "Size", "Time", "Memory", "Time at 10× the size", "Memory at 10×"], Rows).

growth_row([Words, [count(Size), " ", Unit], seconds(Short), bytes(Small), seconds(Long), bytes(Large)]) :-
    work(Name, Words, Full, Unit),
    effort(Full, Size),
    Tenfold is 10 * Size,
    unless_absent(maplist(fresh_cost(Name), [Size, Tenfold], [Short-Small, Long-Large]),
                  Notice, ( format("~n~w~n", [Notice]), fail )).

fresh_cost(loading, Rows, Cost) =>
    loading_cost(Rows, Seconds, Peak),
    Cost = Seconds-Peak.
fresh_cost(learning(Model), Rows, Cost) =>
    learning_cost(Model, Rows, cost(Seconds, _, Peak, _)),
    Cost = Seconds-Peak.
fresh_cost(Name, Size, Cost) =>
    in_fresh_process(cost(Name, Size, Cost)).

cost(Name, Size, Seconds-Bytes) :-
    with_scratch_folder(Folder,
                        (   model_once(grown, prepare(Name, Size, Folder, Goal)),
                            statistics(process_cputime, Start),
                            grown:Goal,
                            statistics(process_cputime, End)
                        )),
    memory(peak, Bytes),
    Seconds is End - Start.

% prepare(+Name, +Size, +Folder, -Goal): Goal is the work, on the model that the module `grown` then has.
prepare(regression, Rows, _, call(Goal, [seed(1), threads(1)])) :-
    job_call(regression(Rows), Goal-[]).
prepare(smoothing, Steps, _, call(Goal, [seed(1), threads(1)])) :-
    job_call(smoothing(Steps), Goal-[]).
prepare(listing, Rows, _, with_output_to(string(_), dcs_listing)) :-
    dcs_assert(grown:(y(_) ~ gaussian(0, 1))),
    forall(between(1, Rows, Row), observe(y(Row), sin(Row))).
prepare(interleaved, Rows, _, dcs_expectation(M, mean ~= M, [], _, [seed(1), threads(1)])) :-
    dcs_assert(grown:(mean ~ gaussian(0, 1))),
    dcs_assert(grown:(x(_) ~ gaussian(0, 1))),
    dcs_assert(grown:(z(_) ~ gaussian(0, 1))),
    dcs_assert(grown:(y(I) ~ gaussian(Mean + X + Z, 1) <- mean ~= Mean, x(I) ~= X, z(I) ~= Z)),
    forall(between(1, Rows, Row),
           maplist(observe, [x(Row), z(Row), y(Row)], [sin(Row), cos(Row), sin(2 * Row)])).
prepare(counting, Values, _, dcs_learn([seed(1), threads(1)])) :-
    findall(t(_):Value, between(1, Values, Value), Table),
    dcs_assert(grown:(word(_) ~ discrete(Table))),
    forall(( between(1, Values, Value), Last is Value mod 5, between(0, Last, Copy) ),
           observe(word(Value-Copy), Value)).
prepare(checking, Length, _, dcs_check) :-
    dcs_assert(grown:(x1 ~ gaussian(0, 1))),
    forall(( between(2, Length, Place), Before is Place - 1 ),
           (   maplist(atom_concat(x), [Before, Place], [Parent, Child]),
               dcs_assert(grown:(Child ~ gaussian(Mean, 1) <- Parent ~= Mean))
           )).
prepare(multinomial, Values, _, dcs_learn([seed(1), threads(1)])) :-
    findall(t(_)-Count, ( between(1, Values, Value), Count is Value mod 5 ), Pairs),
    pairs_keys_values(Pairs, Shares, Counts),
    sum_list(Counts, Total),
    dcs_assert(grown:(bag ~ multinomial(Total, Shares))),
    assertz(grown:dcs_evidence(bag, Counts)).
prepare(draws, RVs, Folder, dcs_posterior([next(_)], [], _, [draws(File), method(mcmc), seed(1), threads(1)])) :-
    directory_file_path(Folder, 'draws.csv', File),
    dcs_assert(grown:(slope ~ gaussian(0, 100))),
    dcs_assert(grown:(noise ~ exponential(1))),
    dcs_assert(grown:(y(I) ~ gaussian(B * I, V) <- slope ~= B, noise ~= V)),
    dcs_assert(grown:(next(I) ~ gaussian(B * I, V) <- between(1, RVs, I), slope ~= B, noise ~= V)),
    forall(between(1, 100, Row), observe(y(Row), Row / 2 + sin(Row))).

observe(RV, Expression) :-
    Value is Expression,
    assertz(grown:dcs_evidence(RV, Value)).
