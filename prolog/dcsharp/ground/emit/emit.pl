:- module(dcsharp_emit, []).
:- reexport(domain).
:- reexport(exclusive).
:- reexport(inspect).
:- reexport(network).
:- reexport(sampled).

/** <module> Nodes, and the terms that stand for their values

The rest of the grounder builds on these modules. This one exports all but the last.

| network.pl   | Adds nodes and junctions; constants, names and faults |
| inspect.pl   | Reads nodes back, and replaces one |
| sampled.pl   | The terms that stand for sampled values |
| domain.pl    | The possible values of a sampled value |
| exclusive.pl | Whether conditions exclude each other |
| encoding.pl  | Clause instances in the engine's format |
*/
