:- module(dcsharp_marginals,
          [ compile_marginals/4,
            decoded_value/2
          ]).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module('../base/errors').
:- use_module('../base/operators').
:- use_module('../ground/body/body').
:- use_module('../ground/body/path').
:- use_module('../ground/body/scope').
:- use_module('../ground/body/solutions').
:- use_module('../ground/emit/network').
:- use_module('../ground/emit/sampled').
:- use_module('../ground/evidence/given').
:- use_module('../ground/open/existing').
:- use_module('../ground/outputs').
:- use_module('../ground/rv/instances').
:- use_module('../ground/rv/variable').
:- use_module('../ground/rv/vector').
:- use_module('../model/evidence').
:- use_module('../model/rv_set').
:- use_module(query).

/** <module> From a list of RVs to one target for each

For dcs_posterior/4 and dcs_map/4.
*/

%!  compile_marginals(+Patterns:list, +Evidence:list, -Layout:list(pair), -Query:dict) is det.
%
%   Layout has RV-Shape in standard order, and the targets of Query follow it.
%   Shape is the kind of the RV's target, `opaque` if that only tells whether
%   it has a value, or vector(Kinds) for a list of continuous numbers.

compile_marginals(Patterns, Evidence, Layout, Query) :-
    must_be(list, Patterns),
    must_be(acyclic, Patterns),
    findall(RV ~= _, ( member(RV, Patterns), nonvar(RV) ), Goal),
    compile_query(Goal, marginal_targets(Patterns, Evidence, Layout), Evidence, Query).

marginal_targets(Patterns, Evidence, Layout, Targets) :-
    root_scope(variable_value, query, Scope),
    findall(RV, ( member(Pattern, Patterns), named_rv(Scope, Evidence, Pattern, RV) ), Named),
    sort(Named, RVs),
    foldl(rv_targets(Scope), RVs, Layout, Targets, Hidden),
    mode_coordinates(Coordinates),
    maplist(value_target(1), Coordinates, Hidden).

named_rv(Scope, Evidence, Pattern, RV) :-
    (   ground(Pattern)
    ->  RV = Pattern,
        ( variable_value(RV, Scope, value(_, _)) -> true ; is_rv(RV) -> true ; unknown_rv(RV) )
    ;   rv_instances(Pattern, Instances),
        (   Instances == [],
            nonvar(Pattern),
            \+ has_stored_evidence(Pattern)
        ->  unknown_rv(Pattern)
        ;   member(Instance, Instances),
            (   ground(Instance)
            ->  RV = Instance,
                \+ observation(RV, _, _),
                ( variable_value(RV, Scope, value(_, _)) -> true ; is_rv(RV) )
            ;   reached_instance(Scope, Evidence, Instance, RV)
            )
        )
    ).

% If a pattern has infinitely many instances, as in a series, it names the ancestors of the observations.
reached_instance(Scope, Evidence, Pattern, RV) :-
    findall(Observed, observed_rv(Evidence, Observed), All),
    forall(member(Observed, All), variable_instances(Observed, Scope, _, _)),
    findall(Pattern, ( compiled_value(Pattern, value(_, _)), \+ observation(Pattern, _, _) ), Found),
    (   Found == [],
        \+ memberchk(Pattern, All)
    ->  existing_instance(Scope, Pattern),
        RV = Pattern
    ;   member(RV, Found)
    ).

% If the number of objects is sampled, it names those that are likely to exist.
existing_instance(Scope, RV) :-
    start_path(bold, Path),
    existing_instances(RV, collect, Scope, Cases, Path, _),
    term_variables(RV, Variables),
    findall(Row, ( member(_-Row, Cases), \+ has_sampled(Row) ), Rows),
    ( Rows == [], Cases \== [] -> dcs_error(not_ground(RV)) ; member(Variables, Rows) ),
    \+ observation(RV, _, _).

observed_rv(Evidence, RV) :-
    (   member(RV ~= _, Evidence)
    ;   stored_candidate(RV, sure)
    ),
    ground(RV),
    observation(RV, _, _).

rv_targets(Scope, RV, RV-Shape, Targets, Rest) :-
    (   variable_value(RV, Scope, value(Defined, Value))
    ->  true
    ;   Defined = -1,
        Value = none
    ),
    (   is_list(Value),
        values_source(Value, continuous),
        values_type(Value, Type),
        memberchk(Type, [float, number])
    ->  maplist(value_target(Defined), Value, Own),
        maplist(target_shape, Own, Kinds),
        Shape = vector(Kinds)
    ;   value_target(Defined, Value, Target),
        Own = [Target],
        target_shape(Target, Shape)
    ),
    append(Own, Rest, Targets).

target_shape(events(_), events).
target_shape(sketch(_), sketch).
target_shape(mean(_), opaque).

%!  decoded_value(+Constant, -Term) is det.
%
%   Term is the value of an output, as the user knows it.

decoded_value(Constant, Term) :-
    decode(Constant, Ground),
    key_variant(Ground, Term).
