:- module(dcsharp_unfold,
          [ unfolded//3,
            iterated/2,
            applied/3,
            plain_clauses/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(solution_sequences)).
:- use_module('../../base/clauses').
:- use_module('../../model/predicates').
:- use_module('../../model/translate').
:- use_module('../../session/session').
:- use_module('../body/path').
:- use_module('../emit/sampled').

/** <module> Prolog goals that can stay in the network

A call from each sample is slow, and has no gradient. So these goals on sampled
values are compiled like a body:

  - library(lists) on a list of known length, where it only moves items about;
  - maplist and foldl over such a list, with a closure that is simple;
  - a *simple* predicate of the user's. Its clauses hold only arithmetic,
    comparisons, unification, conditionals and these goals, and it recurses only
    down a list.
*/

%!  unfolded(+Class:atom, +Goal:compound, -Goals:list)// is semidet.
%
%   The module-qualified Goal means Goals. Fails too if its sampled values are
%   few enough to try one by one.

unfolded(Class, Module:Goal, Goals) -->
    (   { Module:Goal = system:once(Condition) }    % of a conditional, which takes the first anyway
    ->  unfolded(Class, Condition, Goals)
    ;   { Class == library }
    ->  { compound(Goal),
          (   moves_items(Module:Goal, List)
          ->  is_list(List),
              has_sampled(List),
              rearranged(Module:Goal, Goals)
          ;   iterated(Module:Goal, Goals),
              simple_goals(Goals, [])
          )
        }
    ;   { Class == rules,
          sampled_in(Goal, Values),
          tabulation_width(Width)
        },
        \+ may_split(Values, Width),
        { inlined(Module:Goal, Goals) }
    ).

% ---- Lists

% With List of known length, Goal has finitely many solutions, and looks at no item.
moves_items(Module:Goal, List) :-
    list_goal(Goal, List),
    predicate_property(Module:Goal, implementation_module(Definer)),
    memberchk(Definer, [lists, pairs]),
    !.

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

% Runs Goal with variables for the sampled values, which each solution is then unified with.
rearranged(Module:Goal, [Solutions]) :-
    generalise(Goal, General, Pairs),
    pairs_keys_values(Pairs, Values, Holes),
    term_variables(Goal, Variables),
    term_attvars(Variables, []),
    tabulation_width(Most),
    catch(findall(Holes-Variables, limit(Most, Module:General), Found), error(_, _), fail),
    \+ length(Found, Most),
    maplist(solution_goals(Values, Variables), Found, Bodies),
    one_body(Bodies, Solutions).

solution_goals(Values, Variables, Holes-Bindings, [unify(Values, Holes), unify(Variables, Bindings)]).

one_body(Bodies, Goal) :-
    (   Bodies = [_, _|_]
    ->  Goal = or(Bodies)
    ;   Goal = alternatives(Bodies)
    ).

% ---- maplist and foldl

%!  iterated(+Goal:compound, -Goals:list) is semidet.
%
%   The module-qualified maplist or foldl, over a list of known length, means Goals.

iterated(Module:Goal, Goals) :-
    iteration(Goal, Closure, Lists, Ends),
    predicate_property(Module:Goal, implementation_module(apply)),
    once(( member(Known, Lists), is_list(Known) )),
    maplist(fresh_like(Known), Lists, Rows),
    steps(Rows, Closure, Ends, Body),
    translate(Body, Module, Goal-Rows, Steps),
    Goals = [unify(Lists, Rows)|Steps].

iteration(Goal, Closure, Lists, Ends) :-
    compound_name_arguments(Goal, Name, [Closure|Arguments]),
    (   Name == maplist
    ->  Lists = Arguments,
        Ends = []
    ;   Name == foldl,
        Ends = [_, _],
        once(append(Lists, Ends, Arguments))
    ).

fresh_like(Known, _, Items) :-
    same_length(Known, Items).

steps(Rows, Closure, Ends, Body) :-
    (   maplist(list_cell, Rows, Items, Tails)
    ->  (   Ends = [Start, End]
        ->  append(Items, [Start, Next], Arguments),
            Later = [Next, End]
        ;   Arguments = Items,
            Later = []
        ),
        applied(Closure, Arguments, Step),
        Body = (Step, Steps),
        steps(Tails, Closure, Later, Steps)
    ;   Ends = [Start, End]
    ->  Body = (Start = End)
    ;   Body = true
    ).

list_cell([Head|Tail], Head, Tail).

%!  applied(@Closure, +Arguments:list, -Goal:callable) is semidet.
%
%   Goal is what call/N would run. As in library(yall), each call of a lambda has
%   its own copy of all but the variables before `/`.

applied(Closure, Arguments, Goal) :-
    callable(Closure),
    (   Closure = (Head>>_)
    ->  ( subsumes_term(_/_, Head) -> Head = Shared/_ ; Shared = [] ),
        copy_term_nat(Shared-Closure, Shared-(Copy>>Body)),
        ( is_list(Copy) -> Parameters = Copy ; Copy = _/Parameters, is_list(Parameters) ),
        same_length(Parameters, Given),
        once(append(Given, Extra, Arguments)),
        goal_with_arguments(Body, Extra, Call),
        Goal = (Parameters = Given, Call)
    ;   goal_with_arguments(Closure, Arguments, Goal)
    ).

% ---- The user's predicates

inlined(Module:Goal, [Clauses]) :-
    simple_predicate(Module:Goal, [], simple(Recursion, Rules)),
    (   Recursion = down(Place)
    ->  arg(Place, Goal, List),
        is_list(List),
        include(takes(Place, List), Rules, Fitting)
    ;   Fitting = Rules
    ),
    spend_steps(20),
    maplist(rule_goals(Goal), Fitting, Bodies),
    one_body(Bodies, Clauses).

takes(Place, List, Head-_) :-
    arg(Place, Head, Pattern),
    \+ \+ same_length(List, Pattern).

rule_goals(Goal, Head-Goals, [unify(Goal, Head)|Goals]).

% Rules has a Head-Goals for each clause. Open lists the predicates that are being looked at.
simple_predicate(Module:Goal, Open, Simple) :-
    predicate_class(Module:Goal, Definer, rules),
    functor(Goal, Name, Arity),
    \+ memberchk(Definer:Name/Arity, Open),
    (   recall(unfolding(Definer, Name, Arity), Known)
    ->  true
    ;   ( find_rules(Definer:Name/Arity, Open, Known) -> true ; Known = opaque ),
        remember(unfolding(Definer, Name, Arity), Known)
    ),
    Simple = Known.

%!  plain_clauses(+Goal:compound, -Rules:list(pair)) is semidet.
%
%   Rules has Head-Goals for each clause of the module-qualified Goal's predicate.
%   Fails if they are many, or do not show what it means.

plain_clauses(Module:Goal, Rules) :-
    predicate_class(Module:Goal, Definer, rules),
    functor(Goal, Name, Arity),
    functor(Head, Name, Arity),
    \+ ( member(Property, [tabled, ssu, transparent]), predicate_property(Definer:Head, Property) ),
    predicate_property(Definer:Head, number_of_clauses(Count)),
    branching_width(Most),
    Count =< Most,
    findall(Head-Goals, ( read_clause(Definer:Head, Body), translate(Body, Definer, Head, Goals) ), Rules).

find_rules(Definer:Name/Arity, Open, simple(Recursion, Rules)) :-
    functor(Head, Name, Arity),
    plain_clauses(Definer:Head, Rules),
    forall(member(_-Goals, Rules), simple_goals(Goals, [Definer:Name/Arity|Open])),
    (   \+ ( member(Rule, Rules), own_call(Rule, _) )
    ->  Recursion = none
    ;   between(1, Arity, Place),
        goes_down(Rules, Place)
    ->  Recursion = down(Place)
    ).

own_call(Head-Goals, Call) :-
    inner_goal(Goals, plain(rules, _:Call)),
    same_functor(Head, Call).

same_functor(A, B) :-
    functor(A, Name, Arity),
    functor(B, Name, Arity).

% One clause recurses, once and on the tail of its list, so that the network grows with the list.
goes_down(Rules, Place) :-
    findall(Head-Call, ( member(Head-Goals, Rules), own_call(Head-Goals, Call) ), [Head-Call]),
    arg(Place, Head, List),
    arg(Place, Call, Rest),
    List = [_|Cells],
    ends_in(Cells, Rest),
    forall(( member(Other-_, Rules), Other \=@= Head ), ( arg(Place, Other, Whole), is_list(Whole) )).

ends_in(List, Tail) :-
    (   List == Tail
    ->  true
    ;   nonvar(List),
        List = [_|Cells],
        ends_in(Cells, Tail)
    ).

inner_goal(Goals, Goal) :-
    subgoal(Goals, Each),
    (   Each = native(_, Inner)
    ->  inner_goal(Inner, Goal)
    ;   Goal = Each
    ).

simple_goals(Goals, Open) :-
    forall(inner_goal(Goals, Goal), simple_goal(Goal, Open)).

simple_goal(Goal, Open) :-
    (   Goal = plain(Class, Module:Call)
    ->  (   Class == rules
        ->  (   Open = [Module:Name/Arity|_],
                functor(Call, Name, Arity)
            ->  true
            ;   simple_predicate(Module:Call, Open, simple(_, _))
            )
        ;   Class == library,
            simple_library_goal(Module:Call, Open)
        )
    ;   functor(Goal, Name, _),
        memberchk(Name, [is, compare, unify, identical, if, or, not])
    ).

simple_library_goal(Module:Goal, Open) :-
    compound(Goal),
    (   iteration(Goal, Closure, Lists, Ends)
    ->  append(Lists, Ends, Arguments),
        same_length(Arguments, Fresh),
        applied(Closure, Fresh, Step),
        translate(Step, Module, Fresh, Goals),
        simple_goals(Goals, [iteration|Open])
    ;   functor(Goal, Name, Arity),
        memberchk(Name/Arity, [ nth0/3, nth1/3, last/2, reverse/2, append/3, length/2, sum_list/2,
                                sumlist/2, max_list/2, min_list/2 ])
    ).
