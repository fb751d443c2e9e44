:- module(dcsharp_session,
          [ with_session/3,
            session_module/1,
            session_engine/1,
            session_key/1,
            session_option/1,
            at_session_end/1,
            recall/2,
            recall_each/2,
            remember/2,
            forget/1,
            first_time/1,
            next_number/2,
            counter/2,
            set_counter/2,
            spend_step/0,
            spend_steps/1,
            steps_spent/1,
            within_share/2,
            spend_on_term/1,
            count_variable/0,
            check_depth/1,
            default_limit/2
          ]).
:- use_module(library(option)).
:- use_module(library(terms)).
:- use_module('../base/engine').
:- use_module('../base/errors').

/** <module> The state of one query

Everything that a query derives from the user's database lives in its session,
and ends with it. So no result can outlive a change, or leak between modules
or threads. A session has an engine, a memo keyed by term variants, some
counters, and the limits on its work. Sessions nest, for a helper that asks a
query of its own.
*/

:- meta_predicate
    with_session(+, +, 0),
    at_session_end(0),
    within_share(+, 0).

%!  default_limit(?Option:atom, ?Value:positive_integer) is nondet.

default_limit(max_steps, 10_000_000).
default_limit(max_variables, 500_000).
default_limit(max_depth, 200_000).
default_limit(max_solutions, 256).

limit(Name, Options, Value) :-
    default_limit(Name, Default),
    Option =.. [Name, Value],
    option(Option, Options, Default).

%!  with_session(+Module:atom, +Options:list, :Goal) is semidet.

with_session(Module, Options, Goal) :-
    limit(max_steps, Options, Steps),
    limit(max_variables, Options, Variables),
    limit(max_depth, Options, Depth),
    (   nb_current(dcs_session, Outer)
    ->  true
    ;   Outer = none
    ),
    findall(0, counter_place(_, _), Zeros),
    Counters =.. [counters|Zeros],
    setup_call_cleanup(
        ( trie_new(Memo), engine_open(Engine) ),
        ( b_setval(dcs_session,
                   session(Memo, Engine, Module, Options, Counters, left(Steps, Variables), Depth)),
          once(Goal)
        ),
        end_session(Memo, Engine)),
    b_setval(dcs_session, Outer).

end_session(Memo, Engine) :-
    engine_close(Engine),
    forall(trie_gen(Memo, at_end(Goal), _), Goal),
    trie_destroy(Memo).

%!  at_session_end(:Goal) is det.

at_session_end(Goal) :-
    remember(at_end(Goal), true).

%!  session_key(-Key:blob) is semidet.
%
%   Key is unique to the current session. Fails outside any.

session_key(Key) :-
    nb_current(dcs_session, session(Key, _, _, _, _, _, _)).

%!  session_engine(-Engine:blob) is det.
%!  session_module(-Module:atom) is det.
%!  session_option(?Option:compound) is semidet.

session_engine(Engine) :-
    b_getval(dcs_session, Session),
    arg(2, Session, Engine).

session_module(Module) :-
    b_getval(dcs_session, Session),
    arg(3, Session, Module).

session_option(Option) :-
    b_getval(dcs_session, Session),
    arg(4, Session, Options),
    memberchk(Option, Options).

%!  recall(+Key, -Value) is semidet.
%!  recall_each(?Key, -Value) is nondet.
%!  remember(+Key, +Value) is det.
%!  forget(+Key) is det.
%
%   The memo. recall_each/2 unifies Key, and has no fixed order.

recall(Key, Value) :-
    b_getval(dcs_session, Session),
    arg(1, Session, Memo),
    trie_lookup(Memo, Key, Value).

recall_each(Key, Value) :-
    session_key(Memo),
    trie_gen(Memo, Key, Value).

remember(Key, Value) :-
    b_getval(dcs_session, Session),
    arg(1, Session, Memo),
    trie_update(Memo, Key, Value).

forget(Key) :-
    session_key(Memo),
    ignore(trie_delete(Memo, Key, _)).

%!  first_time(+Key) is semidet.
%
%   True once in a session for each Key.

first_time(Key) :-
    b_getval(dcs_session, Session),
    arg(1, Session, Memo),
    trie_insert(Memo, Key, true).

counter_place(term, 1).
counter_place(name, 2).
counter_place(temporary, 3).
counter_place(block, 4).
counter_place(lowest_loop, 5).
counter_place(root, 6).
counter_place(closed, 7).

%!  counter(+Name:atom, -Value:integer) is det.
%!  set_counter(+Name:atom, +Value:integer) is det.
%!  next_number(+Name:atom, -Value:positive_integer) is det.
%
%   Counters start at 0, and keep their values on backtracking.

counter(Name, Value) :-
    counter_place(Name, Place),
    b_getval(dcs_session, Session),
    arg(5, Session, Counters),
    arg(Place, Counters, Value).

set_counter(Name, Value) :-
    counter_place(Name, Place),
    b_getval(dcs_session, Session),
    arg(5, Session, Counters),
    nb_setarg(Place, Counters, Value).

next_number(Name, Value) :-
    counter(Name, Last),
    Value is Last + 1,
    set_counter(Name, Value).

%!  spend_step is det.
%!  spend_steps(+Steps:nonneg) is det.
%!  count_variable is det.
%!  check_depth(+Depth:nonneg) is det.
%
%   A step is about half a microsecond of work, or one solution of a goal.
%
%   @error limit(Option) when the session has used up what Option allows.

spend_step :-
    use_up(1, 1, max_steps).

spend_steps(Steps) :-
    use_up(1, Steps, max_steps).

count_variable :-
    use_up(2, 1, max_variables).

check_depth(Depth) :-
    b_getval(dcs_session, Session),
    arg(7, Session, Most),
    (   Depth =< Most
    ->  true
    ;   exceeded(max_depth)
    ).

use_up(Place, Amount, Name) :-
    b_getval(dcs_session, Session),
    arg(6, Session, Left),
    arg(Place, Left, Before),
    After is Before - Amount,
    (   After >= 0
    ->  nb_setarg(Place, Left, After)
    ;   exceeded(Name)
    ).

exceeded(Name) :-
    b_getval(dcs_session, Session),
    arg(4, Session, Options),
    limit(Name, Options, Value),
    Limit =.. [Name, Value],
    dcs_error(limit(Limit)).

%!  steps_spent(-Steps:nonneg) is det.

steps_spent(Steps) :-
    b_getval(dcs_session, session(_, _, _, Options, _, left(Left, _), _)),
    limit(max_steps, Options, Most),
    Steps is Most - Left.

%!  within_share(+Parts:positive_integer, :Goal) is semidet.
%
%   As once(Goal), but fails if that takes more than one in Parts of the steps
%   that are left.

within_share(Parts, Goal) :-
    b_getval(dcs_session, Session),
    arg(6, Session, Left),
    arg(1, Left, Steps),
    Share is Steps // Parts,
    nb_setarg(1, Left, Share),
    call_cleanup(catch(once(Goal), error(dcs_error(limit(max_steps(_))), _), fail),
                 (   arg(1, Left, Unused),
                     Rest is Steps - Share + Unused,
                     nb_setarg(1, Left, Rest)
                 )).

%!  spend_on_term(@Term) is det.
%
%   Charges for a term that goes into a table, by its size as a tree. A
%   grounding whose terms keep growing thus meets the limit in linear time.

spend_on_term(Term) :-
    term_size(Term, Cells),
    (   Cells =< 24
    ->  spend_step
    ;   Steps is Cells,
        use_up(1, Steps, max_steps),
        spend_on_branches(Term)
    ).

% Shared subterms make a tree far larger than its cells, but only where it branches.
spend_on_branches(Term) :-
    (   compound(Term),
        compound_name_arity(Term, _, Arity),
        Arity > 0
    ->  spend_on_arguments(1, Arity, Term)
    ;   true
    ).

spend_on_arguments(Last, Last, Term) :-
    !,
    arg(Last, Term, Argument),
    spend_on_branches(Argument).
spend_on_arguments(Place, Last, Term) :-
    arg(Place, Term, Argument),
    (   compound(Argument)
    ->  spend_steps(16),
        spend_on_branches(Argument)
    ;   true
    ),
    Next is Place + 1,
    spend_on_arguments(Next, Last, Term).
