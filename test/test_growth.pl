:- module(test_growth, []).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(plunit)).
:- use_module(library(prolog_wrap)).
:- use_module(library(random)).
:- use_module(library(readutil)).
:- use_module(library(yall)).
:- use_module('../prolog/dcsharp').
:- use_module(support/cases).
:- use_module(support/scratch_model).

/** <module> Work grows no faster than the job

Inferences are counted, and not seconds. bench/parts/growth.pl has the times.
*/

% call(Prepare, Size, Goal) gives the work. Four times the size takes under five times the inferences.
grows_linearly(Prepare, Size) :-
    Large is 4 * Size,
    maplist(inferences(Prepare), [Size, Size, Large], [_Loading, Few, Many]),
    assertion(Many < 5 * Few).

inferences(Prepare, Size, Count) :-
    call(Prepare, Size, Goal),
    statistics(inferences, Before),
    printed(Goal, warning, _),
    statistics(inferences, After),
    Count is After - Before.

listed(Clauses, with_output_to(string(_), M:dcs_listing)) :-
    model(Clauses, M).

listing_of_rows(Size, Goal) :-
    findall(dcs_evidence(y(I), I), between(1, Size, I), Rows),
    listed([(y(_) ~ gaussian(0, 1))|Rows], Goal).

listing_of_a_chain(Size, Goal) :-
    findall((Head :- Body),
            ( between(1, Size, I), J is I - 1, atom_concat(p, I, Head), atom_concat(p, J, Body) ),
            Rules),
    listed([(c ~ bernoulli(0.5)), (p0 :- c ~= true)|Rules], Goal).

listing_of_a_table(Size, Goal) :-
    findall(t(_):I, between(1, Size, I), Rows),
    listed([(w ~ discrete(Rows))], Goal).

% A first argument that is a variable keeps any release of Prolog from indexing inside it.
unindexed(Size, Rules, M) :-
    findall(dcs_evidence(RV, Value),
            ( between(1, Size, I), member(RV-Value, [x(I)-1, z(I, a)-2, y(I)-4]) ),
            Rows),
    append([ [ (mean ~ gaussian(0, 1)),
               (y(I) ~ gaussian(Mean + X + Z, 1) <- between(1, Size, I), mean ~= Mean, x(I) ~= X, z(I, _) ~= Z),
               (:- dynamic(other/2)), (dcs_evidence(Any, Own) :- other(Any, Own))
             ], Rules, Rows ],
           Clauses),
    model(Clauses, M).

% The word I is seen I mod 3 times.
vocabulary(Size, P, Rows, Seen) :-
    findall(P:w(I), between(1, Size, I), Rows),
    findall(word(I-Copy) ~= w(I), ( between(1, Size, I), Times is I mod 3, between(1, Times, Copy) ), Seen).

stored(RV ~= Value, dcs_evidence(RV, Value)).

learning_words(Size, dcs_learn(M:[])) :-
    vocabulary(Size, t(_), Rows, Seen),
    maplist(stored, Seen, Facts),
    model([(word(_) ~ discrete(Rows))|Facts], M).

learning_words_from_examples(Size, dcs_learn(M:[examples(Examples)])) :-
    vocabulary(Size, t(_), Rows, Seen),
    findall([word ~= Word], member(_ ~= Word, Seen), Examples),
    model([(word ~ discrete(Rows))], M).

weighing_words(Size, dcs_likelihood(M:Seen, _, [])) :-
    vocabulary(Size, 1 / Size, Rows, Seen),
    model([(word(_) ~ discrete(Rows))], M).

keyed(Key, t(_, Key)).

classifying_a_word(Size, dcs_query(M:(class(0) ~= a), [word(0) ~= 1], _)) :-
    numlist(1, Size, Values),
    same_length(Values, Ps),
    maplist(keyed(Class), Ps),
    model([ (class(_) ~ uniform([a, b])), (word(I) ~ discrete(Values, Ps) <- class(I) ~= Class),
            dcs_evidence(class(1), a), dcs_evidence(word(1), 1), dcs_evidence(class(2), b), dcs_evidence(word(2), 2)
          ], M),
    printed(dcs_learn(M:[]), warning, []).

% Lines has the cells of each draw, after the chain and the place.
drawn(Clauses, RVs, Options, Rows, Lines) :-
    model(Clauses, M),
    scratch_file('draws.csv', "", File),
    printed(dcs_posterior(M:RVs, [], Rows, [draws(File), seed(1)|Options]), warning, _),
    read_file_to_string(File, Text, [encoding(utf8)]),
    split_string(Text, "\n", "", [_|All]),
    findall(Cells, ( member(Line, All), split_string(Line, ",", "", [_, _|Cells]) ), Lines).

many_rvs(Count, [ (m ~ gaussian(0, 1)), (y ~ gaussian(M, 1) <- m ~= M), dcs_evidence(y, 1),
                  (x(I) ~ gaussian(M + I, 1) <- between(1, Count, I), m ~= M) ]).

writing_draws(Count, dcs_posterior(M:[x(_)], [], _, [draws(File), samples(Count), method(lw), seed(1)])) :-
    many_rvs(Count, Clauses),
    model(Clauses, M),
    scratch_file('draws.csv', "", File).

any_float(X) :-
    random_member(Range, [10, 300]),
    Least is -Range,
    random_between(Least, Range, Exponent),
    random_between(1, 17, Digits),
    X is round((2 * random_float - 1) * 10 ** Digits) / 10.0 ** Digits * 10.0 ** Exponent.

learnt(Clauses, Parameters, LogLikelihood) :-
    model(Clauses, M),
    printed(dcs_learn(M:[seed(1), stats(Stats)]), warning, []),
    _{parameters:Parameters, log_likelihood:LogLikelihood, converged:true} :< Stats.

near(Found, Expression, Tolerance) :-
    assertion(abs(Found - Expression) =< Tolerance).

:- begin_tests(growth).

test(listing, forall(member(Prepare, [listing_of_rows, listing_of_a_chain, listing_of_a_table]))) :-
    grows_linearly(Prepare, 100).

% Each call of the user's predicate reads all its clauses, and is one inference.
test(evidence_is_not_searched_for_each_row) :-
    unindexed(3000, [], M),
    flag(lookups, _, 0),
    wrap_predicate(M:dcs_evidence(_, _), counted, Lookup, ( flag(lookups, N, N + 1), Lookup )),
    dcs_expectation(X, M:(mean ~= X), [], Mean, [seed(1), stats(Stats)]),
    within_errors(Mean, 3000 / 3001, Stats),
    flag(lookups, Count, Count),
    assertion(Count < 1000).

test(indexed_evidence_keeps_its_rules_and_cuts) :-
    unindexed(2000, [ (dcs_evidence(x(I), V) :- I > 1900, !, lower(V)), lower(0) ], M),
    dcs_expectation(X, M:(mean ~= X), [], Mean, [seed(1), stats(Stats)]),
    within_errors(Mean, 2100 / 2001, Stats).

test(indexed_evidence_sees_conflicts_and_changes, Kind == conflicting_evidence(x(1990))) :-
    unindexed(2000, [], M),
    dcs_expectation(X, M:(mean ~= X), [], _, [seed(1)]),
    assertz(M:other(x(1990), 5)),
    raised(dcs_expectation(X, M:(mean ~= X), [], _, [seed(1)]), Kind, _).

test(long_table, forall(member(Prepare, [ learning_words, learning_words_from_examples, weighing_words,
                                          classifying_a_word ]))) :-
    grows_linearly(Prepare, 150).

% A fixed row leaves the others 0.75. Of Size observations of those, the word I has I mod 3.
test(counts_give_shares_and_binomial_errors, forall(member(Size, [6, 300]))) :-
    vocabulary(Size, t(_), Rows, Seen),
    maplist(stored, [word(0) ~= fixed|Seen], Facts),
    learnt([(word(_) ~ discrete([0.25:fixed|Rows]))|Facts], Parameters, LogLikelihood),
    length(Parameters, Size),
    forall(member(Parameter, Parameters),
           (   _{place:I, value:Value, stderr:Error, status:Status} :< Parameter,
               Share is (I mod 3) / Size,
               near(Value, 0.75 * Share, 1.0e-12),
               near(Error, 0.75 * sqrt(Share * (1 - Share) / Size), 1.0e-12),
               assertion(( Share > 0 -> Status == determined ; Status == at_bound ))
           )),
    near(LogLikelihood, log(0.25) + Size / 3 * (log(0.75 / Size) + 2 * log(1.5 / Size)), 1.0e-9).

% The two documents hold 14 words: 5, 0, 8 and 1 of each kind.
test(a_multinomial_is_counted) :-
    model([ (bag(I) ~ multinomial(N, [t(_), t(_), t(_), t(_)]) <- size(I, N)), size(1, 4), size(2, 10),
            dcs_evidence(bag(1), [3, 0, 0, 1]), dcs_evidence(bag(2), [2, 0, 8, 0]) ], M),
    printed(dcs_learn(M:[stats(Stats)]), warning, []),
    _{parameters:Parameters, log_likelihood:LogLikelihood, iterations:0} :< Stats,
    maplist(get_dict(value), Parameters, Values),
    maplist([Value, Count]>>near(Value, Count / 14, 1.0e-15), Values, [5, 0, 8, 1]),
    near(LogLikelihood, log(4 * 45) + 5 * log(5 / 14) + 8 * log(8 / 14) + log(1 / 14), 1.0e-9).

test(the_roots_of_a_vector_share_its_value) :-
    length(Counts, 1000),
    maplist(=(1), Counts),
    findall(0.001, member(_, Counts), Ps),
    model([(bag ~ multinomial(1000, Ps))], M),
    thread_create(( dcs_likelihood(M:[bag ~= Counts], Log, []), near(Log, lgamma(1001) - 1000 * log(1000), 1.0e-6) ),
                  Thread, [stack_limit(8_000_000)]),
    thread_join(Thread).

% The mean of two clauses gives w(3) the chance (P + 1) / 2. So the peak of P (1 - P) (P + 1) is wanted.
test(what_is_no_count_is_left_to_the_optimiser) :-
    learnt([ (w(I) ~ discrete([P:a, Q:b]) <- between(1, 3, I), P is t(_), Q is t(_)),
             (w(3) ~ val(a)), (:- dcs_combine(w/1, mean)),
             dcs_evidence(w(1), a), dcs_evidence(w(2), b), dcs_evidence(w(3), a) ],
           [First, _], _),
    get_dict(value, First, Value),
    near(Value, sqrt(1 / 3), 1.0e-5).

% One more word is hidden, and known to be w(1) or w(2). So those two share 4 of 31 counts, as 1 to 2.
test(long_table_with_a_hidden_rv) :-
    vocabulary(30, t(_), Rows, Seen),
    maplist(stored, Seen, Facts),
    learnt([ (word(_) ~ discrete(Rows)),
             (low ~ val(Low) <- word(0) ~= w(I), ( I =< 2 -> Low = true ; Low = false )),
             dcs_evidence(low, true)
           | Facts ],
           [First, Second, _, Fourth|_], _),
    maplist(get_dict(value), [First, Second, Fourth], [A, B, C]),
    near(A, 4 / 93, 1.0e-5),
    near(B, 8 / 93, 1.0e-5),
    near(C, 1 / 31, 1.0e-5).

test(long_table_for_each_key) :-
    numlist(1, 30, Values),
    length(Ps, 30),
    maplist(keyed(Class), Ps),
    findall(Fact,
            (   nth1(I, [a-1, a-1, a-2.0, b-30], Own-Value),
                member(Fact, [dcs_evidence(class(I), Own), dcs_evidence(word(I), Value)])
            ),
            Facts),
    learnt([(class(_) ~ uniform([a, b])), (word(J) ~ discrete(Values, Ps) <- class(J) ~= Class)|Facts], Parameters, _),
    findall(Key-Place-Thirds,
            ( member(Each, Parameters), _{key:Key, place:Place, value:P} :< Each, P > 0, Thirds is round(3 * P) ),
            Found),
    assertion(Found == [a-1-2, a-2-1, b-30-3]).

% Under the mean of two tables, 7 has 1/400 + 7/40200 if c holds, and 1/200 if not. 7.0 is 7.
test(observed_rows_of_long_tables, forall(member(Seen, [7, 7.0]))) :-
    numlist(1, 200, Values),
    findall(I / 20100:I, member(I, Values), Rising),
    model([ (c ~ bernoulli(0.5)), (w ~ uniform(Values)), (w ~ discrete(Rising) <- c ~= true),
            (:- dcs_combine(w/0, mean)) ], M),
    dcs_query(M:(c ~= true), [w ~= Seen], P),
    Both is 1 / 400 + 7 / 40200,
    near(P, Both / (Both + 1 / 200), 1.0e-12),
    raised(dcs_query(M:(c ~= true), [w ~= 201], _), unknown_value(w, 201), _).

test(long_table_that_repeats_a_value) :-
    numlist(1, 198, Values),
    model([(w ~ uniform([7.0, 7|Values]))], M),
    dcs_likelihood(M:[w ~= 7], Log, []),
    near(Log, log(3 / 200), 1.0e-12).

test(starting_values_of_a_long_table_must_sum_to_one, Kind = bad_parameter(w(a), _)) :-
    findall(Key-(t(0.5, Key):I), between(1, 30, I), Pairs),
    pairs_keys_values(Pairs, Keys, Rows),
    maplist(=(K), Keys),
    model([(w(K) ~ discrete(Rows))], M),
    raised(dcs_likelihood(M:[w(a) ~= 1], _, []), Kind, _).

% Both the RVs and the lines grow, and Prolog has work only for each RV.
test(draws_stay_out_of_prolog) :-
    grows_linearly(writing_draws, 40).

test(draws_are_written_as_prolog_would) :-
    set_random(seed(1)),
    findall(X, ( between(1, 2000, _), any_float(X) ), Random),
    Floats = [0.0, 1.0e-5, 0.0001, 0.9999999999999999, 1.0e15, 999999999999999.9, 1000000000000.125, 5.0e-324|Random],
    Integers = [0, -7, 10, -1125899906842623, 1125899906842624, -9007199254740991, 123456789012345678901234567890],
    findall(X-Text, ( member(X, Floats), format(string(Text), '~15g', [X]) ), Reals),
    findall(N-Text, ( member(N, Integers), number_string(N, Text) ), Wholes),
    append([Reals, Wholes, ['\xe9\"'-"\"\xe9\\"\"\"", -a-"\"'-a\""]], Cases),
    findall((v(I) ~ val(Value)), nth1(I, Cases, Value-_), Clauses),
    drawn(Clauses, [v(_)], [samples(1)], _, [Cells]),
    pairs_values(Cases, Expected),
    assertion(Cells == Expected).

test(undefined_draws_are_empty, forall(member(Method, [auto, mcmc]))) :-
    drawn([(c ~ bernoulli(0.5)), (d ~ val(-3) <- c ~= true)], [c, d], [method(Method)], _, Lines),
    sort(Lines, Distinct),
    assertion(Distinct == [["\"false\"", ""], ["\"true\"", "-3"]]).

% Chains keep few points for each of so many RVs.
test(quantiles_of_many_rvs_are_those_of_their_draws) :-
    many_rvs(700, Clauses),
    drawn(Clauses, [x(_)], [method(mcmc), samples(444)], [_-Row|_], Lines),
    findall(X, ( member([Text|_], Lines), number_string(X, Text) ), Draws),
    msort(Draws, Sorted),
    forall(member(Key-Rank, [q05-23, q25-111, median-222, q75-333, q95-422]),
           ( get_dict(Key, Row, Quantile), nth1(Rank, Sorted, X), near(Quantile, X, 1.0e-12) )).

:- end_tests(growth).
