:- encoding(utf8).
:- module(bench_networks, [bench_networks/0]).
:- use_module(library(lists)).
:- use_module('../models/networks').
:- use_module('../support/report').
:- use_module('../support/statistics').
:- use_module('../support/timing').

/** <module> The paper's first experiment: LW on tables against CS-LW on trees */

method(cslw, trees, "CS-LW").
method(lw, tables, "LW").

% paper(Network, Method, Samples, Result): Table 1 of arXiv 2201.11165.
paper(alarm, lw,       100, result(0.2105, 0.1372, 0.09)).
paper(alarm, lw,      1000, result(0.0766, 0.0608, 0.86)).
paper(alarm, lw,     10000, result(0.0282, 0.0181, 8.64)).
paper(alarm, lw,    100000, result(0.0086, 0.0067, 89.93)).
paper(alarm, cslw,     100, result(0.0721, 0.0983, 0.06)).
paper(alarm, cslw,    1000, result(0.0240, 0.0182, 0.53)).
paper(alarm, cslw,   10000, result(0.0091, 0.0069, 5.53)).
paper(alarm, cslw,  100000, result(0.0034, 0.0027, 57.64)).
paper(andes, lw,       100, result(0.0821, 0.0477, 1.07)).
paper(andes, lw,      1000, result(0.0257, 0.0184, 10.62)).
paper(andes, lw,     10000, result(0.0087, 0.0069, 106.55)).
paper(andes, lw,    100000, result(0.0025, 0.0015, 1074.93)).
paper(andes, cslw,     100, result(0.0619, 0.0453, 0.22)).
paper(andes, cslw,    1000, result(0.0163, 0.0139, 2.20)).
paper(andes, cslw,   10000, result(0.0058, 0.0042, 22.62)).
paper(andes, cslw,  100000, result(0.0020, 0.0016, 233.72)).

%!  bench_networks is det.

bench_networks :-
    section("Alarm and Andes", compare_methods).

compare_methods :-
    findall(trial(Network, Method, Samples, Ours, Paper),
            ( paper(Network, Method, Samples, Paper), measure(Network, Method, Samples, Ours) ),
            Trials),
    findall(Row, ( member(Trial, Trials), row(Trial, Row) ), Rows),
    publish_table(networks,
                  ["Network", "Method", "Samples", "Error ± sd", "Time", "Paper: error ± sd", "Paper: time"],
                  Rows),
    findall(Title-Lines, ( panel_title(Network, Title), lines(Trials, Network, Lines) ), Panels),
    picture(networks, plot(axis("Samples", plain), axis("Mean absolute error", plain), Panels)).

measure(Network, Method, Samples, result(Mean, Deviation, Seconds)) :-
    method(Method, Form, _),
    network_query(Network, Form, Query),
    timed_queries(Query, [method(Method), samples(Samples)], 30, Runs),
    figures(error, Runs, Errors),
    findall(Size, ( member(Error, Errors), Size is abs(Error) ), Sizes),
    mean_and_deviation(Sizes, Mean, Deviation),
    median_figure(seconds, Runs, Seconds).

row(trial(Network, Method, Samples, result(Mean, Sd, Time), result(PaperMean, PaperSd, PaperTime)),
    [ Title, Name, count(Samples), spread(Mean, Sd), seconds(Time), spread(PaperMean, PaperSd),
      seconds(PaperTime) ]) :-
    network(Network, Title),
    method(Method, _, Name).

panel_title(alarm, "Alarm").
panel_title(andes, "Andes (the paper asks another query)").

lines(Trials, Network, Lines) :-
    findall(Label-Points, line(Trials, Network, Label, Points), Lines).

line(Trials, Network, Label, Points) :-
    Trial = trial(Network, Method, Samples, Ours, Paper),
    member(Source-result(Error, _, _), [dcsharp-Ours, paper-Paper]),
    method(Method, _, Name),
    format(string(Label), "~w, ~w", [Name, Source]),
    findall(Samples-Error, member(Trial, Trials), Points).
