:- module(dcsharp_plot_chart,
          [ shape_chart/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module('../../answer/summary').
:- use_module('../../base/collections').
:- use_module('../numbers').
:- use_module('../text').

/** <module> What a plot shows, for both the terminal and SVG */

%!  shape_chart(+Shape:compound, +Settings:list, -Chart:compound) is det.
%
%   Shape is from answer_shape/6. Settings holds effective_samples(Size),
%   most_bins(Count) and the user's options. Chart is chart(Body, Figures,
%   Notes): Figures are strings such as "mean 3.2", Notes are sentences on what
%   is not drawn, and Body is one of
%
%     - bars(Bars), of Label-Probability
%     - histogram(Domain, Bins, Spikes), with Domain and Bins as in binned/6,
%       and a spike(Value, Label, Probability) for each point mass

shape_chart(masses(Pairs), Settings, chart(Body, Figures, Notes)) :-
    total_weight(Pairs, Total),
    pairs_keys(Pairs, Values),
    (   Total > 0,
        maplist(summable, Values)
    ->  numeric_body(Pairs, Settings, Body, Omitted),
        (   is_whole(Total)
        ->  masses_summary(Pairs, Summary),
            figures(Summary, Figures)
        ;   Figures = []
        )
    ;   bars(Pairs, Settings, Body, Omitted),
        Figures = []
    ),
    phrase(total_note(Pairs, Total), Notes, Omitted).
shape_chart(density(Signed, Summary), Settings, chart(Body, Figures, Notes)) :-
    maplist(without_negative_zero, Signed, Points),
    point_masses(Points, Settings, Masses),
    (   Masses == Points
    ->  numeric_body(Points, Settings, Body, Notes)
    ;   heaviest(6, Masses, Heaviest, _),
        sort(Heaviest, Spikes),
        ord_subtract(Points, Spikes, Spread),
        histogram(reals, Spread, Spikes, Settings, Body, Notes)
    ),
    figures(Summary, Figures).

without_negative_zero(Signed-Weight, Value-Weight) :-
    Value is Signed + 0.0.

is_whole(Total) :-
    abs(Total - 1) < 0.0005.

total_note(Pairs, Total) -->
    (   { Pairs == [] }
    ->  ["The goal has no solution in any sample."]
    ;   { is_whole(Total) }
    ->  []
    ;   { probability_texts([Total], [Sum]) },
        (   { Total < 1 }
        ->  note('The probabilities sum to ~s: the goal does not always hold.', [Sum])
        ;   note('The probabilities sum to ~s: several values can hold at once.', [Sum])
        )
    ).

note(Format, Arguments) -->
    { format(string(Note), Format, Arguments) },
    [Note].

numeric_body(Pairs, Settings, Body, Notes) :-
    length(Pairs, Count),
    max_bars(Settings, Most),
    (   Count =< Most,
        \+ option(bins(_), Settings),
        \+ option(range(_), Settings)
    ->  bars(Pairs, Settings, Body, Notes)
    ;   ( forall(member(Value-_, Pairs), integer(Value)) -> Domain = integers ; Domain = reals ),
        histogram(Domain, Pairs, [], Settings, Body, Notes)
    ).

max_bars(Settings, Most) :-
    option(max_bars(Most), Settings, 30).

bars(Pairs, Settings, bars(Bars), Notes) :-
    max_bars(Settings, Most),
    heaviest(Most, Pairs, Heaviest, Others),
    (   Others == []
    ->  Shown = Pairs,
        Notes = []
    ;   Shown = Heaviest,
        length(Pairs, Count),
        total_weight(Others, Rest),
        probability_texts([Rest], [Sum]),
        phrase(note('The ~D most probable of ~D values; the others sum to ~s.', [Most, Count, Sum]),
               Notes)
    ),
    maplist(labelled, Shown, Bars).

labelled(Value-Probability, Label-Probability) :-
    term_text(Value, Label).

heaviest(Count, Pairs, Heaviest, Others) :-
    sort(2, @>=, Pairs, Descending),
    first_items(Count, Descending, Heaviest, _),
    append(Heaviest, Others, Descending).

% No single sample weighs more than 1/sqrt(ESS), so a heavier value was drawn repeatedly.
point_masses(Points, Settings, Masses) :-
    option(effective_samples(Size), Settings),
    Least is max(0.01, 1.001 / sqrt(max(1, Size))),
    findall(Value-Weight, ( member(Value-Weight, Points), Weight > Least ), Masses).

histogram(Domain, Points, Masses, Settings, histogram(Domain, Bins, Spikes), Notes) :-
    (   option(range(Range), Settings)
    ->  true
    ;   bulk_range(Points, Bulk),
        foldl(widened_if_near(Bulk), Masses, Bulk, Range)
    ),
    bin_count(Settings, Count),
    binned(Points, Domain, Range, Count, Bins, Below-Above),
    Bins = [bin(Low, Second, _)|_],
    last(Bins, bin(_, End, _)),
    maplist(spike, Masses, AllSpikes),
    partition(spike_within(Low, End), AllSpikes, Spikes, Far),
    (   Domain == integers
    ->  High is End - 1,
        Step = 1
    ;   High = End,
        Step is Second - Low
    ),
    tick_texts(Step, [Low, High], [LowText, HighText]),
    findall(Weight-(at-Label), member(spike(_, Label, Weight), Far), Distant),
    outside_notes([Below-(below-LowText), Above-(above-HighText)|Distant], Notes).

widened_if_near(BulkLow-BulkHigh, Value-_, Low0-High0, Low-High) :-
    (   max(BulkLow - Value, Value - BulkHigh) =< BulkHigh - BulkLow
    ->  Low is min(Low0, Value),
        High is max(High0, Value)
    ;   Low-High = Low0-High0
    ).

% Few samples make many bins noisy.
bin_count(Settings, Count) :-
    (   option(bins(Count), Settings)
    ->  true
    ;   option(most_bins(Most), Settings),
        option(effective_samples(Size), Settings),
        Count is min(Most, max(5, round(sqrt(Size))))
    ).

spike(Value-Weight, spike(Value, Label, Weight)) :-
    format(string(Label), '~12g', [Value]).

spike_within(Low, High, spike(Value, _, _)) :-
    Low =< rationalize(Value),
    rationalize(Value) =< High.

outside_notes(Places, Notes) :-
    findall(Part,
            ( member(Weight-(Side-Edge), Places),
              Weight > 0,
              probability_texts([1, Weight], [_, Probability]),
              format(string(Part), '~s ~w ~s', [Probability, Side, Edge])
            ),
            Parts),
    (   Parts == []
    ->  Notes = []
    ;   atomic_list_concat(Parts, ', ', List),
        phrase(note('Not shown: probability ~w.', [List]), Notes)
    ).

% The deviation decides how many digits to show. A heavy tail inflates it, so quantiles use the interquartile range.
figures(Summary, Figures) :-
    summary{mean:Mean, sd:Deviation, q25:Lower, q75:Upper} :< Summary,
    once(( member(Spread, [Deviation, Mean, 1]), Spread =\= 0 )),
    ( Upper > Lower -> Inner is Upper - Lower ; Inner = Spread ),
    maplist(figure(Summary),
            [mean-Spread, sd-Spread, q05-Inner, q25-Inner, median-Inner, q75-Inner, q95-Inner],
            Figures).

figure(Summary, Key-Spread, Figure) :-
    get_dict(Key, Summary, Value),
    magnitude(Spread, First),
    ( integer(Value) -> Last is max(0, First - 2) ; Last is First - 2 ),
    number_texts(Last, [Value], [Text]),
    format(string(Figure), '~w ~s', [Key, Text]).

% ---- Putting weighted numbers into bins with round edges
%
% Points are ascending Value-Weight pairs.

%   bulk_range(+Points:list(pair), -Range:pair) is det.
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

%   binned(+Points:list(pair), +Domain:oneof([integers,reals]), +Range:pair,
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
