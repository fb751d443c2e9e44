:- module(dcsharp_memo,
          [ with_memo/1,
            with_global/3,
            session_key/1,
            recall/2,
            recall_each/2,
            remember/2,
            memoised/3,
            forget/1,
            first_time/1,
            counter/2,
            set_counter/2,
            next_number/2,
            fresh_number/1
          ]).
:- set_prolog_flag(optimise, true).

/** <module> What a session remembers

The memo is a trie from keys to values. These are its invariants:

  1. It lasts as long as one session. A restart begins with an empty one, and
     so does an inner session. What must outlive it goes into an option.
  2. Neither backtracking nor an exception undoes a write. So work that may be
     given up (a bold attempt, a trial, a template) may write only what stays
     true without it, or what the next attempt overwrites.
  3. The network only grows, so a slot in a key or a value stays valid until the
     session ends. It means nothing in any other session.
  4. Keys are compared as variants. Values are copied in and out, so no variable
     is shared with the caller. Neither may hold an attributed variable.
  5. Each kind of key, by name and arity, belongs to one module, and others go
     through that module's predicates. `make lint` checks this, so a key is
     always written out where it is used.
  6. recall_each/2 has no fixed order. Whatever could change the network or a
     message is sorted first, so that a seed always gives the same answer.
  7. Only the thread of the query uses it.
*/

:- meta_predicate
    with_memo(0),
    with_global(+, +, 0),
    memoised(+, 1, -).

%!  with_memo(:Goal) is semidet.
%
%   Calls Goal with a new memo.

with_memo(Goal) :-
    setup_call_cleanup(trie_new(Memo), with_global(dcs_memo, Memo, Goal), trie_destroy(Memo)).

%!  with_global(+Name:atom, +Value, :Goal) is semidet.
%
%   As once(Goal), while the global variable Name has Value. One that had no
%   value before has [] afterwards.

with_global(Name, Value, Goal) :-
    ( nb_current(Name, Outer) -> true ; Outer = [] ),
    b_setval(Name, Value),
    call(Goal),
    !,
    b_setval(Name, Outer).

%!  session_key(-Key:blob) is semidet.
%
%   Key is unique to the current session. Fails outside any.

session_key(Key) :-
    nb_current(dcs_memo, Key),
    Key \== [].

%!  recall(+Key, -Value) is semidet.
%!  recall_each(?Key, -Value) is nondet.
%!  remember(+Key, +Value) is det.
%!  forget(+Key) is det.
%
%   recall_each/2 unifies Key with each key that is there.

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

%!  memoised(+Key, :Find, -Value) is semidet.
%
%   Value is the first solution of call(Find, Value), which runs once in a
%   session for each Key. A failure is remembered too.

memoised(Key, Find, Value) :-
    b_getval(dcs_memo, Memo),
    (   trie_lookup(Memo, Key, Known)
    ->  true
    ;   ( call(Find, Found) -> Known = found(Found) ; Known = none ),
        remember(Key, Known)
    ),
    Known = found(Value).

%!  first_time(+Key) is semidet.
%
%   True once in a session for each Key.

first_time(Key) :-
    b_getval(dcs_memo, Memo),
    trie_insert(Memo, Key, true).

%!  counter(+Key, -Value:integer) is det.
%!  set_counter(+Key, +Value:integer) is det.
%!  next_number(+Key, -Value:positive_integer) is det.
%
%   A counter is a key that holds an integer, at first 0.

counter(Name, Value) :-
    b_getval(dcs_memo, Memo),
    (   trie_lookup(Memo, Name, Known)
    ->  Value = Known
    ;   Value = 0
    ).

set_counter(Name, Value) :-
    remember(Name, Value).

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
