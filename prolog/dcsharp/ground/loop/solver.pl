:- module(dcsharp_solver,
          [ looping_instances/4,
            looping_answers/4,
            is_rigid/1
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../../base/errors').
:- use_module('../../model/program').
:- use_module('../../session/session').
:- use_module('../emit/emit').
:- use_module('../evidence/given').
:- use_module(coins).
:- use_module(cycle).
:- use_module(equations).
:- use_module(pending).
:- use_module(table).

/** <module> From filled tables to nodes

The pending literals are split into strongly connected sets, and each set gets
real literals after those that it reads. An RV that is on no loop keeps its
instances. In a loop, each instance tosses a coin outside it, and the RV is true
if the body and the coin of some instance hold.

An RV that is observed to be false cuts the loop, and is weighted. One that is
observed to be true may not rest on itself. In a narrow loop it stays a member, and
exact inference does the rest. In a wide one few samples would have it true, so the
loop is solved twice. First it counts as true, which gives the other members and its
weight as a noisy-or. Then its coins are drawn given that one of them succeeds, and
the sample counts only if they make it true in the least model.
*/

:- meta_predicate
    looping_answers(+, 3, +, -),
    mapped_junction(2, +, -).

%!  looping_instances(+RV:ground, +Scope:compound, -Rule:atom, -Instances:list(compound)) is semidet.
%
%   As variable_instances/4, in the Scope of RV. Fails unless its predicate is
%   looping.

looping_instances(RV, Scope, Rule, Instances) :-
    node_predicate(rv(RV), Predicate),
    looping(Predicate, _, _),
    (   settled(rv(RV), _)
    ->  true
    ;   run_tables(rv(RV), none, Scope, Table),
        resolve(Table-Scope, Table),
        settle_goals(Table)
    ),
    settled(rv(RV), Result),
    final_instances(Result, Rule, Instances).

final_instances(outside(Rule, Pending), Rule, Instances) :-
    convlist(real_instance, Pending, Instances).
final_instances(in_loop(Holds, Pending), standard, Instances) :-
    Pending = [i(_, Tag, _)|_],
    partition(is_default, Pending, Defaults, Fired),
    (   memberchk(i(_, _, table(_)), Defaults)
    ->  Others = [i([], Tag, bernoulli(0.0))]
    ;   some_fires(Fired, Defined),
        Others = [i([Defined], Tag, bernoulli(0.0))|Defaults]
    ),
    convlist(real_instance, [i([Holds], Tag, bernoulli(1.0))|Others], Instances).

is_default(i(_, 0, _)).

real_instance(i(Pending, Tag, Form), Instance) :-
    maplist(real_literal, Pending, Literals),
    possible_instance(i(Literals, Tag, Form), Instance).

%!  looping_answers(+Goal:compound, :Solve, +Scope:compound, -Answers:list(pair)) is semidet.
%
%   Answers has Literal-Bindings for Goal, whose clauses call(Solve, Scope,
%   Path, Solutions) runs. Fails unless its predicate is looping.

looping_answers(Goal, Solve, Scope, Answers) :-
    node_predicate(goal(Goal), Predicate),
    looping(Predicate, _, _),
    (   settled(goal(Goal), _)
    ->  true
    ;   run_tables(goal(Goal), Solve, Scope, Table),
        table_answers(Table, Found),
        forall(( member(Literal-_, Found), is_pending(Literal) ), resolve(none-Scope, Literal)),
        settle_goals(Table)
    ),
    settled(goal(Goal), Answers).

% An answer that the root did not need has no node, and its table is dropped.
settle_goals(Root) :-
    forall(( solver_table(Root, Table),
             table_node(Table, goal(Goal)),
             table_answers(Table, Found),
             maplist(real_answer, Found, All)
           ),
           ( exclude(is_false_answer, All, Answers), settle(goal(Goal), Answers) )).

real_answer(Pending-Bindings, Literal-Bindings) :-
    ( is_pending(Pending) -> recall(real(Pending), Literal) ; Literal = Pending ).

is_false_answer(-1-_).

% A junction gets its node when it is first needed.
real_literal(Literal, Real) :-
    (   \+ is_pending(Literal)
    ->  Real = Literal
    ;   Positive is abs(Literal),
        (   recall(real(Positive), Known)
        ->  true
        ;   junction_of(Positive, Junction),
            mapped_junction(real_literal, Junction, Known),
            remember(real(Positive), Known)
        ),
        Real is sign(Literal) * Known
    ).

mapped_junction(Convert, Junction, Literal) :-
    Junction =.. [Name, Pending],
    maplist(Convert, Pending, Literals),
    Real =.. [Name, Literals],
    junction_literal(Real, Literal).

% ---- Strongly connected sets, by Tarjan's algorithm. Conjunctions are looked through.

% Context is Root-Scope, where Root is the RV's table that the run is for, or `none`.
resolve(Context, Literal) :-
    visit(Context, Literal, inf-[], _).

visit(Context, Vertex, Low0-Stack0, Low-Stack) :-
    (   recall(real(Vertex), _)
    ->  Low-Stack = Low0-Stack0
    ;   recall(place(Vertex), Place)
    ->  Low is min(Low0, Place),
        Stack = Stack0
    ;   fresh_number(Place),
        remember(place(Vertex), Place),
        current_meaning(Vertex, Meaning),
        meaning_reads(Meaning, Reads, []),
        foldl(visit(Context), Reads, Place-[Vertex-Meaning|Stack0], Reached-Stack1),
        (   Reached < Place
        ->  Low is min(Low0, Reached),
            Stack = Stack1
        ;   Low = Low0,
            popped(Stack1, Vertex, [], Members, Stack),
            (   Members = [_],
                \+ memberchk(Vertex, Reads)
            ->  resolve_single(Meaning, Vertex, Context)
            ;   resolve_loop(Members)
            )
        )
    ).

popped([Member|Stack], Vertex, Members0, Members, Rest) :-
    (   Member = Vertex-_
    ->  Members = [Member|Members0],
        Rest = Stack
    ;   popped(Stack, Vertex, [Member|Members0], Members, Rest)
    ).

% A run inside this one may have settled an RV, whose coins must not be tossed twice.
current_meaning(Vertex, Meaning) :-
    pending_meaning(Vertex, Own),
    (   Own = variable(RV, _, _),
        settled(rv(RV), _)
    ->  Meaning = settled(RV)
    ;   Own = or(Literals),
        memberchk(1, Literals)
    ->  Meaning = or([1])
    ;   Meaning = Own
    ).

meaning_reads(settled(_)) --> [].
meaning_reads(or(Literals)) --> foldl(literal_reads, Literals).
meaning_reads(variable(_, _, Instances)) --> foldl(instance_reads, Instances).

instance_reads(i(Literals, _, _)) -->
    foldl(literal_reads, Literals).

literal_reads(Literal) -->
    (   { is_pending(Literal) }
    ->  { Positive is abs(Literal) },
        (   { junction_of(Positive, and(Literals)) }
        ->  foldl(literal_reads, Literals)
        ;   [Positive]
        )
    ;   []
    ).

resolve_single(or(Literals), Vertex, _) :-
    mapped_junction(real_literal, or(Literals), Literal),
    remember(real(Vertex), Literal).
resolve_single(variable(RV, Rule, Instances), Vertex, Context) :-
    ( is_noisy_or(Rule, Instances) -> true ; remember(rigid(RV), true) ),
    settle(rv(RV), outside(Rule, Instances)),
    resolve_single(settled(RV), Vertex, Context).
resolve_single(settled(RV), Vertex, Root-Scope) :-
    (   Vertex == Root
    ->  true
    ;   true_literal(RV, Scope, Literal),
        remember(real(Vertex), Literal)
    ).

%!  is_rigid(+RV:ground) is semidet.
%
%   RV is of a looping predicate, but is not a noisy-or and may be on no loop.

is_rigid(RV) :-
    recall(rigid(RV), _).

is_noisy_or(standard, Instances) :-
    forall(member(Instance, Instances),
           (   Instance = i(_, _, fault(_, _))
           ;   is_default(Instance)
           ->  \+ may_give_true(Instance)
           ;   Instance = i(_, _, bernoulli(_))
           )).

% ---- One loop

% Past the frontier each RV is drawn on its own, so the members of a loop would not share their coins.
resolve_loop(Members) :-
    session_option(sample(_, _, _)),
    memberchk(_-variable(RV, _, _), Members),
    !,
    dcs_error(unsupported(loop_past_frontier(RV))).
resolve_loop(Members) :-
    foldl(number_member, Members, 1, _),
    (   maplist(member_causes, Members, Causes)
    ->  (   member(Member, Members),
            is_weighable(Member),
            maplist(maplist(shape_term), Causes, Shape),
            \+ is_narrow(Shape)
        ->  resolve_weighted(Members, Causes)
        ;   maplist(maplist(cause_term), Causes, Equations),
            least_solution(Equations, Literals),
            maplist(resolve_member, Members, Literals)
        )
    ;   findall(RV, member(_-variable(RV, _, _), Members), RVs),
        dcs_error(cycle(RVs))
    ).

number_member(Vertex-_, Number, Next) :-
    remember(member_number(Vertex), Number),
    Next is Number + 1.

% A cause is cause(Needs, Inputs, Coin): members, real literals, and `none` or RV-Instance. Fails if
% the member is not monotone in the others.
member_causes(_-or(Literals), Causes) :-
    maplist(literal_cause, Literals, Causes).
member_causes(_-variable(RV, Rule, Instances), Causes) :-
    is_noisy_or(Rule, Instances),
    include(may_give_true, Instances, Possible),
    exclude(is_default, Possible, Own),
    maplist(instance_cause(RV), Own, Causes).

literal_cause(Literal, cause(Needs, Inputs, none)) :-
    conjuncts([Literal], Needs, Inputs).

instance_cause(RV, Instance, cause(Needs, Inputs, RV-Instance)) :-
    Instance = i(Literals, _, _),
    conjuncts(Literals, Needs, Inputs).

shape_term(cause(Needs, _, _), Needs-1).

cause_term(Cause, Term) :-
    (   Cause = cause(_, Inputs, RV-Instance)
    ->  coin(RV, Inputs, Instance, Coin)
    ;   Coin = 1
    ),
    term_with_coin(Cause, Coin, Term).

term_with_coin(cause(Needs, Inputs, _), Coin, Needs-Guard) :-
    append(Inputs, [Coin], All),
    all_of(All, Guard).

% Needs are the members among the conjuncts of Literals, and Inputs the real literals.
conjuncts(Literals, Needs, Inputs) :-
    foldl(conjunct, Literals, All, []),
    partition(is_member, All, Members, Others),
    maplist(member_number, Members, Numbers),
    sort(Numbers, Needs),
    maplist(real_given(Members), Others, Inputs).

conjunct(Literal) -->
    (   { is_pending(Literal), junction_of(Literal, and(Literals)) }
    ->  foldl(conjunct, Literals)
    ;   [Literal]
    ).

is_member(Literal) :-
    is_pending(Literal),
    member_number(Literal, _),
    \+ recall(real(Literal), _).

member_number(Vertex, Number) :-
    recall(member_number(Vertex), Number).

% A proof fires only if no earlier one is the same instance, which negates the members that both
% need. Fails if Literal depends on any but those in True.
real_given(True, Literal, Real) :-
    Positive is abs(Literal),
    (   ( \+ is_pending(Literal) ; recall(real(Positive), _) )
    ->  real_literal(Literal, Real)
    ;   memberchk(Positive, True)
    ->  Real is sign(Literal)
    ;   junction_of(Positive, Junction),
        mapped_junction(real_given(True), Junction, Holds),
        Real is sign(Literal) * Holds
    ).

resolve_member(Vertex-Meaning, Literal) :-
    (   Meaning = variable(RV, _, Instances)
    ->  settle(rv(RV), in_loop(Literal, Instances)),
        ( observation(RV, _, _) -> Seen = 1 ; Seen = Literal )
    ;   Seen = Literal
    ),
    remember(real(Vertex), Seen).

is_weighable(_-variable(RV, _, Instances)) :-
    observation(RV, _, _),
    \+ ( member(i(_, Tag, fault(_, _)), Instances), Tag \== 0 ),
    member(i(_, _, bernoulli(P)), Instances),
    P \== 1.0,
    !.

resolve_weighted(Members, Causes) :-
    maplist(assuming_true, Members, Causes, Assumed),
    least_solution(Assumed, Literals),
    maplist(resolve_member, Members, Literals),
    maplist(founding_terms, Members, Causes, Assumed, Equations),
    least_solution(Equations, Founded),
    maplist(settle_observed, Members, Founded).

assuming_true(_-Meaning, Causes, Terms) :-
    (   Meaning = variable(RV, _, _),
        observation(RV, _, _)
    ->  Terms = [[]-1]
    ;   maplist(cause_term, Causes, Terms)
    ).

founding_terms(Member, Causes, Assumed, Terms) :-
    (   is_weighable(Member)
    ->  Member = _-variable(RV, _, _),
        findall(i(Literals, Tag, Form),
                ( member(cause(_, _, _-i(Pending, Tag, Form)), Causes),
                  maplist(real_literal, Pending, Literals)
                ),
                Instances),
        coins_given_a_success(RV, Instances, Coins),
        maplist(term_with_coin, Causes, Coins, Terms)
    ;   Member = _-variable(RV, _, _),
        observation(RV, _, _)
    ->  maplist(cause_term, Causes, Terms)
    ;   Terms = Assumed
    ).

settle_observed(Member, Founded) :-
    (   is_weighable(Member)
    ->  Member = _-variable(RV, Rule, Instances),
        exclude(is_default, Instances, Own),
        findall(i([Founded|Literals], Tag, Form), member(i(Literals, Tag, Form), Own), Guarded),
        settle(rv(RV), outside(Rule, Guarded))
    ;   Member = _-variable(RV, _, Instances),
        observation(RV, _, _)
    ->  settle(rv(RV), in_loop(Founded, Instances))
    ;   true
    ).

:- multifile dcsharp_messages:unsupported//1.

dcsharp_messages:unsupported(loop_past_frontier(RV)) -->
    [ '~p is on a loop that is reached only through a recursion or an index with no bound.'-[RV], nl,
      'Give that a bound' ].
