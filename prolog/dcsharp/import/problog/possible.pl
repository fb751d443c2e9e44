:- module(dcsharp_problog_possible,
          [ without_uncertain_collects/8,
            site_rules/3,
            site_formula/2
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(prolog_code)).
:- use_module(body).

/** <module> ProbLog's findall/3 over uncertain goals, and possible/1

ProbLog gives such a findall/3 one solution for each list that it may return,
and the list can go on to name an atom. So the rule lists the proofs that are
possible, picks some, and requires those and no others to hold.

What is possible is answered by a certain *copy* of each uncertain predicate,
in which every choice succeeds, and so does the negation of anything uncertain.
Each such goal is a *site*. The copy marks it, so that proofs.pl can tell what a
proof needs, and a derived predicate then tests that.
*/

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
    expanded(Env, Body0, Body).

expanded_call(Env, Body0-Source, Body-Source) :-
    expanded(Env, Body0, Body).

expanded(Env, Body0, Body) :-
    Env = Uncertain-_,
    (   Body0 = possible(Inner0)
    ->  expanded(Env, Inner0, Inner),
        relaxed(Env, Inner, Body)
    ;   Body0 = collect(How, Inner0, List),
        uncertain_body(Uncertain, Inner0)
    ->  expanded(Env, possible(Inner0), Inner),
        How = how(Kind, Template, _, Source),
        ( Kind == unordered -> Listing = findall ; Listing = Kind ),
        Body = (collect(how(Listing, Template, Formula, Source), Inner, List), holds(Formula))
    ;   body_parts(Body0, Parts0, Body, Parts)
    ->  maplist(expanded(Env), Parts0, Parts)
    ;   Body = Body0
    ).

relaxed(Env, Body0, Body) :-
    Env = Uncertain-Tag,
    (   \+ uncertain_body(Uncertain, Body0)
    ->  Body = Body0
    ;   Body0 = atom(Atom)
    ->  suffixed(Atom, [possible, Tag], Copy),
        Body = atom(Copy)
    ;   Body0 = not(Inner0)
    ->  relaxed(Env, Inner0, Inner),
        Body = unless(Inner, Body0)
    ;   ( Body0 = chosen(_, _) ; Body0 = holds(_) )
    ->  Body = needs(Body0)
    ;   body_parts(Body0, Parts0, Body, Parts),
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

% Under a findall/3, heads.pl leaves a rule its probability only if the atom can stand for the choice.
copied_rule(Env, rule(Head, Probability, Body0, Source), rule(Copy, certain, Body, Source)) :-
    Env = _-Tag,
    suffixed(Head, [possible, Tag], Copy),
    expanded(Env, possible(Body0), Possible),
    (   Probability == certain
    ->  Body = Possible
    ;   mkconj(Possible, needs(atom(Head)), Body)
    ).

%!  site_rules(+Rules:list, +Bodies:list(pair), -Sites:list(pair)) is det.
%
%   Sites holds Formula-Body for each form of formula, which holds where Body
%   does. It is empty if nothing tests a formula.

site_rules(Rules, Bodies, Sites) :-
    findall(Body, ( member(rule(_, _, Body, _), Rules) ; member(Body-_, Bodies) ), All),
    (   member(Testing, All),
        body_goal(Testing, holds(_))
    ->  findall(Formula-Site,
                ( member(Body, All),
                  any_goal(Body, Goal),
                  ( Goal = needs(Site) ; Goal = unless(_, Site) ),
                  Site \= holds(_),
                  site_formula(Site, Formula)
                ),
                Found),
        sort([1, 1], @<, Found, Distinct),
        Sites = [ true-true,
                  (A, B)-(formula(A), formula(B)),
                  (C ; D)-(formula(C) ; formula(D)),
                  not(E)-not(formula(E))
                | Distinct
                ]
    ;   Sites = []
    ).

%!  site_formula(+Site, -Formula) is det.
%
%   Formula names the uncertain body Site.

site_formula(Site, Formula) :-
    (   Site = holds(Formula)
    ->  true
    ;   variant_sha1(Site, Hash),
        sub_atom(Hash, 0, 12, _, Name),
        term_variables(Site, Variables),
        Formula = site(Name, Variables)
    ).
