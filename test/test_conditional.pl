:- module(test_conditional, []).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(support/cases).

% The rows for red and green differ only in the value of their last parent.
rows([ (gate ~ bernoulli(0.5)),
        (y ~ bernoulli(0.8) <- gate ~= true, colour ~= red),
        (y ~ bernoulli(0.1) <- gate ~= true, colour ~= blue),
        (y ~ bernoulli(0.8) <- gate ~= true, colour ~= green),
        (y ~ bernoulli(0.4) <- gate ~= false)
      ]).

colours(discrete([0.2:red, 0.3:green, 0.5:blue])).

with_table(More, Clauses) :-
    rows(Table),
    append(Table, More, Clauses).

:- begin_tests(conditional).

test(merged_rows, forall(member(Evidence-P, [[]-0.425, [colour ~= green]-0.6, [colour ~= blue]-0.25]))) :-
    colours(Colours),
    with_table([colour ~ Colours], Clauses),
    agrees(Clauses, y ~= true, Evidence, P).

test(observed_table) :-
    colours(Colours),
    with_table([colour ~ Colours], Clauses),
    agrees(Clauses, colour ~= green, [y ~= true], 0.3 * 0.6 / 0.425).

test(repeated_row_fires_twice) :-
    colours(Colours),
    with_table([colour ~ Colours, (y ~ bernoulli(0.8) <- gate ~= true, colour ~= red)], Clauses),
    agrees(Clauses, y ~= true, [], 0.425 + 0.5 * 0.2 * 0.16).

test(parent_that_may_be_undefined) :-
    colours(Colours),
    with_table([lit ~ bernoulli(0.6), (colour ~ Colours <- lit ~= true)], Clauses),
    agrees(Clauses, y ~= true, [], 0.2 + 0.6 * 0.225).

test(parent_that_is_a_column) :-
    numlist(1, 197, Others),
    with_table([lit ~ bernoulli(0.6), (colour ~ uniform([red, green, blue|Others]) <- lit ~= true)], Clauses),
    agrees(Clauses, y ~= true, [], 0.2 + 0.6 * 0.5 * 1.7 / 200).

test(parent_that_no_row_reaches) :-
    with_table([(colour ~ uniform([red, green, blue]) <- throw(compiled))], Clauses),
    agrees(Clauses, y ~= true, [gate ~= false], 0.4).

test(numbers_match_by_value) :-
    agrees([ (n ~ uniform([1, 2])), (y(a) ~ bernoulli(0.5) <- n ~= 1), (y(a) ~ bernoulli(0.5) <- n ~= 1.0),
             (y(a) ~ bernoulli(0.5) <- n ~= 2) ],
           y(a) ~= true, [], 0.625).

test(new_row_is_seen) :-
    colours(Colours),
    with_table([colour ~ Colours], Clauses),
    model(Clauses, Model),
    dcs_query(Model:(y ~= true), [], Before),
    dcs_assert(Model:(y ~ bernoulli(0.5) <- gate ~= false)),
    dcs_query(Model:(y ~= true), [], After),
    assertion(abs(Before - 0.425) + abs(After - 0.575) < 1.0e-12).

:- end_tests(conditional).
