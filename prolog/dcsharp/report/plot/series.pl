:- module(dcsharp_plot_series,
          [ series_subject/5,
            series_chart/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../../base/errors').
:- use_module('../../language/goals').
:- use_module('../../language/messages').
:- use_module('../../language/store').
:- use_module('../text').

/** <module> An indexed RV as a line with its band */

%!  series_subject(+Module:atom, @Term, +Goal, -Pattern:compound, -Asked:boolean) is semidet.
%
%   The arguments of dcs_plot/4 name the RVs of Pattern, which has one variable.
%   Asked is false if Term leaves the index out: a line then suits only
%   continuous values, which make no bars.

series_subject(Module, Term, Goal, Pattern, Asked) :-
    (   Goal == true
    ->  Pattern = Term,
        Asked = true
    ;   value_goal(Goal, Pattern, Value),
        var(Value),
        term_variables(Pattern, [Index]),
        ( Term == Index-Value -> Asked = true ; Term == Value, Asked = false )
    ),
    compound(Pattern),
    term_variables(Pattern, [_]),
    \+ \+ model_clause(Pattern, Module, _, _, _),
    !.

%!  series_chart(@Pattern, +Rows:list(pair), -Chart:compound) is det.
%
%   Rows are from dcs_posterior/4. Chart holds band(Steps), with a step(X, Label,
%   Low, Mean, High) for each instance. X is its index if all are numbers, and
%   otherwise its place.

series_chart(Pattern, Rows, chart(band(Steps), [], [Note])) :-
    term_variables(Pattern, [Index]),
    findall(Index-Dict, ( member(Pattern-Dict, Rows), get_dict(mean, Dict, Mean), number(Mean) ), Found),
    (   Found == []
    ->  dcs_error(unsupported(no_series(Pattern)))
    ;   pairs_keys(Found, Indices),
        maplist(number, Indices)
    ->  Places = Indices
    ;   length(Found, Count),
        numlist(1, Count, Places)
    ),
    maplist(step, Places, Found, Steps),
    Note = "The mean, and the band from the 5% to the 95% quantile.".

step(X, Index-Dict, step(X, Label, Low, Mean, High)) :-
    term_text(Index, Label),
    posterior{q05:Low, mean:Mean, q95:High} :< Dict.

:- multifile dcsharp_messages:unsupported//1.

dcsharp_messages:unsupported(no_series(Pattern)) -->
    ['No unobserved instance of '], term(Pattern),
    [' has numbers as its values, so there is no line to draw.'].
