:- module(dcsharp_solutions,
          [ merge_solutions/3,
            merge_branches/4,
            variant_key/2,
            key_variant/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(terms)).
:- use_module('../emit/emit').
:- use_module('../helper/deferred').
:- use_module('../loop/pending').

/** <module> Joining the solutions of a goal, each a pair Literal-Bindings */

%!  merge_solutions(+Mode:oneof([set,first,bag]), +Solutions:list(pair), -Merged:list(pair)) is det.
%
%   Joins solutions with the same bindings, as far as Mode allows: all of them,
%   only neighbours, or none. The order stays.

merge_solutions(Mode, Solutions, Merged) :-
    (   Mode \== bag,
        Solutions = [_, _|_]
    ->  foldl(keyed, Solutions, Keyed, 0, _),
        (   Mode == set
        ->  keysort(Keyed, Adjacent)
        ;   Adjacent = Keyed
        ),
        group_pairs_by_key(Adjacent, Groups),
        maplist(joined, Groups, Placed),
        keysort(Placed, Ordered),
        pairs_values(Ordered, Merged)
    ;   Merged = Solutions
    ).

keyed(Solution, Key-(Place-Solution), Place, Next) :-
    Solution = _-Bindings,
    variant_key(Bindings, Key),
    Next is Place + 1.

joined(_-Group, Place-(Literal-Bindings)) :-
    Group = [Place-(_-Bindings)|_],
    pairs_values(Group, Solutions),
    pairs_keys(Solutions, Literals),
    any_of(Literals, Literal).

%!  variant_key(@Term, -Key:ground) is det.
%!  key_variant(+Key:ground, -Term) is det.

variant_key(Term, Key) :-
    (   ground(Term)
    ->  Key = Term
    ;   copy_term(Term, Copy, Constraints),
        (   Constraints == []
        ->  Key = Copy
        ;   Key = constrained(Copy, Constraints)
        ),
        numbervars(Key, 0, _, [functor_name('$free')])
    ).

key_variant(Key, Term) :-
    (   atomic(Key)
    ->  Term = Key
    ;   mapsubterms(free_variable(_), Key, Term)
    ).

free_variable(Variables, '$free'(Number), Variable) :-
    memberchk(Number-Variable, Variables).

%!  merge_branches(+Solutions:list(pair), +Variables:list(var), -Literal:integer, -Values:list) is semidet.
%
%   Turns Solutions, of which at most one holds in a sample, into one. Fails
%   unless each of Variables is ground in all of them, or in none.

merge_branches(Solutions, Variables, Literal, Values) :-
    pairs_keys_values(Solutions, Literals, Rows),
    \+ has_pending(Literals),
    foldl(merged_value(Literals), Variables, Values, Rows, _),
    \+ ( member(Row, Rows), \+ distinct_variables(Row) ),
    any_of(Literals, Literal).

merged_value(Literals, _, Value, Rows, Rests) :-
    maplist(first_and_rest, Rows, Column, Rests),
    (   maplist(var, Column)
    ->  true
    ;   ground(Column),
        (   sort(Column, [Only])
        ->  Value = Only
        ;   maplist(simple_value, Column, Simple),
            pairs_keys_values(Cases, Literals, Simple),
            selection(Cases, Value)
        )
    ).

first_and_rest([First|Rest], First, Rest).

distinct_variables(Row) :-
    include(var, Row, Variables),
    term_attvars(Variables, []),
    term_variables(Variables, Distinct),
    same_length(Variables, Distinct).
