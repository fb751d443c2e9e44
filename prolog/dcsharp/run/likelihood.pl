:- module(dcsharp_likelihood,
          [ log_likelihood/4
          ]).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module('../base/operators').
:- use_module('../ground/given').
:- use_module('../ground/query').
:- use_module('../ground/requisite').
:- use_module('../model/evidence').
:- use_module('../model/rv_set').
:- use_module(diagnosis).
:- use_module(estimate).
:- use_module(inference).
:- use_module(sampling).

/** <module> The likelihood of listed evidence, given the stored evidence

It is P(listed, S) / P(S), where S is the stored evidence that is diagnostic
for the listed RVs. Independent groups of evidence are estimated apart, since a
product of means varies far less than the mean of a product.

A part is part(Log, Error, Samples, EffectiveSamples, Roots).
*/

%!  log_likelihood(+Module:atom, +Evidence:list, +Settings:list, -Log:float) is det.

log_likelihood(Module, Evidence, Settings, Log) :-
    in_query(Module, Settings, rvs_to_hide(Evidence, Listed)),
    (   Listed == no_stored_evidence
    ->  Stored = [],
        Below = [],
        Seconds = 0
    ;   option(unobserve(Hidden), Settings, []),
        append(Hidden, Listed, AllHidden),
        in_query(Module, [unobserve(AllHidden)|Settings],
                 stored_part(Evidence, Settings, Stored, Below, Seconds))
    ),
    in_query(Module, Settings, joint_parts(Evidence, Stored, Settings, Compiled, Above)),
    sum_of(1, Above, Joint),
    sum_of(1, Below, Given),
    Log is float(Joint - Given),
    append(Above, Below, Parts),
    WithoutSampling is Compiled - Seconds,
    report(Parts, WithoutSampling, Settings).

rvs_to_hide(Evidence, Listed) :-
    (   has_stored_evidence(_)
    ->  evidence_parts(Evidence, Observations, _),
        findall(RV, ( member(RV ~= _, Observations), stored_values(RV, [_|_]), has_clause_for(RV) ),
                Listed)
    ;   Listed = no_stored_evidence
    ).

stored_part(Evidence, Settings, Stored, Parts, Seconds) :-
    record_interventions,
    evidence_parts(Evidence, Observations, Conditions),
    forall(( member(RV ~= Value, Observations), \+ has_clause_for(RV) ),
           record_given(listed, RV ~= Value)),
    rv_literals(parts(Observations, Conditions), Literals),
    query_root(Literals),
    ground_evidence(parts([], [])),
    connected_roots([_|Roots]),
    findall(RV, member(root(RV ~= _, _, _, _), Roots), Stored),
    get_time(Start),
    (   Roots == []
    ->  Parts = []
    ;   sampled_part(Settings, 2, Roots, Part, 0, _),
        Parts = [Part]
    ),
    get_time(End),
    Seconds is End - Start.

joint_parts(Evidence, Stored, Settings, Compiled, [Exact|Sampled]) :-
    record_evidence(Evidence, Parts),
    query_root([]),
    ground_parts(Parts, Stored),
    check_observed_cycles,
    root_groups(Groups),
    get_time(Compiled),
    partition(maplist(is_constant), Groups, ConstantGroups, Varying),
    append(ConstantGroups, Constant),
    weigh_once(Constant, Tally),
    check_possible(Tally, Constant),
    log_mean_weight(Tally, Log, _),
    option(samples(Samples), Settings),
    Exact = part(Log, 0.0, Samples, Samples, Constant),
    length(Varying, Count),
    ( Stored == [] -> Shares = Count ; Shares is 2 * Count ),
    foldl(sampled_part(Settings, Shares), Varying, Sampled, 1, _).

% Each of Shares parts has a seed of its own, and its share of the variance and of the time.
sampled_part(Settings, Shares, Roots, part(Log, Error, Samples, Size, Roots), Index, Next) :-
    Next is Index + 1,
    option(seed(Seed0), Settings),
    Seed is Seed0 + Index * 0x9e3779b97f4a7c15,
    findall(Shared, shared_setting(Settings, Shares, Shared), Own, Settings),
    sample(job(weight, [], Roots, [seed(Seed)|Own]), Tally),
    check_possible(Tally, Roots),
    check_trust(Tally, Roots, weight),
    log_mean_weight(Tally, Log, Error),
    arg(1, Tally, Samples),
    effective_samples(Tally, Size).

shared_setting(Settings, Shares, precision(Each)) :-
    option(precision(Whole), Settings),
    Each is Whole / sqrt(Shares).
shared_setting(Settings, Shares, max_time(Until)) :-
    option(max_time(Whole), Settings),
    Whole < 1.0e9,
    option(started(Start), Settings),
    get_time(Now),
    Until is Now - Start + Whole / Shares.

sum_of(Place, Parts, Sum) :-
    maplist(arg(Place), Parts, Numbers),
    sum_list(Numbers, Sum).

report(Parts, Compiled, Settings) :-
    aggregate_all(r(sum(Error * Error), min(Drawn), min(Effective)),
                  member(part(_, Error, Drawn, Effective, _), Parts),
                  r(Variance, Samples, Least)),
    findall(Root, ( member(part(_, _, _, _, Roots), Parts), member(Root, Roots) ), All),
    length(All, Diagnostic),
    aggregate_all(count, ( member(root(_, _, _, Slots), All), member(_, Slots) ), Variables),
    Total is sqrt(Variance),
    Size is float(Least),
    report_stats(Settings, _{samples:Samples, stderr:Total, ess:Size, variables:Variables,
                             diagnostic:Diagnostic, compiled:Compiled}).
