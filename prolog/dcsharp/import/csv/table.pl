:- module(dcsharp_csv_table,
          [ csv_items/4,
            tsv_items/4
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module('../../language/family').
:- use_module('../decimal').
:- use_module('../load_options').
:- use_module('../source').
:- use_module(cells).
:- use_module(columns).
:- use_module(doubts).
:- use_module(header).
:- use_module(records).
:- use_module(vocabulary).

/** <module> CSV and TSV tables as facts and stored evidence

The text becomes records, the records below the header become rows, and rows
become entries: entry(Line, Keys, Results), where argument N of Results is what
cell_value/4 made of the Nth column that is no key.
*/

%!  csv_items(+Path:atom, +Module:atom, +Options:list, -Items:list) is det.
%!  tsv_items(+Path:atom, +Module:atom, +Options:list, -Items:list) is det.
%
%   Items are the facts, evidence and warnings of the table in Path, spelt as
%   the model of Module spells them. docs/csv.md lists the Options.
%
%   @error bad_file(Path, Line, Why) if the table is malformed or ambiguous.

csv_items(Path, Module, Options, Items) :-
    table_items(Path, ',', Module, Options, Items).

tsv_items(Path, Module, Options, Items) :-
    table_items(Path, '\t', Module, Options, Items).

table_items(Path, Usual, Module, Options, Items) :-
    source_text(Path, Options, Text),
    text_records(Path, Text, Usual, Options, Separator, Records),
    option(keys(Keys), Options, 1),
    table_description(Path, Module, Keys, Options, Table),
    find_header(Records, Table, Options, Header, Below),
    phrase(header_columns(Header, Table, Keys, KeyPositions, Columns), Warnings, Doubts),
    table_rows(Below, Path, Header, Columns, Rows),
    cell_readers(Columns, Rows, Separator, Options, Readers),
    phrase(unnamed_columns(Header, KeyPositions, Rows), Doubts, LaterDoubts),
    maplist(row_entry(Path, KeyPositions, Readers), Rows, All),
    distinct_entries(All, Path, Columns, Entries),
    refuse_totals(Entries, Path),
    Table = table(_, Name, _, _),
    phrase(doubtful_entries(Entries, Module:Name, Columns), LaterDoubts),
    list_to_set(Warnings, Distinct),
    findall(Item, table_item(Path, Name, Columns, Entries, Distinct, Item), Items).

table_description(Path, Module, Keys, Options, table(Path, Name, Arity, Vocabulary)) :-
    model_vocabulary(Module, Vocabulary),
    (   is_list(Keys)
    ->  length(Keys, Arity)
    ;   Arity = Keys
    ),
    (   option(name(Name), Options)
    ->  true
    ;   file_stem(Path, Stem, _),
        (   predicate_names(Vocabulary, Stem, Arity, [Called])
        ->  Name = Called
        ;   Name = Stem
        )
    ).

% Files that were joined end to end repeat their header.
table_rows(Records, Path, Header, Columns, Rows) :-
    header_width(Header, Width),
    Header = record(HeaderLine, Names),
    (   Columns == []
    ->  Data = Records
    ;   exclude(has_cells(Names), Records, Data)
    ),
    maplist(record_row(Path, HeaderLine, Width), Data, Rows).

has_cells(Cells, record(_, Cells)).

record_row(Path, HeaderLine, Width, record(Line, Cells), row(Line, Row)) :-
    length(Used, Width),
    (   append(Used, Extra, Cells),
        maplist(==(""), Extra)
    ->  compound_name_arguments(Row, cells, Used)
    ;   length(Cells, Count),
        bad_file(Path, Line, cell_count(Count, Width, HeaderLine))
    ).

row_entry(Path, KeyPositions, Readers, row(Line, Cells), entry(Line, Keys, Results)) :-
    maplist(key_value(Path:Line, Cells), KeyPositions, Keys),
    maplist(cell_value(Path:Line, Cells), Readers, List),
    compound_name_arguments(Results, results, List).

key_value(Path:Line, Cells, Position, Key) :-
    arg(Position, Cells, Cell),
    (   Cell == ""
    ->  bad_file(Path, Line, empty_key(Position))
    ;   canonical_number(Cell, Number)
    ->  Key = Number
    ;   atom_string(Key, Cell)
    ).

% Entries keep the order of the file.
distinct_entries(All, Path, Columns, Entries) :-
    sort(2, @=<, All, ByKey),
    (   nextto(entry(First, Keys, Results), entry(Line, Keys, Others), ByKey),
        arg(Index, Results, Result),
        arg(Index, Others, Other),
        \+ same_result(Result, Other)
    ->  nth1(Index, Columns, column(_, Name, _)),
        bad_file(Path, Line, repeated_key(Keys, First, Name))
    ;   sort(2, @<, ByKey, Distinct),
        sort(1, @<, Distinct, Entries)
    ).

same_result(missing, missing).
same_result(value(A), value(B)) :-
    constants_match(A, B).

% Evidence goes column by column: SWI-Prolog indexes the keys inside
% dcs_evidence/2 only if facts with the same RV name are adjacent.
table_item(Path, _, _, _, Warnings, warning(dcs_file_warning(Path, Line, Why))) :-
    member(Line-Why, Warnings).
table_item(_, Name, _, Entries, _, prolog(Fact)) :-
    member(entry(_, Keys, _), Entries),
    Fact =.. [Name|Keys].
table_item(_, _, Columns, Entries, _, evidence(RV, Value)) :-
    nth1(Index, Columns, column(_, Name, _)),
    member(entry(_, Keys, Results), Entries),
    arg(Index, Results, value(Value)),
    RV =.. [Name|Keys].

:- multifile dcsharp_messages:file_problem//1.

dcsharp_messages:file_problem(cell_count(Count, Width, HeaderLine)) -->
    [ 'this row has ~d cells, but the header on line ~d has ~d.'-[Count, HeaderLine, Width], nl ],
    (   { Count > Width }
    ->  [ 'Quote cells that hold the separator, or add header_line(Line) or separator(Char)' ]
    ;   [ 'Is the file cut short, or is this a note that should be deleted?' ]
    ).
dcsharp_messages:file_problem(empty_key(Position)) -->
    [ 'the key in column ~d is empty; fill it in, or delete a row of units or totals'-[Position] ].
dcsharp_messages:file_problem(repeated_key(Keys, First, Name)) -->
    { RV =.. [Name|Keys] },
    [ 'line ~d has the same key, but another cell for ~q.'-[First, RV], nl,
      'If it takes several columns to tell rows apart, add the option keys(Count)' ].
