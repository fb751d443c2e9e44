:- module(dcsharp_lint_coverage,
          [ may_lack_value/1
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module('../base/collections').
:- use_module('../language/goals').
:- use_module('../language/store').
:- use_module('../model/offers').
:- use_module('../model/predicates').
:- use_module('../model/program').
:- use_module(text).

/** <module> Whether the clauses of a Boolean RV plainly cover every case

Most models are settled here, once, so that their queries need not look at the
network. A body is split into its *conditions* on sampled values, each
is(Key, Value) or is_not(Key, Value), and the rest. Clauses with the same head
and rest must between them cover all the outcomes of their keys.
*/

% The case split is exponential at worst. Beyond this, the query's samples decide instead.
most_inferences(1_000_000).

%!  may_lack_value(@RV) is semidet.
%
%   RV is Boolean, may be undefined for all that its text shows, and the model
%   shows no sign of expecting that.

may_lack_value(RV) :-
    rv_name(RV, Indicator),
    cached_test(may_lack_value(Indicator), may_lack(Indicator)).

may_lack(Indicator) :-
    model_booleans(True-False),
    rv_predicate(Indicator, settings(_, undefined)),
    predicate_offer(Indicator, offer(Values, Open)),
    (   msort([True, False], Values)
    ->  subset(Open, [unknown])         % as of val(V)
    ;   Open == [unknown],
        subset(Values, [True, False]),
        \+ number(False)                % which could be a count
    ),
    most_inferences(Most),
    \+ ( call_with_inference_limit(covered(Indicator), Most, Outcome), Outcome \== inference_limit_exceeded ),
    \+ expects_undefined(Indicator).

expects_undefined(Indicator) :-
    (   written_clause(rv(Indicator), clause(Module, _, _, _, _))
    ->  model_setting(Module, default_others(undefined), _)
    ).
expects_undefined(Indicator) :-
    reads(Reader, rv(Indicator)),
    written_clause(Reader, clause(_, _, _, Body, _)),
    tests_absence(Body, RV),
    rv_name(RV, Indicator).

covered(Indicator) :-
    findall((Head-Rest)-Conditions,
            ( written_clause(rv(Indicator), clause(Module, Head, _, Body, _)),
              body_conjuncts(Body, Goals),
              split(Goals, Module, [], Conditions, Rest),
              numbervars(Head-Rest-Conditions, 0, _)
            ),
            Pairs),
    grouped_pairs(Pairs, Groups),
    forall(member(_-Rows, Groups), exhaustive(Rows)).

% Sampled holds the variables that depend on a sample.
split([], _, _, [], []).
split([Goal|Goals], Module, Sampled, Conditions, Rest) :-
    callable(Goal),
    (   value_goal(Goal, RV, Value),
        atomic(Value)
    ->  Conditions = [is(rv(RV), Value)|Others],
        split(Goals, Module, Sampled, Others, Rest)
    ;   reads_value(Goal, Module, Sampled, Value)
    ->  split(Goals, Module, [Value|Sampled], Conditions, Rest)
    ;   ( uses_model(Goal, Module) ; member(Value, Sampled), contains_var(Value, Goal) )
    ->  condition(Goal, Condition),
        Conditions = [Condition|Others],
        split(Goals, Module, Sampled, Others, Rest)
    ;   Rest = [Goal|Others],
        split(Goals, Module, Sampled, Conditions, Others)
    ).

reads_value(Goal, Module, Sampled, Value) :-
    (   value_goal(Goal, _, Value)
    ;   Goal = (Value is Expression),
        member(Operand, Sampled),
        contains_var(Operand, Expression)
    ;   functor(Goal, Name, 3),
        ( Name == findall ; memberchk(Name, [linear, logistic, sum, count]), own_construct(Goal, Module) ),
        arg(3, Goal, Value)
    ),
    !,
    var(Value),
    free_of_var(Value, Sampled).

condition(Goal, Condition) :-
    (   ( negation(Goal, Inner) ; opposite(Goal, Inner) )
    ->  test(Inner, Key, Value),
        Condition = is_not(Key, Value)
    ;   test(Goal, Key, Value),
        Condition = is(Key, Value)
    ).

opposite(A >= B, A < B).
opposite(A =< B, A > B).
opposite(A =\= B, A =:= B).
opposite(A \== B, A == B).
opposite(A \= B, A = B).

test(Goal, Key, Value) :-
    (   value_goal(Goal, RV, Value),
        atomic(Value)
    ->  Key = rv(RV)
    ;   Key = goal(Goal),
        Value = holds
    ).

% A value that no clause names stands for all such.
outcomes(goal(_), _, [holds, fails]).
outcomes(rv(RV), Rows, Values) :-
    (   rv_name(RV, Indicator),
        predicate_offer(Indicator, offer(Offered, []))
    ->  Values = Offered
    ;   findall(Value,
                ( member(Row, Rows), member(Condition, Row), Condition =.. [_, rv(RV), Value] ),
                Named),
        sort([other(value)|Named], Values)
    ).

exhaustive(Rows) :-
    (   memberchk([], Rows)
    ->  true
    ;   Rows = [[Condition|_]|_],
        arg(1, Condition, Key),
        outcomes(Key, Rows, Outcomes),
        forall(member(Outcome, Outcomes),
               ( convlist(assuming(Key, Outcome), Rows, Left), exhaustive(Left) ))
    ).

assuming(_, _, [], []).
assuming(Key, Outcome, [Condition|Row], Left) :-
    (   Condition = is(Key, Value)
    ->  Value == Outcome,
        Left = More
    ;   Condition = is_not(Key, Value)
    ->  Value \== Outcome,
        Left = More
    ;   Left = [Condition|More]
    ),
    assuming(Key, Outcome, Row, More).
