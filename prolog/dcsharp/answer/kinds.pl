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
:- use_module(library(occurs)).
:- use_module(library(option)).
:- use_module('../base/collections').
:- use_module('../base/errors').
:- use_module('../ground/emit/network').
:- use_module('../ground/outputs').
:- use_module('../language/messages', []).
:- use_module('../method/solve').
:- use_module('../model/parents').
:- use_module('../model/rv_set').
:- use_module('../session/options').
:- use_module('../session/turns').
:- use_module(likelihood).
:- use_module(marginals).
:- use_module(query).
:- use_module(summary).
:- use_module(toplevel).

/** <module> The kinds of answer

Each takes the module of the model first, and then the arguments of its public
predicate in dcsharp.pl. The other files of this folder:

  - query.pl: the steps that all kinds share, from grounding to stats/1
  - likelihood.pl, posterior.pl, map.pl: dcs_likelihood/3, dcs_posterior/4 and dcs_map/4
  - marginals.pl: the targets for a list of RVs, for the last two
  - posterior_files.pl: the CSV files of rows and of draws
  - summary.pl: means and quantiles
  - toplevel.pl: the line with the method and the error
*/

:- meta_predicate answer(+, +, +, +, 2, -).

% Read turns the estimates into the result, while the session is open.
answer(Module, Request, Evidence, Settings, Read, Result) :-
    in_query(Module, Settings, estimated(Request, Evidence, Settings, Read, Found)),
    Result = Found.

estimated(Request, Evidence, Settings, Read, Result) :-
    functor(Request, _, Last),
    arg(Last, Request, Goal),
    compile_query(Goal, request_targets(Request), Evidence, Query),
    check_discrete(Query),
    run_query(posterior, Query, Settings, _, Estimates),
    call(Read, Estimates, Result).

% Whether a helper of the user's gives continuous values shows only in samples: then most are distinct floats.
check_discrete(Query) :-
    (   may_be_continuous(Template),
        get_dict(targets, Query, Targets),
        catch(solve(posterior, Targets, [], [method(lw), samples(4096), max_cells(1), seed(0)], Solved),
              error(_, _), fail),
        solved_estimates(Solved, Estimates),
        findall(Key, ( estimated_event(Estimates, Key, _), holds_float(Key) ), Floats),
        length(Floats, Count),
        Count > 1000
    ->  dcs_error(unsupported(continuous_values(Template)))
    ;   true
    ).

holds_float(Key) :-
    decode(Key, Instance),
    sub_term(Part, Instance),
    float(Part),
    !.

estimated_event(Estimates, Key, P) :-
    member(Estimate, Estimates),
    get_dict(events, Estimate, Events),
    member(event(Key, P, _), Events).

%!  answer_probability(+Module:atom, +Goal, +Evidence:list, -P:float, +Options:list) is det.

answer_probability(Module, Goal, Evidence, P, Options) :-
    query_settings(Options, [], Settings),
    answer(Module, probability(Goal), Evidence, [stats(Stats)|Settings], read_probability, P),
    announce(P, Stats).

read_probability(Estimates, P) :-
    once(estimated_event(Estimates, _, P)).

%!  answer_distribution(+Module:atom, @Template, +Goal, +Evidence:list, -Pairs:list(pair),
%!                      +Options:list) is det.

answer_distribution(Module, Template, Goal, Evidence, Pairs, Options) :-
    query_settings(Options, [], Settings),
    answer(Module, instances(Template, Goal), Evidence, [stats(Stats)|Settings], read_pairs, Pairs),
    announce(many, Stats).

read_pairs(Estimates, Pairs) :-
    findall(Instance-P, ( estimated_event(Estimates, Key, P), decoded_value(Key, Instance) ), All),
    keysort(All, Pairs).

%!  answer_expectation(+Module:atom, @Expression, +Goal, +Evidence:list, -Mean:float,
%!                     +Options:list) is det.

answer_expectation(Module, Expression, Goal, Evidence, Mean, Options) :-
    query_settings(Options, [], Settings),
    answer(Module, moments(Expression, Goal), Evidence, [needs_solution, stats(Stats)|Settings],
           read_mean, Mean),
    announce(Mean, Stats).

read_mean([Estimate], Mean) :-
    get_dict(mean, Estimate, Mean).

%!  answer_summary(+Module:atom, @Expression, +Goal, +Evidence:list, -Summary:dict,
%!                 +Options:list) is det.

answer_summary(Module, Expression, Goal, Evidence, Summary, Options) :-
    query_settings(Options, [], Settings),
    answer(Module, quantiles(Expression, Goal), Evidence, [needs_solution, stats(Stats)|Settings],
           read_summary, Summary),
    get_dict(mean, Summary, Mean),
    announce(Mean, Stats).

read_summary([Estimate], Summary) :-
    estimate_summary(Estimate, Summary).

read_density([Estimate], density(Points, Summary)) :-
    estimate_summary(Estimate, Summary),
    get_dict(points, Estimate, Weighted),
    total_weight(Weighted, Total),
    maplist(share_of(Total), Weighted, Points).

share_of(Total, Value-Weight, Value-Share) :-
    Share is Weight / Total.

%!  answer_samples(+Module:atom, @Template, +Goal, +Evidence:list, -Samples:list(pair),
%!                 +Options:list) is det.

answer_samples(Module, Template, Goal, Evidence, Samples, Options) :-
    query_settings(Options, [], Given),
    listable(Given, Settings),
    answer(Module, samples(Template, Goal), Evidence, [needs_solution, stats(Stats)|Settings],
           read_samples, Samples),
    announce(many, Stats).

% Drawing a sample can be ten times as fast as putting it in a list.
listed_each_second(500_000).

% The list must fit on Prolog's stacks, at about 400 bytes a sample, and be built in time. Where the
% count is only a cap, it is lowered.
listable(Given, Settings) :-
    current_prolog_flag(stack_limit, Bytes),
    listed_each_second(Rate),
    default_samples(Usual),
    option(max_time(Seconds), Given, 1.0e9),
    Most is min(Bytes // 400, max(Usual, integer(Rate * min(Seconds, 1.0e9)))),
    (   option(samples(Count), Given)
    ->  true
    ;   option(precision(_), Given)
    ->  Count = Most
    ;   Count = Usual
    ),
    (   \+ option(samples(_), Given),
        option(method(Method), Given),
        memberchk(Method, [exact, smc, mcmc])
    ->  Settings = Given
    ;   Count =< Most
    ->  Settings = [samples(Count)|Given]
    ;   ( option(precision(_), Given) ; option(max_time(_), Given) )
    ->  Settings = [samples(Most)|Given]
    ;   dcs_error(limit(stack_limit(Bytes)), [most_samples(Most)])
    ).

read_samples([Estimate], Samples) :-
    get_dict(points, Estimate, Weighted),
    total_weight(Weighted, Total),
    maplist(decoded_point(Total), Weighted, Samples).

decoded_point(Total, Constant-Weight, Instance-Share) :-
    Share is Weight / Total,
    decoded_value(Constant, Instance).

%!  answer_likelihood(+Module:atom, +Evidence:list, -Log:float, +Options:list) is det.

answer_likelihood(Module, Evidence, Log, Options) :-
    query_settings(Options, [], Settings),
    reading_model(Module, Settings, log_likelihood(Module, Evidence, [stats(Stats)|Settings], Found)),
    Log = Found,
    announce(Log, Stats).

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
          answer(Module, quantiles(Term, Goal), Evidence, [needs_solution, points(true)|Settings],
                 read_density, Shape)).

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
