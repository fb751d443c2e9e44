:- module(test_rows, []).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module(library(random)).
:- use_module('../prolog/dcsharp').
:- use_module(support/cases).

% Past its first rows, a predicate is compiled from templates. Given a and b the rows are
% independent, so the exact likelihood of them all follows from that of each alone.

rows(70).

% body(I, Dist, Body), over row(I, X, K, C, Xs) and the parents below.
body(I, gaussian(M, B * B), (row(I, X, K, _, _), a ~= A, b ~= B, linear([X, K], [A, B, 1], M))).
body(I, gaussian(A * log(X + 2) + K, 1), (row(I, X, K, _, _), a ~= A)).
body(I, gaussian(M, 2), (row(I, _, _, _, Xs), a ~= A, b ~= B, linear(Xs, [A, B, 0.5], M))).
body(I, gaussian(X, 1 + K), (row(I, X, K, _, _), a ~= 1)).
body(I, gaussian(X, 1), row(I, X, _, _, _)).
body(I, gaussian(M, 1), (row(I, X, _, C, _), a ~= A, ( C == p -> M = A ; M is A * X ))).
body(I, gaussian(M, 1), (row(I, X, _, _, _), a ~= A, ( X > 0.5 -> M = A ; M = 0 ))).
body(I, gaussian(A, 1), (row(I, X, _, _, _), a ~= A, A > 2 * X)).
body(I, gaussian(A / K, 1), (row(I, _, K, _, _), a ~= A, K > 0)).
body(I, gaussian(M, 1), (row(I, _, K, _, _), a ~= 5, M is 1 / K)).
body(I, gaussian(Z * A, 1), (z(I) ~= Z, a ~= A)).
body(I, gaussian(3, 1), (z(I) ~= 1)).
body(I, gaussian(0, 1), (row(I, _, _, _, _), \+ z(I) ~= 0)).
body(I, gaussian(W + A, 1), (w(I) ~= W, a ~= A)).
body(I, gaussian(A, 1), (w(I) ~= 1, a ~= A)).
body(I, gaussian(M, 1), (row(I, X, _, _, _), a ~= A, scaled(A, X, M))).
body(I, gaussian(S + X, 1), (row(I, X, _, _, _), sum(V, ( a ~= V ; b ~= V ), S))).
body(I, gaussian(J * A, 1), (row(I, _, K, _, _), between(0, K, J), a ~= A)).
body(I, poisson(A * (K + 1)), (row(I, _, K, _, _), a ~= A)).

program(Clauses) :-
    rows(Rows),
    findall(Fact,
            (   between(1, Rows, I),
                (   random_member(X, [0.25, 1, 0.75, 0.125]),
                    random_between(0, 2, K),
                    random_member(C, [p, q]),
                    Fact = row(I, X, K, C, [X, K])
                ;   maybe(0.8),
                    random_member(W, [0, 1, 1.0]),
                    Fact = dcs_evidence(w(I), W)
                )
            ),
            Facts),
    findall((y(I) ~ Dist <- Body), body(I, Dist, Body), All),
    findall(Clause, ( between(1, 2, _), random_member(Clause, All) ), Chosen),
    findall((:- dcs_combine(y/1, Rule)), ( maybe(0.3), random_member(Rule, [first, mean]) ), Rules),
    append([ [ (:- dcs_default(y/1, gaussian(1, 9))),
               (a ~ uniform([1, 2])), (b ~ uniform([0.5, 2.0])),
               (z(J) ~ discrete([P:0, 1-P:1]) <- row(J, V, N, _, _), N < 2, b ~= B, P is V * B / 4),
               (w(J) ~ uniform([0, 1]) <- row(J, _, _, _, _)),
               (y(J) ~ gaussian(0, 4) <- row(J, _, _, _, _), b ~= 2.0),
               (scaled(A, V, M) :- atom_length(A, L), M is L * V * A)
             ], Rules, Chosen, Facts ],
           Clauses).

log_likelihood(Model, Evidence, Options, Log) :-
    catch(dcs_likelihood(Model:Evidence, Log, [method(exact)|Options]), error(dcs_error(zero_weight(_)), _),
          Log = -1.0e6).

by_few_rows(Model, Chunks, Log) :-
    findall(Sum,
            ( member(A, [1, 2]),
              member(B, [0.5, 2.0]),
              foldl([Chunk, Before, After]>>( log_likelihood(Model, Chunk, [do([a ~= A, b ~= B])], Own),
                                              After is Before + Own ),
                    Chunks, 0, Sum)
            ),
            Sums),
    max_list(Sums, Top),
    foldl([Sum, Before, After]>>(After is Before + exp(max(-700, Sum - Top)) / 4), Sums, 0, Mean),
    Log is Top + log(Mean).

chunks([], []).
chunks([Item|Items], [Chunk|Chunks]) :-
    length(Chunk, 14),
    append(Chunk, Rest, [Item|Items]),
    chunks(Rest, Chunks).

:- begin_tests(rows).

test(templates_agree_with_single_rows, forall(between(1, 6, Seed))) :-
    set_random(seed(Seed)),
    program(Clauses),
    model(Clauses, Model),
    rows(Rows),
    findall(y(I) ~= Y, ( between(1, Rows, I), random_member(Y, [0.3, 1.7, -0.4]) ), Evidence),
    chunks(Evidence, Chunks),
    printed(( log_likelihood(Model, Evidence, [], Whole), by_few_rows(Model, Chunks, Wanted) ), warning, _),
    assertion(abs(Whole - Wanted) < 1.0e-8).

test(bad_parameter_names_its_row, Kind = bad_parameter(y(60), _)) :-
    model([ (m ~ gaussian(0, 1)), (y(I) ~ gaussian(M, V) <- V is 60 - I, m ~= M),
            (dcs_evidence(y(I), 0.5) :- between(1, 60, I)) ], Model),
    raised(dcs_query(Model:(m ~= X, X > 0), [], _, [method(cslw)]), Kind, _).

test(variable_that_a_helper_leaves_unbound) :-
    agrees([ (a ~ uniform([1, 2])), anything(_), chance(1, 0.5), chance(2, 0.51),
             (y(I) ~ bernoulli(P) <- anything(I-A), a ~= A, once(chance(A, P))),
             (dcs_evidence(y(I), true) :- between(1, 60, I)) ],
           a ~= 2, [], 1 / (1 + (0.5 / 0.51) ** 60)).

test(facts_asserted_in_turn) :-
    findall(dcs_evidence(RV, Value),
            ( between(1, 20000, I), member(RV-Value, [ok(I)-I, late(I)-false]) ), Facts),
    agrees([ (idle ~ val(V) <- late(1) ~= V),
             (s ~ val(S) <- sum(X, (between(19900, 20001, J), ok(J) ~= X), S)) | Facts ],
           s ~= 2014950, [], 1).

% Late rows of a long table fit no template that the early ones made, or have a value that none may.
test(long_table) :-
    findall(row(I, X), ( between(1, 5000, I), ( I > 4990 -> X = 0.5 ; X is I mod 2 ) ), Rows),
    Clauses = [ (a ~ uniform([0.0, 0.01])), (y(J) ~ gaussian(A * Own, 1) <- row(J, Own), a ~= A),
                (dcs_evidence(y(J), 0.02) :- row(J, _))
              | Rows ],
    Odds = exp(2495 * (0.0002 - 0.00005) + 10 * (0.0001 - 0.0000125)),
    agrees(Clauses, a ~= 0.01, [], Odds / (1 + Odds)),
    append(Clauses, [dcs_evidence(y(0), high), (y(0) ~ gaussian(0, 1))], Faulty),
    model(Faulty, Model),
    assertion(raised(dcs_query(Model:(a ~= 0.01), [], _), unknown_value(y(0), high), _)).

test(logistic_rows) :-
    agrees([ (w ~ uniform([0.0, 0.1])), (dcs_evidence(y(I), Y) :- between(1, 60, I), ( I > 30 -> Y = true ; Y = false )),
             (y(I) ~ bernoulli(P) <- w ~= W, logistic([I mod 2], [W, 0], P)) ],
           w ~= 0.1, [], 1 / (1 + (0.25 * (1 + exp(0.1)) * (1 + exp(-0.1))) ** 15)).

:- end_tests(rows).
