:- module(test_errors, []).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(support/cases).
:- use_module(support/scratch_model).

weather([ (weather ~ discrete([0.3:rain, 0.7:sun])),
          (wet ~ bernoulli(0.9) <- weather ~= rain),
          (wet ~ bernoulli(0) <- weather ~= sun),
          (z ~ gaussian(0, 1))
        ]).

:- begin_tests(errors).

% case(Name, MoreClauses, Goal, Evidence, Options, Kind, WordsOfTheMessage)
case(misspelt_name, [], wether ~= rain, [], [], unknown_rv(wether), ["weather/0"]).
case(misspelt_under_negation, [], \+ wether ~= rain, [], [], unknown_rv(wether), []).
case(misspelt_in_evidence, [], wet ~= true, [wether ~= rain], [], unknown_rv(wether), []).
case(misspelt_in_do, [], wet ~= true, [], [do([wether ~= rain])], unknown_rv(wether), []).
case(misspelt_in_unobserve, [], wet ~= true, [], [unobserve([wether])], unknown_rv(wether), []).
case(no_such_instance, [(x(I) ~ val(1) <- I < 3)], x(3) ~= 1, [], [], unknown_rv(x(3)), ["body"]).
case(misspelt_value, [], weather ~= rian, [], [], unknown_value(weather, rian), ["rain, sun"]).
case(value_from_facts, [hues([red]), (c ~ uniform(L) <- hues(L))], c ~= rde, [], [],
     unknown_value(c, rde), ["red"]).
case(word_for_a_number, [], wet ~= true, [z ~= high], [], unknown_value(z, high), ["numbers"]).
case(computed_family, [(x ~ D <- D = normal(0, 1))], x ~= 1, [], [], unknown_distribution(normal(0, 1)), []).
case(written_parameter, [(x ~ discrete([0.5:a, 0.4:b]) <- wet ~= true)], x ~= a, [], [],
     bad_parameter(x, discrete([0.5:a, 0.4:b])), ["0.002"]).
case(known_parameter, [(x ~ bernoulli(P) <- P is 3/2)], x ~= true, [], [],
     bad_parameter(x, bernoulli(1.5)), []).
case(unbound_value, [(x ~ val(f(_)))], x ~= _, [], [], bad_parameter(x, _), ["ground"]).
case(parameter_without_a_value, [(x ~ gaussian(sqrt(Z), 1) <- z ~= Z)], (x ~= X, X > 0), [], [],
     bad_parameter(x, gaussian(_, 1.0)), []).
case(parameter_is_a_word, [(x ~ poisson(W) <- weather ~= W)], x ~= 1, [], [], bad_parameter(x, _), []).
case(sampled_sum, [(x ~ discrete([abs(Z):a, 0.5:b]) <- z ~= Z)], wet ~= true,
     [x ~= a, (z ~= Z, wet ~= true ; z ~= Z, Z > 0)], [], bad_parameter(x, discrete([_:a, 0.5:b])), []).
case(against_an_intervention, [], wet ~= true, [weather ~= sun], [do([weather ~= rain])],
     conflicting_evidence(weather), ["rain and sun"]).
case(impossible_elsewhere, [], (z ~= Z, Z > 0), [weather ~= sun, wet ~= true], [],
     zero_weight([wet ~= true]), ["is impossible"]).
case(impossible_together, [(dry ~ val(true) <- weather ~= sun)], weather ~= rain,
     [wet ~= true, dry ~= true], [], zero_weight([_ ~= true, _ ~= true]), ["is impossible in", "wet~=true", "dry~=true"]).
case(never_hit, [], (z ~= Z, Z > 0), [(z ~= Z, Z > 9)], [method(cslw)], zero_weight([_]), ["very unlikely"]).
case(cycle, [(a ~ val(1) <- b ~= _), (b ~ val(1) <- a ~= _)], a ~= 1, [], [], cycle([a, b]), ["a, b"]).
case(cycle_through_evidence, [(a ~ bernoulli(0.5) <- b ~= _), (b ~ bernoulli(0.5)), (b ~ bernoulli(0.5) <- a ~= true)],
     a ~= true, [b ~= true], [], cycle([a, b]), []).
case(long_cycle, [(a(I) ~ val(1) <- J is (I + 1) mod 500, a(J) ~= 1)], a(0) ~= 1, [], [],
     cycle([a(0), a(1)|_]), ["488 more"]).
case(loop_through_negation, [(p :- wet ~= true, \+ p)], p, [], [], cycle([p]), ["negation"]).
case(free_head, [(n(_) ~ gaussian(0, 1))], n(_) ~= 1, [], [], not_ground(n(_)), []).
case(endless_ancestors, [(x(T) ~ val(V) <- S is T+1, x(S) ~= V)], x(0) ~= 1, [], [max_depth(1000)],
     limit(max_depth(1000)), ["max_depth(1000)", "x(999)"]).
case(endless_parents, [(x(_) ~ bernoulli(0.5)), (y ~ val(1) <- between(1, inf, I), x(I) ~= true)],
     y ~= 1, [], [max_variables(1000)], limit(max_variables(1000)), []).
case(growing_terms, [(x(T) ~ val(V) <- x(f(T, T)) ~= V)], x(0) ~= 1, [], [max_steps(100000)],
     limit(max_steps(_)), []).
case(endless_solutions, [(from(X, Y) :- between(1, inf, N), Y is X + N)], (z ~= Z, from(Z, Y), Y < 0), [], [],
     limit(max_solutions(_)), ["from/2"]).
case(cut_after_a_value, [(p :- wet ~= true, !)], p, [], [], unsupported(_), ["p/0"]).
case(cut_in_a_clause, [(x ~ val(1) <- member(_, [1,2]), !)], x ~= 1, [], [], unsupported(cut), []).
case(prolog_randomness, [], (z ~= Z, Z < random_float), [], [], unsupported(_), ["drawn once"]).
case(library_randomness, [(x ~ val(R) <- random(R))], x ~= 1, [], [], unsupported(_), ["clause for x"]).
case(unbound_output, [(k ~ uniform(0, 5))], (k ~= X, K is floor(X), length(L, K), L = [a, b]), [], [], unsupported(_),
     ["unbound"]).
case(catch, [], catch(wet ~= true, _, fail), [], [], unsupported(_), ["catch/3"]).
case(goal_in_a_variable, [(try(G) :- catch(G, _, fail))], try(wet ~= true), [], [], unsupported(_), ["run time"]).
case(weights, [], (z ~= Z, linear([Z], [1], _)), [], [], unsupported(_), ["bias"]).
case(noisy_or_of_a_sampled_number, [(:- dcs_combine(x/0, noisy_or)), (x ~ val(Z) <- z ~= Z)], x ~= true, [], [],
     unsupported(_), ["noisy_or"]).
case(noisy_or_of_numbers, [(:- dcs_combine(x/0, noisy_or)), (x ~ poisson(1))], x ~= 1, [], [],
     unsupported(_), ["noisy_or"]).
case(observed_copy, [(x ~ val(Y) <- wet ~= true, z ~= Z, Y is Z * Z), (x ~ gaussian(0, 1) <- wet ~= false)],
     wet ~= true, [x ~= 0.3], [], unsupported(_), ["noise"]).
case(observed_copy_that_ties,
     [ (u ~ uniform(0, 1)), (a ~ val(U) <- wet ~= true, u ~= U), (a ~ val(0.5) <- wet ~= false),
       (b ~ val(0.5) <- wet ~= true), (b ~ uniform(0, 1) <- wet ~= false) ],
     wet ~= true, [a ~= 0.5, b ~= 0.5], [], unsupported(observed_copy(a)), ["noise"]).
case(infinite_density, [(x ~ gamma(0.5, 1) <- wet ~= true)], wet ~= true, [x ~= 0], [], unsupported(_),
     ["infinite"]).
case(constraint_on_a_density, [], (dif(Z, 0), z ~= Z), [], [], unsupported(_), ["constraint"]).

test(named, forall(clause(case(Name, _, _, _, _, _, _), _))) :-
    once(case(Name, More, Goal, Evidence, Options, Kind, Words)),
    weather(Clauses),
    append(Clauses, More, All),
    model(All, M),
    raised(dcs_query(M:Goal, Evidence, _, [seed(1)|Options]), Found, Text),
    assertion(subsumes_term(Kind, Found)),
    mentions(Text, Words),
    agrees(M, wet ~= true, [], 0.27).

iso(dcs_query(_, _), instantiation_error).
iso(dcs_query(3, _), type_error(callable, 3)).
iso(dcs_query(wet ~= true, wet ~= true, _), type_error(list, _)).
iso(dcs_query(wet ~= true, [_], _), instantiation_error).
iso(dcs_query(wet ~= true, [], _, [samples(0)]), type_error(positive_integer, 0)).
iso(dcs_query(wet ~= true, [], _, [sampels(10)]), domain_error(dcs_option, sampels(10))).
iso(dcs_query(wet ~= true, [], _, [method(guess)]), domain_error(_, guess)).
iso(dcs_query(wet ~= true, [], _, [precision(0)]), domain_error(_, 0)).
iso(dcs_query(wet ~= true, [], _, [do([weather])]), type_error(_, weather)).
iso(dcs_query((z ~= Z, log(Z) > 0), _), evaluation_error(undefined)).
iso(dcs_query((z ~= Z, Z mod 2 =:= 0), _), type_error(integer, _)).
iso(dcs_query((z ~= Z, missing(Z)), _), existence_error(procedure, _)).
iso(dcs_expectation(W, weather ~= W, [], _), type_error(evaluable, _)).
iso(dcs_assert(plain(fact)), type_error(distributional_clause, _)).
iso(dcs_combine(wet/0, median), domain_error(combining_rule, median)).

test(iso, forall(iso(Goal, Expected))) :-
    weather(Clauses),
    model(Clauses, M),
    catch(M:Goal, error(Formal, _), true),
    assertion(subsumes_term(Expected, Formal)).

test(outside_a_query) :-
    Test = (weather ~= rain),
    raised(Test, unsupported(_), Text),
    mentions(Text, ["dcs_query(weather~=rain, P)"]).

test(unknown_family_is_refused_on_loading) :-
    printed(new_model("\nx ~ normal(0, 1).", _), error, [Text]),
    mentions(Text, [":3", "normal(0, 1)", "gaussian(Mean, Variance)"]).

test(each_distribution_has_help) :-
    dcsharp_family:distribution_names(Names),
    assertion(Names = [_|_]),
    forall(member(Name, Names), assertion(current_predicate(dcsharp_help:Name))).

test(clause_without_a_distribution) :-
    printed(new_model("wet <- rain ~= true.", _), error, [Text]),
    mentions(Text, ["Head ~ Distribution <- Body"]).

test(bad_parameter_names_its_line) :-
    new_model("z ~ gaussian(0, 1).\nx ~ poisson(Z) <- z ~= Z.", M),
    raised(dcs_query(M:(x ~= 1), _), bad_parameter(x, poisson(_)), Text),
    mentions(Text, [":3: "]).

test(clause_that_tests_a_value_never_taken) :-
    weather(Clauses),
    model([ (x ~ bernoulli(0.5) <- weather ~= rian), (x ~ bernoulli(0.1) <- weather ~= W, W == snu),
            (x ~ bernoulli(0.1) <- wind ~= high) | Clauses ], M),
    printed(dcs_query(M:(x ~= true), _), warning, Texts),
    atomics_to_string(Texts, Text),
    mentions(Text, ["rian", "snu", "wind"]),
    printed(dcs_query(M:(wet ~= true), _), warning, []).

:- end_tests(errors).
