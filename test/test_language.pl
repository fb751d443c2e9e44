:- encoding(utf8).
:- module(test_language, []).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(support/cases).

% Each case is a model, a goal, evidence and a closed form. 0.841345 is P(Z < 1) for a standard Z.

coins([ c(I) ~ bernoulli(0.5) <- between(1, 4, I) ]).

:- begin_tests(language).

case(noisy_or_of_a_mode,
     [ (:- dcs_combine(y/0, noisy_or)), (c(I) ~ bernoulli(0.4) <- between(1, 3, I)),
       (y ~ bernoulli(0.5)), (y ~ val(B) <- mode(V, c(_) ~= V, B)) ], y ~= true, [], 1 - 0.5 * 0.648).
case(noisy_or_of_a_guarded_helper,
     [ (:- dcs_combine(y/0, noisy_or)), (:- dcs_meant(undefined, y/0)), (x ~ gaussian(0, 1)),
       (sign_of(X, B) :- must_be(between(-9.0, 1.0), X), ( X > 0 -> B = true ; B = false )),
       (y ~ val(B) <- x ~= X, X < 1, sign_of(X, B)) ], y ~= false, [], 0.5).
case(other_spelling, [ (x ~ bernoulli(0.3)), (y ~ val(V) :- x ≅ V) ], y ≅ true, [], 0.3).
case(numbers_match_by_value, [ (n ~ uniform([1, 2.0])) ], (n ~= 1.0 ; n ~= 2), [], 1).
case(unification_is_strict, [ (n ~ uniform([1, 1.0])) ], (n ~= N, N = 1), [], 0.5).
case(count_spelt_as_float,
     [ (n ~ poisson(2)), rate(3, 0.9), (y ~ bernoulli(P) <- n ~= N, rate(N, P)) ],
     y ~= true, [n ~= 3.0], 0.9).
case(shared_value, [ (a ~ uniform([1,2,3])), (b ~ poisson(1)) ], (a ~= X, b ~= X), [],
     exp(-1) * (1 + 1/2 + 1/6) / 3).
case(compound_values, [ (p ~ uniform([at(1,a), at(2,b), none])) ], (p ~= at(N, _), N > 1), [], 1/3).
case(compound_of_samples,
     [ (x ~ gaussian(0,1)), (p ~ val(point(X, 2)) <- x ~= X) ], (p ~= point(A, B), A < B - 1), [],
     0.841345).
case(either_compound,
     [ (x ~ gaussian(0,1)), (p ~ val(left(X)) <- x ~= X, X < 0), (p ~ val(right(X)) <- x ~= X, X >= 0) ],
     (p ~= right(A), A > 1), [], 1 - 0.841345).
case(one_instance_through_two_values,
     [ (a ~ uniform([1,2])), (b ~ uniform([1,2])), (y ~ bernoulli(0.5) <- (a ~= X ; b ~= X), X > 0) ],
     y ~= true, [], (0.5 + 0.75) / 2).
case(first_solution_of_a_condition, Coins, (( c(I) ~= true -> I == 2 ; fail )), [], 0.25) :-
    coins(Coins).
case(soft_cut, Coins, (( c(I) ~= true *-> I > 3 ; true )), [], 0.5 + 1/16) :-
    coins(Coins).
case(many_conditionals, [ (c(I) ~ bernoulli(0.5) <- between(1, 30, I)) ], (Tests, Sum =< 14), [],
     (1 - 155117520 / 2**30) / 2) :-
    numlist(1, 30, Is),
    foldl(add_test, Is, true-0, Tests-Sum).
case(many_values, [ (n ~ uniform(L) <- numlist(1, 1000, L)) ], (n ~= N, N mod 4 =:= 0), [], 0.25).
case(selection_by_arithmetic,
     [ (d ~ uniform([0,1])), (e(I) ~ bernoulli(P) <- P is I / 10) ],
     (d ~= D, I is 2*D + 1, e(I) ~= true), [], 0.2).
case(selection_by_a_count,
     [ (n ~ poisson(1)), (e(I) ~ bernoulli(0.5) <- between(0, 1, I)) ], (n ~= N, e(N) ~= true), [],
     exp(-1)).
case(head_bound_by_a_value,
     [ (k ~ uniform([a,b])), (f(K) ~ bernoulli(0.4) <- k ~= K) ], f(_) ~= true, [], 0.4).
case(earlier_siblings,
     [ (x(I) ~ bernoulli(0.5) <- between(1, 3, I), \+ (x(J) ~= true, J < I)) ], x(3) ~= true, [], 0.125).
case(test_before_generator,
     [ item(a), item(b), bad(a), (x(X) ~ bernoulli(0.3) <- \+ bad(X), item(X)) ], x(_) ~= true, [], 0.3).
case(generator_with_a_cut,
     [ rich(a), rich(b), (vip(X) :- rich(X), !), (x(X) ~ bernoulli(0.5) <- vip(X)) ], x(_) ~= true, [], 0.75).
case(local_variable_named_again,
     [ owns(a, 1), owns(a, 2), (x(C) ~ bernoulli(0.5) <- findall(L, owns(C, L), [_, _]), owns(C, L)) ],
     x(_) ~= true, [], 0.75).
case(guarded_helper,
     [ (n ~ uniform([0,1,2])), (m ~ uniform([0,1])), (inverse(X, Y) :- Y is 1/X),
       (y ~ bernoulli(P) <- n ~= N, m ~= M, N > M, inverse(N, P)) ], y ~= true, [], 2/6).
case(guarded_endless_helper,
     [ (n ~ uniform([-1, 3])), (down(0) :- !), (down(N) :- M is N-1, down(M)) ],
     (n ~= N, N > 0, down(N)), [], 0.5).
case(helper_with_several_solutions,
     [ (x ~ uniform(0, 3)), (below(X, K) :- between(1, 2, K), K < X),
       (y ~ bernoulli(0.5) <- x ~= X, below(X, _)) ], y ~= true, [], (0.5 + 0.75) / 3).
case(unused_output, [ (k ~ poisson(2)) ], (k ~= K, length(_, K), K =:= 0), [], exp(-2)).
case(endless_generator_in_plain_prolog, [ (d ~ uniform([1,2,3])) ],
     (d ~= N, once((between(1, inf, I), I > N)), I =:= 2), [], 1/3).
case(helper_selects,
     [ (x ~ gaussian(0,1)), (side(X, S) :- X < 1 -> S = low ; S = high),
       (r(low) ~ bernoulli(0)), (r(high) ~ bernoulli(1)) ], (x ~= X, side(X, S), r(S) ~= false), [], 0.841345).
case(table_from_a_helper,
     [ (x ~ uniform(0, 1)), (rows(X, [P:a, P:b, Q:c]) :- P is X/2, Q is 1-X),
       (y ~ discrete(L) <- x ~= X, rows(X, L)) ], y ~= a, [], 0.25).
case(family_from_a_helper,
     [ (x ~ uniform(0, 1)), (pick(X, D) :- X < 0.5 -> D = val(7) ; D = gaussian(0, 1)),
       (y ~ D <- x ~= X, pick(X, D)) ], (y ~= Y, Y > 0), [], 0.75).
case(one_of_those_present, [ (y ~ uniform(L) <- findall(I, c(I) ~= true, L), L \== []) | Coins ],
     y ~= 2, [], 15/64) :-
    coins(Coins).
case(recursion_over_a_bag,
     [ total([], 0), (total([I|Is], T) :- c(I) ~= true, total(Is, S), T is S + I) | Coins ],
     (findall(I, c(I) ~= true, L), total(L, 5)), [], 2/16) :-
    coins(Coins).
case(recursion_on_a_value,
     [ (n ~ uniform([1,2])), all(0), (all(N) :- N > 0, c(N) ~= true, M is N-1, all(M)) | Coins ],
     (n ~= N, all(N)), [], 3/8) :-
    coins(Coins).
case(recursion_from_a_count,
     [ (k ~ poisson(1)), edge(1,2), edge(2,3), (d(A,B) :- edge(A,B), c(1) ~= true),
       (d(A,B) :- edge(A,C), d(C,B)) | Coins ], (k ~= K, d(K,3)), [], 0.75 * exp(-1)) :-
    coins(Coins).
case(cut_before_a_value,
     [ vip(1), (ok(I) :- vip(I), !), (ok(I) :- c(I) ~= true) | Coins ], (ok(1), ok(2)), [], 0.5) :-
    coins(Coins).
case(cut_on_a_sampled_argument,
     [ (x ~ gaussian(0,1)), (ok(X) :- X < 1, !, c(1) ~= true), ok(_) | Coins ], (x ~= X, ok(X)), [],
     1 - 0.841345/2) :-
    coins(Coins).
case(proofs_are_counted, [ (p :- c(_) ~= true) | Coins ], aggregate_all(count, p, 2), [], 6/16) :-
    coins(Coins).
case(loop_in_a_graph,
     [ (e(X,Y) ~ bernoulli(0.5) <- member(X-Y, [a-b, b-a, b-c, a-c])), (p(X,Y) :- e(X,Y) ~= true),
       (p(X,Y) :- e(X,Z) ~= true, p(Z,Y)) ], p(a,c), [], 0.625).
case(left_recursion,
     [ (e(X,Y) ~ bernoulli(0.5) <- member(X-Y, [a-b, b-a, b-c, c-d])), (p(X,Y) :- p(X,Z), e(Z,Y) ~= true),
       (p(X,Y) :- e(X,Y) ~= true) ], p(a,d), [], 0.125).
case(doubly_recursive_rvs,
     [ (e(X,Y) ~ bernoulli(0.5) <- member(X-Y, [1-2, 2-3])), (p(X,Y) ~ val(true) <- e(X,Y) ~= true),
       (p(X,Y) ~ val(true) <- p(X,Z) ~= true, p(Z,Y) ~= true) ], p(1,3) ~= true, [], 0.25).
case(long_chain_through_a_derived_predicate,
     [ (x(0) ~ bernoulli(0.999)), (before(T) :- S is T-1, x(S) ~= true),
       (x(T) ~ bernoulli(0.999) <- T > 0, before(T)) ], x(699) ~= true, [], 0.999**700).
case(arithmetic_that_no_sample_reaches, [ (x ~ gaussian(0,1)) ],
     (x ~= X, N = 0, ( X > 100 -> X > 1/N ; true )), [], 1).
case(shared_subgoals,
     [ (e(I,S) ~ bernoulli(0.9) <- between(1, 60, I), member(S, [l,r])), p(0),
       (p(I) :- I > 0, e(I,_) ~= true, J is I-1, p(J)) ], p(60), [], 0.99**60).
case(maplist, [ (v(I, V) :- c(I) ~= V) | Coins ], maplist(v, [1,2], [V,V]), [], 0.5) :-
    coins(Coins).
case(lambda, Coins, foldl([I,A,B]>>(c(I) ~= true -> B is A+1 ; B = A), [1,2,3], 0, 2), [], 3/8) :-
    coins(Coins).
case(include, [ (up(I) :- c(I) ~= true) | Coins ], include(up, [1,2,3], [1,3]), [], 1/8) :-
    coins(Coins).
case(setof, Coins, setof(V, I^(c(I) ~= V), [true]), [], 1/16) :-
    coins(Coins).
case(aggregate_all_witness, Coins, aggregate_all(max(I, w(I)), c(I) ~= true, max(3, w(3))), [], 0.25) :-
    coins(Coins).
case(max_of_atoms, [ (g(I) ~ uniform([a,b]) <- between(1, 2, I)) ], max(G, g(_) ~= G, a), [], 0.25).
case(mode_of_counts, [ (n(I) ~ binomial(1, 0.5) <- between(1, 2, I)) ], mode(N, n(_) ~= N, 0), [], 0.75).
case(constraint, [ (n ~ uniform([a,b,c])) ], (dif(X, a), n ~= X), [], 2/3).
case(mass_outweighs_density_in_a_mixture,
     [ (s ~ bernoulli(0.5)), (y ~ gaussian(0,1)), (y ~ val(0) <- s ~= true) ], s ~= true, [y ~= 0], 1).
case(average_of_gaussians_observed,
     [ (:- dcs_combine(y/0, noisy_average)), (s ~ bernoulli(0.5)), (y ~ gaussian(0,1)),
       (y ~ gaussian(0,1) <- s ~= true) ], s ~= true, [y ~= 0], sqrt(2) / (1 + sqrt(2))).
case(condition_protects_a_parameter,
     [ (z ~ uniform(-1, 1)), (y ~ bernoulli(Z) <- z ~= Z) ], (z ~= Z, Z > 0.5),
     [y ~= true, (z ~= V, V > 0)], 0.75).
case(goals_that_share_a_variable, [ (z ~ uniform(0, 4)) ], (z ~= Z, Z > 3), [z ~= V, V > 2], 0.5).

add_test(I, Tests-Sum, (Tests, ( c(I) ~= true -> Bit = 1 ; Bit = 0 ))-(Sum + Bit)).

test(case, forall(clause(case(Name, _, _, _, _), _))) :-
    once(case(Name, Model, Goal, Evidence, Exact)),
    agrees(Model, Goal, Evidence, Exact).

test(rvs_come_in_the_order_of_the_facts, RVs == [x(l2), x(l10), x(l1)]) :-
    model([ l(l2), l(l10), l(l1), (x(L) ~ gaussian(0,1) <- l(L)) ], M),
    findall(RV, dcs_rv(M:RV), RVs).

test(parents, Pairs == [y-k, y-a(1), y-a(2), z-b, z-k]) :-
    model([ (k ~ uniform([1,2])), (a(I) ~ gaussian(0,1) <- between(1, 3, I)), (b ~ bernoulli(0.5)),
            (up :- b ~= true), (y ~ val(V) <- k ~= K, a(K) ~= V),
            (z ~ val(N) <- \+ up, count(K, k ~= K, N)) ], M),
    findall(Child-Parent, dcs_parent(M:Child, Parent), Pairs).

test(children_in_an_infinite_set, Children == [w(s(z))]) :-
    model([ (w(z) ~ gaussian(0,1)), (w(s(T)) ~ gaussian(X,1) <- w(T) ~= X) ], M),
    findall(Child, dcs_parent(M:Child, w(z)), Children).

:- end_tests(language).
