:- module(dcsharp_listing,
          [ list_model/1
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../../base/clauses').
:- use_module('../../base/errors').
:- use_module('../../base/flags').
:- use_module('../../language/parameters').
:- use_module('../../language/store').
:- use_module('../../session/turns').
:- use_module(predicates).
:- use_module(writer).

/** <module> Printing a model as source text that loads again

predicates.pl finds the Prolog that the model calls, and writer.pl writes the clauses.
*/

%!  list_model(+Module:atom) is det.
%
%   Prints the settings, clauses and stored evidence of Module, and the Prolog
%   that they rest on.
%
%   @error unsupported(What) if a predicate's definition cannot be recovered.

list_model(Module) :-
    reading_model(Module, [],
                  catch(with_standard_flags(write_model(Module)),
                        error(permission_error(access, private_procedure, Indicator), _),
                        dcs_error(unsupported(protected_code(Indicator))))).

write_model(Module) :-
    model_predicates(Module, Predicates, Imports),
    findall((:- Directive), opening_directive(Module, Imports, Directive), Directives),
    findall(Clause, distributional_clause(Module, Clause), Clauses),
    maplist(definition, Predicates, Definitions),
    write_source([Directives, Clauses|Definitions]).

opening_directive(_, _, use_module(library(dcsharp))).
opening_directive(_, Imports, use_module(File, Indicators)) :-
    member(File-Indicators, Imports).
opening_directive(Module, _, Directive) :-
    model_setting(Module, Setting, _),
    (   directive_setting(Own, Setting)
    ->  Directive = Own
    ;   Directive = ( prolog_load_context(module, Loading), dcsharp_store:set_model_setting(Loading, Setting) )
    ).

distributional_clause(Module, Clause) :-
    clause_for(listing, Module, Head, Dist, Body, _),
    clause_term(Head, Dist, Body, Clause).

definition(Definer:Name/Arity, Terms) :-
    functor(Head, Name, Arity),
    findall((:- Declaration), declaration(Definer:Head, Name/Arity, Declaration), Terms, Rules),
    findall(Plain, ( rule(Definer:Head, Rule), unqualified(Rule, Definer, Plain) ), Rules).

declaration(Head, Indicator, dynamic(Indicator)) :-
    Indicator \== dcs_evidence/2,
    (   predicate_property(Head, dynamic)
    ->  true
    ;   predicate_property(Head, number_of_clauses(0))
    ).
declaration(Head, _, meta_predicate(Modes)) :-
    predicate_property(Head, meta_predicate(Modes)).
declaration(Definer:Head, Indicator, table(Indicator)) :-
    predicate_property(Definer:Head, tabled),
    (   Definer:'$table_mode'(Head, Variant, _),
        Variant \=@= Head
    ->  dcs_error(unsupported(listing_of_moded_table(Indicator)))
    ;   true
    ).

unqualified(Rule, Module, Plain) :-
    (   Rule = Module:Inner
    ->  unqualified(Inner, Module, Plain)
    ;   Rule =.. [Neck, Written, Read],
        memberchk(Neck, [:-, =>])
    ->  own_body(Module, Written, Head),
        own_body(Module, Read, Body),
        Plain =.. [Neck, Head, Body]
    ;   Plain = Rule
    ).

:- multifile dcsharp_messages:unsupported//1.

dcsharp_messages:unsupported(listing_of_moded_table(Indicator)) -->
    [ 'The model calls ~q, whose table modes cannot be recovered for a listing.'-[Indicator], nl,
      'Move it to a module of its own, which the listing then imports.' ].
