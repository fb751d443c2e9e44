:- module(test_slips, []).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module(library(readutil)).
:- use_module('../prolog/dcsharp').
:- use_module(support/cases).
:- use_module(support/scratch_model).

weather("rain ~ bernoulli(0.3).
         wet ~ bernoulli(0.7) <- rain ~= true.
         sky ~ discrete([0.5:clear, 0.5:rain]).
         temp ~ gaussian(10, 4).
         n ~ poisson(3).
         student(s1). student(s3).
         mark(S) ~ gaussian(60, 100) <- student(S).
         passes(S) :- mark(S) ~= M, M >= 50.\n").

epidemic("person(a). person(b). person(c). meets(a, b). meets(b, c).
          ill(P, 0) ~ bernoulli(0.2) <- person(P).
          ill(P, T) ~ bernoulli(0.7) <- T > 0, S is T - 1, ill(P, S) ~= true.
          ill(P, T) ~ bernoulli(0.4) <- T > 0, S is T - 1, ill(P, S) ~= false, meets(Q, P), ill(Q, S) ~= true.\n").

% slip(Kind, MoreSource, Goal, Evidence, WordsOfTheWarning)
slip(unused_evidence, "dcs_evidence(marks(s1), 4).", passes(s1), [], [":10: ", "marks/1", "mean mark/1"]).
slip(unused_evidence, "dcs_evidence(mark(s1, logic), 4).", passes(s1), [], ["mark/2", "mean mark/1"]).
slip(unused_evidence, "dcs_evidence(grade(S), G) :- student(S), G = 4.", passes(s1), [], ["grade/1"]).
slip(unused_evidence, "seen(n, 2). seen(wett, true). dcs_evidence(X, V) :- seen(X, V).", rain ~= true, [],
     ["wett/0", "wet/0"]).
slip(foreign_evidence, "evidence(wet, true).", rain ~= true, [], [":10: ", "dcs_evidence(wet, true)"]).
slip(foreign_evidence, "evidence(\\+ rain).", wet ~= true, [], ["dcs_evidence(rain, false)"]).
slip(foreign_evidence, "dcs_evidence(wet ~= true).", rain ~= true, [], ["dcs_evidence(wet, true)"]).
slip(foreign_evidence, "evidence(mark(S), 70) :- student(S).", passes(s1), [], ["dcs_evidence(mark("]).
slip(name_as_term, "", rain = true, [], ["In the query", "rain ~= true"]).
slip(name_as_term, "", wet ~= true, [rain \= true], ["\\+ rain ~= true"]).
slip(name_as_term, "", wet ~= true, [rain:true], ["rain ~= true"]).
slip(name_as_term, "", sky = _, [], ["sky ~= A"]).
slip(name_as_term, "x ~ bernoulli(0.5) <- \\+ mark(s1) == 60.", x ~= true, [], [":10: ", "mark(s1) ~= 60"]).
slip(name_as_term, "x ~ val(S) <- sky = S.", x ~= _, [], [":10: "]).
slip(name_as_term, "dull :- sky = S, S == clear.", dull, [], [":10: "]).
slip(name_as_term, "dull :- sky = clear. x ~ val(1) <- \\+ dull.", x ~= 1, [], [":10: ", "sky ~= clear"]).
slip(name_as_constant, "pi ~ beta(1, 1). x ~ poisson(10 * pi).", x ~= 30, [], ["3.14", "pi ~= X"]).
slip(name_as_constant, "e ~ gaussian(0, 1). x ~ val(Y) <- temp ~= T, Y is T + e.", (x ~= X, X > 9), [], ["2.71"]).
slip(name_as_constant, "epsilon ~ gaussian(0, 1).", epsilon > 0, [], ["epsilon ~= X"]).
slip(unevaluated, "x ~ val(N + 1) <- n ~= N.", x ~= 4, [], [":10: ", "Value is A+1"]).
slip(unevaluated, "x ~ val(M) <- n ~= N, M = 2 * N.", (x ~= X, X == 4), [], [":10: "]).
slip(unevaluated, "x ~ uniform([N - 1, N + 1]) <- n ~= N. y ~ val(X) <- x ~= X. z ~ val(1) <- y ~= 3.", z ~= 1, [],
     ["y ~= 3"]).
slip(unevaluated, "x ~ val(N + 1) <- n ~= N. total(T) :- x ~= T.", total(4), [], ["x ~= 4"]).
slip(unevaluated, "x ~ val(1) <- rain ~= true. x ~ val(N + 1) <- rain ~= false, n ~= N.", rain ~= true, [x ~= 1],
     ["x ~= 1"]).
slip(unevaluated, "x(0) ~ val(1). x(T) ~ val(V) <- T > 0, x(T - 1) ~= V.", \+ x(2) ~= 1, [], ["Index is A-1"]).
slip(unevaluated, "x ~ val(N + 1) <- n ~= N. wins(2).", (x ~= X, wins(X)), [], [":10: ", "wins("]).
slip(unevaluated, "x ~ val(N + 1) <- n ~= N. m ~ poisson(2).", (x ~= X, m ~= X), [], [":10: ", "m ~= "]).
slip(exact_test, "", (mark(s1) ~= A, mark(s3) ~= B, 3600 is A * B), [], ["3600 is"]).
slip(exact_test, "", sum(M, mark(_) ~= M, 120), [], ["continuous"]).
slip(exact_test, "", (avg(M, mark(_) ~= M, A), A =:= 60), [], ["continuous"]).
slip(exact_test, "mild(10).", (temp ~= T, mild(T)), [], ["mild("]).
slip(unknown_individual, "", forall(member(S, [s1, s2]), passes(S)), [], ["no s2"]).
slip(unknown_individual, "", passes(s(1)), [], ["no s(1)"]).
slip(exact_test, "", temp ~= 10, [], ["temp ~= 10", "continuous"]).
slip(exact_test, "", (temp ~= T, T * 2 =:= 20), [], ["continuous"]).
slip(exact_test, "", (temp ~= T, T \= 10), [], ["continuous"]).
slip(exact_test, "", (temp ~= T, member(T, [9, 10])), [], ["continuous"]).
slip(exact_test, "", (between(1, 6, N), temp ~= N), [], ["continuous"]).
slip(exact_test, "", (mark(s1) ~= M, mark(s3) ~= M), [], ["mark(s3)"]).
slip(exact_test, "x ~ val(Y) <- temp ~= T, Y is T / 2.", x ~= 5, [], ["x ~= 5"]).
slip(exact_test, "x ~ bernoulli(0.5) <- mark(_) ~= 60.", x ~= true, [], [":10: "]).
slip(exact_test, "got(S, M) :- mark(S) ~= M.", got(s1, 60), [], [":10: ", "mark(s1) ~= 60"]).
slip(unknown_individual, "", passes(s2), [], ["no s2", "mark(s2)"]).
slip(unknown_individual, "", \+ passes('S1'), [], ["no 'S1'"]).
slip(unknown_individual, "", rain ~= true, [\+ passes(s2)], ["no s2"]).
slip(unknown_individual, "good(S) :- student(S), passes(S).", good(s2), [], ["no s2"]).
slip(unknown_individual, "good(S) :- student(S), passes(S).", good(7), [], ["no 7"]).
slip(unknown_individual, "likes(A, B) ~ bernoulli(0.5) <- student(A), student(B).", likes(s2, _) ~= true, [], ["no s2"]).
slip(unknown_individual, "friend(s1, s3).", (friend(s2, F), passes(F)), [], ["no s2"]).
slip(unknown_individual, "x ~ val(1) <- \\+ (mark(s2) ~= M, M > 0).", x ~= 1, [], [":10: ", "no s2"]).
slip(never_holds, "sky_is(S) :- sky ~= S.", sky_is(claer), [], ["claer", "clear, rain"]).
slip(shared_variable, "m ~ poisson(3).", n ~= X, [m ~= X], ["both in the goal"]).
slip(shared_variable, "", passes(S), [(mark(S) ~= M, M > 70)], ["passes(A)"]).
slip(bar_as_given, "", '|'(rain ~= true, wet ~= true), [], ["dcs_query(rain~=true, [wet~=true], P)"]).
slip(undefined, "", wet ~= false, [], ["dcs_default(wet/0, val(false))", "\\+ wet ~= true"]).
slip(undefined, "", wet ~= false, [rain ~= false], ["wet ~= false"]).
slip(undefined, "", rain ~= true, [wet ~= false], [":3: ", "wet ~= false"]).
slip(undefined, "dcs_evidence(wet, false).", rain ~= true, [], ["wet ~= false"]).
slip(undefined, "dry :- wet ~= W, W == false.", dry, [], [":10: "]).
slip(undefined, "x ~ bernoulli(0.1). x ~ bernoulli(0.9) <- wet ~= false.", x ~= true, [], [":10: "]).
slip(undefined, "top(S) ~ bernoulli(0.5) <- passes(S).", count(S, top(S) ~= false, 1), [], ["top/1"]).
slip(undefined, Source, ill(c, 3) ~= true, [], [":13: ", "dcs_default(ill/2, val(false))"]) :-
    epidemic(Source).

% sound(MoreSource, Goal, Evidence): each is close to a slip.
sound("dcs_evidence(age(s1), 30). x ~ val(A) <- age(s1) ~= A.", rain ~= true, []).
sound("dcs_evidence(age(s1), 30). old(S) :- age(S) ~= A, A > 20.", rain ~= true, []).
sound("dcs_evidence(age(s1), 30).", age(s1) ~= 30, []).
sound("dcs_evidence(marks(s1), 4).", rain ~= true, []).
sound("dcs_evidence(age, 30). input(age). x ~ val(V) <- input(I), I ~= V.", rain ~= true, []).
sound("evidence(wet, true). dcs_evidence(X, V) :- evidence(X, V).", rain ~= true, []).
sound("evidence(wet, true).", rain ~= true, [wet ~= true]).
sound("evidence(wet, true).", passes(s1), []).
sound("evidence(knife, kitchen).", rain ~= true, []).
sound("", (sky ~= S, S = rain), []).
sound("", (sky ~= S, rain == S), []).
sound("", (rain = Cause, Cause ~= true), []).
sound("cause ~ val(C) <- ( rain ~= true -> C = rain ; C = sky ).", cause ~= rain, []).
sound("differ(A, B) :- A \\= B, A ~= V, \\+ B ~= V.", differ(rain, sky), []).
sound("e ~ bernoulli(0.5). x ~ poisson(e).", x ~= 2, []).
sound("pi ~ beta(1, 1). x ~ poisson(P * pi) <- pi ~= P.", x ~= 2, []).
sound("x ~ val(N + 1) <- n ~= N.", (x ~= X, X =:= 4), []).
sound("x ~ val(N - S) <- n ~= N, sky ~= S.", x ~= 3 - clear, []).
sound("x(A - 1) ~ val(1) <- between(1, 3, A). y(A) ~ val(V) <- x(A - 1) ~= V.", y(2) ~= 1, []).
sound("x ~ bernoulli(0.5) <- temp ~= 10.", x ~= true, [temp ~= 10]).
sound("x ~ val(0) <- rain ~= true. x ~ gaussian(0, 1) <- rain ~= false.", x ~= 0, []).
sound("x ~ val(Y) <- temp ~= T, Y is max(T, 10).", x ~= 10, []).
sound("x ~ val(Y) <- temp ~= T, n ~= N, Y is T * N.", x ~= 0, []).
sound("", (temp ~= T, round(T) =:= 10), []).
sound("", (temp ~= T, T =\= 0, 1 / T > 0.1), []).
sound("x ~ val(T) <- temp ~= T.", (temp ~= T, x ~= T), []).
sound("best(S) :- max(M, mark(_) ~= M, Top), mark(S) ~= Top.", best(s1), []).
sound("person(s2). person(S) :- student(S). x(P) ~ val(1) <- person(P).", passes(s2), []).
sound("x ~ val(1) <- \\+ mark(s2) ~= _.", (x ~= 1, \+ mark(s4) ~= _), []).
sound("x(S) ~ gaussian(0, 1) <- passes(S).", sum(X, x(_) ~= X, 0), []).
sound("", (avg(M, mark(_) ~= M, A), A > 60), []).
sound("above(S, Bar) :- mark(S) ~= M, M > Bar.", above(s1, 70), []).
sound("noise(_) ~ gaussian(0, 1). loud(X) :- noise(X) ~= N, N > 1.", loud(anyone), []).
sound("", (temp ~= T, T > 10), [(temp ~= T, T > 9)]).
sound("", count(S, passes(S), 2), [(count(S, passes(S), N), N > 0)]).
sound("", \+ wet ~= true, []).
sound("", wet ~= false, [rain ~= true]).
sound("", sky ~= clear, [wet ~= false, rain ~= true]).
sound("", (wet ~= false, rain ~= true), []).
sound(":- dcs_default(wet/0, val(false)).", rain ~= true, [wet ~= false]).
sound("wet ~ bernoulli(0.1) <- \\+ rain ~= true.", rain ~= true, [wet ~= false]).
sound("mm ~ gamma(2, 1) <- rain ~= true.", rain ~= true, [mm ~= 1.5, wet ~= false]).
sound("x ~ val(1) <- wet ~= true. x ~ val(2) <- wet ~= false. x ~ val(3) <- rain ~= false.", x ~= 2, []).
sound("x ~ val(1) <- wet ~= false. x ~ val(2) <- \\+ wet ~= _.", x ~= 2, []).
sound("x ~ bernoulli(0.1) <- temp ~= T, T < 9. x ~ bernoulli(0.5) <- temp ~= T, T > 9.", x ~= false, []).
sound("x ~ bernoulli(0.1) <- n ~= N, N < 2. x ~ bernoulli(0.5) <- n ~= N, N > 1.", n ~= 1, [x ~= false]).
sound(Source, ill(c, 3) ~= true, []) :-
    epidemic(Epidemic),
    string_concat(Epidemic, ":- dcs_default(ill/2, val(false)).", Source).

% advice(MoreSource, Goal, Evidence, Formal, WordsOfTheMessage)
advice("", rain, [], existence_error(procedure, _), ["In the query", "rain ~= true"]).
advice("", wet ~= true, [\+ temp], existence_error(procedure, _), ["temp ~= Value"]).
advice("", mark(s1, 60), [], existence_error(procedure, _), ["mark(s1) ~= 60"]).
advice("", wet ~= true, [rain-true], existence_error(procedure, _), ["rain ~= true"]).
advice("x ~ val(1) <- rain ~ true.", x ~= 1, [], existence_error(procedure, _), [":10: ", "rain ~= true"]).
advice("x ~ val(Y) <- Y ~ poisson(1).", x ~= 1, [], existence_error(procedure, _), [":10: ", "clause of its own"]).
advice("", wet ~= true, [samples(10)], existence_error(procedure, _), ["[], P, [samples(10)])"]).
advice("x ~ val(1) <- temp ~= T, (T<-1).", x ~= 1, [], existence_error(procedure, _), [":10: ", "X < -1"]).
advice("x ~ val(1) <- studnet(_).", x ~= 1, [], existence_error(procedure, _), [":10: ", "student/1"]).
advice("x ~ val(1) <- temp ~= T, hot(T).", x ~= 1, [], existence_error(procedure, _), [":10: ", "hot/1"]).
advice("dull :- rain. x ~ val(1) <- dull.", x ~= 1, [], existence_error(procedure, _), [":10: ", "rain ~= true"]).
advice("x ~ gaussian(temp, 1).", x ~= _, [], dcs_error(bad_parameter(x, _)), [":10: ", "temp ~= M"]).
advice("x(S) ~ gaussian(mark(S) + 1, 1) <- student(S).", x(s1) ~= _, [], dcs_error(bad_parameter(_, _)),
       ["mark(s1) ~= M"]).
advice("x ~ val(temp).", (x ~= X, X > 9), [], type_error(evaluable, temp/0), ["temp ~= M"]).
advice("x ~ val(1) <- temp > 9.", x ~= 1, [], type_error(evaluable, temp/0), [":10: ", "temp ~= M"]).
advice("", [rain ~= true, wet ~= true], [], dcs_error(unsupported(_)), ["(A, B)"]).

slip_in_the_model(Kind, More) :-
    slip(Kind, More, _, _, Words),
    memberchk(":10: ", Words),
    \+ memberchk(Kind, [exact_test, unevaluated, undefined]).      % most of these need a query
slip_in_the_model(undefined, "dry :- wet ~= false.").
slip_in_the_model(exact_test, "six :- temp ~= T, T =:= 6.").
slip_in_the_model(unevaluated, "x ~ val(N + 1) <- n ~= N. four :- x ~= 4.").
slip_in_the_model(unevaluated, "x ~ val(N + 1) <- n ~= N. dcs_evidence(x, 4).").
slip_in_the_model(name_as_constant, "pi ~ beta(1, 1). x ~ poisson(10 * pi).").

weather_model(More, Module) :-
    weather(Weather),
    string_concat(Weather, More, Source),
    new_model(Source, Module).

example(File) :-
    module_property(test_slips, file(Here)),
    absolute_file_name('../examples', Folder, [relative_to(Here)]),
    directory_member(Folder, File, [extensions([pl])]).

asked(Module, Goal, Evidence, P, Warnings) :-
    printed(dcs_query(Module:Goal, Evidence, P, [seed(1), samples(4000)]), warning, Warnings).

error_text(Error, Text) :-
    printed(print_message(error, Error), error, [Text]).

:- begin_tests(slips).

test(warns_until_meant, forall(slip(Kind, More, Goal, Evidence, Words))) :-
    weather_model(More, Module),
    asked(Module, Goal, Evidence, P, Warnings),
    assertion(Warnings = [_]),
    Warnings = [Text],
    mentions(Text, Words),
    silencer(Text, Declaration),
    assertion(arg(1, Declaration, Kind)),
    Module:Declaration,
    asked(Module, Goal, Evidence, Same, Later),
    assertion(Later-Same == []-P).

test(no_false_alarm, [forall(sound(More, Goal, Evidence)), true(Warnings == [])]) :-
    weather_model(More, Module),
    asked(Module, Goal, Evidence, _, Warnings).

test(other_queries_are_quiet, Warnings == []) :-
    weather_model("dcs_evidence(marks(s1), 4). evidence(wet, true). x ~ val(1) <- sky = clear.
                   y ~ val(1) <- temp ~= 10, wet ~= false. unrelated ~ bernoulli(0.5).", Module),
    asked(Module, unrelated ~= false, [], _, Warnings).

test(found_by_check, forall(slip_in_the_model(Kind, More))) :-
    weather_model(More, Module),
    printed(Module:dcs_check, warning, Warnings),
    atomics_to_string(Warnings, Text),
    format(string(Declaration), "dcs_meant(~w", [Kind]),
    mentions(Text, [":10: ", Declaration]).

test(check_finds_false_for_undefined, forall(( epidemic(Source) ; Source = "a ~ bernoulli(0.5).
        b ~ bernoulli(0.5) <- a ~= true. dcs_evidence(b, false)." ))) :-
    new_model(Source, Module),
    printed(Module:dcs_check, warning, [Text]),
    mentions(Text, ["~= false fails"]).

test(examples_pass_the_check, [forall(example(File)), true(Warnings == [])]) :-
    read_file_to_string(File, Text, [encoding(utf8)]),
    consult_text(Text, Module),
    printed(Module:dcs_check, warning, Warnings).

test(impossible_evidence_is_explained) :-
    weather_model("", Module),
    printed(raised(dcs_query(Module:(wet ~= true), [rain = true], _), zero_weight(_), _), warning, [Text]),
    mentions(Text, ["rain ~= true"]).

test(declared_in_a_file_and_listed, Warnings == []) :-
    weather_model(":- dcs_meant(undefined, wet/0). :- dcs_meant(exact_test).", Module),
    with_output_to(string(Listing), Module:dcs_listing),
    consult_text(Listing, Copy),
    asked(Copy, (wet ~= false ; temp ~= 1), [], _, Warnings).

test(slips_in_many_rows, forall(member(Clause-Words,
        [ "y(R) ~ bernoulli(0.5) <- row(R), rain ~= true."-["y/1, val(false)"],
          "y(R) ~ bernoulli(0.5) <- row(R), \\+ temp ~= 10."-["continuous"],
          "y(R) ~ bernoulli(0.5) <- row(R), wet ~= false."-["wet/0, val(false)"] ]))) :-
    string_concat(Clause, " row(R) :- between(1, 300, R). dcs_evidence(y(R), false) :- row(R).", More),
    weather_model(More, Module),
    asked(Module, (rain ~= true ; temp ~= T, T > 9), [], _, Warnings),
    atomics_to_string(Warnings, Text),
    mentions(Text, Words).

test(misspelt_row_among_many) :-
    weather_model("dcs_evidence(mark(s3), 50).", Module),
    forall(between(1, 20000, Row), assertz(Module:dcs_evidence(mark(Row), 50))),
    asked(Module, passes(s1), [], _, []),
    assertz(Module:dcs_evidence(marks(s1), 50)),
    asked(Module, passes(s1), [], _, [_]),
    retract(Module:dcs_evidence(marks(s1), 50)),
    asked(Module, passes(s1), [], _, []),
    asserta(Module:dcs_evidence(marks(s1), 50)),
    printed(Module:dcs_check, warning, Warnings),
    atomics_to_string(Warnings, Text),
    mentions(Text, ["marks/1"]).

test(a_new_row_costs_no_pass) :-
    weather_model("dcs_evidence(mark(s3), 50).", Module),
    forall(between(1, 50000, Row), assertz(Module:dcs_evidence(mark(Row), 50))),
    asked(Module, rain ~= true, [], _, []),
    assertz(Module:dcs_evidence(mark(0), 50)),
    call_with_inference_limit(asked(Module, rain ~= true, [], _, []), 20000, Outcome),
    assertion(Outcome \== inference_limit_exceeded).

test(advice, forall(advice(More, Goal, Evidence, Formal, Words))) :-
    weather_model(More, Module),
    catch(dcs_query(Module:Goal, Evidence, _), Error, true),
    assertion(subsumes_term(error(Formal, _), Error)),
    error_text(Error, Text),
    mentions(Text, Words).

test(advice_from_check, forall(( advice(More, _, _, _, Words), memberchk(":10: ", Words) ))) :-
    weather_model(More, Module),
    printed(Module:dcs_check, warning, Warnings),
    atomics_to_string(Warnings, Text),
    mentions(Text, Words).

test(own_exception_passes_unchanged, Error == error(type_error(evaluable, foo/0), mine)) :-
    weather_model("x ~ val(1) <- throw(error(type_error(evaluable, foo/0), mine)).", Module),
    catch(dcs_query(Module:(x ~= 1), _), Error, true).

:- end_tests(slips).
