:- module(dcsharp_remarks,
          [ remark//2
          ]).

/** <module> The words for a method's refusals and doubts

A remark is remark(Name, Figure, Subject), where Subject is the RV or the
observation that it is about, or `none`. Each method's module adds clauses of

    dcsharp_remarks:words(+Method, +Name, +Figure, +Subject)//

For a refusal they give a clause that follows "because", with no full stop. For
a doubt they give whole sentences, which end by saying what to do.
*/

:- multifile words//4.

%!  remark(+Method:atom, +Remark:compound)// is det.

remark(Method, remark(Name, Figure, Subject)) -->
    (   words(Method, Name, Figure, Subject)
    ->  []
    ;   { Name == max_time }
    ->  ['the time was up']
    ;   { Name == undefined_arithmetic }
    ->  ['Some values that the prior allows make arithmetic undefined, as in the log of a negative number. ',
         'This method takes a comparison with the result to be false, so this answer may mean nothing.', nl,
         'Guard the arithmetic with a test, or narrow the prior.']
    ;   ['~w (~4g)'-[Name, Figure]]
    ).
