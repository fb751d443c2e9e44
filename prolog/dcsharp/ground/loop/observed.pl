:- module(dcsharp_observed_loops,
          [ check_cycles_through/1
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module('../../model/program').
:- use_module('../../session/session').
:- use_module('../body/scope').
:- use_module('../rv/instances').
:- use_module('../rv/variable').
:- use_module(cycle).
:- use_module(solver).

/** <module> Cycles through observed RVs

An observed value cuts the walk up, so such a cycle shows only in what was read.
*/

%!  check_cycles_through(+Weighted:list(ground)) is det.
%
%   No cycle but a positive loop of looping predicates passes through the
%   observed RVs in Weighted. If one does, this ends as found_cycle/2 does.

check_cycles_through(Weighted) :-
    include(has_reads, Weighted, Readers),
    (   Readers == []
    ->  true
    ;   forall(member(RV, Readers), remember(followed(rv(RV)), true)),
        root_scope(variable_value, loop, Scope),
        forall(( member(RV, Readers), may_be_on_loop(RV, Component) ),
               follow_reads([rv(RV)], Component, Scope)),
        check_components
    ).

has_reads(RV) :-
    \+ \+ recorded_read(rv(RV), _).

% If RV is on a loop, the true RVs that it reads may be true only because it is.
may_be_on_loop(RV, Component) :-
    node_predicate(rv(RV), Predicate),
    recursive(Predicate),
    \+ looping(Predicate, _, _),
    needs_a_cause(RV),
    predicate_component(Predicate, Component).

% Stored evidence further up has not been compiled, since it is not weighted.
follow_reads([], _, _).
follow_reads([Node|Nodes], Component, Scope) :-
    findall(Read,
            ( recorded_read(Node, Read),
              node_predicate(Read, Predicate),
              memberchk(Predicate, Component),
              first_time(followed(Read))
            ),
            Found),
    sort(Found, Reads),
    forall(( member(rv(RV), Reads), needs_a_cause(RV) ), variable_instances(RV, Scope, _, _)),
    append(Reads, Nodes, Next),
    follow_reads(Next, Component, Scope).

check_components :-
    read_components(Components),
    findall(Node-Place, ( nth1(Place, Components, Component), member(Node, Component) ), Pairs),
    list_to_assoc(Pairs, Places),
    (   (   read_edge(plain, Reader-Read),
            get_assoc(Reader, Places, Place),
            get_assoc(Read, Places, Place)
        ;   member(rv(RV)-Place, Pairs),
            is_rigid(RV)
        ),
        nth1(Place, Components, Nodes),
        memberchk(rv(_), Nodes)
    ->  found_cycle(Nodes, own_instances)
    ;   true
    ).
