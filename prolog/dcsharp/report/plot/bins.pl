:- module(dcsharp_plot_bins,
          [ bulk_range/2,
            binned/6
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../../answer/summary').
:- use_module('../numbers').

/** <module> Putting weighted numbers into bins with round edges

Points are ascending Value-Weight pairs.
*/

%!  bulk_range(+Points:list(pair), -Range:pair) is det.
%
%   Range is Low-High around nearly all the weight. A heavy tail is cut, or it
%   would squeeze the rest into one bin.

bulk_range(Points, Low-High) :-
    maplist(weighted_quantile(Points), [0.001, 0.05, 0.95, 0.999], [Least, Lower, Upper, Most]),
    (   Upper > Lower
    ->  Margin is (Upper - Lower) / 2,
        Low is max(Least, Lower - Margin),
        High is min(Most, Upper + Margin)
    ;   Low = Least,
        High = Most
    ).

%!  binned(+Points:list(pair), +Domain:oneof([integers,reals]), +Range:pair,
%!         +Count:positive_integer, -Bins:list(compound), -Outside:pair) is det.
%
%   About Count terms bin(From, To, Weight) cover Range. Each holds its lower
%   edge, and the last bin of reals its upper edge too. Outside is the weight
%   Below-Above them.

binned(Points, Domain, Low0-High0, Count, Bins, Below-Above) :-
    Low is rationalize(Low0),
    High is rationalize(High0),
    bin_width(Domain, Low, High, Count, Step),
    First is floor(Low rdiv Step),
    (   Domain == integers
    ->  Last is floor(High rdiv Step)
    ;   Last is max(First, ceiling(High rdiv Step) - 1)
    ),
    maplist(placed(grid(Domain, Step, First, Last)), Points, Placed),
    group_pairs_by_key(Placed, Groups),
    findall(bin(From, To, Weight),
            ( between(First, Last, Index),
              From is Index * Step,
              To is From + Step,
              weight_at(Groups, Index, Weight)
            ),
            Bins),
    weight_at(Groups, below, Below),
    weight_at(Groups, above, Above).

bin_width(integers, Low, High, Count, Step) :-
    Span is max(Count, High - Low),
    round_step(Span, Count, Step).
bin_width(reals, Low, High, Count, Step) :-
    (   High > Low
    ->  Span is High - Low
    ;   Span is max(1, abs(Low))
    ),
    round_step(Span, Count, Step).

placed(grid(Domain, Step, First, Last), Value-Weight, Place-Weight) :-
    Position is rationalize(Value) rdiv Step,
    Index is floor(Position),
    (   Index < First
    ->  Place = below
    ;   Index =< Last
    ->  Place = Index
    ;   Domain == reals,
        Position =:= Last + 1
    ->  Place = Last
    ;   Place = above
    ).

weight_at(Groups, Place, Weight) :-
    (   memberchk(Place-Weights, Groups)
    ->  sum_list(Weights, Weight)
    ;   Weight = 0
    ).
