:- module(calibration_parameters, []).
:- use_module(library(aggregate)).
:- use_module(library(lists)).
:- use_module(library(random)).
:- use_module(common).

/** <module> Continuous parameters under data: truths by conjugacy, and by quadrature over one of them */

:- public model/6.

model(ordinary, coin, [ bias ~ beta(A, B), (heads ~ binomial(N, P) <- bias ~= P) ], [heads ~= Heads],
      [bias-Cell], integrate(beta(A, B), [0.5-0.1], P, Cell, observe(binomial(N, P), [Heads]))) :-
    one_of([1, 2, 5], A),
    one_of([1, 2, 20], B),
    one_of([5, 50, 2000], N),
    Heads is floor(N * random_float).
model(ordinary, counts, [ rate ~ Prior, (y(_) ~ Dist <- rate ~= R) ], Evidence,
      [rate-Cell], integrate(Prior, [Mean-1], R, Cell, observe(Dist, Ys))) :-
    one_of([2, 10, 300], Mean),
    random_member(Prior, [gamma(2, Mean), exponential(1 / Mean), lognormal(2, 2)]),
    random_member(Dist, [poisson(R), negative_binomial(4, 4 / (4 + R))]),
    random_member(N, [1, 4, 30]),
    findall(Y, ( between(1, N, _), Y is round(Mean + 3 * sqrt(Mean) * (random_float - 0.4)) ), Ys),
    observations(y, Ys, Evidence).
model(ordinary, lifetimes, [ scale ~ Prior, (y(_) ~ gamma(Shape, S) <- scale ~= S) ], Evidence,
      [scale-Cell], integrate(Prior, [U-U], S, Cell, observe(gamma(Shape, S), Ys))) :-
    unit(U),
    Prior = gamma(3, U),
    one_of([0.5, 1, 3], Shape),
    random_member(N, [2, 8, 30]),
    findall(Y, ( between(1, N, _), Y is -2 * U * Shape * log(random_float) ), Ys),
    observations(y, Ys, Evidence).
model(ordinary, logistic,
      [ slope ~ Prior, (y(I) ~ bernoulli(P) <- slope ~= B, X is (I - 4.5) / U, logistic([X], [B, 0], P)) ], Evidence,
      [slope-Cell], integrate(Prior, [0-U], B, Cell, trials(Ys, 1, B / U))) :-
    unit(U),
    noise([gaussian, laplace], 0, U, Prior),
    findall(Y, ( between(1, 12, I), ( random_float < 1 / (1 + exp(2 - I / 2)) -> Y = true ; Y = false ) ), Ys),
    observations(y, Ys, Evidence).
model(ordinary, regression, Clauses, Evidence, Laws, Posterior) :-
    unit(U),
    V is 9 * U * U,
    regression(U, V, 0, Clauses, Evidence, Laws, Posterior).
model(ordinary, hierarchy, Clauses, Evidence, Laws, Posterior) :-
    unit(U),
    Rate is 1 / U,
    hierarchy(U, exponential(Rate), Clauses, Evidence, Laws, Posterior).

model(vague_priors, raw_regression, Clauses, Evidence, Laws, Posterior) :-
    unit(U),
    vague(U, V),
    one_of([0, 2000], Origin),
    regression(U, V, Origin, Clauses, Evidence, Laws, Posterior).
model(vague_priors, vague_hierarchy, Clauses, Evidence, Laws, Posterior) :-
    unit(U),
    one_of([100 * U, 1.0e4 * U], Top),
    hierarchy(U, uniform(0, Top), Clauses, Evidence, Laws, Posterior).
model(vague_priors, vague_variance,
      [ mean ~ gaussian(0, Wide), noise ~ Prior, (y(_) ~ gaussian(M, V) <- mean ~= M, noise ~= S) ], Evidence,
      [mean-Mean, noise-Cell], integrate(Prior, [0-Size], S, Cell, update(gaussian(0, Wide), V, Ys, Mean))) :-
    unit(U),
    vague(U, Wide),
    random_member(Prior-Size-V, [gamma(0.001, 1000 / U**2)-(1 / U**2)-(1 / S), uniform(0, Wide)-(U * U)-S]),
    random_member(N, [15, 30]),
    readings(N, 20 * U, U, Ys),
    observations(y, Ys, Evidence).
% The data are about as far from 0 as it takes to make up for the vagueness.
model(vague_priors, vague_hypothesis,
      [ effect ~ bernoulli(0.5), size ~ Prior, (y(_) ~ Noise <- ( effect ~= true -> size ~= M ; M = 0 )) ], Evidence,
      [effect-val(Effect)|Laws],
      (   choose(bernoulli(0.5), Effect),
          (   { Effect == true, Laws = [size-Cell] },
              integrate(Prior, [0-U], M, Cell, observe(Noise, Ys))
          ;   { Effect == false, Laws = [size-Prior], M = 0 },
              observe(Noise, Ys)
          )
      )) :-
    unit(U),
    vague(U, V),
    Prior = gaussian(0, V),
    noise([gaussian, student], M, U, Noise),
    random_member(N, [5, 20]),
    readings(N, U * sqrt(log(V * N / U**2) / N), U / 2, Ys),
    observations(y, Ys, Evidence).

model(outliers, robust_location, [ centre ~ Prior, (y(_) ~ Noise <- centre ~= M) ], Evidence,
      [centre-Cell], integrate(Prior, [0-U, Far-U], M, Cell, observe(Noise, Ys))) :-
    unit(U),
    one_of([8 * U, 30 * U, 1000 * U], Far),
    noise([gaussian], 0, Far, Prior),
    noise([student, cauchy], M, U, Noise),
    random_between(3, 5, Good),
    random_between(1, 3, Bad),
    readings(Good, 0, U, Near),
    readings(Bad, Far, U, Wild),
    append(Near, Wild, Ys),
    observations(y, Ys, Evidence).
model(outliers, clutter, [ place ~ Prior, (y(_) ~ Signal <- place ~= M), y(_) ~ Clutter ], Evidence,
      [place-Cell], integrate(Prior, Places, M, Cell, observe(mean([Signal, Clutter]), Ys))) :-
    unit(U),
    one_of([10 * U, 100 * U, 1000 * U], Range),
    noise([gaussian], 0, Range, Prior),
    noise([gaussian], M, U, Signal),
    Clutter = Prior,
    random_between(1, 4, Good),
    readings(Good, Range * random_float, U, Near),
    readings(2, 0, Range, Wild),
    append(Wild, Near, Ys),
    findall(Y-U, member(Y, Ys), Places),
    observations(y, Ys, Evidence).

model(conflicts, distant_readings, [ centre ~ Prior, (y(_) ~ Noise <- centre ~= M) ], Evidence,
      [centre-Cell], integrate(Prior, [0-U, Far-Width], M, Cell, observe(Noise, Ys))) :-
    unit(U),
    one_of([4 * U, 6 * U, 8 * U], Far),
    one_of([0.03 * U, 0.1 * U, 0.5 * U], Width),
    noise([gaussian, gaussian, laplace], 0, U, Prior),
    noise([gaussian, student, student, cauchy], M, Width, Noise),
    random_between(1, 3, N),
    readings(N, Far, Width, Ys),
    observations(y, Ys, Evidence).
model(conflicts, two_roots, [ root ~ Prior, (y ~ Noise <- root ~= X, M is X * X / U) ], [y ~= Y],
      [root-Cell], integrate(Prior, [Root-Width, -Root-Width], X, Cell, ( { M is X * X / U }, observe(Noise, [Y]) ))) :-
    unit(U),
    one_of([0.1 * U, 0.5 * U], Centre),
    one_of([U, 3 * U, 5 * U], Root),
    one_of([0.02 * U, 0.3 * U], Width),
    noise([gaussian], Centre, U, Prior),
    noise([gaussian, student], M, Width, Noise),
    Y is Root * Root / U.
model(conflicts, far_condition, [ level ~ Prior, (y ~ Noise <- level ~= M) ], [y ~= Y, (level ~= L, L > Bound)],
      [level-Cell], integrate(Prior, [Bound-U], M, Cell, ( { M > Bound }, observe(Noise, [Y]) ))) :-
    unit(U),
    one_of([U, 2.5 * U, 4 * U], Bound),
    noise([gaussian, laplace], 0, U, Prior),
    noise([gaussian, student], M, U, Noise),
    readings(1, U, U, [Y]).

model(jumps, alarm, [ level ~ Prior, (alarm ~ bernoulli(P) <- level ~= X, Step) ], [alarm ~= true],
      [level-Cell], integrate(Prior, [Bound-U], X, Cell, ( { Step }, observe(bernoulli(P), [true]) ))) :-
    unit(U),
    noise([gaussian], 0, U, Prior),
    random_member(Z-False, [1-0.05, 3-0.001, 4-1.0e-5, 5-1.0e-7]),
    Bound is Z * U,
    Step = ( X > Bound -> P = 0.95 ; P = False ).
model(jumps, wall, [ top ~ uniform(0, Limit), (y(_) ~ uniform(0, T) <- top ~= T) ], Evidence,
      [top-Cell], integrate(uniform(0, Limit), [Most-U], T, Cell, observe(uniform(0, T), Ys))) :-
    unit(U),
    one_of([3 * U, 100 * U], Limit),
    random_member(N, [2, 6, 25]),
    findall(Y, ( between(1, N, _), Y is U * random_float ), Ys),
    max_list(Ys, Most),
    observations(y, Ys, Evidence).
model(jumps, change_point,
      [ change ~ uniform(Times), level(_) ~ Prior,
        (y(T) ~ gaussian(M, V) <- change ~= C, ( T =< C -> level(early) ~= M ; level(late) ~= M )) ],
      Evidence, [change-val(C), level(late)-Late],
      (   choose(uniform(Times), C),
          { length(Before, C), append(Before, After, Ys) },
          update(Prior, V, Before, _),
          update(Prior, V, After, Late)
      )) :-
    unit(U),
    V is U * U,
    one_of([3 * U, 100 * U], Spread),
    noise([gaussian], 0, Spread, Prior),
    one_of([U, 2 * U, 6 * U], Jump),
    numlist(1, 15, Times),
    random_between(3, 13, At),
    readings(At, 0, U, First),
    Left is 16 - At,
    readings(Left, Jump, U, Second),
    append(First, Second, Ys),
    observations(y, Ys, Evidence).

% Near 0 the likelihood is unbounded, so the weights have a heavy tail.
model(heavy_tails, small_variance, [ variance ~ gamma(Shape, Scale), (y ~ gaussian(0, V) <- variance ~= V) ], [y ~= Y],
      [variance-Cell], integrate(gamma(Shape, Scale), [0-Least, 0-Scale], V, Cell, observe(gaussian(0, V), [Y]))) :-
    unit(U),
    Scale is U * U,
    one_of([0.6, 0.75, 1, 1.5], Shape),
    one_of([1.0e-6 * U, 1.0e-3 * U, 0.1 * U], Y),
    Least is Y * Y.
model(heavy_tails, heavy_prior, [ centre ~ Prior, (y(_) ~ Noise <- centre ~= M) ], Evidence,
      [centre-Cell], integrate(Prior, [0-U, Far-U], M, Cell, observe(Noise, Ys))) :-
    unit(U),
    one_of([U, 10 * U, 300 * U], Far),
    noise([cauchy, student], 0, U, Prior),
    noise([gaussian, student], M, U, Noise),
    random_between(1, 3, N),
    readings(N, Far, U, Ys),
    observations(y, Ys, Evidence).

% In logs, since a far logit rounds a probability to 0 or 1.
trials([], _, _, Log, Log).
trials([Y|Ys], I, Slope, Log0, Log) :-
    ( Y == true -> Logit is Slope * (I - 4.5) ; Logit is Slope * (4.5 - I) ),
    Log1 is Log0 + min(0, Logit) - log(1 + exp(-abs(Logit))),
    J is I + 1,
    trials(Ys, J, Slope, Log1, Log).

regression(U, V, Origin,
           [ base ~ gaussian(0, V), slope ~ gaussian(0, V),
             (y(I) ~ gaussian(A + B * (Origin + I), Noise) <- base ~= A, slope ~= B) ],
           Evidence, [base-Base, slope-Slope], line(V, Noise, Origin, Ys, Base, Slope)) :-
    Noise is U * U,
    random_member(N, [3, 8, 25]),
    findall(Value, ( between(1, N, Row), readings(1, U * (1 + Row / 2), U, [Value]) ), Ys),
    observations(y, Ys, Evidence).

% The normal equations, in rationals, since raw columns and vague priors make them ill-conditioned.
line(V, Noise, Origin, Ys, gaussian(Base, BaseVariance), gaussian(Slope, SlopeVariance), Log0, Log) :-
    aggregate_all(r(count, sum(X), sum(X * X), sum(Y), sum(X * Y), sum(Y * Y)),
                  ( nth1(I, Ys, Float), X is Origin + I, Y is rational(Float) ),
                  r(N, Sx, Sxx, Sy, Sxy, Syy)),
    Ridge is rational(Noise / V),
    Determinant is (N + Ridge) * (Sxx + Ridge) - Sx * Sx,
    A is ((Sxx + Ridge) * Sy - Sx * Sxy) rdiv Determinant,
    B is ((N + Ridge) * Sxy - Sx * Sy) rdiv Determinant,
    Base is float(A),
    Slope is float(B),
    BaseVariance is Noise * (Sxx + Ridge) / Determinant,
    SlopeVariance is Noise * (N + Ridge) / Determinant,
    Log is Log0 + log(Ridge) - (N * log(2 * pi * Noise) + log(Determinant) + (Syy - A * Sy - B * Sxy) / Noise) / 2.

hierarchy(U, Prior,
          [ spread ~ Prior, (level(_) ~ gaussian(0, S * S) <- spread ~= S), (y(G) ~ gaussian(L, V) <- level(G) ~= L) ],
          Evidence, [spread-Cell, level(1)-Level],
          integrate(Prior, [0-U], S, Cell,
                    ( update(gaussian(0, S * S), V, [First], Level), observe(gaussian(0, S * S + V), Others) ))) :-
    V is U * U,
    random_member(N, [8, 20]),
    one_of([U, 1.5 * U, 4 * U], Deviation),
    readings(N, 0, Deviation, [First|Others]),
    observations(y, [First|Others], Evidence).
