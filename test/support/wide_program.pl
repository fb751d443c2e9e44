:- module(wide_program,
          [ wide_case/2
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(random)).
:- use_module('../../prolog/dcsharp/base/operators').
:- use_module(enumerator).

/** <module> Random programs whose RVs have too many parents for one table

The parents are many, but are functions of a few hidden draws. So the worlds
are few enough to list, while elimination has to build its chains.
*/

parents(10).

%!  wide_case(+Seed:integer, -Case:dict) is det.
%
%   Case has the keys that random_case/2 gives.

wide_case(Seed, Case) :-
    set_random(seed(Seed)),
    parents(Count),
    numlist(1, Count, Places),
    foldl(parent_clauses, Places, Parents, []),
    findall(Kind, effect(Kind, _, _, _), Kinds),
    random_member(Any, Kinds),
    random_member(Light, [noisy_or, noisy_or_with_default, quantifiers]),
    random_permutation([Any, Light], [First, Second]),
    once(effect(First, a, Query, FirstRules)),
    once(effect(Second, b, _, SecondRules)),
    hidden(Hidden),
    append([Hidden, Parents, FirstRules, SecondRules], Terms),
    findall(RV, ( member(I, Places), member(RV, [on(I), size(I)]) ), Middle),
    append([[root, flip], Middle, [a, b]], Order),
    with_program(Terms, Program, observe(Program, Second, Order, Observations)),
    ( First == reading -> Asked = [a ~= 1.5|Observations] ; Asked = Observations ),
    (   Query == number
    ->  Goal = (a ~= X, on(3) ~= true), Expression = X
    ;   Query == any
    ->  Goal = (a ~= X, root ~= Expression)
    ;   Goal = (size(_) ~= X), Expression = X
    ),
    Case = case{terms:Terms, source:Terms, order:Order, inputs:[], goal:Goal, template:X,
                expression:Expression, observations:Asked, conditions:[], do:[], unobserve:[]}.

hidden([ root ~ discrete([0.1:1, 0.2:2, 0.3:3, 0.4:4]),
         flip ~ bernoulli(0.4),
         (step(S, X, T) :- T is (2 * S + X) mod 5),
         folded(0, 1),
         (folded(I, T) :- I > 0, J is I - 1, folded(J, S), size(I) ~= X, step(S, X, T))
       ]).

parent_clauses(I) -->
    foldl(parent_clause(on(I), [true, false, false]), [1, 2, 3, 4]),
    foldl(parent_clause(size(I), [0, 1, 2]), [1, 2, 3, 4]).

% Some are undefined in some worlds.
parent_clause(RV, Values, Root) -->
    { random_member(Value, Values),
      (   Root =:= 1
      ->  exclude(==(Value), Values, Others)
      ;   Others = Values
      ),
      random_member(Other, Others)
    },
    (   { Root > 1, maybe(0.1) }
    ->  []
    ;   [ (RV ~ val(Value) <- root ~= Root, flip ~= true),
          (RV ~ val(Other) <- root ~= Root, flip ~= false)
        ]
    ).

observe(Program, Kind, Order, Observations) :-
    (   Kind == reading
    ->  random_member(Value, [0, 1.5]),
        Observations = [b ~= Value]
    ;   exclude(==(a), Order, WithoutA),
        worlds(Program, WithoutA, [], [], [], Worlds),
        random_member(world(Values, _, _), Worlds),
        findall(b ~= Value, get_assoc(b, Values, Value), Observations)
    ).

% effect(Kind, RV, Values, Clauses)
effect(noisy_or, E, any,
       [ (E ~ bernoulli(P) <- on(I) ~= true, P is I / 40),
         (E ~ bernoulli(0.2) <- size(I) ~= 2, on(I) ~= false)
       ]).
effect(noisy_or_with_default, E, any,
       [ (:- dcs_default(E/0, val(false))),
         (E ~ bernoulli(P) <- on(I) ~= true, size(I) ~= X, X > 1, P is X / (I + 3))
       ]).
effect(mean, E, any,
       [ (:- dcs_combine(E/0, mean)),
         (E ~ bernoulli(P) <- on(I) ~= true, P is I / 20)
       ]).
effect(mixture, E, number,
       [ (E ~ discrete([0.3:X, 0.7:3]) <- on(I) ~= true, size(I) ~= X),
         (E ~ binomial(2, 0.3) <- on(I) ~= false, I mod 5 =:= 0)
       ]).
effect(mixture_with_default, E, any,
       [ (:- dcs_default(E/0, uniform([red, none]))),
         (E ~ discrete([P:red, Q:blue]) <- on(I) ~= true, size(I) ~= 2, P is I / 20, Q is 1 - P)
       ]).
effect(bernoullis_and_others, E, any,
       [ (E ~ bernoulli(0.3) <- on(_) ~= true),
         (E ~ uniform([true, maybe]) <- on(I) ~= true, size(I) ~= 2, I < 6)
       ]).
effect(first, E, number,
       [ (:- dcs_combine(E/0, first)),
         (E ~ discrete([0.5:I, 0.5:0]) <- between(1, 10, I), on(I) ~= true, size(I) ~= 1)
       ]).
effect(reading, E, none,
       [ (E ~ gaussian(X, 2) <- on(I) ~= true, size(I) ~= X),
         (E ~ discrete([0.5:0, 0.5:1]) <- on(I) ~= true, size(I) ~= 2, I < 4),
         (E ~ gaussian(0, 9))
       ]).
effect(count, E, number, [(E ~ val(N) <- count(I, on(I) ~= true, N))]).
effect(sum, E, number, [(E ~ val(N) <- sum(X, (on(I) ~= true, size(I) ~= X), N))]).
effect(average, E, number, [(E ~ val(N) <- avg(X, (on(I) ~= false, size(I) ~= X), N))]).
effect(greatest, E, number, [(E ~ val(N) <- max(Y, (size(I) ~= X, on(I) ~= true, Y is X + I), N))]).
effect(commonest, E, number, [(E ~ val(N) <- mode(X, size(_) ~= X, N))]).
effect(binomial, E, number, [(E ~ binomial(N, 0.3) <- count(I, size(I) ~= 2, N))]).
effect(quantifiers, E, any,
       [ (E ~ bernoulli(0.9) <- forall(size(I) ~= 2, \+ on(I) ~= true)),
         (E ~ bernoulli(0.2) <- \+ \+ (on(J) ~= true, K is J + 1, on(K) ~= true))
       ]).
effect(helper, E, number, [(E ~ val(T) <- folded(10, T))]).
