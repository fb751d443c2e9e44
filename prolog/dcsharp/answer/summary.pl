:- module(dcsharp_summary,
          [ estimate_summary/2,
            masses_summary/2,
            summable/1,
            weighted_quantile/3
          ]).
:- use_module(library(apply)).
:- use_module('../base/collections').

/** <module> The dict of dcs_summary/5 */

%!  estimate_summary(+Estimate:dict, -Summary:dict) is det.
%
%   From the engine's estimate of a sketch that has some weight.

estimate_summary(Estimate, Summary) :-
    estimate{mean:Mean, deviation:Deviation, quantiles:Quantiles} :< Estimate,
    summary(Mean, Deviation, Quantiles, Summary).

%!  masses_summary(+Pairs:list(pair), -Summary:dict) is det.
%
%   From ascending Number-Weight pairs, of which some has weight.

masses_summary(Pairs, Summary) :-
    total_weight(Pairs, Total),
    foldl(add_moment(1, 0), Pairs, 0.0, Sum),
    Mean is Sum / Total,
    foldl(add_moment(2, Mean), Pairs, 0.0, Squares),
    Deviation is sqrt(Squares / Total),
    maplist(weighted_quantile(Pairs), [0.05, 0.25, 0.5, 0.75, 0.95], Quantiles),
    summary(Mean, Deviation, Quantiles, Summary).

add_moment(Power, Centre, X-Weight, Before, After) :-
    After is Before + Weight * (X - Centre) ** Power.

summary(Mean, Deviation, [Q05, Q25, Median, Q75, Q95],
        summary{mean:Mean, sd:Deviation, q05:Q05, q25:Q25, median:Median, q75:Q75, q95:Q95}).

%!  summable(@Value) is semidet.
%
%   Value is a number whose square is still a float.

summable(Value) :-
    number(Value),
    abs(Value) < 1.0e150.

%!  weighted_quantile(+Points:list(pair), +Share:float, -Value:number) is det.
%
%   Value is the least of the ascending Value-Weight pairs that has Share of
%   the weight at or below it.

weighted_quantile(Points, Share, Value) :-
    total_weight(Points, Total),
    Wanted is Share * Total * (1 - 1.0e-12),
    first_reaching(Points, Wanted, Value).

first_reaching([Here-Weight|Points], Wanted, Value) :-
    (   ( Weight >= Wanted ; Points == [] )
    ->  Value = Here
    ;   Left is Wanted - Weight,
        first_reaching(Points, Left, Value)
    ).
