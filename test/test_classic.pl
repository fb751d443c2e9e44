:- module(test_classic, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module('../prolog/dcsharp/classic', []).
:- use_module(support/scratch_model).

classic_text(Source, Text) :-
    atomics_to_string([":- use_module(library(dcsharp/classic)).\n", Source], Text).

% The library hides a warning through message_hook/3, which must be asked before plunit counts it.
classic(Source, Module) :-
    classic_text(Source, Text),
    setup_call_cleanup(
        asserta((user:thread_message_hook(Term, Kind, Lines) :- user:message_hook(Term, Kind, Lines)), Hook),
        consult_text(Text, Module),
        erase(Hook)),
    Module:set_sample_size(40000),
    Module:set_seed(1).

% Five standard errors of the 10,000 samples that each case keeps at least.
near(Estimate, Exact) :-
    abs(Estimate - Exact) =< 5 * sqrt(Exact * (1 - Exact) / 10000) + 1.0e-9.

load_errors(Source, Errors) :-
    classic_text(Source, Text),
    nb_setval(test_classic_errors, []),
    setup_call_cleanup(
        asserta((user:thread_message_hook(Error, error, _) :- test_classic:note_error(Error)), Hook),
        consult_text(Text, _),
        erase(Hook)),
    nb_getval(test_classic_errors, Errors).

:- public note_error/1.

note_error(error(Formal, _)) :-
    nb_getval(test_classic_errors, Errors),
    nb_setval(test_classic_errors, [Formal|Errors]).

%   asks(Name, Source, Query, P, Exact)

asks(booleans, "0.3::a. 1/2::b := a ~= 1. b ~ bernoulli(0.1) := a ~= 0.",
     query(a ~= 1, [b ~= 1], P), P, 0.15 / 0.22).
asks(finite, "d ~ finite([0.2:x, 0.8:y]). e ~ finite([1:z]) :- d ~= _.",
     query([d ~= x, e ~= z], P), P, 0.2).
asks(naive, "0.5::a. x ~ gaussian(0, 1) := a ~= 1. x ~ gaussian(1, 1) := a ~= 0.",
     query_naive(a ~= 1, [x ~= 0.0], P), P, 1 / (1 + exp(-0.5))).
asks(plain_rule, "0.4::a. on := a ~= 1. 0.5::b := on. 0::b.", query(b ~= 1, P), P, 0.2).
asks(default_zero, ":- initialization((init, set_default(1))). 0.5::a. 0.5::b := a ~= 1.",
     query(b ~= 0, P), P, 0.75).
asks(default_undefined, ":- set_default(2). 0.5::a. 0.5::b := a ~= 1.", query(b ~= 0, P), P, 0.25).
asks(noisy_or, "0.5::a. 0.2::a.", query(a ~= 1, P), P, 0.6).
asks(first, ":- set_combining_rule(0). 0.5::a. 0.2::a.", query(a ~= 1, P), P, 0.5).
asks(init_resets, ":- set_combining_rule(0), init. 0.5::a. 0.2::a.", query(a ~= 1, P), P, 0.6).
asks(mixture, "x ~ gaussian(0, 1). x ~ gaussian(40, 1).", query((x ~= X, X > 10), P), P, 0.5).
asks(noisy_average, ":- set_combining_rule(2). x ~ gaussian(0, 1). x ~ gaussian(40, 1).",
     query((x ~= X, X > 10), P), P, 1).
asks(findall,
     "builtin(length(_,_)). do(item(a) ~= 1). builtin(foo). do(item(b) ~= 1).
      0.5::on(I) := item(I) ~= 1.
      n ~ val(N) := findall_forward(I, on(I) ~= 1, L), length(L, N).",
     query((n ~= 1, findall_dc(I, on(I) ~= 0, [_])), P), P, 0.5).
asks(evd_rule, "seen(b). 0.5::a. 0.8::b := a ~= 1. 0.2::b := a ~= 0. evd(V ~= 1) :- seen(V).",
     query(a ~= 1, P), P, 0.8).
asks(do_overrides_clauses,
     "0.5::a. b(_) ~ val(X) := a ~= X. do(b(1) ~= 1).",
     query((a ~= 1, b(1) ~= 1, b(2) ~= 1), P), P, 0.5).
asks(intervention, "0.5::a. b ~ val(X) := a ~= X.", query(a ~= 1, [], [b ~= 1], P), P, 0.5).
asks(asserted_facts, "0.5::a. b ~ val(X) := a ~= X. 0.5::c.",
     ( assertz(evd(b ~= 1)), assertz(do(c ~= 1)), query((a ~= 1, c ~= 1), P) ), P, 1).
asks(own_predicates,
     "n(1). 0.5::a := n(_). n(2). query(P) :- query(a ~= 1, [], P). query(mine, too).
      :- set_debug(true), set_time_out(0), set_residual_approach(1), display_transformed_rules(true).",
     ( query(mine, too), query(P) ), P, 0.75).
asks(dict_functions, "M.half() := P :- get_dict(p, M, Q), P is Q/2.
                      chance(P) :- context_module(T), dict_create(D, T, [p=0.5]), P = D.half().
                      P::a := chance(P).",
     query(a ~= 1, P), P, 0.25).

:- begin_tests(classic).

test(answers, forall(asks(_, Source, Query, P, Exact))) :-
    classic(Source, Module),
    once(Module:Query),
    near(P, Exact).

test(no_clause_is_an_error_at_first, error(dcs_error(no_clause(b)))) :-
    classic("0.5::a. 0.5::b := a ~= 1.", Module),
    Module:query(b ~= 1, _).

test(settings_are_per_module) :-
    classic("0.5::a. 0.2::a.", Module),
    classic(":- set_combining_rule(0), set_sample_size(1).", _),
    Module:query(a ~= 1, P),
    near(P, 0.6).

test(a_seed_repeats_the_sequence, Again == [First, Second]) :-
    classic("0.5::a.", Module),
    findall(P, ( between(1, 2, _), Module:query(a ~= 1, P) ), [First, Second]),
    First =\= Second,
    Module:set_seed(1),
    findall(P, ( between(1, 2, _), Module:query(a ~= 1, P) ), Again).

test(timeout_reports_the_samples, [forall(member(Name, [query_timeout, query_timeout_naive])), Drawn == 10000]) :-
    classic("0.3::a.", Module),
    call(Module:Name, a ~= 1, [], P, 10000, 1000, Drawn),
    near(P, 0.3).

test(a_listing_gives_the_same_answers) :-
    classic("0.5::a(_). do(a(1) ~= 1). b ~ val(X) := a(2) ~= X. evd(b ~= 1).", Module),
    with_output_to(string(Listing), Module:dcs_listing),
    consult_text(Listing, Copy),
    dcs_query(Copy:(a(1) ~= 1, a(2) ~= 1, a(3) ~= 1), [], P, [seed(1)]),
    near(P, 0.5).

test(bad_setting, error(type_error(between(0, 2), 3))) :-
    classic("", Module),
    Module:set_default(3).

test(two_fixed_values, error(dcs_error(conflicting_evidence(a)))) :-
    classic("do(a ~= 1). do(a ~= 0).", Module),
    Module:query(a ~= 1, _).

test(asserted_clause, error(dcs_error(unsupported(classic(asserted_clause(:=)))))) :-
    classic("0.5::a. :- assertz((0.5::a := true)).", Module),
    Module:query(a ~= 1, _).

test(bad_heads, [forall(member(Source, ["0.5::a; 0.5::b.", "evd(a = 1).", "evd(a).", "do(a = 1).", "a ~= 1."])),
                 true(subsumes_term([dcs_error(unsupported(classic(head(_))))], Errors))]) :-
    load_errors(Source, Errors).

test(operators_stay_in_the_module) :-
    classic("", _),
    current_op(800, xfx, test_classic:(:=)),
    \+ current_op(_, _, test_classic:(::)).

:- end_tests(classic).
