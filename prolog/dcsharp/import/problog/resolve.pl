:- module(dcsharp_problog_resolve,
          [ resolved_program/5
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(prolog_code)).
:- use_module('../../base/collections').
:- use_module('../../language/goals').
:- use_module(body).
:- use_module(builtins).
:- use_module(messages).
:- use_module(runtime, []).

/** <module> Deciding what each goal of a ProbLog program calls

A goal is a control construct, or else calls the program's own predicate, a
library rule or a builtin, in that order. A goal that is known only at run
time goes through a generated `call` predicate, which has a rule for each
predicate that the program names as data.

Generated names end in the file's Tag, so that they clash with nothing.
*/

%!  resolved_program(+Statements:list, +Tag:atom, +Goals:list(pair), -Rules:list, -Bodies:list(pair)) is det.
%
%   Rules are the rule/3 Statements and the generated rules that they need,
%   with bodies in normal form. Goals holds Goal-Source, and Bodies the same
%   in normal form.

resolved_program(Statements, Tag, Goals, Rules, Bodies) :-
    include(subsumes_term(rule(_, _, _)), Statements, Written),
    environment(Statements, Written, Goals, Tag, Env),
    maplist(resolved_rule(Env), Written, Own),
    maplist(resolved_goal(Env), Goals, Bodies),
    findall(Body-Source, member(rule(_, Body, Source), Own), Calls, Bodies),
    get_dict(defined, Env, Defined),
    with_called_rules(generated_rules(Env), Calls, Defined, _, Generated),
    maplist(with_head_list, Generated, Others),
    append(Own, Others, Rules).

with_head_list(rule(Head, Probability, Body, Source), rule([Probability-Head], Body, Source)).

resolved_rule(Env, rule(Heads, Written, Source), rule(Heads, Body, Source)) :-
    body(Written, Env, Source, Resolved),
    with_sorted_lists(Resolved, Heads-Resolved, Sorted),
    with_occurs_checks(Heads, Source, Sorted, Body).

% Such a findall/3 need not follow ProbLog's order, and so may go round a cycle.
with_sorted_lists(Body0, Rule, Body) :-
    (   Body0 = (collect(how(findall, Template, Formula, Source), Inner, List), Rest0),
        ( Rest0 = (Next, _) -> true ; Next = Rest0 ),
        Next = prolog(_:sorted_set(Unsorted, _)),
        var(List),
        Unsorted == List,
        occurrences_of_var(List, Rule, 2)
    ->  Body = (collect(how(unordered, Template, Formula, Source), Inner, List), Rest),
        with_sorted_lists(Rest0, Rule, Rest)
    ;   Body0 = (First, Rest0)
    ->  Body = (First, Rest),
        with_sorted_lists(Rest0, Rule, Rest)
    ;   Body = Body0
    ).

resolved_goal(Env, Goal-Source, Body-Source) :-
    body(Goal, Env, Source, Resolved),
    (   Resolved = atom(_)
    ->  Body = Resolved
    ;   with_occurs_checks([], Source, Resolved, Body)
    ).

environment(Statements, Rules, Goals, Tag, Env) :-
    findall(Indicator, defined_predicate(Statements, Indicator), Indicators),
    key_set(Indicators, Defined),
    closures(Rules, Goals, Defined, Closures),
    ( memberchk(unknown(fail), Statements) -> Unknown = fail ; Unknown = error ),
    Env = env{defined: Defined, closures: Closures, unknown: Unknown, tag: Tag}.

defined_predicate(Statements, Indicator) :-
    member(Statement, Statements),
    (   Statement = declared(Indicator)
    ;   Statement = rule(Heads, _, _),
        member(_-Head, Heads),
        ( Head = (\+ Atom) -> true ; Atom = Head ),
        indicator(Atom, Indicator)
    ).

body(Goal, Env, Source, Body) :-
    var(Goal),
    !,
    computed_call(Goal, [], Env, Source, Body).
body(true, _, _, true) :-
    !.
body((First, Second), Env, Source, (Left, Right)) :-
    !,
    body(First, Env, Source, Left),
    body(Second, Env, Source, Right).
body((First ; Second), Env, Source, (Left ; Right)) :-
    !,
    body(First, Env, Source, Left),
    body(Second, Env, Source, Right).
body(Goal, _, Source, _) :-
    \+ callable(Goal),
    !,
    malformed(goal(Goal), Source).
body(Goal, Env, _, atom(Goal)) :-
    indicator(Goal, Indicator),
    get_dict(defined, Env, Defined),
    get_assoc(Indicator, Defined, _),
    !.
body(Goal, Env, Source, Body) :-
    abbreviation(Goal, Meaning),
    !,
    body(Meaning, Env, Source, Body).
body(Goal, Env, Source, Body) :-
    control(Goal, Source, Written, Inner, Body),
    !,
    body(Written, Env, Source, Inner).
body(Goal, Env, Source, Body) :-
    Goal =.. [call, Closure|Extra],
    !,
    (   var(Closure)
    ->  computed_call(Closure, Extra, Env, Source, Body)
    ;   callable(Closure)
    ->  extend_goal(Closure, Extra, Extended),
        body(Extended, Env, Source, Body)
    ;   malformed(goal(Closure), Source)
    ).
body(Goal, Env, _, atom(Tagged)) :-
    library_predicate(Goal),
    !,
    tagged(Env, Goal, Tagged).
body(Goal, _, Source, Body) :-
    builtin_goal(Goal, Source, Body),
    !.
body(Goal, Env, Source, Body) :-
    indicator(Goal, Indicator),
    (   Goal = _:_
    ->  refuse(scope(Goal), Source)
    ;   refused_goal(Goal)
    ->  refuse(builtin(Indicator), Source)
    ;   get_dict(unknown, Env, fail)
    ->  Body = prolog(fail)
    ;   Body = undefined(Indicator)
    ).

abbreviation(not(Goal), \+ Goal).
abbreviation(once(Goal), Goal).
abbreviation(forall(Condition, Action), \+ (Condition, \+ Action)).
abbreviation(Negation, \+ Conjunction) :-
    Negation =.. [Name, First, Second|Rest],
    Name == (\+),
    comma_list(Conjunction, [First, Second|Rest]).

%   control(+Goal, +Source, -Written, -Inner, -Body): Body is the normal form
%   of Goal once Inner is that of its goal argument, Written.

control(\+ Goal, _, Goal, Inner, not(Inner)).
control(possible(Goal), _, Goal, Inner, possible(Inner)).
control(findall(Template, Goal, List), Source, Goal, Inner,
        collect(how(findall, Template, true, Source), Inner, List)).
control(all_or_none(Template, Goal, List), Source, Goal, Inner,
        collect(how(all, Template, true, Source), Inner, List)).
control(all(Template, Goal, List), Source, Goal, Inner, (Collect, prolog(List \== []))) :-
    control(all_or_none(Template, Goal, List), Source, Goal, Inner, Collect).

library_predicate(Goal) :-
    functor(Goal, Name, Arity),
    functor(Head, Name, Arity),
    \+ \+ library_rule(Head, _, _).

tagged(Env, Goal, Tagged) :-
    get_dict(tag, Env, Tag),
    suffixed(Goal, [Tag], Tagged).

computed_call(Closure, Extra, Env, Source, (prolog(Check), atom(Dispatch))) :-
    length(Extra, Count),
    get_dict(closures, Env, Closures),
    Check = dcsharp_problog_runtime:check_closure(Closure, Count, Closures, Source),
    Call =.. [call, Closure|Extra],
    tagged(Env, Call, Dispatch).

generated_rules(Env, Tagged/Arity, Source, Rules) :-
    tagged(Env, '', Suffix),
    atom_concat(Name, Suffix, Tagged),
    !,
    functor(Goal, Name, Arity),
    tagged(Env, Goal, Head),
    findall(rule(Head, Probability, Body, Source),
            generated_rule(Goal, Env, Source, Probability, Body),
            Rules).

generated_rule(Call, Env, Source, certain, Body) :-
    Call =.. [call, Closure|Extra],
    get_dict(closures, Env, Closures),
    member(Name/Arity, Closures),
    length(Arguments, Arity),
    append(Own, Extra, Arguments),
    Closure =.. [Name|Own],
    Goal =.. [Name|Arguments],
    body(Goal, Env, Source, Body).
generated_rule(Goal, Env, Source, Probability, Body) :-
    library_rule(Goal, Probability, Written),
    empty_assoc(Nothing),
    put_dict(defined, Env, Nothing, Library),
    body(Written, Library, Source, Body).

% The predicates that a variable may stand for.
closures(Rules, Goals, Defined, Closures) :-
    findall(Name, data_name(Rules, Goals, Name), Found),
    key_set(Found, Names),
    findall(Name/Arity, ( callable_predicate(Defined, Name/Arity), get_assoc(Name, Names, _) ), Unsorted),
    sort(Unsorted, Closures).

callable_predicate(Defined, Indicator) :-
    (   gen_assoc(Indicator, Defined, _)
    ;   member(Indicator, [(',')/2, (;)/2, (\+)/1, (not)/1])
    ;   ( library_rule(Goal, _, _) ; builtin_template(Goal) ),
        indicator(Goal, Indicator)
    ).

data_name(Rules, Goals, Name) :-
    (   member(rule(Heads, Body, _), Rules),
        ( member(_-Goal, Heads) ; Goal = Body )
    ;   member(Goal-_, Goals)
    ),
    data_argument(Goal, Argument),
    sub_term(Part, Argument),
    callable(Part),
    functor(Part, Name, _).

data_argument(Goal, Argument) :-
    compound(Goal),
    (   ( Goal = (Left, Right) ; Goal = (Left ; Right) ; Goal = forall(Left, Right) )
    ->  ( data_argument(Left, Argument) ; data_argument(Right, Argument) )
    ;   negation(Goal, Inner)
    ->  data_argument(Inner, Argument)
    ;   Goal = findall(Template, Inner, _)
    ->  ( Argument = Template ; data_argument(Inner, Argument) )
    ;   arg(_, Goal, Argument)
    ).

% ---- The occurs check
%
% ProbLog raises an error for `X = f(X)`, where Prolog builds a cyclic term. A
% check takes time in the size of the term, so it goes only with an explicit
% unification and with a call that repeats a variable. A term whose variables are
% distinct and new cannot give a cycle.

%   with_occurs_checks(@Seen, +Source, +Goal, -Body) is det.
%
%   Body is Goal, in normal form, with calls of check_finite/3. The variables of
%   Seen may be bound before it.

with_occurs_checks(Seen, Source, Goal, Body) :-
    (   Goal = (First, Second)
    ->  with_occurs_checks(Seen, Source, First, Left),
        with_occurs_checks(First-Seen, Source, Second, Right),
        Body = (Left, Right)
    ;   body_parts(Goal, Parts0, Body, Parts)
    ->  maplist(with_occurs_checks(Seen, Source), Parts0, Parts)
    ;   ( Goal = prolog(A = B) ; Goal = prolog(A \= B) )
    ->  (   ( is_new(A, B-Seen) ; is_new(B, A-Seen) )
        ->  Body = Goal
        ;   Body = (prolog(dcsharp_problog_runtime:check_finite(A, B, Source)), Goal)
        )
    ;   may_bind(Goal),
        repeated_variables(Goal, Repeated),
        Repeated \== []
    ->  Body = (Goal, prolog(dcsharp_problog_runtime:check_finite(Repeated, Repeated, Source)))
    ;   Body = Goal
    ).

is_new(Term, Seen) :-
    repeated_variables(Term, []),
    \+ shares_variable(Term, Seen).

may_bind(atom(_)).
may_bind(prolog(Qualified)) :-
    strip_module(Qualified, _, Goal),
    functor(Goal, Name, _),
    \+ memberchk(Name, [value_of, in_relation, (==), (\==)]).

repeated_variables(Term, Repeated) :-
    term_variables(Term, All),
    term_singletons(Term, Single),
    term_variables(Single-All, Ordered),
    append(Single, Repeated, Ordered).
