:- module(dcsharp_coins,
          [ coin/4,
            coins_given_a_success/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../body/arithmetic').
:- use_module('../emit/emit').
:- use_module('../emit/encoding').

/** <module> The independent causes of a noisy-or

Each instance of a noisy-or tosses a *coin*, a Bernoulli RV of its own. The RV is
true if some instance fires and its coin succeeds.
*/

%!  coin(+RV:ground, +Inputs:list(integer), +Instance:compound, -Literal:integer) is det.
%
%   Literal holds where the coin of Instance succeeds. A chance that is computed
%   is needed only where the literals Inputs hold.

coin(RV, Inputs, i(_, Tag, Form), Literal) :-
    (   Form == bernoulli(1.0)
    ->  Literal = 1
    ;   ( Form = bernoulli(P), number(P) -> Guard = [] ; Guard = Inputs ),
        coin_node(RV, [i(Guard, Tag, Form)], Literal)
    ).

coin_node(RV, Written, Literal) :-
    convlist(possible_instance, Written, Instances),
    (   Instances == []
    ->  Literal = -1
    ;   engine_instances(operand, 2-1, Instances, Encoded),
        named_node(RV, variable(standard, 2, Encoded), Slot),
        Literal is Slot + 2
    ).

%!  coins_given_a_success(+RV:ground, +Instances:list(compound), -Coins:list(integer)) is det.
%
%   Coins has a literal for each of the bernoulli Instances, drawn given that
%   at least one of those that fire succeeds. Until one has, each succeeds with
%   its share of the chance that it or a later one would.

coins_given_a_success(RV, Instances, Coins) :-
    reverse(Instances, LastFirst),
    foldl(with_share, LastFirst, Reversed, 0.0, _),
    reverse(Reversed, Shares),
    foldl(conditional_coin(RV), Shares, Coins, -1, _).

% Later is the chance that an instance after this one succeeds.
with_share(i(Literals, Tag, bernoulli(P)), share(Fires, Tag, P, Share), Later, FromHere) :-
    all_of(Literals, Fires),
    expression_value(P + (1 - P) * Later, lenient, IfFired),
    expression_value(float(P / max(IfFired, 1.0e-300)), lenient, Share),
    (   Fires == 1
    ->  FromHere = IfFired
    ;   Fires == -1
    ->  FromHere = Later
    ;   selection([Fires-IfFired, 1-Later], FromHere)
    ).

conditional_coin(RV, share(Fires, Tag, P, Share), Coin, Earlier, SoFar) :-
    None is -Earlier,
    coin_node(RV, [i([Fires, Earlier], Tag, bernoulli(P)), i([Fires, None], Tag, bernoulli(Share))], Coin),
    any_of([Earlier, Coin], SoFar).
