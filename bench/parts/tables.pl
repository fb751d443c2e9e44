:- encoding(utf8).
:- module(bench_tables, [bench_tables/0, loading_cost/3]).
:- use_module(library(csv)).
:- use_module(library(random)).
:- use_module(library(dcsharp)).
:- use_module('../support/machine').
:- use_module('../support/process').
:- use_module('../support/report').
:- use_module('../support/statistics').
:- use_module('../support/targets').
:- use_module('../support/timing').

/** <module> Loading a table of eight columns, beside library(csv) reading it

Times are processor time, in fresh processes. The table has no quotes; one with every
cell quoted takes about 1.25 times as long as csv_read_file/2.
*/

:- dynamic client/1.

age(C)    ~ poisson(40)                         <- client(C).
income(C) ~ gaussian(3000, 250000)              <- client(C).
region(C) ~ uniform([north, south, east, west]) <- client(C).
vip(C)    ~ bernoulli(0.5)                      <- client(C).
kids(C)   ~ poisson(2)                          <- client(C).
score(C)  ~ gaussian(0, 1)                      <- client(C).
grade(C)  ~ uniform([a, b, c])                  <- client(C).

%!  bench_tables is det.

bench_tables :-
    section("Loading tables", load_targets).

load_targets :-
    effort(100_000, Rows),
    with_table(Rows, File, take_turns(5, timed(load(File)), timed(read(File)), Loads, Reads)),
    median(Loads, Load),
    median(Reads, Read),
    Ratio is Load / Read,
    effort(1_000_000, Many),
    loading_cost(Many, Seconds, Peak),
    print_targets([ target(["Loading ", count(Rows), " rows × 8 columns, against `csv_read_file/2`"],
                           times(Ratio), at_most(times(1)), [seconds(Load), " against ", seconds(Read)]),
                    target(["Peak memory for ", count(Many), " such rows"],
                           bytes(Peak), at_most(bytes(2.0e9)), ["in ", seconds(Seconds)])
                  ]).

%!  loading_cost(+Rows:positive_integer, -Seconds:float, -Peak:integer) is det.
%
%   Each size is measured once, however many parts ask for it.

:- table loading_cost/3.

loading_cost(Rows, Seconds, Peak) :-
    with_table(Rows, File, in_fresh_process(cost(load(File), Seconds, Peak))).

timed(Job, _, Seconds) :-
    in_fresh_process(cost(Job, Seconds, _)).

:- public cost/3.

% A first, small table loads the code.
cost(Job, Seconds, Peak) :-
    Job =.. [Kind, _],
    First =.. [Kind, Small],
    with_table(0, Small, run(First)),
    statistics(process_cputime, Start),
    run(Job),
    statistics(process_cputime, End),
    Seconds is End - Start,
    memory(peak, Peak).

run(load(File)) :-
    dcs_load(File, [format(csv), name(client)]).
run(read(File)) :-
    csv_read_file(File, _).

:- meta_predicate with_table(+, -, 0).

with_table(Rows, File, Goal) :-
    setup_call_cleanup(
        tmp_file_stream(text, File, Out),
        ( call_cleanup(write_table(Out, Rows), close(Out)),
          once(Goal)
        ),
        delete_file(File)).

write_table(Out, Rows) :-
    set_random(seed(1)),
    format(Out, "client,age,income,region,vip,kids,score,grade~n", []),
    forall(between(1, Rows, Key),
           ( random_between(18, 90, Age),
             Income is 2000 + 2000 * random_float,
             random_member(Region, [north, south, east, west]),
             random_member(Vip, [true, false]),
             random_between(0, 5, Kids),
             Score is 4 * random_float - 2,
             random_member(Grade, [a, b, c]),
             format(Out, "c~d,~d,~2f,~w,~w,~d,~3f,~w~n", [Key, Age, Income, Region, Vip, Kids, Score, Grade])
           )).
