:- module(dcsharp_growth,
          [ past_frontier//2,
            deeper_frontier/1
          ]).
:- use_module(library(lists)).
:- use_module(library(terms)).
:- use_module('../../model/program').
:- use_module('../../session/session').
:- use_module('../body/path').
:- use_module('../body/scope').
:- use_module('../loop/cycle').

/** <module> Where to stop grounding a recursion that only chance ends

In an endless chain of calls, the terms or the numbers must keep growing. So the
*level* of a call counts the calls on the way to it that were larger than all
before them, and that some samples do not make. Recursion over a finite graph or
down a counter stays at a low level.

At first there is no frontier. Once the levels have cost enough to suggest that
they have no end, the query is compiled again with a frontier at a low level,
which then moves out as far as pays.

A call's growth is growth(Level, Record, Cells), where Record is the largest
measure so far, and Cells adds up the sizes of the calls that raised it.
*/

% A low frontier is quick to ground, and leaves more to the samples until it has moved out.
first_frontier(4).

% No frontier moves out past so many calls on it, or inside it.
most_on_frontier(1024).
most_inside(100_000).

% Higher thresholds ground deeper finite models whole, and waste more on an endless one.
seems_endless(Level, Cells) :-
    (   Cells > 12_000
    ->  true
    ;   Level > 64,
        steps_spent(Steps),
        Steps > 2_000_000
    ).

%!  past_frontier(+Node:compound, +Scope:compound)// is semidet.
%
%   Node, of a recursive predicate, is not to be ground.

past_frontier(Node, Scope, Path, Path) :-
    \+ ( node_predicate(Node, Predicate), looping(Predicate, _, _) ),
    (   ( \+ is_sure(Path, _) ; scope_mode(Scope, first) ),
        \+ recall(inside(Node), _),
        \+ is_inner_session
    ->  ( callers_growth(Scope, Before) -> true ; Before = growth(0, -1, 0) ),
        grown(Before, Node, Growth),
        (   Growth \== Before,
            is_past(Node, Growth)
        ->  ignore(( first_time(on_frontier(Node)), next_number(on_frontier, _) ))
        ;   remember(inside(Node), true),
            next_number(inside, _),
            hand_down(Node, Scope, Growth),
            fail
        )
    ;   (   callers_growth(Scope, Growth)
        ->  hand_down(Node, Scope, Growth)
        ;   Node = goal(_),
            hand_down(Node, Scope, growth(0, -1, 0))
        ),
        fail
    ).

callers_growth(Scope, Growth) :-
    scope_chain(Scope, [Caller|_]),
    scope_depth(Scope, Depth),
    node_name(Caller, Depth, Name),
    recall(growth(Name), Growth).

hand_down(Node, Scope, Growth) :-
    scope_depth(Scope, Above),
    node_depth(Node, Step),
    Depth is Above + Step,
    node_name(Node, Depth, Name),
    remember(growth(Name), Growth).

% A goal gets bound as it runs, so it is named by its depth.
node_name(rv(RV), _, RV).
node_name(goal(_:Goal), Depth, Name/Depth) :-
    functor(Goal, Name, _).

grown(Before, Node, Growth) :-
    Before = growth(Level0, Record, Cells0),
    measure(Node, 0, Measure, Endless),
    (   ( Measure > Record ; Measure =:= Record, Endless == true )
    ->  Level is Level0 + 1,
        term_size(Node, Size),
        Cells is Cells0 + Size,
        Growth = growth(Level, Measure, Cells)
    ;   Growth = Before
    ).

% Endless is bound to true if infinitely many terms have this measure, as with floats.
measure(Term, Before, After, Endless) :-
    (   integer(Term)
    ->  After is Before + abs(Term)
    ;   ( number(Term) ; nonvar(Term), Term = '$sampled'(_, _) )
    ->  Endless = true,
        After = Before
    ;   compound(Term)
    ->  compound_name_arguments(Term, _, Arguments),
        Start is Before + 1,
        measure_all(Arguments, Start, After, Endless)
    ;   ( atom(Term) ; string(Term) )
    ->  string_length(Term, Length),
        After is Before + Length
    ;   After = Before
    ).

measure_all([], Measure, Measure, _).
measure_all([Term|Terms], Before, After, Endless) :-
    measure(Term, Before, Between, Endless),
    measure_all(Terms, Between, After, Endless).

is_past(Node, growth(Level, _, Cells)) :-
    (   session_option(frontier_at(Most))
    ->  Level > Most,
        \+ always_ground(Node)
    ;   seems_endless(Level, Cells),
        first_frontier(First),
        restart([frontier_at(First)])
    ).

always_ground(rv(RV)) :-
    (   first_time(noted_always_ground)
    ->  forall(( session_option(always_ground(RVs)), member(Each, RVs) ),
               remember(always_ground(Each), true))
    ;   true
    ),
    recall(always_ground(RV), _).

%!  deeper_frontier(-Option:compound) is semidet.
%
%   With Option, about four times as much is ground. Fails if that is too much.

deeper_frontier(frontier_at(Deeper)) :-
    session_option(frontier_at(Level)),
    counter(on_frontier, Edge),
    counter(inside, Inside),
    most_on_frontier(MostEdge),
    most_inside(MostInside),
    Edge > 0,
    Edge =< MostEdge,
    Inside =< MostInside,
    Deeper is Level + max(1, min(3 * Level, 2 * Inside // Edge)).
