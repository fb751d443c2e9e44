:- module(dcsharp_lint_undefined,
          [ misses_undefined/5,
            observed_undefined/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(solution_sequences)).
:- use_module('../base/operators').
:- use_module('../ground/body/scope').
:- use_module('../ground/emit/network').
:- use_module('../ground/evidence/given').
:- use_module('../ground/evidence/requisite').
:- use_module('../ground/rv/variable').
:- use_module('../model/predicates').
:- use_module('../model/program').
:- use_module('../model/rv_set').
:- use_module('../session/session').
:- use_module(probe).
:- use_module(text).

/** <module> Whether `RV ~= false` meets a world in which RV is undefined */

%!  misses_undefined(+RV, +Head, +Earlier:list, +Later:list, +Conditions:list) is semidet.
%
%   The body around the test holds in some world where RV is undefined, and no
%   other clause is there for that world. Head is rv(Term) or `query`.

misses_undefined(RV, Head, Earlier, Later, Conditions) :-
    \+ \+ not_surely_defined(RV),
    reverse(Earlier, Before),
    append([Before, [dcsharp_lint_undefined:not_surely_defined(RV), \+ RV ~= _], Later], Body),
    (   Head = rv(Term)
    ->  findall(Term, grounded_instance(Term), Terms),
        some_probes(Terms, Term, ( no_clause_fires(Term, sampled, None), append(Body, None, Probe) ), Probe, Probes)
    ;   Probes = [[]-Body]
    ),
    some_world(Probes, Conditions).

%!  observed_undefined(?RV, +Conditions:list) is semidet.
%
%   An instance of RV is observed to be false, and that also rules out a world
%   in which it is undefined.

observed_undefined(RV, Conditions) :-
    model_booleans(_-False),
    findall(RV, ( observed_rv(RV), observation(RV, Value, _), Value == False ), RVs),
    some_probes(RVs, RV, no_clause_fires(RV, all, Probe), Probe, Probes),
    some_world(Probes, Conditions).

:- public not_surely_defined/1.

not_surely_defined(RV) :-
    findall(RV, ( compiled_value(RV, Result), Result \= value(1, _) ), Found),
    member(RV, Found),
    (   compiled_value(RV, none)
    ->  is_rv(RV)
    ;   true
    ).

no_clause_fires(RV, Which, Goals) :-
    rv_name(RV, Indicator),
    findall(\+ Body,
            ( written_clause(rv(Indicator), clause(Module, RV, _, Body, _)),
              ( Which == all -> true ; uses_model(Body, Module) )
            ),
            Goals).

% The other observations of the same individuals are compiled only for a world that would be reported.
some_world(Probes, Conditions) :-
    \+ session_option(explain),         % which would list what the probes read
    convlist(possible(Conditions), Probes, Possible),
    pairs_values(Possible, Literals),
    holds_in_sample(Literals),
    findall(Literal,
            ( member(Term-Plain, Possible),
              findall(\+ Absent, ( observed_sibling(Term, Sibling), absence(Sibling, Absent) ), Present),
              possible([], Term-Present, _-Agrees),
              all_of([Plain, Agrees], Literal)
            ),
            Agreeing),
    ( Agreeing == Literals -> true ; holds_in_sample(Agreeing) ).

possible(Conditions, Term-Goals, Term-Literal) :-
    append(Goals, Conditions, Probe),
    probe_literal(Probe, Literal).

observed_sibling(Term, Sibling) :-
    Term =.. [Name|Arguments],
    length(Arguments, Most),
    model_booleans(_-False),
    limit(20,
          ( used_predicate(rv(Other/Arity)),
            Other \== Name,
            Arity =< min(Most, 3),
            length(Some, Arity),
            maplist(one_of(Arguments), Some),
            Sibling =.. [Other|Some],
            observed_rv(Sibling),
            \+ observation(Sibling, False, _)
          )).

one_of(List, Item) :-
    member(Item, List).

absence(RV, Absent) :-
    rv_name(RV, Indicator),
    rv_predicate(Indicator, settings(_, undefined)),
    no_clause_fires(RV, all, Goals),
    conjunction(Goals, Absent).
