:- module(dcsharp_parents,
          [ parent/2,
            possible_children/3,
            child_candidate/2
          ]).
:- use_module(library(lists)).
:- use_module('../base/errors').
:- use_module(program).
:- use_module(relax).
:- use_module(rv_set).
:- use_module(sites).

/** <module> Who reads whom: the paper's pa/2, tabled in both directions */

:- table
    pa/3,
    pa_downwards/4.

%!  parent(+Child:ground, ?Parent) is nondet.
%
%   pa/2, upwards, in standard order.

parent(Child, Parent) :-
    findall(Each, in_session_table(pa(_, rv(Child), Each)), All),
    sort(All, Parents),
    member(Parent, Parents).

pa(Key, Child, Parent) :-
    node_predicate(Child, Predicate),
    site(Predicate, Child, site(Read, _, Before, After)),
    relax(Before, [], exact, model_answer, Ignored),
    (   Read = rv(Parent)
    ->  append(Ignored, [Read|After], Goals),
        selected_values(Ignored, Parent),
        relax(Goals, Parent, exact, model_answer, _),
        (   ground(Parent)
        ->  is_rv(Parent)
        ;   dcs_error(not_ground(Parent))
        )
    ;   Read = goal(Goal),
        append(Ignored, [derived(Goal)|After], Goals),
        relax(Goals, [], exact, model_answer, _),
        spend_on_answer(Goal),
        pa(Key, Read, Parent)
    ),
    spend_on_answer(Parent).

% Gives each sampled value that selects an RV in Term the values that it can take.
selected_values([], _).
selected_values([Goal|Goals], Term) :-
    (   Goal = sampled(RV, Value),
        ground(RV),
        term_variables(Term, Variables),
        member(Variable, Variables),
        Variable == Value
    ->  model_answer(offers(RV, Value), exact)
    ;   true
    ),
    selected_values(Goals, Term).

%!  possible_children(+Parent:compound, +Predicate:compound, -Children:list) is det.
%
%   pa/2, downwards. Children covers the nodes of Predicate that read the node
%   Parent. One that is not ground stands for any of its instances.

possible_children(Parent, Predicate, Children) :-
    findall(Child, in_session_table(pa_downwards(_, Parent, Predicate, Child)), All),
    sort(All, Children).

pa_downwards(_Key, Parent, Predicate, Child) :-
    node_predicate(Parent, Read),
    cached(sites(Read, Predicate), sites_reading(Read, Predicate), Sites),
    copy_term(Parent, Instance),
    member(Instance-Child-Goals, Sites),
    relax(Goals, Child, cover, model_answer, _),
    spend_on_answer(Child).

sites_reading(Read, Predicate, Sites) :-
    findall(Wide-Child-Goals,
            ( site(Predicate, Child, site(_, Wide, Before, After)),
              ( Wide = rv(RV), var(RV) -> true ; node_predicate(Wide, Read) ),
              append(Before, After, Goals)
            ),
            Sites).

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
        possible_children(rv(Parent), rv(Name/Arity), Nodes),
        (   ground(Nodes)
        ->  member(rv(Child), Nodes)
        ;   true
        )
    ).
