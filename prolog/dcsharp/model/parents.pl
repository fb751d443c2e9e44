:- module(dcsharp_parents,
          [ parent/2,
            possible_child/3,
            child_candidate/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../base/collections').
:- use_module('../base/errors').
:- use_module('../session/session').
:- use_module(cover).
:- use_module(offers).
:- use_module(program).
:- use_module(relax).
:- use_module(relaxed).
:- use_module(rv_set).
:- use_module(translate).

/** <module> The parents and the children of an RV: the paper's pa/2, in both directions */

:- table pa/3.

%!  parent(+Child:ground, ?Parent) is nondet.
%
%   pa/2, upwards, in standard order.

parent(Child, Parent) :-
    findall(Each, in_session_table(pa(_, rv(Child), Each)), All),
    sort(All, Parents),
    member(Parent, Parents).

pa(Key, Child, Parent) :-
    node_predicate(Child, Predicate),
    site(up, Predicate, Child, site(Read, Before, After)),
    relax(Before, [], [], guessing, model_answer(guessing), Ignored),
    (   Read = rv(Parent)
    ->  append(Ignored, [Read|After], Goals),
        selected_values(Ignored, Parent),
        relax(Goals, Parent, [], guessing, model_answer(guessing), _),
        (   ground(Parent)
        ->  is_rv(Parent)
        ;   dcs_error(not_ground(Parent))
        )
    ;   Read = goal(Goal),
        append(Ignored, [derived(Goal)|After], Goals),
        relax(Goals, [], [], guessing, model_answer(guessing), _),
        spend_on_answer(Goal),
        pa(Key, Read, Parent)
    ),
    spend_on_answer(Parent).

% Gives each sampled value that selects an RV in Term the values that it can take.
selected_values([], _).
selected_values([Goal|Goals], Term) :-
    (   Goal = sampled(RV, Value),
        ground(RV),
        var(Value),
        variable_in(Term, Value)
    ->  model_answer(guessing, offers(RV, Value))
    ;   true
    ),
    selected_values(Goals, Term).

%!  possible_child(+Parent:compound, +Predicate:compound, -Child:compound) is nondet.
%
%   pa/2, downwards. The solutions cover the nodes of Predicate that read the
%   node Parent, with repeats. One that is not ground stands for any of its
%   instances. A derived goal stands for every call that unifies with it.

possible_child(Parent, Predicate, Child) :-
    node_predicate(Parent, Read),
    cached(sites(Read, Predicate), sites_reading(Read, Predicate), Sites),
    copy_term(Parent, Instance),
    member(Instance-Child-Goals, Sites),
    cover(Goals, Child, joined, model_cover(joined)),
    spend_on_term(Child).

sites_reading(Read, Predicate, Sites) :-
    findall(Parent-Child-Goals,
            ( site(down, Predicate, Child, site(Parent, Before, After)),
              ( Parent = rv(RV), var(RV) -> true ; node_predicate(Parent, Read) ),
              append(Before, After, All),
              exclude(binds_nothing, All, Goals)
            ),
            Sites).

binds_nothing(unknown(_)).
binds_nothing(rv(Term)) :-
    ground(Term).
binds_nothing(sampled(RV, Value)) :-
    (   ground(Value)
    ->  true
    ;   nonvar(RV),
        functor(RV, Name, Arity),
        predicate_offer(Name/Arity, offer([], _))
    ).

%!  child_candidate(+Parent:ground, ?Child) is nondet.
%
%   The solutions cover the RVs that read Parent. One that is not ground stands
%   for any of its instances.

child_candidate(Parent, Child) :-
    node_predicate(rv(Parent), Predicate),
    rv_predicate(Name/Arity, _),
    functor(Child, Name, Arity),
    (   reads(rv(Name/Arity), goal(_))
    ->  related(up, [rv(Name/Arity)], Above),
        memberchk(Predicate, Above)
    ;   once(reads(rv(Name/Arity), Predicate)),
        findall(Node, possible_child(rv(Parent), rv(Name/Arity), Node), All),
        sort(All, Nodes),
        (   ground(Nodes)
        ->  member(rv(Child), Nodes)
        ;   true
        )
    ).

% ---- Call sites: the places where a clause reads an RV or a derived predicate
%
% A negation, a condition or an aggregate undoes its bindings, and a derived
% predicate may hold one. So the goals after such a place may bind a variable in
% another way than the place did, unless it was ground before. Going `down`, only
% what is provably ground counts: the head of an RV, and what `~=` and `is` bind.
% Going `up`, the goals before the place have really run, and all theirs count.

%   site(+Direction:oneof([up,down]), +Predicate:compound, ?Child:compound, -Site:compound) is nondet.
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
    ;   passed(Goal, in(Direction, Ground, Before, After), Context),
        sites(Goals, Context, Site)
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
goal_sites(or(Bodies), Context, Site) :-
    member(Goals, Bodies),
    sites(Goals, Context, Site).
goal_sites(if(Cs, Ts, Es, _), Context, Site) :-
    (   foldl(passed, Cs, Context, Then),
        sites(Ts, Then, Site)
    ;   sites(Es, Context, Site)
    ).
goal_sites(Goal, in(Direction, Ground, Before, After), Site) :-
    nested_goals(Goal, closed, Inner),
    copy_term(Ground-[unknown(Goal)|After], Ground-Later),
    (   Goal = iterate(_, _, _, _, _)
    ->  append(Before, [unknown(Inner)], Earlier)
    ;   Earlier = Before
    ),
    sites(Inner, in(Direction, Ground, Earlier, Later), Site).
