:- module(calibration_mixed, []).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(random)).
:- use_module(common).

/** <module> Masses beside densities, values that are rare or extreme, and many parts: truths mostly in closed form */

:- public model/6.

% One reading of exactly 0 proves the fault, however rare it is.
model(masses, dead_sensor,
      [ dead ~ bernoulli(P), level ~ Prior, (first ~ val(0.0) <- dead ~= true),
        (first ~ gaussian(L, V) <- dead ~= false, level ~= L), (second ~ gaussian(L, V) <- level ~= L) ],
      [first ~= First, second ~= Second], [dead-val(Dead), level-Level],
      ( choose(bernoulli(P), Dead), update(Prior, V, Readings, Level) )) :-
    unit(U),
    V is U * U,
    one_of([0.2, 1.0e-3, 1.0e-7], P),
    noise([gaussian], 0, 2 * U, Prior),
    readings(2, U, U, [Y, Second]),
    random_member(First-Dead-Readings, [0.0-true-[Second], 0.0-true-[Second], Y-false-[Y, Second]]).
model(masses, spike_and_slab,
      [ effect ~ bernoulli(P), (size ~ Slab <- effect ~= true), Spike, (y(_) ~ gaussian(M, V) <- Reads) ],
      Evidence, [effect-val(Effect)|Laws],
      (   choose(bernoulli(P), Effect),
          (   { Effect == true, Laws = [size-Size] },
              update(Slab, V, Ys, Size)
          ;   { Effect == false, Laws = Otherwise },
              observe(gaussian(0, V), Ys)
          )
      )) :-
    unit(U),
    V is U * U,
    one_of([0.5, 0.01], P),
    noise([gaussian], 0, 3 * U, Slab),
    random_member(Spike-Reads-Otherwise,
                  [ (size ~ val(0) <- effect ~= false)-(size ~= M)-[size-val(0)],
                    (:- dcs_meant(undefined))-( effect ~= true -> size ~= M ; M = 0 )-[] ]),
    random_member(N, [2, 10]),
    readings(N, U * (1.5 + 2 * random_float) / sqrt(N), U / 2, Ys),
    observations(y, Ys, Evidence).
model(masses, zero_inflated,
      [ dry ~ beta(2, 2), (wet(_) ~ bernoulli(1 - P) <- dry ~= P), (y(I) ~ val(0) <- wet(I) ~= false),
        (y(I) ~ gamma(2, U) <- wet(I) ~= true) ],
      Evidence, [dry-Cell],
      integrate(beta(2, 2), [0.5-0.1], P, Cell, ( observe(bernoulli(1 - P), Wet), observe(gamma(2, U), Amounts) ))) :-
    unit(U),
    random_member(N, [3, 10, 30]),
    findall(W-Y, ( between(1, N, _), Amount is 3 * U * random_float, random_member(W-Y, [false-0, true-Amount]) ), Days),
    pairs_keys_values(Days, Wet, Ys),
    exclude(==(0), Ys, Amounts),
    observations(y, Ys, Evidence).
% A gauge that stops at its cap.
model(masses, censored,
      [ level ~ Prior, (raw(_) ~ gaussian(L, V) <- level ~= L), (y(I) ~ val(Y) <- raw(I) ~= R, Y is min(R, Cap)) ],
      Evidence, [level-Cell],
      integrate(Prior, [0-U], L, Cell,
                ( observe(gaussian(L, V), Below), observe(bernoulli(erfc((Cap - L) / sqrt(2 * V)) / 2), Capped) ))) :-
    unit(U),
    V is U * U,
    noise([gaussian], 0, 2 * U, Prior),
    one_of([U, 3 * U], Cap),
    random_between(1, 4, N),
    readings(N, Cap, U, Raw),
    findall(Value, ( member(X, Raw), Value is min(X, Cap) ), Ys),
    exclude(==(Cap), Ys, Below),
    findall(true, member(Cap, Ys), Capped),
    observations(y, Ys, Evidence).

model(rare_values, catastrophe,
      [ fire ~ bernoulli(P), (smoke ~ bernoulli(Q) <- fire ~= F, Cases), (loss ~ lognormal(M, 0.1) <- fire ~= F, Cases) ],
      [smoke ~= Smoke], [loss-lognormal(M, 0.1)],
      ( choose(bernoulli(P), F), { Cases }, choose(bernoulli(Q), Smoke) )) :-
    unit(U),
    one_of([1.0e-2, 1.0e-4, 1.0e-6, 1.0e-8], P),
    one_of([log(0.3 * U / P), log(10 * U / P)], Great),
    Usual is log(U),
    Cases = ( F == true -> Q = 0.7, M = Great ; Q = 0.2, M = Usual ),
    random_member(Smoke, [true, false]).
% The loss comes when several parts, none of them very unreliable, fail together.
model(rare_values, coincidence,
      [ fails(_) ~ bernoulli(P),
        (loss ~ gaussian(M, V) <- ( forall(between(1, N, I), fails(I) ~= true) -> M = Great ; M = U )) ],
      [fails(1) ~= true], [loss-gaussian(M, V)],
      ( choose(bernoulli(P), true), choose(bernoulli(P**(N - 1)), All), { All == true -> M = Great ; M = U } )) :-
    unit(U),
    V is U * U,
    one_of([0.1, 0.02], P),
    random_between(3, 6, N),
    Great is U / P**(N - 1).
model(rare_values, flood,
      [ river ~ gaussian(0, V), (loss ~ gaussian(M, V) <- river ~= X, ( X > Dyke -> M = Great ; M = U )) ],
      [], [loss-gaussian(M, V)], ( choose(bernoulli(P), Over), { Over == true -> M = Great ; M = U } )) :-
    unit(U),
    V is U * U,
    one_of([2, 3, 4, 5], Z),
    Dyke is Z * U,
    P is erfc(Z / sqrt(2)) / 2,
    Great is U / P.

model(heavy_tails, growth,
      [ rate ~ gaussian(0, 2), (y ~ gaussian(R, 2) <- rate ~= R), (wealth ~ val(W) <- rate ~= R, W is U * exp(K * R)) ],
      [y ~= Y], [wealth-lognormal(log(U) + K * M, K * K * V)], update(gaussian(0, 2), 2, [Y], gaussian(M, V))) :-
    unit(U),
    one_of([0.3, 0.7, 1, 2, 3], K),
    readings(1, 0, 2, [Y]).
model(heavy_tails, wild_forecast,
      [ boom ~ bernoulli(0.3), (y ~ gaussian(M, V) <- boom ~= B, Cases), (gain ~ Dist <- boom ~= B, Cases) ],
      [y ~= Y], [gain-Dist], ( choose(bernoulli(0.3), B), { Cases }, observe(gaussian(M, V), [Y]) )) :-
    unit(U),
    V is U * U,
    Cases = ( B == true -> M = U ; M = 0 ),
    one_of([0.5, 2, 6], Spread),
    random_member(Dist, [cauchy(M, U), student(2, M, V), lognormal(M / U + log(U), Spread)]),
    readings(1, 0, U, [Y]).

% The readings take few values, so that few integrals give the truth.
model(many_parts, separate_rows, [ x(_) ~ Prior, (y(I) ~ Noise <- x(I) ~= X) ], Evidence, [x(1)-Cell],
      (   rows(Values, Count, Y, integrate(Prior, [0-U], X, _, observe(Noise, [Y]))),
          integrate(Prior, [0-U], X, Cell, observe(Noise, [First]))
      )) :-
    unit(U),
    noise([gaussian], 0, U, Prior),
    one_of([0.2 * U, U], Width),
    noise([gaussian, student], X, Width, Noise),
    readings(3, 0, U, [First|Values]),
    random_member(Count, [5, 25, 150]),
    findall(Value, ( member(Value, Values), between(1, Count, _) ), Ys),
    observations(y, [First|Ys], Evidence).
model(many_parts, total,
      [ x(_) ~ Prior, (y(I) ~ gaussian(X, V) <- x(I) ~= X),
        (total ~ val(Sum) <- sum(X, ( between(1, N, I), x(I) ~= X ), Sum)) ],
      Evidence, [total-gaussian(Observed * 0.5, N * V / 2)], observe(gaussian(0, 2 * V), Ys)) :-
    unit(U),
    V is U * U,
    Prior = gaussian(0, V),
    random_member(N, [4, 15, 50]),
    readings(N, U / 2, U, Ys),
    sum_list(Ys, Observed),
    observations(y, Ys, Evidence).
model(many_parts, screening,
      [ ill(_) ~ bernoulli(P), (y(I) ~ gaussian(M, V) <- ill(I) ~= Ill, Cases) ], Evidence, [ill(1)-val(Ill)],
      ( rows(Ys, 1, Y, Row), { Y = First }, Row )) :-
    unit(U),
    V is U * U,
    one_of([0.2, 0.01], P),
    Shift is 3 * U,
    Cases = ( Ill == true -> M = Shift ; M = 0 ),
    Row = ( choose(bernoulli(P), Ill), { Cases }, observe(gaussian(M, V), [Y]) ),
    random_member(N, [10, 60, 300]),
    readings(N, U / 2, 1.3 * U, [First|Ys]),
    observations(y, [First|Ys], Evidence).

% For each Y of Values, Count parts have the likelihood that Body gives.
rows(Values, Count, Y, Body, Log0, Log) :-
    aggregate_all(sum(Count * Part),
                  ( member(Y, Values), findall(Term, call_dcg(Body, 0.0, Term), Terms), log_sum_exp(Terms, Part) ),
                  Sum),
    Log is Log0 + Sum.
