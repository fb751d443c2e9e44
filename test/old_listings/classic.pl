:- use_module(library(dcsharp)).
:- use_module(library('dcsharp/classic'), [findall_forward/3]).
:- use_module(library('dcsharp/classic/facts'), []).
:- dcs_booleans(1, 0).
:- prolog_load_context(module, A), dcsharp_store:set_model_setting(A, default_others(val(0))).
:- prolog_load_context(module, A), dcsharp_store:set_model_setting(A, combine_others(gaussian_average)).

on(A) ~ bernoulli(0.5) <-
    part(A),
    \+do(on(A)~=_).
on(A) ~ val(B) <-
    do(on(A)~=B),
    forall(do(on(A)~=C), dcsharp_classic_facts:check_same_value(on(A), B, C)).
power ~ bernoulli(0.4) <-
    \+do(power~=_).
lit ~ bernoulli(0.8) <-
    power ~= 1,
    on(b) ~= 1,
    \+do(lit~=_).
hum ~ bernoulli(0.1) <-
    power ~= 0,
    \+do(hum~=_).
hum ~ bernoulli(0.9) <-
    power ~= 1,
    \+do(hum~=_).
lamps ~ val(A) <-
    findall_forward(B, on(B)~=1, C),
    length(C, A),
    \+do(lamps~=_).
volts ~ gaussian(0, 1) <-
    \+do(volts~=_).
volts ~ gaussian(40, 1) <-
    \+do(volts~=_).
mode ~ discrete([0.3:eco, 0.7:full]) <-
    \+do(mode~=_).

dcs_evidence(A, B) :-
    evd(A~=B).

:- dynamic do/1.
do(on(a)~=1).

:- dynamic evd/1.
evd(hum~=1).

part(a).
part(b).
