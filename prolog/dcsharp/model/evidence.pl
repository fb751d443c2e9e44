:- module(dcsharp_evidence,
          [ has_stored_evidence/1,
            stored_values/2,
            stored_value/2,
            stored_candidate/2,
            note_guess/1,
            stored_table/3
          ]).
:- use_module(library(lists)).
:- use_module(library(solution_sequences)).
:- use_module('../base/clauses').
:- use_module('../base/errors').
:- use_module('../language/family').
:- use_module('../language/store').
:- use_module('../session/session').
:- use_module(cover).
:- use_module(evidence_index).
:- use_module(predicates).
:- use_module(relax).
:- use_module(relaxed).
:- use_module(translate).

/** <module> Looking up stored evidence

Only a call of the user's dcs_evidence/2 on a ground RV gives its value. Calls
on a pattern merely find candidates, since a rule with a cut or a negation
could skip some.
*/

evidence_definer(Definer) :-
    memoised(evidence_definer, find_definer, Definer).

find_definer(Definer) :-
    session_module(Model),
    evidence_module(Model, Definer).

%!  has_stored_evidence(@Pattern) is semidet.
%
%   Some clause of dcs_evidence/2 may be about an instance of Pattern.

has_stored_evidence(Pattern) :-
    evidence_definer(Definer),
    evidence_head(Definer, Pattern, _, Head),
    \+ \+ read_clause(Head, _).

%!  stored_values(+RV:ground, -Values:list) is semidet.
%
%   Whatever is stored, hidden or not. May fail if that is nothing.

stored_values(RV, Values) :-
    functor(RV, Name, Arity),
    memoised(store(Name, Arity), predicate_definer(Name, Arity), Definer),
    evidence_head(Definer, RV, Value, Head),
    findall(Value, counted(Head), Values).

predicate_definer(Name, Arity, Definer) :-
    functor(Pattern, Name, Arity),
    has_stored_evidence(Pattern),
    evidence_definer(Definer).

counted(Head) :-
    call(Head),
    spend_step.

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
    (   Others \== [],
        member(Other, Others),
        \+ constants_match(First, Other)
    ->  dcs_error(conflicting_evidence(RV), [values(First, Other)])
    ;   Value = First
    ).

%!  stored_table(+Indicator:compound, +Most, -Pairs:list(pair)) is semidet.
%
%   Pairs has RV-Value for all the stored evidence on Name/Arity, with repeats.
%   Fails unless that is ground, comes straight from facts and is not hidden.
%   Pairs is `too_many` if there are Most, which may be `infinite`.

stored_table(Name/Arity, Most, Pairs) :-
    functor(RV, Name, Arity),
    \+ ( session_option(unobserve(Hidden)), memberchk(RV, Hidden) ),
    evidence_definer(Definer),
    \+ unusual_clauses(Definer:dcs_evidence(_, _), _),
    (   Most \== infinite,
        call_nth(stored_pair(Definer, RV, _), Most)
    ->  Pairs = too_many
    ;   findall(RV-Value, stored_pair(Definer, RV, Value), Pairs),
        ground(Pairs)
    ).

% Any other rule leaves Value unbound.
stored_pair(Definer, RV, Value) :-
    read_clause(Definer:dcs_evidence(RV, Own), Body),
    (   Body == true
    ->  Value = Own
    ;   translate(Body, Definer, [], [plain(facts, Facts)])
    ->  Value = Own,
        call(Facts)
    ;   true
    ).

%!  stored_candidate(?Pattern, +Policy) is nondet.
%
%   The instances of Pattern cover those that have stored evidence, and may
%   not be ground. Policy is one of relax/6, or cover(Wanted, Focus).

stored_candidate(Pattern, Policy) :-
    evidence_definer(Definer),
    evidence_head(Definer, Pattern, Value, Head),
    read_clause(Head, Read),
    own_body(Definer, Read, Body),
    spend_step,
    (   Body == true
    ->  true
    ;   translate(Body, Definer, Pattern-Value, Goals),
        relaxed(Goals, Relaxed),
        (   Relaxed = [goal(facts, Facts)]
        ->  call(Facts),
            spend_step
        ;   Policy = cover(Wanted, Focus)
        ->  cover(Relaxed, Wanted, Focus, no_model)
        ;   relax(Relaxed, Pattern, Pattern, Policy, no_model, _)
        )
    ).

no_model(Question) :-
    (   Question = guess(Goal)
    ->  note_guess(Goal)
    ;   dcs_error(unsupported(sampled_evidence))
    ).

%!  note_guess(+Goal:compound) is det.
%
%   The module-qualified Goal is called with an argument unbound, to list the
%   evidence. Warns unless it is sure to give all its solutions in that mode.

note_guess(Module:Goal) :-
    functor(Goal, Name, Arity),
    (   first_time(guessed(Name/Arity)),
        \+ session_option(quiet),
        \+ lists_all(Module:Goal)
    ->  print_message(warning, dcs_guessed_evidence(Name/Arity))
    ;   true
    ).

lists_all(Goal) :-
    predicate_class(Goal, _, Class),
    (   Class == library
    ->  \+ ( predicate_property(Goal, meta_predicate(Spec)), arg(_, Spec, Kind), integer(Kind) )
    ;   is_pure(Goal)
    ).

:- multifile prolog:message//1.

prolog:message(dcs_guessed_evidence(Indicator)) -->
    [ 'To list the stored evidence, ~q was called with an argument unbound.'-[Indicator], nl,
      'If it skips some solutions then, the answer ignores those observations.', nl,
      'Put a goal that lists them, such as a table of facts, before it.' ].
