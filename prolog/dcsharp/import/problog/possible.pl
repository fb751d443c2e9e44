:- module(dcsharp_problog_possible,
          [ guarded_recursion/4,
            without_uncertain_collects/8
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(body).

/** <module> ProbLog's findall/3 over uncertain goals, and possible/1

ProbLog gives such a findall/3 one solution for each list that it may return,
and the list can go on to name an atom. So the rule lists the solutions that
are possible, picks some, and requires those and no others to hold.

What is possible is answered by a certain copy of each uncertain predicate,
in which every choice succeeds, and so does the negation of anything
uncertain.
*/

%!  guarded_recursion(+Uncertain:assoc, +Partners:assoc, +Rule0:compound, -Rule:compound) is det.
%
%   In `p(X,Y) :- p(X,Z), p(Z,Y)`, only the second call keeps p(a,b) from
%   being its own parent, so Rule first asks if that call is possible.
%   Partners comes from recursion_partners/2.

guarded_recursion(Uncertain, Partners, rule(Head, P, Body0, Source), rule(Head, P, Body, Source)) :-
    indicator(Head, Indicator),
    (   get_assoc(Indicator, Uncertain, _),
        get_assoc(Indicator, Partners, Own)
    ->  guarded(Body0, Head, Own, Body)
    ;   Body = Body0
    ).

guarded(Body0, Earlier, Own, Body) :-
    (   Body0 = (Left0 ; Right0)
    ->  Body = (Left ; Right),
        guarded(Left0, Earlier, Own, Left),
        guarded(Right0, Earlier, Own, Right)
    ;   Body0 = (First, Rest),
        feeds_recursion(First, Rest, Earlier, Own)
    ->  Body = (possible(First), not(not(possible(Rest))), Body0)
    ;   Body0 = (First0, Rest0)
    ->  Body = (First, Rest),
        guarded(First0, Earlier, Own, First),
        guarded(Rest0, Earlier-First0, Own, Rest)
    ;   Body = Body0
    ).

feeds_recursion(atom(Atom), Rest, Earlier, Own) :-
    calls_partner(Atom, Own),
    body_goal(Rest, atom(Later)),
    calls_partner(Later, Own),
    term_variables(Atom, Variables),
    member(Variable, Variables),
    free_of_var(Variable, Earlier),
    contains_var(Variable, Later),
    !.

calls_partner(Atom, Own) :-
    indicator(Atom, Indicator),
    memberchk(Indicator, Own).

%!  without_uncertain_collects(+Rules0:list, +Bodies0:list(pair), +Program:assoc, +Uncertain:assoc, +Tag:atom, -Rules:list, -Bodies:list(pair), -Copies:list) is det.
%
%   Rules and Bodies have no possible/1, and no collect/3 of an uncertain
%   goal. Rules include those of the certain Copies, a list of Name/Arity.

without_uncertain_collects(Rules0, Bodies0, Program, Uncertain, Tag, Rules, Bodies, Copies) :-
    Env = Uncertain-Tag,
    maplist(expanded_rule(Env), Rules0, Own),
    maplist(expanded_call(Env), Bodies0, Bodies),
    findall(Body-Source, member(rule(_, _, Body, Source), Own), Calls, Bodies),
    with_called_rules(copied_rules(Program, Env), Calls, Program, Copies, Copied),
    append(Own, Copied, Rules).

expanded_rule(Env, rule(Head, Probability, Body0, Source), rule(Head, Probability, Body, Source)) :-
    expanded(Env, Source, Body0, Body).

expanded_call(Env, Body0-Source, Body-Source) :-
    expanded(Env, Source, Body0, Body).

expanded(Env, Source, Body0, Body) :-
    Env = Uncertain-_,
    (   Body0 = possible(Inner0)
    ->  expanded(Env, Source, Inner0, Inner),
        relaxed(Env, Inner, Body)
    ;   Body0 = collect(Template, Inner0, List),
        uncertain_body(Uncertain, Inner0)
    ->  expanded(Env, Source, Inner0, Inner),
        picked_solutions(Template, Inner, List, Env, Source, Body)
    ;   parts(Body0, Parts0, Body, Parts)
    ->  maplist(expanded(Env, Source), Parts0, Parts)
    ;   Body = Body0
    ).

parts((A0, B0), [A0, B0], (A, B), [A, B]).
parts((A0 ; B0), [A0, B0], (A ; B), [A, B]).
parts(not(A0), [A0], not(A), [A]).
parts(collect(Template, A0, List), [A0], collect(Template, A, List), [A]).

picked_solutions(Template, Written, List, Env, Source, Body) :-
    numbered_arms(Written, Goal),
    outer_variables(Goal, Bindings),
    relaxed(Env, Goal, Possible),
    Body = ( collect(Template-Bindings, Possible, Candidates),
             prolog(dcsharp_problog_runtime:some_solutions(Candidates, List, True, False, Source)),
             not((prolog(lists:member(Bindings, True)), not(Goal))),
             not((prolog(lists:member(Bindings, False)), Goal))
           ).

% The bindings of a solution must tell which arm gave it.
numbered_arms((A0, B0), (A, B)) :-
    !,
    numbered_arms(A0, A),
    numbered_arms(B0, B).
numbered_arms((A0 ; B0), (prolog(Arm = 1), A ; prolog(Arm = 2), B)) :-
    !,
    numbered_arms(A0, A),
    numbered_arms(B0, B).
numbered_arms(Goal, Goal).

relaxed(Env, Body0, Body) :-
    Env = Uncertain-Tag,
    (   \+ uncertain_body(Uncertain, Body0)
    ->  Body = Body0
    ;   Body0 = atom(Atom)
    ->  suffixed(Atom, [possible, Tag], Copy),
        Body = atom(Copy)
    ;   ( Body0 = not(_) ; Body0 = chosen(_, _) )
    ->  Body = true
    ;   parts(Body0, Parts0, Body, Parts),
        maplist(relaxed(Env), Parts0, Parts)
    ).

% A predicate that is declared without clauses has no rules to copy.
copied_rules(Program, Env, Copy/Arity, _, Rules) :-
    Env = _-Tag,
    suffixed('', [possible, Tag], Suffix),
    (   atom_concat(Name, Suffix, Copy)
    ->  get_assoc(Name/Arity, Program, Originals),
        maplist(copied_rule(Env), Originals, Rules)
    ;   Rules = []
    ).

copied_rule(Env, rule(Head, _, Body0, Source), rule(Copy, certain, Body, Source)) :-
    Env = _-Tag,
    suffixed(Head, [possible, Tag], Copy),
    expanded(Env, Source, possible(Body0), Body).
