:- module(dcsharp_problog,
          [ problog_items/4,
            problog_task/5,
            stated_observations/4
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(modules)).
:- use_module(library(pairs)).
:- use_module('../../base/errors').
:- use_module('../../base/operators').
:- use_module('../../language/goals').
:- use_module('../../language/store').
:- use_module(messages).
:- use_module(runtime).
:- use_module(statements).
:- use_module(translate).

/** <module> Reading a ProbLog file

translate.pl turns the rules into clauses. This module adds what the
file observes and asks. Both may be given by rules, which run in a temporary
copy of the program's certain part. The other files of this folder:

  - syntax.pl, spelling.pl, statements.pl: from text to terms, and to statements
  - body.pl, analysis.pl: the normal form of rules, and their call graph
  - resolve.pl, builtins.pl: what each goal calls
  - heads.pl: annotated disjunctions and negated heads
  - modes.pl: refusing rules whose meaning depends on unbound arguments
  - possible.pl: findall/3 over uncertain goals
  - runtime.pl, arithmetic.pl, terms.pl, proofs.pl: what the translated clauses call
  - query.pl, examples.pl: dcs_problog/3, and the examples for dcs_learn/1
  - messages.pl: the errors
*/

:- meta_predicate with_certain_part(+, -, 0), call_here(0).

%!  problog_items(+Path:atom, +Module:atom, +Options:list, -Items:list) is det.
%
%   Items, as in install.pl, are the model and the evidence of the ProbLog
%   file Path, for Module. Its queries are left out.

problog_items(Path, Module, Options, Items) :-
    problog_statements(Path, Options, All),
    exclude(subsumes_term(query(_, _, _)), All, Statements),
    target(Path, Module, Target),
    task(Statements, Target, anything, Items, _).

%!  problog_task(+Path:atom, +Module:atom, +Options:list, -Items:list, -Queries:list) is det.
%
%   As problog_items/4, but Items serve only to answer the file's Queries.
%   Each is query(Goal, Translated, Source), where Translated is
%   certain(PrologGoal) or uncertain(BodyGoal).

problog_task(Path, Module, Options, Items, Queries) :-
    problog_statements(Path, Options, Statements),
    target(Path, Module, Target),
    task(Statements, Target, goals, Items, Queries).

%!  stated_observations(+Statements:list, +Path:atom, +Module:atom, -Observations:list(pair)) is det.
%
%   Observations holds (Atom-Source)-Truth for the evidence that Statements give.

stated_observations(Statements, Path, Module, Observations) :-
    target(Path, Module, Target),
    stated_facts(Statements, Target, Facts),
    convlist(observation, Facts, Observations).

target(Path, Module, target{module: Module, booleans: Booleans, tag: Tag}) :-
    module_booleans(Module, Booleans),
    variant_sha1(Path, Hash),
    sub_atom(Hash, 0, 6, _, Tag).

task(Statements, Target, Asked, Items, Queries) :-
    stated_facts(Statements, Target, Facts),
    findall(Goal-Source, member(query(Goal, Source), Facts), Questions),
    convlist(observation, Facts, Observations),
    pairs_keys_values(Observations, Observed, Values),
    maplist(check_bound, Questions),
    append(Questions, Observed, Goals),
    translated_program(Statements, Target, Asked, Goals, Model, Translated),
    same_length(Questions, Askable),
    append(Askable, Observable, Translated),
    maplist(query_term, Questions, Askable, Queries),
    maplist(observation_term, Observed, Values, Observable, Terms),
    evidence_items(Terms, Model, Target, Evidence),
    append(Model, Evidence, Items).

query_term(Goal-Source, Translated, query(Goal, Translated, Source)).

check_bound(Goal-Source) :-
    (   var(Goal)
    ->  malformed(unbound_goal, Source)
    ;   true
    ).

% Facts holds query(Goal, Source) and evidence(Literal, Value, Source).
stated_facts(Statements, Target, Facts) :-
    convlist(stated, Statements, Pairs),
    pairs_keys_values(Pairs, Stated, Conditions),
    (   forall(member(Condition-_, Conditions), ( Condition == true ; Condition == possible(true) ))
    ->  Facts = Stated
    ;   translated_program(Statements, Target, goals, Conditions, Items, Translated),
        with_certain_part(Items, Module, maplist(instances(Module), Pairs, Translated, Groups)),
        append(Groups, Facts)
    ).

stated(query(Goal, Body, Source), query(Goal, Source)-(possible(Body)-Source)).
stated(evidence(Literal, Value, Body, Source), evidence(Literal, Value, Source)-(Body-Source)).

instances(Module, Stated-(_-Source), Translated, Facts) :-
    (   Translated = certain(Goal)
    ->  bounded_solutions(Stated, Module:Goal, Source, Facts)
    ;   refuse(uncertain_statement(evidence/2), Source)
    ).

with_certain_part(Items, Module, Goal) :-
    in_temporary_module(Module, assert_certain_part(Items, Module), call_here(Goal)).

assert_certain_part(Items, Module) :-
    set_module(Module:base(system)),
    forall(member(prolog(Clause), Items), assertz(Module:Clause)).

% Keeps the temporary module from becoming the context of Goal's closures.
call_here(Goal) :-
    call(Goal).

% Fails for evidence(_, none), which observes nothing.
observation(evidence(Literal, Written, Source), (Atom-Source)-Value) :-
    Written \== none,
    (   \+ ground(Literal)
    ->  malformed(open_evidence(Literal), Source)
    ;   ( Written == true ; Written == false )
    ->  literal_value(Literal, Written, Atom, Value)
    ;   malformed(truth_value(Written), Source)
    ).

literal_value(Literal, Written, Atom, Value) :-
    (   negation(Literal, Inner)
    ->  ( Written == true -> Opposite = false ; Opposite = true ),
        literal_value(Inner, Opposite, Atom, Value)
    ;   Atom = Literal,
        Value = Written
    ).

observation_term(Atom-Source, Value, Translated, Term) :-
    (   Translated = certain(Goal)
    ->  Term = certain(Goal, Atom, Value, Source)
    ;   Translated = uncertain(RV ~= _)
    ->  Term = random(RV, Value, Source)
    ;   refuse(compound_evidence(Atom), Source)
    ).

evidence_items(Terms, Model, Target, Items) :-
    (   memberchk(certain(_, _, _, _), Terms)
    ->  with_certain_part(Model, Module, maplist(check_certain(Module), Terms))
    ;   true
    ),
    findall((RV-Value)-Source, member(random(RV, Value, Source), Terms), Found),
    sort(1, @<, Found, Distinct),
    (   nextto((RV-_)-_, (RV-_)-Source, Distinct)
    ->  dcs_error(conflicting_evidence(RV), [source(Source)])
    ;   get_dict(booleans, Target, Booleans),
        foldl(observed(Booleans), Distinct, Items, [])
    ).

check_certain(Module, Term) :-
    (   Term = certain(Goal, Atom, Value, Source),
        bounded_solutions(true, once(Module:Goal), Source, Proofs),
        \+ memberchk(Value-Proofs, [true-[true], false-[]])
    ->  malformed(false_evidence(Atom, Value), Source)
    ;   true
    ).

% The added clause keeps an atom that no rule derives from being taken for an input.
observed(True-False, (RV-Truth)-Source) -->
    { Truth == true -> Value = True ; Value = False },
    [clause(RV ~ val(False), Source), evidence(RV, Value)].
