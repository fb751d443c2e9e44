:- module(dcsharp_lint_row_cause,
          [ row_cause/2
          ]).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module('../base/collections').
:- use_module('../ground/rv/variable').
:- use_module('../model/evidence').
:- use_module('../model/parents').
:- use_module('../model/program').
:- use_module('../model/relaxed').
:- use_module('../model/rv_set').
:- use_module(obstacles).
:- use_module(text).

/** <module> Whether a stored observation is left out by a slip

Such a *row* of a predicate that has clauses, but none for it, is taken as an
input and has no weight. That is meant of the first step of a series, or of a row
that the body filters out.
*/

%!  row_cause(+Row:ground, -Cause:compound) is semidet.
%
%   Cause is individual(Constant), which the model does not have, or
%   inputs(Missing, Bearing). Bearing is `sampled` if Row would tell of an RV
%   that the query samples or lists.

row_cause(Row, Cause) :-
    (   rv_clause(Row, _, _, _, _)
    ->  obstacles(Row, Notes)
    ;   Notes = [test(Row)]
    ),
    stored_values(Row, [Value|_]),
    \+ is_default(Row, Value),
    (   memberchk(test(_), Notes)
    ->  once(( member(test(Test), Notes),
               compound(Row),
               arg(_, Row, Constant),
               contains_var(Constant, Test),
               \+ is_individual(Constant)
             )),
        \+ is_read(Row),
        Cause = individual(Constant)
    ;   ( memberchk(lookup(_), Notes) -> \+ is_read(Row) ; true ),
        findall(Input, ( member(input(Input), Notes) ; member(lookup(Input), Notes) ), Missing),
        ( memberchk(sampled, Notes) -> Cause = inputs(Missing, sampled) ; Cause = inputs(Missing, unknown) )
    ).

% Nothing is lost if the row only states the default, such as `false` for what cannot be derived.
is_default(Row, Value) :-
    rv_name(Row, Indicator),
    rv_predicate(Indicator, settings(_, val(Value))).

% Some clause takes Constant for an argument of its head.
is_individual(Constant) :-
    cached(domains, domains, Domains),
    member(Constant-Goal, Domains),
    (   Goal = value(RV, _)
    ->  \+ \+ model_answer(guessing, rv(RV))
    ;   try_prolog(Goal, solved)
    ),
    !.

% Argument-Goal, where Goal is the first in a body to mention that argument of its head.
domains(Domains) :-
    findall(Argument-Goal,
            ( rv_clause(Head, _, _, Goals, _),
              compound(Head),
              arg(_, Head, Argument),
              (   ground(Argument)
              ->  Goal = true
              ;   term_variables(Argument, Variables),
                  once(( member(First, Goals), shares_variable(First, Variables) )),
                  ( First = plain(_, Goal) ; First = value(_, _), Goal = First )
              )
            ),
            All),
    sort(All, Domains).

is_read(RV) :-
    (   compiled_value(RV, _)
    ->  true
    ;   has_reader(rv(RV), [])
    ).

has_reader(Node, Above) :-
    node_predicate(Node, Predicate),
    \+ memberchk(Predicate, Above),
    reads(Reader, Predicate),
    possible_child(Node, Reader, Child),
    (   Child = rv(RV)
    ->  ( ground(RV) -> has_clause_for(RV) ; true )
    ;   has_reader(Child, [Predicate|Above])
    ),
    !.
