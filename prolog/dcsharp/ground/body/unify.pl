:- module(dcsharp_unify,
          [ unify//2,
            match//2,
            identical//2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../../base/errors').
:- use_module('../../base/operators').
:- use_module('../../language/family').
:- use_module('../../model/runtime', []).
:- use_module('../emit/emit').
:- use_module('../helper/deferred').
:- use_module(bounds).
:- use_module(path).

/** <module> Unification and equality of terms that hold sampled values */

%!  unify(?A, ?B)// is nondet.
%!  match(?A, ?B)// is nondet.
%!  identical(@A, @B)// is nondet.
%
%   unify//2 is =/2 and identical//2 is ==/2. match//2 is =/2, except that two
%   numbers match by value. Of several solutions, at most one holds in any sample.

unify(A, B) -->
    equate(unify, ==, A, B).

match(A, B) -->
    equate(unify, ~=, A, B).

identical(A, B) -->
    equate(compare, ==, A, B).

equate(How, Test, A, B) -->
    (   { A == B }
    ->  []
    ;   { var(A) }
    ->  { How == unify },
        bind(A, B)
    ;   { var(B) }
    ->  { How == unify },
        bind(B, A)
    ;   { is_sampled(A) }
    ->  equate_sampled(How, Test, A, B)
    ;   { is_sampled(B) }
    ->  equate_sampled(How, Test, B, A)
    ;   { compound(A) }
    ->  (   { \+ has_sampled(A-B) }
        ->  { How == unify, A = B }
        ;   { compound(B),
              compound_name_arguments(A, Name, As),
              compound_name_arguments(B, Name, Bs),
              same_length(As, Bs)
            },
            equate_arguments(As, Bs, How)
        )
    ;   { Test == (~=), constants_match(A, B) }
    ).

equate_arguments([], [], _) --> [].
equate_arguments([A|As], [B|Bs], How) -->
    equate(How, ==, A, B),
    equate_arguments(As, Bs, How).

% A constraint (dif/2, clpfd, freeze/2) would take the placeholder for the value.
bind(Variable, Term) -->
    (   { attvar(Variable),
          sampled_in(Term, Values),
          Values \== []
        }
    ->  (   { maplist(value_domain, Values, _) }
        ->  split_all(Values),
            resolved(Term, Variable)
        ;   { dcs_error(unsupported(constraint_on_sampled_value)) }
        )
    ;   { Variable = Term }
    ).

equate_sampled(How, Test, Sampled, Other) -->
    (   { bag_entries(Sampled, Entries),
          \+ is_sampled(Other)
        }
    ->  equate_bag(How, Entries, Other)
    ;   { equality_literal(Test, Sampled, Other, Literal) }
    ->  require(Literal)
    ;   { mask_cases(Sampled, Cases) }
    ->  { length(Cases, Count),
          member(Literal-Value, Cases)
        },
        widen(Count),
        require(Literal),
        equate(How, Test, Value, Other)
    ;   { How == unify }
    ->  (   { Test == (~=) }
        ->  defer_goal(dcsharp_runtime:values_match(Sampled, Other), once)
        ;   defer_goal(system:(Sampled = Other), once)
        )
    ;   { ground(Other) },
        defer_goal(system:(Sampled == Other), once)
    ).

equate_bag(How, Entries, List) -->
    (   { List == [] }
    ->  no_case(Entries)
    ;   { List = [Head|Tail],
          suffixes(Entries, Starts),
          exclusive_in_order(Starts, Firsts, _),
          length(Firsts, Count),
          member(Literal-(Item-Later), Firsts),
          new_bag(Later, Rest)
        },
        widen(Count),
        require(Literal),
        equate_arguments([Item, Rest], [Head, Tail], How)
    ).

suffixes([], []).
suffixes([Literal-Item|Later], [Literal-(Item-Later)|Starts]) :-
    suffixes(Later, Starts).

% Fails if the engine cannot decide it alone.
equality_literal(Test, Sampled, Other, Literal) :-
    (   is_sampled(Other)
    ->  sampled_equality(Test, Sampled, Other, Literal)
    ;   value_type(Sampled, Type),
        \+ number(Other),
        memberchk(Type, [integer, float, number])
    ->  Literal = -1
    ;   ground(Other),
        \+ has_sampled(Other),
        (   mask_cases(Sampled, Cases)
        ->  include_cases(Cases, Test, Other, Literals),
            any_of(Literals, Literal)
        ;   ( Test == (~=) ; integer(Other), value_type(Sampled, integer) ),
            bounds_literal(=:=, Sampled, Other, Literal)
        ->  true
        ;   comparison(Test, Sampled, Other, Literal)
        )
    ).

include_cases(Cases, Test, Other, Literals) :-
    findall(Literal, ( member(Literal-Value, Cases), same_constant(Test, Value, Other) ), Literals).

same_constant(==, A, B) :- A == B.
same_constant(~=, A, B) :- constants_match(A, B).

sampled_equality(Test, A, B, Literal) :-
    (   mask_cases(A, CasesA),
        mask_cases(B, CasesB)
    ->  findall([LiteralA, LiteralB],
                ( member(LiteralA-Value, CasesA),
                  include_cases(CasesB, Test, Value, LiteralsB),
                  member(LiteralB, LiteralsB)
                ),
                Conjunctions),
        maplist(all_of, Conjunctions, Alternatives),
        any_of(Alternatives, Literal)
    ;   \+ ( value_type(A, any), value_type(B, any) ),
        comparison(Test, A, B, Literal)
    ).

comparison(Test, A, B, Literal) :-
    operand(A, OperandA),
    operand(B, OperandB),
    shared_node(compare(Test, OperandA, OperandB), Literal).
