:- module(known_posteriors,
          [ known/5,
            asked/5,
            coverage/3
          ]).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(yall)).
:- use_module('../../prolog/dcsharp').
:- use_module(cases).

/** <module> Small models that are hard for chains, with answers by closed form or quadrature

Some come twice: the second time an unbounded count hides the gradient. To
measure coverage:

    swipl -g 'coverage(_, [method(mcmc)], 200)' -t halt test/support/known_posteriors.pl
*/

:- discontiguous known/5.

%!  known(?Name:atom, -Clauses:list, -Evidence:list, -Question:compound, -Exact:float) is nondet.
%
%   Question is probability(Goal), mean(Expression, Goal) or `likelihood`.

known(Name, [ bias ~ beta(2, 2), (heads ~ binomial(500, B) <- bias ~= A, Link)|Hiding ],
      [heads ~= 140], Question, Exact) :-
    link(coin, Name0, A, B, Link, Hiding),
    (   Name = Name0, Question = mean(X, bias ~= X), Exact is 142 / 504
    ;   atom_concat(Name0, '_likelihood', Name), Question = likelihood,
        Exact is log(6 * 141 * 361 / (501 * 502 * 503))
    ).
% Intercept and slope lie on a thin ridge, under priors a million times too wide.
known(ridge, [ a ~ gaussian(0, 1.0e14), b ~ gaussian(0, 1.0e14),
               (y(X) ~ gaussian(A + B*X, 1) <- a ~= A, b ~= B) ],
      [y(2001) ~= 5001, y(2002) ~= 5003, y(2003) ~= 5004], mean(S, b ~= S), 1.5).
% Most draws from the prior overflow.
known(overflow, [ w ~ gaussian(0, 1.0e6), (y ~ poisson(R) <- w ~= W, R is exp(50 * W)) ],
      [y ~= 30], mean(exp(50 * V), w ~= V), 30.0).
known(Name, [ x ~ gaussian(0.7, 4), (y ~ gaussian(B*B, 0.01) <- x ~= A, Link)|Hiding ],
      [y ~= 9], probability((x ~= X, X > 0)), Exact) :-
    link(two_modes, Name, A, B, Link, Hiding),
    Density = [V, D]>>(normal(0.7, 4, V, P), normal(V*V, 0.01, 9, Q), D is P * Q),
    integral(Density, 2.8, 3.2, Above),
    integral(Density, -3.2, -2.8, Below),
    Exact is Above / (Above + Below).
% Each dial has a mode near its prior's and one at its readings, which no draw from the prior leads to.
known(Name, [ dial(_) ~ gaussian(0, V), (y(K, _) ~ student(4, D, W) <- dial(K) ~= D),
              (total ~ gaussian(T, 1.0e9 * V) <- sum(D, ( between(1, Dials, K), dial(K) ~= D ), T)) ],
      [total ~= 0|Evidence], mean(X / Unit, dial(1) ~= X), Exact) :-
    member(Name-Dials-Unit, [conflict-1-1.0e-4, conflicts-3-1000]),
    V is Unit * Unit,
    W is 0.04 * V,
    Far is 6.5 * Unit,
    findall(y(K, I) ~= Far, ( between(1, Dials, K), between(1, 2, I) ), Evidence),
    Density = [U, D]>>(D is exp(-U * U / 2) / (1 + (U - 6.5) ** 2 / 0.16) ** 5),
    integral(Density, -4, 9, Total),
    integral({Density}/[U, M]>>(call(Density, U, J), M is U * J), -4, 9, Moment),
    Exact is Moment / Total.
% Few draws from the prior come near the three readings that agree, and elsewhere all are clutter.
% Any other explanation has under a millionth of the mass.
known(clutter, [ place ~ gaussian(0, 1.0e6), (y(_) ~ gaussian(P, 1.0e-4) <- place ~= P), y(_) ~ uniform(0, 1.0e4) ],
      [y(1) ~= 512.01, y(2) ~= 80, y(3) ~= 511.99, y(4) ~= 900, y(5) ~= 512], mean(X, place ~= X), 512).
% No draw from the vague hypothesis fits.
known(Name, [ effect ~ bernoulli(0.5), size(_) ~ gaussian(0, 10000),
              (y(K) ~ gaussian(B, 1) <- effect ~= true, size(K) ~= A, Link),
              (y(_) ~ gaussian(0, 6.5) <- effect ~= false)|Hiding ],
      [y(1) ~= 7, y(2) ~= 7], probability(effect ~= true), Exact) :-
    link(switch, Name, A, B, Link, Hiding),
    normal(0, 10001, 7, With),
    normal(0, 6.5, 7, Without),
    Exact is With^2 / (With^2 + Without^2).
known(Name, [ scale ~ exponential(1), (level(_) ~ gaussian(0, S*S) <- scale ~= S),
              (y(G) ~ gaussian(L, 1) <- level(G) ~= L) ],
      Evidence, Question, Exact) :-
    member(Name0-Groups, [funnel-6, hierarchy-60]),
    findall(y(G) ~= Y, ( between(1, Groups, G), Y is 1.6 * sin(G) ), Evidence),
    aggregate_all(sum(Y*Y), member(_ ~= Y, Evidence), Squares),
    Joint = {Groups, Squares}/[T, D]>>(D is exp(-T - Squares / (2 + 2*T*T)) / (2 * pi * (1 + T*T)) ** (Groups / 2)),
    integral(Joint, 0, 12, Total),
    (   Name = Name0, Question = mean(X, scale ~= X),
        integral({Joint}/[U, M]>>(call(Joint, U, J), M is U * J), 0, 12, Moment),
        Exact is Moment / Total
    ;   atom_concat(Name0, '_likelihood', Name), Question = likelihood, Exact is log(Total)
    ).
% The larger mean does not depend on the labels.
known(labels, [ centre(_) ~ gaussian(0, 100), group(_) ~ uniform([1, 2]),
                (y(I) ~ gaussian(M, 0.01) <- group(I) ~= K, centre(K) ~= M) ],
      [y(1) ~= -4, y(2) ~= -4, y(3) ~= 5, y(4) ~= 5],
      mean(max(A, B), (centre(1) ~= A, centre(2) ~= B)), Exact) :-
    Exact is 5 * 200 / 200.01.
known(wall, [ top ~ uniform(0, 100), (serial(_) ~ uniform(0, T) <- top ~= T) ],
      [serial(1) ~= 3.0, serial(2) ~= 8.0, serial(3) ~= 10.0, serial(4) ~= 1.0],
      mean(X, top ~= X), Exact) :-
    Exact is 1.5 * (1 / 10^2 - 1 / 100^2) / (1 / 10^3 - 1 / 100^3).
% The density jumps at every step.
known(thresholds, [ change ~ uniform(0, 8),
                    (y(T) ~ gaussian(M, 1) <- change ~= C, ( T < C -> M = 0 ; M = 3 )) ],
      [y(1) ~= 0, y(2) ~= 0, y(3) ~= 1, y(4) ~= 3], probability((change ~= X, X > 3, X < 4)), Exact) :-
    Exact is 1 / (1 + exp(-1.5) + exp(-6) + exp(-10.5) + 4 * exp(-4.5)).
known(count, [ fish ~ poisson(300), (caught ~ binomial(N, 0.2) <- fish ~= N) ],
      [caught ~= 100], mean(X, fish ~= X), 340.0).
% The size exists in only some worlds, and a helper reads it.
known(undefined, [ there ~ bernoulli(0.3), (size ~ gaussian(2, 1) <- there ~= true),
                   (seen ~ gaussian(B, 1) <- size ~= A, same(A, B)),
                   (seen ~ gaussian(0, 1) <- \+ size ~= _), (same(X, X) :- !) ],
      [seen ~= 1.5], probability(there ~= true), Exact) :-
    normal(2, 2, 1.5, With),
    normal(0, 1, 1.5, Without),
    Exact is 0.3 * With / (0.3 * With + 0.7 * Without).

link(Name, Name, X, X, true, []).
link(Plain, Name, X, Y, (many ~= N, Y is X + 0.0 * N), [many ~ geometric(0.0001)]) :-
    atom_concat(Plain, '_blind', Name).

normal(Mean, Variance, X, Density) :-
    Density is exp(-((X - Mean) ** 2) / (2 * Variance)) / sqrt(2 * pi * Variance).

integral(Function, Low, High, Total) :-
    Step is (High - Low) / 400,
    aggregate_all(sum(Step * Y),
                  ( between(1, 400, Index), X is Low + (Index - 0.5) * Step, call(Function, X, Y) ),
                  Total).

%!  asked(+Question:compound, +Module:atom, +Evidence:list, +Options:list, -Answer:float) is det.

asked(probability(Goal), Module, Evidence, Options, P) :-
    dcs_query(Module:Goal, Evidence, P, Options).
asked(mean(Expression, Goal), Module, Evidence, Options, Mean) :-
    dcs_expectation(Expression, Module:Goal, Evidence, Mean, Options).
asked(likelihood, Module, Evidence, Options, Log) :-
    dcs_likelihood(Module:Evidence, Log, Options).

%!  coverage(?Name:atom, +Options:list, +Seeds:integer) is det.
%
%   Prints how many unwarned answers lie within two of their errors of the truth.

coverage(Name, Options, Seeds) :-
    forall(known(Name, Clauses, Evidence, Question, Exact),
           (   model(Clauses, Module),
               statistics(cputime, Start),
               findall(Score, score(Options, Seeds, Question, Module, Evidence, Exact, Score), Scores),
               statistics(cputime, End),
               length(Scores, Count),
               aggregate_all(count, ( member(Z, Scores), abs(Z) =< 2 ), Within),
               aggregate_all(r(sum(Z / max(1, Count)), max(abs(Z))), member(Z, [0|Scores]), r(Bias, Worst)),
               format("~w~t~32|~d of ~d within two errors; mean ~2f, worst ~1f; ~3f s each~n",
                      [Name, Within, Count, Bias, Worst, (End - Start) / Seeds])
           )).

score(Options, Seeds, Question, Module, Evidence, Exact, Score) :-
    between(1, Seeds, Seed),
    catch(printed(asked(Question, Module, Evidence, [seed(Seed), threads(1), stats(Stats)|Options], Answer),
                  warning, []),
          error(dcs_error(unsupported(_)), _), fail),
    get_dict(stderr, Stats, Error),
    Score is (Answer - Exact) / Error.
