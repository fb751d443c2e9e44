:- module(dcsharp_classic_settings,
          [ ensure_settings/1,
            reset_settings/1,
            set_numbered/3,
            set_sampling/2,
            next_query_options/3
          ]).
:- use_module(library(error)).
:- use_module(library(option)).
:- use_module('../language/store').

/** <module> The settings of a classic program, kept per module */

%   sampling(Module, Option): samples(Count), or the seed(Seed) of the next query

:- dynamic sampling/2.

numbered(default, 0, default_others(error)).
numbered(default, 1, default_others(val(0))).
numbered(default, 2, default_others(undefined)).
numbered(combining_rule, 0, combine_others(first)).
numbered(combining_rule, 1, combine_others(standard)).
numbered(combining_rule, 2, combine_others(gaussian_average)).

%!  ensure_settings(+Module:atom) is det.
%
%   Gives Module the classic settings that it has not chosen otherwise.

ensure_settings(Module) :-
    ensure_setting(Module, booleans(_, _), booleans(1, 0)),
    ensure_setting(Module, default_others(_), default_others(error)).

ensure_setting(Module, Kind, Initial) :-
    (   model_setting(Module, Kind, _)
    ->  true
    ;   set_model_setting(Module, Initial)
    ).

%!  reset_settings(+Module:atom) is det.
%
%   Module's settings are the initial ones.

reset_settings(Module) :-
    retractall(sampling(Module, _)),
    set_numbered(Module, default, 0),
    set_numbered(Module, combining_rule, 1),
    ensure_settings(Module).

%!  set_numbered(+Module:atom, +Kind:atom, +Code:between(0,2)) is det.
%
%   Chooses the `default` or the `combining_rule` by its classic number.

set_numbered(Module, Kind, Code) :-
    must_be(between(0, 2), Code),
    once(numbered(Kind, Code, Setting)),
    set_model_setting(Module, Setting).

%!  set_sampling(+Module:atom, +Option:compound) is det.
%
%   Option, samples(Count) or seed(Seed), holds from Module's next query on.

set_sampling(Module, Option) :-
    functor(Option, Name, 1),
    functor(Earlier, Name, 1),
    with_mutex(dcsharp_classic,
               ( retractall(sampling(Module, Earlier)),
                 assertz(sampling(Module, Option))
               )).

%!  next_query_options(+Module:atom, +Given:list, -Options:list) is det.
%
%   Options are the Given ones and Module's own. The seed moves on, since
%   classic programs repeat a query to see how its answer varies.

next_query_options(Module, Given, Options) :-
    with_mutex(dcsharp_classic,
               ( findall(Option, current_option(Module, Option), Own),
                 advance_seed(Module, Own)
               )),
    merge_options(Given, Own, Options).

current_option(Module, samples(Count)) :-
    sampling(Module, samples(Count)).
current_option(Module, seed(Seed)) :-
    sampling(Module, seed(Any)),
    Seed is Any mod (1 << 62).

% The constants are those of Knuth's MMIX generator.
advance_seed(Module, Options) :-
    (   option(seed(Seed), Options)
    ->  Next is Seed * 6364136223846793005 + 1442695040888963407,
        set_sampling(Module, seed(Next))
    ;   true
    ).

:- multifile dcsharp_temporary:forget_model/1.

dcsharp_temporary:forget_model(Model) :-
    retractall(sampling(Model, _)).
