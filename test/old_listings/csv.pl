:- use_module(library(dcsharp)).

strict ~ bernoulli(0.5).
age(A) ~ gaussian(40, 100) <-
    client(A).
late(A) ~ bernoulli(0.6) <-
    client(A),
    strict ~= true.
late(A) ~ bernoulli(0.2) <-
    client(A),
    strict ~= false.

:- dynamic client/1.
client(ann).
client(bob).
client('007').

dcs_evidence(age(ann), 30).
dcs_evidence(age('007'), 41.5).
dcs_evidence(late(ann), true).
dcs_evidence(late(bob), true).
