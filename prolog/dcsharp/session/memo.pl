:- module(dcsharp_memo,
          [ with_memo/1,
            session_key/1,
            recall/2,
            recall_each/2,
            remember/2,
            forget/1,
            first_time/1,
            counter/2,
            set_counter/2,
            next_number/2,
            fresh_number/1,
            in_memo/2
          ]).
:- set_prolog_flag(optimise, true).

/** <module> What a session remembers

The memo maps term variants to values, and keeps them on backtracking. Each
kind of key, by name and arity, and each counter belongs to one module: others
go through that module's predicates. `make lint` checks this, so a key is
always written out where it is used.
*/

:- meta_predicate
    with_memo(0),
    in_memo(+, 0).

%!  with_memo(:Goal) is semidet.
%!  in_memo(+Key:blob, :Goal) is semidet.
%
%   Calls Goal with a new memo, or with that of the session with Key.

with_memo(Goal) :-
    setup_call_cleanup(trie_new(Memo), in_memo(Memo, Goal), trie_destroy(Memo)).

in_memo(Memo, Goal) :-
    (   nb_current(dcs_memo, Outer)
    ->  true
    ;   Outer = none
    ),
    b_setval(dcs_memo, Memo),
    once(Goal),
    b_setval(dcs_memo, Outer).

%!  session_key(-Key:blob) is semidet.
%
%   Key is unique to the current session. Fails outside any.

session_key(Key) :-
    nb_current(dcs_memo, Key),
    Key \== none,
    Key \== [].

%!  recall(+Key, -Value) is semidet.
%!  recall_each(?Key, -Value) is nondet.
%!  remember(+Key, +Value) is det.
%!  forget(+Key) is det.
%
%   recall_each/2 unifies Key, and has no fixed order.

recall(Key, Value) :-
    b_getval(dcs_memo, Memo),
    trie_lookup(Memo, Key, Value).

recall_each(Key, Value) :-
    b_getval(dcs_memo, Memo),
    trie_gen(Memo, Key, Value).

% Where trie_update/3 replaces a compound by one of its size, SWI-Prolog 9.0 miscounts their atoms,
% and later frees some that are in use.
remember(Key, Value) :-
    b_getval(dcs_memo, Memo),
    ( compound(Value) -> trie_update(Memo, Key, 0) ; true ),
    trie_update(Memo, Key, Value).

forget(Key) :-
    b_getval(dcs_memo, Memo),
    ignore(trie_delete(Memo, Key, _)).

%!  first_time(+Key) is semidet.
%
%   True once in a session for each Key.

first_time(Key) :-
    b_getval(dcs_memo, Memo),
    trie_insert(Memo, Key, true).

%!  counter(+Name:atom, -Value:integer) is det.
%!  set_counter(+Name:atom, +Value:integer) is det.
%!  next_number(+Name:atom, -Value:positive_integer) is det.
%
%   A counter is a key that holds an integer, at first 0.

counter(Name, Value) :-
    b_getval(dcs_memo, Memo),
    (   trie_lookup(Memo, Name, Known)
    ->  Value = Known
    ;   Value = 0
    ).

set_counter(Name, Value) :-
    b_getval(dcs_memo, Memo),
    trie_update(Memo, Name, Value).

next_number(Name, Value) :-
    b_getval(dcs_memo, Memo),
    (   trie_lookup(Memo, Name, Last)
    ->  Value is Last + 1
    ;   Value = 1
    ),
    trie_update(Memo, Name, Value).

%!  fresh_number(-Number:positive_integer) is det.
%
%   Number is given out once in a session.

fresh_number(Number) :-
    next_number(name, Number).
