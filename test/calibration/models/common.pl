:- module(calibration_common,
          [ one_of/2,
            unit/1,
            vague/2,
            noise/4,
            readings/4,
            observations/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(random)).
:- reexport('../../../prolog/dcsharp/base/operators').
:- reexport('../truth').

/** <module> What the generators of models share

Each file beside this one defines

    model(?Kind, ?Name, -Clauses, -Evidence, -Laws, -Posterior)

whose body draws one model at random. Posterior is a grammar body, as in
truth.pl, and each of its solutions binds Laws, as in marginal.pl.
*/

%!  one_of(+Expressions:list, -Number:number) is det.

one_of(Expressions, Number) :-
    random_member(Expression, Expressions),
    Number is Expression.

%!  unit(-Unit:float) is det.
%
%   The scale of a model's numbers.

unit(Unit) :-
    one_of([1.0e-6, 1.0e-3, 1.0, 1.0, 1.0e3, 1.0e6], Unit).

%!  vague(+Unit:float, -Variance:float) is det.

vague(Unit, Variance) :-
    one_of([1.0e4, 1.0e6, 1.0e8, 1.0e12], Factor),
    Variance is Factor * Unit**2.

%!  noise(+Families:list(atom), ?Centre, +Scale, -Dist:compound) is det.

noise(Families, Centre, Scale, Dist) :-
    random_member(Family, Families),
    S is Scale,
    V is S * S,
    random_member(Nu, [3, 4, 8]),
    memberchk(Family-Dist, [ gaussian-gaussian(Centre, V), student-student(Nu, Centre, V),
                             laplace-laplace(Centre, S), cauchy-cauchy(Centre, S) ]).

%!  readings(+Count:integer, +Centre, +Deviation, -Values:list(float)) is det.
%
%   Gaussian draws, by the method of Box and Muller.

readings(Count, Centre, Deviation, Values) :-
    Mean is Centre,
    findall(Value,
            ( between(1, Count, _),
              Value is Mean + Deviation * sqrt(-2 * log(random_float)) * cos(2 * pi * random_float)
            ),
            Values).

%!  observations(+Name:atom, +Values:list, -Evidence:list) is det.
%
%   Name(1), Name(2) and so on have Values.

observations(Name, Values, Evidence) :-
    findall(RV ~= Value, ( nth1(Index, Values, Value), RV =.. [Name, Index] ), Evidence).
