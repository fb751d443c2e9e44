:- module(test_tutorial, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(library(apply)).
:- use_module(library(csv)).
:- use_module(library(lists)).
:- use_module(library(readutil)).
:- use_module(library(sgml)).
:- use_module(library(xpath)).
:- use_module(support/cases).
:- use_module(support/manual_page).
:- use_module(support/scratch_model).

% The title and the evidence, which come first.
caption(Picture, [Title, Given]) :-
    load_xml(Picture, Document, []),
    findall(Text, xpath(Document, //text(text), Text), [Title, Given|_]).

shows_what_is_learnt :-
    printed(dcs_learn(tutorial_school:[seed(1)]), informational, [Text]),
    documentation('guide/tutorial.md', Page),
    read_file_to_string(Page, Whole, [encoding(utf8)]),
    split_string(Text, "\n", "", Lines),
    findall(Line, ( member(Wide, Lines), sub_string(Wide, _, _, _, "+-"), normalize_space(string(Line), Wide) ),
            Values),
    assertion(length(Values, 7)),
    normalize_space(string(Narrow), Whole),
    mentions(Narrow, Values).

:- begin_tests(tutorial).

test(page) :-
    follow_page('guide/tutorial.md', tutorial_school),
    scratch_file(beside, "", File),
    absolute_file_name('final.svg', Picture, [relative_to(File)]),
    documentation('images/final.svg', Published),
    maplist(caption, [Picture, Published], [Drawn, Shown]),
    assertion(Drawn == Shown),
    absolute_file_name('course.svg', Count, [relative_to(File)]),
    assertion(caption(Count, _)),
    absolute_file_name('course.csv', Column, [relative_to(File)]),
    csv_read_file(Column, [_|Rows]),
    assertion(length(Rows, 600)),
    shows_what_is_learnt.

test(recipes) :-
    follow_page('guide/recipes.md', manual_recipes).

test(stale_answer, fail) :-
    member(Answer, ["P = 0.89", "Q = 0.85", "P = 0.85, Q = 1"]),
    says_the_same("", "P = 0.85.", Answer).

:- end_tests(tutorial).
