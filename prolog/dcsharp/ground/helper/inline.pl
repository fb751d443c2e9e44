:- module(dcsharp_inline,
          [ inlined//5,
            keeping_gradients/1
          ]).
:- use_module(library(lists)).
:- use_module(library(solution_sequences)).
:- use_module(library(terms)).
:- use_module('../../base/clauses').
:- use_module('../../model/predicates').
:- use_module('../../model/translate').
:- use_module('../../session/session').
:- use_module('../body/derived').
:- use_module('../body/path').
:- use_module('../body/scope').
:- use_module('../emit/emit').
:- use_module(deferred).
:- use_module(list_goals).

/** <module> Inlining a helper into the network

A call from each sample is slow, and has no gradient. So a helper on sampled
values is partially evaluated, like a body. Its text may not show whether that
will work, since it may cut, read facts or count down. So it is done on trial.
The trial is given up, and the whole helper left to the samples, if any part of
it would be left to them, if it throws, or if it does not end soon.
*/

:- meta_predicate
    inlined(+, +, 4, +, -, ?, ?),
    keeping_gradients(0).
:- public inside//4.

% A trial may take one in so many of the steps that are left, and some more for each sampled value
% in its goal. More inlines longer recursions, and wastes more on one that does not end.
trial_share(20).
steps_for_each_value(200).

% Plain Prolog inside a trial spends no steps, so its inferences are bounded too.
inferences_for_each_step(10).

% A helper is not tried again where it has failed so often, which spares a trial for each row.
most_failures(3).

%!  inlined(+Class:atom, +Goal:compound, :Solve, +Scope:compound, -Run:callable)// is semidet.
%
%   The nonterminal Run compiles the module-qualified Goal. Solve is as solve//2.
%   Fails too if Goal has few enough cases to be tabulated, unless it calls a
%   closure, where each call has fewer still.

inlined(Class, Module:Goal, Solve, Scope, Run) -->
    (   { Module:Goal = system:once(Condition) }    % of a conditional, which takes the first anyway
    ->  inlined(Class, Condition, Solve, Scope, Run)
    ;   { Class == library,
          list_solutions(Module:Goal, Goals)
        }
    ->  { Run = call(Solve, Goals, Scope) }
    ;   { sampled_in(Goal, Values),
          tabulation_width(Width)
        },
        ( { closure_of(Goal, _) } -> [] ; \+ may_split(Values, Width) ),
        { goal_body(Class, Module:Goal, Body),
          Inside = dcsharp_inline:inside(Goal, Body, Solve, Scope),
          (   callers([_|_])
          ->  Run = Inside
          ;   term_attvars(Goal, []),
              term_variables(Goal, Variables),
              call_site(Goal, Scope, Site),
              recorded_trial(Site, trial(Inside, Values, Variables, Solutions)),
              Run = one_of(Solutions, Variables)
          )
        }
    ).

call_site(Goal, Scope, site(Reader, Name/Arity, Closure)) :-
    scope_reader(Scope, Reader),
    functor(Goal, Name, Arity),
    ( closure_of(Goal, Called) -> functor(Called, Closure, _) ; Closure = none ).

% ---- Trials

%!  keeping_gradients(:Goal) is semidet.
%
%   Goal makes a template, where a helper cannot see the data of a row. It fails
%   rather than call in each sample a helper that other rows have inlined.

keeping_gradients(Goal) :-
    catch(with_global(dcs_template, true, Goal), dcs_needs_call, fail).

recorded_trial(Site, Trial) :-
    ( nb_current(dcs_template, true) -> Where = template ; Where = row ),
    (   counter(failed_trials(Site, Where), Failures),
        \+ most_failures(Failures),
        ( call(Trial) -> true ; next_number(failed_trials(Site, Where), _), fail )
    ->  remember(inlined(Site), true)
    ;   Where == template,
        recall(inlined(Site), _),
        throw(dcs_needs_call)
    ).

trial(Run, Values, Variables, Solutions) :-
    trial_steps(Values, Steps),
    inferences_for_each_step(Ratio),
    Inferences is Ratio * Steps,
    tabulation_width(Width),
    Enough is Width + 1,
    Search = findall(Solution, limit(Enough, solution(Run, Variables, Solution)), Solutions),
    Bounded = within_steps(Steps, call_with_inference_limit(without_calls(Search), Inferences, Outcome)),
    % It may be that no sample comes the way of an exception.
    catch(Bounded, Ball, ( \+ is_own_exception(Ball, Bounded), throw(Ball) )),
    Outcome \== inference_limit_exceeded,
    \+ length(Solutions, Enough).

is_own_exception(Ball, Goal) :-
    Ball \= error(resource_error(memory), _),
    ( Ball = error(_, _) ; Ball == dcs_be_cautious ; throws_again(Goal, Ball) ),
    !.

% The second half of a query's steps is kept for the rest of the model.
trial_steps(Values, Steps) :-
    steps_spent(Spent),
    session_limit(max_steps, Most),
    trial_share(Parts),
    ( Spent < Most // 2 -> Share is (Most - Spent) // Parts ; Share = 0 ),
    length(Values, Count),
    steps_for_each_value(Each),
    Steps is Share + Count * Each.

% The path starts wide, so that conditionals join at once.
solution(Run, Variables, Literal-Bindings) :-
    start_path(bold, Start),
    branching_width(Width),
    widen(Width, Start, Wide),
    call(Run, Wide, End),
    resolved(Variables, Bindings, End, _),
    path_condition(End, Literal).

inside(Goal, Body, Solve, Scope) -->
    { copy_term(Goal, Call),
      callers(Callers),
      (   repeats_a_caller(Call, Callers)
      ->  throw(dcs_be_cautious)
      ;   b_setval(dcs_callers, [Call|Callers])
      ),
      spend_steps(20)
    },
    call(Solve, Body, Scope),
    { b_setval(dcs_callers, Callers) }.

callers(Callers) :-
    ( nb_current(dcs_callers, Known) -> Callers = Known ; Callers = [] ).

% A recursion in which only sampled values change would not end. Sizes are quick to compare.
repeats_a_caller(Call, Callers) :-
    functor(Call, Name, Arity),
    functor(Last, Name, Arity),
    memberchk(Last, Callers),
    term_size(Call, Size),
    term_size(Last, Size),
    generalise(Call, General, _),
    generalise(Last, Earlier, _),
    General =@= Earlier.

% ---- What a goal means

goal_body(rules, Module:Goal, Body) :-
    functor(Goal, Name, Arity),
    memoised(helper_clauses(Module, Name, Arity), helper_clauses(Module, Name/Arity), Clauses),
    clause_goals(Clauses, Goal, Body).
goal_body(library, Module:Goal, Body) :-
    compound(Goal),
    (   type_test(Goal, Holds)
    ->  ( Holds == true -> Body = [] ; Body = [alternatives([])] )
    ;   closure_of(Goal, Closure),
        \+ is_sampled(Closure),
        predicate_property(Module:Goal, implementation_module(Definer)),
        memberchk(Definer, [apply, system]),
        translate_closure_call(Goal, Module, Body),
        forall(member(iterate(Lists, _, _, _, _), Body), ( member(List, Lists), is_list(List) )),
        \+ reads_model(Body)            % which the graph of predicates would not show
    ).

closure_of(Goal, Closure) :-
    compound(Goal),
    compound_name_arguments(Goal, Name, [Closure|_]),
    memberchk(Name, [call, maplist, foldl]),
    callable(Closure).

% Head-Goals for each clause. Fails if they are many, or do not show what the predicate means.
helper_clauses(Module, Name/Arity, Clauses) :-
    functor(Head, Name, Arity),
    predicate_class(Module:Head, Definer, rules),
    \+ ( member(Property, [tabled, ssu, transparent]), predicate_property(Definer:Head, Property) ),
    predicate_property(Definer:Head, number_of_clauses(Count)),
    branching_width(Most),
    Count =< Most,
    findall(Head-Goals, ( read_clause(Definer:Head, Body), translate(Body, Definer, Head, Goals) ), Clauses).

% A test of a sampled number that comes out alike in all samples.
type_test(Goal, Holds) :-
    ( Goal = must_be(Name, Value) -> Holds = true ; compound_name_arguments(Goal, Name, [Value]) ),
    atom(Name),
    memberchk(Name, [var, nonvar, ground, number, atom, atomic, compound, float, integer]),
    is_sampled(Value),
    value_type(Value, Type),
    memberchk(Type-Examples, [float-[0.5], integer-[1], number-[0.5, 1]]),
    setof(Truth, Example^( member(Example, Examples), ( call(Name, Example) -> Truth = true ; Truth = false ) ),
          [Holds]).
