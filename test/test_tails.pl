:- module(test_tails, []).
:- use_module(library(plunit)).
:- use_module(library(aggregate)).
:- use_module(library(lists)).
:- use_module('../prolog/dcsharp/base/numerics').
:- use_module('../prolog/dcsharp/language/family').

/** <module> What gradient methods and truncation ask of a family

Derivatives are compared with finite differences, tails with the density and
with formulas, and quantiles with tails.
*/

setting(Family) :-
    member(Written,
           [ gaussian(1, 4), lognormal(1, 0.5), uniform(-1, 3), student(3.5, 1, 2), student(0.5, 1, 2),
             student(1.0e7, 1, 2), cauchy(1, 2), laplace(1, 2), exponential(3), weibull(1.7, 2),
             weibull(0.4, 2), gamma(0.3, 2), gamma(30, 2), gamma(9.0e4, 2), gamma(2.0e5, 2),
             beta(0.5, 3), beta(200, 3.0e6), beta(2.0e4, 3.0e4), beta(2.0e5, 3.0e5),
             poisson(7), poisson(3.0e9), binomial(50, 0.3), binomial(5.0e12, 1.0e-11),
             binomial(1.0e6, 0.6), geometric(0.1), negative_binomial(2.5, 0.2),
             truncated(gaussian(0, 1), 40, inf), truncated(gaussian(1, 2), -1, 2),
             truncated(student(3, 0, 2), -1, 5), truncated(student(3, 1, 2), 30, inf),
             truncated(lognormal(1, 2), 0.5, 9), truncated(weibull(2, 3), 1, 4),
             truncated(gamma(2, 1), 50, 52), truncated(beta(2, 5), -inf, 0.01),
             truncated(uniform(0, 4), 1, 9), truncated(exponential(2), 1, 3),
             truncated(poisson(3), 30, inf), truncated(binomial(30, 0.5), 2, 12.5),
             truncated(negative_binomial(3, 0.1), 1, 40), truncated(geometric(0.1), 3, 40)
           ]),
    flat(Written, Family).

flat(Written, Family) :-
    constant_form(Written, true-false, family(Family)).

point(Family, Share, X) :-
    member(Share, [0.03, 0.4, 0.9]),
    LogShare is log(Share),
    family_answer(Family, lower_quantile(LogShare), [X]).

logarithm(Family, Kind, X, Log) :-
    Question =.. [Kind, X],
    family_answer(Family, Question, [Log|_]).

probability(Family, Kind, X, P) :-
    logarithm(Family, Kind, X, Log),
    ( Log < -700 -> P = 0.0 ; P is exp(Log) ).

% The partial derivative number Place, where X is the first, and its central difference.
slopes(Family, Kind, X, Place, Given, Difference) :-
    Question =.. [Kind, X],
    family_answer(Family, Question, [Log|Partials]),
    Log > -inf,
    Family =.. [Name|Parameters],
    parameter_ranges(Family, Ranges),
    nth1(Place, [X|Parameters], At, Others),
    nth1(Place, [bound|Ranges], Range),
    \+ ( memberchk(Range, [bound, count]), parametric(Family, integer) ),
    abs(At) < inf,
    nth1(Place, Partials, Given),
    ( ( Range == bound ; abs(At) > 100 ) -> Relative = 1.0e-8 ; Relative = 1.0e-6 ),
    ( At =:= 0 -> Step = Relative ; Step is Relative * abs(At) ),
    findall(Value,
            ( member(Sign, [1, -1]),
              Moved is At + Sign * Step,
              nth1(Place, [MovedX|MovedParameters], Moved, Others),
              MovedFamily =.. [Name|MovedParameters],
              logarithm(MovedFamily, Kind, MovedX, Value)
            ),
            [Above, Below]),
    Difference is (Above - Below) / (2 * Step).

% far(Dist, Kind, X, Log), from closed forms and the first terms of asymptotic series.
far(gaussian(0, 1), upper, 1000, -500000 - log(1000 * sqrt(2 * pi)) - 1.0e-6).
far(gaussian(0, 1), lower, 1, log((1 + erf(sqrt(0.5))) / 2)).
far(lognormal(0, 1), lower, exp(-100), -5000 - log(100 * sqrt(2 * pi)) - 1.0e-4).
far(student(1, 0, 1), upper, 1.0e200, -log(pi) - 200 * log(10)).
far(student(2, 0, 1), lower, -1.0e9, -log(2) - 18 * log(10)).
far(cauchy(0, 2), lower, -2, log(0.25)).
far(laplace(0, 2), upper, 4000, -2000 - log(2)).
far(exponential(2), lower, 1.0e-300, log(2.0e-300)).
far(weibull(2, 1), lower, 1.0e-200, -400 * log(10)).
far(gamma(2, 1), upper, 5000, log(5001) - 5000).
far(gamma(3, 1), lower, 1.0e-200, -600 * log(10) - log(6)).
far(gamma(1.0e-12, 1), upper, 1, log(0.21938393439552e-12)).
far(beta(1, 5000), upper, 0.5, -5000 * log(2)).
far(poisson(5000), lower, 1, log(5001) - 5000).
far(binomial(5000, 0.5), upper, 4998, log(5001) - 5000 * log(2)).
far(geometric(0.5), upper, 5000, -5000 * log(2)).
far(negative_binomial(2, 0.5), upper, 5000, log(5003) - 5002 * log(2)).
far(truncated(exponential(1), 5000, inf), upper, 5002, -2).
far(truncated(gaussian(0, 1), 1, 1 + 2 ** -40), density, 1, 40 * log(2)).

:- begin_tests(tails).

test(partials_follow_finite_differences, [forall(setting(Family)), Wrong == []]) :-
    findall(wrong(Kind, X, Place, Given, Difference),
            ( point(Family, _, X),
              member(Kind, [density, lower, upper]),
              slopes(Family, Kind, X, Place, Given, Difference),
              \+ abs(Given - Difference) =< 1.0e-4 * (abs(Given) + 0.1)
            ),
            Wrong).

test(tails_add_up_the_density, [forall(( setting(Family), point(Family, _, X) ))]) :-
    probability(Family, density, X, Density),
    probability(Family, lower, X, Lower),
    probability(Family, upper, X, Upper),
    assertion(abs(Lower + Upper - 1) < 1.0e-9),
    ( parametric(Family, integer) -> Step = 1.0 ; Step is 1.0e-6 / Density ),
    Before is X - Step,
    probability(Family, lower, Before, Less),
    assertion(abs((Lower - Less) / (Step * Density) - 1) < 1.0e-3).

test(quantile_inverts_tail, [forall(( setting(Family), point(Family, Share, X) ))]) :-
    probability(Family, lower, X, Lower),
    (   parametric(Family, integer)
    ->  Before is X - 1,
        probability(Family, lower, Before, Less),
        assertion(( Less < Share, Share =< Lower ))
    ;   assertion(abs(Lower - Share) < 1.0e-9)
    ).

test(far_tail, [forall(far(Dist, Kind, At, Formula)), true(abs(Log - Formula) < 1.0e-7)]) :-
    flat(Dist, Family),
    X is float(At),
    logarithm(Family, Kind, X, Log).

test(far_quantile,
     [ forall(member(Dist, [gaussian(0, 1), gamma(2, 1), student(50, 0, 1), weibull(2, 1), laplace(0, 1)])),
       true(abs(Log + 2000) < 1.0e-7)
     ]) :-
    flat(Dist, Family),
    family_answer(Family, upper_quantile(-2000.0), [X]),
    logarithm(Family, upper, X, Log).

test(every_family_is_tested, Missing == []) :-
    aggregate_all(set(Dist), ( parametric(Dist, _), \+ setting(Dist) ), Missing).

:- end_tests(tails).
