:- module(test_inline, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(yall)).
:- use_module(support/cases).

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

weights(2, [1, 2, 3]).
score(Key, Xs, Score) :- weights(Key, Ws), dot(Xs, Ws, Score).

euler(0, _, X, X) :- !.
euler(N, Rate, X0, X) :- X1 is X0 + Rate * sin(X0), capped(X1, X2), M is N - 1, euler(M, Rate, X2, X).

capped(X, 1.0) :- X > 1, !.
capped(X, X).

twice(F, X, Z) :- call(F, X, Y), call(F, Y, Z).

guarded(X, Y) :- X > 100, !, Z = foo, Y is Z + 1.
guarded(X, X).

endless(X, Y) :- X > 100, !, between(1, inf, Y), Y < 0.
endless(X, X).

checked(X, Y) :- must_be(number, X), ( var(X) -> Y = 0 ; integer(X) -> Y = 1 ; float(X), Y is erf(X) ).

throwing(X, X) :- ( X > 100 -> throw(too_large) ; true ).

middle(Xs, Y) :- weights(2, _), msort(Xs, [_, Y, _]).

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
goal(Xs, _, Y, first_positive(Xs, Y), never).
goal(Xs, _, Y, score(2, Xs, Y), never).
goal([R, X|_], _, Y, euler(12, R, X, Y), never).
goal(Xs, _, Y, ( maplist(twice(capped), Xs, Ys), last(Ys, Y) ), never).
goal([X|_], _, Y, checked(X, Y), never).
goal([X|_], _, Y, guarded(X, Y), sometimes).
goal([X|_], _, Y, endless(X, Y), sometimes).
goal([X|_], _, Y, throwing(X, Y), sometimes).
goal(_, K, Y, ( add(K, 1, Z), dot([K, Z], [Z, K], Y) ), never).
goal(Xs, _, Y, foldl([X, A, B]>>( X > 0 -> T is 2 * X, B is A + T ; B = A ), Xs, 0, Y), never).
goal([X|_], _, Y, call([A, B]>>relu(A, B), X, Y), never).
goal(Xs, _, Y, ( append([Xs, Xs, Xs], All), maplist(band, All, [Y|_]), Y == none ), never).
goal(Xs, _, Y, middle(Xs, Y), sometimes).
goal(Xs, _, Y, positives(Xs, Y), never).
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

:- begin_tests(inline).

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

% Each row counts down from its own number, which a template cannot see. The mean of row I is
% I times the slope, so the posterior is Gaussian.
test(rows_keep_their_gradient) :-
    model([ (slope ~ gaussian(0, 1)),
            (y(I) ~ gaussian(M, 1) <- between(1, 40, I), slope ~= B, times(I, B, M)),
            (times(0, _, 0) :- !), (times(N, X, Y) :- K is N - 1, times(K, X, Z), Y is Z + X),
            (dcs_evidence(y(I), I) :- between(1, 40, I)) ], Model),
    dcs_map(Model:[slope], [], [slope ~= Mode], [seed(1)]),
    Squares is 40 * 41 * 81 / 6,
    assertion(abs(Mode - Squares / (Squares + 1)) < 1.0e-6).

% Each item has two branches, which must join before the next. The count is binomial.
test(conditionals_join) :-
    model([ (coin(_) ~ bernoulli(0.5)),
            heads([], 0),
            (heads([C|Cs], N) :- heads(Cs, M), ( C == true -> N is M + 1 ; N = M )) ], Model),
    Goal = ( findall(C, ( between(1, 31, I), coin(I) ~= C ), Cs), heads(Cs, N), N > 15 ),
    dcs_query(Model:Goal, [], P, [seed(1), samples(10_000), method(cslw), max_steps(1_000_000)]),
    assertion(abs(P - 0.5) < 4 * 0.005).

:- end_tests(inline).
