:- module(awkward_program,
          [ awkward_program/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(random)).
:- use_module('../../prolog/dcsharp').

/** <module> Random programs whose bodies mean something only from left to right

There are causes h(K) and signs s(I). A sign finds its cause through a chain of
links, most of them impure or sensitive to which arguments are bound.
*/

size(80).

%!  awkward_program(-Clauses:list, -Signs:list(compound), -Rules:list) is det.
%
%   Signs are the observations that Rules store.

awkward_program(Clauses, Signs, Rules) :-
    size(Size),
    findall(Fact,
            ( between(1, Size, I),
              (   Fact = item(I)
              ;   member(Name, [next, next, other]),
                  random_between(1, Size, J),
                  Fact =.. [Name, I, J]
              )
            ),
            Facts),
    findall(Helper, helper(Helper), Helpers),
    random_between(0, 2, Length),
    chain(Length, I, K, Links),
    findall(t(K0, H0, Goal), reading(K0, H0, Goal), Readings),
    random_member(t(K, H, Read), Readings),
    random_member(Sign-I-Start, [s(J)-J-true, s(J)-J-item(J)]),
    append([ Facts, Helpers,
             [ (h(C) ~ bernoulli(0.5) <- item(C)),
               (copy(C) ~ val(V) <- h(C) ~= V),
               (level(C) ~ val(1.0) <- h(C) ~= true), (level(C) ~ val(0.0) <- h(C) ~= false),
               (place(0) ~ uniform([1, 2])),
               (dcs_evidence(place(C), D) :- item(C), once(next(C, D))),
               (Sign ~ bernoulli(P) <- Start, Links, Read, ( H == true -> P = 0.75 ; P = 0.25 ))
             ]
           ],
           Clauses),
    findall(s(N) ~= true, between(1, Size, N), Signs),
    findall(Rule, storing(Rule), All),
    (   maybe(0.3)
    ->  findall(dcs_evidence(RV, Value), member(RV ~= Value, Signs), Rules)
    ;   random_member(Chosen, All),
        Rules = [Chosen]
    ).

chain(Length, From, To, Goal) :-
    (   Length =:= 0
    ->  From = To,
        Goal = true
    ;   findall(t(A, B, Link), link(A, B, Link), Links),
        random_member(t(From, Between, First), Links),
        Fewer is Length - 1,
        chain(Fewer, Between, To, Rest),
        Goal = (First, Rest)
    ).

% link(+A, -B, Goal): Goal gives one B for each A.
link(A, B, other(A, B)).
link(A, B, once(next(A, B))).
link(A, B, first_next(A, B)).
link(A, B, largest_next(A, B)).
link(A, B, second_next(A, B)).
link(A, B, only_if_free(A, B)).
link(A, B, (untouched(B), other(A, B))).
link(A, B, (\+ \+ item(B), other(A, B))).
link(A, B, (B \== 1, other(A, B))).
link(A, B, (anything(B), first_next(A, B))).
link(A, B, (findall(B, next(A, B), [C|_]), other(C, B))).
link(A, B, (aggregate_all(max(C), next(A, C), B))).
link(A, B, (B is A // 2 + 1)).
link(A, B, (succ(A, C), B is C // 2)).
link(A, B, (atom_concat('', A, Text), atom_number(Text, B))).
link(A, B, (( A mod 2 =:= 0 -> B = A ; other(A, B) ))).
link(A, B, limit(1, next(A, B))).
link(A, B, total_next(A, B)).
link(A, B, (place(A) ~= B)).
link(A, B, (other(A, C), settle(C, D), D = B)).

% reading(+K, -H, Goal): H is true or false, by the cause K.
reading(K, H, h(K) ~= H).
reading(K, H, copy(K) ~= H).
reading(K, H, state(K, H)).
reading(K, H, (( h(K) ~= true -> H = true ; H = false ))).
reading(K, H, (( \+ h(K) ~= true -> H = false ; H = true ))).
reading(K, H, findall(V, h(K) ~= V, [H])).
reading(K, H, (member(H-N, [true-1, false-0]), level(K) ~= N)).
reading(K, H, (( first_up(K, C), once(other(K, D)), C == D -> H = true ; H = false ))).
reading(K, H, (untouched(C), ( \+ (other(K, C), h(C) ~= true) -> H = false ; H = true ), C = none)).
reading(K, H, (untouched(C), \+ \+ (other(K, C), h(C) ~= _), C = K, h(C) ~= H)).
reading(K, H, (( second_up(K) -> H = true ; H = false ))).

helper((first_next(A, B) :- next(A, B), !)).
helper((largest_next(A, B) :- findall(B, next(A, B), All), sort(0, @>=, All, [B|_]))).
helper((second_next(A, B) :- offset(1, next(A, B)))).
helper((only_if_free(A, B) :- var(B), other(A, B))).
helper((untouched(B) :- var(B))).
helper(anything(_)).
helper((total_next(A, B) :- aggregate_all(sum(B), next(A, B), Sum), B is Sum // 2)).
helper((settle(A, B) :- ( nonvar(B) -> fail ; B = A ))).
helper((state(K, H) :- h(K) ~= H)).
helper((first_up(K, C) :- once(( ( next(K, C) ; other(K, C) ), h(C) ~= true )))).
helper((second_up(K) :- first_up(K, C), other(K, C))).

storing((dcs_evidence(s(I), true) :- item(I))).
storing((dcs_evidence(s(I), true) :- once(item(I)))).
storing((dcs_evidence(s(I), true) :- limit(1, item(I)))).
storing((dcs_evidence(s(I), true) :- first_next(I, _))).
storing((dcs_evidence(s(I), true) :- only_if_free(I, J), item(J))).
storing((dcs_evidence(s(I), true) :- largest_next(I, J), item(I), item(J))).
storing((dcs_evidence(s(I), true) :- findall(J, item(J), All), memberchk(I, All))).
