:- module(dcsharp_session,
          [ with_session/3,
            session_module/1,
            session_engine/1,
            session_option/1,
            at_session_end/1,
            restart/1,
            with_inner_session/2,
            in_outer_session/1,
            is_inner_session/0
          ]).
:- use_module(library(lists)).
:- use_module('../base/engine').
:- use_module('../base/errors').
:- use_module(turns).
:- reexport(limits).
:- reexport(memo).

/** <module> The state of one query

Everything that a query derives from the user's database lives in its session,
and ends with it. So no result can outlive a change, or leak between modules
or threads. A session has a model, options, an engine, a memo and limits on its
work. Sessions nest, for a helper that asks a query of its own.

| session.pl     | Opens, restarts and closes a session; exports the next two as well |
| memo.pl        | What a session remembers, and the invariants of that |
| limits.pl      | Counts steps, variables and depth against their limits |
| options.pl     | Checks the options of a query, and adds the defaults |
| turns.pl       | The lock that keeps queries and loads apart |
| autoloading.pl | Shields autoloading from interrupts |
*/

:- meta_predicate
    with_session(+, +, 0),
    with_inner_session(+, 0),
    in_outer_session(0),
    at_session_end(0).

% Each restart adds to what is known, so only a model that keeps growing comes near this.
most_restarts(200).

%!  with_session(+Module:atom, +Options:list, :Goal) is semidet.
%!  restart(+Options:list) is det.
%
%   After restart/1, Goal is called again in a new session that also has those
%   options. They carry all that was learnt.

with_session(Module, Options, Goal) :-
    most_restarts(Most),
    reading_model(Module, Options, with_restarts(Most, Module, Options, Goal)).

with_restarts(Left, Module, Options, Goal) :-
    catch(one_session(Module, Options, none, Goal), dcs_restart(Learnt), true),
    (   var(Learnt)
    ->  true
    ;   Left > 0
    ->  append(Learnt, Options, All),
        Fewer is Left - 1,
        with_restarts(Fewer, Module, All, Goal)
    ;   dcs_error(unsupported(unsettled_frontier))
    ).

restart(Options) :-
    throw(dcs_restart(Options)).

%!  with_inner_session(+Options:list, :Goal) is semidet.
%!  is_inner_session is semidet.
%!  in_outer_session(:Goal) is semidet.
%
%   An inner session has the model and the options of the present one, and is
%   restarted with it. It may look at that session's memo.

with_inner_session(Options, Goal) :-
    b_getval(dcs_session, Outer),
    Outer = session(_, Module, Inherited, _),
    session_key(Memo),
    append(Options, Inherited, All),
    one_session(Module, All, Outer-Memo, Goal).

is_inner_session :-
    b_getval(dcs_session, Session),
    Session = session(_, _, _, _-_).

in_outer_session(Goal) :-
    b_getval(dcs_session, session(_, _, _, Outer-Memo)),
    with_global(dcs_session, Outer, with_global(dcs_memo, Memo, Goal)).

one_session(Module, Options, Around, Goal) :-
    with_memo(with_limits(Options, with_engine(Module, Options, Around, Goal))).

with_engine(Module, Options, Around, Goal) :-
    setup_call_cleanup(
        ( session_key(Memo), engine_open(Engine) ),
        with_global(dcs_session, session(Engine, Module, Options, Around), Goal),
        ( engine_close(Engine), forall(trie_gen(Memo, at_end(Last), _), Last) )).

%!  at_session_end(:Goal) is det.

at_session_end(Goal) :-
    remember(at_end(Goal), true).

%!  session_engine(-Engine:blob) is det.
%!  session_module(-Module:atom) is det.
%!  session_option(?Option:compound) is semidet.

session_engine(Engine) :-
    b_getval(dcs_session, Session),
    Session = session(Engine, _, _, _).

session_module(Module) :-
    b_getval(dcs_session, Session),
    Session = session(_, Module, _, _).

session_option(Option) :-
    b_getval(dcs_session, Session),
    Session = session(_, _, Options, _),
    memberchk(Option, Options).

:- multifile dcsharp_messages:unsupported//1.

dcsharp_messages:unsupported(unsettled_frontier) -->
    ['The part of this model that has no bound keeps reading new parts of the rest. ',
     'Give its recursion or its index a bound.'].
