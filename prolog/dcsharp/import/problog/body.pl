:- module(dcsharp_problog_body,
          [ body_goal/2,
            any_goal/2,
            body_parts/4,
            called_predicate/2,
            uncertain_body/2,
            outer_variables/2,
            indicator/2,
            suffixed/3,
            with_called_rules/5
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).

/** <module> The normal form of ProbLog rules

A rule is rule(Atom, Probability, Body, Source), where Probability is
`certain` or p(Label). A Label is a number, a variable that the body binds to
one, or learnt(Start, Keys), where Start may be `unset`.

A Body is one of

  - `true`, (Body, Body), (Body ; Body) or not(Body)
  - atom(Atom): a call to one of the rules
  - prolog(Goal): a builtin
  - undefined(Name/Arity): a call to neither
  - chosen(RV, Index): an annotated disjunction picked this head
  - collect(how(Kind, Template, Formula, Source), Body, List): all solutions;
    List is the outcome where Formula holds. Kind is `findall`, `all`, or
    `unordered` for a findall/3 whose list is only ever sorted.
  - possible(Body): Body holds in some world

possible.pl replaces the last by holds(Formula), and in its copies by
needs(Site) and unless(Body, Site).

An _uncertain_ predicate depends on a choice. It becomes random variables,
and any other becomes plain Prolog.
*/

:- meta_predicate with_called_rules(3, +, +, -, -).

%!  body_goal(+Body, -Goal) is nondet.
%
%   Goal is a part of Body, other than a conjunction or a disjunction. The
%   inside of possible/1 and unless/2 is left out.

body_goal(Body, Goal) :-
    (   ( Body = (Left, Right) ; Body = (Left ; Right) )
    ->  ( body_goal(Left, Goal) ; body_goal(Right, Goal) )
    ;   ( Body = not(Inner) ; Body = collect(_, Inner, _) )
    ->  ( Goal = Body ; body_goal(Inner, Goal) )
    ;   Goal = Body
    ).

%!  any_goal(+Body, -Goal) is nondet.
%
%   As body_goal/2, and inside those too.

any_goal(Body, Goal) :-
    body_goal(Body, Part),
    (   Part = possible(Inner)
    ->  any_goal(Inner, Goal)
    ;   Part = unless(Inner, _)
    ->  ( Goal = Part ; any_goal(Inner, Goal) )
    ;   Goal = Part
    ).

%!  body_parts(+Body0, -Parts0:list, -Body, -Parts:list) is semidet.
%
%   Body is Body0 with the bodies Parts in place of Parts0, those directly inside it.

body_parts((A0, B0), [A0, B0], (A, B), [A, B]).
body_parts((A0 ; B0), [A0, B0], (A ; B), [A, B]).
body_parts(not(A0), [A0], not(A), [A]).
body_parts(possible(A0), [A0], possible(A), [A]).
body_parts(collect(How, A0, List), [A0], collect(How, A, List), [A]).

%!  called_predicate(+Body, -Indicator:compound) is nondet.
%
%   Body calls Indicator, perhaps inside possible/1.

called_predicate(Body, Indicator) :-
    any_goal(Body, atom(Atom)),
    indicator(Atom, Indicator).

%!  uncertain_body(+Uncertain:assoc, +Body) is semidet.
%
%   Body depends on a choice. Uncertain has the uncertain predicates as keys.

uncertain_body(Uncertain, Body) :-
    body_goal(Body, Goal),
    (   Goal = chosen(_, _)
    ;   Goal = holds(_)
    ;   Goal = atom(Atom),
        indicator(Atom, Indicator),
        get_assoc(Indicator, Uncertain, _)
    ),
    !.

%!  outer_variables(+Body, -Variables:list) is det.
%
%   Variables are those that Body can bind.

outer_variables(Body, Variables) :-
    outer_part(Body, Part),
    term_variables(Part, Variables).

outer_part(Body, Part) :-
    (   ( Body = (Left, Right) ; Body = (Left ; Right) )
    ->  maplist(outer_part, [Left, Right], Part)
    ;   Body = possible(Inner)
    ->  outer_part(Inner, Part)
    ;   Body = not(_)
    ->  Part = []
    ;   Body = collect(_, _, List)
    ->  Part = List
    ;   Part = Body
    ).

%!  indicator(+Atom:callable, -Indicator:compound) is det.

indicator(Atom, Name/Arity) :-
    functor(Atom, Name, Arity).

%!  suffixed(+Atom:callable, +Suffixes:list(atomic), -Renamed:callable) is det.
%
%   Renamed is Atom with Suffixes added to its name.

suffixed(Atom, Suffixes, Renamed) :-
    Atom =.. [Name|Arguments],
    atomic_list_concat([Name|Suffixes], '_', Longer),
    Renamed =.. [Longer|Arguments].

%!  with_called_rules(:Generate, +Calls:list(pair), +Known:assoc, -Generated:list, -Rules:list) is det.
%
%   Rules define the predicates that Calls need, directly or not, and that
%   are not in Known. Calls holds Body-Source, and call(Generate, Indicator,
%   Source, Rules) defines one predicate. Generated lists them.

with_called_rules(Generate, Calls, Known0, Generated, Rules) :-
    findall(Indicator-Source,
            ( member(Body-Source, Calls),
              called_predicate(Body, Indicator),
              \+ get_assoc(Indicator, Known0, _)
            ),
            Found),
    sort(1, @<, Found, Missing),
    (   Missing == []
    ->  Generated = [],
        Rules = []
    ;   foldl(generated(Generate), Missing, Groups, Indicators, Known0, Known),
        append(Groups, New),
        findall(Body-Source, member(rule(_, _, Body, Source), New), Next),
        with_called_rules(Generate, Next, Known, MoreGenerated, More),
        append(Indicators, MoreGenerated, Generated),
        append(New, More, Rules)
    ).

generated(Generate, Indicator-Source, Rules, Indicator, Known0, Known) :-
    call(Generate, Indicator, Source, Rules),
    put_assoc(Indicator, Known0, true, Known).
