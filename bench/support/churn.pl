:- module(bench_churn, [churn/2]).
:- use_module(library(apply)).
:- use_module(library(dcsharp)).
:- use_module(library(lists)).
:- use_module(library(time)).
:- use_module('../models/sensors', []).
:- use_module(machine).

/** <module> A long stream of small queries, as a server would see

Each query names another gauge and reading, so a cache that never forgets shows
as growth. Of every 100, one is interrupted, 10 raise an error and 5 fail. The
methods take turns.
*/

%!  churn(+Points:list(positive_integer), -Sizes:list(pair)) is det.
%
%   Sizes holds Point-Bytes: the resident size after that many queries.

churn(Points, Sizes) :-
    foldl(churn_until, Points, Sizes, 1, _).

churn_until(Point, Point-Bytes, First, Next) :-
    forall(between(First, Point, Index), $(small_query(Index))),
    memory(resident, Bytes),
    Next is Point + 1.

small_query(Index) :-
    Reading is 12 + sin(Index),
    Seen = (reading(Index) ~= Reading),
    Turn is Index mod 100,
    Place is Index // 100 mod 3,
    nth0(Place, [cslw, smc, mcmc], Method),
    (   Turn =:= 0
    ->  % From 0.1 to 2 ms, to land in compilation as well as in sampling.
        Limit is (1 + Index // 100 mod 20) / 10_000,
        raises(call_with_time_limit(Limit, ask(Method, [Seen], 10_000_000, _)), time_limit_exceeded)
    ;   Turn =< 5
    ->  raises(ask(cslw, [Seen, rainfall(Index) ~= 1], 100, _), error(dcs_error(unknown_rv(_)), _))
    ;   Turn =< 10
    ->  raises(ask(cslw, [Seen, (level ~= Level, Level > 1000)], 100, _),
               error(dcs_error(zero_weight(_)), _))
    ;   Turn =< 15
    ->  \+ ask(cslw, [Seen], 100, 2.0)
    ;   Turn =< 18
    ->  ask(Method, [Seen], 2000, _)
    ;   Turn =< 40
    ->  ask(exact, [Seen, level ~= Reading], 100, _)
    ;   ask(auto, [Seen], 100, _)
    ).

ask(Method, Evidence, Samples, P) :-
    dcs_query(bench_sensors:(weather ~= wet), Evidence, P, [method(Method), samples(Samples)]).

raises(Goal, Ball) :-
    catch(( Goal, fail ), Ball, true).
