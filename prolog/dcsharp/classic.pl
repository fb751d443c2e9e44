:- module(dcsharp_classic,
          [ op(1100, xfx, :=),
            op(690, xfx, ::),
            init/0,
            set_sample_size/1,
            set_seed/1,
            set_default/1,
            set_combining_rule/1,
            query/2,
            query/3,
            query/4,
            query_naive/3,
            query_timeout/6,
            query_timeout_naive/6,
            findall_dc/3,
            findall_forward/3,
            builtin/1,
            set_debug/1,
            set_time_out/1,
            set_residual_approach/1,
            display_transformed_rules/1
          ]).
:- reexport('../dcsharp').
:- use_module(library(error)).
:- use_module(library(option)).
:- use_module(library(prolog_code)).
:- use_module(classic/dialect, []).
:- use_module(classic/facts).
:- use_module(classic/settings).

/** <module> Programs written for the original DC#

Such a program runs once its use_module/1 line names this library, which also
exports all of library(dcsharp).

```
:- use_module(library(dcsharp/classic)).
:- initialization((init, set_sample_size(50000))).

0.3::rain.
delay ~ gaussian(20, 25) := rain ~= 1.
delay ~ gaussian(5, 4) := rain ~= 0.

?- query(rain ~= 1, [delay ~= 12], P).
```

Settings belong to the calling module.

This library raises the priority of `:=` from 800 to 1100 in the module that
imports it. If that is `user`, the same goes for every module that inherits
from `user` and is loaded later. A dict function, `M.f() := Value :- Body`,
is read as before, but `A := B, C` now means `A := (B, C)`. To confine the
operator, make the program a module.
*/

:- meta_predicate
    set_sample_size(:),
    set_seed(:),
    set_default(:),
    set_combining_rule(:),
    query(:, -),
    query(:, +, -),
    query(:, +, +, -),
    query_naive(:, +, -),
    query_timeout(:, +, -, +, +, -),
    query_timeout_naive(:, +, -, +, +, -),
    findall_dc(?, 0, -),
    findall_forward(?, 0, -).
:- module_transparent init/0.

%!  init is det.
%
%   Resets the sample size, the seed, the default and the combining rule.

init :-
    context_module(Module),
    reset_settings(Module).

%!  set_sample_size(:Count:positive_integer) is det.
%
%   Each later query draws Count samples.

set_sample_size(Module:Count) :-
    must_be(positive_integer, Count),
    set_sampling(Module, samples(Count)).

%!  set_seed(:Seed:integer) is det.
%
%   Makes the sequence of later answers repeatable.

set_seed(Module:Seed) :-
    must_be(integer, Seed),
    set_sampling(Module, seed(Seed)).

%!  set_default(:Code:between(0,2)) is det.
%
%   When no clause of a random variable fires, the query raises an error (0,
%   the initial setting), the value is 0 (1), or it is undefined (2).

set_default(Module:Code) :-
    set_numbered(Module, default, Code).

%!  set_combining_rule(:Code:between(0,2)) is det.
%
%   When several clauses fire, the first holds (0), they combine by noisy-or
%   or mean (1, the initial setting), or so with `noisy_average` for
%   Gaussians (2).

set_combining_rule(Module:Code) :-
    set_numbered(Module, combining_rule, Code).

%!  query(:Goal, -P:float) is det.
%!  query(:Goal, +Evidence:list, -P:float) is det.
%!  query(:Goal, +Evidence:list, +Interventions:list, -P:float) is det.
%
%   As dcs_query/4. Goal may also be a list of goals.

query(Goal, P) :-
    answer(Goal, [], P, []).

query(Goal, Evidence, P) :-
    answer(Goal, Evidence, P, []).

query(Goal, Evidence, Interventions, P) :-
    answer(Goal, Evidence, P, [do(Interventions)]).

%!  query_naive(:Goal, +Evidence:list, -P:float) is det.
%
%   As query/3, by plain likelihood weighting.

query_naive(Goal, Evidence, P) :-
    answer(Goal, Evidence, P, [method(lw)]).

%!  query_timeout(:Goal, +Evidence:list, -P:float, +MaxSamples:positive_integer, +Seconds:number, -Drawn:integer) is det.
%!  query_timeout_naive(:Goal, +Evidence:list, -P:float, +MaxSamples:positive_integer, +Seconds:number, -Drawn:integer) is det.
%
%   As query/3 and query_naive/3, from the Drawn samples that fit in Seconds.

query_timeout(Goal, Evidence, P, MaxSamples, Seconds, Drawn) :-
    timed_answer(cslw, Goal, Evidence, P, MaxSamples, Seconds, Drawn).

query_timeout_naive(Goal, Evidence, P, MaxSamples, Seconds, Drawn) :-
    timed_answer(lw, Goal, Evidence, P, MaxSamples, Seconds, Drawn).

timed_answer(Method, Goal, Evidence, P, MaxSamples, Seconds, Drawn) :-
    answer(Goal, Evidence, P, [method(Method), samples(MaxSamples), max_time(Seconds), stats(Stats)]),
    get_dict(samples, Stats, Drawn).

answer(Module:Written, Evidence, P, Given) :-
    (   is_list(Written),
        Written \== []
    ->  comma_list(Goal, Written)
    ;   Goal = Written
    ),
    ensure_settings(Module),
    notice_asserted_facts(Module),
    merge_options(Given, [method(cslw)], Chosen),
    next_query_options(Module, Chosen, Options),
    dcs_query(Module:Goal, Evidence, P, Options).

%!  findall_dc(?Template, :Goal, -List:list) is det.
%!  findall_forward(?Template, :Goal, -List:list) is det.
%
%   As findall/3, also over random variables in a body or a query.

findall_dc(Template, Goal, List) :-
    findall(Template, Goal, List).

findall_forward(Template, Goal, List) :-
    findall(Template, Goal, List).

:- multifile dcsharp_translate:synonym/3.

dcsharp_translate:synonym(findall_dc(T, Goal, List), dcsharp_classic, findall(T, Goal, List)).
dcsharp_translate:synonym(findall_forward(T, Goal, List), dcsharp_classic, findall(T, Goal, List)).

%!  builtin(@Goal) is det.
%!  set_debug(@Flag) is det.
%!  set_time_out(@Seconds) is det.
%!  set_residual_approach(@Approach) is det.
%!  display_transformed_rules(@Flag) is det.
%
%   Accepted, and without effect.

builtin(_).
set_debug(_).
set_time_out(_).
set_residual_approach(_).
display_transformed_rules(_).

% The exports have common names, which a program may well define for itself.
:- multifile user:message_hook/3.

user:message_hook(ignored_weak_import(_, dcsharp_classic:_), warning, _).
