:- module(dcsharp_given,
          [ observation/3,
            record_given/2,
            check_value/3,
            sure_offer/2,
            is_offered/2,
            unknown_rv/1,
            has_given_instance/1
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module('../../base/errors').
:- use_module('../../base/operators').
:- use_module('../../language/family').
:- use_module('../../model/evidence').
:- use_module('../../model/long_table').
:- use_module('../../model/offers').
:- use_module('../../model/program').
:- use_module('../../model/rv_set').
:- use_module('../../session/session').

/** <module> Which RVs have a given value, and whether it is one of theirs */

%!  observation(+RV:ground, -Value:ground, -Kind:oneof([listed,done,stored])) is semidet.

observation(RV, Value, Kind) :-
    (   recall(given(RV), Given)
    ->  Given = Kind-Value
    ;   stored_value(RV, Stored),
        check_value(RV, Stored, Value),
        Kind = stored
    ).

%!  has_given_instance(@Pattern) is semidet.
%
%   An instance of Pattern is listed as evidence, or intervened on.

has_given_instance(Pattern) :-
    \+ \+ recall_each(given(Pattern), _).

%!  record_given(+Kind:oneof([listed,done]), +Observation:compound) is det.
%
%   Records the ground RV ~= Value. An intervention comes first, and stands.
%   A listed RV is checked later, when it is ground.

record_given(Kind, RV ~= Written) :-
    (   Kind == done,
        \+ is_rv(RV)
    ->  unknown_rv(RV)
    ;   check_value(RV, Written, Value)
    ),
    (   recall(given(RV), _-Earlier)
    ->  (   constants_match(Earlier, Value)
        ->  true
        ;   dcs_error(conflicting_evidence(RV), [values(Earlier, Value)])
        )
    ;   remember(given(RV), Kind-Value)
    ).

%!  check_value(+RV, @Written, -Value) is det.
%
%   Value is Written as RV spells it.
%
%   @error unknown_value(RV, Written) if no clause offers it.

check_value(RV, Written, Value) :-
    sure_offer(RV, Always),
    is_offered(Always, Written),
    !,
    Value = Written.
check_value(RV, Written, Value) :-
    rv_offer(RV, Offer),
    (   is_out_of_reach(Offer, Written)
    ->  dcs_error(unknown_value(RV, Written), [not_finite])
    ;   offered_value(Offer, Written, Spelling)
    ->  Value = Spelling
    ;   ground(RV),
        stored_values(RV, [_|_]),
        \+ has_clause_for(RV)
    ->  Value = Written                 % an input
    ;   number(Written),
        Offer = offer(Values, _),
        once(( member(Own, Values), number(Own) )),
        done_value(RV, Done),
        constants_match(Done, Written)
    ->  Value = Done                    % an intervention may set a number to any other
    ;   dcs_error(unknown_value(RV, Written), [Offer])
    ).

% No family gives an infinity, though a table or a `val` may. Nothing equals NaN.
is_out_of_reach(offer(Values, Open), Written) :-
    ( Number = Written ; is_list(Written), member(Number, Written) ),
    is_not_finite(Number),
    \+ memberchk(Written, Values),
    ( float_class(Number, nan) ; \+ memberchk(unknown, Open) ),
    !.

is_not_finite(Number) :-
    float(Number),
    \+ abs(Number) < inf.

%!  sure_offer(@RV, -Offer) is det.
%!  is_offered(+Offer, @Written) is semidet.
%
%   Offer is what every clause of RV's predicate may give. If it has Written
%   exactly, that value needs no further check.

sure_offer(RV, Always) :-
    functor(RV, Name, Arity),
    memoised(always_offered(Name, Arity), cached(always_offered(Name/Arity), always_offered(Name/Arity)), Always).

is_offered(Always, Written) :-
    (   Always == float
    ->  ( float(Written) -> abs(Written) < inf ; number(Written) )
    ;   Always == integer
    ->  integer(Written)
    ;   Always = long_tables(Tags)
    ->  ground(Written),
        forall(member(Tag, Tags), table_row(Tag, _, Written, _, _))
    ;   atomic(Written),
        ( Always == anything -> \+ is_not_finite(Written) ; memberchk(Written, Always) )
    ).

% What each clause offers as it stands: a list of values, a type, the rows of long tables, or
% `anything` if there is no clause.
always_offered(Name/Arity, long_tables(Tags)) :-
    functor(Head, Name, Arity),
    forall(rv_clause(Head, _, Dist, _, _), Dist = long(_)),
    findall(Tag, rv_clause(Head, Tag, _, _, _), Tags),
    Tags \== [],
    !.
always_offered(Name/Arity, Always) :-
    functor(Head, Name, Arity),
    session_module(Model),
    model_booleans(Booleans),
    findall(Values,
            ( rv_clause(Head, Tag, _, _, _),
              clause_origin(Model, Tag, Dist, _),
              written_values(Dist, Booleans, Values)
            ),
            All),
    sort(All, Distinct),
    (   Distinct == []
    ->  Always = anything
    ;   maplist(is_list, Distinct)
    ->  maplist(sort, Distinct, Sets),
        ord_intersection(Sets, Always)
    ;   Distinct = [Type],
        predicate_offer(Name/Arity, offer([], _)),
        memberchk(Type, [float, integer])
    ->  Always = Type
    ;   Always = []
    ).

%!  unknown_rv(+Term) is det.
%
%   @error unknown_rv(Term), always.

unknown_rv(Term) :-
    findall(Indicator, rv_predicate(Indicator, _), Known),
    session_module(Model),
    findall(Source,
            ( nonvar(Term), rv_clause(Term, Tag, _, _, _), clause_origin(Model, Tag, _, Source) ),
            Sources),
    dcs_error(unknown_rv(Term), [predicates(Known), clauses(Sources), module(Model)]).
