:- module(dcsharp_equations,
          [ least_solution/2,
            is_narrow/1
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(library(apply)).
:- use_module(library(heaps)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module('../../session/session').
:- use_module('../emit/emit').

/** <module> Nodes for the least solution of monotone Boolean equations

Members are numbered from 1. An equation is a list of terms Needs-Guard: its
member holds if, for some term, the literal Guard and all the members in the
ordered set Needs do.

A narrow system, such as a ring, a tree or a few members, is unrolled into plain
junctions by Gaussian elimination, which exact inference can take apart. Any
other becomes one loop node.
*/

% The most products that eliminating one member may make. More unrolls wider loops for exact
% inference, at the price of more nodes for each sample.
widest_step(49).

%!  least_solution(+Equations:list(list(pair)), -Literals:list(integer)) is det.

least_solution(Equations, Literals) :-
    (   \+ ( member(Terms, Equations), member([]-Guard, Terms), Guard =\= -1 )
    ->  same_length(Equations, Literals),
        maplist(=(-1), Literals)
    ;   eliminated(Equations, System, LastFirst)
    ->  System = system(_, _, Values),
        maplist(solve_member(System), LastFirst),
        Values =.. [_|Literals]
    ;   loop_node(Equations, Literals)
    ).

%!  is_narrow(+Equations:list(list(pair))) is semidet.
%
%   Equations would be unrolled.

is_narrow(Equations) :-
    eliminated(Equations, _, _).

% Spares trying to eliminate a grid, which has nearly four links for each member. A strip of width
% three, which can be eliminated, has 10/3.
plainly_wide(Count, Terms) :-
    Count > 64,
    exclude(subsumes_term([]-_), Terms, Links),
    length(Links, Size),
    Size > 3.5 * Count.

loop_node(Equations, Literals) :-
    findall(Trigger-rule(Guard, Head, Others),
            ( nth1(Head, Equations, Terms),
              member(Needs-Guard, Terms),
              Guard =\= -1,
              \+ memberchk(Head, Needs),
              ( Needs == [] -> Trigger = 0, Others = [] ; select(Trigger, Needs, Others) )
            ),
            Rules),
    length(Equations, Count),
    grouped(0, Count, Rules, Groups),
    add_node(loop(Groups), First),
    Last is First + Count - 1,
    numlist(First, Last, Literals).

% Groups has the values of each key from Low to High.
grouped(Low, High, Pairs, Groups) :-
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Present),
    numlist(Low, High, Keys),
    foldl(group_of, Keys, Groups, Present, _).

group_of(Key, Group, Present, Rest) :-
    (   Present = [Key-Values|Later]
    ->  Group = Values,
        Rest = Later
    ;   Group = [],
        Rest = Present
    ).

% ---- Elimination
%
% A system is system(Terms, Users, Values), each with an argument for every member. Users are the
% members that need it. Those of an eliminated member are `gone`. Nothing is emitted unless all can
% be eliminated, so a guard may be later(Junction, Literal).

eliminated(Equations, System, LastFirst) :-
    length(Equations, Count),
    append(Equations, All),
    length(All, Size),
    Steps is 8 * Size,
    spend_steps(Steps),
    \+ plainly_wide(Count, All),
    Budget is 4000 + 16 * Size,
    numlist(1, Count, Members),
    maplist(normal_terms, Members, Equations, Normal),
    findall(Need-User, ( nth1(User, Normal, Own), needed(Own, Needs), member(Need, Needs) ), Uses),
    grouped(1, Count, Uses, UserLists),
    Terms =.. [terms|Normal],
    Users =.. [users|UserLists],
    functor(Values, values, Count),
    System = system(Terms, Users, Values),
    empty_heap(Empty),
    foldl(offer(System), Members, Empty, Heap),
    eliminate_all(Heap, System, Budget, [], LastFirst).

% A term that needs its own member adds nothing to the least solution.
normal_terms(Member, Terms, Normal) :-
    exclude(needs(Member), Terms, Useful),
    keysort(Useful, Sorted),
    group_pairs_by_key(Sorted, Groups),
    maplist(joined_term, Groups, Normal).

needs(Member, Needs-_) :-
    memberchk(Member, Needs).

joined_term(Needs-Guards, Needs-Guard) :-
    ( Guards = [Guard] -> true ; Guard = later(or(Guards), _) ).

needed(Terms, Needs) :-
    pairs_keys(Terms, Sets),
    ord_union(Sets, Needs).

offer(System, Member, Heap0, Heap) :-
    cost(System, Member, Cost),
    add_to_heap(Heap0, Cost, Member, Heap).

cost(system(Terms, Users, _), Member, Cost) :-
    arg(Member, Users, Using),
    Using \== gone,
    arg(Member, Terms, Own),
    length(Using, UserCount),
    length(Own, TermCount),
    Cost is UserCount * TermCount.

eliminate_all(Heap0, System, Budget, Done, LastFirst) :-
    (   get_from_heap(Heap0, Cost, Member, Heap1)
    ->  (   cost(System, Member, Cost)
        ->  widest_step(Widest),
            Cost =< Widest,
            eliminate(System, Member, Changed, Budget, Left),
            foldl(offer(System), Changed, Heap1, Heap),
            eliminate_all(Heap, System, Left, [Member|Done], LastFirst)
        ;   eliminate_all(Heap1, System, Budget, Done, LastFirst)
        )
    ;   LastFirst = Done
    ).

eliminate(System, Member, Changed, Budget0, Budget) :-
    System = system(Terms, Users, _),
    arg(Member, Terms, Own),
    arg(Member, Users, Using),
    setarg(Member, Users, gone),
    foldl(substitute(Terms, Member, Own), Using, Budget0, Budget),
    needed(Own, Needs),
    maplist(pass_users(Users, Member, Using), Needs),
    ord_union(Using, Needs, Changed).

substitute(Terms, Member, Own, User, Budget0, Budget) :-
    arg(User, Terms, Before),
    partition(needs(Member), Before, With, Without),
    foldl(products(Member, Own), With, All, Without),
    length(All, Work),
    Budget is Budget0 - Work,
    Budget >= 0,
    normal_terms(User, All, After),
    setarg(User, Terms, After).

products(Member, Own, Needs-Guard) -->
    { ord_del_element(Needs, Member, Others) },
    foldl(product(Others, Guard), Own).

product(Others, Guard, Needs-OwnGuard) -->
    { ord_union(Others, Needs, All) },
    [All-later(and([OwnGuard, Guard]), _)].

pass_users(Users, Member, Using, Need) :-
    arg(Need, Users, Before),
    ord_union(Before, Using, All),
    sort([Member, Need], Dropped),
    ord_subtract(All, Dropped, After),
    setarg(Need, Users, After).

solve_member(system(Terms, _, Values), Member) :-
    arg(Member, Terms, Own),
    maplist(term_literal(Values), Own, Literals),
    any_of(Literals, Literal),
    arg(Member, Values, Literal).

term_literal(Values, Needs-Guard, Literal) :-
    maplist(value_of(Values), Needs, Known),
    guard_literal(Guard, Own),
    append(Known, [Own], All),
    all_of(All, Literal).

value_of(Values, Member, Literal) :-
    arg(Member, Values, Literal).

guard_literal(Guard, Literal) :-
    (   Guard = later(Junction, Known)
    ->  (   nonvar(Known)
        ->  true
        ;   Junction =.. [Name, Guards],
            maplist(guard_literal, Guards, Literals),
            Real =.. [Name, Literals],
            junction_literal(Real, Known)
        ),
        Literal = Known
    ;   Literal = Guard
    ).
