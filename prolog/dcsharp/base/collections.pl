:- module(dcsharp_collections,
          [ grouped_pairs/2,
            grouped_assoc/2,
            in_group/3,
            key_set/2,
            total_weight/2,
            first_items/4,
            variable_in/2,
            shares_variable/2,
            shared_variables/3
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(pairs)).

/** <module> Operations on lists and pairs that Prolog's libraries lack */

%!  grouped_pairs(+Pairs:list(pair), -Groups:list(pair)) is det.
%!  grouped_assoc(+Pairs:list(pair), -Groups:assoc) is det.
%!  in_group(+Groups:assoc, +Key, -Value) is nondet.
%
%   Groups has Key-Values for each key of Pairs. The values keep their order.

grouped_pairs(Pairs, Groups) :-
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups).

grouped_assoc(Pairs, Assoc) :-
    grouped_pairs(Pairs, Groups),
    ord_list_to_assoc(Groups, Assoc).

in_group(Assoc, Key, Value) :-
    get_assoc(Key, Assoc, Values),
    member(Value, Values).

%!  key_set(+Keys:list(ground), -Set:assoc) is det.

key_set(Keys, Set) :-
    findall(Key-true, member(Key, Keys), Pairs),
    grouped_assoc(Pairs, Set).

%!  total_weight(+Pairs:list(pair), -Total:number) is det.

total_weight(Pairs, Total) :-
    pairs_values(Pairs, Weights),
    sum_list(Weights, Total).

%!  first_items(+Most:nonneg, +List:list, -First:list, -More:nonneg) is det.
%
%   First has up to Most items of List, and More counts the others.

first_items(Most, List, First, More) :-
    length(List, Length),
    Kept is min(Most, Length),
    More is Length - Kept,
    length(First, Kept),
    append(First, _, List).

%!  variable_in(@Term, @Variable) is semidet.
%
%   contains_var/2, with its arguments in the order that include/3 needs.

variable_in(Term, Variable) :-
    contains_var(Variable, Term).

%!  shares_variable(@Term, @Other) is semidet.
%!  shared_variables(@Term, @Other, -Shared:list(var)) is det.

shares_variable(Term, Other) :-
    term_variables(Term, Own),
    term_variables(Other, Others),
    member(Variable, Own),
    member(Each, Others),
    Variable == Each,
    !.

shared_variables(Term, Other, Shared) :-
    term_variables(Term, Own),
    include(shares_variable(Other), Own, Shared).
