:- module(dcsharp_load,
          [ load_model_file/3,
            unload_model_file/2
          ]).
:- use_module(library(apply)).
:- use_module('../base/flags').
:- use_module('../language/store').
:- use_module(formats).
:- use_module(install).
:- use_module(source).

/** <module> Loading data and models from files, for dcs_load/2

  - formats.pl: the table of formats and their options. **A new format is added there.**
  - bif/reader.pl, csv/reader.pl, problog/reader.pl: the readers, each with a map of its folder
  - unsupported.pl: advice on formats that are not read
  - source.pl: decompressing and decoding a file, and its errors and warnings
  - decimal.pl, scan.pl: reading numbers, and the fast paths in C
  - install.pl, bulk.pl: adding what was read to a model, and taking it out
  - problog_runtime.pl: the path that old listings load

A table is matched to the names of the model, which a source file may give further down.
So a table that a directive loads is _provisional_ until that source file
ends, and is read again if the model has changed by then.
*/

%   provisional(Module, Path, reading(Format, Options, ModelHash, ItemsHash, Held))
%
%   Held are the warnings not printed yet.

:- thread_local provisional/3.

%   loaded_by(SourceFile, Module, Path)

:- dynamic loaded_by/3.

%!  load_model_file(+Module:atom, +FileSpec, +Options:list) is det.
%
%   Loads FileSpec into the model of Module, in place of what it held before.
%
%   @error bad_file(Path, Line, Why), and the model is as it was.

load_model_file(Module, FileSpec, Written) :-
    absolute_file_name(FileSpec, Found, [access(read)]),
    file_format(Found, Written, Format),
    checked_load_options(Format, Written, Options),
    known_path(Module, Found, Path),
    with_standard_flags(within_memory(Path, \+ \+ load_path(Format, Path, Module, Options))).

%!  unload_model_file(+Module:atom, +FileSpec) is det.
%
%   Takes what FileSpec gave out of Module. The file need not exist any more.

unload_model_file(Module, FileSpec) :-
    (   absolute_file_name(FileSpec, Found, [solutions(all), file_errors(fail)]),
        known_path(Module, Found, Path),
        installed_file(Module, Path)
    ->  retractall(provisional(Module, Path, _)),
        uninstall_file(Module, Path)
    ;   true
    ).

% A link to a loaded file is that file.
known_path(Module, Found, Path) :-
    (   installed_file(Module, Known),
        same_file(Known, Found)
    ->  Path = Known
    ;   Path = Found
    ).

load_path(Format, Path, Module, Options) :-
    read_file(Format, Path, Module, Options, Items, Warnings),
    install_items(Module, Path, Items),
    retractall(provisional(Module, Path, _)),
    retractall(loaded_by(_, Module, Path)),
    forall(prolog_load_context(source, Source), assertz(loaded_by(Source, Module, Path))),
    (   spelt_after_model(Format),
        source_location(_, _)
    ->  (   model_clause(_, Module, _, _, _)
        ->  print_warnings(Warnings),
            Held = []
        ;   Held = Warnings
        ),
        model_hash(Module, ModelHash),
        variant_sha1(Items, ItemsHash),
        assertz(provisional(Module, Path, reading(Format, Options, ModelHash, ItemsHash, Held))),
        initialization(finish_provisional(Module, Path))
    ;   print_warnings(Warnings)
    ).

read_file(Format, Path, Module, Options, Items, Warnings) :-
    read_items(Format, Path, Module, Options, All),
    partition(subsumes_term(warning(_)), All, Warnings, Items).

model_hash(Module, Hash) :-
    findall(Head-Dist-Body, model_clause(Head, Module, Dist, Body, _), Clauses),
    findall(Setting, ( model_setting(Module, Setting, _), Setting \= meant(_, _) ), Settings),
    variant_sha1(Clauses-Settings, Hash).

% At the end of the source file. If the finished model refuses the table, it is taken out again.
finish_provisional(Module, Path) :-
    (   retract(provisional(Module, Path, Reading))
    ->  Reading = reading(_, _, ModelHash, _, Held),
        (   ( \+ model_hash(Module, ModelHash) ; joins_source(Module, Path) ),
            exists_file(Path)
        ->  catch(with_standard_flags(within_memory(Path, read_again(Reading, Path, Module))),
                  error(Formal, Context),
                  ( uninstall_file(Module, Path), throw(error(Formal, Context)) ))
        ;   print_warnings(Held)
        )
    ;   true
    ).

% Equal items are left alone, with whatever later directives did to them,
% unless the source may since have given some of the same facts.
read_again(reading(Format, Options, _, ItemsHash, Held), Path, Module) :-
    read_file(Format, Path, Module, Options, Items, Warnings),
    (   variant_sha1(Items, ItemsHash)
    ->  ( joins_source(Module, Path) -> install_items(Module, Path, Items) ; true ),
        ( Held == [] -> true ; print_warnings(Warnings) )
    ;   install_items(Module, Path, Items),
        print_warnings(Warnings)
    ).

% A source that is reloaded first gives up what its directives loaded. Prolog
% would otherwise take a table's fact for an equal fact of the source.
:- multifile system:term_expansion/2.

system:term_expansion(begin_of_file, _) :-
    \+ current_prolog_flag(xref, true),
    prolog_load_context(source, Source),
    forall(retract(loaded_by(Source, Module, Path)), uninstall_file(Module, Path)),
    fail.

:- multifile dcsharp_turns:source_model/2, dcsharp_temporary:forget_model/1.

dcsharp_turns:source_model(Source, Model) :-
    loaded_by(Source, Model, _).

dcsharp_temporary:forget_model(Model) :-
    retractall(loaded_by(_, Model, _)).
