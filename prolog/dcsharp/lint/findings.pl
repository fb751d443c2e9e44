:- module(dcsharp_lint_findings,
          [ text_findings/1,
            worded_finding/2
          ]).
:- use_module(library(lists)).
:- use_module(library(solution_sequences)).
:- use_module('../base/clauses').
:- use_module('../language/goals').
:- use_module('../model/program').
:- use_module('../model/translate').
:- use_module('../session/session').
:- use_module(advice).
:- use_module(meant).
:- use_module(slips).
:- use_module(text).

/** <module> What dcs_check/0 finds without sampling, and how it words the rest

A *finding* is Problem-Source, as a slip is. These run in a session.
*/

%!  text_findings(-Findings:list(pair)) is det.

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

%!  worded_finding(+Found:pair, -Finding:pair) is semidet.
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
    ( reads(Predicate, Read) ; outside_graph(Predicates), member(Predicate, Predicates) ),
    written_clause(Predicate, Clause),
    own_site(Clause, Goal, Site),
    value_goal(Goal, Tested, Value),
    nonvar(Tested),
    \+ Tested \= RV,
    Value == False,
    site_source(Site, Source).

% The derived predicates that only a query calls.
outside_graph(Predicates) :-
    (   recall(outside_graph, Known)
    ->  Predicates = Known
    ;   findall(Predicate, ( own_predicate(derived, Predicate), \+ reads(Predicate, _) ), Predicates),
        remember(outside_graph, Predicates)
    ).
