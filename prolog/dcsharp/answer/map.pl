:- module(dcsharp_map,
          [ answer_map/5
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../base/errors').
:- use_module('../base/operators').
:- use_module('../ground/rv/vector').
:- use_module('../language/messages').
:- use_module('../session/options').
:- use_module(marginals).
:- use_module(query).
:- use_module(toplevel).

/** <module> The most probable joint values, for dcs_map/4 */

%!  answer_map(+Module:atom, +RVs:list, +Evidence:list, -Assignment:list, +Options:list) is det.

answer_map(Module, RVs, Evidence, Assignment, Options) :-
    query_settings(Options, [], Given),
    Settings = [stats(Stats)|Given],
    in_query(Module, Settings, best_values(RVs, Evidence, Settings, Found)),
    Assignment = Found,
    announce(world, Stats).

best_values(RVs, Evidence, Settings, Assignment) :-
    seek_modes(RVs),
    compile_marginals(RVs, Evidence, Layout, Query),
    (   memberchk(RV-opaque, Layout)
    ->  dcs_error(unsupported(mode_of_term(RV)))
    ;   true
    ),
    run_query(map, Query, Settings, _, Estimates),
    foldl(assigned, Layout, Nested, Estimates, _),
    append(Nested, Assignment).

assigned(RV-Shape, Assigned, Estimates, Rest) :-
    (   Shape = vector(Kinds)
    ->  same_length(Kinds, Own),
        Values = Value
    ;   Own = [_],
        Values = [Value]
    ),
    append(Own, Rest, Estimates),
    maplist(get_dict(best), Own, Constants),
    (   memberchk([], Constants)
    ->  Assigned = []
    ;   maplist(decoded_value, Constants, Values),
        Assigned = [RV ~= Value]
    ).

:- multifile dcsharp_messages:unsupported//1.

dcsharp_messages:unsupported(mode_of_term(RV)) -->
    ['The value of '], term(RV), [' is a term that holds continuous numbers, so it has no mode. ',
     'Ask for the RVs that it is made from.'].
