:- encoding(utf8).
:- module(dcsharp_options,
          [ query_settings/3
          ]).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module(library(random)).
:- use_module('../base/operators').
:- use_module('../base/spelling').
:- use_module(session).

/** <module> Checking the options of a query */

option_type(samples, positive_integer).
option_type(seed, integer).
option_type(threads, positive_integer).
option_type(method, choice([auto, cslw, lw, exact, smc, mcmc, quadrature])).
option_type(max_cells, positive_integer).
option_type(precision, positive_number).
option_type(max_time, positive_number).
option_type(do, observations).
option_type(unobserve, patterns).
option_type(stats, any).
option_type(kernel, choice([fastest, portable])).
option_type(Limit, positive_integer) :-
    default_limit(Limit, _).

%!  query_settings(+Options, +Extra:list(pair), -Settings:list(compound)) is det.
%
%   Settings is Options, checked, with a seed and the other defaults. Extra
%   holds Name-Type for the options of one predicate alone.
%
%   @error domain_error(dcs_option, Option) for an unknown option.

query_settings(Options, Extra, Settings) :-
    (   is_dict(Options)
    ->  dict_options(Options, List)
    ;   must_be(list, Options),
        List = Options
    ),
    findall(Name-Type, option_type(Name, Type), Types, Extra),
    maplist(checked(Types), List, Given),
    (   memberchk(seed(_), Given)
    ->  Seeded = Given
    ;   random_between(0, 0xffffffffffff, Seed),
        Seeded = [seed(Seed)|Given]
    ),
    default_limit(max_solutions, Solutions),
    get_time(Now),
    append(Seeded,
           [method(auto), max_cells(400_000_000), max_solutions(Solutions), started(Now)],
           Settings).

checked(Types, Written, Option) :-
    must_be(nonvar, Written),
    (   (   Written = (Name = Value)
        ;   compound(Written),
            compound_name_arguments(Written, Name, [Value])
        ),
        atom(Name),
        memberchk(Name-Type, Types)
    ->  check_value(Type, Value),
        Option =.. [Name, Value]
    ;   unknown_option(Written, Types)
    ).

check_value(choice(Choices), Value) :-
    !,
    must_be(atom, Value),
    (   memberchk(Value, Choices)
    ->  true
    ;   domain_error(oneof(Choices), Value)
    ).
check_value(positive_number, Value) :-
    !,
    must_be(number, Value),
    (   Value > 0
    ->  true
    ;   domain_error(positive_number, Value)
    ).
check_value(patterns, List) :-
    !,
    must_be(list, List),
    exclude(var, List, Named),
    must_be(list(callable), Named).
check_value(observations, List) :-
    !,
    must_be(list, List),
    forall(member(Item, List),
           (   must_be(ground, Item),
               ( Item = (_ ~= _) ; Item = (_ ≅ _) )
           ->  true
           ;   type_error(observation, Item)
           )).
check_value(Type, Value) :-
    must_be(Type, Value).

unknown_option(Option, Types) :-
    findall(Name, member(Name-_, Types), Names),
    (   callable(Option),
        functor(Option, Written, _),
        near_names(Written, Names, [Near|_])
    ->  format(atom(Hint), 'did you mean ~w/1?', [Near])
    ;   atomic_list_concat(Names, ', ', Known),
        atom_concat('the options are ', Known, Hint)
    ),
    throw(error(domain_error(dcs_option, Option), context(_, Hint))).
