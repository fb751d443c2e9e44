:- module(calibration_score,
          [ figures/5,
            has_answer/2,
            errors_off/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../../prolog/dcsharp/base/operators').
:- use_module(marginal).

/** <module> An answer against the truth

A figure is figure(Name, Got, Truth, Error, Accuracy), where Accuracy is that of
the truth. Error is stated(E) if the pack gave it, and implied(E) for a figure
that comes with none: what 1,000 effective samples give, or fewer if the pack
claims fewer. A figure that does not exist has the truth `none`.
*/

%!  has_answer(+Question:compound, +Problem:dict) is semidet.
%
%   The moments that Question asks for exist.

has_answer(Question, Problem) :-
    get_dict(posterior, Problem, Posterior),
    \+ (   needs(Question, RV, Mean-Deviation, Needed),
           numbers(Posterior, RV, Marginal),
           moments(Marginal, Mean, Deviation),
           Needed == none
       ).

needs(mean(RV), RV, Mean-_, Mean).
needs(summary(RV), RV, _-Deviation, Deviation).
needs(posterior(RVs), RV, _-Deviation, Deviation) :-
    member(RV, RVs).

numbers(Posterior, RV, Numbers) :-
    marginal(Posterior, RV, _, Marginal),
    maplist(as_number, Marginal, Numbers).

as_number(P-val(true), P-val(1)) :- !.
as_number(P-val(false), P-val(0)) :- !.
as_number(Law, Law).

%!  figures(+Question:compound, +Problem:dict, +Answer, +Stats:dict, -Figures:list(compound)) is det.

figures(Question, Problem, Answer, Stats, Figures) :-
    findall(Figure, figure(Question, Problem, Answer, Stats, Figure), Figures).

figure(likelihood, Problem, Got, Stats, figure(log_likelihood, Got, Truth, stated(Error), Accuracy)) :-
    get_dict(log_likelihood, Problem, Truth),
    get_dict(stderr, Stats, Error),
    Accuracy is 1.0e-6 + 1.0e-8 * abs(Truth).
figure(probability(RV, Landmark), Problem, Got, Stats, Figure) :-
    get_dict(posterior, Problem, Posterior),
    marginal(Posterior, RV, Defined, Marginal),
    ( Landmark = at(Value) -> mass_at(Marginal, Value, P) ; Landmark = above(X), cumulative(Marginal, X, _, P) ),
    probability(Posterior, probability, Got, Defined * P, Stats, Figure).
figure(mean(RV), Problem, Got, Stats, Figure) :-
    get_dict(posterior, Problem, Posterior),
    once(summary(Posterior, RV, _{mean:Got}, Stats, Figure)).
figure(summary(RV), Problem, Summary, Stats, Figure) :-
    get_dict(posterior, Problem, Posterior),
    summary(Posterior, RV, Summary, Stats, Figure).
figure(posterior(RVs), Problem, Rows, _, Figure) :-
    get_dict(posterior, Problem, Posterior),
    member(RV, RVs),
    memberchk(RV-Row, Rows),
    marginal(Posterior, RV, Defined, Marginal),
    (   Marginal = [_-val(Value)|_],
        atom(Value)
    ->  get_dict(values, Row, Pairs),
        ( memberchk(Value-Got, Pairs) -> true ; Got = 0 ),
        mass_at(Marginal, Value, P),
        probability(Posterior, RV = Value, Got, Defined * P, Row, Figure)
    ;   get_dict(mean, Row, _),
        summary(Posterior, RV, Row, Row, Figure)
    ).
% Five errors are a tenth of the best mass or density.
figure(map(RVs), Problem, Assignment, Stats, figure(loss(Assignment), Loss, 0, implied(Error), 1.0e-6)) :-
    get_dict(posterior, Problem, Posterior),
    best_loss(RVs, Posterior, Assignment, Loss),
    ( get_dict(method, Stats, exact), \+ is_grid(Posterior) -> Error = 0 ; Error = 0.02 ).

probability(Posterior, Name, Got, P, Stats, figure(Name, Got, Truth, stated(Error), Accuracy)) :-
    Truth is P,
    get_dict(stderr, Stats, Error),
    ( is_grid(Posterior) -> Floor = 1.0e-7 ; Floor = 1.0e-12 ),
    Accuracy is 1.0e-6 * min(Truth, 1 - Truth) + Floor.

summary(Posterior, RV, Summary, Stats, Figure) :-
    numbers(Posterior, RV, Marginal),
    moments(Marginal, Mean, Deviation),
    _{stderr:Error, ess:Size} :< Stats,
    ( Error =:= 0, Size =:= inf -> Noise = 0 ; Noise is 1 / sqrt(max(1, min(1000, Size))) ),
    ( is_grid(Posterior) -> Share = 1.0e-5 ; Share = 1.0e-6 ),
    ( Deviation == none -> Accuracy = 0 ; Accuracy is Share * Deviation + 1.0e-12 * abs(Mean) ),
    (   get_dict(mean, Summary, Got),
        Figure = figure(mean(RV), Got, Mean, stated(Error), Accuracy)
    ;   get_dict(sd, Summary, Got),
        deviation_error(Marginal, Deviation, Noise, Error, Implied),
        Figure = figure(sd(RV), Got, Deviation, implied(Implied), Accuracy)
    ;   member(Key-Level, [q05-0.05, q25-0.25, median-0.5, q75-0.75, q95-0.95]),
        get_dict(Key, Summary, Got),
        cumulative(Marginal, Got, Below, Above),
        Reached is max(Below, min(1 - Above, Level)),
        Implied is Noise * sqrt(Level * (1 - Level)),
        Figure = figure(level_of(Key, RV, Got), Reached, Level, implied(Implied), 0.002)
    ).

% Five errors are a fifth of the deviation. That of a count may also lack a value too rare to show in the mean.
deviation_error(_, none, _, _, 0) :- !.
deviation_error(Marginal, Deviation, Noise, MeanError, Error) :-
    ( is_finite(Marginal) -> Unseen is sqrt(Deviation**2 + MeanError) - Deviation ; Unseen = 0 ),
    Error is max(1.25 * Noise * Deviation, Unseen).

% An RV that is left out is undefined, and a choice between that and a density goes by probability.
best_loss([RV], Posterior, Assignment, Loss) :-
    !,
    marginal(Posterior, RV, Defined, Marginal),
    (   memberchk(RV ~= Value, Assignment)
    ->  mode_loss(Marginal, Value, Own),
        Loss is max(Own, 1 - Defined / max(Defined, 1 - Defined))
    ;   Loss is 1 - (1 - Defined) / max(Defined, 1 - Defined)
    ).
best_loss(RVs, Posterior, Assignment, Loss) :-
    findall(P-[all-val(World)], ( member(P-Laws, Posterior), maplist(assigned(Laws), RVs, World) ), Joint),
    marginal(Joint, all, _, Marginal),
    mode_loss(Marginal, Assignment, Loss).

assigned(Laws, RV, RV ~= Value) :-
    memberchk(RV-val(Value), Laws).

%!  errors_off(+Figure:compound, -Errors:float) is det.
%
%   By how many errors Figure misses what the accuracy of the truth allows.

errors_off(figure(_, Got, Truth, Bar, Accuracy), Errors) :-
    arg(1, Bar, Error),
    (   float(Got),
        float_class(Got, Class),
        memberchk(Class, [nan, infinite])
    ->  ( Truth == none -> Errors = 0 ; Errors is inf )
    ;   Truth == none
    ->  Errors is inf
    ;   Miss is abs(Got - Truth) - Accuracy,
        ( Miss =< 0 -> Errors = 0 ; Error > 1.0e-300 * Miss -> Errors is Miss / Error ; Errors is inf )
    ).
