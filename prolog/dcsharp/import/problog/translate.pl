:- module(dcsharp_problog_translate,
          [ translated_program/6
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(prolog_code)).
:- use_module('../../base/operators').
:- use_module(analysis).
:- use_module(body).
:- use_module(heads).
:- use_module(modes).
:- use_module(possible).
:- use_module(resolve).
:- use_module(runtime, []).

/** <module> From a ProbLog program to distributional clauses and Prolog

Each ground atom of an uncertain predicate is a Boolean random variable. Its
rules combine by noisy-or, and it is false when none fires:

    0.3::wet(X) :- lawn(X), rain.
    wet(X) ~ bernoulli(0.3) <- lawn(X), rain ~= true.

The stages are resolve.pl, heads.pl and possible.pl. This module
runs them and writes the result.
*/

%!  translated_program(+Statements:list, +Target:dict, +Asked:atom, +Goals:list(pair), -Items:list, -Translated:list) is det.
%
%   Items, as in install.pl, hold the rules among Statements. Target has the
%   `module` that they are for, its `booleans` and the file's `tag`. Goals
%   holds Goal-Source, and Translated has certain(PrologGoal) or
%   uncertain(BodyGoal) for each. Asked is `goals` if they are all that will
%   be asked of the Items, else `anything`.

translated_program(Statements, Target, Asked, Goals, Items, Translated) :-
    get_dict(tag, Target, Tag),
    resolved_program(Statements, Tag, Goals, Resolved, Bodies0),
    single_heads(Resolved, Tag, Asked, Bodies0, All, Choices),
    (   Asked == goals
    ->  needed_rules(All, Bodies0, Rules0)
    ;   Rules0 = All
    ),
    check_defined(Rules0, Bodies0),
    rules_by_predicate(Rules0, Program),
    uncertain_predicates(Program, Uncertain),
    check_unbound_tests(Program, Uncertain, Bodies0),
    without_uncertain_collects(Rules0, Bodies0, Program, Uncertain, Tag, Rules, Bodies, Copies),
    site_rules(Rules, Bodies, Sites),
    partition(uncertain_rule(Uncertain), Rules, Random, Certain),
    rules_by_predicate(Certain, Prolog),
    definitions(Prolog, Copies, Target, Definitions),
    put_dict(_{uncertain: Uncertain, definitions: Definitions}, Target, Env),
    assoc_to_list(Prolog, Predicates),
    assoc_to_keys(Uncertain, Indicators),
    phrase(( foldl(prolog_predicate(Env), Predicates),
             foldl(site_clause(Env), Sites),
             foldl(closed_world(Env, Program), Indicators),
             foldl(choice_clause, Choices),
             foldl(model_clause(Env), Random)
           ),
           Items),
    maplist(translated_goal(Env), Bodies, Translated).

uncertain_rule(Uncertain, rule(Head, _, _, _)) :-
    uncertain_body(Uncertain, atom(Head)).

translated_goal(Env, Body-_, Translated) :-
    goal(Body, Env, Goal),
    get_dict(uncertain, Env, Uncertain),
    (   uncertain_body(Uncertain, Body)
    ->  Translated = uncertain(Goal)
    ;   Translated = certain(Goal)
    ).

% Definitions maps each certain predicate to definition(Suffixes, Evaluation).
definitions(Prolog, Copies, Target, Definitions) :-
    tabling_groups(Prolog, Groups),
    assoc_to_keys(Prolog, Indicators),
    maplist(definition(Groups, Copies, Target), Indicators, Pairs),
    ord_list_to_assoc(Pairs, Definitions).

definition(Groups, Copies, Target, Indicator, Indicator-definition(Suffixes, Evaluation)) :-
    _{module: Module, tag: Tag} :< Target,
    (   name_is_taken(Module, Indicator)
    ->  Suffixes = [own, Tag]
    ;   Suffixes = []
    ),
    (   get_assoc(Indicator, Groups, Group)
    ->  Evaluation = tabled(Group)
    ;   memberchk(Indicator, Copies)
    ->  Evaluation = distinct
    ;   Evaluation = plain
    ).

% A ProbLog predicate must neither replace a builtin, a library predicate or a
% hook, nor be mistaken for one.
name_is_taken(Module, Name/Arity) :-
    functor(Head, Name, Arity),
    (   current_predicate(system:Name/Arity)
    ;   predicate_property(system:Head, autoload(_))
    ;   sub_atom(Name, 0, _, _, dcs_)
    ;   memberchk(Name/Arity, [ linear/3, logistic/3, softmax/3, (^)/2, (-->)/2, (=>)/2, (?-)/1,
                                term_expansion/2, term_expansion/4, goal_expansion/2,
                                goal_expansion/4, exception/3, portray/1, message_hook/3,
                                file_search_path/2, library_directory/1, prolog_load_file/2 ])
    ;   current_predicate(Module:Name/Arity),
        predicate_property(Module:Head, implementation_module(Owner)),
        \+ default_module(Module, Owner)
    ),
    !.

prolog_predicate(Env, Indicator-Rules) -->
    { _{definitions: Definitions, tag: Tag} :< Env,
      get_assoc(Indicator, Definitions, definition(Suffixes, Evaluation))
    },
    (   { Evaluation == plain }
    ->  foldl(prolog_clause(Env, Suffixes), Rules)
    ;   { Indicator = Name/Arity,
          functor(Atom, Name, Arity),
          suffixed(Atom, Suffixes, Head),
          suffixed(Atom, [rules, Tag], Inner),
          Rules = [rule(_, _, _, Source)|_],
          evaluation_goal(Evaluation, Module:Inner, Source, Goal)
        },
        [prolog((Head :- context_module(Module), Goal))],
        foldl(prolog_clause(Env, [rules, Tag]), Rules)
    ).

evaluation_goal(tabled(Group), Goal, Source, dcsharp_problog_runtime:tabled(Goal, Group, Source)).
evaluation_goal(distinct, Goal, _, dcsharp_problog_runtime:without_repeats(Goal)).

prolog_clause(Env, Suffixes, rule(Atom, _, Body, _)) -->
    { suffixed(Atom, Suffixes, Head),
      goal(Body, Env, Goal),
      ( Goal == true -> Clause = Head ; Clause = (Head :- Goal) )
    },
    [prolog(Clause)].

site_clause(Env, Formula-Body) -->
    { goal(formula(Formula), Env, Head),
      goal(Body, Env, Goal)
    },
    [prolog((Head :- Goal))].

closed_world(Env, Program, Indicator) -->
    { get_assoc(Indicator, Program, [rule(_, _, _, Source)|_]),
      _{booleans: _-False, tag: Tag} :< Env
    },
    [ setting(combine(Indicator, noisy_or), Source),
      setting(default(Indicator, val(False)), Source)
    ],
    (   { Indicator = Name/_, sub_atom(Name, _, _, 0, Tag) }
    ->  [setting(auxiliary(Indicator), Source)]
    ;   []
    ).

choice_clause(choice(RV, Entries, Source)) -->
    { maplist(written_entry, Entries, Written),
      indicator(RV, Indicator)
    },
    [clause(RV ~ discrete(Written), Source), setting(auxiliary(Indicator), Source)].

written_entry(Label:Index, P:Index) :-
    parameter(Label, P).

parameter(Label, P) :-
    (   subsumes_term(learnt(_, _), Label)
    ->  Label = learnt(Start, Keys),
        ( Start == unset -> true ; Value = Start ),
        ( Keys == [] -> P = t(Value) ; Keys = [Key] -> P = t(Value, Key) ; P = t(Value, Keys) )
    ;   P = Label
    ).

model_clause(Env, rule(Head, Probability, Body, Source)) -->
    { (   Probability = p(Label)
      ->  parameter(Label, P),
          Distribution = bernoulli(P)
      ;   get_dict(booleans, Env, True-_),
          Distribution = val(True)
      ),
      goal(Body, Env, Goal)
    },
    [clause((Head ~ Distribution <- Goal), Source)].

goal(true, _, true).
goal((prolog(true), needs(Site)), _, dcsharp_problog_runtime:after_true(Formula)) :-
    !,
    site_formula(Site, Formula).
goal((First, Second), Env, Goal) :-
    goal(First, Env, Left),
    goal(Second, Env, Right),
    mkconj(Left, Right, Goal).
goal((First ; Second), Env, (Left ; Right)) :-
    goal(First, Env, Left),
    goal(Second, Env, Right).
goal(not(Body), Env, \+ Goal) :-
    goal(Body, Env, Goal).
goal(collect(how(Kind, Template, Formula, Source), Body, List), Env, Goal) :-
    goal(Body, Env, Inner),
    (   Kind == unordered
    ->  Goal = findall(Template, Inner, List)
    ;   Goal = ( context_module(Module),
                 dcsharp_problog_runtime:solutions(Kind, Template, Module:Inner, List, Formula, Source) )
    ).
goal(holds(Formula), Env, Goal) :-
    goal(not(formula(not(Formula))), Env, Goal).
goal(formula(Formula), Env, Goal) :-
    get_dict(tag, Env, Tag),
    suffixed(formula(Formula), [holds, Tag], Goal).
goal(needs(Site), _, dcsharp_problog_runtime:needs(Formula)) :-
    site_formula(Site, Formula).
goal(unless(Body, Site), Env, dcsharp_problog_runtime:unless(Goal, Formula)) :-
    goal(Body, Env, Goal),
    site_formula(Site, Formula).
goal(prolog(Goal), _, Goal).
goal(chosen(RV, Index), _, RV ~= Index).
goal(atom(Atom), Env, Goal) :-
    _{uncertain: Uncertain, definitions: Definitions, booleans: True-_} :< Env,
    indicator(Atom, Indicator),
    (   get_assoc(Indicator, Uncertain, _)
    ->  Goal = (Atom ~= True)
    ;   get_assoc(Indicator, Definitions, definition(Suffixes, _))
    ->  suffixed(Atom, Suffixes, Goal)
    ;   Goal = fail
    ).
