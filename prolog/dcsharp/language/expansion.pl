:- module(dcsharp_expansion,
          [ uses_library/1,
            loads_module/2,
            load_source/1
          ]).
:- use_module(library(occurs)).
:- use_module('../base/operators').
:- use_module(store).
:- use_module(temporary).

/** <module> Reading a model from a source file

Term expansion turns distributional clauses and the model's directives into
facts of store.pl, in the modules that import the library and in no others.
*/

%!  uses_library(+Module:atom) is semidet.
%!  loads_module(+Module:atom, +Provider:atom) is semidet.
%
%   Module loads the library or Provider, or a module that exports it again.
%   Its imports cannot tell: calling an inherited predicate imports it too.

uses_library(Module) :-
    loads_module(Module, dcsharp).

loads_module(Module, Provider) :-
    loads(Module, Provider, [Provider]),
    !.

loads(Module, Provider, Seen) :-
    module_property(Provider, file(File)),
    (   source_file_property(File, load_context(Module, _, _))
    ;   source_file_property(File, load_context(Between, _, Options)),
        memberchk(reexport(true), Options),
        \+ memberchk(Between, Seen),
        loads(Module, Between, [Between|Seen])
    ).

%!  load_source(-Source) is det.
%
%   Source is the File:Line of the term being loaded, or `asserted`.

load_source(Source) :-
    (   source_location(File, Line)
    ->  Source = File:Line
    ;   Source = asserted
    ).

% What a term of a model is: setting(Setting), a distributional `clause`, or stored `evidence`.
model_term(Term, Kind) :-
    (   Term = (:- Directive)
    ->  nonvar(Directive),
        directive_setting(Directive, Setting),
        Kind = setting(Setting)
    ;   ( Term = (_ <- _) ; clause_parts(Term, _, _, _) )
    ->  Kind = clause
    ;   ( Term = (Head :- _) -> true ; Head = Term ),
        subsumes_term(dcs_evidence(_, _), Head),
        Kind = evidence
    ).

% Stored evidence needs no expansion.
expanded(setting(Setting), _, Module, Fact) :-
    load_source(Source),
    stored_setting(Module, Setting, Source, Fact).
expanded(clause, Term, Module, Fact) :-
    load_source(Source),
    without_dict_calls(Term, Plain),
    stored_clause(Module, Plain, Source, Fact).
expanded(evidence, _, Module, _) :-
    declare_evidence(Module),
    fail.

% A stored body is data to the loader, which would evaluate its Dict.key terms in the wrong place.
without_dict_calls(Term, Plain) :-
    (   clause_parts(Term, Head, Dist, Body),
        sub_term(Part, Dist-Body),
        compound(Part),
        compound_name_arity(Part, '.', 2)
    ->  expand_goal((Body, Known = Dist), Expanded),
        Plain = (Head ~ Known <- Expanded)
    ;   Plain = Term
    ).

:- multifile system:term_expansion/2.

system:term_expansion(Term, Expansion) :-
    nonvar(Term),
    model_term(Term, Kind),
    \+ current_prolog_flag(xref, true),
    prolog_load_context(module, Module),
    uses_library(Module),
    note_model(Module),
    expanded(Kind, Term, Module, Expansion).
