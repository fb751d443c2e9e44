:- module(dcsharp_cslw, []).
:- use_module('../language/messages').
:- use_module(remarks, []).

/** <module> The words for the remarks of likelihood weighting, in c/cslw */

:- multifile dcsharp_remarks:words//4.

dcsharp_remarks:words(Method, Name, Figure, Subject) -->
    { memberchk(Method, [cslw, lw]) },
    words(Name, Figure, Subject).

words(map, _, _) -->
    ['sampling finds no most probable world'].
words(unexplained, _, Observation) -->
    ['No sample met the best explanation of '], term(Observation),
    [', which is rare, but could outweigh all those that were met.', nl],
    advice.
words(rare_worlds, _, _) -->
    ['Rare values that few samples met, or none, explain the evidence well enough to change this answer.', nl,
     'Try many more samples/1, or method(exact) or method(mcmc).'].
words(unfitted, _, RV) -->
    ['For some value of '], term(RV),
    [', no sample came near the evidence. That value could be far more probable than this ',
     'answer allows.', nl],
    advice.

advice -->
    ['More samples will hardly help. Try method(exact) or method(mcmc).'].
