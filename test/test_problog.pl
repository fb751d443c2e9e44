:- module(test_problog, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module('../prolog/dcsharp/import/install').
:- use_module('../prolog/dcsharp/import/problog/examples').
:- use_module('../prolog/dcsharp/import/problog/reader').
:- use_module('../prolog/dcsharp/language/store').
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(random)).
:- use_module(support/problog_worlds).
:- use_module(support/scratch_model).

samples(40000).

answers(Text, Pairs) :-
    scratch_file('model.problog', Text, Path),
    samples(Count),
    dcs_problog(Path, Pairs, [samples(Count), seed(1)]).

% Five standard errors, of as many samples as rejection would keep.
agrees(Likelihood, Estimate, Expression) :-
    samples(Count),
    Exact is Expression,
    abs(Estimate - Exact) =< 5 * sqrt(max(0, Exact * (1 - Exact)) / (Count * Likelihood)) + 1.0e-9.

gives(Text, Likelihood, Expected) :-
    answers(Text, Pairs),
    pairs_keys_values(Pairs, Atoms, Estimates),
    (   pairs_keys_values(Expected, Atoms, Exact),
        maplist(agrees(Likelihood), Estimates, Exact)
    ->  true
    ;   throw(got(Pairs))
    ).

% Kind is what Goal raises, and it has a sentence.
fault(Goal, Kind) :-
    catch(( Goal, Found = none ), error(dcs_error(Found), _), true),
    (   Found = unsupported(What)
    ->  once(phrase(dcsharp_messages:unsupported(What), Lines))
    ;   Found = bad_file(_, _, Why)
    ->  once(phrase(dcsharp_messages:file_problem(Why), Lines))
    ;   Lines = []
    ),
    with_output_to(string(_), print_message_lines(current_output, '', Lines)),
    Kind = Found.

%   program(Name, Text, Answers)

program(negation_of_the_bound_part,
        "0.5::u(1). n(2). a(s(T, X)) :- \\+ u(T), n(X). query(a(s(1, _))).", [a(s(1, 2))-0.5]).
program(repeated_fact, "0.5::a. 0.5::a. query(a).", [a-0.75]).
program(one_choice_used_twice, "0.3::a. b :- a, a. query(b).", [b-0.3]).
program(other_spellings,
        "1/4::a. b:0.5; c:1/2 <- not a. d <- not(b), \\+(a, c). query(b). query(d).",
        [b-0.375, d-0.625]).
program(without_spaces,
        ".5::a.b:-\\+a. % it's\n0.2::c(X):-X=-1,X>-2,X\\=='a.b'.query(b).query(c(_)).",
        [b-0.5, c(-1)-0.2]).
program(open_fact, "0.6::up(_). both :- up(1), up(2). query(both).", [both-0.36]).
program(body_variable_multiplies, "n(1). n(2). n(2). 0.5::a :- n(_). query(a).", [a-0.75]).
program(negated_variable_does_not,
        "0.5::n(1). 0.5::n(2). 0.4::a; 0.4::b :- \\+ n(_). query(a).", [a-0.1]).
program(both_arms_once, "0.5::x. 0.5::y. 0.4::a :- x; y. query(a).", [a-0.3]).
program(open_disjunction,
        "1/2::side(T,l); 1/4::side(T,r). same :- side(1,S), side(2,S). query(same).",
        [same-0.3125]).
program(disjunction_per_instance,
        "n(1). n(2). 0.5::a; 0.5::b :- n(_). ab :- a, b. query(ab). query(a).",
        [a-0.75, ab-0.5]).
program(computed_probabilities,
        "w(x,4). P::a(I) :- w(I,W), P is 1/W. P::c(P). Q::l(Q); 1-Q::r(Q).
         query(a(_)). query(c(0.1)). query(r(0.3)).",
        [a(x)-0.25, c(0.1)-0.1, r(0.3)-0.7]).
program(negated_head,
        "0.5::stop. 0.8::go. 0.5::\\+go :- stop. query(go).", [go-0.6]).
program(impossible_and_certain,
        "n(1). 0.5::a(X) :- n(X). query(a(2)). query(n(_)). query(n(3)).",
        [a(2)-0, n(1)-1, n(3)-0]).
program(query_rules,
        "0.5::n(1). 0.4::a(_). query(a(X)) :- n(X). query(Q) :- member(Q, [a(2), \\+ a(2)]).",
        [(\+ a(2))-0.6, a(1)-0.4, a(2)-0.4]).
program(query_conjunction, "0.5::a. 0.4::b. query((a, b)).", [(a, b)-0.2]).
program(paths,
        "0.5::e(1,2). 0.5::e(2,3). 0.5::e(1,3). p(X,Y) :- e(X,Y). p(X,Y) :- e(X,Z), p(Z,Y).
         query(p(1,_)).",
        [p(1,2)-0.5, p(1,3)-0.625]).
program(left_recursion,
        "0.5::e(1,2). 0.5::e(2,3). 0.5::e(1,3). p(X,Y) :- p(X,Z), e(Z,Y). p(X,Y) :- e(X,Y).
         query(p(1,_)).",
        [p(1,2)-0.5, p(1,3)-0.625]).
program(double_recursion,
        "0.5::e(1,2). 0.5::e(2,3). 0.5::e(1,3). p(X,Y) :- e(X,Y) ; q(X,Z), p(Z,Y). q(X,Y) :- p(X,Y).
         query(p(1,_)).",
        [p(1,2)-0.5, p(1,3)-0.625]).
program(loop, "0.5::a. 0.5::a :- b. 0.5::b :- a. 0.5::b. query(a).", [a-0.625]).
program(loop_without_a_cause, "0.5::a :- b. b :- a. query(a).", [a-0]).
program(paths_round_a_cycle,
        "0.5::e(1,2). 0.5::e(2,1). p(X,Y) :- e(X,Y). p(X,Y) :- p(X,Z), p(Z,Y). query(p(1,_)).",
        [p(1,1)-0.25, p(1,2)-0.5]).
program(disjunction_in_a_loop, "0.5::a. 0.5::b; 0.5::c :- a. a :- b. a :- c. query(c).", [c-0.25]).
program(visited_list,
        ":- use_module(library(lists)).
         0.5::e(1,2). 0.5::e(2,3). link(X,Y) :- e(X,Y); e(Y,X).
         p(X,X,_). p(X,Y,Seen) :- X \\== Y, link(X,Z), \\+ member(Z,Seen), p(Z,Y,[Z|Seen]).
         query(p(3,1,[3])).",
        [p(3,1,[3])-0.25]).
program(output_argument,
        "0.5::hit(_). hits(0,0).
         hits(N,K) :- N > 0, M is N-1, hits(M,J), (hit(N), K is J+1 ; \\+ hit(N), K = J).
         query(hits(2,_)).",
        [hits(2,0)-0.25, hits(2,1)-0.5, hits(2,2)-0.25]).
program(accumulator,
        "0.5::take(_). load([],W,W).
         load([I|Is],A,W) :- take(I), B is A+I, load(Is,B,W).
         load([I|Is],A,W) :- \\+ take(I), load(Is,A,W).
         heavy :- load([1,2,4],0,W), W > 4. query(heavy).",
        [heavy-0.375]).
program(markov_chain,
        "s(0,x). 0.9::s(T,x); 0.1::s(T,y) :- T > 0, U is T-1, s(U,x).
         s(T,y) :- T > 0, U is T-1, s(U,y). query(s(20,x)).",
        [s(20,x)-(0.9**20)]).
program(certain_cycles,
        "e(1,2). e(2,3). e(X,Y) :- e(Y,X). r(X,Y) :- r(X,Z), e(Z,Y). r(X,Y) :- e(X,Y).
         0.5::a :- r(3,_). query(a).",
        [a-0.875]).
program(certain_recursion_is_tabled,
        "f(0,1). f(1,1). f(N,F) :- N > 1, A is N-1, B is N-2, f(A,G), f(B,H), F is G+H.
         query(f(60,_)).",
        [f(60,2504730781961)-1]).
program(certain_recursion_through_negation,
        "odd(N) :- N > 0, M is N-1, \\+ odd(M). query(odd(7)). query(odd(8)).",
        [odd(7)-1, odd(8)-0]).
program(own_builtin_names,
        "name(x,1). member(y,2). 0.5::time(3). a :- name(x,_), member(y,_), time(_). query(a).",
        [a-0.5]).
program(uncertain_findall,
        "0.5::u(b). 0.2::u(a). l(L) :- findall(X, u(X), L). query(l(_)).",
        [l([])-0.4, l([a])-0.1, l([b])-0.4, l([b,a])-0.1]).
program(findall_keeps_equal_items,
        "0.5::u(1). 0.5::u(2). s(S) :- findall(3, (u(_) ; u(1)), L), sum_list(L, S). query(s(_)).",
        [s(0)-0.25, s(3)-0.25, s(6)-0.25, s(9)-0.25]).
% From here to the end of the arithmetic, the answers are those of ProbLog 2.2.10.
program(all_lists_each_solution,
        "0.5::u(1). 0.5::u(1). 0.5::u(2). s(L) :- all(3, u(_), L). query(s(_)).",
        [s([3])-0.5, s([3,3])-0.375]).
program(findall_lists_each_proof,
        "0.5::a. 0.5::b. p(x) :- a. p(x) :- b. n(N) :- findall(X, p(X), L), length(L, N). query(n(_)).",
        [n(0)-0.25, n(1)-0.5, n(2)-0.25]).
program(findall_lists_each_choice,
        "f(1). f(2). 0.5::u :- f(_). q(L) :- findall(a, u, L). query(q(_)).",
        [q([])-0.25, q([a])-0.5, q([a,a])-0.25]).
program(findall_counts_certain_paths,
        "e(1,2). e(1,3). e(2,4). e(3,4). p(X,Y) :- e(X,Y). p(X,Y) :- e(X,Z), p(Z,Y).
         q(L) :- findall(Y, p(1,Y), L). query(q(_)).",
        [q([2,3,4,4])-1]).
program(findall_groups_equal_answers,
        ":- use_module(library(lists)). q(L) :- findall(X, member(X, [b,a,b,c,a]), L). query(q(_)).",
        [q([b,b,a,a,c])-1]).
program(findall_orders_by_choice,
        "0.5::a. 0.5::b. f(1) :- b. f(2) :- a. f(3) :- b. f(4). q(L) :- findall(X, f(X), L). query(q(_)).",
        [q([1,3,2,4])-0.25, q([1,3,4])-0.25, q([2,4])-0.25, q([4])-0.25]).
program(findall_of_negations,
        "0.4::u(3). n(3). n(1). q(L) :- findall(X, (n(X), \\+ u(X)), L). query(q(_)).",
        [q([1])-0.4, q([1,3])-0.6]).
program(nested_findall,
        "0.5::u(1). q(M) :- findall(L, (between(1,2,_), findall(X, u(X), L)), M), length(M, 2), M = [A,A].
         query(q(_)).",
        [q([[],[]])-0.5, q([[1],[1]])-0.5]).
program(sorted_findall_goes_round_a_cycle,
        "e(1,2). e(X,Y) :- e(Y,X). q(S) :- findall(X, e(X,_), L), sort(L, S). query(q(_)).",
        [q([1,2])-1]).
program(order_of_terms,
        "q(S) :- sort([9,10,-1,2.5,2,2.0,b,'A b',\"s\",[],f(x),[a],a-b], S). query(q(_)).",
        [q([-1,10,2.0,2,2.5,9,"s",'A b',[],b,f(x),a-b,[a]])-1]).
program(list_predicates,
        ":- use_module(library(lists)). :- use_module(library(apply)).
         q(A,B,C) :- scanl(plus, [1,2], 0, A), sum_list([0.1,0.2], B), max_list([2,2.0], C),
                     \\+ list_to_set([], _), is_list([a|_]), atom([]).
         query(q(_,_,_)).",
        [q([1,3],0.3,2.0)-1]).
program(arithmetic_bound_late,
        "f(-7 // 2). f(4 / 2). f(round(2.5)). f(sign(-0.5)). f(-7.5 mod 2). f(0.1 + 0.2).
         0.5::v(X) :- f(E), X is E. query(v(_)).",
        [v(-4)-0.5, v(-1)-0.5, v(0.3)-0.5, v(0.5)-0.5, v(2.0)-0.5, v(2)-0.5]).
program(label_bound_late, "w(round(0.5) + 1/4). P::a :- w(P). query(a).", [a-0.25]).
program(precedence, "v(A,B) :- A is -2**2, X = 2, B is -X^2. query(v(_,_)).", [v(-4,4)-1]).
program(integers_and_floats_compare_exactly,
        "n(36028797018963969). f(36028797018963968.0). 0.5::a :- n(N), f(F), N > F, N =\\= F, N is max(F, N).
         0.5::b :- 10**400 < inf. query(a). query(b).",
        [a-0.5, b-0.5]).
program(large_and_odd_numbers,
        "v(A,B,C,D) :- A is 10**400 / 10**399, B is 9007199254740993 mod 2.0, C is 1.0 div 0.1, D is sign(nan).
         query(v(_,_,_,_)).",
        [v(10.0,0.0,8.0,0)-1]).
program(gamma,
        "P::a :- P is gamma(1.5). P::b :- P is -1 / gamma(-0.5). c :- 120.0 is gamma(6).
         query(a). query(b). query(c).",
        [a-sqrt(pi)/2, b-0.5/sqrt(pi), c-1]).
program(sign_as_operator_or_name,
        "0.5::a :- integer(- 1). 0.5::b :- -1 = -(1). 0.5::c :- -1 is -(1), compound(-(1)).
         query(a). query(b). query(c).",
        [a-0.5, b-0, c-0.5]).
program(power_in_brackets, "v(A,B) :- A is (3^2)*2, B is 3^(1*2). query(v(_,_)).", [v(18,9)-1]).
program(builtins_that_fail,
        "0.5::a :- \\+ length([x], -1), \\+ arg(1, x, _), \\+ arg(0, f(x), _). query(a).", [a-0.5]).
program(partial_lists_and_strings,
        "a :- proper_length([x|T], 2), T = [y], simple(\"s\"), subsumes_term(V, f(V)). query(a).", [a-1]).
program(order_that_variables_leave_alone,
        "a :- f(1,_) @< f(2,_), sort([g(_),f(_)], [f(_)|_]), 1.0e16 @> 11. query(a).", [a-1]).
program(unifications_without_cycles,
        "same(X,X). 0.5::u(1,1). 0.5::u(2,1). q(L) :- findall(X-Y, (u(X,X), same(Y,Y), f(X) = Y), L). query(q(_)).",
        [q([])-0.5, q([1-f(1)])-0.5]).
program(forall, "0.5::u(X) :- between(1,3,X). a :- forall(between(1,3,X), u(X)). query(a).",
        [a-0.125]).
program(draws,
        ":- use_module(library(lists)).
         two(X,Y) :- select_uniform(1,[r,r,g],X,Rest), select_uniform(2,Rest,Y,_).
         w(X) :- select_weighted(3,[1,3],[x,y],X,_). query(two(r,_)). query(w(_)).",
        [w(x)-0.25, w(y)-0.75, two(r,g)-1/3, two(r,r)-1/3]).
program(goals_as_data,
        ":- use_module(library(apply)).
         0.5::u(_). holds(G) :- G. a :- maplist(u, [1,2]). b :- holds((u(1), \\+ u(2))).
         c(S) :- foldl(plus, [1,2], 0, S). d(L) :- include(u, [1], L).
         query(a). query(b). query(c(_)). query(d(_)).",
        [a-0.25, b-0.25, c(3)-1, d([])-0.5, d([1])-0.5]).
program(arithmetic, "v(A,B,C) :- A is -7 rem 2, B is 2^(-1), C is integer(exp(2,3)) # 1. query(v(_,_,_)).",
        [v(1,0.5,9)-1]).
program(unknown_fails, ":- unknown(fail). 0.5::a :- \\+ b. query(a).", [a-0.5]).
program(undefined_but_unreached, "0.5::a. b :- c. query(a).", [a-0.5]).
program(prolog_operators_are_atoms, "0.5::table. a :- table, table. query(a).", [a-0.5]).
program(no_queries, "0.5::a.", []).

%   observing(Name, Text, Likelihood, Answers)

observing(evidence_forms,
          "0.5::u(_). any :- u(1); u(2); u(3). n(3).
           evidence(any). evidence(\\+ u(X)) :- n(X). evidence(n(3), true). evidence(u(1), none).
           query(u(1)).",
          0.375, [u(1)-2/3]).
observing(false_instances_are_listed,
          "0.2::c(r); 0.3::c(g); 0.5::c(b). evidence(c(b), false). query(c(_)).",
          0.5, [c(b)-0, c(g)-0.6, c(r)-0.4]).
observing(inside_a_loop,
          "0.2::a. 0.5::b. a :- b. 0.5::b :- a. evidence(a). query(b).", 0.6, [b-0.55/0.6]).
observing(many_observed_disjunctions,
          "0.5::fair. 0.5::t(N,h); 0.5::t(N,t) :- fair. 0.52::t(N,h); 0.48::t(N,t) :- \\+ fair.
           evidence(t(N,h)) :- between(1,40,N). query(fair).",
          0.5, [fair-1/(1 + 1.04**40)]).

%   refused(Text, Construct)

refused("t(normal(_,_))::a.", distribution(_)).
refused("total(D, sum<S>) :- pay(D, S).", aggregate(sum)).
refused("a(X) :- (b(X)) => c(X).", builtin((=>)/2)).
refused("e(1,2). e(X,Y) :- e(Y,X). q(L) :- findall(X, e(X,_), L). query(q(_)).", cyclic_solutions(_)).
refused("q(L) :- findall(X, q(X), L). query(q(_)).", cyclic_solutions(_)).
refused("e :- 'a' == a. query(e).", two_spellings(a)).
refused("s(L) :- X is -0.0, sort([0.0,X], L). query(s(_)).", negative_zero).
refused("n(1). a :- n('1'). query(a).", quoted_number('1')).
refused("a(X) :- max_member(X, [1]).", builtin(max_member/2)).
refused("a :- [] = '[]'.", reserved_name('[]')).
refused("a('[|]'(x, [])).", reserved_name('[|]')).
refused("a(['\"s\"']).", reserved_name(_)).
refused("a(Y) :- X = 3, Y is 1 + X^2/2.", power_before(/)).
refused("a :- X = 1, integer(-X). query(a).", signed_number(1)).
refused("a :- -(1) @< x. query(a).", signed_number(1)).
refused("a :- compare(O, 1, 2), O == (<).", bare_order(<)).
refused("0.5::a :- X = f(X). query(a).", cyclic_term).
refused("a :- X = f(Y), \\+ Y \\= g(X). query(a).", cyclic_term).
refused("wrap(X, f(X)). a :- wrap(Y, Y). query(a).", cyclic_term).
refused("a :- member(X, [f(X)]). query(a).", cyclic_term).
refused("a :- f(_, 2) @< f(_, 1). query(a).", order_of_variables).
refused("a :- functor(T, f, 2), T = f(1, 2). query(a).", open_functor).
refused("?::a. utility(a, 1).", decision(a)).
refused("normal(0,1)::x.", distribution(normal(0,1))).
refused("x ~ normal(0,1).", distribution(normal(0,1))).
refused(":- use_module('tools.py').", python(_)).
refused(":- use_module(library(db)).", library(db)).
refused(":- initialization(halt).", directive(_)).
refused("s(1):a.", scope(_)).
refused("a --> b.", grammar_rule).
refused("a :- !.", builtin(!/0)).
refused("b. a :- (b -> true ; fail).", builtin((->)/2)).
refused("a :- assertz(b).", builtin(assertz/1)).
refused("0.5::b. a(P) :- subquery(b, P).", builtin(subquery/2)).
refused("a :- G = halt, call(G). query(a).", computed_goal(halt)).
refused("a(X) :- X is random(3).", function(random/1)).
refused("0.5::query(a).", uncertain_statement(query/1)).
refused("0.5::a. 0.5::b. evidence(a) :- b.", uncertain_statement(_)).
refused("0.5::a. 0.5::b. evidence((a ; b)).", compound_evidence(_)).
refused("0.5::u(1). n(2). a(X) :- \\+ u(X), n(X). b(X) :- a(X). query(b(_)).", unbound_test(a/1, 1)).
refused("0.5::u(1). n(2). a(f(X)) :- \\+ u(X), n(X). query(a(f(_))).", unbound_test(a/1, 1)).
refused("0.5::u(1). n(2). a(X) :- \\+ u(X), n(X). p :- \\+ u(X), a(X). query(p).", unbound_test(a/1, 1)).
refused("0.5::u(1). n(2). a(X) :- X = Y, \\+ u(Y), n(Y). query(a(_)).", unbound_test(a/1, 1)).
refused("0.5::u(1). n(2). same(X, X). a(X) :- same(X, Y), \\+ u(Y), n(Y). query(a(_)).",
        unbound_test(a/1, 1)).
refused("0.5::u(1). n(2). any(_). a(X) :- \\+ u(X), n(X). p :- any(X), a(X). query(p).",
        unbound_test(a/1, 1)).
refused("0.5::u(X) :- between(1,20,X). a :- findall(X, u(X), [_]). query(a).", uncertain_solutions(20, _)).
refused("n([]). n(L) :- n(M), L = [x|M]. query(n(_)).", endless(_)).

%   malformed(Text, Line, Why)

malformed("a.\nb :- (a.\nc.", 2, syntax(_)).
malformed("% nothing", 1, empty).
malformed("a.\n0.5::b", 2, syntax(_)).
malformed("a.\nb(X) :- X = _{k:1}.", 2, syntax(_)).
malformed("a.\n1.5::b.", 2, probability(1.5)).
malformed("high::b.", 1, probability(high)).
malformed("1/0::b.", 1, probability(_)).
malformed("0.6::a; 0.6::b.", 1, probability_sum(_)).
malformed("0.6::a; b.", 1, missing_probability(b)).
malformed("0.5::3.", 1, head(3)).
malformed("a, b.", 1, head(_)).
malformed("a :- 3.", 1, goal(3)).
malformed("0.5::a.\nb :- a, c.\nquery(b).", 2, undefined(c/0)).
malformed("0.5::a(_).\nb(X) :- membr(X, [1]), a(X).\nquery(b(_)).", 2, undefined(membr/2)).
malformed("query(_).", 1, unbound_goal).
malformed("0.5::a. evidence(a, yes).", 1, truth_value(yes)).
malformed("0.5::a(1). evidence(a(_)).", 1, open_evidence(_)).
malformed("n(1).\nevidence(n(2)).", 2, false_evidence(n(2), true)).
malformed(":- consult(nowhere).", 1, missing_file(nowhere)).
malformed("a :- error(stop). query(a).", 1, error([stop])).

%   ill_defined(Text, Kind)

ill_defined("0.5::a. 0.5::a :- \\+ b. 0.5::b :- a. query(a).", cycle(_)).
ill_defined("a :- \\+ b. b :- \\+ a. query(a).", cycle(_)).
ill_defined("0.5::a(_). b :- a(_). query(b).", not_ground(_)).
ill_defined("P::a :- P is 3/2. query(a).", bad_parameter(_, _)).
ill_defined("P::a; P::b :- P is 0.6. query(a).", bad_parameter(_, _)).
ill_defined("0.5::a. evidence(a). evidence(\\+ a).", conflicting_evidence(a)).
ill_defined("0.5::a(1). b :- a(2). evidence(a(2)). query(b).", zero_weight(_)).
ill_defined("0.5::a. b :- a. 0.5::c. evidence(b). evidence(a, false). query(c).", zero_weight(_)).

%   learnable(Text, Distributions)

learnable("t(_)::a. t(0.3)::b :- a.", [bernoulli(t(_)), bernoulli(t(0.3))]).
learnable("n(1). t(_,X)::a(X) :- n(X). t(_,X,Y)::b(X,Y) :- n(X), n(Y).",
          [bernoulli(t(_, _)), bernoulli(t(_, [_, _]))]).
learnable("t(0.125)::a; 0.5::b; t(0.125)::c.", [discrete([t(0.25):1, t(0.25):3, 0.5:2])]).
learnable("t(_)::a; 0.5::b.", [discrete([t(_):1, 0.5:2, t(_):0])]).

enumeration_agrees(Program) :-
    exact_answers(Program, Likelihood, Exact),
    program_text(Program, Rules),
    random_member(Queries, [ "query(p1(_)). query(p2(_)). query(p3(_)). query(p4(_)).",
                             "query(p4(a)). query(p2(b)).", "query(p1(a))." ]),
    string_concat(Rules, Queries, Text),
    (   (   Likelihood =:= 0
        ->  fault(answers(Text, _), Kind),
            memberchk(Kind, [zero_weight(_), bad_file(_, _, problog(false_evidence(_, _)))])
        ;   Likelihood < 0.02
        ->  true
        ;   answers(Text, Pairs),
            forall(member(Atom-P, Exact), listed_rightly(Atom, P, Likelihood, Queries, Pairs))
        )
    ->  true
    ;   throw(differs(Text, Exact))
    ).

listed_rightly(Atom, Exact, Likelihood, Queries, Pairs) :-
    (   memberchk(Atom-Estimate, Pairs)
    ->  agrees(Likelihood, Estimate, Exact)
    ;   sub_string(Queries, _, _, _, "_")
    ->  Exact =:= 0
    ;   format(string(Query), "~q", [Atom]),
        \+ sub_string(Queries, _, _, _, Query)
    ).

model_owners(Modules) :-
    findall(Module,
            ( model_clause(_, Module, _, _, _) ; model_setting(Module, _, _) ; installed_file(Module, _) ),
            Modules).

lawn("lawn(front). 0.2::rain. 0.5::wet(L) :- lawn(L), rain. 0.1::wet(L) :- lawn(L).
      0.3::sky(grey); 0.7::sky(blue) :- \\+ rain. sky(grey) :- rain.
      dry(Ls) :- findall(L, (lawn(L), not wet(L)), Ls).
      evidence(wet(front), true). query(rain).").

:- begin_tests(problog).

test(answers, forall(program(_, Text, Expected))) :-
    gives(Text, 1, Expected).

test(evidence, forall(observing(_, Text, Likelihood, Expected))) :-
    gives(Text, Likelihood, Expected).

test(unsupported, [forall(refused(Text, Construct)), true(subsumes_term(unsupported(problog(Construct)), Kind))]) :-
    fault(answers(Text, _), Kind).

test(list_without_an_end, [forall(member(Goal, ["length(_, _)", "selectchk(a, _, [b])", "flatten([[a|_]], _)",
                                                "list_to_set([_], _)"])),
                           error(instantiation_error)]) :-
    atomics_to_string(["a :- ", Goal, ". query(a)."], Text),
    answers(Text, _).

test(needless_quotes, [forall(member(Text-Expected,
                                     [ "z :- 'b' @< a. query(z)."-[1-problog(quotes_decide_order)],
                                       "z :- 'a' @< b. query(z)."-[],
                                       "z :- 'b' \\== a. query(z)."-[],
                                       "n('a'). z :- n(a). query(z)."-[] ])),
                       true(Warnings == Expected)]) :-
    warnings(answers(Text, _), Warnings).

test(malformed, [forall(malformed(Text, Line, Why)), true(subsumes_term(bad_file(_, Line, problog(Why)), Kind))]) :-
    fault(answers(Text, _), Kind).

test(ill_defined, [forall(ill_defined(Text, Expected)), true(subsumes_term(Expected, Kind))]) :-
    fault(answers(Text, _), Kind).

test(consulted_files_are_read_once) :-
    scratch_file('facts.pl', ":- consult('model.problog'). 0.5::a.", _),
    gives(":- consult(facts). :- ['facts.pl']. query(a).", 1, [a-0.5]).

test(options_set_evidence_aside, forall(member(Option, [unobserve([wet(_)]), do([wet(front) ~= true])]))) :-
    lawn(Text),
    scratch_file('lawn.problog', Text, Path),
    samples(Count),
    dcs_problog(Path, [rain-P], [Option, samples(Count), seed(1)]),
    agrees(1, P, 0.2).

test(a_listing_gives_the_same_answers) :-
    new_model("", Module),
    load_text(Module, 'listed.problog',
              "e(1,2). e(2,1). r(X,Y) :- e(X,Y) ; r(Y,X). 0.5::w :- r(1,2). 0.5::u(X); 0.5::v(X) :- e(X,_).
               n(L) :- findall(X, u(X), L).", []),
    with_output_to(string(Listing), Module:dcs_listing),
    consult_text(Listing, Copy),
    dcs_query(Copy:(n([1]) ~= true), [], P, [seed(1), stats(Stats)]),
    close_to(P, 0.25, Stats).

test(loads_as_a_model) :-
    lawn(Text),
    new_model("query(mine).", Module),
    load_text(Module, 'lawn.problog', Text, []),
    dcs_query(Module:(sky(blue) ~= false), [], P, [seed(1), stats(Stats)]),
    close_to(P, 1 - 0.7 * 0.08 / 0.19, Stats),
    findall(Query, Module:query(Query), [mine]).

% The best world sums over the choices. Their likeliest pair would leave the lawn only dry.
test(everything_is_the_atoms_of_the_file, [Atoms, World] == [[dry(1), wet(1)], [dry(1) ~= true, wet(1) ~= true]]) :-
    new_model("", Module),
    load_text(Module, 'lawn.problog',
              "lawn(1). 0.45::wet(L); 0.55::dry(L) :- lawn(L). 0.45::wet(L); 0.55::dry(L) :- lawn(L).
               0.01::\\+dry(1).", []),
    with_output_to(string(Listing), Module:dcs_listing),
    consult_text(Listing, Copy),
    Module:dcs_map([_], [], World),
    Copy:dcs_posterior([_], [], Rows),
    pairs_keys(Rows, Atoms),
    memberchk(wet(1)-Row, Rows),
    get_dict(values, Row, [false-P, _]),
    assertion(abs(P - 0.55 ** 2) < 1.0e-9).

test(follows_the_booleans_of_the_model) :-
    lawn(Text),
    new_model(":- dcs_booleans(t, f).", Module),
    load_text(Module, 'lawn.problog', Text, []),
    dcs_query(Module:(rain ~= t), [], P, [seed(1), stats(Stats)]),
    close_to(P, 0.11 / 0.19, Stats).

test(two_files_make_their_own_choices) :-
    new_model("", Module),
    load_text(Module, 'one.problog', "0.5::a; 0.5::b.", []),
    load_text(Module, 'two.problog', "0.5::c; 0.5::d.", []),
    dcs_query(Module:(a ~= true, c ~= true), [], P, [seed(1), stats(Stats)]),
    close_to(P, 0.25, Stats).

test(tables_see_new_facts, Before-After == [2]-[2,3]) :-
    new_model("", Module),
    load_text(Module, 'reach.problog', "e(1,2). r(X,Y) :- r(X,Z), e(Z,Y). r(X,Y) :- e(X,Y).", []),
    findall(Y, Module:r(1, Y), Before),
    assertz(Module:e(2, 3)),
    findall(Y, Module:r(1, Y), After).

test(parameters_to_learn, forall(learnable(Text, Expected))) :-
    scratch_file('learn.problog', Text, Path),
    problog_items(Path, test_problog, [], Items),
    findall(Dist, ( member(clause(Clause, _), Items),
                    ( Clause = (_ ~ Dist <- _) ; Clause = (_ ~ Dist) ),
                    Dist \= val(_) ),
            Found),
    assertion(Found =@= Expected).

% One choice for the head, as in ProbLog's lfi: a choice for each n/1 would give 0.5.
test(learns_from_examples) :-
    new_model("", Module),
    load_text(Module, 'learnt.problog', "n(1). n(2). t(_)::a :- n(_). t(_)::b; t(_)::c; 0.2::d.", []),
    scratch_file('learnt.ev', "evidence(a). evidence(b).\n---\nevidence(a). evidence(b).\n---
                               evidence(a). evidence(b).\n---\nevidence(a, false). evidence(c).", Path),
    setup_call_cleanup(asserta(user:thread_message_hook(_, informational, _), Quiet),
                       Module:dcs_learn([examples(Path), seed(1), stats(Stats)]),
                       erase(Quiet)),
    get_dict(parameters, Stats, Parameters),
    maplist(get_dict(value), Parameters, Values),
    msort(Values, Sorted),
    assertion(maplist([Value, Exact]>>(abs(Value - Exact) < 1.0e-4), Sorted, [0.2, 0.6, 0.75])).

test(examples, Examples == [[wet(front) ~= true, rain ~= false], [wet(1) ~= false, wet(2) ~= false]]) :-
    new_model("", Module),
    load_text(Module, 'lawn.problog', "lawn(front). 0.2::rain. 0.5::wet(L) :- rain, L \\= 3.", []),
    scratch_file('lawn.ev', "evidence(wet(front), true). evidence(\\+ rain). evidence(lawn(front)).
                             ------ nothing ------\n---\nevidence(wet(N), false) :- between(1, 3, N).\n", Path),
    problog_examples(Path, Module, [], Examples).

test(examples_that_contradict_the_program, Kind = bad_file(_, 3, problog(false_evidence(lawn(back), true)))) :-
    new_model("", Module),
    load_text(Module, 'lawn.problog', "lawn(front). 0.2::rain.", []),
    scratch_file('lawn.ev', "evidence(rain).\n---\nevidence(lawn(back)).", Path),
    fault(problog_examples(Path, Module, [], _), Kind).

test(leaves_nothing_behind, After == Before) :-
    model_owners(Before),
    lawn(Text),
    answers(Text, _),
    fault(answers("0.5::a :- \\+ a. query(a).", _), cycle(_)),
    model_owners(After),
    \+ current_op(_, _, user:(::)).

test(random_programs) :-
    set_random(seed(5)),
    forall(between(1, 60, _), ( random_program(Program), enumeration_agrees(Program) )).

test(fuzz) :-
    set_random(seed(5)),
    lawn(Text),
    Inserts = ["::", ";", ":-", "\\+", "(", ")", ".", ",", "X", "_", "'", "\"", "/*", "1e999", "[", "|", "call", "?", ":", "0'"],
    forall(between(1, 400, _),
           ( mutated(Text, Inserts, Mutant),
             scratch_file('fuzz.problog', Mutant, Path),
             fault(problog_task(Path, test_problog, [], _, _), Kind),
             memberchk(Kind, [none, bad_file(_, _, _), unsupported(problog(_))])
           )).

:- end_tests(problog).
