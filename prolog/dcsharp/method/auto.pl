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

Which rungs are passed over depends only on the class of what went wrong so
far (`remark_class` in c/result/result.h), and never on the name of a remark.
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
    accepted(Best, Answer),
    maplist(labelled, [Answer|Others], Attempts).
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

% A rare goal only asks for a better answer. With none to be had, its error says all.
accepted(Method-Result, Method-Accepted) :-
    get_dict(doubts, Result, Doubts),
    exclude(=(rare_goal(_, _)), Doubts, Warnings),
    put_dict(doubts, Result, Warnings, Accepted).

% Elimination that went on to sample what lies below the evidence.
labelled(Method-Result, Label-Result) :-
    (   Method == exact,
        \+ get_dict(samples, Result, 0)
    ->  Label = mixed
    ;   Label = Method
    ).

%   rung(+Part, +Job, -Rung) is nondet.
%
%   Rung is rung(Method, Job, Mends). It is tried where nothing has answered yet, or where the class
%   of the latest answer's doubts is one of Mends.

rung(_, Job, rung(Method, Job, [too_short, wrong_method])) :-
    option(aim(map), Job),
    !,
    member(Method, [exact, mcmc]).
rung(_, Job, rung(exact, [tentative(true), max_cells(Cells)|Job], [])) :-
    \+ option(samples(_), Job),
    option(max_cells(Most), Job),
    cheap_cells(Cheap),
    Cells is min(Cheap, Most).
rung(Part, Job, rung(quadrature, [tentative(true)|Job], [too_short, wrong_method])) :-
    option(precision(_), Job),
    \+ option(samples(_), Job),
    \+ part_observations(Part, 0).
rung(_, Job, rung(cslw, [tentative(true)|Job], [too_short, wrong_method])).
rung(_, Job, rung(exact, Job, [rare_goal, heavy_values, too_short, wrong_method])).
rung(Part, Job, rung(Method, Own, [too_short, wrong_method])) :-
    \+ part_observations(Part, 0),      % nothing beats sampling forwards then
    member(Method-Own, [smc-[tentative(true), samples(0)|Job], mcmc-[samples(0)|Job]]).
rung(_, Job, rung(cslw, [patience(Patience)|Job], [too_short])) :-
    \+ option(samples(_), Job),
    option(patience(Most), Job),
    last_patience(Last),
    Patience is min(Last, Most).

% Made is latest first.
climb([], _, Made, Made).
climb([Rung|Rungs], Part, Before, Made) :-
    (   is_worth_trying(Rung, Part, Before)
    ->  Rung = rung(Method, Job, _),
        Error = error(Formal, _),
        catch(attempt(Method, Part, Job, Attempt), Error, true),
        (   nonvar(Formal)
        ->  past_overflow(Error, Rungs, Part, Before, Made)
        ;   settles(Attempt)
        ->  Made = [Attempt|Before]
        ;   climb(Rungs, Part, [Attempt|Before], Made)
        )
    ;   climb(Rungs, Part, Before, Made)
    ).

is_worth_trying(rung(Method, Job, Mends), Part, Made) :-
    include(is_answer, Made, Answers),
    ( Answers = [Latest|_] -> class_of(Latest, Class), memberchk(Class, Mends) ; true ),
    (   memberchk(Method-Own, Made)     % a method gets more time only if it has no rival's answer to beat
    ->  class_of(Method-Own, too_short),
        ( Method == exact -> \+ is_answer(Method-Own) ; forall(member(Other-_, Answers), Other == Method) )
    ;   true
    ),
    \+ is_late(Job, Made),
    \+ ( Method == quadrature, weighting_suits(Part, Job) ).

is_answer(_-Result) :-
    get_dict(verdict, Result, answered).

class_of(_-Result, Class) :-
    get_dict(class, Result, Class).

settles(Attempt) :-
    class_of(Attempt, none).

is_late(Job, Made) :-
    option(until(Deadline), Job),
    get_time(Now),
    Now >= Deadline,
    member(_-Result, Made),
    \+ get_dict(verdict, Result, refused(_)).

% A point of a quadrature costs about what 20 samples do. Errors are for `cslw` to judge.
weighting_suits(Part, Job) :-
    Samples = 2048,
    catch(( glance(Part, Job, Samples, Effective), Effective * 20 > Samples ), error(_, _), true).

% Draws from a vague prior can leave the range of floats far from any world that fits the evidence.
% That is no fault of the model, and chains do not go there.
past_overflow(Error, Rungs, Part, Before, [Attempt|Before]) :-
    (   Error = error(Formal, _),
        is_overflow(Formal),
        memberchk(rung(mcmc, Job, _), Rungs),
        attempt(mcmc, Part, Job, Attempt),
        is_answer(Attempt)
    ->  true
    ;   throw(Error)
    ).

is_overflow(evaluation_error(float_overflow)).
is_overflow(dcs_error(bad_parameter(_, Dist))) :-
    sub_term(Parameter, Dist),
    float(Parameter),
    \+ ( Parameter =\= 0, abs(Parameter) < inf ),
    !.

% The latest wins a tie.
best([Latest|_], Latest) :-
    settles(Latest),
    !.
best(Made, Best) :-
    findall(Merit-Attempt, ( member(Attempt, Made), merit(Attempt, Merit) ), Ranked),
    sort(1, @>=, Ranked, [_-Best|_]).

merit(Method-Result, Merit) :-
    result{verdict:Verdict, class:Class, effective:Effective} :< Result,
    (   Verdict == answered
    ->  % Weights overstate their effective size when they are doubted.
        ( Method == cslw -> Size is Effective / 10 ; Size = Effective ),
        ( Class == rare_goal -> Merit = 4-Size ; Merit = 3-Size )
    ;   Verdict == no_fit
    ->  ( Method == cslw -> Merit = 2-0 ; Merit = 1-0 )
    ;   Merit = 0-0
    ).
