:- module(dcsharp_exact, []).
:- use_module('../language/messages').
:- use_module(remarks, []).

/** <module> The words for the remarks of variable elimination, in c/exact */

:- multifile dcsharp_remarks:words//4.

dcsharp_remarks:words(Method, Name, Figure, Subject) -->
    { memberchk(Method, [exact, mixed]) },
    words(Name, Figure, Subject).

words(max_cells, Cells, _) -->
    { Most is integer(Cells) },
    ['its tables and calls would take more than ~D cells'-[Most]].
words(not_finite, _, none) -->
    !,
    ['a world may need any number of RVs'].
words(not_finite, _, RV) -->
    ['it would have to sum over '], term(RV), [', which has infinitely many values'].
words(rare_error, Chance, _) -->
    ['the model raises an error in some worlds, which have a probability of ~2e'-[Chance]].
words(unrepeatable_error, _, _) -->
    ['a Prolog goal raised an error, and then did not when it was run again'].
