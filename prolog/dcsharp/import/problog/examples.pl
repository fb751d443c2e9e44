:- module(dcsharp_problog_examples,
          [ problog_examples/4
          ]).
:- use_module(library(apply)).
:- use_module('../../base/operators').
:- use_module('../../language/store').
:- use_module('../../model/program').
:- use_module('../../model/rv_set').
:- use_module('../../session/session').
:- use_module('../install').
:- use_module('../source').
:- use_module(messages).
:- use_module(reader).
:- use_module(statements).
:- use_module(syntax).

/** <module> Reading the examples that ProbLog learns from

Each example is a small ProbLog program that states evidence, and a line that
starts with `---` ends it.
*/

%!  problog_examples(+Path:atom, +Module:atom, +Options:list, -Examples:list(list)) is det.
%
%   Examples has a list of `RV ~= Value` for each example in Path that states
%   any evidence, spelt for the model of Module. An atom that no clause of the
%   model matches is certain: it is checked and left out.
%
%   @error bad_file/3

problog_examples(Path, Module, Options, Examples) :-
    source_text(Path, Options, Text),
    split_string(Text, "\n", "", Lines),
    maplist(marked_line, Lines, Marked),
    atomic_list_concat(Marked, '\n', Joined),
    atom_string(Joined, Program),
    problog_text_terms(Program, Path, Terms),
    sections(Terms, Sections),
    convlist(example(Path, Module, Options), Sections, Stated),
    (   Stated == []
    ->  malformed(no_examples, Path:1)
    ;   with_session(Module, [], ( prepare_program, maplist(exclude(holds_by_default), Stated, Examples) ))
    ).

% An atom that no rule can derive is false, and is no RV.
holds_by_default(Atom ~= Value) :-
    model_booleans(_-Value),
    \+ is_rv(Atom).

marked_line(Line, Marked) :-
    (   split_string(Line, "", " \t", [Trimmed]),
        sub_string(Trimmed, 0, _, _, "---")
    ->  Marked = "'---'."
    ;   Marked = Line
    ).

sections([], [[]]).
sections([Term-Source|Terms], Sections) :-
    (   Term == '---'
    ->  Sections = [[]|Later],
        sections(Terms, Later)
    ;   Sections = [[Term-Source|Same]|Later],
        sections(Terms, [Same|Later])
    ).

example(Path, Module, Options, Terms, Evidence) :-
    maplist(observe_as_evidence, Terms, Plain),
    terms_statements(Plain, Path, Options, Statements),
    stated_observations(Statements, Path, Module, Observations),
    Observations \== [],
    module_booleans(Module, Booleans),
    convlist(listed_observation(Module, Booleans), Observations, Evidence).

observe_as_evidence(Term0-Source, Term-Source) :-
    (   subsumes_term(observe(_), Term0)
    ->  Term0 = observe(Literal),
        Term = evidence(Literal)
    ;   Term = Term0
    ).

listed_observation(Module, True-False, (Atom-Source)-Truth, Atom ~= Value) :-
    (   \+ \+ model_clause(Atom, Module, _, _, _)
    ->  ( Truth == true -> Value = True ; Value = False )
    ;   ( is_certain(Module, Atom) -> Truth == false ; Truth == true ),
        malformed(false_evidence(Atom, Truth), Source)
    ).

% Only a predicate that a file installed may run.
is_certain(Module, Atom) :-
    functor(Atom, Name, Arity),
    installed_predicate(Module, Name/Arity),
    call(Module:Atom).
