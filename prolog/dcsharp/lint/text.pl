:- module(dcsharp_lint_text,
          [ written_clause/2,
            reference_source/2,
            query_clause/2,
            own_site/3,
            deep_site/3,
            site_earlier/2,
            site_later/2,
            site_source/2,
            site_depth/2,
            tests_absence/2,
            origin/4,
            rv_name/2,
            called_predicate/4,
            reached_predicates/2,
            with_helpers/2,
            head_of/2,
            evaluates/1
          ]).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(solution_sequences)).
:- use_module('../base/clauses').
:- use_module('../base/graph').
:- use_module('../language/goals').
:- use_module('../language/store').
:- use_module('../model/predicates').
:- use_module('../model/program').
:- use_module('../session/session').

/** <module> The model as its author wrote it

A *clause* is clause(Module, Head, Dist, Body, Source). Dist is `rule` in an
ordinary rule, and `query` in the goal or a condition of a query. Source is
File:Line, clause_for(Head) if it was asserted, or `query`.

A call *site* is a goal in a body, with the goals that hold before it (last first)
and after it. Its depth counts the derived calls that lead to it.
*/

% These bound the cost of a long generated clause. People make their slips in short ones.
most_sites(200).
deepest_site(3).

%!  written_clause(+Predicate:compound, -Clause:compound) is nondet.
%
%   Predicate is rv(Name/Arity) or goal(Definer:Name/Arity), whose facts are left out.

written_clause(rv(Name/Arity), clause(Module, Head, Dist, Body, Source)) :-
    session_module(Module),
    functor(Head, Name, Arity),
    model_clause(Head, Module, Dist, Body, Stored),
    (   Stored == asserted
    ->  Source = clause_for(Head)
    ;   Source = Stored
    ).
written_clause(goal(Module:Name/Arity), clause(Module, Head, rule, Body, Source)) :-
    functor(Head, Name, Arity),
    rule_body(Module:Head, Body, Source).

rule_body(Module:Head, Body, Source) :-
    read_clause(Module:Head, Read, Reference),
    Read \== true,
    own_body(Module, Read, Body),
    reference_source(Reference, Source).

%!  reference_source(+Reference:blob, -Source) is det.

reference_source(Reference, Source) :-
    (   clause_line(Reference, Line)
    ->  Source = Line
    ;   clause_property(Reference, predicate(_:Indicator)),
        Source = clause_for(Indicator)
    ).

%!  query_clause(@Goal, -Clause:compound) is det.

query_clause(Goal, clause(Module, [], query, Body, query)) :-
    session_module(Module),
    copy_term_nat(Goal, Body).

%!  own_site(+Clause:compound, -Goal:callable, -Site:compound) is nondet.
%!  deep_site(+Clause:compound, -Goal:callable, -Site:compound) is nondet.
%
%   Goal stands at Site. A deep site may also lie in a derived predicate that
%   Clause calls, whose head is then unified with the call.

own_site(Clause, Goal, Site) :-
    sites_within(0, Clause, Goal, Site).

deep_site(Clause, Goal, Site) :-
    deepest_site(Depth),
    sites_within(Depth, Clause, Goal, Site).

sites_within(Deepest, clause(Module, _, _, Body, Source), Goal, Site) :-
    Body \== true,
    most_sites(Most),
    limit(Most, site(Body, [], [], in(Module, Source, 0, Deepest), Site)),
    arg(1, Site, Goal).

site(Body, Earlier, Later, In, Site) :-
    callable(Body),
    (   in_sequence(Body, First, Second)
    ->  (   site(First, Earlier, [Second|Later], In, Site)
        ;   site(Second, [First|Earlier], Later, In, Site)
        )
    ;   ( Body = (Left ; Right) ; Body = '|'(Left, Right) )
    ->  (   site(Left, Earlier, Later, In, Site)
        ;   subsumes_term((_ -> _), Left)
        ->  arg(1, Left, Condition),
            site(Right, [\+ Condition|Earlier], Later, In, Site)
        ;   site(Right, Earlier, Later, In, Site)
        )
    ;   enclosed(Body, In, Inner)
    ->  (   site(Inner, Earlier, [], In, Site)
        ;   own_aggregate(Body, In),
            here(Body, Earlier, Later, In, Site)
        )
    ;   here(Body, Earlier, Later, In, Site)
    ;   unfolded(Body, In, Inner, Deeper),
        site(Inner, Earlier, Later, Deeper, Site)
    ).

here(Goal, Earlier, Later, in(_, Source, Depth, _), site(Goal, Earlier, Later, Source, Depth)).

in_sequence((First, Second), First, Second).
in_sequence((First -> Second), First, Second).
in_sequence((First *-> Second), First, Second).

enclosed(Wrapper, _, Goal) :- wrapped_goal(Wrapper, Goal).
enclosed(Module:Goal, in(Own, _, _, _), Goal) :- Module == Own.
enclosed(Call, _, Goal) :-
    compound(Call),
    arg(1, Call, Closure),
    subsumes_term(_>>_, Closure),
    arg(2, Closure, Goal).
enclosed(Aggregate, In, Goal) :-
    (   functor(Aggregate, Name, 3, compound),
        memberchk(Name, [findall, setof, bagof, aggregate_all, findall_dc, findall_forward])
    ->  true
    ;   own_aggregate(Aggregate, In)
    ),
    arg(2, Aggregate, Goal).

own_aggregate(Goal, in(Module, _, _, _)) :-
    functor(Goal, Name, 3, compound),
    aggregate_name(Name),
    own_construct(Goal, Module).

unfolded(Call, in(Module, _, Depth, Deepest), Body, in(Module, Source, Deeper, Deepest)) :-
    Depth < Deepest,
    called_predicate(Call, Module, derived, goal(Definer:_)),
    default_module(Module, Definer),
    rule_body(Definer:Call, Body, Source),
    acyclic_term(Call),
    Deeper is Depth + 1.

%!  site_earlier(+Site:compound, -Earlier:list) is det.
%!  site_later(+Site:compound, -Later:list) is det.
%!  site_source(+Site:compound, -Source) is det.
%!  site_depth(+Site:compound, -Depth:nonneg) is det.

site_earlier(site(_, Earlier, _, _, _), Earlier).
site_later(site(_, _, Later, _, _), Later).
site_source(site(_, _, _, Source, _), Source).
site_depth(site(_, _, _, _, Depth), Depth).

%!  tests_absence(@Body, -RV) is nondet.
%
%   Body has `\+ RV ~= _`, so its author knows that RV may have no value.

tests_absence(Body, RV) :-
    sub_term(Goal, Body),
    negation(Goal, Test),
    value_goal(Test, RV, Value),
    var(Value),
    occurrences_of_var(Value, Body, 1).

%!  origin(@Variable, +Earlier:list, -Goal, -Before:list) is semidet.
%
%   Goal is the first of Earlier that can bind Variable, and comes after Before.

origin(Variable, [Last|Earlier], Goal, Before) :-
    (   origin(Variable, Earlier, Goal, Before)
    ->  true
    ;   \+ negation(Last, _),
        contains_var(Variable, Last),
        Goal = Last,
        Before = Earlier
    ).

%!  rv_name(@Term, -Indicator:compound) is semidet.
%
%   Term has the name and arity of a predicate with distributional clauses.

rv_name(Term, Name/Arity) :-
    callable(Term),
    functor(Term, Name, Arity, _),
    rv_predicate(Name/Arity, _),
    !.

%!  called_predicate(+Goal:callable, +Module:atom, ?Class:atom, -Predicate:compound) is semidet.
%
%   Goal is an ordinary call of Predicate, whose Class is as in predicate_class/3.

called_predicate(Goal, Module, Class, goal(Definer:Name/Arity)) :-
    \+ value_goal(Goal, _, _),
    strip_module(Module:Goal, Context, Plain),
    callable(Plain),
    Plain \= _:_,
    functor(Plain, Name, Arity, Type),
    Type-Arity \== compound-0,
    \+ own_construct(Plain, Context),
    predicate_class(Context:Plain, Definer, Found),
    Class = Found.

%!  reached_predicates(+Clauses:list, -Predicates:list(pair)) is det.
%
%   Class-Predicate for all the user's Prolog that Clauses call, directly or not.

reached_predicates(Clauses, Predicates) :-
    findall(Callee, ( member(Clause, Clauses), callee(Clause, Callee) ), Called),
    reachable_from(calls, Called, Predicates).

calls(Class-Predicate, Callee) :-
    Class \== facts,
    cached(callees(Predicate), callees(Predicate), Callees),
    member(Callee, Callees).

callees(Predicate, Callees) :-
    findall(Callee, ( written_clause(Predicate, Clause), callee(Clause, Callee) ), All),
    sort(All, Callees).

callee(Clause, Class-Predicate) :-
    arg(1, Clause, Module),
    own_site(Clause, Goal, _),
    called_predicate(Goal, Module, Class, Predicate),
    memberchk(Class, [facts, rules, derived]).

%!  with_helpers(+Clauses:list, -Clause:compound) is nondet.
%
%   Clause is one of Clauses, or a rule of the plain Prolog that they call.

with_helpers(Clauses, Clause) :-
    (   member(Clause, Clauses)
    ;   reached_predicates(Clauses, Reached),
        member(rules-Helper, Reached),
        written_clause(Helper, Clause)
    ).

%!  evaluates(+Goal:callable) is semidet.
%
%   Goal takes arithmetic expressions.

evaluates(Goal) :-
    functor(Goal, Name, Arity, _),
    (   Arity =:= 2
    ->  ( Name == (is) -> true ; comparison_name(Name) )
    ;   Arity =:= 3,
        statistical_name(Name)
    ).

%!  head_of(+Predicate:compound, -Head:compound) is det.

head_of(goal(Module:Name/Arity), Module:Head) :-
    functor(Head, Name, Arity).
