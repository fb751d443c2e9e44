:- module(dcsharp_stored,
          [ find_stored_evidence/1
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(solution_sequences)).
:- use_module('../base/errors').
:- use_module('../model/evidence').
:- use_module('../model/parents').
:- use_module('../model/program').
:- use_module('../model/rv_set').
:- use_module('../session/session').
:- use_module(given).
:- use_module(network).
:- use_module(requisite).
:- use_module(variable).

/** <module> Finding the stored evidence that bears on a query

Listed evidence is simply ground. Stored evidence must be found first, and
either way of finding it can be endless or wasteful: going down from the
connected variables, or listing all the evidence of a predicate and going up.
So the two race, with a budget that doubles. A predicate whose evidence has
been listed is *closed*, and nothing goes down for its sake any more.
*/

first_budget(32).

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
    newly_connected(Slots),
    findall(rv(RV), ( member(Slot, Slots), slot_name(Slot, RV) ), Sources).

visit(Node, Scope, Children) :-
    node_predicate(Node, Predicate),
    (   Node = rv(RV),
        observation(RV, _, _)
    ->  Children = [],
        ( is_open(Predicate) -> observe(Scope, RV) ; true )
    ;   open_readers(Predicate, Readers),
        Readers \== [],
        first_time(visited(Node)),
        ( Node = rv(RV) -> ( compiled_value(RV, value(_, _)) ; is_rv(RV) ) ; true )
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
