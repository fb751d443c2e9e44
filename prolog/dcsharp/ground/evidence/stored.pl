:- module(dcsharp_stored,
          [ find_stored_evidence/1,
            ground_evidence_below/2,
            is_open/1
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(solution_sequences)).
:- use_module('../../base/errors').
:- use_module('../../model/evidence').
:- use_module('../../model/parents').
:- use_module('../../model/predicates').
:- use_module('../../model/program').
:- use_module('../../model/rv_set').
:- use_module('../../model/translate').
:- use_module('../../session/session').
:- use_module('../emit/emit').
:- use_module('../rv/variable').
:- use_module(given).
:- use_module(requisite).

/** <module> Finding the stored evidence that bears on a query

Listed evidence is simply ground. Stored evidence must be found first, and
either way of finding it can be endless or wasteful: going down from the
connected variables, or listing all the evidence of a predicate and going up.
So the two race, with a budget that grows. A predicate whose evidence has
been listed is *closed*, and nothing goes down for its sake any more.
*/

% In children and candidates. It grows fourfold in each round, which bounds the work that is repeated.
first_budget(8).

% Listing a candidate costs far less than finding a child, so listing gets this many times the budget.
% But each candidate is then ground, which is wasted if other observations cut it off from the query.
% So only the nearest open predicates get the larger budget.
listed_for_each_child(8).

% Most goals that are known only at run time test no value, so more rows would mostly be wasted.
hidden_rows_tried(200).

%!  find_stored_evidence(+Scope:compound) is det.
%
%   Makes roots of enough stored evidence to include all that is diagnostic.

find_stored_evidence(Scope) :-
    (   has_stored_evidence(_)
    ->  try_hidden_readers(Scope),
        first_budget(Budget),
        race([], Budget, Scope)
    ;   true
    ).

% The graph has no edge for a value test inside a goal that is unsupported, or known only at run time.
% Grounding the evidence below such a goal refuses the test, where the race would pass both by.
try_hidden_readers(Scope) :-
    cached(hidden_readers, hidden_readers, Readers),
    open_below(Readers, Open),
    hidden_rows_tried(Most),
    forall(member(rv(Name/Arity), Open),
           (   functor(Pattern, Name, Arity),
               findall(Pattern, limit(Most, candidate(Pattern, sure, none)), Candidates),
               include(ground, Candidates, RVs),
               observe_all(Scope, RVs)
           )).

hidden_readers(Readers) :-
    findall(Reader, ( rv_predicate(Indicator, _), Reader = rv(Indicator) ; reads(_, Reader), Reader = goal(_) ), All),
    sort(All, Predicates),
    (   may_hide_test(Predicates)           % one walk settles it for most models
    ->  findall(Each, ( member(Each, Predicates), may_hide_test([Each]) ), Readers)
    ;   Readers = []
    ).

may_hide_test(Predicates) :-
    findall(Goal,
            (   member(Predicate, Predicates),
                predicate_body(Predicate, Goals, _),
                subgoal(Goals, Goal),
                ( Goal = unsupported(_) ; Goal = plain(Class, _), Class \== facts )
            ),
            Suspects),
    (   member(What, [meta_call(_), single_sided_rules(_), moded_table(_), cut]),
        memberchk(unsupported(What), Suspects)
    ->  true
    ;   findall(Call, member(plain(_, Call), Suspects), Calls),
        calls_unknown_goal(Calls)
    ).

race(Waiting0, Budget, Scope) :-
    go_down(Waiting0, Budget, Budget, Scope, Waiting),
    (   Waiting == []
    ->  true
    ;   findall(Predicate, ( member(Task, Waiting), task_predicate(Task, Predicate) ), All),
        sort(All, Predicates),
        open_below(Predicates, Open),
        nearest_open(Predicates, [], Nearest),
        listed_for_each_child(Ratio),
        forall(member(Predicate, Open),
               (   ( memberchk(Predicate, Nearest) -> Most is Ratio * Budget ; Most = Budget ),
                   ignore(go_up(Predicate, Most, Scope))
               )),
        Larger is 4 * Budget,
        race(Waiting, Larger, Scope)
    ).

% A task is a node to visit, or children(Node, Reader) to find.
task_predicate(Task, Predicate) :-
    (   Task = children(_, Reader)
    ->  Predicate = Reader
    ;   node_predicate(Task, Predicate)
    ).

go_down([], Left, Budget, Scope, Waiting) :-
    newly_connected(Slots),
    (   Slots == []
    ->  Waiting = []
    ;   findall(rv(RV), ( member(Slot, Slots), slot_name(Slot, RV) ), Sources),
        go_down(Sources, Left, Budget, Scope, Waiting)
    ).
go_down([Task|Tasks], Left, Budget, Scope, Waiting) :-
    (   Left > 0,
        work_on(Task, Budget, Scope, New, Cost)
    ->  Less is Left - Cost,
        append(New, Tasks, Next),
        go_down(Next, Less, Budget, Scope, Waiting)
    ;   Waiting = [Task|Tasks]
    ).

% Fails if Task is too much for Budget.
work_on(children(Node, Reader), Budget, Scope, Children, Cost) :-
    !,
    (   \+ leads_to_open(Reader)
    ->  Found = []
    ;   catch(few_children(Node, Reader, Budget, Found), error(_, _), Found = unknown)
    ),
    (   is_list(Found),
        \+ ( member(rv(RV), Found), \+ ground(RV) )
    ->  sort(Found, Children)
    ;   Children = [],
        ground_evidence_below([Reader], Scope)
    ),
    length(Children, Cost).
work_on(Node, _, Scope, Tasks, 0) :-
    node_predicate(Node, Predicate),
    findall(children(Node, Reader), ( reads(Reader, Predicate), leads_to_open(Reader) ), Below),
    (   ( Below \== [] ; is_open(Predicate) ),
        first_time(visited(Node))
    ->  (   Node = rv(RV),
            observation(RV, _, _)
        ->  Tasks = [],
            observe(Scope, RV)
        ;   Below \== [],
            ( Node = rv(RV) -> ( compiled_value(RV, value(_, _)) ; is_rv(RV) ) ; true )
        ->  Tasks = Below
        ;   Tasks = []
        )
    ;   Tasks = []
    ).

few_children(Node, Reader, Budget, Children) :-
    Enough is Budget + 1,
    (   within_share(8, findall(Child, limit(Enough, possible_child(Node, Reader, Child)), Found))
    ->  \+ length(Found, Enough),
        Children = Found
    ;   Children = unknown
    ).

%!  ground_evidence_below(+Predicates:list(compound), +Scope:compound) is det.
%
%   Makes roots of all the stored evidence at or below Predicates.
%
%   @error not_ground(Evidence) if that cannot be listed.

ground_evidence_below(Predicates, Scope) :-
    open_below(Predicates, Open),
    forall(member(rv(Name/Arity), Open),
           (   functor(Pattern, Name, Arity),
               (   ( listed_table(Name/Arity, infinite, Candidates) ; all_candidates(Pattern, Candidates) )
               ->  close_predicate(rv(Name/Arity), Candidates, Scope)
               ;   dcs_error(not_ground(dcs_evidence(Pattern, _)))
               )
           )).

% The ways that are sure to miss nothing come first. The RV set completes what a rule leaves open.
all_candidates(Pattern, Candidates) :-
    (   member(Evidence-RVs, [sure-none, sure-sure, guessing-sure]),
        Listing = findall(Pattern, candidate(Pattern, Evidence, RVs), Candidates),
        ( RVs == none -> call(Listing) ; within_share(2, Listing) ),
        ground(Candidates)
    ;   findall(Pattern, candidate(Pattern, guessing, guessing), Candidates),
        ground(Candidates),
        guess_from_clauses(Pattern)
    ),
    !.

candidate(Pattern, Evidence, RVs) :-
    stored_candidate(Pattern, Evidence),
    (   ( ground(Pattern) ; RVs == none )
    ->  true
    ;   model_answer(RVs, rv(Pattern))
    ).

guess_from_clauses(Pattern) :-
    forall(( rv_clause(Pattern, _, _, Goals, _), subgoal(Goals, plain(rules, Goal)) ),
           note_guess(Goal)).

% Fails if the predicate has more evidence than Most, or evidence that cannot be listed.
go_up(rv(Name/Arity), Most, Scope) :-
    (   listed_table(Name/Arity, Most, Candidates)
    ->  Candidates \== pairs(too_many)
    ;   functor(Pattern, Name, Arity),
        findall(Pattern, limit(Most, stored_candidate(Pattern, sure)), Candidates),
        \+ length(Candidates, Most),
        ground(Candidates)
    ),
    close_predicate(rv(Name/Arity), Candidates, Scope).

% A table gives the values too, which spares looking up each.
listed_table(Name/Arity, Most, pairs(Pairs)) :-
    functor(Pattern, Name, Arity),
    \+ has_given_instance(Pattern),
    stored_table(Name/Arity, Most, Pairs).

close_predicate(Predicate, Candidates, Scope) :-
    (   Candidates = pairs(Pairs)
    ->  observe_stored(Scope, Pairs)
    ;   observe_all(Scope, Candidates)
    ),
    remember(closed(Predicate), true),
    next_number(closed, _).

%!  is_open(+Predicate:compound) is semidet.
%
%   Predicate has stored evidence, which has not all been ground.

is_open(rv(Name/Arity)) :-
    \+ recall(closed(rv(Name/Arity)), _),
    functor(Pattern, Name, Arity),
    has_stored_evidence(Pattern).

% Open holds the open predicates at or below Predicates.
open_below(Predicates, Open) :-
    related(down, Predicates, Below),
    include(is_open, Below, Open).

% The same, with no other open predicate on the way.
nearest_open([], _, []).
nearest_open([Predicate|Predicates], Seen, Nearest) :-
    (   memberchk(Predicate, Seen)
    ->  nearest_open(Predicates, Seen, Nearest)
    ;   is_open(Predicate)
    ->  Nearest = [Predicate|More],
        nearest_open(Predicates, [Predicate|Seen], More)
    ;   findall(Reader, reads(Reader, Predicate), Next, Predicates),
        nearest_open(Next, [Predicate|Seen], Nearest)
    ).

% Predicate is open, or above one that is.
leads_to_open(Predicate) :-
    counter(closed, Closed),
    (   first_time(marked_above_open(Closed))
    ->  findall(rv(Indicator), ( rv_predicate(Indicator, _), is_open(rv(Indicator)) ), Open),
        related(up, Open, Above),
        forall(member(Each, Above), remember(leads_to_open(Each), Closed))
    ;   true
    ),
    recall(leads_to_open(Predicate), Closed).
