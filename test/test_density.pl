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
    ( getenv('DCSHARP_PROGRAMS', Text) -> atom_number(Text, Count) ; Count = 60 ).

:- begin_tests(density).

test(random_programs) :-
    program_count(Count),
    flag(density_compared, _, 0),
    findall(Seed, ( between(1, Count, Seed), \+ agrees_with_the_kernel(Seed) ), Wrong),
    assertion(Wrong == []),
    flag(density_compared, Compared, Compared),
    assertion(Compared > Count / 2).

:- end_tests(density).
