:- module(dcsharp_offers,
          [ predicate_offer/2,
            head_offer/2,
            dists_offer/3,
            offered_value/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../language/family').
:- use_module('../language/vectors').
:- use_module('../session/session').
:- use_module(program).

/** <module> The values that an RV can take, by the text of its clauses

An offer is offer(Values, Open): an ordered set of values, and a list of what
else may come, out of `float`, `integer`, `list` and `unknown`.
*/

%!  predicate_offer(+Indicator:compound, -Offer:compound) is det.
%!  head_offer(@Head, -Offer:compound) is det.
%
%   What the text offers of all the clauses for Name/Arity, or of those that unify with Head.

predicate_offer(Indicator, Offer) :-
    cached(offer(Indicator), find_predicate_offer(Indicator), Offer).

find_predicate_offer(Name/Arity, Offer) :-
    functor(Head, Name, Arity),
    head_offer(Head, Offer).

head_offer(Head, Offer) :-
    functor(Head, Name, Arity),
    session_module(Model),
    findall(Dist, ( rv_clause(Head, Tag, _, _, _), clause_origin(Model, Tag, Dist, _) ), Dists),
    dists_offer(Name/Arity, Dists, Offer).

%!  dists_offer(+Indicator:compound, +Dists:list, -Offer:compound) is det.
%
%   What Dists and the default of Name/Arity offer. With no Dists the term is
%   an input, which may hold anything.

dists_offer(Indicator, Dists, offer(Values, Open)) :-
    (   Dists \== [],
        rv_predicate(Indicator, settings(Rule, Default))
    ->  findall(Dist,
                ( member(Dist, Dists)
                ; compound(Default), Dist = Default
                ; Rule == noisy_or, Dist = bernoulli(0)
                ),
                All),
        model_booleans(Booleans),
        findall(Own, ( member(Each, All), written_values(Each, Booleans, Own) ), Written),
        partition(is_list, Written, Lists, Kinds),
        append(Lists, Listed),
        sort(Listed, Values),
        (   member(Dist, All),
            may_be_vector(Dist)
        ->  sort([list|Kinds], Open)
        ;   sort(Kinds, Open)
        )
    ;   Values = [],
        Open = [unknown]
    ).

%!  offered_value(+Offer:compound, @Value, -Spelling) is semidet.
%
%   Value may unify with something on offer. Spelling is Value as the RV
%   itself would give it: 3 for an observed count of 3.0.

offered_value(offer(Values, Open), Value, Spelling) :-
    (   \+ \+ memberchk(Value, Values)
    ->  Spelling = Value
    ;   number(Value),
        member(Own, Values),
        number(Own),
        Own =:= Value
    ->  Spelling = Own
    ;   float(Value),
        memberchk(integer, Open),
        abs(Value) < 1.0e15,
        Value =:= integer(Value)
    ->  Spelling is integer(Value)
    ;   (   memberchk(unknown, Open)
        ->  true
        ;   var(Value)
        ->  Open \== []
        ;   number(Value)
        ->  \+ subset(Open, [list])
        ;   Value = [_|_],
            memberchk(list, Open)
        ),
        Spelling = Value
    ).
