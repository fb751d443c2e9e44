:- module(dcsharp_parameters,
          [ clause_for/6,
            learnable_clause/3,
            parameter_key/2,
            parameter_start/3,
            values_generation/1,
            store_values/1
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(solution_sequences)).
:- use_module('../base/clauses').
:- use_module('../base/errors').
:- use_module('../base/operators').
:- use_module(messages).
:- use_module(occurrences).
:- use_module(store).

/** <module> The values of a model's parameters

The stored clause keeps its t/1 and t/2. A learnt value belongs to that
clause, by its reference, so it ends when the clause is replaced. A parameter
with no key has the key `[]`.
*/

:- public keyed_value/5.

:- dynamic learnt_value/5.              % Hash, Reference, Place, Key, Value

%!  clause_for(+Purpose:oneof([querying,learning,listing]), +Model:atom, -Head, -Dist, -Body,
%!             -Source) is nondet.
%
%   A clause of Model, with its parameters as Purpose needs them. A query gets
%   their values, or goals that look them up. For learning each is the RV
%   '$parameter'(Number, Place, Key), where Number is as in learnable_clause/3.
%   That RV is continuous, yet has a point mass too, so that no observation is
%   solved for it.

clause_for(Purpose, Model, Head, Dist, Body, Source) :-
    call_nth(clause(model_clause(Head, Model, Dist0, Body0, Source), true, Reference), Number),
    clause_parameters(Dist0, Body0, Parameters),
    (   Parameters == []
    ->  Dist-Body = Dist0-Body0
    ;   maplist(parameter_use(Purpose, owner(Reference, Number, Head, Source)), Parameters, Uses),
        with_parameters(Dist0, Body0, Uses, Dist, Body)
    ).
clause_for(learning, _, '$parameter'(_, _, _), Dist, true, asserted) :-
    member(Dist, [gaussian(0, 1), val(0.0)]).

%!  learnable_clause(+Model:atom, -Number:positive_integer, -Clause:compound) is nondet.
%
%   Clause is clause(Reference, Head, Dist, Body, Source, Parameters), and has
%   some of the parameters of occurrences.pl.

learnable_clause(Model, Number, clause(Reference, Head, Dist, Body, Source, Parameters)) :-
    call_nth(clause(model_clause(Head, Model, Dist, Body, Source), true, Reference), Number),
    clause_parameters(Dist, Body, Parameters),
    Parameters \== [].

parameter_use(Purpose, Owner, parameter(Own, Written, Role), use(Written, Term, Goals)) :-
    ( Role = same_as(Place) -> true ; Place = Own ),
    (   Role == reference,
        ( Purpose \== listing ; arg(1, Owner, Reference), learnt_value(_, Reference, _, _, _) )
    ->  parameter_key(Written, Key),
        ( ground(Key), parameter_start(Written, Key, Start) -> Value = Start ; Value = 0.0 ),
        Goals = []
    ;   value_use(Purpose, Owner, Place, Written, Value, Goals)
    ),
    (   Role = share(_, Total),
        \+ number(Total),
        ( Purpose \== listing ; number(Value) )
    ->  Term = Total * Value
    ;   Term = Value
    ).

value_use(learning, owner(_, Number, _, _), Place, Written, Value, [RV ~= Value]) :-
    parameter_key(Written, Key),
    RV = '$parameter'(Number, Place, Key).
value_use(querying, owner(Reference, _, Head, Source), Place, Written, Value, Goals) :-
    (   Written = t(_),
        current_value(Reference, Place, Written, [], Known)
    ->  Value = Known,
        Goals = []
    ;   Goals = [dcsharp_parameters:keyed_value(Reference-Place, Written, Head, Source, Value)]
    ).
value_use(listing, owner(Reference, _, _, _), Place, Written, Term, []) :-
    findall(Key-Value, learnt_value(_, Reference, Place, Key, Value), Learnt),
    (   Learnt == []
    ->  Term = Written
    ;   Written = t(Start, Own)
    ->  sort(Learnt, Table),
        findall(Entry, later_start(Start, Table, Entry), Later),
        append(Table, Later, Starts),
        Term = t(Starts, Own)
    ;   Learnt = [_-Term]
    ).

% The starting values that still matter: those for keys that were not learnt.
later_start(Start, Table, Key-Value) :-
    (   is_list(Start)
    ->  member(Key-Value, Start),
        \+ ( ground(Key), memberchk(Key-_, Table) )
    ;   nonvar(Start),
        Value is Start
    ).

keyed_value(Reference-Place, Written, RV, Source, Value) :-
    parameter_key(Written, Key),
    (   \+ ground(Key)
    ->  dcs_error(not_ground(Written), [source(Source)])
    ;   current_value(Reference, Place, Written, Key, Known)
    ->  Value = Known
    ;   dcs_error(unlearned(RV), [source(Source), parameter(Written)])
    ).

current_value(Reference, Place, Written, Key, Value) :-
    term_hash(Reference-Place-Key, Hash),
    (   learnt_value(Hash, Reference, Place, Key, Learnt)
    ->  Value = Learnt
    ;   parameter_start(Written, Key, Value)
    ).

%!  parameter_key(+Written:compound, -Key) is det.
%!  parameter_start(+Written:compound, +Key:ground, -Start:float) is semidet.

parameter_key(Written, Key) :-
    ( Written = t(_, Own) -> Key = Own ; Key = [] ).

parameter_start(Written, Key, Start) :-
    arg(1, Written, Given),
    (   is_list(Given)
    ->  once(( member(Pattern-Value, Given), subsumes_term(Pattern, Key) )),
        Start is float(Value)
    ;   ground(Given),
        Start is float(Given)
    ).

%!  values_generation(-Generation:nonneg) is det.
%
%   Generation changes whenever a learnt value does.

values_generation(Generation) :-
    generation(dcsharp_parameters:learnt_value(_, _, _, _, _), Generation).

%!  store_values(+Values:list(compound)) is det.
%
%   Stores each value(Reference, Place, Key, Value): all of them, or none.

store_values(Values) :-
    sig_atomic(with_mutex(dcsharp_parameters, transaction(replace_values(Values)))).

replace_values(Values) :-
    forall(( learnt_value(Hash, Reference, _, _, _), clause_property(Reference, erased) ),
           retractall(learnt_value(Hash, Reference, _, _, _))),
    forall(member(value(Reference, Place, Key, Value), Values),
           (   term_hash(Reference-Place-Key, Hash),
               retractall(learnt_value(Hash, Reference, Place, Key, _)),
               assertz(learnt_value(Hash, Reference, Place, Key, Value))
           )).
