:- module(dcsharp_inspect,
          [ node_at/2,
            reads_node/2,
            comparisons_below/2,
            redefine_node/2
          ]).
:- use_module('../../base/engine', []).
:- use_module('../../session/session').
:- use_module(network).

/** <module> Looking at nodes that have been emitted, and replacing one

c/swi/inspect.c defines the engine_ predicates of this module.
*/

%!  node_at(+Slot:positive_integer, -Node) is det.
%
%   Node is value_of(Variable) for the slot of one value of a variable. Else
%   it is as it was emitted, for and/1, compare/3, arithmetic/3, select/1,
%   aggregate/2 and variable/3, and `other` for the rest. An instance has one
%   literal, and its distribution is a family, a table, `fault` or `other`.

node_at(Slot, Node) :-
    session_engine(Engine),
    engine_node(Engine, Slot, Node0),
    Node = Node0.

%!  reads_node(+Slot:positive_integer, +Ancestor:positive_integer) is semidet.
%
%   The node of Slot is that of Ancestor, or depends on it.

reads_node(Slot, Ancestor) :-
    session_engine(Engine),
    engine_reads(Engine, Slot, Ancestor).

%!  comparisons_below(+Ancestors:list(positive_integer), -Slots:list(positive_integer)) is det.
%
%   Slots are the comparisons and roundings that depend on any of Ancestors.

comparisons_below(Ancestors, Slots) :-
    session_engine(Engine),
    engine_comparisons(Engine, Ancestors, Slots).

%!  redefine_node(+Slot:positive_integer, +Node:compound) is semidet.
%
%   Node takes the place of that at Slot, for all its readers. Both are columns,
%   or comparisons. Fails if that would make a cycle.

redefine_node(Slot, Node) :-
    add_node(Node, _),
    session_engine(Engine),
    engine_redefine(Engine, Slot).
