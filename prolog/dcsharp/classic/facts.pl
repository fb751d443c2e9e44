:- module(dcsharp_classic_facts,
          [ declare_facts/1,
            allow_fixing/3,
            notice_asserted_facts/1,
            check_same_value/3
          ]).
:- use_module(library(lists)).
:- use_module('../base/errors').
:- use_module('../base/operators').
:- use_module('../language/store').

/** <module> The do/1 and evd/1 facts of a classic program

They stay ordinary dynamic predicates of the program's module, so that it may
call, assert and retract them. One rule of dcs_evidence/2 reads evd/1. For
do/1, each predicate that it names gets a clause that reads the value, and
every other clause ends in a test that do/1 does not name its head.
*/

%   declared(Module)
%   noticed(Module, Generation): do/1 was last looked at in this generation

:- dynamic declared/1, noticed/2.

%!  declare_facts(+Module:atom) is det.
%
%   Module's do/1 and evd/1 are part of its model from now on.

declare_facts(Module) :-
    declared(Module),
    !.
declare_facts(Module) :-
    assertz(declared(Module)),
    dynamic([Module:do/1, Module:evd/1]),
    multifile([Module:do/1, Module:evd/1]),
    declare_evidence(Module),
    assertz(Module:(dcs_evidence(RV, Value) :- evd(RV ~= Value))).

%!  allow_fixing(+Module:atom, +RV:callable, +Source) is det.
%
%   The model has the clause through which do/1 fixes the predicate of RV.

allow_fixing(Module, RV, Source) :-
    functor(RV, Name, Arity),
    functor(Head, Name, Arity),
    Body = ( do(Head ~= Value),
             forall(do(Head ~= Other), dcsharp_classic_facts:check_same_value(Head, Value, Other))
           ),
    (   model_clause(Head, Module, _, Known, _),
        subsumes_term((do(_), forall(_, dcsharp_classic_facts:_)), Known)
    ->  true
    ;   stored_clause(Module, (Head ~ val(Value) <- Body), Source, Fact),
        assertz(Fact)
    ).

%!  notice_asserted_facts(+Module:atom) is det.
%
%   Takes in the do/1 facts that Module asserted.
%
%   @error unsupported(classic(asserted_clause(Operator))) if it asserted a
%   distributional clause, which the query would ignore.

notice_asserted_facts(Module) :-
    with_mutex(dcsharp_classic, ( declare_facts(Module), notice_fixed(Module) )),
    (   member(Operator, [:=, ~, ::]),
        functor(Head, Operator, 2),
        current_predicate(Operator, Module:Head),
        predicate_property(Module:Head, number_of_clauses(Count)),
        Count > 0
    ->  dcs_error(unsupported(classic(asserted_clause(Operator))))
    ;   true
    ).

notice_fixed(Module) :-
    predicate_property(Module:do(_), last_modified_generation(Generation)),
    (   noticed(Module, Generation)
    ->  true
    ;   forall(( clause(Module:do(RV ~= _), _), callable(RV) ),
               allow_fixing(Module, RV, asserted)),
        retractall(noticed(Module, _)),
        assertz(noticed(Module, Generation))
    ).

%!  check_same_value(@RV, @Value, @Other) is det.
%
%   @error conflicting_evidence(RV) unless do/1 gave RV the same value twice.

check_same_value(RV, Value, Other) :-
    (   Value == Other
    ->  true
    ;   dcs_error(conflicting_evidence(RV), [values(Value, Other)])
    ).

:- multifile dcsharp_messages:unsupported//1.

dcsharp_messages:unsupported(classic(asserted_clause(Operator))) -->
    [ 'A clause written with ~w was added by assert, which is not supported; use dcs_assert/1'-[Operator] ].

:- multifile dcsharp_temporary:forget_model/1.

dcsharp_temporary:forget_model(Model) :-
    retractall(declared(Model)),
    retractall(noticed(Model, _)).
