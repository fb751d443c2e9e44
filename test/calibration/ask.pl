:- module(calibration_ask,
          [ trials/4,
            trial/3,
            print_trial/1
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(random)).
:- use_module('../../prolog/dcsharp').
:- use_module('../support/asking').
:- use_module('../support/scratch_model').
:- use_module(problem).
:- use_module(score).

/** <module> Putting the questions to the pack

A trial has the id Seed/Name/Round/Method/Ask, which alone decides its model,
its question and the pack's seed. Its outcome is answered(Figures),
warned(Warning), refused(Error) or crashed(Error).
*/

:- thread_local heard/1.

%!  trials(+Seed:integer, +Name:atom, +Round:integer, -Ids:list(compound)) is det.
%
%   The kinds of question take turns. The methods that are slow get fewer.

trials(Seed, Name, Round, Ids) :-
    term_hash(Seed-Name, Start),
    findall(Seed/Name/Round/Method/Ask,
            ( nth0(Place, [auto-3, exact-3, cslw-3, lw-3, quadrature-3, smc-1, mcmc-1], Method-Count),
              between(1, Count, Turn),
              Index is (Start + Round + Place + 2 * Turn) mod 6,
              nth0(Index, [probability, mean, likelihood, summary, posterior, map], Ask)
            ),
            Ids).

%!  trial(+Problem:dict, +Id:compound, -Trial:dict) is det.
%
%   Trial has `id`, `outcome`, `answerable` and `seconds`.

trial(Problem, Id, trial{id:Id, outcome:Outcome, answerable:Answerable, seconds:Seconds}) :-
    posed(Problem, Id, Question, Goal, Options),
    ( has_answer(Question, Problem) -> Answerable = true ; Answerable = false ),
    get_dict(clauses, Problem, Clauses),
    with_output_to(string(Source), print_program(Clauses)),
    new_model(Source, Module),
    statistics(process_cputime, Start),
    catch(warnings_of(call(Module:Goal, Answer, [stats(Stats)|Options]), Warnings), Error, true),
    statistics(process_cputime, End),
    Seconds is End - Start,
    (   nonvar(Error)
    ->  ( Error = error(dcs_error(Why), _) -> Outcome = refused(Why) ; Outcome = crashed(Error) )
    ;   Warnings = [Warning|_]
    ->  Outcome = warned(Warning)
    ;   figures(Question, Problem, Answer, Stats, Figures),
        Outcome = answered(Figures)
    ).

posed(Problem, Id, Question, Goal, [method(Method), seed(Seed), threads(1)|Effort]) :-
    Id = _/Method/Ask,
    seed_from(Id),
    random_between(1, 1_000_000, Seed),
    once(question(Ask, Problem, Question, Goal)),
    ( efforts(Method, Efforts) -> random_member(Effort, Efforts) ; Effort = [] ).

% Left to itself, smc may take half a minute over a model that does not suit it.
efforts(cslw, [[], [], [samples(3000)]]).
efforts(lw, [[], [], [samples(3000)]]).
efforts(smc, [[], [samples(4096)], [samples(8192)], [samples(16384)], [samples(32768)], [samples(65536)]]).

:- meta_predicate warnings_of(0, -).

warnings_of(Goal, Warnings) :-
    retractall(heard(_)),
    setup_call_cleanup(
        asserta((user:thread_message_hook(Message, warning, _) :- assertz(calibration_ask:heard(Message))), Hook),
        ( Goal -> true ; throw(failed) ),
        erase(Hook)),
    findall(Warning, heard(Warning), Warnings).

%!  print_trial(+Id:compound) is det.
%
%   Prints a program whose main/0 asks the question, and then its outcome as comments.

print_trial(Id) :-
    Id = Seed/Name/Round/_/_,
    problem(Seed, Name, Round, Problem),
    posed(Problem, Id, _, Goal, Options),
    get_dict(clauses, Problem, Clauses),
    Goal =.. Start,
    append(Start, [Answer, [stats(Stats)|Options]], Parts),
    Call =.. Parts,
    append([(:- use_module(library(dcsharp)))|Clauses], [(main :- Call, print(Answer-Stats), nl)], Program),
    print_program(Program),
    trial(Problem, Id, Trial),
    trial{outcome:Outcome, seconds:Seconds} :< Trial,
    (   Outcome = answered(Figures)
    ->  forall(member(Figure, Figures), ( errors_off(Figure, Off), format("% ~q: ~1f errors off~n", [Figure, Off]) ))
    ;   format("% ~q~n", [Outcome])
    ),
    format("% ~2f s~n", [Seconds]).
