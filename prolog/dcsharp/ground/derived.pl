:- module(dcsharp_derived,
          [ derived_answers/5
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../base/errors').
:- use_module('../model/program').
:- use_module('../model/translate').
:- use_module('../session/session').
:- use_module(path).
:- use_module(sampled).
:- use_module(scope).
:- use_module(solutions).

/** <module> Calls to derived predicates

Each variant of a call is compiled once. A call that reaches itself, as on a
graph with loops, gets its least fixpoint: it is compiled again over its own
answers. In one sample each round adds an answer or nothing changes, so as many
rounds as there are answers are enough.
*/

:- meta_predicate derived_answers(+, +, +, 5, -).

%!  derived_answers(+Goal:compound, +Scope:compound, +Path:compound, :Collect,
%!                  -Answers:list(pair)) is det.
%
%   Answers has Literal-Bindings for the variables of Goal. call(Collect,
%   Goals, Variables, Scope, Path, Solutions) runs a body.

derived_answers(Goal, Outer, Path, Collect, Answers) :-
    call_mode(Goal, Outer, Mode),
    Call = Mode-Goal,
    spend_on_term(Goal),
    note_read(Outer, goal(Goal)),
    scope_attempt(Outer, Attempt),
    (   recall(answers(Call), State),
        (   State = complete(Known)
        ;   State = open(Attempt, OpenDepth, Known),
            close_loop(Call, OpenDepth, Outer)
        )
    ->  Answers = Known
    ;   goal_scope(Outer, Call, Scope),
        call_path(Path, Inner),
        counter(lowest_loop, LowestBefore),
        fixpoint(Call, Scope, Inner, Collect, 0, [], Answers, Lowest),
        scope_depth(Scope, Depth),
        set_counter(lowest_loop, LowestBefore),
        (   Lowest > 0,
            Lowest < Depth
        ->  forget(answers(Call)),      % it rests on an outer call that is still open
            reach_depth(Lowest)
        ;   remember(answers(Call), complete(Answers))
        )
    ).

call_mode(Goal, Scope, Mode) :-
    scope_mode(Scope, Wanted),
    (   ( Wanted \== bag, ground(Goal) ; predicate_property(Goal, tabled) )
    ->  Mode = set
    ;   Mode = Wanted
    ).

close_loop(Mode-Goal, Depth, Scope) :-
    scope_barrier(Scope, Barrier),
    (   Mode == set,
        Depth > Barrier
    ->  remember(looped(Depth), true),
        reach_depth(Depth)
    ;   Goal = _:Plain,
        dcs_error(cycle([Plain]), [derived])
    ).

% The counter is 0 while no open call has been reached.
reach_depth(Depth) :-
    counter(lowest_loop, Lowest),
    (   between(1, Depth, Lowest)
    ->  true
    ;   set_counter(lowest_loop, Depth)
    ).

fixpoint(Call, Scope, Path, Collect, Round, Known, Answers, Lowest) :-
    Call = Mode-Goal,
    scope_attempt(Scope, Attempt),
    scope_depth(Scope, Depth),
    remember(answers(Call), open(Attempt, Depth, Known)),
    forget(looped(Depth)),
    set_counter(lowest_loop, 0),
    predicate_goals(Goal, Goals),
    term_variables(Goal, Variables),
    call(Collect, Goals, Variables, Scope, Path, Solutions),
    merge_solutions(Mode, Solutions, Found),
    length(Found, Count),
    (   recall(looped(Depth), _),
        Found \=@= Known,
        \+ ( Round >= Count, length(Known, Count) ),
        Variables \== []
    ->  Next is Round + 1,
        fixpoint(Call, Scope, Path, Collect, Next, Found, Answers, Lowest)
    ;   Answers = Found,
        counter(lowest_loop, Lowest)
    ).

% The clauses that may match Goal, as one body.
predicate_goals(Definer:Goal, Goals) :-
    generalise(Goal, General, _),
    functor(Goal, Name, Arity),
    findall(General-Body,
            ( derived_clause(Definer:General, Body, Source),
              check_cuts(Body, Name/Arity, Source)
            ),
            Clauses),
    clause_goals(Clauses, Goal, Goals).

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
        subgoal(Guard, Goal),
        ( Goal = value(_, _) ; Goal = derived(_) )
    ->  dcs_error(unsupported(cut_after_value(Predicate)), [source(Source)])
    ;   true
    ).
