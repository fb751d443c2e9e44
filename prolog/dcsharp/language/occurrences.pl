:- module(dcsharp_occurrences,
          [ clause_parameters/3,
            with_parameters/5
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(family).
:- use_module(goals).

/** <module> Where a clause has numbers to be learnt

t/1 and t/2 are parameters where only a number can stand: in the numbers of a
distribution, in arithmetic, and among the weights of linear/3, logistic/3 and
softmax/3. Anywhere else they are ordinary terms.

A parameter is parameter(Place, Written, Role), where Place counts from 1 in the
order of the text, and Role is one of:

  - free: its readers decide its range
  - positive: on the diagonal of a covariance
  - share(First, Total): one of the probabilities of a table, which sum to
    Total. First is the place of the first. If the others are computed, Total
    is `1 - Sum`, and the parameter is its part of that.
  - same_as(Place): below the diagonal of a covariance
  - reference: a weight in the last row of a softmax, which stays as it starts,
    since only the differences between rows matter
  - refused(Why)
*/

%!  clause_parameters(@Dist, @Body, -Parameters:list(compound)) is det.

clause_parameters(Dist0, Body0, Parameters) :-
    (   ( mentions_t(Dist0) ; mentions_t(Body0) )
    ->  phrase(parts(Dist0, Body0, Dist, Body), Uses),
        foldl(numbered, Uses, Parameters, 1, _),
        maplist(marked, Uses, Parameters),
        distribution_roles(Dist, Body),
        findall(Place, reference_place(Body, Place), Places),
        maplist(last_role(Places), Parameters)
    ;   Parameters = []
    ).

% This runs on every clause of a large network, so the usual terms have fast cases.
mentions_t(Term) :-
    compound(Term),
    compound_mentions_t(Term).

compound_mentions_t(t(_)) :- !.
compound_mentions_t(t(_, _)) :- !.
compound_mentions_t([Head|Tail]) :-
    !,
    (   compound(Head), \+ ( Head = P:_, number(P) ), compound_mentions_t(Head)
    ->  true
    ;   compound(Tail), compound_mentions_t(Tail)
    ).
compound_mentions_t((A, B)) :-
    !,
    ( compound(A), compound_mentions_t(A) -> true ; compound(B), compound_mentions_t(B) ).
compound_mentions_t(~=(_, _)) :-
    !,
    fail.
compound_mentions_t(Term) :-
    arg(_, Term, Argument),
    mentions_t(Argument),
    !.

numbered(use(Written, _, _), parameter(Place, Written, _), Place, Next) :-
    Next is Place + 1.

marked(use(_, '$use'(Parameter), _), Parameter).

last_role(References, parameter(Place, _, Role)) :-
    (   nonvar(Role)
    ->  true
    ;   memberchk(Place, References)
    ->  Role = reference
    ;   Role = free
    ).

%!  with_parameters(@Dist0, @Body0, +Uses:list(compound), -Dist, -Body) is det.
%
%   Uses has use(Written, Term, Goals) for each parameter. Term takes its place,
%   and Goals run just before Term is needed.

with_parameters(Dist0, Body0, Uses, Dist, Body) :-
    phrase(parts(Dist0, Body0, Dist, Body), Uses).

% The nonterminals below only list uses. Their Goals may be unbound, which counts as none.
parts(Dist0, Body0, Dist, Body) -->
    with_goals(distribution(Dist0, Dist), Last),
    body(Body0, First),
    { ( First == true, Last \== [] -> Goals = Last ; Goals = [First|Last] ),
      conjunction(Goals, Body)
    }.

:- meta_predicate with_goals(2, -, ?, ?).

with_goals(Part, Goals, Uses, Rest) :-
    call(Part, Own, []),
    append(Own, Rest, Uses),
    foldl(use_goals, Own, Goals, []).

use_goals(use(_, _, Own), Goals, Rest) :-
    ( var(Own) -> Goals = Rest ; append(Own, Rest, Goals) ).

conjunction([Goal|Goals], Body) :-
    (   Goals == []
    ->  Body = Goal
    ;   Body = (Goal, Rest),
        conjunction(Goals, Rest)
    ).

distribution(Dist0, Dist) -->
    (   { \+ compound(Dist0) ; Dist0 = val(_) ; Dist0 = uniform(_) }
    ->  { Dist = Dist0 }
    ;   { Dist0 = discrete(Rows0) }
    ->  ( { is_list(Rows0) } -> foldl(row, Rows0, Rows) ; { Rows = Rows0 } ),
        { Dist = discrete(Rows) }
    ;   { Dist0 = discrete(Values, Ps0) }
    ->  numbers(Ps0, Ps),
        { Dist = discrete(Values, Ps) }
    ;   arguments(Dist0, Dist)
    ).

row(Row0, Row) -->
    (   { nonvar(Row0), Row0 = P0:Value }
    ->  numbers(P0, P),
        { Row = P:Value }
    ;   { Row = Row0 }
    ).

numbers(Term0, Term) -->
    (   { \+ compound(Term0) ; is_dict(Term0) }
    ->  { Term = Term0 }
    ;   { is_parameter(Term0) }
    ->  [use(Term0, Term, _)]
    ;   arguments(Term0, Term)
    ).

arguments(Term0, Term) -->
    { compound_name_arguments(Term0, Name, Arguments0) },
    foldl(numbers, Arguments0, Arguments),
    { compound_name_arguments(Term, Name, Arguments) }.

is_parameter(t(Start)) :-
    is_start(Start).
is_parameter(t(Start, _)) :-
    (   is_list(Start)
    ->  forall(member(Entry, Start), ( nonvar(Entry), Entry = _-Value, number(Value) ))
    ;   is_start(Start)
    ).

is_start(Start) :-
    (   ( var(Start) ; number(Start) )
    ->  true
    ;   catch(( Number is Start, abs(Number) < inf ), error(_, _), fail)
    ).

body(Goal0, Goal) -->
    (   { \+ compound(Goal0) }
    ->  { Goal = Goal0 }
    ;   { goal_parts(Goal0, Goal1, Inner0, Inner) }
    ->  foldl(body, Inner0, Inner),
        { Goal = Goal1 }
    ;   { number_parts(Goal0, Goal1, Numbers0, Numbers) }
    ->  with_goals(numbers(Numbers0, Numbers), Before),
        { append(Before, [Goal1], Goals),
          conjunction(Goals, Goal)
        }
    ;   { Goal = Goal0 }
    ).

% Goal is Goal0 with the goals Inner in place of Inner0.
goal_parts(Goal0, Goal, Inner0, Inner) :-
    compound_name_arguments(Goal0, Name, Arguments0),
    (   Arguments0 = [Template, Own0, Result]
    ->  ( aggregate_name(Name) -> true ; memberchk(Name, [findall, aggregate_all]) ),
        Inner0-Inner = [Own0]-[Own],
        Arguments = [Template, Own, Result]
    ;   length(Arguments0, Arity),
        memberchk(Name/Arity, [(',')/2, (;)/2, (->)/2, (*->)/2, (\+)/1, not/1, once/1, forall/2]),
        same_length(Arguments0, Arguments),
        Inner0-Inner = Arguments0-Arguments
    ),
    compound_name_arguments(Goal, Name, Arguments).

number_parts(Goal0, Goal, Numbers0, Numbers) :-
    compound_name_arguments(Goal0, Name, Arguments0),
    (   Arguments0 = [Result, Numbers0],
        Name == (is)
    ->  Arguments = [Result, Numbers]
    ;   Arguments0 = [_, _]
    ->  comparison_name(Name),
        Arguments = [_, _],
        Numbers0-Numbers = Arguments0-Arguments
    ;   Arguments0 = [Xs, Numbers0, Result],
        statistical_name(Name),
        Arguments = [Xs, Numbers, Result]
    ),
    compound_name_arguments(Goal, Name, Arguments).

% ---- Roles. Here each parameter stands in the clause as '$use'(Parameter).

use_of(Term, Parameter) :-
    nonvar(Term),
    Term = '$use'(Parameter).

distribution_roles(Dist, Body) :-
    (   var(Dist)
    ->  true
    ;   probabilities(Dist, Ps)
    ->  share_roles(Ps, Body)
    ;   Dist = gaussian(_, Rows),
        is_list(Rows),
        maplist(is_list, Rows)
    ->  covariance_roles(Rows)
    ;   true
    ).

probabilities(discrete(Rows), Ps) :-
    written_table(discrete(Rows), _, Ps).
probabilities(discrete(_, Ps), Ps) :-
    is_list(Ps).
probabilities(multinomial(_, Ps), Ps) :-
    is_list(Ps).

% In `P is t(_), Q is 1-P` the clause itself makes the sum 1, so P is a free parameter.
share_roles(Written, Body) :-
    maplist(named_use(Body), Written, Named),
    (   split_shares(Named, Shares, Others),
        ground(Others),
        maplist(arg(1), Shares, Met),
        is_set(Met)
    ->  true
    ;   split_shares(Written, Shares, Others)
    ),
    foldl(subtracted, Others, 1, Left),
    (   nested_uses(Others, Nested, []),
        Nested = [_|_]
    ->  maplist(has_role(refused(computed_share)), Nested)
    ;   Shares = [parameter(_, First, _)|_]
    ->  maplist(arg(1), Shares, Places),
        min_list(Places, Place),
        (   \+ forall(member(parameter(_, Each, _), Shares), same_key(First, Each))
        ->  Role = refused(different_keys)
        ;   catch(( Total is float(Left), Total >= 0 ), error(_, _), fail)
        ->  Role = share(Place, Total)
        ;   ground(Left)
        ->  Role = refused(no_share_left)
        ;   Role = share(Place, Left)
        ),
        maplist(has_role(Role), Shares)
    ;   true
    ).

split_shares([], [], []).
split_shares([P|Ps], Shares, Others) :-
    (   use_of(P, Share)
    ->  Shares = [Share|More],
        split_shares(Ps, More, Others)
    ;   Others = [P|More],
        split_shares(Ps, Shares, More)
    ).

nested_uses(Term) -->
    (   { use_of(Term, Parameter) }
    ->  [Parameter]
    ;   { compound(Term) }
    ->  { compound_name_arguments(Term, _, Arguments) },
        foldl(nested_uses, Arguments)
    ;   []
    ).

named_use(Body, P, Named) :-
    (   var(P),
        body_conjuncts(Body, Goals),
        member(Goal, Goals),
        subsumes_term(_ is _, Goal),
        Goal = (Result is Use),
        Result == P,
        use_of(Use, _)
    ->  Named = Use
    ;   Named = P
    ).

subtracted(P, Total, Total - P).

has_role(Role, parameter(_, _, Role)).

same_key(t(_), t(_)).
same_key(t(_, A), t(_, B)) :-
    A == B.

covariance_roles(Rows) :-
    (   Rows = [[Corner|Across]|Below],
        maplist(list_cell, Down, Rest, Below),
        maplist(mirrored, Across, Down)
    ->  ( use_of(Corner, parameter(_, _, positive)) -> true ; true ),
        covariance_roles(Rest)
    ;   true
    ).

list_cell(Head, Tail, [Head|Tail]).

mirrored(Above, Below) :-
    (   use_of(Above, parameter(Place, Written, _)),
        use_of(Below, parameter(_, Twin, Role)),
        same_key(Written, Twin)
    ->  Role = same_as(Place)
    ;   nested_uses(Above-Below, Uses, []),
        maplist(has_role(refused(asymmetric)), Uses)
    ).

reference_place(Body, Place) :-
    sub_term(Goal, Body),
    nonvar(Goal),
    Goal = softmax(_, Rows, _),
    is_list(Rows),
    maplist(is_list, Rows),
    last(Rows, Last),
    nth1(Column, Last, Use),
    use_of(Use, parameter(Place, Written, _)),
    forall(member(Row, Rows),
           ( nth1(Column, Row, Each), use_of(Each, parameter(_, Other, _)), same_key(Written, Other) )).
