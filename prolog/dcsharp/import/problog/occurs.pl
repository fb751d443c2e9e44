:- module(dcsharp_problog_occurs,
          [ with_occurs_checks/4
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../../base/collections').
:- use_module(body).
:- use_module(runtime, []).

/** <module> The occurs check

ProbLog raises an error for `X = f(X)`, where Prolog builds a cyclic term. A
check takes time in the size of the term, so it goes only with an explicit
unification and with a call that repeats a variable. A term whose variables are
distinct and new cannot give a cycle.
*/

%!  with_occurs_checks(@Seen, +Source, +Goal, -Body) is det.
%
%   Body is Goal, in normal form, with calls of check_finite/3. The variables of
%   Seen may be bound before it.

with_occurs_checks(Seen, Source, Goal, Body) :-
    (   Goal = (First, Second)
    ->  with_occurs_checks(Seen, Source, First, Left),
        with_occurs_checks(First-Seen, Source, Second, Right),
        Body = (Left, Right)
    ;   body_parts(Goal, Parts0, Body, Parts)
    ->  maplist(with_occurs_checks(Seen, Source), Parts0, Parts)
    ;   ( Goal = prolog(A = B) ; Goal = prolog(A \= B) )
    ->  (   ( is_new(A, B-Seen) ; is_new(B, A-Seen) )
        ->  Body = Goal
        ;   Body = (prolog(dcsharp_problog_runtime:check_finite(A, B, Source)), Goal)
        )
    ;   may_bind(Goal),
        repeated_variables(Goal, Repeated),
        Repeated \== []
    ->  Body = (Goal, prolog(dcsharp_problog_runtime:check_finite(Repeated, Repeated, Source)))
    ;   Body = Goal
    ).

is_new(Term, Seen) :-
    repeated_variables(Term, []),
    \+ shares_variable(Term, Seen).

may_bind(atom(_)).
may_bind(prolog(Qualified)) :-
    strip_module(Qualified, _, Goal),
    functor(Goal, Name, _),
    \+ memberchk(Name, [value_of, in_relation, (==), (\==)]).

repeated_variables(Term, Repeated) :-
    term_variables(Term, All),
    term_singletons(Term, Single),
    term_variables(Single-All, Ordered),
    append(Single, Repeated, Ordered).
