:- module(test_random_programs, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(solution_sequences)).
:- use_module(support/asking).
:- use_module(support/enumerator).
:- use_module(support/random_program).
:- use_module(support/scratch_model).

/** <module> The engine against exact enumeration, on random programs

DCSHARP_PROGRAMS=N checks N programs in place of the quick set. A program that
fails is printed as source, with its query.

An estimate must lie within five standard errors of the exact answer. They are
those of plain likelihood weighting, computed from the worlds, so the engine
cannot excuse itself with a wide error bar.
*/

samples(40000).
standard_errors(5).

program_count(Count) :-
    (   getenv('DCSHARP_PROGRAMS', Text)
    ->  atom_number(Text, Count)
    ;   Count = 50
    ).

% Fails for the few programs whose nested aggregates take too long to enumerate.
solved_case(Generator, Seed, Case, Answers) :-
    call_with_inference_limit(
        ( call(Generator, Seed, Case),
          get_dict(terms, Case, Terms),
          with_program(Terms, Program, exact_answers(Program, Case, Answers))
        ->  true
        ;   throw(oracle_failed(Seed))
        ),
        2_000_000, Outcome),
    Outcome \== inference_limit_exceeded.

engine_agrees(Seed, Case, Answers) :-
    with_output_to(string(Source), print_program(Case.source)),
    samples(Samples),
    Options = [samples(Samples), seed(Seed), threads(1), do(Case.do), unobserve(Case.unobserve)],
    append(Case.observations, Case.conditions, Evidence),
    quietly(( new_model(Source, Model),
              findall(Call-expected(Exact)-found(Found),
                      ( member(Question-Exact, Answers),
                        member(Method, [cslw, lw]),
                        asking(Question, Evidence, [method(Method)|Options], Result, Call),
                        outcome(Model:Call, Result, Found),
                        \+ agrees(Exact, Found)
                      ),
                      Disagreements)
            )),
    (   Disagreements = [First|_]
    ->  format("% Seed ~d~n~s", [Seed, Source]),
        print_term_as_source(First),
        fail
    ;   true
    ).

:- meta_predicate outcome(0, ?, -).

outcome(Call, Result, Found) :-
    catch(findall(Result, Call, Found), error(Error, _), Found = Error).

agrees(near(Exact, Slack), [Estimate]) :-
    abs(Estimate - Exact) =< Slack + 1.0e-9.
agrees(instances(Exact), [Pairs]) :-
    pairs_keys(Pairs, Keys),
    sort(Keys, Keys),
    forall(member(Instance-P, Pairs), ( memberchk(Instance-_, Exact) ; P =:= 0 )),
    forall(member(Instance-Near, Exact),
           (   memberchk(Instance-P, Pairs)
           ->  agrees(Near, [P])
           ;   agrees(Near, [0])
           )).
agrees(impossible, dcs_error(zero_weight(_))).

		 /*******************************
		 *         EXACT ANSWERS        *
		 *******************************/

exact_answers(Program, Case, Answers) :-
    case_evidence(Program, Case, Fixed, Stored, Observed),
    worlds(Program, Case.order, Fixed, Observed, Case.conditions, Worlds),
    (   Worlds == []
    ->  % Other queries need not notice impossible evidence that is independent of them.
        Answers = [likelihood-impossible]
    ;   worlds(Program, Case.order, Fixed, Stored, [], Background),
        log_ratio(Worlds, Background, Likelihood),
        findall(Answer, exact_answer(Program, Case, Worlds, Answer), Others),
        Answers = [likelihood-Likelihood|Others]
    ).

exact_answer(Program, Case, Worlds, Answer) :-
    case{goal:Goal, template:Template, expression:Expression} :< Case,
    findall(Solutions-World,
            ( member(world(Values, Prior, Fit), Worlds),
              World = world(_, Prior, Fit),     % Values is too large to copy again
              findall(Template-Number, ( solve(Program, Values, Goal), Number is Expression ),
                      Solutions)
            ),
            Solved),
    (   share(Solved, _, Near),
        Answer = probability(Goal)-Near
    ;   findall(Instance-Near,
                ( distinct(Instance, ( member(Some-_, Solved), member(Instance-_, Some) )),
                  share(Solved, Instance, Near)
                ),
                Instances),
        Answer = distribution(Template, Goal)-instances(Instances)
    ;   findall(First-Where, member([_-First|_]-Where, Solved), Numbers),
        (   Numbers == []
        ->  Near = impossible
        ;   often_sampled(Numbers),
            weighted_mean(Numbers, Near)
        ),
        Answer = expectation(Expression, Goal)-Near
    ).

% For a goal that holds in no sample, an error is the right answer.
often_sampled(Numbers) :-
    aggregate_all(sum(Prior), member(_-world(_, Prior, _), Numbers), Chance),
    samples(Samples),
    Chance * Samples > 20.

share(Solved, Instance, Near) :-
    findall(Holds-World,
            ( member(Solutions-World, Solved),
              ( memberchk(Instance-_, Solutions) -> Holds = 1 ; Holds = 0 )
            ),
            Indicators),
    weighted_mean(Indicators, Near).

weighted_mean(Numbers, near(Mean, Slack)) :-
    aggregate_all(r(sum(P * W), sum(P * W * X)), member(X-world(_, P, W), Numbers), r(Total, Sum)),
    Mean is Sum / Total,
    aggregate_all(r(sum(P * Pull^2), max(abs(Pull))),
                  ( member(X-world(_, P, W), Numbers), Pull is W * (X - Mean) / Total ),
                  r(Variance, Largest)),
    slack(Variance, Largest, Slack).

log_ratio(Worlds, Background, near(Log, Slack)) :-
    mean_weight(Worlds, Joint, JointVariance, JointLargest),
    mean_weight(Background, Stored, StoredVariance, StoredLargest),
    Log is log(Joint / Stored),
    slack(JointVariance + StoredVariance, max(JointLargest, StoredLargest), Slack).

% The variance and the largest deviation are those of one sample, relative to the mean.
mean_weight(Worlds, Mean, Variance, Largest) :-
    aggregate_all(r(sum(P * W), sum(P * W * W), max(W)), member(world(_, P, W), Worlds),
                  r(Mean, Square, Heaviest)),
    Variance is max(0, Square / Mean^2 - 1),
    Largest is Heaviest / Mean - 1.

% As in Bernstein's inequality, the second term covers counts too small to be Gaussian.
slack(Variance, Largest, Slack) :-
    samples(Samples),
    standard_errors(Errors),
    Slack is Errors * (sqrt(Variance / Samples) + Largest / Samples).

:- begin_tests(random_programs).

test(agree_with_enumeration, [forall(member(Generator-Parts, [random_case-1, random_loop_case-3])), true(Failing == [])]) :-
    program_count(All),
    Count is All // Parts,
    findall(Seed,
            ( limit(Count, ( between(1, inf, Seed), solved_case(Generator, Seed, Case, Answers) )),
              \+ engine_agrees(Seed, Case, Answers)
            ),
            Failing).

:- end_tests(random_programs).
