:- module(dcsharp_relax,
          [ relax/6
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../base/collections').
:- use_module('../session/session').
:- use_module(relaxed).

/** <module> Running a relaxed body from left to right

Prolog code may give other solutions, or none, if it is called in another mode than
the real body calls it in. There the *given* variables, those of the head, are
ground, and the goals run in order. So a goal is *ready* when it shares no
variable with the given ones, or with an earlier goal that still waits. It then
runs exactly as it really would.

While the *target* is not ground and no goal is ready, a generator runs
instead: a pure relation, an RV term, or the inside of a rule. It must not bind
an output of an earlier goal of the user's, which is then *exposed*. So in that
case it runs on a copy, and only the given variables keep what it found. What
never gets ready is ignored.

The policy `sure` stops there. As a last resort, `guessing` calls a goal with
given variables unbound, and tells the model that it does.

To the goals of relaxed.pl this adds later(Goal), which has done its generating
and waits to be checked.
*/

:- meta_predicate relax(+, ?, ?, +, 1, -).

%!  relax(+Relaxed:list, ?Target, ?Given, +Policy:oneof([sure,guessing]), :Model,
%!        -Ignored:list) is nondet.
%
%   Target may be left not ground. call(Model, Question) answers rv(Term),
%   derived(Goal, Wanted, Given, Unsettled) and offers(RV, Value), and is told
%   of guess(Goal).

relax(Goals, Target, Given, Policy, Model, Ignored) :-
    solve(Goals, Target, Given, how(Policy, Model, []), Ignored).

solve([], _, _, _, Ignored) :-
    !,
    Ignored = [].
solve(Goals, Target, Given0, How, Ignored) :-
    term_variables(Target, Open),
    term_variables(Given0, Given),
    (   select_ready(Goals, Open, Given, Given, safe, Goal, Rest, Gap)
    ->  run_ready(Goal, How, Gap),
        solve(Rest, Target, Given, How, Ignored)
    ;   Open \== [],
        select_generator([safe, offered], Goals, Open, How, Before, Generator, After)
    ->  (   Given \== [],
            member(Earlier, Before),
            exposed(Given, Earlier)
        ->  look_ahead(Goals, Before, Target, Given, How, Ignored)
        ;   maplist(hidden_if_exposed(Given), Before, Waiting),
            generate_between(Waiting, Generator, After, Target, Given, How, Ignored)
        )
    ;   last_resort(Goals, Target, Given, How, Ignored)
    ).

generate_between(Before, Generator, After, Target, Given, How, Ignored) :-
    generate(Generator, Before, Given, How, Next-After),
    append(Before, Next, Rest),
    solve(Rest, Target, Given, How, Ignored).

look_ahead(Goals, Before, Target, Given, How, Ignored) :-
    append(Before, After, Goals),
    maplist(hidden_if_exposed(Given), Before, Hidden),
    append(Hidden, After, Ahead),
    copy_term(Given-Ahead, Found-Copy),
    How = how(_, Model, Unfolding),
    solve(Copy, Found, Found, how(sure, Model, Unfolding), _),
    (   Found =@= Given
    ->  last_resort(Goals, Target, Given, How, Ignored)
    ;   Given = Found,
        solve(Goals, Target, Given, How, Ignored)
    ).

last_resort(Goals, Target, Given, How, Ignored) :-
    term_variables(Target, Open),
    (   Open \== [],
        arg(1, How, guessing),
        select_generator([as_written], Goals, Open, How, Before, Generator, After)
    ->  maplist(hidden_if_exposed(Given), Before, Waiting),
        generate_between(Waiting, Generator, After, Target, Given, How, Ignored)
    ;   Ignored = Goals
    ).

exposed(Given, Goal) :-
    \+ ignores_modes(Goal),
    term_variables(Goal, Variables),
    member(Variable, Variables),
    \+ shares_variable(Variable, Given),
    !.

ignores_modes(rv(_)).
ignores_modes(later(_)).
ignores_modes(sampled(_, _)).
ignores_modes(unknown(_)).
ignores_modes(goal(test, _)).
ignores_modes(goal(facts, _)).

hidden_if_exposed(Given, Goal, Hidden) :-
    (   exposed(Given, Goal)
    ->  Hidden = unknown(Goal)
    ;   Hidden = Goal
    ).

% Rest is Goals with the difference list Gap in the place of Goal.
select_ready([First|Goals], Open, Given, Unsettled, Passed, Goal, Rest, Gap) :-
    (   ready(First, Open, Unsettled, Passed)
    ->  Goal = First,
        Gap = Rest-Goals
    ;   Rest = [First|Later],
        term_variables(Unsettled-First, More),
        ( exposed(Given, First) -> NowPassed = exposed ; NowPassed = Passed ),
        select_ready(Goals, Open, Given, More, NowPassed, Goal, Later, Gap)
    ).

ready(Goal, Open, Unsettled, Passed) :-
    (   ground(Goal)
    ->  true
    ;   Passed == safe,
        Goal = goal(test, _),
        relation(Goal, _)
    ->  true
    ;   Goal = sampled(_, Value)
    ->  ground(Value)
    ;   Goal = unknown(_)
    ->  fail
    ;   Goal = either(_),
        Passed == safe
    ->  \+ shares_variable(Goal, Open)
    ;   \+ shares_variable(Goal, Unsettled)
    ).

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
run_ready(rv(Term), how(_, Model, _), Gap) :-
    call(Model, rv(Term)),
    unknown_unless_ground(Term, Gap).
run_ready(derived(Goal), how(_, Model, _), Gap) :-
    call(Model, derived(Goal, [], [], [])),
    unknown_unless_ground(Goal, Gap).

unknown_unless_ground(Term, Goals-Rest) :-
    (   ground(Term)
    ->  Goals = Rest
    ;   Goals = [unknown(Term)|Rest]
    ).

run_prolog(Goal, Goals-Rest) :-
    try_prolog(Goal, Outcome),
    (   Outcome == solved
    ->  Goals = Rest
    ;   Goals = [unknown(Goal)|Rest]
    ).

select_generator(Preferences, Goals, Open, How, Before, Generator, After) :-
    member(Preference, Preferences),
    append(Before, [Goal|After], Goals),
    preferred(Preference, Goal, Before, Open, How, Generator),
    !.

preferred(safe, Goal, _, _, How, Generator) :-
    safe_generator(Goal, How, Generator).
preferred(offered, sampled(RV, Value), _, _, _, offered(RV, Value)) :-
    ground(RV).
preferred(as_written, goal(Class, Goal), Before, Open, _, guess(Goal)) :-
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

safe_generator(rv(Term), _, rv(Term)).
safe_generator(derived(Goal), _, derived(Goal)).
safe_generator(either(Bodies), _, either(Bodies)).
safe_generator(native(Goal, [Only]), _, inside(Goal, native([Only]))) :-
    ( Only = or(_) ; Only = if(_, _, _, _) ).
safe_generator(goal(Class, Goal), how(_, _, Unfolding), Generator) :-
    (   relation(goal(Class, Goal), Call)
    ->  Generator = call(Call)
    ;   ( Class == undefined ; Class == library, Goal = _:Plain, builds_text(Plain) )
    ->  Generator = call(Goal)
    ;   can_unfold(goal(Class, Goal), Unfolding),
        Generator = inside(Goal, goal(Class, Goal))
    ).

builds_text(Goal) :-
    nonvar(Goal),
    text_input(Goal, Input),
    ground(Input).

text_input(atom_concat(A, B, _), A-B).
text_input(atomic_list_concat(Parts, _), Parts).
text_input(atomic_list_concat(Parts, Separator, _), Parts-Separator).
text_input(format(_, Format, Arguments), Format-Arguments).

generate(call(Goal), _, _, _, Gap) :-
    run_prolog(Goal, Gap).
generate(guess(Goal), _, _, how(_, Model, _), Gap) :-
    call(Model, guess(Goal)),
    run_prolog(Goal, Gap).
generate(either(Bodies), _, _, How, Gap) :-
    run_ready(either(Bodies), How, Gap).
generate(offered(RV, Value), _, _, how(_, Model, _), Gap) :-
    call(Model, offers(RV, Value)),
    unknown_unless_ground(Value, Gap).
generate(rv(Term), _, _, how(_, Model, _), Goals-Rest) :-
    call(Model, rv(Term)),
    (   ground(Term)
    ->  Goals = Rest
    ;   Goals = [later(rv(Term))|Rest]
    ).
generate(derived(Goal), Before, Given, how(_, Model, _), Gap) :-
    modes(Goal, Before, Given, Inputs, Unsettled),
    term_variables(Goal, Wanted),
    call(Model, derived(Goal, Wanted, Inputs, Unsettled)),
    unknown_unless_ground(Goal, Gap).
% Where the inside gives only its inputs, the goal itself can still be called as it really is.
generate(inside(Goal, Definition), Before, Given, How, [Next|Rest]-Rest) :-
    modes(Goal, Before, Given, Inputs, Unsettled),
    (   Unsettled == []
    ->  Wanted = Inputs,
        Next = goal(opaque, Goal)
    ;   term_variables(Goal, Wanted),
        Next = unknown(Goal)
    ),
    findall(Wanted,
            ( inner_body(Definition, How, Inner, Body),
              solve([unknown(Unsettled)|Body], Wanted, Inputs, Inner, _)
            ),
            All),
    (   member(Instance, All),
        Instance =@= Wanted
    ->  true
    ;   list_to_set(All, Instances),
        member(Wanted, Instances)
    ).

inner_body(native(Goals), How, How, Body) :-
    relaxed(Goals, Body).
inner_body(goal(Class, Goal), how(Policy, Model, Unfolding), how(Policy, Model, Inner), Body) :-
    unfolded(goal(Class, Goal), Unfolding, Inner, Body).

% When the real body calls Goal, Inputs are ground, Unsettled may be bound, and the rest are free.
modes(Goal, Before, Given, Inputs, Unsettled) :-
    shared_variables(Goal, Given, Inputs),
    term_variables(Given-Before, All),
    append(Given, Others, All),
    shared_variables(Goal, Others, Unsettled).
