:- module(dcsharp_helper,
          [ on_sampled_values//3,
            run_resolved//1
          ]).
:- use_module(library(solution_sequences)).
:- use_module('../../session/session').
:- use_module('../body/aggregate').
:- use_module('../body/path').
:- use_module('../body/scope').
:- use_module('../body/unify').
:- use_module('../emit/emit').
:- use_module('../open/likely').
:- use_module(deferred).

/** <module> The user's Prolog on sampled values

A *helper* is a plain Prolog goal in a body. One that reads sampled values is
inlined, tabulated over those values, or called from each sample.

| inline.pl     | Compiles the helper's own clauses into the network; tried first |
| list_goals.pl | The same for nth1/3, append/3 and their like |
| helper.pl     | Chooses among the other ways |
| deferred.pl   | Makes the node that calls a goal from each sample |
| callback.pl   | Answers those calls while the engine runs |
*/

%!  on_sampled_values(+Class:atom, +Goal:compound, +Scope:compound)// is nondet.
%
%   Compiles the module-qualified Goal in the cheapest way that fits: as an
%   operation of the engine, as a table, or as a call from each sample.

on_sampled_values(Class, Module:Goal, Scope) -->
    { sampled_in(Goal, Values),
      tabulation_width(Width)
    },
    (   { Goal = member(Item, List),
          from_library(Module:Goal),
          bag_entries(List, Entries)
        }
    ->  one_of(Entries, Member),
        unify(Item, Member)
    ;   { list_aggregate(Goal, Operator, List, Result),
          from_library(Module:Goal),
          bag_entries(List, Entries)
        }
    ->  aggregate_value(Operator, Entries, Value),
        unify(Result, Value)
    ;   may_split(Values, Width)
    ->  split_all(Values),
        run_resolved(Module:Goal)
    ;   { Goal = between(Low, High, Count),
          from_library(Module:Goal),
          integer(Low),
          var(Count),
          \+ attvar(Count),
          value_type(High, integer)
        }
    ->  count_up_to(Low, High, Count)
    ;   { Class == facts },
        few_facts(Module:Goal, Facts)
    ->  one_of(Facts, Fact),
        unify(Goal, Fact)
    ;   { Values = [Value] },
        worth_splitting(Value, Likely)
    ->  (   split_over(Value, Likely),
            run_resolved(Module:Goal)
        ;   unlikely(Value, Likely),
            deferred(Module:Goal, Scope)
        )
    ;   deferred(Module:Goal, Scope)
    ).

%!  run_resolved(+Goal:compound)// is nondet.
%
%   Runs the module-qualified Goal now. All its sampled values have been split.

run_resolved(Goal) -->
    resolved(Goal, Known),
    run_known(Known),
    { spend_on_growth(Known) }.

deferred(Goal, Scope) -->
    { scope_mode(Scope, Mode) },
    defer_goal(Goal, Mode).

% Comparing with each fact is cheaper than a call, and leaves the other arguments known.
few_facts(Module:Goal, Facts) -->
    path_width(Width),
    { branching_width(Most),
      Room is Most // Width,
      Enough is Room + 1,
      generalise(Goal, General, _),
      findall(1-General, limit(Enough, Module:General), Facts),
      \+ length(Facts, Enough)
    }.

from_library(Goal) :-
    predicate_property(Goal, implementation_module(Module)),
    memberchk(Module, [system, lists, backcomp, backward_compatibility, dcsharp_runtime]).
