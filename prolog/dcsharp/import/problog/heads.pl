:- module(dcsharp_problog_heads,
          [ single_heads/5
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(prolog_code)).
:- use_module(body).

/** <module> Giving each ProbLog rule one positive head

A predicate with a negated head holds when something causes it and nothing
prevents it. An annotated disjunction gets a random variable of its own for
each ground instance, whose value is the number of the chosen head, or 0.
*/

%!  single_heads(+Written:list, +Tag:atom, +Asked, -Rules:list, -Choices:list) is det.
%
%   Rules are the normal form of the Written rule/3 terms, and Choices holds
%   choice(RV, Distribution, Source) for their disjunctions. Asked is
%   `anything`, or only(Bodies) if nothing else will be queried or observed.

single_heads(Written, Tag, Asked, Rules, Choices) :-
    without_negated_heads(Written, Tag, Positive),
    wanted_atoms(Asked, Positive, Wanted),
    foldl(split(Tag, Wanted), Positive, Groups, 1-Choices, _-[]),
    append(Groups, Rules).

without_negated_heads(Written, Tag, Rules) :-
    findall(Indicator-Source,
            ( member(rule(Heads, _, Source), Written),
              member(_-(\+ Atom), Heads),
              indicator(Atom, Indicator)
            ),
            Found),
    sort(1, @<, Found, Pairs),
    ord_list_to_assoc(Pairs, Inhibited),
    maplist(renamed_heads(Inhibited, Tag), Written, Renamed),
    maplist(uninhibited_rule(Tag), Pairs, Added),
    append(Renamed, Added, Rules).

renamed_heads(Inhibited, Tag, rule(Heads, Body, Source), rule(Renamed, Body, Source)) :-
    maplist(renamed_head(Inhibited, Tag), Heads, Renamed).

renamed_head(Inhibited, Tag, Probability-Head, Probability-Renamed) :-
    (   Head = (\+ Atom)
    ->  suffixed(Atom, [prevented, Tag], Renamed)
    ;   indicator(Head, Indicator),
        get_assoc(Indicator, Inhibited, _)
    ->  suffixed(Head, [caused, Tag], Renamed)
    ;   Renamed = Head
    ).

uninhibited_rule(Tag, Name/Arity-Source,
                 rule([certain-Atom], (atom(Caused), not(atom(Prevented))), Source)) :-
    functor(Atom, Name, Arity),
    suffixed(Atom, [caused, Tag], Caused),
    suffixed(Atom, [prevented, Tag], Prevented).

split(Tag, Wanted, rule(Heads, Body, Source), Rules, Number-Choices, Next-Rest) :-
    (   independent_heads(Heads, Wanted)
    ->  maplist(own_rule(Body, Source), Heads, Rules),
        Next = Number,
        Choices = Rest
    ;   outer_variables(Body, Bound),
        term_variables(Heads-Bound, Variables),
        Choice =.. [choice|Variables],
        suffixed(Choice, [Number, Tag], RV),
        foldl(chosen_rule(RV, Body, Source), Heads, Rules, Entries, 1, _),
        with_remainder(Entries, All),
        Next is Number + 1,
        Choices = [choice(RV, discrete(All), Source)|Rest]
    ).

own_rule(Body, Source, Probability-Atom, rule(Atom, Probability, Body, Source)).

chosen_rule(RV, Body, Source, p(P)-Atom, rule(Atom, certain, Both, Source), P:Index, Index, Next) :-
    mkconj(Body, chosen(RV, Index), Both),
    Next is Index + 1.

with_remainder(Entries, All) :-
    foldl(subtracted, Entries, 1, Difference),
    (   \+ ground(Difference)
    ->  append(Entries, [max(0, Difference):0], All)
    ;   Remainder is Difference,
        Remainder > 1.0e-12
    ->  append(Entries, [Remainder:0], All)
    ;   All = Entries
    ).

subtracted(P:_, Total, Total - P).

% Heads may ignore each other if no instance has two that matter. Evidence on
% such a head is then weighted, where evidence on a chosen head has to be hit.
independent_heads([_], _) :-
    !.
independent_heads(Heads, only(Wanted)) :-
    pairs_keys_values(Heads, Probabilities, Atoms),
    ground(Probabilities),
    \+ ( append(_, [First|Later], Atoms),
         wanted(First, Wanted),
         member(Second, Later),
         wanted(Second, Wanted)
       ),
    maplist(term_variables, Atoms, [Variables|Others]),
    maplist(same_variables(Variables), Others).

same_variables(Some, Others) :-
    sort(Some, Set),
    sort(Others, OtherSet),
    Set == OtherSet.

wanted(Atom, Wanted) :-
    indicator(Atom, Indicator),
    get_assoc(Indicator, Wanted, Patterns),
    member(Pattern, Patterns),
    copy_term(Pattern, Copy),
    unify_with_occurs_check(Copy, Atom).

wanted_atoms(anything, _, anything).
wanted_atoms(only(Bodies), Rules, only(Wanted)) :-
    findall(Indicator-Atom,
            ( ( member(Body-_, Bodies) ; member(rule(_, Body, _), Rules) ),
              body_goal(Body, atom(Atom)),
              indicator(Atom, Indicator)
            ),
            Found),
    sort(Found, Pairs),
    group_pairs_by_key(Pairs, Groups),
    ord_list_to_assoc(Groups, Wanted).
