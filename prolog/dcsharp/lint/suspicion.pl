:- module(dcsharp_lint_suspicion,
          [ predicate_suspicions/2,
            clause_suspicion/2,
            helper_suspicion/2,
            helper_suspicions/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(solution_sequences)).
:- use_module('../base/collections').
:- use_module('../base/operators').
:- use_module('../language/goals').
:- use_module('../model/offers').
:- use_module('../model/program').
:- use_module('../session/session').
:- use_module(fallback).
:- use_module(text).
:- use_module(undefined).
:- use_module(values).

/** <module> Slips that show in the text of a clause

A *suspicion* is Problem-Source. slips.pl decides whether the facts and the
query confirm it. What is found here is kept until the model's text changes.
*/

% A query confirms each suspicion afresh, and a generated model could have one in every clause.
most_suspicions(30).

%!  predicate_suspicions(+Predicate:compound, -Suspicions:list(pair)) is det.

predicate_suspicions(Predicate, Suspicions) :-
    cached(suspicions(Predicate), find_suspicions(Predicate), Suspicions).

find_suspicions(Predicate, Suspicions) :-
    findall(Clause, written_clause(Predicate, Clause), All),
    (   is_clean_table(All)
    ->  Clauses = []
    ;   Clauses = All
    ),
    findall(Kind-Suspicion,
            ( (   member(Clause, Clauses),
                  clause_suspicion(Clause, Suspicion)
              ;   Clauses \== [],
                  helper_suspicion(Clauses, Suspicion)
              ;   given_suspicion(Predicate, Suspicion)
              ;   fallback_suspicion(Predicate, Suspicion)
              ),
              Suspicion = Problem-_,
              functor(Problem, Kind, _)
            ),
            Pairs),
    grouped_pairs(Pairs, Groups),
    most_suspicions(Most),
    findall(Suspicion, ( member(_-Group, Groups), limit(Most, member(Suspicion, Group)) ), Suspicions).

% The clauses of a conditional table repeat a few tests many times, so each distinct test is checked once.
is_clean_table(Clauses) :-
    constant_names([]),
    foldl(row_tests, Clauses, Tests, []),
    sort(Tests, Distinct),
    forall(member(Test, Distinct), cached_test(clean(Test), is_clean(Test))).

row_tests(clause(_, _, _, Body, _)) -->
    { ground(Body) },
    ( { Body == true } -> [] ; tests(Body) ).

tests((Test, Tests)) --> tests(Test), tests(Tests).
tests(RV ~= Value) --> [RV ~= Value].

is_clean(Test) :-
    session_module(Module),
    \+ clause_suspicion(clause(Module, [], val([]), Test, asserted), _).

% What would be a slip if the predicate were observed.
given_suspicion(rv(Name/Arity), Suspicion) :-
    functor(RV, Name, Arity),
    (   unevaluated_rv(RV, Expression, Source),
        Suspicion = observed_number(RV, Expression, _)-Source
    ;   may_lack_value(RV),
        once(written_clause(rv(Name/Arity), clause(_, _, _, _, Source))),
        Suspicion = observed_false(RV)-Source
    ).

%!  helper_suspicion(+Clauses:list, -Suspicion:pair) is nondet.
%
%   Suspicion is in the plain Prolog that Clauses call.

helper_suspicion(Clauses, Suspicion) :-
    reached_predicates(Clauses, Predicates),
    member(rules-Helper, Predicates),
    cached(suspicions(Helper), helper_suspicions(Helper), Suspicions),
    member(Suspicion, Suspicions).

%!  helper_suspicions(+Helper:compound, -Suspicions:list(pair)) is det.

helper_suspicions(Helper, Suspicions) :-
    findall(Problem-Source,
            ( written_clause(Helper, Clause),
              own_site(Clause, Goal, Site),
              name_as_term(Goal, Site, Clause, Problem),
              site_source(Site, Source)
            ),
            Suspicions).

%!  clause_suspicion(+Clause:compound, -Suspicion:pair) is nondet.

clause_suspicion(Clause, Suspicion) :-
    deep_site(Clause, Goal, Site),
    (   value_goal(Goal, RV, Value)
    ->  nonvar(RV),
        test_suspicion(RV, Value, Site, Clause, Suspicion)
    ;   goal_suspicion(Goal, Site, Clause, Suspicion)
    ).
clause_suspicion(Clause, name_as_constant(Name)-Source) :-
    constant_names(Names),
    member(Name, Names),
    Clause = clause(_, Head, _, Body, Source),
    Head \== Name,
    once(( evaluated_part(Clause, Expression), contains_var(Name, Expression) )),
    \+ ( own_site(Clause, Goal, _),
         value_goal(Goal, RV, Value),
         RV == Name,
         ( nonvar(Value) ; arg(3, Clause, Dist), \+ occurrences_of_var(Value, Head-Dist-Body, 1) )
       ).

evaluated_part(clause(_, _, Dist, _, _), Expression) :-
    numeric_argument(Dist, Expression).
evaluated_part(Clause, Goal) :-
    own_site(Clause, Goal, _),
    evaluates(Goal).

% ---- RV ~= Value

test_suspicion(RV, Value, Site, Clause, Suspicion) :-
    site_source(Site, Source),
    (   rv_name(RV, Indicator)
    ->  known_rv_suspicion(RV, Indicator, Value, Site, Clause, Source, Suspicion)
    ;   own_text(Site, Clause),
        Suspicion = no_such_rv(RV)-Source
    ).

% The goal of a query is checked by the compiler, which raises errors.
own_text(Site, clause(_, _, Dist, _, _)) :-
    site_depth(Site, 0),
    Dist \== query.

known_rv_suspicion(RV, Indicator, Value, Site, Clause, Source, never_takes(RV, Tested, Offer)-Source) :-
    own_text(Site, Clause),
    tested_value(Value, Site, Tested),
    predicate_offer(Indicator, Offer),
    \+ offered_value(Offer, Tested, _),
    \+ read_twice(Value, Clause),
    \+ unevaluated_rv(RV, _, _).
known_rv_suspicion(RV, _, Value, Site, Clause, Source, Suspicion) :-
    \+ atom(Value),
    (   continuous_rv(RV)
    ->  fixed_number(Value, RV, Site, Clause),
        Suspicion = exact_test(RV, RV ~= Value)-Source
    ;   unevaluated_rv(RV, Expression, Place)
    ->  fixed_number(Value, RV, Site, Clause),
        Suspicion = unevaluated(RV, Expression, RV ~= Value)-Place
    ).
known_rv_suspicion(RV, _, Value, Site, _, _, unevaluated(Other, Expression, RV ~= Value)-Place) :-
    site_earlier(Site, Earlier),
    var(Value),
    draws_numbers(RV),
    unevaluated_term(Value, Earlier, Other, Expression-Place).
known_rv_suspicion(RV, _, Value, Site, Clause, Source, tested_false(RV, Head, Earlier, Later)-Source) :-
    Clause = clause(_, Written, Dist, _, _),
    Dist \== rule,
    model_booleans(_-False),
    once(( tested_value(Value, Site, Tested), Tested == False )),
    may_lack_value(RV),
    Value = False,
    ( Dist == query -> Head = query ; Head = rv(Written) ),
    site_earlier(Site, Earlier),
    site_later(Site, Later).
known_rv_suspicion(RV, Indicator, _, Site, Clause, Source, Problem-Source) :-
    compound(RV),
    site_depth(Site, 0),
    arg(Place, RV, Argument),
    (   atom(Argument)
    ->  own_text(Site, Clause),
        rv_predicate(Indicator, settings(_, undefined)),
        \+ ( rv_clause(RV, _, _, Goals, _), Goals == [] ),
        \+ ( arg(4, Clause, Body), tests_absence(Body, Absent), Absent == RV ),
        Problem = individual(Argument, RV)
    ;   index_expression(Argument, Site, Expression),
        takes_integers(Indicator, Place, Expression),
        Problem = unevaluated_argument(RV, Expression)
    ).

% Tested is the value itself, or a constant that a later goal requires it to be.
tested_value(Value, Site, Tested) :-
    (   nonvar(Value)
    ->  Tested = Value
    ;   site_later(Site, Later),
        sub_term(Test, Later),
        compound(Test),
        ( Test = (A == B) ; Test = (A = B) ),
        ( A == Value -> Tested = B ; B == Value, Tested = A ),
        atomic(Tested)
    ).

% A variable that two `~=` goals bind, in different branches, may stand for either RV.
read_twice(Value, clause(_, _, _, Body, _)) :-
    var(Value),
    findall(x, ( sub_term(Goal, Body), value_goal(Goal, _, Same), Same == Value ), [_, _|_]).

index_expression(Argument, Site, Expression) :-
    (   var(Argument)
    ->  site_earlier(Site, Earlier),
        (   unevaluated_term(Argument, Earlier, _, Expression-_)
        ->  true
        ;   origin(Argument, Earlier, Goal, _),
            subsumes_term(_ = _, Goal),
            Goal = (Same = Expression),
            Same == Argument
        )
    ;   Expression = Argument
    ),
    arithmetic(Expression),
    arg(_, Expression, Operand),
    number(Operand),
    !.

% No head has a term like Expression at Place, and one has an integer there or computes with it.
takes_integers(Indicator, Place, Expression) :-
    findall(Argument-Clause,
            ( written_clause(rv(Indicator), Clause), arg(2, Clause, Head), arg(Place, Head, Argument) ),
            Heads),
    functor(Expression, Name, Arity),
    \+ ( member(Argument-_, Heads), compound(Argument), functor(Argument, Name, Arity) ),
    member(Argument-Clause, Heads),
    (   integer(Argument)
    ;   var(Argument),
        (   evaluated_part(Clause, Part)
        ;   own_site(Clause, Part, _),
            ( Part = between(_, _, _) ; Part = succ(_, _) ; Part = integer(_) )
        ),
        contains_var(Argument, Part)
    ),
    !.

% Term is a number by the time of Site, and none that was computed from RV.
fixed_number(Term, RV, Site, clause(Module, Head, Dist, _, _)) :-
    site_earlier(Site, Earlier),
    (   nonvar(Term)
    ->  ( number(Term) ; ground(Term), arithmetic(Term) )
    ;   Dist \== rule,
        contains_var(Term, Head)
    ->  true
    ;   origin(Term, Earlier, Goal, _),
        callable(Goal),
        (   value_goal(Goal, Other, _)
        ->  Other \== RV,
            draws_numbers(Other),
            ( draws_numbers(RV) ; unevaluated_rv(RV, _, _) )
        ;   Goal = member(_, List)
        ->  numbers(List)
        ;   Goal = (_ is Expression)
        ->  ground(Expression)
        ;   ( Goal = between(_, _, _) ; \+ unevaluated_rv(RV, _, _), called_predicate(Goal, Module, facts, _) )
        )
    ),
    !.

draws_numbers(RV) :-
    rv_name(RV, Indicator),
    predicate_offer(Indicator, offer(Values, Open)),
    \+ memberchk(unknown, Open),
    numbers([0|Values]).

numbers(List) :-
    is_list(List),
    List \== [],
    forall(member(Item, List), number(Item)).

% ---- Other goals

goal_suspicion(Goal, Site, Clause, Problem-Source) :-
    site_depth(Site, 0),
    name_as_term(Goal, Site, Clause, Problem),
    site_source(Site, Source).
goal_suspicion(Goal, Site, Clause, Suspicion) :-
    compared(Goal, Site, Clause, Kind, Term, Other, Earlier),
    (   continuous_term(Term, Earlier, RV)
    ->  \+ guards_against_zero(Other, Site, Clause),
        site_source(Site, Source),
        Suspicion = exact_test(RV, Goal)-Source
    ;   Kind == term,
        unevaluated_term(Term, Earlier, RV, Expression-Place),
        Suspicion = unevaluated(RV, Expression, Goal)-Place
    ),
    fixed_number(Other, RV, Site, Clause).

% Goal asks whether Term, after the goals in Earlier, equals Other: as a `term`, or in `arithmetic`.
compared(Goal, Site, Clause, Kind, Term, Other, Earlier) :-
    site_earlier(Site, Before),
    (   equation(Goal, Kind, Left, Right)
    ->  ( Term-Other = Left-Right ; Term-Other = Right-Left ),
        ( var(Term) ; Kind == arithmetic ),
        Earlier = Before
    ;   computes(Goal, Other, Term, Before, Earlier)
    ->  nonzero(Other),
        Kind = arithmetic
    ;   Before \== [],
        Kind-Earlier = term-Before,
        looked_up(Goal, Clause, Term, Other)
    ).

% Goal looks Variable up in facts, the first of which has Number in that place.
looked_up(Goal, clause(Module, _, _, _, _), Variable, Number) :-
    compound(Goal),
    called_predicate(Goal, Module, facts, goal(Definer:Name/Arity)),
    functor(Fact, Name, Arity),
    once(Definer:Fact),
    arg(Place, Goal, Variable),
    var(Variable),
    arg(Place, Fact, Number),
    number(Number).

equation(A =:= B, arithmetic, A, B).
equation(A =\= B, arithmetic, A, B).
equation(A == B, term, A, B).
equation(A \== B, term, A, B).
equation(A = B, term, A, B).
equation(A \= B, term, A, B).
equation(dif(A, B), term, A, B).
equation(member(A, List), term, A, B) :- numbers(List), List = [B|_].
equation(memberchk(A, List), term, A, B) :- numbers(List), List = [B|_].

% A test for 0 may guard a division, or ask whether a sum is empty.
guards_against_zero(Number, Site, Clause) :-
    number(Number),
    Number =:= 0,
    sub_term(Part, Site-Clause),
    compound(Part),
    ( Part = _/Divisor, \+ number(Divisor) ; Part = log(_) ; Part = sum(_, _, _) ),
    !.

name_as_term(Goal, Site, Clause, name_as_term(RV, Value, Goal)) :-
    (   equation(Goal, term, Left, Right)
    ->  ( RV-Value = Left-Right ; RV-Value = Right-Left ),
        rv_name(RV, _),
        (   nonvar(Value)
        ->  true
        ;   Goal = (_ = _),
            takes_for_value(Value, RV == Left, Site, Clause)
        )
    ;   Goal = RV:Value,
        atomic(Value),
        rv_name(RV, _),
        \+ ( atom(RV), module_property(RV, file(_)) )
    ),
    !.

% The variable is new, and is used as a value would be. Otherwise `Cause = rain` may name the RV on purpose.
takes_for_value(Variable, NameComesFirst, Site, clause(_, Head, Dist, _, _)) :-
    site_earlier(Site, Earlier),
    free_of_var(Variable, Head-Earlier),
    site_later(Site, Later),
    findall(Goal,
            ( member(Body, Later), body_conjuncts(Body, Goals), member(Goal, Goals), contains_var(Variable, Goal) ),
            Uses),
    forall(member(Use, Uses), ( nonvar(Use), equation(Use, term, _, _) )),
    (   Uses == []
    ->  Dist \== rule,
        call(NameComesFirst)
    ;   member(Use, Uses),
        arg(_, Use, Constant),
        atomic(Constant),
        \+ rv_name(Constant, _)
    ).
