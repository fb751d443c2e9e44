:- module(dcsharp_follow,
          [ followed//5,
            keeping_gradients/1
          ]).
:- use_module(library(lists)).
:- use_module(library(solution_sequences)).
:- use_module('../../model/translate').
:- use_module('../../session/session').
:- use_module('../body/derived').
:- use_module('../body/path').
:- use_module('../emit/sampled').
:- use_module(deferred).
:- use_module(unfold).

/** <module> Following any helper on continuous values

The text of a helper may not show that it can stay in the network: it cuts, reads
facts, or counts down. So it is run like a body, on trial. The trial is given up,
and the whole helper left to the samples, if any part of it would be, if it raises
an error, or if it does not end soon.
*/

:- meta_predicate
    followed(+, +, 4, +, -, ?, ?),
    keeping_gradients(0).
:- public inside//4.

most_inferences(5_000_000).
most_failures(3).

%!  followed(+Class:atom, +Goal:compound, :Solve, +Scope:compound, -Run:callable)// is semidet.
%
%   The nonterminal Run compiles the module-qualified Goal. Solve is as solve//2.

followed(Class, Goal0, Solve, Scope, dcsharp_follow:Run) -->
    { Goal0 = system:once(Condition) -> Goal = Condition ; Goal = Goal0 },  % as in unfolded//3
    (   { callers([_|_]) }
    ->  { sampled_in(Goal, Values),
          tabulation_width(Width)
        },
        \+ may_split(Values, Width),
        { meaning(Class, Goal, Body),
          Run = inside(Goal, Body, Solve, Scope)
        }
    ;   { values_source(Goal, continuous),
          term_attvars(Goal, []),
          Goal = _:Plain,
          functor(Plain, Name, Arity),
          ( calls_refused -> Where = template ; Where = row ),
          ( recall(failed_trials(Name, Arity, Where), Failures) -> true ; Failures = 0 ),
          \+ most_failures(Failures),
          meaning(Class, Goal, Body),
          term_variables(Goal, Variables),
          (   trial(inside(Goal, Body, Solve, Scope), Variables, Solutions)
          ->  remember(has_followed, true),
              Run = one_of(Solutions, Variables)
          ;   More is Failures + 1,
              remember(failed_trials(Name, Arity, Where), More),
              fail
          )
        }
    ).

%!  keeping_gradients(:Goal) is semidet.
%
%   Goal makes a template, where a helper cannot see the data of a row. It fails
%   rather than call in each sample what may have been followed in other rows.

keeping_gradients(Goal) :-
    (   recall(has_followed, _)
    ->  without_calls(Goal)
    ;   once(Goal)
    ).

trial(Run, Variables, Solutions) :-
    steps_spent(Spent),
    session_limit(max_steps, Steps),
    Spent < Steps // 2,
    most_inferences(Most),
    branching_width(Width),
    Enough is Width + 1,
    Search = findall(Solution, limit(Enough, solution(Run, Variables, Solution)), Solutions),
    within_share(20, call_with_inference_limit(faultless(without_calls(Search)), Most, Outcome)),
    Outcome \== inference_limit_exceeded,
    \+ length(Solutions, Enough).

% The path starts wide, so that conditionals join at once.
solution(Run, Variables, Literal-Bindings) :-
    start_path(bold, Start),
    branching_width(Width),
    widen(Width, Start, Wide),
    call(Run, Wide, End),
    resolved(Variables, Bindings, End, _),
    path_condition(End, Literal).

% It may be that no sample comes the way of a fault.
faultless(Goal) :-
    catch(catch(Goal, dcs_be_cautious, fail), error(_, _), fail).

% A recursion in which only sampled values change would not end here.
inside(_:Goal, Body, Solve, Scope) -->
    { generalise(Goal, General, _),
      copy_term(General, Call),
      callers(Callers),
      functor(Goal, Name, Arity),
      functor(Last, Name, Arity),
      (   memberchk(Last, Callers),
          Last =@= Call
      ->  throw(dcs_be_cautious)
      ;   b_setval(dcs_callers, [Call|Callers])
      ),
      spend_steps(20)
    },
    call(Solve, Body, Scope),
    { b_setval(dcs_callers, Callers) }.

callers(Callers) :-
    ( nb_current(dcs_callers, Known) -> Callers = Known ; Callers = [] ).

meaning(rules, Module:Goal, Body) :-
    functor(Goal, Name, Arity),
    (   recall(helper_clauses(Module, Name, Arity), Known)
    ->  All = Known
    ;   ( plain_clauses(Module:Goal, All) -> true ; All = opaque ),
        remember(helper_clauses(Module, Name, Arity), All)
    ),
    All \== opaque,
    generalise(Goal, General, _),
    findall(Head-Goals, ( member(Head-Goals, All), \+ Head \= General ), Clauses),
    clause_goals(Clauses, Goal, Body).
meaning(library, Module:Goal, Body) :-
    compound(Goal),
    (   compound_name_arguments(Goal, call, [Closure|Arguments])
    ->  applied(Closure, Arguments, Call),
        translate(Call, Module, Goal, Body)
    ;   type_test(Goal, Holds)
    ->  ( Holds == true -> Body = [] ; Body = [alternatives([])] )
    ;   iterated(Module:Goal, Body)
    ).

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
