:- module(dcsharp_requisite,
          [ query_root/1,
            evidence_root/3,
            observe/2,
            find_stored_evidence/1,
            connected_roots/1,
            separate_roots/1,
            root_groups/1,
            is_constant/1,
            is_stored/1,
            check_observed_cycles/0
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(solution_sequences)).
:- use_module('../base/engine').
:- use_module('../base/errors').
:- use_module('../base/graph').
:- use_module('../base/operators').
:- use_module('../model/evidence').
:- use_module('../model/parents').
:- use_module('../model/program').
:- use_module('../model/rv_set').
:- use_module('../session/session').
:- use_module(given).
:- use_module(weight).

/** <module> Bayes-ball: the evidence that bears on a query

The query and each observation is a *root*, ground upwards as far as the
nearest observed values. Roots that share an unobserved ancestor are linked,
and the evidence to weigh is what is connected to the query.

Listed evidence is simply ground. Stored evidence must be found first, and
either way of finding it can be endless or wasteful: going down from the
connected variables, or listing all the evidence of a predicate and going up.
So the two race, with a budget that doubles. A predicate whose evidence has
been listed is *closed*, and nothing goes down for its sake any more.

A root is root(Name, Slot, Kind, Variables), where Variables are the slots of
the RVs that it was the first to reach. Name is the observation or condition.
Kind is `query`, `condition`, `listed`, `stored`, or impossible(Kind) if its
weight is zero whatever is sampled.
*/

first_budget(32).

%!  query_root(+Literals:list(integer)) is det.
%!  evidence_root(+Name, +Slot:integer, +Kind:atom) is det.
%
%   The query comes first.

query_root(Literals) :-
    new_root(query, 0, query, Literals, Number),
    connect([Number]).

evidence_root(Name, Slot, Kind) :-
    new_root(Name, Slot, Kind, [Slot], Number),
    (   recall_each(link(Number, Other), _),
        recall(connected(Other), _)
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
    Key =.. [Mark, Number],
    (   first_time(Key)
    ->  Reached = [Number|More],
        findall(Other, recall_each(link(Number, Other), _), Next, Numbers),
        reach(Next, Mark, More)
    ;   reach(Numbers, Mark, Reached)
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
        ;   evidence_root(RV ~= Value, Node, Kind)
        )
    ;   true
    ).

%!  connected_roots(-Roots:list(compound)) is det.
%!  separate_roots(-Roots:list(compound)) is det.
%
%   The query's root and those connected to it, in the order they were made;
%   and the others.

connected_roots(Roots) :-
    findall(Number, recall_each(connected(Number), _), Numbers),
    numbered_roots(Numbers, Roots).

separate_roots(Roots) :-
    counter(root, Count),
    findall(Root,
            ( between(2, Count, Number),
              \+ recall(connected(Number), _),
              recall(root(Number), Root)
            ),
            Roots).

numbered_roots(Numbers, Roots) :-
    sort(Numbers, Sorted),
    findall(Root, ( member(Number, Sorted), recall(root(Number), Root) ), Roots).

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

%!  find_stored_evidence(+Scope:compound) is det.
%
%   Makes roots of enough stored evidence to include all that is diagnostic.

find_stored_evidence(Scope) :-
    (   has_stored_evidence(_)
    ->  first_budget(Budget),
        race([], Budget, Scope)
    ;   true
    ).

race(Frontier0, Budget, Scope) :-
    go_down(Frontier0, Budget, Scope, Frontier),
    (   Frontier == []
    ->  true
    ;   findall(Predicate, ( member(Node, Frontier), node_predicate(Node, Predicate) ), All),
        sort(All, Predicates),
        open_below(Predicates, Open),
        forall(member(Predicate, Open), ignore(go_up(Predicate, Budget, Scope))),
        Larger is 2 * Budget,
        race(Frontier, Larger, Scope)
    ).

go_down(Frontier0, Budget, Scope, Frontier) :-
    (   Frontier0 == []
    ->  new_sources(Sources),
        (   Sources == []
        ->  Frontier = []
        ;   go_down(Sources, Budget, Scope, Frontier)
        )
    ;   Budget =< 0
    ->  Frontier = Frontier0
    ;   Frontier0 = [Node|Nodes],
        visit(Node, Scope, Children),
        length(Children, Cost),
        Left is Budget - Cost,
        append(Children, Nodes, Next),
        go_down(Next, Left, Scope, Frontier)
    ).

new_sources(Sources) :-
    findall(Number, recall_each(unexplored(Number), _), Numbers),
    forall(member(Number, Numbers), forget(unexplored(Number))),
    numbered_roots(Numbers, Roots),
    findall(rv(RV),
            ( member(root(_, _, _, Slots), Roots), member(Slot, Slots), recall(name(Slot), RV) ),
            Sources).

visit(Node, Scope, Children) :-
    node_predicate(Node, Predicate),
    (   Node = rv(RV),
        observation(RV, _, _)
    ->  Children = [],
        ( is_open(Predicate) -> observe(Scope, RV) ; true )
    ;   open_readers(Predicate, Readers),
        Readers \== [],
        first_time(visited(Node)),
        ( Node = rv(RV) -> ( recall(rv(RV), value(_, _)) ; is_rv(RV) ) ; true )
    ->  foldl(children_in(Node, Scope), Readers, Children, [])
    ;   Children = []
    ).

% Where the clauses cannot be run downwards, or not at a fair cost, all the evidence below them is
% ground instead.
children_in(Node, Scope, Reader, Children, Rest) :-
    (   catch(within_share(8, possible_children(Node, Reader, Found)), error(_, _), fail),
        \+ ( member(rv(RV), Found), \+ ground(RV) )
    ->  append(Found, Rest, Children)
    ;   Children = Rest,
        open_below([Reader], Open),
        forall(member(Predicate, Open), must_go_up(Predicate, Scope))
    ).

must_go_up(Predicate, Scope) :-
    (   go_up(Predicate, infinite, Scope)
    ->  true
    ;   Predicate = rv(Name/Arity),
        functor(Pattern, Name, Arity),
        dcs_error(not_ground(dcs_evidence(Pattern, _)))
    ).

% Fails if the predicate has more evidence than Budget, or evidence that cannot be listed.
go_up(rv(Name/Arity), Budget, Scope) :-
    functor(Pattern, Name, Arity),
    (   Budget == infinite
    ->  member(Policy, [cover, exact])
    ;   Policy = cover
    ),
    findall(Pattern, limit(Budget, evidence_candidate(Pattern, Budget, Policy)), Candidates),
    ground(Candidates),
    \+ ( length(Candidates, Count), Count == Budget ),
    !,
    maplist(observe(Scope), Candidates),
    remember(closed(rv(Name/Arity)), true),
    next_number(closed, _).

evidence_candidate(Pattern, Budget, Policy) :-
    stored_candidate(Pattern, Pattern, Policy),
    (   Budget == infinite,
        \+ ground(Pattern)
    ->  covering_instance(Pattern)
    ;   true
    ).

is_open(rv(Name/Arity)) :-
    \+ recall(closed(rv(Name/Arity)), _),
    functor(Pattern, Name, Arity),
    has_stored_evidence(Pattern).

% Open holds the open predicates at or below Predicates.
open_below(Predicates, Open) :-
    related(down, Predicates, Below),
    include(is_open, Below, Open).

% The readers of Predicate that are open, or above one that is.
open_readers(Predicate, Readers) :-
    counter(closed, Closed),
    (   first_time(surveyed(Closed))
    ->  findall(rv(Indicator), ( rv_predicate(Indicator, _), is_open(rv(Indicator)) ), Open),
        related(up, Open, Above),
        forall(member(Each, Above), remember(leads_to_open(Each), Closed))
    ;   true
    ),
    findall(Reader, ( reads(Reader, Predicate), recall(leads_to_open(Reader), Closed) ), Readers).

%!  check_observed_cycles is det.
%
%   An observed value cuts the walk up, which would hide a cycle through it.
%
%   @error cycle(RVs)

check_observed_cycles :-
    (   recall_each(rooted(RV), _),
        recall_each(reads(rv(RV), _), _)
    ->  findall(Edge, ( recall_each(reads(Reader, Read), _), read_edge(Reader, Read, Edge) ), Edges),
        cyclic_components(Edges, Components),
        (   member(Component, Components),
            findall(Each, member(rv(Each), Component), [First|Others])
        ->  dcs_error(cycle([First|Others]))
        ;   true
        )
    ;   true
    ).

read_edge(Reader, Read, Reader-Read) :-
    numbervars(Reader, 0, _),
    numbervars(Read, 0, _).
