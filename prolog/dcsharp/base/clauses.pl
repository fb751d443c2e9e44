:- module(dcsharp_clauses,
          [ own_body/3
          ]).

/** <module> Reading clauses alike on every release of Prolog */

%!  own_body(+Module:atom, @Read, -Body) is det.
%
%   Read is a body that clause/2 or rule/2 gave for a predicate of Module. From
%   release 10 it is qualified with Module if the predicate is multifile, as
%   dcs_evidence/2 and all that a file imports are.

own_body(Module, Read, Body) :-
    (   subsumes_term(Module:_, Read)
    ->  Read = _:Body
    ;   Body = Read
    ).
