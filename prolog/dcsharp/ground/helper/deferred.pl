:- module(dcsharp_deferred,
          [ defer_goal//2,
            without_calls/1,
            call_room/3,
            check_room/3,
            deferred_term/3,
            simple_value/2,
            operand/2,
            different_solutions/2,
            deferred_goal/2
          ]).
:- use_module(library(apply)).
:- use_module(library(pairs)).
:- use_module('../../base/errors').
:- use_module('../../model/runtime', []).
:- use_module('../../session/session').
:- use_module('../body/path').
:- use_module('../emit/emit').

/** <module> Goals that are left to the samples

A Prolog goal on sampled values becomes a call node, which callback.pl
answers in each sample that needs it. The node has room for a fixed number of
solutions, at first one. If a sample finds more, the query is compiled again
with the option room(Predicate, Count).
*/

:- meta_predicate without_calls(0).

%!  without_calls(:Goal) is semidet.
%
%   As once(Goal), but fails as soon as that would leave a goal to the samples.

without_calls(Goal) :-
    catch(with_global(dcs_calls, refused, Goal), dcs_needs_call, fail).

%!  defer_goal(+Goal:compound, +Mode:oneof([once,set,first,bag]))// is nondet.
%
%   One solution for each place in the call node of the module-qualified Goal,
%   with Goal's variables bound to its outputs. Unless Mode is `bag`, repeated
%   solutions count once.

defer_goal(Goal, Mode) -->
    % Lasting terms can be compared with no call to Prolog, but use memory until the query ends. So
    % they are made only on a path that hardly any sample takes.
    (   is_remote
    ->  { Lifetime = lasting, Type = term }
    ;   { Lifetime = temporary, Type = any }
    ),
    { term_variables(Goal, Outputs),
      call_node(Goal, Outputs, Mode, Lifetime, Slot, Room),
      values_source(Goal, Source),
      length(Outputs, Width),
      between(1, Room, Place),
      Literal is Slot + Place - 1,
      First is Slot + Room + 2 * Width * (Place - 1),
      foldl(output(Type, Source), Outputs, First, _),
      (   Width =:= 1,
          Mode \== bag
      ->  remember(only_output_of(First), Slot)
      ;   true
      )
    },
    widen(Room),
    require(Literal).

output(Type, Source, '$sampled'(Slot, column(Type, Source)), Slot, Next) :-
    (   Type == term
    ->  note_recipe(Slot, remote),
        must_be_ground(Slot)
    ;   true
    ),
    Next is Slot + 2.

%!  different_solutions(@Value1, @Value2) is semidet.
%
%   The two are different solutions of one call, so never equal.

different_solutions(Value1, Value2) :-
    is_sampled(Value1),
    is_sampled(Value2),
    Value1 = '$sampled'(Slot1, _),
    Value2 = '$sampled'(Slot2, _),
    Slot1 \== Slot2,
    recall(only_output_of(Slot1), Call),
    recall(only_output_of(Slot2), Call).

call_node(Goal, Outputs, Mode0, Lifetime, Slot, Room) :-
    (   nb_current(dcs_calls, refused)
    ->  throw(dcs_needs_call)
    ;   term_attvars(Goal, [])
    ->  true
    ;   dcs_error(unsupported(constraint_on_sampled_value))
    ),
    (   Outputs == [],
        Mode0 \== bag
    ->  Mode = once
    ;   Mode = Mode0
    ),
    strip_module(Goal, _, Plain),
    functor(Plain, Name, Arity),
    ( Mode == once -> Room = 1 ; call_room(Name/Arity, 1, Room) ),
    (   recall(call(Goal, Outputs, Mode, Lifetime), Slot0)
    ->  Slot = Slot0
    ;   phrase(inputs(Goal, 1, General, Callable, General), Inputs),
        pairs_keys_values(Inputs, Entries, Variables),
        fresh_number(Id),
        length(Outputs, Width),
        add_node(call(Id, Entries, Room, Width), Slot),
        First is Slot + Room,
        remember(goal(Id),
                 goal(Variables, Callable, Outputs, First, Mode, Lifetime, Name/Arity-Room)),
        remember(call(Goal, Outputs, Mode, Lifetime), Slot)
    ).

%!  call_room(+Predicate:compound, +Least:positive_integer, -Room:positive_integer) is det.
%!  check_room(+Predicate:compound, +Count:nonneg, +Room:positive_integer) is det.
%
%   The calls of Predicate have Room for their results. A sample that needs room
%   for Count starts the query again, with at least twice as much.

call_room(Predicate, Least, Room) :-
    ( session_option(room(Predicate, Learnt)) -> Room = Learnt ; Room = Least ).

check_room(Predicate, Count, Room) :-
    (   Count =< Room
    ->  true
    ;   session_option(max_solutions(Most)),
        Larger is min(Most, max(Count, 2 * Room)),
        restart([room(Predicate, Larger)])
    ).

%!  deferred_goal(+Id:integer, -Goal:compound) is det.
%
%   The call node with this Id runs goal(Inputs, Callable, Outputs, FirstSlot,
%   Mode, Lifetime, Predicate-Room).

deferred_goal(Id, Goal) :-
    recall(goal(Id), Goal).

% Lists Entry-Variable for the sampled values in Term, which are present where Guard holds. Goal
% builds the bags among them, and then runs Last.
inputs(Term, Guard, General, Goal, Last) -->
    { generalise(Term, General, Pairs) },
    input_values(Pairs, Guard, Goal, Last).

input_values([], _, Last, Last) --> [].
input_values([Value-Variable|Pairs], Guard, Goal, Last) -->
    (   { bag_entries(Value, Entries) }
    ->  bag_items(Entries, Guard, Items, Goal,
                  (dcsharp_runtime:present_items(Items, Variable), Rest))
    ;   { column_operand(Value, Operand),
          Goal = Rest
        },
        [(Guard-Operand)-Variable]
    ),
    input_values(Pairs, Guard, Rest, Last).

bag_items([], _, [], Last, Last) --> [].
bag_items([Literal-Item|Entries], Guard, [Flag-General|Items], Goal, Last) -->
    { all_of([Guard, Literal], Present) },
    [(Present-1)-Flag],
    inputs(Item, Present, General, Goal, Rest),
    bag_items(Entries, Guard, Items, Rest, Last).

%!  deferred_term(+Term, +Lifetime:oneof([temporary,lasting]), -Value:compound) is det.
%
%   Value is one column that holds Term, built in each sample. Lasting terms
%   can go into a tally.

deferred_term(Term, Lifetime, Value) :-
    call_node(system:(Whole = Term), [Whole], once, Lifetime, Slot, 1),
    values_source(Term, Source),
    First is Slot + 1,
    output(any, Source, Value, First, _).

%!  simple_value(+Term, -Value) is det.
%!  operand(+Term, -Operand) is det.
%
%   Term as a simple value, in the sense of emit/sampled.pl, and as an operand
%   of a node. A compound with sampled values inside is built in each sample.

simple_value(Term, Value) :-
    (   (   is_sampled(Term)
        ->  Term = '$sampled'(_, bag(_))
        ;   has_sampled(Term)
        )
    ->  deferred_term(Term, temporary, Value)
    ;   Value = Term
    ).

operand(Term, Operand) :-
    (   ( atomic(Term) ; nonvar(Term), Term = '$sampled'(_, column(_, _)) )
    ->  Value = Term
    ;   simple_value(Term, Value)
    ),
    column_operand(Value, Operand).
