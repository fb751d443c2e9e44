:- module(dcsharp_exclusive,
          [ exclusive/1,
            choice_among/4
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../../session/session').
:- use_module(inspect).
:- use_module(network).

/** <module> Conditions of which at most one holds

A condition is a list of literals, which must all hold.
*/

%!  exclusive(+Conditions:list(list(integer))) is semidet.
%
%   No two of Conditions hold in one sample. This looks only at their form, so
%   it may fail although that is true.

exclusive(Conditions) :-
    (   Conditions = [_, _|_]
    ->  maplist(condition_tests, Conditions, Tested),
        (   Tested = [_-Tests|_],
            member(Subject-_, Tests),
            maplist(outcome_of(Subject), Tested, Outcomes),
            is_set(Outcomes)
        ->  true
        ;   forall(( append(_, [One|Later], Tested), member(Other, Later) ), conflict(One, Other))
        )
    ;   true
    ).

condition_tests(Literals, Literals-Tests) :-
    findall(Test, ( member(Literal, Literals), literal_test(Literal, Test) ), Tests).

% Literal holds only if some subject has this outcome: Subject-Outcome.
literal_test(Literal, Test) :-
    Slot is abs(Literal),
    Sign is sign(Literal),
    node_at(Slot, Node),
    (   Test = Slot-Sign
    ;   node_test(Node, Slot, Sign, Test)
    ).

node_test(value_of(Variable), Slot, 1, value(Variable)-Slot).
node_test(compare(==, Column, Constant), _, 1, value(Column)-Constant) :-
    Constant \= n(_).
node_test(compare(<, A, B), _, Sign, (A < B)-Sign).
node_test(compare(=<, A, B), _, Sign, (B < A)-Opposite) :-
    Opposite is -Sign.
node_test(and(Literals), _, 1, Test) :-
    member(Literal, Literals),
    literal_test(Literal, Test).

outcome_of(Subject, _-Tests, Outcome) :-
    memberchk(Subject-Outcome, Tests).

conflict(Literals-Tests, OtherLiterals-OtherTests) :-
    length(Literals, Count),
    spend_steps(Count),
    (   last(Literals, Last),           % as in a chain of cases, each of which denies those before it
        Denied is -Last,
        memberchk(Denied, OtherLiterals)
    ;   member(Subject-Outcome, Tests),
        member(Subject-Other, OtherTests),
        Other \== Outcome
    ;   member(Literal, OtherLiterals),
        refuted(Literal, Literals)
    ;   member(Literal, Literals),
        refuted(Literal, OtherLiterals)
    ),
    !.

%!  choice_among(+Conditions:list(list(integer)), +RV:ground, +Tag:nonneg, -Chosen:list(integer)) is det.
%
%   Draws one of the Conditions that hold, with equal chances. Chosen has a
%   literal for each.

choice_among(Conditions, RV, Tag, Chosen) :-
    findall(i(Literals, Tag, table([Index-1.0])), nth1(Index, Conditions, Literals), Instances),
    length(Conditions, Count),
    named_node(RV, variable(mean, Count, Instances), Slot),
    First is Slot + 1,
    Last is Slot + Count,
    numlist(First, Last, Chosen).
