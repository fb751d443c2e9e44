:- module(test_csv, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module('../prolog/dcsharp/import/csv/cases').
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(random)).
:- use_module(support/scratch_model).

model("income(C) ~ gaussian(1000, 250000) <- client(C), vip(C) ~= false.
       income(C) ~ gaussian(2000, 250000) <- client(C), vip(C) ~= true.
       vip(C) ~ bernoulli(0.2) <- client(C).
       kids(C) ~ poisson(2) <- client(C).
       homeTown(C) ~ uniform([gent, 'New York', de_haan_aan_zee, 'NA', '01', 7]) <- client(C).
       grade(C) ~ uniform([aB, 'Ab']) <- client(C).
       owes(C, L) ~ bernoulli(0.5) <- hasLoan(C, L).
       old(C) :- age(C) ~= A, A > 60, \\+ sex(C) ~= male.
      ").

loaded(Name, Text, Options, Module) :-
    model(Model),
    new_model(Model, Module),
    load_text(Module, Name, Text, Options).

table_content(Text, Options, Clients-Evidence) :-
    warnings(loaded('client.csv', Text, Options, Module), Warnings),
    assertion(Warnings == []),
    findall(Client, Module:client(Client), Clients),
    stored_evidence(Module, Evidence).

clean([ann, bob]-[income(ann)-1234.5, vip(ann)-true, vip(bob)-false]).

saved_as("client,income,vip\nann,1234.5,true\nbob,,false\n").
saved_as("\uFEFFclient,income,vip\r\nann,1234.5,true\r\nbob,NA,false").
saved_as("client,income,vip\rann,1.2345E+03,yes\rbob,#N/A,0\r").
saved_as("client,income,vip\r\r\nann,1234.5,true\r\r\nbob,NaN,false\r\r\n").
saved_as(" Client , INCOME , Vip \n ann , 1234.5 , TRUE \n bob , n/a , False \n").
saved_as("\"client\", \"income\", \"vip\"\n\"ann\", \"1,234.5\" , \"true\"\n\"bob\", \"\", \"false\"\n").
saved_as("client;income;vip\nann;1234,5;true\nbob;;false\n").
saved_as("client;income;vip\nann;1.234,5;true\nbob;;false\n").
saved_as("client;income;vip\nann;1\u00A0234,5;true\nbob;;false\n").
saved_as("sep=;\nclient;income;vip\nann;1234.5;true\nbob;;false\n").
saved_as("client\tincome\tvip\nann\t1234,5\ttrue\nbob\t\tfalse\n").
saved_as("client|income|vip\nann|1234.5|true\nbob||false\n").
saved_as("\nclient,income,vip,\n\nann,1234.5,true,\n  \nbob,,false,\n,,,\n").
saved_as("Our clients\nclient,income,vip\nann,1234.5,true\nbob,,false\n").
saved_as("Our clients,,\n,,\nid,income,vip\nann,1234.5,true\nbob,,false\n").
saved_as("Clients, all of them\nid;income;vip\nann;1234,5;true\nbob;;false\n").
saved_as("Exported,2024-01-02\nBy,me\nid,income,vip\nann,1234.5,true\nbob,,false\n").
saved_as("Who,Money,Status\nclient,income,vip\nann,1234.5,true\nbob,,false\n").
saved_as(",income,vip\nann,1234.5,true\nbob,,false\n").
saved_as("client,income,vip\nann,1234.5,true\nclient,income,vip\nbob,,false\n").
saved_as("client,income,vip\nann,\"$1,234.50\",true\nbob,,false\n").
saved_as("client;income;vip\nann;1.234,50 \u20AC;true\nbob;;false\n").
saved_as("Client,Income ($),V.I.P.\nann,1234.5,true\nbob,,false\n").
% As R writes it, with the clients as row names.
saved_as("\"\",\"income\",\"vip\"\n\"ann\",1234.5,TRUE\n\"bob\",NA,FALSE\n").
saved_as("\"income\" \"vip\"\n\"ann\" 1234.5 TRUE\n\"bob\" NA FALSE\n").
saved_as("\"income\" \"vip\"\n\"ann\" 1234,5 TRUE\n\"bob\" NA FALSE\n").
saved_as("\"income\",\"vip\"\n\"ann\",1234.5,TRUE\n\"bob\",NA,FALSE\n").
saved_as("income\tvip\nann\t1234.5\tTRUE\nbob\tNA\tFALSE\n").
saved_as("income vip\nann 1234.5 TRUE\nbob NA FALSE\n").
saved_as("\"client\" \"income\" \"vip\"\n\"ann\" 1234.5 TRUE\n\"bob\" NA FALSE\n").
saved_as(encoded(utf16le, "\uFEFFclient\tincome\tvip\r\nann\t1234.5\ttrue\r\nbob\t\tfalse\r\n")).

long_row(Key, Row, Income, Sex) :-
    Kind is Key mod 6,
    nth0(Kind, [ "12, male "-12-male,
                 "\"-0.30000000000000004\",\" a,\"\"b\"\" \""-(-0.30000000000000004)-'a,"b"',
                 " \"1e3\" ,\u00A0\u0416\u3000"-1000.0-'\u0416',
                 "NA,007"-_-'007',
                 "0,12345678901234567890"-0-12345678901234567890,
                 "2.50,\"\""-2.5-_
               ], Cells-Income-Sex),
    format(string(Row), "~d,~w~n", [Key, Cells]).

% Text is refused as Refusal, and gives Evidence with Options.
settled("client;income\nann;1,234\n", 2-unclear_number("1,234", 1234, 1.234),
        [decimal(',')], [income(ann)-1.234]).
settled("client;income\nann;1.234\n", 2-unclear_number("1.234", 1.234, 1234),
        [decimal(',')], [income(ann)-1234]).
settled("client,income\nann,\"1,234\"\n", 2-unclear_number(_, _, _),
        [decimal('.')], [income(ann)-1234]).
settled("client;income;age\nann;1.234;0,5\n", 2-unclear_number(_, _, _),
        [decimal(',')], [age(ann)-0.5, income(ann)-1234]).
settled("client,income\nann,-\n", 2-impossible_value(income, "-", _),
        [missing([-])], []).
settled("Made,today\nid,income\nann,1\n", 1-unclear_header(1, 2),
        [header_line(2)], [income(ann)-1]).
settled("client;kids\nann;1.000\n", 2-unclear_number(_, _, _),
        [decimal(',')], [kids(ann)-1000]).
settled("a,b;income\nx,y;1\n", 1-unclear_separator(_),
        [separator(;)], [income('x,y')-1]).

malformed("", 1-no_header).
malformed("ann,1200\nbob,900\n", 1-number_in_header("1200")).
malformed("income,kids\n170,5,1\n180,5,2\n", 2-cell_count(3, 2, 1)).
malformed("client,income,vip\nann,1,true\nbob,1", 3-cell_count(2, 3, 1)).
malformed("client,income\nann,1,5\nbob,2,5\n", 2-cell_count(3, 2, 1)).
malformed("client\nann\nbob,cy\n", 3-cell_count(2, 1, 1)).
malformed("client,income\n\"ann,1\nbob,2\n", 2-open_quote).
malformed("client,income\n\"a\"nn,1\n", 2-text_after_quote).
malformed("client,income\n\"a\nb\",1\n,2\n", 4-empty_key(1)).
malformed("client,income\nann,1\nbob,2\nann,3\n", 4-repeated_key([ann], 2, income)).
malformed("client,income\nann,1\nann,\n", 3-repeated_key([ann], 2, income)).
malformed("client,income\nann,1\nbob,2.5\nTotal,3.5\n", 4-row_of_totals('Total')).
malformed("client,income,Income\nann,1,2\n", 1-repeated_column(income, 2, 3)).
malformed("client;income\nann;1,5\nbob;2.5\n", 3-impossible_value(income, "2.5", _)).
malformed("client,grade\nann,ab\n", 2-several_values(grade, "ab", _)).
malformed(Text, 2-impossible_value(Column, Cell, _)) :-
    member(Column-Cell, [ vip-"maybe", kids-"1.5", kids-"-1", homeTown-"paris", income-"inf", income-"0x10",
                          income-"1e999", kids-"12%", income-"1$2", income-"$1%", income-"(3.5)", income-"1 23" ]),
    format(string(Text), "client,~w~nann,~w~n", [Column, Cell]).

doubtful("client,income,shoe\nann,1,38\n", 1-unknown_column(shoe)).
doubtful("client,owes\nann,true\n", 1-other_arity(owes, 1, 2)).
doubtful("client,,income\nann,x,1\n", 2-unnamed_column(2)).
doubtful("kids,income\n1,1\n", 1-rv_as_key("kids")).
doubtful("client,age\nann,30\nbob,ca. 40\n", 3-text_among_numbers(age, 'ca. 40')).
doubtful("client,age\n1.0,30\n2.0,40\n", 2-float_keys(1.0)).
doubtful("client,age\nann,30\nANN,40\n", 3-key_case('ANN', ann)).
doubtful("Clients 2024\n\nname\nann\n", 1-unclear_header(1, 3)).
doubtful("# Source: us\nname\nann\n", 1-unclear_header(1, 2)).
doubtful("Survey\nsex\nmale\nfemale\n", 1-unclear_header(1, 2)).
doubtful(",client,income\n1,ann,1\n", 1-key_not_first(client)).
doubtful("client,income\nann,1.5\nbob,2\nann,1.50\n", 4-merged_rows(2, 1)).
doubtful("client\nann\nann\nann\n", 3-merged_rows(2, 2)).
doubtful("client,income\nann,1\nbob,2\nTotal Ltd,3\n", 4-row_of_totals('Total Ltd')).
doubtful("client,income\nann,0\nbob,12%\ncy,15\n", 4-mixed_units(income, "12%", "15")).
doubtful("client,income\nann,$1\nbob,2\ncy,\u00A33\n", 4-mixed_units(income, "$1", "\u00A33")).
doubtful("kids,vip\n1,t\n,\n1,f\n", 3-empty_row).
doubtful("client,age\nNA,30\n", 2-missing_key('NA')).

cell(homeTown, "GENT", gent).
cell(homeTown, "new york", 'New York').
cell(homeTown, "De Haan-aan-Zee", de_haan_aan_zee).
cell(homeTown, "New\u00A0York", 'New York').
cell(homeTown, "\"New \nYork\"", 'New York').
cell(homeTown, "De\u00A0Haan  aan-Zee", de_haan_aan_zee).
cell(homeTown, "NA", 'NA').
cell(homeTown, "01", '01').
cell(homeTown, "7.0", 7).
cell(grade, "Ab", 'Ab').
cell(kids, "3.0", 3).
cell(income, "\u22123.5", -3.5).
cell(income, ".5", 0.5).
cell(income, "1.234", 1.234).
cell(income, "007", 7).
cell(income, "7.5%", 0.075).
cell(income, "-1.1 %", -0.011).
cell(income, "-$3", -3).
cell(income, "\"$52,000\"", 52000).
cell(kids, "\"1,234\"", 1234).
cell(kids, "\"1,000\"", 1000).
cell(kids, "1e+05", 100000).
cell(age, "1e+05", 100000).
cell(age, "12%", 0.12).
cell(sex, "\"a \\\"b\\\", c\"", 'a "b", c').
cell(sex, "\"C:\\\"", 'C:\\').
cell(age, "61", 61).
cell(sex, "Male", male).
cell(sex, "Other", 'Other').
cell(sex, "007", '007').

% Text has no key, and gives Count rows and Evidence.
keyless("vip\n1\n1\n0\n", [], 3, [vip(1)-true, vip(2)-true, vip(3)-false]).
keyless("vip\n1\nvip\n0\n", [keys(row)], 2, [vip(1)-true, vip(2)-false]).
keyless("kids,vip\n2,t\nNA,f\n", [], 2, [kids(1)-2, vip(1)-true, vip(2)-false]).
keyless("kids,vip\n,t\n3,\n,\n", [], 2, [kids(2)-3, vip(1)-true]).
keyless("\"kids\" \"vip\"\n2 TRUE\n2 TRUE\n", [], 2, [kids(1)-2, kids(2)-2, vip(1)-true, vip(2)-true]).
keyless("\"kids\"\n\"1\" 5\n\"2\" 7\n", [], 2, [kids(1)-5, kids(2)-7]).
keyless(",kids\n0,5\n1,7\n", [keys(row)], 2, [kids(1)-5, kids(2)-7]).
keyless("Our survey\nkids,vip\n2,\n2,\n", [], 2, [kids(1)-2, kids(2)-2]).
keyless("Survey\n\nvip\n1.0E0\n1.0E0\n", [], 2, [vip(1)-true, vip(2)-true]).
keyless("kids,vip\n", [], 0, []).

% Valid files that a guess could take for something else.
valid('client.csv', "season,kids\nwinter,1\nspring,2\nsummer,3\n", [kids(spring)-2, kids(summer)-3, kids(winter)-1]).
valid('income.csv', ",kids,income\na,1,2\n", [income(a)-2, kids(a)-1]).
valid('kids.csv', "kids,income\n1,2\n1,3\n", [income(1)-2, income(2)-3, kids(1)-1, kids(2)-1]).
valid('kids.csv', "\"kids\" \"sex\"\n\"1\" 2 \"age\"\n", [kids(1)-2, sex(1)-age]).
valid('client.csv', "role,kids\nclient,1\n", [kids(client)-1]).
valid('vip.csv', "vip,kids\nann,1\n", [kids(ann)-1]).
valid('client.csv', "full name\nAnn Lee\n", []).
valid('client.csv', "client;kids\nann;1.234\nbob;2.000\n", [kids(ann)-1234, kids(bob)-2000]).

% The sentence for Why holds Advice, written so that it reads back.
advice(impossible_value(x, "-", []), missing([-, 'NA'])).
advice(key_not_first('it\'s'), keys(['it\'s'])).
advice(repeated_key([a], 2, x), keys(row)).
advice(merged_rows(2, 1), keys(row)).
advice(rv_as_key("x"), keys(row)).

sentence(Why, Text) :-
    once(phrase(dcsharp_messages:file_problem(Why), Lines)),
    with_output_to(string(Text), print_message_lines(current_output, '', Lines)).

cases(Model, Text, Cases, Warnings) :-
    new_model(Model, Module),
    scratch_file('cases.csv', Text, Path),
    warnings(read_cases(Module, Path, [], Cases), Warnings).

% Newer releases describe an index by a dict.
deep_index(deep(_)-_).
deep_index(Index) :-
    is_dict(Index),
    get_dict(position, Index, [_|_]).

random_value(Edge, Value) :-
    random_between(1, 6, Length),
    length(Characters, Length),
    maplist(random_character, Characters),
    append([Edge, Characters, Edge], All),
    atom_chars(Value, All).

random_character(Character) :-
    random_member(Character, [a, ',', ;, '"', '"', \, \, '\n', '\t', ' ', '\u00E9', '\u653B', '1']).

% As RFC 4180 has it. Quotes that are not needed are there at random.
written_cell(Value, Cell) :-
    (   atom_string(Value, Text),
        split_string(Text, ",;\"\n\t ", "", [_]),
        maybe
    ->  Cell = Value
    ;   atomic_list_concat(Pieces, '"', Value),
        atomic_list_concat(Pieces, '""', Doubled),
        atomic_list_concat(['"', Doubled, '"'], Cell)
    ).

written_row(Separator, End, Values, Line) :-
    maplist(written_cell, Values, Cells),
    atomic_list_concat(Cells, Separator, Joined),
    string_concat(Joined, End, Line).

% The model lists each value that the table has.
round_trip :-
    random_member(Edge, [[], [x]]),     % with no padded value, plain lines are cut in C
    findall([Key, A, B], ( between(1, 4, Key), random_value(Edge, A), random_value(Edge, B) ), Rows),
    findall(Pair, ( member([Key, A, B], Rows), member(Pair, [a(Key)-A, b(Key)-B]) ), Pairs),
    msort(Pairs, Expected),
    setof(Value, RV^member(RV-Value, Pairs), Values),
    format(string(Model), "a(_) ~~ uniform(~q). b(_) ~~ uniform(~q).", [Values, Values]),
    new_model(Model, Module),
    random_member(Separator, [',', ;, '\t']),
    random_member(End, ["\n", "\r\n"]),
    maplist(written_row(Separator, End), [[key, a, b]|Rows], Lines),
    atomics_to_string(Lines, Text),
    refusal(load_text(Module, 'key.csv', Text, []), Refusal),
    stored_evidence(Module, Found),
    assertion(Text-Refusal-Found == Text-none-Expected).

:- begin_tests(csv).

test(as_people_save_it, [forall(saved_as(Text)), true(Content == Clean)]) :-
    clean(Clean),
    table_content(Text, [], Content).

test(an_option_settles_it, [forall(settled(Text, Expected, Options, Evidence)), true(Found == Evidence)]) :-
    refusal(loaded('client.csv', Text, [], _), Refusal),
    assertion(subsumes_term(Expected, Refusal)),
    table_content(Text, Options, _-Found).

test(malformed, [forall(malformed(Text, Expected)), true(subsumes_term(Expected, Refusal))]) :-
    refusal(loaded('client.csv', Text, [], _), Refusal).

test(doubtful, [forall(doubtful(Text, Warning)), true(Warnings == [Warning])]) :-
    warnings(loaded('client.csv', Text, [], _), Warnings).

test(cells, [forall(cell(Column, Cell, Value)), true(Found == Value)]) :-
    format(string(Text), "client,~w~nann,~w~n", [Column, Cell]),
    table_content(Text, [], _-[_-Found]).

test(keyless, [forall(keyless(Text, Options, Count, Evidence)), true(Content == Rows-Evidence)]) :-
    findall(Row, between(1, Count, Row), Rows),
    table_content(Text, Options, Content).

test(keyless_with_no_model, Warnings-Evidence == [3-rows_numbered, 1-no_model]-[x(1)-1, x(2)-1, y(1)-2, y(2)-3]) :-
    new_model("", Module),
    warnings(load_text(Module, 'point.csv', "x,y\n1,2\n1,3\n", []), Warnings),
    stored_evidence(Module, Evidence).

test(key_that_is_meant, Content == [1]-[income(1)-5]) :-
    table_content("kids,income\n1,5\n", [keys(1)], Content).

test(all_columns_as_keys, Warnings == [1-only_keys("income")]) :-
    warnings(loaded('client.csv', "kids,income\n1,5\n1,6\n", [keys(2)], _), Warnings).

test(two_numbered_files, Warnings = [1-numbered_twice(kids(1), _)]) :-
    loaded('client.csv', "kids\n1\n1\n", [], Module),
    warnings(load_text(Module, 'client.csv', "kids\n2\n2\n", []), []),
    warnings(load_text(Module, 'more.csv', "kids\n2\n2\n", [name(client)]), Warnings).

% Nine heads in ten give a uniform bias the mean 10 / 12.
test(repeated_flips_all_count, true(close_to(Mean, Exact, Stats))) :-
    new_model("bias ~ beta(1, 1). heads(F) ~ bernoulli(B) <- flip(F), bias ~= B.", Module),
    load_text(Module, 'flip.csv', "heads\n1\n1\n1\n0\n1\n1\n1\n1\n1\n1\n", []),
    Module:dcs_expectation(Bias, bias ~= Bias, [], Mean, [seed(1), stats(Stats)]),
    Exact is 10 / 12.

test(valid, [forall(valid(Name, Text, Evidence)), true(Warnings-Found == []-Evidence)]) :-
    warnings(loaded(Name, Text, [], Module), Warnings),
    stored_evidence(Module, Found).

test(advice, forall(advice(Why, Option))) :-
    sentence(Why, Text),
    format(string(Advice), '~q', [Option]),
    assertion(sub_string(Text, _, _, _, Advice)).

test(data_is_never_called_missing, forall(member(Cell, ["paris", "12 kg", "ca. 40"]))) :-
    sentence(impossible_value(x, Cell, [value(gent)]), Text),
    assertion(\+ sub_string(Text, _, _, _, "missing")).

test(punctuation_may_tell_columns_apart, Warnings-Evidence == Expected) :-
    Expected = [1-unknown_column('kids %'), 1-unknown_column('kids (2020)')]-
               [kids(a)-1, 'kids %'(a)-2, 'kids (2020)'(a)-3],
    warnings(loaded('client.csv', "client,kids,kids %,kids (2020)\na,1,2,3\n", [], Module), Warnings),
    stored_evidence(Module, Evidence).

test(many_rows, Found == Expected) :-
    findall(kids(Key)-Kids, ( between(1, 5000, Key), Kids is Key mod 7, Kids > 0 ), Expected),
    with_output_to(string(Text),
                   ( writeln("client,kids"),
                     forall(( between(1, 5000, Key), Kids is Key mod 7 ),
                            ( Kids > 0 -> format("~d,~d~n", [Key, Kids]) ; format("~d,~n", [Key]) ))
                   )),
    table_content(Text, [], _-Found).

test(too_many_cells, Status = exception(error(dcs_error(bad_file(_, 1, too_many_cells(_, 80000))), _))) :-
    with_output_to(string(Text), forall(between(1, 10000, _), writeln("kids,b,c,d,e,f,g,h,i"))),
    thread_create(loaded('client.csv', Text, [], _), Thread, [stack_limit(8 000 000)]),
    thread_join(Thread, Status).

test(cases, Warnings-Cases == [1-column_left_out("id")]-Expected) :-
    Expected = [ [smoke ~= true, age(ann) ~= 30, owes('Bob', 1) ~= 'NA', 'Cough' ~= 1],
                 [owes('Bob', 1) ~= much],
                 [smoke ~= false, age(ann) ~= 31, 'Cough' ~= 0]
               ],
    cases("smoke ~ bernoulli(0.5). 'Cough' ~ uniform([0, 1]). age(_) ~ poisson(9).
           owes(_, _) ~ uniform([much, 'NA']).",
          ",id,Smoke,Age(ann),\"owes(Bob, 1)\",cough\n0,a,yes,30.0,NA,1.0\n1,b,?,NA,MUCH,\n2,c,False,31,,0\n",
          Cases, Warnings).

test(cases_with_terms, Cases == [[at(p(1), 'a,b') ~= true, weight ~= 1.5]]) :-
    cases("at(_, _) ~ bernoulli(0.5). weight ~ gaussian(0, 1).", "at(p(1),'a,b');Weight (kg)\nt;1,5\n", Cases, []).

test(case_of_an_argument, Warnings == [1-argument_case('ANN', ann)]) :-
    cases("client(ann). age(_) ~ poisson(9).", "AGE(ANN)\n3\n", _, Warnings).

test(bad_cases, [ forall(member(Text-Expected, [ "a,b\nx,y\n"-(1-no_rv_columns),
                                                 "smoke\nt\nmaybe\n"-(3-impossible_value(smoke, "maybe", _)),
                                                 "smoke,SMOKE\nt,t\n"-(1-repeated_column(smoke, 1, 2)) ])),
                  true(subsumes_term(Expected, Refusal))
                ]) :-
    refusal(cases("smoke ~ bernoulli(0.5).", Text, _, _), Refusal).

test(keys_stay_what_they_are, Keys == ['007', 7, -7, '+7', 1.5, '1.50', '1e5', 100000, '1.2E+11', 'Ann', 'a, "b"']) :-
    table_content("client\n007\n7\n-7\n+7\n1.5\n1.50\n1e5\n1e+05\n1.2E+11\nAnn\n\"a, \"\"b\"\"\"\n", [], Keys-[]).

test(a_column_shows_its_decimal_mark, Evidence == [age(a)-1.125, income(a)-1234, income(b)-0.5]) :-
    table_content("client;income;age\na;1.234;1,125\nb;0,5;\n", [], _-Evidence).

test(header_spelling, Evidence == [homeTown(ann)-gent]) :-
    table_content("client,Home Town\nann,gent\n", [], _-Evidence).

test(two_keys, Facts-Evidence == [ann-1, ann-2]-[owes(ann, 1)-true]) :-
    loaded('HASLOAN.TSV', "Loans\n\nclient\tloan\towes\nann\t1\ttrue\nann\t2\t\n", [keys(2)], Module),
    findall(Client-Loan, Module:hasLoan(Client, Loan), Facts),
    stored_evidence(Module, Evidence).

test(no_keys, Evidence == ['Rain'-yes]) :-
    new_model("'Rain' ~ uniform([yes, no]).", Module),
    load_text(Module, 'today.csv', "rain\nYes\n", [keys(0)]),
    stored_evidence(Module, Evidence).

test(name_option, Clients == [ann]) :-
    loaded('export 2024.csv', "id\nann\n", [name(client)], Module),
    findall(Client, Module:client(Client), Clients).

test(models_own_booleans, Evidence == [x(a)-t, x(b)-f]) :-
    new_model(":- dcs_booleans(t, f). x(K) ~ bernoulli(0.5) <- key(K).", Module),
    load_text(Module, 'key.csv', "key,x\na,TRUE\nb,f\n", []),
    stored_evidence(Module, Evidence).

test(default_value, Evidence == [x(a)-none]) :-
    new_model(":- dcs_default(x/1, val(none)). x(K) ~ poisson(1) <- key(K).", Module),
    load_text(Module, 'key.csv', "key,x\na,None\n", []),
    stored_evidence(Module, Evidence).

test(key_in_another_case, Warnings == [2-key_case('Ann', ann)]) :-
    new_model("key(ann).", Module),
    warnings(load_text(Module, 'key.csv', "key\nAnn\n", []), Warnings).

test(evidence_is_indexed_by_key, true(once(( member(Index, Indexes), deep_index(Index) )))) :-
    with_output_to(string(Rows), forall(between(1, 500, N), format("c~d,1,true,2~n", [N]))),
    string_concat("client,income,vip,kids\n", Rows, Text),
    loaded('client.csv', Text, [], Module),
    once(Module:dcs_evidence(kids(c400), _)),
    predicate_property(Module:dcs_evidence(_, _), indexed(Indexes)).

% The likelihood ratio of 1750 under the two Gaussians is e.
test(posterior, true(close_to(P, Exact, Stats))) :-
    loaded('client.csv', "Client;Income;VIP\nann;1750,0;\nbob;900;no\n", [], Module),
    Module:dcs_query(vip(ann) ~= true, [], P, [seed(1), stats(Stats)]),
    Exact is 0.2 * e / (0.2 * e + 0.8).

test(round_trip) :-
    set_random(seed(1)),
    forall(between(1, 300, _), round_trip).

test(doubled_quotes_come_first, Content == [ann, bob]-[sex(ann)-'D:\\"\neve,f', sex(bob)-male]) :-
    table_content("client,sex\nann,\"D:\\\"\"\neve,f\"\nbob,male\n", [], Content).

test(backslashes_as_r_writes_them, Content == [ann, bob]-[sex(ann)-'5"', sex(bob)-'a\n"b"']) :-
    table_content("\"client\",\"sex\"\n\"ann\",\"5\\\"\"\n\"bob\",\"a\n\\\"b\\\"\"\n", [], Content).

test(padding_stays_where_it_is_listed, Evidence == [a(1)-' x', a(2)-x, a(3)-x, a(x)-' x', b(1)-x, b(2)-x]) :-
    new_model("a(_) ~ uniform([x, ' x']). b(_) ~ uniform([x, y]).", Module),
    load_text(Module, 'key.csv', "key,a,b\n1,\" x\",\" x\"\n2, x,x\n3,\"x \",\n\" x\",\" X\",\n", []),
    stored_evidence(Module, Evidence).

test(padding_in_cases, Cases == [[a ~= ' '], [a ~= 'x ']]) :-
    cases("a ~ uniform([x, 'x ', ' ']).", "a\n\" \"\n\"x \"\n", Cases, []).

% Long runs of plain lines are cut in one call, and any other line sends its run the slow way.
test(long_table, forall(member(Odd, ["", "\n", ",,\n", "client,income,sex\n"]))) :-
    findall(Line,
            (   between(1, 5000, Key),
                long_row(Key, Row, _, _),
                ( Key == 3000 -> string_concat(Odd, Row, Line) ; Line = Row )
            ),
            Lines),
    atomics_to_string(["client,income,sex\n"|Lines], Text),
    table_content(Text, [], Clients-Evidence),
    assertion(numlist(1, 5000, Clients)),
    findall(Pair,
            (   between(1, 5000, Key),
                long_row(Key, _, Income, Sex),
                member(Pair, [income(Key)-Income, sex(Key)-Sex]),
                ground(Pair)
            ),
            Expected),
    msort(Expected, Sorted),
    assertion(msort(Evidence, Sorted)).

test(line_in_a_long_table, forall(member(Bad-Why, ["x,abc"-impossible_value(income, "abc", _),
                                                  "x,1,2"-cell_count(3, 2, 1),
                                                  "x,\"1\"2"-text_after_quote]))) :-
    findall(Line, ( between(2, 5000, Key), ( Key == 2500 -> Line = Bad ; atom_concat(Key, ',1', Line) ) ), Lines),
    atomic_list_concat(['client,income'|Lines], '\n', Joined),
    atom_string(Joined, Text),
    refusal(loaded('client.csv', Text, [], _), Refusal),
    assertion(subsumes_term(2500-Why, Refusal)).

test(fuzz) :-
    set_random(seed(2)),
    findall(Text, ( saved_as(Text), string(Text) ), Texts),
    model(Model),
    new_model(Model, Module),
    forall(between(1, 500, _),
           ( random_member(Text, Texts),
             mutated(Text, ["\"", ",", ";", "\t", "\n", "\r", ".", "-", "1e308", "1e999", "0", "NA", "~w",
                            "%", "$", " ", "\\", "total", "age", "kids", "\u00E9", "\0\"], Mutant),
             random_member(Options, [[], [], [], [keys(0)], [keys(2)], [keys(row)], [header_line(2)]]),
             assertion(refusal(load_text(Module, 'client.csv', Mutant, Options), _)),
             stored_evidence(Module, Evidence),
             assertion(forall(member(income(_)-Value, Evidence), number(Value)))
           )).

:- end_tests(csv).
