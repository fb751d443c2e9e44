:- module(dcsharp_examples,
          [ example_worlds/3
          ]).
:- use_module(library(lists)).
:- autoload('csv/cases', [read_cases/4]).
:- autoload('problog/examples', [problog_examples/4]).

/** <module> The files of examples that dcs_learn/1 takes */

%!  example_worlds(+Module:atom, +FileSpec, -Examples:list(list)) is det.
%
%   Examples has an evidence list for each row of a CSV or TSV file. Any other
%   file holds ProbLog examples.
%
%   @error bad_file/3

example_worlds(Module, FileSpec, Examples) :-
    absolute_file_name(FileSpec, Path, [access(read)]),
    downcase_atom(Path, Lower),
    ( file_name_extension(Plain, gz, Lower) -> true ; Plain = Lower ),
    file_name_extension(_, Extension, Plain),
    (   memberchk(Extension-Options, [csv-[], tsv-[separator('\t')]])
    ->  read_cases(Module, Path, Options, Examples)
    ;   problog_examples(Path, Module, [], Examples)
    ).
