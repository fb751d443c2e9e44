:- module(dcsharp_lint_values,
          [ continuous_rv/1,
            continuous_term/3,
            computes/5,
            unevaluated_rv/3,
            unevaluated_term/4,
            nonzero/1,
            arithmetic/1,
            numeric_argument/2,
            constant_names/1
          ]).
:- use_module(library(lists)).
:- use_module(library(solution_sequences)).
:- use_module('../language/family').
:- use_module('../language/goals').
:- use_module('../model/offers').
:- use_module('../model/program').
:- use_module(text).

/** <module> What the text says of the values of RVs and variables

Earlier is as in a site. Each test fails when in doubt, so that it causes no false warning.
*/

%!  continuous_rv(@RV) is semidet.
%!  continuous_term(@Term, +Earlier:list, -RV) is semidet.
%
%   No value of RV has a probability above 0. Nor has one of the expression
%   Term, as long as RV is sampled.

continuous_rv(RV) :-
    continuous_rv(RV, []).

continuous_rv(RV, Seen) :-
    rv_name(RV, Indicator),
    may_follow(Indicator, Seen),
    predicate_offer(Indicator, offer(_, Open)),
    Open \== [],
    \+ \+ written_clause(rv(Indicator), clause(_, RV, _, _, _)),
    forall(written_clause(rv(Indicator), clause(_, RV, Dist, Body, _)),
           has_density(Dist, Body, Indicator, Seen)).

% Every link of a chain of `val` clauses asks about all before it, so the chain is cut short.
may_follow(Indicator, Seen) :-
    length(Seen, Links),
    Links < 20,
    \+ memberchk(Indicator, Seen).

has_density(Dist, Body, Indicator, Seen) :-
    dists_offer(Indicator, [Dist], offer([], Open)),
    (   Open == [float]
    ->  true
    ;   subsumes_term(val(_), Dist),
        arg(1, Dist, Value),
        var(Value),
        whole_body(Body, Earlier),
        continuous_term(Value, Earlier, [Indicator|Seen], _)
    ).

whole_body(Body, Earlier) :-
    body_conjuncts(Body, Goals),
    reverse(Goals, Earlier).

continuous_term(Term, Earlier, RV) :-
    once(continuous_term(Term, Earlier, [], RV)).

continuous_term(Term, Earlier, Seen, RV) :-
    (   var(Term)
    ->  origin(Term, Earlier, Goal, Before),
        nonvar(Goal),
        (   value_goal(Goal, Read, Value)
        ->  Value == Term,
            continuous_rv(Read, Seen),
            RV = Read
        ;   computes(Goal, Result, Expression, Before, Context),
            Result == Term,
            continuous_term(Expression, Context, Seen, RV)
        )
    ;   Term = A * B,
        continuous_term(A, Earlier, Seen, RV),
        continuous_term(B, Earlier, Seen, _)
    ->  true
    ;   spreading_part(Term, Part),
        continuous_term(Part, Earlier, Seen, RV)
    ->  true
    ).

%!  computes(+Goal:callable, -Result, -Expression, +Earlier:list, -Context:list) is semidet.
%
%   Goal makes Result from the values that Expression has after the goals in Context.

computes(Result is Expression, Result, Expression, Earlier, Earlier).
computes(Aggregate, Result, Template, Earlier, Context) :-
    compound(Aggregate),
    compound_name_arguments(Aggregate, Name, [Template, Inner, Result]),
    memberchk(Name, [sum, avg, max, min]),
    whole_body(Inner, Goals),
    append(Goals, Earlier, Context).

% A factor that may be 0, or a function that is flat somewhere, would give a point mass.
spreading_part(A + B, Part) :- ( Part = A ; Part = B ).
spreading_part(A - B, Part) :- ( Part = A ; Part = B ).
spreading_part(A * B, Part) :- ( nonzero(A), Part = B ; nonzero(B), Part = A ).
spreading_part(A / B, Part) :- ( nonzero(A), Part = B ; Part = A ).
spreading_part(A ** B, A) :- nonzero(B).
spreading_part(-A, A).
spreading_part(abs(A), A).
spreading_part(exp(A), A).
spreading_part(log(A), A).
spreading_part(sqrt(A), A).

%!  nonzero(@Term) is semidet.

nonzero(Term) :-
    number(Term),
    Term =\= 0.

%!  unevaluated_rv(@RV, -Expression:compound, -Source) is semidet.
%!  unevaluated_term(@Term, +Earlier:list, -RV, -Found:pair) is semidet.
%
%   The clause at Source gives RV the arithmetic Expression itself as a value.
%   The variable Term holds such a value of RV; Found is Expression-Source.

unevaluated_rv(RV, Expression, Source) :-
    rv_name(RV, Indicator),
    cached(expressions(Indicator), expressions(Indicator), Found),
    member(Head-Expression-Source, Found),
    \+ Head \= RV,
    !.

expressions(Indicator, Found) :-
    findall(Head-Expression-Source, limit(10, expression(Indicator, [], Head, Expression, Source)), Found).

expression(Indicator, Seen, Head, Expression, Source) :-
    predicate_offer(Indicator, offer(Values, Open)),
    once(( memberchk(unknown, Open) ; member(Offered, Values), compound(Offered) )),
    written_clause(rv(Indicator), clause(_, Head, Dist, Body, Here)),
    written_value(Dist, Value),
    (   var(Value)
    ->  whole_body(Body, Earlier),
        origin(Value, Earlier, Goal, _),
        (   value_goal(Goal, Copied, Same)
        ->  Same == Value,
            rv_name(Copied, Other),
            may_follow(Other, [Indicator|Seen]),
            once(expression(Other, [Indicator|Seen], Copied, Expression, Source))
        ;   subsumes_term(_ = _, Goal),
            Goal = (Same = Expression),
            Same == Value,
            arithmetic(Expression),
            Source = Here
        )
    ;   arithmetic(Value),
        Expression-Source = Value-Here
    ).

written_value(Dist, Value) :-
    nonvar(Dist),
    (   Dist = val(Value)
    ;   ( Dist = uniform(List) ; Dist = discrete(List, _) ; written_table(Dist, List, _), Dist = discrete(_) ),
        is_list(List),
        member(Value, List)
    ).

unevaluated_term(Term, Earlier, RV, Expression-Source) :-
    var(Term),
    origin(Term, Earlier, Goal, _),
    value_goal(Goal, RV, Value),
    Value == Term,
    unevaluated_rv(RV, Expression, Source).

%!  arithmetic(@Term) is semidet.
%
%   Term is a function of numbers and variables. succ/1 is also how people count in terms.

arithmetic(Term) :-
    compound(Term),
    Term \= [_|_],
    Term \= succ(_),
    current_arithmetic_function(Term),
    forall(arg(_, Term, Argument), ( var(Argument) ; number(Argument) ; arithmetic(Argument) )).

%!  numeric_argument(@Dist, -Expression) is nondet.
%
%   Expression is a part of Dist that is evaluated.

numeric_argument(Dist, Expression) :-
    compound(Dist),
    (   Dist = discrete(_)
    ->  written_table(Dist, _, Ps),
        member(Expression, Ps)
    ;   Dist = discrete(_, Expression)
    ->  true
    ;   Dist \= val(_),
        Dist \= uniform(_),
        arg(_, Dist, Expression)
    ).

%!  constant_names(-Names:list(atom)) is det.
%
%   The numeric RVs, such as `pi`, whose names arithmetic reads as constants.

constant_names(Names) :-
    cached(constant_names, find_constant_names, Names).

find_constant_names(Names) :-
    findall(Name,
            ( rv_predicate(Name/0, _),
              current_arithmetic_function(Name),
              predicate_offer(Name/0, offer(Values, Open)),
              once(( Open \== [] ; member(Value, Values), number(Value) )),
              model_booleans(True-False),
              \+ msort([True, False], Values)
            ),
            Names).
