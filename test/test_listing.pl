:- module(test_listing, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module('../prolog/dcsharp/language/store').
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(random)).
:- use_module(support/scratch_model).

listing_of(Module, Text) :-
    with_output_to(string(Text), Module:dcs_listing).

copy_of(Module, Copy) :-
    listing_of(Module, Text),
    consult_text(Text, Copy).

same_answer(Module, Copy, Goal) :-
    Module:dcs_query(Goal, [], P, [seed(1), samples(20000)]),
    Copy:dcs_query(Goal, [], Q, [seed(1), samples(20000)]),
    0 < P, P < 1,
    P =:= Q.

defines(Module, Indicator) :-
    current_predicate(Module:Indicator).

random_term(Depth, Variables, Term) :-
    random_member(Name, [ a, 'A b', -, +, \+, dynamic, (','), '|', '[]', {}, ~, ~=, <-, :-, ;, '$VAR', '.x',
                          '\u00E9', '\u653B', '\u2245', 'it''s\n', ===> ]),
    (   Depth > 0,
        maybe
    ->  random_between(1, 2, Arity),
        length(Arguments, Arity),
        Less is Depth - 1,
        maplist(random_term(Less, Variables), Arguments),
        Term =.. [Name|Arguments]
    ;   Float is (random_float - 0.5) * 10.0 ** (random(40) - 20),
        random_member(Term, [Name, Name, Name, Float, -1, 1, 1r3, "\u00E9\"", [], [Name]|Variables])
    ).

:- begin_tests(listing).

test(layout, Text == ":- use_module(library(dcsharp)).
:- dcs_booleans(t, f).

x(A) ~ bernoulli(0.1) <-
    key(A, _),
    y ~= -1.
y ~ uniform([-1, 1]).

key(a, 'B').
") :-
    new_model(":- dcs_booleans(t, f). key(a, 'B'). unrelated(1).
               x(K) ~ bernoulli(0.1) <- key(K, _), y ~= -1. y ~ uniform([-1, 1]).", Module),
    listing_of(Module, Text).

test(any_term_reads_back, Changed == []) :-
    set_random(seed(1)),
    new_model("", Module),
    forall(between(1, 500, _),
           ( length(Terms, 3),
             maplist(random_term(3, [_, _]), Terms),
             Terms = [Key, Value, Test],
             Module:dcs_assert((x(Key) ~ val(Value) <- y ~= Test, Test == Key, Value ~= Test))
           )),
    stored_clauses(Module, Clauses),
    setup_call_cleanup(op(700, xfx, user:(===>)), listing_of(Module, Text), op(0, xfx, user:(===>))),
    consult_text(Text, Copy),
    stored_clauses(Copy, Copied),
    pairs_keys_values(Pairs, Clauses, Copied),
    findall(Old-New, ( member(Old-New, Pairs), Old \=@= New ), Changed).

test(saved_to_a_file, [forall(member(Encoding, [utf8, ascii])), true(Copied == Clauses)]) :-
    new_model("'\\xE9\\t\\xE9\\' ~ val('\\x653B\\').", Module),
    scratch_file(Encoding, "", Path),
    current_output(Old),
    setup_call_cleanup(( open(Path, write, Out, [encoding(Encoding)]), set_output(Out) ),
                       Module:dcs_listing,
                       ( set_output(Old), close(Out) )),
    consult_text("", Copy),
    load_files(Copy:Path, [encoding(iso_latin_1)]),
    stored_clauses(Module, Clauses),
    stored_clauses(Copy, Copied).

test(settings, Copied == Settings) :-
    new_model(":- dcs_combine(x/0, first). :- dcs_default(x/0, val(none)).", Module),
    set_model_setting(Module, combine_others(gaussian_average)),
    copy_of(Module, Copy),
    findall(Setting, model_setting(Module, Setting, _), Settings),
    findall(Setting, model_setting(Copy, Setting, _), Copied).

test(prolog_behind_the_model) :-
    new_model(":- use_module(library(pairs), [pairs_keys/2]).
               :- dynamic closed/1.
               :- table path/2.
               edge(a, b). edge(b, a).
               path(X, Y) :- edge(X, Y).
               path(X, Z) :- path(X, Y), edge(Y, Z).
               half(X, Y), number(X) => Y is X / 2.
               seen(a).
               dcs_evidence(up(X), true) :- seen(X).
               up(X) ~ bernoulli(P) <- path(a, X), \\+ closed(X), pairs_keys([0.5-x], Ks), maplist(half, Ks, [P]).
               both :- up(a) ~= true, up(b) ~= true.
               not_both :- \\+ both.
               ask :- dcs_query(up(b) ~= true, _).", Module),
    copy_of(Module, Copy),
    assertion(\+ defines(Copy, ask/0)),
    same_answer(Module, Copy, not_both).

test(a_copy_calls_its_own_facts, Value == 2) :-
    new_model(":- dynamic seen/1. seen(1). dcs_evidence(x, V) :- seen(V).", Module),
    copy_of(Module, Copy),
    retract(Copy:seen(1)),
    assertz(Copy:seen(2)),
    Copy:dcs_evidence(x, Value).

test(network_and_table) :-
    new_model("", Module),
    load_text(Module, 'net.bif',
              "variable A { type discrete [3] { <5, 1, - }; } variable dynamic { type discrete [2] { t, f }; }
               probability (A) { table .33 .33 .33; }
               probability (dynamic | A) { (-) 0.1 0.9; default 0.7 0.3; }", []),
    load_text(Module, 'case.csv', "dynamic\nT\n", [keys(0)]),
    load_text(Module, 'item.csv', "item\n007\n", []),
    copy_of(Module, Copy),
    assertion(Copy:item('007')),
    same_answer(Module, Copy, 'A' ~= '<5').

test(listing_of_a_listing, Second == First) :-
    new_model("age(C) ~ poisson(40) <- client(C).", Module),
    load_text(Module, 'client.csv', "client,age\nann,30\nbob,\n", []),
    listing_of(Module, First),
    consult_text(First, Copy),
    listing_of(Copy, Second).

test(moded_table, error(dcs_error(unsupported(_)))) :-
    new_model(":- table best(min). best(1). x ~ val(B) <- best(B).", Module),
    listing_of(Module, _).

:- end_tests(listing).
