:- module(dcsharp_lint_obstacles,
          [ obstacles/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../base/operators').
:- use_module('../ground/emit/sampled').
:- use_module('../ground/evidence/given').
:- use_module('../ground/rv/variable').
:- use_module('../model/evidence').
:- use_module('../model/program').
:- use_module('../model/relax').
:- use_module('../model/relaxed').
:- use_module('../model/rv_set').
:- use_module('../model/translate').
:- use_module('../session/session').

/** <module> Why no clause can fire for a term

Its clauses run relaxed, as they do for rv/1. But where a goal finds no RV or no
row of a table, that is noted, and the body goes on. The notes are:

  - input(Term): an RV with no clause and no stored evidence
  - lookup(Goal): Prolog that should have bound a variable
  - test(Goal): Prolog with no variable left, such as student(s2)
  - `sampled`: the clause also reads an RV that the query samples or lists
*/

% How many missing RVs are followed upwards. A series with no first step would go on for ever.
deepest(6).

%!  obstacles(+Term:ground, -Notes:list) is semidet.
%
%   Notes are those of the clause that comes nearest to making an RV of Term.
%   Fails if a clause meets no obstacle, or if comparisons rule out every clause.

obstacles(Term, Notes) :-
    deepest(Depth),
    nearest_clause(Depth, rv(Term), Notes),
    Notes \== [].

node_obstacles(Depth, Node, Notes) :-
    (   recall(obstacles(Node), Known)
    ->  Notes = Known
    ;   Depth > 0,
        Deeper is Depth - 1,
        nearest_clause(Deeper, Node, Notes),
        remember(obstacles(Node), Notes)
    ).

nearest_clause(Depth, Node, Notes) :-
    findall(Rank-Own, ( clause_obstacles(Depth, Node, Own), rank(Own, Rank) ), Ranked),
    keysort(Ranked, [_-Notes|_]).

rank(Notes, Rank) :-
    (   Notes == []
    ->  Rank = 0
    ;   memberchk(test(_), Notes)
    ->  Rank = 2
    ;   Rank = 1
    ).

clause_obstacles(Depth, Node, Notes) :-
    (   Node = rv(Term)
    ->  rv_clause(Term, _, _, Written, _),
        ( falls_back(Term) -> Goals = Written ; foldl(with_operands, Written, Goals, []) )
    ;   Node = goal(Goal),
        derived_clause(Goal, Goals, _)
    ),
    relaxed(Goals, Relaxed),
    maplist(asked_of_model, Relaxed, Asked),
    (   relax(Asked, [], [], guessing, answer, _)
    ->  Notes = []
    ;   Log = log([]),
        once(relax(Asked, [], [], guessing, noting(Depth, Log), _)),
        arg(1, Log, Found),
        ( reads_sampled(Goals) -> one_of_each([sampled|Found], Notes) ; one_of_each(Found, Notes) )
    ).

falls_back(Term) :-
    functor(Term, Name, Arity),
    rv_predicate(Name/Arity, settings(_, Default)),
    compound(Default).

% avg/3 and its kin fail with no solutions, so what their goal lacks is an obstacle too.
with_operands(Goal) -->
    (   { Goal = aggregate(Operator, _, Operands, _), memberchk(Operator, [avg, max, min, mode]) }
    ->  foldl(with_operands, Operands)
    ;   []
    ),
    [Goal].

asked_of_model(Goal, Asked) :-
    (   Goal = goal(Class, Module:Call),
        ( memberchk(Class, [facts, rules]) ; subsumes_term(between(_, _, _), Call) ; subsumes_term(member(_, _), Call) )
    ->  Asked = rv('$prolog'(Module:Call))
    ;   Asked = Goal
    ).

noting(Depth, Log, Question) :-
    (   answer(Question)
    *-> true
    ;   absence(Question, Depth, Notes),
        arg(1, Log, Earlier),
        append(Earlier, Notes, Both),
        setarg(1, Log, Both)
    ).

answer(Question) :-
    (   subsumes_term(rv('$prolog'(_)), Question)
    ->  Question = rv('$prolog'(Goal)),
        try_prolog(Goal, _)
    ;   Question = rv(RV),
        ground(RV),
        ( compiled_value(RV, value(_, _)) ; stored_value(RV, _) )
    ->  true
    ;   model_answer(guessing, Question)
    ).

absence(derived(Goal, _, _, _), Depth, Notes) :-
    node_obstacles(Depth, goal(Goal), Notes).
absence(rv(Term), Depth, Notes) :-
    nonvar(Term),
    (   Term = '$prolog'(_:Goal)
    ->  (   Goal = do(RV ~= _)          % how the classic dialect gives an input
        ->  Notes = [input(RV)]
        ;   ground(Goal)
        ->  Notes = [test(Goal)]
        ;   Notes = [lookup(Goal)]
        )
    ;   \+ rv_clause(Term, _, _, _, _)
    ->  Notes = [input(Term)]
    ;   node_obstacles(Depth, rv(Term), Notes)
    ).

reads_sampled(Goals) :-
    \+ \+ ( subgoal(Goals, value(RV, _)),
            ( compiled_value(RV, value(_, Value)), has_sampled(Value) ; ground(RV), observation(RV, _, listed) )
          ).

% The first note on each predicate.
one_of_each(Notes, Distinct) :-
    map_list_to_pairs(note_key, Notes, Keyed),
    sort(1, @<, Keyed, Sorted),
    pairs_values(Sorted, Distinct).

note_key(Note, Key) :-
    (   Note =.. [Kind, Term]
    ->  functor(Term, Name, Arity),
        Key = Kind-Name/Arity
    ;   Key = Note
    ).
