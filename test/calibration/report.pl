:- module(calibration_report,
          [ print_report/1,
            missed_target/3
          ]).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(problem).
:- use_module(score).

/** <module> The tables of a calibration, and its targets

Coverage is that of an answer's first figure, within two of its stated errors.
Every figure is held to five errors, stated or implied.
*/

%!  print_report(+Trials:list(dict)) is det.

print_report(Trials) :-
    forall(member(Trial, Trials), print_fault(Trial)),
    forall(member(By, [method, kind, question]), print_table(By, Trials)).

print_fault(Trial) :-
    trial{id:Id, outcome:Outcome} :< Trial,
    (   has(wrong, Trial, Why)
    ->  format("wrong ~w: ~W~n", [Id, Why, [quoted(true), max_depth(8)]])
    ;   has(declined, Trial, _),
        has(due, Trial, _)
    ->  format("declined ~w: ~W~n", [Id, Outcome, [quoted(true), max_depth(8)]])
    ;   true
    ).

print_table(By, Trials) :-
    format("~n| By ~w | Asked | Refused | Warned | Covered | Sampled | Of those, covered | Wrong | Seconds |~n", [By]),
    format("|---|--:|--:|--:|--:|--:|--:|--:|--:|~n"),
    forall(group(By, Trials, Name, Group),
           (   length(Group, Asked),
               maplist(count(Group), [[refused], [warned], [interval], [covered], [sampled], [sampled, covered], [wrong]],
                       [Refused, Warned, Intervals, Covered, Sampled, Hits, Wrong]),
               maplist(percent, [Refused/Asked, Warned/Asked, Covered/Intervals, Hits/Sampled], [A, B, C, D]),
               aggregate_all(sum(Own), ( member(Trial, Group), get_dict(seconds, Trial, Own) ), Seconds),
               format("| ~w~t~15|| ~d | ~w | ~w | ~w | ~d | ~w | ~d | ~0f |~n",
                      [Name, Asked, A, B, C, Sampled, D, Wrong, Seconds])
           )).

percent(_/0, '') :- !.
percent(Share, Text) :-
    format(atom(Text), "~1f%", [100 * Share]).

group(By, Trials, Name, Group) :-
    bagof(Trial, ( member(Trial, Trials), key(By, Trial, Name) ), Group).

key(By, Trial, Key) :-
    get_dict(id, Trial, _/Name/_/Method/Ask),
    once(generator(Kind, Name)),
    memberchk(By-Key, [method-Method, kind-Kind, question-Ask]).

count(Trials, Properties, Count) :-
    aggregate_all(count, ( member(Trial, Trials), forall(member(Property, Properties), has(Property, Trial, _)) ), Count).

has(due, Trial, auto) :-
    trial{id:_/auto/_, answerable:true} :< Trial.
has(Property, Trial, Why) :-
    get_dict(outcome, Trial, Outcome),
    once(outcome_is(Property, Outcome, Why)).

outcome_is(refused, refused(Why), Why).
outcome_is(warned, warned(Why), Why).
outcome_is(declined, refused(Why), Why).
outcome_is(declined, warned(Why), Why).
outcome_is(interval, answered([figure(_, _, _, stated(Error), _)|_]), Error).
outcome_is(sampled, Outcome, Error) :-
    outcome_is(interval, Outcome, Error),
    Error > 0.
outcome_is(covered, answered([Figure|_]), Off) :-
    arg(4, Figure, stated(_)),
    errors_off(Figure, Off),
    Off =< 2.
outcome_is(wrong, crashed(Error), Error).
outcome_is(wrong, answered([]), no_figure).
outcome_is(wrong, answered(Figures), Figure) :-
    member(Figure, Figures),
    errors_off(Figure, Off),
    Off > 5.

%!  missed_target(+Trials:list(dict), +Size:atom, -Miss:compound) is nondet.
%
%   A run of the Size `full` is held to the targets as they stand. A `slice` is
%   too small for that, and misses one only where a true rate of 5% would give
%   so many failures in under one run of 1,000. Answers with an error above 0
%   are held to that bound in both, so that exact ones cannot carry them.

missed_target(Trials, _, wrong(Count)) :-
    count(Trials, [wrong], Count),
    Count > 0.
missed_target(Trials, Size, coverage(Name, Among, Hits/All)) :-
    member(By, [method, kind]),
    group(By, Trials, Name, Group),
    member(Among-Rule, [interval-Size, sampled-slice]),
    count(Group, [Among], All),
    count(Group, [Among, covered], Hits),
    Misses is All - Hits,
    too_many(Rule, Misses, All, 0.07).
missed_target(Trials, Size, auto_declined(Declined/All)) :-
    count(Trials, [due], All),
    count(Trials, [due, declined], Declined),
    too_many(Size, Declined, All, 0.05).

too_many(full, Count, All, Share) :-
    Count > Share * All.
too_many(slice, Count, All, _) :-
    aggregate_all(sum(exp(lgamma(All + 1) - lgamma(K + 1) - lgamma(All - K + 1) + K * log(0.05) + (All - K) * log(0.95))),
                  between(Count, All, K), Tail),
    Tail < 0.001.
