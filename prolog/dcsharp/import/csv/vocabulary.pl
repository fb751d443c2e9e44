:- encoding(utf8).
:- module(dcsharp_vocabulary,
          [ model_vocabulary/2,
            has_rvs/1,
            rv_names/4,
            rv_arity/3,
            predicate_names/4,
            rv_domain/3,
            spelled_like/3
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(pairs)).
:- use_module('../../base/operators').
:- use_module('../../language/family').
:- use_module('../../language/store').

/** <module> The names and values that a model's text mentions

A table is spelt by people and a model by its author. This is what the first
is matched against.
*/

%!  model_vocabulary(+Module:atom, -Vocabulary) is det.
%
%   Vocabulary describes the RVs that Module defines or tests, in clauses and
%   in derived predicates, and the other terms in its clauses' bodies.

model_vocabulary(Module, vocabulary(Module, RVs, Spellings, Terms)) :-
    findall(Name/Arity-Use,
            ( rv_use(Module, RV, Use), callable(RV), functor(RV, Name, Arity, _) ),
            Uses),
    grouped(Uses, RVs),
    assoc_to_keys(RVs, Indicators),
    spelling_index(Indicators, Spellings),
    findall(Name/Arity,
            ( model_clause(_, Module, _, Body, _),
              sub_term(Term, Body),
              callable(Term),
              functor(Term, Name, Arity, _)
            ),
            Mentioned),
    sort(Mentioned, Distinct),
    spelling_index(Distinct, Terms).

grouped(Pairs, Assoc) :-
    sort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    ord_list_to_assoc(Groups, Assoc).

spelling_index(Indicators, Index) :-
    findall(Key-(Name/Arity),
            ( member(Name/Arity, Indicators), folded(letters, Name, Key) ),
            Pairs),
    grouped(Pairs, Index).

rv_use(Module, RV, drawn(Dist)) :-
    model_clause(RV, Module, Dist, _, _).
rv_use(Module, RV, tested(Value)) :-
    rule_body(Module, Body),
    sub_term(Test, Body),
    compound(Test),
    rv_test(Test, RV, Value).

rv_test(RV ~= Value, RV, Value).
rv_test(RV ≅ Value, RV, Value).
rv_test(dcs_evidence(RV, Value), RV, Value).

rule_body(Module, Body) :-
    model_clause(_, Module, _, Body, _).
rule_body(Module, Body) :-
    current_predicate(_, Module:Head),
    \+ predicate_property(Module:Head, imported_from(_)),
    predicate_property(Module:Head, number_of_rules(Count)),
    Count > 0,
    catch(clause(Module:Head, Body), error(permission_error(_, _, _), _), fail).

%!  has_rvs(+Vocabulary) is semidet.
%
%   The model mentions an RV.

has_rvs(vocabulary(_, RVs, _, _)) :-
    \+ empty_assoc(RVs).

%!  rv_names(+Vocabulary, +Text, +Arity:nonneg, -Names:list(atom)) is det.
%
%   Names are the RVs with Arity arguments whose spelling is closest to Text.

rv_names(vocabulary(_, _, Spellings, _), Text, Arity, Names) :-
    closest_names(Spellings, Text, Arity, Names).

%!  predicate_names(+Vocabulary, +Text, +Arity:nonneg, -Names:list(atom)) is det.
%
%   The same for any term in the body of a clause.

predicate_names(vocabulary(_, _, _, Terms), Text, Arity, Names) :-
    closest_names(Terms, Text, Arity, Names).

closest_names(Index, Text, Arity, Names) :-
    findall(Name, alike(Index, Text, Name/Arity), Alike),
    (   member(Level, [nothing, case, letters]),
        include(spelled_like(Level, Text), Alike, Closest),
        Closest \== []
    ->  Names = Closest
    ;   Names = []
    ).

alike(Index, Text, Indicator) :-
    folded(letters, Text, Key),
    get_assoc(Key, Index, Indicators),
    member(Indicator, Indicators).

%!  rv_arity(+Vocabulary, +Text, -Arity:nonneg) is semidet.
%
%   An RV that is spelt like Text has Arity arguments.

rv_arity(vocabulary(_, _, Spellings, _), Text, Arity) :-
    once(alike(Spellings, Text, _/Arity)).

%!  spelled_like(+Level:atom, +Text, +Other) is semidet.
%
%   Text and Other are equal when Level is ignored: `nothing`, the letter
%   `case`, or all but the `letters` (case, spaces, hyphens and underscores).

spelled_like(Level, Text, Other) :-
    folded(Level, Text, Key),
    folded(Level, Other, Key).

folded(nothing, Text, Key) :-
    atom_string(Text, Key).
folded(case, Text, Key) :-
    string_lower(Text, Key).
folded(letters, Text, Key) :-
    string_lower(Text, Lower),
    split_string(Lower, " _-\n\u00A0", "", Words),
    atomics_to_string(Words, Key).

%!  rv_domain(+Vocabulary, +Indicator:compound, -Domain:list) is det.
%
%   Domain is what any RV of Indicator can be, as an ordered set of
%
%     - value(Value)
%     - range(Type, Low, High), where Type is `integer` or `float`
%     - boolean(True, False): it is drawn from bernoulli/1
%     - anything: it is an input, or a body computes its values

rv_domain(vocabulary(Module, RVs, _, _), Indicator, Domain) :-
    (   get_assoc(Indicator, RVs, Uses)
    ->  true
    ;   Uses = []
    ),
    module_booleans(Module, Booleans),
    findall(Part,
            ( distribution(Module, Indicator, Uses, Dist),
              distribution_part(Dist, Booleans, Part)
            ),
            Drawn),
    (   memberchk(drawn(_), Uses),
        \+ memberchk(anything, Drawn)
    ->  Parts = Drawn
    ;   findall(value(Value), ( member(tested(Value), Uses), ground(Value) ), Tested),
        append([anything|Tested], Drawn, Parts)
    ),
    sort(Parts, Domain).

distribution(_, _, Uses, Dist) :-
    member(drawn(Dist), Uses).
distribution(Module, Indicator, Uses, Dist) :-
    (   current_setting(Module, default(Indicator, Default))
    ->  Dist = Default
    ;   memberchk(drawn(_), Uses),
        current_setting(Module, default_others(Dist)),
        compound(Dist)
    ).

distribution_part(Dist, Booleans, Part) :-
    written_values(Dist, Booleans, Values),
    (   Values == unknown
    ->  Part = anything
    ;   is_list(Values)
    ->  (   member(Value, Values),
            Part = value(Value)
        ;   Dist = bernoulli(_),
            Booleans = True-False,
            Part = boolean(True, False)
        )
    ;   bounds(Dist, Low, High)
    ->  Part = range(Values, Low, High)
    ;   Part = range(Values, -inf, inf)
    ).

bounds(uniform(Low, High), Low, High) :- number(Low), number(High).
bounds(lognormal(_, _), 0, inf).
bounds(exponential(_), 0, inf).
bounds(gamma(_, _), 0, inf).
bounds(beta(_, _), 0, 1).
bounds(poisson(_), 0, inf).
bounds(binomial(N, _), 0, High) :- ( number(N) -> High = N ; High = inf ).
bounds(geometric(_), 1, inf).
