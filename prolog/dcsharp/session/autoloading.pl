:- module(dcsharp_autoloading, []).
:- use_module('../base/flags').
:- use_module(memo).

/** <module> Autoloading that an interrupt cannot spoil

If an exception strikes while Prolog autoloads a predicate, every later call of
it raises an existence error, or the exception is lost. So signals and inference
limits wait until the load is done. That holds for what a query autoloads, and
for what the pack and Prolog's libraries do.
*/

:- multifile user:exception/3.
:- dynamic user:exception/3.

% Signals are blocked first of all, since one could strike at any call before that.
user:exception(undefined_predicate, Indicator, retry) :-
    sig_atomic(dcsharp_autoloading:autoloaded(Indicator)).

:- public autoloaded/1.

% No public predicate suspends call_with_inference_limit/3. The one that sets the limit always fails.
autoloaded(Indicator) :-
    None = 0x7fffffffffffffff,
    '$inference_limit'(0x1000000000000000, Limit),
    \+ '$inference_limit_false'(None),
    statistics(inferences, Before),
    call_cleanup(autoload_for_pack(Indicator),
                 (   statistics(inferences, After),
                     Later is min(None, Limit + After - Before + 20),   % with room to return
                     \+ '$inference_limit_false'(Later)
                 )).

autoload_for_pack(Indicator) :-
    ( Indicator = Module:Local -> true ; Module:Local = user:Indicator ),
    (   session_key(_)
    ;   sub_atom(Module, 0, _, _, dcsharp)
    ;   module_property(Module, class(library))
    ),
    !,
    with_standard_flags('$autoload'(Module:Local)).
