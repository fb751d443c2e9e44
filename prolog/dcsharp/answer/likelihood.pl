:- module(dcsharp_likelihood,
          [ log_likelihood/4
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module('../base/operators').
:- use_module('../ground/evidence/given').
:- use_module('../ground/evidence/requisite').
:- use_module('../ground/query').
:- use_module('../method/solve').
:- use_module('../method/verdict').
:- use_module('../model/evidence').
:- use_module('../model/rv_set').
:- use_module(query).

/** <module> The likelihood of listed evidence, given the stored evidence

It is P(listed, S) / P(S), where S is the stored evidence that is diagnostic
for the listed RVs. Independent parts are estimated apart, since a product of
means varies far less than the mean of a product.
*/

%!  log_likelihood(+Module:atom, +Evidence:list, +Settings:list, -Log:float) is det.

log_likelihood(Module, Evidence, Settings, Log) :-
    in_query(Module, Settings, rvs_to_hide(Evidence, Listed)),
    (   Listed == no_stored_evidence
    ->  Below = side([], [], 0)
    ;   option(unobserve(Hidden), Settings, []),
        append(Hidden, Listed, AllHidden),
        in_query(Module, [unobserve(AllHidden)|Settings], stored_side(Evidence, Settings, Below))
    ),
    Below = side(StoredRoots, Given, _),
    findall(RV, member(root(RV ~= _, _, _, _), StoredRoots), Stored),
    in_query(Module, [only_weighted(Stored)|Settings], joint_side(Evidence, Stored, Settings, Above)),
    Above = side(_, Joint, _),
    solved_likelihood(Joint, JointLog),
    solved_likelihood(Given, GivenLog),
    Log is JointLog - GivenLog,
    report(Above, Below, Settings).

rvs_to_hide(Evidence, Listed) :-
    (   has_stored_evidence(_)
    ->  evidence_parts(Evidence, Observations, _),
        findall(RV, ( member(RV ~= _, Observations), stored_values(RV, [_|_]), has_clause_for(RV) ),
                Listed)
    ;   Listed = no_stored_evidence
    ).

stored_side(Evidence, Settings, Side) :-
    record_interventions,
    evidence_parts(Evidence, Observations, Conditions),
    forall(( member(RV ~= Value, Observations), \+ has_clause_for(RV) ),
           record_given(listed, RV ~= Value)),
    rv_literals(parts(Observations, Conditions), Literals),
    query_root(Literals),
    ground_evidence(parts([], [])),
    connected_roots([_|Roots]),
    option(seed(Seed), Settings),
    Other is Seed + 1,
    findall(Half, half_of(Settings, Half), Own, Settings),
    weigh(Roots, [seed(Other)|Own], Side).

joint_side(Evidence, Stored, Settings, Side) :-
    record_evidence(Evidence, Parts),
    query_root([]),
    ground_parts(Parts, Stored),
    close_evidence,
    forall(dcsharp_answer_query:query_ground(true, Evidence), true),
    root_groups(Groups),
    append(Groups, Roots),
    findall(precision(Half), ( Stored \== [], half_of(Settings, precision(Half)) ), Own, Settings),
    weigh(Roots, Own, Side).

% Each side has half of the variance and of the time.
half_of(Settings, precision(Half)) :-
    option(precision(Whole), Settings),
    Half is Whole / sqrt(2).
half_of(Settings, started(Earlier)) :-          % so that an error quotes the limit as it was given
    option(max_time(Whole), Settings),
    Whole < 1.0e9,
    option(started(Start), Settings),
    Earlier is Start - Whole / 2.

% A side, the numerator or the denominator, is side(Roots, Solved, Seconds).
weigh(Roots, Settings, side(Roots, Solved, Seconds)) :-
    maplist(arg(2), Roots, Slots),
    get_time(Start),
    solve(likelihood, [], Slots, Settings, Solved),
    check_solved(Solved, Roots, Settings),
    warn_of_doubts(Solved, Roots, Settings),
    get_time(End),
    Seconds is End - Start.

report(side(JointRoots, Joint, JointSeconds), side(StoredRoots, Given, GivenSeconds), Settings) :-
    append(JointRoots, StoredRoots, Roots),
    length(Roots, Diagnostic),
    findall(Slot, ( member(root(_, _, _, Slots), Roots), member(Slot, Slots) ), All),
    length(All, Variables),
    get_time(Now),
    Compiled is Now - JointSeconds - GivenSeconds,
    append(Joint, Given, Solved),
    report_stats(likelihood, Solved, Settings,
                 _{variables:Variables, diagnostic:Diagnostic, compiled:Compiled}).
