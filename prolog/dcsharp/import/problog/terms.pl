:- module(dcsharp_problog_terms,
          [ of_type/2,
            in_order/3,
            order_of/3,
            sorted_set/2,
            successor/2,
            term_parts/2,
            term_functor/3,
            term_argument/3,
            generalises/2,
            number_atom/2,
            list_length/2,
            bound_list_length/2,
            without_first/3,
            flattened/2,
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

%!  of_type(+Type:atom, @Term) is semidet.
%
%   The type test of that name.

of_type(atom, Term) :- ( Term == [] -> true ; atom(Term) ).
of_type(atomic, Term) :- check_unsigned(Term), atomic(Term), \+ string(Term).
of_type(number, Term) :- check_unsigned(Term), number(Term).
of_type(integer, Term) :- check_unsigned(Term), integer(Term).
of_type(float, Term) :- check_unsigned(Term), float(Term).
of_type(primitive, Term) :- atomic(Term).
of_type(simple, Term) :- \+ compound(Term).
of_type(callable, Term) :- ( Term == [] -> true ; callable(Term) ).
of_type(is_list, Term) :- nonvar(Term), is_of_type(list_or_partial_list, Term).

% To ProbLog, -X is a number once X is one, and -(X) is not. Here they are one term.
check_unsigned(Term) :-
    (   subsumes_term(-(_), Term),
        arg(1, Term, Number),
        number(Number)
    ->  refuse(signed_number(Number), asserted)
    ;   true
    ).

%!  order_of(-Order:oneof([<,=,>]), @Left, @Right) is det.
%!  in_order(+Comparison:atom, @Left, @Right) is semidet.
%!  sorted_set(+List:list, -Sorted:list) is det.
%
%   compare/3, @</2 and its kin, and sort/2. ProbLog orders numbers and names
%   by their text, quotes included, so 10 comes before 9.

order_of(Order, Left, Right) :-
    (   integer(Left),
        integer(Right),
        float(Left) =:= float(Right)
    ->  Found = (=)
    ;   maplist(order_key, [Left, Right], Keys),
        whichever_variable_is_first(Keys, compared, Found)
    ),
    Order = Found.

compared([Left, Right], Order) :-
    compare(Order, Left, Right).

in_order(Comparison, Left, Right) :-
    order_of(Order, Left, Right),
    memberchk(Order-Number, [(<)-(-1), (=)-0, (>)-1]),
    call(Comparison, Number, 0).

sorted_set(List, Sorted) :-
    must_be(list, List),
    maplist(order_key, List, Keys),
    whichever_variable_is_first(Keys, sorted_by(List), Set),
    Sorted = Set.

sorted_by(List, Keys, Set) :-
    pairs_keys_values(Pairs, Keys, List),
    sort(Pairs, Ordered),
    pairs_values(Ordered, Set).

% ProbLog's order of variables is an accident of its search, so Result may not depend on it.
whichever_variable_is_first(Keys, Goal, Result) :-
    (   term_variables(Keys, Variables),
        Variables = [_, _|_]
    ->  findall(Rank, nth1(Rank, Variables, _), Ranks),
        reverse(Ranks, Reversed),
        copy_term(Variables-Keys, Ranks-Rising),
        copy_term(Variables-Keys, Reversed-Falling),
        call(Goal, Rising, Result),
        call(Goal, Falling, Other),
        ( Result == Other -> true ; refuse(order_of_variables, asserted) )
    ;   call(Goal, Keys, Result)
    ).

order_key(Term, Key) :-
    check_unsigned(Term),
    (   var(Term)
    ->  Key = [0, Term]
    ;   Term == -0.0
    ->  refuse(negative_zero, asserted)
    ;   number(Term)
    ->  number_text(Term, Text),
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

% Python writes 1e+20 for 1.0e20. A whole float sorts beside its integer.
number_text(Number, Text) :-
    (   float(Number),
        abs(Number) < 1.0e16,
        Number =:= truncate(Number)
    ->  Whole is truncate(Number),
        number_codes(Whole, Text)
    ;   number_codes(Number, Codes),
        ( append(Mantissa, [0'., 0'0, 0'e|Exponent], Codes) -> append(Mantissa, [0'e|Exponent], Text) ; Text = Codes )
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
    (   var(Term),
        integer(Arity),
        Arity > 1
    ->  refuse(open_functor, asserted)
    ;   subsumes_term([_|_], Term)
    ->  Name-Arity = '.'-2
    ;   functor(Term, Name, Arity)
    ).

%!  term_argument(+Place:integer, +Term, ?Argument) is semidet.
%!  generalises(@General, @Specific) is semidet.
%
%   arg/3, which fails where there is no such argument; and subsumes_term/2,
%   which takes no heed of shared variables.

term_argument(Place, Term, Argument) :-
    must_be(integer, Place),
    must_be(nonvar, Term),
    compound(Term),
    Place > 0,
    arg(Place, Term, Argument).

generalises(General, Specific) :-
    copy_term(General, Copy),
    subsumes_term(Copy, Specific).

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

%!  list_length(?List:list, ?Length:integer) is semidet.
%!  bound_list_length(@List, ?Length:integer) is semidet.
%
%   length/2, which fails on a negative Length and does not enumerate; and proper_length/2.

list_length(List, Length) :-
    ( var(Length) -> must_be(list, List) ; must_be(integer, Length), Length >= 0 ),
    length(List, Length).

bound_list_length(List, Length) :-
    of_type(is_list, List),
    list_length(List, Length).

%!  without_first(?Item, +List:list, ?Rest:list) is semidet.
%!  flattened(+Nested, ?Flat:list) is semidet.
%
%   selectchk/3 and flatten/2. Where a list has no end, ProbLog's have more solutions.

without_first(Item, List, Rest) :-
    must_be(list, List),
    selectchk(Item, List, Rest).

flattened(Nested, Flat) :-
    check_lists(Nested),
    flatten(Nested, Flat).

check_lists(Term) :-
    (   Term \= [_|_]
    ->  true
    ;   must_be(list, Term),
        maplist(check_lists, Term)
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
    must_be(ground, List),
    list_to_set(List, Items),
    Items \== [],
    maplist(with_place(List), Items, Pairs),
    sorted_set(Pairs, Sorted),
    pairs_values(Sorted, Set).

with_place(List, Item, Place-Item) :-
    once(( nth1(Place, List, Each), Each == Item )).
