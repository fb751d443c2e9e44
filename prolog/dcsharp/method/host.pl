:- module(dcsharp_host,
          [ with_progress/1
          ]).
:- use_module('../ground/helper/callback', []).
:- use_module('../session/session').
:- use_module(budget).

/** <module> What a running method asks of Prolog

The engine calls ground/helper/callback.pl for the model's own arithmetic and goals,
and the two public predicates here. The progress line shows only when standard
error is a terminal, and only from the main thread.
*/

:- public
    guarded_answer/5,
    show_progress/2.
:- meta_predicate with_progress(0).

% For a method that tries configurations which may have no probability: an error of the model is
% then no error of the query.
guarded_answer(Question, Block, Arguments, Count, Values) :-
    catch(within_budget(dcsharp_callback:answer(Question, Block, Arguments, Count, Values)),
          error(Formal, Context),
          (   Formal = resource_error(_)
          ->  throw(error(Formal, Context))
          ;   Count = faulted
          )).

%!  with_progress(:Goal) is semidet.
%
%   Calls Goal, and wipes the line however Goal ends.

with_progress(Goal) :-
    call_cleanup(once(Goal), wipe).

wipe :-
    (   nb_current(dcs_progress_shown, true)
    ->  nb_setval(dcs_progress_shown, false),
        print_message(informational, dcs_progress(done))
    ;   true
    ).

show_progress(Stage, Done) :-
    (   session_option(started(Start)),
        get_time(Now),
        Seconds is Now - Start,
        Seconds > 1,
        stream_property(user_error, tty(true)),
        thread_self(main)
    ->  nb_setval(dcs_progress_shown, true),
        print_message(informational, dcs_progress(at(Stage, Done, Seconds)))
    ;   true
    ).

:- multifile prolog:message//1.

prolog:message(dcs_progress(done)) -->
    [at_same_line, '\r\e[K\r', flush].
prolog:message(dcs_progress(at(Stage, Done, Seconds))) -->
    { Percent is floor(100 * Done) },
    [at_same_line, '\r% ~w: ~d% after ~0f s\e[K'-[Stage, Percent, Seconds], flush].
