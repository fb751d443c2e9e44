:- module(dcsharp_decimal,
          [ decimal_number/2,
            local_number/3,
            quantity/4,
            unit_signs/1,
            canonical_number/2,
            round_integer/2
          ]).
:- use_module(library(lists)).

:- set_prolog_flag(optimise, true).

/** <module> Numbers as data files write them

Prolog's own syntax is both too wide (`0x1A`, `0'a`, `1r3`) and too narrow
(`.5`, `1.234,5`) for data.
*/

%!  decimal_number(+Text:string, -Number:number) is semidet.
%
%   Text is a finite number with an optional sign, point and exponent.

decimal_number(Text, Number) :-
    made_of(Text, "0123456789.eE+-"),
    (   number_string(Number0, Text)
    ->  Number = Number0
    ;   parsed_number(Text, 0'., Number)
    ).

%!  local_number(+Text:string, +Mark:char, -Number:number) is semidet.
%
%   Text is a number whose decimal mark is Mark, `'.'` or `','`. The other
%   one, a space or an apostrophe may separate its thousands.

local_number(Text, Mark, Number) :-
    (   Mark == '.',
        decimal_number(Text, Number0)
    ->  Number = Number0
    ;   made_of(Text, "0123456789.,eE+- '\u00A0\u202F\u2019\u2212"),
        char_code(Mark, Code),
        parsed_number(Text, Code, Number)
    ).

%!  quantity(+Text:string, +Mark:char, -Number:number, -Unit:atom) is semidet.
%
%   As local_number/3, but Text may be a percentage, which gives its fraction,
%   or have a currency sign. Unit is that sign, or `none`.

quantity(Text, Mark, Number, Unit) :-
    (   local_number(Text, Mark, Plain)
    ->  Number = Plain,
        Unit = none
    ;   unit_signs(Signs),
        split_string(Text, Signs, " \u00A0\u202F", [Before, After]),
        ( After == "" ; memberchk(Before, ["", "-", "+", "\u2212"]) ),
        string_concat(Before, After, Bare),
        local_number(Bare, Mark, Amount),
        sub_atom(Signs, _, 1, _, Unit),
        sub_atom(Text, _, _, _, Unit)
    ->  (   Unit == '%'
        ->  abs(Amount) < 1.0e308,
            Number is float(rationalize(Amount) rdiv 100)
        ;   Number = Amount
        )
    ).

%!  unit_signs(-Signs:string) is det.
%
%   The characters that quantity/4 knows as units.

unit_signs("%$\u20AC\u00A3\u00A5\u20B9").

%!  canonical_number(+Text:string, -Number:number) is semidet.
%
%   Text is Number just as Prolog writes it, so that nothing is lost by
%   converting it: not `007`, `+1`, `1.10` or `1e5`.

canonical_number(Text, Number) :-
    made_of(Text, '0123456789.-'),
    number_string(Number, Text),
    atom_string(Number, Written),
    Written == Text.

%!  round_integer(+Text:string, -Integer:integer) is semidet.
%
%   Text is Integer as R shortens it, without loss: `1e+05`, `2.5e+07`.

round_integer(Text, Integer) :-
    sub_string(Text, _, 2, 2, "e+"),
    split_string(Text, ".e", "-", [Lead|_]),
    string_length(Lead, 1),
    decimal_number(Text, Number),
    abs(Number) >= 1.0e5,
    abs(Number) < 1.0e15,
    Integer is integer(Number),
    Integer =:= Number.

% Reading a number takes time quadratic in its length.
made_of(Text, Characters) :-
    split_string(Text, "", Characters, [""]),
    string_length(Text, Length),
    Length =< 1000.

parsed_number(Text, Mark, Number) :-
    string_codes(Text, Codes),
    once(phrase(number_parts(Mark, Parts), Codes)),
    append(Parts, Plain),
    string_codes(String, Plain),
    number_string(Number, String).

number_parts(Mark, [Sign, `0`, Whole, Fraction, Exponent]) -->
    sign(Sign),
    whole(Mark, Whole),
    fraction(Mark, Whole, Fraction),
    exponent(Exponent).

sign(`-`) --> ( "-" ; "\u2212" ), !.
sign([]) --> "+", !.
sign([]) --> [].

whole(Mark, Digits) -->
    digit_run(First),
    (   { First = [Lead|_], Lead \== 0'0, \+ First = [_, _, _, _|_] },
        [Separator],
        { thousands_separator(Separator), Separator \== Mark }
    ->  thousands(Separator, Rest),
        { append(First, Rest, Digits) }
    ;   { Digits = First }
    ).

thousands_separator(Code) :-
    memberchk(Code, `., '\u00A0\u202F\u2019`).

thousands(Separator, [A, B, C|Rest]) -->
    digit_run([A, B, C]),
    (   [Separator]
    ->  thousands(Separator, Rest)
    ;   { Rest = [] }
    ).

fraction(Mark, Whole, Fraction) -->
    (   [Mark]
    ->  digit_run(Digits),
        { Whole-Digits \== []-[],
          append([0'.|Digits], `0`, Fraction)
        }
    ;   { Whole \== [], Fraction = [] }
    ).

exponent(Exponent) -->
    ( "e" ; "E" ),
    !,
    sign(Sign),
    digit_run([Digit|Digits]),
    { append([`e`, Sign, [Digit|Digits]], Exponent) }.
exponent([]) --> [].

digit_run(Digits) -->
    [Digit],
    { between(0'0, 0'9, Digit) },
    !,
    { Digits = [Digit|Rest] },
    digit_run(Rest).
digit_run([]) --> [].
