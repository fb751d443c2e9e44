:- module(dcsharp_sampling,
          [ sample/2,
            certain_outputs/1,
            weigh_once/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(option)).
:- use_module('../base/engine').
:- use_module('../base/errors').
:- use_module('../ground/callback', []).
:- use_module('../ground/network').
:- use_module('../ground/weight').
:- use_module('../session/session').
:- use_module(estimate).
:- use_module(progress).

/** <module> Running the engine until the options say stop

A job is job(Kind, Outputs, Roots, Settings). Kind is the engine's, or `weight`
for the mean weight alone. The sample counts at which `precision` is reviewed
depend on the tallies only, so a seed gives one answer on any machine.
*/

block_size(512).
slice_seconds(0.2).
first_review(32_768).

% An event that no sample has met is looked for longer: it may be rare, and carry much weight.
search_for_unseen(4_194_304).

%!  sample(+Job:compound, -Tally:compound) is det.

sample(Job, Tally) :-
    Job = job(_, _, Roots, Settings),
    (   option(method(cslw), Settings),
        Roots \== []
    ->  % Estimating residual weights also visits the samples that the evidence rules out, and
        % only plain weighting can tell whether an error was in one of those.
        catch(run(Job, true, Tally), error(Formal, Context),
              (   may_be_in_lost_sample(Formal)
              ->  run(Job, false, Tally)
              ;   throw(error(Formal, Context))
              ))
    ;   run(Job, false, Tally)
    ).

may_be_in_lost_sample(Formal) :-
    Formal \= resource_error(_),
    Formal \= dcs_error(limit(_)),
    Formal \= dcs_error(unsupported(continuous_values(_))).

%!  certain_outputs(+Outputs:list(pair)) is semidet.
%
%   Outputs are the same in every sample, so the answer has no error.

certain_outputs(Outputs) :-
    forall(member(Literal-Operand, Outputs), ( abs(Literal) =:= 1, Operand \= n(_) )).

%!  weigh_once(+Roots:list(compound), -Tally:compound) is det.
%
%   For roots that have the same weight in every sample.

weigh_once(Roots, Tally) :-
    run(job(weight, [], Roots, [seed(0), samples(1)]), false, Tally).

run(Job, Residuals, Tally) :-
    Job = job(Kind, Outputs, Roots, Settings),
    option(seed(Given), Settings),
    Seed is Given mod (1 << 64),
    option(threads(Asked), Settings, 0),
    Threads is min(Asked, 256),
    current_prolog_flag(cpu_count, Cores),
    ( option(kernel(portable), Settings) -> Portable = true ; Portable = false ),
    ( Kind == weight -> Tallied = events ; Tallied = Kind ),
    maplist(arg(2), Roots, Evidence),
    check_measures(Evidence),
    session_engine(Engine),
    engine_start(Engine, Tallied, Outputs, Evidence,
                 settings(Seed, Residuals, Threads, Cores, Portable)),
    most_samples(Settings, Most),
    (   ( option(precision(_), Settings) ; recall(may_be_continuous, _) )
    ->  first_review(First),
        Target is min(Most, First)
    ;   Target = Most
    ),
    get_time(Start),
    with_progress(advance(Job, Engine, Start, Target, Tally)).

most_samples(Settings, Most) :-
    option(samples(Samples), Settings),
    Most is min(Samples, 1 << 62).

advance(Job, Engine, Start, Target, Tally) :-
    arg(4, Job, Settings),
    slice_seconds(Slice),
    seconds_allowed(Settings, Allowed),
    Seconds is min(Slice, Allowed),
    engine_advance(Engine, Target, Seconds),
    engine_tally(Engine, SoFar),
    check_discrete(SoFar),
    arg(1, SoFar, Samples),
    seconds_allowed(Settings, Left),
    (   Left > 0,
        (   Samples < Target
        ->  Next = Target
        ;   next_target(Job, SoFar, Next)
        )
    ->  report(Job, SoFar, Start, Next, Left),
        advance(Job, Engine, Start, Next, Tally)
    ;   Tally = SoFar
    ).

seconds_allowed(Settings, Seconds) :-
    (   option(max_time(Limit), Settings),
        Limit < 1.0e9
    ->  option(started(Start), Settings),
        get_time(Now),
        Seconds is Start + Limit - Now
    ;   Seconds = 1.0e9
    ).

% Fails if the run is over.
next_target(Job, Tally, Target) :-
    arg(4, Job, Settings),
    arg(1, Tally, Samples),
    most_samples(Settings, Most),
    Samples < Most,
    (   option(precision(Precision), Settings)
    ->  samples_wanted(Job, Tally, Precision, Wanted),
        Wanted > Samples,
        block_size(Block),
        Step is max(1.25 * Samples, min(1.05 * Wanted, 16.0 * Samples)),
        Target is min(Most, Block * ceiling(Step / Block))
    ;   Target = Most
    ).

samples_wanted(job(Kind, Outputs, _, _), Tally, Precision, Wanted) :-
    arg(1, Tally, Samples),
    search_for_unseen(Search),
    (   Kind \== weight,
        certain_outputs(Outputs)
    ->  Wanted = 0
    ;   headline(Kind, Tally, _, Error),
        Error < inf
    ->  effective_samples(Tally, Size),
        Ratio is min(1.0e6, Error / max(Precision, 1.0e-100)),
        Enough is Samples * max(Ratio * Ratio, 100 / Size),
        (   ( Error =:= 0 ; has_unseen_event(Kind, Tally) )
        ->  Wanted is max(Enough, Search)
        ;   Wanted = Enough
        )
    ;   Wanted is 4 * Search
    ).

has_unseen_event(events, Tally) :-
    event_estimates(Tally, [event(_, Probability, _)]),
    ( Probability =:= 0 ; Probability =:= 1 ).

report(Job, Tally, Start, Target, Allowed) :-
    Job = job(Kind, _, _, Settings),
    arg(1, Tally, Samples),
    (   option(precision(Precision), Settings)
    ->  samples_wanted(Job, Tally, Precision, Wanted),
        most_samples(Settings, Most),
        Final is min(Most, max(Target, Wanted))
    ;   Final = Target
    ),
    get_time(Now),
    Left is min(Allowed, (Now - Start) * (Final - Samples) / Samples),
    (   headline(Kind, Tally, Estimate, Error)
    ->  true
    ;   Estimate = none
    ),
    show_progress(Samples, Estimate, Error, Left).

% What the user's Prolog makes of a continuous value shows only in the samples.
check_discrete(Tally) :-
    (   recall(may_be_continuous, Template),
        Tally = tally(Samples, _, _, _, _, _, _, Statistics),
        include(holds_float, Statistics, Floats),
        length(Floats, Count),
        Count > min(1000, max(10, Samples / 2))
    ->  dcs_error(unsupported(continuous_values(Template)))
    ;   true
    ).

holds_float(statistic(Key, _, _, _)) :-
    decode(Key, Instance),
    sub_term(Part, Instance),
    float(Part),
    !.
