:- module(calibration_truth,
          [ choose//2,
            observe//2,
            update//4,
            integrate//5,
            log_density/3,
            log_sum_exp/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- set_prolog_flag(optimise, true).

/** <module> Posteriors in plain Prolog, which owe nothing to the pack

A posterior is written as a grammar body whose state is a log weight. Each
solution is one term of the sum, or one node of the integral, that gives the
likelihood of the evidence. The parameters of a distribution may be expressions.
*/

:- meta_predicate integrate(+, +, -, -, //, ?, ?).

%!  choose(+Dist:compound, ?Value)// is nondet.
%
%   Sums over the possible values of a finite distribution.

choose(Dist, Value, Log0, Log) :-
    mass(Dist, Value, P),
    P > 0,
    Log is Log0 + log(P).

mass(bernoulli(P), true, P).
mass(bernoulli(P), false, 1 - P).
mass(discrete(Pairs), Value, P) :-
    member(P:Value, Pairs).
mass(uniform(Values), Value, 1 / Count) :-
    length(Values, Count),
    member(Value, Values).

%!  observe(+Dist:compound, +Values:list)// is semidet.
%
%   Weighs independent draws from Dist. Fails if one is impossible.

observe(Dist, Values, Log0, Log) :-
    foldl(add_density(Dist), Values, Log0, Log).

add_density(Dist, Value, Log0, Log) :-
    log_density(Dist, Value, Own),
    Log is Log0 + Own.

%!  update(+Prior:compound, +Noise, +Readings:list, -Posterior:compound)// is det.
%
%   Integrates out a Gaussian that has Readings, each with the variance Noise.

update(Prior, Noise, Readings, Posterior, Log0, Log) :-
    foldl(update(Noise), Readings, Prior-Log0, Posterior-Log).

update(Noise, Y, gaussian(M0, V0)-Log0, gaussian(M, V)-Log) :-
    observe(gaussian(M0, V0 + Noise), [Y], Log0, Log),
    M is M0 + (Y - M0) * V0 / (V0 + Noise),
    V is V0 * Noise / (V0 + Noise).

%!  log_density(+Dist:compound, +X, -Log:float) is semidet.

log_density(gaussian(M, V), X, Log) :-
    Log is -((X - M)**2) / (2 * V) - log(2 * pi * V) / 2.
log_density(lognormal(M, V), X, Log) :-
    log_density(gaussian(M, V), log(X), Normal),
    Log is Normal - log(X).
log_density(student(Nu, M, V), X, Log) :-
    Log is lgamma((Nu + 1) / 2) - lgamma(Nu / 2) - log(Nu * pi * V) / 2 - (Nu + 1) / 2 * log(1 + (X - M)**2 / (Nu * V)).
log_density(cauchy(M, S), X, Log) :-
    Log is -log(pi * S * (1 + ((X - M) / S)**2)).
log_density(laplace(M, S), X, Log) :-
    Log is -abs(X - M) / S - log(2 * S).
log_density(uniform(Low, High), X, Log) :-
    Low =< X,
    X =< High,
    Log is -log(High - Low).
log_density(exponential(Rate), X, Log) :-
    Log is log(Rate) - Rate * X.
log_density(gamma(K, S), X, Log) :-
    Log is (K - 1) * log(X / S) - X / S - lgamma(K) - log(S).
log_density(beta(A, B), X, Log) :-
    X < 1,
    Log is (A - 1) * log(X) + (B - 1) * log(1 - X) + lgamma(A + B) - lgamma(A) - lgamma(B).
log_density(poisson(M), K, Log) :-
    Log is K * log(M) - M - lgamma(K + 1).
log_density(binomial(N, P), K, Log) :-
    K =< N,
    Log is lgamma(N + 1) - lgamma(K + 1) - lgamma(N - K + 1) + K * log(P) + (N - K) * log(1 - P).
log_density(negative_binomial(N, P), K, Log) :-
    P < 1,
    Log is lgamma(N + K) - lgamma(N) - lgamma(K + 1) + N * log(P) + K * log(1 - P).
log_density(bernoulli(P), Value, Log) :-
    once(choose(bernoulli(P), Value, 0, Log)).
log_density(mean(Dists), X, Log) :-
    findall(Own, ( member(Dist, Dists), log_density(Dist, X, Own) ), Logs),
    log_sum_exp(Logs, Sum),
    length(Dists, Count),
    Log is Sum - log(Count).

%!  log_sum_exp(+Logs:list(number), -Log:float) is semidet.

log_sum_exp(Logs, Log) :-
    max_list(Logs, Top),
    foldl(add_exp(Top), Logs, 0.0, Sum),
    Log is Top + log(Sum).

add_exp(Top, Log, Sum0, Sum) :-
    Sum is Sum0 + exp(Log - Top).

%!  integrate(+Prior:compound, +Places:list(pair), -X:float, -Cell:compound, :Body)// is nondet.
%
%   Integrates Body over X, by adaptive four-point Lobatto quadrature. Places
%   has a Centre-Width for each place where mass may lie. Cell is
%   cell(Low, High, X), and holds under 1% of the mass.

integrate(Prior, Places, X, Cell, Body, Log0, Log) :-
    support(Prior, Low, High),
    findall(Edge, ( edge(Places, Low, High, Edge), Low =< Edge, Edge =< High ), Found),
    sort(Found, Edges),
    dcg_translate_rule((integrand --> observe(Prior, [X]), Body), (integrand(0.0, Own) :- Goal)),
    term_variables(Body, Variables),
    Integrand = integrand(X, Cell, Variables, Own, Goal),
    findall(panel(Mass, Mass, Left-Right, Nodes),
            ( nextto(Left, Right, Edges), nodes(Integrand, Left-Right, Mass, Nodes) ),
            Coarse),
    refined(Integrand, Coarse, Panels),
    member(panel(_, _, _, Nodes), Panels),
    member(Weight-(Cell-Variables), Nodes),
    Log is Log0 + Weight.

support(uniform(Low, High), Low, High) :- !.
support(beta(_, _), 0, 1) :- !.
support(Dist, 0, inf) :-
    functor(Dist, Name, _),
    memberchk(Name, [exponential, gamma, lognormal]),
    !.
support(_, -inf, inf).

edge(_, Low, High, Edge) :-
    member(Bound, [Low, High]),
    abs(Bound) < inf,
    Edge is float(Bound).
edge(Places, _, _, Edge) :-
    member(Centre-Width, Places),
    between(-30, 30, Step),
    Edge is Centre + Width * sinh(Step).

% The outer nodes are set just inside, since a density may jump or be infinite at an edge.
nodes(integrand(X, Cell, Variables, Own, Goal), Low-High, Mass, Nodes) :-
    findall(Log-(Cell-Variables),
            ( member(Offset-Share, [-0.999999999-1, -0.4472135954999579-5, 0.4472135954999579-5, 0.999999999-1]),
              X is (Low + High) / 2 + Offset * (High - Low) / 2,
              Cell = cell(Low, High, X),
              call(Goal),
              Log is Own + log(Share * (High - Low) / 12)
            ),
            Nodes),
    pairs_keys(Nodes, Logs),
    log_sum_exp(Logs, Mass).

% A panel holds the logs of its mass and of a bound on its error, which is what halving its parent changed.
refined(Integrand, Panels0, Panels) :-
    maplist(arg(1), Panels0, Masses),
    log_sum_exp(Masses, Total),
    partition(is_fine(Total), Panels0, Fine, Rough),
    (   Rough == []
    ->  Panels = Fine
    ;   foldl(halved(Integrand), Rough, Panels1, Fine),
        refined(Integrand, Panels1, Panels)
    ).

is_fine(Total, panel(Mass, Error, _, _)) :-
    Mass < Total + log(0.01),
    Error < Total + log(1.0e-9).

halved(Integrand, panel(Whole, _, Low-High, _), Panels, Rest) :-
    Middle is (Low + High) / 2,
    findall(panel(Mass, _, Half, Nodes),
            ( member(Half, [Low-Middle, Middle-High]), nodes(Integrand, Half, Mass, Nodes) ),
            Halves),
    maplist(arg(1), Halves, Masses),
    log_sum_exp(Masses, Sum),
    Error is max(Whole, Sum) + log(max(epsilon, 1 - exp(-abs(Whole - Sum)))),
    maplist(arg(2), Halves, Errors),
    maplist(=(Error), Errors),
    append(Halves, Rest, Panels).
