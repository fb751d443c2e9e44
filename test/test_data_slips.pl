:- module(test_data_slips, []).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(support/cases).
:- use_module(support/scratch_model).

% Of 40 plots, all have a yield, and 30 a rainfall.
text(plots, "gain ~ gaussian(0, 9).
             plot(P) :- between(1, 40, P).
             dcs_evidence(yield(P), 2.0) :- between(1, 40, P).
             dcs_evidence(rain(P), 1.0) :- between(1, 30, P).").
text(class, "pupil(al). pupil(bea). teacher(cy). level ~ gaussian(60, 25).
             mark(P) ~ gaussian(L, 100) <- pupil(P), level ~= L.
             pay(P) ~ gaussian(30, 4) <- teacher(P).").
text(clinic, "patient(al). patient(bea).
              frail(P) ~ bernoulli(0.3) <- patient(P).
              dosed(P) ~ bernoulli(0.5) <- patient(P).
              treated(P) :- dosed(P) ~= true.
              heals(P) ~ bernoulli(Q) <- frail(P) ~= F, ( treated(P) -> D = 0.4 ; D = 0 ),
                  ( F == true -> Q is 0.1 + D ; Q is 0.5 + D ).
              home(P) ~ bernoulli(Q) <- heals(P) ~= H, ( H == true -> Q = 0.9 ; Q = 0.2 ).").
text(fleet, "van(v1). van(v2). drives(al, v1). drives(al, v2). drives(bea, v2).
             rusty(V) ~ bernoulli(0.4) <- van(V).
             leaky(V) ~ bernoulli(0.3) <- van(V).
             cost(V) ~ gaussian(50, 9) <- van(V).
             bad(V) :- rusty(V) ~= true.
             bad(V) :- leaky(V) ~= true.").
text(rumour, "knows(P, 0) ~ val(V) <- between(1, 4, P), ( P = 1 -> V = true ; V = false ).
              knows(P, T) ~ bernoulli(0.4) <- T > 0, S is T - 1, between(1, 4, P), between(1, 4, Q),
                  abs(P - Q) =< 1, knows(Q, S) ~= true.").
text(classic, "do(shop(a) ~= 1). do(shop(b) ~= 1). 0.4::sale(S) := shop(S) ~= 1. base ~ gaussian(5, 1).").

model(Name, More, Module) :-
    text(Name, Text),
    ( Name == classic -> Library = 'dcsharp/classic' ; Library = dcsharp ),
    format(string(Source), ":- use_module(library(~w)).~n:- style_check(-discontiguous).~n~w~n~w", [Library, Text, More]),
    consult_text(Source, Module).

% slip(Kind, Model, MoreSource, Question, WordsOfTheWarning)
slip(missing_input, plots, More, gain, ["10 of the 40 observations of yield/1"|Words]) :-
    member(More-Words,
           [ "yield(P) ~ gaussian(G * R, 1) <- plot(P), rain(P) ~= R, gain ~= G."-["yield(31) needs rain(31)"],
             "yield(P) ~ gaussian(G * R, 1) <- rain(P) ~= R, gain ~= G."-["rain/1"],
             "yield(P) ~ gaussian(G * R, 1) <- plot(P), avg(V, rain(P) ~= V, R), gain ~= G."-["rain/1"],
             "yield(P) ~ gaussian(M, 1) <- mean(P) ~= M.
              mean(P) ~ val(M) <- rain(P) ~= R, gain ~= G, M is G * R."-["rain/1"],
             "yield(P) ~ gaussian(G * R, 1) <- plot(P), wet(P, R), gain ~= G. wet(P, R) :- rain(P) ~= R."-["rain/1"],
             "yield(P) ~ gaussian(G * A, 1) <- plot(P), area(P, A), gain ~= G.
              area(P, 2) :- P =< 30. wet :- rain(1) ~= _."-["needs area(31, _)"],
             ":- dcs_default(yield/1, gaussian(0, 1)).
              yield(P) ~ gaussian(G, 1) <- plot(P), rain(P) ~= _, gain ~= G."-["rain/1"],
             "yield(P) ~ gaussian(S, 1) <- soil(P) ~= S. soil(0) ~ gaussian(G, 1) <- gain ~= G.
              soil(P) ~ gaussian(S + R, 1) <- P > 0, Q is P - 1, soil(Q) ~= S, rain(P) ~= R."-["needs rain(31)"],
             "yield(P) ~ gaussian(G * R + Y, 1) <- P > 1, Q is P - 1, yield(Q) ~= Y, rain(P) ~= R, gain ~= G."-["rain/1"]
           ]).
slip(missing_input, plots, "yield(P) ~ gaussian(G * R * S, 1) <- plot(P), rain(P) ~= R, sun(P) ~= S, gain ~= G.
                            dcs_evidence(sun(P), 1) :- between(4, 40, P).",
     gain, ["13 of the 40", "rain/1 is missing for 10", "sun/1 is missing for 3"]).
slip(missing_input, plots, "yield(P) ~ gaussian(G * R, 1) <- rain(P) ~= R, gain ~= G.
                            dcs_evidence(yield(P), 2.0) :- between(41, 1000, P).", gain, ["970 of the 1,000"]).
slip(missing_input, classic, "do(size(a) ~= 2). evd(takings(a) ~= 9). evd(takings(b) ~= 7).
                              takings(S) ~ gaussian(B * Z, 1) := shop(S) ~= 1, size(S) ~= Z, base ~= B.",
     base, ["1 of the 2", "needs size(b)"]).
slip(unknown_individual, class, "dcs_evidence(mark(al), 70). dcs_evidence(mark(bae), 50).", RV,
     ["1 of the 2 observations of mark/1 is left out", "no bae"]) :-
    member(RV, [level, mark(bea)]).
slip(unknown_individual, class, "own(al) ~ gaussian(0, 1). dcs_evidence(own(la), 1).", own(al), ["no la"]).
slip(unknown_individual, class, "own(P) ~ gaussian(0, 1) <- member(P, [al, di]). dcs_evidence(own(id), 1).", own(di),
     ["no id"]).
slip(unknown_individual, plots, "yield(P) ~ gaussian(G * R, 1) <- between(1, 25, P), rain(P) ~= R, gain ~= G.",
     gain, ["15 of the 40", "no 26, 27"]).
slip(recorded_outcome, clinic, "dcs_evidence(heals(al), false).", ask(RV ~= true, [], [do([dosed(al) ~= true])]),
     ["on dosed(al) cannot change heals(al)", "unobserve([heals(al)])"]) :-
    member(RV, [heals(al), home(al), frail(al)]).
slip(recorded_outcome, clinic, "dcs_evidence(home(al), false).", ask(home(al) ~= true, [], [do([dosed(al) ~= true])]),
     ["home(al)"]).
slip(recorded_outcome, clinic, "", ask(RV ~= true, [heals(al) ~= false], [do([frail(al) ~= true, dosed(al) ~= true])]),
     ["take heals(al) out"]) :-
    member(RV, [heals(al), home(al)]).
slip(counted_twice, fleet, More, ask(Goal, [], []), [Words]) :-
    member(More-Goal-Words,
           [ ""-count(V, bad(V), 2)-"count takes v1",
             ""-count(V, (van(V), ( rusty(V) ~= true ; leaky(V) ~= true )), 2)-"v1",
             ""-count(P, (drives(P, V), rusty(V) ~= true), 2)-"takes al",
             ""-aggregate_all(count, bad(_), 2)-"v1",
             ""-(findall(V, bad(V), Vs), length(Vs, 2))-"v1",
             ""-(sum(C, (bad(V), cost(V) ~= C), S), S > 90)-"sum takes v1",
             ""-(avg(C, (bad(V), cost(V) ~= C), S), S > 50)-"avg takes v1",
             ""-(aggregate_all(sum(C), (bad(V), cost(V) ~= C), S), S > 90)-"v1",
             "van(v2)."-count(V, (van(V), rusty(V) ~= true), 2)-"v2",
             "dcs_evidence(rusty(v2), true). dcs_evidence(leaky(v2), true). dcs_evidence(leaky(v1), false)."-
                 count(V, bad(V), 2)-"v2",
             "n ~ val(N) <- count(V, bad(V), N)."-(n ~= 2)-":9: ",
             "fleet(N) :- count(V, bad(V), N)."-fleet(2)-":9: "
           ]).
slip(undefined, rumour, "", ask(knows(2, 3) ~= true, [knows(3, 3) ~= false], []), ["dcs_default(knows/2, val(false))"]).
slip(undefined, rumour, "", ask(knows(3, 3) ~= false, [], []), ["knows(3, 3) ~= false"]).
slip(undefined, rumour, "dcs_evidence(knows(3, 3), false).", ask(knows(2, 3) ~= true, [], []), ["knows/2"]).
slip(undefined, rumour, "naive(P) :- knows(P, 3) ~= false.", ask(count(P, (between(1, 4, P), naive(P)), 2), [], []),
     ["knows/2"]).
slip(undefined, fleet, "sold(V) ~ val(true) <- bad(V). sold(V) ~ val(false) <- van(V), cost(V) ~= C, C > 55, \\+ bad(V).",
     ask(sold(v1) ~= false, [], []), ["sold/1"]).
slip(fallback, classic, More, takings(a), ["takings/1 is no fallback", "set_combining_rule(0)"]) :-
    member(More,
           [ "takings(S) ~ gaussian(9, 1) := sale(S) ~= 1. takings(S) ~ gaussian(5, 1) := shop(S) ~= 1.",
             "takings(S) ~ gaussian(9, 1) := sale(S) ~= 1. takings(_) ~ gaussian(5, 1).",
             "takings(S) ~ gaussian(9, 1) := sale(S) ~= 1. takings(_) ~ gaussian(B, 1) := base ~= B.",
             "takings(a) ~ gaussian(9, 1) := base ~= B, B > 6. takings(a) ~ val(0) := true.",
             "1.0::open(a). takings(S) ~ val(9) := sale(S) ~= 1. takings(S) ~ val(5) := open(S) ~= 1.",
             "takings(a) ~ gaussian(9, 1). takings(_) ~ gaussian(5, 1).",
             "big(a). takings(S) ~ val(9) := shop(S) ~= 1, big(S). takings(S) ~ val(5) := shop(S) ~= 1."
           ]).

% sound(Model, MoreSource, Question): each is close to a slip.
sound(plots, More, gain) :-
    member(More,
           [ "yield(P) ~ gaussian(G * R, 1) <- plot(P), rain(P) ~= R, gain ~= G. rain(P) ~ gaussian(1, 1) <- plot(P).",
             "yield(P) ~ gaussian(G * R, 1) <- plot(P), rain(P) ~= R, gain ~= G.
              yield(P) ~ gaussian(G, 2) <- plot(P), \\+ rain(P) ~= _, gain ~= G.",
             "yield(P) ~ gaussian(G * R, 1) <- plot(P), near(P, Q), rain(Q) ~= R, gain ~= G. near(P, P). near(_, 1).",
             "yield(P) ~ gaussian(G * R, 1) <- plot(P), avg(V, (member(Q, [P, 1]), rain(Q) ~= V), R), gain ~= G.",
             "yield(P) ~ gaussian(G * R, 1) <- plot(P), P =< 30, rain(P) ~= R, gain ~= G.",
             "yield(P) ~ gaussian(G * R, 1) <- plot(P), rain(P) ~= R, train(P), gain ~= G. train(P) :- P =< 20.",
             "yield(P) ~ gaussian(G * Y, 1) <- P > 1, Q is P - 1, yield(Q) ~= Y, gain ~= G.
              drought ~ val(R) <- rain(1) ~= R.",
             "yield(P) ~ gaussian(G * Y, 1) <- between(3, 40, P), Q is P - 2, yield(Q) ~= Y, gain ~= G.
              drought ~ val(R) <- rain(1) ~= R.",
             "yield(P) ~ gaussian(G * Y, 1) <- after(P, Q), yield(Q) ~= Y, gain ~= G.
              after(P, Q) :- between(2, 40, P), Q is P - 1. drought ~ val(R) <- rain(1) ~= R.",
             "yield(P) ~ gaussian(G * R, 1) <- plot(P), rain(P) ~= R, gain ~= G.
              rain(P) ~ gaussian(1, 1) <- between(31, 40, P)."
           ]).
sound(plots, "yield(P) ~ gaussian(G * R, 1) <- plot(P), rain(P) ~= R, gain ~= G. wind ~ gaussian(0, 1).", wind).
sound(class, "dcs_evidence(mark(cy), 70).", level).
sound(class, "dcs_evidence(mark(bae), 70).", pay(cy)).
sound(class, ":- dcs_default(late/1, val(false)). late(P) ~ bernoulli(0.1) <- pupil(P). dcs_evidence(late(di), false).",
      ask(late(al) ~= true, [], [])).
sound(clinic, More, ask(RV ~= true, Evidence, [do([dosed(al) ~= true])|Options])) :-
    member(More-RV-Evidence-Options,
           [ "dcs_evidence(heals(al), false)."-home(al)-[]-[unobserve([heals(al)])],
             "dcs_evidence(heals(bea), false)."-home(bea)-[]-[],
             "dcs_evidence(heals(al), false)."-frail(bea)-[]-[],
             "dcs_evidence(frail(al), true). dcs_evidence(dosed(al), false)."-home(al)-[]-[],
             "seen(bea). gossip(P) ~ bernoulli(0.9) <- patient(P), ( seen(P) -> true ; treated(_) ).
              dcs_evidence(gossip(bea), true)."-gossip(bea)-[]-[],
             ""-frail(al)-[heals(al) ~= false]-[],
             ""-heals(al)-[home(al) ~= false]-[]
           ]).
sound(fleet, More, ask(Goal, [], [])) :-
    member(More-Goal,
           [ ""-count(V, (van(V), once(bad(V))), 2),
             ""-count(P-V, (drives(P, V), rusty(V) ~= true), 2),
             ""-count(R, rusty(_) ~= R, 2),
             ""-count(V, bad(V), 0),
             ""-count(x, ( rusty(v1) ~= true ; leaky(v1) ~= true ), 2),
             ""-count(V, (member(V, [v1, v1, v2]), rusty(V) ~= true), 2),
             ""-(setof(V, bad(V), Vs), length(Vs, 2)),
             ""-(findall(V, bad(V), All), sort(All, Vs), length(Vs, 2)),
             ""-(max(C, (bad(V), cost(V) ~= C), S), S > 50),
             ""-(sum(C, (drives(_, V), cost(V) ~= C), S), S > 150),
             "poor(V) :- rusty(V) ~= true. poor(V) :- rusty(V) ~= false, leaky(V) ~= true."-count(V, poor(V), 2),
             "odd(V) :- cost(V) ~= C, C < 45. odd(V) :- cost(V) ~= C, C > 55."-count(V, odd(V), 1),
             "fine(V, 5) :- rusty(V) ~= true. fine(V, 5) :- leaky(V) ~= true."-sum(F, fine(_, F), 10),
             "state(P, R) :- drives(P, V), rusty(V) ~= R. dcs_evidence(rusty(v1), true). dcs_evidence(rusty(v2), true)."-
                 count(R, state(al, R), 2),
             ":- table worn/1. worn(V) :- bad(V)."-count(V, worn(V), 2)
           ]).
sound(rumour, "", ask(knows(2, 3) ~= true, [\+ knows(3, 3) ~= true, knows(2, 0) ~= false], [])).
sound(rumour, ":- dcs_default(knows/2, val(false)).", ask(knows(2, 3) ~= true, [knows(3, 3) ~= false], [])).
sound(classic, ":- set_default(2). queue ~ val(N) := sale(a) ~= 1, base ~= B, N is round(B) - 5.", ask(queue ~= 0, [], [])).
sound(classic, More, takings(a)) :-
    member(More,
           [ "takings(S) ~ gaussian(9, 1) := sale(S) ~= 1. takings(S) ~ gaussian(5, 1) := sale(S) ~= 0.",
             "takings(a) ~ gaussian(9, 1). takings(a) ~ gaussian(5, 1).",
             "takings(_) ~ gaussian(5, 1). takings(S) ~ gaussian(9, 1) := sale(S) ~= 1.",
             "takings(b) ~ gaussian(9, 1) := sale(b) ~= 1. takings(b) ~ val(0) := sale(b) ~= 0. takings(a) ~ val(5).",
             "do(stall(a) ~= 0). do(stall(b) ~= 1). takings(S) ~ val(5) := stall(S) ~= 1, sale(S) ~= _.
              takings(S) ~ gaussian(9, 1) := stall(S) ~= 1, sale(S) ~= 1. takings(S) ~ val(5) := stall(S) ~= 0.",
             "0.9::takings(S) := sale(S) ~= 1. 0.1::takings(S) := shop(S) ~= 1.",
             ":- set_combining_rule(0). takings(S) ~ val(9) := sale(S) ~= 1. takings(_) ~ val(5).",
             ":- dcs_combine(takings/1, mean). takings(S) ~ val(9) := sale(S) ~= 1. takings(_) ~ val(5)."
           ]).

% A question is ask(Goal, Evidence, Options), or a numeric RV.
asked(Module, Question, P, Warnings) :-
    ( Question = ask(Goal, Evidence, Options) -> true ; Goal-Evidence-Options = (Question ~= X, X > 0)-[]-[] ),
    printed(dcs_query(Module:Goal, Evidence, P, [seed(1), method(lw), samples(2000)|Options]), warning, All),
    include(is_slip, All, Warnings).

is_slip(Text) :-
    silencer(Text, _).

inferences(Goal, Count) :-
    statistics(inferences, Before),
    once(Goal),
    statistics(inferences, After),
    Count is After - Before.

:- begin_tests(data_slips).

test(warns_until_meant, forall(slip(Kind, Name, More, Question, Words))) :-
    model(Name, More, Module),
    asked(Module, Question, P, Warnings),
    assertion(Warnings = [_]),
    Warnings = [Text],
    mentions(Text, Words),
    silencer(Text, Declaration),
    assertion(arg(1, Declaration, Kind)),
    Module:Declaration,
    asked(Module, Question, Same, Later),
    assertion(Later-Same == []-P).

test(no_false_alarm, [forall(sound(Name, More, Question)), true(Warnings == [])]) :-
    model(Name, More, Module),
    asked(Module, Question, _, Warnings).

test(found_by_check, forall(( slip(Kind, Name, More, Question, Words), Question \= ask(_, _, _)
                            ; Kind-Name-More-Words = counted_twice-fleet-"n ~ val(N) <- count(V, bad(V), N)."-["v1"]
                            ))) :-
    model(Name, More, Module),
    printed(Module:dcs_check, warning, Warnings),
    atomics_to_string(Warnings, Text),
    format(string(Declaration), "dcs_meant(~w", [Kind]),
    mentions(Text, [Declaration|Words]).

test(check_is_quiet, [forall(sound(plots, More, gain)), true(Warnings == [])]) :-
    model(plots, More, Module),
    printed(Module:dcs_check, warning, Warnings).

test(found_in_learning) :-
    model(plots, "yield(P) ~ gaussian(t(_) * R, 1) <- plot(P), rain(P) ~= R.", Module),
    printed(Module:dcs_learn, warning, [Text]),
    mentions(Text, ["10 of the 40", "rain/1"]).

test(found_in_a_likelihood) :-
    model(plots, "yield(P) ~ gaussian(G * R, 1) <- plot(P), rain(P) ~= R, gain ~= G.", Module),
    printed(dcs_likelihood(Module:[gain ~= 2.0], _, [seed(1)]), warning, [Text]),
    mentions(Text, ["10 of the 40"]).

test(an_example_names_its_missing_input) :-
    new_model("y ~ gaussian(t(_) * X, 1) <- x ~= X.", Module),
    catch(Module:dcs_learn([examples([[x ~= 1, y ~= 2], [y ~= 3]])]), Error, true),
    assertion(subsumes_term(error(dcs_error(unknown_rv(y)), _), Error)),
    printed(print_message(error, Error), error, [Text]),
    mentions(Text, ["Its input x has no value"]).

test(counting_leaves_steps_for_the_answer) :-
    model(plots, "yield(P) ~ gaussian(G * R, 1) <- rain(P) ~= R, gain ~= G.
                  dcs_evidence(yield(P), 2.0) :- between(41, 5000, P).", Module),
    asked(Module, ask((gain ~= G, G > 0), [], [max_steps(100_000)]), _, [Text]),
    mentions(Text, ["At least"]).

test(a_changed_fact_shows) :-
    model(class, ":- dynamic guest/1. guest(di). guest(ed). tip(P) ~ gaussian(1, 1) <- guest(P). dcs_evidence(tip(di), 2).",
          Module),
    asked(Module, tip(ed), _, []),
    retract(Module:guest(di)),
    asked(Module, tip(ed), _, [_]),
    assertz(Module:guest(di)),
    asked(Module, tip(ed), _, []).

test(a_local_query_reads_no_whole_table) :-
    model(class, ":- dynamic x/1, dcs_evidence/2. z(I) ~ gaussian(0, 1) <- x(I).
                  y(I) ~ gaussian(Z * W, 1) <- z(I) ~= Z, w(I) ~= W.", Module),
    forall(between(1, 10000, I), ( assertz(Module:x(I)), assertz(Module:dcs_evidence(y(I), 1.0)) )),
    forall(between(5000, 10000, I), assertz(Module:dcs_evidence(w(I), 1.0))),
    asked(Module, z(4000), _, [_]),
    inferences(asked(Module, z(7000), _, []), Count),
    assertion(Count < 30000).

:- end_tests(data_slips).
