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

% Fails for a term that needs no expansion, stored evidence included.
expand_model_term((:- Directive), Module, Fact) :-
    !,
    nonvar(Directive),
    directive_setting(Directive, Setting),
    load_source(Source),
    stored_setting(Module, Setting, Source, Fact).
expand_model_term(Term, Module, Fact) :-
    written_as_model_clause(Term),
    !,
    load_source(Source),
    without_dict_calls(Term, Plain),
    stored_clause(Module, Plain, Source, Fact).
expand_model_term(Term, Module, _) :-
    evidence_clause(Term),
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

directive_setting(dcs_booleans(True, False), booleans(True, False)).
directive_setting(dcs_combine(Indicator, Rule), combine(Indicator, Rule)).
directive_setting(dcs_default(Indicator, Dist), default(Indicator, Dist)).
directive_setting(dcs_meant(Slip), meant(Slip, all)).
directive_setting(dcs_meant(Slip, Subject), meant(Slip, Subject)).

written_as_model_clause((_ <- _)) :- !.
written_as_model_clause(Term) :-
    clause_parts(Term, _, _, _).

evidence_clause(dcs_evidence(_, _)).
evidence_clause((Head :- _)) :-
    subsumes_term(dcs_evidence(_, _), Head).

may_be_model_term((:- Directive)) :- !, nonvar(Directive), directive_setting(Directive, _).
may_be_model_term(Term) :- written_as_model_clause(Term), !.
may_be_model_term(Term) :- evidence_clause(Term).

:- multifile system:term_expansion/2.

system:term_expansion(Term, Expansion) :-
    nonvar(Term),
    may_be_model_term(Term),
    \+ current_prolog_flag(xref, true),
    prolog_load_context(module, Module),
    uses_library(Module),
    note_model(Module),
    expand_model_term(Term, Module, Expansion).
