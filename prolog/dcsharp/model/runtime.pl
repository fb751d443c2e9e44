:- module(dcsharp_runtime,
          [ present_items/2,
            values_match/2,
            evaluate/3,
            aggregate_items/3,
            aggregate_rows/3
          ]).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).

/** <module> The goals that the compiler adds to a body

They are plain Prolog. Like the user's own goals, they run at once on known
values, and in each sample on sampled ones.
*/

%!  present_items(+Pairs:list(pair), -Items:list) is det.
%
%   Items are those of the Flag-Item pairs whose flag is 1.

present_items([], []).
present_items([Flag-Item|Pairs], Items) :-
    (   Flag == 1
    ->  Items = [Item|Rest]
    ;   Items = Rest
    ),
    present_items(Pairs, Rest).

%!  values_match(?A, ?B) is semidet.

values_match(A, B) :-
    (   number(A),
        number(B)
    ->  A =:= B
    ;   A = B
    ).

%!  evaluate(+Errors:oneof([strict,lenient]), +Expression, -Value:number) is det.
%
%   A lenient expression that has no value gives NaN.

evaluate(strict, Expression, Value) :-
    Value is Expression.
evaluate(lenient, Expression, Value) :-
    catch(Value is Expression, error(_, _), Value is nan).

%!  aggregate_items(+Operator:oneof([mode,max,min]), +Items:list, -Value) is semidet.

aggregate_items(mode, Items, Mode) :-
    !,
    msort(Items, Sorted),
    clumped(Sorted, Counted),
    aggregate_all(max(Count), member(_-Count, Counted), Most),
    memberchk(Mode-Most, Counted).
aggregate_items(Operator, Items, Value) :-
    (   catch(maplist(evaluate_compound, Items, Numbers), error(type_error(_, _), _), fail)
    ->  Candidates = Numbers
    ;   Candidates = Items
    ),
    (   Operator == max
    ->  max_member(Value, Candidates)
    ;   min_member(Value, Candidates)
    ).

%!  aggregate_rows(+Indicator:compound, +Rows:list, -Result) is semidet.
%
%   Rows are the instances of an aggregate_all/3 specification, one for each
%   solution.

aggregate_rows(Name/Arity, Rows, Result) :-
    functor(Spec, Name, Arity),
    aggregate_all(Spec, member(Spec, Rows), Result).

% Terms such as 3-b are compared as they stand, and so are atoms such as e.
evaluate_compound(Item, Value) :-
    (   compound(Item)
    ->  Value is Item
    ;   Value = Item
    ).
