:- module(dcsharp_vectors,
          [ vector_family/1,
            may_be_vector/1,
            vector_form/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../base/numerics').

/** <module> The distributions whose values are lists of numbers

A *vector* is one of these, with floats or sampled numbers in its lists:

  - dirichlet(Alphas)
  - multinomial(N, Ps)
  - gaussian(Means, Slopes, Variances): the covariance as L D L'. A component
    is its mean, plus its Slopes times the innovations of the components before
    it, plus an innovation of its own, which has its Variance.

A validity condition that depends on sampled values is built into a parameter,
which is NaN where it fails. It is then reported like any bad parameter. As a
test in the body, a method would take it for a constraint on those values.
*/

:- meta_predicate vector_form(2, +, -).

%!  vector_family(@Dist) is semidet.
%!  may_be_vector(@Dist) is semidet.
%
%   The text of Dist shows that its values are lists; or it leaves that open.

vector_family(Dist) :-
    nonvar(Dist),
    vector_term(Dist).

vector_term(dirichlet(_)).
vector_term(multinomial(_, _)).
vector_term(gaussian(Means, Rows)) :-
    (   subsumes_term([_|_], Rows),
        Rows = [Row|_],
        \+ number(Row)                  % [1] is a number to is/2
    ->  true
    ;   subsumes_term([_, _|_], Means)
    ).

may_be_vector(Dist) :-
    subsumes_term(gaussian(_, _), Dist),
    Dist = gaussian(Means, Rows),
    \+ Means \= [_|_],
    \+ Rows \= [_|_].

%!  vector_form(:Evaluate, +Dist:compound, -Vector:compound) is semidet.
%
%   call(Evaluate, Expression, Value) gives a finite float or a sampled number.
%   Fails if what is known of the parameters is not valid.

vector_form(Evaluate, dirichlet(Written), dirichlet(Alphas)) :-
    evaluated_list(Evaluate, Written, Alphas),
    \+ ( member(Alpha, Alphas), number(Alpha), Alpha =< 0 ).
vector_form(Evaluate, multinomial(Trials, Written), multinomial(N, [First|Others])) :-
    call(Evaluate, Trials, N),
    ( number(N) -> family_accepts(binomial(N, 0.5)) ; true ),
    evaluated_list(Evaluate, Written, Ps),
    \+ ( member(P, Ps), number(P), P < 0 ),
    Ps = [First0|Others],
    foldl(add_term(Evaluate), Ps, -1, Excess),
    sum_tolerance(Tolerance),
    provided(Evaluate, Tolerance * Tolerance - Excess * Excess, First0, First).
vector_form(Evaluate, gaussian(WrittenMeans, WrittenRows), gaussian(Means, Slopes, Variances)) :-
    evaluated_list(Evaluate, WrittenMeans, Means),
    is_list(WrittenRows),
    maplist(evaluated_list(Evaluate), WrittenRows, Rows),
    maplist(same_length(Means), [Rows|Rows]),
    factors(Rows, Evaluate, [], Slopes, Variances).

evaluated_list(Evaluate, Expressions, Values) :-
    is_list(Expressions),
    Expressions \== [],
    maplist(Evaluate, Expressions, Values).

% Term by term, since one deep expression would be searched for sampled values at each of its levels.
add_term(Evaluate, Term, Sum0, Sum) :-
    call(Evaluate, Sum0 + Term, Sum).

% Value is Value0 if Margin is not negative.
provided(Evaluate, Margin0, Value0, Value) :-
    call(Evaluate, Margin0, Margin),
    (   number(Margin)
    ->  Margin >= 0,
        Value = Value0
    ;   call(Evaluate, Value0 + 0 * sqrt(Margin), Value)
    ).

% The L D L' (Cholesky) factorisation, row by row.
% Done has done(Slopes, Variance, Later) for each earlier row, with its entries from this column on.
factors([], _, _, [], []).
factors([Row|Rows], Evaluate, Done0, [Slopes|AllSlopes], [Variance|Variances]) :-
    same_length(Done0, Before),
    append(Before, [Diagonal|After], Row),
    foldl(row_entry(Evaluate), Done0, Before, Slopes, [], Scaled),
    less_products(Scaled, Slopes, Evaluate, Diagonal, Remaining),
    ( number(Remaining) -> Remaining > 1.0e-14 * abs(Diagonal) ; true ),
    foldl(mirrored(Evaluate, Diagonal), Done0, Before, Done1, Remaining, Variance),
    append(Done1, [done(Slopes, Variance, After)], Done),
    factors(Rows, Evaluate, Done, AllSlopes, Variances).

row_entry(Evaluate, done(Earlier, Variance, _), Covariance, Slope, Scaled0, Scaled) :-
    less_products(Scaled0, Earlier, Evaluate, Covariance, Entry),
    (   Entry == 0.0
    ->  Slope = 0.0
    ;   call(Evaluate, Entry / Variance, Slope)
    ),
    append(Scaled0, [Entry], Scaled).

less_products(As, Bs, Evaluate, Start, Value) :-
    foldl(less_product, As, Bs, Start, Expression),
    call(Evaluate, Expression, Value).

less_product(A, B, Rest0, Rest) :-
    (   ( A == 0.0 ; B == 0.0 )
    ->  Rest = Rest0
    ;   Rest = Rest0 - A * B
    ).

% The entries on both sides of the diagonal agree to six digits of a correlation.
mirrored(Evaluate, Diagonal, done(Slopes, Variance, [Above|Later]), Below,
         done(Slopes, Variance, Later), Value0, Value) :-
    (   Above == Below
    ->  Value = Value0
    ;   Gap = Above - Below,
        provided(Evaluate, 1.0e-12 * (Diagonal * Variance + Above * Above) - Gap * Gap, Value0, Value)
    ).
