:- module(dcsharp_report_numbers,
          [ magnitude/2,
            round_step/3,
            multiples/4,
            tick_texts/3,
            number_texts/3,
            probability_texts/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).

/** <module> Round numbers, and how many digits to show

Steps and their multiples are rational, so that an edge is just what its label says.
*/

%!  magnitude(+Number:number, -Exponent:integer) is det.
%
%   The first digit of Number counts 10^Exponent. Exponent is 0 for zero.

magnitude(Number, Exponent) :-
    (   Number =:= 0
    ->  Exponent = 0
    ;   Exponent is floor(log10(max(1.0e-300, abs(Number))) + 1.0e-9)
    ).

%!  round_step(+Span:number, +Count:positive_integer, -Step:rational) is det.
%
%   Step is 1, 2 or 5 times a power of ten, and about Count of them make Span.

round_step(Span, Count, Step) :-
    Ideal is Span / Count,
    magnitude(Ideal, Exponent),
    Unit is 10 ^ max(0, Exponent) rdiv 10 ^ max(0, -Exponent),
    once(( member(Factor-Below, [1-1.5, 2-3.2, 5-7.1, 10-inf]), Ideal / Unit < Below )),
    Step is Factor * Unit.

%!  multiples(+Step:rational, +Low:rational, +High:rational, -Values:list(rational)) is det.

multiples(Step, Low, High, Values) :-
    First is ceiling(Low rdiv Step),
    Last is floor(High rdiv Step),
    findall(Value, ( between(First, Last, Index), Value is Index * Step ), Values).

%!  tick_texts(+Step:rational, +Values:list(number), -Texts:list(string)) is det.
%
%   Texts tell apart Values that are multiples of Step.

tick_texts(Step, Values, Texts) :-
    magnitude(Step, Last),
    number_texts(Last, Values, Texts).

%!  number_texts(+Last:integer, +Values:list(number), -Texts:list(string)) is det.
%
%   Texts show Values down to the digit that counts 10^Last, all in one
%   notation: with an exponent where that saves a row of zeros.

number_texts(Last, Values, Texts) :-
    foldl(larger_size, Values, 0, Largest),
    magnitude(Largest, First),
    (   ( Last > 6 ; First < -5 ; Largest =:= 0, Last < -8 )
    ->  Digits is max(0, First - Last),
        maplist(scientific(Digits), Values, Texts)
    ;   Decimals is max(0, -Last),
        maplist(fixed(Decimals), Values, Texts)
    ).

larger_size(Value, Size0, Size) :-
    Size is max(Size0, abs(Value)).

scientific(Digits, Value, Text) :-
    (   Value =:= 0
    ->  Text = "0"
    ;   Float is float(Value),
        format(string(Text), '~*e', [Digits, Float])
    ).

% Through an integer, which keeps every digit and has no negative zero.
fixed(Decimals, Value, Text) :-
    Scaled is round(rational(Value) * 10 ^ Decimals),
    Whole is abs(Scaled) // 10 ^ Decimals,
    ( Scaled < 0 -> Sign = "-" ; Sign = "" ),
    (   Decimals =:= 0
    ->  format(string(Text), '~s~d', [Sign, Whole])
    ;   Fraction is abs(Scaled) mod 10 ^ Decimals,
        format(string(Text), '~s~d.~|~`0t~d~*+', [Sign, Whole, Fraction, Decimals])
    ).

%!  probability_texts(+Probabilities:list(number), -Texts:list(string)) is det.
%
%   The largest gets two digits or more, and only zero is shown as zero.

probability_texts(Probabilities, Texts) :-
    max_list([0|Probabilities], Largest),
    magnitude(Largest, First),
    Last is min(-3, First - 1),
    Least is 10.0 ** Last,
    number_texts(Last, [Least|Probabilities], [Bound|Rounded]),
    maplist(unless_tiny(Least, Bound), Probabilities, Rounded, Texts).

unless_tiny(Least, Bound, Probability, Rounded, Text) :-
    (   Probability > 0,
        Probability < Least / 2
    ->  string_concat("<", Bound, Text)
    ;   Text = Rounded
    ).
