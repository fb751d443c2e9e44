:- module(dcsharp_logit,
          [ needs_logit/2,
            is_extreme_beta/1,
            logit_instances/3,
            logit_shares/3,
            kept_above_zero/3,
            draw_plain_shares/0
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../../session/session').
:- use_module('../body/arithmetic').
:- use_module('../body/logarithms').
:- use_module('../emit/emit').
:- use_module('../emit/encoding').

/** <module> Drawing a beta by its logit

Doubles are dense near 0 and 10^-16 apart near 1. So a beta with a small second
shape loses its complement, and a Dirichlet that is made of betas would not be
symmetric. Its logit, of the engine's family logit_beta, keeps both sides.

A *share* is a proportion: a beta, its complement, or a component of a Dirichlet.
*/

%!  needs_logit(+A, +B) is semidet.
%
%   beta(A, B) may lie within rounding of 1 or of 0 once in 10^8 draws.

needs_logit(A, B) :-
    \+ ( number(A), number(B), A >= 0.03, B >= 0.5 ),
    \+ session_option(plain_shares).

%!  draw_plain_shares is failure.
%
%   An observation that is linear in a beta is not linear in its logit. If any
%   beta was drawn by its logit, this starts the query again without that.

draw_plain_shares :-
    has_logarithms,
    restart([plain_shares]).

%!  is_extreme_beta(+Instances:list) is semidet.
%!  logit_instances(+RV:ground, +Instances:list, -Lowered:list) is det.
%
%   Instances are all betas, and one has known shapes that need its logit.
%   Lowered gives RV the same distribution.

is_extreme_beta(Instances) :-
    Instances = [i(_, _, family(beta(_, _)))|_],
    maplist(logit_instance, Instances, _),
    member(i(_, _, family(beta(A, B))), Instances),
    number(A),
    number(B),
    needs_logit(A, B),
    !.

logit_instances(RV, Instances, [i(Literals, Tag, table([Share-1.0]))]) :-
    Instances = [i(_, Tag, _)|_],
    maplist(logit_instance, Instances, Logits),
    engine_instances(operand, true-false, Logits, Encoded),
    named_node(RV, variable(standard, 0, Encoded), Slot),
    ( memberchk(i([], _, _), Instances) -> Literals = [] ; Literals = [Slot] ),
    logit_shares('$sampled'(Slot, column(float, continuous)), Left, Right),
    maplist(kept_inside, [Left, Right], [Share, Rest]),
    note_complement(Share, Rest),
    note_complement(Rest, Share).

logit_instance(i(Literals, Tag, family(beta(A, B))), i(Literals, Tag, family(logit_beta(A, B)))).

kept_inside(Share-Log, Inside) :-
    Most is nexttoward(1, 0),
    kept_above_zero(min(Share, Most), Log, Inside).

%!  logit_shares(+Logit:compound, -Left:pair, -Right:pair) is det.
%
%   Each is Share-Log: the share of that Logit or the rest, and an expression
%   for its logarithm.

logit_shares(Logit, Left-(min(Logit, 0.0) - Spread), Right-(min(-Logit, 0.0) - Spread)) :-
    Spread = log(1 + exp(-abs(Logit))),
    sigmoid_value(Logit, Left),
    expression_value(-Logit, strict, Negated),
    sigmoid_value(Negated, Right).

%!  kept_above_zero(+Expression, +Log, -Share:compound) is det.
%
%   Share is a valid parameter for any child. Log is its true logarithm, or `none`.

kept_above_zero(Expression, Log, Share) :-
    expression_value(max(Expression, 1.0e-300), lenient, Share),
    ( Log == none -> true ; note_logarithm(Share, Log) ).
