:- module(dcsharp_lint_left_out,
          [ left_out_slip/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module(library(solution_sequences)).
:- use_module('../ground/given').
:- use_module('../ground/requisite').
:- use_module('../ground/scope').
:- use_module('../ground/stored').
:- use_module('../ground/variable').
:- use_module('../language/store').
:- use_module('../model/evidence').
:- use_module('../model/parents').
:- use_module('../model/program').
:- use_module('../model/relaxed').
:- use_module('../model/rv_set').
:- use_module('../session/session').
:- use_module(effort).
:- use_module(individuals).
:- use_module(meant).
:- use_module(obstacles).
:- use_module(text).

/** <module> Stored observations that no clause accounts for

Such a *row* of a predicate with clauses is taken as an input, and has no weight.
That is meant of the first step of a series, or of a row that the body filters
out. It is a slip where the row lacks an input, or is about an individual that
the model does not have.

A query knows which of these rows its search for evidence has met. That search
goes down from the query's RVs, and may pass others by. So the first rows of each
predicate are surveyed too, again only after a change.
*/

:- thread_local surveyed/4.             % Indicator, Model, Stamp, the rows with obstacles

% More would find a rarer slip, and cost each query more.
rows_surveyed(200).
rows_tried(24).

%!  left_out_slip(+Scope:oneof([query,model]), -Slip:pair) is nondet.
%
%   Slip is Problem-Source.

left_out_slip(Scope, Problem-Source) :-
    has_stored_evidence(_),
    cached(may_lack_rows, may_lack_rows, All),
    All \== [],
    (   Scope == model
    ->  Predicates = All
    ;   findall(Used, used_predicate(Used), InUse),
        related(down, InUse, Below),
        ord_intersection(All, Below, Predicates)
    ),
    member(rv(Name/Arity), Predicates),
    functor(Pattern, Name, Arity),
    has_stored_evidence(Pattern),
    \+ ( is_meant(missing_input(Pattern, _, _)), is_meant(stray_rows(Pattern, _, _)) ),
    suspects(Scope, Pattern, Rows, Whole),
    convlist(row_cause, Rows, Caused),
    problem(Caused, Pattern, Whole, Problem),
    once(written_clause(rv(Name/Arity), clause(_, _, _, _, Source))).

% An RV with no arguments exists, unless an input above it is missing.
may_lack_rows(Predicates) :-
    findall(rv(Indicator), ( reads(_, rv(Indicator)), \+ rv_predicate(Indicator, _) ), Inputs),
    related(down, Inputs, Below),
    findall(rv(Name/Arity),
            ( rv_predicate(Name/Arity, _), Arity > 0 ; member(rv(Name/Arity), Below), rv_predicate(Name/Arity, _) ),
            All),
    sort(All, Predicates).

% Whole is true if no other row can be left out. Fails if a few of Rows show no slip.
suspects(model, Pattern, Rows, true) :-
    stored_rows(Pattern, infinite, Rows).
suspects(query, Pattern, Rows, Whole) :-
    findall(Pattern, ( found_without_clause(Pattern), observed_rv(Pattern) ), Found),
    sort(Found, Met),
    node_predicate(rv(Pattern), Predicate),
    (   is_open(Predicate)
    ->  survey(Pattern, Few, Surveyed),
        ord_subtract(Surveyed, Met, Passed),
        (   some_cause(Passed, Cause),
            ( Cause = inputs(_, sampled) ; Cause = individual(_), Few == true )
        ->  stored_rows(Pattern, infinite, Rows),
            Whole = true
        ;   once(some_cause(Met, _)),
            ( Few == true -> ord_union(Met, Surveyed, Rows) ; Rows = Met ),
            Whole = Few
        )
    ;   once(some_cause(Met, _)),
        Rows-Whole = Met-true
    ).

% Rows that others read are mostly inputs on purpose, and would crowd out the rest.
some_cause(Rows, Cause) :-
    partition(is_compiled, Rows, Read, Unread),
    rows_tried(Most),
    member(Group, [Unread, Read]),
    spread(Most, Group, Some),
    member(Row, Some),
    frugally(row_cause(Row, _-Cause)).

is_compiled(RV) :-
    compiled_value(RV, _).

stored_rows(Pattern, Most, Rows) :-
    findall(Pattern, limit(Most, stored_candidate(Pattern, sure)), Found),
    include(ground, Found, Ground),
    sort(Ground, Rows).

% Few is true if the survey took in every row.
survey(Pattern, Few, Blocked) :-
    rows_surveyed(Most),
    frugally(stored_rows(Pattern, Most, Rows)),
    ( length(Rows, Most) -> Few = false ; Few = true ),
    node_predicate(rv(Pattern), rv(Indicator)),
    session_module(Model),
    survey_stamp(Model, Rows, Stamp),
    (   surveyed(Indicator, Model, Stamp, Known)
    ->  Blocked = Known
    ;   ( frugally(include(is_blocked, Rows, Found)) -> Blocked = Found ; Blocked = [] ),
        retractall(surveyed(Indicator, Model, _, _)),
        assertz(surveyed(Indicator, Model, Stamp, Blocked))
    ).

is_blocked(Row) :-
    \+ has_clause_for(Row).

survey_stamp(Model, Rows, Stamp) :-
    evidence_module(Model, Definer),
    model_prolog(Called),
    findall(Generation,
            (   (   Head = model_clause(_, _, _, _, _)
                ;   Head = Definer:dcs_evidence(_, _)
                ;   member(facts-Predicate, Called),
                    head_of(Predicate, Head)
                ),
                predicate_property(Head, last_modified_generation(Generation))
            ),
            Generations),
    variant_sha1(Rows-Generations, Stamp).

% ---- One row

% Cause is individual(Constant) or inputs(Missing, Bearing). Bearing is `sampled` if the row
% would tell of an RV that the query samples.
row_cause(Row, Row-Cause) :-
    (   rv_clause(Row, _, _, _, _)
    ->  obstacles(Row, Notes)
    ;   Notes = [test(Row)]
    ),
    observation(Row, Value, stored),
    \+ is_default(Row, Value),
    (   memberchk(test(_), Notes)
    ->  once(( member(test(Test), Notes),
               compound(Row),
               arg(_, Row, Constant),
               \+ free_of_var(Constant, Test),
               \+ is_individual(Constant)
             )),
        \+ is_read(Row),
        Cause = individual(Constant)
    ;   ( memberchk(lookup(_), Notes) -> \+ is_read(Row) ; true ),
        findall(Input, ( member(input(Input), Notes) ; member(lookup(Input), Notes) ), Missing),
        ( memberchk(sampled, Notes) -> Cause = inputs(Missing, sampled) ; Cause = inputs(Missing, unknown) )
    ).

% In a closed world, it is no news that what cannot be derived is false.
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
    (   is_compiled(RV)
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

% ---- All the rows of a predicate

problem(Caused, Pattern, Whole, missing_input(Row, Share, Inputs)) :-
    findall(Each-Missing, member(Each-inputs(Missing, _), Caused), Rows),
    Rows = [Row-_|_],
    share(Rows, Pattern, Whole, Share),
    findall(Name/Arity-(Each-Input),
            ( member(Each-Missing, Rows), member(Input, Missing), functor(Input, Name, Arity) ),
            Pairs),
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    findall(missing(Input, Each, Count), ( member(_-Group, Groups), Group = [Each-Input|_], length(Group, Count) ),
            Inputs).
problem(Caused, Pattern, Whole, stray_rows(Row, Share, Constants)) :-
    findall(Each-Constant, member(Each-individual(Constant), Caused), Rows),
    Rows = [Row-_|_],
    share(Rows, Pattern, Whole, Share),
    pairs_values(Rows, All),
    sort(All, Constants).

share(Rows, Pattern, Whole, Share) :-
    length(Rows, Count),
    (   Whole == true,
        stored_rows(Pattern, infinite, All),
        length(All, Total),
        Total >= Count
    ->  Share = Count/Total
    ;   Share = at_least(Count)
    ).

:- multifile dcsharp_temporary:forget_model/1.

dcsharp_temporary:forget_model(Model) :-
    retractall(surveyed(_, Model, _, _)).
