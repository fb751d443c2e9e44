:- module(dcsharp_requisite,
          [ query_root/1,
            evidence_root/3,
            observe/2,
            connected_roots/1,
            separate_roots/1,
            root_groups/1,
            is_constant/1,
            is_stored/1,
            check_observed_cycles/0,
            newly_connected/1,
            observed_rv/1,
            join_to_query/1,
            observe_all/2,
            observe_stored/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../../base/operators').
:- use_module('../../base/primitives').
:- use_module('../../model/evidence').
:- use_module('../../model/program').
:- use_module('../../session/session').
:- use_module('../body/scope').
:- use_module('../emit/emit').
:- use_module('../loop/observed').
:- use_module('../rows/rows').
:- use_module(given).
:- use_module(weight).

/** <module> Bayes-ball: the evidence that bears on a query

The query and each observation is a *root*, ground upwards as far as the
nearest observed values. Roots that share an unobserved ancestor are linked,
and the evidence to weigh is what is connected to the query.

A root is root(Name, Slot, Kind, Variables), where Variables are the slots of
the RVs that it was the first to reach. Name is the observation or condition.
Kind is `query`, `condition`, `listed`, `stored`, or impossible(Kind) if its
weight is zero whatever is sampled.

| requisite.pl | The roots, and which of them are connected to the query |
| given.pl     | Which RVs are observed or intervened on, and whether the value is one of theirs |
| stored.pl    | Searches dcs_evidence/2 for the observations that may be connected |
| weight.pl    | The node that weighs an observation |
| partial.pl   | Observing some components of a vector |
*/

%!  query_root(+Literals:list(integer)) is det.
%!  evidence_root(+Name, +Slot:integer, +Kind:atom) is det.
%
%   The query's root must be made first.

query_root(Literals) :-
    session_engine(Engine),
    engine_claim(Engine, Literals, Variables, _),
    remember(query_literals, Literals),
    record_roots([root(query, 0, query, Variables)]).

evidence_root(Name, Slot, Kind) :-
    session_engine(Engine),
    claimed_root(Engine, Name, Kind, Slot, Root),
    record_roots([Root]).

claimed_root(Engine, Name, Kind, Slot, root(Name, Slot, Kind, Variables)) :-
    engine_claim(Engine, [Slot], Variables, Alone),
    (   Variables == [],
        Alone == true
    ->  remember(constant(Slot), true)
    ;   true
    ).

record_roots(Roots) :-
    (   Roots == []
    ->  true
    ;   next_number(batches, Batch),
        remember(roots(Batch), Roots)
    ).

%!  join_to_query(+Variable:integer) is det.
%
%   Connects the RV at that slot to the query, if need be by a condition that
%   always holds.

join_to_query(Variable) :-
    connected_roots(Roots),
    (   member(root(_, _, _, Variables), Roots),
        memberchk(Variable, Variables)
    ->  true
    ;   recall(query_literals, Literals),
        add_node(or([1, Variable|Literals]), Both),
        add_node(observed(standard, 0, [i([Both], 0, mass(1.0))]), Slot),
        evidence_root(true, Slot, condition)
    ).

%!  observe(+Scope:compound, +RV:ground) is det.
%!  observe_all(+Scope:compound, +RVs:list(ground)) is det.
%
%   Makes a root of each RV that is observed and has none yet.

observe(Scope, RV) :-
    observe_all(Scope, [RV]).

observe_all(Scope, RVs) :-
    session_engine(Engine),
    findall(Own,
            (   member(RV, RVs),
                first_time(rooted(RV)),
                observation(RV, Value, Given),
                Given \== done,
                observed_roots(RV, Value, Given, Scope, Engine, Own)
            ),
            Found),
    record_found(Found, _).

% Each of Found is a root, or the list of those of a vector.
record_found(Found, Roots) :-
    ( memberchk([_|_], Found) -> flatten(Found, Roots) ; Roots = Found ),
    record_roots(Roots).

%!  observe_stored(+Scope:compound, +Pairs:list(pair)) is det.
%
%   The same for each RV-Value that is stored on one predicate, where the query
%   gives no other. The first rows of a long table tell the engine how many
%   nodes to expect, so that it allocates them once.

observe_stored(Scope, Pairs) :-
    session_engine(Engine),
    length(Pairs, Count),
    sample_of_rows(Few),
    (   Count > 16 * Few
    ->  length(First, Few),
        append(First, Rest, Pairs),
        stored_roots(First, Scope, Engine, Roots),
        (   Half is Few // 2,           % the earlier rows also compiled what all share
            nth0(Half, Roots, root(_, Slot, _, _))
        ->  Times is 9 * Count // (8 * Half),
            engine_expect(Engine, Slot, Times)
        ;   true
        ),
        stored_roots(Rest, Scope, Engine, _)
    ;   stored_roots(Pairs, Scope, Engine, _)
    ).

sample_of_rows(256).

stored_roots(Pairs, Scope, Engine, Roots) :-
    (   Pairs = [First-_|_],
        row_copier(First, Copier)
    ->  sure_offer(First, Offer),
        Shortcut = Offer-Copier
    ;   Shortcut = none
    ),
    findall(Own,
            (   member(RV-Written, Pairs),
                (   first_time(rooted(RV))
                ->  row_roots(Shortcut, RV, Written, Scope, Engine, Own)
                ;   stored_value(RV, _),    % which raises an error if the two values conflict
                    fail
                )
            ),
            Found),
    record_found(Found, Roots).

row_roots(Shortcut, RV, Written, Scope, Engine, Roots) :-
    (   Shortcut = Offer-Copier,
        is_offered(Offer, Written),
        copied_row(Copier, RV, observed(Written), Scope, Slot)
    ->  count_variable,
        claimed_root(Engine, RV ~= Written, stored, Slot, Roots)
    ;   check_value(RV, Written, Value),
        observed_roots(RV, Value, stored, Scope, Engine, Roots)
    ).

% The roots of a vector are found together, so that they share one copy of its value.
observed_roots(RV, Value, Given, Scope, Engine, Roots) :-
    count_variable,
    observed_node(RV, Value, Scope, Node),
    !,
    (   integer(Node)
    ->  claimed_root(Engine, RV ~= Value, Given, Node, Roots)
    ;   Node = impossible(Slot)
    ->  claimed_root(Engine, RV ~= Value, impossible(Given), Slot, Roots)
    ;   Node = several(Slots)
    ->  maplist(claimed_root(Engine, RV ~= Value, Given), Slots, Roots)
    ;   Given == listed,
        \+ stored_values(RV, [_|_]),
        unknown_rv(RV)
    ).

%!  observed_rv(?RV) is nondet.
%
%   observe/2 has been called on RV.

observed_rv(RV) :-
    recall_each(rooted(RV), _).

%!  connected_roots(-Roots:list(compound)) is det.
%!  separate_roots(-Roots:list(compound)) is det.
%
%   The query's root and those connected to it, in the order they were made;
%   and the others.

connected_roots(Roots) :-
    all_roots(Leaders, All),
    (   sort(Leaders, [1])
    ->  Roots = All
    ;   by_connection(Leaders, All, Roots, _)
    ).

separate_roots(Roots) :-
    session_engine(Engine),
    engine_leaders(Engine, Leaders),
    (   sort(Leaders, [1])
    ->  Roots = []
    ;   all_roots(_, All),
        by_connection(Leaders, All, _, Roots)
    ).

all_roots(Leaders, Roots) :-
    session_engine(Engine),
    engine_leaders(Engine, Leaders),
    counter(batches, Count),
    earlier_roots(Count, [], Roots).

earlier_roots(Batch, Later, Roots) :-
    (   recall(roots(Batch), Own)
    ->  ( Later == [] -> Both = Own ; append(Own, Later, Both) ),
        Before is Batch - 1,
        earlier_roots(Before, Both, Roots)
    ;   Roots = Later
    ).

by_connection([], [], [], []).
by_connection([Leader|Leaders], [Root|Roots], Connected, Separate) :-
    (   Leader =:= 1
    ->  Connected = [Root|More],
        by_connection(Leaders, Roots, More, Separate)
    ;   Separate = [Root|More],
        by_connection(Leaders, Roots, Connected, More)
    ).

%!  newly_connected(-Variables:list(integer)) is det.
%
%   The slots of the RVs that were connected to the query since the last call.

newly_connected(Variables) :-
    session_engine(Engine),
    engine_newly_connected(Engine, Variables).

%!  is_constant(+Root:compound) is semidet.
%
%   Root has no unobserved ancestor, so the same weight in every sample.

is_constant(root(_, Slot, _, [])) :-
    recall(constant(Slot), _).

%!  is_stored(+Root:compound) is semidet.

is_stored(root(_, _, Kind, _)) :-
    memberchk(Kind, [stored, impossible(stored)]).

%!  root_groups(-Groups:list(list(compound))) is det.
%
%   All the roots of evidence, in groups that are independent of each other.

root_groups(Groups) :-
    all_roots([_|Leaders], [_|Roots]),
    pairs_keys_values(Pairs, Leaders, Roots),
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Grouped),
    pairs_values(Grouped, Groups).

%!  check_observed_cycles is det.
%
%   An observed value cuts the walk up, which would hide a cycle through it.
%
%   @error cycle(RVs)

check_observed_cycles :-
    findall(RV, ( used_predicate(rv(Name/Arity)), recursive(rv(Name/Arity)), functor(RV, Name, Arity), observed_rv(RV) ),
            Found),
    sort(Found, RVs),
    check_cycles_through(RVs).
