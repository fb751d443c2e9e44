:- module(dcsharp_check,
          [ check_model/1
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(solution_sequences)).
:- use_module('../answer/query').
:- use_module('../ground/given').
:- use_module('../ground/requisite').
:- use_module('../ground/scope').
:- use_module('../ground/variable').
:- use_module('../language/messages', []).
:- use_module('../method/solve').
:- use_module('../lint/model').
:- use_module('../model/program').
:- use_module('../model/rv_set').
:- use_module('../session/options').
:- use_module('../session/session').

/** <module> Checking a whole model

The text of every clause is checked. Then some instances of each predicate are
ground and sampled, which finds cycles, endless parents, bad parameters and
undefined values. That second part reports only what it has seen happen.
*/

instances_tried(50).

%!  check_model(+Module:atom) is det.

check_model(Module) :-
    print_message(informational, dcs_check(started(Module))),
    in_query(Module, [quiet], findall(Indicator, rv_predicate(Indicator, _), Indicators)),
    foldl(predicate_findings(Module), Indicators, Seen, []),
    in_query(Module, [quiet], ( text_findings(Written), convlist(worded_finding, Seen, Worded) )),
    append(Written, Worded, Findings),
    print_findings(Findings),
    (   Indicators == []
    ->  print_message(warning, dcs_check(no_model(Module)))
    ;   Findings == []
    ->  print_message(informational, dcs_check(clean))
    ;   true
    ).

% A set of RVs that cannot be listed is no fault. The heads of its clauses then stand in for it.
predicate_findings(Module, Indicator, Findings, Rest) :-
    catch(in_query(Module, [quiet, max_steps(1_000_000)], some_instances(Indicator, Source, Found)),
          error(_, _),
          in_query(Module, [quiet], clause_heads(Indicator, Source, Found))),
    (   Found == []
    ->  Findings = [no_instance(Indicator)-Source|Rest]
    ;   include(ground, Found, RVs),
        query_settings([method(lw), seed(1), max_time(0.5)], [], Settings),
        catch(in_query(Module, [quiet|Settings], undefined_shares(RVs, Settings, Shares)), Error,
              ( Error = error(_, _) -> true ; throw(Error) )),
        (   nonvar(Error)
        ->  Findings = [error(Error)-asserted|Rest]
        ;   Shares = [RV-Share|_]
        ->  Findings = [may_be_undefined(RV, Share)-Source|Rest]
        ;   Findings = Rest
        )
    ).

some_instances(Name/Arity, Source, Instances) :-
    once(predicate_body(rv(Name/Arity), _, Source)),
    functor(Pattern, Name, Arity),
    rv_instances(Pattern, All),
    instances_tried(Most),
    findall(RV, limit(Most, ( member(RV, All), ( ground(RV) -> is_rv(RV) ; true ) )), Instances).

clause_heads(Name/Arity, Source, Heads) :-
    once(predicate_body(rv(Name/Arity), _, Source)),
    functor(Head, Name, Arity),
    instances_tried(Most),
    findall(Head, limit(Most, rv_clause(Head, _, _, _, _)), Heads).

undefined_shares(RVs, Settings, Shares) :-
    root_scope(variable_value, query, Scope),
    query_root([]),
    findall(Output, ( nth1(Place, RVs, RV), watched(Scope, Place, RV, Output) ), Outputs),
    check_observed_cycles,
    solve(posterior, [events(Outputs)], [], Settings, Solved),
    solved_estimates(Solved, [Estimate]),
    get_dict(events, Estimate, Events),
    findall(RV-Share, ( member(event(Place, Share, _), Events), Share > 0, nth1(Place, RVs, RV) ),
            Shares).

% The event numbered Place is that RV is undefined. The event 0 makes the engine draw it.
watched(Scope, Place, RV, Output) :-
    (   observation(RV, _, _)
    ->  observe(Scope, RV),
        fail
    ;   variable_value(RV, Scope, value(Defined, Value))
    ->  (   Undefined is -Defined,
            Output = Undefined-Place
        ;   Value = '$sampled'(Slot, Shape),
            Shape \= bag(_),
            Output = Slot-0
        )
    ;   Output = 1-Place
    ).

:- multifile prolog:message//1.

prolog:message(dcs_check(started(Module))) -->
    ['Checking the model of module ~q ...'-[Module]].
prolog:message(dcs_check(clean)) -->
    ['No problems found.'].
prolog:message(dcs_check(no_model(Module))) -->
    ['Module ~q has no distributional clauses.'-[Module]].
