% Credit scoring: discrete and continuous variables over a relational database,
% joined by aggregates. Money is in thousands.
%
%     swipl -p library=prolog -g main -t halt examples/credit.pl

:- use_module(library(dcsharp)).

% What the bank knows for certain.
client(ann).
client(bob).

credit_line(ann, card,      4).         % client, line, typical balance
credit_line(ann, car,      15).
credit_line(ann, study,     8).
credit_line(bob, overdraft, 3).

% What it does not. The second parameter of gaussian is the variance.
reliable(C) ~ bernoulli(0.7)       <- client(C).
income(C)   ~ gaussian(50, 100)    <- client(C).
in_use(L)   ~ bernoulli(0.6)       <- credit_line(_, L, _).

% A line that is not in use has no balance and cannot be late: these are undefined.
:- dcs_meant(undefined, balance/1).
:- dcs_meant(undefined, late/1).
balance(L)  ~ gaussian(Typical, 1) <- credit_line(_, L, Typical), in_use(L) ~= true.
late(L)     ~ bernoulli(P)         <-
    credit_line(C, L, _),
    in_use(L) ~= true,
    ( reliable(C) ~= true -> P = 0.05 ; P = 0.5 ).

% Aggregates range over whatever holds in each world.
debt(C) ~ val(Debt) <-
    client(C),
    sum(B, (credit_line(C, L, _), balance(L) ~= B), Debt).

score(C) ~ gaussian(Mean, 900) <-
    income(C) ~= Income,
    debt(C) ~= Debt,
    count(L, (credit_line(C, L, _), late(L) ~= true), Late),
    linear([Income, Debt, Late], [2, -3, -50, 600], Mean).

% An ordinary rule may read random variables.
approved(C) :- score(C) ~= Score, Score >= 620.

main :-
    set_random(seed(1)),
    mean("Ann's expected debt", D, debt(ann) ~= D, []),
    chance("Ann is approved", approved(ann), []),
    chance("Bob is approved", approved(bob), []),
    chance("Ann is approved, if late on the car", approved(ann), [late(car) ~= true]),
    chance("Ann is reliable, if she scores 540", reliable(ann) ~= true, [score(ann) ~= 540]),
    mean("Ann's expected income, if she scores 540", I, income(ann) ~= I, [score(ann) ~= 540]).

chance(Label, Goal, Evidence) :-
    dcs_query(Goal, Evidence, P, [stats(Stats)]),
    show(Label, P, Stats).

mean(Label, Value, Goal, Evidence) :-
    dcs_expectation(Value, Goal, Evidence, Mean, [stats(Stats)]),
    show(Label, Mean, Stats).

show(Label, Answer, Stats) :-
    format("~w~t~4f~52| +/- ~4f~n", [Label, Answer, Stats.stderr]).
