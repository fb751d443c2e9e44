:- module(dcsharp_problog_builtins,
          [ reserved_goal/1,
            builtin_goal/3,
            builtin_template/1,
            refused_goal/1,
            library_rule/3
          ]).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module('../../language/goals').
:- use_module(arithmetic).
:- use_module(messages).
:- use_module(runtime, []).

/** <module> The Prolog that a ProbLog program may call

Only the goals listed here ever run, so a file cannot reach the system.
*/

%!  reserved_goal(+Goal:callable) is semidet.
%
%   A program may not define Goal. It may define any other builtin.

reserved_goal(Goal) :-
    functor(Goal, Name, Arity),
    (   memberchk(Name/Arity, [ (',')/2, (;)/2, (->)/2, (*->)/2, (\+)/1, (not)/1, (!)/0, (:-)/1,
                                (:-)/2, (<-)/2, (::)/2, '|'/2, '[|]'/2, true/0, fail/0, false/0,
                                findall/3, forall/2, (=)/2, (\=)/2, (is)/2 ])
    ->  true
    ;   Name == call
    ->  Arity > 0
    ;   Arity == 2,
        comparison_name(Name)
    ).

%!  builtin_goal(+Goal:callable, +Source, -Body) is semidet.
%
%   Body, in normal form, does what the ProbLog builtin or list predicate Goal
%   does.

builtin_goal(Result is Expression, Source,
             (prolog(dcsharp_problog_runtime:value_of(Expression, Value)), prolog(Result = Value))) :-
    !,
    check_functions(Expression, Source).
builtin_goal(Goal, Source, prolog(Prolog)) :-
    prolog_goal(Goal, Source, Prolog).

prolog_goal(Goal, Source, dcsharp_problog_runtime:in_relation(Name, Left, Right)) :-
    Goal =.. [Name, Left, Right],
    comparison_name(Name),
    !,
    check_functions(Left-Right, Source).
prolog_goal(Goal, Source, dcsharp_problog_runtime:program_error(Arguments, Source)) :-
    Goal =.. [error, First|Rest],
    !,
    Arguments = [First|Rest].
prolog_goal(Goal, _, true) :-
    functor(Goal, Name, _),
    memberchk(Name, [write, writeln, writenl, nl, debugprint]),
    !.
prolog_goal(Goal, _, dcsharp_problog_runtime:Own) :-
    own_version(Goal, Own),
    !.
prolog_goal(Goal, _, Prolog) :-
    functor(Goal, Name, Arity),
    predicates(Module, Indicators),
    memberchk(Name/Arity, Indicators),
    !,
    (   Module == system
    ->  Prolog = Goal
    ;   Prolog = Module:Goal
    ).

%!  builtin_template(-Goal:callable) is nondet.
%
%   Goal is the most general call of a builtin.

builtin_template(Goal) :-
    (   predicates(_, Indicators),
        member(Name/Arity, Indicators)
    ;   own_version(Goal, _)
    ;   ( comparison_name(Name) ; Name = (is) ),
        Arity = 2
    ),
    functor(Goal, Name, Arity).

own_version(atom(X), of_type(atom, X)).
own_version(atomic(X), of_type(atomic, X)).
own_version(number(X), of_type(number, X)).
own_version(integer(X), of_type(integer, X)).
own_version(float(X), of_type(float, X)).
own_version(primitive(X), of_type(primitive, X)).
own_version(simple(X), of_type(simple, X)).
own_version(callable(X), of_type(callable, X)).
own_version(is_list(X), of_type(is_list, X)).
own_version(X @< Y, in_order(@<, X, Y)).
own_version(X @=< Y, in_order(@=<, X, Y)).
own_version(X @> Y, in_order(@>, X, Y)).
own_version(X @>= Y, in_order(@>=, X, Y)).
own_version(compare(Order, X, Y), order_of(Order, X, Y)).
own_version(sort(List, Sorted), sorted_set(List, Sorted)).
own_version(succ(X, Y), successor(X, Y)).
own_version(Term =.. Parts, term_parts(Term, Parts)).
own_version(functor(Term, Name, Arity), term_functor(Term, Name, Arity)).
own_version(arg(Place, Term, Argument), term_argument(Place, Term, Argument)).
own_version(subsumes_term(General, Specific), generalises(General, Specific)).
own_version(subsumes_chk(General, Specific), generalises(General, Specific)).
own_version(length(List, Length), list_length(List, Length)).
own_version(proper_length(List, Length), bound_list_length(List, Length)).
own_version(selectchk(Item, List, Rest), without_first(Item, List, Rest)).
own_version(flatten(Nested, Flat), flattened(Nested, Flat)).
own_version(atom_number(Atom, Number), number_atom(Atom, Number)).
own_version(sum_list(List, Sum), list_sum(List, Sum)).
own_version(max_list(List, Most), list_extreme(>, List, Most)).
own_version(min_list(List, Least), list_extreme(<, List, Least)).
own_version(list_to_set(List, Set), first_occurrences(List, Set)).

predicates(system,
           [ true/0, fail/0, false/0, (=)/2, (\=)/2, (==)/2, (\==)/2, var/1, nonvar/1, compound/1,
             ground/1, msort/2, between/3, plus/3 ]).
predicates(lists,
           [ member/2, memberchk/2, append/2, append/3, prefix/2, select/3, nextto/3, delete/3,
             nth0/3, nth0/4, nth1/3, nth1/4, last/2, same_length/2, reverse/2, numlist/3, is_set/1,
             intersection/3, union/3, subset/2, subtract/3 ]).

%!  refused_goal(+Goal:callable) is semidet.
%
%   Goal is a builtin of ProbLog or Prolog, given that builtin_goal/3 fails.

refused_goal(Goal) :-
    functor(Goal, Name, Arity),
    (   reserved_goal(Goal)
    ;   current_predicate(system:Name/Arity)
    ;   memberchk(Name, [ subquery, subquery_in_scope, call_in_scope, create_scope, find_scope,
                          try_call, cmd_args, set_state, reset_state, check_state, print_state,
                          seq, cut, aggregate, groupby, sub_list, enum_groups, sample, value,
                          previous, query, evidence, select, selectchk, max_member, min_member,
                          call_nc, sample_uniform1, (=>), (&), (~=), (~==), (~<), (~=<), (~>), (~>=) ]),
        Arity > 0
    ),
    !.

check_functions(Expression, Source) :-
    (   sub_term(Part, Expression),
        callable(Part),
        functor(Part, Name, Arity),
        \+ repeatable_function(Name)
    ->  refuse(function(Name/Arity), Source)
    ;   true
    ).

% ---- The predicates of ProbLog's libraries that Prolog's cannot replace
%
% They make choices, call goals that may be uncertain or prove things in another order,
% so they are ProbLog rules themselves and are translated with the program that uses them.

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
