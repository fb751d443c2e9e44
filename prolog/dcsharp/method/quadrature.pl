:- module(dcsharp_quadrature, []).
:- use_module('../language/messages').
:- use_module(remarks, []).

/** <module> The words for the refusals of quadrature, in c/quadrature */

:- multifile dcsharp_remarks:words//4.

dcsharp_remarks:words(quadrature, Name, Figure, Subject) -->
    words(Name, Figure, Subject).

words(map, _, _) -->
    ['an integral finds no most probable world'].
words(samples, _, _) -->
    ['it draws no samples: give it a precision/1 instead'].
words(dimensions, Most, _) -->
    ['it takes at most ~0f continuous RVs above the evidence'-[Most]].
words(modes, Most, _) -->
    ['it needs to find every mode, and takes at most ~0f'-[Most]].
words(mixed, _, _) -->
    ['an observation has a mass in some worlds and a density in others'].
words(uneven, _, _) -->
    ['much of the mass lies far from the modes'].
words(heavy_values, _, _) -->
    ['a few extreme values decide the mean'].
words(unseen, _, _) -->
    ['the answer was the same at all of its points'].
words(helper, _, _) -->
    ['a Prolog goal reads a continuous value'].
words(unbounded, _, RV) -->
    ['it would need a sum over all values of '], term(RV).
words(too_wide, Cells, _) -->
    ['it would need a sum over ~3g cells at each point'-[Cells]].
words(unsupported, _, _) -->
    ['the density cannot be written down'].
words(bad_parameter, _, RV) -->
    ['the prior allows values that give '], term(RV), [' a parameter out of range'].
