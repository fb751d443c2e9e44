:- module(test_manual, []).
:- use_module(library(plunit)).
:- use_module(library(apply)).
:- use_module(library(csv)).
:- use_module(library(dcg/basics)).
:- use_module(library(dcg/high_order)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(readutil)).
:- use_module(library(sgml)).
:- use_module(library(xpath)).
:- use_module(support/manual_page).

page(Path) :-
    documentation('../README.md', Path).
page(Path) :-
    documentation('.', Folder),
    directory_member(Folder, Path, [recursive(true), extensions([md])]).

page_with_examples(Page) :-
    documentation(guide, Folder),
    directory_member(Folder, Path, [extensions([md])]),
    read_file_to_string(Path, Text, [encoding(utf8)]),
    once(sub_string(Text, _, _, _, "```")),
    file_base_name(Path, Name),
    file_name_extension(Page, md, Name).

% What a page says of the files that it writes.
wrote(tutorial, Folder) =>
    directory_file_path(Folder, 'final.svg', Picture),
    documentation('images/final.svg', Published),
    maplist(caption, [Picture, Published], [Drawn, Shown]),
    assertion(Drawn == Shown).
wrote(learning, Folder) =>
    directory_file_path(Folder, 'course.svg', Count),
    assertion(caption(Count, _)),
    directory_file_path(Folder, 'course.csv', Column),
    csv_read_file(Column, [_|Rows]),
    assertion(length(Rows, 600)).
wrote(_, _) =>
    true.

% The title and the evidence, which come first.
caption(Picture, [Title, Given]) :-
    load_xml(Picture, Document, []),
    findall(Text, xpath(Document, //text(text), Text), [Title, Given|_]).

% Page links to the place Anchor in the file Target. Anchor is "" for the whole file.
link(Page, Target, Anchor) :-
    page(Page),
    read_file_to_codes(Page, Codes, [encoding(utf8)]),
    once(phrase((sequence(next_link, Links), remainder(_)), Codes)),
    member(Link, Links),
    split_string(Link, "#", "", [File|Fragment]),
    \+ sub_string(File, _, _, _, "://"),
    atomics_to_string(Fragment, Anchor),
    ( File == "" -> Target = Page ; absolute_file_name(File, Target, [relative_to(Page)]) ).

next_link(Link) -->
    string(_), "](", string_without(`) \n`, Link), ")",
    !.

resolves(Target, "") =>
    access_file(Target, exist).
resolves(Target, Anchor) =>
    exists_file(Target),
    read_file_to_string(Target, Text, [encoding(utf8)]),
    split_string(Text, "\n", "", Lines),
    once(( member(Line, Lines), heading_anchor(Line, Anchor) )).

% As GitHub names it: in lower case, with hyphens for spaces and no other punctuation.
heading_anchor(Line, Anchor) :-
    string_lower(Line, Lower),
    string_codes(Lower, Codes),
    phrase(("#", string_without(` `, _), " ", remainder(Title)), Codes),
    convlist(anchor_code, Title, Kept),
    string_codes(Anchor, Kept).

anchor_code(Code, Kept) :-
    (   memberchk(Code, ` -`)
    ->  Kept = 0'-
    ;   code_type(Code, csym),
        Kept = Code
    ).

:- begin_tests(manual).

test(guide, forall(page_with_examples(Page))) :-
    follow_page(Page, Folder),
    wrote(Page, Folder).

test(stale_answer, fail) :-
    member(Answer, ["P = 0.89", "Q = 0.85", "P = 0.85, Q = 1", "Warning: no.\nP = 0.85"]),
    says_the_same("", "P = 0.85.", Answer).

test(stale_table, fail) :-
    member(Answer, ["a 2.3 0.01 0.5 1.2 2.0 2.8 1000", "b 2.0 0.01 0.5 1.2 2.0 2.8 1000"]),
    says_the_same("", "a 2.0 0.01 0.5 1.2 2.0 2.8 1000", Answer).

test(links_resolve, Broken == []) :-
    findall(Page-Target-Anchor, ( link(Page, Target, Anchor), \+ resolves(Target, Anchor) ), Broken).

test(every_page_is_linked, Unlinked == [Readme]) :-
    documentation('../README.md', Readme),
    findall(Target, ( link(Page, Target, _), Target \== Page, Target \== Readme ), Targets),
    findall(Page, ( page(Page), \+ memberchk(Page, Targets) ), Unlinked).

:- end_tests(manual).
