:- module(dcsharp_output_file,
          [ output_path/3,
            writable_path/2,
            distinct_files/2,
            replace_file/2
          ]).
:- use_module(engine, []).
:- autoload(library(filesex), [chmod/2, directory_file_path/3]).  % slow to load, and most calls write no file

/** <module> Writing a file without harming the one that it replaces

Output goes to a draft beside its file. The finished draft is renamed over the
file, so that a reader sees the old text or the new. Where that would change
more than the text, such as the owner or a hard link, it is copied in instead.
*/

:- meta_predicate replace_file(+, 1).

%!  output_path(+File:text, +Format:oneof([svg,dot,csv]), -Path:atom) is det.
%
%   As writable_path/2, for a File that has the extension Format.

output_path(File, Format, Path) :-
    text_to_string(File, String),
    atom_string(Name, String),
    (   file_name_extension(_, Extension, Name),
        downcase_atom(Extension, Format)
    ->  writable_path(Name, Path)
    ;   atom_concat(Format, '_file', Domain),
        atom_concat('end the name with .', Format, Hint),
        throw(error(domain_error(Domain, Name), context(_, Hint)))
    ).

%!  writable_path(+Name:text, -Path:atom) is det.
%
%   Path is absolute, is the file that Name names or links to, and can be written.

writable_path(Name, Path) :-
    working_directory(Here, Here),
    directory_file_path(Here, Name, Absolute),
    ( is_special(Absolute) -> Path = Absolute ; link_target(Absolute, 20, Path) ),
    file_directory_name(Path, Folder),
    (   \+ exists_directory(Folder)
    ->  throw(error(existence_error(directory, Folder), _))
    ;   \+ exists_directory(Path),
        access_file(Path, write),
        ( is_special(Path) ; access_file(Folder, write) )
    ->  true
    ;   throw(error(permission_error(write, file, Name), _))
    ).

% Neither a regular file nor a folder, such as a pipe.
is_special(Path) :-
    access_file(Path, exist),
    \+ exists_file(Path),
    \+ exists_directory(Path).

% read_link/3 and absolute_file_name/2 cancel `folder/..`, which gives another
% file if the folder is a link.
link_target(Path, Hops, Target) :-
    (   \+ read_link(Path, _, _)
    ->  Target = Path
    ;   Hops =:= 0
    ->  throw(error(permission_error(dereference, symlink, Path), context(_, 'the links form a loop')))
    ;   read_link(Path, Link, _),
        file_directory_name(Path, Folder),
        directory_file_path(Folder, Link, Next),
        Fewer is Hops - 1,
        link_target(Next, Fewer, Target)
    ).

%!  distinct_files(+Other:atom, +Path:atom) is det.
%
%   Writing Path, from writable_path/2, leaves Other alone. Neither need exist.
%
%   @error permission_error(write, file, Path) otherwise.

distinct_files(Other, Path) :-
    (   one_file(Other, Path)
    ->  throw(error(permission_error(write, file, Path),
                    context(_, 'the call names this file twice; give each its own name')))
    ;   true
    ).

one_file(Path1, Path2) :-
    same_file(Path1, Path2).
one_file(Path1, Path2) :-
    file_base_name(Path1, Base),
    file_base_name(Path2, Base),
    file_directory_name(Path1, Folder1),
    file_directory_name(Path2, Folder2),
    same_file(Folder1, Folder2).

%!  replace_file(+Path:atom, :Write) is semidet.
%
%   Path, from writable_path/2, gets what call(Write, Stream) writes, in UTF-8.
%   If that fails or raises, a regular file stays as it was.

replace_file(Path, Write) :-
    is_special(Path),
    !,
    with_stream(Path, write, [encoding(utf8)], Write).
replace_file(Path, Write) :-
    file_directory_name(Path, Folder),
    current_prolog_flag(pid, Process),
    flag(dcsharp_draft, Serial, Serial + 1),
    format(atom(Draft), '~w/.dcs_draft-~d-~d', [Folder, Process, Serial]),
    % The draft of a file that may be private is never open to others.
    ( exists_file(Path) -> Access = [] ; Access = [default] ),
    call_cleanup(
        (   with_stream(Draft, write, [encoding(utf8), create(Access)], Write),
            with_mutex(dcsharp_output_file, sig_atomic(commit(Draft, Path, Access)))
        ),
        ( exists_file(Draft) -> delete_file(Draft) ; true )).

% Unlike a close in the cleanup, this one raises if the last buffer cannot be written.
with_stream(Path, Mode, Options, Goal) :-
    setup_call_cleanup(
        open(Path, Mode, Stream, Options),
        ( once(call(Goal, Stream)), close(Stream) ),
        ( is_stream(Stream) -> close(Stream, [force(true)]) ; true )).

commit(Draft, Path, Access) :-
    ( Access == [] -> chmod(Draft, 0o600) ; true ),
    (   \+ exists_file(Path)
    ->  rename_file(Draft, Path)
    ;   made_alike(Draft, Path),
        catch(rename_file(Draft, Path), error(_, _), fail)      % as onto a mount point
    ->  true
    ;   overwrite(Draft, Path)
    ).

%   made_alike(+Draft, +Path) is semidet: Draft gets the mode of Path, if that is all
%   that a rename would lose. See c/swi/output_file.c.

% The part beyond the old end is written first, so a full disk raises its error before any old text is lost.
overwrite(Draft, Path) :-
    size_file(Path, Old),
    size_file(Draft, New),
    Common is min(Old, New),
    catch(copy_bytes(Draft, Path, Common, New), Error, ( truncate(Path, Old), throw(Error) )),
    copy_bytes(Draft, Path, 0, Common),
    truncate(Path, New).

copy_bytes(Draft, Path, Start, End) :-
    setup_call_cleanup(
        open(Draft, read, In, [type(binary)]),
        with_stream(Path, update, [type(binary)], copy_range(In, Start, End)),
        close(In)).

copy_range(In, Start, End, Out) :-
    seek(In, Start, bof, _),
    seek(Out, Start, bof, _),
    Count is End - Start,
    copy_stream_data(In, Out, Count).

truncate(Path, Size) :-
    with_stream(Path, update, [type(binary)], end_at(Size)).

end_at(Size, Out) :-
    seek(Out, Size, bof, _),
    set_end_of_stream(Out).
