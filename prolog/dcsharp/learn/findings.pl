:- module(dcsharp_learn_findings,
          [ findings/4,
            findings_values/2,
            findings_stats/3,
            print_findings/1
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module(library(pairs)).
:- use_module('../base/collections').
:- use_module('../language/parameters').
:- use_module('../language/store').
:- use_module(dataset).

/** <module> What learning found, for the model, for stats/1 and for the user

Findings are findings(Clauses, Run). Clauses has Clause-Rows for each clause of
learnable_clause/3. A row is row(Place, Key, Fit), with a fit of fit_dataset/3,
whose status may also be `reference`. Run is run(LogLikelihood, Steps,
LeftOut).
*/

%!  findings(+Dataset:compound, +Fits:list(compound), +Run:compound, -Findings:compound) is det.

findings(Dataset, Fits, Run, findings(Clauses, Run)) :-
    ByIndex =.. [fits|Fits],
    findall(Number-row(Place, Key, Fit),
            (   used_parameter(Dataset, id(Number, Place, Key), Index),
                Argument is Index + 1,
                arg(Argument, ByIndex, Fit),
                \+ arg(3, Fit, unseen)
            ),
            Met),
    findall(Number-Clause, dataset_clause(Dataset, Number, Clause), Learnable),
    sort(Met, Sorted),
    group_pairs_by_key(Sorted, Groups),
    foldl(clause_rows, Learnable, Clauses, Groups, _).

clause_rows(Number-Clause, Clause-Rows, Groups, Later) :-
    (   Groups = [Number-Fitted|Later]
    ->  true
    ;   Fitted = [],
        Later = Groups
    ),
    arg(6, Clause, Parameters),
    map_list_to_pairs(arg(1), Fitted, Pairs),
    grouped_assoc(Pairs, ByPlace),
    findall(Row, ( member(Parameter, Parameters), other_row(Parameter, ByPlace, Row) ), Others),
    append(Fitted, Others, All),
    sort(All, Ordered),
    sort(2, @=<, Ordered, Rows).

other_row(parameter(Place, Written, Role), Fitted, row(Place, Key, Fit)) :-
    \+ get_assoc(Place, Fitted, _),
    (   Role = same_as(Twin)
    ->  in_group(Fitted, Twin, row(Twin, Key, Fit))
    ;   Key = [],
        (   Role == reference
        ->  \+ empty_assoc(Fitted),
            ( Written = t(_), parameter_start(Written, [], Start) -> true ; Start = 0.0 ),
            Fit = fit(Start, 0.0, reference, converged)
        ;   Fit = fit(none, 0.0, unseen, converged)
        )
    ).

%!  findings_values(+Findings:compound, -Values:list(compound)) is det.
%
%   Values are as store_values/1 takes them.

findings_values(findings(Clauses, _), Values) :-
    findall(value(Reference, Place, Key, Value),
            (   member(clause(Reference, _, _, _, _, _)-Rows, Clauses),
                member(row(Place, Key, fit(Value, _, Status, _)), Rows),
                \+ memberchk(Status, [unseen, reference])
            ),
            Values).

%!  findings_stats(+Findings:compound, +Settings:list, -Stats:dict) is det.

findings_stats(findings(Clauses, run(LogLikelihood, Steps, _)), Settings, Stats) :-
    foldl(clause_stats, Clauses, Parameters, []),
    ( unconverged(Clauses) -> Converged = false ; Converged = true ),
    option(seed(Seed), Settings),
    Stats = _{log_likelihood:LogLikelihood, iterations:Steps, converged:Converged, seed:Seed,
              parameters:Parameters}.

clause_stats(clause(_, Head, Dist, Body, Source, _)-Rows) -->
    { clause_term(Head, Dist, Body, Clause) },
    foldl(row_stats(Clause, Source), Rows).

row_stats(Clause, Source, row(Place, Key, fit(Value, Measured, Status, _))) -->
    (   { Status == unseen }
    ->  []
    ;   { standard_error(Status, Measured, Error) },
        [_{clause:Clause, source:Source, place:Place, key:Key, value:Value, stderr:Error, status:Status}]
    ).

standard_error(Status, Measured, Error) :-
    (   memberchk(Status, [determined, unchecked])
    ->  Error = Measured
    ;   Status == undetermined
    ->  Error is inf
    ;   Error = 0.0
    ).

unconverged(Clauses) :-
    member(_-Rows, Clauses),
    member(row(_, _, fit(_, _, _, Verdict)), Rows),
    Verdict \== converged.

%!  print_findings(+Findings:compound) is det.

print_findings(findings(Clauses, Run)) :-
    (   Clauses == []
    ->  print_message(warning, dcs_learning(no_parameters))
    ;   print_message(informational, dcs_learning(learnt(Clauses, Run)))
    ),
    forall(concern(Clauses, Kind, Subjects), print_message(warning, dcs_learning(concern(Kind, Subjects)))),
    (   Run = run(_, _, [Observation|_])
    ->  print_message(warning, dcs_learning(left_out(Observation)))
    ;   true
    ).

concern(Clauses, Kind, Subjects) :-
    member(Kind, [unseen, undetermined, collapsed, unconverged, against_wall, unsettled_integral,
                  out_of_time]),
    findall(Subject, subject(Clauses, Kind, Subject), Subjects),
    Subjects \== [].

subject(Clauses, Kind, subject(Head, Source, Written, Place, Key)) :-
    member(clause(_, Head, _, _, Source, Parameters)-Rows, Clauses),
    ByPlace =.. [parameters|Parameters],
    member(row(Place, Key, fit(_, _, Status, Verdict)), Rows),
    ( Verdict == Kind -> true ; Status == Kind, Verdict \== out_of_time ),
    arg(Place, ByPlace, parameter(Place, Written, _)).
