:- module(dcsharp_errors,
          [ dcs_error/1,
            dcs_error/2
          ]).

/** <module> Raising the pack's errors

A fault in a model or a query is error(dcs_error(Kind), dcs_context(Details)).
Details is a list of facts for the message, such as source(File:Line). The
sentences are in messages.pl.
*/

%!  dcs_error(+Kind:compound) is det.
%!  dcs_error(+Kind:compound, +Details:list) is det.

dcs_error(Kind) :-
    dcs_error(Kind, []).

dcs_error(Kind, Details) :-
    throw(error(dcs_error(Kind), dcs_context(Details))).
