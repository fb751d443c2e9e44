:- module(dcsharp_weight,
          [ observed_node/4,
            check_measures/1
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../base/errors').
:- use_module('../language/family').
:- use_module('../model/program').
:- use_module('../model/rv_set').
:- use_module('../session/session').
:- use_module(deferred).
:- use_module(encoding).
:- use_module(instances).
:- use_module(network).
:- use_module(rows).
:- use_module(sampled).
:- use_module(solved).
:- use_module(vector).

/** <module> The node that weighs an observation */

%!  observed_node(+RV:ground, +Value:ground, +Scope:compound, -Node) is det.
%
%   Node is the slot of the node that weighs the observation; several(Slots) if
%   its weight is the product of theirs; impossible(Slot) if it is zero in every
%   sample; or `input` if no clause defines RV.

observed_node(RV, Value, Scope, Node) :-
    copied_node(RV, observed(Value), template_node, Scope, Slot, _),
    !,
    Node = Slot.
observed_node(RV, Value, Scope, Node) :-
    variable_instances(RV, Scope, Rule, Instances),
    (   Instances == [],
        \+ has_clause_for(RV)
    ->  Node = input
    ;   instances_node(RV, Value, Rule, Instances, Node)
    ).

% The weight of a listed value is looked up as it is compiled, so that value cannot vary.
template_node(observed(Value), RV, Rule, Instances, Slot, observed(Pattern)-weighed) :-
    (   memberchk(i(_, _, family(Dist)), Instances)
    ->  parametric(Dist, Type),
        forall(member(i(_, _, Form), Instances), ( Form = family(Each), parametric(Each, Type) )),
        number(Value),
        Pattern = '$observed'(_)
    ;   \+ has_sampled(Value),
        Pattern = Value
    ),
    instances_node(RV, Value, Rule, Instances, Slot),
    integer(Slot).

instances_node(RV, Value, Rule, Instances, Node) :-
    (   scalar_observations(RV, Value, Instances, Observations)
    ->  foldl(scalar_nodes(RV, standard), Observations, Nodes, [])
    ;   scalar_nodes(RV, Rule, Value-Instances, Nodes, [])
    ),
    (   Nodes = [Only]
    ->  Node = Only
    ;   memberchk(impossible(Slot), Nodes)
    ->  Node = impossible(Slot)
    ;   Node = several(Nodes)
    ).

% A table that became a mass had nothing sampled, and is no longer there to search.
scalar_nodes(RV, Rule, Value-Instances0, Nodes, Rest) :-
    with_masses(Instances0, Value, Weighed),
    ( has_sampled(Weighed) -> Sampled = true ; Sampled = false ),
    (   Sampled == true,
        solved_observation(RV, Value, Instances0, Solved, Slots)
    ->  with_masses(Solved, Value, Instances)
    ;   Instances = Weighed,
        Slots = []
    ),
    (   Slots \== [],
        Solved = [i([], _, mass(1.0))]
    ->  append(Slots, Rest, Nodes)
    ;   weight_node(RV, Value, Rule, Instances, Slot, Node),
        (   Slots == [],
            Instances0 = [_, _|_],
            ( memberchk(i(_, _, family(_)), Instances0) ; Sampled == true )
        ->  note_measure(RV, Slot, Instances0)
        ;   true
        ),
        append(Slots, [Node|Rest], Nodes)
    ).

weight_node(RV, Value, Rule, Instances, Slot, Node) :-
    model_booleans(Booleans),
    engine_instances(operand, Booleans, Instances, Encoded),
    (   rational(Value),
        memberchk(i(_, _, family(_)), Instances),
        ( integer(Value) -> abs(Value) >= 1 << 53 ; true ),
        catch(Constant is float(Value), error(evaluation_error(_), _), fail)
    ->  true
    ;   encode(Value, Constant)
    ),
    add_node(observed(Rule, Constant, Encoded), Slot),
    name_slot(Slot, RV),
    (   all_rule_out(Instances, Value, Booleans)
    ->  Node = impossible(Slot)
    ;   Node = Slot
    ).

with_masses([], _, []).
with_masses([i(Literals, Tag, Form0)|Instances0], Observed, [i(Literals, Tag, Form)|Instances]) :-
    (   Form0 = table(Entries),
        mass_of(Entries, Observed, 0.0, Mass)
    ->  Form = mass(Mass)
    ;   Form = Form0
    ),
    with_masses(Instances0, Observed, Instances).

mass_of([], _, Mass, Mass).
mass_of([Value-P|Entries], Observed, Before, Mass) :-
    number(P),
    \+ ( compound(Value), has_sampled(Value) ),
    (   ( atom(Value) -> Value == Observed ; constants_match(Value, Observed) )
    ->  After is Before + P
    ;   After = Before
    ),
    mass_of(Entries, Observed, After, Mass).

all_rule_out([], _, _).
all_rule_out([i(_, _, Form)|Instances], Value, Booleans) :-
    rules_out(Form, Value, Booleans),
    all_rule_out(Instances, Value, Booleans).

rules_out(mass(P), _, _) :-
    P =:= 0.
rules_out(bernoulli(P), Value, True-False) :-
    number(P),
    \+ ( P > 0, constants_match(Value, True) ),
    \+ ( P < 1, constants_match(Value, False) ).

% A copy of a continuous value has a density that no sample can hit, so it would lose to any other.
note_measure(RV, Slot, Instances) :-
    partition(has_density, Instances, Densities, Masses),
    (   Densities \== [],
        Masses \== []
    ->  remember(mixes_measures(Slot), true)
    ;   true
    ),
    (   member(i(_, Tag, table(Entries)), Masses),
        member(Value-_, Entries),
        values_source(Value, continuous),
        \+ value_type(Value, integer)
    ->  (   Densities == []
        ->  remember(hides_density(Slot), RV-Tag)
        ;   refuse_copy(RV, Tag)
        )
    ;   true
    ).

has_density(i(_, _, family(Dist))) :-
    parametric(Dist, float).

%!  check_measures(+Slots:list(integer)) is det.
%
%   A point mass outweighs such a copy. But where another of the observations
%   in Slots has a density just then, the two ways tie, and both must count.

check_measures(Slots) :-
    (   member(Slot, Slots),
        recall(hides_density(Slot), RV-Tag)
    ->  (   member(Other, Slots),
            recall(mixes_measures(Other), _)
        ->  refuse_copy(RV, Tag)
        ;   true
        )
    ;   true
    ).

refuse_copy(RV, Tag) :-
    session_module(Model),
    clause_origin(Model, Tag, _, Source),
    dcs_error(unsupported(observed_copy(RV)), [source(Source)]).
