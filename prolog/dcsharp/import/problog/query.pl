:- module(dcsharp_problog_query,
          [ problog_answers/3
          ]).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(library(modules)).
:- use_module(library(option)).
:- use_module('../../answer/kinds').
:- use_module('../../base/operators').
:- use_module('../../model/program').
:- use_module('../formats').
:- use_module('../install').
:- use_module(reader).
:- use_module(runtime).

/** <module> Answering the queries of a ProbLog file

The file is loaded into a temporary module, and one run answers all of them.
*/

%!  problog_answers(+FileSpec, -Pairs:list(pair), +Options:list) is det.
%
%   Pairs holds Atom-P, in standard order, for each instance of the file's
%   query/1 goals. Options are those of a query, encoding/1 and max_size/1.

problog_answers(FileSpec, Pairs, Options) :-
    ( is_dict(Options) -> dict_options(Options, List) ; List = Options ),
    must_be(list(nonvar), List),
    partition(named([format, encoding, max_size]), List, Written, QueryOptions),
    checked_load_options(problog, Written, FileOptions),
    absolute_file_name(FileSpec, Path, [access(read)]),
    in_temporary_module(Module,
                        set_module(Module:base(system)),
                        file_answers(Path, Module, FileOptions, QueryOptions, Found)),
    Pairs = Found.

named(Names, Option) :-
    ( Option = (Name = _) -> true ; functor(Option, Name, _) ),
    memberchk(Name, Names).

% The evidence is listed, which spares the search for stored evidence.
file_answers(Path, Module, FileOptions, Options, Pairs) :-
    problog_task(Path, Module, FileOptions, All, Queries),
    partition(subsumes_term(evidence(_, _)), All, Stored, Model),
    convlist(listed_evidence(Options), Stored, Evidence),
    convlist(outcome_rule, Queries, Rules),
    ( option(stats(Stats), Options) -> Counting = Options ; Counting = [stats(Stats)|Options] ),
    append(Model, [prolog(dcs_outcome(none, none))|Rules], Items),
    setup_call_cleanup(
        install_items(Module, Path, Items),
        ( query_answers(Queries, Module, Evidence, Counting, Pairs),
          check_evidence(Module, Evidence, Stats, Options)
        ),
        ( uninstall_file(Module, Path),
          forget_program(Module)
        )).

listed_evidence(Options, evidence(RV, Value), RV ~= Value) :-
    option(unobserve(Hidden), Options, []),
    option(do(Fixed), Options, []),
    maplist(must_be(list), [Hidden, Fixed]),
    \+ memberchk(RV, Hidden),
    \+ memberchk(RV ~= _, Fixed).

% An open query also lists the instances that the evidence makes false.
outcome_rule(query(Atom, uncertain(Goal), _), prolog(Rule)) :-
    (   \+ ground(Atom),
        Goal = (RV ~= _)
    ->  Rule = (dcs_outcome(Atom, Value) :- RV ~= Value)
    ;   Rule = (dcs_outcome(Atom, true) :- Goal)
    ).

% An atom is listed with 0 first, and keeps the highest of its numbers.
query_answers(Queries, Module, Evidence, Options, Pairs) :-
    findall(Atom-0.0, ( member(query(Atom, _, _), Queries), ground(Atom) ), Asked),
    foldl(certain_answers(Module), Queries, Certain, []),
    answer_distribution(Module, Atom-Value, dcs_outcome(Atom, Value), Evidence, Outcomes, Options),
    convlist(outcome_pair, Outcomes, Uncertain),
    append([Asked, Certain, Uncertain], All),
    sort(2, @>=, All, Highest),
    sort(1, @<, Highest, Pairs).

certain_answers(Module, query(Atom, Translated, Source), Pairs, Rest) :-
    (   Translated = certain(Goal)
    ->  ( ground(Atom) -> Call = once(Module:Goal) ; Call = Module:Goal ),
        bounded_solutions(Atom-1.0, Call, Source, Found),
        append(Found, Rest, Pairs)
    ;   Pairs = Rest
    ).

outcome_pair(Atom-Value-P, Pair) :-
    (   Value == true
    ->  Pair = Atom-P
    ;   Value == false,
        Pair = Atom-0.0
    ).

% A query looks only at the evidence that bears on it, but no answer means
% anything if the rest is impossible. How well the rest is estimated is no
% matter for a warning.
check_evidence(Module, Evidence, Stats, Options) :-
    (   get_dict(diagnostic, Stats, Weighted),
        length(Evidence, Weighted)
    ->  true
    ;   exclude(named([stats, precision]), Options, Sampling),
        setup_call_cleanup(asserta(user:thread_message_hook(_, warning, _), Silence),
                           answer_likelihood(Module, Evidence, _, Sampling),
                           erase(Silence))
    ).
