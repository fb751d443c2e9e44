:- module(dcsharp_solved,
          [ solved_observation/5,
            forms_where/4
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../../base/errors').
:- use_module('../../base/numerics').
:- use_module('../../language/family').
:- use_module('../emit/emit').
:- use_module('../rv/logit').
:- use_module(linear).
:- use_module(mixture).
:- use_module(ties).

/** <module> Observing a value that is linear in a continuous RV

No sample would hit the observed value. So the pivot of linear.pl is solved for,
and no longer drawn: its node is redefined as that solution, for all its readers,
and the weight is its density there, over the size of its coefficient.

The value may come about in several *ways*. Each has a guard, which depends on no
pivot, and a piece: a line, or `rest` for the masses and for the clauses with
densities of their own. The conditions that do depend on a pivot are tested on
the solution. If several guards may hold, a sample takes one way at random, and
its weight is multiplied by their number.

| solved.pl     | Solves an observation for its pivot |
| linear.pl     | Writes a sampled number as linear pieces in a pivot |
| mixture.pl    | Gives a mixture's choice a node, so that linear.pl can follow it |
| ties.pl       | Comparisons whose sides the solved observations make equal |
| negligible.pl | Conditions that need a continuous value to equal a number |
*/

%!  solved_observation(+RV:ground, +Value:ground, +Instances0:list, -Instances:list, -Slots:list(integer)) is semidet.
%
%   The weight of Value is that under Instances times those of the observed
%   nodes at Slots. Fails if the samples are left to hit Value, since nothing is
%   linear in a continuous RV.

solved_observation(RV, Value, Instances0, Instances, Slots) :-
    number(Value),
    abs(Value) < inf,
    once(( member(i(_, _, table(Entries)), Instances0), values_source(Entries, continuous) )),
    Number is float(Value),
    (   maplist(instance_pieces(Number), Instances0, Analysed)
    ->  (   (   \+ has_piece(Analysed, line(_, _, _))
            ;   has_piece(Analysed, hit),  % a mass outweighs the lines
                \+ ( member(Instance-own, Analysed), Instance = i(_, _, family(Dist)), parametric(Dist, float) )
            )
        ->  maplist(hit_instances, Analysed, Lists),
            append(Lists, Instances),
            Slots = []
        ;   solve_pieces(RV, Number, Analysed, Instances, Slots)
        )
    ;   member(i(_, _, table(Rows)), Instances0),
        member(Own-_, Rows),
        Own = '$sampled'(Slot, column(_, continuous)),
        reads_solved(n(Slot))           % rounding would decide whether it is hit
    ->  dcs_error(unsupported(not_linear(RV)))
    ).

has_piece(Analysed, Piece) :-
    member(_-Pieces, Analysed),
    is_list(Pieces),
    memberchk(piece(_, _, Piece), Pieces),
    !.

% Pieces is `own` for an instance that has a density. Else it has piece(Mass, Literals, Piece) for
% the cases that may give Number, where Piece is a line or `hit`.
instance_pieces(Number, Instance, Instance-Pieces) :-
    Instance = i(_, _, Form),
    (   Form = table(Entries)
    ->  foldl(entry_pieces(Number), Entries, Pieces, [])
    ;   Form == mass(0.0)
    ->  Pieces = []
    ;   (   Form = fault(_, _)
        ;   Form = family(Dist),
            ( parametric(Dist, float) ; Number =\= round(Number) )
        )
    ->  Pieces = own
    ).

entry_pieces(Number, Value-Mass, Pieces, Rest) :-
    (   has_sampled(Value),
        value_type(Value, integer)
    ->  Number =\= round(Number),
        Pieces = Rest
    ;   number(Mass),
        (   Value = '$sampled'(Slot, column(_, continuous))
        ->  continuous_cases(n(Slot), Number, Cases)
        ;   mask_cases(Value, Masks)
        ->  findall([Literal]-constant(Own), member(Literal-Own, Masks), Cases)
        ;   \+ has_sampled(Value),
            Cases = [[]-constant(Value)]
        ),
        findall(piece(Mass, Literals, Piece),
                ( member(Literals-Case, Cases), Mass > 0, fitting(Case, Number, Piece) ),
                Pieces, Rest)
    ).

% If earlier observations have used up the pivots, they either imply this value or rule it out.
continuous_cases(Operand, Number, Cases) :-
    ( linear_pieces(Operand, Pieces) -> true ; Pieces = [] ),
    (   once(( Pieces == [] ; memberchk(_-point(_), Pieces) )),
        reads_solved(Operand),
        difference_cases(Operand, Number, Outcomes),
        \+ memberchk(_-unknown, Outcomes)
    ->  findall(Literals-point(Number), member(Literals-zero, Outcomes), Cases)
    ;   Pieces \== []
    ->  Cases = Pieces
    ;   split_mixture(Operand, Link)
    ->  continuous_cases(Operand, Number, Found),
        findall([Link|Literals]-Case, member(Literals-Case, Found), Cases)
    ;   draw_plain_shares
    ).

% A point may be what is left when a solved pivot cancels, with its rounding.
fitting(line(Pivot, Offset, Scale), _, line(Pivot, Offset, Scale)).
fitting(constant(Value), Number, hit) :-
    constants_match(Value, Number).
fitting(point(Point), Number, hit) :-
    nearly_equal(Point, Number).

hit_instances(Instance-Pieces, Instances) :-
    (   Pieces \== own,
        Instance = i(Literals, Tag, table([_]))
    ->  findall(Hit-mass(Mass), ( member(piece(Mass, Case, hit), Pieces), all_of(Case, Hit) ), Hits),
        forms_where(Hits, Literals, Tag, Instances)
    ;   Instances = [Instance]
    ).

%!  forms_where(+Cases:list(pair), +Literals:list(integer), +Tag:nonneg, -Instances:list) is det.
%
%   Instances stand for one that has the form of the Literal-Form that holds, or
%   else no mass. It still fires then, and so counts in a mixture.

forms_where(Cases, Literals, Tag, Instances) :-
    any_case(Cases, Some),
    None is -Some,
    findall(Instance,
            (   member(Literal-Form, [None-mass(0.0)|Cases]),
                Literal \== -1,
                only_where(Literals, i([Literal], Tag, Form), Instance)
            ),
            Instances).

% ---- Ways

solve_pieces(RV, Number, Analysed, Instances, Slots) :-
    findall(Pivot,
            ( member(_-Pieces, Analysed), Pieces \== own, member(piece(_, _, line(Pivot, _, _)), Pieces) ),
            Found),
    sort(Found, Pivots),
    pivot_tests(Analysed, Pivots, OnPivots),
    foldl(instance_ways(OnPivots), Analysed, Plans, Ways, []),
    Analysed = [i(_, Tag, _)-_|_],
    take_ways(Ways, RV, Tag, Factors),
    maplist(planned_instances, Plans, Lists),
    append(Lists, Instances),
    maplist(solve_for(RV, Number, Ways), Pivots, Weights),
    append([Factors|Weights], Slots).

% The conditions of the pieces that depend on a pivot. Pieces share most, so each is looked at once.
pivot_tests(Analysed, Pivots, Tests) :-
    findall(Literal,
            (   member(i(Literals, _, _)-Pieces, Analysed),
                ( Condition = Literals ; Pieces \== own, member(piece(_, Condition, _), Pieces) ),
                member(Literal, Condition)
            ),
            All),
    sort(All, Distinct),
    conjuncts(Distinct, Conjuncts),
    include(reads_any(Pivots), Conjuncts, Tests).

% A way is way(Guard, Piece, Taken), and the literal Taken is bound later.
instance_ways(OnPivots, i(Literals, Tag, Form)-Pieces, plan(Literals, Tag, Steps)) -->
    (   { Pieces == own }
    ->  way(OnPivots, Literals, rest, Form, Step),
        { Steps = [Step] }
    ;   foldl(piece_way(OnPivots, Literals), Pieces, Steps)
    ).

piece_way(OnPivots, Literals, piece(Mass, Case, Piece), Step) -->
    { append(Literals, Case, All),
      ( Piece == hit -> Kind = rest ; Kind = Piece )
    },
    way(OnPivots, All, Kind, mass(Mass), Step).

way(OnPivots, Literals, Piece, Form, step(Taken, Tests, Form)) -->
    { conjuncts(Literals, Conjuncts),
      partition(is_among(OnPivots), Conjuncts, Tests, Guard)
    },
    [way(Guard, Piece, Taken)].

is_among(Literals, Literal) :-
    memberchk(Literal, Literals).

reads_any(Pivots, Literal) :-
    Slot is abs(Literal),
    member(Pivot, Pivots),
    reads_node(Slot, Pivot),
    !.

take_ways(Ways, RV, Tag, Slots) :-
    maplist(arg(1), Ways, Guards),
    (   exclusive(Guards)
    ->  maplist(all_of, Guards, Literals),
        Slots = []
    ;   maplist(no_condition, Ways, Always),
        choice_among(Always, RV, Tag, Chosen),
        maplist(chosen_and_guarded, Chosen, Guards, Literals),
        length(Ways, Count),
        Mass is float(Count),
        named_node(RV, observed(standard, 0, [i([], Tag, mass(Mass))]), Slot),
        Slots = [Slot]
    ),
    maplist(arg(3), Ways, Literals).

no_condition(_, []).

chosen_and_guarded(Chosen, Guard, Literal) :-
    all_of([Chosen|Guard], Literal).

planned_instances(plan(Literals, Tag, Steps), Instances) :-
    findall(Literal-Form, ( member(step(Taken, Tests, Form), Steps), all_of([Taken|Tests], Literal) ), Cases),
    forms_where(Cases, Literals, Tag, Instances).

% ---- One pivot

solve_for(RV, Number, Ways, Pivot, Slots) :-
    partition(subsumes_term(way(_, line(Pivot, _, _), _)), Ways, Own, Others),
    findall(Taken-Offset, member(way(_, line(_, Offset, _), Taken), Own), Offsets),
    findall(Taken-Scale, member(way(_, line(_, _, Scale), Taken), Own), Scales),
    selected(Offsets, Offset),
    selected(Scales, Scale),
    any_case(Offsets, Used),
    real_operand(Number - Offset, Rest),
    real_operand(Rest / Scale, Solution),
    node_at(Pivot, variable(Rule, 0, Whole)),
    partition(is_density, Whole, Instances, Copies),
    Instances = [i(_, Tag, _)|_],
    Unused is -Used,
    findall(Taken-((Number - Start) / Slope), member(way(_, line(_, Start, Slope), Taken), Own), Solutions),
    (   Others == []
    ->  Resting = [],
        note_solved(Pivot, Solution),
        note_solution(Pivot, Solutions)
    ;   Resting = [i([Unused], 0, mass(1.0))],      % tag 0: no clause gives this mass
        note_solved(Pivot, in_some_samples),
        note_solution(Pivot, [Unused-drawn|Solutions])
    ),
    (   maplist(stretched_gaussian(Offset, Scale), Instances, Densities)
    ->  At = Number,
        Slots = [Slot]
    ;   Densities = Instances,
        At = Solution,
        change_of_scale(RV, Tag, Used, Scale, Stretch),
        Slots = [Slot, Stretch]
    ),
    maplist(only_where([Used, Pivot]), Densities, Weighed),  % reading Pivot links it to its readers
    append(Weighed, Resting, All),
    named_node(RV, observed(Rule, At, All), Slot),
    redefined(Others, Used, Solution, Instances, Redefined),
    append(Redefined, Copies, Definition),
    (   redefine_node(Pivot, variable(Rule, 0, Definition))
    ->  true
    ;   dcs_error(unsupported(not_linear(RV)))
    ).

selected(Cases, Operand) :-
    pairs_values(Cases, Operands),
    (   sort(Operands, [Only])
    ->  Operand = Only
    ;   shared_node(select(Cases), Slot),
        Operand = n(Slot)
    ).

% Operand where Literal holds, and Otherwise elsewhere.
either(Literal, Operand, Otherwise, Either) :-
    (   ( Literal == 1 ; number(Operand), Otherwise == 0.0 )
    ->  Either = Operand
    ;   selected([Literal-Operand, 1-Otherwise], Either)
    ).

only_where(Condition, i(Literals, Tag, Dist), i(All, Tag, Dist)) :-
    append(Condition, Literals, Both),
    delete(Both, 1, All).

% Every method is at its best with a Gaussian that is observed at a constant.
stretched_gaussian(Offset, Scale, i(Literals, Tag, gaussian(Mean0, Variance0)),
                   i(Literals, Tag, gaussian(Mean, Variance))) :-
    real_operand(Mean0 * Scale, Scaled),
    real_operand(Scaled + Offset, Mean),
    real_operand(Scale * Scale, Square),
    real_operand(Variance0 * Square, Variance).

magnitude(Operand, Size) :-
    real_operand(Operand * -1.0, Negated),
    real_operand(max(Operand, Negated), Size).

% The Jacobian 1 / |Scale| becomes a weight as the density at 0 of an exponential with that rate.
change_of_scale(RV, Tag, Used, Scale, Slot) :-
    magnitude(Scale, Size),
    real_operand(1.0 / Size, Factor),
    either(Used, Factor, 1.0, Rate),
    named_node(RV, observed(standard, 0, [i([], Tag, exponential(Rate))]), Slot).

% Samples of no weight still compute the pivot's children, so its value is clamped to its support.
redefined(Others, Used, Solution, Instances, Definition) :-
    Instances = [i(_, Tag, _)|_],
    some_fires(Instances, Defined),
    (   Others == []
    ->  either(Used, Solution, 0.0, Value),
        Where = [],
        Drawn = []
    ;   Value = Solution,
        Where = [Used],
        Unused is -Used,
        maplist(only_where([Unused]), Instances, Drawn)
    ),
    foldl(kept_inside(Instances), [low, high], Value, Inside),
    only_where(Where, i([Defined], Tag, table([Inside-1.0])), Solved),
    Definition = [Solved|Drawn].

kept_inside(Instances, End, Value, Inside) :-
    end_functions(End, Outermost, Innermost, Inwards),
    (   exclude(subsumes_term(i(_, _, fault)), Instances, Families),
        maplist(instance_end(End, Innermost), Families, Ends)
    ->  outermost(Outermost, Ends, Bound),
        magnitude(Bound, Size),
        real_operand(Size * 1.0e-15, Relative),
        real_operand(Relative + 1.0e-300, Margin),
        Step =.. [Inwards, Bound, Margin],
        real_operand(Step, Limit),
        Clamp =.. [Innermost, Value, Limit],
        real_operand(Clamp, Inside)
    ;   Inside = Value
    ).

end_functions(low, min, max, +).
end_functions(high, max, min, -).

% Fails if the support has no such end.
instance_end(End, Innermost, i([When], _, Dist), When-Bound) :-
    family_ends(Dist, Lows, Highs),
    ( End == low -> All = Lows ; All = Highs ),
    exclude(is_infinite, All, [First|Rest]),
    foldl(combined(Innermost), Rest, First, Bound).

is_infinite(Operand) :-
    number(Operand),
    abs(Operand) =:= inf.

combined(Function, A, B, Operand) :-
    Operation =.. [Function, A, B],
    real_operand(Operation, Operand).

outermost(Function, Ends, Bound) :-
    pairs_values(Ends, [First|Rest]),
    (   ( Rest == [] ; maplist(number, [First|Rest]) )
    ->  foldl(combined(Function), Rest, First, Bound)
    ;   shared_node(aggregate(Function, Ends), Slot),
        Bound = n(Slot)
    ).

:- multifile dcsharp_messages:unsupported//1.

dcsharp_messages:unsupported(not_linear(RV)) -->
    ['~q is observed, and cannot be solved for one of the continuous values that it is computed '-[RV],
     'from. Give it a distribution with some noise.'].
