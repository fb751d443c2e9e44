:- module(dcsharp_family,
          [ parametric/2,
            parameter_ranges/2,
            family_ends/3,
            family_bounds/3,
            family_counts/3,
            flat_family/2,
            distribution_names/1,
            parameter_advice/2,
            with_computed/3,
            check_distribution/2,
            finite_entries/3,
            written_table/3,
            constant_form/3,
            constants_match/2,
            written_values/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../base/errors').
:- use_module('../base/numerics').
:- use_module(vectors).

/** <module> The distribution terms and the ranges of their parameters

A family of one number is a row of family/3 here, and a file in c/family/, which
has its sampler and density and decides whether parameters are valid.

The engine knows truncated(gaussian(M, V), Low, High) in the *flat* form
truncated_gaussian(M, V, Low, High).
*/

% family(Parameters, Type, Low-High): each parameter is Name-Range, and a bound may name one.
family(uniform('lower bound'-real, 'upper bound'-above_first), float, 'lower bound'-'upper bound').
family(gaussian(mean-real, variance-positive), float, -inf-inf).
family(lognormal(mean-real, variance-positive), float, 0-inf).
family(student('degrees of freedom'-positive, location-real, 'squared scale'-positive), float, -inf-inf).
family(cauchy(location-real, scale-positive), float, -inf-inf).
family(laplace(location-real, scale-positive), float, -inf-inf).
family(exponential(rate-positive), float, 0-inf).
family(weibull(shape-positive, scale-positive), float, 0-inf).
family(gamma(shape-positive, scale-positive), float, 0-inf).
family(beta('first shape'-positive, 'second shape'-positive), float, 0-1).
family(poisson(mean-nonnegative), integer, 0-inf).
family(binomial('number of trials'-count, probability-probability), integer, 0-'number of trials').
family(geometric(probability-positive_probability), integer, 1-inf).
family(negative_binomial('number of successes'-positive, probability-positive_probability), integer, 0-inf).

range_text(real, finite).
range_text(above_first, 'above that').
range_text(positive, 'above 0').
range_text(nonnegative, 'at least 0').
range_text(probability, 'from 0 to 1').
range_text(positive_probability, 'above 0 and at most 1').
range_text(count, 'a whole number from 0').

% The others, with what a message says of their parameters. `~w` is the tolerance of a sum.
other(val(_), 'The value must be ground').
other(bernoulli(_), 'The probability must be from 0 to 1').
other(discrete(_), 'It takes a list of Probability:Value, with a sum within ~w of 1').
other(discrete(_, _), 'It takes a list of values and one of as many probabilities, with a sum within ~w of 1').
other(uniform(_), 'It takes a ground list that is not empty').
other(dirichlet(_), 'It takes a list of numbers above 0').
other(multinomial(_, _), 'It takes a whole number from 0 and a list of probabilities with a sum within ~w of 1').

% Row is the declaration of the family of Dist.
declared(Dist, Row, Type, Bounds) :-
    (   compound(Dist)
    ->  compound_name_arity(Dist, Name, Arity),
        compound_name_arity(Row, Name, Arity),
        once(family(Row, Type, Bounds))
    ;   var(Dist),
        family(Row, Type, Bounds),
        functor(Row, Name, Arity),
        functor(Dist, Name, Arity)
    ).

%!  parametric(?Dist:compound, ?Type:oneof([float,integer])) is nondet.
%
%   Dist, as written or flat, is a family of one number: a density or a count.
%   Only the families that are not truncated are enumerated.

parametric(Dist, Type) :-
    (   nonvar(Dist),
        truncation(Dist, Base, _, _)
    ->  nonvar(Base),
        parametric(Base, Type)
    ;   declared(Dist, _, Type, _)
    ).

truncation(Dist, Base, Low, High) :-
    (   Dist = truncated(Base, Low, High)
    ->  true
    ;   compound(Dist),
        compound_name_arguments(Dist, Name, [First, Second, Third|Others]),
        atom_concat(truncated_, BaseName, Name),
        once(append(Parameters, [Low, High], [First, Second, Third|Others])),
        Base =.. [BaseName|Parameters]
    ).

%!  flat_family(+Written:compound, -Flat:compound) is semidet.
%
%   Written is a family of one number, and Flat the same as the engine knows it.

flat_family(Written, Flat) :-
    nonvar(Written),
    (   Written = truncated(Inner, Low, High)
    ->  (   subsumes_term(truncated(_, _, _), Inner)
        ->  Inner = truncated(Base, InnerLow, InnerHigh),
            flat_family(truncated(Base, max(Low, InnerLow), min(High, InnerHigh)), Flat)
        ;   flat_family(Inner, Base),
            Base =.. [BaseName|Parameters],
            atom_concat(truncated_, BaseName, Name),
            append(Parameters, [Low, High], All),
            Flat =.. [Name|All]
        )
    ;   declared(Written, _, _, _),
        Flat = Written
    ).

%!  parameter_ranges(+Dist:compound, -Ranges:list(atom)) is semidet.
%
%   Ranges has one of these for each parameter of the flat Dist: `real`,
%   `above_first`, `positive`, `nonnegative`, `probability`,
%   `positive_probability`, `count` or `bound`.

parameter_ranges(Dist, Ranges) :-
    (   truncation(Dist, Base, _, _)
    ->  parameter_ranges(Base, Own),
        append(Own, [bound, bound], Ranges)
    ;   declared(Dist, Row, _, _),
        Row =.. [_|Parameters],
        pairs_values(Parameters, Ranges)
    ).

%!  family_ends(+Dist:compound, -Lows:list, -Highs:list) is semidet.
%
%   No value of Dist, as written or flat, is below one of Lows or above one of
%   Highs. Each is a number, perhaps infinite, or a parameter as it stands.

family_ends(Dist, [Low|Lows], [High|Highs]) :-
    nonvar(Dist),
    (   truncation(Dist, Base, Low, High)
    ->  family_ends(Base, Lows, Highs)
    ;   declared(Dist, Row, _, From-To),
        maplist(declared_end(Row, Dist), [From, To], [Low, High]),
        Lows = [],
        Highs = []
    ).

declared_end(Row, Dist, Declared, End) :-
    (   arg(Place, Row, Declared-_)
    ->  arg(Place, Dist, End)
    ;   End is Declared
    ).

%!  family_bounds(+Dist:compound, -Low:number, -High:number) is semidet.
%
%   The tightest of those ends that are numbers, or an infinity.

family_bounds(Dist, Low, High) :-
    family_ends(Dist, Lows, Highs),
    Least is -inf,
    Most is inf,
    foldl(tighter(>), Lows, Least, Low),
    foldl(tighter(<), Highs, Most, High).

tighter(Order, End, Bound0, Bound) :-
    (   number(End),
        call(Order, End, Bound0)
    ->  Bound = End
    ;   Bound = Bound0
    ).

%!  family_counts(+Dist:compound, -Low:integer, -High:integer) is semidet.
%
%   Dist is a count with finitely many values, all from Low to High.

family_counts(Dist, Low, High) :-
    parametric(Dist, integer),
    family_bounds(Dist, Least, Most),
    Most < inf,
    Low is ceiling(Least),
    High is floor(Most).

%!  distribution_names(-Indicators:list(compound)) is det.

distribution_names(Indicators) :-
    findall(Name/Arity,
            (   ( other(Dist, _) ; family(Dist, _, _) ; Dist = truncated(_, _, _) ),
                functor(Dist, Name, Arity)
            ),
            Indicators).

%!  parameter_advice(+Dist:compound, -Rule:text) is semidet.
%
%   Rule says which parameters Dist takes, in a sentence with no full stop.

parameter_advice(Dist, Rule) :-
    (   other(Dist, Format)
    ->  sum_tolerance(Tolerance),
        format(atom(Rounded), '~6g', [Tolerance]),
        atom_number(Rounded, Shown),
        ( sub_atom(Format, _, _, _, '~w') -> format(atom(Rule), Format, [Shown]) ; Rule = Format )
    ;   vector_family(Dist)
    ->  Rule = 'It takes a list of means and the rows of a symmetric, positive definite covariance matrix'
    ;   Dist = truncated(Base, _, _)
    ->  parametric(Dist, _),
        parameter_advice(Base, Own),
        atom_concat(Own, '. Some of its values must lie between the bounds', Rule)
    ;   declared(Dist, Row, _, _),
        Row =.. [_, Name-Range|Others],
        range_text(Range, Text),
        format(atom(First), 'The ~w must be ~w', [Name, Text]),
        foldl(add_requirement, Others, First, Rule)
    ).

add_requirement(Name-Range, Rule0, Rule) :-
    range_text(Range, Text),
    format(atom(Rule), '~w, and the ~w ~w', [Rule0, Name, Text]).

%!  with_computed(@Written, +Parameters:list, -Dist:compound) is det.
%
%   Dist is Written with the Parameters that the engine computed for it, as far
%   as they are its own.

with_computed(Written, Parameters, Dist) :-
    (   var(Written)
    ->  Dist =.. [parameters|Parameters]
    ;   Written = discrete(Rows)
    ->  (   written_table(discrete(Rows), Values, _),
            maplist(weighted, Parameters, Values, Filled)
        ->  Dist = discrete(Filled)
        ;   Dist = discrete(Parameters)
        )
    ;   Written = discrete(Values, _)
    ->  Dist = discrete(Values, Parameters)
    ;   Written = bernoulli(_)
    ->  Parameters = [P|_],
        Dist = bernoulli(P)
    ;   vector_family(Written)
    ->  Dist = Written
    ;   Written = truncated(Base, _, _)
    ->  once(append(Own, [Low, High], Parameters)),
        (   subsumes_term(truncated(_, _, _), Base)
        ->  with_computed(Base, Parameters, Dist)
        ;   with_computed(Base, Own, Filled),
            Dist = truncated(Filled, Low, High)
        )
    ;   functor(Written, Name, _),
        Dist =.. [Name|Parameters]
    ).

%!  written_table(@Dist, -Values:list, -Probabilities:list) is semidet.
%
%   Dist is discrete/1,2, with each of its rows written out.

written_table(Dist, Values, Ps) :-
    nonvar(Dist),
    (   Dist = discrete(Rows)
    ->  is_list(Rows),
        maplist(nonvar, Rows),
        maplist(weighted, Ps, Values, Rows)
    ;   Dist = discrete(Values, Ps),
        is_list(Values),
        is_list(Ps)
    ).

%!  check_distribution(@Dist, +Details:list) is det.
%
%   @error unknown_distribution(Dist) unless Dist is unbound or a known family.

check_distribution(Dist, Details) :-
    (   ( may_be_parametric(Dist) ; other(Dist, _) )
    ->  true
    ;   dcs_error(unknown_distribution(Dist), Details)
    ).

may_be_parametric(Dist) :-
    (   var(Dist)
    ->  true
    ;   Dist = truncated(Base, _, _)
    ->  \+ vector_family(Base),
        may_be_parametric(Base)
    ;   declared(Dist, _, _, _)
    ).

%!  constant_form(@Dist, +Booleans:pair, -Form:compound) is semidet.
%
%   Form is the ground Dist with its parameters evaluated: bernoulli(P),
%   table(Entries) of the possible values, family(Flat), or vector(Vector) as in
%   vectors.pl. Fails if a parameter is bad.

constant_form(Dist, Booleans, Form) :-
    ground(Dist),
    (   vector_family(Dist)
    ->  vector_form(evaluate_parameter, Dist, Vector),
        Form = vector(Vector)
    ;   flat_family(Dist, Flat)
    ->  Flat =.. [Name|Expressions],
        maplist(evaluate_bound, Expressions, Parameters),
        Evaluated =.. [Name|Parameters],
        family_accepts(Evaluated),
        Form = family(Evaluated)
    ;   finite_entries(Dist, Booleans, Entries),
        (   Dist = bernoulli(_)
        ->  Entries = [_-P|_],
            Form = bernoulli(P)
        ;   exclude(impossible, Entries, Possible),
            Form = table(Possible)
        )
    ).

impossible(_-P) :-
    P =:= 0.

evaluate_parameter(Expression, Value) :-
    evaluate_bound(Expression, Value),
    abs(Value) < inf.

evaluate_bound(Expression, Value) :-
    (   float(Expression)
    ->  Value = Expression
    ;   catch(( Number is Expression,
                ( float(Number) -> Value = Number ; Value is float(Number) )
              ),
              error(_, _), fail)
    ).

%!  finite_entries(+Dist:compound, +Booleans:pair, -Entries:list(pair)) is semidet.
%
%   Entries holds Value-Probability for a ground val/1, bernoulli/1,
%   discrete/1,2 or uniform/1, in the written order and summing to 1. Fails if
%   a parameter is bad.

finite_entries(val(Value), _, [Value-1.0]).
finite_entries(bernoulli(Expression), True-False, [True-P, False-Q]) :-
    evaluate_parameter(Expression, P),
    P >= 0,
    P =< 1,
    Q is 1 - P.
finite_entries(discrete(List), _, Entries) :-
    is_list(List),
    weighted_entries(List, Written, 0.0, Sum),
    sum_tolerance(Tolerance),
    abs(Sum - 1) =< Tolerance,
    (   Sum =:= 1
    ->  Entries = Written
    ;   maplist(rescaled(Sum), Written, Entries)
    ).
finite_entries(discrete(Values, Ps), Booleans, Entries) :-
    written_table(discrete(Values, Ps), Values, Ps),
    maplist(weighted, Ps, Values, Rows),
    finite_entries(discrete(Rows), Booleans, Entries).
finite_entries(uniform(List), _, Entries) :-
    is_list(List),
    length(List, Count),
    Count > 0,
    P is 1.0 / Count,
    findall(Value-P, member(Value, List), Entries).

weighted(P, Value, P:Value).

weighted_entries([], [], Sum, Sum).
weighted_entries([Expression:Value|List], [Value-P|Entries], Sum0, Sum) :-
    evaluate_parameter(Expression, P),
    P >= 0,
    Sum1 is Sum0 + P,
    weighted_entries(List, Entries, Sum1, Sum).

rescaled(Sum, Value-Written, Value-P) :-
    P is Written / Sum.

%!  constants_match(@A, @B) is semidet.
%
%   A and B are one value of an RV: numbers are compared by value.

constants_match(A, B) :-
    (   number(A),
        number(B)
    ->  A =:= B
    ;   A == B
    ).

%!  written_values(@Dist, +Booleans:pair, -Values) is det.
%
%   What the text of Dist says about its values: a list of them, the type
%   `float`, `integer` or `list`, or `unknown` when the clause's body computes
%   them.

written_values(Dist, Booleans, Values) :-
    (   nonvar(Dist),
        values_of(Dist, Booleans, Values0),
        ground(Values0)
    ->  Values = Values0
    ;   Values = unknown
    ).

values_of(val(Value), _, [Value]).
values_of(bernoulli(_), True-False, [True, False]).
values_of(discrete(List), _, Values) :-
    written_table(discrete(List), Values, _).
values_of(discrete(List, _), _, List) :-
    is_list(List).
values_of(uniform(List), _, List) :-
    is_list(List).
values_of(Dist, _, Type) :-
    (   vector_family(Dist)
    ->  Type = list
    ;   parametric(Dist, Type)
    ).
