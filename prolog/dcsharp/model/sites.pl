:- module(dcsharp_sites,
          [ site/4
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(program).
:- use_module(relaxed).
:- use_module(translate).

/** <module> The places where a clause reads an RV or a derived predicate

A negation, a condition or an aggregate undoes its bindings, and a derived
predicate may hold one. So the goals after such a place may bind a variable in
another way than the place did, unless it was ground before. Going `down`, only
what is provably ground counts: the head of an RV, and what `~=` and `is` bind.
Going `up`, the goals before the place have really run, and all theirs count.
*/

%!  site(+Direction:oneof([up,down]), +Predicate:compound, ?Child:compound, -Site:compound) is nondet.
%
%   Child is a node of Predicate, and Site is site(Parent, Before, After) in
%   one of its clauses. It reads the node Parent only if the relaxed goals
%   Before and After hold.

site(Direction, rv(Name/Arity), rv(Head), Site) :-
    functor(Head, Name, Arity),
    rv_clause(Head, _, _, Goals, _),
    sites(Goals, in(Direction, Head, [], []), Site).
site(Direction, goal(Definer:Name/Arity), goal(Definer:Head), Site) :-
    functor(Head, Name, Arity),
    derived_clause(Definer:Head, Goals, _),
    ( Direction == up -> Ground = Head ; Ground = [] ),
    sites(Goals, in(Direction, Ground, [], []), Site).

sites([Goal|Goals], in(Direction, Ground, Before, After), Site) :-
    (   relaxed(Goals, Next),
        append(Next, After, Later),
        goal_sites(Goal, in(Direction, Ground, Before, Later), Site)
    ;   passed(Goal, in(Direction, Ground, Before, After), Place),
        sites(Goals, Place, Site)
    ).

passed(Goal, in(Direction, Ground, Before, After), in(Direction, More, Earlier, After)) :-
    relaxed([Goal], Done),
    append(Before, Done, Earlier),
    (   ( Direction == up ; Goal = value(_, _) ; Goal = is(_, _) )
    ->  More = Ground-Done
    ;   More = Ground
    ).

goal_sites(value(RV, Value), in(_, _, Before, After),
           site(rv(RV), Before, [sampled(RV, Value)|After])).
goal_sites(derived(Goal), in(Direction, Ground, Before, After), site(goal(Goal), Before, Later)) :-
    (   Direction == up
    ->  Later = [unknown(Goal)|After]
    ;   copy_term(Ground-After, Ground-Later)
    ).
goal_sites(or(Bodies), Place, Site) :-
    member(Goals, Bodies),
    sites(Goals, Place, Site).
goal_sites(if(Cs, Ts, Es, _), Place, Site) :-
    (   foldl(passed, Cs, Place, Then),
        sites(Ts, Then, Site)
    ;   sites(Es, Place, Site)
    ).
goal_sites(Goal, in(Direction, Ground, Before, After), Site) :-
    nested_goals(Goal, closed, Inner),
    copy_term(Ground-[unknown(Goal)|After], Ground-Later),
    (   Goal = iterate(_, _, _, _, _)
    ->  append(Before, [unknown(Inner)], Earlier)
    ;   Earlier = Before
    ),
    sites(Inner, in(Direction, Ground, Earlier, Later), Site).
