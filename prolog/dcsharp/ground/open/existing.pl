:- module(dcsharp_existing,
          [ existing_instances//4
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../../base/errors').
:- use_module('../../model/evidence').
:- use_module('../../model/program').
:- use_module('../../model/rv_set').
:- use_module('../../session/session').
:- use_module('../body/scope').
:- use_module('../emit/emit').
:- use_module('../rv/repeats').

/** <module> The instances of an RV that sampled values decide

In `ball(I) ~ ... <- n ~= N, between(1, N, I)`, no list holds the instances.
Those that have a value in a sample are the solutions of the bodies there.
*/

:- meta_predicate existing_instances(+, 5, +, -, ?, ?).

%!  existing_instances(+Pattern, :Collect, +Scope:compound, -Cases:list(pair))// is det.
%
%   Cases has Literal-Bindings for the variables of Pattern. In any sample, it
%   has each instance once.
%
%   @error not_ground(Pattern) if the bodies do not bind them.

existing_instances(Pattern, Collect, Outer, Cases, Path, Path) :-
    term_variables(Pattern, Variables),
    (   only_clauses_define(Pattern),
        findall(Pattern-Goals, rv_clause(Pattern, _, _, Goals, _), Clauses),
        maplist(clause_body(Pattern), Clauses, Bodies),
        closed_scope(Outer, set, Scope),
        catch(call(Collect, [alternatives(Bodies)], Variables, Scope, Path, Solutions),
              error(instantiation_error, _), fail),
        ground(Solutions)
    ->  findall(Row-i([Literal], 0, Row), member(Literal-Row, Solutions), Proofs),
        counted_once(Proofs, Distinct),
        findall(Literal-Row, ( member(i(Literals, _, Row), Distinct), all_of(Literals, Literal) ), Cases)
    ;   dcs_error(not_ground(Pattern))
    ).

clause_body(Pattern, Head-Goals, [unify(Pattern, Head)|Goals]).

only_clauses_define(Pattern) :-
    nonvar(Pattern),
    functor(Pattern, Name, Arity),
    rv_predicate(Name/Arity, settings(_, undefined)),
    \+ recursive(rv(Name/Arity)),
    \+ ( session_option(do(Done)), member(Item, Done), arg(1, Item, Pattern) ),
    forall(stored_candidate(Pattern, sure), ( ground(Pattern), has_clause_for(Pattern) )).
