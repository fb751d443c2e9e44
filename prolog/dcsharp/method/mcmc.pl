:- module(dcsharp_mcmc, []).
:- use_module('../language/messages').
:- use_module(remarks, []).

/** <module> The words for the remarks of Markov chains, in c/mcmc */

:- multifile dcsharp_remarks:words//4.

dcsharp_remarks:words(mcmc, Name, Figure, Subject) -->
    words(Name, Figure, Subject).

% Refusals.
words(too_large, Most, _) -->
    ['it has no gradient to follow here, and without one it takes at most ~0f nodes'-[Most]].
words(rough, _, _) -->
    ['the density jumps too much for its gradient to be of use'].
words(too_slow, _, _) -->
    ['it could not get from the prior to the evidence in the time allowed'].
words(marginal_mode, _, RV) -->
    ['the mode would need '], rv(RV),
    [' integrated out, which needs a smooth density and a list of continuous RVs with fixed ',
     'bounds. Add it to the list, or take medians from dcs_posterior/3'].
words(bad_parameter, _, RV) -->
    ['the prior allows values that give '], rv(RV), [' a parameter out of range'].
words(helper, _, _) -->
    ['a mode is found by its gradient, and a Prolog goal that reads a continuous value has none'].
words(unbounded, _, RV) -->
    ['a mode would need a sum over all values of '], rv(RV).
words(too_wide, Cells, _) -->
    ['a mode would need a sum over ~3g cells at each step'-[Cells]].
words(unsupported, _, RV) -->
    ['it has no density for '], ( { RV == none } -> ['a computed value'] ; term(RV) ).

% Doubts.
words(stuck, Rhat, RV) -->
    ['The chains settled in different places'], about(RV),
    [' (R-hat ~2f), so this answer and its error may be far off.'-[Rhat], nl,
     'More samples will hardly help. Rule out rival explanations by evidence or by the priors: ',
     'order the components of a mixture, say, or compare them with dcs_likelihood/3.'].
words(frozen, _, RV) -->
    ['The chains never moved'], about(RV),
    [', so this answer and its error may be far off.', nl,
     'More samples will not help. If a variance is too small for a float to show, use val/1 instead.'].
words(unmixed, Rhat, RV) -->
    ['The chains do not agree yet'], about(RV),
    [' (R-hat ~3f), so this answer and its error may be off.'-[Rhat], nl],
    run_longer.
words(few_effective, Size, _) -->
    ['The chains moved slowly: this answer rests on about ~0f effective samples.'-[Size], nl],
    run_longer.
words(divergences, Count, _) -->
    ['~0f trajectories diverged, even with short steps. '-[Count],
     'The chains may have missed a narrow region, so this answer may be biased.', nl,
     'More samples will not help. Keep scales away from 0 by their priors, and tighten any prior ',
     'that the data say little about.'].
words(uncounted_modes, _, _) -->
    ['The posterior has more modes than were found, so the likelihood may be too low.', nl,
     'If labels can switch, order them by evidence.'].
words(rough_likelihood, Error, _) -->
    ['The log likelihood rests on few samples, and may be off by more than its error of ~2f.'-[Error],
     nl, 'Give it a precision/1 to run longer, or narrow the vaguest priors.'].
words(lost_mode, _, _) -->
    ['An earlier run found a closer fit to the evidence than this one did, ',
     'so this answer may leave out a narrow mode.', nl,
     'More samples will hardly help. Narrow the vaguest priors.'].
words(close_call, Share, _) -->
    ['This outcome was the commonest in the samples (~2g of them), '-[Share],
     'but another came too close to tell them apart.', nl,
     'Ask for fewer RVs at once, or see their probabilities with dcs_posterior/3.'].
words(local_mode, _, _) -->
    ['This is the best outcome that was found, but a more probable one may exist.', nl,
     'Ask for fewer RVs at once, or use dcs_posterior/3.'].
words(unsettled_mode, _, _) -->
    ['The search for this mode did not settle: the density is flat there, or highest at a bound.', nl,
     'Use dcs_posterior/3.'].
words(no_mode, _, RV) -->
    ['The density grows without limit as '], rv(RV),
    [' nears its bound, so there is no mode, and this is where the search gave up.', nl,
     'Use dcs_posterior/3, or a prior that keeps it from the bound.'].

rv(none) -->
    !,
    ['an RV'].
rv(RV) -->
    term(RV).

about(none) -->
    !.
about(RV) -->
    [' for '], term(RV).

run_longer -->
    ['Try method(mcmc) with more samples/1, or tighten any prior that the data say little about.'].
