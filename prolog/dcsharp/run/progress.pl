:- module(dcsharp_progress,
          [ with_progress/1,
            show_progress/4
          ]).
:- use_module('../session/session').

/** <module> The progress line of a long query

It shows only when standard error is a terminal, and only from the main thread.
*/

:- meta_predicate with_progress(0).

%!  with_progress(:Goal) is semidet.
%
%   Calls Goal, and wipes the line however Goal ends.

with_progress(Goal) :-
    session_key(Memo),
    call_cleanup(once(Goal), wipe(Memo)).

wipe(Memo) :-
    (   trie_delete(Memo, progress_shown, _)
    ->  print_message(informational, dcs_progress(done))
    ;   true
    ).

%!  show_progress(+Samples:nonneg, +Estimate, +Error, +SecondsLeft:number) is det.

show_progress(Samples, Estimate, Error, SecondsLeft) :-
    (   session_option(started(Start)),
        get_time(Now),
        Now - Start > 1,
        stream_property(user_error, tty(true)),
        thread_self(main)
    ->  remember(progress_shown, true),
        print_message(informational, dcs_progress(at(Samples, Estimate, Error, SecondsLeft)))
    ;   true
    ).

:- multifile prolog:message//1.

prolog:message(dcs_progress(done)) -->
    [at_same_line, '\r\e[K\r', flush].
prolog:message(dcs_progress(at(Samples, Estimate, Error, SecondsLeft))) -->
    [at_same_line, '\r% ~D samples'-[Samples]],
    estimate(Estimate, Error),
    [', about ~0f s left\e[K'-[SecondsLeft], flush].

estimate(Estimate, Error) -->
    (   { number(Estimate) }
    ->  { ( stream_property(user_error, encoding(utf8)) -> Sign = '\u00B1' ; Sign = '+/-' ) },
        [', ~5g ~w ~2g'-[Estimate, Sign, Error]]
    ;   []
    ).
