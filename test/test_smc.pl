:- module(test_smc, []).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(support/cases).
:- use_module(support/random_hybrid).
:- use_module(support/scratch_model).

% Resampling, against the Kalman filter, the forward algorithm and closed forms. Each estimate is
% within 4 of its own standard errors, which are bounded too.

x(0) ~ val(0).
x(T) ~ gaussian(X, 1) <- T > 0, S is T-1, x(S) ~= X.
y(T) ~ gaussian(X, 1) <- x(T) ~= X.

% The same readings, through the user's Prolog.
z(T) ~ gaussian(Y, 1) <- x(T) ~= X, unchanged(X, Y).
unchanged(X, Y) :- ( X > 0 -> Y = X ; Y is -abs(X) ), !.

state(0) ~ val(dry).
state(T) ~ discrete([0.8:dry, 0.2:wet]) <- T > 0, S is T-1, state(S) ~= dry.
state(T) ~ discrete([0.4:dry, 0.6:wet]) <- T > 0, S is T-1, state(S) ~= wet.
rain(T) ~ val(0) <- state(T) ~= dry.
rain(T) ~ exponential(1) <- state(T) ~= wet.
damp(T) ~ bernoulli(0.3) <- state(T) ~= dry.
damp(T) ~ bernoulli(0.9) <- state(T) ~= wet.

% A state that has no node of its own, and is carried as arithmetic.
stride(_) ~ uniform([0, 1]).
place(0) ~ val(0).
place(T) ~ val(P) <- T > 0, S is T-1, place(S) ~= Q, stride(T) ~= D, P is Q + D.
seen(T) ~ gaussian(P, 0.5) <- place(T) ~= P.

bias ~ gaussian(0, 100).
reading(_) ~ gaussian(B, 0.01) <- bias ~= B.

series(Name, Steps, Value, Evidence) :-
    findall(RV ~= Y, ( between(1, Steps, T), RV =.. [Name, T], call(Value, T, Y) ), Evidence).

wave(T, Y) :- Y is 3 * sin(T / 4).
showers(T, Y) :- ( T mod 5 < 2 -> Y is T / 20.0 ; Y = 0 ).
spells(T, Y) :- ( T mod 7 < 3 -> Y = true ; Y = false ).
half(T, Y) :- Y is T / 2.
steady(_, 3.0).

kalman(Evidence, Filtered) :-
    foldl(kalman_step, Evidence, filter(0, 0, 0), Filtered).

kalman_step(_ ~= Y, filter(Mean0, Variance0, Log0), filter(Mean, Variance, Log)) :-
    Spread is Variance0 + 2,
    Gain is (Variance0 + 1) / Spread,
    Mean is Mean0 + Gain * (Y - Mean0),
    Variance = Gain,
    Log is Log0 - (log(2 * pi * Spread) + (Y - Mean0) ** 2 / Spread) / 2.

close_enough(Estimate, Exact, Stats, Widest) :-
    stats{stderr:Error, method:smc} :< Stats,
    assertion(Error < Widest),
    assertion(abs(Estimate - Exact) =< 4 * Error).

:- begin_tests(smc).

test(filters, forall(member(Name-Steps, [y-60, z-4]))) :-
    series(Name, Steps, wave, Evidence),
    kalman(Evidence, filter(Mean, Variance, _)),
    dcs_summary(X, x(Steps) ~= X, Evidence, Summary, [method(smc), seed(1), stats(Stats)]),
    summary{mean:Found, sd:Spread} :< Summary,
    close_enough(Found, Mean, Stats, 0.03),
    assertion(abs(Spread - sqrt(Variance)) < 0.05).

test(auto_forecasts_by_resampling) :-
    series(y, 60, wave, Evidence),
    kalman(Evidence, filter(Mean, Variance, _)),
    printed(dcs_query((y(63) ~= Y, Y > 1), Evidence, P, [seed(2), stats(Stats)]), warning, []),
    close_enough(P, erfc((1 - Mean) / sqrt(2 * (Variance + 4))) / 2, Stats, 0.02).

test(likelihood, forall(member(Steps-Samples, [30-8192, 640-6000]))) :-
    series(y, Steps, wave, Evidence),
    kalman(Evidence, filter(_, _, Log)),
    printed(dcs_likelihood(Evidence, Found, [method(smc), samples(Samples), seed(3), stats(Stats)]),
            warning, []),
    get_dict(samples, Stats, Samples),
    close_enough(Found, Log, Stats, 0.5).

test(agrees_with_exact, forall(member(Name-Value-Goal, [ damp-spells-(state(30) ~= wet),
                                                        rain-showers-(state(31) ~= wet),
                                                        seen-half-(place(30) ~= 15)
                                                      ]))) :-
    series(Name, 30, Value, Evidence),
    dcs_query(Goal, Evidence, Exact, [method(exact)]),
    dcs_query(Goal, Evidence, P, [method(smc), seed(4), stats(Stats)]),
    close_enough(P, Exact, Stats, 0.02),
    dcs_likelihood(Evidence, ExactLog, [method(exact)]),
    dcs_likelihood(Evidence, Log, [method(smc), samples(16000), seed(4), stats(LogStats)]),
    close_enough(Log, ExactLog, LogStats, 0.1).

% Plain weighting is the reference, since the evidence of these is mild.
test(random_programs, forall(between(1, 25, Seed))) :-
    set_random(seed(Seed)),
    random_hybrid(Source, Evidence, Goal),
    new_model(Source, Model),
    !,
    findall(P-Error,
            (   member(Method, [lw, smc]),
                Options = [method(Method), samples(16384), seed(Seed), stats(Stats)],
                printed(catch(dcs_query(Model:Goal, Evidence, P, Options),
                              error(dcs_error(zero_weight(_)), _), ( P = 2, Stats = _{stderr:0} )),
                        warning, _),
                get_dict(stderr, Stats, Error)
            ),
            [Plain-PlainError, Resampled-ResampledError]),
    assertion(abs(Plain - Resampled) =< 4.5 * sqrt(PlainError ** 2 + ResampledError ** 2) + 1.0e-9).

test(one_seed_one_answer) :-
    series(y, 20, wave, Evidence),
    findall(Summary,
            ( member(How, [[threads(1)], [threads(3)], [threads(2), kernel(portable)]]),
              dcs_summary(X, x(20) ~= X, Evidence, Summary, [method(smc), seed(5)|How])
            ),
            [First, Second, Third]),
    assertion(First == Second),
    assertion(First == Third).

test(a_fixed_parameter_is_doubted) :-
    series(reading, 60, steady, Evidence),
    printed(dcs_expectation(B, bias ~= B, Evidence, _, [method(smc), samples(8000), seed(6)]), warning,
            Texts),
    atomic_list_concat(Texts, Text),
    mentions(Text, ["ancestors", "method(mcmc)"]).

test(no_particle_fits, Kind == zero_weight([rain(3) ~= -1])) :-
    raised(dcs_query(state(3) ~= wet, [rain(2) ~= 0, rain(3) ~= -1], _,
                     [method(smc), samples(1000), seed(7)]), Kind, _).

test(finds_no_best_world, true(Kind = unsupported(_))) :-
    raised(dcs_map([state(1)], [damp(1) ~= true], _, [method(smc)]), Kind, Text),
    mentions(Text, ["Not smc"]).

:- end_tests(smc).
