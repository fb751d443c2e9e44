:- module(dcsharp_counted,
          [ counted_list/3,
            note_repeats/5,
            repeating_aggregate/4
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../../session/session').
:- use_module(path).
:- use_module(scope).
:- use_module(solutions).

/** <module> Aggregates that take one solution more than once

An aggregate runs over proofs, as findall/3 does. Where two have the same
bindings, that is noted here, and lint/ decides whether to warn of it.
*/

% For each predicate. More notes would seldom show more, since the instances of a clause are much alike.
most_notes(24).

%!  counted_list(@List, +Later:list, -Operator:atom) is semidet.
%
%   One of the goals in Later takes the length or the sum of List.

counted_list(List, Later, Operator) :-
    member(Operator-Goal, [sum-sum_list(Same, _), sum-sumlist(Same, _), count-length(Same, _)]),
    member(plain(library, _:Call), Later),
    nonvar(Call),
    Call = Goal,
    Same == List,
    !.

%!  note_repeats(+Aggregate:compound, +Variables:list, +Solutions:list(pair), +Scope:compound,
%!               +Path:compound) is det.
%
%   Aggregate is aggregate(Operator, Template, Goals), and Variables are those of Goals.
%   Solutions has Literal-(Template-Variables) for each proof.

note_repeats(Aggregate, Variables, Solutions, Scope, Path) :-
    (   arg(1, Aggregate, Operator),
        Operator \== max,
        Operator \== min,
        scope_reader(Scope, Reader),
        counter(repeats_noted(Reader), Count),
        \+ most_notes(Count),
        pairs_values(Solutions, Rows),
        (   Operator == count,
            \+ ( arg(2, Aggregate, Template), ground(Template) )
        ->  pairs_keys(Rows, Keys)
        ;   Keys = Rows
        ),
        has_repeats(Keys)
    ->  next_number(repeats_noted(Reader), Next),
        path_literals(Path, Guards),
        copy_term_nat(note(Aggregate-Variables, Solutions, Guards), Note),
        remember(repeating(Reader, Next), Note)
    ;   true
    ).

has_repeats(Terms) :-
    ( ground(Terms) -> Keys = Terms ; maplist(variant_key, Terms, Keys) ),
    sort(Keys, Distinct),
    \+ same_length(Keys, Distinct).

%!  repeating_aggregate(-Reader, -Call:pair, -Solutions:list(pair), -Guards:list(integer)) is nondet.
%
%   Reader, a predicate or `query`, has called Aggregate-Variables where Guards hold.

repeating_aggregate(Reader, Call, Solutions, Guards) :-
    findall(Each-Number, recall_each(repeating(Each, Number), _), Found),
    sort(Found, Keys),
    member(Reader-Number, Keys),
    recall(repeating(Reader, Number), note(Call, Solutions, Guards)).
