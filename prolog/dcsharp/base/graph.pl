:- module(dcsharp_graph,
          [ cyclic_components/2,
            sinks_first/3,
            reachable_from/3
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(ugraphs)).

/** <module> Cycles, order and reachability in a directed graph */

:- meta_predicate reachable_from(2, +, -).

%!  cyclic_components(+Edges:list(pair), -Components:list(list)) is det.
%
%   The strongly connected components that hold a cycle (Kosaraju's
%   algorithm). Vertices are ground.

cyclic_components(Edges, Components) :-
    transpose_pairs(Edges, Reversed),
    successors([], Edges, Forward),
    successors([], Reversed, Backward),
    assoc_to_keys(Forward, Vertices),
    empty_assoc(None),
    foldl(visit(Forward), Vertices, None-[], _-LastFinishedFirst),
    foldl(component(Backward), LastFinishedFirst, All, None, _),
    include(cyclic(Forward), All, Components).

%!  sinks_first(+Vertices:list, +Edges:list(pair), -Ordered:list) is det.
%
%   Ordered has Vertices and all that they reach. Each comes after its
%   successors, except on a cycle.

sinks_first(Vertices, Edges, Ordered) :-
    successors(Vertices, Edges, Successors),
    empty_assoc(None),
    foldl(visit(Successors), Vertices, None-[], _-LastFinishedFirst),
    reverse(LastFinishedFirst, Ordered).

successors(Vertices, Edges, Successors) :-
    vertices_edges_to_ugraph(Vertices, Edges, Graph),
    ord_list_to_assoc(Graph, Successors).

visit(Successors, Vertex, Seen0-Finished0, Seen-Finished) :-
    (   get_assoc(Vertex, Seen0, _)
    ->  Seen-Finished = Seen0-Finished0
    ;   put_assoc(Vertex, Seen0, true, Seen1),
        get_assoc(Vertex, Successors, Next),
        foldl(visit(Successors), Next, Seen1-Finished0, Seen-Finished1),
        Finished = [Vertex|Finished1]
    ).

component(Backward, Vertex, Component, Seen0, Seen) :-
    visit(Backward, Vertex, Seen0-[], Seen-Component).

cyclic(_, [_, _|_]).
cyclic(Successors, [Vertex]) :-
    get_assoc(Vertex, Successors, Next),
    memberchk(Vertex, Next).

%!  reachable_from(:Edge, +Starts:list(ground), -Reached:list(ground)) is det.
%
%   The ordered set of Starts and of all that call(Edge, From, To) leads to.

reachable_from(Edge, Starts, Reached) :-
    setup_call_cleanup(
        trie_new(Seen),
        ( maplist(reach(Edge, Seen), Starts), findall(Vertex, trie_gen(Seen, Vertex), Found) ),
        trie_destroy(Seen)),
    sort(Found, Reached).

reach(Edge, Seen, From) :-
    forall(( trie_insert(Seen, From), call(Edge, From, To) ), reach(Edge, Seen, To)).
