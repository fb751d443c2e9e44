:- module(test_uai, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module('../prolog/dcsharp/uai').
:- use_module(library(lists)).
:- use_module(support/scratch_model).

/** <module> From the UAI format to BIF */

network("BAYES\n3\n2 3 2\n3\n1 0\n1 1 # a comment\n3 0 1 2\n
2\n0.4 0.6\n
3\n0.2 0.3 0.5\n
12\n0.1 0.9 0.2 0.8 0.3 0.7\n4.5e-1 0.55 0.6 0.4 1 0\n").

converted(Text, Module) :-
    scratch_file('net.uai', Text, Source),
    scratch_file('net.bif', "", Target),
    uai_to_bif(Source, Target),
    new_model("", Module),
    dcs_load(Module:Target).

% The second variable copies the first, and the third has rows for the two that differ.
copies(First, Text) :-
    format(string(Text), "BAYES 3 2 2 2 3 1 0 2 0 1 3 0 1 2\n2 0.25 0.75\n4 ~w 0 1
                          8 0.5 0.5\n0 0\n0.0 0e0\n0.1 0.9", [First]).

:- begin_tests(uai).

test(the_last_variable_changes_fastest, forall(member(A-B-Exact, [0-1-0.2, 1-0-0.45, 1-2-1]))) :-
    network(Text),
    converted(Text, Module),
    dcs_query(Module:(v2 ~= 0), [v0 ~= A, v1 ~= B], P),
    assertion(abs(P - Exact) < 1.0e-12).

test(refusals, [ forall(member(Text-Line, [ "MARKOV\n1\n2\n1\n1 0\n2\n1 1"-1,
                                            "BAYES\n1\n2\n1\n1 1\n2\n1 0"-5,
                                            "BAYES\n1\n2\n1\n1 0\n3\n1 0 0"-6,
                                            "BAYES\n1\n2\n1\n1 0\n2\n1 0;}"-7,
                                            "BAYES\n1\n2\n1\n1 0\n2\n1 0\n0"-8,
                                            "BAYES\n99999999999\n2 2"-3 ])),
                 true(Found == Line)
               ]) :-
    refusal(converted(Text, _), Found-uai_expected(_)).

test(comment_lines, forall(member(Comment, ["c 2 nodes", "c", "  # 2", "%2", "// 2 nodes"]))) :-
    format(string(Text), "~w~nBAYES~n1~n~w~n2~n1~n1 0~n2~n~w~n0.3 0.7~n~w", [Comment, Comment, Comment, Comment]),
    converted(Text, Module),
    dcs_query(Module:(v0 ~= 1), [], P),
    assertion(abs(P - 0.7) < 1.0e-12).

test(zeros_for_what_cannot_occur) :-
    copies("1 0", Text),
    converted(Text, Module),
    dcs_query(Module:(v2 ~= 1), [], P),
    assertion(abs(P - (0.25 * 0.5 + 0.75 * 0.9)) < 1.0e-12).

test(zeros_for_what_can_occur, Refusal = 5-uai_zeros_possible(_)) :-
    copies("0.999999999 1e-9", Text),
    refusal(converted(Text, _), Refusal).

test(errors_name_the_line_of_the_source,
     [ forall(member(Text-Expected,
                     [ "BAYES 2 2 2 2 1 0 2 0 1\n\n2 1 0\n4\n1 0\n\n0.5 0.2"-(7-row_sum(_)),
                       "BAYES 1 2 1 1 0\n2\n0 0"-(3-row_sum(_)),
                       "BAYES 1 2 1 1 0\n\n\n\n\n2\n1.5 -0.5"-(7-_),
                       "BAYES 2 2 2 2\n1 0\n1 0\n2 1 0 2 1 0"-(3-given_twice(_, _)),
                       "BAYES 2 2 2 2\n2 1 0\n2 0 1\n4 1 0 1 0 4 1 0 1 0"-(2-network_cycle(_))
                     ])),
       true(subsumes_term(Source-Expected, File-(Line-Why)))
     ]) :-
    scratch_file('net.uai', Text, Source),
    scratch_file('net.bif', "old", Target),
    catch(uai_to_bif(Source, Target), error(dcs_error(bad_file(File, Line, Why)), _), true),
    assertion(size_file(Target, 3)).

test(damaged_files_convert_or_are_refused) :-
    set_random(seed(1)),
    network(Text),
    forall(between(1, 200, _),
           (   mutated(Text, ["0", " 7 ", "-", "\n", "e"], Mutant),
               assertion(refusal(converted(Mutant, _), _))
           )).

:- end_tests(uai).
