:- encoding(utf8).
:- module(dcsharp_translate,
          [ translate/4,
            translate_closure_call/3,
            subgoal/2,
            reads_model/1,
            nested_goals/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module('../base/errors', []).
:- use_module('../base/operators').
:- use_module('../language/goals').
:- use_module('../language/store').
:- use_module('../session/session').
:- use_module(predicates).
:- use_module(runtime, []).

/** <module> From source text to the goals that the compiler runs

One translation serves clauses, queries, conditions and derived predicates. A
body becomes a list of these, where Gs, Cs, Ts and Es are such lists again:

  - value(RV, Value)
  - plain(Class, Module:Goal): the user's Prolog; Class as in predicates.pl
  - derived(Definer:Goal)
  - native(Module:Goal, Gs): Goal itself can be called if it holds no sampled
    value, and otherwise means Gs
  - or(Bodies), each a Gs
  - not(Gs)
  - if(Cs, Ts, Es, Shared): Shared are its variables that occur outside it
  - is(X, Expression), compare(Operator, A, B), unify(A, B), identical(A, B)
  - findall(Template, Gs, List), aggregate(Operator, Template, Gs, Result)
  - statistical(Atom, Result)
  - iterate(Lists, Shared, step(Items, Before, After, Gs), Start, End): maplist
    and foldl; each step is a copy, but for the variables in Shared
  - cut, unsupported(What)
*/

%!  synonym(?Goal:compound, ?Definer:atom, ?Meant:callable) is nondet.
%
%   A hook for dialects: Goal, as the module Definer defines it, means Meant.

:- multifile synonym/3.

%!  translate(@Body, +Module:atom, @Outside, -Goals:list) is det.
%
%   Outside holds the variables that Body shares with its surroundings.

translate(Body, Module, Outside, Goals) :-
    goals(Body, within(Module, Outside-Body), Written),
    foldl(with_own_locals, Written, Goals, Outside, _).

%!  translate_closure_call(+Goal:compound, +Module:atom, -Goals:list) is semidet.
%
%   Goal is call/N, maplist or foldl, which translate/4 leaves whole unless it
%   uses the model. A lambda gets its own copy for each call, as in library(yall).

translate_closure_call(Goal, Module, Goals) :-
    compound_name_arguments(Goal, Name, [Closure|Arguments]),
    (   \+ subsumes_term(_>>_, Closure)
    ->  higher_order(Name, [Closure|Arguments], within(Module, Goal-Goal), Goals)   % no variable is local
    ;   Name == call
    ->  maplist(singleton, Arguments, Lists),
        higher_order(maplist, [Closure|Lists], within(Module, Goal), Goals)
    ;   higher_order(Name, [Closure|Arguments], within(Module, Goal), Goals)
    ).

singleton(Item, [Item]).

% A later goal may reuse the name of a variable that is local to a negation or an aggregate. When a
% body is run out of order, that goal must not bind it.
with_own_locals(Goal0, Goal, Earlier, Earlier-Open) :-
    open_part(Goal0, Open),
    (   Open == Goal0
    ->  Goal = Goal0
    ;   copy_term_nat(Earlier-Open-Goal0, Earlier-Open-Goal)
    ).

open_part(Goal, Open) :-
    (   Goal = native(_, Goals)
    ->  maplist(open_part, Goals, Open)
    ;   ( Goal = findall(_, _, Open) ; Goal = aggregate(_, _, _, Open) ; Goal = not(_), Open = [] )
    ->  true
    ;   Open = Goal
    ).

% Context is within(Module, Whole), where Whole holds the entire clause.
goals(Body, Context, Goals) :-
    goal(Body, Context, Goals, []).

goal(Goal, Context) -->
    { Context = within(Module, Whole) },
    (   { \+ callable(Goal) }
    ->  [plain(library, Module:call(Goal))]
    ;   { Goal = Other:Inner, atom(Other) }
    ->  goal(Inner, within(Other, Whole))
    ;   { Goal = [_|_] }
    ->  [unsupported(list_as_goal)]
    ;   { Goal = (A, B) }
    ->  goal(A, Context),
        goal(B, Context)
    ;   { Goal = (RV ~= Value), session_module(Module) }
    ->  [value(RV, Value)]
    ;   { draws_at_random(Goal, Module, Name) }
    ->  [unsupported(random(Name))]
    ;   { primitive(Goal, Goals) }
    ->  emit(Goals)
    ;   { own_construct(Goal, Module) }
    ->  { construct(Goal, Context, Translated) },
        [Translated]
    ;   { control(Goal, Context, Cuts, Goals) }
    ->  native_if_possible(Module:Goal, Cuts, Goals)
    ;   { predicate_call(Module:Goal, Translated) },
        [Translated]
    ).

emit(Goals, List, Rest) :-
    append(Goals, Rest, List).

% Such a goal would run once for all samples.
draws_at_random(Goal, Module, Name) :-
    (   primitive(Goal, [Arithmetic]),
        ( Arithmetic = is(_, _) ; Arithmetic = compare(_, _, _) )
    ->  sub_term(Part, Goal),
        ( Part == random_float ; subsumes_term(random(_), Part) ),
        !,
        functor(Part, Name, _)
    ;   functor(Goal, Name, _),
        ( sub_atom(Name, 0, _, _, rand) ; Name == maybe ),
        predicate_class(Module:Goal, random, library)
    ).

primitive(true, []).
primitive(!, [cut]).
primitive(X is Expression, [is(X, Expression)]).
primitive(A = B, [unify(A, B)]).
primitive(A == B, [identical(A, B)]).
primitive(Test, [compare(Operator, A, B)]) :-
    compound(Test),
    compound_name_arguments(Test, Operator, [A, B]),
    comparison_name(Operator).

construct(Goal, Context, Translated) :-
    Goal =.. [Name|Arguments],
    (   Arguments = [RV, Value]
    ->  Context = within(Module, _),
        (   has_another_model(Module)
        ->  Translated = unsupported(other_model(Module))
        ;   Translated = value(RV, Value)
        )
    ;   statistical_name(Name)
    ->  Arguments = [Xs, Weights, Result],
        Atom =.. [Name, Xs, Weights],
        Translated = statistical(Atom, Result)
    ;   Arguments = [Template, Inner, Result],
        goals(Inner, Context, Goals),
        Translated = aggregate(Name, Template, Goals, Result)
    ).

has_another_model(Module) :-
    \+ session_module(Module),
    model_clause(_, Module, _, _, _).

predicate_call(Module:Goal, Translated) :-
    (   Goal = _:_
    ->  Translated = plain(library, Module:Goal)
    ;   predicate_class(Module:Goal, Definer, Class),
        (   Class == derived
        ->  Translated = derived(Definer:Goal)
        ;   Class \== facts,
            uses_model(Goal, Module)
        ->  functor(Goal, Name, Arity),
            Translated = unsupported(meta_call(Name/Arity))
        ;   Translated = plain(Class, Module:Goal)
        )
    ).

% Cuts says whether a cut inside Goal stays inside it.
native_if_possible(Goal, Cuts, Goals) -->
    (   { subgoal(Goals, Part), needs_compiler(Part) }
    ->  (   { Cuts == opaque, memberchk(cut, Goals) }
        ->  [unsupported(cut)]
        ;   emit(Goals)
        )
    ;   { \+ subgoal(Goals, cut) }
    ->  [native(Goal, Goals)]
    ;   { Cuts == opaque }
    ->  [plain(library, Goal)]
    ;   emit(Goals)
    ).

needs_compiler(value(_, _)).
needs_compiler(derived(_)).
needs_compiler(statistical(_, _)).
needs_compiler(aggregate(_, _, _, _)).
needs_compiler(unsupported(_)).

control((Left ; Else), Context, transparent, [Translated]) :-
    (   nonvar(Left),
        Left = (If -> Then)
    ->  conditional((Left ; Else), If, Then, Else, Context, Translated)
    ;   nonvar(Left),
        Left = (If *-> Then)
    ->  control(((If, Then) ; \+ If, Else), Context, _, [Translated])
    ;   arms((Left ; Else), Context, Bodies),
        Translated = or(Bodies)
    ).
control('|'(A, B), Context, Cuts, Goals) :-
    control((A ; B), Context, Cuts, Goals).
control((If -> Then), Context, transparent, [Translated]) :-
    conditional((If -> Then), If, Then, fail, Context, Translated).
control((If *-> Then), Context, transparent, Goals) :-
    goals((If, Then), Context, Goals).
control(Negation, Context, opaque, [not(Goals)]) :-
    negation(Negation, Goal),
    goals(Goal, Context, Goals).
control(A \= B, _, opaque, [not([unify(A, B)])]).
control(A \== B, _, opaque, [not([identical(A, B)])]).
control(forall(Condition, Action), Context, opaque, [not(Goals)]) :-
    goals((Condition, \+ Action), Context, Goals).
control(once(Goal), Context, opaque, [Translated]) :-
    conditional(Goal, Goal, true, fail, Context, Translated).
control(ignore(Goal), Context, opaque, [Translated]) :-
    conditional(Goal, Goal, true, true, Context, Translated).
control(findall(Template, Goal, List), Context, opaque, [findall(Template, Goals, List)]) :-
    goals(Goal, Context, Goals).
control(Goal, Context, opaque, Goals) :-
    compound(Goal),
    compound_name_arguments(Goal, Name, Arguments),
    Context = within(Module, _),
    (   synonym(Goal, Definer, Meant),
        predicate_class(Module:Goal, Definer, library)
    ->  goals(Meant, Context, Goals)
    ;   memberchk(Name, [call, aggregate_all, setof, bagof, maplist, foldl, include, exclude]),
        predicate_class(Module:Goal, _, library),
        ( Name == aggregate_all ; uses_model(Goal, Module) )
    ->  higher_order(Name, Arguments, Context, Goals)
    ).

arms(Goal, Context, [Goals|Bodies]) :-
    (   nonvar(Goal),
        Goal = (Left ; Right),
        \+ ( nonvar(Left), ( Left = (_ -> _) ; Left = (_ *-> _) ) )
    ->  goals(Left, Context, Goals),
        arms(Right, Context, Bodies)
    ;   goals(Goal, Context, Goals),
        Bodies = []
    ).

conditional(Source, If, Then, Else, Context, if(Cs, Ts, Es, Shared)) :-
    goals(If, Context, Cs),
    goals(Then, Context, Ts),
    goals(Else, Context, Es),
    Context = within(_, Whole),
    term_variables(Source, Variables),
    include(occurs_outside(Source, Whole), Variables, Shared).

occurs_outside(Part, Whole, Variable) :-
    occurrences_of_var(Variable, Part, Inside),
    \+ occurrences_of_var(Variable, Whole, Inside).

higher_order(call, [Closure|Arguments], Context, Goals) :-
    goal_with_arguments(Closure, Arguments, Goal),
    goals(Goal, Context, Goals).
higher_order(aggregate_all, [Spec, Goal, Result], Context, [findall(Item, Goals, Items), Fold]) :-
    nonvar(Spec),
    goals(Goal, Context, Goals),
    (   list_fold(Spec, Item, Items, Result, Fold0)
    ->  Fold = Fold0
    ;   Item = Spec,
        functor(Spec, Name, Arity),
        Fold = plain(library, dcsharp_runtime:aggregate_rows(Name/Arity, Items, Result))
    ).
higher_order(Name, [Template, Goal, List], Context, Goals) :-
    memberchk(Name-Arrange, [setof-sort, bagof-(=)]),
    quantified(Goal, Template, Bound, Inner),
    term_variables(Bound, Local),
    term_variables(Bound-Inner, All),
    append(Local, Free, All),
    Finish =.. [Arrange, Items, List],
    Checked = ( ground(Free) -> true ; dcsharp_errors:dcs_error(unsupported(free_variables(Name))) ),
    goals(( Checked, findall(Template, Inner, Items), Items \== [], Finish ), Context, Goals).
higher_order(maplist, [Closure|Lists], Context, [iterate(Lists, Shared, Step, [], [])]) :-
    same_length(Lists, Items),
    closure_goals(Closure, Items, Context, Shared, Goals),
    Step = step(Items, Same, Same, Goals).
higher_order(foldl, [Closure|Arguments], Context, [iterate(Lists, Shared, Step, Start, End)]) :-
    once(append(Lists, [Start, End], Arguments)),
    same_length(Lists, Items),
    append(Items, [Before, After], StepArguments),
    closure_goals(Closure, StepArguments, Context, Shared, Goals),
    Step = step(Items, Before, After, Goals).
higher_order(Name, [Closure, List, Kept], Context, [findall(Item, [Member, Test], Kept)]) :-
    memberchk(Name-Test, [include-not([not([Call])]), exclude-not([Call])]),
    Member = plain(library, lists:member(Item, List)),
    higher_order(maplist, [Closure, [Item]], Context, [Call]).

list_fold(count, 1, Items, Count, plain(library, system:length(Items, Count))).
list_fold(sum(Item), Item, Items, Sum, plain(library, lists:sum_list(Items, Sum))).
list_fold(bag(Item), Item, Items, List, unify(Items, List)).
list_fold(max(Item), Item, Items, Max, plain(library, dcsharp_runtime:aggregate_items(max, Items, Max))).
list_fold(min(Item), Item, Items, Min, plain(library, dcsharp_runtime:aggregate_items(min, Items, Min))).

quantified(Goal, Bound0, Bound, Inner) :-
    (   nonvar(Goal),
        Goal = Variables^Rest
    ->  quantified(Rest, Bound0-Variables, Bound, Inner)
    ;   Bound = Bound0,
        Inner = Goal
    ).

closure_goals(Closure, Arguments, Context, Shared, Goals) :-
    callable(Closure),
    (   Closure = (Head>>Body)
    ->  nonvar(Head),
        (   Head = Shared/Parameters
        ->  true
        ;   Parameters = Head,
            Shared = []
        ),
        is_list(Parameters),
        same_length(Parameters, Given),
        append(Given, Extra, Arguments),
        goal_with_arguments(Body, Extra, Goal),
        goals((Parameters = Given, Goal), Context, Goals)
    ;   Shared = Closure,
        goal_with_arguments(Closure, Arguments, Goal),
        goals(Goal, Context, Goals)
    ).

%!  subgoal(+Goals:list, ?Goal:compound) is nondet.
%
%   Goal is one of Goals, or inside one of them.

subgoal(Goals, Goal) :-
    member(Each, Goals),
    (   Goal = Each
    ;   nested_goals(Each, _, Inner),
        subgoal(Inner, Goal)
    ).

%!  reads_model(+Goals:list) is semidet.
%
%   Goals test an RV, or call a derived predicate.

reads_model(Goals) :-
    subgoal(Goals, Goal),
    ( Goal = value(_, _) ; Goal = derived(_) ),
    !.

%!  nested_goals(+Goal:compound, -Role:oneof([open,closed]), -Goals:list) is nondet.
%
%   Goals is a body directly inside Goal. A closed one may be read without
%   holding, or without binding anything outside.

nested_goals(or(Bodies), open, Goals) :- member(Goals, Bodies).
nested_goals(if(Cs, _, _, _), closed, Cs).
nested_goals(if(_, Ts, Es, _), open, Goals) :- ( Goals = Ts ; Goals = Es ).
nested_goals(not(Goals), closed, Goals).
nested_goals(findall(_, Goals, _), closed, Goals).
nested_goals(aggregate(_, _, Goals, _), closed, Goals).
nested_goals(iterate(_, _, step(_, _, _, Goals), _, _), closed, Goals).
