:- module(test_calibration, []).
:- use_module(library(plunit)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../prolog/dcsharp').
:- use_module(calibration/ask).
:- use_module(calibration/marginal).
:- use_module(calibration/problem).
:- use_module(calibration/report).
:- use_module(calibration/score).
:- use_module(calibration/truth).
:- use_module(support/scratch_model).

/** <module> The calibration suite's truths by a second route, and its verdicts on answers that are made up */

:- meta_predicate solved(+, //, -, -).

solved(Law, Body, Log, Marginal) :-
    findall(Weight-[x-Law], call_dcg(Body, 0.0, Weight), Terms),
    normalised(Terms, Log, Posterior),
    marginal(Posterior, x, _, Marginal).

% To the accuracy that the scores allow a quadrature.
same_figures(Log, Marginal, TrueLog, TrueMean, TrueDeviation) :-
    moments(Marginal, Mean, Deviation),
    assertion(abs(Log - TrueLog) < 1.0e-6),
    assertion(abs(Mean - TrueMean) < 1.0e-5 * TrueDeviation),
    assertion(abs(Deviation - TrueDeviation) < 1.0e-5 * TrueDeviation).

% closed_form(Prior, X, Body, Likelihood, Mean, Variance)
closed_form(beta(2, 1), P, observe(binomial(3, P), [2]), 0.3, 2 / 3, 2 / 63).
closed_form(gamma(2, 3), R, observe(poisson(R), [1]), 3 / 32, 9 / 4, 27 / 16).
closed_form(beta(1, 1), P, observe(negative_binomial(2, P), [1]), 1 / 6, 0.6, 0.04).
closed_form(gamma(0.75, 1), V, observe(gaussian(0, V), [0]), exp(lgamma(0.25) - lgamma(0.75)) / sqrt(2 * pi), 0.25, 0.25).
closed_form(uniform(0, 1.0e9), T, observe(uniform(0, T), [0.1, 0.2, 0.3, 0.4, 0.5]), 4.0e-9, 2 / 3, 1 / 18).
closed_form(exponential(2), X, { X > 7.3 }, exp(-14.6), 7.8, 0.25).
closed_form(laplace(3, 2), _, [], 1, 3, 8).
closed_form(student(4, 1, 9), _, [], 1, 1, 18).
closed_form(lognormal(0, 1), _, [], 1, exp(0.5), (e - 1) * e).
closed_form(mean([gaussian(0, 1), gaussian(40, 1)]), _, [], 1, 20, 401).
closed_form(cauchy(0, 1), X, { abs(X) < 1 }, 0.5, 0, 4 / pi - 1).

% The paths of a switch that never goes off, each with its probability.
path(Clauses, Count, Path, P) :-
    length(Path, Count),
    (   memberchk(on(1) ~ bernoulli(Onset), Clauses)
    ->  append(Off, On, Path),
        length(Off, Wait),
        ( On == [] -> P is (1 - Onset)**Wait ; P is (1 - Onset)**Wait * Onset )
    ;   memberchk(on ~ _, Clauses)
    ->  member(Off-On, [Path-[], []-Path]),
        P = 0.5
    ;   Off-On-P = Path-[]-1
    ),
    maplist(=(0), Off),
    maplist(=(1), On).

kalman(Problem, Law, Log0, Log) :-
    problem{clauses:Clauses, evidence:Evidence} :< Problem,
    Clauses = [_ ~ Start, (_ ~ gaussian(Pull * _, Step) <- _), (_ ~ gaussian(_, Noise) <- _, Mean)|_],
    ( Mean = (_ -> _ is _ + Shift ; _) -> true ; Shift = 0 ),
    length(Evidence, Count),
    path(Clauses, Count, Path, P),
    Log1 is Log0 + log(P),
    foldl(kalman_step(Pull, Step, Noise, Shift), Evidence, Path, Start-Log1, Law-Log).

kalman_step(Pull, Step, Noise, Shift, _ ~= Y, On, Prior-Log0, gaussian(Mean, Variance)-Log) :-
    update(Prior, Noise, [Y - On * Shift], gaussian(M, V), Log0, Log),
    Mean is Pull * M,
    Variance is Pull * Pull * V + Step.

% Outcome may also be a number of errors off, or `exact`.
made_up(Count, Method, Outcome, Trials) :-
    (   number(Outcome)
    ->  Result = answered([figure(mean, Outcome, 0, stated(1), 0)])
    ;   Outcome == exact
    ->  Result = answered([figure(mean, 0, 0, stated(0.0), 0)])
    ;   Result = Outcome
    ),
    findall(trial{id:1/coin/Round/Method/mean, outcome:Result, answerable:true}, between(1, Count, Round), Trials).

missed(Size, Groups, Names) :-
    findall(Trial, ( member(Count-Method-Outcome, Groups), made_up(Count, Method, Outcome, Some), member(Trial, Some) ), Trials),
    findall(Name, ( missed_target(Trials, Size, Miss), functor(Miss, Name, _) ), Found),
    sort(Found, Names).

worst(Question, Posterior, Answer, Worst) :-
    figures(Question, problem{posterior:Posterior}, Answer, _{stderr:0.01, ess:1.0e4, method:cslw}, Figures),
    maplist(errors_off, Figures, Offs),
    max_member(Worst, Offs).

:- begin_tests(calibration).

test(quadrature_agrees_with_closed_forms, forall(closed_form(Prior, X, Body, Likelihood, Mean, Variance))) :-
    solved(Cell, integrate(Prior, [0-1], X, Cell, Body), Log, Marginal),
    same_figures(Log, Marginal, log(Likelihood), Mean, sqrt(Variance)).

test(quadrature_agrees_with_conjugacy, forall(( member(U, [1.0e-6, 1.0e6]), member(Wide, [1, 1.0e12]) ))) :-
    Prior = gaussian(0, Wide * U * U),
    Noise is 0.01 * U * U,
    Ys = [7 * U, 7.1 * U],
    solved(Cell, integrate(Prior, [0-U], X, Cell, observe(gaussian(X, Noise), Ys)), Log, Marginal),
    update(Prior, Noise, Ys, gaussian(M, V), 0, TrueLog),
    same_figures(Log, Marginal, TrueLog, M, sqrt(V)),
    forall(( between(1, 10, Seed), seed_from(Seed), random_landmark(Marginal, above(Bound)) ),
           (   cumulative(Marginal, Bound, _, Above),
               assertion(abs(Above - erfc((Bound - M) / sqrt(2 * V)) / 2) < 1.0e-7)
           )),
    mode_loss(Marginal, M + sqrt(V), Loss),
    assertion(abs(Loss - (1 - exp(-0.5))) < 0.02).

test(the_forward_recursion_agrees_with_kalman_filters,
     forall(member(Name, [tracking, vague_start, level_shift, spike, lasting_switch, rare_onset]))) :-
    once(( between(1, 30, Round), problem(1, Name, Round, Problem), solved(Law, kalman(Problem, Law), TrueLog, True) )),
    problem{log_likelihood:Log, posterior:Posterior} :< Problem,
    marginal(Posterior, x(_), _, Marginal),
    moments(True, Mean, Deviation),
    same_figures(Log, Marginal, TrueLog, Mean, Deviation).

test(the_normal_equations_agree_with_quadrature, forall(member(Name, [regression, raw_regression]))) :-
    problem(1, Name, 1, Problem),
    problem{clauses:Clauses, evidence:Evidence, log_likelihood:Log, posterior:Posterior} :< Problem,
    Clauses = [_ ~ Prior, _, (_ ~ gaussian(_ + _ * (Origin + _), Noise) <- _)],
    findall(Y - B * (Origin + I), member(y(I) ~= Y, Evidence), Residuals),
    term_variables(Residuals, Slopes),
    maplist(=(B), Slopes),
    forall(member(RV-Law, [slope-Cell, base-Base]),
           (   solved(Law, integrate(Prior, [0-sqrt(Noise)], B, Cell, update(Prior, Noise, Residuals, Base)), TrueLog, True),
               moments(True, Mean, Deviation),
               marginal(Posterior, RV, _, Marginal),
               same_figures(Log, Marginal, TrueLog, Mean, Deviation)
           )).

test(enumeration_agrees_with_elimination, forall(member(Name, [network, rare_network, classes, rare_cause, screening]))) :-
    problem(1, Name, 1, Problem),
    forall(member(Ask, [probability, mean, likelihood, summary, posterior, map]),
           (   trial(Problem, 1/Name/1/exact/Ask, Trial),
               get_dict(outcome, Trial, answered([First|Others])),
               forall(member(Figure, [First|Others]), assertion(errors_off(Figure, 0)))
           )).

test(a_printed_trial_loads_and_runs) :-
    with_output_to(string(Program), print_trial(1/classes/1/exact/likelihood)),
    consult_text(Program, Module),
    with_output_to(string(Text), Module:main),
    term_string(Log-_, Text),
    problem(1, classes, 1, Problem),
    get_dict(log_likelihood, Problem, Truth),
    assertion(abs(Log - Truth) < 1.0e-9).

test(each_wrong_figure_is_found,
     forall(member(Question-Right-Wrong,
                   [ probability(x, above(1))-0.16-0.22, mean(x)-0.01-0.06, summary(x)-_{sd:1.1}-_{sd:1.3},
                     summary(x)-_{q95:1.7}-_{q95:1.2}, map([x])-[x ~= 0.1]-[x ~= 0.6], map([x])-[x ~= 0.1]-[],
                     posterior([x])-[x-_{mean:0.1, stderr:0.1, ess:100}]-[x-_{mean:0.6, stderr:0.1, ess:100}] ]))) :-
    worst(Question, [1.0-[x-gaussian(0, 1)]], Right, Near),
    worst(Question, [1.0-[x-gaussian(0, 1)]], Wrong, Far),
    assertion(( Near < 5, Far > 5 )).

test(a_mean_that_does_not_exist_is_always_wrong, Worst =:= inf) :-
    \+ has_answer(mean(x), problem{posterior:[1.0-[x-cauchy(0, 1)]]}),
    worst(mean(x), [1.0-[x-cauchy(0, 1)]], 0.0, Worst).

test(targets, forall(member(Size-Groups-Expected,
                            [ full-[94-auto-1, 6-auto-3, 5-auto-warned(w), 50-smc-refused(r)]-[],
                              full-[92-smc-1, 8-smc-3]-[coverage],
                              slice-[92-smc-1, 8-smc-3]-[],
                              slice-[84-smc-1, 16-smc-3]-[coverage],
                              full-[84-auto-1, 16-auto-3, 900-auto-exact]-[coverage],
                              slice-[99-smc-1, 1-smc-5.1]-[wrong],
                              slice-[99-smc-1, 1-smc-crashed(e)]-[wrong],
                              full-[94-auto-1, 3-auto-warned(w), 3-auto-refused(r)]-[auto_declined] ]))) :-
    missed(Size, Groups, Names),
    assertion(Names == Expected).

:- end_tests(calibration).
