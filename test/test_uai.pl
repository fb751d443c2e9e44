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

test(damaged_files_convert_or_are_refused) :-
    set_random(seed(1)),
    network(Text),
    forall(between(1, 200, _),
           (   mutated(Text, ["0", " 7 ", "-", "\n", "e"], Mutant),
               assertion(refusal(converted(Mutant, _), _))
           )).

:- end_tests(uai).
