:- module(test_process, []).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(modules)).
:- use_module(library(plunit)).
:- use_module(library(process)).
:- use_module('../prolog/dcsharp').
:- use_module(support/cases).
:- use_module(support/scratch_model).

% The pack as one part of a process that runs for long: interrupts, flags, reloads and memory.

:- meta_predicate with_flag(+, +, 0).

with_flag(Flag, Value, Goal) :-
    current_prolog_flag(Flag, Before),
    setup_call_cleanup(set_prolog_flag(Flag, Value), once(Goal), set_prolog_flag(Flag, Before)).

% Output is all that a new Prolog prints when it runs Setup, loads the library and Source, and calls main.
fresh_output(Setup, Source, Output) :-
    atomics_to_string([":- ", Setup, ".\n:- use_module(library(dcsharp)).\n", Source], Text),
    scratch_file('fresh.pl', Text, File),
    pack_folder(Folder),
    atom_concat('library=', Folder, Path),
    prolog_output(['-q', '--no-packs', '-f', none, '-p', Path, '-g', main, '-t', halt, File], Output).

prolog_output(Arguments, Output) :-
    current_prolog_flag(executable, Prolog),
    process_create(Prolog, Arguments, [stdin(null), stdout(pipe(Out)), stderr(pipe(Out)), process(Process)]),
    call_cleanup(read_string(Out, _, Output), close(Out)),
    process_wait(Process, _).

pack_folder(Folder) :-
    module_property(dcsharp, file(File)),
    file_directory_name(File, Folder).

% Given the alarm, a fault has probability 0.1 * 0.8 / (0.1 * 0.8 + 0.9 * 0.2) = 4/13.
alarm("fault ~ bernoulli(1/10).
       faulty :- fault ~= true.
       rate(hit, 0.8). rate(miss, 0.2).
       rate_of(Kind, P) :- rate(Kind, P).
       alarm ~ bernoulli(P) <- faulty, rate_of(hit, P).
       alarm ~ bernoulli(P) <- \\+ faulty, rate_of(miss, P).
       dcs_evidence(alarm, true).\n").

alarm_output(Setup, Rest, Output) :-
    alarm(Model),
    string_concat(Model, Rest, Source),
    fresh_output(Setup, Source, Output).

:- begin_tests(first_use).

% Prolog's autoloader prints a silent message, so a hook can interrupt every one of its runs.
test(signals_wait_for_each_autoload, Output == "0.3077") :-
    alarm_output("true",
                 "user:message_hook(autoload(_, _), _, _) :- nb_current(armed, true), nb_setval(armed, false),
                      thread_create(thread_signal(main, throw(stop)), T), thread_join(T), fail.
                  ask(P) :- dcs_posterior([fault], [], [_-Row]), get_dict(values, Row, Values), memberchk(true-P, Values).
                  main :- between(1, 50, _), nb_setval(armed, true), catch(ask(P), stop, fail), format('~4f', [P]).",
                 Output).

test(an_inference_limit_waits_for_an_autoload, Output == "inference_limit_exceeded 0.3077") :-
    alarm_output("true",
                 "main :- call_with_inference_limit(dcs_map([fault], [], _), 3000, Outcome), dcs_map([fault], [], _),
                          dcs_query(faulty, P), format('~w ~4f', [Outcome, P]).",
                 Output).

test(halting_during_an_autoload_is_quiet, Output == "") :-
    alarm_output("true",
                 "user:message_hook(autoload(dcsharp:_, _), _, _) :- thread_send_message(main, now), sleep(0.05), fail.
                  ask :- dcs_map([fault], [], _), ask.
                  main :- thread_create(ask, _), thread_get_message(now).",
                 Output).

:- end_tests(first_use).

:- begin_tests(saved_state).

% A sanitizer's build is not loaded by the alias that Prolog saves.
test(runs_alone, [condition(\+ getenv('DCSHARP_ENGINE', _)), Output == "0.3077"]) :-
    scratch_file(state, "", State),
    format(string(Main),
           "ask :- dcs_map([fault], [], _), dcs_query(faulty, P), format('~~4f', [P]).
            main :- qsave_program(~q, [foreign(save), goal(ask), toplevel(halt)]).", [State]),
    alarm_output("true", Main, ""),
    prolog_output(['-x', State], Output).

:- end_tests(saved_state).

:- begin_tests(flags).

test(static_rules_are_read, forall(member(Flag-Value, [iso-true, prefer_rationals-true, occurs_check-error,
                                                        float_overflow-infinity, float_zero_div-infinity]))) :-
    alarm(Source),
    new_model(Source, M),
    with_flag(Flag, Value,
              (   agrees(M, fault ~= true, [], 4/13),
                  with_output_to(string(Listing), M:dcs_listing),
                  current_prolog_flag(Flag, Value)
              )),
    consult_text(Listing, Copy),
    agrees(Copy, fault ~= true, [], 4/13).

test(a_body_keeps_the_callers_arithmetic, forall(member(Flag-Half, [iso-2.0, prefer_rationals-2]))) :-
    new_model("half(N, H) :- H is N / 2. x ~ val(h(H)) <- half(4, H).", M),
    with_flag(Flag, true, dcs_distribution(V, M:(x ~= V), [], Pairs)),
    assertion(Pairs == [h(Half)-1.0]).

test(sampled_integers_divide_as_in_prolog, forall(member(Flag-Type, [iso-float, prefer_rationals-rational]))) :-
    new_model("n ~ poisson(3).", M),
    with_flag(Flag, true, agrees(M, (n ~= N, Half is N / 2, call(Type, Half)), [], 1)).

% A mode needs gradients. With y = z/3 + 1/2 + noise of variance 1/9, it is at 3 (y - 1/2) / 2.
test(division_keeps_its_gradient, forall(member(Flag, [iso, prefer_rationals]))) :-
    new_model("z ~ gaussian(0, 1).
               y ~ gaussian(M, 1/9) <- z ~= Z, M is (Z / 6 + Z * (1/6)) ** 1 / 1 + 1/2.", M),
    with_flag(Flag, true, dcs_map(M:[z], [y ~= 1.5], [z ~= Mode])),
    assertion(abs(Mode - 1.5) < 1.0e-4).

test(protected_rules_are_refused, Output == "protected_code(faulty/0)") :-
    alarm_output("set_prolog_flag(protect_static_code, true)",
                 "main :- catch(dcs_query(fault ~= true, _), error(dcs_error(unsupported(What)), _), print(What)).",
                 Output).

test(dynamic_rules_need_no_protection, Output == "0.3077") :-
    alarm_output("set_prolog_flag(protect_static_code, true), dynamic([faulty/0, rate_of/2])",
                 "main :- dcs_query(fault ~= true, P), format('~4f', [P]).", Output).

% With autoloading off every module loads at once. Loading one first sets the compiled file aside.
% Prolog's own library(prolog_clause) does not load under `iso`.
test(the_sources_load_under_any_flags, Output == "0.3077") :-
    alarm_output("set_prolog_flag(autoload, false), use_module(library(prolog_clause)), set_prolog_flag(iso, true),
                  set_prolog_flag(double_quotes, codes), set_prolog_flag(prefer_rationals, true),
                  use_module(library(dcsharp/base/errors), []),
                  use_module(other:library(dcsharp/classic)), use_module(library(dcsharp/uai), [])",
                 "main :- dcs_query(fault ~= true, P), format('~4f', [P]), dcs_check.", Output).

:- end_tests(flags).

:- dynamic gate/1.

% The first goal that comes by says so, and waits to be let through.
:- public pause/0.
pause :-
    (   retract(gate(Queue))
    ->  thread_send_message(Queue, paused),
        thread_get_message(Queue, go_on)
    ;   true
    ).

% Second starts while First, in a thread, has paused. Each has a tenth of a second to overtake the other.
:- meta_predicate overlapping(0, 0).
overlapping(First, Second) :-
    message_queue_create(Queue),
    assertz(gate(Queue)),
    thread_create(First, One),
    thread_get_message(Queue, paused),
    thread_create(( Second, thread_send_message(Queue, done) ), Other),
    ignore(thread_get_message(Queue, done, [timeout(0.1)])),
    thread_send_message(Queue, go_on),
    maplist(thread_join, [One, Other]).

% Both sensors of a version read alike, so a query that finds them different saw a mixture.
sensors(Module, Reading, Middle, File) :-
    format(string(Table), "id,on~n1,~w~n2,~w~n", [Reading, Reading]),
    scratch_file('sensor.csv', Table, _),
    atomics_to_string([":- use_module(library(dcsharp)).\non(I) ~ bernoulli(0.5) <- sensor(I).\n", Middle,
                       "\n:- dcs_load('sensor.csv').\n"], Text),
    file_name_extension(Module, pl, Name),
    scratch_file(Name, Text, File).

:- begin_tests(reloading).

test(a_query_waits_for_a_reload) :-
    sensors(reload_first, true, ":- test_process:pause.", File),
    load_files(reload_first:File, []),
    overlapping(load_files(reload_first:File, []), agrees(reload_first, on(2) ~= true, [], 1)).

test(a_load_waits_for_a_query, forall(member(How, [source, table]))) :-
    atom_concat(query_first_, How, M),
    sensors(M, true, "", File),
    load_files(M:File, []),
    sensors(M, false, "", File),
    absolute_file_name('sensor.csv', Table, [relative_to(File)]),
    ( How == source -> Load = load_files(M:File, []) ; Load = dcs_load(M:Table) ),
    overlapping(agrees(M, (on(1) ~= V, test_process:pause, on(2) ~= V), [], 1), Load),
    agrees(M, on(1) ~= false, [], 1).

test(max_time_bounds_the_wait) :-
    sensors(impatient, true, ":- test_process:pause.", File),
    load_files(impatient:File, []),
    overlapping(load_files(impatient:File, []),
                catch(( dcs_query(impatient:(on(1) ~= true), [], _, [max_time(0.001)]), fail ),
                      error(dcs_error(limit(max_time(0.001))), _), true)).

test(the_threads_of_a_directive_do_not_wait) :-
    sensors(spawning, true, "c ~ val(1). :- thread_create(dcs_query(spawning:true, [], _, [max_time(20)]), T), thread_join(T).",
            File),
    forall(between(1, 2, _), load_files(spawning:File, [])).

test(a_reload_that_is_stopped_lets_queries_in) :-
    sensors(stopped, true, "c ~ bernoulli(0.25).", File),
    load_files(stopped:File, []),
    sensors(stopped, true, "c ~ bernoulli(0.25). :- throw(stop).", File),
    catch(load_files(stopped:File, []), stop, true),
    thread_create(dcs_query(stopped:true, [], _, [max_time(20)]), Thread),
    thread_join(Thread).

:- end_tests(reloading).

growing("z ~ bernoulli(0.5).
         name(How, A) ~ bernoulli(0.5) <- grown(How, A, B), name(How, B) ~= true.
         goal(How, A) :- z ~= true, grown(How, A, B), goal(How, B).
         value(_, 0) ~ val(7).
         value(How, T) ~ val(B) <- succ(S, T), value(How, S) ~= A, grown(How, A, B).
         square(0) ~ val(7).
         square(T) ~ val(B) <- succ(S, T), square(S) ~= A, B is A * A.
         stream(_, A, A).
         stream(How, A, C) :- grown(How, A, B), stream(How, B, C).
         grown(suffix, A, B) :- format(atom(B), '~w~`.t~*|~a', [A, 300, 'and more text than that']).
         grown(atom, A, B) :- atom_concat(A, A, B).
         grown(string, A, B) :- string_concat(A, A, B).
         grown(square, A, B) :- B is A * A.").

endless(How, name(How, 7) ~= true).
endless(How, goal(How, 7)).
endless(How, (between(1, inf, T), value(How, T) ~= 0)).
endless(square, (between(1, inf, T), square(T) ~= 0)).
endless(How, (stream(How, 7, Last), Last == 0)).

temporary_answer(Module, Chance, P) :-
    module_property(dcsharp, file(Library)),
    in_temporary_module(Module, use_module(Library),
                        (   dcs_assert(Module:(c ~ bernoulli(Chance))),
                            dcs_query(Module:(c ~= true), P)
                        )).

clauses_of_the_pack(Count) :-
    aggregate_all(sum(Clauses),
                  (   current_module(Module),
                      sub_atom(Module, 0, _, _, dcsharp_),
                      current_predicate(_, Module:Head),
                      predicate_property(Module:Head, dynamic),
                      predicate_property(Module:Head, number_of_clauses(Clauses))
                  ),
                  Count).

:- begin_tests(memory).

% Counting solutions alone would allow 20,000 rounds.
test(growing_constants_meet_the_limit, forall(( member(How, [suffix, atom, string, square]), endless(How, Goal) ))) :-
    growing(Source),
    new_model(Source, M),
    statistics(inferences, Before),
    catch(( dcs_query(M:Goal, [], _, [max_steps(20_000)]), fail ), error(dcs_error(limit(max_steps(_))), _), true),
    statistics(inferences, After),
    assertion(After - Before < 150_000).

test(a_large_constant_is_paid_for_once) :-
    new_model("base(I) ~ bernoulli(0.001) <- genome(G), sub_atom(G, I, 1, _, a).", M),
    format(atom(Genome), '~`at~*|~`ct~*|', [1000, 1_000_000]),
    assertz(M:genome(Genome)),
    agrees(M, (between(0, 999, I), base(I) ~= true), [], 1 - 0.999 ** 1000).

test(temporary_models_are_forgotten, After == Before) :-
    temporary_answer(_, 0.5, _),
    clauses_of_the_pack(Before),
    forall(between(1, 5, _), temporary_answer(_, 0.5, _)),
    forall(between(1, 5, _), ( thread_create(temporary_answer(_, 0.5, _), Thread), thread_join(Thread) )),
    temporary_answer(_, 0.5, _),
    clauses_of_the_pack(After).

test(a_temporary_name_starts_afresh, P =:= 0) :-
    maplist(temporary_answer(used_twice), [1, 0], [_, P]).

:- end_tests(memory).

:- begin_tests(not_finite).

test(is_refused, forall(( member(Expression, [nan, inf, -inf]), member(Dist, [gaussian(Z, 1), poisson(exp(Z))]),
                          member(Where, [listed, stored]) ))) :-
    Bad is Expression,
    model([ (z ~ gaussian(0, 1)), (y(I) ~ Dist <- between(1, 60, I), z ~= Z) ], M),
    findall(y(Row) ~= Value, ( between(1, 60, Row), ( Row =:= 50 -> Value = Bad ; Value = 1 ) ), Rows),
    (   Where == listed
    ->  Evidence = Rows
    ;   Evidence = [],
        forall(member(RV ~= Value, Rows), assertz(M:dcs_evidence(RV, Value)))
    ),
    catch(dcs_expectation(X, M:(z ~= X), Evidence, _), error(dcs_error(Kind), _), true),
    assertion(Kind == unknown_value(y(50), Bad)).

test(an_infinity_that_a_table_lists_is_a_value) :-
    Never is inf,
    model([ (ends ~ uniform([1.0, Never])), (late ~ val(T) <- ends ~= T) ], M),
    agrees(M, ends ~= 1.0, [late ~= Never], 0).

:- end_tests(not_finite).

:- begin_tests(max_time).

test(caps_the_list_of_samples) :-
    model([ (z ~ gaussian(0, 1)) ], M),
    dcs_sample(Z, M:(z ~= Z), [], Samples, [samples(1_000_000_000), max_time(0.2)]),
    length(Samples, Count),
    assertion(Count =< 100_000).

% The stored side of a likelihood has half of the time.
test(is_quoted_as_given, Limit == max_time(1.0e-6)) :-
    new_model("c(I, J) ~ bernoulli(0.5) <- between(1, 16, I), between(1, 16, J).
               link(I, J) ~ bernoulli(0.9) <- c(I, J) ~= V, succ(I, K), c(K, J) ~= V, succ(J, L), c(I, L) ~= V.
               link(I, J) ~ bernoulli(0.1) <- c(I, J) ~= _.
               dcs_evidence(link(I, J), true) :- between(1, 15, I), between(1, 15, J).", M),
    catch(dcs_likelihood(M:[c(1, 1) ~= true], _, [method(exact), max_time(1.0e-6)]),
          error(dcs_error(limit(Limit)), _), true).

:- end_tests(max_time).

:- begin_tests(unreadable_goals).

hiding(Goal, M) :-
    format(string(Source),
           "fault ~~ bernoulli(0.1).  other ~~ bernoulli(0.25).
            holds(Goal) :- call(Goal).  indirectly(Goal) :- holds(Goal).
            stored(fault ~~= true).  faulty :- fault ~~= true.  grammar --> { faulty }.
            matched(1) => faulty.
            alarm(I) ~~ bernoulli(0.8) <- between(1, 3, I), ~w.
            dcs_evidence(alarm(2), true).", [Goal]),
    new_model(Source, M).

test(do_not_drop_stored_evidence,
     [ forall(member(Goal, ["holds(fault ~= true)", "indirectly(faulty)", "stored(G), G", "stored(G), maplist(call, [G])",
                            "phrase(grammar, [])", "matched(1)"])),
       error(dcs_error(unsupported(_)))
     ]) :-
    hiding(Goal, M),
    dcs_query(M:(fault ~= true), _).

test(that_test_no_value_are_harmless) :-
    hiding("indirectly(true), faulty", M),
    agrees(M, other ~= true, [], 0.25),
    agrees(M, fault ~= true, [], 1).

:- end_tests(unreadable_goals).
