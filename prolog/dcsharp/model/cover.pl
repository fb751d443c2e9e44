:- module(dcsharp_cover,
          [ cover/4
          ]).
:- use_module(library(lists)).
:- use_module('../base/collections').
:- use_module('../session/session').
:- use_module(relaxed).

/** <module> Running a relaxed body in any direction

Going down from a parent binds variables that the real body binds late, or
never, and leaves its head unbound. Prolog code may go wrong in that mode. So only
pure relations run here, and every other goal is left out. Leaving a goal out
can add solutions but never lose one, so whatever the user's code does, the
solutions cover the real ones. A rule is looked into for the relations that it
calls, without its cuts and negations, and is never called itself.
*/

:- meta_predicate cover(+, ?, +, 1).

%!  cover(+Relaxed:list, ?Target, +Focus:oneof([joined,projected]), :Model) is nondet.
%
%   Binds Target as far as the relations allow; if `projected`, only those that
%   mention it. call(Model, Question) covers rv(Term, Wanted), derived(Goal,
%   Wanted) and offers(RV, Value), where Wanted should be bound if it can be.

cover(Goals, Target, Focus, Model) :-
    solve(Goals, Target, how(Focus, Model, [])).

solve([], _, _) :-
    !.
solve(Goals, Target, How) :-
    (   first_check(Goals, Call, Rest)
    ->  once(try_prolog(Call, _)),
        solve(Rest, Target, How)
    ;   term_variables(Target, Open),
        Open \== [],
        arg(1, How, Focus),
        preference(Focus, Preference),
        select(Goal, Goals, Rest),
        preferred(Preference, Goal, Open),
        generator(Goal, How, Generator)
    ->  generate(Generator, Open, How, Next, Rest),
        solve(Next, Target, How)
    ;   true
    ).

% Call has at most one solution that matters.
first_check([Goal|Goals], Call, Rest) :-
    (   Goal = goal(Class, Term),
        ( Class == test ; ground(Term) ),
        relation(Goal, Call)
    ->  Rest = Goals
    ;   Rest = [Goal|Later],
        first_check(Goals, Call, Later)
    ).

preference(joined, anchored).
preference(_, on_target).
preference(joined, any).
preference(joined, offered).

preferred(anchored, Goal, _) :-
    ( Goal = rv(Term) ; Goal = goal(_, _:Term) ; Goal = derived(_:Term) ),
    compound(Term),
    \+ ground(Term),
    once(( arg(_, Term, Argument), ground(Argument) )).
preferred(on_target, Goal, Open) :-
    Goal \= sampled(_, _),
    shares_variable(Goal, Open).
preferred(any, Goal, _) :-
    Goal \= sampled(_, _),
    \+ ground(Goal).
preferred(offered, sampled(RV, Value), _) :-
    ground(RV),
    \+ ground(Value).

generator(rv(Term), _, rv(Term)) :-
    nonvar(Term).
generator(derived(Goal), _, derived(Goal)).
generator(sampled(RV, Value), _, offers(RV, Value)).
generator(either(Bodies), _, either(Bodies)).
generator(native(_, Goals), _, either([Relaxed])) :-
    relaxed(Goals, Relaxed).
generator(goal(Class, Goal), how(_, _, Unfolding), Generator) :-
    (   relation(goal(Class, Goal), Call)
    ->  Generator = call(Call)
    ;   can_unfold(goal(Class, Goal), Unfolding),
        Generator = unfold(goal(Class, Goal))
    ).

generate(call(Goal), _, _, Rest, Rest) :-
    try_prolog(Goal, _).
generate(either(Bodies), _, _, Next, Rest) :-
    member(Branch, Bodies),
    spend_step,
    append(Branch, Rest, Next).
generate(offers(RV, Value), _, how(_, Model, _), Rest, Rest) :-
    call(Model, offers(RV, Value)).
generate(rv(Term), Open, how(Focus, Model, _), Rest, Rest) :-
    wanted(Focus, Term, Open, Wanted),
    call(Model, rv(Term, Wanted)).
generate(derived(Goal), Open, how(Focus, Model, _), Rest, Rest) :-
    wanted(Focus, Goal, Open, Wanted),
    call(Model, derived(Goal, Wanted)).
generate(unfold(Goal), Open, how(Focus, Model, Unfolding), Rest, Rest) :-
    wanted(Focus, Goal, Open, Wanted),
    unfolded(Goal, Unfolding, Inner, Body),
    solve(Body, Wanted, how(Focus, Model, Inner)).

wanted(joined, Term, _, Wanted) :-
    term_variables(Term, Wanted).
wanted(projected, Term, Open, Wanted) :-
    shared_variables(Term, Open, Wanted).
