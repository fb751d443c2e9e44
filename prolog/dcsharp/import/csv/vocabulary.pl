:- module(dcsharp_vocabulary,
          [ model_vocabulary/2,
            has_rvs/1,
            rv_names/5,
            rv_arity/3,
            predicate_names/4,
            model_atom/2,
            rv_domain/3,
            padded_values/2,
            spelling_level/1,
            loose_level/1,
            spelled_like/3
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module('../../base/clauses').
:- use_module('../../base/collections').
:- use_module('../../language/family').
:- use_module('../../language/goals').
:- use_module('../../language/store').
:- use_module(records).

/** <module> The names and values that a model's text mentions

The headers and cells of a table are matched against these, since a table may
spell them with other capitals, spaces or punctuation.
*/

%!  model_vocabulary(+Module:atom, -Vocabulary) is det.
%
%   Vocabulary describes the RVs that Module defines or tests, in clauses and
%   in derived predicates, and the other terms in its clauses' bodies.

model_vocabulary(Module, vocabulary(Module, RVs, Spellings, Terms)) :-
    findall(Name/Arity-Use,
            ( rv_use(Module, RV, Use), callable(RV), functor(RV, Name, Arity, _) ),
            Uses),
    sort(Uses, Sorted),
    grouped_assoc(Sorted, RVs),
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

spelling_index(Indicators, Index) :-
    findall(Key-(Name/Arity),
            ( member(Name/Arity, Indicators), folded(punctuation, Name, Key) ),
            Pairs),
    grouped_assoc(Pairs, Index).

rv_use(Module, RV, drawn(Dist)) :-
    model_clause(RV, Module, Dist, _, _).
rv_use(Module, RV, tested(Value)) :-
    rule_body(Module, Body),
    sub_term(Test, Body),
    compound(Test),
    ( value_goal(Test, RV, Value) ; Test = dcs_evidence(RV, Value) ).

rule_body(Module, Body) :-
    model_clause(_, Module, _, Body, _).
rule_body(Module, Body) :-
    local_predicate(Module, Head),
    has_rules(Module:Head),
    readable_clause(Module:Head, Body).

readable_clause(Head, Body) :-
    catch(clause(Head, Body), error(permission_error(_, _, _), _), fail).

%!  has_rvs(+Vocabulary) is semidet.
%
%   The model mentions an RV.

has_rvs(vocabulary(_, RVs, _, _)) :-
    \+ empty_assoc(RVs).

%!  rv_names(+Vocabulary, +Text, +Arity:nonneg, -Level:atom, -Names:list(atom)) is det.
%
%   Names are the RVs with Arity arguments whose spelling is closest to Text.
%   They differ from it by Level, which is `none` if there are none.

rv_names(vocabulary(_, _, Spellings, _), Text, Arity, Level, Names) :-
    closest_names(Spellings, Text, Arity, Level, Names).

%!  predicate_names(+Vocabulary, +Text, +Arity:nonneg, -Names:list(atom)) is det.
%
%   The same for any term in the body of a clause.

predicate_names(vocabulary(_, _, _, Terms), Text, Arity, Names) :-
    closest_names(Terms, Text, Arity, _, Names).

closest_names(Index, Text, Arity, Level, Names) :-
    findall(Name, alike(Index, Text, Name/Arity), Found),
    sort(Found, Alike),
    (   spelling_level(Least),
        include(spelled_like(Least, Text), Alike, Closest),
        Closest \== []
    ->  Level-Names = Least-Closest
    ;   Level-Names = none-[]
    ).

alike(Index, Text, Indicator) :-
    loose_level(Level),
    folded(Level, Text, Key),
    in_group(Index, Key, Indicator).

%!  rv_arity(+Vocabulary, +Text, -Arity:nonneg) is semidet.
%
%   An RV that is spelt like Text has Arity arguments.

rv_arity(vocabulary(_, _, Spellings, _), Text, Arity) :-
    once(( alike(Spellings, Text, Name/Arity), loose_level(Level), spelled_like(Level, Text, Name) )).

%!  model_atom(+Vocabulary, -Atom:atom) is nondet.
%
%   Atom stands in a clause of the model, or in a fact or rule of its module.

model_atom(vocabulary(Module, _, _, _), Atom) :-
    (   model_clause(Head, Module, _, Body, _)
    ;   local_predicate(Module, Head),
        readable_clause(Module:Head, Body)
    ),
    sub_term(Atom, Head-Body),
    atom(Atom).

%!  spelling_level(?Level:atom) is nondet.
%!  loose_level(?Level:atom) is nondet.
%
%   How much two spellings may differ, least first: by `nothing`, by the letter
%   `case`, by all but the `letters` (case, spaces, hyphens and underscores), by
%   `punctuation` too, and by a `unit` in brackets at the end. The last two are
%   loose: what they ignore may have a meaning.

spelling_level(nothing).
spelling_level(case).
spelling_level(letters).
spelling_level(Level) :-
    loose_level(Level).

loose_level(punctuation).
loose_level(unit).

%!  spelled_like(+Level:atom, +Text, +Name) is semidet.
%
%   Text is Name when Level is ignored.

spelled_like(Level, Text, Name) :-
    folded(Level, Text, Key),
    (   loose_level(Level)
    ->  Key \== "",
        folded(punctuation, Name, Key)
    ;   folded(Level, Name, Key)
    ).

folded(nothing, Text, Key) :-
    atom_string(Text, Key).
folded(case, Text, Key) :-
    string_lower(Text, Key).
folded(letters, Text, Key) :-
    lower_without(" _-\n\u00A0", Text, Key).
folded(punctuation, Text, Key) :-
    lower_without(" _-\n\u00A0\t!\"#$%&'()*+,./:;<=>?@[\\]^`{|}~\u00B0\u00B7\u2013\u2014\u2019", Text, Key).
folded(unit, Text, Key) :-
    split_string(Text, "([", "", [Bare, Unit]),
    split_string(Unit, ")]", "", [_, ""]),
    folded(punctuation, Bare, Key).

lower_without(Characters, Text, Key) :-
    string_lower(Text, Lower),
    split_string(Lower, Characters, "", Words),
    atomics_to_string(Words, Key).

%!  padded_values(+Vocabulary, -Texts:list(string)) is det.
%
%   Texts are the values of any RV that start or end with a blank, in lower case.

padded_values(Vocabulary, Texts) :-
    Vocabulary = vocabulary(_, RVs, _, _),
    findall(Text,
            (   gen_assoc(Indicator, RVs, _),
                rv_domain(Vocabulary, Indicator, Domain),
                member(value(Value), Domain),
                ( atom(Value) ; string(Value) ),
                string_lower(Value, Text),
                \+ trimmed(Text, Text)
            ),
            Found),
    sort(Found, Texts).

%!  rv_domain(+Vocabulary, +Indicator:compound, -Domain:list) is det.
%
%   Domain is what any RV of Indicator can be, as an ordered set of
%
%     - value(Value)
%     - range(Type, Low, High), where Type is `integer` or `float`
%     - boolean(True, False): it is drawn from bernoulli/1
%     - anything: it is an input, or a body computes its values

rv_domain(vocabulary(Module, RVs, _, _), Indicator, Domain) :-
    findall(Use, in_group(RVs, Indicator, Use), Uses),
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
    (   memberchk(Values, [unknown, list])
    ->  Part = anything
    ;   is_list(Values)
    ->  (   member(Value, Values),
            Part = value(Value)
        ;   Dist = bernoulli(_),
            Booleans = True-False,
            Part = boolean(True, False)
        )
    ;   family_bounds(Dist, Low, High)
    ->  Part = range(Values, Low, High)
    ;   Part = range(Values, -inf, inf)
    ).
