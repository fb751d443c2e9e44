:- module(dcsharp_auto,
          [ attempts/4
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(option)).
:- use_module(attempt).

/** <module> Choosing a method for a part

`auto` climbs a ladder of methods, and stops at the first answer that can be
trusted. A method that does not suit refuses, or ends early with a doubt, so
no rung costs much more than the answer. No step depends on a clock, unless
max_time/1 is given.
*/

% Elimination is cheaper than sampling up to here.
cheap_cells(20_000_000).

% What is left to plain sampling, in seconds, once all else has failed.
last_patience(3).

%!  attempts(+Method:atom, +Part:compound, +Job:list(compound), -Attempts:list(pair)) is det.
%
%   The first of Attempts is the one to answer from, and the others follow in
%   the order in which they were made.

attempts(auto, Part, Job, Attempts) :-
    !,
    findall(Rung, rung(Part, Job, Rung), Rungs),
    climb(Rungs, Part, [], Made),
    best(Made, Best),
    reverse(Made, InOrder),
    selectchk(Best, InOrder, Others),
    maplist(labelled, [Best|Others], Attempts).
attempts(exact, Part, Job, [Attempt]) :-
    !,
    Endless is inf,                     % so it may not run anything forwards
    attempt(exact, Part, [effective(Endless)|Job], Attempt).
attempts(Method, Part, Job, [Method-Result]) :-
    attempt(Method, Part, Job, _-Found),
    (   memberchk(Method, [mcmc, quadrature]),
        result{verdict:answered, doubts:Doubts} :< Found,
        has_undefined_arithmetic(Part, Job)
    ->  put_dict(doubts, Found, [undefined_arithmetic(0.0, 0)|Doubts], Result)
    ;   Result = Found
    ).

% A density cannot raise this, and under `auto` an earlier rung does.
has_undefined_arithmetic(Part, Job) :-
    catch(( glance(Part, Job, 512, _), fail ), error(Formal, _), true),
    (   Formal = resource_error(_)
    ->  throw(error(Formal, _))
    ;   Formal == evaluation_error(undefined)
    ).

glance(Part, Job, Samples, Effective) :-
    ( option(aim(map), Job) -> Aim = posterior ; option(aim(Aim), Job) ),
    attempt(lw, Part, [aim(Aim), samples(Samples), precision(0), draws(0), points(false)|Job], _-Result),
    get_dict(effective, Result, Effective).

% Elimination that went on to sample what lies below the evidence.
labelled(Method-Result, Label-Result) :-
    (   Method == exact,
        \+ get_dict(samples, Result, 0)
    ->  Label = mixed
    ;   Label = Method
    ).

% A rung is Method-Job.
rung(_, Job, Rung) :-
    option(aim(map), Job),
    !,
    member(Rung, [exact-Job, mcmc-Job]).
rung(_, Job, exact-[tentative(true), max_cells(Cells)|Job]) :-
    \+ option(samples(_), Job),
    option(max_cells(Most), Job),
    cheap_cells(Cheap),
    Cells is min(Cheap, Most).
rung(Part, Job, quadrature-[tentative(true)|Job]) :-
    option(precision(_), Job),
    \+ option(samples(_), Job),
    \+ part_observations(Part, 0).
rung(_, Job, cslw-[tentative(true)|Job]).
rung(_, Job, exact-Job).
rung(Part, Job, Method-Own) :-
    \+ part_observations(Part, 0),      % nothing beats sampling forwards then
    member(Method-Own, [smc-[tentative(true), samples(0)|Job], mcmc-[samples(0)|Job]]).
rung(_, Job, last-[patience(Patience)|Job]) :-
    \+ option(samples(_), Job),
    option(patience(Most), Job),
    last_patience(Last),
    Patience is min(Last, Most).

climb([], _, Made, Made).
climb([Name-Job|Rungs], Part, Before, Made) :-
    (   ( is_needless(Name, Job, Before) ; Name == quadrature, weighting_suits(Part, Job) )
    ->  climb(Rungs, Part, Before, Made)
    ;   ( Name == last -> Method = cslw ; Method = Name ),
        Error = error(Formal, _),
        catch(attempt(Method, Part, Job, Attempt), Error, true),
        (   nonvar(Formal)
        ->  past_overflow(Error, Rungs, Part, Before, Made)
        ;   settles(Attempt)
        ->  Made = [Attempt|Before]
        ;   climb(Rungs, Part, [Attempt|Before], Made)
        )
    ).

% A point of a quadrature costs about what 20 samples do. Errors are for `cslw` to judge.
weighting_suits(Part, Job) :-
    Samples = 2048,
    catch(( glance(Part, Job, Samples, Effective), Effective * 20 > Samples ), error(_, _), true).

% Draws from a vague prior can leave the range of floats far from any world that fits the evidence.
% That is no fault of the model, and chains do not go there.
past_overflow(Error, Rungs, Part, Before, [Attempt|Before]) :-
    (   Error = error(Formal, _),
        is_overflow(Formal),
        memberchk(mcmc-Job, Rungs),
        attempt(mcmc, Part, Job, Attempt),
        Attempt = _-Result,
        get_dict(verdict, Result, answered)
    ->  true
    ;   throw(Error)
    ).

is_overflow(evaluation_error(float_overflow)).
is_overflow(dcs_error(bad_parameter(_, Dist))) :-
    sub_term(Parameter, Dist),
    float(Parameter),
    \+ ( Parameter =\= 0, abs(Parameter) < inf ),
    !.

is_needless(last, _, Made) :-
    member(Method-Result, Made),
    Method \== cslw,
    get_dict(verdict, Result, answered).
is_needless(Name, _, Made) :-        % no sampler does better with such values
    Name \== exact,
    memberchk(cslw-Result, Made),
    get_dict(doubts, Result, [heavy_values(_, _)]).
is_needless(exact, _, Made) :-
    memberchk(exact-Result, Made),
    \+ get_dict(verdict, Result, refused(max_cells(_, _))),
    \+ get_dict(verdict, Result, refused(rare_error(_, _))).
is_needless(_, Job, Made) :-
    option(until(Deadline), Job),
    get_time(Now),
    Now >= Deadline,
    member(_-Result, Made),
    \+ get_dict(verdict, Result, refused(_)).

settles(_-Result) :-
    result{verdict:Verdict, doubts:Doubts} :< Result,
    (   Verdict == impossible
    ;   Verdict == answered,
        Doubts == []
    ),
    !.

% Made is latest first, and the latest wins a tie.
best([Latest|_], Latest) :-
    settles(Latest),
    !.
best(Made, Best) :-
    findall(Merit-Attempt, ( member(Attempt, Made), merit(Attempt, Merit) ), Ranked),
    sort(1, @>=, Ranked, [_-Best|_]).

merit(Method-Result, Merit) :-
    result{verdict:Verdict, effective:Effective} :< Result,
    (   Verdict == answered
    ->  % Weights overstate their effective size when they are doubted.
        ( Method == cslw -> Size is Effective / 10 ; Size = Effective ),
        Merit = 3-Size
    ;   Verdict == no_fit
    ->  ( Method == cslw -> Merit = 2-0 ; Merit = 1-0 )
    ;   Merit = 0-0
    ).
