:- module(dcsharp_relaxed,
          [ relaxed/2,
            relation/2,
            unfolded/4,
            can_unfold/2,
            is_pure/1,
            try_prolog/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(terms)).
:- use_module('../base/clauses').
:- use_module('../session/session').
:- use_module(translate).

/** <module> A body without its sampled values

rv/1 and pa/2 ask what a body *could* do. A relaxed body keeps only conditions
that every real solution meets, so its solutions cover the real ones. relax.pl
runs it from left to right, and cover.pl in any direction. Its goals are:

  - rv(Term), sampled(RV, Value), derived(Goal), either(Bodies)
  - goal(Class, Goal), where Class is as in predicates.pl, or `test`
  - native(Goal, Gs), as in translate.pl
  - unknown(Term): something may have bound the variables of Term
*/

%!  relaxed(+Goals:list, -Relaxed:list) is det.

relaxed(Goals, Relaxed) :-
    foldl(relaxed_goal, Goals, Relaxed, []).

relaxed_goal(value(RV, Value)) --> [rv(RV), sampled(RV, Value)].
relaxed_goal(plain(Class, Goal)) -->
    (   { subsumes_term(_:throw(_), Goal) }     % its guard may be left out
    ->  []
    ;   [goal(Class, Goal)]
    ).
relaxed_goal(derived(Goal)) --> [derived(Goal)].
relaxed_goal(native(Goal, Goals)) --> [native(Goal, Goals)].
relaxed_goal(or(Bodies)) -->
    { maplist(relaxed, Bodies, Relaxed) },
    [either(Relaxed)].
relaxed_goal(if(Cs, Ts, Es, _)) -->
    { append(Cs, Ts, As) },
    relaxed_goal(or([As, Es])).
relaxed_goal(not(_)) --> [].
relaxed_goal(cut) --> [].
relaxed_goal(is(X, Expression)) --> [goal(test, system:(X is Expression))].
relaxed_goal(unify(A, B)) --> [goal(test, system:(A = B))].
relaxed_goal(identical(A, B)) --> [goal(test, system:(A == B))].
relaxed_goal(compare(Operator, A, B)) -->
    { Test =.. [Operator, A, B] },
    [goal(test, system:Test)].
relaxed_goal(findall(_, _, List)) --> [unknown(List)].
relaxed_goal(aggregate(_, _, _, Result)) --> [unknown(Result)].
relaxed_goal(statistical(_, Result)) --> [unknown(Result)].
relaxed_goal(iterate(Lists, Shared, _, _, End)) --> [unknown(Lists-Shared-End)].
relaxed_goal(unsupported(_)) --> [].

%!  relation(+Goal:compound, -Call:compound) is semidet.
%
%   The relaxed Goal is a pure relation, whose instances Call lists without
%   losing one. So it does not matter which of its variables were bound when
%   the real body reached it.

relation(goal(facts, Goal), Goal).
relation(goal(test, _:Test), system:Test) :-
    (   Test = (_ = _)
    ->  true
    ;   Test = (_ is Expression)
    ->  ground(Expression)
    ;   ground(Test)
    ).
relation(goal(library, Module:Goal), Module:Call) :-
    nonvar(Goal),
    once(library_relation(Goal, Call)).

library_relation(memberchk(X, List), lists:member(X, List)) :- is_list(List).
library_relation(get_assoc(Key, Assoc, Value), assoc:gen_assoc(Key, Assoc, Value)) :- ground(Assoc).
library_relation(Goal, Goal) :-
    relation_input(Goal, Input),
    ground(Input).

% Goal is a relation if Input is ground.
relation_input(fail, []).
relation_input(false, []).
relation_input(member(_, List), List).
relation_input(nth0(_, List, _), List).
relation_input(nth1(_, List, _), List).
relation_input(select(_, List, _), List).
relation_input(append(_, _, List), List).
relation_input(length(List, _), List).
relation_input(numlist(Low, High, _), Low-High).
relation_input(between(Low, High, _), Low-High).
relation_input(succ(A, B), Input) :- member(Input, [A, B]).
relation_input(plus(A, B, C), Input) :- ( include(integer, [A, B, C], [_, _|_]) -> Input = [] ; true ).
relation_input(arg(_, Term, _), Term).
relation_input(get_dict(_, Dict, _), Dict).
relation_input(Term =.. List, Input) :- ( nonvar(Term) -> Input = [] ; Input = List ).

%!  can_unfold(+Goal:compound, +Unfolding:list(pair)) is semidet.
%!  unfolded(+Goal:compound, +Unfolding:list(pair), -Inner:list(pair), -Body:list) is nondet.
%
%   Each solution of the relaxed Goal, a rule or a wrapper such as limit/2,
%   is one of some relaxed Body. Unfolding holds the rules that it is inside:
%   one is unfolded again only on a smaller goal, so that unfolding ends.

can_unfold(goal(library, _:Goal), _) :-
    unwrapped(Goal, _).
can_unfold(goal(rules, Module:Goal), Unfolding) :-
    functor(Goal, Name, Arity),
    (   memberchk(Name/Arity-Outer, Unfolding)
    ->  term_size(Goal, Size),
        Size < Outer
    ;   true
    ),
    \+ predicate_property(Module:Goal, tabled).

unfolded(goal(Class, Module:Goal), Unfolding, [Name/Arity-Size|Unfolding], Relaxed) :-
    functor(Goal, Name, Arity),
    term_size(Goal, Size),
    (   Class == library
    ->  unwrapped(Goal, Body),
        Definer = Module
    ;   predicate_property(Module:Goal, implementation_module(Definer)),
        read_clause(Definer:Goal, Body)
    ),
    spend_step,
    (   Body == true
    ->  Relaxed = []
    ;   translate(Body, Definer, Goal, Goals),
        relaxed(Goals, Relaxed)
    ).

unwrapped(Wrapper, Goal) :-
    nonvar(Wrapper),
    wrapper(Wrapper, Goal),
    callable(Goal).

wrapper(call(Goal), Goal).
wrapper(catch(Goal, _, Recovery), (Goal ; Recovery)).
wrapper(limit(_, Goal), Goal).
wrapper(offset(_, Goal), Goal).
wrapper(distinct(Goal), Goal).
wrapper(distinct(_, Goal), Goal).
wrapper(order_by(_, Goal), Goal).

%!  is_pure(+Goal:compound) is semidet.
%
%   The module-qualified Goal calls only relations and arithmetic. So whatever
%   is unbound, it finds all its solutions, raises an error or does not end.

is_pure(Goal) :-
    pure_goal([], plain(rules, Goal)).

pure_goal(Seen, Goal) :-
    (   Goal = plain(rules, Module:Call)
    ->  functor(Call, Name, Arity),
        functor(Head, Name, Arity),
        (   memberchk(Name/Arity, Seen)
        ->  true
        ;   predicate_property(Module:Head, implementation_module(Definer)),
            \+ predicate_property(Definer:Head, ssu),
            forall(read_clause(Definer:Head, Body),
                   (   spend_step,
                       translate(Body, Definer, Head, Goals),
                       maplist(pure_goal([Name/Arity|Seen]), Goals)
                   ))
        )
    ;   Goal = plain(library, _:Call)
    ->  callable(Call),
        \+ \+ relation_input(Call, _)
    ;   Goal = native(_, [or(Bodies)])
    ->  maplist(maplist(pure_goal(Seen)), Bodies)
    ;   memberchk(Goal, [plain(facts, _), is(_, _), compare(_, _, _), unify(_, _)])
    ).

%!  try_prolog(+Goal:compound, -Outcome:oneof([solved,raised])) is nondet.
%
%   A test that was left out may have guarded the module-qualified Goal. If
%   its error is real, the compiler meets it.

try_prolog(Goal, Outcome) :-
    catch(( Goal, Outcome = solved ), error(Formal, Context),
          (   ( Formal = existence_error(procedure, _) ; Formal = resource_error(_) )
          ->  throw(error(Formal, Context))
          ;   Outcome = raised
          )),
    spend_on_growth(Goal),
    spend_step.
