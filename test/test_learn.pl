:- module(test_learn, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(random)).
:- use_module(library(time)).
:- use_module(library(yall)).
:- use_module(support/cases).
:- use_module(support/scratch_model).

% Module has Clauses, and the stored evidence RV ~= Value for each solution of Goal.
with_data(Clauses, Observation, Goal, Module) :-
    model(Clauses, Module),
    set_random(seed(1)),
    Observation = (RV ~= Value),
    forall(Goal, assertz(Module:dcs_evidence(RV, Value))).

learn(Module, Options, Stats, Warnings) :-
    append(Options, [seed(1), stats(Stats)], All),
    printed(dcs_learn(Module:All), warning, Warnings).

% Learning converges with no warning.
learns(Module, Options, Values, Stats) :-
    learn(Module, Options, Stats, Warnings),
    assertion(Warnings-Stats.converged == []-true),
    figures(value, Stats, Values).

figures(Key, Stats, Figures) :-
    maplist(get_dict(Key), Stats.parameters, Figures).

% Relative to the exact value, unless that is 0.
near(Found, Exact, Tolerance) :-
    (   is_list(Found)
    ->  maplist(is_near(Tolerance), Found, Exact)
    ;   is_near(Tolerance, Found, Exact)
    ).

is_near(Tolerance, Found, Exact) :-
    Wanted is Exact,
    ( Wanted =:= 0 -> Slack = Tolerance ; Slack is Tolerance * abs(Wanted) ),
    assertion(abs(Found - Wanted) =< Slack).

near(Found, Exact) :-
    near(Found, Exact, 1.0e-6).

normal(Mean, Deviation, X) :-
    X is Mean + Deviation * sqrt(-2 * log(random_float)) * cos(2 * pi * random_float).

coin(P, Value) :-
    ( random_float < P -> Value = true ; Value = false ).

density(Mean, Variance, X, Density) :-
    Density is exp(-((X - Mean)**2) / (2 * Variance)) / sqrt(2 * pi * Variance).

mean_of(Expression, Goal, Mean) :-
    aggregate_all(sum(Expression) - count, Goal, Sum - Count),
    Mean is Sum / Count.

% LogLikelihood is flat at Values along each axis, to a hundredth of a standard error.
is_peak(LogLikelihood, Stats) :-
    figures(value, Stats, Values),
    figures(stderr, Stats, Errors),
    call(LogLikelihood, Values, Top),
    assertion(abs(Top - Stats.log_likelihood) < 0.005),
    forall(( nth1(Place, Values, Value, Others), nth1(Place, Errors, Error) ),
           (   findall(Height,
                       ( member(Sign, [-1, 1]),
                         Moved is Value + Sign * Error / 100,
                         nth1(Place, Beside, Moved, Others),
                         call(LogLikelihood, Beside, Height)
                       ),
                       [Left, Right]),
               assertion(( Left < Top, Right < Top, abs(Left - Right) < 2.0e-4 ))
           )).

listing_of(Module, Text) :-
    with_output_to(string(Text), @(dcs_listing, Module)).

regions([ (region(C) ~ discrete([t(_):north, t(_):south, t(_):west]) <- member(C, [new]) ; integer(C)),
          (late(C) ~ bernoulli(t(_, R)) <- region(C) ~= R)
        ]).

region_cell(Observation) :-
    nth1(C, [north-true, north-false, north-false, north-false, south-true, south-false, west-true, west-true],
         Region-Late),
    member(Observation, [region(C) ~= Region, late(C) ~= Late]).

regions_model(Module) :-
    regions(Clauses),
    with_data(Clauses, Observation, region_cell(Observation), Module).

:- begin_tests(learn_complete_data).

test(counts_and_keys) :-
    regions_model(Module),
    learns(Module, [], Values, Stats),
    near(Values, [0.5, 0.25, 0.25, 0.25, 0.5, 1]),
    figures(key, Stats, Keys),
    assertion(Keys == [[], [], [], north, south, west]),
    figures(stderr, Stats, Errors),
    near(Errors, [sqrt(0.25 / 8), sqrt(0.1875 / 8), sqrt(0.1875 / 8), sqrt(0.1875 / 4), sqrt(0.25 / 2), 0], 1.0e-4),
    near(Stats.log_likelihood, 6 * log(0.5) + 5 * log(0.25) + 3 * log(0.75)),
    dcs_query(Module:(late(new) ~= true), P),
    near(P, 0.5).

test(least_squares, forall(member(Shift-Unit, [0-1, 2000-1, 1.0e9-1.0e5, 0-1.0e-6]))) :-
    with_data([(y(X) ~ gaussian(M, t(_)) <- linear([X], [t(_), t(_)], M))], y(X) ~= Y,
              ( between(1, 30, I), X is Shift + Unit * I, normal(1.0e4 + 300 * I, 500, Y) ), Module),
    Row = Module:dcs_evidence(y(A), B),
    mean_of(A, Row, MeanX),
    mean_of(B, Row, MeanY),
    mean_of((A - MeanX)**2, Row, Spread),
    mean_of((A - MeanX) * (B - MeanY) / Spread, Row, Slope),
    mean_of((B - MeanY - Slope * (A - MeanX))**2, Row, Variance),
    learns(Module, [], Values, Stats),
    near(Values, [Variance, Slope, MeanY - Slope * MeanX]),
    figures(stderr, Stats, [VarianceError, SlopeError, _]),
    near([VarianceError, SlopeError], [Variance * sqrt(2 / 30), sqrt(Variance / 30 / Spread)], 1.0e-3).

closed_form(exponential(t(_)), [2.0e6, 4.0e6], [1 / 3.0e6]).
closed_form(poisson(t(_)), [0, 3, 9], [4]).
closed_form(poisson(t(_)), [0, 0], [0]).
closed_form(poisson(10 * t(_)), [0, 3, 9], [0.4]).
closed_form(binomial(10, t(_)), [1, 4], [0.25]).
closed_form(geometric(t(_)), [1, 7], [0.25]).
closed_form(lognormal(t(_), t(_)), [1, 100], [log(10), log(10)**2]).
closed_form(uniform(t(_), t(_)), [3.5, -2, 7], [-2, 7]).
closed_form(laplace(t(_), t(_)), [1, 2, 4, 8, 20], [4, 5]).
closed_form(gaussian(0, t(_)**2), [3, -3], [3]).
closed_form(gaussian(0, 1 / t(_)), [2, -2], [0.25]).
closed_form(bernoulli(t(_) / 100), [true, false, false, false], [25]).
closed_form(bernoulli(1 - t(0.0)), [true, false, false, false], [0.75]).
closed_form(discrete([0.2:a, t(_):b, t(1.0):c]), [a, b, c, c, c], [0.2, 0.6]).
closed_form(discrete([a, b], [t(_), t(_)]), [a, b, b, b], [0.25, 0.75]).
closed_form(multinomial(4, [t(_), t(_), t(_)]), [[1, 1, 2], [3, 1, 0]], [0.5, 0.25, 0.25]).
closed_form(gaussian([t(_), t(_)], [[t(_), t(_)], [t(_), t(_)]]), [[0, 0], [2, 1], [4, 5]],
            [2, 2, 8 / 3, 10 / 3, 10 / 3, 14 / 3]).

test(families, forall(closed_form(Dist, Data, Exact))) :-
    with_data([x(_) ~ Dist], x(I) ~= X, nth1(I, Data, X), Module),
    learns(Module, [], Values, _),
    near(Values, Exact, 1.0e-4).

in_a_body((x(_) ~ discrete([P:a, Q:b]) <- P is t(_), Q is t(_)), [0.25, 0.75]).
in_a_body((x(_) ~ discrete([P:a, Q:b]) <- P is t(_), Q is 1 - P), [0.25]).
in_a_body((x(_) ~ discrete([P:c, t(_):a, t(_):b]) <- P = 0.5), [0.25, 0.75]).
in_a_body((x(I) ~ discrete([P:a, 1-P:b]) <- ( I > 2 -> P is t(_) ; P is t(_) )), [0, 0.5]).
in_a_body((x(_) ~ discrete([P:a, Q:b]) <- softmax([], [[t(_)], [t(_)]], [P, Q])), [-log(3), 0]).

test(bodies, forall(in_a_body(Clause, Exact))) :-
    with_data([Clause], x(I) ~= X, nth1(I, [a, b, b, b], X), Module),
    learns(Module, [], Values, _),
    near(Values, Exact).

test(through_a_helper) :-
    with_data([(line(X, A, M) :- M is A * X), (y(I) ~ gaussian(M, 1) <- W is t(_), line(I, W, M))],
              y(I) ~= Y, nth1(I, [2, 4, 6], Y), Module),
    learns(Module, [], Values, _),
    near(Values, [2]).

test(noise_term) :-
    with_data([e(_) ~ gaussian(0, t(_)), (y(I) ~ val(Y) <- e(I) ~= E, Y is E + t(_))],
              y(I) ~= Y, nth1(I, [1, 2, 6], Y), Module),
    learns(Module, [], Values, _),
    near(Values, [14 / 3, 3]).

% The curve is flat in all the data unless its midpoint starts among them. Each year has a reading
% 1 above the curve and one 1 below, so the best fit is the curve itself.
test(midpoint_far_from_zero) :-
    with_data([(size(Year, _) ~ gaussian(t(_) / (1 + exp(-t(_) * (Year - t(_)))), t(_)))],
              size(Y, Side) ~= Size,
              ( between(0, 20, K), Y is 1900 + 6 * K, member(Side, [-1, 1]),
                Size is 300 / (1 + exp(-0.06 * (Y - 1960))) + Side ),
              Module),
    learns(Module, [], Values, _),
    near(Values, [300, 0.06, 1960, 1]).

% The best argument is the one at which the function meets the reading, and its error is the
% deviation over the slope.
test(through_a_function, forall(member(Name-Slope, [ tan-(1 / cos(0.5)**2), asin-(1 / sqrt(0.75)),
        acos-(1 / sqrt(0.75)), sinh-cosh(0.5), cosh-sinh(0.5), log10-(2 / log(10)),
        erf-(2 / sqrt(pi) * exp(-0.25)), erfc-(2 / sqrt(pi) * exp(-0.25)) ]))) :-
    Curve =.. [Name, t(0.4)],
    Exact =.. [Name, 0.5],
    with_data([y ~ gaussian(Curve, 1.0e-4)], y ~= Y, Y is Exact, Module),
    learns(Module, [], Values, Stats),
    near(Values, [0.5]),
    figures(stderr, Stats, Errors),
    near(Errors, [0.01 / Slope], 1.0e-3).

:- end_tests(learn_complete_data).

% One step of EM for two Gaussians.
mixture_step(Xs, _, [W0, _, M1, V1, M2, V2], [W, Rest, N1, U1, N2, U2]) :-
    findall(X-R, ( member(X, Xs), density(M1, V1, X, A), density(M2, V2, X, B), R is W0*A / (W0*A + (1-W0)*B) ),
            Shares),
    Each = member(Y-S, Shares),
    mean_of(S, Each, W),
    Rest is 1 - W,
    mean_of(S * Y / W, Each, N1),
    mean_of((1 - S) * Y / Rest, Each, N2),
    mean_of(S * (Y - N1)**2 / W, Each, U1),
    mean_of((1 - S) * (Y - N2)**2 / Rest, Each, U2).

causes([ flu ~ bernoulli(t(_)), cold ~ bernoulli(t(_)),
         (cough ~ bernoulli(t(_)) <- flu ~= true), (cough ~ bernoulli(t(_)) <- cold ~= true),
         cough ~ bernoulli(t(_))
       ]).

cause_examples(Examples) :-
    set_random(seed(1)),
    findall(Example,
            (   between(1, 400, _),
                coin(0.4, Flu),
                coin(0.5, Cold),
                cough_chance([0.4, 0.5, 0.7, 0.5, 0.2], Flu, Cold, P),
                coin(P, Cough),
                include([_]>>maybe(0.7), [flu ~= Flu, cold ~= Cold, cough ~= Cough], Example)
            ),
            Examples).

cough_chance([_, _, A, B, Leak], Flu, Cold, P) :-
    chance(Flu, 1 - A, 1, X),
    chance(Cold, 1 - B, 1, Y),
    P is 1 - X * Y * (1 - Leak).

chance(true, P, _, P).
chance(false, _, Q, Q).

causes_likelihood(Examples, Values, Log) :-
    Values = [F, C|_],
    aggregate_all(sum(log(P)),
                  (   member(Example, Examples),
                      aggregate_all(sum(A * B * D),
                                    (   chance(Flu, F, 1 - F, A),
                                        chance(Cold, C, 1 - C, B),
                                        cough_chance(Values, Flu, Cold, Q),
                                        chance(Cough, Q, 1 - Q, D),
                                        subset(Example, [flu ~= Flu, cold ~= Cold, cough ~= Cough])
                                    ),
                                    P)
                  ),
                  Log).

% By the trapezoid rule.
poisson_likelihood(Counts, [Mean, Variance], Log) :-
    aggregate_all(sum(log(P)),
                  (   member(Count, Counts),
                      aggregate_all(sum(0.1 * Prior * exp(Count * U - exp(U) - lgamma(Count + 1))),
                                    ( between(-70, 70, I), U is I / 10, density(Mean, Variance, U, Prior) ), P)
                  ),
                  Log).

kalman_likelihood(Ys, [Pull, Step, Noise], Log) :-
    foldl(kalman_step(Pull, Step, Noise), Ys, 0-1-0, _-_-Log).

kalman_step(Pull, Step, Noise, Y, M0-V0-Log0, M-V-Log) :-
    Ahead is Pull * M0,
    Spread is Pull * Pull * V0 + Step,
    density(Ahead, Spread + Noise, Y, Density),
    Log is Log0 + log(Density),
    M is Ahead + Spread / (Spread + Noise) * (Y - Ahead),
    V is Spread * Noise / (Spread + Noise).

:- begin_tests(learn_hidden).

test(mixture, forall(member(Start, [_, 1000]))) :-
    with_data([k(_) ~ discrete([t(_):1, t(_):2]), (x(I) ~ gaussian(t(Start, K), t(_, K)) <- k(I) ~= K)], x(I) ~= X,
              ( between(1, 90, I), ( I mod 3 =:= 0 -> normal(1000, 10, X) ; normal(1080, 20, X) ) ), Module),
    learns(Module, [], [P, Q, M1, V1, M2, V2], _),
    findall(X, Module:dcs_evidence(_, X), Xs),
    numlist(1, 40, Steps),
    foldl(mixture_step(Xs), Steps, [0.5, 0.5, 1000, 100, 1080, 100], Exact),
    ( M1 < M2 -> Values = [P, Q, M1, V1, M2, V2] ; Values = [Q, P, M2, V2, M1, V1] ),
    near(Values, Exact, 1.0e-5).

test(noisy_or_with_missing_cells) :-
    causes(Clauses),
    model(Clauses, Module),
    cause_examples(Examples),
    learns(Module, [examples(Examples)], _, Stats),
    is_peak(causes_likelihood(Examples), Stats).

% A condition keeps an example from sharing the template.
test(templates_agree_with_sessions) :-
    causes(Clauses),
    model(Clauses, Module),
    cause_examples(Examples),
    learns(Module, [examples(Examples)], Shared, _),
    maplist([Example, [1 < 2|Example]]>>true, Examples, Conditioned),
    learns(Module, [examples(Conditioned)], Apart, _),
    near(Shared, Apart).

test(random_effects) :-
    with_data([level(_) ~ gaussian(t(_), t(_)), (y(G, _) ~ gaussian(L, t(_)) <- level(G) ~= L)], y(G, I) ~= Y,
              ( between(1, 20, G), normal(5000, 300, L), between(1, 4, I), normal(L, 200, Y) ), Module),
    findall(G-Mean, ( between(1, 20, G), mean_of(Y, Module:dcs_evidence(y(G, _), Y), Mean) ), Means),
    mean_of(M, member(_-M, Means), Grand),
    mean_of((Y - M)**2 * 4 / 3, ( member(G-M, Means), Module:dcs_evidence(y(G, _), Y) ), Within),
    mean_of((M - Grand)**2, member(_-M, Means), Between),
    learns(Module, [], Values, _),
    near(Values, [Grand, Between - Within / 4, Within], 1.0e-5).

test(state_space, forall(member(Length, [20, 600]))) :-
    with_data([ s(0) ~ gaussian(0, 1),
                (s(T) ~ gaussian(t(0.5) * S, t(1)) <- T > 0, U is T - 1, s(U) ~= S),
                (y(T) ~ gaussian(S, t(1)) <- s(T) ~= S)
              ],
              y(T) ~= Y, ( between(1, Length, T), normal(5 * sin(T / 6), 2, Y) ), Module),
    findall(Y, Module:dcs_evidence(_, Y), Ys),
    learns(Module, [], _, Stats),
    is_peak(kalman_likelihood(Ys), Stats).

test(not_gaussian) :-
    Counts = [0, 0, 0, 1, 1, 2, 3, 5, 9, 20],
    with_data([u(_) ~ gaussian(t(_), t(_)), (n(I) ~ poisson(exp(U)) <- u(I) ~= U)], n(I) ~= N,
              nth1(I, Counts, N), Module),
    learns(Module, [], _, Stats),
    is_peak(poisson_likelihood(Counts), Stats).

% The sum of three hidden Gaussians is one, which the sampler does not know.
test(importance_sampling) :-
    Counts = [0, 0, 1, 3, 9, 20],
    with_data([ u(_, _) ~ gaussian(t(0.3) / 3, t(1) / 3),
                (n(I) ~ poisson(exp(A + B + C)) <- u(I, 1) ~= A, u(I, 2) ~= B, u(I, 3) ~= C)
              ], n(I) ~= N, nth1(I, Counts, N), Sampled),
    with_data([u(_) ~ gaussian(t(_), t(_)), (n(I) ~ poisson(exp(U)) <- u(I) ~= U)], n(I) ~= N,
              nth1(I, Counts, N), Integrated),
    learns(Sampled, [], Values, _),
    learns(Integrated, [], Exact, Stats),
    figures(stderr, Stats, Errors),
    maplist([V, E, Error]>>assertion(abs(V - E) < 0.1 * Error), Values, Exact, Errors).

test(censored) :-
    model([life ~ exponential(t(_))], Module),
    learns(Module, [examples([[life ~= 2], [life ~= 3], [(life ~= L, L > 5)]])], Values, _),
    near(Values, [0.2]).

test(threads_change_nothing) :-
    with_data([u(_) ~ gaussian(t(0), t(1)), (y(I) ~ student(4, U, 1) <- u(I) ~= U)], y(I) ~= Y,
              ( between(1, 150, I), normal(0, 3, Y) ), Module),
    learns(Module, [threads(1)], One, _),
    learns(Module, [threads(3)], Three, _),
    assertion(One == Three).

% Few starts come near the readings around 812, and each of the others is a low peak. None of those
% lies within 12 deviations, so the best mean is the middle of the cluster.
test(narrow_peak_among_many) :-
    with_data([ (real(_) ~ bernoulli(0.3)), (y(I) ~ gaussian(t(_), 1) <- real(I) ~= true),
                (y(I) ~ uniform(0, 1000) <- real(I) ~= false) ],
              y(K) ~= Y, ( between(1, 60, K), ( K < 40 -> Y is 25 * K ; Y is 812 + (K - 50) / 10 ) ), Module),
    learns(Module, [], Values, _),
    near(Values, [812]).

:- end_tests(learn_hidden).

:- begin_tests(learn_examples).

test(stored_evidence_is_one_world) :-
    model([(y ~ gaussian(t(_) * X, 1) <- x ~= X), dcs_evidence(x, 2), dcs_evidence(y, 2)], Module),
    learns(Module, [examples([[y ~= 5], [y ~= 5]])], Values, _),
    near(Values, [2]).

test(inputs) :-
    model([(y ~ gaussian(t(_) * X, 1) <- x ~= X)], Module),
    findall([x ~= X, y ~= Y], ( between(1, 20, X), Y is 3 * X ), Examples),
    learns(Module, [examples(Examples)], Values, _),
    near(Values, [3]).

test(continuous_template) :-
    model([x ~ gaussian(t(_), 1), (y ~ gaussian(X + t(_), 1) <- x ~= X)], Module),
    findall([x ~= I, y ~= Y], ( between(1, 21, I), Y is 2 * I ), Examples),
    learns(Module, [examples([[y ~= 22]|Examples])], Values, _),
    near(Values, [11, 11]).

test(network_from_cases) :-
    new_model("", Module),
    load_text(Module, 'two.bif',
              "network n {}\nvariable A { type discrete [2] { y, n }; }\nvariable B { type discrete [2] { y, n }; }
               probability (A) { table 1.0, 0.0; }\nprobability (B | A) { (y) 0.5, 0.5; (n) 0.5, 0.5; }",
              [learn(true)]),
    scratch_file('cases.csv', "A,B\ny,y\ny,n\ny,n\nn,n\nn,\n", File),
    learns(Module, [examples(File)], Values, _),
    near(Values, [0.6, 0.4, 1 / 3, 2 / 3, 0, 1]).

test(problog) :-
    new_model("", Module),
    load_text(Module, 'learn.problog', "t(_)::a; t(_)::b; t(_)::c.\nt(_)::d :- a.\n", []),
    scratch_file('learn.ev', "evidence(a).\nevidence(d).\n---\nevidence(a).\nevidence(d,false).\n---
                              evidence(b).\n---\nevidence(c).\n", File),
    learns(Module, [examples(File)], _, _),
    findall(P, ( member(Atom, [a, b, d]), dcs_query(Module:(Atom ~= true), P) ), Ps),
    near(Ps, [0.5, 0.25, 0.25]).

% P(a) = 0.5 and P(a, b) = 0.5 P, as nothing else starts the loop.
test(loop) :-
    model([ a ~ bernoulli(0.5), (a ~ bernoulli(0.9) <- b ~= true), (b ~ bernoulli(t(_)) <- a ~= true),
            (:- dcs_default(b/0, val(false)))
          ], Module),
    learns(Module, [examples([[b ~= true], [b ~= false], [b ~= false], [b ~= false], [b ~= false]])], Values, _),
    near(Values, [0.4]).

:- end_tests(learn_examples).

doubtful([x(_) ~ gaussian(t(_) + t(_), 1)], [1, 2], [undetermined, undetermined], "do not determine").
doubtful([x(_) ~ bernoulli(t(_)), x(_) ~ bernoulli(t(_))], [true, false], [undetermined, undetermined],
         "do not determine").
doubtful([(x(I) ~ bernoulli(P) <- logistic([I], [t(_), t(_)], P))], [false, false, true, true],
         [undetermined, undetermined], "do not determine").
doubtful([x(_) ~ gaussian(0, 1), y ~ bernoulli(t(_))], [1], [], "no observation").
doubtful([x(_) ~ gaussian(t(_), t(_))], [3, 3, 3], [determined, collapsed], "collapsed").
doubtful([u(_) ~ gaussian(0, t(_)), (x(I) ~ gaussian(U, 1) <- u(I) ~= U)], [0.1, -0.2], [collapsed], "collapsed").
doubtful([x(_) ~ gaussian(0, 1)], [1], [], "nothing to learn").

refused([x(_) ~ binomial(t(_), 0.5)], [1], "whole number").
refused([x(_) ~ discrete([t(_):1, 1 - t(_):2])], [1], "summing to 1").
refused([x(I) ~ discrete([t(_):1, t(_, I):2])], [1], "same key").
refused([(x(_) ~ gaussian(M, 1) <- W is t(_), atom_length(W, M))], [1], "gradient").
refused([n ~ poisson(t(_)), (x(_) ~ gaussian(N, 1) <- n ~= N)], [1], "no small bound").
refused([z(_) ~ gaussian(0, 1), (x(I) ~ gaussian(M, 1) <- z(I) ~= Z, (Z > t(0.1) -> M = t(2) ; M = 0))], [1, 2],
        "X is t(_)").
refused([(x(I) ~ gaussian(t(_), V) <- V is 2 - I)], [1, 2, 3], "out of range").
refused([z(_) ~ gaussian(0, 1), (x(I) ~ gaussian(M, 1) <- z(I) ~= Z, M is t(_) * log(-1 - Z*Z))], [1], "undefined").

:- begin_tests(learn_trouble).

test(warnings, forall(doubtful(Clauses, Data, Statuses, Words))) :-
    with_data(Clauses, x(I) ~= X, nth1(I, Data, X), Module),
    learn(Module, [], Stats, [Warning]),
    mentions(Warning, [Words]),
    figures(status, Stats, Found),
    assertion(Found == Statuses).

test(refusals, forall(refused(Clauses, Data, Words))) :-
    with_data(Clauses, x(I) ~= X, nth1(I, Data, X), Module),
    raised(dcs_learn(Module:[]), unsupported(_), Text),
    mentions(Text, [Words]).

test(out_of_time) :-
    regions_model(Module),
    learn(Module, [max_time(1.0e-9)], Stats, [Warning]),
    mentions(Warning, ["did not converge", "max_time"]),
    assertion(Stats.converged == false).

test(unlearned) :-
    regions_model(Module),
    raised(dcs_query(Module:(late(new) ~= true), _), Kind, Text),
    assertion(Kind == unlearned(region(new))),
    mentions(Text, ["dcs_learn"]),
    assertion(dcs_rv(Module:late(new))),
    printed(@(dcs_check, Module), warning, Warnings),
    assertion(Warnings == []).

test(only_what_a_query_needs) :-
    model([a ~ bernoulli(t(0.3)), (b(K) ~ bernoulli(t(_, K)))], Module),
    dcs_query(Module:(a ~= true), P),
    near(P, 0.3),
    learn(Module, [examples([[b(1) ~= true]])], _, _),
    dcs_query(Module:(b(1) ~= true, a ~= true), Q),
    near(Q, 0.3),
    raised(dcs_query(Module:(b(2) ~= true), _), unlearned(b(2)), _).

test(an_error_keeps_the_values) :-
    model([a ~ bernoulli(t(_)), (b ~ val(V) <- a ~= V)], Module),
    learns(Module, [examples([[a ~= true], [a ~= false]])], _, _),
    raised(dcs_learn(Module:[examples([[a ~= true], [a ~= true, b ~= false]])]), zero_weight(_), Text),
    mentions(Text, ["example 2"]),
    raised(dcs_learn(Module:[examples([[c ~= true]])]), unknown_rv(c), _),
    dcs_query(Module:(a ~= true), P),
    near(P, 0.5).

test(an_interrupt_keeps_the_values) :-
    with_data([ u(_) ~ gaussian(t(7), t(_)),
                (y(I) ~ student(3, A + B, t(_)) <- u(I) ~= A, J is I + 1, u(J) ~= B),
                z ~ bernoulli(t(0.25))
              ],
              RV ~= Y, ( RV-Y = z-true ; between(1, 200, I), RV = y(I), normal(0, 3, Y) ), Module),
    catch(( call_with_time_limit(0.3, dcs_learn(Module:[])), fail ), time_limit_exceeded, true),
    dcs_query(Module:(z ~= true), [], P, [unobserve([z])]),
    near(P, 0.25).

test(option_of_queries, error(domain_error(dcs_option, samples(10)))) :-
    regions_model(Module),
    dcs_learn(Module:[samples(10)]).

:- end_tests(learn_trouble).

:- begin_tests(learn_listing).

test(round_trip) :-
    regions(Regions),
    with_data([ (size(C) ~ discrete([P:big, Q:small]) <- late(C) ~= L, softmax([], [[t(_, L)], [t(_, L)]], [P, Q])),
                (kind(C) ~ discrete([P:a, t(_):b, t(_):c]) <- late(C) ~= true, P = 0.5),
                (tag ~ val(t(1))), (unused ~ bernoulli(t(_)))
              | Regions
              ],
              Observation,
              (   region_cell(Observation)
              ;   member(Observation, [size(1) ~= big, size(5) ~= small, size(7) ~= small, size(2) ~= big,
                                       size(3) ~= small, kind(1) ~= b, kind(5) ~= c, kind(7) ~= c])
              ),
              Module),
    learn(Module, [], _, _),
    listing_of(Module, Text),
    consult_text(Text, Copy),
    forall(member(Goal-Exact, [(size(new) ~= big)-(5 / 12), (kind(new) ~= b)-(1 / 12), (tag ~= t(1))-1]),
           (   printed(( dcs_query(Module:Goal, First), dcs_query(Copy:Goal, Second) ), warning, _),
               near(First, Exact),
               near(Second, First, 1.0e-12)
           )),
    raised(dcs_query(Copy:(unused ~= true), _), unlearned(unused), _).

test(a_new_clause_has_no_value) :-
    model([a ~ bernoulli(t(_))], Module),
    learns(Module, [examples([[a ~= true], [a ~= false]])], _, _),
    once(dcs_retract(Module:(a ~ _))),
    dcs_assert(Module:(a ~ bernoulli(t(_)))),
    raised(dcs_query(Module:(a ~= true), _), unlearned(a), _).

test(printed_values) :-
    regions_model(Module),
    printed(dcs_learn(Module:[]), informational, [Text]),
    mentions(Text, ["late(A)", "t1(north)", "0.25", "+- 0.177", "Log likelihood"]).

:- end_tests(learn_listing).
