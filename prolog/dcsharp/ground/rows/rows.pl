:- module(dcsharp_rows,
          [ copied_node/6,
            row_copier/2,
            copied_row/5
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(terms)).
:- use_module('../../base/primitives').
:- use_module('../../session/session').
:- use_module('../body/bounds').
:- use_module('../emit/emit').
:- use_module('../helper/inline').
:- use_module('../rv/chance').
:- use_module('../rv/instances').
:- use_module(plan).

/** <module> Compiling many RVs of one predicate

Rows of data give the same nodes, with other constants and parents. So once a
predicate has had a few RVs, only the part of its clauses that reads a row
(rows/plan.pl) runs for each, as a plain Prolog clause. What it finds is matched
with a *template*, whose nodes the engine then copies.

A template is what the compiler makes of the rest of the clauses, when the row's
numbers and parents are *stand-ins*: sampled values of the same type. What is
right for any sampled value is right for any row. It is template(Pattern, First,
Last, Outcome), where First and Last are slots. Pattern is a row, with
'$sampled'/2 for a parent, '$literal'(Slot) for where one is defined,
'$number'(Slot, IsInteger), and '$observed'(_) for an observed number. All else
must be identical.

A predicate's state is a count of its RVs, `no_templates`, or templates(Engine,
Clauses, Templates, TriesLeft).

| rows.pl | Makes templates, and copies them for each row |
| plan.pl | Splits a clause into the part that reads a row and the part that makes nodes |
*/

:- meta_predicate copied_node(+, +, 6, +, -, -).
:- thread_local fetch/4.                % RV, Engine, Scope, Item

% The first rows also compile the parents that all rows share, which a template should not hold.
rows_before_templates(24).

% Each try compiles a row twice, and each template is one more for a row to be matched with.
most_tries(32).

% Bounds the nodes that each copy of a template has to look at.
most_template_slots(8192).

%!  copied_node(+RV:ground, +Role, :Finish, +Scope:compound, -Slot:integer, -Outcome) is semidet.
%
%   Slot is the node of RV, if a template fits it. Role is `drawn`, or
%   observed(Value). For a template, call(Finish, Role, RV, Rule, Instances,
%   Slot, Pattern-Outcome) makes the node, and gives the pattern of the roles
%   that it can serve, and what holds for all its copies.

copied_node(RV, Role, Finish, Scope, Slot, Outcome) :-
    functor(RV, Name, Arity),
    ( recall(rows(Name, Arity), Known) -> State = Known ; State = 0 ),
    (   State = templates(Engine, Clauses, Templates, Tries)
    ->  fetched(Clauses, RV, Engine, Scope, Items),
        (   copied(Templates, Engine, Role-Items, Slot, Outcome)
        ->  engine_name(Engine, Slot, RV)
        ;   Tries > 0,
            new_state(RV, Role-Items, Finish, Scope, Next),
            remember(rows(Name, Arity), Next),
            fail
        )
    ;   integer(State),
        (   rows_before_templates(State)
        ->  first_state(Name/Arity, Next)
        ;   Next is State + 1
        ),
        remember(rows(Name, Arity), Next),
        fail
    ).

%!  row_copier(+RV, -Copier:compound) is semidet.
%!  copied_row(+Copier:compound, +RV:ground, +Role, +Scope:compound, -Slot:integer) is semidet.
%
%   As copied_node/6, with the templates that RV's predicate had when Copier was
%   taken. That spares a long run of rows looking them up for each.

row_copier(RV, Copier) :-
    functor(RV, Name, Arity),
    recall(rows(Name, Arity), Copier),
    Copier = templates(_, _, [_|_], _).

copied_row(templates(Engine, Clauses, Templates, _), RV, Role, Scope, Slot) :-
    fetched(Clauses, RV, Engine, Scope, Items),
    copied(Templates, Engine, Role-Items, Slot, _),
    engine_name(Engine, Slot, RV).

fetched(Clauses, RV, Engine, Scope, Items) :-
    (   Clauses == 1,
        only_item(RV, Engine, Scope, Item)
    ->  Items = [Item]
    ;   findall(Item, fetch(RV, Engine, Scope, Item), Items)
    ).

% A fetch that leaves no choice point has one solution, which spares a findall/3.
only_item(RV, Engine, Scope, Item) :-
    prolog_current_choice(Before),
    fetch(RV, Engine, Scope, Item),
    prolog_current_choice(After),
    !,
    After == Before.

copied([Template|Templates], Engine, Row, Slot, Outcome) :-
    (   engine_copy_row(Engine, Template, Row, Slot)
    ->  Template = template(_, _, _, Outcome)
    ;   copied(Templates, Engine, Row, Slot, Outcome)
    ).

first_state(Indicator, State) :-
    (   \+ session_option(explain),
        \+ is_inner_session,
        row_plan(Indicator, Fetches, Residues)
    ->  session_engine(Engine),
        at_session_end(retractall(fetch(_, Engine, _, _))),
        forall(member(fetch(Head, Scope, Item, Goal), Fetches),
               assertz((fetch(Head, Engine, Scope, Item) :- Goal))),
        remember(residues(Indicator), Residues),
        most_tries(Tries),
        length(Fetches, Clauses),
        State = templates(Engine, Clauses, [], Tries)
    ;   State = no_templates
    ).

% ---- Making a template

new_state(RV, Row, Finish, Scope, State) :-
    functor(RV, Name, Arity),
    recall(rows(Name, Arity), templates(Engine, Clauses, Before, Tries)),
    Left is Tries - 1,
    (   catch(template(RV, Row, Finish, Scope, Template), error(dcs_error(Kind), dcs_context(Details)),
              not_from_stand_ins(RV, Kind, Details))
    ->  append(Before, [Template], Templates),
        State = templates(Engine, Clauses, Templates, Left)
    ;   Before-Left == []-0
    ->  State = no_templates
    ;   State = templates(Engine, Clauses, Before, Left)
    ).

% An error in RV's own clause may be due to the stand-ins, and only means that there is no template.
not_from_stand_ins(RV, Kind, Details) :-
    \+ memberchk(clause_for(RV), Details),
    throw(error(dcs_error(Kind), dcs_context(Details))).

template(RV, Role-Items, Finish, Scope, Template) :-
    ground(Items),
    pairs_keys(Items, Tags),
    is_set(Tags),                       % two solutions of one clause may be one instance
    functor(RV, Name, Arity),
    recall(residues(Name/Arity), Residues),
    stand_in(0, First),
    maplist(item_clause(Residues), Items, Patterns, Clauses),
    Clauses \== [],
    keeping_gradients(residual_instances(RV, Clauses, Scope, Rule, Instances)),
    once(( member(i(_, Tag, _), Instances), Tag > 0 )),
    forall(member(i(_, _, Form), Instances), is_copyable(Form)),
    call(Finish, Role, RV, Rule, Instances, Last, RolePattern-Outcome),
    most_template_slots(Most),
    Last - First < Most,
    Template = template(RolePattern-Patterns, First, Last, Outcome),
    session_engine(Engine),
    engine_copy_row(Engine, Template, Role-Items, _).

is_copyable(family(_)).
is_copyable(bernoulli(_)).
is_copyable(table(_)).

item_clause(Residues, Tag-Inputs, Tag-Patterns, clause(Tag, Dist, Goals, Variables)) :-
    memberchk(Tag-Residue, Residues),
    copy_term(Residue, residue(StandIns, Dist, Goals, Variables)),
    maplist(input_pattern(Goals), StandIns, Inputs, Patterns).

input_pattern(Goals, StandIn, Input, Pattern) :-
    (   member(has_value(Defined, _, _), Goals),
        Defined == StandIn
    ->  (   Input == 1
        ->  StandIn-Pattern = 1-1
        ;   stand_in(0, StandIn),
            Pattern = '$literal'(StandIn)
        )
    ;   term_size(Input, Cells),
        Cells < 2000,
        abstracted(Input, StandIn, Pattern)
    ).

abstracted(Term, StandIn, Pattern) :-
    (   number(Term)
    ->  value_type(Term, Type),
        ( Type == integer -> IsInteger = true ; Type == float, IsInteger = false ),
        stand_in(0, Slot),
        StandIn = '$sampled'(Slot, column(Type, discrete)),
        Pattern = '$number'(Slot, IsInteger)
    ;   Term = '$sampled'(_, Shape)
    ->  \+ is_rounded(Term),            % a stand-in would hide these
        \+ chance_cases(Term, _),
        ( Shape = masks(Values) -> length(Values, Count) ; Shape = column(Type, _), Type \== any, Count = 0 ),
        stand_in(Count, Slot),
        StandIn = '$sampled'(Slot, Shape),
        Pattern = StandIn
    ;   compound(Term)
    ->  compound_name_arguments(Term, Name, Arguments),
        \+ memberchk(Name, ['$number', '$literal', '$observed']),
        maplist(abstracted, Arguments, StandIns, Patterns),
        compound_name_arguments(StandIn, Name, StandIns),
        compound_name_arguments(Pattern, Name, Patterns)
    ;   StandIn-Pattern = Term-Term
    ).

stand_in(Values, Slot) :-
    add_node(variable(standard, Values, [i([], 0, fault)]), Slot).
