:- module(dcsharp_variable,
          [ variable_value/3,
            is_unsampled/1
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../../language/family').
:- use_module('../../model/program').
:- use_module('../../session/session').
:- use_module('../body/scope').
:- use_module('../emit/emit').
:- use_module('../emit/encoding').
:- use_module('../evidence/given').
:- use_module('../helper/deferred').
:- use_module('../loop/cycle').
:- use_module('../open/frontier').
:- use_module('../rows/rows').
:- use_module(descent).
:- use_module(instances).
:- use_module(logit).
:- use_module(values, [known_value/2, record_value/2]).
:- use_module(vector).
:- reexport(values, [compiled_value/2]).

/** <module> From an RV's instances to its node

Parents are compiled before their children, so that observed and certain values
fold into the children's bodies.

| variable.pl     | The entry, and the node of an RV that is drawn |
| values.pl       | The RVs that have been compiled |
| descent.pl      | Keeps the stack short on a long chain of parents |
| instances.pl    | Runs an RV's clauses, and applies its combining rule and default |
| conditional.pl  | The same, faster, where the clauses are the rows of a conditional table |
| repeats.pl      | Counts an instance once, however often it is proved |
| distribution.pl | The distribution of one instance |
| chance.pl       | A probability that comes from one of several logits |
| vector.pl       | Lowers vectors to RVs of one number |
| logit.pl        | Draws a beta with a small shape by its logit |
*/

% An RV with more values is held as a column. Masks make tests fast, but each value costs a slot.
most_masks(128).

%!  variable_value(+RV:ground, +Scope:compound, -Result) is det.
%
%   Result is value(Defined, Value), where RV has Value if the literal Defined
%   holds; or `none` if it never has one.

variable_value(RV, Scope, Result) :-
    note_read(Scope, rv(RV)),
    (   known_value(RV, Known)
    ->  (   Known == open
        ->  met_again(rv(RV), Scope, own_instances)
        ;   Result = Known
        )
    ;   spend_on_term(RV),
        count_variable,
        (   given_value(RV, Given)
        ->  record_value(RV, Given),
            Result = Given
        ;   copied_node(RV, drawn, template_node, Scope, Slot, Always-Shape)
        ->  ( Always == true -> Defined = 1 ; Defined = Slot ),
            record_value(RV, value(Defined, '$sampled'(Slot, Shape))),
            Result = value(Defined, '$sampled'(Slot, Shape))
        ;   record_value(RV, open),
            descend(RV, Scope, compile_variable),
            known_value(RV, Result)
        )
    ).

% A discrete column gets no template, since the recipe of its possible values is not copied.
template_node(drawn, RV, Rule, Instances, Slot, drawn-(Always-Shape)) :-
    \+ fixed_value(Rule, Instances, _),
    \+ is_extreme_beta(Instances),
    instances_value(RV, Rule, Instances, value(Defined, '$sampled'(Slot, Shape))),
    ( Shape = masks(_) ; Shape = column(_, continuous) ),
    !,
    ( Defined == 1 -> Always = true ; Always = false ).

%!  is_unsampled(+RV:ground) is semidet.
%
%   RV varies, though it has no node.

is_unsampled(RV) :-
    recall(unsampled(RV), _).

compile_variable(RV, Scope) :-
    variable_instances(RV, Scope, Rule, Written),
    (   is_inner_session,
        session_option(sample(Seed, _, _))
    ->  Draw = ( written_value(RV, Rule, Written, Compiled), drawn_value(Seed, RV, Compiled, Result) ),
        % A draw costs time for each node of its network, so it gets a new one. A fault cannot, since
        % its error is in this session's memo.
        (   memberchk(i(_, _, fault(_, _)), Written)
        ->  call(Draw)
        ;   with_inner_session([], Draw)
        )
    ;   written_value(RV, Rule, Written, Result)
    ),
    record_value(RV, Result).

written_value(RV, Rule, Written, Result) :-
    scalar_instances(RV, Written, Instances),
    instances_value(RV, Rule, Instances, Result).

given_value(RV, Result) :-
    (   is_inner_session
    ->  spend_steps(16),                % a draw costs more than a node
        given_from_outside(RV, Result)
    ;   observation(RV, Value, _),
        Result = value(1, Value)
    ).

instances_value(RV, Rule, Instances, Result) :-
    (   Instances == []
    ->  Result = none
    ;   fixed_value(Rule, Instances, Value)
    ->  some_fires(Instances, Defined),
        Result = value(Defined, Value),
        note_fixed(RV, Defined, Value)
    ;   model_booleans(Booleans),
        instance_values(Instances, Booleans, Found, []),
        sort(Found, Values),
        variable_node(RV, Rule, Instances, Values, Booleans, Slot, Shape),
        (   memberchk(i([], _, _), Instances),
            \+ memberchk(i(_, _, fault(_, _)), Instances)
        ->  Defined = 1
        ;   Defined = Slot
        ),
        Result = value(Defined, '$sampled'(Slot, Shape))
    ).

note_fixed(RV, Defined, Value) :-
    (   Defined == 1,
        \+ has_sampled(Value)
    ->  true
    ;   remember(unsampled(RV), true)
    ).

% The value is the same whichever instances fire, so the RV needs no node.
fixed_value(Rule, Instances, Value) :-
    Instances = [i(_, _, Form)|_],
    (   only_value(Form, Value),
        \+ is_sampled(Value),
        \+ ( member(i(_, _, Other), Instances), \+ only_value(Other, Value) )
    ->  true
    ;   Rule \== mean,
        memberchk(i([], _, bernoulli(1.0)), Instances),
        forall(member(i(_, _, Other), Instances), ( Other = bernoulli(P), number(P) )),
        model_booleans(Value-_)
    ).

only_value(table([Value-P]), Value) :-
    number(P).
only_value(bernoulli(P), Value) :-
    number(P),
    ( P =:= 0 ; P =:= 1 ),
    model_booleans(True-False),
    ( P =:= 1 -> Value = True ; Value = False ).

% Lists constant(Value), sampled(Value), range(Low, High), count(Dist) and the kinds that have no list.
instance_values([], _) --> [].
instance_values([i(_, _, Form)|Instances], Booleans) -->
    form_values(Form, Booleans),
    instance_values(Instances, Booleans).

form_values(bernoulli(_), True-False) --> [constant(True), constant(False)].
form_values(table(Entries), _) --> entry_values(Entries).
form_values(family(Dist), _) -->
    (   { family_counts(Dist, Low, High) }
    ->  [range(Low, High)]
    ;   { parametric(Dist, integer) }
    ->  [count(Dist)]
    ;   [float]
    ).
form_values(fault(_, Values), _) -->
    (   { is_list(Values) }
    ->  foldl(constant_value, Values)
    ;   [unknown]
    ).

entry_values([]) --> [].
entry_values([Value-_|Entries]) -->
    (   { compound(Value), has_sampled(Value) }
    ->  { simple_value(Value, Simple) },
        [sampled(Simple)]
    ;   [constant(Value)]
    ),
    entry_values(Entries).

constant_value(Value) --> [constant(Value)].

variable_node(RV, Rule, Instances, Found, Booleans, Slot, Shape) :-
    (   all_constants(Found, Values),
        length(Values, Count),
        most_masks(Most),
        Count =< Most
    ->  engine_instances(Values, Booleans, Instances, Encoded),
        named_node(RV, variable(Rule, Count, Encoded), Slot),
        Shape = masks(Values)
    ;   engine_instances(operand, Booleans, Instances, Encoded),
        named_node(RV, variable(Rule, 0, Encoded), Slot),
        column_shape(Found, Slot, Shape)
    ).

all_constants([], []).
all_constants([constant(Value)|Found], [Value|Values]) :-
    all_constants(Found, Values).

column_shape(Found, Slot, column(Type, Source)) :-
    maplist(example_value, Found, Examples),
    values_type(Examples, Type),
    values_source(Examples, Source),
    (   Found = [range(Low, High)]
    ->  note_recipe(Slot, range(Low, High))
    ;   Source == discrete,
        forall(member(Each, Found), ( Each = constant(_) ; Each = sampled(_) ))
    ->  note_recipe(Slot, union(Examples))
    ;   Source == discrete
    ->  findall(Dist, member(count(Dist), Found), Dists),
        note_recipe(Slot, counts(Dists, Examples))
    ;   true
    ).

example_value(constant(Value), Value).
example_value(sampled(Value), Value).
example_value(range(_, _), 0).
example_value(count(_), 0).
example_value(float, '$sampled'(0, column(float, continuous))).
example_value(unknown, '$sampled'(0, column(any, discrete))).
