:- module(dcsharp_lint_undefined,
          [ misses_undefined/5,
            observed_undefined/2,
            may_lack_value/1
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(pairs)).
:- use_module(library(solution_sequences)).
:- use_module('../base/collections').
:- use_module('../base/operators').
:- use_module('../ground/body/scope').
:- use_module('../ground/emit/network').
:- use_module('../ground/evidence/given').
:- use_module('../ground/evidence/requisite').
:- use_module('../ground/rv/variable').
:- use_module('../language/goals').
:- use_module('../language/store').
:- use_module('../model/offers').
:- use_module('../model/predicates').
:- use_module('../model/program').
:- use_module('../model/rv_set').
:- use_module('../session/session').
:- use_module(probe).
:- use_module(text).

/** <module> Whether `RV ~= false` meets a world in which RV is undefined

may_lack_value/1 decides from the text whether it could. The others look for such a world.
*/

%!  misses_undefined(+RV, +Head, +Earlier:list, +Later:list, +Conditions:list) is semidet.
%
%   The body around the test holds in some world where RV is undefined, and no
%   other clause is there for that world. Head is rv(Term) or `query`.

misses_undefined(RV, Head, Earlier, Later, Conditions) :-
    \+ \+ not_surely_defined(RV),
    reverse(Earlier, Before),
    append([Before, [dcsharp_lint_undefined:not_surely_defined(RV), \+ RV ~= _], Later], Body),
    (   Head = rv(Term)
    ->  findall(Term, grounded_instance(Term), Terms),
        some_probes(Terms, Term, ( no_clause_fires(Term, sampled, None), append(Body, None, Probe) ), Probe, Probes)
    ;   Probes = [[]-Body]
    ),
    some_world(Probes, Conditions).

%!  observed_undefined(?RV, +Conditions:list) is semidet.
%
%   An instance of RV is observed to be false, and that also rules out a world
%   in which it is undefined.

observed_undefined(RV, Conditions) :-
    model_booleans(_-False),
    findall(RV, ( observed_rv(RV), observation(RV, Value, _), Value == False ), RVs),
    some_probes(RVs, RV, no_clause_fires(RV, all, Probe), Probe, Probes),
    some_world(Probes, Conditions).

:- public not_surely_defined/1.

not_surely_defined(RV) :-
    findall(RV, ( compiled_value(RV, Result), Result \= value(1, _) ), Found),
    member(RV, Found),
    (   compiled_value(RV, none)
    ->  is_rv(RV)
    ;   true
    ).

no_clause_fires(RV, Which, Goals) :-
    rv_name(RV, Indicator),
    findall(\+ Body,
            ( written_clause(rv(Indicator), clause(Module, RV, _, Body, _)),
              ( Which == all -> true ; uses_model(Body, Module) )
            ),
            Goals).

% The other observations of the same individuals are compiled only for a world that would be reported.
some_world(Probes, Conditions) :-
    \+ session_option(explain),         % which would list what the probes read
    convlist(possible(Conditions), Probes, Possible),
    pairs_values(Possible, Literals),
    holds_in_sample(Literals),
    findall(Literal,
            ( member(Term-Plain, Possible),
              findall(\+ Absent, ( observed_sibling(Term, Sibling), absence(Sibling, Absent) ), Present),
              possible([], Term-Present, _-Agrees),
              all_of([Plain, Agrees], Literal)
            ),
            Agreeing),
    ( Agreeing == Literals -> true ; holds_in_sample(Agreeing) ).

possible(Conditions, Term-Goals, Term-Literal) :-
    append(Goals, Conditions, Probe),
    probe_literal(Probe, Literal).

observed_sibling(Term, Sibling) :-
    Term =.. [Name|Arguments],
    length(Arguments, Most),
    model_booleans(_-False),
    limit(20,
          ( used_predicate(rv(Other/Arity)),
            Other \== Name,
            Arity =< min(Most, 3),
            length(Some, Arity),
            maplist(one_of(Arguments), Some),
            Sibling =.. [Other|Some],
            observed_rv(Sibling),
            \+ observation(Sibling, False, _)
          )).

one_of(List, Item) :-
    member(Item, List).

absence(RV, Absent) :-
    rv_name(RV, Indicator),
    rv_predicate(Indicator, settings(_, undefined)),
    no_clause_fires(RV, all, Goals),
    conjunction(Goals, Absent).

% ---- Whether the clauses of a Boolean RV cover every case, by their text
%
% This decides most models, once, so that their queries need not look at the
% network. A body is split into its *conditions* on sampled values, each
% is(Key, Value) or is_not(Key, Value), and the rest. Clauses with the same head
% and rest must between them cover all the outcomes of their keys.

% The case split is exponential at worst. Beyond this, the query's samples decide instead.
most_inferences(1_000_000).

%!  may_lack_value(@RV) is semidet.
%
%   RV is Boolean, may be undefined as far as its text shows, and the model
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
