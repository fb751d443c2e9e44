:- module(bench_uai,
          [ write_uai/3
          ]).
:- use_module(library(apply)).
:- use_module(library(dcsharp)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(prolog_code)).
:- use_module(library(dcsharp/language/store)).
:- use_module('../support/files').

/** <module> A Bayesian network in the UAI format, which toulbar2 reads */

%!  write_uai(+Module:atom, +Evidence:list, +Path:atom) is det.
%
%   Module holds a BIF file, loaded with tree(false). The evidence goes to Path
%   with `.evid` added.

write_uai(Module, Evidence, Path) :-
    findall(RV-(Body-Choices), model_clause(RV, Module, discrete(Choices), Body, _), Rows),
    keysort(Rows, Sorted),
    group_pairs_by_key(Sorted, Families),
    findall(RV-variable(Index, States),
            ( nth0(Index, Families, RV-[_-Choices|_]),
              findall(State, member(_:State, Choices), States)
            ),
            Variables),
    write_file(Path, print_network(Variables, Families)),
    atom_concat(Path, '.evid', EvidencePath),
    write_file(EvidencePath, print_evidence(Variables, Evidence)).

print_network(Variables, Families) :-
    findall(Size, ( member(_-variable(_, States), Variables), length(States, Size) ), Sizes),
    length(Families, Count),
    format("BAYES~n"),
    print_counted(Sizes),
    format("~d~n", [Count]),
    maplist(print_scope(Variables), Families),
    maplist(print_factor(Variables), Families).

print_scope(Variables, RV-[Body-_|_]) :-
    body_tests(Body, Tests),
    findall(Index,
            ( ( member(Each ~= _, Tests) ; Each = RV ),
              memberchk(Each-variable(Index, _), Variables)
            ),
            Scope),
    print_counted(Scope).

print_factor(Variables, _-Rows) :-
    findall(Ranks-Choices,
            ( member(Body-Choices, Rows),
              body_tests(Body, Tests),
              maplist(numbered(Variables), Tests, Ranks)
            ),
            Unordered),
    keysort(Unordered, Ordered),
    findall(P, ( member(_-Choices, Ordered), member(P:_, Choices) ), Table),
    print_counted(Table).

print_evidence(Variables, Evidence) :-
    maplist(numbered(Variables), Evidence, Pairs),
    length(Pairs, Count),
    format("~d", [Count]),
    forall(member(Index-Rank, Pairs), format(" ~d ~d", [Index, Rank])),
    nl.

body_tests(true, Tests) => Tests = [].
body_tests(Body, Tests) => comma_list(Body, Tests).

numbered(Variables, RV ~= State, Index-Rank) :-
    memberchk(RV-variable(Index, States), Variables),
    once(nth0(Rank, States, State)).

print_counted(Items) :-
    length(Items, Count),
    atomic_list_concat([Count|Items], ' ', Line),
    format("~w~n", [Line]).
