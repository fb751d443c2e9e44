:- module(dcsharp_sampled,
          [ is_sampled/1,
            sampled_in/2,
            map_sampled/3,
            generalise/3,
            value_type/2,
            values_type/2,
            values_source/2,
            new_column/5,
            column_operand/2,
            mask_cases/2,
            selection/2,
            new_bag/2,
            bag_entries/2,
            is_read/1,
            note_recipe/2,
            column_recipe/2,
            must_be_ground/1
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(terms)).
:- use_module('../../base/primitives', [sampled_subterms/2]).
:- use_module('../../session/session').
:- use_module(network).
:- reexport('../../base/primitives', [has_sampled/1]).

/** <module> Sampled values at compile time

While a body is compiled, a value that differs from sample to sample is the
ground term '$sampled'(Slot, Shape), anywhere inside ordinary terms. Such a
term never reaches the user's Prolog. Shape is one of:

  - masks(Values): an RV whose I-th value is in the slot Slot+I.
  - column(Type, Source). Type is `integer`, `float`, `number`, `term`, or
    `any` if it may hold temporary terms. Source is `continuous` if it may
    come from a density, else `discrete`.
  - bag(Source): a list whose items may each be absent. Slot is a name only.

A *simple* value is a sampled value other than a bag, or a term without any.
*/

:- meta_predicate map_sampled(2, +, -).

%!  is_sampled(@Term) is semidet.

is_sampled(Term) :-
    nonvar(Term),
    Term = '$sampled'(_, _).

%!  sampled_in(@Term, -Values:list(compound)) is det.
%
%   Values is the ordered set of the sampled values in Term.

sampled_in(Term, Values) :-
    sampled_subterms(Term, Found),
    sort(Found, Values).

%!  map_sampled(:Goal, +Term0, -Term) is det.
%
%   Replaces each sampled value in Term0 by what Goal gives for it.

map_sampled(Goal, Term0, Term) :-
    (   \+ compound(Term0)
    ->  Term = Term0
    ;   Term0 = '$sampled'(_, _)
    ->  call(Goal, Term0, Term)
    ;   mapargs(map_sampled(Goal), Term0, Term)
    ).

%!  generalise(+Term, -General, -Pairs:list(pair)) is det.
%
%   General has a variable for each sampled value of Term; Pairs holds
%   Value-Variable.

generalise(Term, General, Pairs) :-
    sampled_in(Term, Values),
    (   Values == []
    ->  General = Term,
        Pairs = []
    ;   pairs_keys(Pairs, Values),
        ord_list_to_assoc(Pairs, Variables),
        map_sampled(variable_for(Variables), Term, General)
    ).

variable_for(Variables, Value, Variable) :-
    get_assoc(Value, Variables, Variable).

%!  value_type(+Value, -Type:atom) is det.
%!  values_type(+Values:list, -Type:atom) is det.
%
%   The narrowest type that holds the value, or all the values.

value_type(Value, Type) :-
    (   nonvar(Value),
        Value = '$sampled'(_, Shape)
    ->  shape_type(Shape, Type)
    ;   integer(Value)
    ->  Type = integer
    ;   float(Value)
    ->  Type = float
    ;   number(Value)
    ->  Type = number
    ;   Type = term
    ).

shape_type(masks(Values), Type) :- values_type(Values, Type).
shape_type(column(Type, _), Type).
shape_type(bag(_), any).

values_type(Values, Type) :-
    (   Values = [First|Others]
    ->  value_type(First, Narrowest),
        widest_type(Others, Narrowest, Type)
    ;   Type = number
    ).

widest_type([], Type, Type).
widest_type([Value|Values], Before, Type) :-
    value_type(Value, Own),
    (   Own == Before
    ->  After = Own
    ;   ( Own == any ; Before == any )
    ->  After = any
    ;   ( Own == term ; Before == term )
    ->  After = term
    ;   After = number
    ),
    widest_type(Values, After, Type).

%!  values_source(+Term, -Source:oneof([discrete,continuous])) is det.
%
%   Source is `continuous` if some sampled value in Term may come from a density.

values_source(Term, Source) :-
    sampled_subterms(Term, Values),
    widest_source(Values, Source).

widest_source([], discrete).
widest_source(['$sampled'(_, Shape)|Values], Source) :-
    (   ( Shape = column(_, continuous) ; Shape = bag(continuous) )
    ->  Source = continuous
    ;   widest_source(Values, Source)
    ).

%!  new_column(+Node:compound, +Type:atom, +Inputs, +Recipe, -Value:compound) is det.
%
%   Value is the result of Node, which reads the sampled values in Inputs.
%   Recipe tells domain.pl how to find its possible values.

new_column(Node, Type, Inputs, Recipe, '$sampled'(Slot, column(Type, Source))) :-
    shared_node(Node, Slot),
    (   Type == integer
    ->  Source = discrete
    ;   values_source(Inputs, Source)
    ),
    (   Source == discrete
    ->  note_recipe(Slot, Recipe)
    ;   true
    ).

%!  note_recipe(+Slot:integer, +Recipe) is det.
%!  column_recipe(+Slot:integer, -Recipe) is semidet.

note_recipe(Slot, Recipe) :-
    remember(recipe(Slot), Recipe).

column_recipe(Slot, Recipe) :-
    recall(recipe(Slot), Recipe).

%!  column_operand(+Value, -Operand) is det.
%
%   Operand is the simple Value for the engine. A call's output that is read
%   must be ground, so that is noted.

column_operand(Value, Operand) :-
    (   number(Value)
    ->  encode(Value, Operand)
    ;   nonvar(Value),
        Value = '$sampled'(Own, Shape)
    ->  (   Shape = column(Type, _)
        ->  ( Type == any -> must_be_ground(Own) ; true ),
            Operand = n(Own)
        ;   mask_cases(Value, Cases),
            selection(Cases, '$sampled'(Slot, _)),
            Operand = n(Slot)
        )
    ;   encode(Value, Operand)
    ).

%!  must_be_ground(+Slot:integer) is det.
%!  is_read(+Slot:integer) is semidet.
%
%   Some node reads the call's output at Slot.

must_be_ground(Slot) :-
    remember(is_read(Slot), true).

is_read(Slot) :-
    recall(is_read(Slot), _).

%!  mask_cases(@Value, -Cases:list(pair)) is semidet.
%
%   Value is held as masks, and Cases has Literal-Constant for each.

mask_cases(Value, Cases) :-
    nonvar(Value),
    Value = '$sampled'(Slot, masks(Values)),
    numbered_cases(Values, Slot, Cases).

numbered_cases([], _, []).
numbered_cases([Value|Values], Before, [Slot-Value|Cases]) :-
    Slot is Before + 1,
    numbered_cases(Values, Slot, Cases).

%!  selection(+Cases:list(pair), -Value:compound) is det.
%
%   Value is the simple value of the first Literal-Value whose literal holds.

selection(Cases, Value) :-
    pairs_keys_values(Cases, Literals, Values),
    maplist(column_operand, Values, Operands),
    pairs_keys_values(Entries, Literals, Operands),
    values_type(Values, Type),
    new_column(select(Entries), Type, Values, union(Values), Value).

%!  new_bag(+Entries:list(pair), -List) is det.
%
%   List holds each Item of a Literal-Item whose literal holds. It is an
%   ordinary list as far as that is certain.

new_bag([], []).
new_bag([Literal-Item|Entries], List) :-
    (   Literal =:= 1
    ->  List = [Item|Rest],
        new_bag(Entries, Rest)
    ;   copy_term_nat([Literal-Item|Entries], All),
        term_size(All, Cells),
        spend_steps(Cells),
        variant_sha1(All, Hash),
        (   recall(bag_name(Hash), Name)
        ->  true
        ;   fresh_number(Number),
            Name is -Number,
            remember(bag_name(Hash), Name),
            remember(bag(Name), All)
        ),
        values_source(All, Source),
        List = '$sampled'(Name, bag(Source))
    ).

%!  bag_entries(@List, -Entries:list(pair)) is semidet.
%
%   The converse of new_bag/2, for a proper list or one that ends in a bag.

bag_entries(List, Entries) :-
    nonvar(List),
    (   List = '$sampled'(Name, bag(_))
    ->  recall(bag(Name), Entries)
    ;   List = [Item|Rest]
    ->  Entries = [1-Item|Later],
        bag_entries(Rest, Later)
    ;   List == [],
        Entries = []
    ).
