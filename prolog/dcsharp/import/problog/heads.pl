:- module(dcsharp_problog_heads,
          [ single_heads/6
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(prolog_code)).
:- use_module('../../base/collections').
:- use_module(analysis).
:- use_module(body).

/** <module> Giving each ProbLog rule one positive head

A predicate with a negated head holds when something causes it and nothing
prevents it. An annotated disjunction gets a random variable of its own for
each ground instance, whose value is the number of the chosen head, or 0. So does
a probabilistic rule whose proofs a findall/3 must tell apart.
*/

%!  single_heads(+Written:list, +Tag:atom, +Asked:atom, +Bodies:list(pair), -Rules:list, -Choices:list) is det.
%
%   Rules are the normal form of the Written rule/3 terms, and Choices holds
%   choice(RV, Entries, Source) for their disjunctions. Asked is `goals` if
%   nothing but Bodies will be queried or observed, else `anything`.

single_heads(Written, Tag, Asked, Bodies, Rules, Choices) :-
    without_negated_heads(Written, Tag, Positive),
    foldl(with_one_choice_per_head(Tag), Positive, Parts, 1, _),
    append(Parts, Prepared),
    wanted_atoms(Asked, Bodies, Prepared, Wanted),
    shared_atoms(Bodies, Prepared, Shared),
    foldl(split(Tag, Wanted, Shared), Prepared, Groups, 1-Choices, _-[]),
    append(Groups, Rules).

% When ProbLog learns a rule, it makes one choice for each instance of the heads, however many
% instances of the body hold.
with_one_choice_per_head(Tag, Rule, Rules, Number, Next) :-
    Rule = rule(Heads, Body, Source),
    (   member(p(Label)-_, Heads),
        is_learnt(Label),
        has_own_variables(Body, Heads)
    ->  outer_variables(Body, Bound),
        shared_variables(Bound, Heads, Variables),
        Plain =.. [body|Variables],
        suffixed(Plain, [Number, Tag], Atom),
        copy_term(rule([certain-Atom], Body, Source), Condition),
        Rules = [rule(Heads, atom(Atom), Source), Condition],
        Next is Number + 1
    ;   Rules = [Rule],
        Next = Number
    ).

is_learnt(Label) :-
    subsumes_term(learnt(_, _), Label).

has_own_variables(Body, Heads) :-
    outer_variables(Body, Bound),
    \+ maplist(variable_in(Heads), Bound).

% The keys of Shared are the predicates under a findall/3 in which one atom may have several choices.
shared_atoms(Bodies, Rules, Shared) :-
    findall(Inner-Source,
            ( ( member(Body-Source, Bodies) ; member(rule(_, Body, Source), Rules) ),
              any_goal(Body, collect(_, Inner, _))
            ),
            Collected),
    (   Collected == []
    ->  Indicators = []
    ;   findall(rule(Atom, P, Body, Source),
                ( member(rule(Heads, Body, Source), Rules), member(P-Atom, Heads) ),
                Single),
        called_from(Collected, Single, Reached),
        rules_by_predicate(Single, Program),
        findall(Indicator,
                ( gen_assoc(Indicator, Reached, _),
                  get_assoc(Indicator, Program, Own),
                  \+ one_instance_per_atom(Own)
                ),
                Indicators)
    ),
    key_set(Indicators, Shared).

one_instance_per_atom(Rules) :-
    \+ ( member(rule(Head, _, Body, _), Rules), has_own_variables(Body, Head) ),
    maplist(arg(1), Rules, Atoms),
    ( Atoms = [_] -> true ; ground(Atoms), is_set(Atoms) ).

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

% Only a ground fact has no body at all, which proofs.pl must know.
split(Tag, Wanted, Shared, rule(Heads, Written, Source), Rules, Number-Choices, Next-Rest) :-
    ( Written == true, \+ ( Heads = [_], ground(Heads) ) -> Body = prolog(true) ; Body = Written ),
    (   independent_heads(Heads, Wanted),
        \+ ( member(p(_)-Atom, Heads), indicator(Atom, Indicator), get_assoc(Indicator, Shared, _) )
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
        Choices = [choice(RV, All, Source)|Rest]
    ).

own_rule(Body, Source, Probability-Atom, rule(Atom, Probability, Body, Source)).

chosen_rule(RV, Body, Source, p(P)-Atom, rule(Atom, certain, Both, Source), P:Index, Index, Next) :-
    mkconj(Body, chosen(RV, Index), Both),
    Next is Index + 1.

% Two or more learnt heads share all that the others leave, as they do in ProbLog.
with_remainder(Entries, All) :-
    partition(learnt_entry, Entries, Learnt, Fixed),
    foldl(subtracted, Fixed, 1, Difference),
    (   Learnt = [learnt(Start, Keys):_]
    ->  ( number(Start), ground(Difference) -> Left is max(0, Difference - Start) ; Left = unset ),
        append(Entries, [learnt(Left, Keys):0], All)
    ;   Learnt = [_, _|_]
    ->  rescaled_starts(Learnt, Difference, Rescaled),
        append(Rescaled, Fixed, All)
    ;   \+ ground(Difference)
    ->  append(Entries, [max(0, Difference):0], All)
    ;   Remainder is Difference,
        Remainder > 1.0e-12
    ->  append(Entries, [Remainder:0], All)
    ;   All = Entries
    ).

learnt_entry(Label:_) :-
    is_learnt(Label).

rescaled_starts(Entries, Mass, Rescaled) :-
    findall(Start, member(learnt(Start, _):_, Entries), Starts),
    (   maplist(number, Starts),
        ground(Mass),
        sum_list(Starts, Sum),
        Sum > 0
    ->  maplist(scaled_start(Mass / Sum), Entries, Rescaled)
    ;   Rescaled = Entries
    ).

scaled_start(Factor, learnt(Start, Keys):Index, learnt(Scaled, Keys):Index) :-
    Scaled is Start * Factor.

subtracted(P:_, Total, Total - P).

% Heads may ignore each other if no instance has two that matter. Evidence on
% such a head is then weighted, while evidence on a chosen head rejects samples.
independent_heads([_], _) :-
    !.
independent_heads(Heads, only(Wanted)) :-
    pairs_keys_values(Heads, Probabilities, Atoms),
    forall(member(p(P), Probabilities), number(P)),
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
    in_group(Wanted, Indicator, Pattern),
    copy_term(Pattern, Copy),
    unify_with_occurs_check(Copy, Atom).

wanted_atoms(anything, _, _, anything).
wanted_atoms(goals, Bodies, Rules, only(Wanted)) :-
    findall(Indicator-Atom,
            ( ( member(Body-_, Bodies) ; member(rule(_, Body, _), Rules) ),
              body_goal(Body, atom(Atom)),
              indicator(Atom, Indicator)
            ),
            Found),
    sort(Found, Pairs),
    grouped_assoc(Pairs, Wanted).
