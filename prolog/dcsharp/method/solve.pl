:- module(dcsharp_solve,
          [ solve/5,
            default_samples/1,
            solved_by_weights/1,
            solved_estimates/2,
            solved_likelihood/2,
            solved_figures/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module(library(pairs)).
:- use_module('../base/engine').
:- use_module('../ground/evidence/weight').
:- use_module('../session/session').
:- use_module(attempt).
:- use_module(auto).
:- use_module(host).

/** <module> Answering the independent parts of a question

A question is a list of targets, as engine_split/5 takes them, and the slots of
its observations. What comes back is a list of solved(Part, Attempts), where
the first of Attempts holds the answer (see attempt.pl).
*/

%!  default_samples(-Count:positive_integer) is det.

default_samples(100_000).

wanted_effective(1000).

% Seconds for one method on the whole question, reckoned from its work and not by a clock.
default_patience(30).

% Likelihood weighting shares so many samples among many parts, but gives each some.
shared_samples(sketch, 4_000_000) :- !.
shared_samples(_, 32_000_000).
fewest_samples(2048).

%!  solve(+Aim:oneof([posterior,likelihood,map]), +Targets:list(compound),
%!        +Evidence:list(integer), +Settings:list, -Solved:list(compound)) is det.
%
%   Beside the options of a query, Settings may hold points(true) for the
%   points of sketches, and joint_draws(Count).

solve(Aim, Targets, Evidence, Settings, Solved) :-
    check_measures(Evidence),
    session_engine(Engine),
    engine_split(Engine, Targets, Evidence, false, Parts),
    exclude(is_certain, Parts, Random),
    length(Random, Count),
    foldl(add_size, Parts, 0, Size),
    findall(Setting, job_setting(Aim, Targets, Count, Settings, Setting), Job),
    option(method(Method), Settings),
    with_progress(solve_parts(Parts, plan(Method, Job, Settings, Size), 0-Size, Solved)).

is_certain(Part) :-
    part_variables(Part, 0).

add_size(Part, Before, After) :-
    part_variables(Part, Variables),
    part_observations(Part, Observations),
    After is Before + 1 + Variables + Observations.

job_setting(Aim, _, _, _, aim(Aim)).
job_setting(_, _, _, _, cores(Cores)) :-
    current_prolog_flag(cpu_count, Cores).
job_setting(_, _, _, _, effective(Size)) :-
    wanted_effective(Size).
job_setting(_, _, _, Settings, Setting) :-
    member(Setting, [kernel(_), points(_)]),
    memberchk(Setting, Settings).
job_setting(_, Targets, _, _, all_targets(Count)) :-
    length(Targets, Count).
job_setting(posterior, Targets, _, _, defensive(true)) :-
    once(( memberchk(mean(_), Targets) ; memberchk(sketch(_), Targets) )).
job_setting(_, _, _, Settings, max_cells(Cells)) :-
    option(max_cells(Asked), Settings),
    Cells is min(Asked, 1 << 62).
job_setting(_, _, _, Settings, threads(Threads)) :-
    option(threads(Asked), Settings),
    Threads is min(Asked, 256).
job_setting(_, _, _, Settings, draws(Count)) :-
    option(joint_draws(Count), Settings).
job_setting(_, _, _, Settings, samples(Count)) :-
    (   option(samples(Asked), Settings)
    ->  Count is min(Asked, 1 << 62)
    ;   option(method(Method), Settings),
        memberchk(Method, [cslw, lw]),
        \+ option(precision(_), Settings),
        default_samples(Count)
    ).
job_setting(_, Targets, Parts, _, ample(Count)) :-
    ( memberchk(sketch(_), Targets) -> Kind = sketch ; Kind = other ),
    shared_samples(Kind, Shared),
    default_samples(Most),
    fewest_samples(Fewest),
    Count is min(Most, max(Fewest, Shared // max(1, Parts))).
job_setting(Aim, _, Parts, Settings, precision(Each)) :-
    option(precision(Given), Settings),
    Whole is max(1.0e-100, min(1.0e100, Given)),
    (   Aim == likelihood               % the variances of the parts add up
    ->  Each is Whole / sqrt(max(1, Parts))
    ;   Each = Whole
    ).

% Done parts are behind, and Left is the size of the others.
solve_parts([], _, _, []).
solve_parts([Part|Parts], Plan, Done-Left, [solved(Part, Attempts)|Solved]) :-
    Plan = plan(Method, Common, Settings, Whole),
    add_size(Part, 0, Size),
    part_job(Done, Size / Whole, Size / Left, Settings, Common, Job),
    (   is_certain(Part),
        \+ draws_for_show(Method, Job)
    ->  evaluate(Method, Part, Job, Attempt),
        Attempts = [Attempt]
    ;   attempts(Method, Part, Job, Attempts)
    ),
    Rest is Left - Size,
    Next is Done + 1,
    solve_parts(Parts, Plan, Next-Rest, Solved).

% A part may take a few times its share, since most need far less.
part_job(Place, OfWhole, OfRest, Settings, Common, [seed(Seed), patience(Patience)|Job]) :-
    option(seed(Given), Settings),
    Seed is (Given + Place * 0x9e3779b97f4a7c15) mod (1 << 64),
    default_patience(Default),
    (   option(max_time(Limit), Settings),
        Limit < 1.0e9
    ->  option(started(Start), Settings),
        get_time(Now),
        Until is Now + (Start + Limit - Now) * OfRest,
        Job = [until(Until)|Common],
        Seconds is max(Default, Limit)
    ;   Job = Common,
        Seconds = Default
    ),
    Patience is Seconds * min(1, 4 * OfWhole).

draws_for_show(Method, Job) :-
    option(aim(posterior), Job),
    option(samples(_), Job),
    memberchk(Method, [auto, cslw, lw]).

% With no unobserved RV, one sample says all.
evaluate(Method, Part, Job, Name-Result) :-
    ( option(aim(map), Job) -> Aim = posterior ; option(aim(Aim), Job) ),
    attempt(lw, Part, [aim(Aim), samples(1), precision(0)|Job], _-Sampled),
    (   option(samples(Samples), Job),
        Method \== exact
    ->  Effective is float(Samples),
        ( Method == auto -> Name = cslw ; Name = Method )
    ;   Samples = 0,
        Effective is inf,
        ( Method == auto -> Name = exact ; Name = Method )
    ),
    get_dict(estimates, Sampled, Estimates0),
    maplist(certain_estimate(Effective), Estimates0, Estimates),
    put_dict(_{samples:Samples, effective:Effective, error:0.0, estimates:Estimates}, Sampled,
             Result).

certain_estimate(Effective, Sampled, Estimate) :-
    estimate{events:Events0, mean:Mean, defined:Defined} :< Sampled,
    findall(event(Key, P, 0.0), member(event(Key, P, _), Events0), Events),
    (   member(event(Best, P, _), Events),
        P > 0
    ->  true
    ;   Events == [],
        Defined > 0
    ->  Best = Mean
    ;   Best = []
    ),
    put_dict(_{events:Events, error:0.0, effective:Effective, best:Best}, Sampled, Estimate).

%!  solved_by_weights(+Solved:list(compound)) is semidet.
%
%   The answer of some part rests on weighted samples.

solved_by_weights(Solved) :-
    member(solved(Part, [Method-_|_]), Solved),
    memberchk(Method, [cslw, lw, smc]),
    \+ is_certain(Part),
    \+ part_observations(Part, 0),
    !.

%!  solved_estimates(+Solved:list(compound), -Estimates:list(dict)) is det.
%
%   One for each target, in their order.

solved_estimates(Solved, Estimates) :-
    foldl(placed_estimates, Solved, Placed, []),
    keysort(Placed, Sorted),
    pairs_values(Sorted, Estimates).

placed_estimates(solved(Part, [_-Result|_]), Placed, Rest) :-
    part_targets(Part, Places),
    get_dict(estimates, Result, Estimates),
    pairs_keys_values(Pairs, Places, Estimates),
    append(Pairs, Rest, Placed).

%!  solved_likelihood(+Solved:list(compound), -Log:float) is det.
%
%   The log of an unbiased estimate is low by half its variance, which over
%   many parts adds up faster than the error does. That is added back for all
%   but the roughest part, so that the likelihood of one part stays unbiased.

solved_likelihood(Solved, Log) :-
    foldl(add_likelihood, Solved, 0.0, Sum),
    convlist(half_variance, Solved, Biases),
    max_member(Largest, [0.0|Biases]),
    sum_list(Biases, Bias),
    Log is Sum + (Bias - Largest).

add_likelihood(solved(_, [_-Result|_]), Before, After) :-
    get_dict(log_likelihood, Result, Log),
    After is Before + Log.

% Bridge sampling divides one estimate by another, and their biases offset.
half_variance(solved(_, [Method-Result|_]), Half) :-
    Method \== mcmc,
    get_dict(error, Result, Error),
    Error < inf,
    Half is Error * Error / 2.

%!  solved_figures(+Aim:atom, +Solved:list(compound), -Figures:dict) is det.
%
%   What stats/1 says of how the parts were answered.

solved_figures(Aim, Solved, Figures) :-
    (   findall(Attempt, ( member(solved(Part, [Attempt|_]), Solved), \+ is_certain(Part) ), Attempts),
        Attempts \== []
    ->  true
    ;   findall(Attempt, member(solved(_, [Attempt|_]), Solved), Attempts)
    ),
    pairs_keys_values(Attempts, Methods, Results),
    sort(Methods, Distinct),
    ( Distinct = [Method] -> true ; Distinct == [] -> Method = exact ; Method = mixed ),
    (   Aim == posterior
    ->  foldl(own_estimates, Results, Judged, [])
    ;   Judged = Results
    ),
    values_of(error, Judged, Errors),
    combined_error(Aim, Errors, Error),
    values_of(effective, Judged, Sizes),
    Infinite is inf,
    min_member(Size, [Infinite|Sizes]),
    values_of(samples, Results, Counts),
    max_member(Samples, [0|Counts]),
    values_of(residual, Results, Residuals),
    sum_list(Residuals, Residual),
    ( values_of(kernel, Results, [Kernel|_]) -> true ; Kernel = none ),
    length(Attempts, Parts),
    Common = _{method:Method, parts:Parts, samples:Samples, stderr:Error, ess:Size,
               residual:Residual, kernel:Kernel},
    chain_figures(Results, Common, Figures).

own_estimates(Result, Estimates, Rest) :-
    get_dict(estimates, Result, Own),
    (   Own = [_, _|_]                  % one that never had a value says nothing of the others
    ->  exclude(is_absent, Own, Present)
    ;   Present = Own
    ),
    append(Present, Rest, Estimates).

is_absent(Estimate) :-
    estimate{defined:Defined, events:[]} :< Estimate,
    Defined =:= 0.

values_of(Key, Dicts, Values) :-
    maplist(get_dict(Key), Dicts, Values).

combined_error(Aim, Errors, Error) :-
    max_member(Largest, [0.0|Errors]),
    (   Aim == likelihood,
        Largest < inf
    ->  foldl(add_square, Errors, 0.0, Variance),
        % What solved_likelihood/2 leaves of each part's bias is about the square of its variance.
        foldl(add_fourth_power, Errors, 0.0, Bias),
        Error is sqrt(Variance + (Bias - Largest ** 4) ** 2)
    ;   Error = Largest
    ).

add_square(X, Before, After) :-
    After is Before + X * X.

add_fourth_power(X, Before, After) :-
    After is Before + X ** 4.

chain_figures(Results, Common, Figures) :-
    foldl(own_estimates, Results, Estimates, []),
    values_of(rhat, Estimates, Ratios),
    max_member(Worst, [0.0|Ratios]),
    (   Worst > 0
    ->  values_of(divergences, Results, Counts),
        sum_list(Counts, Divergences),
        put_dict(_{rhat:Worst, divergences:Divergences}, Common, Figures)
    ;   Figures = Common
    ).
