:- module(test_loops, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(prolog_code)).
:- use_module(support/scratch_model).

/* Loops of noisy-or RVs, and recursion over graphs with cycles, against closed forms. */

answers(Module, Goal, Evidence, Options, Expression) :-
    dcs_query(Module:Goal, Evidence, P, [seed(1), stats(Stats)|Options]),
    Exact is float(Expression),
    assertion(( get_dict(stderr, Stats, Error), Error < 0.01, abs(P - Exact) =< 5 * Error + 1.0e-9 )).

raises(Source, Goal, Evidence, Kind) :-
    string_concat(":- dcs_meant(undefined). ", Source, Text),
    new_model(Text, Module),
    catch(( dcs_query(Module:Goal, Evidence, _, [seed(1)]), Kind = none ), error(dcs_error(Kind), _), true).

choose(N, K, Ways) :-
    (   K =:= 0
    ->  Ways = 1
    ;   choose(N - 1, K - 1, Fewer),
        Ways is Fewer * N // K
    ).

% ---- Everybody knows everybody

clique(Size, Extra, Module) :-
    format(string(Source),
           "person(P) :- between(1, ~d, P).
            smokes(X) ~~ bernoulli(0.05) <- person(X).
            smokes(X) ~~ bernoulli(0.1) <- person(X), person(Y), X \\== Y, smokes(Y) ~~= true.~n~s",
           [Size, Extra]),
    new_model(Source, Module).

:- table just_these/3.

% The chance that a given Count of Size people smoke, and no others.
just_these(Size, Count, P) :-
    (   Size =:= Count
    ->  Fewer is Size - 1,
        aggregate_all(sum(Ways * Each),
                      ( between(0, Fewer, Some), choose(Size, Some, Ways), just_these(Size, Some, Each) ),
                      NotAll),
        P is 1 - NotAll
    ;   just_these(Count, Count, All),
        P is All * (19r20 * 9r10^Count)^(Size - Count)
    ).

% The chance that a given Yes of them smoke, and another No do not.
clique_chance(Size, Yes, No, P) :-
    Rest is Size - Yes - No,
    aggregate_all(sum(Ways * Each),
                  ( between(0, Rest, More), choose(Rest, More, Ways),
                    Count is Yes + More, just_these(Size, Count, Each) ),
                  P).

habits(Yes, No, Evidence) :-
    Last is 1 + Yes + No,
    findall(smokes(I) ~= Value, ( between(2, Last, I), ( I =< Yes + 1 -> Value = true ; Value = false ) ),
            Evidence).

% ---- Random graphs

:- table connected/2.

% All of Size nodes, if each pair is tied with the chance 1/8.
connected(Size, P) :-
    Fewer is Size - 1,
    aggregate_all(sum(Each), ( between(1, Fewer, Part), component(Size, Part, Each) ), Split),
    P is 1 - Split.

% The first node's component has Part nodes.
component(Size, Part, P) :-
    choose(Size - 1, Part - 1, Ways),
    connected(Part, Whole),
    P is Ways * Whole * 7r8^(Part * (Size - Part)).

recursion(right,  "path(X, Y) :- next(X, Z), path(Z, Y).").
recursion(left,   "path(X, Y) :- path(X, Z), next(Z, Y).").
recursion(double, "path(X, Y) :- path(X, Z), path(Z, Y).").
recursion(mutual, "path(X, Y) :- hop(X, Z), next(Z, Y).  hop(X, Y) :- path(X, Y).").
recursion(cut,    "path(X, Y) :- X == Y, !.  path(X, Y) :- next(X, Z), path(Z, Y).").
recursion(listed, "path(X, Y) :- next(X, Z), maplist(path(Z), [Y]).").
recursion(rvs,    "path(X, Y) :- via(X, Y) ~= true.
                   via(X, Y) ~ bernoulli(1) <- next(X, Z), ( Z = Y ; via(Z, Y) ~= true ).").

graph(Size, Style, Module) :-
    recursion(Style, Rule),
    format(string(Source),
           ":- dcs_meant(unknown_individual).
            tie(X, Y) ~~ bernoulli(1/8) <- between(1, ~d, X), between(1, ~d, Y), X < Y.
            next(X, Y) :- tie(X, Y) ~~= true ; tie(Y, X) ~~= true.
            path(X, Y) :- next(X, Y).~n~s",
           [Size, Size, Rule]),
    new_model(Source, Module).

% ---- What is no positive loop

not_a_loop("a ~ bernoulli(0.5). a ~ bernoulli(0.5) <- \\+ b ~= true. b ~ bernoulli(0.5) <- a ~= true.").
not_a_loop("a ~ bernoulli(0.5). a ~ bernoulli(0.5) <- b ~= false. b ~ bernoulli(0.5) <- a ~= true.").
not_a_loop("a ~ bernoulli(0.5). a ~ bernoulli(0.5) <- count(1, b ~= true, 1). b ~ bernoulli(0.5) <- a ~= true.").
not_a_loop("a ~ bernoulli(0.5). a ~ bernoulli(0.5) <- ( b ~= true -> true ). b ~ bernoulli(0.5) <- a ~= true.").
not_a_loop("a ~ val(true). a ~ bernoulli(0.5) <- b ~= true. b ~ bernoulli(0.5) <- a ~= true.").
not_a_loop("a ~ bernoulli(0.5). a ~ bernoulli(0.5) <- b ~= true. b ~ uniform([true, false]) <- a ~= true.").
not_a_loop(":- dcs_combine(a/0, mean).
            a ~ bernoulli(0.5). a ~ bernoulli(0.9) <- b ~= true. b ~ bernoulli(0.5) <- a ~= true.").
not_a_loop(":- dcs_default(b/0, bernoulli(0.5)).
            a ~ bernoulli(0.5). a ~ bernoulli(0.9) <- b ~= true. b ~ bernoulli(0.5) <- a ~= true.").
not_a_loop("a ~ bernoulli(0.5). a ~ bernoulli(0.5) <- \\+ d(_). b ~ bernoulli(0.5) <- a ~= true.
            d(X) :- X = 1, b ~= true.").

:- begin_tests(loops).

test(smokers, forall(member(Size-Yes-No-Method,
                            [ 3-0-0-exact, 4-2-1-exact, 4-1-1-cslw, 12-0-0-cslw, 12-1-2-cslw,
                              12-8-2-cslw, 12-8-2-lw ]))) :-
    clique(Size, "", Module),
    habits(Yes, No, Evidence),
    Both is Yes + 1,
    clique_chance(Size, Both, No, Joint),
    clique_chance(Size, Yes, No, Given),
    answers(Module, smokes(1) ~= true, Evidence, [method(Method)], Joint / Given).

test(likelihood, forall(member(Size-Yes-No, [4-3-0, 12-7-4]))) :-
    clique(Size, "", Module),
    habits(Yes, No, Evidence),
    dcs_likelihood(Module:Evidence, Log, [seed(1), stats(Stats)]),
    clique_chance(Size, Yes, No, P),
    get_dict(stderr, Stats, Error),
    assertion(( Error < 0.05, abs(Log - log(P)) =< 5 * Error + 1.0e-9 )).

test(intervention) :-
    clique(3, "", Module),
    Alone is 1 - 0.95 * 0.9,
    answers(Module, smokes(1) ~= true, [], [do([smokes(2) ~= true])], Alone + (1 - Alone) * Alone * 0.1).

% Nothing below the query is observed except b, whose other cause is.
test(stored_evidence_does_not_rest_on_itself) :-
    new_model("spark ~ bernoulli(0.5).
               b ~ bernoulli(0.5) <- spark ~= true.
               b ~ bernoulli(0.9) <- c ~= true.
               c ~ bernoulli(0.9) <- b ~= true.
               dcs_evidence(b, true). dcs_evidence(c, true).", Module),
    answers(Module, spark ~= true, [], [], 1).

test(likelihood_of_what_stored_evidence_implies, Log =:= 0) :-
    new_model("on(_) ~ bernoulli(0.5). on(X) ~ bernoulli(1) <- Y is 3 - X, on(Y) ~= true.
               dcs_evidence(on(1), true).", Module),
    dcs_likelihood(Module:[on(2) ~= true], Log).

test(unlikely_evidence) :-
    new_model("on(1) ~ bernoulli(1.0e-9). on(2) ~ bernoulli(3.0e-9).
               on(X) ~ bernoulli(0.5) <- member(X-Y, [1-2, 2-1]), on(Y) ~= true.", Module),
    answers(Module, on(2) ~= true, [on(1) ~= true], [], (0.5 + 3 * 0.5) / (1 + 3 * 0.5) + 3.0e-10).

test(undefined_until_a_body_holds) :-
    new_model(":- dcs_meant(undefined).
               a ~ bernoulli(0.5). a ~ bernoulli(0.5) <- b ~= true. b ~ bernoulli(0.4) <- a ~= true.", Module),
    answers(Module, b ~= false, [], [], 0.5 * 0.6),
    answers(Module, \+ b ~= _, [], [], 0.5).

test(sampled_chance) :-
    new_model("rate ~ beta(2, 2). on(_) ~ bernoulli(0.5).
               on(X) ~ bernoulli(R) <- Y is 3 - X, on(Y) ~= true, rate ~= R.", Module),
    answers(Module, (rate ~= R, R < 0.5), [on(1) ~= true], [], (0.5 + 0.15625 / 2) / 1.25).

test(beside_an_endless_recursion) :-
    new_model("heads(_) ~ bernoulli(0.5).
               run(I, I) :- heads(I) ~= true.
               run(I, N) :- heads(I) ~= false, J is I + 1, run(J, N).
               on(_) ~ bernoulli(0.5).
               on(X) ~ bernoulli(0.5) <- Y is 3 - X, on(Y) ~= true, run(1, N), N > 1.", Module),
    answers(Module, on(1) ~= true, [], [], 0.5 + 0.5^4).

test(the_models_own_booleans) :-
    new_model(":- dcs_booleans(1, 0). on(_) ~ bernoulli(0.5).
               on(X) ~ bernoulli(0.5) <- Y is 3 - X, on(Y) ~= 1.", Module),
    answers(Module, on(1) ~= 1, [], [], 0.625).

% Each day has a loop of its own, and negates the day before.
test(loops_in_a_long_series) :-
    new_model("ill(X, T) ~ bernoulli(0.5) <- member(X, [1, 2]), T >= 0, S is T - 1, \\+ ill(1, S) ~= true.
               ill(X, T) ~ bernoulli(0.5) <- T >= 0, Y is 3 - X, ill(Y, T) ~= true.", Module),
    answers(Module, ill(1, 200) ~= true, [], [], 0.625 / 1.625).

test(many_separate_loops) :-
    with_output_to(string(Source),
                   forall(between(1, 8, I),
                          format("a~d ~~ bernoulli(0.9). a~d ~~ bernoulli(1) <- b~d ~~= true.
                                  b~d ~~ bernoulli(1) <- a~d ~~= true.~n", [I, I, I, I, I]))),
    new_model(Source, Module),
    findall(RV ~= true, ( between(1, 8, I), atom_concat(b, I, RV) ), Tests),
    comma_list(Goal, Tests),
    answers(Module, Goal, [], [], 0.9^8).

test(reachability, forall(( recursion(Style, _), member(Size, [4, 10]) ))) :-
    graph(Size, Style, Module),
    aggregate_all(sum(P * (Part - 1) / (Size - 1)), ( between(1, Size, Part), component(Size, Part, P) ), Exact),
    answers(Module, path(1, 2), [], [], Exact).

test(no_way_there, [forall(member(Style, [right, left])), true(Pairs == [])]) :-
    graph(10, Style, Module),
    dcs_distribution(Y, Module:(member(Y, [11, 12]), path(1, Y)), [], Pairs).

test(every_node_reached, forall(member(Style, [right, left]))) :-
    graph(4, Style, Module),
    connected(4, Exact),
    answers(Module, forall(between(2, 4, Y), path(1, Y)), [], [], Exact),
    dcs_distribution(Y, Module:path(1, Y), [], [1-Back, 2-P, 3-Q, 4-R], [method(exact)]),
    assertion(abs(Back - (1 - 0.875^3)) + abs(P - Q) + abs(P - R) < 1.0e-9).

test(a_long_ring_is_exact) :-
    new_model("road(I, J) ~ bernoulli(0.99) <- between(1, 120, I), J is I mod 120 + 1.
               next(I, J) :- road(I, J) ~= true ; road(J, I) ~= true.
               path(X, X).  path(X, Y) :- path(X, Z), next(Z, Y).", Module),
    answers(Module, path(1, 41), [], [method(exact)], 1 - (1 - 0.99^40) * (1 - 0.99^80)).

test(bounded_distances, forall(member(Rule, [ "d(Y, D) :- d(X, C), cost(X, Y) ~= W, D is C + W, D < 8.",
                                              "d(Y, D) :- cost(X, Y) ~= W, d(X, C), D is C + W, D < 8." ]))) :-
    string_concat("cost(X, Y) ~ uniform([1, 2]) <- member(X-Y, [a-b, b-a, b-c]). d(a, 0). ", Rule, Source),
    new_model(Source, Module),
    answers(Module, d(c, 4), [], [], 1/4 + 1/8).

test(other_loops_are_cycles,
     [ forall(( not_a_loop(Source), member(Evidence, [[], [b ~= true], [b ~= false]]) )),
       true(Sorted == [a, b]) ]) :-
    raises(Source, a ~= true, Evidence, cycle(RVs)),
    msort(RVs, Sorted).

test(recursion_through_negation, Kind = cycle([win(_)])) :-
    raises("move(X, Y) ~ bernoulli(0.5) <- member(X-Y, [1-2, 2-1]).
            win(X) :- move(X, Y) ~= true, \\+ win(Y).", win(1), [], Kind).

test(endless_answers, Kind = limit(max_steps(_))) :-
    new_model("up ~ bernoulli(0.5). far(0). far(N) :- far(M), up ~= true, N is M + 1.", Module),
    catch(dcs_query(Module:(far(N), N < 0), [], _, [max_steps(20000)]), error(dcs_error(Kind), _), true).

% The figures are ProbLog's.
test(example) :-
    module_property(test_loops, file(Here)),
    absolute_file_name('../examples/smokers.pl', File, [relative_to(Here)]),
    load_files(example_smokers:File, []),
    with_output_to(string(Output), example_smokers:main),
    forall(member(Figure, ["0.3215", "0.4012", "0.6286", "0.5196"]), assertion(sub_string(Output, _, _, _, Figure))).

:- end_tests(loops).
