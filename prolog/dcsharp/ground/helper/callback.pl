:- module(dcsharp_callback, []).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(solution_sequences)).
:- use_module('../../base/errors').
:- use_module('../../language/family').
:- use_module('../../model/program').
:- use_module('../../model/runtime').
:- use_module('../../session/session').
:- use_module('../emit/emit').
:- use_module(deferred).

/** <module> What the engine asks Prolog while it samples

The engine calls answer/5.
*/

:- public answer/5.

%!  answer(+Question, +Block:nonneg, +Arguments:list, -Count:nonneg, -Values:list) is det.
%
%   Values holds the outputs of Count solutions, one after another. An absent
%   argument is `[]`.

answer(Question, Block, Arguments, Count, Values) :-
    enter_block(Block),
    maplist(decode, Arguments, Terms),
    (   integer(Question)
    ->  answer_goal(Question, Terms, Count, Values)
    ;   answer_question(Question, Terms, Value),
        Count = 1,
        Values = [Value]
    ).

answer_goal(Id, Inputs, Count, Values) :-
    deferred_goal(Id, goal(Inputs, Goal, Outputs, First, Mode, Lifetime, Room)),
    solutions(Mode, Goal, Outputs, Room, Solutions),
    length(Solutions, Count),
    append(Solutions, Terms),
    output_values(Terms, First, Lifetime, Values).

output_values([], _, _, []).
output_values([Term|Terms], Slot, Lifetime, [Value|Values]) :-
    (   \+ ground(Term)
    ->  (   is_read(Slot)
        ->  dcs_error(unsupported(unbound_output))
        ;   Value = 0
        )
    ;   Lifetime == lasting
    ->  encode(Term, Value)
    ;   encode_temporary(Term, Value)
    ),
    Next is Slot + 2,
    output_values(Terms, Next, Lifetime, Values).

solutions(once, Goal, Outputs, _, Solutions) :-
    !,
    (   call(Goal)
    ->  Solutions = [Outputs]
    ;   Solutions = []
    ).
solutions(Mode, Goal, Outputs, Predicate-Room, Solutions) :-
    session_option(max_solutions(Most)),
    Enough is Most + 1,
    findall(Outputs, limit(Enough, Goal), All),
    (   All = [_, _|_]
    ->  (   length(All, Enough)
        ->  dcs_error(limit(max_solutions(Most)), [predicate(Predicate)])
        ;   Mode == bag
        ->  Solutions = All
        ;   findall(Solution, distinct(Solution, member(Solution, All)), Solutions)
        ),
        length(Solutions, Count),
        check_room(Predicate, Count, Room)
    ;   Solutions = All
    ).

answer_question(operation(Name), Arguments, Value) :-
    (   memberchk(Name, [<, =<, =:=])
    ->  Test =.. [Name|Arguments],
        ( call(Test) -> Value = 1 ; Value = 0 )
    ;   operation_value(strict, Name, Arguments, Value)
    ).
answer_question(lenient_operation(Name), Arguments, Value) :-
    operation_value(lenient, Name, Arguments, Value).
answer_question(bad_parameter(Slot), [Tag|Parameters], _) :-
    slot_name(Slot, RV),
    (   fault_error(Tag, Error)
    ->  throw(Error)
    ;   session_module(Module),
        clause_origin(Module, Tag, Written, Source),
        with_computed(Written, Parameters, Dist),
        dcs_error(bad_parameter(RV, Dist), [source(Source)])
    ).
answer_question(infinite_density(Slot), _, _) :-
    slot_name(Slot, RV),
    dcs_error(unsupported(infinite_density(RV))).

operation_value(Errors, Name, Arguments, Value) :-
    operation_expression(Name, Arguments, Expression),
    evaluate(Errors, Expression, Number),
    encode(Number, Value).

operation_expression(negate, [X], -X) :- !.
operation_expression(sigmoid, [X], 1 / (1 + exp(min(700, -X)))) :- !.
operation_expression(Name, Arguments, Expression) :-
    Expression =.. [Name|Arguments].
