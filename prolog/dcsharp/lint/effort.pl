:- module(dcsharp_lint_effort,
          [ frugally/1,
            spread/3
          ]).
:- use_module(library(lists)).
:- use_module('../session/session').

/** <module> Keeping the search for slips cheap, and harmless to the answer */

:- meta_predicate frugally(0).

%!  frugally(:Goal) is semidet.
%
%   As once(Goal), but fails if that is much work, raises an error, or would
%   start the query again. Goal explores what the query itself did not need.

frugally(Goal) :-
    catch(call_with_inference_limit(within_share(200, Goal), 2_000_000, Outcome), Ball,
          ( \+ is_setback(Ball), throw(Ball) )),
    Outcome \== inference_limit_exceeded.

is_setback(error(_, _)).
is_setback(Ball) :-
    functor(Ball, Name, _),
    sub_atom(Name, 0, _, _, dcs_).

%!  spread(+Most:positive_integer, +List:list, -Some:list) is det.
%
%   Some has up to Most of List, evenly spaced, with the first and the last.

spread(Most, List, Some) :-
    length(List, Count),
    (   Count =< Most
    ->  Some = List
    ;   Items =.. [items|List],
        findall(Item,
                ( between(1, Most, Step),
                  Place is 1 + (Step - 1) * (Count - 1) // (Most - 1),
                  arg(Place, Items, Item)
                ),
                Some)
    ).
