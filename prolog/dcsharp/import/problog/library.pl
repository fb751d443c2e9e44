:- module(dcsharp_problog_library,
          [ library_rule/3
          ]).

/** <module> The predicates of ProbLog's libraries that Prolog's cannot replace

They make choices, call goals that may be uncertain or prove things in another order,
so they are ProbLog rules themselves and are translated with the program that uses them.
*/

%!  library_rule(?Head:callable, ?Probability, ?Body:callable) is nondet.
%
%   A rule of library(lists) or library(apply). Probability is `certain` or
%   p(Expression).

library_rule(keeps_first(_Id, _Weights, _Values, P), p(P), true).
library_rule(Head, certain, Body) :-
    written_rule((Head :- Body)).

written_rule((select_uniform(Id, Values, Value, Rest) :-
        length(Values, Count), Count > 0, Share is 1 / Count, make_list(Count, Share, Weights),
        select_weighted(Id, Weights, Values, Value, Rest))).
written_rule((select_weighted(Id, Weighted, Value, Rest) :-
        unzip(Weighted, Weights, Values), select_weighted(Id, Weights, Values, Value, Rest))).
written_rule((select_weighted(Id, [Weight|Weights], [Value|Values], Value, Values) :-
        first_share([Weight|Weights], P), keeps_first(Id, [Weight|Weights], [Value|Values], P))).
written_rule((select_weighted(Id, [Weight|Weights], [First|Values], Value, [First|Rest]) :-
        first_share([Weight|Weights], P), \+ keeps_first(Id, [Weight|Weights], [First|Values], P),
        select_weighted(Id, Weights, Values, Value, Rest))).
written_rule((first_share([Weight|Weights], P) :-
        sum_list([Weight|Weights], Sum), Sum > 0, P is Weight / Sum)).
written_rule((make_list(Count, Item, List) :- findall(Item, between(1, Count, _), List))).
written_rule((permutation([], []) :- true)).
written_rule((permutation([X|Xs], [Y|Ys]) :- select(Y, [X|Xs], Others), permutation(Others, Ys))).
written_rule((zip(Xs, Ys, Pairs) :- unzip(Pairs, Xs, Ys))).
written_rule((unzip([], [], []) :- true)).
written_rule((unzip([(X, Y)|Pairs], [X|Xs], [Y|Ys]) :- unzip(Pairs, Xs, Ys))).
written_rule((include(Goal, List, Included) :- partition(Goal, List, Included, _))).
written_rule((exclude(Goal, List, Excluded) :- partition(Goal, List, _, Excluded))).
written_rule((partition(_, [], [], []) :- true)).
written_rule((partition(Goal, [X|Xs], [X|In], Out) :- call(Goal, X), partition(Goal, Xs, In, Out))).
written_rule((partition(Goal, [X|Xs], In, [X|Out]) :- \+ call(Goal, X), partition(Goal, Xs, In, Out))).
written_rule((convlist(_, [], []) :- true)).
written_rule((convlist(Goal, [X|Xs], [Y|Ys]) :- call(Goal, X, Y), convlist(Goal, Xs, Ys))).
written_rule((convlist(Goal, [X|Xs], Ys) :- \+ call(Goal, X, _), convlist(Goal, Xs, Ys))).
written_rule((maplist(_, []) :- true)).
written_rule((maplist(Goal, [X|Xs]) :- call(Goal, X), maplist(Goal, Xs))).
written_rule((maplist(_, [], []) :- true)).
written_rule((maplist(Goal, [X|Xs], [Y|Ys]) :- call(Goal, X, Y), maplist(Goal, Xs, Ys))).
written_rule((maplist(_, [], [], []) :- true)).
written_rule((maplist(Goal, [X|Xs], [Y|Ys], [Z|Zs]) :- call(Goal, X, Y, Z), maplist(Goal, Xs, Ys, Zs))).
written_rule((foldl(_, [], Last, Last) :- true)).
written_rule((foldl(Goal, [X|Xs], V0, Last) :- call(Goal, X, V0, V), foldl(Goal, Xs, V, Last))).
written_rule((foldl(_, [], [], Last, Last) :- true)).
written_rule((foldl(Goal, [X|Xs], [Y|Ys], V0, Last) :- call(Goal, X, Y, V0, V), foldl(Goal, Xs, Ys, V, Last))).
written_rule((scanl(_, [], _, []) :- true)).
written_rule((scanl(Goal, [X|Xs], V0, [V|Vs]) :- call(Goal, X, V0, V), scanl(Goal, Xs, V, Vs))).
