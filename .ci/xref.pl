:- module(lint_xref, [main/0]).
:- use_module(library(apply)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(prolog_xref)).
:- use_module(library(readutil)).

/** <module> What check/0 misses: dead predicates, and exports with no PlDoc mode line */

main :-
    findall(File,
            ( directory_member(prolog, Path, [recursive(true), extensions([pl])]),
              absolute_file_name(Path, File)
            ),
            Files),
    Files \== [],
    maplist(read_source, Files),
    forall(( member(File, Files), problem(File, Problem, Head) ),
           (   functor(Head, Name, Arity),
               print_message(warning, format('~w: ~q is ~w', [File, Name/Arity, Problem]))
           )).

read_source(File) :-
    xref_source(File, [silent(true), comments(ignore)]).

problem(File, 'never called', Head) :-
    xref_defined(File, Head, local(Line)),
    Head \= _:_,
    \+ xref_exported(File, Head),
    \+ xref_defined(File, Head, public(_)),
    \+ xref_defined(File, Head, multifile(_)),
    \+ ( xref_called(File, Head, Caller), \+ same_functor(Caller, Head) ),
    \+ passed_as_closure(File, Head),
    \+ ( line_of(File, Line, Text), sub_string(Text, 0, _, _, ":- record") ).
problem(File, 'exported without a mode line', Head) :-
    xref_exported(File, Head),
    \+ xref_defined(File, Head, imported(_)),
    functor(Head, Name, _),
    \+ ( line_of(File, _, Line), string_concat("%!  ", Mode, Line), sub_string(Mode, 0, _, _, Name) ).

% The cross-referencer loses closures that go through the pack's own meta-predicates.
passed_as_closure(File, Head) :-
    functor(Head, Name, _),
    line_of(File, _, Line),
    string_concat(" ", _, Line),
    split_string(Line, " (),.[]", "", Words),
    atom_string(Name, Word),
    memberchk(Word, Words).

line_of(File, Number, Line) :-
    lines(File, Lines),
    nth1(Number, Lines, Line).

:- table lines/2.

lines(File, Lines) :-
    read_file_to_string(File, Text, [encoding(utf8)]),
    split_string(Text, "\n", "", Lines).

same_functor(A, B) :-
    functor(A, Name, Arity),
    functor(B, Name, Arity).
