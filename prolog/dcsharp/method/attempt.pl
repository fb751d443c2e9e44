:- module(dcsharp_attempt,
          [ attempt/4,
            part_index/2,
            part_targets/2,
            part_variables/2,
            part_observations/2
          ]).
:- use_module(library(lists)).
:- use_module('../base/engine').
:- use_module('../session/session').
:- use_module(budget).
:- use_module(host, []).

/** <module> One method on one part

A job is the list of settings that engine_solve/5 takes. An attempt is
Method-Result, with the dict that it gives.
*/

%!  part_index(+Part:compound, -Index:positive_integer) is det.
%!  part_targets(+Part:compound, -Places:list(positive_integer)) is det.
%!  part_variables(+Part:compound, -Count:nonneg) is det.
%!  part_observations(+Part:compound, -Count:nonneg) is det.
%
%   The fields of a part from engine_split/5.

part_index(part(Index, _, _, _), Index).
part_targets(part(_, Places, _, _), Places).
part_variables(part(_, _, Count, _), Count).
part_observations(part(_, _, _, Count), Count).

%!  attempt(+Method:atom, +Part:compound, +Job:list(compound), -Attempt:pair) is det.
%
%   Defensive draws visit worlds that are all but impossible, and estimating
%   residual weights visits those that the evidence rules out. Only a plain run
%   can tell whether an error was in one of those.

attempt(Method, Part, Job, Method-Result) :-
    (   plainer(Method, Part, Job, Plain)
    ->  catch(run_in_budget(Method, Part, Job, Result), error(Formal, Context),
              (   may_be_in_lost_sample(Formal)
              ->  run_in_budget(Plain, Part, [defensive(false)|Job], Result)
              ;   throw(error(Formal, Context))
              ))
    ;   run_in_budget(Method, Part, Job, Result)
    ).

plainer(Method, Part, Job, Plain) :-
    (   Method == cslw,
        \+ part_observations(Part, 0)
    ->  Plain = lw
    ;   memberchk(defensive(true), Job),
        Plain = Method
    ).

run_in_budget(Method, Part, Job, Result) :-
    (   Method == exact
    ->  memberchk(max_cells(Cells), Job),
        with_budget(Cells, run(exact, Part, Job, Finished), Kept),
        (   Kept == true
        ->  Result = Finished
        ;   % With no cells it refuses at once, which gives the other keys of the result.
            run(exact, Part, [max_cells(1), tentative(false)|Job], Refused),
            put_dict(_{verdict:refused(max_cells(Cells, 0)), class:too_short}, Refused, Result)
        )
    ;   run(Method, Part, Job, Result)
    ).

may_be_in_lost_sample(Formal) :-
    Formal \= resource_error(_),
    Formal \= dcs_error(limit(_)).

run(Method, Part, Job0, Result) :-
    session_engine(Engine),
    part_index(Part, Index),
    (   selectchk(until(Deadline), Job0, Rest)
    ->  get_time(Now),
        Seconds is Deadline - Now,
        Job = [seconds(Seconds)|Rest]
    ;   Job = Job0
    ),
    engine_solve(Engine, Index, Method, Job, Result).
