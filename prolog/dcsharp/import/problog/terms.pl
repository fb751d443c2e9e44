:- module(dcsharp_problog_terms,
          [ of_type/2,
            in_order/3,
            order_of/3,
            sorted_set/2,
            successor/2,
            term_parts/2,
            term_functor/3,
            number_atom/2,
            list_sum/2,
            list_extreme/3,
            first_occurrences/2
          ]).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(arithmetic).
:- use_module(messages).

/** <module> ProbLog's builtins and list predicates, where they are not Prolog's */

%!  of_type(+Type:oneof([atom,atomic,simple,callable,is_list]), @Term) is semidet.

of_type(atom, Term) :- ( Term == [] -> true ; atom(Term) ).
of_type(atomic, Term) :- atomic(Term), \+ string(Term).
of_type(simple, Term) :- \+ compound(Term), \+ string(Term).
of_type(callable, Term) :- ( Term == [] -> true ; callable(Term) ).
of_type(is_list, Term) :- nonvar(Term), is_of_type(list_or_partial_list, Term).

%!  order_of(-Order:oneof([<,=,>]), @Left, @Right) is det.
%!  in_order(+Comparison:atom, @Left, @Right) is semidet.
%!  sorted_set(+List:list, -Sorted:list) is det.
%
%   compare/3, @</2 and its kin, and sort/2. ProbLog orders numbers and names
%   by their text, quotes included, so 10 comes before 9.

order_of(Order, Left, Right) :-
    order_key(Left, LeftKey),
    order_key(Right, RightKey),
    compare(Order, LeftKey, RightKey).

in_order(Comparison, Left, Right) :-
    order_key(Left, LeftKey),
    order_key(Right, RightKey),
    call(Comparison, LeftKey, RightKey).

sorted_set(List, Sorted) :-
    must_be(list, List),
    map_list_to_pairs(order_key, List, Pairs),
    sort(Pairs, Ordered),
    pairs_values(Ordered, Sorted).

order_key(Term, Key) :-
    (   var(Term)
    ->  Key = [0, Term]
    ;   Term == -0.0
    ->  refuse(negative_zero, asserted)
    ;   number(Term)
    ->  ( float(Term), abs(Term) < 1.0e15, Term =:= truncate(Term) -> Shown is truncate(Term) ; Shown = Term ),
        number_codes(Shown, Text),
        Key = [1, Text, Term]
    ;   string(Term)
    ->  format(codes(Text), '"~w"', [Term]),
        Key = [2, Text]
    ;   term_parts(Term, [Name|Arguments]),
        length(Arguments, Arity),
        name_text(Name, Arity, Text),
        maplist(order_key, Arguments, Keys),
        Key = [3, Arity, Text|Keys]
    ).

name_text(Name, Arity, Text) :-
    (   memberchk(Name, ['.', ','])
    ->  atom_codes(Name, Text)
    ;   Arity > 0,
        current_op(_, _, system:Name)
    ->  format(codes(Text), '\'~w\'', [Name])
    ;   format(codes(Text), '~q', [Name])
    ).

%!  successor(?Before:integer, ?After:integer) is semidet.
%
%   succ/2, which goes below zero.

successor(Before, After) :-
    plus(Before, 1, After).

%!  term_parts(?Term, ?Parts:list) is semidet.
%!  term_functor(?Term, ?Name, ?Arity:nonneg) is semidet.
%
%   =../2 and functor/3, where a list cell is named '.'.

term_parts(Term, [Name|Arguments]) :-
    (   ( nonvar(Term) -> Term = [_|_] ; Name == '.' )
    ->  Name = '.',
        Term =.. ['[|]'|Arguments]
    ;   Term =.. [Name|Arguments]
    ).

term_functor(Term, Name, Arity) :-
    (   ( nonvar(Term) -> Term = [_|_] ; Name == '.' )
    ->  Name = '.',
        functor(Term, '[|]', Arity)
    ;   functor(Term, Name, Arity)
    ).

%!  number_atom(?Atom:atom, ?Number:number) is semidet.
%
%   atom_number/2. Whether ProbLog reads a number from an atom depends on
%   quotes that are gone by now.

number_atom(Atom, Number) :-
    (   var(Atom)
    ->  must_be(number, Number),
        format(atom(Atom), '~w', [Number])
    ;   atom(Atom),
        atom_number(Atom, _),
        refuse(quoted_number(Atom), asserted)
    ).

%!  list_sum(+List:list, ?Sum:number) is semidet.
%!  list_extreme(+Beats:oneof([<,>]), +List:list, ?Extreme) is semidet.
%
%   sum_list/2; and min_list/2 or max_list/2, which give the last of equals.

list_sum(List, Sum) :-
    must_be(list, List),
    foldl(added, List, 0, Total),
    Sum = Total.

added(Item, Total0, Total) :-
    value_of(Total0 + Item, Total).

list_extreme(Beats, List, Extreme) :-
    must_be(list, List),
    List = [First|Rest],
    foldl(winner(Beats), Rest, First, Winner),
    Extreme = Winner.

winner(Beats, Item, Holder, Winner) :-
    (   in_relation(Beats, Holder, Item)
    ->  Winner = Holder
    ;   Winner = Item
    ).

%!  first_occurrences(+List:list, ?Set:list) is semidet.
%
%   list_to_set/2, which fails on [] and orders places as sorted_set/2 does.

first_occurrences(List, Set) :-
    list_to_set(List, Items),
    Items \== [],
    maplist(with_place(List), Items, Pairs),
    sorted_set(Pairs, Sorted),
    pairs_values(Sorted, Set).

with_place(List, Item, Place-Item) :-
    once(( nth1(Place, List, Each), Each == Item )).
