:- module(dcsharp_values,
          [ compiled_value/2,
            record_value/2,
            known_value/2
          ]).
:- use_module('../../session/session').

/** <module> The RVs that a session has compiled */

%!  compiled_value(?RV, -Result) is nondet.
%!  known_value(+RV:ground, -Result) is semidet.
%!  record_value(+RV:ground, +Result) is det.
%
%   Result is as in variable_value/3, or `open` while RV is being compiled.
%   known_value/2 is the faster lookup, for an RV that is known to be ground.

compiled_value(RV, Result) :-
    (   ground(RV)
    ->  recall(rv(RV), Result)
    ;   recall_each(rv(RV), Result)
    ).

known_value(RV, Result) :-
    recall(rv(RV), Result).

record_value(RV, Result) :-
    remember(rv(RV), Result).
