:- module(dcsharp_answers,
          [ answer_probability/5,
            answer_distribution/6,
            answer_expectation/6,
            answer_summary/6,
            answer_samples/6,
            answer_likelihood/4,
            answer_shape/6,
            answer_rv/2,
            answer_parent/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../base/engine').
:- use_module('../base/errors').
:- use_module('../ground/network').
:- use_module('../ground/solutions').
:- use_module('../language/messages', []).
:- use_module('../model/parents').
:- use_module('../model/rv_set').
:- use_module('../run/estimate').
:- use_module('../run/inference').
:- use_module('../run/likelihood').
:- use_module('../session/options').
:- use_module('../session/session').

/** <module> The kinds of answer

Each takes the module of the model first, and then the arguments of its public
predicate in dcsharp.pl.
*/

:- meta_predicate answer(+, +, +, +, 2, -).

% Read turns the tally into the result, while the session is open.
answer(Module, Request, Evidence, Settings, Read, Result) :-
    in_query(Module, Settings, tallied(Request, Evidence, Settings, Read, Found)),
    Result = Found.

tallied(Request, Evidence, Settings, Read, Result) :-
    compile_query(Request, Evidence, Query),
    functor(Request, _, Last),
    arg(Last, Request, Goal),
    run_query(Query, Goal, Settings, Tally),
    call(Read, Tally, Result).

%!  answer_probability(+Module:atom, +Goal, +Evidence:list, -P:float, +Options:list) is det.

answer_probability(Module, Goal, Evidence, P, Options) :-
    query_settings(Options, [], Settings),
    answer(Module, probability(Goal), Evidence, Settings, read_probability, P).

read_probability(Tally, P) :-
    event_estimates(Tally, [event(_, P, _)]).

%!  answer_distribution(+Module:atom, @Template, +Goal, +Evidence:list, -Pairs:list(pair),
%!                      +Options:list) is det.

answer_distribution(Module, Template, Goal, Evidence, Pairs, Options) :-
    query_settings(Options, [], Settings),
    answer(Module, instances(Template, Goal), Evidence, Settings, read_pairs, Pairs).

read_pairs(Tally, Pairs) :-
    event_estimates(Tally, Events),
    findall(Instance-P, ( member(event(Key, P, _), Events), instance_of(Key, Instance) ), All),
    keysort(All, Pairs).

instance_of(Constant, Instance) :-
    decode(Constant, Ground),
    key_variant(Ground, Instance).

%!  answer_expectation(+Module:atom, @Expression, +Goal, +Evidence:list, -Mean:float,
%!                     +Options:list) is det.

answer_expectation(Module, Expression, Goal, Evidence, Mean, Options) :-
    query_settings(Options, [], Settings),
    answer(Module, moments(Expression, Goal), Evidence, Settings, read_mean, Mean).

read_mean(Tally, Mean) :-
    mean_estimate(Tally, Mean, _, _).

%!  answer_summary(+Module:atom, @Expression, +Goal, +Evidence:list, -Summary:dict,
%!                 +Options:list) is det.

answer_summary(Module, Expression, Goal, Evidence, Summary, Options) :-
    query_settings(Options, [], Settings),
    answer(Module, quantiles(Expression, Goal), Evidence, Settings, read_density, density(_, Summary)).

read_density(Tally, density(Points, Summary)) :-
    mean_estimate(Tally, Mean, Deviation, _),
    session_engine(Engine),
    engine_points(Engine, Weighted),
    normalised(Weighted, Points),
    findall(Key-Value,
            ( member(Key-Share, [q05-0.05, q25-0.25, median-0.5, q75-0.75, q95-0.95]),
              weighted_quantile(Points, Share, Value)
            ),
            Quantiles),
    dict_pairs(Summary, summary, [mean-Mean, sd-Deviation|Quantiles]).

normalised(Weighted, Points) :-
    pairs_keys_values(Weighted, Values, Weights),
    sum_list(Weights, Total),
    maplist(share_of(Total), Weights, Shares),
    pairs_keys_values(Points, Values, Shares).

share_of(Total, Weight, Share) :-
    Share is Weight / Total.

%!  answer_samples(+Module:atom, @Template, +Goal, +Evidence:list, -Samples:list(pair),
%!                 +Options:list) is det.

answer_samples(Module, Template, Goal, Evidence, Samples, Options) :-
    query_settings(Options, [], Given),
    within_stack(Given, Settings),
    answer(Module, samples(Template, Goal), Evidence, Settings, read_samples, Samples).

% The list must fit on Prolog's stacks. Where the count is only a cap, it is lowered.
within_stack(Given, Settings) :-
    current_prolog_flag(stack_limit, Bytes),
    Most is Bytes // 400,
    memberchk(samples(Count), Given),
    (   Count =< Most
    ->  Settings = Given
    ;   ( memberchk(precision(_), Given) ; memberchk(max_time(_), Given) )
    ->  Settings = [samples(Most)|Given]
    ;   dcs_error(limit(stack_limit(Bytes)), [most_samples(Most)])
    ).

read_samples(_, Samples) :-
    session_engine(Engine),
    engine_points(Engine, Weighted),
    normalised(Weighted, Points),
    maplist(decoded_point, Points, Samples).

decoded_point(Constant-Weight, Instance-Weight) :-
    instance_of(Constant, Instance).

%!  answer_likelihood(+Module:atom, +Evidence:list, -Log:float, +Options:list) is det.

answer_likelihood(Module, Evidence, Log, Options) :-
    query_settings(Options, [], Settings),
    log_likelihood(Module, Evidence, Settings, Found),
    Log = Found.

%!  answer_shape(+Module:atom, @Term, +Goal, +Evidence:list, +Settings:list, -Shape:compound) is det.
%
%   What dcs_plot/4 draws: masses(Pairs) of Value-Probability, or
%   density(Points, Summary), where Points are ascending Value-Weight pairs
%   that sum to 1. Settings come from query_settings/3.

answer_shape(Module, Term, Goal, Evidence, Settings, Shape) :-
    catch(( answer(Module, values(Term, Goal), Evidence, Settings, read_pairs, Pairs),
            Shape = masses(Pairs)
          ),
          error(dcs_error(unsupported(continuous_values(_))), _),
          answer(Module, quantiles(Term, Goal), Evidence, Settings, read_density, Shape)).

%!  answer_rv(+Module:atom, ?RV) is nondet.

answer_rv(Module, RV) :-
    in_query(Module, [], findall(RV, listed_rv(RV), RVs)),
    member(RV, RVs).

listed_rv(RV) :-
    (   ground(RV)
    ->  true
    ;   rv_instances(RV, Instances),
        (   member(Open, Instances),
            \+ ground(Open)
        ->  dcs_error(not_ground(Open))
        ;   member(RV, Instances)
        )
    ),
    is_rv(RV).

%!  answer_parent(+Module:atom, ?Child, ?Parent) is nondet.

answer_parent(Module, Child, Parent) :-
    in_query(Module, [], findall(Child-Parent, parent_pair(Child, Parent), Pairs)),
    member(Child-Parent, Pairs).

parent_pair(Child, Parent) :-
    (   \+ ground(Child),
        ground(Parent)
    ->  child_candidate(Parent, Child)
    ;   true
    ),
    listed_rv(Child),
    parent(Child, Parent).
