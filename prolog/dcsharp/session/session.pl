:- module(dcsharp_session,
          [ with_session/3,
            session_module/1,
            session_engine/1,
            session_option/1,
            at_session_end/1
          ]).
:- use_module('../base/engine').
:- reexport(limits).
:- reexport(memo).

/** <module> The state of one query

Everything that a query derives from the user's database lives in its session,
and ends with it. So no result can outlive a change, or leak between modules
or threads. A session has a model, options, an engine, a memo (memo.pl) and
limits on its work (limits.pl). Sessions nest, for a helper that asks a query
of its own.
*/

:- meta_predicate
    with_session(+, +, 0),
    at_session_end(0).

%!  with_session(+Module:atom, +Options:list, :Goal) is semidet.

with_session(Module, Options, Goal) :-
    (   nb_current(dcs_session, Outer)
    ->  true
    ;   Outer = none
    ),
    with_memo(with_limits(Options, with_engine(Module, Options, Goal))),
    b_setval(dcs_session, Outer).

with_engine(Module, Options, Goal) :-
    setup_call_cleanup(
        ( session_key(Memo), engine_open(Engine) ),
        ( b_setval(dcs_session, session(Engine, Module, Options)), once(Goal) ),
        ( engine_close(Engine), forall(trie_gen(Memo, at_end(Last), _), Last) )).

%!  at_session_end(:Goal) is det.

at_session_end(Goal) :-
    remember(at_end(Goal), true).

%!  session_engine(-Engine:blob) is det.
%!  session_module(-Module:atom) is det.
%!  session_option(?Option:compound) is semidet.

session_engine(Engine) :-
    b_getval(dcs_session, Session),
    Session = session(Engine, _, _).

session_module(Module) :-
    b_getval(dcs_session, Session),
    Session = session(_, Module, _).

session_option(Option) :-
    b_getval(dcs_session, Session),
    Session = session(_, _, Options),
    memberchk(Option, Options).
