:- module(dcsharp_dataset,
          [ with_dataset/3,
            dataset_clause/3,
            add_worlds/2,
            takes_cell/1,
            calls_prolog/0,
            fit_dataset/3,
            used_parameter/3
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module('../base/engine', []).
:- use_module('../base/errors').
:- use_module('../ground/rv/variable').
:- use_module('../language/parameters').
:- use_module('../session/session').

/** <module> The data and the parameters of one call of dcs_learn/1

A dataset outlives the sessions that ground its worlds. The engine (c/learn/)
keeps the data, and knows each parameter by an *index*, from 0. Here a parameter
is id(Number, Place, Key), as in language/parameters.pl.
*/

:- meta_predicate with_dataset(+, -, 0).

%!  with_dataset(+Model:atom, -Dataset:compound, :Goal) is semidet.

with_dataset(Model, dataset(Handle, Indices, Clauses), Goal) :-
    findall(Number-Clause, learnable_clause(Model, Number, Clause), Pairs),
    forall(member(_-Clause, Pairs), check_roles(Clause)),
    list_to_assoc(Pairs, Clauses),
    setup_call_cleanup(( dcsharp_engine:dataset_open(Handle), trie_new(Indices) ),
                       once(Goal),
                       ( dcsharp_engine:dataset_close(Handle), trie_destroy(Indices) )).

check_roles(clause(_, _, Dist, _, Source, Parameters)) :-
    (   memberchk(parameter(_, _, refused(Why)), Parameters)
    ->  dcs_error(unsupported(learning(Why, Dist)), [source(Source)])
    ;   true
    ).

%!  dataset_clause(+Dataset:compound, ?Number:positive_integer, -Clause:compound) is nondet.
%
%   As learnable_clause/3.

dataset_clause(dataset(_, _, Clauses), Number, Clause) :-
    (   nonvar(Number)
    ->  get_assoc(Number, Clauses, Clause)
    ;   gen_assoc(Number, Clauses, Clause)
    ).

%!  used_parameter(+Dataset:compound, -Id:compound, -Index:nonneg) is nondet.
%
%   Some world of the data reads the parameter Id.

used_parameter(dataset(_, Indices, _), Id, Index) :-
    trie_gen(Indices, Id, Index).

%!  add_worlds(+Dataset:compound, +Worlds:list(compound)) is det.
%
%   Adds worlds of the session's network. Each is world(Name, Count, Seen), where
%   Name is a number of the caller's. Seen has the slot of each observed node, and
%   Slot-Value for each variable that this world observes.

add_worlds(Dataset, Worlds) :-
    findall(id(Number, Place, Key)-Slot,
            compiled_value('$parameter'(Number, Place, Key), value(_, '$sampled'(Slot, _))),
            Found),
    sort(Found, Sorted),
    maplist(indexed(Dataset), Sorted, Parameters),
    arg(1, Dataset, Handle),
    session_engine(Engine),
    dcsharp_engine:dataset_worlds(Handle, Engine, Parameters, Worlds).

indexed(Dataset, Id-Slot, Slot-Index) :-
    arg(2, Dataset, Indices),
    (   trie_lookup(Indices, Id, Known)
    ->  Index = Known
    ;   declare(Dataset, Id),
        trie_lookup(Indices, Id, Index)
    ).

% The shares of one table are declared together.
declare(Dataset, id(Number, Place, Key)) :-
    Dataset = dataset(Handle, Indices, _),
    dataset_clause(Dataset, Number, clause(_, _, _, _, _, Parameters)),
    Own = parameter(Place, _, Role),
    memberchk(Own, Parameters),
    (   Role = share(First, Total)
    ->  include(subsumes_term(parameter(_, _, share(First, _))), Parameters, Members),
        ( number(Total) -> Kind = shares(Total) ; Kind = shares(1.0) )
    ;   Members = [Own],
        Kind = Role
    ),
    maplist(start_of(Key), Members, Starts),
    dcsharp_engine:dataset_parameters(Handle, Kind, Starts, Index),
    foldl(record_index(Indices, Number, Key), Members, Index, _).

start_of(Key, parameter(_, Written, _), Start) :-
    ( parameter_start(Written, Key, Given) -> Start = Given ; Start = none ).

record_index(Indices, Number, Key, parameter(Place, _, _), Index, Next) :-
    trie_insert(Indices, id(Number, Place, Key), Index),
    Next is Index + 1.

%!  takes_cell(+Slot:integer) is semidet.
%!  calls_prolog is semidet.
%
%   An example may give its value to the variable at Slot of the session's network,
%   in place of an observation. That is sound only if no node there calls Prolog.

takes_cell(Slot) :-
    session_engine(Engine),
    dcsharp_engine:engine_takes_cell(Engine, Slot).

calls_prolog :-
    session_engine(Engine),
    dcsharp_engine:engine_calls_prolog(Engine).

%!  fit_dataset(+Dataset:compound, +Job:list(compound), -Result:compound) is det.
%
%   Result is learnt(Fits, LogLikelihood, Steps, LeftOut), with a term
%   fit(Value, Error, Status, Convergence) for each index, or else
%   refused(Why, Figure, Index, Culprit). LeftOut and Culprit are World-Slot,
%   and the first may be `none`. See c/learn/learn.h and fit.h.

fit_dataset(dataset(Handle, _, _), Job, Result) :-
    dcsharp_engine:dataset_learn(Handle, Job, Result).
