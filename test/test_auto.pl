:- module(test_auto, []).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module(library(process)).
:- use_module(library(readutil)).
:- use_module('../prolog/dcsharp').
:- use_module(support/cases).
:- use_module(support/scratch_model).

% Independent parts, the choice of method, and what likelihood weighting says of its own answers.

theft ~ bernoulli(1.0e-8).
bell ~ bernoulli(0.8) <- theft ~= true.
bell ~ bernoulli(2.0e-9) <- theft ~= false.
% The same, with a continuous RV that keeps the exact method out.
shake ~ gaussian(0, 1).
jolt ~ gaussian(S + 40, 1) <- theft ~= true, shake ~= S.
jolt ~ gaussian(S, 1) <- theft ~= false, shake ~= S.

skill(I) ~ gaussian(0, 1) <- between(1, 40, I).
mark(I) ~ gaussian(S, 0.25) <- skill(I) ~= S.
marks(Evidence) :- findall(mark(I) ~= Y, ( between(1, 40, I), Y is cos(I) ), Evidence).

real ~ bernoulli(0.5).
gain(K) ~ gaussian(0, 40000) <- between(1, 5, K).
got(K) ~ gaussian(G, 1) <- real ~= true, gain(K) ~= G.
got(K) ~ gaussian(0, 4) <- real ~= false, between(1, 5, K).
told ~ bernoulli(0.8) <- real ~= true.
told ~ bernoulli(0.3) <- real ~= false.
gains(Evidence) :- findall(got(K) ~= 6, between(1, 5, K), Evidence).

slope ~ gaussian(0, 1.0e6).
count(I) ~ poisson(M) <- slope ~= B, M is exp(B * I).

wild ~ cauchy(0, 1).
z ~ gaussian(0, 1).
far ~ gaussian(Z, 1) <- z ~= Z.
die ~ uniform([1, 2, 3, 4, 5, 6]).
half ~ val(H) <- die ~= D, H is D // 2.

method_of(Goal, Evidence, Options, Method) :-
    printed(dcs_query(Goal, Evidence, _, [seed(1), stats(Stats)|Options]), warning, []),
    get_dict(method, Stats, Method).

typed(Queries, Output) :-
    module_property(dcsharp, file(Library)),
    format(string(Source), ':- use_module(~q).~n~s', [Library,
           "a ~ bernoulli(0.25).\nx ~ gaussian(0, 1).\nask :- dcs_query(a ~= true, _).\n"]),
    scratch_file('typed.pl', Source, File),
    current_prolog_flag(executable, Prolog),
    process_create(Prolog, ['--no-packs', '-f', none, '--no-tty', File],
                   [stdin(pipe(In)), stdout(null), stderr(pipe(Err))]),
    call_cleanup(format(In, '~s', [Queries]), close(In)),
    call_cleanup(read_string(Err, _, Output), close(Err)).

occurrences(Text, Part, Count) :-
    aggregate_all(count, sub_string(Text, _, _, _, Part), Count).

:- begin_tests(auto).

test(choice, forall(member(Goal-Evidence-Options-Expected,
                           [ (theft ~= true)-[bell ~= true]-[]-exact,
                             (theft ~= true)-[bell ~= true]-[samples(20000)]-exact,
                             (die ~= 1)-[]-[samples(1000)]-cslw,
                             (z ~= Z, Z > 0)-[far ~= 1]-[]-cslw,
                             (z ~= Z, Z > 5)-[far ~= 12]-[]-mcmc
                           ]))) :-
    method_of(Goal, Evidence, Options, Method),
    assertion(Method == Expected).

test(rare_cause_is_exact, true(abs(P - 0.8 / (0.8 + 0.2 * (1 - 1.0e-8))) < 1.0e-12)) :-
    dcs_query(theft ~= true, [bell ~= true], P, [stats(Stats)]),
    stats{samples:0, stderr:0.0, ess:Size} :< Stats,
    assertion(Size =:= inf).

test(parts_are_answered_apart, forall(member(Method, [auto, cslw]))) :-
    marks(Evidence),
    printed(dcs_distribution(I, (skill(I) ~= S, S > 0), Evidence, Pairs,
                             [method(Method), samples(20000), seed(1), stats(Stats)]), warning, []),
    stats{parts:40, samples:20000, stderr:Error} :< Stats,
    assertion(Error < 0.01),
    forall(member(I-P, Pairs),
           assertion(abs(P - erfc(-0.8 * cos(I) / sqrt(0.4)) / 2) < 4 * Error)).

test(parts_may_differ_in_method, Method == mixed) :-
    dcs_posterior([die, z], [], _, [seed(1), stats(Stats)]),
    get_dict(method, Stats, Method).

test(likelihood_adds_up_the_parts) :-
    marks(Evidence),
    dcs_likelihood([half ~= 1|Evidence], Log, [seed(1), stats(Stats)]),
    aggregate_all(sum(-(log(2 * pi * 1.25) + Y * Y / 1.25) / 2), member(_ ~= Y, Evidence), Sum),
    get_dict(stderr, Stats, Error),
    assertion(Error < 0.05),
    assertion(abs(Log - Sum - log(1 / 3)) < 4 * Error).

test(impossible_evidence_apart_from_the_query, true(Kind = zero_weight(_))) :-
    raised(dcs_query(theft ~= true, [half ~= 2, (die ~= D, D < 3)], _), Kind, Text),
    mentions(Text, ["impossible"]).

test(weighting_doubts, forall(( gains(Gains),
                                member(Goal-Evidence-Word,
                                       [ (theft ~= true)-[bell ~= true]-"explanation of bell",
                                         (real ~= true)-Gains-"value of real",
                                         (told ~= true)-Gains-"value of real"
                                       ])
                              ))) :-
    printed(dcs_query(Goal, Evidence, _, [method(cslw), seed(1)]), warning, [Text]),
    mentions(Text, [Word, "hardly help"]).

test(vague_hypothesis_is_weighed) :-
    gains(Evidence),
    printed(dcs_query(real ~= true, Evidence, P, [seed(1)]), warning, []),
    Odds is (exp(-18 / 40001) / sqrt(40001) / (exp(-4.5) / 2)) ** 5,
    assertion(abs(P - Odds / (1 + Odds)) < 0.04).

test(rare_cause_behind_a_density) :-
    printed(dcs_query(theft ~= true, [jolt ~= 39], P, [seed(1)]), warning, []),
    assertion(P > 0.99).

% A rate of 30 from one count of 30, whose logarithm has the mean digamma(30).
test(overflow_under_a_vague_prior) :-
    dcs_expectation(B, slope ~= B, [count(1) ~= 30], Mean, [seed(1), stats(Stats)]),
    get_dict(stderr, Stats, Error),
    assertion(abs(Mean - 3.384438) < 4 * Error).

test(error_of_a_heavy_outcome_covers, true(Covered >= 55)) :-
    aggregate_all(count,
                  (   between(1, 60, Seed),
                      printed(dcs_query((z ~= Z, Z > 3.2), [far ~= 4.6], P,
                                        [method(cslw), samples(8000), seed(Seed), stats(Stats)]),
                              warning, Warnings),
                      get_dict(stderr, Stats, Error),
                      ( Warnings = [_|_] -> true ; abs(P - erfc(0.9) / 2) =< 2 * Error )
                  ),
                  Covered).

test(mean_that_does_not_exist) :-
    printed(dcs_expectation(W, wild ~= W, [], _, [seed(1)]), warning, [Text]),
    mentions(Text, ["no mean at all"]).

test(spread_past_the_floats, true(Spread =:= inf)) :-
    printed(dcs_summary(1.0e200 * Z, z ~= Z, [], Summary, [seed(1)]), warning, [_]),
    get_dict(sd, Summary, Spread).

test(named_method_that_cannot_serve, true(Kind = unsupported(_))) :-
    raised(dcs_query((z ~= Z, Z > 0), [far ~= 1], _, [method(exact)]), Kind, Text),
    mentions(Text, ["Not exact, because", "z"]).

test(explanation_names_the_choice) :-
    with_output_to(string(Text), dcs_explain((z ~= Z, Z > 5), [far ~= 12], [seed(1)])),
    mentions(Text, ["Method: mcmc", "Not exact, because", "Not cslw, because"]).

test(toplevel_line, Counts == [1, 1]) :-
    typed("dcs_query(a ~= true, _).\nask.\nforall(member(_, [1]), dcs_query(a ~= true, _)).\n\c
           dcs_query((x ~= _X, _X > 0), _).\n\c
           set_prolog_flag(dcs_report, false).\ndcs_query(a ~= true, _).\n", Output),
    maplist(occurrences(Output), ["% Exact.", "0.0016, by cslw"], Counts).

% Each reading alone fits some level well, but only the fault explains them together. They sum to 0,
% so that their density is exp(-squares / 2V) / (V sqrt(V + 3)) but for a constant.
test(rare_cause_of_readings_that_disagree,
     forall(member(Clause-Fault, [ (f ~ bernoulli(1.0e-6))-(f ~= true),
                                   (f(_) ~ bernoulli(0.01))-(f(1) ~= true, f(2) ~= true, f(3) ~= true) ]))) :-
    model([ Clause, level ~ gaussian(0, 1),
            (reading(_) ~ gaussian(L, V) <- level ~= L, ( Fault -> V = 100 ; V = 1 )) ], M),
    With is 1.0e-6 * exp(-40.5 / 200) / (100 * sqrt(103)),
    Without is exp(-40.5 / 2) / 2,
    printed(dcs_query(M:Fault, [reading(1) ~= 4.5, reading(2) ~= -4.5, reading(3) ~= 0], P,
                      [seed(1), stats(Stats)]), warning, []),
    within_errors(P, With / (With + Without), Stats).

:- end_tests(auto).
