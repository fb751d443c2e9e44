:- module(dcsharp_verdict,
          [ check_solved/3,
            warn_of_doubts/3,
            choice_reasons/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module('../base/engine').
:- use_module('../base/errors').
:- use_module('../ground/emit/network').
:- use_module('../language/messages').
:- use_module('../session/session').
:- use_module(attempt).
:- use_module(cslw, []).
:- use_module(exact, []).
:- use_module(mcmc, []).
:- use_module(quadrature, []).
:- use_module(remarks).
:- use_module(smc, []).

/** <module> From the verdicts of methods to errors and warnings

Solved is as solve/5 gives it, and Roots are those of its evidence (see
ground/evidence/requisite.pl).
*/

most_culprits(5).

%!  check_solved(+Solved:list(compound), +Roots:list(compound), +Settings:list) is det.
%
%   @error zero_weight(Culprits) if nothing fits the evidence of some part.
%   @error limit(What) or unsupported(What) if no method would serve one.

check_solved(Solved, Roots, Settings) :-
    (   member(solved(Part, Attempts), Solved),
        Attempts = [_-Result|_],
        \+ get_dict(verdict, Result, answered)
    ->  get_dict(verdict, Result, Verdict),
        raise(Verdict, Part, Attempts, Roots, Settings)
    ;   true
    ).

raise(refused(_), _, Attempts, Roots, Settings) :-
    !,
    findall(Method-Remark,
            (   member(Method-Result, Attempts),
                get_dict(verdict, Result, refused(Raw)),
                named_remark(Roots, Raw, Remark)
            ),
            Refusals),
    (   member(_-remark(Name, _, _), Refusals),
        memberchk(Name, [max_time, max_cells]),
        Limit =.. [Name, _],
        memberchk(Limit, Settings)
    ->  dcs_error(limit(Limit), [refusals(Refusals)])
    ;   dcs_error(unsupported(methods(Refusals)))
    ).
raise(Verdict, Part, [_-Result|_], Roots, _) :-
    part_roots(Part, Roots, Own),
    (   memberchk(root(Name, _, impossible(_), _), Own)
    ->  dcs_error(zero_weight([Name]), [impossible])
    ;   culprits(blame_for_no_fit, Part, Result, Own, Culprits),
        get_dict(samples, Result, Samples),
        ( Verdict == impossible -> Detail = impossible ; Detail = unseen(Samples) ),
        dcs_error(zero_weight(Culprits), [Detail])
    ).

part_roots(Part, Roots, Own) :-
    session_engine(Engine),
    part_index(Part, Index),
    engine_evidence(Engine, Index, Slots),
    findall(Slot-true, member(Slot, Slots), Pairs),
    dict_pairs(Set, slots, Pairs),
    include(root_in(Set), Roots, Own).

root_in(Set, root(_, Slot, _, _)) :-
    get_dict(Slot, Set, _).

% Weighing each observation alone reaches samples that the others rule out, and those may raise.
culprits(Blame, Part, Result, Own, Culprits) :-
    (   (   get_dict(culprits, Result, Slots)
        ;   catch(attempt(Blame, Part, [], _-Blamed), error(_, _), fail),
            get_dict(culprits, Blamed, Slots)
        ),
        Slots \== []
    ->  maplist(subject(Own), Slots, Names),
        list_to_set(Names, Culprits)    % a vector is several observations
    ;   most_culprits(Most),
        findall(Name, ( between(1, Most, Place), nth1(Place, Own, root(Name, _, _, _)) ), Culprits)
    ).

subject(Roots, Slot, Subject) :-
    (   memberchk(root(Name, Slot, _, _), Roots)
    ->  Subject = Name
    ;   slot_name(Slot, RV)
    ->  Subject = RV
    ;   Subject = none
    ).

named_remark(Roots, Raw, remark(Name, Figure, Subject)) :-
    Raw =.. [Name, Figure, Slot],
    subject(Roots, Slot, Subject).

%!  warn_of_doubts(+Solved:list(compound), +Roots:list(compound), +Settings:list) is det.
%
%   Prints the doubts about the first part that has any, and counts the others.

warn_of_doubts(Solved, Roots, Settings) :-
    include(is_doubted, Solved, Doubted),
    (   Doubted = [solved(Part, [Method-Result|Others])|Rest]
    ->  get_dict(doubts, Result, Doubts),
        length(Rest, More),
        option(method(Asked), Settings),
        forall(member(Doubt, Doubts),
               (   doubt_message(Method, Doubt, Part, Result, Roots, Message),
                   findall(Reason, ( member(Other, Others), objection(Roots, Other, Reason) ), Reasons),
                   print_message(warning, dcs_doubt(Message, Asked, Reasons, More))
               ))
    ;   true
    ).

is_doubted(solved(_, [_-Result|_])) :-
    \+ get_dict(doubts, Result, []).

doubt_message(Method, few_samples(Size, _), Part, Result, Roots,
              few_samples(Size, Samples, Culprits)) :-
    !,
    result{samples:Samples, effective:Overall} :< Result,
    (   ( Overall > 2 * Size ; Method == mixed )
    ->  Culprits = []
    ;   part_roots(Part, Roots, Own),
        culprits(blame_for_few_samples, Part, Result, Own, Culprits)
    ).
doubt_message(Method, Doubt, _, _, Roots, remark(Method, Remark)) :-
    named_remark(Roots, Doubt, Remark).

%!  choice_reasons(+Solved:list(compound), +Roots:list(compound), -Choices:list(pair)) is det.
%
%   Method-Reasons for each part, where Reasons say why others did not answer.
%   The message dcs_reason(Reason) words each.

choice_reasons(Solved, Roots, Choices) :-
    findall(Method-Reasons,
            (   member(solved(_, [Method-_|Others]), Solved),
                findall(Reason, ( member(Other, Others), objection(Roots, Other, Reason) ), Reasons)
            ),
            Choices).

objection(Roots, Method-Result, Reason) :-
    result{verdict:Verdict, doubts:Doubts, samples:Samples} :< Result,
    (   Verdict = refused(Raw)
    ->  named_remark(Roots, Raw, Remark),
        Reason = refused(Method, Remark)
    ;   Doubts = [Doubt|_]
    ->  named_remark(Roots, Doubt, Remark),
        Reason = doubted(Method, Remark, Samples)
    ;   Reason = no_fit(Method)
    ).

:- multifile
    prolog:message//1,
    dcsharp_messages:unsupported//1.

% Why the other methods were passed over is for dcs_explain to say.
prolog:message(dcs_doubt(Message, Asked, _Reasons, More)) -->
    doubt(Message, Asked),
    (   { More > 0 }
    ->  [nl, 'There are doubts about ~D more independent parts of this query.'-[More]]
    ;   []
    ).
prolog:message(dcs_reason(Reason)) -->
    reason(Reason).

doubt(remark(Method, Remark), _) -->
    remark(Method, Remark).
doubt(few_samples(Size, Samples, Culprits), Asked) -->
    ['This answer rests on about ~1f effective samples out of ~D, '-[Size, Samples],
     'so it and its error may be far off.', nl],
    (   { Culprits == [] }
    ->  ['Its goal holds in few samples. Try more samples/1, or make the goal evidence.']
    ;   ['Most weight is lost to '], terms(Culprits), ['.', nl],
        (   { Size >= 5 }
        ->  ['Try more samples/1']
        ;   ['More samples will hardly help. Give sharp observations more noise']
        ),
        ( { Asked == auto } -> ['.'] ; [', or leave the method to auto.'] )
    ).

reason(refused(Method, Remark)) -->
    ['Not ~w, because '-[Method]], remark(Method, Remark), ['.'].
reason(doubted(Method, remark(Name, Figure, _), Samples)) -->
    (   { Name == few_samples }
    ->  ['Not ~w, because it kept ~1f effective samples of ~D.'-[Method, Figure, Samples]]
    ;   { Name == rare_goal }
    ->  ['Not ~w, because few of its samples met the goal, or missed it.'-[Method]]
    ;   { atomic_list_concat(Words, '_', Name),
          atomic_list_concat(Words, ' ', Text)
        },
        ['Not ~w, because its answer was in doubt (~w).'-[Method, Text]]
    ).
reason(no_fit(Method)) -->
    ['Not ~w, because it found nothing that fits the evidence.'-[Method]].

dcsharp_messages:unsupported(methods(Refusals)) -->
    ['This question cannot be answered that way.'],
    foldl(refusal_line, Refusals).

refusal_line(Method-Remark) -->
    [nl], reason(refused(Method, Remark)).
