:- module(dcsharp_plot_caption,
          [ query_caption/5
          ]).
:- use_module(library(apply)).
:- use_module(library(option)).
:- use_module('../../base/collections').
:- use_module('../../language/goals').
:- use_module('../text').

/** <module> The words that say what a plot shows */

%!  query_caption(@Term, @Goal, @Evidence:list, +Settings:list, -Caption:compound) is det.
%
%   Caption is caption(Title, Conditions, Quantity), all strings. Conditions
%   has a line for the evidence and one for the interventions, where there are
%   any. Quantity names the axis of values.

query_caption(Term0, Goal0, Evidence0, Settings, caption(Title, Conditions, Quantity)) :-
    copy_term_nat(Term0-Goal0-Evidence0, Term-Goal-Evidence),
    subject(Term, Goal, Subject, Quantity),
    (   option(title(Text), Settings)
    ->  text_to_string(Text, Title)
    ;   Title = Subject
    ),
    numbervars(Evidence, 0, _, [singletons(true)]),
    option(do(Interventions), Settings, []),
    convlist(condition, [given-Evidence, do-Interventions], Conditions).

% The user's names of variables are lost, so a plain value goes by the name of its RV.
subject(Term, Goal, Subject, Quantity) :-
    (   var(Term),
        value_goal(Goal, RV, Value),
        Value == Term,
        ground(RV)
    ->  term_text(RV, Quantity),
        Subject = Quantity
    ;   Goal == true,
        compound(Term),
        term_variables(Term, [Index])
    ->  Index = '$VAR'('I'),
        term_text(Term, Subject),
        Quantity = "I"
    ;   numbervars(Term, 23, Next),     % from X on
        ( Next =< 26 -> First = 0 ; First = Next ),
        numbervars(Goal, First, _, [singletons(true)]),
        term_text(Term, Quantity),
        term_text(Goal, Where),
        format(string(Subject), '~s where ~s', [Quantity, Where])
    ).

condition(Word-Goals, Line) :-
    Goals \== [],
    first_items(4, Goals, Shown, Count),
    ( Count > 0 -> format(string(More), ' and ~D more', [Count]) ; More = "" ),
    maplist(term_text, Shown, Texts),
    atomic_list_concat(Texts, ', ', List),
    format(string(Line), '~w ~w~s', [Word, List, More]).
