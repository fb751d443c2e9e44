:- module(bench_report,
          [ section/3,
            picture/2
          ]).
:- use_module(library(error)).
:- use_module(library(filesex)).
:- use_module(library(readutil)).
:- use_module(files).
:- use_module(plot).

/** <module> Results on the terminal and, with WRITE=1, in docs/reference/performance.md */

:- meta_predicate section(+, +, 0).

%!  section(+Name:atom, +Title:string, :Goal) is det.
%
%   Shows what Goal prints. That also replaces the text of the manual between
%   `<!-- bench Name -->` and `<!-- end -->`, unless Goal lacks a file or a program.

section(Name, Title, Goal) :-
    format("~n## ~w~n", [Title]),
    flush_output,
    unless_absent(publish(Name, Goal), Notice, format("~n~w~n", [Notice])).

publish(Name, Goal) :-
    with_output_to(string(Text), $(Goal)),
    write(Text),
    ( writing -> replace_in_manual(Name, Text) ; true ).

writing :-
    getenv('WRITE', '1').

replace_in_manual(Name, Text) :-
    project_file('docs/reference/performance.md', Manual),
    read_file_to_string(Manual, Old, [encoding(utf8)]),
    format(string(Opening), "<!-- bench ~w -->~n", [Name]),
    Closing = "<!-- end -->",
    (   split_at(Opening, Old, Before, Rest),
        split_at(Closing, Rest, _, After)
    ->  write_file(Manual, format("~w~w~w~n~w~w", [Before, Opening, Text, Closing, After]))
    ;   existence_error(marker, Name, Manual)
    ).

split_at(Marker, Text, Before, After) :-
    once(sub_string(Text, Start, _, Left, Marker)),
    sub_string(Text, 0, Start, _, Before),
    sub_string(Text, _, Left, 0, After).

%!  picture(+Name:atom, +Plot:compound) is det.
%
%   With WRITE=1, draws docs/images/performance-Name.svg. See print_plot/1.

picture(Name, Plot) :-
    (   writing
    ->  format(atom(File), "docs/images/performance-~w.svg", [Name]),
        project_file(File, Path),
        file_directory_name(Path, Folder),
        make_directory_path(Folder),
        write_file(Path, print_plot(Plot))
    ;   true
    ).
