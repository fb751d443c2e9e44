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
    call(Comparison, X, Y).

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

python_function(X / Y, float(X) / Y).
python_function(X // Y, Quotient) :- floor_quotient(X, Y, Quotient).
python_function(X div Y, Quotient) :- floor_quotient(X, Y, Quotient).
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
python_function(sign(X), truncate(sign(X))).
python_function(min(X, Y), Least) :- ( Y < X -> Least = Y ; Least = X ).
python_function(max(X, Y), Most) :- ( Y > X -> Most = Y ; Most = X ).
python_function(round(X), Nearest) :-
    (   abs(X - truncate(X)) =:= 0.5
    ->  Nearest = 2 * round(X / 2)
    ;   Nearest = round(X)
    ).

floor_quotient(X, Y, Quotient) :-
    (   integer(X), integer(Y)
    ->  Quotient = X div Y
    ;   Quotient = float(floor(rational(X) rdiv rational(Y)))
    ).

floor_remainder(X, Y, Remainder) :-
    (   integer(X), integer(Y)
    ->  Remainder = X mod Y
    ;   Remainder = float(rational(X) - rational(Y) * floor(rational(X) rdiv rational(Y)))
    ).

power(X, Y, Power) :-
    (   integer(X), integer(Y), Y >= 0
    ->  Power = X ^ Y
    ;   Power = float(float(X) ** float(Y))
    ).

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
        ( current_arithmetic_function(Term) ; memberchk(Term, [exp(_, _), #(_, _), ><(_, _)]) )
    ->  true
    ).
