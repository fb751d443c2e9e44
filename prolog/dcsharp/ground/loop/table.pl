:- module(dcsharp_table,
          [ run_tables/4,
            tabled_test/4,
            tabled_answers/4,
            table_node/2,
            table_answers/2,
            pending_meaning/2,
            settled/2,
            settle/2,
            solver_table/2,
            true_literal/3,
            may_give_true/1
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../../language/family').
:- use_module('../../model/program').
:- use_module('../../model/translate').
:- use_module('../../session/session').
:- use_module('../body/path').
:- use_module('../body/scope').
:- use_module('../body/solutions').
:- use_module('../body/unify').
:- use_module('../emit/emit').
:- use_module('../evidence/given').
:- use_module(cycle).
:- use_module(pending).

/** <module> Finding the equations of a loop, by tabling with semi-naive evaluation

Each RV of a looping predicate, and each variant of a call to one, gets a
*table*. Its answers are the bindings that hold in some world (for an RV, [] if
it can be true), each with a pending literal. A body that makes a positive test
on another table does not go down into it: it takes the answers found so far,
and runs again when there are more. If no way through its clauses makes two such
tests, it then takes only the new ones. If nothing follows such a test either, a
ground call is taken to have its answer, so that no body runs twice.

Under a negation, an aggregate or a condition, and in any other test, a body needs
a real literal. That starts a *run* of its own, which is an error if it leads
back. What a run has found is *settled* for all later ones.

A scope inside a table has table(Run, Table, Pass, Linear, Leader), where Linear is
`true` or `last` in those two cases, and else `false`.
*/

:- meta_predicate tabled_answers(+, 3, +, -).

%!  run_tables(+Node:compound, +Solve:callable, +Scope:compound, -Table:integer) is det.
%
%   Fills the Table of Node, and all that it reads. For a derived goal, the
%   qualified call(Solve, Scope, Path, Solutions) runs its clauses.

run_tables(Node, Solve, Scope, Table) :-
    fresh_number(Run),
    remember(queue(Run), 0-0),
    scope_chain(Scope, Chain),
    running_nodes(Chain, Running),
    table_for(Run, Node, Solve, Table),
    remember(run(Table), Run),
    fill_queued(Run, Running, Scope).

% A cycle through an RV further out is found when that RV is met again.
running_nodes([], []).
running_nodes([Link|Chain], Nodes) :-
    (   Link = rv(_)
    ->  Nodes = []
    ;   Link = table(Node)
    ->  Nodes = [Node|More],
        running_nodes(Chain, More)
    ;   running_nodes(Chain, Nodes)
    ).

table_for(Run, Node, Solve, Table) :-
    (   recall(table(Run, Node), Known)
    ->  Table = Known
    ;   spend_on_term(Node),
        ( Node = rv(_) -> count_variable ; true ),
        new_pending(Table),
        remember(table(Run, Node), Table),
        remember(task(Table), Node-Solve),
        schedule(Run, Table)
    ).

schedule(Run, Table) :-
    (   first_time(queued(Table))
    ->  recall(queue(Run), Front-Back),
        remember(queue(Run, Back), Table),
        Longer is Back + 1,
        remember(queue(Run), Front-Longer)
    ;   true
    ).

fill_queued(Run, Running, Scope) :-
    recall(queue(Run), Front-Back),
    (   Front =:= Back
    ->  true
    ;   recall(queue(Run, Front), Table),
        Next is Front + 1,
        remember(queue(Run), Next-Back),
        forget(queued(Table)),
        \+ \+ fill(Run, Table, Running, Scope),
        fill_queued(Run, Running, Scope)
    ).

fill(Run, Table, Running, Outer) :-
    recall(task(Table), Node-Solve),
    node_predicate(Node, Predicate),
    looping(Predicate, Leader, Instances),
    (   member(Again, Running),
        Again =@= Node
    ->  met_again(Node, Outer, Instances)
    ;   true
    ),
    ( Node = goal(_) -> cached(linear(Predicate), linear(Predicate), Linear) ; Linear = false ),
    fresh_number(Pass),
    table_scope(Outer, Node, table(Run, Table, Pass, Linear, Leader), Scope),
    spend_steps(150),
    counter(answer_count(Table), Before),
    (   Node = rv(RV)
    ->  call(Instances, RV, Scope, Rule, Found),
        record_instances(Table, RV, Rule, Found)
    ;   attempt(Scope, set, unsure_solutions(Table, Solve), Solutions),
        maplist(record_solution(Table), Solutions)
    ),
    (   counter(answer_count(Table), Before)
    ->  true
    ;   findall(Reader, recall_each(reader(Table, Reader), _), Readers),
        sort(Readers, Ordered),
        maplist(schedule(Run), Ordered)
    ).

% A sample need not reach the table, so its errors are left to those that do.
unsure_solutions(Table, Solve, Scope, Start, Solutions) :-
    require(Table, Start, Unsure),
    call(Solve, Scope, Unsure, Solutions).

record_instances(Table, RV, Rule, Instances) :-
    remember(variable(Table), variable(RV, Rule, Instances)),
    (   counter(answer_count(Table), 0),
        ( member(Instance, Instances), may_give_true(Instance) ; observation(RV, _, _) )
    ->  add_answer(Table, Table-[])
    ;   true
    ).

%!  may_give_true(+Instance:compound) is semidet.

may_give_true(i(_, _, Form)) :-
    model_booleans(True-_),
    (   Form = bernoulli(P)
    ->  P \== 0.0
    ;   Form = table(Entries)
    ->  member(Value-_, Entries),
        ( has_sampled(Value) ; constants_match(Value, True) ),
        !
    ;   true
    ).

record_solution(Table, Literal-Bindings) :-
    spend_steps(20),
    answer_literal(Table, Literal, Bindings, Answer),
    (   Answer \== 1,
        \+ recall(support(Answer, Literal), _)
    ->  fresh_number(Place),
        remember(support(Answer, Literal), Place)
    ;   true
    ).

answer_literal(Table, Literal, Bindings, Answer) :-
    variant_key(Bindings, Key),
    (   recall(answer_literal(Table, Key), Known)
    ->  Answer = Known
    ;   spend_on_term(Key),
        spend_steps(80),
        ( Literal == 1 -> Answer = 1 ; new_pending(Answer) ),
        remember(answer_literal(Table, Key), Answer),
        add_answer(Table, Answer-Bindings)
    ).

add_answer(Table, Answer) :-
    next_number(answer_count(Table), Place),
    remember(answer(Table, Place), Answer).

% ---- Reading a table

%!  tabled_test(+RV:ground, @Value, +Scope:compound, -Literal:integer) is semidet.
%
%   `RV ~= Value` is a positive test from within a table, and holds where
%   Literal does.

tabled_test(RV, Value, Scope, Literal) :-
    scope_table(Scope, Reader),
    reads_alike(Reader, rv(RV)),
    atomic(Value),
    model_booleans(True-_),
    constants_match(Value, True),
    note_support(Scope, rv(RV)),
    (   ( settled(rv(RV), _) ; observation(RV, _, _), \+ needs_a_cause(RV) )
    ->  true_literal(RV, Scope, Literal)
    ;   read_table(Reader, rv(RV), none, Answers),
        ( Answers = [Literal-_] -> true ; Literal = -1 )
    ).

%!  true_literal(+RV:ground, +Scope:compound, -Literal:integer) is det.
%
%   Literal holds where RV is true. RV is observed or settled.

true_literal(RV, Scope, Literal) :-
    (   settled(rv(RV), in_loop(Holds, _)),
        \+ observation(RV, _, _)
    ->  Literal = Holds
    ;   scope_resolver(Scope, Resolver),
        root_scope(Resolver, loop, Apart),
        model_booleans(True-_),
        start_path(cautious, Start),
        (   call(Resolver, RV, Apart, value(Defined, Value)),
            ( mask_cases(Value, _) -> Path = Start ; require(Defined, Start, Path) )
        ->  where_holds(match(Value, True), Path, Literal)
        ;   Literal = -1
        )
    ).

%!  tabled_answers(+Goal:compound, :Solve, +Scope:compound, -Answers:list(pair)) is semidet.
%
%   Goal is called from within a table, and has these Literal-Bindings so far.

tabled_answers(Goal, Solve, Scope, Answers) :-
    scope_table(Scope, Reader),
    reads_alike(Reader, goal(Goal)),
    note_support(Scope, goal(Goal)),
    (   settled(goal(Goal), Known)
    ->  Answers = Known
    ;   read_table(Reader, goal(Goal), Solve, Answers)
    ).

reads_alike(table(_, _, _, _, Leader), Node) :-
    node_predicate(Node, Predicate),
    looping(Predicate, Leader, _).

read_table(table(Run, Reader, Pass, Linear, _), Node, Solve, Answers) :-
    spend_steps(30),
    table_for(Run, Node, Solve, Table),
    (   Linear == last,
        ground(Node)
    ->  answer_literal(Table, unknown, [], _)
    ;   true
    ),
    counter(answer_count(Table), Count),
    (   Linear \== false,
        recall(reader(Table, Reader), seen(LastPass, From, To))
    ->  ( LastPass == Pass -> Old = From ; Old = To )
    ;   Old = 0
    ),
    remember(reader(Table, Reader), seen(Pass, Old, Count)),
    answers_after(Old, Count, Table, Answers).

answers_after(Place, Count, Table, Answers) :-
    (   Place >= Count
    ->  Answers = []
    ;   Next is Place + 1,
        recall(answer(Table, Next), Answer),
        Answers = [Answer|More],
        answers_after(Next, Count, Table, More)
    ).

linear(Predicate, Linear) :-
    predicate_component(Predicate, Component),
    (   predicate_body(Predicate, Goals, _),
        recursive_reads(Component, Goals, Count),
        Count > 1
    ->  Linear = false
    ;   Component = [_],
        forall(( predicate_body(Predicate, Goals, _), append(Before, [Last], Goals) ),
               (   recursive_reads(Component, Before, 0),
                   ( Last = derived(_) -> true ; recursive_reads(Component, [Last], 0) )
               ))
    ->  Linear = last
    ;   Linear = true
    ).

% The most that one way through Goals makes.
recursive_reads(Component, Goals, Count) :-
    maplist(goal_reads(Component), Goals, Counts),
    sum_list(Counts, Count).

goal_reads(Component, Goal, Count) :-
    (   ( Goal = or(Bodies) ; Goal = if(_, Then, Else, _), Bodies = [Then, Else] )
    ->  maplist(recursive_reads(Component), Bodies, Counts),
        max_list([0|Counts], Count)
    ;   subgoal([Goal], Inner),
        ( Inner = value(RV, _), Node = rv(RV) ; Inner = derived(Call), Node = goal(Call) ),
        ( var(RV), Node = rv(_) ; node_predicate(Node, Predicate), memberchk(Predicate, Component) )
    ->  ( Inner == Goal -> Count = 1 ; Count = 2 )
    ;   Count = 0
    ).

% ---- What the tables hold

%!  solver_table(+Root:integer, -Table:integer) is nondet.
%
%   Table belongs to the run that began with Root.

solver_table(Root, Table) :-
    recall(run(Root), Run),
    findall(Each, recall_each(table(Run, _), Each), Tables),
    sort(Tables, Ordered),
    member(Table, Ordered).

%!  table_node(+Table:integer, -Node:compound) is det.
%!  table_answers(+Table:integer, -Answers:list(pair)) is det.

table_node(Table, Node) :-
    recall(task(Table), Node-_).

table_answers(Table, Answers) :-
    counter(answer_count(Table), Count),
    answers_after(0, Count, Table, Answers).

%!  pending_meaning(+Literal:positive_integer, -Meaning:compound) is det.
%
%   Meaning is and(Literals), or(Literals), or variable(RV, Rule, Instances) for
%   the literal that RV is true, which is also its table.

pending_meaning(Literal, Meaning) :-
    (   junction_of(Literal, Junction)
    ->  Meaning = Junction
    ;   recall(variable(Literal), Variable)
    ->  Meaning = Variable
    ;   findall(Place-Each, recall_each(support(Literal, Each), Place), Pairs),
        keysort(Pairs, Ordered),
        pairs_values(Ordered, Literals),
        Meaning = or(Literals)
    ).

%!  settle(+Node:compound, +Result) is det.
%!  settled(+Node:compound, -Result) is semidet.
%
%   For a goal, Result lists Literal-Bindings. For an RV it is outside(Rule,
%   Instances), or in_loop(Holds, Instances) if RV is true where Holds does.
%   Only the instances may have pending literals.

settle(Node, Result) :-
    remember(settled(Node), Result).

settled(Node, Result) :-
    recall(settled(Node), Result).
