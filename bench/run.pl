:- module(bench_run, [main/0]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(parts/bank).
:- use_module(parts/density).
:- use_module(parts/exact).
:- use_module(parts/financial).
:- use_module(parts/grounding).
:- use_module(parts/growth).
:- use_module(parts/jags).
:- use_module(parts/learning).
:- use_module(parts/loops).
:- use_module(parts/networks).
:- use_module(parts/posteriors).
:- use_module(parts/series).
:- use_module(parts/tables).
:- use_module(parts/targets).
:- use_module(parts/yardstick).
:- use_module(support/files).
:- use_module(support/machine).
:- use_module(support/report).

/** <module> The benchmark

    make bench DATA=folder [PARTS="targets jags"] [WRITE=1] [QUICK=1]

docs/reference/performance.md gives the method.
*/

part(yardstick, bench_yardstick).
part(targets, bench_targets).
part(networks, bench_networks).
part(bank, bench_bank).
part(financial, bench_financial).
part(jags, bench_jags).
part(posteriors, bench_posteriors).
part(exact, bench_exact).
part(series, bench_series).
part(density, bench_density).
part(loops, bench_loops).
part(tables, bench_tables).
part(grounding, bench_grounding).
part(learning, bench_learning).
part(growth, bench_growth).

%!  main is det.
%
%   The arguments are the data folder and the parts to run, by default all.

main :-
    current_prolog_flag(argv, Arguments),
    folder_and_parts(Arguments, Folder, Named),
    findall(Part, part(Part, _), All),
    ( Named == [] -> Parts = All ; Parts = Named ),
    (   subtract(Parts, All, [Unknown|_])
    ->  atomic_list_concat(All, ', ', Known),
        format(user_error, "There is no part ~w. The parts are ~w.~n", [Unknown, Known]),
        halt(2)
    ;   set_stream(user_output, encoding(utf8)),
        use_data(Folder),
        section(machine, "Machine", print_machine),
        maplist(run_part, Parts)
    ).

% An empty DATA leaves an empty argument, or none.
folder_and_parts([Folder|Parts], Folder, Parts) :-
    Folder \== '',
    \+ part(Folder, _),
    !.
folder_and_parts(Arguments, 'DATA', Parts) :-
    delete(Arguments, '', Parts).

use_data(Folder) :-
    set_data_folder(Folder),
    (   exists_directory(Folder)
    ->  true
    ;   format("The data folder (~w) is absent, so only what needs no data runs.~n", [Folder])
    ).

run_part(Part) :-
    part(Part, Goal),
    get_time(Start),
    call(Goal),
    get_time(End),
    Seconds is End - Start,
    format("~nThe part `~w` took ~0f s.~n", [Part, Seconds]).
