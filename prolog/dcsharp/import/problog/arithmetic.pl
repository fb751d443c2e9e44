:- module(dcsharp_problog_arithmetic,
          [ value_of/2,
            in_relation/3,
            rounded/2,
            arithmetic_term/1,
            repeatable_function/1
          ]).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(messages).

/** <module> ProbLog's arithmetic, which is Python's

An expression may be put together at run time, so it is interpreted then. A
function that ProbLog lacks means what it does in Prolog.
*/

%!  value_of(+Expression, -Value:number) is det.
%
%   ProbLog's is/2.

value_of(Expression, Value) :-
    evaluated(Expression, Exact),
    rounded(Exact, Value).

%!  in_relation(+Comparison:atom, +Left, +Right) is semidet.
%
%   ProbLog's arithmetic comparisons.

in_relation(Comparison, Left, Right) :-
    evaluated(Left, X),
    evaluated(Right, Y),
    holds(Comparison, X, Y).

% Python compares an integer with a float exactly, where Prolog rounds the integer.
holds(Comparison, X, Y) :-
    (   integer(X), float(Y)
    ->  exactly(X, Y, Left, Right)
    ;   float(X), integer(Y)
    ->  exactly(Y, X, Right, Left)
    ;   Left-Right = X-Y
    ),
    call(Comparison, Left, Right).

exactly(Integer, Float, First, Second) :-
    (   float_class(Float, Class),
        memberchk(Class, [infinite, nan])
    ->  First-Second = 0-Float
    ;   First = Integer,
        Second is rational(Float)
    ).

%!  rounded(+Number:number, -Rounded:number) is det.
%
%   ProbLog keeps 15 decimals of any float that it puts in a term.

rounded(Number, Rounded) :-
    (   float(Number),
        abs(Number) < 16                % larger floats have no more decimals than that
    ->  format(atom(Text), '~15f', [Number]),
        atom_number(Text, Rounded)
    ;   Rounded = Number
    ).

evaluated(Expression, Value) :-
    (   number(Expression)
    ->  Value = Expression
    ;   must_be(callable, Expression),
        Expression =.. [Name|Arguments],
        maplist(evaluated, Arguments, Numbers),
        Call =.. [Name|Numbers],
        (   python_function(Call, Same)
        ->  Value is Same
        ;   repeatable_function(Name)
        ->  Value is Call
        ;   functor(Call, Name, Arity),
            refuse(function(Name/Arity), asserted)
        )
    ).

%   python_function(+Call, -Expression): the functions that differ from Prolog's.

python_function(X / Y, Quotient) :-
    ( integer(X), integer(Y), X =\= 0 -> Quotient = float(X rdiv Y) ; Quotient = float(X) / Y ).
python_function(X // Y, Quotient) :- floor_quotient(X, Y, Quotient).
python_function(X div Y, Quotient) :-
    floor_remainder(X, Y, Remainder),
    Multiple is X - Remainder,
    floor_quotient(Multiple, Y, Quotient).
python_function(X mod Y, Remainder) :- floor_remainder(X, Y, Remainder).
python_function(X rem Y, Remainder) :- floor_remainder(X, Y, Remainder).
python_function(X ** Y, Power) :- power(X, Y, Power).
python_function(X ^ Y, Power) :- power(X, Y, Power).
python_function(exp(X, Y), float(float(X) ** float(Y))).
python_function(#(X, Y), X xor Y).
python_function(><(X, Y), X xor Y).
python_function(integer(X), truncate(X)).
python_function(float_integer_part(X), truncate(X)).
python_function(float_fractional_part(X), X - truncate(X)).
python_function(sign(X), Sign) :- ( X > 0 -> Sign = 1 ; X < 0 -> Sign = -1 ; Sign = 0 ).
python_function(gamma(X), Gamma) :- gamma(X, Gamma).
python_function(min(X, Y), Least) :- ( holds(<, Y, X) -> Least = Y ; Least = X ).
python_function(max(X, Y), Most) :- ( holds(>, Y, X) -> Most = Y ; Most = X ).
python_function(round(X), Nearest) :-
    (   abs(X - truncate(X)) =:= 0.5
    ->  Nearest = 2 * round(X / 2)
    ;   Nearest = round(X)
    ).

floor_quotient(X, Y, Quotient) :-
    (   integer(X), integer(Y)
    ->  Quotient = X div Y
    ;   Quotient = float(floor(rational(float(X)) rdiv rational(float(Y))))
    ).

floor_remainder(X, Y, Remainder) :-
    (   integer(X), integer(Y)
    ->  Remainder = X mod Y
    ;   A is rational(float(X)),
        B is rational(float(Y)),
        Remainder = copysign(float(A - B * floor(A rdiv B)), Y)
    ).

power(X, Y, Power) :-
    (   integer(X), integer(Y), Y >= 0
    ->  Power = X ^ Y
    ;   Power = float(float(X) ** float(Y))
    ).

% Exact for a whole number. Below zero, by Euler's reflection formula.
gamma(X, Gamma) :-
    (   X =:= truncate(X),
        X < 172                         % the first that overflows
    ->  ( X > 0 -> true ; throw(error(evaluation_error(undefined), context(gamma/1, _))) ),
        Last is truncate(X) - 1,
        findall(Factor, between(1, Last, Factor), Factors),
        foldl(times, Factors, 1, Factorial),
        Gamma = float(Factorial)
    ;   X > 0
    ->  Gamma = exp(lgamma(X))
    ;   Gamma = pi / sin(pi * X) * exp(-lgamma(1 - X))
    ).

times(Factor, Product, Product * Factor).

%!  repeatable_function(+Name:atom) is semidet.
%
%   The function Name gives the same value each time.

repeatable_function(Name) :-
    \+ memberchk(Name, [random, random_float, cputime, realtime]).

%!  arithmetic_term(+Term) is semidet.
%
%   Term is a number, or its principal functor is arithmetic.

arithmetic_term(Term) :-
    (   number(Term)
    ->  true
    ;   callable(Term),
        Term \= _:_,
        ( current_arithmetic_function(Term) ; memberchk(Term, [exp(_, _), gamma(_), #(_, _), ><(_, _)]) )
    ->  true
    ).
