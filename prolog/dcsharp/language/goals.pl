:- encoding(utf8).
:- module(dcsharp_goals,
          [ value_goal/3,
            negation/2,
            body_conjuncts/2,
            wrapped_goal/2,
            collecting_goal/3,
            aggregate_name/1,
            statistical_name/1,
            comparison_name/1
          ]).
:- use_module('../base/operators').

/** <module> The forms of goal in a body as it is written

Whatever reads the text of a body takes the special goals from here.
*/

%!  value_goal(@Goal, -RV, -Value) is semidet.
%!  negation(@Goal, -Inner) is semidet.
%
%   Goal is `RV ~= Value`, or `\+ Inner`, in either spelling.

value_goal(Goal, RV, Value) :-
    nonvar(Goal),
    ( Goal = (RV ~= Value) -> true ; Goal = (RV ≅ Value) ).

negation(Goal, Inner) :-
    nonvar(Goal),
    ( Goal = (\+ Inner) -> true ; Goal = not(Inner) ).

%!  body_conjuncts(@Body, -Goals:list) is det.
%
%   Goals are the conjuncts of Body, other than `true`.

body_conjuncts(Body, Goals) :-
    conjuncts(Body, Goals, []).

conjuncts(Body) -->
    (   { nonvar(Body), Body = (First, Second) }
    ->  conjuncts(First),
        conjuncts(Second)
    ;   { Body == true }
    ->  []
    ;   [Body]
    ).

%!  wrapped_goal(+Goal:callable, -Inner) is semidet.
%
%   Goal is a control construct, other than a conjunction or a branch, that calls Inner.

wrapped_goal(\+ Goal, Goal).
wrapped_goal(not(Goal), Goal).
wrapped_goal(once(Goal), Goal).
wrapped_goal(ignore(Goal), Goal).
wrapped_goal(call(Goal), Goal).
wrapped_goal(_^Goal, Goal).
wrapped_goal(forall(Condition, Action), (Condition, Action)).

%!  collecting_goal(@Goal, -Template, -Inner) is semidet.
%
%   Goal is findall/3, one of its kin or an aggregate, over the solutions of Inner.

collecting_goal(Goal, Template, Inner) :-
    compound(Goal),
    compound_name_arguments(Goal, Name, [Template, Inner, _]),
    ( aggregate_name(Name) -> true ; memberchk(Name, [findall, setof, bagof, aggregate_all]) ).

%!  aggregate_name(+Name:atom) is semidet.
%!  statistical_name(+Name:atom) is semidet.
%!  comparison_name(?Name:atom) is nondet.
%
%   The language's own goals of arity 3, and the comparisons of arithmetic.

aggregate_name(Name) :- memberchk(Name, [avg, max, min, mode, sum, count]).

statistical_name(Name) :- memberchk(Name, [linear, logistic, softmax]).

comparison_name(<).
comparison_name(=<).
comparison_name(>).
comparison_name(>=).
comparison_name(=:=).
comparison_name(=\=).
