:- module(dcsharp_list_goals,
          [ list_solutions/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(solution_sequences)).
:- use_module('../body/path').
:- use_module('../emit/emit').

/** <module> Library predicates that only move the items of a list

On a list of known length, nth1/3, append/3 and their like have finitely many
solutions and look at no item. So they can run while grounding, whatever the
items turn out to be.
*/

%!  list_solutions(+Goal:compound, -Goals:list) is semidet.
%
%   The module-qualified Goal is such a goal, and means the translated Goals. It
%   runs with variables for its sampled values, which each solution is then
%   unified with.

list_solutions(Module:Goal, [Solutions]) :-
    list_goal(Goal, List),
    is_list(List),
    has_sampled(List),
    predicate_property(Module:Goal, implementation_module(Definer)),
    memberchk(Definer, [lists, pairs]),
    generalise(Goal, General, Pairs),
    pairs_keys_values(Pairs, Values, Holes),
    term_variables(Goal, Variables),
    term_attvars(Variables, []),
    tabulation_width(Most),
    catch(findall(Holes-Variables, limit(Most, Module:General), Found), error(_, _), fail),
    \+ length(Found, Most),
    maplist(solution_goals(Values, Variables), Found, Bodies),
    ( Bodies = [_, _|_] -> Solutions = or(Bodies) ; Solutions = alternatives(Bodies) ).

solution_goals(Values, Variables, Holes-Bindings, [unify(Values, Holes), unify(Variables, Bindings)]).

list_goal(nth0(_, List, _), List).
list_goal(nth1(_, List, _), List).
list_goal(nth0(_, List, _, _), List).
list_goal(nth1(_, List, _, _), List).
list_goal(last(List, _), List).
list_goal(nextto(_, _, List), List).
list_goal(select(_, List, _), List).
list_goal(reverse(List, _), List).
list_goal(same_length(List, _), List).
list_goal(append(Lists, _), Lists) :- is_list(Lists), maplist(is_list, Lists).
list_goal(append(Front, Back, Whole), List) :-
    ( is_list(Whole) -> List = Whole ; is_list(Front), List = [Front, Back] ).
list_goal(pairs_keys(List, _), List).
list_goal(pairs_values(List, _), List).
list_goal(pairs_keys_values(Pairs, Keys, Values), List) :-
    ( is_list(Pairs) -> List = Pairs ; is_list(Keys), List = [Keys, Values] ).
