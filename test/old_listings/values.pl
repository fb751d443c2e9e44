:- use_module(library(dcsharp)).

step ~ uniform([t(1), t(2), t(0.5, a)]).
next ~ val(t(A)) <-
    step ~= t(B),
    A is B+1.
kind ~ discrete([0.25:t(0.3), 0.75:t(a)]).
fixed ~ val(t(0.3)).
same ~ bernoulli(0.5) <-
    kind ~= A,
    fixed ~= A,
    t(_),
    A=t(_).
tick(t(A)) ~ bernoulli(0.1) <-
    t(A).

t(1).
t(2).
