:- module(dcsharp_chance,
          [ chance_parameter/2,
            chance_cases/2
          ]).
:- use_module(library(lists)).
:- use_module('../emit/emit').
:- use_module('../linear/linear').

/** <module> A probability that comes from one of several logits

The engine finds the logit behind a probability through one `val`, but not
through a choice among several: see c/network/chance.h. So a distribution with
such a parameter gets an instance for each case.
*/

%!  chance_parameter(+Dist, -Probability) is semidet.

chance_parameter(bernoulli(P), P).
chance_parameter(binomial(_, P), P).
chance_parameter(geometric(P), P).
chance_parameter(negative_binomial(_, P), P).

%!  chance_cases(+Value:compound, -Cases:list(pair)) is semidet.
%
%   The sampled Value is that of the Literal-Value that holds, and one of those
%   is the result of logistic/3.

chance_cases('$sampled'(Slot, column(float, Source)), Cases) :-
    node_at(Slot, Node),
    once(( value_source(Node, n(Own)), node_at(Own, arithmetic(sigmoid, _, _)) )),
    node_cases(Node, Found),
    Found = [_, _|_],
    findall(Literal-Value,
            (   member(Literal-Operand, Found),
                ( Operand = n(Each) -> Value = '$sampled'(Each, column(float, Source)) ; Value = Operand )
            ),
            Cases).
