:- module(dcsharp_worlds,
          [ distinct_examples/2,
            add_data/4,
            observation_at/5
          ]).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module('../answer/query').
:- use_module('../base/clauses').
:- use_module('../base/collections').
:- use_module('../base/operators').
:- use_module('../ground/body/scope').
:- use_module('../ground/emit/network').
:- use_module('../ground/evidence/given').
:- use_module('../ground/evidence/requisite').
:- use_module('../ground/evidence/stored').
:- use_module('../ground/query').
:- use_module('../ground/rv/variable').
:- use_module('../language/family').
:- use_module('../language/store').
:- use_module('../method/host', []).
:- use_module('../model/evidence').
:- use_module('../model/program').
:- use_module('../session/session').
:- use_module(dataset).

/** <module> Grounding the data that a model learns from

The stored evidence is the world 0. An example is example(Number, Count,
Evidence): the first of Count equal worlds, by its place among those given. It
may give inputs, and sees only the stored evidence on those.

Many examples share a *template*: their RVs are ground once, unobserved, and the
engine puts in the values of each. An example that does not fit one gets a
session of its own, which also reports its errors.
*/

% A template grounds every RV unobserved, which pays only if enough examples share it.
fewest_for_template(16).

%!  distinct_examples(+Given:list(list), -Examples:list(compound)) is det.

distinct_examples(Given, Examples) :-
    must_be(list, Given),
    foldl(numbered_example, Given, Pairs, 1, _),
    grouped_pairs(Pairs, Groups),
    maplist(counted_example, Groups, Counted),
    sort(1, @<, Counted, Examples).

numbered_example(Evidence, Key-Number, Number, Next) :-
    must_be(list, Evidence),
    ( ground(Evidence) -> sort(Evidence, Key) ; Key = Evidence ),
    Next is Number + 1.

counted_example(Evidence-[Number|Numbers], example(Number, Count, Evidence)) :-
    length([Number|Numbers], Count).

%!  add_data(+Dataset:compound, +Model:atom, +Examples:list(compound), +Settings:list) is det.

add_data(Dataset, Model, Examples, Settings) :-
    \+ \+ in_query(Model, Settings, add_stored(Dataset)),
    example_settings(Model, Settings, Own),
    fewest_for_template(Fewest),
    length(Examples, Count),
    (   Count >= Fewest,
        in_query(Model, Own, add_by_template(Dataset, Examples, Left))
    ->  true
    ;   Left = Examples
    ),
    % One example need not give every input, which would look like a slip in the model.
    forall(member(Example, Left), in_query(Model, [quiet|Own], add_example(Dataset, Count, Example))).

example_settings(Model, Settings, Own) :-
    (   evidence_module(Model, Definer)
    ->  findall(Head, ( model_clause(Head, Model, _, _, _), \+ \+ read_clause(Definer:dcs_evidence(Head, _), _) ),
                Heads),
        Own = [unobserve(Heads)|Settings]
    ;   Own = Settings
    ).

add_stored(Dataset) :-
    ground_stored(Roots),
    forall(dcsharp_answer_query:query_ground(true, []), true),
    maplist(arg(2), Roots, Slots),
    add_worlds(Dataset, [world(0, 1, Slots)]).

ground_stored(Roots) :-
    query_root([]),
    root_scope(variable_value, evidence, Scope),
    findall(rv(Indicator), ( rv_predicate(Indicator, _), Indicator \== '$parameter'/3 ), Predicates),
    ( has_stored_evidence(_) -> ground_evidence_below(Predicates, Scope) ; true ),
    evidence_roots(Roots).

evidence_roots(Roots) :-
    close_evidence,
    separate_roots(Roots).

add_example(Dataset, Total, example(Number, Count, Evidence)) :-
    Done is Number / Total,
    dcsharp_host:show_progress(grounding, min(1, Done)),
    advised(true, Evidence, ground_example(Evidence, Roots)),
    maplist(arg(2), Roots, Slots),
    add_worlds(Dataset, [world(Number, Count, Slots)]).

ground_example(Evidence, Roots) :-
    evidence_parts(Evidence, Observations, Conditions),
    maplist(record_given(listed), Observations),
    query_root([]),
    exclude(is_input, Observations, Weighted),
    ground_parts(parts(Weighted, Conditions), []),
    evidence_roots(Roots).

% A clause reads it, and none defines it.
is_input(RV ~= _) :-
    functor(RV, Name, Arity),
    \+ rv_predicate(Name/Arity, _),
    once(reads(_, rv(Name/Arity))).

% ---- Templates

% Unobserved, the RVs may meet an error or a limit that no example does.
add_by_template(Dataset, Examples, Left) :-
    root_scope(variable_value, evidence, Scope),
    catch(template_worlds(Examples, Scope, Worlds, Left), error(Formal, Context),
          ( Formal = resource_error(_), throw(error(Formal, Context)) )),
    \+ calls_prolog,
    add_worlds(Dataset, Worlds).

template_worlds([], _, [], []).
template_worlds([Example|Examples], Scope, Worlds, Left) :-
    Example = example(Number, Count, Evidence),
    (   ground(Evidence),
        cells(Evidence, [], Scope, Cells)
    ->  Worlds = [world(Number, Count, Cells)|More],
        template_worlds(Examples, Scope, More, Left)
    ;   Left = [Example|More],
        template_worlds(Examples, Scope, Worlds, More)
    ).

% The evidence is sorted, so two values of one RV are neighbours.
cells([], _, _, []).
cells([RV ~= Value|Evidence], Previous, Scope, [Cell|Cells]) :-
    RV \== Previous,
    (   recall(cell(RV, Value), Known)
    ->  Cell = Known
    ;   own_node(RV, Scope, Slot, Shape),
        cell_value(Shape, Value, Seen),
        Cell = Slot-Seen,
        ( Shape = masks(_) -> remember(cell(RV, Value), Cell) ; true )
    ),
    cells(Evidence, RV, Scope, Cells).

own_node(RV, Scope, Slot, Shape) :-
    variable_value(RV, Scope, Result),
    Result = value(_, '$sampled'(Slot, Shape)),
    slot_name(Slot, RV),
    takes_cell(Slot).

cell_value(masks(Values), Value, Place) :-
    (   atom(Value)
    ->  once(nth1(Place, Values, Value))
    ;   findall(Each, ( nth1(Each, Values, Own), constants_match(Own, Value) ), [Place])
    ).
cell_value(column(_, _), Value, Value) :-
    ( float(Value) ; integer(Value) ),
    abs(Value) < 1.0e15,
    !.

% ---- Naming the observation behind a refusal

%!  observation_at(+Culprit:pair, +Model:atom, +Examples:list(compound), +Settings:list,
%!                 -Observations:list) is det.
%
%   Culprit is World-Slot. Grounding the stored evidence again gives the same
%   slots. Of an example, Observations is the whole.

observation_at(0-Slot, Model, _, Settings, Observations) :-
    !,
    in_query(Model, Settings, ground_stored(Roots)),
    findall(Name, member(root(Name, Slot, _, _), Roots), Observations).
observation_at(Number-_, _, Examples, _, Evidence) :-
    memberchk(example(Number, _, Evidence), Examples).
