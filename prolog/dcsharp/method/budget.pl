:- module(dcsharp_budget,
          [ with_budget/3,
            within_budget/1
          ]).
:- use_module('../session/session').

/** <module> A bound on the Prolog that elimination runs

Elimination calls a helper on every value of its inputs, however improbable. On
some of those it may take for ever, where sampling would never have met them.
*/

:- meta_predicate
    with_budget(+, 0, -),
    within_budget(0).

cells_per_inference(8).

%!  with_budget(+Cells:nonneg, :Goal, -Kept:boolean) is semidet.
%
%   Calls Goal, and stops it with Kept = false once the calls of within_budget/1
%   in it have cost as much as Cells.

with_budget(Cells, Goal, Kept) :-
    cells_per_inference(Rate),
    Inferences is 1 + Cells // Rate,
    setup_call_cleanup(
        set_counter(inferences_left, Inferences),
        catch(( once(Goal), Kept = true ), dcs_over_budget, Kept = false),
        set_counter(inferences_left, 0)).

%!  within_budget(:Goal) is semidet.
%
%   Outside with_budget/3 there is no bound.

within_budget(Goal) :-
    counter(inferences_left, Left),
    (   Left =:= 0
    ->  once(Goal)
    ;   statistics(inferences, Before),
        call_with_inference_limit(once(Goal), Left, Outcome),
        statistics(inferences, After),
        Later is Left - (After - Before),
        (   Outcome \== inference_limit_exceeded,
            Later > 0
        ->  set_counter(inferences_left, Later)
        ;   throw(dcs_over_budget)
        )
    ).
