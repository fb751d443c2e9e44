:- module(dcsharp_clauses,
          [ read_clause/2,
            read_clause/3,
            is_protected/1,
            own_body/3
          ]).
:- use_module(errors).

/** <module> Reading the user's clauses alike on every release of Prolog, and under any flags */

%!  read_clause(+Head:compound, ?Body) is nondet.
%!  read_clause(+Head:compound, ?Body, -Reference:blob) is nondet.
%
%   As clause/2,3 on a module-qualified Head, which the flag `iso` would deny
%   if it is static.
%
%   @error unsupported(protected_code(Indicator))

read_clause(Head, Body) :-
    with_access(Head, clause(Head, Body)).

read_clause(Head, Body, Reference) :-
    with_access(Head, clause(Head, Body, Reference)).

:- meta_predicate with_access(+, 0).

% Prolog checks the flag only on entry, and the caller goes on under its own.
with_access(Module:Head, Read) :-
    (   is_protected(Module:Head)
    ->  functor(Head, Name, Arity),
        dcs_error(unsupported(protected_code(Name/Arity)))
    ;   current_prolog_flag(iso, false)
    ->  call(Read)
    ;   setup_call_cleanup(set_prolog_flag(iso, false),
                           ( Read, set_prolog_flag(iso, true) ),
                           set_prolog_flag(iso, true))
    ).

%!  is_protected(+Head:compound) is semidet.
%
%   Nothing can read the clauses of the module-qualified Head.

is_protected(Head) :-
    current_prolog_flag(protect_static_code, true),
    predicate_property(Head, static).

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
