:- module(dcsharp_clauses,
          [ read_clause/2,
            read_clause/3,
            is_protected/1,
            own_body/3,
            local_predicate/2,
            has_rules/1,
            generation/2,
            clause_line/2
          ]).
:- use_module(errors).

/** <module> Reading the user's clauses, in the same way on every release of Prolog and under any flags */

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

% Prolog checks the flag only when clause/2 starts, so it is restored before each solution is returned.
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

%!  local_predicate(+Module:atom, -Head:callable) is nondet.
%
%   Module itself defines the predicate of Head.

local_predicate(Module, Head) :-
    current_predicate(_, Module:Head),
    predicate_property(Module:Head, implementation_module(Module)).

%!  has_rules(+Head:compound) is semidet.
%!  generation(+Head:compound, -Generation:nonneg) is det.
%
%   Of a module-qualified predicate. Generation changes whenever its clauses do.

has_rules(Head) :-
    predicate_property(Head, number_of_rules(Count)),
    Count > 0.

generation(Head, Generation) :-
    ( predicate_property(Head, last_modified_generation(Known)) -> Generation = Known ; Generation = 0 ).

%!  clause_line(+Reference:blob, -Source:compound) is semidet.
%
%   Source is the File:Line of a clause that was loaded from a file.

clause_line(Reference, File:Line) :-
    clause_property(Reference, file(File)),
    clause_property(Reference, line_count(Line)).
