:- module(random_hybrid,
          [ random_hybrid/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(random)).
:- use_module(library(yall)).

/** <module> Random programs that mix finite and continuous RVs

The RVs are v1, v2 and so on, of the types real, kind and flag. Their
clauses may overlap or leave gaps, and have guards on kinds and on thresholds.
All parameters are valid, and the evidence is mild, so that likelihood
weighting can serve as the reference.
*/

%!  random_hybrid(-Source:string, -Evidence:list, -Asked:compound) is det.
%
%   Asked is a goal that may or may not hold.

random_hybrid(Source, Evidence, Asked) :-
    random_between(4, 7, Count),
    findall(Name, ( between(2, Count, Number), atom_concat(v, Number, Name) ), Names),
    foldl(add_rv, Names, [v1-real]-["v1 ~ gaussian(0.3, 1).\n"], Typed-Clauses),
    reverse(Clauses, InOrder),
    atomics_to_string(InOrder, Source),
    Typed = [Last|Earlier],
    random_select(Other, Earlier, Hidden),
    maplist(evidence, [Last, Other], Evidence),
    random_member(Subject, Hidden),
    condition(Subject, _, Asked).

add_rv(Name, Typed-Clauses, [Name-Type|Typed]-More) :-
    random_member(Type-Rule, [real-none, real-none, real-none, real-noisy_average, kind-none,
                              kind-none, flag-none, flag-mean]),
    (   Rule == none
    ->  Directive = ""
    ;   format(string(Directive), ":- dcs_combine(~w/0, ~w).\n", [Name, Rule])
    ),
    random_member(Layout, [plain, plain, split, split, gap, overlap, overlap]),
    random_member(Parent, Typed),
    condition(Parent, Fails, Holds),
    guards(Layout, Holds, Fails, Guards),
    foldl(add_clause(Name-Type, Rule, Typed), Guards, [Directive|Clauses], More).

guards(plain, _, _, [true]).
guards(split, Holds, Fails, [Holds, Fails]).
guards(gap, Holds, _, [Holds]).
guards(overlap, Holds, _, [true, Holds]).

condition(N-kind, \+ '~='(N, Value), '~='(N, Value)) :-
    random_between(0, 2, Value).
condition(N-flag, \+ '~='(N, true), '~='(N, true)).
condition(N-real, ('~='(N, X), X =< Bound), ('~='(N, Y), Y > Bound)) :-
    random_member(Bound, [0.2, 0.5, 0.9]).

evidence(N-real, Evidence) :-
    random_member(Evidence, ['~='(N, 0.6), '~='(N, 0.6), ('~='(N, X), X > 0.4),
                             ('~='(N, X), X > 0.1, 2*X < 3), ('~='(N, X), abs(X - 0.7) < 0.5)]).
evidence(N-kind, '~='(N, 1)).
evidence(N-flag, '~='(N, true)).

add_clause(N-Type, Rule, Typed, Guard, Clauses, [Text|Clauses]) :-
    include([_-Kind]>>(Kind \== flag), Typed, Numeric),
    random_member(A-_, Numeric),
    random_member(B-_, Numeric),
    findall(Dist,
            ( distribution(Type, Dist), ( Rule == noisy_average -> string_concat("gaussian", _, Dist) ; true ) ),
            Dists),
    random_member(Dist, Dists),
    random_member(Real, ["X", "0.5*X - 0.3*Y", "tanh(X*Y)", "max(X, 0.1) / (1 + Y*Y)",
                         "sin(X) + atan(Y)", "abs(X - 1) - min(Y, 0.5)"]),
    random_member(Positive, ["0.8", "0.5 + exp(tanh(Y))", "0.7 + log(1 + X**2)", "sqrt(1 + Y*Y)"]),
    copy_term(Guard, Shown),
    numbervars(Shown, 0, _),
    format(string(Text),
           "~w ~~ ~w <- ~W, ~w ~~= X, ~w ~~= Y, R is 2*tanh((~w)/2), S is min(4, ~w),\n    \c
            P is 0.9/(1 + exp(-R)), Q is 0.9 - P, _ = X-Y-S-Q.\n",
           [N, Dist, Shown, [numbervars(true), quoted(true)], A, B, Real, Positive]).

distribution(real, Dist) :-
    member(Dist, ["gaussian(R, S)", "gaussian(R, S)", "gaussian(R, 1)", "gaussian(0, 2)",
                  "lognormal(R/4, S/4)", "student(4, R, S)", "student(3 + S, R, 1)",
                  "laplace(R, S)", "exponential(S)", "gamma(1 + S, 0.5)", "gamma(2, S/2)",
                  "beta(1 + S, 2)", "weibull(2, S)", "uniform(-1, 1 + S)", "uniform(R - 2, 2)",
                  "val(0.6)", "discrete([0.5:0.6, 0.5:1.0])",
                  "truncated(gaussian(R, S), 0, inf)", "truncated(cauchy(0, S), R - 2, 3)"]).
distribution(kind, Dist) :-
    member(Dist, ["discrete([P:0, Q:1, 0.1:2])", "discrete([0.3:0, 0.4:1, 0.3:2])",
                  "binomial(2, P)", "uniform([2, 0, 1])"]).
distribution(flag, Dist) :-
    member(Dist, ["bernoulli(P)", "bernoulli(0.4)"]).
