:- module(dcsharp_weight,
          [ observed_node/4,
            instances_node/5,
            check_measures/1
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../../base/errors').
:- use_module('../../base/numerics').
:- use_module('../../language/family').
:- use_module('../../model/program').
:- use_module('../../model/rv_set').
:- use_module('../../session/session').
:- use_module('../body/arithmetic').
:- use_module('../body/bounds').
:- use_module('../body/path').
:- use_module('../emit/emit').
:- use_module('../emit/encoding').
:- use_module('../helper/deferred').
:- use_module('../linear/solved').
:- use_module('../rows/rows').
:- use_module('../rv/instances').
:- use_module('../rv/vector').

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

% The mass of a value in a table is looked up now, so such a template serves only that value.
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

%!  instances_node(+RV:ground, +Value:ground, +Rule:atom, +Instances:list, -Node) is det.
%
%   As observed_node/4, for these instances.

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

% Constant tables become masses first, so that the search for sampled values need not read them.
scalar_nodes(RV, Rule, Value-Written, Nodes, Rest) :-
    (   memberchk(i(_, _, table([_])), Written)
    ->  foldl(computed_instances(Value), Written, Instances0, [])
    ;   Instances0 = Written
    ),
    with_masses(Instances0, Value, Weighed),
    ( has_sampled(Weighed) -> Sampled = true ; Sampled = false ),
    (   Sampled == true,
        solved_observation(RV, Value, Instances0, Solved, Slots)
    ->  with_masses(Solved, Value, Instances),
        ( memberchk(i(_, _, family(_)), Solved) -> Measured = Instances ; Measured = Instances0 )
    ;   Instances = Weighed,
        Measured = Instances0,
        Slots = []
    ),
    (   Slots \== [],
        Solved = [i([], _, mass(1.0))]
    ->  append(Slots, Rest, Nodes)
    ;   weight_node(RV, Value, Rule, Instances, Slot, Node),
        (   Slots == [],
            Instances0 = [_, _|_],
            ( memberchk(i(_, _, family(_)), Instances0) ; Sampled == true )
        ->  note_measure(RV, Slot, Measured)
        ;   true
        ),
        append(Slots, [Node|Rest], Nodes)
    ).

% A `val` of a rounded value equals the observed Value where the unrounded one lies within bounds. A
% `val` of a discrete number equals it where the two differ only by rounding.
computed_instances(Value, Instance, Instances, Rest) :-
    (   Instance = i(Literals, Tag, table([Own-1.0])),
        (   \+ number(Value)
        ->  is_sampled(Own),
            is_expression(Own),
            Literal = -1
        ;   bounds_literal(=:=, Own, Value, Literal)
        ->  true
        ;   near_literal(Own, Value, Literal)
        )
    ->  forms_where([Literal-table([Value-1.0])], Literals, Tag, Found),
        append(Found, Rest, Instances)
    ;   Instances = [Instance|Rest]
    ).

near_literal(Own, Number, Literal) :-
    \+ value_type(Own, integer),
    value_domain(Own, Domain),
    include(nearly_equal(Number), Domain, Near),
    \+ maplist(=:=(Number), Near),
    (   is_sampled(Own)
    ->  maplist(equals_literal(Own), Near, Literals),
        any_of(Literals, Literal)
    ;   Literal = 1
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
    named_node(RV, observed(Rule, Constant, Encoded), Slot),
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

% A `val` of a continuous value that was not solved for has a density, but no sample hits the observed
% number. Beside another density it would wrongly get no weight, so that is refused.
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
%   Such a `val` beside a point mass is harmless, since a mass outweighs any
%   density. But if another of the observations in Slots mixes masses and
%   densities, the two cases may have equally many densities, and both count.

check_measures(Slots) :-
    (   member(Slot, Slots),
        recall(hides_density(Slot), RV-Tag)
    ->  forall(( member(Other, Slots), recall(mixes_measures(Other), _) ), refuse_copy(RV, Tag))
    ;   true
    ).

refuse_copy(RV, Tag) :-
    session_module(Model),
    clause_origin(Model, Tag, _, Source),
    dcs_error(unsupported(observed_copy(RV)), [source(Source)]).
