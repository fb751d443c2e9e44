:- encoding(utf8).
:- module(dcsharp_listing_predicates,
          [ model_predicates/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(pairs)).
:- use_module('../../base/clauses').
:- use_module('../../base/collections').
:- use_module('../../base/graph').
:- use_module('../../base/operators').
:- use_module('../../import/install').
:- use_module('../../language/goals').
:- use_module('../../language/store').
:- autoload(library(prolog_source), [file_name_on_path/2]).

/** <module> The ordinary Prolog that a model rests on

Any term may end up in call/N. So a term counts as a call of every predicate
with its name and at least its arguments: finding too much does no harm.
*/

%!  model_predicates(+Module:atom, -Predicates:list, -Imports:list(pair)) is det.
%
%   Predicates holds Definer:Name/Arity for Module's stored evidence, derived
%   predicates and loaded facts, and for all that these or its clauses call.
%   Imports holds File-Indicators for what they call in other modules.

model_predicates(Module, Predicates, Imports) :-
    findall(Mention, root(Module, Mention), Found),
    derived_predicates(Module, Derived),
    append(Found, Derived, Roots),
    visible_arities(Module, Arities),
    reachable_from(leads_to(Module, Arities), Roots, Needs),
    findall(Predicate, member(own(Predicate), Needs), Predicates),
    findall(File-Indicators, member(import(File, Indicators), Needs), Pairs),
    group_pairs_by_key(Pairs, Groups),
    maplist(joined_import, Groups, Imports).

joined_import(File-Lists, File-Indicators) :-
    append(Lists, Indicators).

% A mention is Name/Arity, or module(Name) for a qualified goal.
root(Module, Mention) :-
    model_clause(_, Module, _, Body, _),
    mention(Body, Mention).
root(Module, Indicator) :-
    installed_predicate(Module, Indicator).
root(Module, dcs_evidence/2) :-
    evidence_module(Module, _).

mention(Term, Mention) :-
    sub_term(Part, Term),
    callable(Part),
    (   Part = Qualifier:_,
        atom(Qualifier)
    ->  Mention = module(Qualifier)
    ;   functor(Part, Name, Arity, _),
        Mention = Name/Arity
    ).

% current_predicate/1 would pass over all the predicates for each name.
visible_arities(Module, Arities) :-
    findall(Name-Arity,
            ( default_module(Module, Holder), Holder \== system, current_predicate(Holder:Name/Arity) ),
            Pairs),
    grouped_assoc(Pairs, Arities).

leads_to(Module, Arities, From, To) :-
    (   From = own(Predicate)
    ->  predicate_mention(Predicate, To)
    ;   need(From, Module, Arities, To)
    ).

% Observations are data, never goals.
predicate_mention(Definer:Name/Arity, Mention) :-
    functor(Head, Name, Arity),
    rule(Definer:Head, Qualified),
    strip_module(Qualified, _, Rule),
    Rule \= dcs_evidence(_, _),
    mention(Rule, Mention),
    Mention \== module(Definer).

need(module(Name), _, _, import(File, [])) :-
    module_file(Name, File).
need(Name/Least, Module, Arities, Need) :-
    in_group(Arities, Name, Arity),
    Arity >= Least,
    functor(Head, Name, Arity),
    predicate_property(Module:Head, implementation_module(Definer)),
    predicate_need(Module, Definer, Head, Name/Arity, Need).

predicate_need(Module, Definer, Head, Indicator, Need) :-
    (   Indicator == dcs_evidence/2
    ->  evidence_module(Module, Definer),
        Need = own(Definer:Indicator)
    ;   ( default_module(Module, Definer) ; \+ module_property(Definer, file(_)) )
    ->  Definer \== system,
        \+ predicate_property(Definer:Head, foreign),
        Need = own(Definer:Indicator)
    ;   Definer \== dcsharp,
        module_file(Definer, File),
        Need = import(File, [Indicator])
    ).

module_file(Module, File) :-
    current_module(Module),
    \+ module_property(Module, class(system)),
    module_property(Module, file(Path)),
    (   file_name_on_path(Path, library(Relative))
    ->  File = library(Relative)
    ;   File = Path
    ).

% Queries may call a derived predicate that no clause does.
derived_predicates(Module, Derived) :-
    findall(Callee-Caller, rule_calls(Module, Caller, Callee), Pairs),
    grouped_assoc(Pairs, Callers),
    reachable_from(in_group(Callers), [(~=)/2, (≅)/2], Closure),
    subtract(Closure, [(~=)/2, (≅)/2], Derived).

rule_calls(Module, Name/Arity, Callee) :-
    local_predicate(Module, Head),
    has_rules(Module:Head),
    functor(Head, Name, Arity),
    clause(Module:Head, Read),
    own_body(Module, Read, Body),
    called(Body, Callee).

% The goals of a query belong to the query, and not to the rule that asks it.
called(Goal, Callee) :-
    callable(Goal),
    functor(Goal, Name, Arity, _),
    (   Callee = Name/Arity
    ;   goal_argument(Goal, Inner),
        called(Inner, Callee)
    ).

goal_argument(Goal, Inner) :-
    (   memberchk(Goal, [(A, B), (A ; B), (A -> B), (A *-> B)])
    ->  member(Inner, [A, B])
    ;   ( wrapped_goal(Goal, Inner) ; collecting_goal(Goal, _, Inner) )
    ).
