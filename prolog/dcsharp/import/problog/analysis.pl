:- module(dcsharp_problog_analysis,
          [ rules_by_predicate/2,
            uncertain_predicates/2,
            tabling_groups/2,
            needed_rules/3,
            called_from/3,
            check_defined/2
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(pairs)).
:- use_module('../../base/collections').
:- use_module('../../base/graph').
:- use_module(body).
:- use_module(messages).

/** <module> What the call graph of a ProbLog program tells

A Program maps each Name/Arity to its rules, in normal form and in order.
*/

%!  rules_by_predicate(+Rules:list, -Program:assoc) is det.
%
%   Program holds Rules.

rules_by_predicate(Rules, Program) :-
    map_list_to_pairs(rule_predicate, Rules, Pairs),
    grouped_assoc(Pairs, Program).

rule_predicate(rule(Head, _, _, _), Indicator) :-
    indicator(Head, Indicator).

program_rule(Program, Indicator, Rule) :-
    gen_assoc(Indicator, Program, Rules),
    member(Rule, Rules).

% Edges holds Caller-Callee.
call_edges(Program, Edges) :-
    findall(Caller-Callee,
            ( program_rule(Program, Caller, rule(_, _, Body, _)),
              body_goal(Body, atom(Atom)),
              indicator(Atom, Callee)
            ),
            Found),
    sort(Found, Edges).

%!  needed_rules(+All:list, +Bodies:list(pair), -Needed:list) is det.
%
%   Needed are those of All the rules that Bodies may call.

needed_rules(All, Bodies, Needed) :-
    called_from(Bodies, All, Reached),
    include(rule_among(Reached), All, Needed).

%!  called_from(+Bodies:list(pair), +Rules:list, -Reached:assoc) is det.
%
%   The keys of Reached are the predicates that Bodies may call.

called_from(Bodies, Rules, Reached) :-
    rules_by_predicate(Rules, Program),
    findall(Indicator, ( member(Body-_, Bodies), called_predicate(Body, Indicator) ), Starts),
    reachable_from(callee(Program), Starts, Indicators),
    key_set(Indicators, Reached).

callee(Program, Caller, Callee) :-
    in_group(Program, Caller, rule(_, _, Body, _)),
    called_predicate(Body, Callee).

rule_among(Predicates, Rule) :-
    rule_predicate(Rule, Indicator),
    get_assoc(Indicator, Predicates, _).

%!  check_defined(+Rules:list, +Bodies:list(pair)) is det.
%
%   @error bad_file/3 if any of them calls an undefined predicate.

check_defined(Rules, Bodies) :-
    (   ( member(rule(_, _, Body, Source), Rules) ; member(Body-Source, Bodies) ),
        any_goal(Body, undefined(Indicator))
    ->  malformed(undefined(Indicator), Source)
    ;   true
    ).

%!  uncertain_predicates(+Program:assoc, -Uncertain:assoc) is det.
%
%   The keys of Uncertain are the predicates that depend on a choice.

uncertain_predicates(Program, Uncertain) :-
    findall(Indicator,
            ( program_rule(Program, Indicator, rule(_, Probability, Body, _)),
              ( Probability = p(_) -> true ; body_goal(Body, chosen(_, _)) )
            ),
            Choosing),
    call_edges(Program, Edges),
    transpose_pairs(Edges, Reversed),
    grouped_assoc(Reversed, Callers),
    reachable_from(in_group(Callers), Choosing, Indicators),
    key_set(Indicators, Uncertain).

%!  tabling_groups(+Program:assoc, -Groups:assoc) is det.
%
%   Groups maps each predicate whose recursion needs tabling to its Group for
%   dcsharp_problog_runtime:tabled/3. Program has certain predicates only.

tabling_groups(Program, Groups) :-
    call_edges(Program, Edges),
    cyclic_components(Edges, Components),
    findall(Indicator-Group,
            ( member(Members, Components),
              needs_tabling(Members, Program),
              component_group(Members, Program, Group),
              member(Indicator, Members)
            ),
            Pairs),
    list_to_assoc(Pairs, Groups).

% Recursion down a list or a term ends by itself, and as plain Prolog it keeps
% the order and the number of its solutions.
needs_tabling([_, _|_], _) :-
    !.
needs_tabling([Indicator], Program) :-
    Indicator = _/Arity,
    \+ ( between(1, Arity, Position),
         forall(recursive_call(Program, Indicator, Head, Call),
                shrinks(Position, Head, Call))
       ).

recursive_call(Program, Indicator, Head, Call) :-
    in_group(Program, Indicator, rule(Head, _, Body, _)),
    body_goal(Body, atom(Call)),
    indicator(Call, Indicator).

shrinks(Position, Head, Call) :-
    arg(Position, Head, Whole),
    arg(Position, Call, Part),
    Whole \== Part,
    contains_var(Part, Whole).

component_group(Members, Program, Group) :-
    (   member(Indicator, Members),
        in_group(Program, Indicator, rule(_, _, Body, _)),
        body_goal(Body, Goal),
        ( Goal = not(Inner) ; Goal = collect(_, Inner, _) ),
        called_predicate(Inner, Called),
        memberchk(Called, Members)
    ->  Group = negative
    ;   Members = [Group|_]
    ).
