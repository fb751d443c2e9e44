:- encoding(utf8).
:- module(bench_target_table,
          [ print_targets/1,
            measure_targets/1,
            print_verdict/0
          ]).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(files).
:- use_module(table).

/** <module> The benchmark's targets, and whether they were met

They guard against a change that slows the pack. They are shown on the terminal
alone, and never in the manual.
*/

:- meta_predicate measure_targets(3).

:- dynamic judged/2.                    % Met, Row

%!  print_targets(+Targets:list(compound)) is det.
%
%   Each is target(Measure, Figure, Bound, Detail), where Bound is at_least(Cell)
%   or at_most(Cell) in the unit of Figure, or else absent(Measure, Notice).

print_targets(Targets) :-
    maplist(target_row, Targets, Rows),
    print_rows(Rows).

print_rows(Rows) :-
    print_table(["Measure", "Measured", "Target", "Met", "Detail"], Rows).

target_row(absent(Measure, Notice), [Measure, "", "", "", Notice]).
target_row(target(Measure, Figure, Bound, Detail), Row) :-
    bound(Bound, Limit, Sign, Comparison),
    arg(1, Figure, Measured),
    arg(1, Limit, Wanted),
    ( call(Comparison, Measured, Wanted) -> Met = yes ; Met = no ),
    Row = [Measure, Figure, [Sign, Limit], Met, Detail],
    assertz(judged(Met, Row)).

bound(at_least(Limit), Limit, "≥ ", >=).
bound(at_most(Limit), Limit, "≤ ", =<).

%!  measure_targets(:Table) is det.
%
%   Measures and prints each solution of call(Table, Measure, Most, Measurement),
%   where call(Measurement, Figure, Detail) should give a Figure of at most Most.

measure_targets(Module:Table) :-
    findall(Target,
            (   call(Module:Table, Measure, Most, Measurement),
                unless_absent(( $(call(Module:Measurement, Figure, Detail)),
                                Target = target(Measure, Figure, at_most(Most), Detail) ),
                              Notice, Target = absent(Measure, Notice))
            ),
            Targets),
    print_targets(Targets).

%!  print_verdict is det.
%
%   Counts the targets printed so far, and repeats those that were missed.

print_verdict :-
    aggregate_all(count, judged(yes, _), Met),
    aggregate_all(count, judged(_, _), All),
    ( All > 0 -> format("~nTargets met: ~d of ~d.~n", [Met, All]) ; true ),
    findall(Row, judged(no, Row), Missed),
    ( Missed == [] -> true ; print_rows(Missed) ).
