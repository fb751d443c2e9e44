:- module(dcsharp_csv_cases,
          [ read_cases/4
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../../base/operators').
:- use_module('../formats').
:- use_module('../source').
:- use_module(cells).
:- use_module(columns).
:- use_module(keys).
:- use_module(sheet).
:- use_module(vocabulary).

/** <module> A table of cases: a column for each RV, and a row for each world */

%!  read_cases(+Module:atom, +FileSpec, +Options:list, -Cases:list(list)) is det.
%
%   Cases has an evidence list, `[RV ~= Value, ...]`, for each row of the file,
%   spelt as the model of Module spells it. Missing cells give nothing. A column
%   that names no RV is left out, with a warning. Options are those of
%   dcs_load/2 for a table, except name/1 and keys/1.
%
%   @error bad_file(Path, Line, Why) if the table is malformed or names no RV.

read_cases(Module, FileSpec, Written, Cases) :-
    absolute_file_name(FileSpec, Path, [access(read)]),
    checked_load_options(cases, Written, Options),
    model_vocabulary(Module, Vocabulary),
    within_memory(Path, phrase(cases(Path, Vocabulary, Options, Cases), Warnings)),
    file_warnings(Path, Warnings, Messages),
    print_warnings(Messages).

cases(Path, Vocabulary, Options, Cases) -->
    { padded_values(Vocabulary, Padded) },
    read_sheet(Path, hints(case, 0, dcsharp_csv_cases:names_rv(Vocabulary)), [padded(Padded)|Options], Sheet),
    { sheet_header(Sheet, record(Line, Cells)),
      findall(Position-Cell, ( nth1(Position, Cells, Cell), Cell \== "" ), Named)
    },
    foldl(case_column(Path:Line, Vocabulary), Named, Found),
    unnamed_columns(Sheet, []),
    { append(Found, Columns),
      (   Columns == []
      ->  bad_file(Path, Line, no_rv_columns)
      ;   distinct_columns(Columns, Path, Line)
      ),
      cell_readers(Sheet, Columns, Options, Readers),
      sheet_lines(Sheet, Lines),
      same_length(Lines, Cases)
    },
    argument_case(Columns, Line, Vocabulary),
    observe_columns(Columns, Readers, Sheet, Cases).

:- public names_rv/2.

names_rv(Vocabulary, Cell) :-
    header_rvs(Vocabulary, Cell, [_|_]).

case_column(Path:Line, Vocabulary, Position-Cell, Columns) -->
    { header_rvs(Vocabulary, Cell, RVs) },
    (   { RVs = [RV] }
    ->  { functor(RV, Name, Arity),
          rv_domain(Vocabulary, Name/Arity, Domain),
          Columns = [column(Position, RV, Domain)]
        }
    ;   { RVs == [] }
    ->  { Columns = [] },
        [Line-column_left_out(Cell)]
    ;   { bad_file(Path, Line, several_names(Cell, RVs)) }
    ).

% `age(ann)` is an instance of age/1 if the model has that, and `age (years)` may be age/0.
header_rvs(Vocabulary, Cell, RVs) :-
    (   header_term(Cell, Written, Arguments),
        length(Arguments, Arity),
        rv_names(Vocabulary, Written, Arity, _, Names),
        Names \== []
    ->  findall(RV, ( member(Name, Names), RV =.. [Name|Arguments] ), RVs)
    ;   rv_names(Vocabulary, Cell, 0, _, RVs)
    ).

% Arguments that are no ground Prolog terms, such as `Ann` or `New York`, are read as keys are.
header_term(Cell, Name, Arguments) :-
    once(sub_string(Cell, Before, 1, _, "(")),
    string_concat(Opened, ")", Cell),
    sub_string(Opened, 0, Before, After, Name),
    Length is After - 1,
    sub_string(Opened, _, Length, 0, Inside),
    (   split_string(Inside, "'\"([", "", [_])
    ->  split_string(Inside, ",", " ", Texts),
        maplist(key_value, Texts, Arguments)
    ;   format(string(List), '[~w]', [Inside]),
        catch(term_string(Arguments, List), error(syntax_error(_), _), fail),
        is_list(Arguments),
        ground(Arguments)
    ).

% `AGE(ANN)` finds age/1, but arguments keep their case, as keys do.
argument_case(Columns, Line, Vocabulary) -->
    (   { setof(Argument-Lower, capitalised_argument(Columns, Argument, Lower), Pairs),
          setof(Atom, model_atom(Vocabulary, Atom), Known),
          member(Argument-Lower, Pairs),
          \+ memberchk(Argument, Known),
          memberchk(Lower, Known)
        }
    ->  [Line-argument_case(Argument, Lower)]
    ;   []
    ).

capitalised_argument(Columns, Argument, Lower) :-
    member(column(_, RV, _), Columns),
    compound(RV),
    arg(_, RV, Argument),
    atom(Argument),
    downcase_atom(Argument, Lower),
    Lower \== Argument.

% Each case is an open list, to which each column adds.
observe_columns([], [], _, Ends) -->
    { maplist(=([]), Ends) }.
observe_columns([column(_, RV, _)|Columns], [Reader|Readers], Sheet, Ends0) -->
    column_values(Sheet, Reader, Values),
    { maplist(observe(RV), Values, Ends0, Ends) },
    observe_columns(Columns, Readers, Sheet, Ends).

observe(RV, Value, End0, End) :-
    (   var(Value)
    ->  End0 = End
    ;   End0 = [RV ~= Value|End]
    ).

:- multifile dcsharp_messages:file_problem//1.

dcsharp_messages:file_problem(no_rv_columns) -->
    [ 'no column names an RV of the model; a header is an RV with its arguments, as in smoke or age(ann)' ].
dcsharp_messages:file_problem(argument_case(Written, Known)) -->
    [ 'arguments keep their letter case, so ~q is not the model\'s ~q'-[Written, Known] ].
dcsharp_messages:file_problem(column_left_out(Cell)) -->
    [ 'the column `~w` names no RV of the model, and is left out'-[Cell] ].
