:- module(dcsharp_cycle,
          [ met_again/3,
            found_cycle/2,
            looping/3,
            predicate_component/2,
            read_components/1,
            read_edge/2,
            needs_a_cause/1
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module('../../base/errors').
:- use_module('../../base/graph').
:- use_module('../../language/family').
:- use_module('../../model/offers').
:- use_module('../../model/program').
:- use_module('../../session/session').
:- use_module('../body/scope').
:- use_module('../body/solutions').
:- use_module('../evidence/given').

/** <module> What a cycle among RVs or derived goals leads to

The compiler goes down from child to parent, which is fastest and folds most. If
it meets a node from within itself, and the cycle may be a positive loop, the
query starts again with the option looping(Leader, Instances). Leader names a
component of the predicate graph, which is then compiled as table.pl describes.
A cycle that is still met is an error.

call(Instances, RV, Scope, Rule, List) gives an RV's instances. It is `none` as
long as only derived predicates are looping.

| cycle.pl     | Notices a cycle, and decides which predicates are looping |
| observed.pl  | Notices one that passes through an observed RV |
| table.pl     | Tables the looping predicates into Boolean equations |
| pending.pl   | The literals of those equations, which have no node yet |
| solver.pl    | Splits the equations into strongly connected sets, and gives each its nodes |
| equations.pl | The least solution of one such set |
| coins.pl     | The independent causes of a noisy-or |
*/

:- meta_predicate
    met_again(+, +, 4),
    found_cycle(+, 4).

% After so many, all the recursive predicates are looping: tables are slower, but so is each restart.
most_restarts(3).

%!  met_again(+Node:compound, +Scope:compound, :Instances) is det.
%!  found_cycle(+Nodes:list(compound), :Instances) is det.
%
%   Node is being compiled further out in Scope; or Nodes form a cycle. Neither returns.
%
%   @error cycle(RVs), unless the session is restarted.

met_again(Node, Scope, Instances) :-
    scope_chain(Scope, Chain),
    (   append(Inner, [Outer|_], Chain),
        ( Outer =@= Node ; Node = goal(_), Outer =@= table(Node) )
    ->  maplist(link_node, Inner, Within),
        reverse(Within, Outwards)
    ;   Outwards = []
    ),
    found_cycle([Node|Outwards], Instances).

found_cycle(Nodes, Instances) :-
    maplist(node_predicate, Nodes, Met),
    (   member(Predicate, Met),
        \+ looping(Predicate, _, _),
        maplist(may_loop(Instances), Met)
    ->  ( session_option(loop_restarts(Before)) -> true ; Before = 0 ),
        Count is Before + 1,
        predicate_component(Predicate, [Leader|_]),
        (   most_restarts(Most),
            Count > Most
        ->  Which = all
        ;   Which = Leader
        ),
        restart([looping(Which, Instances), loop_restarts(Count)])
    ;   findall(RV, ( member(rv(RV), Nodes) ; through_tables(Nodes, RV) ), [First|Others])
    ->  list_to_set([First|Others], RVs),
        dcs_error(cycle(RVs))
    ;   Nodes = [goal(_:Goal)|_],
        dcs_error(cycle([Goal]), [derived])
    ).

% Tables run in turn and not within each other, so the chain leaves some out.
through_tables([Node|_], RV) :-
    session_option(loop_restarts(_)),
    variant_key(Node, Key),
    read_components(Components),
    member(Component, Components),
    memberchk(Key, Component),
    member(rv(RV), Component).

%!  read_components(-Components:list(list)) is det.
%!  read_edge(?Kind:atom, -Edge:pair) is nondet.
%
%   The cyclic components of what has been read so far, and its edges, with the
%   Kind of recorded_read/3. Nodes are given by variant_key/2.

read_components(Components) :-
    findall(Edge, read_edge(_, Edge), Edges),
    cyclic_components(Edges, Components).

read_edge(Kind, ReaderKey-ReadKey) :-
    recorded_read(Reader, Read, Kind),
    variant_key(Reader, ReaderKey),
    variant_key(Read, ReadKey).

may_loop(Instances, Predicate) :-
    (   Predicate = goal(_)
    ->  true
    ;   Instances \= _:none,
        may_be_noisy_or(Predicate)
    ).

%!  needs_a_cause(+RV:ground) is semidet.
%
%   RV is observed to be true and may be on a loop, so it needs a cause other
%   than itself. With the option only_weighted(RVs), stored evidence on any other
%   RV is taken as given.

needs_a_cause(RV) :-
    observation(RV, Value, Kind),
    model_booleans(True-_),
    constants_match(Value, True),
    (   Kind == stored,
        session_option(only_weighted(RVs))
    ->  (   first_time(listed_weighted)
        ->  forall(member(Each, RVs), remember(weighted(Each), true))
        ;   true
        ),
        recall(weighted(RV), _)
    ;   Kind \== done
    ),
    node_predicate(rv(RV), Predicate),
    may_be_noisy_or(Predicate).

may_be_noisy_or(rv(Indicator)) :-
    rv_predicate(Indicator, settings(Rule, _)),
    memberchk(Rule, [standard, noisy_or]),
    predicate_offer(Indicator, Offer),
    model_booleans(True-_),
    offered_value(Offer, True, _),
    \+ Offer = offer(_, [float]).

%!  predicate_component(+Predicate:compound, -Component:list(compound)) is det.
%
%   The ordered set of Predicate and those that it both reads and is read by.

predicate_component(Predicate, Component) :-
    cached(component(Predicate), component(Predicate), Component).

component(Predicate, Component) :-
    related(up, [Predicate], Above),
    related(down, [Predicate], Below),
    ord_intersection(Above, Below, Both),
    ord_add_element(Both, Predicate, Component).

%!  looping(+Predicate:compound, -Leader:compound, -Instances:callable) is semidet.
%
%   Predicate is compiled by tables, along with the others that have this Leader.

looping(Predicate, Leader, Instances) :-
    session_option(loop_restarts(_)),
    memoised(looping(Predicate), loop_of(Predicate), Leader-Instances).

loop_of(Predicate, Leader-Instances) :-
    recursive(Predicate),
    predicate_component(Predicate, [Leader|_]),
    findall(Each, ( member(Which, [Leader, all]), session_option(looping(Which, Each)) ), Closures),
    ( member(Instances, Closures), Instances \= _:none -> true ; Closures = [Instances|_] ),
    may_loop(Instances, Predicate).
