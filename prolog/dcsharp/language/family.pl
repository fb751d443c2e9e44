:- module(dcsharp_family,
          [ parametric/2,
            check_distribution/2,
            finite_entries/3,
            constant_form/3,
            constants_match/2,
            written_values/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(terms)).
:- use_module('../base/errors').

/** <module> The distribution terms and the ranges of their parameters

c/family.c holds the samplers and densities, and checks the same ranges for
parameters that are computed in a sample.
*/

%!  parametric(?Dist:compound, ?Support:atom) is nondet.
%
%   Dist is a family with numeric parameters, whose values are of the type
%   Support: `float` for a density and `integer` for a count.

parametric(uniform(_,_), float).
parametric(gaussian(_,_), float).
parametric(lognormal(_,_), float).
parametric(student(_,_,_), float).
parametric(exponential(_), float).
parametric(gamma(_,_), float).
parametric(beta(_,_), float).
parametric(poisson(_), integer).
parametric(binomial(_,_), integer).
parametric(geometric(_), integer).

listed(val(_)).
listed(bernoulli(_)).
listed(discrete(_)).
listed(uniform(_)).

%!  check_distribution(@Dist, +Details:list) is det.
%
%   @error unknown_distribution(Dist) unless Dist is unbound or a known family.

check_distribution(Dist, Details) :-
    (   ( var(Dist) ; listed(Dist) ; parametric(Dist, _) )
    ->  true
    ;   dcs_error(unknown_distribution(Dist), Details)
    ).

%!  constant_form(@Dist, +Booleans:pair, -Form:compound) is semidet.
%
%   Form is the ground Dist with its parameters evaluated: bernoulli(P),
%   table(Entries) of the possible values, or family(Dist). Fails if a
%   parameter is bad.

constant_form(Dist, Booleans, Form) :-
    ground(Dist),
    (   parametric(Dist, _)
    ->  mapargs(evaluate_parameter, Dist, Evaluated),
        valid_parameters(Evaluated),
        Form = family(Evaluated)
    ;   finite_entries(Dist, Booleans, Entries),
        (   Dist = bernoulli(_)
        ->  Entries = [_-P|_],
            Form = bernoulli(P)
        ;   exclude(impossible, Entries, Possible),
            Form = table(Possible)
        )
    ).

impossible(_-P) :-
    P =:= 0.

evaluate_parameter(Expression, Value) :-
    (   float(Expression)
    ->  Value = Expression
    ;   catch(Value is float(Expression), error(_, _), fail)
    ),
    abs(Value) < inf.

valid_parameters(bernoulli(P)) :- P >= 0, P =< 1.
valid_parameters(uniform(Low, High)) :- Low < High.
valid_parameters(gaussian(_, Variance)) :- Variance > 0.
valid_parameters(lognormal(_, Variance)) :- Variance > 0.
valid_parameters(student(Nu, _, Scale)) :- Nu > 0, Scale > 0.
valid_parameters(exponential(Rate)) :- Rate > 0.
valid_parameters(gamma(Shape, Scale)) :- Shape > 0, Shape =< 1.0e10, Scale > 0.
valid_parameters(beta(A, B)) :- A > 0, B > 0, max(A, B) =< 1.0e10.
valid_parameters(poisson(Mean)) :- Mean >= 0, Mean =< 1.0e9.
valid_parameters(binomial(N, P)) :- N >= 0, N =< 2.0e9, N =:= floor(N), P >= 0, P =< 1.
valid_parameters(geometric(P)) :- P >= 1.0e-12, P =< 1.

%!  finite_entries(+Dist:compound, +Booleans:pair, -Entries:list(pair)) is semidet.
%
%   Entries holds Value-Probability for a ground val/1, bernoulli/1,
%   discrete/1 or uniform/1, in the written order and summing to 1. Fails if
%   a parameter is bad.

finite_entries(val(Value), _, [Value-1.0]).
finite_entries(bernoulli(Expression), True-False, [True-P, False-Q]) :-
    evaluate_parameter(Expression, P),
    valid_parameters(bernoulli(P)),
    Q is 1 - P.
finite_entries(discrete(List), _, Entries) :-
    is_list(List),
    weighted_entries(List, Written, 0.0, Sum),
    abs(Sum - 1) =< 0.002000001,
    (   Sum =:= 1
    ->  Entries = Written
    ;   maplist(rescaled(Sum), Written, Entries)
    ).
finite_entries(uniform(List), _, Entries) :-
    is_list(List),
    length(List, Count),
    Count > 0,
    P is 1.0 / Count,
    findall(Value-P, member(Value, List), Entries).

weighted_entries([], [], Sum, Sum).
weighted_entries([Expression:Value|List], [Value-P|Entries], Sum0, Sum) :-
    evaluate_parameter(Expression, P),
    P >= 0,
    Sum1 is Sum0 + P,
    weighted_entries(List, Entries, Sum1, Sum).

rescaled(Sum, Value-Written, Value-P) :-
    P is Written / Sum.

%!  constants_match(@A, @B) is semidet.
%
%   A and B are one value of an RV: numbers are compared by value.

constants_match(A, B) :-
    (   number(A),
        number(B)
    ->  A =:= B
    ;   A == B
    ).

%!  written_values(@Dist, +Booleans:pair, -Values) is det.
%
%   What the text of Dist says about its values: a list of them, the type
%   `float` or `integer`, or `unknown` when the clause's body computes them.

written_values(Dist, Booleans, Values) :-
    (   nonvar(Dist),
        values_of(Dist, Booleans, Values0),
        ground(Values0)
    ->  Values = Values0
    ;   Values = unknown
    ).

values_of(val(Value), _, [Value]).
values_of(bernoulli(_), True-False, [True, False]).
values_of(discrete(List), _, Values) :-
    is_list(List),
    maplist(entry_value, List, Values).
values_of(uniform(List), _, List) :-
    is_list(List).
values_of(Dist, _, Support) :-
    parametric(Dist, Support).

entry_value(Entry, Value) :-
    nonvar(Entry),
    Entry = _:Value.
