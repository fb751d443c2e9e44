:- module(dcsharp_formats,
          [ file_format/3,
            read_items/5,
            spelt_after_model/1,
            example_worlds/3,
            checked_load_options/3,
            file_stem/3
          ]).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module(unsupported).
:- autoload('bif/reader', [bif_items/4]).
:- autoload('csv/reader', [table_items/4]).
:- autoload('csv/cases', [read_cases/4]).
:- autoload('problog/reader', [problog_items/4]).
:- autoload('problog/examples', [problog_examples/4]).

/** <module> The file formats, and the options of each

To add a format, write its reader in a folder of its own. Then give it, in this
file, an autoload/2 line, a row of format_reader/3, and a row of load_option/3
for each of its options. If unsupported.pl lists it, take it out there.

call(Reader, Path, Module, Options, Items) gives the items of install.pl, and
perhaps warning(Message) items. A reader changes nothing itself. It gets its text
from source_text/3, refuses a file with bad_file/3, and words its faults in
clauses of dcsharp_messages:file_problem//1.
*/

%   format_reader(?Format, ?Extensions, ?Reader)

format_reader(bif, [bif], bif_items).
format_reader(csv, [csv], table_items).
format_reader(tsv, [tsv], table_items).
format_reader(problog, [problog, plp], problog_items).

%!  spelt_after_model(?Format:atom) is nondet.
%
%   The items depend on the model's clauses, so load.pl may read the file again.

spelt_after_model(csv).
spelt_after_model(tsv).

%   load_option(?Format, ?Name, ?Type), where `cases` is a table of examples

load_option(_, format, oneof(Formats)) :-
    findall(Format, format_reader(Format, _, _), Formats).
load_option(_, encoding, atom).
load_option(_, max_size, nonneg).
load_option(bif, tree, boolean).
load_option(bif, lowercase, boolean).
load_option(bif, learn, boolean).
load_option(cases, header_line, positive_integer).
load_option(cases, separator, char).
load_option(cases, decimal, oneof(['.', ','])).
load_option(cases, missing, list(atomic)).
load_option(csv, name, atom).
load_option(csv, keys, keys).
load_option(csv, Name, Type) :-
    load_option(cases, Name, Type).
load_option(tsv, Name, Type) :-
    load_option(csv, Name, Type).

%!  read_items(+Format:atom, +Path:atom, +Module:atom, +Options:list, -Items:list) is det.

read_items(Format, Path, Module, Options, Items) :-
    format_reader(Format, _, Reader),
    call(Reader, Path, Module, [format(Format)|Options], Items).

%!  example_worlds(+Module:atom, +FileSpec, -Examples:list(list)) is det.
%
%   For dcs_learn/1. Examples has an evidence list for each row of a CSV or TSV
%   file. Any other file holds ProbLog examples.

example_worlds(Module, FileSpec, Examples) :-
    absolute_file_name(FileSpec, Path, [access(read)]),
    file_stem(Path, _, Extension),
    (   memberchk(Extension-Options, [csv-[], tsv-[separator('\t')]])
    ->  read_cases(Module, Path, Options, Examples)
    ;   problog_examples(Path, Module, [], Examples)
    ).

%!  file_format(+Path:atom, +Options:list, -Format:atom) is det.
%
%   Format comes from the option format/1, or else from Path's extension.

file_format(Path, Options, Format) :-
    must_be(list(nonvar), Options),
    file_stem(Path, _, Extension),
    (   option(format(Chosen), Options)
    ->  must_be(atom, Chosen),
        checked_option(Chosen, format(Chosen), _),
        Format = Chosen
    ;   format_reader(Usual, Extensions, _),
        memberchk(Extension, Extensions)
    ->  Format = Usual
    ;   refuse_file(Path, Extension)
    ).

%!  file_stem(+Path:atom, -Stem:atom, -Extension:atom) is det.
%
%   Path's base name is Stem.Extension, perhaps followed by `.gz`. Extension
%   is in lower case.

file_stem(Path, Stem, Extension) :-
    file_base_name(Path, Base),
    file_name_extension(Stem0, Written, Base),
    downcase_atom(Written, Lower),
    (   Lower == gz
    ->  file_stem(Stem0, Stem, Extension)
    ;   Stem = Stem0,
        Extension = Lower
    ).

%!  checked_load_options(+Format:atom, +Written:list, -Options:list) is det.
%
%   Options are the Written ones, each as Name(Value).
%
%   @error domain_error(dcs_load_option, Option) if Format has no such option.

checked_load_options(Format, Written, Options) :-
    maplist(checked_option(Format), Written, Options).

checked_option(Format, Written, Option) :-
    (   option_parts(Written, Name, Value),
        load_option(Format, Name, Type)
    ->  check_value(Type, Name, Value),
        Option =.. [Name, Value]
    ;   setof(Name, Type^load_option(Format, Name, Type), Names),
        atomic_list_concat(Names, ', ', Listed),
        format(atom(Hint), 'the options for ~w files are ~w', [Format, Listed]),
        throw(error(domain_error(dcs_load_option, Written), context(_, Hint)))
    ).

option_parts(Written, Name, Value) :-
    (   Written = (Name = Value)
    ->  atom(Name)
    ;   compound(Written),
        compound_name_arguments(Written, Name, [Value])
    ).

check_value(keys, Name, Value) :-
    !,
    (   Value == row
    ->  true
    ;   is_list(Value)
    ->  check_value(list(atomic), Name, Value)
    ;   check_value(nonneg, Name, Value)
    ).
check_value(Type, Name, Value) :-
    format(atom(Hint), 'in the option ~w', [Name]),
    catch(must_be(Type, Value), error(Formal, _), throw(error(Formal, context(_, Hint)))).

:- multifile dcsharp_messages:file_problem//1.

dcsharp_messages:file_problem(unknown_format) -->
    { findall(Format, format_reader(Format, _, _), Formats),
      once(append(Others, [Last], Formats)),
      atomic_list_concat(Others, ', ', Listed)
    },
    [ 'the extension does not tell the format; add the option format(F),', nl,
      'where F is ~w or ~w'-[Listed, Last] ].
