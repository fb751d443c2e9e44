:- module(dcsharp_output_file,
          [ output_path/3,
            replace_file/2
          ]).

/** <module> Writing a file without harming the one that it replaces */

:- meta_predicate replace_file(+, 1).

%!  output_path(+File:text, +Format:oneof([svg,dot,csv]), -Path:atom) is det.
%
%   Path is the file that File names or links to, and can be written.

output_path(File, Format, Path) :-
    text_to_string(File, String),
    atom_string(Name, String),
    (   file_name_extension(_, Extension, Name),
        downcase_atom(Extension, Format)
    ->  true
    ;   atom_concat(Format, '_file', Domain),
        atom_concat('end the name with .', Format, Hint),
        throw(error(domain_error(Domain, Name), context(_, Hint)))
    ),
    absolute_file_name(Name, Absolute),
    (   read_link(Absolute, _, Target)
    ->  Path = Target
    ;   Path = Absolute
    ),
    file_directory_name(Path, Folder),
    (   \+ exists_directory(Folder)
    ->  throw(error(existence_error(directory, Folder), _))
    ;   \+ exists_directory(Path),
        access_file(Path, write),
        access_file(Folder, write)
    ->  true
    ;   throw(error(permission_error(write, file, Name), _))
    ).

%!  replace_file(+Path:atom, :Write) is semidet.
%
%   Path holds what call(Write, Stream) writes, in UTF-8. If that fails or
%   raises, Path stays as it was.

replace_file(Path, Write) :-
    file_directory_name(Path, Folder),
    current_prolog_flag(pid, Process),
    flag(dcsharp_draft, Serial, Serial + 1),
    format(atom(Draft), '~w/.dcs_draft-~d-~d', [Folder, Process, Serial]),
    setup_call_cleanup(
        open(Draft, write, Out, [encoding(utf8)]),
        ( once(call(Write, Out)), close(Out), rename_file(Draft, Path) ),
        discard(Out, Draft)).

discard(Out, Draft) :-
    ( is_stream(Out) -> close(Out, [force(true)]) ; true ),
    ( exists_file(Draft) -> delete_file(Draft) ; true ).
