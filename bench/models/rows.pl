:- module(bench_rows_model,
          [ rows_model/2,
            table_rows/3,
            compile_seconds/2
          ]).
:- use_module(library(apply)).
:- use_module(library(dcsharp)).
:- use_module(library(random)).
:- use_module('../../prolog/dcsharp/answer/query').
:- use_module('../../prolog/dcsharp/ground/outputs').
:- use_module('../../prolog/dcsharp/session/options').
:- use_module(source).

/** <module> Models over a table of made-up rows */

%!  rows_model(+Name:oneof([regression,groups,series,urn]), -Goal:compound) is det.
%
%   Goal is a question in a module that has the model, and no rows yet.

rows_model(Name, Module:Goal) :-
    atom_concat(rows_, Name, Module),
    model(Name, Goal, Clauses),
    model_once(Module, ( dynamic(Module:row/5), maplist(add_clause(Module), Clauses) )).

add_clause(Module, Clause) :-
    (   Clause = (_ :- _)
    ->  assertz(Module:Clause)
    ;   dcs_assert(Module:Clause)
    ).

model(regression, (sigma ~= X, X > 1),
      [ (w(K) ~ gaussian(0, 100) <- between(1, 4, K)),
        (sigma ~ exponential(1)),
        (y(I) ~ gaussian(M, S * S) <-
            row(I, A, B, C, _), w(1) ~= W1, w(2) ~= W2, w(3) ~= W3, w(4) ~= W4, sigma ~= S,
            linear([A, B, C], [W1, W2, W3, W4], M)),
        (dcs_evidence(y(I), Y) :- row(I, _, _, _, Y))
      ]).
model(groups, (mu ~= X, X > 0),
      [ (mu ~ gaussian(0, 100)),
        (level(_) ~ gaussian(M, 1) <- mu ~= M),
        (y(I) ~ gaussian(L + log(1 + A), 1) <- row(I, A, _, _, _), G is I // 10, level(G) ~= L),
        (dcs_evidence(y(I), Y) :- row(I, _, _, _, Y))
      ]).
model(series, state(1) ~= calm,
      [ (state(1) ~ uniform([calm, busy])),
        (state(T) ~ discrete([0.95:calm, 0.05:busy]) <- T > 1, S is T - 1, state(S) ~= calm),
        (state(T) ~ discrete([0.1:calm, 0.9:busy]) <- T > 1, S is T - 1, state(S) ~= busy),
        (y(T) ~ gaussian(0, 1) <- state(T) ~= calm),
        (y(T) ~ gaussian(1.5, 1) <- state(T) ~= busy),
        (dcs_evidence(y(I), Y) :- row(I, _, _, _, Y))
      ]).
model(urn, (balls ~= N, N > 4),
      [ (extra ~ poisson(5)),
        (balls ~ val(N) <- extra ~= M, N is M + 1),
        (colour(_) ~ uniform([blue, green])),
        (drawn(D) ~ uniform(L) <- between(1, 10, D), balls ~= N, numlist(1, N, L)),
        (seen(D) ~ discrete([0.8:blue, 0.2:green]) <- drawn(D) ~= B, colour(B) ~= blue),
        (seen(D) ~ discrete([0.2:blue, 0.8:green]) <- drawn(D) ~= B, colour(B) ~= green),
        (dcs_evidence(seen(D), blue) :- between(1, 10, D))
      ]).

%!  table_rows(+Module:atom, +Count:positive_integer, -Seconds:float) is det.
%
%   Module has Count rows, which took Seconds of CPU time to assert.

table_rows(Module, Count, Seconds) :-
    set_random(seed(1)),
    findall(row(I, A, B, C, Y),
            ( between(1, Count, I), maplist(random, [A, B, C, Noise]), Y is A - B + 2 * C + Noise ),
            Rows),
    retractall(Module:row(_, _, _, _, _)),
    cpu_seconds(maplist(add_row(Module), Rows), Seconds).

add_row(Module, Row) :-
    assertz(Module:Row).

%!  compile_seconds(+Goal:compound, -Seconds:float) is det.
%
%   The CPU time to ground the module-qualified Goal, with no inference.

compile_seconds(Module:Goal, Seconds) :-
    query_settings([], [], Settings),
    cpu_seconds(in_query(Module, Settings, compile_query(Goal, request_targets(probability(Goal)), [], _)),
                Seconds).

cpu_seconds(Goal, Seconds) :-
    statistics(cputime, Start),
    once(Goal),
    statistics(cputime, End),
    Seconds is End - Start.
