:- module(dcsharp_distribution,
          [ distribution_form//4,
            fault_form/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(terms)).
:- use_module('../base/errors').
:- use_module('../language/family').
:- use_module('../model/program').
:- use_module('../session/session').
:- use_module(arithmetic).
:- use_module(deferred).
:- use_module(domain).
:- use_module(path).
:- use_module(sampled).
:- use_module(unify).

/** <module> The distribution of a clause instance

A *form* is one of these, whose parameters are floats or sampled numbers:

  - bernoulli(P)
  - table(Entries), each Value-P
  - family(Dist)
  - fault(Tag, Values): an error in any sample where it fires. Values lists
    those that it was meant to have, or is `unknown`.
*/

%!  distribution_form(+Dist:compound, +RV:ground, +Tag:nonneg, -Form:compound)// is nondet.
%
%   Dist is as in rv_clause/5.

distribution_form(constant(Form), _, _, Form) --> [].
distribution_form(invalid(Written), RV, Tag, _) -->
    { source_details(Tag, Details),
      dcs_error(bad_parameter(RV, Written), Details)
    }.
distribution_form(computed(Written), RV, Tag, Form) -->
    resolved(Written, Dist),
    { sampled_shape(Dist, Shaping) },
    (   { Shaping == [] }
    ->  known_shape(Dist, RV, Tag, Form)
    ;   { forall(member(Value, Shaping), value_domain(Value, _)) }
    ->  split_all(Shaping),
        distribution_form(computed(Dist), RV, Tag, Form)
    ;   sampled_distribution(Dist, RV, Tag, Form)
    ).

source_details(Tag, [source(Source)]) :-
    session_module(Model),
    clause_origin(Model, Tag, _, Source).

% The sampled values that decide the family, or the rows of a table.
sampled_shape(Dist, Values) :-
    (   is_sampled(Dist)
    ->  Values = [Dist]
    ;   nonvar(Dist),
        ( Dist = discrete(List) ; Dist = uniform(List) )
    ->  '$skip_list'(_, List, Tail),
        (   is_sampled(Tail)
        ->  Values = [Tail]
        ;   Dist = discrete(_),
            Tail == []
        ->  include(is_sampled, List, Rows),
            sort(Rows, Values)
        ;   Values = []
        )
    ;   Values = []
    ).

known_shape(Dist, RV, Tag, Form) -->
    (   { \+ has_sampled(Dist) }
    ->  { model_booleans(Booleans),
          (   constant_form(Dist, Booleans, Form0)
          ->  Form = Form0
          ;   bad_form(Dist, RV, Tag, Form)
          )
        }
    ;   { Dist = val(Value),
          sampled_in(Value, Values),
          forall(member(Each, Values), mask_cases(Each, _)),
          tabulation_width(Width)
        },
        may_split(Values, Width)
    ->  split_all(Values),
        distribution_form(computed(Dist), RV, Tag, Form)
    ;   { ground(Dist),
          catch(computed_form(Dist, Form0), error(Formal, Context),
                ( Formal = dcs_error(_), throw(error(Formal, Context)) ))
        }
    ->  { Form = Form0 }
    ;   { generalise(Dist, General, _),
          bad_form(General, RV, Tag, Form)
        }
    ).

computed_form(val(Value), table([Value-1.0])).
computed_form(bernoulli(Expression), bernoulli(P)) :-
    parameter(Expression, P).
computed_form(discrete(Rows), table(Entries)) :-
    is_list(Rows),
    maplist(computed_row, Rows, Written),
    (   member(_-P, Written),
        is_sampled(P)
    ->  Entries = Written
    ;   findall(P:Value, member(Value-P, Written), Known),
        finite_entries(discrete(Known), true-false, Entries)
    ).
computed_form(uniform(Values), table(Entries)) :-
    is_list(Values),
    length(Values, Count),
    P is 1.0 / Count,
    findall(Value-P, member(Value, Values), Entries).
computed_form(Dist, family(Computed)) :-
    parametric(Dist, _),
    mapargs(parameter, Dist, Computed).

computed_row(Expression:Value, Value-P) :-
    parameter(Expression, P).

parameter(Expression, Parameter) :-
    expression_value(Expression, lenient, Value),
    (   number(Value)
    ->  Parameter is float(Value)
    ;   value_type(Value, number)
    ->  expression_value(float(Value), lenient, Parameter)  % it may be a rational
    ;   Parameter = Value
    ).

bad_form(Dist, RV, Tag, Form) :-
    source_details(Tag, Details),
    (   catch(( check_distribution(Dist, Details), nonvar(Dist) ), error(_, _), fail)
    ->  Kind = bad_parameter(RV, Dist)
    ;   Kind = unknown_distribution(Dist)
    ),
    model_booleans(Booleans),
    written_values(Dist, Booleans, Values),
    fault_form(error(dcs_error(Kind), dcs_context(Details)), Values, Form).

%!  fault_form(+Error:compound, +Values, -Form:compound) is det.

fault_form(Error, Values, fault(Tag, Values)) :-
    next_number(name, Number),
    Tag is Number + (1 << 30),
    copy_term_nat(Error, Plain),
    remember(fault(Tag), Plain).

% The sample decides the family or the rows, so each possibility gets an instance of its own.
sampled_distribution(Dist, RV, Tag, Form) -->
    { source_details(Tag, Details) },
    (   { is_sampled(Dist) }
    ->  (   { ( parametric(Shape, _) ; Shape = bernoulli(_) ) },
            unify(Dist, Shape),
            known_shape(Shape, RV, Tag, Form)
        ;   defer_goal(dcsharp_callback:is_table(Dist, Details), once),
            sampled_table(Dist, RV, Details, Form)
        )
    ;   sampled_table(Dist, RV, Details, Form)
    ).

sampled_table(Dist, RV, Details, table(Rows)) -->
    { (   session_option(room(padded_table/4, Room))
      ->  true
      ;   Room = 2
      ),
      length(Rows, Room),
      maplist(new_row, Rows)
    },
    defer_goal(dcsharp_callback:padded_table(Dist, RV, Details, Rows), once).

new_row(_-_).
