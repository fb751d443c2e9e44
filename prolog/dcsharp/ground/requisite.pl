:- module(dcsharp_requisite,
          [ query_root/1,
            evidence_root/3,
            observe/2,
            connected_roots/1,
            separate_roots/1,
            root_groups/1,
            is_constant/1,
            is_stored/1,
            check_observed_cycles/0,
            newly_connected/1,
            observed_rv/1,
            join_to_query/1
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../base/engine').
:- use_module('../base/errors').
:- use_module('../base/operators').
:- use_module('../model/evidence').
:- use_module('../session/session').
:- use_module(given).
:- use_module(loop/observed).
:- use_module(network).
:- use_module(weight).

/** <module> Bayes-ball: the evidence that bears on a query

The query and each observation is a *root*, ground upwards as far as the
nearest observed values. Roots that share an unobserved ancestor are linked,
and the evidence to weigh is what is connected to the query.

A root is root(Name, Slot, Kind, Variables), where Variables are the slots of
the RVs that it was the first to reach. Name is the observation or condition.
Kind is `query`, `condition`, `listed`, `stored`, or impossible(Kind) if its
weight is zero whatever is sampled.
*/

%!  query_root(+Literals:list(integer)) is det.
%!  evidence_root(+Name, +Slot:integer, +Kind:atom) is det.
%
%   The query comes first.

query_root(Literals) :-
    new_root(query, 0, query, Literals, Number),
    remember(query_literals, Literals),
    connect([Number]).

evidence_root(Name, Slot, Kind) :-
    new_root(Name, Slot, Kind, [Slot], Number),
    (   recall_each(link(Number, Other), _),
        recall(marked(connected, Other), _)
    ->  connect([Number])
    ;   true
    ).

new_root(Name, Slot, Kind, Literals, Number) :-
    next_number(root, Number),
    session_engine(Engine),
    engine_claim(Engine, Literals, Number, Variables, Met),
    remember(root(Number), root(Name, Slot, Kind, Variables)),
    ( Met == [] -> true ; remember(meets_others(Slot), true) ),
    forall(member(Other, Met),
           ( remember(link(Number, Other), true), remember(link(Other, Number), true) )).

connect(Numbers) :-
    reach(Numbers, connected, Reached),
    forall(member(Number, Reached), remember(unexplored(Number), true)).

% Marks, and lists, the roots that are linked to Numbers and have no such mark yet.
reach([], _, []).
reach([Number|Numbers], Mark, Reached) :-
    (   first_time(marked(Mark, Number))
    ->  Reached = [Number|More],
        findall(Other, recall_each(link(Number, Other), _), Next, Numbers),
        reach(Next, Mark, More)
    ;   reach(Numbers, Mark, Reached)
    ).

%!  join_to_query(+Variable:integer) is det.
%
%   Connects the RV at that slot to the query, if need be by a condition that
%   always holds.

join_to_query(Variable) :-
    connected_roots(Roots),
    (   member(root(_, _, _, Variables), Roots),
        memberchk(Variable, Variables)
    ->  true
    ;   recall(query_literals, Literals),
        add_node(or([1, Variable|Literals]), Both),
        add_node(observed(standard, 0, [i([Both], 0, mass(1.0))]), Slot),
        evidence_root(true, Slot, condition)
    ).

%!  observe(+Scope:compound, +RV:ground) is det.
%
%   Makes a root of RV, if it is observed and has none yet.

observe(Scope, RV) :-
    (   first_time(rooted(RV)),
        observation(RV, Value, Kind),
        Kind \== done
    ->  count_variable,
        observed_node(RV, Value, Scope, Node),
        (   Node == input
        ->  ( Kind == listed, \+ stored_values(RV, [_|_]) -> unknown_rv(RV) ; true )
        ;   Node = impossible(Slot)
        ->  evidence_root(RV ~= Value, Slot, impossible(Kind))
        ;   Node = several(Slots)
        ->  forall(member(Slot, Slots), evidence_root(RV ~= Value, Slot, Kind))
        ;   evidence_root(RV ~= Value, Node, Kind)
        )
    ;   true
    ).

%!  observed_rv(?RV) is nondet.
%
%   observe/2 has been called on RV.

observed_rv(RV) :-
    recall_each(rooted(RV), _).

%!  connected_roots(-Roots:list(compound)) is det.
%!  separate_roots(-Roots:list(compound)) is det.
%
%   The query's root and those connected to it, in the order they were made;
%   and the others.

connected_roots(Roots) :-
    findall(Number, recall_each(marked(connected, Number), _), Numbers),
    numbered_roots(Numbers, Roots).

separate_roots(Roots) :-
    counter(root, Count),
    findall(Root,
            ( between(2, Count, Number),
              \+ recall(marked(connected, Number), _),
              recall(root(Number), Root)
            ),
            Roots).

numbered_roots(Numbers, Roots) :-
    sort(Numbers, Sorted),
    findall(Root, ( member(Number, Sorted), recall(root(Number), Root) ), Roots).

%!  newly_connected(-Variables:list(integer)) is det.
%
%   The slots of the RVs that were connected to the query since the last call.

newly_connected(Variables) :-
    findall(Number, recall_each(unexplored(Number), _), Numbers),
    forall(member(Number, Numbers), forget(unexplored(Number))),
    numbered_roots(Numbers, Roots),
    findall(Slot, ( member(root(_, _, _, Slots), Roots), member(Slot, Slots) ), Variables).

%!  is_constant(+Root:compound) is semidet.
%
%   Root has no unobserved ancestor, so the same weight in every sample.

is_constant(root(_, Slot, _, [])) :-
    \+ recall(meets_others(Slot), _).

%!  is_stored(+Root:compound) is semidet.

is_stored(root(_, _, Kind, _)) :-
    memberchk(Kind, [stored, impossible(stored)]).

%!  root_groups(-Groups:list(list(compound))) is det.
%
%   All the roots of evidence, in groups that are independent of each other.

root_groups(Groups) :-
    counter(root, Count),
    findall(Group,
            ( between(1, Count, Number),
              reach([Number], grouped, Numbers),
              numbered_roots(Numbers, Roots),
              exclude(subsumes_term(root(_, _, query, _)), Roots, Group),
              Group \== []
            ),
            Groups).

%!  check_observed_cycles is det.
%
%   An observed value cuts the walk up, which would hide a cycle through it.
%
%   @error cycle(RVs)

check_observed_cycles :-
    findall(RV, observed_rv(RV), Found),
    sort(Found, RVs),
    check_cycles_through(RVs).
