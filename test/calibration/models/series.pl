:- module(calibration_series, []).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(random)).
:- use_module(common).
:- set_prolog_flag(optimise, true).

/** <module> Series: truths by the forward recursion

A hidden level is on an even grid, where the trapezoid rule converges
geometrically, since all that it integrates is smooth. The readings are shifted
while a switch is on. A series is given by its stretches, each Length-Level.
*/

:- public model/6.

model(ordinary, tracking, Clauses, Evidence, Laws, Posterior) :-
    random_member(N, [5, 15, 40]),
    series(none, 0.9, 1, [N-0], Clauses, Evidence, Laws, Posterior).
model(vague_priors, vague_start, Clauses, Evidence, Laws, Posterior) :-
    vague(1, Start),
    series(none, 1, Start, [12-3], Clauses, Evidence, Laws, Posterior).
model(jumps, level_shift, Clauses, Evidence, Laws, Posterior) :-
    random_member(Jump, [3, 5, 7]),
    random_member(After, [2, 5, 10]),
    series(none, 1, 1, [15-0, After-Jump], Clauses, Evidence, Laws, Posterior).
model(outliers, spike, Clauses, Evidence, Laws, Posterior) :-
    random_member(Spike, [5, 8, 12]),
    random_member(After, [0, 2, 8]),
    series(none, 0.9, 1, [10-0, 1-Spike, After-0], Clauses, Evidence, Laws, Posterior).
% Early readings speak against the switch, and later ones for it.
model(switches, lasting_switch, Clauses, Evidence, Laws, Posterior) :-
    random_member(Early, [5, 15, 30]),
    Late is Early + random(8),
    series(lasting(2), 0.5, 1, [Early-0, Late-2], Clauses, Evidence, Laws, Posterior).
model(switches, rare_onset, Clauses, Evidence, Laws, Posterior) :-
    random_member(Onset-Late, [0.01-4, 1.0e-4-8, 1.0e-6-12, 1.0e-6-25]),
    series(markov(Onset, 1, 2), 0.5, 1, [12-0, Late-2], Clauses, Evidence, Laws, Posterior).
model(switches, regimes, Clauses, Evidence, Laws, Posterior) :-
    random_member(Onset-Stay, [0.1-0.8, 0.01-0.99, 0.001-0.999]),
    random_between(1, 6, Late),
    series(markov(Onset, Stay, 3), 0.5, 1, [6-0, 8-3, Late-0], Clauses, Evidence, Laws, Posterior).

series(Switch, Pull, Start, Stretches, Clauses, Evidence, [x(Next)-gaussian(Pull * X, Step)|Laws],
       ( forward(Ys, Grid, dynamics(Chain, Drift, Reading), First, Last), weighted(Last, Grid, On, X) )) :-
    unit(U),
    Step is U * U / 4,
    Initial is Start * U * U,
    noise([gaussian, student, student], M, U, Noise),
    findall(Y, ( member(Count-Level, Stretches), readings(Count, Level * U, 0.7 * U, Own), member(Y, Own) ), Ys),
    observations(y, Ys, Evidence),
    length(Ys, N),
    Next is N + 1,
    switch(Switch, N, T, Test, Chain, Size, On, Laws, Switching),
    Shift is Size * U,
    ( Switch == none -> Mean = (M = Z) ; Mean = ( Test -> M is Z + Shift ; M = Z ) ),
    Clauses = [ x(1) ~ gaussian(0, Initial),
                (x(T) ~ gaussian(Pull * Z, Step) <- T > 1, S is T - 1, x(S) ~= Z),
                (y(T) ~ Noise <- x(T) ~= Z, Mean)
              | Switching ],
    Reading = reading(M, Noise, Shift),
    Width is 0.3 * U,
    findall(Point, ( between(-30, 60, Index), Point is Index * Width ), Grid),
    findall(Row, ( member(To, Grid), findall(P, ( member(From, Grid), cell(gaussian(Pull * From, Step), Width, To, P) ), Row) ),
            Drift),
    maplist(cell(gaussian(0, Initial), Width), Grid, Levels),
    Chain = chain(P0, _, _),
    mixed(1 - P0, Levels, 0, Levels, Off),
    mixed(P0, Levels, 0, Levels, Ons),
    First = Off-Ons.

% A chain has the probabilities of starting on, of coming on, and of staying on.
switch(none, _, _, _, chain(0, 0, 0), 0, _, [], []).
switch(lasting(Size), _, _, on ~= true, chain(0.5, 0, 1), Size, On, [on-val(On)], [on ~ bernoulli(0.5)]).
switch(markov(Onset, Stay, Size), N, Time, on(Time) ~= true, chain(Onset, Onset, Stay), Size, On, [on(N)-val(On)],
       [ on(1) ~ bernoulli(Onset),
         (on(T) ~ bernoulli(P) <- T > 1, S is T - 1, ( on(S) ~= true -> P = Stay ; P = Onset )) ]).

cell(Dist, Width, X, P) :-
    log_density(Dist, X, Log),
    P is Width * exp(Log).

% A belief is Off-On, with a weight in each for each point of the grid.
forward([Y|Ys], Grid, Dynamics, Off0-On0, Last, Log0, Log) :-
    Dynamics = dynamics(chain(_, Onset, Stay), Drift, reading(M, Noise, Shift)),
    maplist(weighed(M-Noise, Y), Grid, Off0, Off1),
    maplist(weighed(M-Noise, Y - Shift), Grid, On0, On1),
    sum_list(Off1, OffSum),
    sum_list(On1, OnSum),
    Sum is OffSum + OnSum,
    (   Ys == []
    ->  Last-Log = (Off1-On1)-Log0
    ;   mixed((1 - Onset) / Sum, Off1, (1 - Stay) / Sum, On1, Off2),
        mixed(Onset / Sum, Off1, Stay / Sum, On1, On2),
        maplist(dot(Off2), Drift, Off),
        ( OnSum =:= 0 -> On = On2 ; maplist(dot(On2), Drift, On) ),
        Log1 is Log0 + log(Sum),
        forward(Ys, Grid, Dynamics, Off-On, Last, Log1, Log)
    ).

weighed(Reading, Y, X, Weight0, Weight) :-
    copy_term(Reading, X-Noise),
    cell(Noise, Weight0, Y, Weight).

mixed(A, Xs, B, Ys, Zs) :-
    maplist(mix(A, B), Xs, Ys, Zs).

mix(A, B, X, Y, Z) :-
    Z is A * X + B * Y.

dot(Xs, Ys, Sum) :-
    dot(Xs, Ys, 0.0, Sum).

dot([], [], Sum, Sum).
dot([X|Xs], [Y|Ys], Sum0, Sum) :-
    Sum1 is Sum0 + X * Y,
    dot(Xs, Ys, Sum1, Sum).

weighted(Off-On, Grid, Switch, X, Log0, Log) :-
    member(Switch-Weights, [false-Off, true-On]),
    pairs_keys_values(Pairs, Grid, Weights),
    member(X-Weight, Pairs),
    Weight > 0,
    Log is Log0 + log(Weight).
