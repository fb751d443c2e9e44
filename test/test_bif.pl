:- module(test_bif, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module('../prolog/dcsharp/language/family').
:- use_module('../prolog/dcsharp/import/bif/tree').
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(random)).
:- use_module(library(yall)).
:- use_module(support/scratch_model).

% Six lines, so that the block of wet is on line 7.
preamble("network lawn { }
variable rain { type discrete [ 2 ] { yes, no }; }
variable hose { type discrete [ 3 ] { off, low, high }; }
variable wet { type discrete [ 2 ] { yes, no }; }
probability ( rain ) { table 0.2, 0.8; }
probability ( hose ) { table 0.5, 0.3, 0.2; }
").

wet_rows("probability ( wet | hose, rain ) {
(off, yes) 0.9, 0.1; (low, yes) 0.9, 0.1; (high, yes) 0.9, 0.1;
(off, no) 0.0, 1.0; (low, no) 0.4, 0.6; (high, no) 0.7, 0.3;
}").

lawn(Block, Text) :-
    preamble(Preamble),
    string_concat(Preamble, Block, Text).

lawn(Text) :-
    wet_rows(Block),
    lawn(Block, Text).

bif_clauses(Text, Options, Clauses) :-
    new_model("", Module),
    load_text(Module, 'net.bif', Text, Options),
    stored_clauses(Module, Clauses).

bif_refusal(Text, Options, Refusal) :-
    refusal(bif_clauses(Text, Options, _), Refusal).

lawn_tree([ (rain ~ discrete([0.2:yes, 0.8:no]) <- true),
            (hose ~ discrete([0.5:off, 0.3:low, 0.2:high]) <- true),
            (wet ~ discrete([0.9:yes, 0.1:no]) <- rain ~= yes),
            (wet ~ discrete([0.0:yes, 1.0:no]) <- rain ~= no, hose ~= off),
            (wet ~ discrete([0.4:yes, 0.6:no]) <- rain ~= no, hose ~= low),
            (wet ~ discrete([0.7:yes, 0.3:no]) <- rain ~= no, hose ~= high)
          ]).

same_table(Block) :- wet_rows(Block).
same_table("probability (wet | hose, rain) { (high, no) .7, .3; (low, yes) .9, .1; (off, no) 0, 1;
            (off, yes) 9e-1, 1E-1; (high, yes) 0.90 0.10; (low, no) 0.4, 0.6; }").
same_table("probability (wet | hose, rain) { table 0.9 0 0.9 0.4 0.9 0.7  0.1 1 0.1 0.6 0.1 0.3; }").
same_table("probability (wet | hose, rain) { default 0.9 0 0.9 0.4 0.9 0.7  0.1 1 0.1 0.6 0.1 0.3; }").
same_table("probability (wet | rain, hose) { table 0.9 0.9 0.9 0 0.4 0.7  0.1 0.1 0.1 1 0.6 0.3; }").
same_table("probability (wet | hose, rain) { (off, no) 0, 1; default 0.9, 0.1;
            (low, no) 0.4, 0.6; (high, no) 0.7, 0.3; }").
same_table("/* a; { */ PROBABILITY(\"wet\" \"hose\" \"rain\"){ // b; }
            property url = http://example.org/a ; property \"c; }\" ; property disk = 5\" ;
            DEFAULT 0.9, /* d */ 0.1;(\"off\" \"no\")0 1;(low no)0.4 0.6;(high,no)0.7,0.3;};").

bad_table("probability (wet | rain) {\n(yes) 0.9, 0.1; }", 7-missing_row("wet", ["no"])).
bad_table("probability (wet | rain) {\n(yes) 0.9, 0.1;\n(yes) 0.8, 0.2; }", 9-row_given_twice(8)).
bad_table("probability (wet | rain) {\n(maybe) 0.9, 0.1; }", 8-unknown_state("rain", "maybe", _)).
bad_table("probability (wet | rain) {\n(yes, no) 0.9, 0.1; }", 8-label_count(["rain"])).
bad_table("probability (wet | rain) {\n(yes) 0.9, 0.05, 0.05; }", 8-probability_count(2, 3)).
bad_table("probability (wet | rain) {\ntable 0.9, 0.1; }", 8-probability_count(4, 2)).
bad_table("probability (wet | rain) {\ntable 0.9, 0.1, 0.3, 0.7; }", 8-table_sum(_, _)).
bad_table("probability (wet) {\ntable 0.5, 0.4; }", 8-row_sum(_)).
bad_table("probability (wet) {\ntable 0.5, 0.49; }", 8-row_sum(_)).
bad_table("probability (wet) {\ntable 1.5, -0.5; }", 8-not_a_probability("1.5")).
bad_table("probability (wet) {\ntable nan, 0x1; }", 8-not_a_probability("nan")).
bad_table("probability (wet) {\ntable 0.5, 0.5 }", 8-expected(_, _)).
bad_table("probability (wet) {\ntable 0.5, 0.5", 8-ends_early(_)).
bad_table("probability (wet) { }", 7-missing_row("wet", [])).
bad_table("probability (wet | sun) { default 0.5, 0.5; }", 7-undeclared_variable("sun")).
bad_table("probability (wet | rain, rain) { default 0.5, 0.5; }", 7-given_twice(parent, "rain")).
bad_table("probability (wet | wet) { default 0.5, 0.5; }", 7-network_cycle(["wet", "wet"])).
bad_table("probability (rain) { table 0.5, 0.5; }", 7-given_twice(_, "rain")).
bad_table("variable wet { type discrete [1] { a }; }", 7-given_twice(variable, "wet")).
bad_table("variable x { type discrete [2] { a, a }; }", 7-given_twice(state, "a")).
bad_table("variable x { type discrete [3] { a, b }; }", 7-state_count(3)).
bad_table("variable x { type continuous; }", 7-expected(_, _)).
bad_table("\n/* never closed", 8-ends_early(_)).
bad_table("", 4-no_table("wet")).

% The states of x, also used as the labels of y's rows.
states(["<5", ">=7.5", "Asy/Patch", "12+"], ['<5', '>=7.5', 'Asy/Patch', '12+']).
states(["0", "-3", "007", "1.0"], [0, -3, '007', '1.0']).
states(["[0_1.5]", "(1.5_3]", "a|b", "f(x)"], ['[0_1.5]', '(1.5_3]', 'a|b', 'f(x)']).
states(["[18,40]", "(40,90]", "[90,Inf)", "(-1.5,2e3)"], ['[18,40]', '(40,90]', '[90,Inf)', '(-1.5,2e3)']).
states(["(0.5, 1.5]", "]2,3[", "age(4,5]", "not known"], ['(0.5, 1.5]', ']2,3[', 'age(4,5]', 'not known']).
states(["very low", "low", "\"a, b; c\"", "table"], ['very low', low, 'a, b; c', table]).

foreign(net, "% Hugin\nnet\n{\n}\nnode a { states = (\"x\"); }").
foreign(dsc, "belief network \"unknown\"\nnode a { }").
foreign(uai, "BAYES\n1\n2\n1\n1 0\n2\n0.5 0.5").
foreign(xdsl, "<?xml version=\"1.0\"?>\n<smile version=\"1.0\"></smile>").

wide_network(Count, Text) :-
    numlist(1, Count, Numbers),
    with_output_to(string(Text),
        ( forall(member(N, [0|Numbers]), format("variable v~d { type discrete [2] { t, f }; }~n", [N])),
          forall(member(N, Numbers), format("probability (v~d) { table 0.5 0.5; }~n", [N])),
          write("probability (v0 |"),
          forall(member(N, Numbers), format(" v~d", [N])),
          write(") { default 0 1; ("),
          forall(member(_, Numbers), write("t ")),
          write(") 1 0; }")
        )).

random_table(Parents, Rows) :-
    random_between(0, 4, Count),
    findall(Name-States,
            ( between(1, Count, Name), random_between(1, 3, Size), numlist(1, Size, States) ),
            Parents),
    pairs_values(Parents, Choices),
    findall(States-Entry, ( maplist(member, States, Choices), random_member(Entry, [a, a, a, b, c]) ), Rows).

lossless(Parents, Rows, Leaves) :-
    pairs_keys(Parents, Names),
    forall(member(States-Entry, Rows),
           ( pairs_keys_values(World, Names, States),
             findall(Found, ( member(Context-Found, Leaves), subset(Context, World) ), [Entry])
           )).

:- begin_tests(bif).

test(forms_of_a_table, [forall(same_table(Block)), true(Clauses == Tree)]) :-
    lawn_tree(Tree),
    lawn(Block, Text),
    bif_clauses(Text, [], Clauses).

test(one_clause_per_row, [forall(same_table(Block)), true(Count == 6)]) :-
    lawn(Block, Text),
    bif_clauses(Text, [tree(false)], Clauses),
    aggregate_all(count, member((wet ~ _ <- _, _), Clauses), Count).

test(unusual_states, [forall(states(Written, Values)), true(Labels == Values)]) :-
    append(Written, Written, Twice),
    format(string(Text),
           "variable x { type discrete [4] { ~w, ~w, ~w, ~w }; } variable y { type discrete [2] { a, b }; }
            probability (x) { table 0.1 0.2 0.3 0.4; }
            probability (y | x) { (~w) 0.1 0.9; (~w) 0.2 0.8; (~w) 0.3 0.7; (~w) 0.4 0.6; }", Twice),
    bif_clauses(Text, [], Clauses),
    findall(Label, member((y ~ _ <- x ~= Label), Clauses), Labels).

test(lowercase, Clauses == [('blood pressure' ~ discrete([0.5:low, 0.5:high]) <- true)]) :-
    bif_clauses("variable Blood Pressure { type discrete [2] { LOW, High }; }
                 probability ( Blood Pressure ) { table 0.5 0.5; }", [lowercase(true)], Clauses).

test(lowercase_never_merges, Refusal == 1-same_in_lower_case("AA", "Aa")) :-
    bif_refusal("variable x { type discrete [2] { AA, Aa }; }", [lowercase(true)], Refusal).

test(rounded_row, true(abs(P - 1/3) < 1.0e-12)) :-
    bif_clauses("variable x { type discrete [3] { a b c }; } probability (x) { table .33 .33 .33; }",
                [], [(x ~ discrete([P:a|_]) <- true)]).

test(malformed, [forall(bad_table(Block, Expected)), true(subsumes_term(Expected, Refusal))]) :-
    lawn(Block, Text),
    bif_refusal(Text, [], Refusal).

test(longer_cycle, Refusal == 2-network_cycle(["a", "b", "a"])) :-
    bif_refusal("variable a { type discrete [1] { t }; } variable b { type discrete [1] { t }; }
                 probability (a | b) { (t) 1; } probability (b | a) { (t) 1; }", [], Refusal).

test(intervals_in_a_row, Bodies == [(x ~= '(0,1]', y ~= '[2,3)'), (x ~= '(1,2]', y ~= '[2,3)')]) :-
    bif_clauses("variable x { type discrete [2] { (0,1],(1,2] }; } variable y { type discrete [1] { [2,3) }; }
                 variable z { type discrete [1] { a }; }
                 probability (x) { table 0.5 0.5; } probability (y) { default 1; }
                 probability (z | x, y) { ((0,1], [2,3)) 1; ((1,2],[2,3)) 1; }", [tree(false)], Clauses),
    findall(Body, member((z ~ _ <- Body), Clauses), Bodies).

test(learnable, Count-First == 8-(rain ~ discrete([t(0.2):yes, t(0.8):no]) <- true)) :-
    lawn(Text),
    bif_clauses(Text, [learn(true)], [First|Clauses]),
    length([First|Clauses], Count).

test(other_formats, [ forall(( foreign(Format, Text), member(Extension, [Format, bif]) )),
                      true(Refusal == 1-foreign_format(Format))
                    ]) :-
    file_name_extension(lawn, Extension, Name),
    new_model("", Module),
    refusal(load_text(Module, Name, Text, []), Refusal).

test(xml, Refusal == 1-xml_bif) :-
    bif_refusal("<?xml version=\"1.0\"?>\n<BIF></BIF>", [], Refusal).

% Cut after whole variables with their tables, a file could be a smaller network; this one cannot.
test(every_truncation_is_refused, Accepted == []) :-
    lawn(Text),
    new_model("", Module),
    findall(Start,
            ( sub_string(Text, 0, _, Left, Start), Left > 0,
              \+ refusal(load_text(Module, 'net.bif', Start, []), _-_)
            ),
            Accepted).

test(default_is_not_expanded, Count == 41) :-
    wide_network(40, Text),
    bif_clauses(Text, [], Clauses),
    aggregate_all(count, member((v0 ~ _ <- _), Clauses), Count).

test(too_many_rows, Why == too_many_rows(1000000)) :-
    wide_network(40, Text),
    bif_refusal(Text, [tree(false)], _-Why).

test(too_many_parents, Why == too_many_parents(200)) :-
    wide_network(201, Text),
    bif_refusal(Text, [], _-Why).

test(second_network_warns, Warnings = [5-defined_elsewhere(rain, _)]) :-
    new_model("rain ~ val(yes).", Module),
    lawn(Text),
    warnings(load_text(Module, 'net.bif', Text, []), Warnings).

test(trees_are_lossless) :-
    set_random(seed(1)),
    forall(between(1, 300, _),
           ( random_table(Parents, Rows),
             table_leaves(Parents, Rows, none, Leaves),
             assertion(lossless(Parents, Rows, Leaves)),
             exclude([_-Entry]>>(Entry == a), Rows, Sparse),
             table_leaves(Parents, Sparse, default(a), SparseLeaves),
             assertion(lossless(Parents, Rows, SparseLeaves))
           )).

test(irrelevant_parent_is_dropped, Tested == [[b, c]]) :-
    findall([A, B, C]-Entry, ( maplist(between(0, 1), [A, B, C]), Entry is B xor C ), Rows),
    table_leaves([a-[0, 1], b-[0, 1], c-[0, 1]], Rows, none, Leaves),
    setof(Names, Context^Leaf^( member(Context-Leaf, Leaves), pairs_keys(Context, Names) ), Tested).

% P(wet | no rain) = 0.3 * 0.4 + 0.2 * 0.7
test(posterior, [forall(member(Tree, [true, false])), true(close_to(P, Exact, Stats))]) :-
    lawn(Text),
    new_model("", Module),
    load_text(Module, 'net.bif', Text, [tree(Tree)]),
    Module:dcs_query(rain ~= yes, [wet ~= yes], P, [seed(1), stats(Stats)]),
    Exact is 0.2 * 0.9 / (0.2 * 0.9 + 0.8 * 0.26).

test(fuzz) :-
    set_random(seed(2)),
    findall(Text, ( same_table(Block), lawn(Block, Text) ), Texts),
    new_model("", Module),
    forall(between(1, 600, _),
           ( random_member(Text, Texts),
             mutated(Text, ["{", "}", ";", "(", ")", "\"", "/*", "//", "|", ",", "-", "1e999", "0", "~w",
                            "\n", "[", "table", "property ", "default", "\u00E9"], Mutant),
             assertion(refusal(load_text(Module, 'net.bif', Mutant, []), _)),
             stored_clauses(Module, Clauses),
             assertion(forall(member((_ ~ Dist <- _), Clauses), finite_entries(Dist, true-false, _)))
           )).

:- end_tests(bif).
