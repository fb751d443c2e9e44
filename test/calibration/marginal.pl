:- module(calibration_marginal,
          [ normalised/3,
            marginal/4,
            moments/3,
            cumulative/4,
            mass_at/3,
            mode_loss/3,
            random_landmark/2,
            is_finite/1,
            is_grid/1
          ]).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(random)).
:- use_module(truth).
:- set_prolog_flag(optimise, true).

/** <module> The figures of a true posterior

A posterior is a list of Probability-Laws, where Laws has an RV-Law for each RV
that is defined there. A marginal is a list of Probability-Law. A law is val/1,
gaussian/2, lognormal/2, cauchy/2, student/3 with two degrees of freedom, or
cell(Low, High, X): a node X of a quadrature, whose mass is spread over its panel.
*/

%!  normalised(+Terms:list(pair), -LogLikelihood:float, -Posterior:list(pair)) is det.
%
%   Terms has LogWeight-Laws.

normalised(Terms, Total, Posterior) :-
    pairs_keys(Terms, Logs),
    log_sum_exp(Logs, Total),
    findall(P-Laws, ( member(Log-Laws, Terms), P is exp(Log - Total), P > 0 ), Posterior).

%!  marginal(+Posterior:list(pair), +RV, -Defined:float, -Marginal:list(pair)) is det.
%
%   Marginal is given that RV is defined. Equal laws are merged.

marginal(Posterior, RV, Defined, Marginal) :-
    findall(Law-P, ( member(P-Laws, Posterior), memberchk(RV-Law, Laws) ), Found),
    pairs_values(Found, All),
    sum_list(All, Defined),
    keysort(Found, Sorted),
    group_pairs_by_key(Sorted, Groups),
    findall(Share-Law, ( member(Law-Ps, Groups), sum_list(Ps, Sum), Share is Sum / Defined ), Marginal).

%!  is_finite(+Marginal:list(pair)) is semidet.

is_finite(Marginal) :-
    forall(member(_-Law, Marginal), Law = val(_)).

%!  is_grid(+Posterior:list(pair)) is semidet.

is_grid(Posterior) :-
    member(_-Laws, Posterior),
    memberchk(_-cell(_, _, _), Laws),
    !.

%!  moments(+Marginal:list(pair), -Mean, -Deviation) is det.
%
%   Each is a float, or `none` if it does not exist.

moments(Marginal, none, none) :-
    memberchk(_-cauchy(_, _), Marginal),
    !.
moments(Marginal, Mean, Deviation) :-
    aggregate_all(sum(P * M), ( member(P-Law, Marginal), law_moments(Law, M, _) ), Mean),
    (   memberchk(_-student(2, _, _), Marginal)
    ->  Deviation = none
    ;   aggregate_all(sum(P * (V + (M - Mean)**2)), ( member(P-Law, Marginal), law_moments(Law, M, V) ), Variance),
        Deviation is sqrt(Variance)
    ).

law_moments(val(X), X, 0).
law_moments(cell(_, _, X), X, 0).
law_moments(gaussian(M, V), M, V).
law_moments(lognormal(M, V), exp(M + V / 2), (exp(V) - 1) * exp(2 * M + V)).
law_moments(student(2, M, _), M, inf).

%!  cumulative(+Marginal:list(pair), +X:number, -Below:float, -Above:float) is det.
%
%   The probabilities of less than X and of more.

cumulative(Marginal, X, Below, Above) :-
    aggregate_all(sum(P * Tail), ( member(P-Law, Marginal), above(Law, X, Tail) ), Above),
    mass_at(Marginal, X, Mass),
    Below is 1 - Above - Mass.

above(val(V), X, Tail) :-
    ( V > X -> Tail = 1 ; Tail = 0 ).
above(cell(Low, High, _), X, max(0, min(1, (High - X) / (High - Low)))).
above(gaussian(M, V), X, erfc((X - M) / sqrt(2 * V)) / 2).
above(lognormal(M, V), X, Tail) :-
    ( X > 0 -> above(gaussian(M, V), log(X), Tail) ; Tail = 1 ).
above(cauchy(M, S), X, 0.5 - atan((X - M) / S) / pi).
above(student(2, M, V), X, 0.5 - (X - M) / (2 * sqrt(2 * V + (X - M)**2))).

%!  mass_at(+Marginal:list(pair), +Value, -Mass:number) is det.

mass_at(Marginal, Value, Mass) :-
    aggregate_all(sum(P), ( member(P-val(V), Marginal), same_value(V, Value) ), Mass).

same_value(A, B) :-
    ( number(A), number(B) -> A =:= B ; A == B ).

%!  mode_loss(+Marginal:list(pair), +Value, -Loss:float) is det.
%
%   Value has the share Loss less mass, or if there are no masses less density,
%   than the best of the values that are tried.

mode_loss(Marginal, Value, Loss) :-
    (   aggregate_all(max(P), member(P-val(_), Marginal), Best)
    ->  mass_at(Marginal, Value, Own)
    ;   findall(Height-X, ( member(P-Law, Marginal), peak(Law, X), density([P-Law], X, Height) ), Peaks),
        sort(1, @>=, Peaks, Highest),
        aggregate_all(max(Height), ( between(1, 8, N), nth1(N, Highest, _-X), density(Marginal, X, Height) ), Best),
        density(Marginal, Value, Own)
    ),
    Loss is max(0, 1 - Own / Best).

peak(cell(Low, High, _), X) :- !, X is (Low + High) / 2.
peak(lognormal(M, V), X) :- !, X is exp(M - V).
peak(student(_, M, _), M) :- !.
peak(Law, M) :- arg(1, Law, M).

% At an edge, or a hair outside it, the higher of the two panels counts.
density(Marginal, X, Density) :-
    aggregate_all(max(Sum),
                  ( member(Side, [-1, 1]),
                    aggregate_all(sum(P * D), ( member(P-Law, Marginal), law_density(Law, X, Side, D) ), Sum)
                  ),
                  Density).

law_density(cell(Low, High, _), X, Side, 1 / (High - Low)) :-
    !,
    Near is X + Side * 1.0e-6 * (High - Low),
    Low =< Near,
    Near < High.
law_density(Law, X, _, exp(Log)) :-
    log_density(Law, X, Log).

%!  random_landmark(+Marginal:list(pair), -Landmark:compound) is det.
%
%   Landmark is at(Value), for a mass, or above(X), with X where cumulative/4 is
%   exact. Weights are flattened, so that some landmarks are rare.

random_landmark(Marginal, Landmark) :-
    aggregate_all(max(Key, Law), ( member(P-Law, Marginal), P > 0, Key is sqrt(P) / -log(random_float) ), max(_, Chosen)),
    random_member(Z, [-1, -0.3, 0.5, 1.5, 2.5, 3.5]),
    (   Chosen = val(Value)
    ->  Landmark = at(Value)
    ;   landmark(Chosen, Z, Place),
        X is Place,
        Landmark = above(X)
    ).

landmark(cell(_, High, _), _, High).
landmark(gaussian(M, V), Z, M + Z * sqrt(V)).
landmark(lognormal(M, V), Z, exp(M + Z * sqrt(V))).
landmark(cauchy(M, S), Z, M + Z**3 * S).
landmark(student(_, M, V), Z, M + Z**3 * sqrt(V)).
