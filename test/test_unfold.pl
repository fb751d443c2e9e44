:- module(test_unfold, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(yall)).

/** <module> Goals that are compiled into the network give what Prolog gives

In each sample, the solutions that the network found are compared with those of
the goal itself on that sample's values.
*/

xs ~ gaussian([0, 0, 0], [[1, 0, 0], [0, 1, 0], [0, 0, 1]]).
k ~ poisson(2).

dot([], [], 0).
dot([X|Xs], [Y|Ys], Sum) :- dot(Xs, Ys, Rest), Sum is Rest + X * Y.

gaps([_], []).
gaps([X, Y|Xs], [Gap|Gaps]) :- Gap is Y - X, gaps([Y|Xs], Gaps).

relu(X, Y) :- ( X > 0 -> Y = X ; Y = 0.0 ).

band(X, low) :- X < 0.
band(X, high) :- X > -1.

norm(Xs, Norm) :- foldl([X, S0, S]>>(S is S0 + X * X), Xs, 0, Square), Norm is sqrt(Square).

add(X, Y, Sum) :- Sum is X + Y.

halvings(X, N) :- ( abs(X) < 0.1 -> N = 0 ; Y is X / 2, halvings(Y, M), N is M + 1 ).

first_positive([X|_], X) :- X > 0, !.
first_positive([_|Xs], X) :- first_positive(Xs, X).

positives([], 0).
positives([X|Xs], N) :- X > 0, positives(Xs, M), N is M + 1.
positives([X|Xs], N) :- X =< 0, positives(Xs, N).

% goal(Xs, K, Result, Goal, Calls), where Calls says whether samples call Prolog.
goal(Xs, _, Y, nth1(2, Xs, Y), never).
goal(Xs, K, Y, nth0(K, Xs, Y), never).
goal(Xs, _, I-Y, nth1(I, Xs, Y), never).
goal(Xs, _, Y, nth1(7, Xs, Y), never).
goal(Xs, _, Y, ( reverse(Xs, Ys), last(Ys, Y) ), never).
goal(Xs, _, Y, ( append(Xs, [1.5], Ys), append(_, [Y, _], Ys) ), never).
goal(Xs, _, Y, ( select(_, Xs, Ys), sum_list(Ys, Y) ), never).
goal(Xs, _, Y, ( nextto(A, B, Xs), Y is B - A ), never).
goal(Xs, _, Y, ( pairs_keys_values(Pairs, [a, b, c], Xs), member(b-Y, Pairs) ), never).
goal(Xs, _, Y, dot(Xs, [1, 2, 3], Y), never).
goal(Xs, _, Y, dot(Xs, [1, 2], Y), never).
goal(Xs, _, Y, ( gaps(Xs, Gaps), max_list(Gaps, Y) ), never).
goal(Xs, _, Y, ( maplist(relu, Xs, Ys), foldl(add, Ys, 0, Y) ), never).
goal([X|_], _, Y, band(X, Y), never).
goal(Xs, _, Y, norm(Xs, Y), never).
goal(Xs, K, Y, maplist({K}/[X, Z]>>(Z is K * X), Xs, [_, Y, _]), never).
goal(Xs, _, yes, maplist(<(-1), Xs), never).
goal([X|_], _, Y, halvings(X, Y), sometimes).
goal(Xs, _, Y, first_positive(Xs, Y), sometimes).
goal(Xs, _, Y, positives(Xs, Y), sometimes).
goal(Xs, _, Y, ( msort(Xs, Ys), nth1(2, Ys, Y) ), sometimes).

same_solutions(Xs-K-Found, Template) :-
    copy_term(Template, goal(Xs, K, Result, Goal)),
    findall(Result, Goal, Expected),
    assertion(Found == Expected).

% Each call from a sample takes several inferences.
inferences_for(Samples, Goal, Count) :-
    statistics(inferences, Before),
    dcs_query(Goal, [], _, [samples(Samples), seed(1), method(cslw)]),
    statistics(inferences, After),
    Count is After - Before.

:- begin_tests(unfold).

test(solutions, forall(goal(Xs, K, Result, Goal, _))) :-
    dcs_sample(Xs-K-Found, ( xs ~= Xs, k ~= K, findall(Result, Goal, Found) ), [], Samples,
               [samples(100), seed(1), method(cslw)]),
    length(Samples, 100),
    forall(member(Sample-_, Samples), same_solutions(Sample, goal(Xs, K, Result, Goal))).

test(calls, [forall(goal(Xs, K, _, Goal, Expected)), Calls == Expected]) :-
    Query = ( xs ~= Xs, k ~= K, ( Goal -> K > 1 ; K > 2 ) ),
    inferences_for(1000, Query, _),
    inferences_for(1000, Query, Few),
    inferences_for(5000, Query, Many),
    ( Many - Few < 4000 -> Calls = never ; Calls = sometimes ).

:- end_tests(unfold).
