:- module(test_smc, []).
:- use_module(library(aggregate)).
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

% Offsets that last: two switches, a number, and a rare fault whose chance is fixed or computed.
high(_) ~ bernoulli(0.5).
gauge(_) ~ gaussian(A + B, 1) <-
    ( high(1) ~= true -> A = 1 ; A = 0 ), ( high(2) ~= true -> B = 2 ; B = 0 ).
offset ~ uniform([0, 2, 3]).
dial(_) ~ gaussian(Offset / 1.0, 1) <- offset ~= Offset.

cracked(_) ~ bernoulli(1.0e-3).
leak(_) ~ gaussian(M, 1) <- ( forall(between(1, 3, I), cracked(I) ~= true) -> M = 2 ; M = 0 ).

age ~ uniform([1, 2]).
worn(_, 0) ~ val(false).
worn(How, T) ~ bernoulli(0.99) <- T > 0, S is T-1, worn(How, S) ~= true.
worn(fixed, T) ~ bernoulli(1.0e-9) <- T > 0, S is T-1, worn(fixed, S) ~= false.
worn(computed, T) ~ bernoulli(A * 1.0e-9) <- T > 0, S is T-1, worn(computed, S) ~= false, age ~= A.
worn(twice, T) ~ bernoulli(1.0e-9) <- T > 0, S is T-1, worn(twice, S) ~= false, between(1, 2, _).
hum(How, T) ~ gaussian(M, 1) <- ( worn(How, T) ~= true -> M = 2 ; M = 0 ).

% A rare event that leaves no finite trace.
slips(_) ~ bernoulli(1.0e-5).
depth(0) ~ val(0.0).
depth(T) ~ gaussian(1.5, 0.01) <- T > 0, slips(T) ~= true.
depth(T) ~ gaussian(D, 1.0e-8) <- T > 0, S is T-1, slips(T) ~= false, depth(S) ~= D.
swell(_) ~ gaussian(0, 0.5).
sounding(T) ~ gaussian(D + S, 0.5) <- depth(T) ~= D, swell(T) ~= S.

dosed ~ bernoulli(0.5).
dose ~ gaussian(0, 1.0e10).
response(_) ~ gaussian(M, 1) <- ( dosed ~= true -> dose ~= M ; M = 0 ).

% More joint values than a population has particles. Those of the first kind come and go.
lamp(_, _, 0) ~ bernoulli(0.5).
lamp(flickers, I, T) ~ bernoulli(P) <-
    T > 0, S is T-1, ( lamp(flickers, I, S) ~= true -> P = 0.7 ; P = 0.3 ).
lit(Kind, T) ~ gaussian(N, 9) <-
    ( Kind == steady -> When = 0 ; When = T ),
    aggregate_all(count, ( between(1, 8, I), I =\= T, lamp(Kind, I, When) ~= true ), N).

siren(T) ~ bernoulli(P) <- x(T) ~= X, ( X > 6 -> P = 0.9 ; P = 1.0e-9 ).
rough(T) ~ student(3, X, 1) <- x(T) ~= X.
window(T) ~ uniform(X - 0.001, X + 0.001) <- x(T) ~= X.

% The clause of spread/0 has an error only where no reading needs it.
sign ~ uniform([-1, 1]).
spread ~ gaussian(0, S) <- sign ~= S.
signed(_) ~ gaussian(M, 1) <- sign ~= S, ( S > 0 -> spread ~= M ; M = 0 ).

series(Name, Steps, Value, Evidence) :-
    findall(RV ~= Y, ( between(1, Steps, T), at_step(Name, T, RV), call(Value, T, Y) ), Evidence).

at_step(Name, T, RV) :-
    Name =.. Front,
    append(Front, [T], All),
    RV =.. All.

wave(T, Y) :- Y is 3 * sin(T / 4).
showers(T, Y) :- ( T mod 5 < 2 -> Y is T / 20.0 ; Y = 0 ).
spells(T, Y) :- ( T mod 7 < 3 -> Y = true ; Y = false ).
half(T, Y) :- Y is T / 2.
steady(_, 3.0).
shifted(When, Level, T, Y) :- ( T > When -> Y = Level ; Y = 0 ).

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

warns(Goal, Words) :-
    printed(Goal, warning, Texts),
    atomic_list_concat(Texts, Text),
    mentions(Text, Words).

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
    warns(dcs_expectation(B, bias ~= B, Evidence, _, [method(smc), samples(8000), seed(6)]),
          ["ancestors", "method(mcmc)"]).

% The early readings leave each of these goals a probability under 1e-8.
test(late_evidence_revives_a_hypothesis,
     forall(member(Name-Steps-Value-Goal, [ gauge-60-shifted(10, 3)-(high(1) ~= true),
                                            dial-60-shifted(10, 3)-(offset ~= 3),
                                            leak-30-shifted(10, 2)-(cracked(1) ~= true),
                                            hum(fixed)-20-shifted(10, 2)-(worn(fixed, 20) ~= true),
                                            hum(computed)-20-shifted(10, 2)-(worn(computed, 20) ~= true),
                                            hum(twice)-20-shifted(10, 2)-(worn(twice, 20) ~= true)
                                          ]))) :-
    series(Name, Steps, Value, Evidence),
    Options = [method(smc), seed(8)],
    dcs_query(Goal, Evidence, Exact, [method(exact)]),
    assertion(( Exact > 0.2, Exact < 0.8 )),
    printed(dcs_query(Goal, Evidence, P, [stats(Stats)|Options]), warning, []),
    close_enough(P, Exact, Stats, 0.02),
    dcs_likelihood(Evidence, ExactLog, [method(exact)]),
    printed(dcs_likelihood(Evidence, Log, [samples(16000), stats(LogStats)|Options]), warning, []),
    close_enough(Log, ExactLog, LogStats, 0.1).

% The odds of a slip at T are its chance times the Bayes factor of the readings from T on.
test(a_rare_event_is_kept_until_it_shows) :-
    series(sounding, 15, shifted(5, 1.5), Evidence),
    aggregate_all(sum(Each),
                  (   between(1, 15, T),
                      Count is 16 - T,
                      Sum is 1.5 * min(10, Count),
                      Precision is 100 + Count,
                      Each is 1.0e-5 * sqrt(100 / Precision) * exp((150 + Sum) ** 2 / Precision / 2 - 112.5)
                  ),
                  Odds),
    printed(dcs_query((depth(15) ~= D, D > 0.5), Evidence, P,
                      [method(smc), seed(9), stats(Stats)]), warning, []),
    close_enough(P, Odds / (1 + Odds), Stats, 0.02),
    get_dict(samples, Stats, Samples),
    assertion(Samples < 200_000).

test(a_recent_jump_is_doubted, forall(between(1, 5, Seed))) :-
    series(y, 22, shifted(20, 9), Evidence),
    Options = [method(smc), samples(8192), seed(Seed)],
    warns(dcs_expectation(X, x(22) ~= X, Evidence, _, Options), ["survived", "y(2"]),
    series(y, 22, shifted(20, 12), Further),
    warns(dcs_likelihood(Further, _, Options), ["survived", "y(2"]).

% With so many particles the populations differ little, but the evidence is still in their tail.
test(more_particles_must_agree_better, forall(between(1, 2, Seed))) :-
    series(y, 6, shifted(2, 7), Evidence),
    warns(dcs_expectation(X, x(6) ~= X, Evidence, _, [method(smc), samples(500_000), seed(Seed)]),
          ["survived"]).

test(an_old_jump_is_forgotten) :-
    series(y, 80, shifted(5, 12), Evidence),
    kalman(Evidence, filter(Mean, _, _)),
    printed(dcs_expectation(X, x(80) ~= X, Evidence, Found,
                            [method(smc), samples(8192), seed(10), stats(Stats)]), warning, []),
    close_enough(Found, Mean, Stats, 0.03).

test(auto_follows_a_jump) :-
    series(y, 22, shifted(20, 14), Evidence),
    kalman(Evidence, filter(Mean, _, _)),
    printed(dcs_expectation(X, x(22) ~= X, Evidence, Found, [seed(11), stats(Stats)]), warning, []),
    get_dict(stderr, Stats, Error),
    assertion(abs(Found - Mean) =< 4 * Error + 1.0e-9).

test(a_population_that_dies_is_doubted) :-
    warns(dcs_likelihood([window(1) ~= 0], _, [method(smc), samples(16000), seed(20)]),
          ["survived", "window(1)"]).

% Counted equally, populations of 16 particles would leave the mean about five errors too low.
test(small_populations_leave_no_bias) :-
    aggregate_all(sum(Mean / 400),
                  (   between(1, 400, Seed),
                      printed(dcs_expectation(X, x(1) ~= X, [y(1) ~= 1], Mean,
                                              [method(smc), samples(256), seed(Seed)]), warning, _)
                  ),
                  Average),
    assertion(abs(Average - 0.5) < 3 * 0.0024).

test(auto_leaves_heavy_weights_to_chains, forall(between(1, 3, Seed))) :-
    series(rough, 17, shifted(15, 10), Evidence),
    printed(dcs_expectation(X, x(18) ~= X, Evidence, _, [seed(Seed)]), warning, []).

test(an_unmet_cause_is_doubted) :-
    warns(dcs_query((x(1) ~= X, X > 6), [siren(1) ~= true], _, [method(smc), samples(8192), seed(18)]),
          ["No particle came near", "siren(1)"]).

test(a_run_of_outliers_is_doubted) :-
    Options = [method(smc), samples(8192), seed(19)],
    series(rough, 14, shifted(10, 30), Run),
    warns(dcs_expectation(X, x(14) ~= X, Run, _, Options), ["No particle came near", "rough(11)"]),
    series(rough, 11, shifted(10, 30), Single),
    printed(dcs_expectation(X, x(11) ~= X, Single, _, Options), warning, []).

test(a_vague_hypothesis_is_doubted) :-
    series(response, 20, shifted(0, 1.5), Evidence),
    Options = [method(smc), samples(8192), seed(12)],
    warns(dcs_query(dosed ~= true, Evidence, _, Options), ["too poorly"]),
    warns(dcs_likelihood(Evidence, _, Options), ["too poorly"]).

test(too_many_hypotheses_are_doubted) :-
    series(lit(steady), 8, steady, Evidence),
    warns(dcs_query(lamp(steady, 1, 0) ~= true, Evidence, _, [method(smc), samples(8192), seed(13)]),
          ["joint values"]).

test(values_that_come_back_need_no_strata) :-
    series(lit(flickers), 8, shifted(0, 7), Evidence),
    dcs_query(lamp(flickers, 2, 8) ~= true, Evidence, Exact, [method(exact)]),
    printed(dcs_query(lamp(flickers, 2, 8) ~= true, Evidence, P,
                      [method(smc), samples(8192), seed(14), stats(Stats)]), warning, []),
    close_enough(P, Exact, Stats, 0.02).

test(noise_that_adds_up_is_doubted) :-
    series(y, 390, wave, Evidence),
    warns(dcs_likelihood(Evidence, _, [method(smc), samples(2000), seed(15)]), ["disagree"]).

test(a_deadline_leaves_an_answer) :-
    series(y, 30, wave, Evidence),
    kalman(Evidence, filter(Mean, _, _)),
    printed(dcs_expectation(X, x(30) ~= X, Evidence, Found,
                            [method(smc), samples(60_000_000), max_time(0.5), seed(16), stats(Stats)]),
            warning, _),
    close_enough(Found, Mean, Stats, 1).

test(a_guarded_error_is_refused, true(Kind = unsupported(_))) :-
    series(signed, 3, steady, Evidence),
    raised(dcs_query(sign ~= 1, Evidence, _, [method(smc), seed(17)]), Kind, Text),
    mentions(Text, ["its clause has an error"]).

test(no_particle_fits, Kind == zero_weight([rain(3) ~= -1])) :-
    raised(dcs_query(state(3) ~= wet, [rain(2) ~= 0, rain(3) ~= -1], _,
                     [method(smc), samples(1000), seed(7)]), Kind, _).

test(finds_no_best_world, true(Kind = unsupported(_))) :-
    raised(dcs_map([state(1)], [damp(1) ~= true], _, [method(smc)]), Kind, Text),
    mentions(Text, ["Not smc"]).

:- end_tests(smc).
