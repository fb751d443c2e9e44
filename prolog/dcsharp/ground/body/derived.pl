:- module(dcsharp_derived,
          [ derived_answers/5,
            clause_goals/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../../base/errors').
:- use_module('../../model/offers').
:- use_module('../../model/program').
:- use_module('../../model/translate').
:- use_module('../../session/session').
:- use_module('../emit/emit').
:- use_module('../loop/cycle').
:- use_module('../loop/solver').
:- use_module('../loop/table').
:- use_module(path).
:- use_module(scope).
:- use_module(solutions).

/** <module> Calls to derived predicates

Each variant of a call is compiled once. A call that reaches itself, as on a
graph with cycles, means its least model: see loop/cycle.pl.
*/

:- meta_predicate derived_answers(+, +, +, 5, -).

%!  derived_answers(+Goal:compound, +Scope:compound, +Path:compound, :Collect,
%!                  -Answers:list(pair)) is det.
%
%   Answers has Literal-Bindings for the variables of Goal. call(Collect,
%   Goals, Variables, Scope, Path, Solutions) runs a body.

derived_answers(Goal, Outer, Path, Collect, Answers) :-
    call_mode(Goal, Outer, Mode),
    spend_on_term(Goal),
    Solve = goal_solutions(Goal, Collect),
    (   tabled_answers(Goal, Solve, Outer, Found)
    ->  true
    ;   note_read(Outer, goal(Goal)),
        (   Mode == set,
            speculate(looping_answers(Goal, Solve, Outer, Found), Path, _)
        ->  true
        ;   shared_answers(Mode-Goal, Solve, Outer, Path, Found)
        )
    ),
    Answers = Found.

% A call that is open in this attempt has met itself. One that is open further out, in the clause of
% another RV, is compiled again, so that any cycle is found at that RV.
shared_answers(Call, Solve, Outer, Path, Answers) :-
    Call = Mode-Goal,
    scope_attempt(Outer, Attempt),
    ( recall(answers(Call), State) -> true ; State = new ),
    (   State = complete(Known)
    ->  Answers = Known
    ;   State == open(Attempt)
    ->  (   Mode == set
        ->  met_again(goal(Goal), Outer, none)
        ;   Goal = _:Plain,
            dcs_error(cycle([Plain]), [derived])
        )
    ;   remember(answers(Call), open(Attempt)),
        goal_scope(Outer, Call, Scope),
        call_path(Path, Inner),
        call(Solve, Scope, Inner, Solutions),
        merge_solutions(Mode, Solutions, Answers),
        remember(answers(Call), complete(Answers))
    ).

call_mode(Goal, Scope, Mode) :-
    scope_mode(Scope, Wanted),
    (   ( Wanted \== bag, ground(Goal) ; predicate_property(Goal, tabled) )
    ->  Mode = set
    ;   Mode = Wanted
    ).

goal_solutions(Goal, Collect, Scope, Path, Solutions) :-
    ( scope_table(Scope, _) -> Prepare = with_known_values ; Prepare = (=) ),
    predicate_goals(Goal, Prepare, Goals),
    term_variables(Goal, Variables),
    call(Collect, Goals, Variables, Scope, Path, Solutions).

% In a loop, each sum of sampled values would be a new answer, for ever. The test ground/1 splits a
% finite value, so that sums are known and can meet their bound.
with_known_values(Body, Goals) :-
    (   subgoal(Body, is(_, _))
    ->  foldl(with_known_value, Body, Goals, [])
    ;   Goals = Body
    ).

with_known_value(Goal) -->
    [Goal],
    (   { Goal = value(RV, Value),
          nonvar(RV),
          var(Value),
          functor(RV, Name, Arity),
          predicate_offer(Name/Arity, offer(_, []))
        }
    ->  [plain(library, system:ground(Value))]
    ;   []
    ).

% The clauses that may match Goal, as one body.
predicate_goals(Definer:Goal, Prepare, Goals) :-
    generalise(Goal, General, _),
    functor(Goal, Name, Arity),
    findall(General-Body,
            ( derived_clause(Definer:General, Written, Source),
              check_cuts(Written, Name/Arity, Source),
              call(Prepare, Written, Body)
            ),
            Clauses),
    clause_goals(Clauses, Goal, Goals).

%!  clause_goals(+Clauses:list(pair), +Goal:callable, -Goals:list) is det.
%
%   Goals means the call of Goal to the Head-Goals in Clauses, with cuts as
%   conditionals.

clause_goals(Clauses, Goal, Goals) :-
    (   append(Uncut, [Head-Body|Later], Clauses),
        append(Guard, [cut|Rest], Body)
    ->  after_cut(Rest, Committed),
        clause_goals(Later, Goal, Otherwise),
        term_variables(Goal, Shared),
        Last = [[if([unify(Goal, Head)|Guard], Committed, Otherwise, Shared)]]
    ;   Uncut = Clauses,
        Last = []
    ),
    maplist(with_head(Goal), Uncut, Bodies),
    append(Bodies, Last, Alternatives),
    Goals = [alternatives(Alternatives)].

with_head(Goal, Head-Body, [unify(Goal, Head)|Body]).

after_cut(Body, Goals) :-
    (   append(Guard, [cut|Rest], Body)
    ->  after_cut(Rest, Committed),
        term_variables(Body, Shared),
        Goals = [if(Guard, Committed, [alternatives([])], Shared)]
    ;   Goals = Body
    ).

check_cuts(Body, Predicate, Source) :-
    (   append(Guard, [cut|_], Body),
        reads_model(Guard)
    ->  dcs_error(unsupported(cut_after_value(Predicate)), [source(Source)])
    ;   true
    ).
