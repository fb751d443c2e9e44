:- module(test_reports, []).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module(library(readutil)).
:- use_module('../prolog/dcsharp').
:- use_module(support/cases).
:- use_module(support/scratch_model).

season ~ uniform([dry, wet]).
rain ~ bernoulli(0.7) <- season ~= wet.
rain ~ bernoulli(0.1) <- season ~= dry.
puddle(I) ~ bernoulli(0.8) <- between(1, 3000, I), raining.
puddle(I) ~ bernoulli(0.1) <- between(1, 3000, I).
moon ~ bernoulli(0.5).
'a"b\\N&<' ~ bernoulli(0.5).

raining :- rain ~= true.

explained(Goal, Evidence, Options, Text) :-
    with_output_to(string(Text), dcs_explain(Goal, Evidence, [seed(1), samples(1000)|Options])).

chain_check(Length, Link, First, Faults, Inferences) :-
    findall((Child ~ Link <- Parent ~= X),
            ( between(1, Length, I), J is I - 1, atom_concat(x, I, Child), atom_concat(x, J, Parent), arg(1, Link, X) ),
            Clauses),
    model([First|Clauses], M),
    statistics(inferences, Before),
    printed(M:dcs_check, warning, Texts),
    statistics(inferences, After),
    length(Texts, Faults),
    Inferences is After - Before.

:- begin_tests(reports).

test(each_observation_has_its_role) :-
    explained(rain ~= true, [season ~= wet, puddle(1) ~= true, moon ~= true], [], Text),
    mentions(Text, ["sampled (1):\n  rain\n", "samples (1):\n  puddle(1)~=true\n",
                    "parents (1):\n  season~=wet\n", "ignored (1):\n  moon~=true\n",
                    "rain/0  test_reports.pl:10\n"]).

test(short_on_a_large_network, true(Count < 30)) :-
    explained(puddle(_) ~= true, [], [], Text),
    mentions(Text, ["(3,002)"]),
    split_string(Text, "\n", "", Lines),
    length(Lines, Count).

test(graph_keeps_names_as_text) :-
    scratch_file('graph.dot', "", File),
    explained(( 'a"b\\N&<' ~= true ; raining ), [], [file(File)], _),
    read_file_to_string(File, Dot, []),
    mentions(Dot, ["digraph", "[label=\"'a\\\"b\\\\\\\\N&amp;<'\"", "label=\"raining\"", " -> "]).

finding([(x(I) ~ val(1) <- item(I)), (:- dynamic(item/1))], "x/1 has clauses but no instance").
finding([(x ~ uniform([a])), (y ~ val(1) <- \+ x ~= b)], "never takes").
finding([(x ~ uniform([a, b])), (y ~ val(1) <- x ~= a)], "y is undefined in about").
finding([(x ~ val(1) <- \+ missing(1))], "missing/1").
finding([(x ~ val(1) <- \+ ghost ~= 1)], "ghost").
finding([(w(z) ~ val(1)), (w(s(T)) ~ val(1) <- w(T) ~= 1), (r ~ val(1) <- w(_) ~= 1)], "infinitely many").
finding([(x ~ bernoulli(2))], "not valid").
finding([(z ~ gaussian(0, 1)), (x ~ poisson(Z) <- z ~= Z)], "not valid").
finding([(a ~ val(1)), (a ~ val(1) <- b ~= 1), (b ~ val(1) <- a ~= 1)], "depend on themselves").

test(check_finds, forall(finding(Clauses, Words))) :-
    model(Clauses, M),
    printed(M:dcs_check, warning, Texts),
    assertion(Texts = [_]),
    Texts = [Text|_],
    mentions(Text, [Words]).

test(check_accepts_a_sound_model, Texts == []) :-
    model([ (x(0) ~ gaussian(0, 1)), (x(T) ~ gaussian(X, 1) <- T > 0, S is T-1, x(S) ~= X),
            (n(_) ~ poisson(1)), (y ~ val(1) <- n(1) ~= 0), (:- dcs_default(y/0, val(0))) ], M),
    printed(M:dcs_check, warning, Texts).

test(check_grows_with_the_model, forall(member(Link-Root-Faults,
        [gaussian(_, 1)-gaussian(0, 1)-0, val(_)-gaussian(0, 1)-0, gaussian(_, 1)-gaussian(0, -1 * One)-1]))) :-
    chain_check(50, Link, (x0 ~ Root <- One = 1), Faults, _),
    chain_check(100, Link, (x0 ~ Root <- One = 1), Faults, Short),
    chain_check(400, Link, (x0 ~ Root <- One = 1), Faults, Long),
    assertion(Long < 6 * Short).

test(check_goes_on_after_an_error) :-
    model([ (a ~ gaussian(0, V) <- V is -1), (b ~ gaussian(A, 1) <- a ~= A), (c ~ bernoulli(0.5)),
            (d ~ val(1) <- c ~= true), (e ~ poisson(R) <- R is -2) ], M),
    printed(M:dcs_check, warning, Texts),
    assertion(length(Texts, 3)),
    atomics_to_string(Texts, Text),
    mentions(Text, ["gaussian(0, -1)", "d is undefined", "poisson(-2)"]).

:- end_tests(reports).
