:- module(dcsharp_network,
          [ add_node/2,
            named_node/3,
            shared_node/2,
            all_of/2,
            any_of/2,
            none_of/2,
            any_case/2,
            junction_literal/2,
            instance_condition/2,
            some_fires/2,
            possible_instance/2,
            exclusive_in_order/3,
            refuted/2,
            encode/2,
            encode_temporary/2,
            decode/2,
            enter_block/1,
            slot_name/2,
            new_fault/2,
            fault_error/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../../base/engine').
:- use_module('../../base/primitives').
:- use_module('../../session/session').
:- use_module('../loop/pending').

/** <module> Adding nodes to the network, and the constants and names that they hold

c/network/network.h gives the format. A literal is a non-zero integer: 1 is true, and
negation is a change of sign. The order of literals is kept everywhere,
because each one guards those after it.
*/

%!  add_node(+Node:compound, -Slot:integer) is det.
%!  named_node(+RV:ground, +Node:compound, -Slot:integer) is det.
%!  shared_node(+Node:compound, -Slot:integer) is det.
%
%   A named node draws or weighs RV. A shared node draws nothing, so equal ones
%   are made once (hash consing).

add_node(Node, Slot) :-
    spend_steps(8),
    session_engine(Engine),
    engine_add(Engine, Node, Slot).

named_node(RV, Node, Slot) :-
    add_node(Node, Slot),
    session_engine(Engine),
    engine_name(Engine, Slot, RV).

shared_node(Node, Slot) :-
    spend_steps(4),
    session_engine(Engine),
    engine_share(Engine, Node, Slot).

%!  all_of(+Literals:list(integer), -Literal:integer) is det.
%!  any_of(+Literals:list(integer), -Literal:integer) is det.
%!  none_of(+Literals:list(integer), -Literal:integer) is det.
%!  any_case(+Cases:list(pair), -Literal:integer) is det.
%!  junction_literal(+Junction:compound, -Literal:integer) is det.
%
%   A case is Literal-Item. A junction is and(Literals) or or(Literals).

all_of(Literals, Literal) :-
    junction(Literals, and, 1, Literal).

any_of(Literals, Literal) :-
    junction(Literals, or, -1, Literal).

none_of(Literals, Literal) :-
    junction(Literals, or, -1, Some),
    Literal is -Some.

any_case(Cases, Literal) :-
    pairs_keys(Cases, Literals),
    junction(Literals, or, -1, Literal).

junction_literal(and(Literals), Literal) :- all_of(Literals, Literal).
junction_literal(or(Literals), Literal) :- any_of(Literals, Literal).

junction(Literals, Name, Neutral, Literal) :-
    Decisive is -Neutral,
    (   open_literals(Literals, Decisive, Open)
    ->  (   Open == []
        ->  Literal = Neutral
        ;   Open = [Only]
        ->  Literal = Only
        ;   Node =.. [Name, Open],
            (   has_pending(Open)
            ->  pending_junction(Node, Literal)
            ;   shared_node(Node, Literal)
            )
        )
    ;   Literal = Decisive
    ).

% Fails if one is Decisive.
open_literals([], _, []).
open_literals([Literal|Literals], Decisive, Open) :-
    (   abs(Literal) =\= 1
    ->  Open = [Literal|More]
    ;   Literal =\= Decisive,
        Open = More
    ),
    open_literals(Literals, Decisive, More).

%!  instance_condition(+Instance:compound, -Literal:integer) is det.
%!  some_fires(+Instances:list(compound), -Literal:integer) is det.
%!  possible_instance(+Instance0:compound, -Instance:compound) is semidet.
%
%   The instance i(Literals, Tag, Dist) fires where all its literals hold. A
%   possible one has no false literal, and its true ones are dropped.

instance_condition(i(Literals, _, _), Literal) :-
    all_of(Literals, Literal).

some_fires(Instances, Literal) :-
    maplist(instance_condition, Instances, Conditions),
    any_of(Conditions, Literal).

possible_instance(i(All, Tag, Dist), i(Literals, Tag, Dist)) :-
    open_literals(All, -1, Literals).

%!  exclusive_in_order(+Pairs:list(pair), -Exclusive:list(pair), -None:integer) is det.
%
%   Narrows each Literal-Item to where no earlier literal holds, and drops
%   those that then never hold. None holds where none does.

exclusive_in_order(Pairs, Exclusive, None) :-
    exclusive_in_order(Pairs, 1, Exclusive, None).

exclusive_in_order([], None, [], None).
exclusive_in_order([Literal-Item|Pairs], Open, Exclusive, None) :-
    all_of([Open, Literal], First),
    (   First =:= -1
    ->  Exclusive = Rest
    ;   Exclusive = [First-Item|Rest]
    ),
    Fails is -Literal,
    all_of([Open, Fails], StillOpen),
    exclusive_in_order(Pairs, StillOpen, Rest, None).

%!  refuted(+Literal:integer, +Facts:list(integer)) is semidet.
%
%   Literal cannot hold where the literals in Facts do. This looks only four
%   junctions deep, since its cost may be exponential in that depth.

refuted(Literal, Facts) :-
    Opposite is -Literal,
    entailed(4, Facts, Opposite).

entailed(Depth, Facts, Literal) :-
    (   memberchk(Literal, [1|Facts])
    ->  true
    ;   Depth > 0,
        Slot is abs(Literal),
        \+ is_pending(Slot),
        session_engine(Engine),
        engine_junction(Engine, Slot, Polarity, Operands),
        Sign is Polarity * sign(Literal),
        Deeper is Depth - 1,
        (   Sign =:= 1
        ->  forall(member(Operand, Operands), signed_entailed(Sign, Deeper, Facts, Operand))
        ;   once(( member(Operand, Operands), signed_entailed(Sign, Deeper, Facts, Operand) ))
        )
    ).

signed_entailed(Sign, Depth, Facts, Operand) :-
    Literal is Sign * Operand,
    entailed(Depth, Facts, Literal).

%!  encode(+Term, -Constant) is det.
%!  decode(+Constant, -Term) is det.
%
%   Constant is Term as the engine holds it: a number that a double holds
%   exactly, or t(Id). Variants get the same Id throughout a session.

encode(Term, Constant) :-
    (   known_constant(Term, Constant0)
    ->  Constant = Constant0
    ;   next_number(term, Number),
        Id is 2 * Number,
        remember(id(Term), Id),
        remember(term(Id), Term),
        Constant = t(Id)
    ).

known_constant(Term, Constant) :-
    (   integer(Term),
        abs(Term) < 9007199254740992
    ->  Constant = Term
    ;   float(Term),
        Term =:= Term
    ->  Constant = Term
    ;   recall(id(Term), Id),
        Constant = t(Id)
    ).

decode(Constant, Term) :-
    (   Constant = t(Id)
    ->  recall(term(Id), Term)
    ;   Term = Constant
    ).

%!  encode_temporary(+Term, -Constant) is det.
%
%   As encode/2, but a new term gets an odd Id that the next block reuses, so
%   that memory does not grow with the samples. Two such ids may differ for
%   equal terms. A method that keeps its values says so by the block -1.

encode_temporary(Term, Constant) :-
    (   known_constant(Term, Constant0)
    ->  Constant = Constant0
    ;   counter(block, -1)
    ->  encode(Term, Constant)
    ;   next_number(temporary, Number),
        Id is 2 * Number - 1,
        remember(term(Id), Term),
        Constant = t(Id)
    ).

%!  enter_block(+Block:integer) is det.
%
%   The temporary terms of any other block are no longer needed.

enter_block(Block) :-
    (   counter(block, Block)
    ->  true
    ;   set_counter(block, Block),
        set_counter(temporary, 0)
    ).

%!  slot_name(+Slot:integer, -RV:ground) is semidet.
%
%   The node at Slot draws or weighs RV.

slot_name(Slot, RV) :-
    session_engine(Engine),
    engine_named(Engine, Slot, RV).

%!  new_fault(+Ball, -Tag:positive_integer) is det.
%!  fault_error(+Tag:nonneg, -Ball) is semidet.
%
%   A fault instance with this Tag, which no clause has, throws Ball.

new_fault(Ball, Tag) :-
    fresh_number(Number),
    Tag is Number + (1 << 30),
    copy_term_nat(Ball, Plain),
    remember(fault(Tag), Plain).

fault_error(Tag, Ball) :-
    recall(fault(Tag), Ball).
