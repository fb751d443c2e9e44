:- module(dcsharp_turns,
          [ reading_model/3,
            changing_models/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../base/errors').
:- use_module('../language/expansion').

/** <module> Queries and loads take turns at a model

This is a readers-writer lock that serves in order of arrival, so that a query
sees a model as it was before a load or as it is after. The queue holds
turn(Number, Mode, Models). It is in the recorded database, which no
transaction of the caller's hides.

The flag `dcs_turns` has the numbers of a thread's turns. A new thread inherits
it, so the threads of a directive or a helper do not wait for their own parent.
*/

:- meta_predicate
    reading_model(+, +, 0),
    changing_models(+, 0).

%   source_model(+File, -Model): loading the source File changes Model.
:- multifile source_model/2.

%!  reading_model(+Model:atom, +Settings:list, :Goal) is semidet.
%!  changing_models(+Models:list(atom), :Goal) is semidet.
%
%   @error limit(max_time(Seconds)) if a query has waited as long as Settings allow.

reading_model(Model, Settings, Goal) :-
    in_turn(read, [Model], Settings, Goal).

changing_models(Models, Goal) :-
    in_turn(change, Models, [], Goal).

in_turn(Mode, Models, Settings, Goal) :-
    own_turns(Own),
    (   exclude(is_held(Own), Models, [First|Others])
    ->  flag(dcsharp_turns, Number, Number + 1),
        Turn = turn(Number, Mode, [First|Others]),
        % An inference limit may strike inside a cleanup, but only once. A turn left behind blocks for ever.
        call_cleanup(call_cleanup(( join_queue(Turn, Own), wait_for(Turn, Settings), once(Goal) ),
                                  leave_queue(Number, Own)),
                     leave_queue(Number, Own))
    ;   once(Goal)
    ).

own_turns(Numbers) :-
    ( current_prolog_flag(dcs_turns, Own) -> Numbers = Own ; Numbers = [] ).

set_own_turns(Numbers) :-
    create_prolog_flag(dcs_turns, Numbers, [type(term)]).

is_held(Own, Model) :-
    member(Number, Own),
    with_mutex(dcsharp_turns, recorded(dcsharp_turns, turn(Number, _, Models))),
    memberchk(Model, Models),
    !.

join_queue(Turn, Own) :-
    with_mutex(dcsharp_turns, recordz(dcsharp_turns, Turn)),
    arg(1, Turn, Number),
    set_own_turns([Number|Own]).

leave_queue(Number, Own) :-
    with_mutex(dcsharp_turns, forall(recorded(dcsharp_turns, turn(Number, _, _), Reference), erase(Reference))),
    set_own_turns(Own).

wait_for(Turn, Settings) :-
    (   \+ with_mutex(dcsharp_turns, is_blocked(Turn))
    ->  true
    ;   memberchk(max_time(Seconds), Settings),
        memberchk(started(Start), Settings),
        get_time(Now),
        Now - Start > Seconds
    ->  dcs_error(limit(max_time(Seconds)), [waiting])
    ;   sleep(0.001),
        wait_for(Turn, Settings)
    ).

is_blocked(turn(Number, Mode, Models)) :-
    recorded(dcsharp_turns, turn(Other, OtherMode, Others)),
    ( Other == Number -> !, fail ; true ),      % only earlier turns block
    memberchk(change, [Mode, OtherMode]),
    member(Model, Models),
    memberchk(Model, Others).

source_model(File, Model) :-
    ( source_file_property(File, module(Model)) ; source_file_property(File, load_context(Model, _, _)) ),
    uses_library(Model).

:- multifile user:prolog_load_file/2.
:- dynamic user:prolog_load_file/2.

% Once the turn is taken this fails, and Prolog loads the file as usual.
user:prolog_load_file(Module:Spec, Options) :-
    \+ memberchk(if(not_loaded), Options),
    absolute_file_name(Spec, File, [file_type(prolog), access(read), file_errors(fail)]),
    own_turns(Own),
    setof(Model, ( source_model(File, Model), \+ is_held(Own, Model) ), Models),
    changing_models(Models, load_files(Module:Spec, Options)).
