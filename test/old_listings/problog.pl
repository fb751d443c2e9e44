:- use_module(library(dcsharp)).
:- use_module(library('dcsharp/import/problog_runtime'), []).
:- use_module(library(lists), []).
:- dcs_combine(all_open/0, noisy_or).
:- dcs_default(all_open/0, val(false)).
:- dcs_combine(broken/1, noisy_or).
:- dcs_default(broken/1, val(false)).
:- dcs_combine(call_54f69e/2, noisy_or).
:- dcs_default(call_54f69e/2, val(false)).
:- dcs_combine(check/1, noisy_or).
:- dcs_default(check/1, val(false)).
:- dcs_combine(checked/0, noisy_or).
:- dcs_default(checked/0, val(false)).
:- dcs_combine(count/1, noisy_or).
:- dcs_default(count/1, val(false)).
:- dcs_combine(heavy/1, noisy_or).
:- dcs_default(heavy/1, val(false)).
:- dcs_combine(keeps_first_54f69e/4, noisy_or).
:- dcs_default(keeps_first_54f69e/4, val(false)).
:- dcs_combine(lucky/0, noisy_or).
:- dcs_default(lucky/0, val(false)).
:- dcs_combine(maplist_54f69e/2, noisy_or).
:- dcs_default(maplist_54f69e/2, val(false)).
:- dcs_combine(one/0, noisy_or).
:- dcs_default(one/0, val(false)).
:- dcs_combine(open/1, noisy_or).
:- dcs_default(open/1, val(false)).
:- dcs_combine(pick/1, noisy_or).
:- dcs_default(pick/1, val(false)).
:- dcs_combine(select_uniform_54f69e/4, noisy_or).
:- dcs_default(select_uniform_54f69e/4, val(false)).
:- dcs_combine(select_weighted_54f69e/5, noisy_or).
:- dcs_default(select_weighted_54f69e/5, val(false)).
:- dcs_combine(sky/1, noisy_or).
:- dcs_default(sky/1, val(false)).
:- dcs_combine(wet/0, noisy_or).
:- dcs_default(wet/0, val(false)).
:- dcs_combine(zipped/0, noisy_or).
:- dcs_default(zipped/0, val(false)).

choice_1_54f69e ~ discrete([0.2:1, 0.3:2, 0.5:3]).
open(A) ~ bernoulli(0.5) <-
    shop(A),
    near(a, A).
sky(rain) ~ val(true) <-
    choice_1_54f69e ~= 1.
sky(cloud) ~ val(true) <-
    choice_1_54f69e ~= 2.
sky(sun) ~ val(true) <-
    choice_1_54f69e ~= 3.
wet ~ bernoulli(0.9) <-
    sky(rain) ~= true.
wet ~ bernoulli(0.1).
count(A) ~ val(true) <-
    findall(B-[B], open_possible_54f69e(B), C),
    dcsharp_problog_runtime:some_solutions(C, D, E, F, 'town.problog':12),
    \+ (lists:member([B], E), \+open(B)~=true),
    \+ (lists:member([B], F), open(B)~=true),
    length(D, A).
one ~ val(true) <-
    count(1) ~= true.
all_open ~ val(true) <-
    maplist_54f69e(open, [a, b]) ~= true.
check(A) ~ val(true) <-
    dcsharp_problog_runtime:check_closure(A, 1, [open/1, shop/1], 'town.problog':15),
    call_54f69e(A, a) ~= true.
checked ~ val(true) <-
    check(shop) ~= true,
    open(a) ~= true.
pick(A) ~ val(true) <-
    select_uniform_54f69e(id, [x, y, z, w], A, _) ~= true.
heavy(A) ~ val(true) <-
    select_weighted_54f69e(id2, [1, 3], [u, v], A, _) ~= true.
zipped ~ val(true) <-
    pairs([_]),
    open(b) ~= true.
broken(A) ~ val(true) <-
    open(A) ~= true,
    A==z,
    dcsharp_problog_runtime:program_error([no], 'town.problog':21).
lucky ~ bernoulli(A) <-
    A is 1/4.
call_54f69e(open, A) ~ val(true) <-
    open(A) ~= true.
call_54f69e(shop, A) ~ val(true) <-
    shop(A).
maplist_54f69e(_, []) ~ val(true).
maplist_54f69e(A, [B|C]) ~ val(true) <-
    dcsharp_problog_runtime:check_closure(A, 1, [open/1, shop/1], 'town.problog':14),
    call_54f69e(A, B) ~= true,
    maplist_54f69e(A, C) ~= true.
select_uniform_54f69e(A, B, C, D) ~ val(true) <-
    length(B, E),
    E>0,
    make_list_54f69e(E, 1, F),
    select_weighted_54f69e(A, F, B, C, D) ~= true.
select_weighted_54f69e(A, [B|C], [D|E], D, E) ~ val(true) <-
    first_share_54f69e([B|C], F),
    keeps_first_54f69e(A, [B|C], [D|E], F) ~= true.
select_weighted_54f69e(A, [B|C], [D|E], F, [D|G]) ~ val(true) <-
    first_share_54f69e([B|C], H),
    \+keeps_first_54f69e(A, [B|C], [D|E], H)~=true,
    select_weighted_54f69e(A, C, E, F, G) ~= true.
keeps_first_54f69e(_, _, _, A) ~ bernoulli(A).
wet ~ val(false).

dcs_evidence(wet, true).

:- dynamic first_share_54f69e/2.
first_share_54f69e([A|B], C) :-
    lists:sum_list([A|B], D),
    D>0,
    C is A/D.

:- dynamic make_list_54f69e/3.
make_list_54f69e(A, B, C) :-
    findall(B, between(1, A, _), C).

:- dynamic near/2.
near(A, B) :-
    context_module(C),
    dcsharp_problog_runtime:tabled(C:near_rules_54f69e(A, B), near/2, 'town.problog':4).

:- dynamic near_rules_54f69e/2.
near_rules_54f69e(A, B) :-
    street(A, B).
near_rules_54f69e(A, B) :-
    near(A, C),
    street(C, B).

:- dynamic open_possible_54f69e/1.
open_possible_54f69e(A) :-
    context_module(B),
    dcsharp_problog_runtime:without_repeats(B:open_possible_54f69e_rules_54f69e(A)).

:- dynamic open_possible_54f69e_rules_54f69e/1.
open_possible_54f69e_rules_54f69e(A) :-
    shop(A),
    near(a, A).

:- dynamic pairs/1.
pairs(A) :-
    zip_54f69e([1], [2], A).

:- dynamic shop/1.
shop(a).
shop(b).
shop(A) :-
    street(c, A).

:- dynamic street/2.
street(a, b).
street(b, c).
street(c, a).

:- dynamic unzip_54f69e/3.
unzip_54f69e([], [], []).
unzip_54f69e([(A, B)|C], [A|D], [B|E]) :-
    unzip_54f69e(C, D, E).

:- dynamic zip_54f69e/3.
zip_54f69e(A, B, C) :-
    unzip_54f69e(C, A, B).
