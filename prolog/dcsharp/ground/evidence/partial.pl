:- module(dcsharp_partial,
          [ note_partial_vectors/1,
            observe_components/3
          ]).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(terms)).
:- use_module('../../base/operators').
:- use_module('../emit/emit').
:- use_module('../rv/variable').
:- use_module('../rv/vector').
:- use_module(requisite).
:- use_module(weight).

/** <module> Observing some components of a vector

The evidence `fix ~= [1.0, _]` draws the vector as usual, and observes each of
its numbers as if it were a `val` of that component: see solved.pl.
*/

%!  note_partial_vectors(+Conditions:list) is det.
%
%   Must be called before any RV is compiled.

note_partial_vectors(Conditions) :-
    forall(( sub_term(Goal, Conditions), partial_vector(Goal, RV, Pattern) ),
           expect_components(RV, Pattern)).

partial_vector(Goal, RV, Pattern) :-
    compound(Goal),
    compound_name_arguments(Goal, Name, [RV, Pattern]),
    memberchk(Name, [~=, '\u2245']),
    ground(RV),
    subsumes_term([_|_], Pattern),
    \+ ground(Pattern).

%!  observe_components(+Scope:compound, +Condition, -Left) is det.
%
%   Makes roots of the numbers of the vectors that Condition requires. Left has
%   variables in their places.

observe_components(Scope, Condition, Left) :-
    (   nonvar(Condition),
        ( Condition = (_, _) ; Condition = call(_) )
    ->  mapargs(observe_components(Scope), Condition, Left)
    ;   partial_vector(Condition, RV, Pattern),
        variable_value(RV, Scope, value(Defined, Own)),
        phrase(components(Pattern, Own, Open), Seen),
        Seen \== []
    ->  copy_term_nat(Condition, Name),
        delete([Defined], 1, Literals),
        forall(member(Component-Number, Seen),
               (   instances_node(RV, Number, standard, [i(Literals, 0, table([Component-1.0]))], Node),
                   forall(node_slot(Node, Slot), evidence_root(Name, Slot, listed))
               )),
        Left = (RV ~= Open)
    ;   Left = Condition
    ).

components(Pattern, Own, Open) -->
    (   { nonvar(Pattern), Pattern = [Item|Items], Own = [Component|Components] }
    ->  (   { number(Item), is_sampled(Component) }
        ->  [Component-Item]
        ;   { First = Item }
        ),
        { Open = [First|Rest] },
        components(Items, Components, Rest)
    ;   { Open = Pattern }
    ).

node_slot(Slot, Slot) :- integer(Slot).
node_slot(impossible(Slot), Slot).
node_slot(several(Slots), Slot) :- member(Slot, Slots).
