:- module(dcsharp_posterior,
          [ answer_posterior/5,
            posterior_rows/5
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module(library(pairs)).
:- use_module('../base/output_file').
:- use_module('../method/solve').
:- use_module('../session/options').
:- use_module(marginals).
:- use_module(posterior_files).
:- use_module(query).
:- use_module(summary).
:- use_module(toplevel).

/** <module> Many marginals from one run, for dcs_posterior/4 */

%!  answer_posterior(+Module:atom, +RVs:list, +Evidence:list, -Rows:list(pair),
%!                   +Options:list) is det.

answer_posterior(Module, RVs, Evidence, Rows, Options) :-
    query_settings(Options, [file-text, draws-text], Given),
    % The files are settled before the query, which may take long.
    ( option(file(File), Given) -> output_path(File, csv, Table) ; true ),
    (   option(draws(DrawFile), Given)
    ->  output_path(DrawFile, csv, Draws),
        ( nonvar(Table) -> distinct_files(Table, Draws) ; true ),
        draw_count(Given, Lines, Count),
        Settings = [joint_draws(Count), stats(Stats)|Given]
    ;   Settings = [stats(Stats)|Given]
    ),
    in_query(Module, Settings, marginals_and_files(RVs, Evidence, Settings, Table, Draws-Lines, Found)),
    Rows = Found,
    announce(many, Stats).

% The draws end with the session, so the files are written inside it.
marginals_and_files(RVs, Evidence, Settings, Table, Draws-Lines, Rows) :-
    marginals(RVs, Evidence, Settings, Rows, Columns, Solved),
    check_no_stray_test,
    ( nonvar(Table) -> replace_file(Table, write_rows(Rows)) ; true ),
    ( solved_by_weights(Solved) -> Resampled = true ; Resampled = false ),
    ( nonvar(Draws) -> replace_file(Draws, write_draws(Columns, Lines, Resampled)) ; true ).

%!  posterior_rows(+Module:atom, +RVs:list, +Evidence:list, +Settings:list,
%!                 -Rows:list(pair)) is det.
%
%   The same, with Settings from query_settings/3, and no files.

posterior_rows(Module, RVs, Evidence, Settings, Rows) :-
    in_query(Module, Settings, marginals(RVs, Evidence, Settings, Rows, _, _)).

marginals(RVs, Evidence, Settings, Rows, Columns, Solved) :-
    compile_marginals(RVs, Evidence, Layout, Query),
    run_query(posterior, Query, Settings, Solved, Estimates),
    foldl(row, Layout, Rows, Estimates, []),
    (   option(joint_draws(_), Settings)
    ->  foldl(draw_columns, Layout, Nested, Estimates, []),
        append(Nested, Columns)
    ;   Columns = []
    ).

row(RV-vector(Kinds), RV-Row, Estimates, Rest) :-
    !,
    foldl(marginal, Kinds, Items, Estimates, Rest),
    Items = [First|_],
    get_dict(defined, First, Defined),
    findall(Key-Values,
            (   member(Key, [mean, sd, q05, q25, median, q75, q95]),
                maplist(get_dict(Key), Items, Values)
            ),
            Summary),
    maplist(get_dict(stderr), Items, Errors),
    max_member(Error, Errors),
    maplist(get_dict(ess), Items, Sizes),
    min_member(Size, Sizes),
    dict_pairs(Row, posterior, [items-Items, defined-Defined, stderr-Error, ess-Size|Summary]).
row(RV-Kind, RV-Row, Estimates, Rest) :-
    marginal(Kind, Row, Estimates, Rest).

marginal(Kind, Row, [Estimate|Rest], Rest) :-
    estimate{effective:Size, rhat:Ratio} :< Estimate,
    figures(Kind, Estimate, Figures),
    ( Ratio > 0 -> Chains = [rhat-Ratio] ; Chains = [] ),
    append(Figures, [ess-Size|Chains], Pairs),
    dict_pairs(Row, posterior, Pairs).

figures(events, Estimate, [values-Values, defined-Defined, stderr-Error|Summary]) :-
    estimate{events:Events, error:EventError, effective:Size} :< Estimate,
    findall(Value-P, ( member(event(Key, P, _), Events), decoded_value(Key, Value) ), All),
    (   All = [_-Only],
        Only =:= 0
    ->  Values = []
    ;   keysort(All, Values)
    ),
    pairs_keys_values(Values, Outcomes, Probabilities),
    sum_list(Probabilities, Total),
    ( Total > 1 - 1.0e-12 -> Defined = 1.0 ; Defined is float(Total) ),
    (   Total > 0,
        maplist(summable, Outcomes)
    ->  masses_summary(Values, Dict),
        dict_pairs(Dict, _, Summary),
        get_dict(sd, Dict, Deviation),
        ( Size < inf -> Error is max(EventError, Deviation / sqrt(Size)) ; Error = EventError )
    ;   Summary = [],
        Error = EventError
    ).
figures(sketch, Estimate, [defined-Defined, stderr-Error|Summary]) :-
    estimate{defined:Defined, error:Error} :< Estimate,
    (   Defined > 0
    ->  estimate_summary(Estimate, Dict),
        dict_pairs(Dict, _, Summary)
    ;   Summary = []
    ).
figures(opaque, Estimate, [defined-Defined, stderr-Error]) :-
    estimate{defined:Defined, effective:Size} :< Estimate,
    ( Size > 0, Size < inf -> Error is Defined * sqrt((1 - Defined) / Size) ; Error = 0.0 ).

draw_columns(RV-vector(Kinds), Columns, Estimates, Rest) :-
    !,
    findall(item(RV, Place), nth1(Place, Kinds, _), Names),
    foldl(draw_column, Names, Columns, Estimates, Rest).
draw_columns(_-opaque, [], [_|Rest], Rest) :-
    !.
draw_columns(RV-_, [Column], Estimates, Rest) :-
    draw_column(rv(RV), Column, Estimates, Rest).

draw_column(Name, Name-Column, [Estimate|Rest], Rest) :-
    get_dict(draws, Estimate, Column).
