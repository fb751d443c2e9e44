:- module(test_posterior, []).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(csv)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(plunit)).
:- use_module(library(sgml)).
:- use_module(library(xpath)).
:- use_module('../prolog/dcsharp').
:- use_module(support/cases).
:- use_module(support/scratch_model).

% dcs_posterior, dcs_map, and the plot of an indexed RV.

kind(I) ~ discrete([0.25:'=cmd()', 0.75:'a,"b"']) <- between(1, 3, I).
size(I) ~ uniform([1, 2, 3, 6]) <- kind(I) ~= 'a,"b"'.
dcs_evidence(kind(3), '=cmd()').
mean ~ gaussian(0, 1).
noisy ~ gaussian(M, 1) <- mean ~= M.
shares ~ dirichlet([1, 3]).
boxed ~ val(box(M)) <- mean ~= M.

walk(0) ~ val(0).
walk(T) ~ gaussian(X, 1) <- T > 0, S is T-1, walk(S) ~= X.
near(T) ~ gaussian(X, 1) <- walk(T) ~= X.

% The best pair is not made of the best of each.
first ~ discrete([0.4:a, 0.6:b]).
second ~ val(x) <- first ~= a.
second ~ uniform([y, z]) <- first ~= b.

csv_rows(File, Rows) :-
    csv_read_file(File, Terms, [encoding(utf8)]),
    maplist(arguments, Terms, Rows).

arguments(Term, Arguments) :-
    Term =.. [_|Arguments].

:- begin_tests(posterior).

test(patterns_leave_out_the_observed, RVs == [kind(2), size(1), size(2), size(3)]) :-
    dcs_posterior([size(_), kind(_), size(1)], [kind(1) ~= 'a,"b"'], Rows),
    pairs_keys(Rows, RVs).

test(finite_number) :-
    dcs_posterior([size(1), size(3)], [], [_-Row, _-Never]),
    posterior{values:Values, defined:Defined, mean:Mean, sd:Spread, median:2, q95:6, stderr:0.0} :< Row,
    pairs_keys_values(Values, [1, 2, 3, 6], Ps),
    forall(member(Found-Exact, [Defined-0.75, Mean-3, Spread-sqrt(3.5)]),
           assertion(abs(Found - Exact) < 1.0e-12)),
    forall(member(P, Ps), assertion(abs(P - 0.1875) < 1.0e-12)),
    assertion(posterior{values:[], defined:0.0} :< Never).

test(continuous_and_vector) :-
    dcs_posterior([boxed, mean, shares], [noisy ~= 2], [_-Box, _-Row, _-Vector], [seed(1)]),
    assertion(posterior{defined:1.0} :< Box),
    assertion(\+ get_dict(values, Row, _)),
    posterior{mean:Mean, stderr:Error, q95:High} :< Row,
    assertion(abs(Mean - 1) < 4 * Error),
    assertion(abs(High - 1 - 1.6449 * sqrt(0.5)) < 0.05),
    posterior{mean:[Share, _], stderr:VectorError} :< Vector,
    assertion(abs(Share - 0.25) < 4 * VectorError).

test(endless_pattern_stands_for_those_above_evidence, RVs == [walk(0), walk(1), walk(2)]) :-
    dcs_posterior([walk(_)], [near(2) ~= 1], Rows, [seed(1)]),
    pairs_keys(Rows, RVs).

test(bad_rvs, forall(member(RVs-Expected, [ [knid(1)]-unknown_rv(_), [knid(_)]-unknown_rv(_),
                                            [walk(_)]-not_ground(_)
                                          ]))) :-
    raised(dcs_posterior(RVs, [], _), Kind, _),
    assertion(subsumes_term(Expected, Kind)).

test(table) :-
    with_output_to(string(Text), dcs_posterior([mean, size(1), first], [])),
    split_string(Text, "\n", "", [Header|_]),
    mentions(Header, ["mean", "se_mean", "sd", "5%", "95%", "ess"]),
    mentions(Text, ["0.6000", "(undefined)"]).

test(text_stays_text_in_the_file) :-
    scratch_file('rows.csv', "", File),
    dcs_posterior([kind(1), mean], [], _, [file(File), seed(1)]),
    csv_rows(File, [[rv, value, probability, mean|_], [mean, '', '', Mean|_],
                    ['kind(1)', '\'=cmd()', 0.25|_], ['kind(1)', 'a,"b"', 0.75|_]]),
    assertion(abs(Mean) < 0.02).

% The correlation of the two is sqrt(1/3) given near(2), and 4,000 draws give it to about 0.02.
test(draws_are_joint, forall(member(Method-Last, [cslw-[1, 4000], smc-[1, 4000], mcmc-[4, 1000]]))) :-
    scratch_file('draws.csv', "", File),
    dcs_posterior([walk(1), walk(2)], [near(2) ~= 0], _, [draws(File), method(Method), seed(1)]),
    csv_rows(File, [[chain, draw, 'walk(1)', 'walk(2)']|Rows]),
    length(Rows, 4000),
    last(Rows, [Chain, Draw|_]),
    assertion([Chain, Draw] == Last),
    aggregate_all(sum(A * B / 4000), member([_, _, A, B], Rows), Covariance),
    assertion(abs(Covariance - 1 / 3) < 0.07).

test(samples_set_the_number_of_draws, forall(member(Method, [auto, lw, smc, mcmc]))) :-
    scratch_file('draws.csv', "", File),
    printed(dcs_posterior([walk(1)], [near(2) ~= 0], _,
                          [draws(File), method(Method), samples(1001), seed(1)]), warning, _),
    csv_rows(File, [_|Rows]),
    length(Rows, 1001).

test(repeated_draws_are_neighbours) :-
    scratch_file('draws.csv', "", File),
    dcs_posterior([mean], [noisy ~= 3], _, [draws(File), method(lw), samples(4000), seed(1)]),
    csv_rows(File, [_|Rows]),
    maplist(last, Rows, Draws),
    clumped(Draws, Runs),
    sort(Draws, Distinct),
    same_length(Runs, Distinct),
    \+ same_length(Runs, Draws).

test(best_world, forall(member(RVs-Expected, [ [first]-[first ~= b],
                                               [second, first]-[first ~= a, second ~= x],
                                               [size(3)]-[],
                                               [kind(3)]-[kind(3) ~= '=cmd()']
                                             ]))) :-
    dcs_map(RVs, [], Found),
    assertion(Found == Expected).

test(mode, true(abs(Mode - 1.5) < 1.0e-5)) :-
    dcs_map([mean], [noisy ~= 3], [mean ~= Mode], [seed(1)]).

test(band_in_the_terminal) :-
    with_output_to(string(Text), dcs_plot(walk(_), [near(3) ~= 8], [style(ascii), seed(1)])),
    split_string(Text, "\n", "", ["walk(I)", _, One, _, Three|_]),
    once(sub_string(One, Left, _, _, "o")),
    once(sub_string(Three, Right, _, _, "o")),
    assertion(Left < Right).

test(band_in_a_picture, [forall(member(Term, [T-X, X])), Counts == [8, 4]]) :-
    scratch_file('band.svg', "", File),
    dcs_plot(Term, walk(T) ~= X, [near(3) ~= 1], [file(File), seed(1)]),
    load_xml(File, Picture, []),
    findall(Count,
            (   member(Shape, [polygon, polyline]),
                Path =.. [Shape, @(points)],
                xpath(Picture, //(Path), Points),
                aggregate_all(count, sub_atom(Points, _, _, _, ','), Count)
            ),
            Counts).

:- end_tests(posterior).
