:- module(test_open_universe, []).
:- use_module(library(aggregate)).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(support/cases).
:- use_module(support/scratch_model).

% Every answer is compared with a closed form.

mean_agrees(Clauses, X, Goal, Evidence, Exact) :-
    model(Clauses, M),
    dcs_expectation(X, M:Goal, Evidence, Mean, [samples(20000), seed(1), stats(Stats)]),
    within_errors(Mean, Exact, Stats).

poisson(Mean, K, P) :-
    P is exp(K * log(Mean) - Mean - lgamma(K + 1)).

% n(0) counts the tosses before the first stop.
tosses([ (n(T) ~ val(0) <- stop(T) ~= true),
         (n(T) ~ val(N) <- stop(T) ~= false, Next is T + 1, n(Next) ~= M, N is M + 1) ]).

% Keeps the first attempt, which has no frontier, short.
padded([ (n(T, _) ~ val(0) <- stop(T) ~= true),
         (n(T, Pad) ~ val(N) <- stop(T) ~= false, Next is T + 1, n(Next, s(Pad)) ~= M, N is M + 1) ]).

:- begin_tests(open_universe).

test(recursion_on_a_counter) :-
    tosses(Clauses),
    mean_agrees([(stop(_) ~ bernoulli(0.25))|Clauses], N, n(0) ~= N, [], 3).

test(recursion_reads_a_parameter) :-
    padded(Clauses),
    agrees([(p ~ uniform([0.05, 0.5])), (stop(_) ~ bernoulli(P) <- p ~= P)|Clauses],
           p ~= 0.5, [(n(0, z) ~= N, N > 5)], 0.5**6 / (0.5**6 + 0.95**6)).

test(stored_evidence_past_the_frontier) :-
    padded(Clauses),
    agrees([ (stop(_) ~ bernoulli(0.1)), dcs_evidence(bell(6), true),
             (bell(T) ~ bernoulli(1.0) <- stop(T) ~= true), (bell(T) ~ bernoulli(0.0) <- stop(T) ~= false)
           | Clauses ],
           n(0, z) ~= 6, [], 0.9**6).

test(branching_process) :-
    mean_agrees([ (splits(_) ~ bernoulli(0.25)), (size(T) ~ val(1) <- splits(T) ~= false),
                  (size(T) ~ val(S) <- splits(T) ~= true, size(l(T)) ~= A, size(r(T)) ~= B, S is A + B + 1) ],
                X, size(root) ~= X, [], 2).

test(derived_predicate_builds_a_list) :-
    agrees([ (more(_) ~ bernoulli(0.7)), (letter(_) ~ uniform([a, b])),
             (word(T, []) :- more(T) ~= false),
             (word(T, [L|Ls]) :- more(T) ~= true, letter(T) ~= L, word(s(T), Ls)) ],
           (word(z, W), length(W, N), N >= 7), [], 0.7**7).

test(gamblers_ruin) :-
    agrees([ (up(_) ~ bernoulli(0.5)), wins(4, _),
             (wins(X, T) :- X > 0, X < 4, up(T) ~= U, ( U == true -> Y is X + 1 ; Y is X - 1 ), wins(Y, s(T))) ],
           wins(1, z), [], 0.25).

test(count_down_from_a_count) :-
    agrees([ (n ~ poisson(3)), (works(_) ~ bernoulli(0.8)), all_work(0),
             (all_work(K) :- K > 0, works(K) ~= true, J is K - 1, all_work(J)) ],
           (n ~= N, all_work(N)), [], exp(-0.6)).

test(walk_stopped_at_a_random_time) :-
    mean_agrees([ (x(0) ~ val(0)), (x(T) ~ gaussian(M, 1) <- T > 0, S is T - 1, x(S) ~= M),
                  (rate ~ uniform(20, 40)), (n ~ poisson(R) <- rate ~= R) ],
                X * X, (n ~= N, x(N) ~= X), [], 30).

test(sum_of_many_terms) :-
    mean_agrees([ (rate ~ gamma(100, 1)), (n ~ poisson(R) <- rate ~= R), (cost(_) ~ exponential(0.5)) ],
                S, (n ~= N, sum(X, (between(1, N, I), cost(I) ~= X), S)), [], 200).

test(one_rv_under_two_names, forall(member(Mean, [val(2), uniform([50, 50.0])]))) :-
    ( Mean = val(Rate) -> true ; Rate = 50 ),
    aggregate_all(sum(P * P), ( between(0, 200, K), poisson(Rate, K, P) ), Same),
    agrees([ (rate ~ Mean), (pick(_) ~ poisson(R) <- rate ~= R), (coin(_) ~ bernoulli(0.5)) ],
           (pick(1) ~= A, pick(2) ~= B, coin(A) ~= V, coin(B) ~= V), [], (1 + Same) / 2).

test(index_meets_a_ground_rv) :-
    agrees([ (u ~ uniform(0, 2)), (coin(_) ~ bernoulli(0.5)) ],
           (u ~= U, K is max(U, 1.0), coin(K) ~= V, coin(1.0) ~= V), [], 0.75, [samples(1500)]).

test(evidence_joined_only_past_the_frontier, forall(member(Stored-Listed, [[]-[y ~= true], [dcs_evidence(y, true)]-[]]))) :-
    agrees([ (p ~ uniform([0.2, 0.8])), (u ~ uniform(0, 1)), (f(_) ~ bernoulli(P) <- p ~= P),
             (y ~ val(V) <- u ~= U, f(U) ~= V) | Stored ],
           p ~= 0.8, Listed, 0.8, [samples(1500)]).

test(objects_that_exist, forall(member(Body, [between(1, N, I), (numlist(0, N, L), member(J, L), I is max(1, J))]))) :-
    mean_agrees([ (n ~ poisson(3)), (red(I) ~ val(true) <- n ~= N, N > 0, Body) ],
                C, count(K, red(K) ~= true, C), [], 3).

test(goal_that_recurs_twice) :-
    mean_agrees([ (splits(_) ~ bernoulli(0.2)), (leaves(T, 1) :- splits(T) ~= false),
                  (leaves(T, N) :- splits(T) ~= true, leaves(l(T), A), leaves(r(T), B), N is A + B) ],
                X, leaves(root, X), [], 4 / 3).

test(students_stay_apart) :-
    model([ (n(S) ~ poisson(2) <- between(1, 3, S)), (mark(_, _) ~ bernoulli(0.3)),
            (last(S) ~ val(V) <- n(S) ~= N, mark(S, N) ~= V) ], M),
    dcs_distribution(S, M:(last(S) ~= true), [], _, [seed(1), samples(2048), stats(Stats)]),
    get_dict(parts, Stats, 3).

test(function_of_a_sampled_list) :-
    mean_agrees([ (x(I) ~ gaussian(I, 1) <- between(1, 3, I)), (total([]) ~ val(0)),
                  (total([H|T]) ~ val(S) <- total(T) ~= R, S is H + R) ],
                X, (findall(V, x(_) ~= V, L), total(L) ~= X), [], 6).

% The list is empty in a quarter of the worlds. A term is an RV, and so takes the default, unless plain Prolog rules it out.
% The exact method would refuse a frontier.
test(function_with_a_default, forall(member(Body-Exact,
        [ (length(L, N), N > 0, sum_list(L, S), A is S / N)-0.5,
          avg(V, member(V, L), A)-0.75 ]))) :-
    model([ (:- dcs_default(mean/1, val(0))), (mean(L) ~ val(A) <- Body),
            (x(I) ~ uniform([1, 2]) <- between(1, 2, I)), (on(I) ~ bernoulli(0.5) <- between(1, 2, I)) ], M),
    dcs_query(M:(findall(X, (on(J) ~= true, x(J) ~= X), Xs), mean(Xs) ~= Mean, Mean < 1.6), [], P,
              [method(exact), stats(Stats)]),
    within_errors(P, Exact - 1 / 16, Stats).

test(function_that_takes_its_default_by_chance) :-
    agrees([ (:- dcs_default(f/1, val(none))), (u ~ uniform(0, 1)), (gate ~ bernoulli(0.3)),
             (f(X) ~ val(some) <- X < 0.5, gate ~= true) ],
           (u ~= U, f(U) ~= none), [], 0.5 * 0.7, [samples(1500)]).

test(function_in_the_classic_dialect) :-
    consult_text(":- use_module(library(dcsharp/classic)).
                  mean(L) ~ val(A) := sum_list(L, S), length(L, N), N > 0, A is S / N.
                  x(I) ~ gaussian(0, 4) := between(1, 2, I).
                  y ~ gaussian(A, 1) := findall_dc(X, x(_) ~= X, L), mean(L) ~= A.
                  evd(x(2) ~= 1). evd(y ~= 2.5).", M),
    dcs_expectation(X, M:(x(1) ~= X), [], Mean, [method(mcmc), seed(1), stats(Stats)]),
    assertion(abs(Mean - 2) < 4 * Stats.stderr),
    call_with_inference_limit(dcs_expectation(X, M:(x(1) ~= X), [], _, [samples(20000), seed(1)]), 100_000, Outcome),
    assertion(Outcome \== inference_limit_exceeded).

test(function_that_turns_out_to_draw) :-
    agrees([ (u ~ uniform(0, 1)), (f(X) ~ val(a) <- X < 0.5), (f(_) ~ val(b)) ],
           (u ~= U, f(U) ~= a, W is U * 1, f(W) ~= a), [], 0.25, [samples(1500)]).

test(helper_gets_its_argument) :-
    agrees([ (u ~ uniform(0, 1)), (bound(X) :- ( var(X) -> throw(unbound) ; true )),
             (f(X) ~ bernoulli(X) <- bound(X)) ],
           (u ~= U, f(U) ~= true), [], 0.5, [samples(1500)]).

test(threads_agree, P == Q) :-
    padded(Clauses),
    model([(stop(_) ~ bernoulli(0.3))|Clauses], M),
    dcs_query(M:(n(0, z) ~= 5), [], P, [samples(2048), seed(2), threads(1)]),
    dcs_query(M:(n(0, z) ~= 5), [], Q, [samples(2048), seed(2), threads(3)]).

test(never_ends, Kind = limit(_)) :-
    padded(Clauses),
    model([(stop(T) ~ bernoulli(0.5 ** (T + 2)))|Clauses], M),
    raised(dcs_query(M:(n(0, z) ~= 5), [], _, [seed(1), max_steps(2_000_000)]), Kind, Text),
    mentions(Text, ["n/2", "does not end"]).

test(replaced_memo_entry_keeps_its_atoms, After == Before) :-
    '$atom_references'(kept_atom, Before),
    dcsharp_memo:with_memo(( dcsharp_memo:remember(key, f(other_atom)), dcsharp_memo:remember(key, f(kept_atom)) )),
    '$atom_references'(kept_atom, After).

test(intervention_sets_a_new_number) :-
    Clauses = [ (seats ~ val(2)), (taken(I) ~ bernoulli(0.5) <- seats ~= N, between(1, N, I)) ],
    agrees(Clauses, count(J, taken(J) ~= true, 4), [], 1 / 16, [do([seats ~= 4])]),
    agrees(Clauses, seats ~= 4, [], 1, [do([seats ~= 4])]).

% Nearly every draw lies past the frontier, so 100,000 samples would take half a minute.
test(dear_samples_are_fewer) :-
    model([ (x ~ gaussian(0, 1)), (walk(X, 0) ~ gaussian(X, 1)),
            (walk(X, T) ~ gaussian(Y, 1) <- T > 0, S is T - 1, walk(X, S) ~= Y) ], M),
    dcs_query(M:(x ~= X, walk(X, 3) ~= Z, Z > 0), [], P, [seed(1), stats(Stats)]),
    within_errors(P, 0.5, Stats),
    get_dict(samples, Stats, Samples),
    assertion(Samples < 50000).

% Someone smokes unless no one starts to, which has the chance exp(-0.2 * 2).
test(loop_over_a_random_number_of_objects) :-
    agrees([ (n ~ poisson(2)), (person(I) :- n ~= N, between(1, N, I)),
             (smokes(I) ~ bernoulli(0.2) <- person(I)),
             (smokes(I) ~ bernoulli(0.3) <- person(I), person(J), I \== J, smokes(J) ~= true) ],
           (person(K), smokes(K) ~= true), [], 1 - exp(-0.4)).

test(posterior_of_the_objects_that_exist, RVs == [heavy(1), heavy(2), heavy(3)]) :-
    model([(n ~ poisson(2)), (heavy(I) ~ bernoulli(0.2) <- n ~= N, between(1, N, I))], M),
    dcs_posterior(M:[heavy(_)], [n ~= 3], All),
    findall(RV, member(RV-_, All), RVs).

:- end_tests(open_universe).
