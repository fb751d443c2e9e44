:- module(test_architecture, []).
:- use_module(library(plunit)).
:- use_module(library(apply)).
:- use_module(library(dcg/basics)).
:- use_module(library(dcg/high_order)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(prolog_wrap)).
:- use_module(library(readutil)).
:- use_module(library(terms)).
:- use_module('../prolog/dcsharp').
:- use_module('../prolog/dcsharp/model/program').
:- use_module(support/manual_page).
:- use_module(support/scratch_model).

/** <module> The architecture page shows the forms that its query really takes, and paths that exist */

:- dynamic seen/1.

% The text of each block of Prolog.
page_blocks(Blocks) :-
    documentation('internals/architecture.md', Path),
    read_file_to_codes(Path, Codes, [encoding(utf8)]),
    once(phrase((sequence(block, Blocks), remainder(_)), Codes)).

block(Text) -->
    string(_), "```prolog\n", string(Codes), "```\n",
    !,
    { string_codes(Text, Codes) }.

block_terms(Text, Terms) :-
    setup_call_cleanup(open_string(Text, In), stream_terms(In, Terms), close(In)).

stream_terms(In, Terms) :-
    read_term(In, Term, [module(test_architecture)]),
    ( Term == end_of_file -> Terms = [] ; Terms = [Term|Rest], stream_terms(In, Rest) ).

% watched(Call, Form): once Call has ended, each solution of call(Form, Term) is noted.
watched(dcsharp_network:add_node(Node, Slot), =(nodes-(Slot-Node))).
watched(dcsharp_network:shared_node(Node, Slot), =(nodes-(Slot-Node))).
watched(dcsharp_solve:solve(_, Targets, Evidence, _, Solved), solved_form(Targets, Evidence, Solved)).

solved_form(_, _, _, goals-rv_clause(Head, Tag, Dist, Goals, Variables)) :-
    rv_clause(Head, Tag, Dist, Goals, Variables).
solved_form(Targets, _, _, parts-targets(Targets)).
solved_form(_, Evidence, _, parts-evidence(Evidence)).
solved_form(_, _, Solved, parts-Part) :-
    member(solved(Part, _), Solved).
solved_form(_, _, Solved, results-result(Method, Verdict, Doubts, Events)) :-
    member(solved(_, [Method-Result|_]), Solved),
    _{verdict:Verdict, doubts:Doubts, estimates:[Estimate]} :< Result,
    get_dict(events, Estimate, Events).

watch(Goal) :-
    setup_call_cleanup(
        forall(watched(Call, Form), wrap_predicate(Call, watch, Wrapped, ( Wrapped, test_architecture:note(Form) ))),
        once(Goal),
        forall(watched(Call, _), unwrap_predicate(Call, watch))).

:- public note/1.

note(Form) :-
    forall(call(Form, Term), assertz(seen(Term))).

% Each block of the page after the query, as it should be.
real_blocks(Model, Query, Blocks) :-
    new_model(Model, Module),
    watch(Module:Query),
    arg(4, Query, Pairs),
    findall(Terms, ( member(Stage, [goals, nodes, parts, results]), findall(Term, seen(Stage-Term), Terms) ), Stages),
    append(Stages, [[_ = Pairs]], Real),
    mapsubterms(as_shown(Module), Real, Blocks).

as_shown(Module, Term, Shown) :-
    (   Term == Module
    ->  Shown = user
    ;   float(Term),
        Shown is round(Term * 10000) / 10000.0
    ).

% A path is in backquotes, and has a slash and no capital. The benchmark's page also names outside data.
named_path(Page, Path) :-
    documentation(internals, Folder),
    directory_member(Folder, Page, [extensions([md]), exclude('benchmark.md')]),
    read_file_to_string(Page, Text, [encoding(utf8)]),
    split_string(Text, "`", "", Pieces),
    nth0(Place, Pieces, Path),
    Place mod 2 =:= 1,
    string_lower(Path, Path),
    split_string(Path, "/", "", [_, _|_]),
    \+ sub_string(Path, _, _, _, " "),
    \+ sub_string(Path, 0, _, _, ".."),
    ( sub_string(Path, _, _, 0, "/") -> true ; sub_string(Path, _, _, _, ".") ).

% The pack as it is shipped has no .ci folder.
path_exists(Path) :-
    member(Base, ['../', '../prolog/dcsharp/', '../c/']),
    atom_concat(Base, Path, Name),
    documentation(Name, File),
    access_file(File, exist),
    !.
path_exists(Path) :-
    sub_string(Path, 0, _, _, ".ci/"),
    documentation('../.ci', Folder),
    \+ exists_directory(Folder).

:- begin_tests(architecture).

test(forms, Real =@= Shown) :-
    page_blocks([Model, QueryText|Texts]),
    maplist(block_terms, [QueryText|Texts], [[Query]|Shown]),
    real_blocks(Model, Query, Real).

test(paths_exist, Missing == []) :-
    assertion(named_path(_, "c/network/network.h")),
    findall(Page-Path, ( named_path(Page, Path), \+ path_exists(Path) ), Missing).

:- end_tests(architecture).
