:- module(calibration_finite, []).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(random)).
:- use_module(common).

/** <module> Models whose hidden RVs are finite, or counts: truths by enumeration */

:- public model/6.

model(ordinary, network, Clauses, Evidence, Laws, Posterior) :-
    network([0.1, 0.3, 0.5, 0.7, 0.9], Clauses, Evidence, Laws, Posterior).
model(rare_values, rare_network, Clauses, Evidence, Laws, Posterior) :-
    network([1.0e-6, 1.0e-4, 0.01, 0.3, 0.9, 0.999], Clauses, Evidence, Laws, Posterior).
model(ordinary, classes, [ class ~ Prior, (y(_) ~ Noise <- class ~= K, M is K * U) ], Evidence,
      [class-val(K)], ( choose(Prior, K), { M is K * U }, observe(Noise, Ys) )) :-
    unit(U),
    Prior = discrete([0.6:0, 0.3:1, 0.1:2]),
    noise([gaussian, student, laplace], M, U, Noise),
    random_between(1, 6, N),
    readings(N, 2 * U * random_float, U, Ys),
    observations(y, Ys, Evidence).
model(ordinary, population, [ size ~ poisson(Mean), (caught ~ binomial(N, P) <- size ~= N) ], [caught ~= Caught],
      [size-val(N)], ( { between(0, 1000, N) }, observe(poisson(Mean), [N]), observe(binomial(N, P), [Caught]) )) :-
    one_of([4, 30, 200], Mean),
    one_of([0.1, 0.5, 0.8], P),
    Caught is round(Mean * P * (0.6 + random_float)).
% The readings just about make up for the rarity of a cause that needs several faults at once.
model(switches, rare_cause,
      [ fault(_) ~ bernoulli(P),
        (down ~ val(D) <- ( forall(between(1, Faults, I), fault(I) ~= true) -> D = true ; D = false )),
        (y(_) ~ Noise <- ( down ~= true -> M = Shift ; M = 0 )) ],
      Evidence, [down-val(D)],
      ( choose(bernoulli(Rare), D), { D == true -> M = Shift ; M = 0 }, observe(Noise, Ys) )) :-
    unit(U),
    one_of([1.0e-3, 1.0e-6, 1.0e-9], Rare),
    random_between(1, 3, Faults),
    P is Rare ** (1 / Faults),
    Shift is 3 * U,
    noise([gaussian, student], M, U, Noise),
    N is round(-log(Rare) / 3.5),
    readings(N, Shift, U / 2, Ys),
    observations(y, Ys, Evidence).

% Each node has two earlier ones as parents, and the last three are observed.
network(Chances, Clauses, Evidence, Laws, nodes(Tables, Values)) :-
    findall(Table, ( between(1, 9, Node), table(Chances, Node, Table) ), Tables),
    findall((n(Node) ~ bernoulli(P) <- Body),
            ( member(Node-Rows, Tables), member(Tests-P, Rows), foldl(tested, Tests, true, Body) ),
            Clauses),
    findall(n(Node) ~= Value, ( between(7, 9, Node), random_member(Value, [true, false]) ), Evidence),
    findall(n(Node)-val(_), between(1, 6, Node), Laws),
    maplist(law_value, Laws, Hidden),
    append(Hidden, Evidence, Values).

table(Chances, Node, Node-Rows) :-
    Earlier is Node - 1,
    Count is min(2, Earlier),
    randset(Count, Earlier, Parents),
    findall(Tests-P, ( maplist(test, Parents, Tests), random_member(P, Chances) ), Rows).

test(Node, n(Node) ~= Value) :-
    member(Value, [true, false]).

tested(Test, true, Test) :- !.
tested(Test, Body, (Body, Test)).

law_value(RV-val(Value), RV ~= Value).

nodes([], _) -->
    [].
nodes([Node-Rows|Tables], Values) -->
    { member(Tests-P, Rows), subset(Tests, Values), memberchk(n(Node) ~= Value, Values) },
    choose(bernoulli(P), Value),
    nodes(Tables, Values).
