:- encoding(utf8).
:- module(bench_financial, [bench_financial/0]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../models/financial').
:- use_module('../support/report').
:- use_module('../support/statistics').
:- use_module('../support/timing').

/** <module> The paper's third experiment: two queries on more and more real data */

share(Percent) :-
    member(Percent, [10, 40, 100]),
    ( quick -> Percent =< 20 ; true ).

%!  bench_financial is det.

bench_financial :-
    section("Financial data", grow_data).

grow_data :-
    findall(Row, ( share(Percent), row(Percent, Row) ), Rows),
    maplist(financial_query, [q3, q4], [10, 10], [query(_, _, _, Q3), query(_, _, _, Q4)]),
    Exact = ["Exact", "", "", "", probability(Q3), "", probability(Q4), ""],
    append(Rows, [Exact], AllRows),
    publish_table(financial,
                  ["Share", "Accounts", "Clients", "Loans", "Q3: mean ± sd", "Q3: time", "Q4: mean ± sd", "Q4: time"],
                  AllRows).

row(Percent, [[Percent, "%"], count(Accounts), count(Clients), count(Loans)|Cells]) :-
    maplist(financial_size(Percent), [account, client, loan], [Accounts, Clients, Loans]),
    maplist(measure(Percent), [q3, q4], Results),
    append(Results, Cells).

measure(Percent, Case, [spread(Mean, Deviation), seconds(Seconds)]) :-
    financial_query(Case, Percent, Query),
    timed_queries(Query, [samples(10_000)], 100, Runs),
    figures(estimate, Runs, Estimates),
    mean_and_deviation(Estimates, Mean, Deviation),
    median_figure(seconds, Runs, Seconds).
