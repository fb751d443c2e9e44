:- module(scratch_model,
          [ new_model/2,
            consult_text/2,
            scratch_file/3,
            load_text/4,
            warnings/2,
            refusal/2,
            stored_evidence/2,
            stored_clauses/2,
            mutated/3,
            close_to/3
          ]).
:- use_module(library(apply)).
:- use_module(library(filesex)).
:- use_module(library(gensym)).
:- use_module(library(lists)).
:- use_module(library(random)).
:- use_module(library(zlib)).
:- use_module('../../prolog/dcsharp').
:- use_module('../../prolog/dcsharp/language/store').

/** <module> Throw-away models and files for the tests of dcs_load/2 */

:- meta_predicate warnings(0, -), refusal(0, -).
:- dynamic folder/1.
:- thread_local heard/1.

% A listing names library(dcsharp).
:- prolog_load_context(directory, Here),
   absolute_file_name('../../prolog', Library, [relative_to(Here)]),
   (   user:file_search_path(library, Library)
   ->  true
   ;   asserta(user:file_search_path(library, Library))
   ).

:- at_halt(forall(retract(folder(Folder)), delete_directory_and_contents(Folder))).

%!  new_model(+Source:text, -Module:atom) is det.
%
%   Module is new, imports the library and holds Source.

new_model(Source, Module) :-
    atomics_to_string([":- use_module(library(dcsharp)).\n", Source], Text),
    consult_text(Text, Module).

%!  consult_text(+Text:string, -Module:atom) is det.
%
%   Module is new and holds Text.

consult_text(Text, Module) :-
    gensym(scratch_model_, Module),
    setup_call_cleanup(
        open_string(Text, In),
        load_files(Module:Module, [stream(In)]),
        close(In)).

%!  scratch_file(+Name:atom, +Content, -Path:atom) is det.
%
%   Path, whose base name is Name, now holds Content: text in UTF-8,
%   encoded(Encoding, Text) or gzip(Text).

scratch_file(Name, Content, Path) :-
    (   folder(Folder)
    ->  true
    ;   tmp_file(dcsharp, Folder),
        make_directory(Folder),
        assertz(folder(Folder))
    ),
    directory_file_path(Folder, Name, Path),
    setup_call_cleanup(open_for(Content, Path, Out, Text), write(Out, Text), close(Out)).

open_for(gzip(Text), Path, Out, Text) :-
    !,
    gzopen(Path, write, Out).
open_for(encoded(Encoding, Text), Path, Out, Text) :-
    !,
    open(Path, write, Out, [encoding(Encoding), bom(false)]).
open_for(Text, Path, Out, Text) :-
    open(Path, write, Out, [encoding(utf8)]).

%!  load_text(+Module:atom, +Name:atom, +Content, +Options:list) is det.
%
%   Loads a scratch file into Module.

load_text(Module, Name, Content, Options) :-
    scratch_file(Name, Content, Path),
    Module:dcs_load(Path, Options).

%!  warnings(:Goal, -Warnings:list(pair)) is semidet.
%
%   Goal warns of these Line-Why pairs, each of which has a sentence. An error
%   that it prints is among them.

warnings(Goal, Warnings) :-
    retractall(heard(_)),
    setup_call_cleanup(
        asserta((user:thread_message_hook(Message, Kind, _) :- scratch_model:hear(Message, Kind)), Hook),
        once(Goal),
        erase(Hook)),
    findall(Warning, retract(heard(Warning)), Warnings),
    forall(member(_-Why, Warnings), has_sentence(Why)).

:- public hear/2.

hear(dcs_file_warning(_, Line, Why), warning) :-
    assertz(heard(Line-Why)).
hear(initialization_error(_, error(dcs_error(bad_file(_, Line, Why)), _), _), error) :-
    assertz(heard(Line-Why)).

%!  refusal(:Goal, -Refusal) is semidet.
%
%   Refusal is the Line-Why with which Goal refuses a file, or `none`. Why has
%   a sentence.

refusal(Goal, Refusal) :-
    catch(( warnings(Goal, _), Found = none ),
          error(dcs_error(bad_file(_, Line, Why)), _),
          ( has_sentence(Why), Found = Line-Why )),
    Refusal = Found.

has_sentence(Why) :-
    once(phrase(dcsharp_messages:file_problem(Why), Lines)),
    with_output_to(string(_), print_message_lines(current_output, '', Lines)).

%!  stored_evidence(+Module:atom, -Pairs:list(pair)) is det.
%
%   Pairs holds RV-Value, in standard order.

stored_evidence(Module, Pairs) :-
    findall(RV-Value, ( evidence_module(Module, _), Module:dcs_evidence(RV, Value) ), Found),
    msort(Found, Pairs).

%!  stored_clauses(+Module:atom, -Clauses:list) is det.
%
%   Clauses holds Head ~ Dist <- Body, in the model's order.

stored_clauses(Module, Clauses) :-
    findall((Head ~ Dist <- Body), model_clause(Head, Module, Dist, Body, _), Clauses).

%!  mutated(+Text:string, +Inserts:list(string), -Mutant:string) is det.
%
%   Mutant is Text after one to three random cuts, repeats or insertions.

mutated(Text, Inserts, Mutant) :-
    random_between(1, 3, Count),
    numlist(1, Count, Rounds),
    foldl(mutation(Inserts), Rounds, Text, Mutant).

mutation(Inserts, _, Text, Mutant) :-
    string_length(Text, Length),
    random_between(0, Length, Start),
    Longest is min(12, Length - Start),
    random_between(0, Longest, Size),
    sub_string(Text, 0, Start, _, Before),
    sub_string(Text, Start, Size, Left, Middle),
    sub_string(Text, _, Left, 0, After),
    random_member(Insert, Inserts),
    random_member(Parts, [[], [Middle, Middle], [Insert], [Insert, Middle], [Insert, Middle]]),
    append([Before|Parts], [After], All),
    atomics_to_string(All, Mutant).

%!  close_to(+Estimate:float, +Exact:float, +Stats:dict) is semidet.
%
%   Estimate is within five of its standard errors of Exact.

close_to(Estimate, Exact, Stats) :-
    get_dict(stderr, Stats, Error),
    Error < 0.01,
    abs(Estimate - Exact) =< 5 * Error + 1.0e-9.
