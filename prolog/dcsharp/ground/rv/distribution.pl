:- module(dcsharp_distribution,
          [ distribution_form//4,
            fault_form/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(terms)).
:- use_module('../../base/errors').
:- use_module('../../language/family').
:- use_module('../../language/vectors').
:- use_module('../../model/program').
:- use_module('../../session/session').
:- use_module('../body/arithmetic').
:- use_module('../body/path').
:- use_module('../body/unify').
:- use_module('../emit/emit').
:- use_module('../evidence/given').
:- use_module('../helper/deferred').
:- use_module(chance).

/** <module> The distribution of a clause instance

A *form* is one of these, whose parameters are floats or sampled numbers:

  - bernoulli(P)
  - table(Entries), each Value-P
  - family(Dist), flat
  - vector(Vector), which vector.pl lowers to these others
  - fault(Tag, Values): an error in any sample where it fires. Values lists
    those that it was meant to have, or is `unknown`.
*/

:- public
    padded_table/4,
    is_table/2,
    list_items/2.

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
    (   { nonvar(Dist),
          chance_parameter(Dist, P),
          sampled_in(P, [Chance]),
          chance_cases(Chance, Cases)
        }
    ->  one_of(Cases, Case),
        { mapsubterms(replaced(Chance, Case), Dist, Own) },
        distribution_form(computed(Own), RV, Tag, Form)
    ;   { Shaping == [] }
    ->  known_shape(Dist, RV, Tag, Form)
    ;   { maplist(value_domain, Shaping, _) }
    ->  split_all(Shaping),
        distribution_form(computed(Dist), RV, Tag, Form)
    ;   { list_length(Dist, RV, Length) }
    ->  with_known_lists(Dist, Length, Listed),
        known_shape(Listed, RV, Tag, Form)
    ;   sampled_distribution(Dist, RV, Tag, Form)
    ).

replaced(Old, New, Term, New) :-
    Term == Old.

source_details(Tag, [source(Source)]) :-
    session_module(Model),
    clause_origin(Model, Tag, _, Source).

% The sampled values that decide the family, the rows of a table or the length of a list.
sampled_shape(Dist, Values) :-
    (   var(Dist)
    ->  Values = []
    ;   is_sampled(Dist)
    ->  Values = [Dist]
    ;   Dist = truncated(Base, _, _)
    ->  sampled_shape(Base, Values)
    ;   Dist = discrete(Rows),
        is_list(Rows)
    ->  include(is_sampled, Rows, Found),
        sort(Found, Values)
    ;   list_parameters(Dist, Lists)
    ->  convlist(sampled_tail, Lists, Found),
        sort(Found, Values)
    ;   Values = []
    ).

list_parameters(discrete(Rows), [Rows]).
list_parameters(uniform(Values), [Values]).
list_parameters(discrete(Values, Ps), [Values, Ps]).
list_parameters(dirichlet(Alphas), [Alphas]).
list_parameters(multinomial(_, Ps), [Ps]).
list_parameters(gaussian(Means, Rows), Lists) :-
    (   is_list(Rows),
        vector_family(gaussian(Means, Rows))
    ->  Lists = [Means, Rows|Rows]
    ;   ( vector_family(gaussian(Means, Rows)) ; holds_lists(Means) )
    ->  Lists = [Means, Rows]
    ).

holds_lists(Value) :-
    is_sampled(Value),
    value_type(Value, term),
    value_domain(Value, Domain),
    memberchk([_, _|_], Domain).

sampled_tail(List, Tail) :-
    '$skip_list'(_, List, Tail),
    is_sampled(Tail).

% Lists that only a sample builds are taken apart there, if another one shows their length.
list_length(Dist, RV, Length) :-
    (   vector_family(Dist)
    ->  list_parameters(Dist, Lists),
        (   (   member(List, Lists)
            ;   observation(RV, List, _)
            ),
            is_list(List)
        ->  length(List, Length)
        ;   dcs_error(unsupported(vector_length(RV)))
        )
    ;   Dist = discrete(Values, _),
        is_list(Values),
        length(Values, Length)
    ).

with_known_lists(discrete(Values, Ps0), Length, discrete(Values, Ps)) -->
    known_list(Length, Ps0, Ps).
with_known_lists(dirichlet(Alphas0), Length, dirichlet(Alphas)) -->
    known_list(Length, Alphas0, Alphas).
with_known_lists(multinomial(N, Ps0), Length, multinomial(N, Ps)) -->
    known_list(Length, Ps0, Ps).
with_known_lists(gaussian(Means0, Rows0), Length, gaussian(Means, Rows)) -->
    known_list(Length, Means0, Means),
    known_list(Length, Rows0, Rows1),
    (   { is_list(Rows1) }
    ->  foldl(known_list(Length), Rows1, Rows)
    ;   { Rows = Rows1 }
    ).

known_list(Length, List, Items) -->
    (   { sampled_tail(List, _) }
    ->  { length(Items, Length) },
        defer_goal(dcsharp_distribution:list_items(List, Items), once)
    ;   { Items = List }
    ).

% A list of another length gives parameters that are not valid.
list_items(List, Items) :-
    (   List = Items
    ->  true
    ;   maplist(=(nan), Items)
    ).

known_shape(Dist, RV, Tag, Form) -->
    (   { \+ has_sampled(Dist),
          \+ has_saturated_chance(Dist)
        }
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
                ( memberchk(Formal, [dcs_error(_), resource_error(_)]), throw(error(Formal, Context)) ))
        }
    ->  { Form = Form0 }
    ;   { generalise(Dist, General, _),
          bad_form(General, RV, Tag, Form)
        }
    ).

has_saturated_chance(Dist) :-
    nonvar(Dist),
    chance_parameter(Dist, P),
    compound(P),
    catch(Value is P, error(_, _), fail),
    is_saturated(Value, P).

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
computed_form(discrete(Values, Ps), Form) :-
    is_list(Values),
    is_list(Ps),
    maplist(row_of, Ps, Values, Rows),
    computed_form(discrete(Rows), Form).
computed_form(uniform(Values), table(Entries)) :-
    is_list(Values),
    length(Values, Count),
    P is 1.0 / Count,
    findall(Value-P, member(Value, Values), Entries).
computed_form(Dist, Form) :-
    (   vector_family(Dist)
    ->  vector_form(finite_parameter, Dist, Vector),
        Form = vector(Vector)
    ;   flat_family(Dist, Flat),
        Flat =.. [Name|Expressions],
        maplist(parameter, Expressions, Parameters),
        Computed =.. [Name|Parameters],
        Form = family(Computed)
    ).

row_of(P, Value, P:Value).

computed_row(Expression:Value, Value-P) :-
    parameter(Expression, P).

parameter(Expression, Parameter) :-
    expression_value(Expression, lenient, Value),
    (   float(Value)
    ->  Value =:= Value,
        Parameter = Value
    ;   number(Value)
    ->  Parameter is float(Value)
    ;   value_type(Value, number)
    ->  expression_value(float(Value), lenient, Parameter)  % it may be a rational
    ;   Parameter = Value
    ).

finite_parameter(Expression, Parameter) :-
    parameter(Expression, Parameter),
    ( number(Parameter) -> abs(Parameter) < inf ; true ).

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
    new_fault(Error, Tag).

% The sample decides the family or the rows, so each possibility gets an instance of its own.
sampled_distribution(Dist, RV, Tag, Form) -->
    { source_details(Tag, Details) },
    (   { is_sampled(Dist) }
    ->  (   { (   parametric(Shape, _)
              ;   Shape = bernoulli(_)
              ;   Shape = truncated(Base, _, _),
                  parametric(Base, _)
              )
            },
            unify(Dist, Shape),
            known_shape(Shape, RV, Tag, Form)
        ;   defer_goal(dcsharp_distribution:is_table(Dist, Details), once),
            sampled_table(Dist, RV, Details, Form)
        )
    ;   { Dist = truncated(_, _, _) }
    ->  { simple_value(Dist, Whole) },
        sampled_distribution(Whole, RV, Tag, Form)
    ;   sampled_table(Dist, RV, Details, Form)
    ).

sampled_table(Dist, RV, Details, table(Rows)) -->
    { call_room(padded_table/4, 2, Room),
      length(Rows, Room),
      maplist(new_row, Rows)
    },
    defer_goal(dcsharp_distribution:padded_table(Dist, RV, Details, Rows), once).

new_row(_-_).

% The rows of a table that a sample computes, filled up to the size that its node has.
padded_table(Dist, RV, Details, Rows) :-
    (   ground(Dist),
        finite_entries(Dist, true-false, Entries)
    ->  length(Entries, Count),
        length(Rows, Room),
        session_option(max_solutions(Most)),
        (   Count > Most
        ->  dcs_error(limit(max_solutions(Most)), Details)
        ;   check_room(padded_table/4, Count, Room),
            append(Entries, Padding, Rows),
            maplist(=(0-0.0), Padding)
        )
    ;   dcs_error(bad_parameter(RV, Dist), Details)
    ).

% Fails for what sampled_distribution//4 has an instance for.
is_table(Dist, Details) :-
    check_distribution(Dist, Details),
    (   (   vector_family(Dist)
        ;   subsumes_term(truncated(truncated(_, _, _), _, _), Dist)
        )
    ->  dcs_error(unsupported(sampled_family(Dist)), Details)
    ;   \+ parametric(Dist, _),
        Dist \= bernoulli(_)
    ).

:- multifile dcsharp_messages:unsupported//1.

dcsharp_messages:unsupported(vector_length(RV)) -->
    ['The length of ~q is known only in a sample. Fix that of its parameters first, '-[RV],
     'as in length(Alphas, 3), before the goal that computes them.'].
dcsharp_messages:unsupported(sampled_family(Dist)) -->
    ['A helper built ~q from sampled values. Write the name of this distribution in the '-[Dist],
     'clause, and let the helper give its parameters.'].
