:- module(calibration, [main/0]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module(ask).
:- use_module(problem).
:- use_module(report).

/** <module> `make calibrate`: does an answer with no warning keep to its error?

The arguments are those of docs/reference/calibration.md, each as name=value. One with no
value is ignored.
*/

main :-
    current_prolog_flag(argv, Arguments),
    convlist(argument_option, Arguments, Options),
    (   option(id(Id), Options)
    ->  print_trial(Id)
    ;   calibrate(Options)
    ).

argument_option(Argument, Option) :-
    atomic_list_concat([Name, Text], =, Argument),
    Text \== '',
    term_to_atom(Value, Text),
    Option =.. [Name, Value].

calibrate(Options) :-
    findall(Trial, selected_trial(Options, Trial), Trials),
    (   Trials == []
    ->  throw(error(existence_error(question, Options), _))
    ;   print_report(Trials)
    ),
    length(Trials, Count),
    ( Count >= 2000 -> Size = full ; Size = slice ),
    findall(Miss, missed_target(Trials, Size, Miss), Misses),
    forall(member(Miss, Misses), format("missed: ~w~n", [Miss])),
    ( Misses == [] -> format("~n~d questions meet the targets~n", [Count]) ; halt(1) ).

selected_trial(Options, Trial) :-
    option(seed(Seed), Options, 1),
    option(rounds(Rounds), Options, 10),
    option(kind(Chosen), Options, _),
    option(method(Method), Options, _),
    option(ask(Ask), Options, _),
    between(1, Rounds, Round),
    generator(Kind, Name),
    \+ \+ memberchk(Chosen, [Kind, Name]),
    trials(Seed, Name, Round, All),
    include(subsumes_term(_/Method/Ask), All, Ids),
    Ids \== [],
    problem(Seed, Name, Round, Problem),
    member(Id, Ids),
    trial(Problem, Id, Trial).
