:- module(dcsharp_vector,
          [ scalar_instances/3,
            scalar_observations/4,
            expect_components/2,
            seek_modes/1,
            mode_coordinates/1
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../../base/errors').
:- use_module('../../base/numerics').
:- use_module('../../session/session').
:- use_module('../body/arithmetic').
:- use_module('../emit/emit').
:- use_module('../emit/encoding').
:- use_module(logit).

/** <module> Lowering vectors to RVs of one number

The engine and its methods know no vectors. The value of one is a list of
sampled numbers, and observing one is observing several numbers:

  - A Gaussian takes each component given those before it (the LDL' factors).
  - A Dirichlet halves its list again and again, and a beta shares the mass
    between the halves. A multinomial does the same with binomials.

The instances of one family and length share their nodes, with parameters
selected by the instance that fired. Besides those of language/vectors.pl, a
vector here may be point(Values), from a `val` of a list of sampled numbers.
*/

%!  scalar_instances(+RV:ground, +Instances0:list, -Instances:list) is det.
%
%   Instances has no vector, but a `val` of the list that was drawn for it. A beta
%   with a small shape becomes a `val` too: see logit.pl.

scalar_instances(RV, Instances0, Instances) :-
    (   has_vector(Instances0)
    ->  vector_groups(RV, Instances0, Groups, Others),
        maplist(drawn_group(RV), Groups, Points),
        (   Others == [],
            maplist(shape_of, Points, Shapes),
            sort(Shapes, [_])
        ->  merged_group(Points, Whole),
            Drawn = [Whole]
        ;   Drawn = Points
        ),
        maplist(point_instance, Drawn, Own),
        append(Own, Others, Instances)
    ;   is_extreme_beta(Instances0),
        \+ recall(modes_sought, _)
    ->  logit_instances(RV, Instances0, Instances)
    ;   Instances = Instances0
    ).

has_vector(Instances) :-
    (   memberchk(i(_, _, vector(_)), Instances)
    ->  true
    ;   memberchk(i(_, _, table([[_|_]-_])), Instances),
        member(i(_, _, Form), Instances),
        form_vector(Form, point(Values)),
        values_source(Values, continuous)
    ->  true
    ).

form_vector(vector(Vector), Vector).
form_vector(table([Values-P]), point(Values)) :-
    number(P),
    is_list(Values),
    values_type(Values, Type),
    Values \== [],
    memberchk(Type, [integer, float, number]).

point_instance(i(Literals, Tag, point(Values)), i(Literals, Tag, table([Values-1.0]))).

% ---- Groups

% Groups has an instance of a bare vector for each family and length. All results are exclusive.
vector_groups(RV, Instances0, Groups, Others) :-
    one_firing(RV, Instances0, Instances),
    partition(is_vector, Instances, Vectors, Others),
    maplist(bare_vector, Vectors, Bare),
    map_list_to_pairs(shape_of, Bare, Pairs),
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Grouped),
    pairs_values(Grouped, Alike),
    maplist(merged_group, Alike, Groups).

% Where several fire, a choice among them makes the mixture.
one_firing(RV, Instances0, Instances) :-
    maplist(arg(1), Instances0, Conditions),
    (   exclusive(Conditions)
    ->  Instances = Instances0
    ;   include(subsumes_term(i(_, _, bernoulli(_))), Instances0, [_, _|_])
    ->  dcs_error(unsupported(vector_and_noisy_or(RV)))
    ;   Instances0 = [i(_, Tag, _)|_],
        choice_among(Conditions, RV, Tag, Chosen),
        maplist(chosen_instance, Chosen, Instances0, Instances)
    ).

chosen_instance(Literal, i(_, Tag, Form), i([Literal], Tag, Form)).

is_vector(i(_, _, Form)) :-
    form_vector(Form, _).

bare_vector(i(Literals, Tag, Form), i(Literals, Tag, Vector)) :-
    once(form_vector(Form, Vector)).

shape_of(i(_, _, Vector), Name/Length) :-
    functor(Vector, Name, Last),
    arg(Last, Vector, List),
    length(List, Length).

merged_group(Instances, Merged) :-
    (   Instances = [Only]
    ->  Merged = Only
    ;   Instances = [i(_, Tag, _)|_],
        maplist(instance_condition, Instances, Literals),
        maplist(arg(3), Instances, Vectors),
        merged(Literals, Vectors, Vector),
        any_of(Literals, Some),
        delete([Some], 1, Condition),
        Merged = i(Condition, Tag, Vector)
    ).

% Terms differ only in their numbers. Merged has those of the one whose literal holds.
merged(Literals, Terms, Merged) :-
    Terms = [First|Others],
    (   maplist(==(First), Others)
    ->  Merged = First
    ;   ( number(First) ; is_sampled(First) )
    ->  pairs_keys_values(Cases, Literals, Terms),
        selection(Cases, Merged)
    ;   compound_name_arity(First, Name, Arity),
        numlist(1, Arity, Places),
        maplist(merged_argument(Literals, Terms), Places, Arguments),
        compound_name_arguments(Merged, Name, Arguments)
    ).

merged_argument(Literals, Terms, Place, Merged) :-
    maplist(arg(Place), Terms, Arguments),
    merged(Literals, Arguments, Merged).

% ---- Drawing

drawn_group(RV, i(Literals, Tag, Vector), i(Literals, Tag, point(Values))) :-
    drawn(Vector, origin(RV, Literals, Tag), Values).

drawn(point(Values), _, Values).
drawn(gaussian(Means, Slopes, Variances), Origin, Values) :-
    foldl(drawn_component(Origin), Means, Slopes, Variances, Values, [], _).
drawn(dirichlet(Alphas), Origin, Values) :-
    arg(1, Origin, RV),
    ( recall(components(RV), Pattern) -> true ; true ),
    pairs_keys_values(Shares, Alphas, Values),
    observed_first(Shares, Pattern, Seen, Unseen),
    append(Seen, Unseen, Ordered),
    pairs_keys_values(Ordered, InOrder, Drawn),
    broken_stick(Seen, InOrder, Sums),
    ( is_sought(Origin) -> mode_tree(Origin, Sums, Tree, _) ; Tree = Sums ),
    (   \+ recall(modes_sought, _),
        member(Alpha, Alphas),
        needs_logit(Alpha, Alpha)
    ->  Log = 0.0
    ;   Log = none
    ),
    phrase(drawn_shares(Tree, Origin, 1.0-Log), Drawn).
drawn(multinomial(N, Ps), Origin, Values) :-
    halves(Ps, Tree),
    expression_value(integer(N), lenient, Whole),
    phrase(drawn_counts(Tree, Origin, Whole, N, Whole), Values).

draw(origin(RV, Literals, Tag), Family, Shape, '$sampled'(Slot, Shape)) :-
    engine_instances(operand, true-false, [i(Literals, Tag, family(Family))], Encoded),
    named_node(RV, variable(standard, 0, Encoded), Slot).

% The expression has a float's value, or NaN.
real(Expression, Value) :-
    expression_value(Expression, lenient, Value0),
    (   number(Value0)
    ->  Value is float(Value0)
    ;   Value = Value0
    ).

drawn_component(Origin, Mean, Slopes, Variance, Value, Innovations0, Innovations) :-
    conditional_mean(Mean, Slopes, Innovations0, Centre),
    draw(Origin, gaussian(Centre, Variance), column(float, continuous), Value),
    append(Innovations0, [Value - Centre], Innovations).

conditional_mean(Mean, Slopes, Innovations, Centre) :-
    foldl(add_product, Slopes, Innovations, Mean, Expression),
    real(Expression, Centre).

add_product(Slope, Innovation, Sum0, Sum) :-
    (   Slope == 0.0
    ->  Sum = Sum0
    ;   Sum = Sum0 + Slope * Innovation
    ).

%!  expect_components(+RV:ground, +Pattern:list) is det.
%
%   The components of RV that are numbers in Pattern will be observed. A Dirichlet
%   splits those off first, one at a time (stick breaking), so that each is
%   linear in its own beta.

expect_components(RV, Pattern) :-
    copy_term_nat(Pattern, Plain),
    remember(components(RV), Plain).

observed_first(Shares, Pattern, Seen, Unseen) :-
    (   nonvar(Pattern),
        Pattern-Shares = [Item|Items]-[Share|Others]
    ->  ( number(Item) -> Seen-Unseen = [Share|Ss]-Us ; Seen-Unseen = Ss-[Share|Us] ),
        observed_first(Others, Items, Ss, Us)
    ;   Seen-Unseen = []-Shares
    ).

broken_stick(Seen, Numbers, Tree) :-
    (   Seen = [_|Later],
        Numbers = [First, Second|Others]
    ->  broken_stick(Later, [Second|Others], Rest),
        fork(leaf(First), Rest, Tree)
    ;   halves(Numbers, Tree)
    ).

% A tree is leaf(Number) or fork(Sum, Left, Right).
halves(Numbers, Tree) :-
    length(Numbers, Length),
    phrase(halves(Length, Tree), Numbers).

halves(Length, Tree) -->
    (   { Length =:= 1 }
    ->  [Number],
        { Tree = leaf(Number) }
    ;   { Half is Length // 2,
          Rest is Length - Half
        },
        halves(Half, Left),
        halves(Rest, Right),
        { fork(Left, Right, Tree) }
    ).

fork(Left, Right, fork(Sum, Left, Right)) :-
    sums(Left, Right, A, B),
    expression_value(A + B, lenient, Sum).

sums(Left, Right, A, B) :-
    arg(1, Left, A),
    arg(1, Right, B).

% A share is Mass-Log, as in logit.pl, where Log is `none` if the betas are drawn as they are.
drawn_shares(leaf(Alpha), _, Mass-Log) -->
    {   ( number(Mass) ; Log == none, number(Alpha), Alpha >= 0.25 )
    ->  Share = Mass
    ;   kept_above_zero(Mass, Log, Share)
    },
    [Share].
drawn_shares(fork(_, Left, Right), Origin, Whole) -->
    { sums(Left, Right, A, B),
      (   Whole = _-none
      ->  draw(Origin, beta(A, B), column(float, continuous), Split),
          ( is_sought(Origin) -> remember(coordinate(Split), true) ; true ),
          Fractions = [Split-none, (1 - Split)-none]
      ;   draw(Origin, logit_beta(A, B), column(float, continuous), Logit),
          Fractions = [Own, Rest],
          logit_shares(Logit, Own, Rest)
      ),
      maplist(share_of(Whole), Fractions, [LeftShare, RightShare])
    },
    drawn_shares(Left, Origin, LeftShare),
    drawn_shares(Right, Origin, RightShare).

share_of(Mass-Before, Fraction-Own, Share-Log) :-
    (   Mass == 1.0
    ->  real(Fraction, Share)
    ;   real(Mass * Fraction, Share)
    ),
    ( Own == none -> Log = none ; Log = Before + Own ).

% Count is Trials as an integer: a binomial must see Trials as written, to refuse a fraction.
drawn_counts(leaf(_), _, _, _, Count) -->
    [Count].
drawn_counts(fork(Sum, Left, Right), Origin, Most, Trials, Count) -->
    { chance_of(Left, Sum, Chance),
      draw(Origin, binomial(Trials, Chance), column(integer, discrete), LeftCount),
      expression_value(Count - LeftCount, lenient, RightCount),
      maplist(note_most(Most), [LeftCount, RightCount])
    },
    drawn_counts(Left, Origin, Most, LeftCount, LeftCount),
    drawn_counts(Right, Origin, Most, RightCount, RightCount).

chance_of(Part, Whole, Chance) :-
    arg(1, Part, Sum),
    real(Sum / (Whole + 1.0e-300), Chance).  % both may be 0

note_most(Most, '$sampled'(Slot, _)) :-
    (   integer(Most)
    ->  note_recipe(Slot, range(0, Most))
    ;   true
    ).

% ---- Modes

%!  seek_modes(+Patterns:list) is det.
%!  mode_coordinates(-Values:list(compound)) is det.
%
%   This query is for the joint mode of the instances of Patterns. A mode
%   depends on the coordinates, so the betas of a Dirichlet among those get the
%   shapes that make their density that of the shares. Values are those betas.

seek_modes(Patterns) :-
    remember(modes_sought, Patterns).

mode_coordinates(Values) :-
    findall(Value, recall_each(coordinate(Value), _), All),
    sort(All, Values).

is_sought(origin(RV, _, _)) :-
    recall(modes_sought, Patterns),
    member(Pattern, Patterns),
    subsumes_term(Pattern, RV),
    !.

% The density of the betas is then that of the shares times a constant, which must be the same in
% all worlds.
mode_tree(Origin, Sums, Tree, Shape) :-
    Origin = origin(RV, Literals, _),
    (   Sums = leaf(Shape)
    ->  Tree = Sums
    ;   Sums = fork(Sum, Left0, Right0),
        number(Sum),
        Literals == [],
        mode_tree(Origin, Left0, Left, A),
        mode_tree(Origin, Right0, Right, B),
        min(A, B) > 0
    ->  Shape is A + B - 1,
        Tree = fork(Shape, Left, Right)
    ;   dcs_error(unsupported(dirichlet_mode(RV)))
    ).

% ---- Observing

%!  scalar_observations(+RV:ground, +Value:ground, +Instances:list, -Observations:list(pair)) is semidet.
%
%   The weight of Value is the product of those of Observations, each
%   Value-Instances with no vector. Fails if Instances has none either.

scalar_observations(RV, Value, Instances, Observations) :-
    has_vector(Instances),
    vector_groups(RV, Instances, Groups, Others),
    convlist(observed_group(Value), Groups, Fitting),
    (   Others == [],
        Fitting = [i(Literals, Tag, Factors)]
    ->  findall(Number-[i(Literals, Tag, Form)], member(Number-Form, Factors), Observations)
    ;   findall(i(Literals, Tag, mass(1.0)), member(i(Literals, Tag, _), Fitting), Firing, Others),
        findall(Observation, group_factor(Fitting, Observation), Observations, [Value-Firing])
    ).

group_factor(Groups, Number-[i([Fires], Tag, Form), i([Rests], Tag, mass(1.0))]) :-
    member(i(Literals, Tag, Factors), Groups),
    all_of(Literals, Fires),
    Rests is -Fires,
    member(Number-Form, Factors).

% Fails if the vector never has this value.
observed_group(Values, i(Literals0, Tag, Vector), i(Literals, Tag, Factors)) :-
    is_list(Values),
    shape_of(i(_, _, Vector), _/Length),
    length(Values, Length),
    forall(member(Value, Values), ( number(Value), abs(Value) < inf )),
    phrase(factors(Vector, Values, Needed), Found),
    append(Literals0, Needed, Literals),
    (   Found == []
    ->  Factors = [0-mass(1.0)]
    ;   Factors = Found
    ).

% Lists Number-Form. The vector can have these values only where the literals in Needed hold.
factors(point(Owns), Values, []) -->
    foldl(point_factor, Owns, Values).
factors(gaussian(Means, Slopes, Variances), Values, []) -->
    gaussian_factors(Means, Slopes, Variances, Values, []).
factors(dirichlet(Alphas), Values, []) -->
    { min_list(Values, Least),
      Least > 0,
      halves(Values, Shares),
      arg(1, Shares, Sum),
      sum_tolerance(Tolerance),
      abs(Sum - 1) =< Tolerance,
      halves(Alphas, Tree)
    },
    share_factors(Tree, Shares, Sum).
factors(multinomial(N, Ps), Values, Needed) -->
    { forall(member(Value, Values), ( Value >= 0, Value =:= integer(Value) )),
      halves(Values, Counts),
      arg(1, Counts, Total),
      (   number(N)
      ->  N =:= Total,
          Needed = []
      ;   comparison_literal(=:=, N, Total, Literal),
          Needed = [Literal]
      ),
      halves(Ps, Tree)
    },
    count_factors(Tree, Counts).

point_factor(Own, Value) -->
    [Value-table([Own-1.0])].

gaussian_factors([], [], [], [], _) --> [].
gaussian_factors([Mean|Means], [Slopes|AllSlopes], [Variance|Variances], [Value|Values], Earlier) -->
    { conditional_mean(Mean, Slopes, Earlier, Centre),
      append(Earlier, [Value - Centre], Innovations)
    },
    [Value-family(gaussian(Centre, Variance))],
    gaussian_factors(Means, AllSlopes, Variances, Values, Innovations).

% The smaller half is the one observed, since 1 minus it may round to 1. Stretch is the Jacobian of
% dividing by the mass that reached the split.
share_factors(leaf(_), _, _) --> [].
share_factors(fork(_, Left, Right), fork(Mass, LeftShares, RightShares), Whole) -->
    { sums(Left, Right, A, B),
      sums(LeftShares, RightShares, X, Y),
      ( X < Y -> Family = beta(A, B) ; Family = beta(B, A) ),
      Split is float(min(X, Y) / Mass),
      Stretch is float(Whole / Mass)
    },
    [Split-family(Family)],
    ( { Stretch =:= 1 } -> [] ; [0-mass(Stretch)] ),
    share_factors(Left, LeftShares, Whole),
    share_factors(Right, RightShares, Whole).

count_factors(leaf(_), _) --> [].
count_factors(fork(Sum, Left, Right), fork(Total, LeftCounts, RightCounts)) -->
    (   { Total =:= 0 }
    ->  []
    ;   { arg(1, LeftCounts, Count),
          Trials is float(Total),
          chance_of(Left, Sum, Chance)
        },
        [Count-family(binomial(Trials, Chance))],
        count_factors(Left, LeftCounts),
        count_factors(Right, RightCounts)
    ).

:- multifile dcsharp_messages:unsupported//1.

dcsharp_messages:unsupported(dirichlet_mode(RV)) -->
    ['The mode of ~q can be found only if its Dirichlet always fires, with constant '-[RV],
     'parameters of at least 1. Take its means from dcs_posterior/2.'].
dcsharp_messages:unsupported(vector_and_noisy_or(RV)) -->
    ['~q mixes a vector with several bernoulli clauses that may fire together. '-[RV],
     'Give those an RV of their own.'].
