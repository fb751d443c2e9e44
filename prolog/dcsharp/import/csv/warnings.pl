:- module(dcsharp_csv_warnings,
          [ totals//3,
            doubtful_keys//4,
            doubtful_numbering//3,
            no_evidence//3
          ]).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../install').
:- use_module('../source').
:- use_module(keys).
:- use_module(sheet).
:- use_module(vocabulary).

/** <module> Tables that are well formed, but probably not read as their author meant

Each of these would give a plausible answer to another question. The grammars
emit Line-Why warnings, for the first case of each kind.
*/

%!  totals(+Sheet, +Label:atomic, +Values:list)// is det.
%
%   Values are those of a column, and Label is what the last row is called.
%
%   @error bad_file(Path, Line, Why) if it is just called a total, and is one.

totals(Sheet, Label, Values) -->
    (   { string_lower(Label, Lower),
          split_string(Lower, " _-:.()", " _-:.()", Words),
          partition(total_word, Words, [_|_], Others),
          ends_in_sum(Values),
          sheet_lines(Sheet, Lines),
          last(Lines, Line)
        }
    ->  (   { subtract(Others, ["", "grand"], []) }
        ->  { sheet_path(Sheet, Path),
              bad_file(Path, Line, row_of_totals(Label))
            }
        ;   [Line-row_of_totals(Label)]
        )
    ;   []
    ).

total_word(Word) :-
    memberchk(Word, ["total", "totals", "subtotal", "sum", "summe", "gesamt", "gesamtsumme", "gesamtergebnis"]).

ends_in_sum(Values) :-
    Values = [_, _, _|_],
    last(Values, Total),
    number(Total),
    Total =\= 0,
    aggregate_all(sum(rational(Value)), ( member(Value, Values), number(Value) ), Sum),
    abs(Sum - 2 * rational(Total)) * 1000 =< abs(rational(Total)).

%!  doubtful_keys(+Sheet, +Positions:list(integer), +Keys:list(list), +Predicate)// is det.
%
%   Warns of keys that will probably not match what they are meant to. Predicate is
%   the Module:Name of the table's facts.

doubtful_keys(Sheet, Positions, Keys, Predicate, Warnings, Rest) :-
    sheet_lines(Sheet, Lines),
    findall(Line-Why,
            ( key_doubt(Sheet, Positions, Keys, Predicate, Row, Why),
              once(nth1(Index, Keys, Row)),
              nth1(Index, Lines, Line)
            ),
            Warnings, Rest).

key_doubt(Sheet, Positions, Keys, _, Row, missing_key(Key)) :-
    once(( member(Position, Positions), column_has_capitals(Sheet, Position) )),
    once(( member(Row, Keys), member(Key, Row), missing_key(Key) )).
key_doubt(_, _, Keys, _, First, float_keys(Key)) :-
    Keys = [First|_],
    nth1(Index, First, Key),
    forall(member(Row, Keys), ( nth1(Index, Row, Each), float(Each), Each =:= round(Each) )).
key_doubt(Sheet, Positions, Keys, _, Row, header_as_key) :-
    sheet_header(Sheet, record(_, Cells)),
    findall(Key, ( member(Position, Positions), nth1(Position, Cells, Cell), key_value(Cell, Key) ), Row),
    Row = [_, _|_],
    memberchk(Row, Keys).
key_doubt(Sheet, Positions, Keys, Predicate, Row, key_case(Key, Other)) :-
    once(( member(Position, Positions), column_has_capitals(Sheet, Position) )),
    setup_call_cleanup(
        trie_new(Capitalised),
        once(( forall(( atom_key(Keys, _, Each), capitalised(Each, Lower) ),
                      ignore(( \+ trie_lookup(Capitalised, Lower, _), trie_insert(Capitalised, Lower, Each) ))),
               \+ trie_property(Capitalised, value_count(0)),
               ( atom_key(Keys, _, Other) ; known_key(Keys, Predicate, Other) ),
               string_lower(Other, Folded),
               trie_lookup(Capitalised, Folded, Key),
               Key \== Other
             )),
        trie_destroy(Capitalised)),
    once(atom_key(Keys, Row, Key)).

missing_key('NA').
missing_key('N/A').
missing_key('#N/A').
missing_key('NaN').
missing_key('NULL').

capitalised(Key, Lower) :-
    string_lower(Key, Lower),
    \+ atom_string(Key, Lower).

atom_key(Keys, Row, Key) :-
    member(Row, Keys),
    member(Key, Row),
    atom(Key).

% The keys of the module's tables, and of the facts that this table joins.
known_key([First|_], Module:Own, Key) :-
    length(First, Count),
    setof(Indicator, ( Indicator = Own/Count ; installed_predicate(Module, Indicator) ), Indicators),
    member(Name/Arity, Indicators),
    current_predicate(Module:Name/Arity),
    compound_name_arity(Fact, Name, Arity),
    catch(clause(Module:Fact, true), error(permission_error(_, _, _), _), fail),
    arg(_, Fact, Key),
    atom(Key).

%!  doubtful_numbering(+Sheet, +Module:atom, +Columns:list)// is det.
%
%   Warns if the numbers of the rows may not be those that are meant.

doubtful_numbering(Sheet, Module, Columns) -->
    (   { sheet_lines(Sheet, Lines),
          last(Lines, Last),
          sheet_gaps(Sheet, [Gap|_]),
          Gap < Last
        }
    ->  [Gap-empty_row]
    ;   []
    ),
    (   { sheet_path(Sheet, Path),
          member(column(_, Name, _), Columns),
          RV =.. [Name, 1],
          installed_bulk(Module, Other, dcs_evidence(RV, _)),
          Other \== Path,
          \+ \+ clause(Module:dcs_evidence(RV, _), true),
          sheet_header(Sheet, record(Line, _))
        }
    ->  [Line-numbered_twice(RV, Other)]
    ;   []
    ).

%!  no_evidence(+Sheet, +Table:compound, +Columns:list)// is det.
%
%   Warns if keys(Count) made keys of all the columns of a table of observations.

no_evidence(Sheet, table(Name, Arity, Vocabulary), Columns) -->
    (   { Columns == [],
          Arity > 1,
          predicate_names(Vocabulary, Name, Arity, []),
          sheet_header(Sheet, record(Line, Cells)),
          last(Cells, Cell),
          rv_arity(Vocabulary, Cell, _)
        }
    ->  [Line-only_keys(Cell)]
    ;   []
    ).

:- multifile dcsharp_messages:file_problem//1.

dcsharp_messages:file_problem(row_of_totals(Key)) -->
    [ 'the row ~q equals the sum of the others; if it is their total, it must not count as one of them'-[Key] ].
dcsharp_messages:file_problem(missing_key(Key)) -->
    [ '~q is loaded as an ordinary key; if the key is missing, fill it in'-[Key] ].
dcsharp_messages:file_problem(float_keys(Key)) -->
    { Whole is integer(Key) },
    [ 'keys such as ~w stay floats, and do not match the integer ~d'-[Key, Whole] ].
dcsharp_messages:file_problem(header_as_key) -->
    [ 'this row repeats the header, and is loaded as a fact' ].
dcsharp_messages:file_problem(key_case(Key, Other)) -->
    [ 'keys keep their letter case, so ~q and ~q are two things'-[Key, Other] ].
dcsharp_messages:file_problem(empty_row) -->
    [ 'this row is empty and gets no number; if it stands for missing values, write NA in a cell' ].
dcsharp_messages:file_problem(numbered_twice(RV, Other)) -->
    [ 'the rows are numbered from 1, but ~w already gives ~q.'-[Other, RV], nl,
      'If these are other individuals, join the files or give each a column of keys' ].
dcsharp_messages:file_problem(only_keys(Cell)) -->
    [ 'every column is a key, so `~w` gives no evidence; keys(row) numbers the rows and observes it'-[Cell] ].
