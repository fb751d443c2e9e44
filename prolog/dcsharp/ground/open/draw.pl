:- module(dcsharp_draw,
          [ drawn_value/4
          ]).
:- use_module(library(apply)).
:- use_module(library(pairs)).
:- use_module('../../base/primitives').
:- use_module('../../session/session').
:- use_module('../emit/network').
:- use_module('../emit/sampled').

/** <module> Drawing one RV past the frontier */

%!  drawn_value(+Seed:float, +RV:ground, +Compiled, -Result) is det.
%
%   Result is Compiled, as in variable_value/3, with its sampled values drawn.
%   The draw depends on Seed and RV alone.

drawn_value(Seed, RV, Compiled, Result) :-
    (   Compiled = value(Defined, Value),
        generalise(Value, General, Pairs),
        Defined-Pairs \== 1-[]
    ->  pairs_keys_values(Pairs, Sampled, Drawn),
        maplist(column_operand, Sampled, Operands),
        variant_sha1(Seed-RV, Hash),
        sub_atom(Hash, 0, 15, _, Digits),
        atom_concat('0x', Digits, Text),
        atom_number(Text, Own),
        session_engine(Engine),
        (   engine_draw(Engine, Own, Defined, Operands, Constants)
        ->  maplist(decode, Constants, Drawn),
            Result = value(1, General)
        ;   Result = none
        )
    ;   Result = Compiled
    ).
