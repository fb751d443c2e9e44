:- module(dcsharp_evidence_index,
          [ evidence_head/4
          ]).
:- use_module('../base/clauses').
:- use_module('../session/session').

/** <module> An index on stored evidence, where Prolog has none

To find dcs_evidence(x(7), _) at once, Prolog must index the inside of an
argument. Whether it does depends on the number and the order of the clauses, and
on its release. If it does not, each lookup reads them all.

So some lookups are timed. Once they have cost as much as a copy of the clauses
would, the session makes one, with hashes as plain arguments. As in the ski
rental problem, that costs at most about twice the better choice. The copy has
the same solutions in the same order, so the clock changes no answer.
*/

:- thread_local copied/7.               % hashes of the RV and of three arguments, Engine, RV, Value

% Timing more often would notice sooner, and cost more. A prime, so that every predicate of a row gets timed.
lookups_for_each_timed(61).

% Below this many seconds, which include reading the clock, the copy would be no faster.
slow_lookup(1.0e-5).
seconds_to_copy_a_clause(2.0e-6).

%!  evidence_head(+Definer:atom, @RV, @Value, -Head:compound) is det.
%
%   Calling the module-qualified Head is like calling Definer:dcs_evidence(RV,
%   Value), and so is reading its clauses through own_body/3.

evidence_head(Definer, RV, Value, Head) :-
    Own = Definer:dcs_evidence(RV, Value),
    term_hash(RV, Hash),
    (   var(Hash),
        \+ has_ground_argument(RV)
    ->  Head = Own
    ;   recall(evidence_copy, Engine)
    ->  copied_head(Engine, RV, Value, Copied),
        Head = dcsharp_evidence_index:Copied
    ;   Head = Own,
        ( var(Hash) -> next_number(evidence_lookups, Number) ; Number = Hash ),     % a hash costs less
        lookups_for_each_timed(Period),
        ( Number mod Period =:= 0 -> time_lookup(Own) ; true )
    ).

has_ground_argument(RV) :-
    compound(RV),
    arg(_, RV, Argument),
    ground(Argument),
    !.

% A hash stays unbound, and so matches any, unless its term is ground.
copied_head(Engine, RV, Value, copied(Whole, First, Second, Third, Engine, RV, Value)) :-
    term_hash(RV, Whole),
    argument_hash(1, RV, First),
    argument_hash(2, RV, Second),
    argument_hash(3, RV, Third).

argument_hash(Place, RV, Hash) :-
    (   var(RV)
    ->  true
    ;   compound(RV),
        arg(Place, RV, Argument)
    ->  compound_name_arity(RV, Name, _),
        term_hash(Name-Argument, Hash)
    ;   Hash = none
    ).

time_lookup(Definer:Head) :-
    statistics(cputime, Start),
    forall(read_clause(Definer:Head, _), true),
    statistics(cputime, End),
    slow_lookup(Slow),
    (   End - Start > Slow
    ->  lookups_for_each_timed(Period),
        ( recall(seconds_lost, Before) -> true ; Before = 0 ),
        Lost is Before + Period * (End - Start),
        remember(seconds_lost, Lost),
        memoised(copying_seconds, copying_seconds(Definer), Cost),
        ( Lost > Cost -> copy_clauses(Definer) ; true )
    ;   true
    ).

copying_seconds(Definer, Seconds) :-
    Head = Definer:dcs_evidence(_, _),
    (   \+ predicate_property(Head, tabled),
        \+ predicate_property(Head, ssu),
        predicate_property(Head, number_of_clauses(Count))
    ->  seconds_to_copy_a_clause(Each),
        Seconds is Count * Each
    ;   Seconds is inf
    ).

copy_clauses(Definer) :-
    session_engine(Engine),
    at_session_end(retractall(copied(_, _, _, _, Engine, _, _))),
    forall(read_clause(Definer:dcs_evidence(RV, Value), Read),
           (   copied_head(Engine, RV, Value, Head),
               own_body(Definer, Read, Body),
               ( Body == true -> assertz(Head) ; assertz((Head :- Definer:Body)) )
           )),
    remember(evidence_copy, Engine).
