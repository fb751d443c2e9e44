:- module(test_stored_evidence, []).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module(library(random)).
:- use_module('../prolog/dcsharp').
:- use_module(support/awkward_program).
:- use_module(support/cases).

% Each model has a cause h(K) with a fair prior, and signs that each multiply its odds by 3. Most
% have far more evidence than the search lists at first, so that it must go down to find it.

sign(Sign, Body, [ (h(K) ~ bernoulli(0.5) <- between(1, 200, K)),
                   (Sign ~ bernoulli(P) <- Body, chance(H, P)),
                   chance(true, 0.75), chance(false, 0.25)
                 ], H).

all_signs((dcs_evidence(s(I), true) :- between(1, 200, I))).

:- begin_tests(stored_evidence).

case(direct, s(I), (h(I) ~= H), H, [], 1).
case(through_facts, s(I), (owner(I, K), h(K) ~= H), H,
     [owner(3, 7), owner(4, 7), owner(5, 8)], 2).
case(through_arithmetic, s(I), (between(1, 200, I), K is I // 2, h(K) ~= H), H, [], 2).
case(through_arithmetic_alone, s(I), (K is I // 2, h(K) ~= H), H, [], 2).
case(through_a_helper_with_a_cut, s(I), (main_owner(I, K), h(K) ~= H), H,
     [(main_owner(I, K) :- owner(I, K), !), owner(3, 7), owner(4, 7), owner(5, 8), owner(5, 7)], 2).
case(through_a_recursive_helper, s(I), (look_up(I, [3-7, 4-7, 5-8], K), h(K) ~= H), H,
     [(look_up(I, [I-K|_], K) :- !), (look_up(I, [_|T], K) :- look_up(I, T, K))], 2).
case(through_a_negation, s(I), (\+ skipped(I), between(6, 8, I), ( \+ h(7) ~= true -> H = false ; H = true )),
     H, [skipped(8)], 2).
case(through_a_derived_predicate, s(I), (between(1, 200, I), state(I, H)), H,
     [(state(I, V) :- h(I) ~= V)], 1).
case(through_an_unobserved_child, s(I), (copy(I) ~= H), H, [(copy(I) ~ val(V) <- h(I) ~= V)], 1).
case(through_an_aggregate, s(I), (between(1, 200, I), findall(V, h(I) ~= V, [H])), H, [], 1).

test(search, forall(clause(case(Name, _, _, _, _, _), _))) :-
    once(case(Name, Sign, Body, H, More, Count)),
    sign(Sign, Body, Clauses, H),
    all_signs(Evidence),
    append(Clauses, [Evidence, (:- dcs_meant(missing_input, s/1))|More], Model),
    agrees(Model, h(7) ~= true, [], 3**Count / (3**Count + 1), [stats(Stats)]),
    get_dict(diagnostic, Stats, Count).

test(rule_with_a_cut) :-
    sign(s(I), (K is I // 2, h(K) ~= H), Clauses, H),
    agrees([ seen(2), seen(14), seen(15), (dcs_evidence(s(J), true) :- seen(J), !) | Clauses ],
           h(7) ~= true, [], 0.9).

test(rule_that_needs_its_argument) :-
    sign(s(I), (h(I) ~= H), Clauses, H),
    agrees([ (dcs_evidence(s(J), true) :- J mod 2 =:= 1) | Clauses ], h(7) ~= true, [], 0.75).

test(evidence_that_cannot_be_found, Kind = not_ground(_)) :-
    sign(s(I), (K is I // 2, h(K) ~= H), Clauses, H),
    model([ (dcs_evidence(s(J), true) :- J < 20) | Clauses ], M),
    raised(dcs_query(M:(h(7) ~= true), _), Kind, _).

test(generator_that_has_no_end_downwards) :-
    agrees([ (h ~ bernoulli(0.5)), dcs_evidence(s(3), true),
             (s(I) ~ bernoulli(0.75) <- between(1, inf, I), h ~= true),
             (s(I) ~ bernoulli(0.25) <- between(1, inf, I), h ~= false) ],
           h ~= true, [], 0.75, [max_steps(100000)]).

test(endless_chain) :-
    agrees([ (x(z) ~ bernoulli(0.5)), (x(s(T)) ~ val(V) <- x(T) ~= V),
             (y(T) ~ bernoulli(0.75) <- x(T) ~= true), (y(T) ~ bernoulli(0.25) <- x(T) ~= false),
             dcs_evidence(y(s(s(s(z)))), true) ], x(z) ~= true, [], 0.75).

test(input) :-
    agrees([ dcs_evidence(age(ann), 40), dcs_evidence(age(bob), 20),
             (old(P) ~ bernoulli(A/100) <- age(P) ~= A) ], old(_) ~= true, [], 1 - 0.6*0.8).

test(input_starts_a_chain) :-
    agrees([ dcs_evidence(x(0), 0.25), (x(T) ~ bernoulli(P) <- T > 0, S is T-1, x(S) ~= P) ],
           x(1) ~= true, [], 0.25).

test(unobserve_a_pattern) :-
    sign(s(I), (h(I) ~= H), Clauses, H),
    all_signs(Evidence),
    agrees([Evidence|Clauses], h(7) ~= true, [], 0.5, [unobserve([s(_)])]).

test(two_stored_values, Kind == conflicting_evidence(x)) :-
    model([ (x ~ poisson(1)), dcs_evidence(x, 1), dcs_evidence(x, 2) ], M),
    raised(dcs_query(M:(x ~= 1), _), Kind, _).

test(two_values_in_a_table, Kind == conflicting_evidence(s(150))) :-
    findall(seen(I, true), between(1, 200, I), Facts),
    append(Facts, [seen(150, false), (dcs_evidence(s(J), V) :- seen(J, V)), (h ~ bernoulli(0.5)),
                   (s(_) ~ bernoulli(0.5) <- h ~= _)], Clauses),
    model(Clauses, M),
    raised(dcs_query(M:(h ~= true), _), Kind, _).

test(misspelt_stored_value, Kind == unknown_value(x, ture)) :-
    model([ (x ~ bernoulli(0.5)), (y ~ val(1) <- x ~= true), dcs_evidence(x, ture) ], M),
    raised(dcs_query(M:(y ~= 1), _), Kind, _).

test(helper_that_needs_its_output_free) :-
    agrees([ points(p, 9), points(q, 7), points(r, 1), dcs_evidence(s, true),
             (second(P) :- findall(S-P, points(P, S), L), sort(0, @>=, L, [_, _-P|_])),
             (h(P) ~ bernoulli(0.5) <- points(P, _)),
             (s ~ bernoulli(Q) <- second(P), h(P) ~= H, ( H == true -> Q = 0.75 ; Q = 0.25 )) ],
           h(q) ~= true, [], 0.75).

test(number_that_matches_by_value) :-
    agrees([ (h ~ uniform([1, 2])), (s(K) ~ bernoulli(0.5) <- h ~= K), dcs_evidence(s(1.0), true) ],
           h ~= 1, [], 1).

test(listing_calls_a_helper_with_its_output_free) :-
    agrees([ pair(1, 2), pair(2, 3), (after(A, B) :- var(B), B is A + 1),
             (x(A) ~ bernoulli(0.5) <- after(A, B), pair(A, B)) ],
           x(_) ~= true, [], 0.75).

test(warns_if_listing_may_skip_evidence) :-
    sign(s(I), (K is I // 2, h(K) ~= H), Clauses, H),
    model([ seen(14), seen(15), (dcs_evidence(s(J), true) :- from(0, J)),
            (from(3, J) :- !, seen(J), !), (from(N, J) :- N1 is N + 1, from(N1, J)) | Clauses ], M),
    printed(dcs_query(M:(h(7) ~= true), _), warning, [Text]),
    mentions(Text, ["from/2"]).

% Equal counts of roots show that the search missed none, however little it weighs.
test(rows_behind_observations_are_not_ground) :-
    findall(member_of(Row, Group), ( between(0, 999, Row), Group is Row // 20 ), Members),
    agrees([ (m(_) ~ uniform([0.5, 0.6])),
             (y(I) ~ bernoulli(P) <- member_of(I, G), m(G) ~= P),
             (z(I) ~ bernoulli(0.5) <- y(I) ~= true, throw(ground(I))),
             (dcs_evidence(y(I), true) :- member_of(I, _)),
             (dcs_evidence(z(I), true) :- between(1, 50, I))
           | Members ],
           m(0) ~= 0.6, [], 1 / (1 + (5 / 6) ** 20)).

test(stored_agrees_with_listed, forall(between(1, 20, Seed))) :-
    set_random(seed(Seed)),
    awkward_program(Clauses, Signs, Rules),
    model(Clauses, Listed),
    append(Clauses, Rules, Whole),
    model(Whole, Stored),
    forall(( between(1, 2, _), random_between(1, 40, K) ), same_answer(Listed-Signs, Stored, h(K) ~= true)).

same_answer(Listed-Signs, Stored, Goal) :-
    Options = [method(cslw), samples(2048), seed(1)],
    printed(( dcs_query(Listed:Goal, Signs, P, [stats(A)|Options]),
              dcs_query(Stored:Goal, [], Q, [stats(B)|Options])
            ),
            warning, _),
    stats{diagnostic:Count, variables:Variables, stderr:ErrorA} :< A,
    assertion(stats{diagnostic:Count, variables:Variables} :< B),
    get_dict(stderr, B, ErrorB),
    assertion(abs(P - Q) =< 5 * (ErrorA + ErrorB)).

:- end_tests(stored_evidence).
