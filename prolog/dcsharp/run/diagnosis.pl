:- module(dcsharp_diagnosis,
          [ check_possible/2,
            check_trust/3
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../base/engine').
:- use_module('../base/errors').
:- use_module('../session/session').
:- use_module(estimate).

/** <module> Saying why a run has no weight, or too little

Both look at the engine's current run, over Roots.
*/

most_culprits(5).

%!  check_possible(+Tally:compound, +Roots:list(compound)) is det.
%
%   @error zero_weight(Culprits) if no sample has any weight.

check_possible(tally(Samples, Possible, _, _, _, _, _, _), Roots) :-
    (   Possible == true
    ->  true
    ;   blames(Roots, Blames),
        findall(Share-Name, ( member(Name-blame(_, Share, _), Blames), Share > 0 ), Pairs),
        sort(1, @>=, Pairs, Worst),
        few_culprits(Worst, Roots, Culprits),
        session_engine(Engine),
        engine_rarest(Engine, Rarest),
        % The chance of missing a possible outcome is then below exp(-40).
        (   (   Rarest =:= 1
            ;   Samples * Rarest > 40
            ;   memberchk(root(_, _, impossible(_), _), Roots)
            )
        ->  Verdict = impossible
        ;   Verdict = unseen(Samples)
        ),
        dcs_error(zero_weight(Culprits), [Verdict])
    ).

few_culprits(Worst, Roots, Culprits) :-
    (   Worst == []
    ->  maplist(arg(1), Roots, All)
    ;   pairs_values(Worst, All)
    ),
    most_culprits(Most),
    (   length(Culprits, Most),
        prefix(Culprits, All)
    ->  true
    ;   Culprits = All
    ).

% Weighing each observation alone reaches samples that the others rule out, and those may raise.
blames(Roots, Blames) :-
    session_engine(Engine),
    catch(engine_diagnose(Engine, Records), error(_, _), Records = []),
    findall(Slot-Name, member(root(Name, Slot, _, _), Roots), Pairs),
    list_to_assoc(Pairs, Names),
    findall(Name-Record,
            ( member(Record, Records), arg(1, Record, Slot), get_assoc(Slot, Names, Name) ),
            Blames).

%!  check_trust(+Tally:compound, +Roots:list(compound), +Kind:atom) is det.
%
%   Warns if the answer rests on few effective samples.

check_trust(Tally, Roots, Kind) :-
    arg(1, Tally, Samples),
    effective_samples(Tally, Size),
    (   Size < 100,
        Size < Samples / 10
    ->  blames(Roots, Blames),
        findall(Kept-Name, ( member(Name-blame(_, _, Kept), Blames), Kept < 0.9 ), Pairs),
        keysort(Pairs, Worst),
        few_culprits(Worst, Roots, Culprits),
        print_message(warning, dcs_few_samples(Size, Samples, Culprits, Kind))
    ;   true
    ).
