:- module(test_density, []).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module(library(random)).
:- use_module(library(yall)).
:- use_module('../prolog/dcsharp').
:- use_module('../prolog/dcsharp/base/engine').
:- use_module(support/density_probe).
:- use_module(support/random_hybrid).
:- use_module(support/scratch_model).

% The log density of c/density: against closed forms, quadrature, finite differences and the kernel.

:- meta_predicate on_model(+, +, +, -, 0).

on_model(Source, Request, Evidence, Part, Goal) :-
    new_model(Source, Module),
    with_density(Module, Request, Evidence, Part, Goal).

near(X, Y, Slack) :-
    (   abs(X - Y) =< Slack
    ->  true
    ;   format(user_error, "~w is not within ~w of ~w~n", [X, Slack, Y]),
        fail
    ).

roles(shape(Members, _, _), Roles) :-
    maplist([Member, Role]>>functor(Member, Role, 1), Members, Roles).

probe_at(Point, probe(Point, _, _, _, _, _, _, _)).

joint_at(Part, Options, Point, Joint) :-
    probe(Part, Options, _, [probe(Point, _, Joint, _, _, _, _, _)]).

is_live(Probe) :-
    arg(3, Probe, Joint),
    Joint > -inf.

log_normal(X, Mean, Variance, Log) :-
    Log is -0.5 * log(2 * pi * Variance) - (X - Mean) ** 2 / (2 * Variance).

normal_cdf(Z, P) :-
    P is erfc(-Z / sqrt(2)) / 2.

% A jump or a kink can spoil the difference on one side, but hardly on both.
gradient_holds(Part, Options, probe(Point, _, Joint, _, Gradient, _, _, _)) :-
    forall(nth1(I, Gradient, Slope),
           (   member(Step, [1.0e-7, -1.0e-7]),
               nth1(I, Point, X, Rest),
               Moved is X + Step,
               nth1(I, Nearby, Moved, Rest),
               joint_at(Part, Options, Nearby, Other),
               Other > -inf,
               abs((Other - Joint) / Step - Slope) =< 1.0e-4 * (1 + abs(Slope))
           ->  true
           )).

returns_to_its_point(probe(Point, _, _, _, _, _, Back, _)) :-
    maplist([X, Y]>>( Y =:= 0 -> true ; near(X, Y, 1.0e-6) ), Point, Back).

% By importance sampling from the density's own prior: the evidence, and the share of the one output.
estimates(Probes, Mean-MeanError, Share-ShareError) :-
    length(Probes, Count),
    findall(W-Hit,
            ( member(Probe, Probes),
              is_live(Probe),
              Probe = probe(_, Prior, Joint, _, _, _, _, Outputs),
              W is exp(Joint - Prior),
              ( Outputs == [[]] -> Hit = 0 ; Hit = 1 )
            ),
            Pairs),
    aggregate_all(r(sum(W), sum(W*W), sum(W*Hit)), member(W-Hit, Pairs), r(Sum, Squares, Hits)),
    Mean is Sum / Count,
    MeanError is sqrt(max(0, Squares / Count - Mean ** 2) / Count),
    Share is Hits / Sum,
    ShareError is sqrt(max(Share * (1 - Share), 0.01) * Squares) / Sum.

agrees_with_the_kernel(Seed) :-
    set_random(seed(Seed)),
    random_hybrid(Source, Evidence, Asked),
    random_member(Form, [default, centred, standardised]),
    new_model(Source, Module),
    (   with_density(Module, probability(Asked), Evidence, Part,
                     (   reference(Part, Likelihood, Probability)
                     ->  flag(density_compared, Count, Count + 1),
                         matches(Part, [form(Form), seed(Seed)], Likelihood, Probability)
                     ;   true
                     ))
    ->  true
    ;   format(user_error, "seed ~w, ~w~n~w~q~n~q~n", [Seed, Form, Source, Evidence, Asked]),
        fail
    ).

% Fails where the evidence is too unlikely for weighting to serve.
reference(Engine-Index, Mean-MeanError, P-Error) :-
    Job = [samples(20000), seed(1), threads(1)],
    engine_evidence(Engine, Index, Slots),
    engine_split(Engine, [], Slots, true, [part(Bare, _, _, _)]),
    engine_solve(Engine, Bare, lw, [aim(likelihood)|Job], Whole),
    result{verdict:answered, log_likelihood:Log, error:LogError} :< Whole,
    LogError < 0.03,
    Mean is exp(Log),
    MeanError is Mean * LogError,
    engine_solve(Engine, Index, lw, Job, Result),
    get_dict(estimates, Result, [Estimate]),
    get_dict(events, Estimate, [event(_, P, Error)]).

matches(Part, Options, Likelihood-LikelihoodError, P-Error) :-
    fresh_probes(1500, Probes),
    probe(Part, Options, shape(_, _, _), Probes),
    include(is_live, Probes, [First, Second|_]),
    maplist(gradient_holds(Part, Options), [First, Second]),
    maplist(returns_to_its_point, [First, Second]),
    estimates(Probes, Mean-MeanError, Share-ShareError),
    near(Share, P, 5 * sqrt(Error ** 2 + ShareError ** 2)),
    near(Mean, Likelihood, 5 * sqrt(MeanError ** 2 + LikelihoodError ** 2) + 1.0e-9).

program_count(Count) :-
    ( getenv('DCSHARP_PROGRAMS', Text) -> atom_number(Text, Count) ; Count = 40 ).

% The trapezoid rule on one coordinate gives the evidence, and the mean of the one output.
quadrature(Part, Options, Evidence, Mean) :-
    findall(Probe, ( between(-400, 400, I), U is I / 20, probe_at([U], Probe) ), Probes),
    probe(Part, Options, _, Probes),
    aggregate_all(r(sum(W), sum(W*X)),
                  ( member(probe(_, _, Joint, _, _, _, _, [X]), Probes), Joint > -700, W is exp(Joint) / 20 ),
                  r(Evidence, Sum)),
    Mean is Sum / Evidence.

% With a reading that tells nothing, so that x is a member.
prior_source(Distribution, Source) :-
    format(string(Source), "x ~~ ~w.  y ~~ bernoulli(P) <- x ~~= X, P is 0.5 + 0*X.", [Distribution]).

prior_mean(gaussian(1, 2), 1).
prior_mean(lognormal(0, 0.25), exp(0.125)).
prior_mean(uniform(-3, 5), 1).
prior_mean(uniform(2, 3), 2.5).
prior_mean(student(9, 1, 0.5), 1).
prior_mean(exponential(2), 0.5).
prior_mean(gamma(2, 3), 6).
prior_mean(beta(2, 6), 0.25).
prior_mean(weibull(1, 2), 2).
prior_mean(truncated(gaussian(0, 1), 0, inf), sqrt(2 / pi)).
prior_mean(truncated(gaussian(0, 1), -inf, 0), -sqrt(2 / pi)).
prior_mean(truncated(exponential(1), 2, inf), 3).

forward_step(Point, Y, [A0, B0], [A, B]) :-
    Point = [U, M],
    Stay is 1 / (1 + exp(-U)),
    log_normal(Y, M, 1, Near),
    log_normal(Y, 0, 1, Far),
    A is (A0 * Stay + B0 * 0.3) * exp(Near),
    B is (A0 * (1 - Stay) + B0 * 0.7) * exp(Far).

readings(Count, Ys, Evidence) :-
    findall(Y, ( between(1, Count, T), Y is 2 * sin(T * T) ), Ys),
    findall(y(T) ~= Y, nth1(T, Ys, Y), Evidence).

hmm("stay ~ uniform(0, 1).  m ~ gaussian(0, 1).  s(0) ~ val(b).
     s(T) ~ discrete([P:a, Q:b]) <- T > 0, U is T - 1, s(U) ~= a, stay ~= P, Q is 1 - P.
     s(T) ~ discrete([0.3:a, 0.7:b]) <- T > 0, U is T - 1, s(U) ~= b.
     y(T) ~ gaussian(M, 1) <- s(T) ~= a, m ~= M.
     y(T) ~ gaussian(0, 1) <- s(T) ~= b.").

% Many rows of each gate that has a vector form, far enough apart to reach their edge cases.
rows("a ~ gaussian(0, 1).  b ~ gaussian(0, 1).  c ~ gamma(2, 1).  g(_) ~ gaussian(0, 1).
      line(I, M) :- a ~= A, b ~= B, G is I mod 7, g(G) ~= C, M is A + B * I / 10 + C.
      k(_) ~ discrete([0.2:1, 0.3:2, 0.5:3]).  f(_) ~ bernoulli(0.3).
      y(I) ~ gaussian(M * K, C) <- I mod 6 =:= 0, line(I, M), k(I) ~= K, c ~= C.
      y(I) ~ gaussian(M, exp(M / 4)) <- I mod 6 =:= 1, line(I, M).
      y(I) ~ student(3, M, C) <- I mod 6 =:= 2, line(I, M), c ~= C.
      y(I) ~ gaussian(P, 1) <- I mod 6 =:= 3, line(I, M), P is 1 / (1 + exp(-M)).
      y(I) ~ gaussian(M, 1) <- I mod 6 =:= 4, line(I, M), f(I) ~= true.
      y(I) ~ gaussian(0, C) <- I mod 6 =:= 4, c ~= C, f(I) ~= false.
      y(I) ~ gaussian(R, 1) <- I mod 6 =:= 5, line(I, M), R is log(1 + exp(M)) / (2 + M * M).
      z(I) ~ bernoulli(P) <- line(I, M), P is 1 / (1 + exp(-M)).").

row_weight(I, Y, M, C, Log) :-
    Kind is I mod 6,
    (   Kind == 0
    ->  aggregate_all(sum(P * exp(L)), ( member(P-K, [0.2-1, 0.3-2, 0.5-3]), log_normal(Y, M * K, C, L) ), Sum),
        Log is log(Sum)
    ;   Kind == 1
    ->  log_normal(Y, M, exp(M / 4), Log)
    ;   Kind == 2
    ->  Log is lgamma(2) - lgamma(1.5) - log(3 * pi * C) / 2 - 2 * log(1 + (Y - M) ** 2 / (3 * C))
    ;   Kind == 3
    ->  log_normal(Y, 1 / (1 + exp(-M)), 1, Log)
    ;   Kind == 4
    ->  log_normal(Y, M, 1, One),
        log_normal(Y, 0, C, Other),
        Log is log(0.3 * exp(One) + 0.7 * exp(Other))
    ;   log_normal(Y, log(1 + exp(M)) / (2 + M * M), 1, Log)
    ).

:- begin_tests(density).

test(a_prior_integrates_to_one, forall(prior_mean(Distribution, Expected))) :-
    prior_source(Distribution, Source),
    on_model(Source, moments(X, x ~= X), [y ~= true], Part, quadrature(Part, [], Evidence, Mean)),
    near(Evidence, 0.5, 1.0e-6),
    near(Mean, Expected, 1.0e-5).

test(both_forms_have_one_plain_density,
     forall(member(Distribution, ["gaussian(M, S)", "lognormal(M, S)", "student(4, M, S)", "laplace(M, S)",
                                  "cauchy(M, S)", "exponential(S)", "gamma(3, S)", "weibull(2, S)"]))) :-
    format(string(Source), "s ~~ gamma(2, 1).  x ~~ ~w <- s ~~= S, M is S - 1, _ = M.
                            y ~~ gaussian(X, 1) <- x ~~= X.", [Distribution]),
    probe_at([0.4, 0.4], Standard),
    on_model(Source, moments(X, x ~= X), [y ~= 1], Part,
             ( probe(Part, [form(standardised)], Shape, [Standard]),
               gradient_holds(Part, [form(standardised)], Standard),
               arg(8, Standard, [Value]),
               ( sub_string(Distribution, _, _, _, "M"), \+ string_concat("log", _, Distribution) -> U = Value ; U is log(Value) ),
               probe_at([0.4, U], Centred),
               probe(Part, [form(centred)], _, [Centred]) )),
    roles(Shape, [continuous, standardised]),
    maplist(arg(4), [Standard, Centred], [One, Other]),
    near(One, Other, 1.0e-12).

test(a_hidden_chain_matches_the_forward_recursion) :-
    hmm(Source),
    readings(60, Ys, Evidence),
    Point = [0.7, 0.7],
    on_model(Source, moments(M, m ~= M), Evidence, Part,
             ( probe_at(Point, Probe), probe(Part, [], _, [Probe]), gradient_holds(Part, [], Probe) )),
    foldl(forward_step(Point), Ys, [0, 1], [A, B]),
    log_normal(0.7, 0, 1, Prior),
    arg(4, Probe, Plain),
    near(Plain, Prior + log(A + B), 1.0e-9).

test(a_recursion_of_variances_is_exact) :-
    readings(80, Ys, Evidence),
    on_model("b ~ uniform(0, 1).  v(1) ~ val(V) <- b ~= B, V is 2*B.
              v(T) ~ val(V) <- T > 1, U is T - 1, y(U) ~= Y, v(U) ~= W, b ~= B, V is 0.2 + B*Y*Y/4 + B*W.
              y(T) ~ gaussian(0, V) <- v(T) ~= V.",
             moments(B, b ~= B), Evidence, Part,
             ( probe_at([0], Probe), probe(Part, [], _, [Probe]), gradient_holds(Part, [], Probe) )),
    foldl([Y, V-Sum, Next-More]>>( log_normal(Y, 0, V, Log), More is Sum + Log, Next is 0.2 + Y*Y/8 + V/2 ),
          Ys, 1-0, _-Expected),
    arg(4, Probe, Plain),
    near(Plain, Expected, 1.0e-10).

test(vector_loops_are_exact_and_alike_in_both_kernels) :-
    rows(Source),
    readings(300, Ys, Readings),
    findall(z(I) ~= true, between(1, 50, I), Flags),
    append(Readings, Flags, Evidence),
    length(Point, 10),
    maplist(=(0.2), Point),
    maplist(probe_at(Point), [Fast, Portable]),
    on_model(Source, moments(A, a ~= A), Evidence, Part,
             ( probe(Part, [], _, [Fast]),
               probe(Part, [kernel(portable)], _, [Portable]),
               gradient_holds(Part, [], Fast) )),
    assertion(Fast == Portable),
    aggregate_all(sum(Log), ( nth1(I, Ys, Y), row_weight(I, Y, 0.4 + I / 50, exp(0.2), Log) ), Rows),
    aggregate_all(sum(-log(1 + exp(-0.4 - I / 50))), between(1, 50, I), Logistic),
    Fast = probe(_, Prior, Joint, _, _, _, _, _),
    near(Joint - Prior, Rows + Logistic, 1.0e-9).

test(a_regression_collapses_and_keeps_its_digits) :-
    findall(y(I) ~= Y, ( between(1, 400, I), Y is 1.0e6 + I + sin(I) / 100 ), Evidence),
    on_model("w(_) ~ gaussian(0, 1.0e14).
              y(I) ~ gaussian(A + B * (2000 + I), 0.0001) <- w(1) ~= A, w(2) ~= B.",
             moments(A, w(1) ~= A), Evidence, Part,
             probe(Part, [], shape(_, true, Cost), [probe([998000, 1], Prior, Joint, _, _, _, _, _)])),
    aggregate_all(sum(Log), ( between(1, 400, I), log_normal(sin(I) / 100, 0, 0.0001, Log) ), Expected),
    near(Joint - Prior, Expected, 1.0e-4),
    assertion(Cost < 400).

test(censored_leaves_integrate_out) :-
    on_model("h ~ gamma(1, 1).  life(_) ~ exponential(H) <- h ~= H.", moments(H, h ~= H),
             [life(1) ~= 2, (life(2) ~= X, X > 3), (life(3) ~= Y, Y > 4)], Part,
             ( probe(Part, [], Shape, []), quadrature(Part, [], Evidence, Mean) )),
    roles(Shape, [continuous, integrated, integrated]),
    arg(2, Shape, true),
    near(Evidence, 1 / 100, 1.0e-9),
    near(Mean, 2 / 10, 1.0e-8).

test(a_difference_of_gaussians_integrates_out_and_is_drawn) :-
    fresh_probes(2000, Probes),
    on_model("a ~ gaussian(0, 1).  b ~ gaussian(1, 3).", moments(A, a ~= A),
             [(a ~= X, b ~= Y, X - Y > 1)], Part, probe(Part, [], Shape, Probes)),
    roles(Shape, [integrated, integrated]),
    normal_cdf(-1, Chance),
    Probes = [probe([], _, Joint, _, _, _, _, _)|_],
    near(Joint, log(Chance), 1.0e-12),
    aggregate_all(sum(Value / 2000), member(probe(_, _, _, _, _, _, _, [Value]), Probes), Mean),
    near(Mean, exp(-0.5) / sqrt(2 * pi) / Chance / 2, 5 * 0.9 / sqrt(2000)).

test(a_compared_count_integrates_out,
     forall(member(N-Test-Power, [N-(N >= 2)-2, N-(N > 2)-3, N-(2.5 < N)-3, N-(3 - N =< 1)-2]))) :-
    fresh_probes(20, Probes),
    on_model("r ~ exponential(1).  n ~ poisson(R) <- r ~= R.", moments(X, n ~= X), [(n ~= N, Test)], Part,
             ( probe(Part, [], Shape, Probes), quadrature(Part, [], Evidence, _) )),
    roles(Shape, [continuous, integrated]),
    near(Evidence, 0.5 ** Power, 1.0e-8),
    forall(member(Probe, Probes), ( arg(8, Probe, [Count]), Count >= Power )).

test(tails_match_the_kernel,
     forall(( member(Law, ["gaussian(1, S)", "lognormal(0, S)", "exponential(S)", "weibull(S, 2)", "gamma(S, 1)"]),
              member(X-Test, [X-(X > 1.5), X-(X < 1.5)]) ))) :-
    format(string(Source), "s ~~ uniform(1, 2).  x ~~ ~w <- s ~~= S.", [Law]),
    on_model(Source, probability((x ~= Y, Y > 1, Y < 2)), [(x ~= X, Test)], Part,
             ( reference(Part, Likelihood, Probability), matches(Part, [], Likelihood, Probability) )).

test(counts_match_the_kernel,
     forall(member(Law, ["poisson(3*P)", "binomial(5, P)", "geometric(P)", "negative_binomial(1 + P, P)"]))) :-
    format(string(Source), "p ~~ beta(3, 3).  n ~~ ~w <- p ~~= P.", [Law]),
    on_model(Source, probability((p ~= P, P > 0.5)), [n ~= 2], Part,
             ( reference(Part, Likelihood, Probability), matches(Part, [], Likelihood, Probability) )).

test(many_causes_stay_cheap, forall(member(Effect,
        [ "y ~ bernoulli(P) <- c(I) ~= true, I =< 30, p ~= P.  y ~ bernoulli(0.0).",
          "d(_) ~ bernoulli(P) <- p ~= P.  any :- between(1, 30, I), c(I) ~= true, d(I) ~= true.
           y ~ val(V) <- ( any -> V = true ; V = false )."
        ]))) :-
    string_concat("p ~ beta(1, 1).  c(I) ~ bernoulli(0.1) <- between(1, 30, I).  ", Effect, Source),
    on_model(Source, moments(P, p ~= P), [y ~= true], Part, quadrature(Part, [], Evidence, _)),
    near(Evidence, 1 - (1 - 0.9 ** 31) / 3.1, 1.0e-7).

% Too wide to unroll. Either kind of road leads from 0 to 2, the odd ones in two steps.
test(a_loop_is_solved) :-
    on_model("p ~ beta(1, 1).  clear(_) ~ bernoulli(P) <- p ~= P.
              road(A, B) :- between(0, 23, A), between(0, 23, B), A =\\= B,
                            K is (A + B) mod 2, clear(K) ~= true.
              reached(0).
              reached(B) :- road(A, B), reached(A).",
             moments(P, p ~= P), [reached(2)], Part, quadrature(Part, [], Evidence, _)),
    near(Evidence, 2 / 3, 1.0e-7).

test(an_observed_sum_is_weighed_at_a_computed_value) :-
    on_model("a ~ exponential(1).  b ~ exponential(1).  s ~ val(S) <- a ~= A, b ~= B, S is A + 2*B.",
             moments(A, a ~= A), [s ~= 3], Part, quadrature(Part, [], _, Mean)),
    near(Mean, 2 - 3 / (exp(1.5) - 1), 1.0e-7).

test(a_value_is_at_no_distance_from_itself) :-
    on_model("x ~ gaussian(0, 1).  y ~ bernoulli(0.2) <- x ~= A, x ~= B, abs(A - B) > 0.
              y ~ bernoulli(0.7) <- x ~= A, x ~= B, abs(A - B) =< 0.",
             moments(X, x ~= X), [y ~= true], Part, quadrature(Part, [], Evidence, _)),
    near(Evidence, 0.7, 1.0e-9).

test(a_near_tie_integrates_out,
     forall(member(X-Y-Test, [X-Y-(abs(X - Y) < 0.1), X-Y-(\+ abs(Y - X) > 0.1)]))) :-
    fresh_probes(20, Probes),
    on_model("a ~ gaussian(0, 1).  b ~ gaussian(1, 3).", moments(A - B, (a ~= A, b ~= B)),
             [(a ~= X, b ~= Y, Test)], Part, probe(Part, [], Shape, Probes)),
    roles(Shape, [integrated, integrated]),
    maplist(normal_cdf, [0.45, 0.55], [Low, High]),
    forall(member(probe(_, _, Joint, _, _, _, _, [Gap]), Probes),
           ( near(Joint, log(High - Low), 1.0e-12), abs(Gap) < 0.1 )).

test(an_order_becomes_a_bound) :-
    fresh_probes(50, Probes),
    on_model("m(_) ~ gaussian(0, 1).  y(K) ~ gaussian(M, 1) <- m(K) ~= M.",
             moments(B - A, (m(1) ~= A, m(2) ~= B)),
             [y(1) ~= 0, y(2) ~= 0, (m(1) ~= X, m(2) ~= Y, X + 1 < Y)], Part,
             probe(Part, [], shape(_, true, _), Probes)),
    forall(member(Probe, Probes), ( is_live(Probe), arg(8, Probe, [Gap]), Gap > 1 )).

test(observations_bound_the_end_of_their_support) :-
    on_model("top ~ uniform(0, 10).  y(_) ~ uniform(0, T) <- top ~= T.", moments(T, top ~= T),
             [y(1) ~= 2, y(2) ~= 5], Part,
             ( probe(Part, [], shape(_, true, _), []), quadrature(Part, [], Evidence, Mean) )),
    near(Evidence, 0.01, 1.0e-9),
    near(Mean, 10 * log(2), 1.0e-6).

test(a_tiny_shape_does_not_underflow) :-
    prior_source(beta(0.01, 0.01), Source),
    on_model(Source, moments(X, x ~= X), [y ~= true], Part, joint_at(Part, [], [900], Joint)),
    near(Joint, log(0.5) - 9 + lgamma(0.02) - 2 * lgamma(0.01), 1.0e-9).

test(a_mass_outweighs_a_density) :-
    on_model("p ~ beta(1, 1).  off ~ bernoulli(P) <- p ~= P.
              y ~ val(0) <- off ~= true.  y ~ gaussian(0, 0.0001) <- off ~= false.",
             moments(P, p ~= P), [y ~= 0], Part, quadrature(Part, [], Evidence, Mean)),
    near(Evidence, 0.5, 1.0e-6),
    near(Mean, 2 / 3, 1.0e-6).

test(a_clamped_outcome_counts_as_evidence) :-
    on_model("r ~ exponential(1).  n ~ poisson(R) <- r ~= R.  y ~ binomial(N, 0.5) <- n ~= N.",
             moments(R, r ~= R), [y ~= 1], Part,
             ( probe(Part, [], Free, []),
               once(( between(1, 9, Node),
                      catch(probe(Part, [clamps([Node-2])], shape([continuous(_), _], _, _), []),
                            error(domain_error(_, _), _), fail) )),
               quadrature(Part, [clamps([Node-2])], Evidence, Mean) )),
    assertion(Free == refused(unbounded)),
    near(Evidence, 0.5 / 8, 1.0e-8),
    near(Mean, 1.5, 1.0e-7).

test(a_bad_parameter_is_named_only_where_it_can_arise) :-
    Source = "x ~ gaussian(0, 1).  on ~ bernoulli(0.5).
              y ~ poisson(X) <- on ~= true, x ~= X.  y ~ poisson(1) <- on ~= false.
              z ~ poisson(X) <- x ~= X, X > 0.  z ~ poisson(1) <- x ~= X, X =< 0.",
    maplist(probe_at([-1]), [Bad, Guarded]),
    on_model(Source, moments(X, x ~= X), [y ~= 0], One, probe(One, [], _, [Bad])),
    on_model(Source, moments(X, x ~= X), [z ~= 0], Other, probe(Other, [], _, [Guarded])),
    assertion(( Bad = probe(_, _, Never, _, [0.0], Slot, _, _), Never =:= -inf, Slot > 0 )),
    Guarded = probe(_, Prior, Joint, _, [Slope], 0, _, _),
    near(Joint - Prior, -1, 1.0e-12),
    near(Slope, 1, 1.0e-12).

test(refusals, forall(member(Why-Source,
        [ helper-"x ~ gaussian(0, 1).  f(X, Y) :- msort([X, 0], [Y|_]).  y ~ gaussian(Y, 1) <- x ~= X, f(X, Y).",
          too_wide-"x ~ gaussian(0, 1).  c(I) ~ bernoulli(0.5) <- between(1, 40, I).
                    y ~ gaussian(S, 1) <- x ~= X, sum(T, (c(I) ~= true, T is sqrt(I) * X), S)."
        ]))) :-
    on_model(Source, moments(X, x ~= X), [y ~= 1], Part, probe(Part, [], Shape, [])),
    assertion(Shape == refused(Why)).

test(random_programs) :-
    program_count(Count),
    flag(density_compared, _, 0),
    findall(Seed, ( between(1, Count, Seed), \+ agrees_with_the_kernel(Seed) ), Wrong),
    assertion(Wrong == []),
    flag(density_compared, Compared, Compared),
    assertion(Compared > Count / 2).

:- end_tests(density).
