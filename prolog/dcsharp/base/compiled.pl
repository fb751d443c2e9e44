:- module(dcsharp_compiled,
          [ load_compiled_core/0,
            compile_core/0
          ]).
:- use_module(library(lists)).

/** <module> Loading the modules of core.pl from one compiled file

`make` writes that file. Its name is a hash of Prolog's version and of the times
and sizes of the sources, so a stale one is never found, and loading then falls
back on the sources. It lies beside them so that it stays valid if the pack is moved.
*/

%!  load_compiled_core is det.
%
%   Does nothing if there is no such file, or if some of the pack is loaded already.

load_compiled_core :-
    compiled_file(File, Sources),
    (   exists_file(File),
        \+ ( member(Source, Sources), source_file_property(Source, module(Module)), Module \== dcsharp_compiled )
    ->  load_files(File, [imports([])])
    ;   true
    ).

%!  compile_core is det.
%
%   Brings the compiled file up to date. None of core.pl may be loaded yet.

compile_core :-
    compiled_file(File, _),
    (   exists_file(File)
    ->  true
    ;   pack_folder(Folder),
        forall(( entry(Folder, Name, Stale), file_name_extension(_, qlf, Name) ), delete_file(Stale)),
        atom_concat(Folder, '/core.pl', Source),
        atom_concat(Folder, '/core.qlf', Output),
        qcompile(Source, [include(user)]),
        (   statistics(errors, 0)
        ->  rename_file(Output, File)
        ;   delete_file(Output)
        )
    ).

compiled_file(File, Sources) :-
    pack_folder(Folder),
    findall(Source, source_in(Folder, Source), Found),
    sort(Found, Sources),
    findall(Time-Size, ( member(Source, Sources), time_file(Source, Time), size_file(Source, Size) ), Stamps),
    current_prolog_flag(version, Version),
    current_prolog_flag(arch, Arch),
    variant_sha1(Version-Arch-Stamps, Hash),
    atomic_list_concat([Folder, '/core-', Hash, '.qlf'], File).

source_in(Folder, Source) :-
    entry(Folder, Name, Path),
    (   exists_directory(Path)
    ->  source_in(Path, Source)
    ;   file_name_extension(_, pl, Name),
        Source = Path
    ).

entry(Folder, Name, Path) :-
    directory_files(Folder, Names),
    member(Name, Names),
    \+ sub_atom(Name, 0, _, _, '.'),
    atomic_list_concat([Folder, Name], /, Path).

pack_folder(Folder) :-
    module_property(dcsharp_compiled, file(Here)),
    atom_concat(Folder, '/base/compiled.pl', Here).
