:- module(dcsharp_path,
          [ tabulation_width/1,
            branching_width/1,
            start_path/2,
            inner_path/2,
            call_path/2,
            path_literals/2,
            path_condition/2,
            require//1,
            no_case//1,
            where_holds/3,
            is_sure//0,
            widen//1,
            path_width//1,
            one_of//2,
            resolved//2,
            may_split//2,
            split_all//1,
            run_known//1,
            throws_again/2,
            speculate//1,
            is_bold//0,
            go_remote//0,
            is_remote//0,
            split_over//2,
            equals_literal/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../../session/session').
:- use_module('../emit/emit').

/** <module> One way through a body

A body is compiled by running it, with backtracking. The state that the
nonterminals thread is path(Literals, Fixed, Width, Care, Sure):

  - Literals, last first, must hold in a sample for it to come this way.
  - Fixed holds Slot-Value for the sampled values that were *split*: given
    each possible value in turn, so that plain Prolog can run on them now.
  - Width is the product of the alternatives taken, and bounds the splitting.
  - Care is `bold` or `cautious`.
  - Sure is `true` until this path, or one around it, needs a literal. Then it
    is `false`, or `remote` if hardly any sample comes this way.

A split may try a value that no sample brings this way. So if a goal then
raises an error or does not end, a bold path throws `dcs_be_cautious`, and the
clause is compiled again with such goals left to the samples.
*/

:- meta_predicate
    run_known(0, ?, ?),
    where_holds(2, +, -),
    throws_again(0, ?),
    speculate(0, ?, ?).

% A goal on split values that takes longer is left to the samples. More would tabulate slower goals,
% and wait longer for one that does not end.
speculative_inferences(2_000_000).

%!  tabulation_width(-Width:positive_integer) is det.
%!  branching_width(-Width:positive_integer) is det.
%
%   The widest path on which a Prolog goal is tabulated rather than called back;
%   and the widest on which alternatives that could be joined are kept apart.
%   Wider paths keep more values known, at the price of a larger network.

tabulation_width(4096).
branching_width(64).

%!  start_path(+Care:oneof([bold,cautious]), -Path:compound) is det.
%!  inner_path(+Outer:compound, -Path:compound) is det.
%!  call_path(+Outer:compound, -Path:compound) is det.
%
%   An inner path collects the literals of a subgoal. A call path does so for
%   a subgoal whose answers are shared, and may not depend on what is fixed.

start_path(Care, path([], [], 1, Care, true)).

inner_path(path(_, Fixed, Width, Care, Sure), path([], Fixed, Width, Care, Sure)).

call_path(path(_, Fixed, _, Care, Sure), path([], Speculative, 1, Care, Sure)) :-
    (   Fixed == []
    ->  Speculative = []
    ;   Speculative = [speculative]
    ).

%!  path_literals(+Path:compound, -Literals:list(integer)) is det.
%!  path_condition(+Path:compound, -Literal:integer) is det.

path_literals(path(Reversed, _, _, _, _), Literals) :-
    (   Reversed = [Last, Before|Earlier]
    ->  reversed(Earlier, [Before, Last], Literals)
    ;   Literals = Reversed
    ).

reversed([], Literals, Literals).
reversed([Literal|Earlier], Later, Literals) :-
    reversed(Earlier, [Literal|Later], Literals).

path_condition(Path, Literal) :-
    path_literals(Path, Literals),
    all_of(Literals, Literal).

%!  require(+Literal:integer)// is semidet.
%
%   Fails if Literal never holds.

require(Literal, Path0, Path) :-
    (   Literal == 1
    ->  Path = Path0
    ;   Literal \== -1,
        Path0 = path(Literals, Fixed, Width, Care, Sure0),
        ( Sure0 == true -> Sure = false ; Sure = Sure0 ),
        Path = path([Literal|Literals], Fixed, Width, Care, Sure)
    ).

%!  no_case(+Cases:list(pair))// is semidet.
%
%   Requires that no Literal-Item of Cases holds.

no_case(Cases) -->
    { any_case(Cases, Some),
      None is -Some
    },
    require(None).

%!  where_holds(:NonTerminal, +Start:compound, -Literal:integer) is det.
%
%   Literal holds where some solution of NonTerminal, from the path Start, does.

where_holds(NonTerminal, Start, Literal) :-
    findall(Each, ( call(NonTerminal, Start, End), path_condition(End, Each) ), Literals),
    any_of(Literals, Literal).

%!  is_sure// is semidet.
%
%   Every sample that needs this body comes this way.

is_sure(Path, Path) :-
    Path = path(_, _, _, _, true).

%!  is_bold// is semidet.
%!  is_remote// is semidet.
%!  go_remote// is det.

is_bold(Path, Path) :-
    arg(4, Path, bold).

is_remote(Path, Path) :-
    arg(5, Path, remote).

go_remote(path(Literals, Fixed, Width, Care, _), path(Literals, Fixed, Width, Care, remote)).

%!  widen(+Alternatives:nonneg)// is det.
%!  path_width(-Width:nonneg)// is det.

widen(Alternatives, path(Literals, Fixed, Width0, Care, Sure),
      path(Literals, Fixed, Width, Care, Sure)) :-
    Width is Width0 * Alternatives.

path_width(Width, Path, Path) :-
    arg(3, Path, Width).

%!  one_of(+Solutions:list(pair), ?Bindings)// is nondet.
%
%   Takes each Literal-Bindings in turn.

one_of(Solutions, Bindings) -->
    { length(Solutions, Count),
      member(Literal-Bindings, Solutions),
      spend_step
    },
    widen(Count),
    require(Literal).

%!  resolved(+Term0, -Term)// is det.
%
%   Term has the value of each sampled value that this path has fixed.

resolved(Term0, Term, Path, Path) :-
    Path = path(_, Fixed, _, _, _),
    (   Fixed \== [],
        has_sampled(Term0)
    ->  map_sampled(fixed_value(Fixed), Term0, Term)
    ;   Term = Term0
    ).

fixed_value(Fixed, Sampled, Value) :-
    arg(1, Sampled, Slot),
    (   memberchk(Slot-Known, Fixed)
    ->  Value = Known
    ;   Value = Sampled
    ).

%!  may_split(+Values:list(compound), +MostWidth:positive_integer)// is semidet.
%
%   The path is bold, and splitting Values would keep it within MostWidth.

may_split(Values, MostWidth, Path, Path) :-
    Path = path(_, _, Width, bold, _),
    foldl(widen_within(MostWidth), Values, Width, _).

widen_within(MostWidth, Value, Width0, Width) :-
    value_domain(Value, Domain),
    length(Domain, Size),
    Width is Width0 * Size,
    Width =< MostWidth.

%!  split_all(+Values:list(compound))// is nondet.
%
%   Fixes the sampled Values, which all have a domain, in every way.

split_all([]) --> [].
split_all([Sampled|Values]) -->
    { value_domain(Sampled, Domain) },
    split_over(Sampled, Domain),
    split_all(Values).

%!  split_over(+Sampled:compound, +Domain:list)// is nondet.

split_over(Sampled, Domain) -->
    { length(Domain, Size) },
    widen(Size),
    { case_of(Sampled, Domain, Literal, Value),
      spend_step
    },
    require(Literal),
    fix(Sampled, Value).

case_of(Sampled, Domain, Literal, Value) :-
    (   mask_cases(Sampled, Cases)
    ->  member(Literal-Value, Cases)
    ;   member(Value, Domain),
        equals_literal(Sampled, Value, Literal)
    ).

%!  equals_literal(+Sampled:compound, +Value:ground, -Literal:integer) is det.

equals_literal(Sampled, Value, Literal) :-
    column_operand(Sampled, Column),
    encode(Value, Constant),
    shared_node(compare(==, Column, Constant), Literal).

fix('$sampled'(Slot, _), Value, path(Literals, Fixed, Width, Care, Sure),
    path(Literals, [Slot-Value|Fixed], Width, Care, Sure)).

%!  run_known(:Goal)// is nondet.
%
%   Runs Goal, which has no sampled values, now.

run_known(Goal, Path, Path) :-
    (   Path = path(_, [_|_], _, bold, _)
    ->  term_variables(Goal, Variables),
        speculative_inferences(Most),
        Tabulate = call_with_inference_limit(findall(Variables, Goal, Solutions), Most, Outcome),
        catch(Tabulate, Ball, ( throws_again(Tabulate, Ball) -> throw(dcs_be_cautious) ; throw(Ball) )),
        (   Outcome == inference_limit_exceeded
        ->  throw(dcs_be_cautious)
        ;   member(Variables, Solutions)
        )
    ;   call(Goal)
    ),
    spend_step.

%!  throws_again(:Goal, @Ball) is semidet.
%
%   A pure goal throws the same ball again; a time limit or a thread signal does not.

throws_again(Goal, Ball) :-
    catch(( Goal, fail ), Again, true),
    \+ Again \= Ball.

%!  speculate(:Goal)// is nondet.
%
%   Calls Goal, whose errors may be the fault of a split.

speculate(Goal, Path, Path) :-
    (   Path = path(_, [_|_], _, bold, _)
    ->  catch(Goal, error(_, _), throw(dcs_be_cautious))
    ;   call(Goal)
    ).
