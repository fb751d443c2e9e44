:- module(test_refusals, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module('../prolog/dcsharp/session/session').
:- use_module(support/cases).
:- use_module(support/scratch_model).

/** <module> Refusals and warnings that only unusual programs meet */

% refused(What, Program, Goal)
refused(mode_of_term(p), "z ~ gaussian(0, 1). p ~ val(at(Z)) <- z ~= Z.", dcs_map([p], [], _)).
refused(sampled_family(dirichlet(_)),
        "z ~ uniform(1, 2). p ~ D <- z ~= Z, atom_concat('dirichlet([1, ', Z, A), atom_concat(A, '])', B), term_to_atom(D, B).",
        dcs_query(p ~= _, _)).
refused(loop_past_frontier(_),
        "n ~ geometric(0.001). a(_) ~ bernoulli(0.3).
         a(I) ~ bernoulli(0.5) <- b(I) ~= true. b(I) ~ bernoulli(0.5) <- a(I) ~= true.",
        dcs_query((n ~= N, a(N) ~= true), [], _, [seed(1)])).
refused(vector_and_noisy_or(v), "v ~ dirichlet([1, 1]). v ~ bernoulli(0.5). v ~ bernoulli(0.4).", dcs_query(v ~= true, _)).
refused(moded_table(p/1), "c ~ bernoulli(0.5). :- table p(max). p(1) :- c ~= true.", dcs_query(p(1), _)).
refused(single_sided_rules(p/1), "c ~ bernoulli(0.5). p(_) => c ~= true.", dcs_query(p(1), _)).
refused(other_model(_), "c ~ bernoulli(0.5).",
        ( cases:model([c ~ bernoulli(0.1), (p :- c ~= true)], Other), dcs_query((c ~= true, Other:p), _) )).
refused(free_variables(setof), "c(I) ~ bernoulli(0.5) <- between(1, 2, I).", dcs_query(setof(I, c(I) ~= _, _), _)).
refused(sampled_evidence, "c ~ bernoulli(0.5). d(_) ~ bernoulli(0.5) <- c ~= true. dcs_evidence(d(1), V) :- c ~= V.",
        dcs_query(c ~= true, _)).
refused(list_of_unknown_length, "n ~ geometric(0.01). ones(N, L) :- !, findall(1, between(1, N, _), L).",
        dcs_query((n ~= N, ones(N, L), linear(L, [1, 0], M), M > 0), _)).
refused(learning_from(too_wide, _, _),
        "b(_) ~ bernoulli(t(0.4)). y(I, J) ~ gaussian(M, 1) <- ( b(I) ~= V, b(J) ~= V -> M = 1 ; M = 0 ).
         dcs_evidence(y(I, J), 1) :- between(1, 30, J), between(1, J, I).", dcs_learn([seed(1)])).
refused(learning_from(too_many_hidden, _, _),
        "top ~ gaussian(t(1), 1). z(_) ~ student(3, Z, 1) <- top ~= Z. y(I) ~ poisson(exp(Z)) <- z(I) ~= Z.
         dcs_evidence(y(I), 1) :- between(1, 4100, I).", dcs_learn([seed(1)])).
refused(learning_from(unsupported, _, _),
        "z ~ gaussian(t(1), 1). y ~ gaussian(M, 1) <- z ~= Z, K is max(Z, 1), ( K == 1 -> M = 0 ; M = Z ).
         dcs_evidence(y, 1).", dcs_learn([seed(1)])).

% not_integrated(Why, Program), where the question is about z.
not_integrated(helper, "z ~ gaussian(0, 1). y ~ gaussian(M, 1) <- z ~= Z, atom_concat(Z, '', A), atom_number(A, M).").
not_integrated(unsupported, "z ~ gaussian(0, 1). y ~ gaussian(M, 1) <- z ~= Z, K is max(Z, 1), ( K == 1 -> M = 0 ; M = Z ).").
not_integrated(unbounded, "z ~ geometric(0.0001). y ~ gaussian(Z, 1) <- z ~= Z.").
not_integrated(bad_parameter, "z ~ gaussian(0, 1). y ~ gaussian(0, Z) <- z ~= Z.").
not_integrated(modes, "z ~ uniform(0, 300). y ~ gaussian(sin(Z), 0.001) <- z ~= Z.").
not_integrated(uneven, "z ~ gaussian(0, 1). w ~ gaussian(0, 1). y ~ gaussian(Z * W - 0.3, 0.0001) <- z ~= Z, w ~= W.").
not_integrated(too_wide,
               "z ~ gaussian(0, 1). y ~ gaussian(Z, 1) <- z ~= Z. b(_) ~ bernoulli(0.5).
                w(I, J) ~ gaussian(M, 1) <- z ~= Z, ( b(I) ~= V, b(J) ~= V -> M = Z ; M = 0 ).
                dcs_evidence(w(I, J), 1) :- between(1, 30, J), between(1, J, I).").
not_integrated(mixed,
               "k ~ bernoulli(0.5). z ~ gaussian(0, 1). y ~ val(0) <- k ~= false. y ~ gaussian(Z, 1) <- k ~= true, z ~= Z.
                w ~ gaussian(M, 1) <- ( k ~= true -> z ~= M ; M = 0 ). dcs_evidence(w, 1).").

% doubtful_fit(Words, Program)
doubtful_fit("turns invalid",
             "y(I) ~ bernoulli(P) <- P is t(0.1) * I + t(0.1).
              dcs_evidence(y(0), false). dcs_evidence(y(1), true). dcs_evidence(y(1.1), false). dcs_evidence(y(3), true).").
doubtful_fit("did not converge for",
             "y(I) ~ gaussian(M, 1) <- M is t(1) * exp(t(1) * I) + t(1) * exp(t(0.5) * I) + t(1) * exp(t(0.1) * I).
              dcs_evidence(y(I), Y) :- between(1, 12, I), Y is 1000 * I * I.").
doubtful_fit("did not settle",
             "z(0) ~ gaussian(t(1), 1). z(I) ~ gaussian(Z, 4) <- I > 0, J is I - 1, z(J) ~= Z.
              y(I) ~ gaussian(Z * Z, 0.1) <- z(I) ~= Z. dcs_evidence(y(I), 1) :- between(1, 2, I).").
doubtful_fit("leaves out some evidence",
             "x ~ gaussian(t(1), 1). n ~ geometric(0.0001). y ~ gaussian(N, 1) <- n ~= N.
              dcs_evidence(x, 1). dcs_evidence(y, 3).").

:- begin_tests(refusals).

test(unsupported, forall(refused(What, Program, Goal))) :-
    new_model(Program, Module),
    raised(Module:Goal, unsupported(Found), _),
    assertion(subsumes_term(What, Found)).

test(quadrature, forall(not_integrated(Why, Program))) :-
    new_model(Program, Module),
    raised(Module:dcs_query((z ~= Z, Z > 1), [y ~= 0], _, [method(quadrature), seed(1)]),
           unsupported(methods([quadrature-Remark])), _),
    assertion(arg(1, Remark, Why)).

test(learning_warns, forall(doubtful_fit(Words, Program))) :-
    new_model(Program, Module),
    printed(Module:dcs_learn([seed(1)]), warning, Texts),
    atomics_to_string(Texts, Text),
    mentions(Text, [Words]).

% How often elimination runs a helper before it looks for the error again is its own affair.
test(an_error_that_goes_away, Why == unrepeatable_error) :-
    between(1, 8, Times),
    model([ n ~ binomial(30, 0.5), m ~ binomial(30, 0.5),
            (y ~ bernoulli(P) <- n ~= N, m ~= M, fickle(N, M, P)),
            (fickle(15, 15, _) :- flag(fickle, Calls, Calls + 1), Calls < Times, !, type_error(a, b)),
            fickle(_, _, 0.5) ], Module),
    flag(fickle, _, 0),
    catch(raised(Module:dcs_query(n ~= 15, [y ~= true], _, [method(exact)]), unsupported(methods([exact-Remark])), _),
          error(type_error(a, b), _), fail),
    !,
    arg(1, Remark, Why).

test(restarts_come_to_an_end, Kind == unsupported(unsettled_frontier)) :-
    model([], Module),
    raised(with_session(Module, [], restart([])), Kind, _).

test(a_header_that_fits_two_rvs, Refusal == 1-several_names("Unit-Price", [unit_price, unitprice])) :-
    new_model("unit_price(_) ~ gaussian(0, 1). unitprice(_) ~ gaussian(0, 1).", Module),
    refusal(load_text(Module, 'prices.csv', "id,Unit-Price\na,1\n", []), Refusal).

test(a_key_that_is_no_column, Refusal == 1-no_key_column(id)) :-
    new_model("", Module),
    refusal(load_text(Module, 'pairs.csv', "a,b\nc,d\n", [keys([id])]), Refusal).

test(a_header_among_the_keys, Warnings == [3-header_as_key]) :-
    new_model("", Module),
    warnings(load_text(Module, 'pairs.csv', "a,b\nc,d\na,b\n", [keys(2)]), Warnings).

test(a_file_of_no_examples, Refusal == 1-problog(no_examples)) :-
    new_model("c ~ bernoulli(t(_)).", Module),
    scratch_file('examples.pl', "% none\n", Path),
    refusal(Module:dcs_learn([examples(Path)]), Refusal).

test(a_file_too_large_for_the_stacks) :-
    new_model("", Module),
    findall("a,1\n", between(1, 200_000, _), Rows),
    atomics_to_string(["id,x\n"|Rows], Text),
    scratch_file('large.csv', Text, Path),
    thread_create(refusal(Module:dcs_load(Path), 1-out_of_memory), Thread, [stack_limit(1_000_000)]),
    thread_join(Thread).

test(a_code_page_with_no_iconv, [setup(getenv('PATH', Path)), cleanup(setenv('PATH', Path))]) :-
    new_model("", Module),
    scratch_file('wide.csv', encoded(unicode_le, "\uFEFFid,x\na,1\n"), File),
    file_directory_name(File, Folder),
    setenv('PATH', Folder),
    refusal(Module:dcs_load(File), 1-no_iconv(_)).

:- end_tests(refusals).
