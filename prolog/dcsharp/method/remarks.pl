:- module(dcsharp_remarks,
          [ remark//2
          ]).
:- use_module('../language/messages').

/** <module> The words for a method's refusals and doubts

A remark is remark(Name, Figure, Subject), where Subject is the RV or the
observation that it is about, or `none`. Each method's module adds clauses of

    dcsharp_remarks:words(+Method, +Name, +Figure, +Subject)//

For a refusal they give a clause that follows "because", with no full stop. For
a doubt they give whole sentences, which end by saying what to do. The
remarks that any method can get, most of them from c/method/judge.c, are here.
*/

:- multifile words//4.

%!  remark(+Method:atom, +Remark:compound)// is det.

remark(Method, remark(Name, Figure, Subject)) -->
    (   words(Method, Name, Figure, Subject)
    ->  []
    ;   common_words(Name, Figure, Subject)
    ->  []
    ;   ['~w (~4g)'-[Name, Figure]]
    ).

common_words(max_time, _, _) -->
    ['the time was up'].
common_words(undefined_arithmetic, _, _) -->
    ['Some values that the prior allows make arithmetic undefined, as in the log of a negative number. ',
     'This method takes a comparison with the result to be false, so this answer may mean nothing.', nl,
     'Guard the arithmetic with a test, or narrow the prior.'].
common_words(unreached_mode, _, _) -->
    ['The evidence points to values that the prior makes so rare that hardly a sample came near them. ',
     'So this answer may be far off.', nl,
     'Use method(mcmc), or widen the prior.'].
common_words(heavy_tail, Shape, _) -->
    ['A few samples carry much of the weight, and heavier ones are to be expected'], shape(Shape),
    ['. So this answer and its error may be far off.', nl,
     'Try ten times the samples/1, or method(exact) or method(mcmc).'].
common_words(heavy_values, Shape, _) -->
    ['A few extreme values decide this mean'], shape(Shape),
    [', so it and its error may be far off, or there may be no mean at all.', nl,
     'If the values have a heavy tail, ask for the mean of their logarithm, or for their median. ',
     'If they are rare, try more samples/1.'].
common_words(heavy_spread, Shape, RV) -->
    ['A few extreme values decide the mean and the sd'],
    ( { RV == none } -> [] ; [' of '], term(RV) ),
    shape(Shape),
    [', so those may be far off, or may not exist.', nl,
     'Go by the median and the other quantiles, which do not depend on the tail.'].
common_words(unmet_mass, _, Observation) -->
    ['No sample met the narrow case that gives exactly '], term(Observation),
    ['. It would outweigh all those that were met, so this answer may be far off.', nl,
     'Add the condition of that case to the evidence, or try method(cslw) with many more samples/1.'].
common_words(unseen_case, Shift, RV) -->
    ['No sample met a case'], ( { RV == none } -> [] ; [' of '], term(RV) ),
    [' that moves the value by about ~3g. However rare, it could decide this mean.'-[Shift], nl,
     'Ask for its probability with dcs_query/3, and for the mean with that case as evidence.'].

shape(Shape) -->
    ( { Shape > 0.4, Shape < inf } -> [' (Pareto k ~2f)'-[Shape]] ; [] ).
