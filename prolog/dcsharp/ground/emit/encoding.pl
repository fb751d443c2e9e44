:- module(dcsharp_encoding,
          [ engine_instances/4
          ]).
:- use_module('../../base/primitives', [atom_place/3]).
:- use_module('../helper/deferred').

/** <module> Clause instances in the engine's format */

%!  engine_instances(+Code, +Booleans:pair, +Instances:list, -Encoded:list) is det.
%
%   Code says how the RV's values are given: as an `operand`, or by their place
%   in the list Code. Equal distributions become neighbours, which the engine
%   handles as one.

engine_instances(Code, Booleans, Instances, Encoded) :-
    encoded(Instances, Code, Booleans, Unordered),
    sort(3, @=<, Unordered, Encoded).

encoded([], _, _, []).
encoded([i(Literals, Tag0, Form)|Instances], Code, Booleans, [i(Literals, Tag, Dist)|Encoded]) :-
    (   Form = fault(Tag, _)
    ->  Dist = fault
    ;   Tag = Tag0,
        engine_dist(Form, Code, Booleans, Dist)
    ),
    encoded(Instances, Code, Booleans, Encoded).

engine_dist(bernoulli(P0), Code, True0-False0, bernoulli(P, True, False)) :-
    ( float(P0) -> P = P0 ; operand(P0, P) ),
    coded(Code, True0, True),
    coded(Code, False0, False).
engine_dist(table(Entries), Code, _, table(Rows)) :-
    engine_rows(Entries, Code, Rows).
engine_dist(family(Dist), _, _, Encoded) :-
    Dist =.. [Name|Parameters],
    parameter_operands(Parameters, Operands),
    Encoded =.. [Name|Operands].
engine_dist(mass(P), _, _, mass(P)).

engine_rows([], _, []).
engine_rows([Value-P0|Entries], Code, [Operand-P|Rows]) :-
    coded(Code, Value, Operand),
    ( float(P0) -> P = P0 ; operand(P0, P) ),
    engine_rows(Entries, Code, Rows).

coded(Code, Value, Operand) :-
    (   Code == operand
    ->  operand(Value, Operand)
    ;   atom(Value)
    ->  atom_place(Code, Value, Operand)
    ;   place(Code, Value, 1, Operand)
    ).

place([First|Values], Value, Here, Place) :-
    (   First == Value
    ->  Place = Here
    ;   Next is Here + 1,
        place(Values, Value, Next, Place)
    ).

parameter_operands([], []).
parameter_operands([Parameter|Parameters], [Operand|Operands]) :-
    ( float(Parameter) -> Operand = Parameter ; operand(Parameter, Operand) ),
    parameter_operands(Parameters, Operands).
