:- module(dcsharp_lint_budget,
          [ within_budget/1,
            evenly_spaced/3
          ]).
:- use_module('../session/session').

/** <module> Keeping the search for slips cheap, and harmless to the answer */

:- meta_predicate within_budget(0).

%!  within_budget(:Goal) is semidet.
%
%   As once(Goal), but fails if that is much work, raises an error, or would
%   start the query again. Goal explores what the query itself did not need. It
%   may take a 200th of the query's steps: more would confirm more slips in large
%   models, and leave fewer steps for the answer.

within_budget(Goal) :-
    catch(call_with_inference_limit(within_share(200, Goal), 2_000_000, Outcome), Ball,
          ( \+ is_local_failure(Ball), throw(Ball) )),
    Outcome \== inference_limit_exceeded.

is_local_failure(error(_, _)).
is_local_failure(Ball) :-
    functor(Ball, Name, _),
    sub_atom(Name, 0, _, _, dcs_).

%!  evenly_spaced(+Most:positive_integer, +List:list, -Some:list) is det.
%
%   Some has up to Most of List, evenly spaced, with the first and the last.

evenly_spaced(Most, List, Some) :-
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
