:- module(dcsharp_value_test,
          [ value_test//4
          ]).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../base/errors').
:- use_module('../model/program').
:- use_module('../model/rv_set').
:- use_module('../session/session').
:- use_module(domain).
:- use_module(path).
:- use_module(sampled).
:- use_module(scope).
:- use_module(unify).

/** <module> Compiling `RV ~= Value` */

%!  value_test(?Term, ?Value, +Later:list, +Scope:compound)// is nondet.
%
%   One solution for each RV that Term may name. Later holds the goals that
%   follow in the same conjunction.

value_test(Term, Value, Later, Scope) -->
    resolved(Term, Pattern),
    { ground(Pattern) -> Thoroughness = shallow ; Thoroughness = deep },
    named_variable(Pattern, RV),
    { may_go_on(RV, Value, Later, Thoroughness),
      scope_resolver(Scope, Resolver),
      call(Resolver, RV, Scope, value(Defined, Own))
    },
    has_value(Defined, Own, Value).

named_variable(Pattern, RV) -->
    (   { has_sampled(Pattern) }
    ->  selected_variable(Pattern, RV)
    ;   { ground(Pattern) }
    ->  { RV = Pattern }
    ;   { listed_variable(Pattern, []),
          RV = Pattern
        }
    ).

listed_variable(Pattern, Details) :-
    rv_instances(Pattern, Instances),
    (   ground(Instances)
    ->  member(Pattern, Instances),
        spend_step
    ;   dcs_error(not_ground(Pattern), Details)
    ).

selected_variable(Pattern, RV) -->
    { sampled_in(Pattern, Values) },
    (   { forall(member(Value, Values), value_domain(Value, _)) }
    ->  split_all(Values),
        resolved(Pattern, Known),
        named_variable(Known, RV)
    ;   { generalise(Pattern, RV, Pairs),
          listed_variable(RV, [selected]),
          pairs_keys_values(Pairs, Selectors, Selected)
        },
        unify(Selectors, Selected)
    ).

% In `x(I) <- x(J) ~= V, J < I` the later test is what keeps x(I) from being its own parent.
may_go_on(RV, Value, Later, Thoroughness) :-
    (   Later \== [],
        node_predicate(rv(RV), Predicate),
        recursive(Predicate)
    ->  generalise(Later, General, Pairs),
        may_hold(General, Value-Pairs, Thoroughness)
    ;   true
    ).

% The first case is the commonest goal of all. A value's slot implies that the RV is defined.
has_value(Defined, Own, Value0) -->
    (   { atom(Value0),
          Own = '$sampled'(Slot, masks(Values))
        }
    ->  { value_slot(Values, Value0, Slot, Literal) },
        require(Literal)
    ;   require(Defined),
        resolved(Own-Value0, Known-Value),
        match(Known, Value)
    ).

value_slot([First|Values], Value, Before, Literal) :-
    Slot is Before + 1,
    (   First == Value
    ->  Literal = Slot
    ;   value_slot(Values, Value, Slot, Literal)
    ).
