:- module(dcsharp_toplevel,
          [ announce/2
          ]).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module('../session/session').

/** <module> The line that comes with an answer at the toplevel

It gives the method and the error. It shows when the query that was typed
consists of nothing but the pack's predicates and plain built-ins, so a program
that calls them stays silent. The flag `dcs_report` turns it off.
*/

:- create_prolog_flag(dcs_report, true, [type(boolean), keep(true)]).

:- multifile user:expand_query/4.
:- dynamic user:expand_query/4.

% Only the interactive toplevel calls this. It fails, so that other hooks have their turn.
user:expand_query(Query, _, _, _) :-
    ( is_direct(Query) -> Direct = true ; Direct = false ),
    nb_setval(dcs_typed_directly, Direct),
    fail.

is_direct(Goal) :-
    callable(Goal),
    (   inner_goals(Goal, Inner)
    ->  forall(member(Each, Inner), is_direct(Each))
    ;   functor(Goal, Name, _),
        sub_atom(Name, 0, _, _, dcs_)
    ->  true
    ;   Goal \== fail,
        Goal \== false,
        predicate_property(system:Goal, system),
        \+ predicate_property(system:Goal, transparent)
    ).

inner_goals((A, B), [A, B]).
inner_goals((A ; B), [A, B]).
inner_goals((A -> B), [A, B]).
inner_goals(_:Goal, [Goal]).
inner_goals(time(Goal), [Goal]).
inner_goals(once(Goal), [Goal]).
inner_goals(findall(_, Goal, _), []) :-
    \+ ( sub_term(Part, Goal), compound(Part), compound_name_arity(Part, Name, _),
         sub_atom(Name, 0, _, _, dcs_) ).

%!  announce(+Figure, +Stats:dict) is det.
%
%   Figure is the number that was asked for, `many`, or `world` if it has no error.

announce(Figure, Stats) :-
    (   nb_current(dcs_typed_directly, true),
        current_prolog_flag(dcs_report, true),
        \+ session_key(_),
        \+ prolog_load_context(source, _)
    ->  print_message(informational, dcs_answer(Figure, Stats))
    ;   true
    ).

% Number, as far as the second digit of its Error; or to six digits if it has none.
rounded_figure(Number, Error, Text) :-
    (   Error > 0,
        Error < inf,
        abs(Number) < 1.0e15,
        Places is 1 - floor(log10(Error)),
        Places =< 8
    ->  (   Places > 0
        ->  format(string(Text), '~*f', [Places, Number])
        ;   Unit is 10 ^ (-Places),
            Rounded is round(Number / Unit) * Unit,
            format(string(Text), '~d', [Rounded])
        )
    ;   abs(Number) < inf
    ->  format(string(Text), '~6g', [Number])
    ;   format(string(Text), '~w', [Number])
    ).

:- multifile prolog:message//1.

prolog:message(dcs_answer(Figure, Stats)) -->
    { stats{method:Method, stderr:Error, ess:Size, samples:Samples} :< Stats },
    (   { Samples =:= 0, Method == exact }
    ->  ['Exact.']
    ;   { Samples =:= 0 ; Figure == world }
    ->  ['By ~w.'-[Method]]
    ;   figure(Figure, Error),
        ( { Method == mixed } -> [', by several methods'] ; [', by ~w'-[Method]] ),
        (   { Size < inf, Count is round(Size) }
        ->  [', from ~D effective samples'-[Count]]
        ;   []
        ),
        ( { get_dict(rhat, Stats, Ratio) } -> [', R-hat ~3f.'-[Ratio]] ; ['.'] )
    ).

figure(Figure, Error) -->
    { rounded_figure(Error, Error, Spread) },
    (   { number(Figure) }
    ->  { rounded_figure(Figure, Error, Text),
          ( stream_property(user_error, encoding(utf8)) -> Sign = '\u00B1' ; Sign = '+/-' )
        },
        ['~s ~w ~s'-[Text, Sign, Spread]]
    ;   ['Standard errors up to ~s'-[Spread]]
    ).
