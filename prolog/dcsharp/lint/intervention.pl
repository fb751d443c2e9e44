:- module(dcsharp_lint_intervention,
          [ intervention_slip/3
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(solution_sequences)).
:- use_module('../base/operators').
:- use_module('../ground/body/scope').
:- use_module('../ground/evidence/given').
:- use_module('../ground/evidence/requisite').
:- use_module('../ground/query').
:- use_module('../ground/rv/instances').
:- use_module('../ground/rv/variable').
:- use_module('../model/parents').
:- use_module('../model/program').
:- use_module('../session/session').
:- use_module(budget).

/** <module> Evidence below an intervention

Evidence holds in the world of do/1. But what is stored was recorded without the
intervention, so a query that uses it there mixes two worlds. Listed evidence may
well have been seen afterwards, and is a slip only where it hides the
intervention from the goal.
*/

% The search downwards has no end in a series. More would find a farther outcome, and cost more.
nodes_visited(300).
outcomes_tried(4).

%!  intervention_slip(+Goal, +Evidence:list, -Problem:compound) is semidet.

intervention_slip(Goal, Evidence, recorded_outcome(Outcome, Kind, Cause)) :-
    session_option(do(Items)),
    findall(rv(RV), ( member(Item, Items), arg(1, Item, RV) ), Causes),
    maplist(node_predicate, Causes, Predicates),
    related(down, Predicates, Below),
    include(has_used_observation, Below, Observed),
    Observed \== [],
    related(up, Observed, Above),
    ord_intersection(Below, Above, Between),
    nodes_visited(Most),
    empty_assoc(None),
    within_budget(descendants(Causes, Most, Between, None, Nodes)),
    connected_roots(Roots),
    outcomes_tried(Tries),
    limit(Tries, ( member(rv(Outcome), Nodes), used_outcome(Outcome, Roots, Kind) )),
    session_module(Module),
    findall(Option, ( member(Option, [do(_), unobserve(_)]), session_option(Option) ), Options),
    % Only a session with the option `explain` records the parents that each node reads.
    within_budget(with_session(Module, [explain, quiet, max_steps(50_000)|Options],
                          confirmed(Kind, Outcome, Goal, Evidence, Cause))),
    !.

has_used_observation(rv(Name/Arity)) :-
    functor(RV, Name, Arity),
    ( observed_rv(RV) ; compiled_value(RV, value(1, _)) ),
    observation(RV, _, Kind),
    Kind \== done,
    !.

% Breadth first, through the predicates in Between. Nodes may hold a few that are no descendants.
descendants([], _, _, _, []).
descendants([Node|Queue], Left, Between, Seen0, Nodes) :-
    (   Left =:= 0
    ->  Nodes = []
    ;   node_predicate(Node, Predicate),
        findall(Child,
                limit(Left, ( reads(Reader, Predicate), ord_memberchk(Reader, Between), child(Node, Reader, Child) )),
                Children),
        foldl(unseen, Children, Seen0-New, Seen-[]),
        append(Queue, New, Later),
        append(New, More, Nodes),
        length(New, Count),
        Less is Left - Count,
        descendants(Later, Less, Between, Seen, More)
    ).

child(Node, Reader, Child) :-
    possible_child(Node, Reader, Child),
    (   Child = rv(RV)
    ->  ( ground(RV) -> true ; compiled_value(RV, _) ; observed_rv(RV) ),
        \+ observation(RV, _, done)
    ;   true
    ).

unseen(Node, Seen0-New, Seen-Rest) :-
    variant_sha1(Node, Key),
    (   get_assoc(Key, Seen0, _)
    ->  Seen-New = Seen0-Rest
    ;   put_assoc(Key, Seen0, true, Seen),
        New = [Node|Rest]
    ).

used_outcome(RV, Roots, Kind) :-
    observation(RV, _, Kind),
    (   memberchk(root(RV ~= _, _, _, _), Roots)
    ->  Kind == stored
    ;   compiled_value(RV, _)
    ).

confirmed(Kind, Outcome, Goal, Evidence, Cause) :-
    record_evidence(Evidence, _),
    (   Kind == listed
    ->  ( is_list(Goal) -> Goals = Goal ; Goals = [Goal] ),
        forall(member(Each, Goals), goal_solutions(Each, [], bag, _)),
        compiled_value(Outcome, _),
        findall(RV, compiled_value(RV, _), Read)
    ;   Read = []
    ),
    done_above(rv(Outcome), Cause),
    \+ memberchk(Cause, Read).

done_above(Node, Cause) :-
    first_time(climbed(Node)),
    (   Node = rv(RV),
        observation(RV, _, Kind)
    ->  (   Kind == done
        ->  Cause = RV
        ;   root_scope(variable_value, query, Scope),
            variable_instances(RV, Scope, _, _),
            done_above_parent(Node, Cause)
        )
    ;   done_above_parent(Node, Cause)
    ).

done_above_parent(Node, Cause) :-
    findall(Parent, recorded_read(Node, Parent), Parents),
    member(Parent, Parents),
    done_above(Parent, Cause).
