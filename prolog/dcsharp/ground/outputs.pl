:- module(dcsharp_outputs,
          [ request_targets/2,
            value_target/3,
            targets_root/1,
            may_be_continuous/1
          ]).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../base/errors').
:- use_module('../session/session').
:- use_module('body/arithmetic').
:- use_module('body/path').
:- use_module('body/solutions').
:- use_module('emit/emit').
:- use_module('evidence/requisite').
:- use_module('helper/deferred').
:- use_module(query).

/** <module> What the engine is to find for each kind of answer

A target is as engine_split/5 takes it.
*/

%!  request_targets(+Request:compound, -Targets:list(compound)) is det.
%
%   Compiles the goal of Request. Events that cannot coincide get a target
%   each, so that they can fall into independent parts. Request is one of:
%
%     - probability(Goal)
%     - instances(Template, Goal)
%     - values(Term, Goal): as instances/2, with arithmetic in Term evaluated
%     - moments(Expression, Goal), quantiles(Expression, Goal)
%     - samples(Template, Goal)

request_targets(Request, Targets) :-
    outputs(Request, Kind, Outputs),
    (   Kind == events,
        Outputs \== [],
        \+ memberchk(_-n(_), Outputs)
    ->  transpose_pairs(Outputs, ByKey),
        group_pairs_by_key(ByKey, Groups),
        findall(events(Same),
                ( member(Key-Literals, Groups), findall(Each-Key, member(Each, Literals), Same) ),
                Targets)
    ;   Target =.. [Kind, Outputs],
        Targets = [Target]
    ).

%!  value_target(+Defined:integer, +Value, -Target:compound) is det.
%
%   For the marginal of one Value, which is there where Defined holds: its
%   events if they can be listed, a sketch if it is a continuous number, or
%   else a mean that only tells whether it is there.

value_target(Defined, Value, Target) :-
    (   values_source(Value, discrete)
    ->  (   mask_cases(Value, Cases)
        ->  findall(Literal-Constant,
                    (   member(Slot-Each, Cases),
                        all_of([Defined, Slot], Literal),
                        encode(Each, Constant)
                    ),
                    Outputs)
        ;   events(Value, [Defined-Value], Outputs)
        ),
        Target = events(Outputs)
    ;   value_type(Value, Type),
        memberchk(Type, [float, number])
    ->  column_operand(Value, Operand),
        Target = sketch([Defined-Operand])
    ;   Target = mean([Defined-0])
    ).

%!  targets_root(+Targets:list(compound)) is det.
%
%   Makes Targets the root of the query.

targets_root(Targets) :-
    findall(Literal,
            (   member(Target, Targets),
                arg(1, Target, Outputs),
                member(When-Operand, Outputs),
                ( Literal = When ; Operand = n(Literal) )
            ),
            Literals),
    query_root(Literals).

outputs(probability(Goal), events, [Literal-1]) :-
    goal_solutions(Goal, [], set, Solutions),
    any_case(Solutions, Literal).
outputs(instances(Template, Goal), events, Outputs) :-
    goal_solutions(Goal, Template, set, Solutions),
    events(Template, Solutions, Outputs).
outputs(values(Term, Goal), events, Outputs) :-
    goal_solutions(Goal, Term, set, Solutions0),
    maplist(evaluated_if_arithmetic, Solutions0, Solutions),
    events(Term, Solutions, Outputs).
outputs(moments(Expression, Goal), mean, [Output]) :-
    first_value(as_float, Expression, Goal, Output).
outputs(quantiles(Expression, Goal), sketch, [Output]) :-
    first_value(as_float, Expression, Goal, Output).
outputs(samples(Template, Goal), samples, [Output]) :-
    first_value(lasting_value, Template, Goal, Output).

evaluated_if_arithmetic(Literal-Term, Literal-Value) :-
    must_be(nonvar, Term),
    (   is_expression(Term)
    ->  expression_value(Term, strict, Value)
    ;   Value = Term
    ).

events(Template, Solutions, Outputs) :-
    findall(Literal-Operand,
            ( member(Holds-Instance, Solutions),
              instance_case(Template, Holds, Instance, Literal, Value),
              column_operand(Value, Operand)
            ),
            Outputs).

% Finite values are split, so that an instance is listed even if no sample has it.
instance_case(Template, Holds, Instance, Literal, Value) :-
    sampled_in(Instance, Sampled),
    (   member('$sampled'(_, column(Type, continuous)), Sampled),
        memberchk(Type, [float, number])
    ->  dcs_error(unsupported(continuous_values(Template)))
    ;   true
    ),
    start_path(bold, Start),
    require(Holds, Start, Path0),
    (   forall(member(Each, Sampled), mask_cases(Each, _)),
        tabulation_width(Width),
        may_split(Sampled, Width, Path0, _)
    ->  split_all(Sampled, Path0, Path),
        resolved(Instance-Sampled, Known-Values, Path, _),
        foldl(case_literals, Sampled, Values, Facts, []),
        \+ refuted(Holds, Facts)
    ;   Path = Path0,
        Known = Instance
    ),
    path_condition(Path, Literal),
    lasting_value(Known, Value),
    (   values_source(Known, continuous)
    ->  remember(may_be_continuous, Template)
    ;   true
    ).

%!  may_be_continuous(-Template) is semidet.
%
%   The events that are tallied for Template may turn out to be endless.

may_be_continuous(Template) :-
    recall(may_be_continuous, Template).

case_literals(Sampled, Value, Facts, Rest) :-
    mask_cases(Sampled, Cases),
    findall(Fact, ( member(Slot-Each, Cases), ( Each == Value -> Fact = Slot ; Fact is -Slot ) ),
            Facts, Rest).

first_value(Convert, Template, Goal, Literal-Operand) :-
    goal_solutions(Goal, Template, first, Solutions),
    pairs_keys_values(Solutions, Literals, Instances),
    maplist(Convert, Instances, Values),
    any_of(Literals, Literal),
    (   Values == []
    ->  Value = 0
    ;   Values = [Value]
    ->  true
    ;   pairs_keys_values(Cases, Literals, Values),
        selection(Cases, Value)
    ),
    column_operand(Value, Operand).

as_float(Expression, Value) :-
    (   nonvar(Expression),
        Expression = [_, _|_]
    ->  throw(error(type_error(number, list),
                    context(_, 'take one number of a vector with nth1/3, or use dcs_posterior')))
    ;   true
    ),
    expression_value(float(Expression), strict, Value),
    (   number(Value),
        \+ abs(Value) < inf
    ->  domain_error(finite_number, Value)
    ;   true
    ).

% A value that still means the same term after its block has ended.
lasting_value(Term, Value) :-
    copy_term_nat(Term, Plain),
    variant_key(Plain, Ground),
    (   (   is_sampled(Ground)
        ->  value_type(Ground, any)
        ;   has_sampled(Ground)
        )
    ->  deferred_term(Ground, lasting, Value)
    ;   Value = Ground
    ).
