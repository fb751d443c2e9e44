:- module(test_tutorial, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(sgml)).
:- use_module(library(xpath)).
:- use_module(support/manual_page).
:- use_module(support/scratch_model).

% The title and the evidence, which come first.
caption(Picture, [Title, Given]) :-
    load_xml(Picture, Document, []),
    findall(Text, xpath(Document, //text(text), Text), [Title, Given|_]).

:- begin_tests(tutorial).

test(page) :-
    follow_page('tutorial.md', tutorial_school),
    scratch_file(beside, "", File),
    absolute_file_name('final.svg', Picture, [relative_to(File)]),
    documentation('images/final.svg', Published),
    maplist(caption, [Picture, Published], [Drawn, Shown]),
    assertion(Drawn == Shown).

test(recipes) :-
    follow_page('recipes.md', manual_recipes).

test(stale_answer, fail) :-
    member(Answer, ["P = 0.89", "Q = 0.85", "P = 0.85, Q = 1"]),
    says_the_same("", "P = 0.85.", Answer).

:- end_tests(tutorial).
