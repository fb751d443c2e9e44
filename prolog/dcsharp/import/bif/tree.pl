:- module(dcsharp_table_tree,
          [ table_leaves/4
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module('../../base/collections').

/** <module> From a conditional probability table to a decision tree

The tree is grown until the rows of each leaf are equal, so it loses nothing.
Rows that a default stands for are never made: a table over thirty parents may
list only a handful.

A tree is leaf(Entry) or split(Parent, Branches), with a State-Tree branch for
each state. Inside, a parent is parent(Position, Name, States), and a row is
Labels-Entry, where argument Position of Labels is that parent's state.
*/

%!  table_leaves(+Parents:list(pair), +Rows:list(pair), +Default, -Leaves:list(pair)) is det.
%
%   Parents holds Name-States, and Rows holds States-Entry, at most once for
%   each combination of states. Default is default(Entry) for the combinations
%   left out, or `none` if there are none. Leaves holds Context-Entry, where
%   Context is a list of Name-State. Each combination fits exactly one Context.

table_leaves(Named, Listed, Default, Leaves) :-
    findall(parent(Position, Name, States), nth1(Position, Named, Name-States), Parents),
    convlist(informative_row(Default), Listed, Rows),
    tree(Rows, Parents, Default, Tree),
    findall(Context-Entry, tree_leaf(Tree, Context, Entry), Leaves).

informative_row(Default, States-Entry, Labels-Entry) :-
    Default \== default(Entry),
    compound_name_arguments(Labels, labels, States).

tree(Rows, Parents, Default, Tree) :-
    (   entries(Rows, Parents, Default, [Entry])
    ->  Tree = leaf(Entry)
    ;   best_split(Rows, Parents, Default, Name, Others, Groups),
        maplist(branch(Others, Default), Groups, Branches),
        joined(Name, Branches, Tree)
    ).

branch(Parents, Default, State-Rows, State-Tree) :-
    tree(Rows, Parents, Default, Tree).

% A greedy choice may fall on a parent that turns out not to matter.
joined(Name, Branches, Tree) :-
    (   pairs_values(Branches, Trees),
        sort(Trees, [Only])
    ->  Tree = Only
    ;   Tree = split(Name, Branches)
    ).

% The distinct entries of the part of the table that Parents still span.
entries(Rows, Parents, Default, Entries) :-
    pairs_values(Rows, All),
    sort(All, Listed),
    (   Default = default(Entry),
        foldl(times_states, Parents, 1, Combinations),
        length(Rows, Count),
        Count < Combinations
    ->  ord_add_element(Listed, Entry, Entries)
    ;   Entries = Listed
    ).

times_states(parent(_, _, States), Product0, Product) :-
    length(States, Count),
    Product is Product0 * Count.

best_split(Rows, Parents, Default, Name, Others, Groups) :-
    findall(Cost-Position, split_cost(Rows, Parents, Default, Position, Cost), Costs),
    min_member(_-Best, Costs),
    Parent = parent(Best, Name, _),
    selectchk(Parent, Parents, Others),
    groups(Parent, Rows, Groups).

% A branch needs a leaf for each distinct entry. Ties go to the split that
% leaves the fewest rows in unfinished branches.
split_cost(Rows, Parents, Default, Position, Leaves-Unfinished) :-
    select(Parent, Parents, Others),
    Parent = parent(Position, _, _),
    groups(Parent, Rows, Groups),
    foldl(add_branch_cost(Others, Default), Groups, 0-0, Leaves-Unfinished).

add_branch_cost(Parents, Default, _-Rows, Leaves0-Unfinished0, Leaves-Unfinished) :-
    entries(Rows, Parents, Default, Entries),
    length(Entries, Count),
    Leaves is Leaves0 + Count,
    (   Count =:= 1
    ->  Unfinished = Unfinished0
    ;   length(Rows, Size),
        Unfinished is Unfinished0 + Size
    ).

groups(parent(Position, _, States), Rows, Groups) :-
    map_list_to_pairs(row_state(Position), Rows, Keyed),
    grouped_pairs(Keyed, Present),
    maplist(state_group(Present), States, Groups).

row_state(Position, Labels-_, State) :-
    arg(Position, Labels, State).

state_group(Present, State, State-Rows) :-
    (   memberchk(State-Found, Present)
    ->  Rows = Found
    ;   Rows = []
    ).

tree_leaf(leaf(Entry), [], Entry).
tree_leaf(split(Name, Branches), [Name-State|Context], Entry) :-
    member(State-Tree, Branches),
    tree_leaf(Tree, Context, Entry).
