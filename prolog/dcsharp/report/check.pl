:- module(dcsharp_check,
          [ check_model/1
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(solution_sequences)).
:- use_module(library(terms)).
:- use_module('../answer/query').
:- use_module('../ground/given').
:- use_module('../ground/requisite').
:- use_module('../ground/scope').
:- use_module('../ground/variable').
:- use_module('../language/messages', []).
:- use_module('../language/store').
:- use_module('../lint/coverage').
:- use_module('../lint/model').
:- use_module('../lint/undefined').
:- use_module('../method/solve').
:- use_module('../model/program').
:- use_module('../model/rv_set').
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

predicate_findings(Module, Name/Arity, Findings, Rest) :-
    functor(Pattern, Name, Arity),
    once(model_clause(Pattern, Module, _, _, Source)),
    functor(Any, Name, Arity),
    (   listed(Module, 1_000_000, some_instances(Any), Found),
        ground(Found)
    ->  RVs = Found
    ;   Found = unlisted,
        first_steps(Module, Any, RVs)
    ),
    (   Found == []
    ->  Findings = [no_instance(Name/Arity)-Source|Rest]
    ;   Error = error(_, _),
        catch(in_query(Module, [quiet], findall(Problem, once(sampled_problem(RVs, Any, Problem)), Problems)),
              Error,
              Problems = [error(Error)]),
        (   Problems = [Problem]
        ->  ( Problem = error(_) -> Place = asserted ; Place = Source ),
            Findings = [Problem-Place|Rest]
        ;   Findings = Rest
        )
    ).

:- meta_predicate listed(+, +, 1, -).

% A set of RVs that cannot be listed is no fault.
listed(Module, Steps, List, RVs) :-
    catch(in_query(Module, [quiet, max_steps(Steps)], call(List, RVs)), error(_, _), fail).

some_instances(Pattern, Instances) :-
    rv_instances(Pattern, All),
    instances_tried(Most),
    findall(RV, limit(Most, ( member(RV, All), ( ground(RV) -> is_rv(RV) ; true ) )), Instances).

% The instances of single clauses stand in for such a set, with the next few steps of a series.
first_steps(Module, Pattern, RVs) :-
    instances_tried(Most),
    findall(RV,
            limit(Most, ( limit(Most, model_clause(Pattern, Module, _, _, _)),
                          (   ground(Pattern)
                          ->  RV = Pattern
                          ;   listed(Module, 50_000, some_instances(Pattern), Found),
                              member(RV, Found),
                              ground(RV)
                          )
                        )),
            Firsts),
    ( listed(Module, 200_000, next_steps(Firsts), Nexts) -> true ; Nexts = [] ),
    append(Firsts, Nexts, All),
    list_to_set(All, RVs).

next_steps(Firsts, Nexts) :-
    instances_tried(Most),
    findall(Next,
            limit(Most, ( between(1, 3, Step),
                          member(First, Firsts),
                          compound(First),
                          mapargs(advanced(Step), First, Next),
                          Next \== First,
                          is_rv(Next)
                        )),
            Nexts).

advanced(Step, Argument, Next) :-
    ( integer(Argument) -> Next is Argument + Step ; Next = Argument ).

sampled_problem(RVs, Pattern, Problem) :-
    undefined_shares(RVs, Shares),
    (   Shares = [RV-Share|_],
        Problem = may_be_undefined(RV, Share)
    ;   may_lack_value(Pattern),
        observed_undefined(Pattern, []),
        model_booleans(Booleans),
        Problem = false_or_undefined(Pattern, Booleans)
    ).

undefined_shares(RVs, Shares) :-
    root_scope(variable_value, query, Scope),
    query_root([]),
    findall(Output, ( nth1(Place, RVs, RV), watched(Scope, Place, RV, Output) ), Outputs),
    check_observed_cycles,
    steps_spent(Steps),
    Samples is max(512, min(20_000, 100_000_000 // max(1, Steps))),
    solve(posterior, [events(Outputs)], [], [method(lw), seed(1), samples(Samples)], Solved),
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
