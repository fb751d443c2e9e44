:- module(dcsharp_row_plan,
          [ row_plan/3
          ]).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module('../../base/collections').
:- use_module('../../language/family').
:- use_module('../../model/evidence').
:- use_module('../../model/program').
:- use_module('../../model/runtime', []).
:- use_module('../../model/translate').
:- use_module('../../session/session').
:- use_module('../body/arithmetic').
:- use_module('../body/scope').
:- use_module('../emit/emit').
:- use_module('../evidence/given').
:- use_module('../rv/values').

/** <module> Splitting a clause into the part that reads a row and the part that makes nodes

A variable of the clause holds *data* if only plain Prolog and observed values
have had a say in it, and else belongs to the *network*. Goals on data alone go
into the *fetch*, which is plain Prolog. So does finding a parent that depends
on the row, and arithmetic on data inside a larger expression. The other goals
are the *residue*.

Whether a parent is observed is a guess, which the fetch checks. A row is
`unfit` if the guess is wrong or a goal raises an error, and is then compiled
like any RV.
*/

:- public parent_value/4, unsaturated/2.

% Each row runs the fetch of every clause, so a predicate with more gains little from templates.
most_clauses(16).

%!  row_plan(+Indicator:compound, -Fetches:list(compound), -Residues:list(pair)) is semidet.
%
%   For each clause there is a fetch(Head, Scope, Item, Goal), whose Goal binds
%   Item to Tag-Inputs or to `unfit`, and a residue Tag-residue(Inputs, Dist,
%   Goals, Variables), whose parts are as in rv_clause/5.

row_plan(Name/Arity, Fetches, Residues) :-
    \+ recursive(rv(Name/Arity)),
    functor(Head, Name, Arity),
    findall(clause(Head, Tag, Dist, Goals, Variables), rv_clause(Head, Tag, Dist, Goals, Variables), Clauses),
    length(Clauses, Count),
    most_clauses(Most),
    between(1, Most, Count),
    maplist(clause_plan, Clauses, Fetches, Residues).

clause_plan(clause(Head, Tag, Dist0, Goals, Variables), fetch(Head, Scope, Item, Fetch),
            Tag-residue(Inputs, Dist, Residue, Variables)) :-
    is_plain_distribution(Dist0),
    phrase(( split_goals(Goals, Scope, known(Head, []), Known), hoisted(Known, Dist0, Dist) ), Steps),
    partition(subsumes_term(residue(_)), Steps, Wrapped, Fetching),
    maplist(arg(1), Wrapped, Residue),
    term_variables(Head-Fetching, Fetched),
    shared_variables(Residue-Dist, Fetched, Inputs),
    fetch_goal(Fetching, Item, Tag-Inputs, Fetch).

% A value that is computed from sampled ones may change its parents' nodes: see solved.pl.
is_plain_distribution(constant(Form)) :-
    Form \= vector(_).
is_plain_distribution(computed(Dist)) :-
    nonvar(Dist),
    (   Dist = gaussian(Mean, _)
    ->  \+ is_list(Mean)
    ;   written_values(Dist, true-false, Values),
        ( is_list(Values) ; Values == float ; Values == integer )
    ),
    !.

% known(Data, Network) holds the variables of each kind. A step is residue(Goal), or for the
% fetch sure(Goal), risky(Goal) or fits(Test).
split_goals([], _, Known, Known) --> [].
split_goals([Goal|Goals], Scope, Known0, Known) -->
    split_goal(Goal, Scope, Known0, Known1),
    split_goals(Goals, Scope, Known1, Known).

split_goal(Goal, Scope, known(Data, Network), Known) -->
    (   { Goal = value(RV, Value),
          nonvar(RV),
          holds_only(Data, RV)
        }
    ->  split_value(RV, Value, Scope, known(Data, Network), Known)
    ;   { \+ mentions(Goal, Network),
          prolog_step(Goal, Step)
        }
    ->  [Step],
        { Known = known(Data-Goal, Network) }
    ;   { \+ ( mentions(Goal, Data), reads_model([Goal]) ) },
        settled(Data, Goal),
        with_data_hoisted(Goal, known(Data, Network), Rest),
        [residue(Rest)],
        { new_variables(Data, Goal, New),
          Known = known(Data, Network-New)
        }
    ).

split_value(RV, Value, Scope, known(Data, Network), Known) -->
    (   { ground(RV), compiled_value(RV, value(1, Own)), \+ has_sampled(Own) ; may_be_observed(RV) },
        { \+ mentions(Value, Network) }
    ->  [ fits(ground(RV)),
          sure(dcsharp_row_plan:parent_value(RV, Scope, Defined, Given)),
          fits(( Defined == 1, \+ dcsharp_row_plan:has_sampled(Given) )),
          sure(dcsharp_runtime:values_match(Given, Value))
        ],
        { Known = known(Data-Value, Network) }
    ;   settled(Data, Value),
        (   { ground(RV), compiled_value(RV, value(_, _)) }
        ->  [residue(value(RV, Value))]
        ;   [ fits(ground(RV)),
              sure(dcsharp_row_plan:parent_value(RV, Scope, Defined, Given)),
              residue(has_value(Defined, Given, Value))
            ]
        ),
        { new_variables(Data, Value, New),
          Known = known(Data, Network-New)
        }
    ).

% A goal may mention a variable without binding it, and leave that to the residue.
settled(Data, Term) -->
    { term_variables(Data, Variables),
      shared_variables(Term, Variables, Used)
    },
    (   { Used == [] }
    ->  []
    ;   [fits(ground(Used))]
    ).

may_be_observed(RV) :-
    \+ ground(RV),
    (   has_given_instance(RV)
    ->  true
    ;   has_stored_evidence(RV),
        \+ ( session_option(unobserve(Patterns)), member(Pattern, Patterns), subsumes_term(Pattern, RV) )
    ).

parent_value(RV, Scope, Defined, Value) :-
    (   known_value(RV, Known),
        Known \== open
    ->  Known = value(Defined, Value)
    ;   scope_resolver(Scope, Resolver),
        call(Resolver, RV, Scope, value(Defined, Value))
    ).

prolog_step(plain(Class, Goal), Step) :-
    ( Class == facts -> Step = sure(Goal) ; Step = risky((Goal, dcsharp_row_plan:spend_step)) ).
prolog_step(native(Goal, _), risky((Goal, dcsharp_row_plan:spend_step))).
prolog_step(is(X, Expression), Step) :-
    evaluation(X, Expression, Step).
prolog_step(compare(Operator, A, B), risky(system:Test)) :-
    Test =.. [Operator, A, B].
prolog_step(unify(A, B), sure(A = B)).
prolog_step(identical(A, B), sure(A == B)).

% A probability that may have rounded is left to arithmetic.pl.
evaluation(X, Expression, Step) :-
    (   sub_term(Part, Expression),
        subsumes_term(exp(_), Part)
    ->  Step = risky(dcsharp_row_plan:unsaturated(X, Expression))
    ;   Step = risky(system:(X is Expression))
    ).

unsaturated(X, Expression) :-
    Value is Expression,
    ( is_saturated(Value, Expression) -> domain_error(unsaturated, Value) ; X = Value ).

with_data_hoisted(Goal0, Known, Goal) -->
    (   { Goal0 = is(X, Expression0) }
    ->  hoisted(Known, Expression0, Expression),
        { Goal = is(X, Expression) }
    ;   { Goal0 = compare(Operator, A0, B0) }
    ->  hoisted(Known, [A0, B0], [A, B]),
        { Goal = compare(Operator, A, B) }
    ;   { Goal0 = statistical(Atom0, Result) }
    ->  hoisted(Known, Atom0, Atom),
        { Goal = statistical(Atom, Result) }
    ;   { Goal = Goal0 }
    ).

hoisted(Known, Term0, Term) -->
    (   { \+ compound(Term0) ; ground(Term0) }
    ->  { Term = Term0 }
    ;   { Known = known(Data, _),
          holds_only(Data, Term0),
          current_arithmetic_function(Term0)
        }
    ->  { evaluation(Term, Term0, Step) },
        [Step]
    ;   { compound_name_arguments(Term0, Name, Arguments0) },
        foldl(hoisted(Known), Arguments0, Arguments),
        { compound_name_arguments(Term, Name, Arguments) }
    ).

mentions(Term, Holder) :-
    term_variables(Holder, Variables),
    shares_variable(Term, Variables).

holds_only(Holder, Term) :-
    new_variables(Holder, Term, []).

new_variables(Holder, Term, New) :-
    term_variables(Holder, Old),
    term_variables(Old-Term, All),
    append(Old, Found, All),
    New = Found.

fetch_goal([], Item, Found, Item = Found).
fetch_goal([Step|Steps], Item, Found, Goal) :-
    fetch_goal(Steps, Item, Found, Rest),
    step_goal(Step, Item = unfit, Rest, Goal).

step_goal(sure(Goal), _, Rest, (Goal, Rest)).
step_goal(fits(Test), Unfit, Rest, (Test -> Rest ; Unfit)).
step_goal(risky(Goal), Unfit, Rest, (catch(Goal, error(_, _), Raised = true), (var(Raised) -> Rest ; Unfit))).
