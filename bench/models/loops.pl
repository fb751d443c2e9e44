:- module(bench_loop_models,
          [ grid_query/2,
            smokers_query/1
          ]).
:- use_module(library(dcsharp)).
:- use_module(library(lists)).

/** <module> Reachability on a grid, and smokers

Neither has an exact answer at this size, so a query gives 0 in its place.
*/

:- public right/2, left/2.

neighbours(X-Y, Right-Y) :- between(1, 29, X), between(1, 30, Y), Right is X + 1.
neighbours(X-Y, X-Up)    :- between(1, 30, X), between(1, 29, Y), Up is Y + 1.

term_expansion(roads, Roads) :-
    findall(road(A, B), neighbours(A, B), Roads).

roads.

clear(A, B) ~ bernoulli(0.55) <- road(A, B).

next(A, B) :- clear(A, B) ~= true ; clear(B, A) ~= true.

right(A, B) :- next(A, B).
right(A, C) :- next(A, B), right(B, C).

left(A, B) :- next(A, B).
left(A, C) :- left(A, B), next(B, C).

%!  grid_query(+Recursion:oneof([right,left]), -Query:compound) is det.

grid_query(Recursion, query(bench_loop_models:Goal, [], [], 0)) :-
    Goal =.. [Recursion, 1-1, 30-30].

person(P) :-
    between(0, 199, P).

friend(P, Q) :-
    person(P),
    member(Step, [1, 7, 31, 83, 150]),
    Q is (P + Step) mod 200.

smokes(P) ~ bernoulli(0.1) <- person(P).
smokes(P) ~ bernoulli(0.2) <- friend(P, Q), smokes(Q) ~= true.

%!  smokers_query(-Query:compound) is det.

smokers_query(query(bench_loop_models:(smokes(0) ~= true), [smokes(1) ~= true, smokes(7) ~= false], [], 0)).
