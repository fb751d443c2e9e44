:- module(dcsharp_long_table,
          [ set_table_aside/4,
            whole_table/4,
            table_row/5,
            forget_tables/1
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../language/family').
:- use_module('../language/parameters', []).
:- use_module('../session/session').

/** <module> Tables with many values, such as a vocabulary

An observation needs one row of its table. So a long one is kept apart from its
clause, with an index on its values, and an observation costs the same however
many there are. That goes for a table of constants, and for one of
parameters, where each row has a goal that reads its own.

Dist, Goals and Tag are as in rv_clause/5. Key lists the variables that the
clause may share with those goals.
*/

:- thread_local
    whole/5,                            % Tag, Model, Key, Goals, Dist
    row/7.                              % Hash, Tag, Model, Key, Value, Goals, P

% A shorter table is faster in its clause, where rows.pl and conditional.pl share the work among RVs.
fewest_rows(constant(_), 129).
fewest_rows(computed(_), 25).

%!  set_table_aside(+Tag:positive_integer, +Clause0:pair, -Clause:pair, -Shares:list(var)) is semidet.
%
%   Clause0 is Goals-Dist, with a long table. Clause has long(Key) in its place,
%   and lacks the goals that alone had the variables Shares.

set_table_aside(Tag, Goals0-Dist, Goals-long(Key), Shares) :-
    table_entries(Dist, Entries),
    fewest_rows(Dist, Fewest),
    length(Entries, Count),
    Count >= Fewest,
    maplist(comparable_value, Entries, Values),
    is_set(Values),
    once(( append(Goals, Own, Goals0), foldl(entry_row, Entries, Rows, Own, []) )),
    maplist(parameter_goal, Own, _, Inputs, Starts),
    term_variables(Goals-Inputs, Key),
    term_variables(Key-Own, All),
    append(Key, Shares, All),
    session_module(Model),
    assertz(whole(Tag, Model, Key, Own, Dist)),
    % Starting values may not sum to 1, which only the whole table shows. Such a table gets no index.
    forall(( maplist(var, Starts), member(row(Value, Reading, P), Rows) ),
           ( term_hash(Tag-Value, Hash), assertz(row(Hash, Tag, Model, Key, Value, Reading, P)) )).

table_entries(constant(table(Entries)), Entries).
table_entries(computed(Dist), Entries) :-
    written_table(Dist, Values, Ps),
    pairs_keys_values(Entries, Values, Ps),
    \+ ground(Entries).

% 1 and 1.0 are one value.
comparable_value(Value-_, Comparable) :-
    ground(Value),
    ( float(Value), abs(Value) < inf -> Comparable is rational(Value) ; Comparable = Value ).

entry_row(Value-P, row(Value, Reading, P), Goals, Later) :-
    (   number(P)
    ->  P >= 0,
        Reading = [],
        Goals = Later
    ;   Goals = [Goal|Later],
        parameter_goal(Goal, Read, _, _),
        Read == P,
        Reading = [Goal]
    ).

% The goals that clause_for/6 adds. Beside the variables of the body, they read those of Input.
parameter_goal(Goal, P, Input, Start) :-
    (   subsumes_term(value('$parameter'(_, _, _), _), Goal)
    ->  Goal = value('$parameter'(_, _, Input), P)
    ;   subsumes_term(plain(_, dcsharp_parameters:keyed_value(_, _, _, _, _)), Goal),
        Goal = plain(_, _:keyed_value(_, Written, Input, _, P)),
        arg(1, Written, Start)
    ).

%!  whole_table(+Tag:positive_integer, ?Key, -Goals:list, -Dist:compound) is semidet.
%!  table_row(+Tag:positive_integer, ?Key, +Value:ground, -Goals:list, -Dist:compound) is semidet.
%
%   After Goals, Dist is the table that was set aside; or a table of two rows
%   that gives Value the same probability, if that has a row for Value.

whole_table(Tag, Key, Goals, Dist) :-
    session_module(Model),
    once(whole(Tag, Model, Key, Goals, Dist)).

table_row(Tag, Key, Value, Goals, Dist) :-
    session_module(Model),
    term_hash(Tag-Value, Hash),
    once(row(Hash, Tag, Model, Key, Value, Goals, P)),
    (   number(P)
    ->  Mass is float(P),
        Rest is 1 - Mass,
        Dist = constant(table([Value-Mass, other(Value)-Rest]))
    ;   Dist = computed(discrete([P:Value, (1 - P):other(Value)]))
    ).

%!  forget_tables(+Model:atom) is det.

forget_tables(Model) :-
    retractall(whole(_, Model, _, _, _)),
    retractall(row(_, _, Model, _, _, _, _)).
