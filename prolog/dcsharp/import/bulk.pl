:- module(dcsharp_bulk,
          [ packed/2,
            bulk_fact/2,
            bulks_fact/2,
            bulk_pattern/2,
            bulk_without/3,
            erase_bulk/4
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).

/** <module> Many ground facts of one shape

A _bulk_ is bulk(Fact, Key-Keys, Value-Values). Keys and Values are packed
lists of one length, and Fact has an instance for each pair of them whose value
is bound. Packed, a million cells take 10 MB and no room on the stacks.

A clause reference takes as much memory as its fact, and longer to make. So
none are kept, and the facts are found again by value.
*/

%!  packed(+List:list, -Packed:atom) is det.

packed(List, Packed) :-
    fast_term_serialized(List, Bytes),
    atom_string(Packed, Bytes).

unpacked(Packed, List) :-
    atom_string(Packed, Bytes),
    fast_term_serialized(List, Bytes).

%!  bulk_fact(+Bulk:compound, -Fact:callable) is nondet.
%!  bulks_fact(+Bulks:list(compound), -Fact:callable) is nondet.
%
%   Facts come in order. Bulks in a row that have the same keys unpack them once.

bulk_fact(Bulk, Fact) :-
    bulks_fact([Bulk], Fact).

bulks_fact(Bulks, Fact) :-
    map_list_to_pairs(packed_keys, Bulks, Pairs),
    group_pairs_by_key(Pairs, Groups),
    member(PackedKeys-Group, Groups),
    unpacked(PackedKeys, Keys),
    member(Bulk, Group),
    copy_term(Bulk, bulk(Fact, Key-_, Value-PackedValues)),
    (   PackedValues == PackedKeys
    ->  Values = Keys
    ;   unpacked(PackedValues, Values)
    ),
    member_pair(Keys, Values, Key, Value),
    nonvar(Value).

packed_keys(bulk(_, _-Keys, _), Keys).

member_pair([Key|_], [Value|_], Key, Value).
member_pair([_|Keys], [_|Values], Key, Value) :-
    member_pair(Keys, Values, Key, Value).

%!  bulk_pattern(+Bulk:compound, -Pattern:callable) is det.
%
%   Pattern covers the facts of Bulk.

bulk_pattern(bulk(Fact, _, _), Pattern) :-
    copy_term(Fact, Pattern).

%!  bulk_without(+Facts:list, +Bulk:compound, -Rest:compound) is det.
%
%   Rest is Bulk without Facts, which are some of its own, in its order.

bulk_without([], Bulk, Bulk) :-
    !.
bulk_without(Facts, bulk(Fact, Key-PackedKeys, Value-PackedValues), bulk(Fact, Key-PackedKeys, Value-Packed)) :-
    unpacked(PackedKeys, Keys),
    unpacked(PackedValues, Values),
    foldl(unless_next(Fact-Key), Keys, Values, Left, Facts, _),
    packed(Left, Packed).

unless_next(Template, Key, Value, Left, Facts0, Facts) :-
    (   Facts0 = [Next|Later],
        \+ Template \= Next-Key
    ->  Facts = Later
    ;   Left = Value,
        Facts = Facts0
    ).

%!  erase_bulk(+Module:atom, +Bulk:compound, +Others:list(compound), :Spared) is det.
%
%   Erases a copy of each fact of Bulk, but leaves one for each of the bulks
%   Others that has it, and the clauses whose reference satisfies Spared.

:- meta_predicate erase_bulk(+, +, +, 1).

erase_bulk(Module, Bulk, Others, Spared) :-
    bulk_pattern(Bulk, Pattern),
    \+ other_fact(Others, Pattern),
    \+ \+ untouched(Module, Bulk, Spared),
    !,
    retractall(Module:Pattern).
erase_bulk(Module, Bulk, Others, Spared) :-
    bulk_pattern(Bulk, Pattern),
    setup_call_cleanup(
        trie_new(Claims),
        ( forall(bulk_fact(Bulk, Fact), trie_insert(Claims, Fact, 0)),
          forall(other_fact(Others, Pattern), add_claim(Claims, Pattern)),
          forall(clause(Module:Pattern, true, Reference), erase_unclaimed(Claims, Spared, Pattern, Reference))
        ),
        trie_destroy(Claims)).

% The usual case, which needs no references.
untouched(Module, Bulk, Spared) :-
    bulk_pattern(Bulk, Pattern),
    findall(Pattern-Body, clause(Module:Pattern, Body), Present),
    findall(Fact-true, bulk_fact(Bulk, Fact), Given),
    Present == Given,
    \+ ( once(clause(Module:Pattern, _, First)), call(Spared, First) ).

other_fact(Others, Fact) :-
    member(Other, Others),
    bulk_pattern(Other, Fact),
    bulk_fact(Other, Fact).

add_claim(Claims, Fact) :-
    (   trie_lookup(Claims, Fact, Count)
    ->  More is Count + 1,
        trie_update(Claims, Fact, More)
    ;   true
    ).

erase_unclaimed(Claims, Spared, Fact, Reference) :-
    (   ground(Fact),
        trie_lookup(Claims, Fact, Count),
        \+ call(Spared, Reference)
    ->  Fewer is Count - 1,
        trie_update(Claims, Fact, Fewer),
        (   Count =:= 0
        ->  erase(Reference)
        ;   true
        )
    ;   true
    ).
