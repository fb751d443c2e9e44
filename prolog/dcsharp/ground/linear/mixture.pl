:- module(dcsharp_mixture,
          [ split_mixture/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../../session/session').
:- use_module('../emit/emit').
:- use_module(linear).

/** <module> Giving a mixture's choice a node

linear.pl follows a variable only if a literal tells where its value comes from.
None does for the rows of a table, or for instances that may fire together.
*/

% The walk may reach a node by many paths, so it is kept short.
most_depth(8).

%!  split_mixture(+Operand, -Link:integer) is semidet.
%
%   Operand is computed from such a variable, which gets an equivalent
%   definition with exclusive instances. Link always holds. Evidence on the
%   choice reads it, and so is connected to the variable's other readers.

split_mixture(Operand, Link) :-
    most_depth(Depth),
    source_node(Depth, Operand, Slot, Node),
    Node = variable(Rule, 0, Instances),
    Rule \== gaussian_average,
    \+ is_followed(Slot, Node),
    foldl(numbered_choices, Instances, Choices, Sources, 0, Count),
    append(Sources, All),
    once(( member(Instance, All), ( is_density(Instance) ; Instance = i(_, _, table([n(_)-_])) ) )),
    first_time(mixture_split(Slot)),
    slot_name(Slot, RV),
    named_node(RV, variable(mean, Count, Choices), Choice),
    foldl(chosen_instance, All, Exclusive, Choice, _),
    redefine_node(Slot, variable(standard, 0, Exclusive)),
    !,
    add_node(or([1, Slot]), Link).

source_node(Depth, n(Own), Slot, Node) :-
    node_at(Own, Found),
    (   Slot-Node = Own-Found
    ;   Depth > 0,
        Less is Depth - 1,
        value_source(Found, Source),
        source_node(Less, Source, Slot, Node)
    ).

% The choice has a value for each density, and for each row of a table.
numbered_choices(Instance, i(When, Tag, table(Numbered)), Sources, Before, After) :-
    Instance = i(When, Tag, Dist),
    (   Dist = table(Rows)
    ->  findall(i(_, Tag, table([Value-1.0])), member(Value-_, Rows), Sources)
    ;   is_density(Instance),
        Rows = [_-1.0],
        Sources = [Instance]
    ),
    foldl(numbered_row, Rows, Numbered, Before, After).

numbered_row(_-P, Number-P, Before, Number) :-
    Number is Before + 1.

chosen_instance(i(_, Tag, Dist), i([Literal], Tag, Dist), Before, Literal) :-
    Literal is Before + 1.
