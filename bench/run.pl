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
:- use_module(parts/jobs).
:- use_module(parts/learning).
:- use_module(parts/loops).
:- use_module(parts/networks).
:- use_module(parts/posteriors).
:- use_module(parts/patience).
:- use_module(parts/series).
:- use_module(parts/tables).
:- use_module(parts/targets).
:- use_module(parts/toulbar2).
:- use_module(parts/yardstick).
:- use_module(support/files).
:- use_module(support/machine).
:- use_module(support/report).
:- use_module(support/targets).

/** <module> The benchmark

    make bench DATA=folder [PARTS="targets jags"] [WRITE=1] [QUICK=1]

docs/internals/benchmark.md says what each part measures. PARTS=manual names all the
parts that have a table in the manual.
*/

% part(Name, Goal, Where): the results go to the `manual` too, or to the `terminal` alone.
part(jobs, bench_jobs, manual).
part(growth, bench_growth, manual).
part(posteriors, bench_posteriors, manual).
part(jags, bench_jags, manual).
part(toulbar2, bench_toulbar2, manual).
part(yardstick, bench_yardstick, manual).
part(networks, bench_networks, manual).
part(bank, bench_bank, manual).
part(financial, bench_financial, manual).
part(targets, bench_targets, terminal).
part(exact, bench_exact, terminal).
part(series, bench_series, terminal).
part(patience, bench_patience, terminal).
part(density, bench_density, terminal).
part(loops, bench_loops, terminal).
part(tables, bench_tables, terminal).
part(grounding, bench_grounding, terminal).
part(learning, bench_learning, terminal).

%!  main is det.
%
%   The arguments are the data folder and the parts to run, by default all.

main :-
    current_prolog_flag(argv, Arguments),
    folder_and_parts(Arguments, Folder, Named),
    findall(Part, part(Part, _, _), All),
    ( Named == [] -> Parts = All ; findall(Part, ( member(Name, Named), named(Name, Part) ), Parts) ),
    (   subtract(Parts, All, [Unknown|_])
    ->  atomic_list_concat(All, ', ', Known),
        format(user_error, "There is no part ~w. The parts are ~w.~n", [Unknown, Known]),
        halt(2)
    ;   set_stream(user_output, encoding(utf8)),
        use_data(Folder),
        section("Machine", publish(machine, print_machine)),
        maplist(run_part, Parts),
        print_verdict
    ).

named(manual, Part) => part(Part, _, manual).
named(Name, Part) => Part = Name.

% An empty DATA leaves an empty argument, or none.
folder_and_parts([Folder|Parts], Folder, Parts) :-
    Folder \== '',
    \+ ( named(Folder, Part), part(Part, _, _) ),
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
    part(Part, Goal, _),
    get_time(Start),
    call(Goal),
    get_time(End),
    Seconds is End - Start,
    format("~nThe part `~w` took ~0f s.~n", [Part, Seconds]).
