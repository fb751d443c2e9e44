:- module(dcsharp_check,
          [ check_model/1
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(solution_sequences)).
:- use_module(library(terms)).
:- use_module('../answer/query').
:- use_module('../base/clauses').
:- use_module('../base/graph').
:- use_module('../ground/body/scope').
:- use_module('../ground/evidence/given').
:- use_module('../ground/evidence/requisite').
:- use_module('../ground/rv/variable').
:- use_module('../language/goals').
:- use_module('../language/messages', []).
:- use_module('../language/store').
:- use_module('../method/solve').
:- use_module('../model/program').
:- use_module('../model/rv_set').
:- use_module('../model/translate').
:- use_module('../session/session').
:- use_module(advice).
:- use_module(counting).
:- use_module(left_out).
:- use_module(meant).
:- use_module(slips).
:- use_module(text).
:- use_module(undefined).

/** <module> Checking a whole model

The text of every clause is checked. Then some instances of each predicate are
ground and sampled, which finds cycles, endless parents, bad parameters and
undefined values. That second part reports only what it has seen happen.

Predicates share a session, so that their common ancestors are ground once.
*/

% For each predicate. More would find a fault of fewer instances, and take longer.
instances_tried(50).

% The steps for listing one predicate's instances, beyond which it counts as endless.
listing_steps(1_000_000).

%!  check_model(+Module:atom) is det.

check_model(Module) :-
    print_message(informational, dcs_check(started(Module))),
    in_query(Module, [quiet], parents_first(Indicators)),
    all_trials(Module, Indicators, Trials),
    empty_assoc(None),
    phrase(sampled_findings(Trials, Module, None, _), Seen),
    left_out_findings(Module, LeftOut),
    append(LeftOut, Seen, Found),
    in_query(Module, [quiet], ( text_findings(Written), convlist(worded_finding, Found, Worded) )),
    append(Written, Worded, Findings),
    print_problems(Findings),
    (   Indicators == []
    ->  print_message(warning, dcs_check(no_model(Module)))
    ;   Findings == []
    ->  print_message(informational, dcs_check(clean))
    ;   true
    ).

parents_first(Indicators) :-
    findall(rv(Indicator), rv_predicate(Indicator, _), Predicates),
    findall(Reader-Read, reads(Reader, Read), Edges),
    sinks_first(Predicates, Edges, Ordered),
    findall(Indicator, ( member(rv(Indicator), Ordered), rv_predicate(Indicator, _) ), Indicators).

% This reads all the stored evidence. What is wrong with a rule of it shows when it is sampled.
left_out_findings(Module, Findings) :-
    catch(in_query(Module, [quiet, max_steps(100_000_000)], findall(Slip, left_out_slip(model, Slip), Findings)),
          error(_, _), Findings = []).

% ---- Choosing instances

% A trial is trial(Pattern, Source, RVs), where RVs is `none` if the predicate has no instance. The
% session has so many steps that what one listing spends hardly shortens the share of the next.
all_trials(Module, Indicators, Trials) :-
    length(Indicators, Count),
    listing_steps(Each),
    Steps is 100 * (Count + 1) * Each,
    in_query(Module, [quiet, max_steps(Steps)], maplist(trial(Module), Indicators, Trials)).

trial(Module, Name/Arity, trial(Any, Source, RVs)) :-
    functor(Pattern, Name, Arity),
    once(model_clause(Pattern, Module, _, _, Source)),
    functor(Any, Name, Arity),
    listing_steps(Steps),
    (   listed(Steps, some_instances(Any), Found),
        ground(Found)
    ->  ( Found == [] -> RVs = none ; RVs = Found )
    ;   first_steps(Module, Any, RVs)
    ).

:- meta_predicate listed(+, 1, -).

% A set of RVs that cannot be listed is no fault.
listed(Steps, List, RVs) :-
    session_limit(max_steps, All),
    Parts is All // Steps,
    catch(within_share(Parts, call(List, RVs)), error(_, _), fail).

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
                          ;   listed(50_000, some_instances(Pattern), Found),
                              member(RV, Found),
                              ground(RV)
                          )
                        )),
            Firsts),
    ( listed(200_000, next_steps(Firsts), Nexts) -> true ; Nexts = [] ),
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

% ---- Sampling them

% An error is traced to its predicate by halving the trials. The predicates below that one are then
% in Failed, and are passed over, since they would only raise it again.
sampled_findings(All, Module, Failed0, Failed) -->
    { exclude(has_failed(Failed0), All, Trials),
      Error = error(_, _),
      catch(( Trials == [] -> Findings = [] ; in_query(Module, [quiet], trial_findings(Trials, Findings)) ),
            Error, true)
    },
    (   { nonvar(Findings) }
    ->  { Failed = Failed0 },
        foldl(item, Findings)
    ;   { Trials = [trial(Pattern, _, _)] }
    ->  { node_predicate(rv(Pattern), Predicate),
          in_query(Module, [quiet], related(down, [Predicate], Below)),
          foldl(mark_failed, Below, Failed0, Failed)
        },
        [error(Error)-asserted]
    ;   { length(Trials, Count),
          Half is Count // 2,
          length(Front, Half),
          append(Front, Back, Trials)
        },
        sampled_findings(Front, Module, Failed0, Failed1),
        sampled_findings(Back, Module, Failed1, Failed)
    ).

item(Item) --> [Item].

mark_failed(Predicate, Failed0, Failed) :-
    put_assoc(Predicate, Failed0, true, Failed).

has_failed(Failed, trial(Pattern, _, RVs)) :-
    RVs \== none,
    node_predicate(rv(Pattern), Predicate),
    get_assoc(Predicate, Failed, _).

trial_findings(Trials, Findings) :-
    findall(RV, ( member(trial(_, _, Own), Trials), member(RV, Own) ), RVs),
    length(Trials, Count),
    undefined_shares(RVs, Count, Shares),
    findall(Finding,
            (   member(trial(Pattern, Source, Own), Trials),
                once(trial_problem(Own, Pattern, Shares, Problem)),
                Finding = Problem-Source
            ;   counting_slip(Finding)
            ),
            Findings).

trial_problem(none, Pattern, _, no_instance(Name/Arity)) :-
    functor(Pattern, Name, Arity).
trial_problem(RVs, _, Shares, may_be_undefined(RV, Share)) :-
    member(RV, RVs),
    get_assoc(RV, Shares, Share).
trial_problem(_, Pattern, _, false_or_undefined(Pattern, Booleans)) :-
    \+ \+ observed_rv(Pattern),
    may_lack_value(Pattern),
    observed_undefined(Pattern, []),
    model_booleans(Booleans).

% Shares maps those of RVs that were seen undefined to how often. Each of Count predicates adds to
% the work that sampling may take, so that a large network gets fewer samples, not more time.
undefined_shares(RVs, Count, Shares) :-
    root_scope(variable_value, query, Scope),
    query_root([]),
    findall(Output, ( nth1(Place, RVs, RV), undefined_event(Scope, Place, RV, Output) ), Outputs),
    check_observed_cycles,
    steps_spent(Steps),
    Samples is max(512, min(20_000, 100_000_000 * Count // max(1, Steps))),
    solve(posterior, [events(Outputs)], [], [method(lw), seed(1), samples(Samples)], Solved),
    solved_estimates(Solved, [Estimate]),
    get_dict(events, Estimate, Events),
    Places =.. [places|RVs],
    findall(RV-Share, ( member(event(Place, Share, _), Events), Share > 0, Place > 0, arg(Place, Places, RV) ),
            Pairs),
    list_to_assoc(Pairs, Shares).

% The event numbered Place is that RV is undefined. The event 0 makes the engine draw it.
undefined_event(Scope, Place, RV, Output) :-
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

% ---- Checking the text, and wording all the findings
%
% A *finding* is Problem-Source, as a slip is. These run in a session.

text_findings(Findings) :-
    findall(Predicate, model_predicate(Predicate), Predicates),
    findall(Helper, own_predicate(rules, Helper), Helpers),
    model_slips(Predicates, Helpers, Slips),
    findall(Finding, ( text_fault(Predicates, Fault), worded_finding(Fault, Finding) ), Findings, Slips).

% The predicates with distributional clauses, and the derived ones, which a query alone may call.
model_predicate(rv(Indicator)) :-
    rv_predicate(Indicator, _).
model_predicate(Predicate) :-
    distinct(Predicate, ( Predicate = goal(_), reads(_, Predicate) ; own_predicate(derived, Predicate) )).

own_predicate(Class, Predicate) :-
    session_module(Module),
    local_predicate(Module, Head),
    has_rules(Module:Head),
    called_predicate(Head, Module, Class, Predicate).

text_fault(Predicates, advice(Advice)-Source) :-
    findall(Clause, ( member(Predicate, Predicates), written_clause(Predicate, Clause) ), Clauses),
    with_helpers(Clauses, Clause),
    own_site(Clause, Goal, Site),
    site_source(Site, Source),
    arg(1, Clause, Module),
    (   called_predicate(Goal, Module, undefined, _)
    ->  call_advice(Goal, Module, Advice)
    ;   evaluates(Goal),
        once(rv_as_number(Goal, RV)),
        Advice = rv_as_number(RV)
    ).
text_fault(Predicates, error(error(dcs_error(unsupported(What)), _))-Source) :-
    member(Predicate, Predicates),
    predicate_body(Predicate, Goals, Source),
    inner_goal(Goals, Goal),
    ( Goal = unsupported(What) ; Goal == cut, Predicate = rv(_), What = cut ).
text_fault(_, error(error(dcs_error(bad_parameter(Head, Dist)), dcs_context([source(Source)])))-asserted) :-
    rv_clause(Head, Tag, invalid(Dist), _, _),
    session_module(Module),
    clause_origin(Module, Tag, _, Source).

inner_goal(Goals, Goal) :-
    subgoal(Goals, Each),
    (   Each = native(_, Inner)
    ->  inner_goal(Inner, Goal)
    ;   Goal = Each
    ).

%   worded_finding(+Found:pair, -Finding:pair) is semidet.
%
%   Finding has the clause and the correction where they are known. Fails if Found is
%   declared as meant, or is only a parameter that has yet to be learnt.

worded_finding(Problem-Source, Finding) :-
    \+ is_meant(Problem),
    \+ subsumes_term(error(error(dcs_error(unlearned(_)), _)), Problem),
    (   Problem = may_be_undefined(RV, _),
        false_test(RV, Slip)
    ->  Finding = Slip
    ;   Problem = error(Error),
        findall(Predicate, model_predicate(Predicate), Predicates),
        advised_error(Error, true, [], Predicates, Advised)
    ->  (   Advised = error(Formal, dcs_context([source(Place), advice(Advice)])),
            Formal \= dcs_error(_)
        ->  Finding = advice(Advice)-Place
        ;   Finding = error(Advised)-Source
        )
    ;   Finding = Problem-Source
    ).

false_test(RV, false_or_undefined(Tested, True-False)-Source) :-
    model_booleans(True-False),
    node_predicate(rv(RV), Read),
    ( reads(Predicate, Read) ; memoised(outside_graph, outside_graph, Predicates), member(Predicate, Predicates) ),
    written_clause(Predicate, Clause),
    own_site(Clause, Goal, Site),
    value_goal(Goal, Tested, Value),
    nonvar(Tested),
    \+ Tested \= RV,
    Value == False,
    site_source(Site, Source).

% The derived predicates that only a query calls.
outside_graph(Predicates) :-
    findall(Predicate, ( own_predicate(derived, Predicate), \+ reads(Predicate, _) ), Predicates).
