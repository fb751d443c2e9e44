:- module(test_solved, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(random)).
:- use_module(support/asking, [quietly/1]).

/** <module> Observing a `val` that is linear in a continuous RV, against closed forms */

x ~ gaussian(0, 1).
y ~ gaussian(0, 1).
z ~ gaussian(0, 1).
e ~ exponential(1).
f ~ exponential(2).
u ~ uniform(1, 2).
coin ~ bernoulli(0.5).
k ~ uniform([0, 1, 2]).

sum ~ val(S) <- x ~= X, y ~= Y, S is X + Y.
again ~ val(S) <- x ~= X, y ~= Y, S is 2 * Y + X + X.
gap ~ val(S) <- x ~= X, y ~= Y, S is X - Y.
triple ~ val(S) <- sum ~= T, z ~= Z, S is (T + Z) / 2 + 1.
total ~ val(S) <- sum(V, ( member(RV, [x, y, z]), RV ~= V ), S).
copy ~ val(X) <- x ~= X.
wait ~ val(S) <- e ~= E, f ~= F, S is E + F.
spread ~ gaussian(0, F) <- f ~= F.
product ~ val(S) <- u ~= U, e ~= E, S is U * E.
switched ~ val(S) <- k ~= K, x ~= X, S is K * X.
size ~ val(S) <- x ~= X, y ~= Y, S is abs(X + Y).
capped ~ val(S) <- e ~= E, S is min(3 * E, 3).
clipped ~ val(X) <- x ~= X, X < 1.
clipped ~ val(1) <- x ~= X, X >= 1.
scaled ~ val(S) <- clipped ~= C, S is -2 * C.
routed ~ val(X) <- coin ~= true, x ~= X.
routed ~ val(E) <- coin ~= false, e ~= E.
faulty ~ val(X) <- coin ~= true, x ~= X.
faulty ~ uniform(0, 10) <- coin ~= false.
mixed ~ val(X) <- x ~= X.
mixed ~ val(E) <- e ~= E.
mixed ~ val(none).
tabled ~ discrete([0.2:X, 0.8:E]) <- x ~= X, e ~= E.
least ~ val(M) <- min(V, ( e ~= V ; coin ~= true, f ~= V ), M).
most ~ val(M) <- max(V, ( member(RV, [x, y, z]), RV ~= V ), M).
claims ~ poisson(2).
claim(I) ~ exponential(1) <- claims ~= N, between(1, N, I).
paid ~ val(S) <- sum(V, claim(_) ~= V, S).
tosses ~ binomial(12, 0.5).
drift ~ val(S) <- tosses ~= N, sum(V, ( between(1, N, I), part(I) ~= V ), S).
rare ~ gaussian(0, 1) <- coin ~= true.
doubled ~ val(S) <- rare ~= R, S is 2 * R.
square ~ val(S) <- x ~= X, S is X * X.
twisted ~ val(S) <- x ~= X, y ~= Y, S is (X + Y) ** 2.
opaque ~ val(S) <- x ~= X, y ~= Y, S is atan2(X + Y, 1).
tenths ~ val(S) <- x ~= X, y ~= Y, S is 0.1 * X + 0.7 * Y.
thrice ~ val(S) <- x ~= X, y ~= Y, S is 0.3 * X + 2.1 * Y.
shifted ~ val(S) <- x ~= X, S is X + 273.15.
warned ~ bernoulli(0.9) <- x ~= X, y ~= Y, Y + X >= 0.7.
warned ~ bernoulli(0.1) <- x ~= X, y ~= Y, Y + X < 0.7.
price(_) ~ uniform([0.1, 0.15, 0.2]).
bill ~ val(S) <- price(1) ~= A, price(2) ~= B, S is A + B.

% Three ways to write a mass at 0 beside a density.
rain(clauses) ~ val(0) <- k ~= 0.
rain(clauses) ~ exponential(1) <- k ~= K, K > 0.
rain(table) ~ discrete([1/3:0, 2/3:E]) <- e ~= E.
rain(mixture) ~ val(0).
rain(mixture) ~ exponential(1) <- member(_Twice, [1, 2]).
gauge(Style) ~ val(S) <- rain(Style) ~= R, S is 4 * R + 1.
meter ~ val(S) <- coin ~= true, rain(clauses) ~= R, S is 4 * R + 1.
meter ~ uniform(0, 10) <- coin ~= false.
dial ~ val(S) <- coin ~= true, e ~= E, S is min(3 * E, 3).
dial ~ uniform(0, 10) <- coin ~= false.

place ~ gaussian([X, X, 0], [[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]]) <- x ~= X.
shares ~ dirichlet([2, 3, 4, 5]).
votes ~ multinomial(10, [0.2, 0.3, 0.5]).

level ~ gaussian(0, 1).
noise(_) ~ gaussian(0, 1).
reading(I) ~ val(R) <- noise(I) ~= N, level ~= L, R is L + N.
echo(I) ~ gaussian(N, 1) <- noise(I) ~= N.

dcs_evidence(reading(I), I) :- between(1, 3, I).
dcs_evidence(echo(3), 0).

normal(X, Variance, Density) :-
    Density is exp(-X * X / (2 * Variance)) / sqrt(2 * pi * Variance).

% mean(Expression, Goal, Evidence, Mean)
mean(X, x ~= X, [sum ~= 2], 1).
mean(Y * Y, y ~= Y, [sum ~= 2], 1.5).
mean(X + Y, (x ~= X, y ~= Y), [sum ~= 2], 2).
mean(X * Y, (x ~= X, y ~= Y), [sum ~= 3, gap ~= 1], 2).
mean(X * X, x ~= X, [sum ~= 0.3, again ~= 0.6], 0.5225).
mean(S, sum ~= S, [triple ~= 2.5], 2).
mean(Z, z ~= Z, [total ~= 3, gap ~= 1], 1).
mean(X, x ~= X, [copy ~= 0.25], 0.25).
mean(F, f ~= F, [wait ~= 1], 1 - 1 / (e - 1)).
mean(S * S, spread ~= S, [wait ~= 1], 1 - 1 / (e - 1)).
mean(U, u ~= U, [product ~= 1.0e-9], 1 / log(2)).
mean(K, k ~= K, [switched ~= 0], 0).
mean(K, k ~= K, [switched ~= 1], (A + 2 * B) / (A + B)) :- normal(1, 1, A), normal(1, 4, B).
mean(X * X, x ~= X, [size ~= 2], 1.5).
mean(X, x ~= X, [size ~= 2], 0).
mean(E, e ~= E, [capped ~= 3], 2).
mean(E, e ~= E, [capped ~= 1.5], 0.5).
mean(X, x ~= X, [scaled ~= 1], -0.5).
mean(X, x ~= X, [routed ~= 1], A / (A + exp(-1))) :- normal(1, 1, A).
mean(X, x ~= X, [faulty ~= 1], A / (A + 0.1)) :- normal(1, 1, A).
mean(X, x ~= X, [tabled ~= 1], A / (A + 4 * exp(-1))) :- normal(1, 1, A).
mean(X, x ~= X, [tenths ~= 0.3, thrice ~= 0.9], 0.06).
mean(X, x ~= X, [shifted ~= 273.151, copy ~= 0.001], 0.001).
mean(X, x ~= X, [sum ~= 0.7, twisted ~= 0.49], 0.35).
mean(K, k ~= K, [gauge(clauses) ~= 3], 1.5).
mean(R, rain(Style) ~= R, [gauge(Style) ~= Seen], (Seen - 1) / 4) :-
    member(Style, [clauses, table, mixture]),
    member(Seen, [1, 3]).
mean(floor(X + 7 * Y), (x ~= X, y ~= Y), [tenths ~= 0.3], 3).
mean(1, (x ~= X, y ~= Y, X + Y >= 0.3), [sum ~= 0.3], 1).
mean(K, k ~= K, [meter ~= 1], 0).
mean(E, e ~= E, [dial ~= 3], 2).
mean(X, x ~= X, [place ~= [_, 1, _]], 0.5).
mean(A, place ~= [A|_], [place ~= [_, 1.0|_]], 0.75).
mean(C, place ~= [_, _, C], [place ~= [1, _, Z], Z > 0], sqrt(2 / pi)).
mean(A, shares ~= [A|_], [shares ~= [_, _, 0.1, 0.3]], 0.6 * 2 / 5).
mean(A, votes ~= [A|_], [votes ~= [_, 3, _]], 2).
mean(L, level ~= L, [], 9 / 5).
mean(N, noise(1) ~= N, [], 1 - 9 / 5).

% density(Evidence, Density)
density([sum ~= 2], D) :- normal(2, 2, D).
density([sum ~= 3, gap ~= 1], A * B) :- normal(3, 2, A), normal(1, 2, B).
density([triple ~= 2.5], D) :- normal(1.5, 0.75, D).
density([wait ~= 1], 2 * (exp(-1) - exp(-2))).
density([size ~= 2], 2 * D) :- normal(2, 2, D).
density([capped ~= 1.5], exp(-0.5) / 3).
density([capped ~= 3], exp(-1)).
density([scaled ~= 1], D) :- normal(1, 4, D).
density([mixed ~= 1], (D + exp(-1)) / 3) :- normal(1, 1, D).
density([least ~= 0.5], (exp(-0.5) + 3 * exp(-1.5)) / 2).
density([most ~= 0], 3 * D / 4) :- normal(0, 1, D).
density([paid ~= 0], exp(-2)).
density([paid ~= 3], D) :-
    aggregate_all(sum(exp(-5 - lgamma(N + 1) - lgamma(N)) * 2**N * 3**(N - 1)), between(1, 30, N), D).
density([drift ~= 1], D) :-
    aggregate_all(sum(exp(lgamma(13) - lgamma(N + 1) - lgamma(13 - N)) / 4096 * Own),
                  ( between(1, 12, N), normal(1, N, Own) ), D).
density([doubled ~= 1], D / 2) :- normal(1, 4, D).
density([sum ~= 0.7, warned ~= true], 0.9 * D) :- normal(0.7, 2, D).
density([bill ~= 0.3], 1 / 3).
density([price(1) ~= 0.1, price(2) ~= 0.2, bill ~= 0.3], 1 / 9).
density([gauge(Style) ~= Seen], D) :-
    member(Style, [clauses, table, mixture]),
    member(Seen-D, [1-(1 / 3), 3-(exp(-0.5) / 6)]).
density([meter ~= 1], 1 / 6).
density([meter ~= 3], exp(-0.5) / 12 + 0.05).
density([dial ~= 3], exp(-1) / 2).
density([place ~= [_, 1, _]], D) :- normal(1, 2, D).

% tie(Goal, Evidence, Probability), where the observations make the two sides equal
tie((x ~= X, y ~= Y, X + 7 * Y >= 3), [tenths ~= 0.3], 1).
tie((e ~= E, f ~= F, F + E > 0.3), [wait ~= 0.3], 0).
tie((u ~= U, e ~= E, E * U < 0.3), [product ~= 0.3], 0).
tie((k ~= K, x ~= X, X * K =< 0.7), [switched ~= 0.7], 1).
tie((x ~= X, y ~= Y, X + Y >= 0.3), [size ~= 0.3], 0.5).

% No sample could meet these.
negligible((k ~= K, part(K) ~= 1.5)).
negligible((k ~= K, part(K) ~= X, 2 * X =:= 3)).
negligible((k ~= K, part(K) ~= X, exp(X) =:= 3)).
negligible((rain(clauses) ~= 1.5 ; x ~= X, y ~= X)).

impossible([sum ~= 1, again ~= 1]).
impossible([wait ~= -1]).
impossible([capped ~= 4]).
impossible([clipped ~= 2]).
impossible([square ~= 1]).
impossible([sum ~= 0.7, twisted ~= 0.4900001]).
impossible([bill ~= 0.3000001]).

% Two random sums of four standard Gaussians are observed, each written in some order and style.
part(_) ~ gaussian(0, 1).
mix(aggregate, Terms) ~ val(Sum) <-
    sum(Weight * X, ( member(I-Weight, Terms), part(I) ~= X ), Sum).
mix(linear, Terms) ~ val(Sum) <-
    findall(X, ( member(I-_, Terms), part(I) ~= X ), Xs),
    findall(Weight, ( member(_-Weight, Terms) ; Weight = 0 ), Weights),
    linear(Xs, Weights, Sum).
mix(nested, Terms) ~ val(Sum) <- nested_sum(Terms, Sum).

nested_sum([], 0).
nested_sum([I-Weight|Terms], Sum) :-
    part(I) ~= X,
    mix(nested, Terms) ~= Rest,
    Sum is Rest - -X / (1 / Weight).

random_sum(Terms, mix(Style, Terms) ~= Value) :-
    random_member(Style, [aggregate, linear, nested]),
    random_permutation([1, 2, 3, 4], Order),
    findall(I-Weight, ( member(I, Order), random_member(Weight, [-2, -0.5, 1, 3]) ), Terms),
    Value is 4 * random_float - 2.

covariance(Terms, Others, Sum) :-
    aggregate_all(sum(A * B), ( member(I-A, Terms), member(I-B, Others) ), Sum).

within_errors(Found, Expected, Stats) :-
    assertion(abs(Found - Expected) =< 4.5 * Stats.stderr + 1.0e-8).

:- begin_tests(solved).

test(mean, forall(mean(Expression, Goal, Evidence, Expected))) :-
    dcs_expectation(Expression, Goal, Evidence, Mean, [seed(1), samples(20000), stats(Stats)]),
    within_errors(Mean, Expected, Stats).

test(density, forall(density(Evidence, Expected))) :-
    dcs_likelihood(Evidence, Log, [seed(1), samples(20000), stats(Stats)]),
    within_errors(Log, log(Expected), Stats).

test(impossible, [forall(impossible(Evidence)), error(dcs_error(zero_weight(_)))]) :-
    dcs_likelihood(Evidence, _, [samples(1000), method(cslw)]).

test(random_systems, forall(between(1, 25, Seed))) :-
    set_random(seed(Seed)),
    random_sum(As, First),
    random_sum(Bs, Second),
    First = (_ ~= A),
    Second = (_ ~= B),
    random_between(1, 4, I),
    maplist(covariance, [As, As, Bs, [I-1], [I-1]], [As, Bs, Bs, As, Bs], [AA, AB, BB, IA, IB]),
    Determinant is AA * BB - AB * AB,
    Options = [seed(Seed), samples(20000), stats(Stats)],
    (   Determinant =:= 0
    ->  catch(( dcs_likelihood([First, Second], _, Options), fail ), error(dcs_error(zero_weight(_)), _), true)
    ;   dcs_expectation(X, part(I) ~= X, [First, Second], Mean, Options),
        within_errors(Mean, (IA * (BB * A - AB * B) + IB * (AA * B - AB * A)) / Determinant, Stats)
    ).

test(left_to_rounding, error(dcs_error(unsupported(not_linear(opaque))))) :-
    dcs_query((x ~= X, X > 0), [sum ~= 1, opaque ~= 0.7853981633974483], _).

test(tie, forall(( tie(Goal, Evidence, Expected), member(Method, [cslw, mcmc]) ))) :-
    dcs_query(Goal, Evidence, P, [seed(1), method(Method), stats(Stats)]),
    within_errors(P, Expected, Stats).

test(negligible, [forall(negligible(Condition)), true(Details == [impossible, advice(exact_value)])]) :-
    catch(quietly(dcs_query(k ~= 1, [Condition], _)), error(dcs_error(zero_weight(_)), dcs_context(Details)), true).

test(negligible_goal, [forall(negligible(Goal)), true(Details == [goal_impossible, advice(exact_value)])]) :-
    catch(quietly(dcs_expectation(1, Goal, [], _)), error(dcs_error(zero_weight(_)), dcs_context(Details)), true).

test(not_negligible, [forall(member(Evidence, [[(rain(clauses) ~= R, R =:= 0)], [(k ~= K, part(K) ~= 2), part(0) ~= 2]]))]) :-
    quietly(dcs_query(k ~= 0, Evidence, P, [seed(1)])),
    assertion(P =:= 1).

:- end_tests(solved).
