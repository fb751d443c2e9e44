:- module(dcsharp_relax,
          [ relaxed/2,
            relax/5
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(terms)).
:- use_module('../session/session').
:- use_module(translate).

/** <module> Running a body without its sampled values

rv/1 and pa/2 ask what a body *could* do, and ask it in any direction: from the
head, from nothing, or from one parent. A relaxed body keeps only conditions
that every real solution meets, so its solutions cover the real ones.

Prolog code is sure to mean what it says only when called as its author meant.
So a goal is *ready* when every variable that would have been bound before it
is bound. While the *target* is not ground and no goal is ready, a goal that is
safe in any mode runs instead: facts, a few library relations, RV terms, or a
rule, unfolded without its cuts. What never gets ready is ignored.

Relaxed goals: rv(Term), derived(Goal), either(Bodies), goal(Class, Goal),
native(Goal, Gs), sampled(RV, Value), unknown(Term), and later(G) for one that
has done its generating and waits to be checked.

Policies:

  - `exact` keeps Prolog's order, checks all it can, and as a last resort calls
    a goal that is not ready.
  - `cover` never does that, starts from what is bound, and checks only ground
    goals once the target is ground.
  - `project` is `cover` with only the goals that mention the target.
*/

:- meta_predicate relax(+, +, +, 2, -).

%!  relaxed(+Goals:list, -Relaxed:list) is det.

relaxed(Goals, Relaxed) :-
    foldl(relaxed_goal, Goals, Relaxed, []).

relaxed_goal(value(RV, Value)) --> [rv(RV), sampled(RV, Value)].
relaxed_goal(plain(Class, Goal)) --> [goal(Class, Goal)].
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

%!  relax(+Relaxed:list, ?Target, +Policy:atom, :Model, -Ignored:list) is nondet.
%
%   Target may be left not ground. call(Model, Question, Policy) answers
%   rv(Term, Wanted), derived(Goal, Wanted) and offers(RV, Value); Wanted holds
%   the variables that it should try to bind.

relax(Goals, Target, Policy, Model, Ignored) :-
    solve(Goals, Target, how(Policy, Model, []), Ignored).

solve(Goals, Target, How, Ignored) :-
    term_variables(Target, Open),
    arg(1, How, Policy),
    (   Goals == []
    ->  Ignored = []
    ;   Open == [],
        Policy \== exact
    ->  forall(( member(goal(_, Goal), Goals), ground(Goal) ), run_prolog(Goal, _)),
        Ignored = Goals
    ;   select_ready(Goals, Open, Open, Policy, Goal, Rest, Gap)
    ->  run_ready(Goal, How, Gap),
        solve(Rest, Target, How, Ignored)
    ;   Open \== [],
        select_generator(Goals, Open, Policy, Generator, Rest, Gap)
    ->  generate(Generator, Open, How, Gap),
        solve(Rest, Target, How, Ignored)
    ;   Ignored = Goals
    ).

% Rest is Goals with the difference list Gap in the place of Goal.
select_ready([First|Goals], Open, Unsettled, Policy, Goal, Rest, Gap) :-
    (   ready(First, Open, Unsettled, Policy)
    ->  Goal = First,
        Gap = Rest-Goals
    ;   Rest = [First|Later],
        term_variables(Unsettled-First, More),
        select_ready(Goals, Open, More, Policy, Goal, Later, Gap)
    ).

ready(Goal, Open, Unsettled, Policy) :-
    (   ground(Goal)
    ->  true
    ;   Goal = goal(test, _:Test),
        ( Test = (_ = _) ; Test = (_ is Expression), ground(Expression) )
    ->  true
    ;   ( Goal = sampled(_, _) ; Goal = unknown(_) ; Policy == project )
    ->  Goal = sampled(_, Value),
        ground(Value)
    ;   Goal = either(_)
    ->  \+ shares_variable(Goal, Open)
    ;   \+ shares_variable(Goal, Unsettled)
    ).

shares_variable(Term, Variables) :-
    term_variables(Term, Own),
    member(Variable, Own),
    member(Other, Variables),
    Variable == Other,
    !.

run_ready(sampled(_, _), _, Rest-Rest).
run_ready(unknown(_), _, Rest-Rest).
run_ready(later(Goal), How, Gap) :-
    run_ready(Goal, How, Gap).
run_ready(goal(_, Goal), _, Gap) :-
    run_prolog(Goal, Gap).
run_ready(native(Goal, _), _, Gap) :-
    run_prolog(Goal, Gap).
run_ready(either(Bodies), _, Goals-Rest) :-
    member(Branch, Bodies),
    spend_step,
    append(Branch, Rest, Goals).
run_ready(rv(Term), how(Policy, Model, _), [unknown(Term)|Rest]-Rest) :-
    (   Policy \== exact,
        ground(Term)
    ->  true
    ;   call(Model, rv(Term, Term), Policy)
    ).
run_ready(derived(Goal), how(Policy, Model, _), [unknown(Goal)|Rest]-Rest) :-
    (   Policy == exact
    ->  call(Model, derived(Goal, []), Policy)
    ;   true
    ).

% A test that was left out may have guarded the goal. If the error is real, the compiler meets it.
run_prolog(Goal, Goals-Rest) :-
    catch(( Goal, Goals = Rest ), error(Formal, Context),
          (   ( Formal = existence_error(procedure, _) ; Formal = resource_error(_) )
          ->  throw(error(Formal, Context))
          ;   Goals = [unknown(Goal)|Rest]
          )),
    spend_step.

select_generator(Goals, Open, Policy, Generator, Rest, Gap-After) :-
    preference(Policy, Preference),
    append(Before, [Goal|After], Goals),
    preferred(Preference, Goal, Before, Open, Generator),
    !,
    append(Before, Gap, Rest).

preference(exact, Preference) :- member(Preference, [safe, offered, as_written]).
preference(cover, Preference) :- member(Preference, [anchored, safe, offered]).
preference(project, on_target).

preferred(safe, Goal, _, _, Generator) :-
    safe_generator(Goal, Generator).
preferred(anchored, Goal, _, _, Generator) :-
    ( Goal = rv(Term) ; Goal = goal(_, _:Term) ; Goal = derived(_:Term) ),
    compound(Term),
    arg(_, Term, Argument),
    ground(Argument),
    safe_generator(Goal, Generator).
preferred(on_target, Goal, _, Open, Generator) :-
    shares_variable(Goal, Open),
    safe_generator(Goal, Generator).
preferred(offered, sampled(RV, Value), _, _, offered(RV, Value)) :-
    ground(RV).
preferred(as_written, goal(Class, Goal), Before, Open, call(Goal)) :-
    Class \== test,
    \+ is_test(Goal),
    exclude(is_waiting, Before, Blocking),
    term_variables(Blocking, Blocked),
    shares_variable(Goal, Open),
    \+ shares_variable(Goal, Blocked).

% Only these leave their variables free for another goal to bind.
is_waiting(goal(test, _:Test)) :- Test \= (_ is _).
is_waiting(native(_, [not(_)])).
is_waiting(later(_)).

is_test(_:Goal) :-
    functor(Goal, Name, _),
    memberchk(Name, [var, nonvar, ground, atom, atomic, number, integer, float, compound, callable,
                     is_list, string, @<, @>, @=<, @>=, dif]).

safe_generator(rv(Term), rv(Term)).
safe_generator(derived(Goal), derived(Goal)).
safe_generator(either(Bodies), either(Bodies)).
safe_generator(native(Goal, Goals), inside(Goal, Goals)) :-
    Goals = [Only],
    ( Only = or(_) ; Only = if(_, _, _, _) ).
safe_generator(goal(facts, Goal), call(Goal)).
safe_generator(goal(undefined, Goal), call(Goal)).
safe_generator(goal(rules, Goal), unfold(Goal)).
safe_generator(goal(library, Module:Goal), call(Module:Relation)) :-
    nonvar(Goal),
    relation(Goal, Relation).

% Library goals that, called like this, lose no solution.
relation(memberchk(X, List), lists:member(X, List)) :- is_list(List).
relation(get_assoc(Key, Assoc, Value), assoc:gen_assoc(Key, Assoc, Value)) :- ground(Assoc).
relation(Goal, Goal) :-
    relation_input(Goal, Input),
    ground(Input).

relation_input(member(_, List), List).
relation_input(nth0(_, List, _), List).
relation_input(nth1(_, List, _), List).
relation_input(select(_, List, _), List).
relation_input(append(_, _, List), List).
relation_input(length(List, _), List).
relation_input(between(Low, High, _), Low-High).
relation_input(succ(A, B), Input) :- member(Input, [A, B]).
relation_input(plus(A, B, C), Input) :- member(Input, [A-B, A-C, B-C]).
relation_input(atom_concat(A, B, _), A-B).
relation_input(atomic_list_concat(Parts, _), Parts).
relation_input(atomic_list_concat(Parts, Separator, _), Parts-Separator).
relation_input(format(_, Format, Arguments), Format-Arguments).
relation_input(arg(_, Term, _), Term).
relation_input(get_dict(_, Dict, _), []) :- is_dict(Dict).
relation_input(Term =.. List, []) :- ( nonvar(Term) ; ground(List) ).

generate(call(Goal), _, _, Gap) :-
    run_prolog(Goal, Gap).
generate(either(Bodies), _, How, Gap) :-
    run_ready(either(Bodies), How, Gap).
generate(inside(Goal, Goals), _, _, Inner-Rest) :-
    relaxed(Goals, Relaxed),
    append(Relaxed, [later(goal(library, Goal))|Rest], Inner).
generate(rv(Term), Open, How, Gap) :-
    ask_model(rv, Term, Open, How, Gap).
generate(derived(Goal), Open, How, Gap) :-
    ask_model(derived, Goal, Open, How, Gap).
generate(offered(RV, Value), _, how(Policy, Model, _), [unknown(Value)|Rest]-Rest) :-
    call(Model, offers(RV, Value), Policy).
generate(unfold(Goal), Open, How, [Next|Rest]-Rest) :-
    (   catch(unfoldings(Goal, Open, How, Instances), error(Formal, Context),
              ( Formal = dcs_error(_), throw(error(Formal, Context)) ))
    ->  member(Goal, Instances),
        (   arg(1, How, exact),
            shares_variable(Goal, Open)
        ->  Next = goal(opaque, Goal)
        ;   Next = later(goal(opaque, Goal))
        )
    ;   Next = goal(opaque, Goal)
    ).

ask_model(Kind, Term, Open, how(Policy, Model, _), Goals-Rest) :-
    wanted(Policy, Term, Open, Wanted),
    Question =.. [Kind, Term, Wanted],
    call(Model, Question, Policy),
    (   ground(Term)
    ->  Goals = Rest
    ;   Kind == rv
    ->  Goals = [later(rv(Term))|Rest]
    ;   Goals = [unknown(Term)|Rest]
    ).

wanted(Policy, Term, Open, Wanted) :-
    term_variables(Term, Variables),
    (   Policy == project
    ->  include(among(Open), Variables, Wanted)
    ;   Wanted = Variables
    ).

among(Variables, Variable) :-
    shares_variable(Variable, Variables).

% A rule is unfolded again inside itself only on a smaller goal, so that unfolding ends.
unfoldings(Module:Goal, Open, how(Policy, Model, Unfolding), Instances) :-
    functor(Goal, Name, Arity),
    term_size(Goal, Size),
    (   memberchk(Name/Arity-Outer, Unfolding)
    ->  Size < Outer
    ;   true
    ),
    predicate_property(Module:Goal, implementation_module(Definer)),
    \+ predicate_property(Definer:Goal, tabled),
    wanted(Policy, Goal, Open, Wanted),
    findall(Module:Goal,
            ( clause(Definer:Goal, Body),
              spend_step,
              (   Body == true
              ->  true
              ;   translate(Body, Definer, Goal, Goals),
                  relaxed(Goals, Relaxed),
                  solve(Relaxed, Wanted, how(Policy, Model, [Name/Arity-Size|Unfolding]), _)
              )
            ),
            Instances).
