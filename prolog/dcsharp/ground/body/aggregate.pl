:- module(dcsharp_aggregate,
          [ aggregate_value//3,
            list_aggregate/4
          ]).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module('../../model/runtime', []).
:- use_module('../emit/emit').
:- use_module('../helper/deferred').
:- use_module(arithmetic).
:- use_module(path).

/** <module> Aggregates over solutions that may each be absent */

%!  aggregate_value(+Operator:atom, +Entries:list(pair), -Value)// is semidet.
%
%   Value is the count, sum, avg, max, min or mode of the items of those
%   Literal-Item entries whose literal holds.

aggregate_value(count, Entries, Count) -->
    { pairs_keys(Entries, Literals),
      partition(==(1), Literals, Certain, Uncertain),
      length(Certain, Least),
      length(Literals, Most),
      (   Uncertain == []
      ->  Count = Least
      ;   findall(Literal-1, member(Literal, Uncertain), Ones),
          new_column(aggregate(+, [1-Least|Ones]), integer, [], range(Least, Most), Count)
      )
    }.
aggregate_value(sum, Entries0, Sum) -->
    speculate(maplist(evaluated, Entries0, Entries)),
    { (   known_items(Entries, Numbers)
      ->  sum_list(Numbers, Sum)
      ;   Entries = [1-Only]
      ->  Sum = Only
      ;   pairs_values(Entries, Values),
          (   member(1-Value, Entries),
              value_type(Value, float)
          ->  Type = float
          ;   values_type([0|Values], Type)
          ),
          aggregate_column(+, Entries, Type, sum(Entries), Sum)
      )
    }.
aggregate_value(avg, Entries, Average) -->
    some_present(Entries),
    aggregate_value(sum, Entries, Sum),
    aggregate_value(count, Entries, Count),
    {   Count == 1
    ->  Average = Sum
    ;   expression_value(Sum / Count, strict, Average)
    }.
aggregate_value(max, Entries, Value) -->
    extreme(max, Entries, Value).
aggregate_value(min, Entries, Value) -->
    extreme(min, Entries, Value).
aggregate_value(mode, Entries, Mode) -->
    some_present(Entries),
    { pairs_values(Entries, Items),
      must_be(ground, Items)
    },
    (   { \+ known_items(Entries, _),
          engine_mode(Entries, Items, Mode0)
        }
    ->  { Mode = Mode0 }
    ;   in_prolog(mode, Entries, Mode)
    ).

evaluated(Literal-Expression, Literal-Value) :-
    expression_value(Expression, strict, Value).

known_items(Entries, Items) :-
    pairs_keys_values(Entries, Literals, Items),
    maplist(==(1), Literals),
    \+ has_sampled(Items).

some_present(Entries) -->
    { any_case(Entries, Some) },
    require(Some).

aggregate_column(Operation, Entries, Type, Recipe, Value) :-
    pairs_keys_values(Entries, Literals, Values),
    maplist(operand, Values, Operands),
    pairs_keys_values(Encoded, Literals, Operands),
    new_column(aggregate(Operation, Encoded), Type, Values, Recipe, Value).

extreme(Operator, Entries0, Value) -->
    some_present(Entries0),
    (   { \+ known_items(Entries0, _),
          forall(member(_-Item, Entries0), is_expression(Item))
        }
    ->  speculate(maplist(evaluated, Entries0, Entries)),
        { pairs_values(Entries, Values),
          values_type(Values, Type),
          aggregate_column(Operator, Entries, Type, union(Values), Value)
        }
    ;   in_prolog(Operator, Entries0, Value)
    ).

in_prolog(Operator, Entries, Value) -->
    { new_bag(Entries, Items),
      must_be(ground, Items),
      Goal = dcsharp_runtime:aggregate_items(Operator, Items, Value)
    },
    (   { has_sampled(Items) }
    ->  defer_goal(Goal, once)
    ;   run_known(Goal)
    ).

% The engine orders numbers only, so other finite values go to it as their ranks.
engine_mode(Entries, Items, Mode) :-
    values_type(Items, Type),
    (   memberchk(Type, [integer, float])
    ->  aggregate_column(mode, Entries, Type, union(Items), Mode)
    ;   forall(member(Item, Items), ( mask_cases(Item, _) ; \+ has_sampled(Item) )),
        maplist(value_domain, Items, Domains),
        ord_union(Domains, Values),
        maplist(ranked(Values), Entries, Ranked),
        aggregate_column(mode, Ranked, integer, unlisted, '$sampled'(Slot, _)),
        findall(Literal-Value,
                ( nth1(Rank, Values, Value),
                  shared_node(compare(==, n(Slot), Rank), Literal)
                ),
                Cases),
        selection(Cases, Mode)
    ).

ranked(Values, Literal-Item, Literal-Rank) :-
    (   mask_cases(Item, Cases)
    ->  maplist(ranked(Values), Cases, RankCases),
        selection(RankCases, Rank)
    ;   once(nth1(Rank, Values, Item))
    ).

%!  list_aggregate(+Goal:compound, -Operator:atom, -List, -Result) is semidet.
%
%   The library goal Goal is an aggregate over List, which the engine can do.

list_aggregate(length(List, Length), count, List, Length).
list_aggregate(sum_list(List, Sum), sum, List, Sum).
list_aggregate(sumlist(List, Sum), sum, List, Sum).
list_aggregate(max_list(List, Max), max, List, Max) :-
    of_numbers(List).
list_aggregate(min_list(List, Min), min, List, Min) :-
    of_numbers(List).
list_aggregate(aggregate_items(Operator, List, Result), Operator, List, Result).

of_numbers(List) :-
    bag_entries(List, Entries),
    pairs_values(Entries, Items),
    values_type(Items, Type),
    memberchk(Type, [integer, float, number]).
