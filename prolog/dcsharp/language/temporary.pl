:- module(dcsharp_temporary,
          [ note_model/1
          ]).
:- use_module(store).

/** <module> Models in temporary modules

Prolog has no hook for the destruction of a module. So each temporary model gets
a marker predicate, which vanishes with its module. A thread that starts on a new
such model first forgets those whose marker is gone.
*/

%   forget_model(+Model): each owner of facts about models drops those of Model, for this thread.
:- multifile forget_model/1.

%   noted(Model, Thread)
:- dynamic noted/2.

%!  note_model(+Model:atom) is det.
%
%   Comes before anything is stored for Model, which may have the name of one that is gone.

note_model(Model) :-
    (   module_property(Model, class(temporary)),
        thread_self(Me),
        \+ ( is_marked(Model), noted(Model, Me) )
    ->  with_mutex(dcsharp_temporary, sig_atomic(note_new(Model, Me)))
    ;   true
    ).

note_new(Model, Me) :-
    forall(( noted(Old, Thread), \+ is_marked(Old), ( Thread == Me ; Old == Model ; \+ is_thread(Thread) ) ),
           ( forall(forget_model(Old), true), retractall(noted(Old, Thread)) )),
    dynamic(Model:'$dcs_model'/0),
    assertz(noted(Model, Me)).

is_marked(Model) :-
    current_module(Model),
    current_predicate(Model:'$dcs_model'/0).

forget_model(Model) :-
    retractall(model_clause(_, Model, _, _, _)),
    retractall(model_setting(Model, _, _)).
