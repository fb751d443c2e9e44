:- encoding(utf8).
:- module(bench_bank, [bench_bank/0]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../models/bank').
:- use_module('../support/report').
:- use_module('../support/statistics').
:- use_module('../support/timing').

/** <module> The paper's second experiment: the bank as its domain grows */

size(N) :-
    member(N, [2, 5, 9, 20, 50, 100, 160, 300]),
    ( quick -> N =< 50 ; true ).

% The paper makes 30 runs, and stops at 50.
repeats(q1, N, 5) :-
    N > 50,
    !.
repeats(_, _, 30).

%!  bench_bank is det.

bench_bank :-
    section("The bank", grow_bank).

grow_bank :-
    maplist(series, [q1, q2], Rows, Panels),
    append(Rows, AllRows),
    publish_table(bank,
                  ["Query", "n", "RVs", "Sampled RVs", "Runs", "Exact", "Mean ± sd", "Time", "Of which sampling"],
                  AllRows),
    picture(bank, plot(axis("Domain size n", plain), axis("Time", seconds), Panels)).

series(Name, Rows, Title-["Whole query"-Whole, "Sampling alone"-Sampling]) :-
    string_upper(Name, Title),
    findall(N, size(N), Sizes),
    maplist(measure(Name), Sizes, Rows, Times),
    findall(N-Time, member(times(N, Time, _), Times), Whole),
    findall(N-Time, member(times(N, _, Time), Times), Sampling).

measure(Name, N, Row, times(N, Seconds, Sampling)) :-
    bank_query(Name, N, Query),
    repeats(Name, N, Repeats),
    timed_queries(Query, [], Repeats, Runs),
    length(Runs, Count),
    figures(estimate, Runs, Estimates),
    mean_and_deviation(Estimates, Mean, Deviation),
    median_figures([variables, seconds, sample_time], Runs, [Sampled, Seconds, Sampling]),
    arg(4, Query, Exact),
    All is 3 * N * N + 6 * N,
    string_upper(Name, Title),
    Row = [ Title, N, count(All), count(Sampled), Count, probability(Exact),
            spread(Mean, Deviation), seconds(Seconds), seconds(Sampling) ].
