:- module(bench_growth, [bench_growth/0]).
:- use_module(library(apply)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(dcsharp)).
:- use_module('../models/source').
:- use_module('../support/files').
:- use_module('../support/machine').
:- use_module('../support/process').
:- use_module('../support/report').
:- use_module('../support/table').
:- use_module('../support/timing').

/** <module> Work that must grow no faster than its size

Each run has a process of its own, and one thread. Its time is CPU time, and
its memory is the peak of the whole process.
*/

:- public cost/3.

:- multifile user:message_hook/3.

user:message_hook(_, informational, _).

% work(Name, Words, Size): it is also run at ten times Size.
work(listing, "`dcs_listing`, rows of evidence", 10_000).
work(interleaved, "A query, rows of evidence asserted for three predicates in turn", 13_000).
work(counting, "Learning one fully observed RV, values", 1000).
work(multinomial, "Learning one fully observed multinomial, values", 1000).
work(checking, "`dcs_check`, predicates in a chain", 500).
work(draws, "`dcs_posterior` with `draws/1`, RVs", 919).

%!  bench_growth is det.

bench_growth :-
    section(growth, "Growth", print_growth).

print_growth :-
    findall(Row, growth_row(Row), Rows),
    print_table(["Work", "Size", "Time", "Peak memory", "Time at ten times the size", "Peak memory", "Ratio of times"],
                Rows).

growth_row([Words, count(Size), seconds(Short), bytes(Small), seconds(Long), bytes(Large), times(Ratio)]) :-
    work(Name, Words, Full),
    effort(Full, Size),
    Tenfold is 10 * Size,
    in_fresh_process(cost(Name, Size, Short-Small)),
    in_fresh_process(cost(Name, Tenfold, Long-Large)),
    Ratio is Long / Short.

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
