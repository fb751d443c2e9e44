:- module(dcsharp_value_test,
          [ value_test//5,
            value_among//3,
            has_value//3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../../base/primitives', [atom_place/3]).
:- use_module('../../model/program').
:- use_module('../../model/rv_set').
:- use_module('../../session/session').
:- use_module('../emit/emit').
:- use_module('../evidence/given').
:- use_module('../loop/table').
:- use_module('../open/existing').
:- use_module('../open/growth').
:- use_module('../open/selected').
:- use_module('../rv/values').
:- use_module(path).
:- use_module(scope).
:- use_module(unify).

/** <module> Compiling `RV ~= Value` */

:- meta_predicate value_test(?, ?, +, 5, +, ?, ?).

%!  value_test(?Term, ?Value, +Later:list, :Collect, +Scope:compound)// is nondet.
%
%   One solution for each RV that Term may name. Later holds the goals that
%   follow in the same conjunction, and Collect is as collect/5.

value_test(Term, Value, Later, Collect, Scope) -->
    (   { ground(Term),
          already_compiled(Term, Scope, Defined, Own)
        }
    ->  has_value(Defined, Own, Value)
    ;   resolved(Term, Pattern),
        pattern_test(Pattern, Value, Later, Collect, Scope)
    ).

already_compiled(RV, Scope, Defined, Own) :-
    known_value(RV, Known),
    Known = value(Defined, Own),
    \+ is_tracked(Scope).

pattern_test(Pattern, Value, Later, Collect, Scope) -->
    (   { has_sampled(Pattern) }
    ->  selected_variable(Pattern, Collect, Scope, Outcome, Found),
        (   { Outcome == named }
        ->  known_arguments(Found, Value, Later, Collect, Scope)
        ;   has_value(1, Found, Value)
        )
    ;   known_arguments(Pattern, Value, Later, Collect, Scope)
    ).

known_arguments(RV, Value, Later, Collect, Scope) -->
    (   { ground(RV) }
    ->  ground_test(RV, Value, Later, shallow, Collect, Scope)
    ;   { rv_instances(RV, Instances),
          ground(Instances)
        }
    ->  { member(RV, Instances),
          spend_step
        },
        (   { already_compiled(RV, Scope, Defined, Own) }
        ->  has_value(Defined, Own, Value)
        ;   ground_test(RV, Value, Later, deep, Collect, Scope)
        )
    ;   existing_instances(RV, Collect, Scope, Cases),
        { term_variables(RV, Variables) },
        one_of(Cases, Variables),
        pattern_test(RV, Value, Later, Collect, Scope)
    ).

ground_test(RV, Value, Later, Thoroughness, Collect, Scope) -->
    (   { node_predicate(rv(RV), Predicate),
          recursive(Predicate)
        }
    ->  { may_go_on(Value, Later, Thoroughness) },
        (   resolved(Value, Tested),
            { tabled_test(RV, Tested, Scope, Literal) }
        ->  require(Literal)
        ;   { \+ known_value(RV, _) },
            past_frontier(rv(RV), Scope),
            { \+ observation(RV, _, _) }
        ->  value_in_samples(RV, Collect, Scope, Own),
            has_value(1, Own, Value)
        ;   named_value(RV, Value, Scope)
        )
    ;   named_value(RV, Value, Scope)
    ).

named_value(RV, Value, Scope) -->
    { scope_resolver(Scope, Resolver),
      call(Resolver, RV, Scope, value(Defined, Own))
    },
    has_value(Defined, Own, Value).

% In `x(I) <- x(J) ~= V, J < I` the later test is what keeps x(I) from being its own parent.
may_go_on(Value, Later, Thoroughness) :-
    (   Later \== []
    ->  generalise(Later, General, Pairs),
        may_hold(General, Value-Pairs, Thoroughness)
    ;   true
    ).

%!  value_among(+RV:ground, +Atoms:list(atom), +Scope:compound)// is semidet.
%
%   RV, which is not recursive, has one of Atoms.

value_among(RV, Atoms, Scope, Path0, Path) :-
    scope_resolver(Scope, Resolver),
    call(Resolver, RV, Scope, value(Defined, Own)),
    (   Own = '$sampled'(Slot, masks(Values))
    ->  convlist(atom_slot(Values, Slot), Atoms, Literals),
        any_of(Literals, Literal)
    ;   inner_path(Path0, Start),
        where_holds(has_one_of(Defined, Own, Atoms), Start, Literal)
    ),
    require(Literal, Path0, Path).

has_one_of(Defined, Own, Atoms) -->
    { member(Atom, Atoms) },
    has_value(Defined, Own, Atom).

atom_slot(Values, Before, Atom, Slot) :-
    atom_place(Values, Atom, Place),
    Slot is Before + Place.

%!  has_value(+Defined:integer, +Own, ?Value)// is nondet.
%
%   An RV that has the value Own where Defined holds is tested for Value.

has_value(Defined, Own, Value0) -->
    (   { Own = '$sampled'(Slot, masks(Values)),
          (   atom(Value0)
          ->  ( atom_place(Values, Value0, Place) -> Literal is Slot + Place ; Literal = -1 )
          ;   number(Value0),
              number_slot(Values, Value0, Slot, Literal)
          )
        }
    ->  require(Literal)                % which implies that the RV is defined
    ;   { atom(Own),
          atom(Value0)
        }
    ->  { Own == Value0 },
        require(Defined)
    ;   require(Defined),
        resolved(Own-Value0, Known-Value),
        match(Known, Value)
    ).

% Fails if Values has an equal number of another type, such as 1.0 for 1. The two sort next to each other.
number_slot([], _, _, -1).
number_slot([First|Values], Number, Before, Literal) :-
    Slot is Before + 1,
    (   number(First),
        First =:= Number
    ->  First == Number,
        ( Values = [Next|_], number(Next) -> Next =\= Number ; true ),
        Literal = Slot
    ;   number_slot(Values, Number, Slot, Literal)
    ).
