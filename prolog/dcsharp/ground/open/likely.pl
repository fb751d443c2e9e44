:- module(dcsharp_likely,
          [ likely_values/3,
            worth_splitting//2,
            unlikely//2,
            otherwise//2,
            count_up_to//3,
            ends_the_run/1
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module('../../base/numerics').
:- use_module('../../session/session').
:- use_module('../body/path').
:- use_module('../emit/emit').
:- use_module('../helper/deferred').

/** <module> The likely values of a count that has no bound

They are compiled like the values of a finite RV. One more way through the body
takes all the others, and leaves them to the samples. So the choice of values
decides the speed of a query, and never its answer.

That last way is `remote` if the count's own tails make it so, and else `near`.
*/

:- public outgrown/2.

% The logarithm of one in a billion.
remote_tail(-20.7).

% A count with more likely values is left to the samples, since each value costs a path.
most_likely(4096).

% A count whose parameters are sampled is guessed to stay below this, until a sample shows more.
guessed_top(Top) :-
    (   session_option(counts_to(Seen))
    ->  Top = Seen
    ;   Top = 31
    ).

%!  likely_values(+Value, -Likely:list, -Others:oneof([remote,near])) is det.
%
%   Likely is an ordered set of values that the sampled Value may take.

likely_values(Value, Likely, Others) :-
    (   value_domain(Value, Domain)
    ->  Likely-Others = Domain-remote
    ;   Value = '$sampled'(Slot, column(_, _)),
        memoised(likely(Slot), column_values(Slot), Known)
    ->  Known = Likely-Others
    ;   Likely-Others = []-near
    ).

column_values(Slot, Likely-Others) :-
    column_recipe(Slot, Recipe),
    recipe_values(Recipe, Likely, Others),
    length(Likely, Count),
    most_likely(Most),
    Count =< Most.

recipe_values(remote, [], remote).
recipe_values(union(Values), Likely, Others) :-
    recipe_values(counts([], Values), Likely, Others).
recipe_values(counts(Dists, Values), Likely, Others) :-
    maplist(count_values, Dists, Counts, CountRests),
    maplist(likely_values, Values, Sets, Rests),
    append(Counts, Sets, All),
    ord_union(All, Likely),
    append(CountRests, Rests, AllRests),
    nearest(AllRests, Others).
recipe_values(apply(Function, Values), Likely, Others) :-
    maplist(likely_values, Values, Sets, Rests),
    function_values(Function, Sets, Likely),
    nearest(Rests, Others).

count_values(Dist, Values, Others) :-
    count_range(Dist, Low, High, Others),
    most_likely(Most),
    High - Low < Most,
    numlist(Low, High, Values).

count_range(Dist, Low, High, Others) :-
    (   has_sampled(Dist)
    ->  Low = 0,
        guessed_top(High),
        Others = near
    ;   remote_tail(Tail),
        family_answer(Dist, lower_quantile(Tail), [Least]),
        family_answer(Dist, upper_quantile(Tail), [Most]),
        Most < 1.0e15,
        Low is integer(Least),
        High is integer(Most),
        Others = remote
    ).

nearest(Rests, Others) :-
    ( memberchk(near, Rests) -> Others = near ; Others = remote ).

%!  worth_splitting(+Value:compound, -Likely:list)// is semidet.
%
%   The sampled Value has few Likely values, and the others are remote. The
%   path stays narrower than for a finite value, since the call is still needed.

worth_splitting(Value, Likely) -->
    is_bold,
    path_width(Width),
    { likely_values(Value, Likely, remote),
      length(Likely, Count),
      Count > 0,
      Width * Count =< 256
    }.

%!  unlikely(+Value:compound, +Likely:list)// is semidet.

unlikely(Value, Likely) -->
    { maplist(equals_literal(Value), Likely, Literals) },
    otherwise(Literals, remote).

%!  otherwise(+Literals:list(integer), +Chance:oneof([remote,near]))// is semidet.
%
%   None of Literals holds.

otherwise(Literals, Chance) -->
    { none_of(Literals, None) },
    require(None),
    ( { Chance == remote } -> go_remote ; [] ).

%!  count_up_to(+Low:integer, +High:compound, -Count)// is nondet.
%
%   between/3 up to the sampled integer High, with one node for each Count. A
%   sample that goes further has the query compiled again for twice as many.

count_up_to(Low, High, Count) -->
    { likely_values(High, Likely, Others),
      (   Others == remote,
          \+ session_option(counts_to(_))
      ->  max_list([Low|Likely], Top)
      ;   guessed_top(Guess),
          max_list([Low, Guess|Likely], Top)
      ),
      column_operand(High, Operand)
    },
    (   { between(Low, Top, Count),
          spend_step,
          shared_node(compare(=<, Count, Operand), Literal)
        },
        require(Literal)
    ;   { shared_node(compare(=<, Operand, Top), Within) },
        otherwise([Within], remote),
        % No sample gets past this call. A loop cannot have a member that the samples name.
        { Others == remote, session_option(loop_restarts(_)) -> Count is Top + 1 ; true },
        defer_goal(dcsharp_likely:outgrown(High, Count), once),
        note_ending
    ).

note_ending(Path, Path) :-
    path_literals(Path, Literals),
    last(Literals, Call),
    remember(ends_the_run(Call), true).

%!  ends_the_run(+Literal:integer) is semidet.
%
%   Literal holds in no sample, since one that asks has the query compiled again.

ends_the_run(Literal) :-
    recall(ends_the_run(Literal), _).

outgrown(High, _) :-
    Top is 2 * max(High, 16),
    restart([counts_to(Top)]).
