:- module(dcsharp_install,
          [ install_items/3,
            uninstall_file/2,
            installed_file/2,
            installed_predicate/2,
            installed_bulk/3,
            joins_source/2
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module('../base/collections').
:- use_module('../language/store').
:- use_module('../session/turns').
:- use_module(bulk).
:- use_module(source).

/** <module> Adding a file's items to a model, and taking them out again

An item is one of

  - clause(Term, File:Line): a distributional clause
  - setting(Setting, File:Line): see model_setting/3
  - evidence(RV, Value): a fact of dcs_evidence/2
  - prolog(Clause): an ordinary fact or rule
  - facts(Bulk), evidence(Bulk): many ordinary facts, or many of dcs_evidence/2; see bulk.pl

A ground fact that the module already has is _shared_ and not added twice,
or an aggregate would count it twice. It is added when the file that gave it is taken out.
*/

%   installed(Module, Path, Predicates)
%   owned(Module, Path, ClauseReferences)
%   owned_bulk(Module, Path, Bulk)
%   shared(Module, Path, Facts)

:- dynamic installed/3, owned/3, owned_bulk/3, shared/3.

%!  install_items(+Module:atom, +Path:atom, +Items:list) is det.
%
%   Items replace whatever Path gave Module before. An error or an interrupt
%   changes nothing, and other threads see the whole change or none of it.

install_items(Module, Path, Items) :-
    partition(is_bulk, Items, Bulks, Singles),
    maplist(item_clause(Module), Singles, Clauses),
    convlist(defined_predicate, Items, Defined),
    sort(Defined, Predicates),
    maplist(check_definable(Module, Path), Predicates),
    % Declared within a transaction, a predicate survives its source's reload.
    declare_evidence(Module),
    maplist(declare_open(Module), Predicates),
    (   is_fresh(Module, Path, Bulks)
    ->  maplist(arg(1), Bulks, New),
        setup_call_catcher_cleanup(
            true,
            ( assert_bulks(Module, New),
              atomically(Module,
                         ( replace(Module, Path, Predicates, Clauses, []), own_bulks(Module, Path, New) ))
            ),
            exception(_),
            undo_fresh(Module, Path, New))
    ;   atomically(Module, replace(Module, Path, Predicates, Clauses, Bulks))
    ).

% A transaction adds a third to the time and memory of a fact. It is not needed
% for facts that are the first of their kind, with no other thread to see them.
is_fresh(Module, Path, Bulks) :-
    \+ installed(Module, Path, _),
    \+ ( member(Item, Bulks), arg(1, Item, Bulk), bulk_pattern(Bulk, Pattern), clause(Module:Pattern, _) ),
    thread_self(Me),
    forall(thread_property(Thread, status(running)), memberchk(Thread, [Me, gc])).

undo_fresh(Module, Path, Bulks) :-
    forall(( member(Bulk, Bulks), bulk_pattern(Bulk, Pattern) ), retractall(Module:Pattern)),
    uninstall_file(Module, Path).

%!  uninstall_file(+Module:atom, +Path:atom) is det.
%
%   Takes out of Module what Path gave it, if anything.

uninstall_file(Module, Path) :-
    atomically(Module, remove(Module, Path)).

%!  installed_file(?Module:atom, ?Path:atom) is nondet.
%
%   The items of Path are in Module.

installed_file(Module, Path) :-
    installed(Module, Path, _).

%!  installed_predicate(?Module:atom, ?Indicator:compound) is nondet.
%
%   A file added ordinary clauses to the predicate Indicator of Module.

installed_predicate(Module, Indicator) :-
    installed(Module, _, Predicates),
    member(Indicator, Predicates).

%!  installed_bulk(?Module:atom, ?Path:atom, ?Pattern:callable) is nondet.
%
%   Path gave Module a bulk of facts like Pattern.

installed_bulk(Module, Path, Pattern) :-
    owned_bulk(Module, Path, Bulk),
    bulk_pattern(Bulk, Pattern).

%!  joins_source(+Module:atom, +Path:atom) is semidet.
%
%   Path shares facts, or adds to a predicate that a source file also defines.

joins_source(Module, Path) :-
    (   shared(Module, Path, _)
    ;   installed(Module, Path, Predicates),
        member(Name/Arity, Predicates),
        functor(Head, Name, Arity),
        source_file(Module:Head, _)
    ),
    !.

atomically(Module, Goal) :-
    changing_models([Module], with_mutex(dcsharp_install, transaction(Goal))).

is_bulk(facts(_)).
is_bulk(evidence(_)).

item_clause(Module, Item, Clause) :-
    clause_of(Item, Module, Clause).

clause_of(clause(Term, Source), Module, Fact) :-
    stored_clause(Module, Term, Source, Fact).
clause_of(setting(Setting, Source), Module, Fact) :-
    stored_setting(Module, Setting, Source, Fact).
clause_of(evidence(RV, Value), _, dcs_evidence(RV, Value)).
clause_of(prolog(Clause), _, Clause).

defined_predicate(facts(Bulk), Name/Arity) :-
    bulk_pattern(Bulk, Pattern),
    functor(Pattern, Name, Arity).
defined_predicate(prolog(Clause), Name/Arity) :-
    ( Clause = (Head :- _) -> true ; Head = Clause ),
    must_be(callable, Head),
    functor(Head, Name, Arity).

check_definable(Module, Path, Name/Arity) :-
    functor(Head, Name, Arity),
    (   foreign_owner(Module, Head, Owner)
    ->  bad_file(Path, 1, cannot_define(Name/Arity, Owner))
    ;   true
    ).

% current_predicate/2 comes first, as predicate_property/2 would autoload.
foreign_owner(_, Head, system) :-
    (   memberchk(Head, [_:_, (_ :- _), (:- _), (_ --> _)])
    ;   current_predicate(_, system:Head),
        predicate_property(system:Head, iso)
    ),
    !.
foreign_owner(Module, Head, system) :-
    functor(Head, Name, Arity),
    hook(Module, Name, Arities),
    memberchk(Arity, Arities),
    !.
foreign_owner(Module, Head, Owner) :-
    '$c_current_predicate'(_, Module:Head),
    '$get_predicate_attribute'(Module:Head, imported, Owner),
    Owner \== system.

% Prolog itself calls these, if the module defines them.
hook(_, term_expansion, [2, 4]).
hook(_, goal_expansion, [2, 4]).
hook(_, attr_unify_hook, [2]).
hook(_, attr_portray_hook, [2]).
hook(_, attribute_goals, [3]).
hook(user, portray, [1]).
hook(user, exception, [3]).
hook(user, message_hook, [3]).
hook(user, thread_message_hook, [3]).
hook(user, message_property, [2]).
hook(user, expand_query, [4]).
hook(user, expand_answer, [2, 3]).
hook(user, file_search_path, [2]).
hook(user, library_directory, [1]).
hook(user, prolog_file_type, [2]).
hook(user, prolog_load_file, [2]).
hook(user, prolog_list_goal, [1]).
hook(user, prolog_clause_name, [2]).
hook(user, prolog_predicate_name, [2]).
hook(user, prolog_exception_hook, [4]).
hook(user, prolog_trace_interception, [4]).

replace(Module, Path, Predicates, Clauses, Bulks) :-
    remove(Module, Path),
    include(has_clauses(Module), Predicates, Occupied),
    assertz(installed(Module, Path, Predicates)),
    partition(already_known(Module, Occupied), Clauses, Shared, New),
    add(Module, Path, New, Shared),
    maplist(new_bulk(Module, Path, Occupied), Bulks, NewBulks),
    assert_bulks(Module, NewBulks),
    own_bulks(Module, Path, NewBulks).

% forall/2 would make a meta-call for each fact.
assert_bulks(Module, Bulks) :-
    \+ ( bulks_fact(Bulks, Fact), \+ assertz(Module:Fact) ).

own_bulks(Module, Path, Bulks) :-
    forall(member(Bulk, Bulks), assertz(owned_bulk(Module, Path, Bulk))).

new_bulk(Module, Path, Occupied, Item, New) :-
    (   Item = facts(Bulk),
        Occupied \== []
    ->  findall(Fact, ( bulk_fact(Bulk, Fact), has_fact(Module, Fact) ), Shared),
        add(Module, Path, [], Shared),
        bulk_without(Shared, Bulk, New)
    ;   arg(1, Item, New)
    ).

% Static clauses stay, and a source file may add more without wiping these.
declare_open(Module, Indicator) :-
    dynamic(Module:Indicator),
    multifile(Module:Indicator).

has_clauses(Module, Name/Arity) :-
    functor(Head, Name, Arity),
    \+ \+ clause(Module:Head, _).

already_known(Module, Occupied, Clause) :-
    functor(Clause, Name, Arity),
    memberchk(Name/Arity, Occupied),
    ground(Clause),
    has_fact(Module, Clause).

has_fact(Module, Fact) :-
    clause(Module:Fact, true),
    !.

add(Module, Path, New, Shared) :-
    maplist(add_clause(Module), New, References),
    assertz(owned(Module, Path, References)),
    (   Shared == []
    ->  true
    ;   assertz(shared(Module, Path, Shared))
    ).

add_clause(Module, Clause, Reference) :-
    assertz(Module:Clause, Reference).

remove(Module, Path) :-
    (   retract(installed(Module, Path, _))
    ->  retractall(shared(Module, Path, _)),
        forall(retract(owned(Module, Path, References)),
               maplist(erase_if_present, References)),
        remove_bulks(Module, Path),
        forall(retract(shared(Module, Other, Facts)),
               adopt_orphans(Module, Other, Facts))
    ;   true
    ).

remove_bulks(Module, Path) :-
    findall(Bulk, retract(owned_bulk(Module, Path, Bulk)), Bulks),
    findall(Bulk, owned_bulk(Module, _, Bulk), Others),
    findall(Reference, ( Bulks \== [], owned(Module, _, References), member(Reference, References) ), All),
    key_set(All, Owned),
    forall(member(Bulk, Bulks), erase_bulk(Module, Bulk, Others, has_owner(Owned))).

has_owner(Owned, Reference) :-
    (   clause_property(Reference, source(_))
    ->  true
    ;   get_assoc(Reference, Owned, _)
    ).

erase_if_present(Reference) :-
    (   clause_property(Reference, erased)
    ->  true
    ;   erase(Reference)
    ).

adopt_orphans(Module, Path, Facts) :-
    partition(has_fact(Module), Facts, Shared, Orphans),
    add(Module, Path, Orphans, Shared).

:- multifile dcsharp_messages:file_problem//1.

dcsharp_messages:file_problem(cannot_define(Indicator, Owner)) -->
    [ 'the file would define ~q, which belongs to the module ~q.'-[Indicator, Owner], nl,
      'Choose another name (for a table, with the option name(Name))' ].

:- multifile dcsharp_temporary:forget_model/1.

dcsharp_temporary:forget_model(Model) :-
    retractall(installed(Model, _, _)),
    retractall(owned(Model, _, _)),
    retractall(owned_bulk(Model, _, _)),
    retractall(shared(Model, _, _)).
