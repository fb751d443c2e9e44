:- module(dcsharp_selected,
          [ selected_variable//5,
            value_in_samples//4
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module(library(terms)).
:- use_module('../../model/evidence').
:- use_module('../../model/offers').
:- use_module('../../model/program').
:- use_module('../../model/rv_set').
:- use_module('../../session/session').
:- use_module('../body/aggregate').
:- use_module('../body/path').
:- use_module('../body/scope').
:- use_module('../body/solutions').
:- use_module('../body/unify').
:- use_module('../emit/emit').
:- use_module('../evidence/given').
:- use_module('../helper/deferred').
:- use_module(frontier).
:- use_module(likely).

/** <module> An RV whose arguments are sampled

The first of these ways that fits is taken:

  1. The arguments have few values, and are split.
  2. The RVs can be listed without calling a helper in a new mode.
  3. The RV is a function of its arguments, and its clauses run on them.
  4. Likely RVs are ground, and any other is left to the samples.
*/

:- meta_predicate
    selected_variable(+, 5, +, -, -, ?, ?),
    value_in_samples(+, 5, +, -, ?, ?).
:- public not_a_function/1.

%!  selected_variable(+Pattern:compound, :Collect, +Scope:compound, -Outcome:oneof([named,valued]),
%!                    -Found)// is nondet.
%
%   Found is Pattern with no sampled value, or else the value of the RV.

selected_variable(Pattern, Collect, Scope, Outcome, Found) -->
    { generalise(Pattern, General, Pairs),
      pairs_keys_values(Pairs, Selectors, Selected)
    },
    (   { few_values(Selectors) }
    ->  split_all(Selectors),
        resolved(Pattern, Found),
        { Outcome = named }
    ;   { surely_listed(General, Instances) }
    ->  { member(General, Instances),
          spend_step,
          Outcome-Found = named-General
        },
        unify(Selectors, Selected)
    ;   { ground(Pattern),
          function_clauses(Pattern, General, Bodies, Value)
        }
    ->  function_value(Pattern, Bodies, Value, Collect, Scope, Outcome, Found)
    ;   likely_cases(Pattern, General-Selected, Selectors, Scope, Cases, Chance),
        (   one_of(Cases, Selected),
            { Outcome-Found = named-General }
        ;   { pairs_keys(Cases, Literals) },
            otherwise(Literals, Chance),
            value_in_samples(Pattern, Collect, Scope, Found),
            { Outcome = valued }
        )
    ).

% Each combination names an RV to ground. The other ways ground fewer, but cost more in each sample.
few_values(Selectors) :-
    maplist(value_domain, Selectors, Domains),
    (   Domains = [_]
    ->  true
    ;   combinations(Domains, Count),
        Count =< 65_536
    ).

% ---- Functions

function_clauses(Pattern, General, Bodies, Value) :-
    functor(Pattern, Name, Arity),
    rv_predicate(Name/Arity, settings(Rule, _)),
    memberchk(Rule, [standard, mean, first, gaussian_average]),
    \+ session_option(not_a_function(Name/Arity)),
    \+ stored_candidate(General, sure),
    \+ has_given_instance(General),
    \+ ( enclosing_function(Name/Arity, Outer), term_size(Pattern, Size), Size >= Outer ),
    findall(General-Dist-Goals, rv_clause(General, _, Dist, Goals, _), Clauses),
    maplist(function_body(Pattern, Value), Clauses, Bodies).

function_body(Pattern, Value, Head-Dist-Goals, [unify(Pattern, Head)|Body]) :-
    (   subsumes_term(computed(val(_)), Dist)
    ->  Dist = computed(val(Own))
    ;   Dist = constant(table([Own-_]))
    ),
    exclude(denies_no_fact, Goals, Needed),
    append(Needed, [unify(Value, Own)], Body).

% The negation of a predicate that has no facts, such as the test of do/1 in each classic clause,
% always holds. On sampled arguments it would be tabulated for nothing.
denies_no_fact(native(_, [not([plain(facts, Goal)])])) :-
    \+ Goal.

% A function runs inside itself only on a smaller term, so that it ends.
enclosing_function(Indicator, Size) :-
    nb_current(dcs_functions, Enclosing),
    memberchk(Indicator-Size, Enclosing).

function_value(Pattern, Bodies, Value, Collect, Scope, Outcome, Found, Path0, Path) :-
    functor(Pattern, Name, Arity),
    term_size(Pattern, Size),
    spend_on_term(Pattern),
    ( nb_current(dcs_functions, Enclosing) -> true ; Enclosing = [] ),
    with_global(dcs_functions, [Name/Arity-Size|Enclosing],
                call(Collect, [alternatives(Bodies)], Value, Scope, Path0, Solutions)),
    (   rv_predicate(Name/Arity, settings(first, _))
    ->  exclusive_in_order(Solutions, Cases, _),
        Path1 = Path0
    ;   merge_solutions(set, Solutions, Cases),
        at_most_one(Cases, Name/Arity, Path0, Path1)
    ),
    (   one_of(Cases, Found, Path1, Path),
        Outcome = valued
    ;   may_take_default(Name/Arity),
        any_case(Cases, Fires),
        unless_fired(Fires, Pattern, Collect, Scope, Outcome, Found, Path1, Path)
    ).

% Where no clause fires, the RV has its default. That is mostly where a list argument is empty, which
% names one RV that can be ground.
unless_fired(Fires, Pattern, Collect, Scope, Outcome, Found) -->
    { None is -Fires,
      (   generalise(Pattern, Bare, [Bag-[]]),
          bag_entries(Bag, Entries)
      ->  any_case(Entries, Filled)
      ;   Filled = 1
      ),
      Empty is -Filled
    },
    require(None),
    (   require(Empty),
        { Outcome-Found = named-Bare }
    ;   { Filled \== Fires },
        require(Filled),
        value_in_samples(Pattern, Collect, Scope, Found),
        { Outcome = valued }
    ).

% Only a term that is an RV takes the default. If the bodies are plain Prolog, one for which none
% fires is no RV.
may_take_default(Name/Arity) :-
    \+ rv_predicate(Name/Arity, settings(_, undefined)),
    functor(Head, Name, Arity),
    rv_clause(Head, _, _, Goals, _),
    member(Goal, Goals),
    functor(Goal, Kind, _),
    \+ memberchk(Kind, [plain, native, is, compare, unify, identical]),
    !.

% If two clauses fire, the RV is a mixture and no function. A sample that shows it restarts the query.
at_most_one(Cases, Indicator) -->
    (   { Cases = [_, _|_] }
    ->  aggregate_value(count, Cases, Count),
        { operand(Count, Operand),
          shared_node(compare(=<, Operand, 1), Single),
          start_path(cautious, Start),
          once(defer_goal(dcsharp_selected:not_a_function(Indicator), once, Start, Path)),
          path_condition(Path, Restart),
          any_of([Single, Restart], Checked)
        },
        require(Checked)
    ;   []
    ).

not_a_function(Indicator) :-
    restart([not_a_function(Indicator)]).

% ---- The others

% Cases has Literal-Values for likely values of Selectors.
likely_cases(Pattern, General-Selected, Selectors, Scope, Cases, Chance, Path, Path) :-
    maplist(likely_values, Selectors, Sets, Rests),
    (   combinations(Sets, Count),
        tabulation_width(Most),
        Count =< Most
    ->  findall(Values, maplist(member, Values, Sets), Likely),
        ( memberchk(near, Rests) -> Chance = near ; Chance = remote )
    ;   Likely = [],
        Chance = near
    ),
    learnt_indices(Pattern, Scope, RVs),
    findall(Selected, member(General, RVs), Asked),
    sort(Asked, Learnt),
    ord_union(Likely, Learnt, All),
    inner_path(Path, Start),
    findall(Literal-Values,
            (   member(Values, All),
                spend_step,
                unify(Selectors, Values, Start, End),
                path_condition(End, Literal)
            ),
            Cases).

%!  value_in_samples(+Pattern:compound, :Collect, +Scope:compound, -Value:compound)// is nondet.
%
%   Value is that of the RV that each sample names by Pattern.

value_in_samples(Pattern, Collect, Scope, Value) -->
    { ground(Pattern) -> Mode = once ; scope_mode(Scope, Mode) },
    in_each_sample(value(Pattern, Output), Mode, Collect, Scope),
    { as_offered(Pattern, Output, Value) }.

% The text of the clauses tells more of the value than the call does.
as_offered(Pattern, '$sampled'(Slot, column(Loosest, Given)), '$sampled'(Slot, column(Type, Source))) :-
    functor(Pattern, Name, Arity),
    functor(Any, Name, Arity),
    (   (   has_stored_evidence(Any),
            \+ some_clause_fits_all(Any)
        ;   done_value(Any, Done),
            predicate_offer(Name/Arity, Written),
            \+ offered_value(Written, Done, _)
        )
    ->  Offer = offer([], [unknown])
    ;   predicate_offer(Name/Arity, Offer)
    ),
    Offer = offer(Values, Open),
    (   memberchk(unknown, Open)
    ->  Type = Loosest,
        ( has_density_above(rv(Name/Arity)) -> Source = continuous ; Source = Given )
    ;   maplist(encode, Values, _),
        maplist(example_of, Open, Examples),
        append(Values, Examples, All),
        values_type(All, Type),
        ( memberchk(float, Open) -> Source = continuous ; Source = discrete ),
        ( Open == [] -> note_recipe(Slot, union(Values)) ; true )
    ).

% Then no instance is an input, which could hold anything.
some_clause_fits_all(Any) :-
    copy_term(Any, Head),
    rv_clause(Head, _, _, [], _),
    Head =@= Any,
    !.

example_of(integer, 0).
example_of(float, 0.0).

has_density_above(Predicate) :-
    related(up, [Predicate], Above),
    member(rv(Indicator), Above),
    predicate_offer(Indicator, offer(_, Open)),
    memberchk(float, Open),
    !.
