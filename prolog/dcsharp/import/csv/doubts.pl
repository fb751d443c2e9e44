:- module(dcsharp_csv_doubts,
          [ refuse_totals/2,
            unnamed_columns//3,
            doubtful_entries//3
          ]).
:- use_module(library(aggregate)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module('../install').
:- use_module('../source').

/** <module> Tables that are well formed, but hardly mean what they say

Each of these would give a plausible answer to another question. The grammars
emit Line-Why warnings, for the first case of each kind. See csv_table.pl for
entries.
*/

%!  refuse_totals(+Entries:list, +Path:atom) is det.
%
%   @error bad_file(Path, Line, Why) if the last entry is called a total and
%   holds the sum of a column.

refuse_totals(Entries, Path) :-
    (   last(Entries, entry(Line, [Key|_], Results)),
        downcase_atom(Key, Label),
        member(Word, [total, sum, gesamt]),
        sub_atom(Label, _, _, _, Word),
        Entries = [_, _, _|_],
        arg(Index, Results, value(Total)),
        number(Total),
        Total =\= 0,
        aggregate_all(sum(rational(Value)), ( column_value(Entries, Index, _, Value), number(Value) ), Sum),
        abs(Sum - 2 * rational(Total)) * 1000 =< abs(rational(Total))
    ->  bad_file(Path, Line, row_of_totals(Key))
    ;   true
    ).

column_value(Entries, Index, Line, Value) :-
    member(entry(Line, _, Results), Entries),
    arg(Index, Results, value(Value)).

%!  unnamed_columns(+Header:compound, +KeyPositions:list(integer), +Rows:list)// is det.
%
%   Warns of cells that are dropped for want of a header.

unnamed_columns(record(_, Names), KeyPositions, Rows) -->
    (   { nth1(Position, Names, ""),
          \+ memberchk(Position, KeyPositions),
          member(row(Line, Cells), Rows),
          arg(Position, Cells, Cell),
          Cell \== ""
        }
    ->  [Line-unnamed_column(Position)]
    ;   []
    ).

%!  doubtful_entries(+Entries:list, +Predicate, +Columns:list)// is det.
%
%   Warns of keys and cells that will hardly match what they are meant to.
%   Predicate is the Module:Name of the table's facts.

doubtful_entries(Entries, Predicate, Columns, Warnings, Rest) :-
    findall(Warning, doubt(Entries, Predicate, Columns, Warning), Warnings, Rest).

doubt(Entries, _, _, Line-missing_key(Key)) :-
    once(( member(entry(Line, Keys, _), Entries),
           member(Key, Keys),
           memberchk(Key, ['NA', 'N/A', '#N/A', 'NaN', 'NULL'])
         )).
doubt(Entries, _, _, Line-float_keys(Key)) :-
    Entries = [entry(Line, First, _)|_],
    nth1(Index, First, Key),
    forall(member(entry(_, Keys, _), Entries),
           ( nth1(Index, Keys, Each), float(Each), Each =:= round(Each) )).
doubt(Entries, Predicate, _, Line-key_case(Key, Other)) :-
    findall(Lower-(At-Capitalised),
            ( entry_key(Entries, At, Capitalised),
              downcase_atom(Capitalised, Lower),
              Lower \== Capitalised
            ),
            Pairs),
    Pairs \== [],
    sort(1, @<, Pairs, Distinct),
    ord_list_to_assoc(Distinct, Spellings),
    once(( ( entry_key(Entries, _, Other) ; known_key(Entries, Predicate, Other) ),
           downcase_atom(Other, Folded),
           get_assoc(Folded, Spellings, Line-Key),
           Key \== Other
         )).
doubt(Entries, _, Columns, Line-text_among_numbers(Name, Text)) :-
    nth1(Index, Columns, column(_, Name, Domain)),
    memberchk(anything, Domain),
    once(( column_value(Entries, Index, Line, Text),
           atom(Text),
           \+ memberchk(value(Text), Domain),
           \+ split_string(Text, "", "0123456789", [""])
         )),
    aggregate_all(count, ( column_value(Entries, Index, _, Value), number(Value) ), Numbers),
    aggregate_all(count, column_value(Entries, Index, _, _), Count),
    2 * Numbers >= Count.

entry_key(Entries, Line, Key) :-
    member(entry(Line, Keys, _), Entries),
    member(Key, Keys),
    atom(Key).

% The keys of the module's tables, and of the facts that this table joins.
known_key([entry(_, Keys, _)|_], Module:Own, Key) :-
    length(Keys, Count),
    setof(Indicator, ( Indicator = Own/Count ; installed_predicate(Module, Indicator) ), Indicators),
    member(Name/Arity, Indicators),
    current_predicate(Module:Name/Arity),
    compound_name_arity(Fact, Name, Arity),
    catch(clause(Module:Fact, true), error(permission_error(_, _, _), _), fail),
    arg(_, Fact, Key),
    atom(Key).

:- multifile dcsharp_messages:file_problem//1.

dcsharp_messages:file_problem(row_of_totals(Key)) -->
    [ 'the row ~q adds up the others, and would count as one of them; delete it'-[Key] ].
dcsharp_messages:file_problem(unnamed_column(Position)) -->
    [ 'column ~d has no header, so its cells are left out'-[Position] ].
dcsharp_messages:file_problem(missing_key(Key)) -->
    [ '~q is loaded as an ordinary key; if the key is missing, delete the row'-[Key] ].
dcsharp_messages:file_problem(float_keys(Key)) -->
    { Whole is integer(Key) },
    [ 'keys such as ~w stay floats, and do not match the integer ~d'-[Key, Whole] ].
dcsharp_messages:file_problem(key_case(Key, Other)) -->
    [ 'keys keep their letter case, so ~q and ~q are two things'-[Key, Other] ].
dcsharp_messages:file_problem(text_among_numbers(Name, Text)) -->
    [ '`~w` is loaded as text, though ~q is mostly numbers.'-[Text, Name], nl,
      'If it stands for a missing value, add the option missing([\'~w\'])'-[Text] ].
