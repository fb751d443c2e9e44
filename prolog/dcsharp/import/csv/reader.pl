:- module(dcsharp_csv,
          [ table_items/4
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module('../../language/family').
:- use_module('../bulk').
:- use_module('../formats').
:- use_module('../source').
:- use_module(cells).
:- use_module(columns).
:- use_module(keys).
:- use_module(sheet).
:- use_module(vocabulary).
:- use_module(warnings).

/** <module> CSV and TSV tables as facts and stored evidence

One column at a time is turned into values, and packed. The other files of this
folder, in the order of their use:

  - vocabulary.pl: the model's names and values, which the table is matched against
  - records.pl, header.pl, sheet.pl: from text to records, the header among them, and columns
  - keys.pl, columns.pl: which columns are keys, and which RV each other one stands for
  - decimal_marks.pl, cells.pl: from the text of a cell to a value
  - warnings.pl: tables that are well formed, but probably misread
  - cases.pl: the same for a table of examples, with a world in each row
*/

%!  table_items(+Path:atom, +Module:atom, +Options:list, -Items:list) is det.
%
%   Items are the facts, evidence and warnings of the table in Path, spelt as
%   the model of Module spells them. A spare column warns here, so a setting
%   keeps queries from warning again. docs/reference/csv.md lists the Options.
%
%   @error bad_file(Path, Line, Why) if the table is malformed or ambiguous.

table_items(Path, Module, Options, Items) :-
    option(keys(Keys), Options, default),
    model_vocabulary(Module, Vocabulary),
    key_counts(Keys, Arity, Leading),
    table_name(Path, Options, Vocabulary, Arity, Name),
    Hints = hints(Name, Leading, dcsharp_csv:names_rv(Vocabulary, Arity)),
    phrase(isolated(file_items(Path, Hints, Keys, Module, table(Name, Arity, Vocabulary), Options), Bulks),
           Warnings),
    trim_stacks,                        % the facts will need that memory
    file_warnings(Path, Warnings, Messages),
    findall(setting(meant(unused_evidence, Spare/Arity), Path:Line),
            member(Line-unknown_column(Spare), Warnings),
            Settings),
    append([Messages, Settings, Bulks], Items).

% RVs have Arity arguments, and the first Leading columns may be keys.
key_counts(default, 1, 1) :- !.
key_counts(row, 1, 0) :- !.
key_counts(Keys, Count, Count) :-
    (   is_list(Keys)
    ->  length(Keys, Count)
    ;   Count = Keys
    ).

table_name(Path, Options, Vocabulary, Arity, Name) :-
    (   option(name(Name), Options)
    ->  true
    ;   file_stem(Path, Stem, _),
        (   predicate_names(Vocabulary, Stem, Arity, [Called])
        ->  Name = Called
        ;   Name = Stem
        )
    ).

:- public names_rv/3.

names_rv(Vocabulary, Arity, Cell) :-
    rv_names(Vocabulary, Cell, Arity, _, [_|_]).

file_items(Path, Hints, Keys, Module, Table, Options, Items) -->
    { Table = table(_, _, Vocabulary),
      padded_values(Vocabulary, Padded)
    },
    read_sheet(Path, Hints, [padded(Padded)|Options], Sheet),
    keyed_items(Keys, Sheet, Module, Table, Options, Items).

% With no model to say whether the first column is an RV, it is one if it fails as a key.
keyed_items(Keys, Sheet, Module, Table, Options, Items, Warnings, Rest) :-
    catch(sheet_items(Keys, Sheet, Module, Table, Options, Items, Warnings, Rest),
          error(dcs_error(bad_file(Path, Line, Why)), _),
          (   Keys == default,
              ( Why = repeated_key(_, _, _) ; Why = empty_key(_) ),
              Table = table(_, _, Vocabulary),
              \+ has_rvs(Vocabulary)
          ->  Warnings = [Line-rows_numbered|Others],
              sheet_items(row, Sheet, Module, Table, Options, Items, Others, Rest)
          ;   bad_file(Path, Line, Why)
          )).

% Evidence goes column by column: SWI-Prolog indexes the keys inside
% dcs_evidence/2 only if facts with the same RV name are adjacent.
sheet_items(Choice, Sheet, Module, Table, Options, [facts(bulk(Fact, Key-Packed, _-Packed))|Evidence]) -->
    key_positions(Choice, Sheet, Table, Positions),
    { Table = table(Name, Arity, _),
      ( Positions == row -> KeyColumns = [] ; KeyColumns = Positions )
    },
    table_columns(Sheet, Table, KeyColumns, Columns),
    unnamed_columns(Sheet, KeyColumns),
    no_evidence(Sheet, Table, Columns),
    (   { Positions == row }
    ->  doubtful_numbering(Sheet, Module, Columns)
    ;   []
    ),
    isolated(packed_keys(Sheet, Positions, Module:Name), Rows),
    { Rows = rows(Packed, _, _),
      length(Key, Arity),
      Fact =.. [Name|Key],
      cell_readers(Sheet, Columns, Options, Readers)
    },
    foldl(column_item(Sheet, Positions, Key, Rows), Columns, Readers, Evidence).

% Runs Goal inside findall/3, which frees all that it built but its result.
isolated(Goal, Result, Warnings, Rest) :-
    findall(Found-Emitted, once(call(Goal, Found, Emitted, [])), [Result-Copied]),
    append(Copied, Rest, Warnings).

packed_keys(Sheet, Positions, Predicate, rows(Packed, Repeats, Label)) -->
    { row_keys(Positions, Sheet, Keys) },
    (   { Positions == row }
    ->  { Repeats = [] }
    ;   { repeated_rows(Keys, Repeats) },
        doubtful_keys(Sheet, Positions, Keys, Predicate),
        merged_rows(Repeats, Sheet)
    ),
    { without_rows(Repeats, 1, Keys, Distinct),
      packed(Distinct, Packed),
      last_label(Positions, Sheet, Keys, Label)
    }.

last_label(Positions, Sheet, Keys, Label) :-
    (   Positions \== row,
        last(Keys, [Key|_])
    ->  Label = Key
    ;   column_cells(Sheet, 1, Cells),
        last(Cells, Cell)
    ->  atom_string(Label, Cell)
    ;   Label = ''
    ).

merged_rows([], _) --> [].
merged_rows([Row-First|Others], Sheet) -->
    { row_lines(Sheet, Row-First, Line-FirstLine),
      length([_|Others], Count)
    },
    [Line-merged_rows(FirstLine, Count)].

row_lines(Sheet, Row-First, Line-FirstLine) :-
    sheet_lines(Sheet, Lines),
    nth1(Row, Lines, Line),
    nth1(First, Lines, FirstLine).

without_rows([], _, List, List).
without_rows([Row-First|Repeats], Number, [Element|List], Kept) :-
    Next is Number + 1,
    (   Row =:= Number
    ->  without_rows(Repeats, Next, List, Kept)
    ;   Kept = [Element|Rest],
        without_rows([Row-First|Repeats], Next, List, Rest)
    ).

column_item(Sheet, Positions, Key, Rows, column(_, Name, _), Reader,
            evidence(bulk(dcs_evidence(RV, Value), Key-Keys, Value-Values))) -->
    { RV =.. [Name|Key],
      Rows = rows(Keys, _, _)
    },
    isolated(packed_values(Sheet, Positions, Rows, Name, Reader), Values).

packed_values(Sheet, Positions, rows(_, Repeats, Label), Name, Reader, Packed) -->
    column_values(Sheet, Reader, All),
    { check_repeats(Repeats, Sheet, Positions, Name, All),
      without_rows(Repeats, 1, All, Values),
      packed(Values, Packed)
    },
    totals(Sheet, Label, Values).

check_repeats(Repeats, Sheet, Positions, Name, List) :-
    (   Repeats \== [],
        compound_name_arguments(Values, values, List),
        member(Row-First, Repeats),
        arg(Row, Values, Value),
        arg(First, Values, Earlier),
        \+ same_value(Value, Earlier)
    ->  row_lines(Sheet, Row-First, Line-FirstLine),
        row_keys(Positions, Sheet, Keys),
        nth1(Row, Keys, Key),
        sheet_path(Sheet, Path),
        bad_file(Path, Line, repeated_key(Key, FirstLine, Name))
    ;   true
    ).

same_value(A, B) :-
    (   var(A)
    ->  var(B)
    ;   nonvar(B),
        constants_match(A, B)
    ).

:- multifile dcsharp_messages:file_problem//1.

dcsharp_messages:file_problem(repeated_key(Keys, First, Name)) -->
    { RV =.. [Name|Keys] },
    [ 'line ~d has the same key, but another cell for ~q.'-[First, RV], nl,
      'If each row is an observation of its own, add the option keys(row).', nl,
      'If the table\'s facts or RVs have more arguments in the model, name their columns in keys(Headers)' ].
dcsharp_messages:file_problem(merged_rows(First, Count)) -->
    [ 'this row is the same as line ~d, and counts once (repeats in all: ~D).'-[First, Count], nl,
      'If each row is an observation of its own, add the option keys(row)' ].
dcsharp_messages:file_problem(rows_numbered) -->
    [ 'the first column fails as a key here, so the rows are numbered, as with keys(row)' ].
