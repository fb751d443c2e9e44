:- module(dcsharp_domain,
          [ value_domain/2,
            function_values/3,
            combinations/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module('../../session/session').
:- use_module(sampled).

/** <module> The possible values of a sampled value

A column's values are worked out only when something asks, from the recipe
that was stored with it:

  - union(Values): any value of one of these
  - range(Low, High)
  - apply(Function, Values)
  - sum(Entries): any sum of those Literal-Value entries that are present
  - counts(Dists, Values), remote: no list holds them all (see likely.pl)
*/

% A longer list lets more goals be tabulated, and costs more to work out where none is.
most_values(10_000).

%!  value_domain(+Value, -Domain:list) is semidet.
%
%   Domain is an ordered set that holds every value that the simple Value can
%   take, and perhaps more. Fails if there are too many to list.

value_domain(Value, Domain) :-
    (   is_sampled(Value)
    ->  Value = '$sampled'(Slot, Shape),
        shape_domain(Shape, Slot, Domain)
    ;   Domain = [Value]
    ).

shape_domain(masks(Values), _, Values).
shape_domain(column(_, discrete), Slot, Domain) :-
    memoised(domain(Slot), column_domain(Slot), Domain).

column_domain(Slot, Domain) :-
    column_recipe(Slot, Recipe),
    recipe_domain(Recipe, Domain),
    few_enough([Domain], 1).

recipe_domain(union(Values), Domain) :-
    maplist(value_domain, Values, Domains),
    ord_union(Domains, Domain).
recipe_domain(range(Low, High), Domain) :-
    most_values(Most),
    High - Low < Most,
    numlist(Low, High, Domain).
recipe_domain(apply(Function, Values), Domain) :-
    maplist(value_domain, Values, Domains),
    function_values(Function, Domains, Domain).
recipe_domain(sum(Entries), Domain) :-
    foldl(add_entry, Entries, [0], Domain).

add_entry(Literal-Value, Sums0, Sums) :-
    value_domain(Value, Domain),
    function_values(+, [Sums0, Domain], Added),
    (   Literal =:= 1
    ->  Sums = Added
    ;   ord_union(Sums0, Added, Sums)
    ).

%!  function_values(+Function:atom, +Domains:list(list), -Results:list) is semidet.
%
%   Results are the values of Function on all combinations of Domains. One that
%   raises an error gives no value: a sample that has it stops the query.

function_values(Function, Domains, Results) :-
    few_enough(Domains, 10),
    findall(Result,
            ( maplist(member, Arguments, Domains),
              spend_step,
              Expression =.. [Function|Arguments],
              catch(Result is Expression, error(_, _), fail)
            ),
            All),
    sort(All, Results).

few_enough(Domains, Allowance) :-
    combinations(Domains, Count),
    most_values(Most),
    Count =< Allowance * Most.

%!  combinations(+Domains:list(list), -Count:nonneg) is det.

combinations(Domains, Count) :-
    foldl(times_length, Domains, 1, Count).

times_length(List, Product0, Product) :-
    length(List, Length),
    Product is Product0 * Length.
