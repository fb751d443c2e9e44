:- module(bench_report,
          [ section/2,
            publish/2,
            publish_table/3,
            picture/2
          ]).
:- use_module(library(error)).
:- use_module(library(filesex)).
:- use_module(library(readutil)).
:- use_module(files).
:- use_module(plot).
:- use_module(table).

/** <module> Results on the terminal and, with WRITE=1, in the manual */

:- meta_predicate
    section(+, 0),
    publish(+, 0).

page('docs/reference/performance.md').
page('docs/internals/experiments.md').

%!  section(+Title:string, :Goal) is det.
%
%   Runs Goal under a heading, or says which file or program it lacks.

section(Title, Goal) :-
    format("~n## ~w~n", [Title]),
    flush_output,
    unless_absent($(Goal), Notice, format("~n~w~n", [Notice])).

%!  publish_table(+Name:atom, +Header:list, +Rows:list(list)) is det.

publish_table(Name, Header, Rows) :-
    publish(Name, print_table(Header, Rows)).

%!  publish(+Name:atom, :Goal) is det.
%
%   Shows what Goal prints. With WRITE=1, that also replaces the text of the
%   manual between `<!-- bench Name -->` and `<!-- end -->`.

publish(Name, Goal) :-
    with_output_to(string(Text), Goal),
    write(Text),
    ( writing -> replace_in_manual(Name, Text) ; true ).

writing :-
    getenv('WRITE', '1').

replace_in_manual(Name, Text) :-
    format(string(Opening), "<!-- bench ~w -->~n", [Name]),
    Closing = "<!-- end -->",
    (   page(Page),
        project_file(Page, Path),
        read_file_to_string(Path, Old, [encoding(utf8)]),
        split_at(Opening, Old, Before, Rest),
        split_at(Closing, Rest, _, After)
    ->  write_file(Path, format("~w~w~w~n~w~w", [Before, Opening, Text, Closing, After]))
    ;   existence_error(marker, Name)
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
