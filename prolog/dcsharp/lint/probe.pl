:- module(dcsharp_lint_probe,
          [ grounded_instance/1,
            some_probes/5,
            probe_literal/2,
            holds_in_sample/1,
            conjunction/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../ground/emit/network').
:- use_module('../ground/evidence/given').
:- use_module('../ground/evidence/requisite').
:- use_module('../ground/query').
:- use_module('../ground/rv/variable').
:- use_module('../language/goals').
:- use_module('../method/solve').
:- use_module(budget).

/** <module> Looking for a world that shows a slip

A *probe* is a list of goals that hold in just those worlds. It is compiled on
top of the query's network and tried in a few samples, so a warning always rests
on a world that was seen.
*/

:- meta_predicate some_probes(+, ?, 0, ?, -).

% More would find a slip in fewer instances or rarer worlds, and cost each suspicious query more.
instances_probed(12).
probe_samples(2048).

%!  grounded_instance(?RV) is nondet.
%
%   The query has run the clauses of RV.

grounded_instance(RV) :-
    (   compiled_value(RV, _),
        \+ observation(RV, _, _)
    ;   observed_rv(RV)
    ).

%!  some_probes(+Instances:list, ?Term, :Write, ?Probe, -Probes:list(pair)) is det.
%
%   Probes has Term-Probe for each solution of Write, with Term bound to a few of Instances.

some_probes(Instances, Term, Write, Probe, Probes) :-
    sort(Instances, Sorted),
    instances_probed(Most),
    evenly_spaced(Most, Sorted, Some),
    findall(Term-Probe, ( member(Term, Some), Write ), Probes).

%!  probe_literal(+Probe:list, -Literal:integer) is semidet.
%
%   Fails if Probe cannot hold, or is much work.

% Under a negation, the compiler takes a term that is no RV as a clause would.
probe_literal(Probe, Literal) :-
    conjunction(Probe, Goal),
    within_budget(goal_solutions(\+ \+ Goal, [], set, [Literal-_])).

%!  conjunction(+Bodies:list, -Conjunction:callable) is det.

conjunction(Bodies, Conjunction) :-
    maplist(body_conjuncts, Bodies, Lists),
    append(Lists, Goals),
    exclude(==(!), Goals, Uncut),
    reverse(Uncut, Reversed),
    foldl(conjoined, Reversed, true, Conjunction).

conjoined(Goal, Rest, (Goal, Rest)).

%!  holds_in_sample(+Literals:list(integer)) is semidet.
%
%   One of Literals holds in some sample.

holds_in_sample(Literals) :-
    any_of(Literals, Literal),
    (   Literal == 1
    ->  true
    ;   Literal \== -1,
        probe_samples(Samples),
        Settings = [method(lw), samples(Samples), seed(1), threads(1)],
        within_budget(solve(posterior, [events([Literal-1])], [], Settings, Solved)),
        solved_estimates(Solved, [Estimate]),
        get_dict(events, Estimate, [event(_, Chance, _)]),
        Chance > 0
    ).
