:- module(bench_sensors,
          [ sensors_query/1,
            sensors_for_jags/1
          ]).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(dcsharp)).
:- use_module(library(lists)).

/** <module> A hybrid model: a river's level, from gauges that may be faulty

The model is given three times: as clauses, for JAGS, and as the density that
gives the exact answer.
*/

weather    ~ discrete([0.7:dry, 0.3:wet]).
level      ~ gaussian(10, 4) <- weather ~= dry.
level      ~ gaussian(14, 9) <- weather ~= wet.
faulty(_)  ~ bernoulli(0.1).
reading(G) ~ gaussian(L, 1)  <- faulty(G) ~= false, level ~= L.
reading(G) ~ gaussian(L, 25) <- faulty(G) ~= true, level ~= L.

readings([12.1, 13.4, 12.8, 7.5, 13.0, 12.3, 13.9, 12.6]).
flood_level(13).

%!  sensors_query(-Query:compound) is det.
%
%   The chance of a flood, given the readings, by whatever method the pack picks.

sensors_query(query(bench_sensors:(level ~= Level, Level > Flood), Evidence, [method(auto)], Exact)) :-
    flood_level(Flood),
    readings(Readings),
    findall(reading(Gauge) ~= Reading, nth1(Gauge, Readings, Reading), Evidence),
    mass_beside(Flood, 1, Above),
    mass_beside(Flood, -1, Below),
    Exact is Above / (Above + Below).

%!  sensors_for_jags(-Problem:compound) is det.
%
%   Problem is as in with_jags/3. The second parameter of `dnorm` is the precision.

sensors_for_jags(problem(Statements, [reading-Readings, flood-[Flood]])) :-
    readings(Readings),
    flood_level(Flood),
    Statements = [ "wet ~ dbern(0.3)",
                   "level ~ dnorm(ifelse(wet, 14, 10), ifelse(wet, 1/9, 1/4))",
                   "for (g in 1:length(reading)) {",
                   "  faulty[g] ~ dbern(0.1)",
                   "  reading[g] ~ dnorm(level, ifelse(faulty[g], 1/25, 1))",
                   "}",
                   "hit <- level > flood" ].

% The midpoint rule, out to where the density is nil. Its error is under 1e-6 of the whole.
mass_beside(Edge, Direction, Mass) :-
    Step = 0.002,
    aggregate_all(sum(Step * Density),
                  ( between(1, 10_000, Index),
                    Level is Edge + Direction * (Index - 0.5) * Step,
                    joint_density(Level, Density)
                  ),
                  Mass).

joint_density(Level, Density) :-
    normal(10, 4, Level, Dry),
    normal(14, 9, Level, Wet),
    Prior is 0.7 * Dry + 0.3 * Wet,
    readings(Readings),
    foldl(weigh_reading(Level), Readings, Prior, Density).

weigh_reading(Level, Reading, Density0, Density) :-
    normal(Level, 1, Reading, Sound),
    normal(Level, 25, Reading, Faulty),
    Density is Density0 * (0.9 * Sound + 0.1 * Faulty).

normal(Mean, Variance, X, Density) :-
    Density is exp(-((X - Mean) ** 2) / (2 * Variance)) / sqrt(2 * pi * Variance).
