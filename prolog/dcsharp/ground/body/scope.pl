:- module(dcsharp_scope,
          [ root_scope/3,
            variable_scope/3,
            goal_scope/3,
            table_scope/4,
            closed_scope/3,
            resumed_scope/4,
            attempt/4,
            node_depth/2,
            link_node/2,
            scope_resolver/2,
            scope_mode/2,
            scope_depth/2,
            scope_nesting/2,
            scope_barrier/2,
            scope_attempt/2,
            scope_chain/2,
            scope_reader/2,
            scope_table/2,
            note_read/2,
            note_support/2,
            recorded_read/2,
            recorded_read/3,
            used_predicate/1,
            is_tracked/1
          ]).
:- use_module('../../model/program').
:- use_module('../../session/session').
:- use_module(path).

/** <module> The context in which a body is compiled

scope(Resolver, Chain, Depth, Nesting, Tracked, Mode, Barrier, Attempt, Table):

  - Resolver gives an RV's value. It is passed in, since compiling an RV runs
    bodies in turn.
  - Chain holds the nodes being compiled, innermost first; Depth measures it.
  - Nesting counts the RVs among them that are on Prolog's stack.
  - Tracked is true if what the innermost node reads is recorded, as
    reads(Node, Read) in the memo: to explain a query, or to find a cycle.
  - Mode says what matters of a goal's solutions: only their `set`, only the
    `first`, or the whole `bag` with its order and repeats.
  - Barrier is the depth of the innermost negation or aggregate.
  - Attempt names this compilation of the innermost RV.
  - Table is the one being filled, as in loop/table.pl, if a goal here is a
    positive test of it; or `none`.
*/

:- meta_predicate
    root_scope(3, +, -),
    attempt(+, +, 3, -).

%!  root_scope(:Resolver, +Name, -Scope:compound) is det.

root_scope(Resolver, Name, scope(Resolver, [Name], 0, 0, Tracked, set, 0, 0, none)) :-
    (   session_option(explain)
    ->  Tracked = true
    ;   Tracked = false
    ).

%!  variable_scope(+Outer:compound, +RV:ground, -Scope:compound) is det.
%!  goal_scope(+Outer:compound, +Call:pair, -Scope:compound) is det.
%
%   The scope inside RV, or inside the derived Goal of Mode-Goal.

variable_scope(Outer, RV, Scope) :-
    inner_scope(Outer, rv(RV), 1, set, none, Scope).

goal_scope(Outer, Mode-Goal, Scope) :-
    copy_term(Goal, Call),              % Goal gets bound as it runs
    inner_scope(Outer, goal(Call), 0, Mode, none, Scope).

%!  table_scope(+Outer:compound, +Node:compound, +Table:compound, -Scope:compound) is det.

table_scope(Outer, Node, Table, Scope) :-
    copy_term(Node, Call),
    inner_scope(Outer, table(Call), 0, set, Table, Scope).

inner_scope(scope(Resolver, Chain, Depth0, Nesting0, _, _, Barrier, Attempt, _), Node, Nests, Mode, Table,
            scope(Resolver, [Node|Chain], Depth, Nesting, Tracked, Mode, Barrier, Attempt, Table)) :-
    node_depth(Node, Step),
    Depth is Depth0 + Step,
    Nesting is Nesting0 + Nests,
    check_depth(Depth),
    ( Node = table(Plain) -> true ; Plain = Node ),
    node_predicate(Plain, Predicate),
    (   recall(tracked(Predicate), Tracked)
    ->  true
    ;   (   ( recursive(Predicate) ; session_option(explain) )
        ->  Tracked = true
        ;   Tracked = false
        ),
        remember(tracked(Predicate), Tracked)
    ).

%!  used_predicate(?Predicate:compound) is nondet.
%
%   The session has compiled clauses of Predicate.

used_predicate(Predicate) :-
    recall_each(tracked(Predicate), _).

%!  node_depth(+Node:compound, -Depth:positive_integer) is det.
%
%   A derived goal counts for more, since it stays on Prolog's stack.

node_depth(rv(_), 1).
node_depth(goal(_), 5).
node_depth(table(_), 5).

%!  link_node(+Link:compound, -Node:compound) is det.
%
%   Link, in a chain, is Node or its table.

link_node(Link, Node) :-
    ( Link = table(Inner) -> Node = Inner ; Node = Link ).

%!  closed_scope(+Outer:compound, +Mode:atom, -Scope:compound) is det.

closed_scope(scope(Resolver, Chain, Depth, Nesting, Tracked, _, _, Attempt, _), Mode,
             scope(Resolver, Chain, Depth, Nesting, Tracked, Mode, Depth, Attempt, none)).

%!  resumed_scope(+Base:compound, +Chain:list, +Depth:nonneg, -Scope:compound) is det.
%
%   Scope is at the end of Chain, but as near the bottom of the stack as Base.

resumed_scope(scope(Resolver, _, _, Nesting, _, _, _, _, _), Chain, Depth,
              scope(Resolver, Chain, Depth, Nesting, false, set, Depth, 0, none)).

%!  attempt(+Scope:compound, +Mode:atom, :Compile, -Result) is det.
%
%   Calls call(Compile, Inner, Path, Result) on a bold path and, if that path
%   asks for it, again on a cautious one.

attempt(Scope, Mode, Compile, Result) :-
    catch(attempt_with(bold, Scope, Mode, Compile, Result), dcs_be_cautious,
          attempt_with(cautious, Scope, Mode, Compile, Result)).

attempt_with(Care, Outer, Mode, Compile, Result) :-
    Outer = scope(Resolver, Chain, Depth, Nesting, Tracked, _, _, _, Table),
    Inner = scope(Resolver, Chain, Depth, Nesting, Tracked, Mode, Depth, Attempt, Table),
    fresh_number(Attempt),
    start_path(Care, Path),
    call(Compile, Inner, Path, Result).

%!  scope_resolver(+Scope:compound, -Resolver:callable) is det.
%!  scope_chain(+Scope:compound, -Chain:list) is det.
%!  scope_depth(+Scope:compound, -Depth:nonneg) is det.
%!  scope_nesting(+Scope:compound, -Nesting:nonneg) is det.
%!  scope_mode(+Scope:compound, -Mode:atom) is det.
%!  scope_barrier(+Scope:compound, -Depth:nonneg) is det.
%!  scope_attempt(+Scope:compound, -Attempt:nonneg) is det.

scope_resolver(scope(Resolver, _, _, _, _, _, _, _, _), Resolver).
scope_chain(scope(_, Chain, _, _, _, _, _, _, _), Chain).
scope_depth(scope(_, _, Depth, _, _, _, _, _, _), Depth).
scope_nesting(scope(_, _, _, Nesting, _, _, _, _, _), Nesting).
scope_mode(scope(_, _, _, _, _, Mode, _, _, _), Mode).
scope_barrier(scope(_, _, _, _, _, _, Barrier, _, _), Barrier).
scope_attempt(scope(_, _, _, _, _, _, _, Attempt, _), Attempt).

%!  scope_reader(+Scope:compound, -Reader) is det.
%
%   Reader is the predicate whose body is being compiled, or `query`.

scope_reader(Scope, Reader) :-
    scope_chain(Scope, [Link|_]),
    link_node(Link, Node),
    ( node_predicate(Node, Predicate) -> Reader = Predicate ; Reader = query ).

%!  is_tracked(+Scope:compound) is semidet.
%
%   If not, the innermost node is on no cycle, and nothing is being explained.

is_tracked(scope(_, _, _, _, true, _, _, _, _)).

%!  scope_table(+Scope:compound, -Table:compound) is semidet.

scope_table(scope(_, _, _, _, _, _, _, _, Table), Table) :-
    Table \== none.

%!  note_read(+Scope:compound, +Node:compound) is det.
%!  note_support(+Scope:compound, +Node:compound) is det.
%!  recorded_read(?Reader, ?Read:compound) is nondet.
%!  recorded_read(?Reader, ?Read:compound, ?Kind:oneof([plain,support])) is nondet.
%
%   A support is a read by a positive test in a table, which may close a loop.

note_read(Scope, Node) :-
    (   Scope = scope(_, _, _, _, false, _, _, _, _)
    ->  true
    ;   note_read(Scope, Node, plain)
    ).

note_support(Scope, Node) :-
    note_read(Scope, Node, support).

note_read(scope(_, [Link|_], _, _, Tracked, _, _, _, _), Node, Kind) :-
    (   Tracked == true
    ->  link_node(Link, Reader),
        ignore(first_time(reads(Reader, Node, Kind)))
    ;   true
    ).

recorded_read(Reader, Read) :-
    recorded_read(Reader, Read, _).

recorded_read(Reader, Read, Kind) :-
    recall_each(reads(Reader, Read, Kind), _).
