:- module(dcsharp_arithmetic,
          [ expression_value/3,
            comparison_literal/4,
            statistical_value/2,
            sigmoid_value/2,
            is_saturated/2,
            is_expression/1
          ]).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(terms)).
:- use_module('../../base/errors').
:- use_module('../../model/runtime', []).
:- use_module('../emit/emit').
:- use_module('../helper/deferred').
:- use_module(bounds).
:- use_module(logarithms).
:- use_module(path).

/** <module> Arithmetic on sampled values

Known parts of an expression are evaluated now, and the rest becomes nodes. A
function that the engine lacks is called back in Prolog.
*/

% Past this logit, the complement of a probability has lost seven digits. Such a probability stays a
% node even if it is known, and the engine takes its logarithms from the logit: c/network/chance.h.
far_logit(16).

%!  expression_value(+Expression, +Errors:oneof([strict,lenient]), -Value) is det.
%
%   Value is a number or a sampled number. In a sample where a lenient
%   expression has no value it is NaN, so that it can be reported as a bad
%   parameter.

expression_value(Expression, Errors, Value) :-
    (   number(Expression)
    ->  Value = Expression
    ;   \+ has_sampled(Expression)
    ->  Known is Expression,
        (   float(Known),
            is_saturated(Known, Expression)
        ->  mapsubterms(far_exponential, Expression, Kept),
            expression_value(Kept, Errors, Value)
        ;   Value = Known
        )
    ;   Expression = '$sampled'(_, _)
    ->  (   is_expression(Expression)
        ->  Value = Expression
        ;   operation(*, [Expression, 1], Errors, Value)
        )
    ;   compound_name_arguments(Expression, Name, Arguments),
        engine_function(Name, Arguments, Function),
        argument_values(Arguments, Errors, Exact),
        all_finite(Exact),
        \+ depends_on_flags(Function, Exact),
        without_fractions(Function, Exact, Values)
    ->  (   Function == log,
            Values = [X],
            known_logarithm(X, Log)
        ->  expression_value(Log, Errors, Value)
        ;   Function == (-),
            Values = [One, X],
            ( One == 1 ; One == 1.0 ),
            known_complement(X, Complement)
        ->  Value = Complement
        ;   operation(Function, Values, Errors, Value)
        )
    ;   must_be(ground, Expression),
        deferred_value(Errors, Expression, Value)
    ).

%!  is_saturated(+Value:number, +Expression:ground) is semidet.
%
%   Expression holds a very large or very small exponential, and its Value has
%   rounded to 0 or nearly to 1.

is_saturated(Value, Expression) :-
    float(Value),
    ( Value =:= 0 -> true ; Value =< 1, Value > 0.9999998 ),
    sub_term(exp(Power), Expression),
    is_far(Power),
    !.

is_far(Logit) :-
    far_logit(Far),
    abs(Logit) > Far,
    abs(Logit) < inf.

far_exponential(exp(Expression), Value) :-
    Power is float(Expression),
    is_far(Power),
    operation(exp, [Power], strict, Value).

argument_values([], _, []).
argument_values([Argument|Arguments], Errors, [Value|Values]) :-
    (   ( number(Argument) ; nonvar(Argument), Argument = '$sampled'(_, _) )
    ->  Value = Argument
    ;   expression_value(Argument, Errors, Value)
    ),
    argument_values(Arguments, Errors, Values).

all_finite([]).
all_finite([Value|Values]) :-
    ( float(Value) -> abs(Value) < inf ; true ),
    all_finite(Values).

% The engine divides integers and raises them to powers as Prolog does under its default flags.
depends_on_flags(Function, Values) :-
    ( Function == (/) ; Function == (**) ; Function == (^) ),
    ( current_prolog_flag(prefer_rationals, true) ; current_prolog_flag(iso, true) ),
    \+ has_float(Values).

% The engine has no rational numbers, and would call Prolog for one. Beside a continuous value Prolog
% makes a float of it anyway, except in min and max, and in an odd root, which takes negative numbers.
without_fractions(Function, Exact, Values) :-
    (   Exact = [A, B],
        (   rational(A),
            \+ integer(A),
            is_continuous(B)
        ->  Floats = [Float, B],
            Fraction = A
        ;   rational(B),
            \+ integer(B),
            is_continuous(A),
            \+ ( memberchk(Function, [**, ^]), denominator(B) mod 2 =:= 1 ),
            Floats = [A, Float],
            Fraction = B
        ),
        \+ memberchk(Function, [min, max])
    ->  Float is float(Fraction),
        Values = Floats
    ;   Values = Exact
    ).

is_continuous(Value) :-
    value_type(Value, float),
    values_source(Value, continuous).

numeric(integer).
numeric(float).
numeric(number).

deferred_value(Errors, Expression, '$sampled'(Slot, column(number, Source))) :-
    start_path(cautious, Path),
    defer_goal(dcsharp_runtime:evaluate(Errors, Expression, Output), once, Path, _),
    !,
    Output = '$sampled'(Slot, column(_, Source)).

engine_function(-, [_], negate).
engine_function(integer, [_], round).
engine_function(Name, [_], Name) :-
    ( memberchk(Name, [abs, sign, round, floor, ceiling, truncate]) -> true ; float_function(Name) ).
engine_function(Name, [_, _], Name) :-
    memberchk(Name, [+, *, -, /, **, ^, min, max, //, div, mod, rem]).

float_function(Name) :-
    memberchk(Name, [float, sqrt, exp, log, log10, sin, cos, tan, asin, acos, atan, sinh, cosh, tanh, erf, erfc]).

operation(Function, Values, Errors, Value) :-
    operands(Values, Operands),
    result_type(Function, Values, Type),
    ( Errors == lenient -> Lenient = true ; Lenient = false ),
    (   Function == negate
    ->  Recipe = apply(-, Values)
    ;   Function == sigmoid
    ->  Recipe = unlisted
    ;   Recipe = apply(Function, Values)
    ),
    new_column(arithmetic(Function, Lenient, Operands), Type, Values, Recipe, Value),
    (   ( Type == integer ; Function == sign ),
        values_source(Values, continuous)
    ->  Value = '$sampled'(Slot, _),
        note_rounded(Slot)
    ;   true
    ).

operands([], []).
operands([Value|Values], [Operand|Operands]) :-
    operand(Value, Operand),
    operands(Values, Operands).

result_type(Function, Values, Type) :-
    (   ( Function == (+) ; Function == (*) ; Function == (-) ; Function == (/) ),
        has_float(Values)
    ->  Type = float
    ;   memberchk(Function, [**, ^]),
        Values = [Base, Exponent],
        value_type(Base, float),
        number(Exponent),
        Exponent =\= 0                  % that power is the integer 1
    ->  Type = float
    ;   memberchk(Function, [round, floor, ceiling, truncate, //, div, mod, rem])
    ->  Type = integer
    ;   ( Function == sigmoid ; float_function(Function) )
    ->  Type = float
    ;   values_type(Values, ArgumentType),
        numeric(ArgumentType),
        \+ memberchk(Function, [/, **, ^])
    ->  Type = ArgumentType
    ;   Type = number
    ).

has_float([Value|Values]) :-
    (   value_type(Value, Type),
        Type == float
    ->  true
    ;   has_float(Values)
    ).

%!  is_expression(@Term) is semidet.
%
%   Term is a number in every sample, or a function of numbers.

is_expression(Term) :-
    (   is_sampled(Term)
    ->  value_type(Term, Type),
        numeric(Type)
    ;   compound(Term)
    ->  current_arithmetic_function(Term),
        forall(arg(_, Term, Argument), is_expression(Argument))
    ;   number(Term)
    ).

%!  comparison_literal(+Operator:atom, +Left, +Right, -Literal:integer) is det.
%
%   A comparison that reads one finite RV is decided now for each of its values.

comparison_literal(Operator, Left, Right, Literal) :-
    Test =.. [Operator, Left, Right],
    (   generalise(Test, General, [Sampled-Value]),
        mask_cases(Sampled, Cases),
        catch(findall(Case, ( member(Case-Value, Cases), General ), Holding), error(_, _), fail)
    ->  any_of(Holding, Literal)
    ;   argument_values([Left, Right], strict, Exact),
        without_fractions(Operator, Exact, Values),
        Values = [A0, B0],
        comparison_node(Operator, A0, B0, compare(Own, A, B), Sign),
        ordered_literal(Own, A, B, Holds),
        Literal is Sign * Holds
    ).

ordered_literal(Operator, A, B, Literal) :-
    (   bounds_literal(Operator, A, B, Literal)
    ->  true
    ;   mirrored(Operator, Mirrored),
        bounds_literal(Mirrored, B, A, Literal)
    ->  true
    ;   (   maplist(known_logarithm, [A, B], Logs)
        ->  argument_values(Logs, strict, Sides)
        ;   Sides = [A, B]
        ),
        operands(Sides, [Left, Right]),
        shared_node(compare(Operator, Left, Right), Literal)
    ).

comparison_node(<, A, B, compare(<, A, B), 1).
comparison_node(=<, A, B, compare(=<, A, B), 1).
comparison_node(>, A, B, compare(<, B, A), 1).
comparison_node(>=, A, B, compare(=<, B, A), 1).
comparison_node(=:=, A, B, compare(=:=, A, B), 1).
comparison_node(=\=, A, B, compare(=:=, A, B), -1).

%!  statistical_value(+Atom:compound, -Result) is det.
%
%   Atom is linear(Xs, Ws), logistic(Xs, Ws) or softmax(Xs, Rows), whose lists
%   have known lengths.

statistical_value(linear(Xs, Ws), Value) :-
    must_be(list, Xs),
    must_be(list, Ws),
    length(Xs, Inputs),
    length(Ws, Weights),
    (   Weights =\= Inputs + 1
    ->  dcs_error(unsupported(weight_count(Inputs, Weights)))
    ;   Xs = [X|Others]
    ->  Ws = [Slope|Rest],
        add_products(Others, Rest, X * Slope, Value)
    ;   Ws = [Bias],
        expression_value(Bias, strict, Value)
    ).
statistical_value(logistic(Xs, Ws), Value) :-
    statistical_value(linear(Xs, Ws), Score),
    sigmoid_value(Score, Value).
statistical_value(softmax(Xs, Rows), Values) :-
    must_be(list, Rows),
    maplist(class_score(Xs), Rows, Scores),
    fold_values(max, Scores, Top),      % which is subtracted, so that no exponential overflows
    maplist(relative_odds(Top), Scores, Odds),
    fold_values(+, Odds, Total),
    maplist(share_of(Total), Odds, Values).

%!  sigmoid_value(+Score, -Value) is det.
%
%   Value is 1 / (1 + exp(-Score)), for a number or a sampled one.

sigmoid_value(Score, Value) :-
    (   \+ number(Score)
    ->  operation(sigmoid, [Score], strict, Value)
    ;   catch(Known is 1 / (1 + exp(-Score)), error(evaluation_error(float_overflow), _), Known = 0.0),
        (   is_far(Score)
        ->  Logit is float(Score),
            new_column(arithmetic(sigmoid, false, [Logit]), float, [], union([Known]), Value)
        ;   Value = Known
        )
    ).

add_products([], [Bias], Sum, Value) :-
    expression_value(Sum + Bias, strict, Value).
add_products([X|Xs], [Slope|Ws], Before, Value) :-
    expression_value(Before + X * Slope, strict, Sum),
    add_products(Xs, Ws, Sum, Value).

class_score(Xs, Ws, Score) :-
    statistical_value(linear(Xs, Ws), Linear),
    (   value_type(Linear, float)
    ->  Score = Linear
    ;   expression_value(float(Linear), strict, Score)
    ).

fold_values(Function, Values, Result) :-
    (   Values = [First|Rest]
    ->  foldl(combine(Function), Rest, First, Result)
    ;   domain_error(non_empty_list, Values)
    ).

combine(Function, Value, Result0, Result) :-
    Expression =.. [Function, Result0, Value],
    expression_value(Expression, strict, Result).

relative_odds(Top, Score, Odds) :-
    (   number(Score),
        number(Top),
        far_exponential(exp(Score - Top), Far)
    ->  Odds = Far
    ;   expression_value(exp(Score - Top), strict, Odds)
    ).

share_of(Total, Odds, Share) :-
    expression_value(Odds / Total, strict, Share).
