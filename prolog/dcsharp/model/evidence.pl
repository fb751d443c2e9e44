:- module(dcsharp_evidence,
          [ has_stored_evidence/1,
            stored_values/2,
            stored_value/2,
            stored_candidate/3
          ]).
:- use_module(library(lists)).
:- use_module('../base/errors').
:- use_module('../language/family').
:- use_module('../language/store').
:- use_module('../session/session').
:- use_module(relax).
:- use_module(translate).

/** <module> Looking up stored evidence

The user's dcs_evidence/2 decides only when it is called on a ground RV. Calls
on a pattern merely find candidates, since a rule with a cut or a negation
could skip some.
*/

evidence_definer(Definer) :-
    (   recall(evidence_definer, Known)
    ->  true
    ;   session_module(Model),
        (   evidence_module(Model, Found)
        ->  Known = in(Found)
        ;   Known = none
        ),
        remember(evidence_definer, Known)
    ),
    Known = in(Definer).

%!  has_stored_evidence(@Pattern) is semidet.
%
%   Some clause of dcs_evidence/2 may be about an instance of Pattern.

has_stored_evidence(Pattern) :-
    evidence_definer(Definer),
    \+ \+ clause(Definer:dcs_evidence(Pattern, _), _).

%!  stored_values(+RV:ground, -Values:list) is semidet.
%
%   Whatever is stored, hidden or not. Fails if the model stores nothing.

stored_values(RV, Values) :-
    evidence_definer(Definer),
    findall(Value, ( Definer:dcs_evidence(RV, Value), spend_step ), Values).

%!  stored_value(+RV:ground, -Value:ground) is semidet.
%
%   @error conflicting_evidence(RV) if it has two.

stored_value(RV, Value) :-
    stored_values(RV, [First|Others]),
    \+ ( session_option(unobserve(Hidden)),
         member(Pattern, Hidden),
         subsumes_term(Pattern, RV)
       ),
    (   ground(First)
    ->  true
    ;   dcs_error(not_ground(dcs_evidence(RV, First)))
    ),
    (   member(Other, Others),
        \+ constants_match(First, Other)
    ->  dcs_error(conflicting_evidence(RV), [values(First, Other)])
    ;   Value = First
    ).

%!  stored_candidate(?Pattern, +Wanted, +Policy:atom) is nondet.
%
%   The instances of Pattern cover those that have stored evidence, and may
%   not be ground. Wanted and Policy are as in relax.pl.

stored_candidate(Pattern, Wanted, Policy) :-
    evidence_definer(Definer),
    clause(Definer:dcs_evidence(Pattern, Value), Body),
    spend_step,
    (   Body == true
    ->  true
    ;   translate(Body, Definer, Pattern-Value, Goals),
        relaxed(Goals, Relaxed),
        relax(Relaxed, Wanted, Policy, no_model, _)
    ).

no_model(_, _) :-
    dcs_error(unsupported(sampled_evidence)).
