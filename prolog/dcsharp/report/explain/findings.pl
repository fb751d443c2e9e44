:- module(dcsharp_explain_findings,
          [ explanation/5
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module('../../answer/query').
:- use_module('../../base/collections').
:- use_module('../../base/operators').
:- use_module('../../ground/body/scope').
:- use_module('../../ground/body/solutions').
:- use_module('../../ground/emit/network').
:- use_module('../../ground/emit/sampled').
:- use_module('../../ground/evidence/given').
:- use_module('../../ground/evidence/requisite').
:- use_module('../../ground/outputs').
:- use_module('../../ground/rv/instances').
:- use_module('../../ground/rv/variable').
:- use_module('../../method/verdict').
:- use_module('../../model/program').
:- use_module('../../session/session').

/** <module> What an answer rests on */

%!  explanation(+Module:atom, +Goal, +Evidence:list, +Settings:list, -Explanation:dict) is det.
%
%   Explanation has the keys:
%
%     - answer: estimate(P, Stats, Reasons), with the reasons against other
%       methods; or the zero_weight error
%     - nodes: node(Key, Role, Term), nearest to the query first. Role is
%       `query`, `variable`, `diagnostic`, `predictive`, `intervention`,
%       `derived` or `certain`.
%     - edges: Reader-Read, between keys
%     - irrelevant: the listed evidence that has no node
%     - clauses: Indicator-Source

explanation(Module, Goal, Evidence, Settings, Explanation) :-
    in_query(Module, [explain|Settings], explain(Goal, Evidence, Settings, Explanation)).

explain(Goal, Evidence, Settings, Explanation) :-
    compile_query(Goal, request_targets(probability(Goal)), Evidence, Query),
    query{roots:Roots, variables:Slots} :< Query,
    maplist(root_key, Roots, Weighted),
    findall(rv(RV), ( member(Slot, Slots), slot_name(Slot, RV) ), Sampled),
    roles([diagnostic-Weighted, variable-Sampled], Roles),
    recorded_reads(Reads),
    append([query|Weighted], Tail, Queue),
    empty_assoc(None),
    walk(Queue-Tail, graph(Goal, Roles, Reads), None, Nodes, Edges),
    findall(Name, irrelevant(Nodes, Name), Repeated),
    list_to_set(Repeated, Irrelevant),
    used_clauses(Nodes, Clauses),
    answer(Query, Settings, Answer),
    Explanation = explanation{answer:Answer, nodes:Nodes, edges:Edges, irrelevant:Irrelevant,
                              clauses:Clauses}.

root_key(root(Name, _, Kind, _), Key) :-
    (   ( Kind == condition ; Kind == impossible(condition) )
    ->  variant_key(condition(Name), Key)
    ;   Name = (RV ~= _),
        Key = rv(RV)
    ).

roles(Lists, Roles) :-
    findall(Key-Role, ( member(Role-Keys, Lists), member(Key, Keys) ), Pairs),
    sort(1, @<, Pairs, Unique),
    ord_list_to_assoc(Unique, Roles).

recorded_reads(Reads) :-
    findall(ReaderKey-ReadKey,
            ( recorded_read(Reader, Read),
              variant_key(Reader, ReaderKey),
              variant_key(Read, ReadKey)
            ),
            Pairs),
    sort(Pairs, Sorted),
    grouped_assoc(Sorted, Reads).

% Breadth first, and not past an observation that is only read.
walk(Queue-Tail, Graph, Seen, Nodes, Edges) :-
    (   Queue == Tail
    ->  Nodes = [],
        Edges = []
    ;   Queue = [Key|Waiting],
        (   get_assoc(Key, Seen, _)
        ->  walk(Waiting-Tail, Graph, Seen, Nodes, Edges)
        ;   put_assoc(Key, Seen, true, Visited),
            node_of(Key, Graph, Role, Term),
            Nodes = [node(Key, Role, Term)|MoreNodes],
            (   \+ memberchk(Role, [predictive, intervention]),
                arg(3, Graph, Reads),
                get_assoc(Key, Reads, All)
            ->  exclude(is_no_rv, All, Read)
            ;   Read = []
            ),
            findall(Key-Each, member(Each, Read), Edges, MoreEdges),
            append(Read, NewTail, Tail),
            walk(Waiting-NewTail, Graph, Visited, MoreNodes, MoreEdges)
        )
    ).

is_no_rv(rv(RV)) :-
    compiled_value(RV, none).

node_of(query, graph(Goal, _, _), query, Goal).
node_of(condition(Key), _, diagnostic, Condition) :-
    key_variant(Key, Condition).
node_of(goal(_:Key), _, derived, Goal) :-
    key_variant(Key, Call),
    generalise(Call, Goal, _).
node_of(rv(RV), graph(_, Roles, _), Role, Term) :-
    (   observation(RV, Value, Kind)
    ->  Term = (RV ~= Value),
        (   get_assoc(rv(RV), Roles, Role)
        ->  true
        ;   Kind == done
        ->  Role = intervention
        ;   Role = predictive
        )
    ;   Term = RV,
        (   ( get_assoc(rv(RV), Roles, _) ; is_unsampled(RV) )
        ->  Role = variable
        ;   Role = certain
        )
    ).

irrelevant(Nodes, Name) :-
    findall(Key, member(node(Key, _, _), Nodes), Keys),
    list_to_ord_set(Keys, Used),
    separate_roots(Roots),
    member(Root, Roots),
    \+ is_stored(Root),
    arg(1, Root, Name),
    root_key(Root, Key),
    \+ ord_memberchk(Key, Used).

used_clauses(Nodes, Clauses) :-
    session_module(Module),
    findall(Name/Arity-Source,
            ( member(node(rv(RV), Role, _), Nodes),
              \+ memberchk(Role, [predictive, intervention]),
              clauses_used(RV, Tags),
              member(Tag, Tags),
              Tag > 0,
              clause_origin(Module, Tag, _, Source),
              functor(RV, Name, Arity)
            ),
            All),
    list_to_set(All, Clauses).

% Evidence that nothing fits is a good reason to ask for an explanation.
answer(Query, Settings, Answer) :-
    Error = error(dcs_error(zero_weight(_)), _),
    catch(( run_query(posterior, Query, [stats(Stats)|Settings], Solved, [Estimate]),
            get_dict(events, Estimate, [event(_, P, _)]),
            get_dict(roots, Query, Roots),
            choice_reasons(Solved, Roots, [_-Reasons]),
            Answer = estimate(P, Stats, Reasons)
          ),
          Error,
          Answer = Error).
