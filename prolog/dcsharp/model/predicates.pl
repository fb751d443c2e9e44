:- module(dcsharp_predicates,
          [ predicate_class/3,
            uses_model/2,
            calls_unknown_goal/1,
            own_construct/2,
            goal_with_arguments/3,
            predicates_unchanged/1,
            forget_predicates/1,
            unusual_clauses/2
          ]).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(nb_set)).
:- use_module(library(occurs)).
:- use_module('../base/clauses').
:- use_module('../language/expansion').
:- use_module('../language/goals').
:- use_module('../session/session').

/** <module> What kind of predicate a body calls

The results are cached for each model and thread, along with the generation of
every predicate that they rest on.
*/

:- thread_local
    known_class/6,                      % Name, Arity, Module, Model, Definer, Class
    watched/4.                          % Model, Module:Head, Signature, Class

%!  predicate_class(+Goal:compound, -Definer:atom, -Class:atom) is det.
%
%   Class says what the module-qualified Goal calls: `facts`, `rules`,
%   `library`, `undefined`, or `derived` for rules that use the model.

predicate_class(Module:Goal, Definer, Class) :-
    functor(Goal, Name, Arity),
    session_module(Model),
    (   known_class(Name, Arity, Module, Model, Definer0, Class0)
    ->  true
    ;   functor(Head, Name, Arity),
        classify(Module:Head, Model),
        once(known_class(Name, Arity, Module, Model, Definer0, Class0))
    ),
    Definer-Class = Definer0-Class0.

classify(Head, Model) :-
    empty_assoc(None),
    (   search([Head], Model, None, Seen)
    ->  forall(gen_assoc(Key, Seen, Found), record_class(Key, Model, Found))
    ;   predicate_key(Head, Key),
        inspect(Head, Model, Definer, _),
        record_class(Key, Model, Definer-derived)
    ).

predicate_key(Module:Head, Module:Name/Arity) :-
    functor(Head, Name, Arity).

record_class(Module:Name/Arity, Model, Definer-Class) :-
    assertz(known_class(Name, Arity, Module, Model, Definer, Class)).

% Walks the call graph, and fails on reaching the model.
search([], _, Seen, Seen).
search([Head|Heads], Model, Seen0, Seen) :-
    predicate_key(Head, Key),
    Key = Module:Name/Arity,
    (   known_class(Name, Arity, Module, Model, _, Known)
    ->  Known \== derived,
        search(Heads, Model, Seen0, Seen)
    ;   get_assoc(Key, Seen0, _)
    ->  search(Heads, Model, Seen0, Seen)
    ;   inspect(Head, Model, Definer, Class),
        put_assoc(Key, Seen0, Definer-Class, Seen1),
        callees(Class, Definer, Name/Arity, Callees),
        \+ memberchk(model, Callees),
        append(Callees, Heads, Next),
        search(Next, Model, Seen1, Seen)
    ).

callees(Class, Definer, Name/Arity, Callees) :-
    functor(Head, Name, Arity),
    findall(Callee,
            ( Class == rules,
              read_clause(Definer:Head, Body),
              Body \== true,
              calls(Body, Definer, Callee)
            ),
            All),
    sort(All, Callees).

inspect(Module:Goal, Model, Definer, Class) :-
    functor(Goal, Name, Arity),
    functor(Head, Name, Arity),
    signature(Module:Head, Signature),
    (   Signature = Definer-_
    ->  defined_class(Definer:Head, Class)
    ;   Definer = Module,
        Class = undefined
    ),
    (   ( Class == library ; watched(Model, Module:Head, _, _) )
    ->  true
    ;   assertz(watched(Model, Module:Head, Signature, Class))
    ).

signature(Head, Signature) :-
    (   predicate_property(Head, defined)
    ->  predicate_property(Head, implementation_module(Definer)),
        generation(Head, Generation),
        Signature = Definer-Generation
    ;   Signature = undefined
    ).

defined_class(Definer:Head, Class) :-
    (   ( is_library(Definer) ; predicate_property(Definer:Head, foreign) )
    ->  Class = library
    ;   ( has_rules(Definer:Head) ; unusual_clauses(Definer:Head, _) )
    ->  Class = rules
    ;   Class = facts
    ).

%!  unusual_clauses(+Head:compound, -What:compound) is semidet.
%
%   clause/2 does not show what the module-qualified predicate means.

unusual_clauses(Definer:Head, What) :-
    functor(Head, Name, Arity),
    (   predicate_property(Definer:Head, ssu)
    ->  What = single_sided_rules(Name/Arity)
    ;   predicate_property(Definer:Head, tabled),
        Definer:'$table_mode'(Head, Variant, _),
        Variant \== Head
    ->  What = moded_table(Name/Arity)
    ).

% A model may itself be shipped in a library.
is_library(Module) :-
    (   module_property(Module, file(File)),
        module_property(dcsharp_predicates, file(Here)),
        atom_concat(Pack, '/model/predicates.pl', Here),
        atom_concat(Pack, Rest, File),
        ( Rest == '.pl' ; sub_atom(Rest, 0, _, _, /) )
    ->  true
    ;   module_property(Module, class(Kind)),
        memberchk(Kind, [system, library]),
        \+ uses_library(Module)
    ).

% Callee is a qualified goal that Body may call, or `model`.
calls(Body, Module, Callee) :-
    may_call(Body, Module, Callee),
    Callee \== unknown.

may_call(Body, Module, Callee) :-
    (   var(Body)
    ->  Callee = unknown
    ;   \+ callable(Body)
    ->  fail
    ;   Body = Other:Goal
    ->  ( atom(Other) -> may_call(Goal, Other, Callee) ; Callee = unknown )
    ;   own_construct(Body, Module)
    ->  Callee = model
    ;   lambda_body(Body, Goal)
    ->  may_call(Goal, Module, Callee)
    ;   functor(Body, Name, Arity),
        functor(Head, Name, Arity),
        Callee = Module:Head
    ;   predicate_property(Module:Body, meta_predicate(Spec)),
        arg(Place, Spec, Kind),
        arg(Place, Body, Argument),
        argument_goal(Kind, Argument, Goal),
        may_call(Goal, Module, Callee)
    ).

lambda_body(Lambda, Body) :-
    compound(Lambda),
    compound_name_arguments(Lambda, >>, [_, Body|_]).

argument_goal(^, Argument, Goal) :-
    (   nonvar(Argument),
        Argument = _^Inner
    ->  argument_goal(^, Inner, Goal)
    ;   Goal = Argument
    ).
argument_goal(//, _, _Unknown).
argument_goal(Extra, Closure, Goal) :-
    integer(Extra),
    length(Arguments, Extra),
    ( goal_with_arguments(Closure, Arguments, Known) -> Goal = Known ; true ).

%!  goal_with_arguments(@Closure, +Arguments:list, -Goal:callable) is semidet.
%
%   Goal is what call/N would call. Fails unless Closure is known.

goal_with_arguments(Closure, Arguments, Goal) :-
    callable(Closure),
    (   Closure = Module:Inner
    ->  Goal = Module:Extended,
        goal_with_arguments(Inner, Arguments, Extended)
    ;   Closure =.. Parts,
        append(Parts, Arguments, All),
        Goal =.. All
    ).

%!  uses_model(@Goal, +Module:atom) is semidet.
%
%   Goal, or something that it calls, needs the compiler.

uses_model(Goal, Module) :-
    calls(Goal, Module, Callee),
    (   Callee == model
    ->  true
    ;   predicate_class(Callee, _, derived)
    ),
    !.

%!  calls_unknown_goal(+Goals:list(compound)) is semidet.
%
%   One of the module-qualified Goals, or a rule below it, calls a goal that is
%   known only at run time.

calls_unknown_goal(Goals) :-
    empty_nb_set(Seen),
    member(Module:Goal, Goals),
    reaches_unknown(Goal, Module, Seen),
    !.

reaches_unknown(Body, Module, Seen) :-
    may_call(Body, Module, Callee),
    (   Callee == unknown
    ;   Callee = _:Head,
        predicate_class(Callee, Definer, rules),
        add_nb_set(Definer:Head, Seen, true),
        read_clause(Definer:Head, Inner),
        Inner \== true,
        reaches_unknown(Inner, Definer, Seen)
    ).

%!  own_construct(+Goal:callable, +Module:atom) is semidet.
%
%   Goal is `~=`, an aggregate or a statistical atom, and not a predicate of
%   the user's with the same name.

own_construct(Goal, Module) :-
    (   value_goal(Goal, _, _)
    ;   functor(Goal, Name, 3),
        (   aggregate_name(Name)
        ->  arg(2, Goal, Inner),
            ( sub_term(Part, Inner), value_goal(Part, _, _) ; is_undefined(Module:Goal) )
        ;   statistical_name(Name),
            is_undefined(Module:Goal)
        )
    ),
    !.

is_undefined(Goal) :-
    session_module(Model),
    inspect(Goal, Model, _, Class),
    Class == undefined.

%!  predicates_unchanged(+Model:atom) is semidet.
%
%   Every cached class for Model still holds. More or fewer facts change nothing.

predicates_unchanged(Model) :-
    forall(clause(watched(Model, Head, Signature, Class), true, Reference),
           still_holds(Model, Head, Signature, Class, Reference)).

still_holds(Model, Module:Head, Before, Class, Reference) :-
    signature(Module:Head, Now),
    (   Now == Before
    ->  true
    ;   Class == facts,
        Before = Definer-_,
        Now = Definer-_,
        defined_class(Definer:Head, facts),
        assertz(watched(Model, Module:Head, Now, Class)),
        erase(Reference)
    ).

%!  forget_predicates(+Model:atom) is det.

forget_predicates(Model) :-
    retractall(known_class(_, _, _, Model, _, _)),
    retractall(watched(Model, _, _, _)).
