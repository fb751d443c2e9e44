:- module(dcsharp_smc, []).
:- use_module('../language/messages').
:- use_module(remarks, []).

/** <module> The words for the remarks of resampling, in c/smc */

:- multifile dcsharp_remarks:words//4.

dcsharp_remarks:words(smc, Name, Figure, Subject) -->
    words(Name, Figure, Subject).

words(map, _, _) -->
    ['sampling finds no most probable world'].
words(no_series, _, _) -->
    ['the evidence does not form a series'].
words(long_lived, Stages, RV) -->
    term(RV), [' would have to last through ~0f observations'-[Stages]].
words(faulty_lane, _, _) -->
    ['it would have to draw an RV in samples where its clause has an error'].
words(bottleneck, _, Observation) -->
    ['Too few particles survived the evidence around '], term(Observation),
    [', so this answer and its error may be far off.', nl,
     'Check that value, allow for outliers or jumps in the model, or try method(mcmc).'].
words(unexplained, _, Observation) -->
    ['No particle came near to explaining the evidence from '], term(Observation),
    [' on, so this answer may miss a rare cause or a jump.', nl,
     'Check those values, allow for such a change in the model, or try method(mcmc).'].
words(unsettled, _, _) -->
    ['The particles fit some value of a finite RV too poorly to tell how probable it is, ',
     'so this answer and its error may be far off.', nl,
     'Narrow the priors that go with that value, or try method(mcmc).'].
words(crowded, _, _) -->
    ['The finite RVs have too many joint values for the particles to keep them all, ',
     'so this answer may miss the right one.', nl,
     'Allow more with samples/1 or max_time/1, or try method(mcmc).'].
words(few_ancestors, Count, _) -->
    ['Resampling left about ~0f ancestors for an RV that is fixed or lies far back, '-[Count],
     'so this answer and its error may be far off.', nl,
     'More particles will hardly help. Try method(mcmc).'].
words(uneven, _, _) -->
    ['The populations of particles disagree on the log likelihood, ',
     'so it is probably too low.', nl, 'Allow more with max_time/1, or try method(mcmc).'].
words(few_effective, Size, _) -->
    ['This answer rests on about ~0f effective particles.'-[Size], nl,
     'Allow more with samples/1 or max_time/1, or try method(mcmc).'].
