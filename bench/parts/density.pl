:- module(bench_density, [bench_density/0]).
:- use_module(library(dcsharp)).
:- use_module('../../test/support/density_probe').
:- use_module('../support/report').
:- use_module('../support/table').
:- use_module('../support/timing').

/** <module> What a log density costs to build, and one gradient for each row

Times are processor time. The first model collapses to sufficient statistics,
and the others cannot.
*/

:- dynamic row/6.

w(_, _) ~ gaussian(0, 100).
scale(_) ~ exponential(1).

line(Model, I, Mean) :-
    row(Model, I, A, B, C, _),
    w(Model, 1) ~= W1, w(Model, 2) ~= W2, w(Model, 3) ~= W3, w(Model, 4) ~= W4,
    Mean is W1 * A + W2 * B + W3 * C + W4.

y(linear, I) ~ gaussian(M, S*S) <- line(linear, I, M), scale(linear) ~= S.
y(robust, I) ~ student(4, M, S*S) <- line(robust, I, M), scale(robust) ~= S.
y(logistic, I) ~ bernoulli(P) <- line(logistic, I, M), P is 1 / (1 + exp(-M)).

dcs_evidence(y(Model, I), Y) :- row(Model, I, _, _, _, Y).

model(linear, "Linear regression", 100_000).
model(robust, "Regression with Student noise", 10_000).
model(logistic, "Logistic regression", 10_000).

%!  bench_density is det.

bench_density :-
    section("Gradients", print_gradients).

print_gradients :-
    findall([Title, count(Rows), seconds(Build), seconds(Each)],
            ( model(Model, Title, Full),
              effort(Full, Rows),
              setup_call_cleanup(add_rows(Model, Rows), measure(Model, Build, Gradient),
                                 retractall(row(_, _, _, _, _, _))),
              Each is Gradient / Rows
            ),
            Lines),
    print_table(["Model, three columns", "Rows", "Building", "One gradient, for each row"], Lines).

add_rows(Model, Rows) :-
    set_random(seed(1)),
    forall(between(1, Rows, I),
           ( A is random_float,
             B is random_float,
             C is random_float,
             Noisy is A + B - C + random_float,
             ( Model \== logistic -> Y = Noisy ; Noisy > 1 -> Y = true ; Y = false ),
             assertz(row(Model, I, A, B, C, Y))
           )).

measure(Model, Build, Gradient) :-
    with_density(bench_density, moments(X, w(Model, 1) ~= X), [], Part,
                 ( processor_time(probe(Part, [], shape(_, _, Cost), []), Build),
                   Count is ceiling(1.0e9 / Cost),
                   repeated(Part, 1, Once),
                   repeated(Part, Count, Often)
                 )),
    Gradient is (Often - Once) / (Count - 1).

repeated(Part, Count, Seconds) :-
    processor_time(probe(Part, [samples(Count)], _, [probe([], _, _, _, _, _, _, _)]), Seconds).

processor_time(Goal, Seconds) :-
    statistics(cputime, Start),
    call(Goal),
    statistics(cputime, End),
    Seconds is End - Start.
