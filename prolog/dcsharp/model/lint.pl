:- module(dcsharp_lint,
          [ note_problems/1,
            predicate_problem/3
          ]).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../session/session').
:- use_module(evidence).
:- use_module(offers).
:- use_module(program).
:- use_module(translate).

/** <module> Tests in a clause that can never hold

A misspelt name or value makes a body fail without a word, and the answer looks
as plausible as any other. So a query warns of those in the predicates it uses.
A problem is never_takes(RV, Value, Offer) or no_such_rv(RV).
*/

%!  note_problems(+Predicate:compound) is det.
%
%   Leaves a key warning(Problem, Source) in the session's memo for each.

note_problems(Predicate) :-
    forall(predicate_problem(Predicate, Problem, Source),
           remember(warning(Problem, Source), true)).

%!  predicate_problem(+Predicate:compound, -Problem:compound, -Source) is nondet.

predicate_problem(Predicate, Problem, Source) :-
    cached(problems(Predicate), find_problems(Predicate), Problems),
    member(Problem-Source, Problems),
    \+ ( Problem = no_such_rv(RV), has_stored_evidence(RV) ).

% The clauses of a table repeat a few tests many times.
find_problems(Predicate, Problems) :-
    findall(Test-Source, ( predicate_body(Predicate, Goals, Source), body_test(Goals, Test) ), Tests),
    keysort(Tests, Sorted),
    group_pairs_by_key(Sorted, Groups),
    findall(Problem-Source,
            ( member(Test-Sources, Groups), test_problem(Test, Problem), member(Source, Sources) ),
            Problems).

body_test(Goals, RV-Tested) :-
    subgoal(Goals, value(RV, Value)),
    nonvar(RV),
    ( tested_value(Goals, Value, Tested) *-> true ; true ).

% Stored evidence may yet make an input of a term that has no clause.
test_problem(RV-Tested, Problem) :-
    functor(RV, Name, Arity),
    (   rv_predicate(Name/Arity, _)
    ->  nonvar(Tested),
        predicate_offer(Name/Arity, Offer),
        \+ offered_value(Offer, Tested, _),
        Problem = never_takes(RV, Tested, Offer)
    ;   Problem = no_such_rv(RV)
    ).

% A variable that two `~=` goals bind, in different branches, may stand for either RV.
tested_value(Goals, Value, Tested) :-
    (   nonvar(Value)
    ->  Tested = Value
    ;   findall(x, ( subgoal(Goals, value(_, Other)), Other == Value ), [_]),
        subgoal(Goals, identical(A, B)),
        ( A == Value -> Tested = B ; B == Value, Tested = A ),
        atomic(Tested)
    ).
