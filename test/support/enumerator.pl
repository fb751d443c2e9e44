:- module(enumerator,
          [ with_program/3,
            case_evidence/5,
            worlds/6,
            value_probabilities/4,
            loop_outcomes/5,
            solve/3
          ]).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(modules)).
:- use_module(library(occurs)).
:- use_module(library(pairs)).
:- use_module(library(solution_sequences)).
:- use_module('../../prolog/dcsharp/base/operators').

/** <module> The exact meaning of a small discrete program, by listing its worlds

This is the oracle for the engine, so it shares no code with it and prefers
plainness to speed. A world is an assoc from the RVs that are defined to their
values. Unbound arguments of an RV range over it in standard order. Only an
observed RV may be Gaussian.

The order of the RVs may hold loop(RVs), for noisy-or RVs that read each other.
A fact least_model(Head) says that a derived predicate is recursive on a cycle.
*/

:- meta_predicate with_program(+, -, 0).

%!  with_program(+Terms:list, -Program:atom, :Goal) is semidet.
%
%   Calls Goal once, while Program holds the clauses and directives Terms.

with_program(Terms, Program, Goal) :-
    in_temporary_module(Program, enumerator:store(Terms, Program), once(Goal)).

:- public store/2.

store(Terms, Program) :-
    dynamic([Program:(<-)/2, Program:dcs_combine/2, Program:dcs_default/2, Program:dcs_evidence/2,
             Program:least_model/1]),
    forall(( member(Term, Terms), as_clause(Term, Clause) ), assertz(Program:Clause)).

as_clause((:- Directive), Clause) => Clause = Directive.
as_clause(Head ~ Dist, Clause) => Clause = (Head ~ Dist <- true).
as_clause(Term, Clause) => Clause = Term.

%!  case_evidence(+Program:atom, +Case:dict, -Fixed:list, -Stored:list, -Observed:list) is det.
%
%   Observed are the observations of Case, and the Stored ones that it leaves in force.

case_evidence(Program, Case, Fixed, Stored, Observed) :-
    case{do:Do, inputs:Inputs, unobserve:Hidden, observations:Listed} :< Case,
    append(Do, Inputs, Fixed),
    findall(RV ~= Value,
            ( solve(Program, _, dcs_evidence(RV, Value)),
              \+ memberchk(RV, Hidden),
              \+ memberchk(RV ~= _, Listed)
            ),
            Stored),
    append(Listed, Stored, Observed).

%!  worlds(+Program, +Order:list, +Fixed:list, +Observed:list, +Conditions:list,
%!         -Worlds:list) is det.
%
%   Worlds holds world(Values, Prior, Likelihood) for the worlds that meet
%   Conditions and agree with the lists of `RV ~= Value`, using the fewest
%   densities. Order has every RV after its parents. Prior multiplies the
%   probabilities of the free RVs, and Likelihood those of Observed.

worlds(Program, Order, Fixed, Observed, Conditions, Worlds) :-
    empty_assoc(Empty),
    findall(Densities-World,
            ( foldl(assign(Program, Fixed, Observed), Order,
                    0-world(Empty, 1.0, 1.0), Densities-World),
              World = world(Values, _, _),
              forall(member(Condition, Conditions), solve(Program, Values, Condition))
            ),
            Counted),
    (   grouped(Counted, [_-Fewest|_])
    ->  Worlds = Fewest
    ;   Worlds = []
    ).

grouped(Pairs, Groups) :-
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups).

assign(Program, Fixed, Observed, loop(RVs), Densities-world(Values0, Prior0, Fit), Densities-World) :-
    !,
    loop_outcomes(Program, Fixed, Values0, RVs, Outcomes),
    member(Values-P, Outcomes),
    forall(( member(RV ~= Value, Observed), memberchk(RV, RVs) ), get_assoc(RV, Values, Value)),
    Prior is Prior0 * P,
    World = world(Values, Prior, Fit).
assign(Program, Fixed, Observed, RV, Densities0-world(Values0, Prior0, Fit0), Densities-World) :-
    (   memberchk(RV ~= Value, Fixed)
    ->  Outcome = value(Value), P = 1, Factor = 1, Extra = 0
    ;   value_probabilities(Program, Values0, RV, Outcomes),
        (   memberchk(RV ~= Value, Observed)
        ->  Outcome = value(Value), P = 1, weight(Outcomes, Value, Factor, Extra)
        ;   member(Outcome-P, Outcomes), Factor = 1, Extra = 0
        )
    ),
    recorded(Outcome, RV, Values0, Values),
    Prior is Prior0 * P,
    Fit is Fit0 * Factor,
    Densities is Densities0 + Extra,
    World = world(Values, Prior, Fit).

recorded(value(Value), RV, Values0, Values) => put_assoc(RV, Values0, Value, Values).
recorded(undefined, _, Values0, Values) => Values = Values0.

weight(Outcomes, Value, Weight, Densities) :-
    (   memberchk(value(Value)-Weight, Outcomes)
    ->  Densities = 0
    ;   aggregate_all(sum(P * exp(-((Value - Mean)^2) / (2 * Variance)) / sqrt(2 * pi * Variance)),
                      member(gaussian(Mean, Variance)-P, Outcomes),
                      Weight),
        Weight > 0,
        Densities = 1
    ).

%!  loop_outcomes(+Program, +Fixed:list, +World, +RVs:list, -Outcomes:list(pair)) is det.
%
%   Outcomes holds Larger-P for the ways to give RVs their values in World.
%   Starting with none true, each instance whose body holds tosses its coin once.

loop_outcomes(Program, Fixed, World0, RVs, Outcomes) :-
    findall(RV-Value, ( member(RV ~= Value, Fixed), memberchk(RV, RVs) ), Set),
    foldl(with_value, Set, World0, World),
    pairs_keys(Set, Given),
    subtract(RVs, Given, Free),
    findall(Values-P, tosses(Program, Free, [], World, 1, Values, P), All),
    grouped(All, Groups),
    findall(Larger-Sum,
            ( member(Values-Each, Groups), sum_list(Each, Sum), foldl(with_value, Values, World, Larger) ),
            Outcomes).

with_value(RV-Value, World0, World) :-
    put_assoc(RV, World0, Value, World).

tosses(Program, RVs, Tossed, World, P0, Values, P) :-
    (   member(RV, RVs),
        \+ get_assoc(RV, World, _),
        clause(Program:(RV ~ Dist <- Body), true, Clause),
        term_variables(Body, Instance),
        solve(Program, World, Body),
        numbervars(Instance, 0, _),
        \+ memberchk(RV-Clause-Instance, Tossed)
    ->  mass(Dist, Side, Chance),
        Chance > 0,
        P1 is P0 * Chance,
        ( Side == true -> put_assoc(RV, World, true, Next) ; Next = World ),
        tosses(Program, RVs, [RV-Clause-Instance|Tossed], Next, P1, Values, P)
    ;   P = P0,
        convlist(final_value(Program, Tossed, World), RVs, Values)
    ).

final_value(Program, Tossed, World, RV, RV-Value) :-
    functor(RV, Name, Arity),
    (   get_assoc(RV, World, true)
    ->  Value = true
    ;   once(( memberchk(RV-_-_, Tossed) ; Program:dcs_default(Name/Arity, val(false)) )),
        Value = false
    ).

%!  value_probabilities(+Program, +World, +RV, -Outcomes:list(pair)) is det.
%
%   Outcomes holds value(V)-P and gaussian(Mean, Variance)-P with P above 0, or
%   is [undefined-1].

value_probabilities(Program, World, RV, Outcomes) :-
    findall(Dist, fired(Program, World, RV, Dist), Fired),
    functor(RV, Name, Arity),
    (   Fired \== []
    ->  combining_rule(Program, Name/Arity, Fired, Rule),
        combined(Rule, Fired, Dists),
        mixture(Dists, Outcomes)
    ;   Program:dcs_default(Name/Arity, Default)
    ->  mixture([Default], Outcomes)
    ;   Outcomes = [undefined-1]
    ).

% Negations and aggregates leave their own variables unbound, so these tell no instances apart.
fired(Program, World, RV, Dist) :-
    clause(Program:(RV ~ Dist <- Body), true),
    term_variables(Body, Instance),
    distinct(Instance, solve(Program, World, Body)).

combining_rule(Program, Indicator, Fired, Rule) :-
    (   Program:dcs_combine(Indicator, Declared)
    ->  Rule = Declared
    ;   forall(member(Dist, Fired), Dist = bernoulli(_))
    ->  Rule = noisy_or
    ;   Rule = mean
    ).

combined(mean, Dists, Dists).
combined(first, [Dist|_], [Dist]).
combined(noisy_or, Dists, [discrete([(1 - None):true, None:false])]) :-
    foldl(times_false, Dists, 1, None).

times_false(Dist, Product0, Product) :-
    aggregate_all(sum(P), mass(Dist, false, P), False),
    Product is Product0 * False.

mixture(Dists, Outcomes) :-
    length(Dists, Count),
    findall(Outcome-Share,
            ( member(Dist, Dists), outcome(Dist, Outcome, P), P > 0, Share is P / Count ),
            Shares),
    grouped(Shares, Groups),
    findall(Outcome-Sum, ( member(Outcome-Each, Groups), sum_list(Each, Sum) ), Outcomes).

outcome(gaussian(Mean, Variance), gaussian(Mean, Variance), 1).
outcome(Dist, value(Value), P) :-
    mass(Dist, Value, P).

mass(val(Value), Value, 1).
mass(bernoulli(P), true, P).
mass(bernoulli(P), false, 1 - P).
mass(discrete(Entries), Value, P) :-
    member(P:Value, Entries).
mass(uniform(Values), Value, 1 / Count) :-
    length(Values, Count),
    member(Value, Values).
mass(binomial(N, P), K, Ways * P^K * (1 - P)^(N - K)) :-
    between(0, N, K),
    choose(N, K, Ways).

choose(_, 0, Ways) => Ways = 1.
choose(N, K, Ways) =>
    N1 is N - 1,
    K1 is K - 1,
    choose(N1, K1, Fewer),
    Ways is Fewer * N // K.

%!  solve(+Program, +World, +Goal) is nondet.
%
%   Goal holds in World.

solve(_, World, RV ~= Value) =>
    (   ground(RV)
    ->  get_assoc(RV, World, Has)
    ;   gen_assoc(RV, World, Has)
    ),
    (   number(Value), number(Has)
    ->  Value =:= Has
    ;   Value = Has
    ).
solve(P, W, (A, B)) => solve(P, W, A), solve(P, W, B).
solve(P, W, (If -> Then ; Else)) => ( solve(P, W, If) -> solve(P, W, Then) ; solve(P, W, Else) ).
solve(P, W, (A ; B)) => ( solve(P, W, A) ; solve(P, W, B) ).
solve(P, W, \+ Goal) => \+ solve(P, W, Goal).
solve(P, W, not(Goal)) => \+ solve(P, W, Goal).
solve(P, W, once(Goal)) => once(solve(P, W, Goal)).
solve(P, W, forall(Each, Test)) => forall(solve(P, W, Each), solve(P, W, Test)).
solve(P, W, findall(Template, Goal, List)) => findall(Template, solve(P, W, Goal), List).
solve(P, W, aggregate_all(count, Goal, Count)) => solve(P, W, count(_, Goal, Count)).
solve(P, W, aggregate_all(Spec, Goal, Result)) =>
    % The library's own max(X) and min(X) succeed without a solution when X is already bound.
    Spec =.. [Name, Expression],
    Aggregate =.. [Name, Expression, Goal, Result],
    solve(P, W, Aggregate).
solve(P, W, Aggregate),
    Aggregate =.. [Name, Template, Goal, Result],
    memberchk(Name, [count, sum, avg, max, min, mode]) =>
    findall(Template, solve(P, W, Goal), List),
    aggregated(Name, List, Found),
    Result = Found.
solve(P, W, Goal), \+ \+ P:least_model(Goal) =>
    (   get_assoc(least_model, W, Facts)
    ->  true
    ;   least_model(P, W, [], Facts)
    ),
    member(Goal, Facts).
solve(P, W, Goal), predicate_property(P:Goal, dynamic), \+ cuts(P, Goal) =>
    clause(P:Goal, Body),
    solve(P, W, Body).
solve(P, _, Goal) =>
    call(P:Goal).

least_model(Program, World, Known, Facts) :-
    put_assoc(least_model, World, Known, Assuming),
    findall(Head,
            ( Program:least_model(Head), clause(Program:Head, Body), solve(Program, Assuming, Body) ),
            Found),
    sort(Found, Next),
    ( Next == Known -> Facts = Known ; least_model(Program, World, Next, Facts) ).

cuts(Program, Goal) :-
    \+ \+ ( clause(Program:Goal, Body), contains_var(!, Body) ).

aggregated(count, List, Count) :- length(List, Count).
aggregated(sum, List, Sum) :- sum_list(List, Sum).
aggregated(max, List, Max) :- max_list(List, Max).
aggregated(min, List, Min) :- min_list(List, Min).
aggregated(avg, List, Mean) :-
    List \== [],
    sum_list(List, Sum),
    length(List, Count),
    Mean is Sum / Count.
aggregated(mode, List, Mode) :-
    msort(List, Sorted),
    clumped(Sorted, Counts),
    sort(2, @>=, Counts, [Mode-_|_]).
