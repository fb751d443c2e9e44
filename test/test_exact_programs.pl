:- module(test_exact_programs, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(random)).
:- use_module(library(solution_sequences)).
:- use_module(support/asking).
:- use_module(support/enumerator).
:- use_module(support/random_program).
:- use_module(support/scratch_model).
:- use_module(support/wide_program).

/** <module> The exact method against enumeration, on random programs

DCSHARP_PROGRAMS=N checks N programs of each kind in place of the quick set. A
program that fails is printed as source, with its query.
*/

tolerance(1.0e-9).

program_count(Quick, Count) :-
    (   getenv('DCSHARP_PROGRAMS', Text)
    ->  atom_number(Text, Count)
    ;   Count = Quick
    ).

:- meta_predicate failing(2, +, -).

failing(Generate, Quick, Seeds) :-
    program_count(Quick, Count),
    findall(Seed,
            ( limit(Count, ( between(1, inf, Seed), solved_case(Generate, Seed, Case, Answers) )),
              \+ engine_agrees(Seed, Case, Answers)
            ),
            Seeds).

% Fails for the few programs that take too long to enumerate.
solved_case(Generate, Seed, Case, Answers) :-
    call_with_inference_limit(
        (   call(Generate, Seed, Case),
            get_dict(terms, Case, Terms),
            with_program(Terms, Program, enumerated(Program, Case, Answers))
        ->  true
        ;   throw(oracle_failed(Seed))
        ),
        3_000_000, Outcome),
    Outcome \== inference_limit_exceeded.

engine_agrees(Seed, Case, Answers) :-
    with_output_to(string(Source), print_program(Case.terms)),
    Options = [method(exact), do(Case.do), unobserve(Case.unobserve)],
    append(Case.observations, Case.conditions, Evidence),
    quietly(( new_model(Source, Model),
              findall(Call-expected(Exact)-found(Found),
                      ( member(Question-Exact, Answers),
                        asking(Question, Evidence, Options, Result, Call),
                        catch(findall(Result, Model:Call, Found), error(Found, _), true),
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

agrees(near(Exact), [Found]) :-
    tolerance(Tolerance),
    abs(Found - Exact) =< Tolerance.
agrees(chances(Exact), [Pairs]) :-
    pairs_keys(Pairs, Keys),
    sort(Keys, Keys),
    forall(member(Key-P, Pairs), ( memberchk(Key-_, Exact) ; P =:= 0 )),
    forall(member(Key-P, Exact), ( memberchk(Key-Found, Pairs), agrees(near(P), [Found]) )).
agrees(rows(Exact), [Rows]) :-
    forall(member(RV-Chances, Exact),
           (   memberchk(RV-Row, Rows),
               get_dict(values, Row, Pairs)
           ->  agrees(chances(Chances), [Pairs])
           ;   Chances == []
           )).
agrees(likeliest(Joint), [Best]) :-
    aggregate_all(max(P), member(_-P, Joint), Most),
    msort(Best, Sorted),
    memberchk(Sorted-Found, Joint),
    agrees(near(1), [Found / Most]).
agrees(impossible, dcs_error(zero_weight(_))).

		 /*******************************
		 *          ENUMERATION         *
		 *******************************/

enumerated(Program, Case, Answers) :-
    case_evidence(Program, Case, Fixed, Stored, Observed),
    worlds(Program, Case.order, Fixed, Observed, Case.conditions, Worlds),
    (   Worlds == []
    ->  Answers = [likelihood-impossible]
    ;   (   Stored == []
        ->  Background = 1
        ;   worlds(Program, Case.order, Fixed, Stored, [], Others),
            total_weight(Others, Background)
        ),
        total_weight(Worlds, Total),
        Log is log(Total / Background),
        maplist(with_chance(Total), Worlds, Posterior),
        append(Fixed, Observed, Known),
        findall(RV, is_hidden(Case.order, Known, Posterior, RV), Hidden),
        findall(Answer, goal_answer(Program, Case, Posterior, Answer), OfGoal),
        findall(Answer, variables_answer(Hidden, Posterior, Answer), OfVariables),
        append([[likelihood-near(Log)], OfGoal, OfVariables], Answers)
    ).

total_weight(Worlds, Total) :-
    aggregate_all(sum(Prior * Fit), member(world(_, Prior, Fit), Worlds), Total).

with_chance(Total, world(Values, Prior, Fit), Values-P) :-
    P is Prior * Fit / Total.

is_hidden(Order, Known, Posterior, RV) :-
    member(RV, Order),
    \+ memberchk(RV ~= _, Known),
    once(( member(Values-_, Posterior), get_assoc(RV, Values, _) )).

summed(Pairs, Sums) :-
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    findall(Key-Sum, ( member(Key-Ps, Groups), sum_list(Ps, Sum) ), Sums).

goal_answer(Program, Case, Posterior, Answer) :-
    case{goal:Goal, template:Template, expression:Expression} :< Case,
    findall(Solutions-P,
            ( member(Values-P, Posterior),
              findall(Template-Number, ( solve(Program, Values, Goal), Number is Expression ),
                      Solutions)
            ),
            Solved),
    aggregate_all(r(sum(P), sum(P * First)), member([_-First|_]-P, Solved), r(Holds, Sum)),
    (   Answer = probability(Goal)-near(Holds)
    ;   findall(Instance-P,
                ( member(Some-P, Solved), distinct(Instance, member(Instance-_, Some)) ),
                Instances),
        summed(Instances, Chances),
        Answer = distribution(Template, Goal)-chances(Chances)
    ;   ( Holds =:= 0 -> Mean = impossible ; Mean = near(Sum / Holds) ),
        Answer = expectation(Expression, Goal)-Mean
    ).

variables_answer(Hidden, Posterior, marginals(Hidden)-rows(Rows)) :-
    Hidden \== [],
    findall(RV-Chances,
            ( member(RV, Hidden),
              findall(Value-P, ( member(Values-P, Posterior), get_assoc(RV, Values, Value) ), All),
              summed(All, Chances)
            ),
            Rows).
variables_answer(Hidden, Posterior, best(RVs)-likeliest(Joint)) :-
    random_permutation(Hidden, Shuffled),
    (   Shuffled = [_|_], length(Hidden, Count), Count < 16, RVs = Hidden
    ;   Shuffled = [A, B, C, _|_], RVs = [A, B, C]
    ),
    msort(RVs, Sorted),
    findall(Assignment-P,
            ( member(Values-P, Posterior),
              findall(RV ~= Value, ( member(RV, Sorted), get_assoc(RV, Values, Value) ), Assignment)
            ),
            All),
    summed(All, Joint).

:- begin_tests(exact_programs).

test(random_programs_agree_with_enumeration, Failing == []) :-
    failing(random_case, 8, Failing).

test(wide_programs_agree_with_enumeration, Failing == []) :-
    failing(wide_case, 10, Failing).

:- end_tests(exact_programs).
