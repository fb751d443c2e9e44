:- module(dcsharp_formats,
          [ file_format/3,
            checked_load_options/3,
            file_stem/3
          ]).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(option)).
:- use_module(unsupported).
:- use_module(source).

/** <module> The formats of dcs_load/2 and the options of each */

extension_format(bif, bif).
extension_format(csv, csv).
extension_format(tsv, tsv).
extension_format(problog, problog).
extension_format(plp, problog).

%   load_option(?Format, ?Name, ?Type)

load_option(_, format, oneof([bif, csv, tsv, problog])).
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

%!  file_format(+Path:atom, +Options:list, -Format:atom) is det.
%
%   Format comes from the option format/1, or else from Path's extension.

file_format(Path, Options, Format) :-
    must_be(list(nonvar), Options),
    (   option(format(Chosen), Options)
    ->  must_be(atom, Chosen),
        checked_option(Chosen, format(Chosen), _),
        Format = Chosen
    ;   file_stem(Path, _, Extension),
        extension_format(Extension, Usual)
    ->  Format = Usual
    ;   file_stem(Path, _, Extension),
        foreign_extension(Extension, Foreign)
    ->  bad_file(Path, 1, foreign_format(Foreign))
    ;   refuse_unknown(Path)
    ).

% format/1 is advised only for text that could be in a format that we read.
refuse_unknown(Path) :-
    file_stem(Path, _, Extension),
    catch(source_text(Path, [], Text), error(dcs_error(bad_file(_, _, Why)), _), Text = ""),
    refuse_foreign(Path, Text),
    (   Why == archive
    ->  bad_file(Path, 1, archive)
    ;   ( Why == nul_byte ; unread_extension(Extension) ; is_json(Text) )
    ->  bad_file(Path, 1, unread_format)
    ;   bad_file(Path, 1, unknown_format)
    ).

unread_extension(Extension) :-
    memberchk(Extension, [ arff, bug, bugs, dne, erg, evid, html, jags, json, jsonl, pdf, py, r, sql, stan,
                           toml, yaml, yml ]).

is_json(Text) :-
    split_string(Text, "", " \t\n", [Content]),
    sub_string(Content, 0, 1, _, First),
    memberchk(First, ["{", "["]).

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

dcsharp_messages:file_problem(unread_format) -->
    [ 'this format is not read. Save a table as CSV or TSV, a network as BIF, and a program as ProbLog' ].
dcsharp_messages:file_problem(unknown_format) -->
    [ 'the extension does not tell the format; add the option format(F),', nl,
      'where F is bif, csv, tsv or problog' ].
