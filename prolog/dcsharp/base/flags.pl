:- module(dcsharp_flags,
          [ with_standard_flags/1
          ]).
:- use_module(library(lists)).

/** <module> Work that the caller's Prolog flags must not change

A query keeps the caller's flags, since its bodies mean what they would in
plain Prolog. Reading a data file, writing a listing and loading a library use
the standard flags, so that they give the same result for every caller.
*/

:- meta_predicate with_standard_flags(0).

standard(iso, false).
standard(prefer_rationals, false).
standard(occurs_check, false).
standard(float_overflow, error).
standard(float_zero_div, error).
standard(float_undefined, error).
standard(float_underflow, ignore).
standard(float_rounding, to_nearest).

%!  with_standard_flags(:Goal) is semidet.

with_standard_flags(Goal) :-
    findall(Flag-Value, ( standard(Flag, _), current_prolog_flag(Flag, Value) ), Own),
    setup_call_cleanup(
        forall(standard(Flag, Value), set_prolog_flag(Flag, Value)),
        once(Goal),
        forall(member(Flag-Value, Own), set_prolog_flag(Flag, Value))).
