:- module(test_load, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module('../prolog/dcsharp/import/install').
:- use_module('../prolog/dcsharp/import/load').
:- use_module('../prolog/dcsharp/import/source').
:- use_module('../prolog/dcsharp/session/turns').
:- use_module(library(apply)).
:- use_module(library(filesex)).
:- use_module(library(listing)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(prolog_wrap)).
:- use_module(library(random)).
:- use_module(library(readutil)).
:- use_module(support/cases).
:- use_module(support/scratch_model).

model("age(C) ~ poisson(40) <- client(C).\n").

aged(Module) :-
    model(Model),
    new_model(Model, Module).

clients(Module, Clients) :-
    findall(Client, Module:client(Client), Found),
    msort(Found, Clients).

text_of(Content, Options, Text) :-
    scratch_file(text, Content, Path),
    source_text(Path, Options, Text).

gzip_bytes(Text, Bytes) :-
    scratch_file(text, gzip(Text), Path),
    read_file_to_string(Path, Bytes, [encoding(octet)]).

% Each holds the same two lines.
stored("a\n\u00E9\u20AC", []).
stored("\uFEFFa\r\ne\u0301\u20AC", []) :-
    exists_source(library(unicode)).
stored("\uFEFFa\r\u00E9\u20AC", [encoding(cp1252)]).
stored(encoded(utf16le, "\uFEFFa\r\n\u00E9\u20AC"), []).
stored(encoded(utf16be, "\uFEFFa\n\u00E9\u20AC"), []).
stored(encoded(utf16le, "a\n\u00E9\u20AC"), []).
stored(encoded(octet, "a\n\xE9\\x80\"), [encoding(cp1252)]).
stored(encoded(octet, "a\n\xE9\\xA4\"), [encoding('ISO-8859-15')]).

unreadable(encoded(octet, "a\r\nb\r\n\xE9\t\xE9\"), [], 3-not_encoded_as('UTF-8')).
unreadable(encoded(octet, "a\n\xED\\xA0\\x80\"), [], 2-not_encoded_as('UTF-8')).
unreadable(encoded(octet, "\xFF\\xFE\a\0\\n\0\b"), [], 2-not_encoded_as('UTF-16LE')).
unreadable("abc\nd\0\", [], 2-nul_byte).
unreadable("PK\x03\\x04\", [], 1-archive).
unreadable("a", [encoding(klingon)], 1-unknown_encoding('KLINGON')).
unreadable("12345", [max_size(4)], 1-too_large(4)).
unreadable(gzip(Text), [max_size(1000)], 1-too_large(1000)) :-
    format(string(Text), '~*c', [100000, 0'a]).
unreadable(encoded(octet, Start), [], 1-damaged_gzip) :-
    gzip_bytes("client\nann\nbob\n", Bytes),
    member(Lost, [1, 8, 12]),
    sub_string(Bytes, 0, _, Lost, Start).

bad_option(kyes(2), domain_error(dcs_load_option, kyes(2))).
bad_option(tree(false), domain_error(dcs_load_option, tree(false))).
bad_option(keys, domain_error(dcs_load_option, keys)).
bad_option(keys(two), type_error(_, two)).
bad_option(keys(_), instantiation_error).
bad_option(format(xlsx), type_error(oneof(_), xlsx)).

% A source file that loads the table above its model.
table_first(Table, Module, Warnings) :-
    scratch_file('client.csv', Table, Path),
    model(Model),
    format(string(Source), ":- dcs_load(~q).~n~w", [Path, Model]),
    warnings(new_model(Source, Module), Warnings).

% Reloads a source with random facts around a table that has some of the same.
edited_source(Module, Expected) :-
    random_split([a, b, c, d], Own, _),
    random_split(Own, Above, Below),
    random_split([a, b, c, e], Rows, _),
    atomic_list_concat([client|Rows], '\n', Table),
    scratch_file('client.csv', Table, _),
    with_output_to(string(Source),
                   ( forall(member(Key, Above), portray_clause(client(Key))),
                     portray_clause((:- dcs_load('client.csv'))),
                     forall(member(Key, Below), portray_clause(client(Key)))
                   )),
    scratch_file('edited.pl', Source, Path),
    load_files(Module:Path, []),
    ord_union(Own, Rows, Expected).

random_split(List, Chosen, Rest) :-
    partition(coin, List, Chosen, Rest).

coin(_) :-
    maybe.

:- begin_tests(load).

test(encodings, [forall(stored(Content, Options)), true(Text == "a\n\u00E9\u20AC")]) :-
    text_of(Content, Options, Text).

test(unreadable, [forall(unreadable(Content, Options, Expected)), true(Refusal == Expected)]) :-
    refusal(text_of(Content, Options, _), Refusal).

test(without_library_unicode,
     [ setup(wrap_predicate(dcsharp_source:normal_form(_, _), absent, _, fail)),
       cleanup(unwrap_predicate(dcsharp_source:normal_form/2, absent)),
       true(Text-Refusal == "\u0416\u20AC\n"-(2-no_unicode_library))
     ]) :-
    text_of("\u0416\u20AC\n", [], Text),
    refusal(text_of("a\ne\u0301", [], _), Refusal).

test(fuzz_bytes) :-
    set_random(seed(1)),
    gzip_bytes("client\nann\nbob\n", Zipped),
    findall(Byte, ( between(0x80, 0xFF, Code), string_codes(Byte, [Code]) ), Inserts),
    forall(between(1, 500, _),
           ( random_member(Bytes, [Zipped, "a\r\n\xC3\\xA9\\xE2\\x82\\xAC\\xF0\\x9F\\x98\\x80\"]),
             mutated(Bytes, Inserts, Mutant),
             assertion(refusal(text_of(encoded(octet, Mutant), [], _), _))
           )).

test(gzipped, Evidence == [age(ann)-30]) :-
    aged(Module),
    load_text(Module, 'client.CSV.gz', gzip("client,age\nann,30\n"), []),
    assertion(clients(Module, [ann])),
    stored_evidence(Module, Evidence).

test(format_option, Clients == [ann]) :-
    aged(Module),
    refusal(load_text(Module, 'client.txt', "client\nann\n", []), 1-unknown_format),
    load_text(Module, 'client.txt', "client\nann\n", [format(csv)]),
    clients(Module, Clients).

test(format_is_not_advised_for_what_is_not_read,
     [ forall(member(Name-Content,
                     [ 'client.json'-"[{\"client\": 1}]",
                       'client.txt'-" {\"client\": [1]}",
                       'client.arff'-"@relation client",
                       'client.parquet'-"PAR1\x15\\0\",
                       'client.rds'-gzip("X\n\0\\0\\0\\x3\"),
                       'client.xlsx'-"PK\x3\\x4\",
                       'client.hugin'-"net\n{\n}",
                       'client.txt'-"c one node\nBAYES\n1"
                     ])),
       true(Kind = bad_file(_, 1, unknown_format))
     ]) :-
    aged(Module),
    raised(load_text(Module, 'client.txt', "client\nann\n", []), _, Advising),
    mentions(Advising, ["format("]),
    raised(load_text(Module, Name, Content, []), Kind, Text),
    assertion(\+ sub_string(Text, _, _, _, "format(")).

test(bad_option, [forall(bad_option(Option, Error)), error(Error)]) :-
    aged(Module),
    load_text(Module, 'client.csv', "client\nann\n", [Option]).

test(missing_file, error(existence_error(source_sink, _))) :-
    dcs_load('no such file.csv').

test(again_replaces, Clients-Evidence == [bob]-[age(bob)-50]) :-
    aged(Module),
    load_text(Module, 'client.csv', "client,age\nann,30\nbob,40\n", []),
    retract(Module:client(ann)),
    load_text(Module, 'client.csv', "client,age\nbob,50\n", []),
    clients(Module, Clients),
    stored_evidence(Module, Evidence).

test(link_is_the_same_file, Clients-Evidence == [ann]-[age(ann)-30]) :-
    aged(Module),
    scratch_file('client.csv', "client,age\nann,30\n", Path),
    atom_concat(Path, '.link.csv', Link),
    link_file(Path, Link, symbolic),
    Module:dcs_load(Path),
    Module:dcs_load(Link),
    delete_file(Link),
    clients(Module, Clients),
    stored_evidence(Module, Evidence).

test(modules_stay_apart, Clients == [ann]) :-
    aged(First),
    aged(Second),
    load_text(First, 'client.csv', "client\nann\n", []),
    load_text(Second, 'client.csv', "client\nbob\n", []),
    clients(First, Clients).

test(bad_file_changes_nothing, Evidence == [age(ann)-30]) :-
    aged(Module),
    load_text(Module, 'client.csv', "client,age\nann,30\n", []),
    refusal(load_text(Module, 'client.csv', "client,age\nbob,40\ncy", []), 3-_),
    stored_evidence(Module, Evidence).

test(error_while_installing_changes_nothing, Evidence == [x-1]) :-
    new_model("", Module),
    install_items(Module, file, [evidence(x, 1)]),
    catch(install_items(Module, file, [evidence(x, 2), prolog((p :- 1))]), error(type_error(_, _), _), true),
    stored_evidence(Module, Evidence).

test(joins_static_facts, Clients == [ann, bob, cy]) :-
    new_model("client(ann). client(bob).", Module),
    load_text(Module, 'client.csv', "client\nbob\ndee\n", []),
    load_text(Module, 'client.csv', "client\nann\ncy\n", []),
    clients(Module, Clients).

test(shared_fact_outlives_its_first_file, Both-Left == [ann, bob, cy]-[bob, cy]) :-
    aged(Module),
    scratch_file('client.csv', "client\nann\nbob\n", Path),
    Module:dcs_load(Path),
    load_text(Module, 'more.csv', "client\nbob\ncy\n", [name(client)]),
    clients(Module, Both),
    delete_file(Path),
    unload_model_file(Module, Path),
    clients(Module, Left).

test(predicate_of_another_module,
     [ forall(member(Name-Keys-Owner, [number-1-system, member-2-lists])),
       true(Why == cannot_define(Name/Keys, Owner))
     ]) :-
    new_model(":- use_module(library(lists)).", Module),
    refusal(load_text(Module, 'table.csv', "a,b\nx,y\n", [name(Name), keys(Keys)]), _-Why).

test(no_hook_is_installed, [forall(member(Name, [term_expansion, goal_expansion])), true(Why == cannot_define(Name/2, system))]) :-
    new_model("", Module),
    file_name_extension(Name, csv, File),
    refusal(load_text(Module, File, "a,b\nx,y\n", [keys(2)]), _-Why).

test(header_alone, Clients == []) :-
    aged(Module),
    load_text(Module, 'client.csv', "client,age\n", []),
    clients(Module, Clients).

% Facts are taken out by value, and others may have given the same.
test(equal_evidence_of_others_stays, Evidence == [age(ann)-30, age(bob)-40, age(cy)-50, age(eve)-1]) :-
    new_model("age(C) ~ poisson(40) <- client(C). dcs_evidence(age(ann), 30).", Module),
    load_text(Module, 'client.csv', "client,age\nann,30\nbob,40\ncy,50\ndee,60\n", []),
    retract(Module:dcs_evidence(age(bob), _)),
    assertz(Module:dcs_evidence(age(cy), 50)),
    load_text(Module, 'more.csv', "client,age\nbob,40\n", [name(client)]),
    load_text(Module, 'client.csv', "client,age\neve,1\n", []),
    stored_evidence(Module, Evidence).

test(interrupt_changes_nothing, forall(member(Before, [[]-[], [ann]-[age(ann)-30]]))) :-
    new_model(":- dynamic client/1. age(C) ~ poisson(40) <- client(C).", Module),
    (   Before == []-[]
    ->  true
    ;   load_text(Module, 'client.csv', "client,age\nann,30\n", [])
    ),
    scratch_file('client.csv', "client,age\nbob,1\ncy,2\n", Path),
    once(( between(1, inf, Step),
           Limit is Step * 10,
           call_with_inference_limit(Module:dcs_load(Path), Limit, _),
           clients(Module, Clients),
           stored_evidence(Module, Evidence),
           Clients-Evidence \== Before
         )),
    assertion(Clients-Evidence == [bob, cy]-[age(bob)-1, age(cy)-2]).

% A turn that stayed in the queue would block every later load and query of the model.
test(interrupt_leaves_no_turn, Limits == []) :-
    findall(Limit,
            ( between(1, 200, Limit),
              call_with_inference_limit(changing_models([interrupted], true), Limit, _),
              recorded(dcsharp_turns, _, Reference),
              erase(Reference)
            ),
            Limits).

test(table_above_its_model, Warnings-Evidence == []-[age(ann)-30]) :-
    table_first("Client,AGE\nann,30.0\n", Module, Warnings),
    stored_evidence(Module, Evidence).

test(table_that_its_model_refuses, Warnings-Evidence = [2-impossible_value(age, "old", _)]-[]) :-
    table_first("client,age\nann,old\n", Module, Warnings),
    stored_evidence(Module, Evidence).

test(table_with_no_model, Warnings-Evidence == [1-no_model]-[age(ann)-30, size(ann)-2]) :-
    scratch_file('client.csv', "client,age,size\nann,30,2\n", Path),
    format(string(Source), ":- dcs_load(~q).", [Path]),
    warnings(new_model(Source, Module), Warnings),
    stored_evidence(Module, Evidence).

test(source_is_edited_and_reloaded) :-
    set_random(seed(1)),
    new_model("", Module),
    forall(between(1, 100, _),
           ( edited_source(Module, Expected),
             assertion(clients(Module, Expected))
           )).

test(queries_see_a_reload, Answers == [1.0, 0.0]) :-
    aged(Module),
    findall(P,
            ( member(Table, ["client,age\nann,30\n", "client,age\nann,31\n"]),
              load_text(Module, 'client.csv', Table, []),
              Module:dcs_query(age(ann) ~= 30, P)
            ),
            Answers).

:- end_tests(load).
