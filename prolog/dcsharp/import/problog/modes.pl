:- module(dcsharp_problog_modes,
          [ check_unbound_tests/3
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module('../../base/collections').
:- use_module(body).
:- use_module(messages).

/** <module> Rules that would mean something else with their head ground

ProbLog runs a rule with the arguments as they are at the call, and we run an
uncertain one with its head ground. The two differ if the rule negates or
inspects something that ProbLog has not bound yet. Such a variable is *forced*.

To find that, the program is run on modes in place of terms (abstract interpretation, tabled). A
variable that is surely ground gets bound to '$ground'. A mode is `ground`,
`free`, `forced`, or compound(Name, Modes) near the top of a term.
*/

:- table exit/4.

% Deeper modes would refuse fewer sound programs, and make more tables.
mode_depth(2).

%!  check_unbound_tests(+Program:assoc, +Uncertain:assoc, +Bodies:list(pair)) is det.
%
%   @error unsupported(problog(unbound_test(Indicator, Position))) if the
%   Bodies, or a rule with its head ground, may lead to such a test.

check_unbound_tests(Program, Uncertain, Bodies) :-
    flag(dcsharp_problog_modes, Key, Key + 1),
    call_cleanup(\+ ( b_setval(dcsharp_problog_modes, Program-Uncertain),
                      entry(Program, Bodies, Key),
                      fail
                    ),
                 abolish_table_subgoals(exit(Key, _, _, _))).

entry(_, Bodies, Key) :-
    member(Body-_, Bodies),
    run(Body, Key-none, [], _).
entry(Program, _, Key) :-
    gen_assoc(Name/Arity, Program, _),
    findall(ground, between(1, Arity, _), Modes),
    exit(Key, Name/Arity, Modes, _).

% A rule that is called in Modes can succeed in Exit.
exit(Key, Indicator, Modes, Exit) :-
    b_getval(dcsharp_problog_modes, Program-_),
    get_assoc(Indicator, Program, Rules),
    member(rule(Written, _, WrittenBody, Source), Rules),
    copy_term(Written-WrittenBody, Head-Body),
    Head =.. [_|Arguments],
    foldl(in_mode, Modes, Arguments, [], Forced),
    run(Body, Key-rule(Indicator, Arguments, Source), Forced, _),
    modes(Arguments, [], Exit).

% Forced is a term whose remaining variables are the forced ones.
in_mode(ground, Term, Forced, Forced) :-
    make_ground(Term).
in_mode(free, _, Forced, Forced).
in_mode(forced, Term, Forced, [Term|Forced]).
in_mode(compound(Name, Modes), Term, Forced0, Forced) :-
    (   Term == '$ground'
    ->  Forced = Forced0
    ;   same_length(Modes, Arguments),
        compound_name_arguments(Shape, Name, Arguments),
        Term = Shape,
        foldl(in_mode, Modes, Arguments, Forced0, Forced)
    ).

modes(Terms, Forced, Modes) :-
    mode_depth(Depth),
    maplist(term_mode(Depth, Forced), Terms, Modes).

term_mode(Depth, Forced, Term, Mode) :-
    (   ground(Term)
    ->  Mode = ground
    ;   compound(Term),
        Depth > 0
    ->  compound_name_arguments(Term, Name, Arguments),
        Deeper is Depth - 1,
        maplist(term_mode(Deeper, Forced), Arguments, Modes),
        Mode = compound(Name, Modes)
    ;   shares_variable(Term, Forced)
    ->  Mode = forced
    ;   Mode = free
    ).

make_ground(Term) :-
    term_variables(Term, Variables),
    maplist(=('$ground'), Variables).

run(Goal, Context, Forced0, Forced) :-
    (   Goal = (First, Second)
    ->  run(First, Context, Forced0, Between),
        run(Second, Context, Between, Forced)
    ;   tested_part(Goal, Tested),
        shares_variable(Tested, Forced0)
    ->  refuse_test(Tested, Context)
    ;   step(Goal, Context, Forced0),
        % What is left unbound may now be an alias of something forced.
        (   shares_variable(Goal, Forced0)
        ->  Forced = [Goal|Forced0]
        ;   Forced = Forced0
        )
    ).

% A goal that binds nothing is looked into, and then passed once.
step((Left ; Right), Context, Forced) :-
    (   ground(Left-Right)
    ->  ( look_into(Left, Context, Forced) ; look_into(Right, Context, Forced) ; true )
    ;   ( run(Left, Context, Forced, _) ; run(Right, Context, Forced, _) )
    ).
step(not(Body), Context, Forced) :-
    ( look_into(Body, Context, Forced) ; true ).
step(collect(_, Body, List), Context, Forced) :-
    ( look_into(Body, Context, Forced) ; make_ground(List) ).
step(atom(Atom), Key-_, Forced) :-
    b_getval(dcsharp_problog_modes, _-Uncertain),
    indicator(Atom, Indicator),
    Atom =.. [_|Arguments],
    (   get_assoc(Indicator, Uncertain, _)
    ->  modes(Arguments, Arguments, Modes)
    ;   modes(Arguments, Forced, Modes)
    ),
    exit(Key, Indicator, Modes, Exit),
    foldl(in_mode, Exit, Arguments, [], _).
step(prolog(Goal), _, _) :-
    strip_module(Goal, _, Plain),
    ( Plain = check_finite(_, _, _) -> true ; builtin_exit(Plain) ).
step(possible(Body), _, _) :-
    outer_variables(Body, Variables),
    make_ground(Variables).
step(chosen(_, _), _, _).
step(true, _, _).

look_into(Body, Context, Forced) :-
    run(Body, Context, Forced, _),
    fail.

% Most builtins compute their other arguments from a ground one.
builtin_exit(Goal) :-
    (   Goal = (A = B),
        \+ ground(A),
        \+ ground(B)
    ->  ignore(unify_with_occurs_check(A, B))
    ;   functor(Goal, Name, _),
        \+ memberchk(Name, [list_length, term_functor, same_length]),
        ( Name == memberchk ; \+ tested_part(prolog(Goal), _) ),
        builtin_input(Goal, Input),
        ground(Input)
    ->  make_ground(Goal)
    ;   ( Goal = list_length(_, Count) ; Goal = term_functor(_, _, Count) )
    ->  make_ground(Count)
    ;   true
    ).

builtin_input(Goal, Input) :-
    (   Goal = append(Front, Back, Whole)
    ->  member(Input, [Front-Back, Whole])
    ;   Goal = list_extreme(_, List, _)
    ->  Input = List
    ;   compound(Goal),
        arg(_, Goal, Input)
    ).

tested_part(not(Body), Body).
tested_part(collect(_, Body, _), Body).
tested_part(prolog(Qualified), Goal) :-
    strip_module(Qualified, _, Goal),
    functor(Goal, Name, _),
    memberchk(Name, [ (\=), (==), (\==), in_order, var, nonvar, ground, of_type, compound,
                      memberchk ]).

refuse_test(Tested, _-rule(Indicator, Arguments, Source)) :-
    once(( nth1(Position, Arguments, Argument), shares_variable(Tested, Argument)
         ; nth1(Position, Arguments, Argument), \+ ground(Argument)
         ; Position = 1
         )),
    refuse(unbound_test(Indicator, Position), Source).
