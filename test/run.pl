:- module(run_tests, [main/0]).
:- use_module(library(apply)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- autoload(library(process), [process_create/3, process_wait/2]).
:- autoload(library(thread), [concurrent_maplist/3]).

/** <module> Runs test/test_*.pl, or the ones named: `make check TESTS="csv errors"`

Several files run side by side, each in a process of its own.
*/

:- dynamic summary/1.
:- multifile user:message_hook/3.

user:message_hook(plunit(Summary), _, _) :-
    is_dict(Summary, plunit),
    retractall(summary(_)),
    assertz(summary(Summary)),
    fail.

main :-
    current_prolog_flag(argv, Given),
    ( Given == [] -> all_names(Names) ; Names = Given ),
    (   Names = [Name]
    ->  run_here(Name, Passed-Failed)
    ;   concurrent_maplist(run_apart, Names, Counts),
        foldl(add_counts, Counts, 0-0, Passed-Failed)
    ),
    format('~N~d passed, ~d failed~n', [Passed, Failed]),
    Passed > 0,
    Failed =:= 0.

all_names(Names) :-
    beside_this('.', Folder),
    directory_files(Folder, Files),
    findall(Name, ( member(File, Files), atom_concat(test_, Rest, File), atom_concat(Name, '.pl', Rest) ), Found),
    sort(Found, Names).

beside_this(Name, Path) :-
    module_property(run_tests, file(Here)),
    file_directory_name(Here, Folder),
    directory_file_path(Folder, Name, Path).

run_here(Name, Passed-Failed) :-
    atomic_list_concat([test_, Name, '.pl'], Base),
    beside_this(Base, File),
    load_files(File, [imports([])]),
    ignore(run_tests),
    summary(Summary),
    get_dict(passed, Summary, Passed),
    get_dict(failed, Summary, Failed).

% A process that warns, crashes or runs no test counts as one failure, if it reports none.
run_apart(Name, Passed-Failed) :-
    current_prolog_flag(executable, Prolog),
    beside_this('run.pl', Runner),
    beside_this('../prolog', Library),
    atom_concat('library=', Library, Path),
    process_create(Prolog,
                   [ '--no-packs', '-f', none, '--on-error=status', '--on-warning=status', '-p', Path,
                     '-g', main, '-t', halt, Runner, '--', Name ],
                   [stdin(null), stdout(pipe(Out)), stderr(pipe(Out)), process(Process)]),
    call_cleanup(read_string(Out, _, Text), close(Out)),
    process_wait(Process, Status),
    reported_counts(Text, Passed-Reported),
    (   Status == exit(0)
    ->  Failed = Reported,
        format('~w: ~d passed~n', [Name, Passed])
    ;   Failed is max(1, Reported),
        format('~w~w: FAILED, ~w~n', [Text, Name, Status])
    ).

reported_counts(Text, Passed-Failed) :-
    split_string(Text, "\n", "", Lines),
    (   member(Line, Lines),
        split_string(Line, " ", "", [First, "passed,", Second, "failed"]),
        number_string(Passed, First),
        number_string(Failed, Second)
    ->  true
    ;   Passed-Failed = 0-0
    ).

add_counts(Passed-Failed, Passed0-Failed0, Passed1-Failed1) :-
    Passed1 is Passed0 + Passed,
    Failed1 is Failed0 + Failed.
