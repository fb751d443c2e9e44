:- module(dcsharp_bif,
          [ bif_items/4
          ]).
:- set_prolog_flag(optimise, true).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module(library(pairs)).
:- use_module(library(prolog_code)).
:- use_module('../../base/operators').
:- use_module('../../language/store').
:- use_module('../decimal').
:- use_module('../source').
:- use_module('../unsupported').
:- use_module(syntax).
:- use_module(table).
:- use_module(tree).

/** <module> Bayesian networks in BIF as distributional clauses

Names stay strings, as written, until the clauses are made. A family is
Child-family(Line, Parents, Entries), one for each probability block.

  - syntax.pl: from text to blocks
  - table.pl: from a block to checked rows
  - tree.pl: from rows to a decision tree, with a clause for each leaf
*/

%!  bif_items(+Path:atom, +Module:atom, +Options:list, -Items:list) is det.
%
%   Items are the clauses of the network in Path. Options are tree(Boolean),
%   lowercase(Boolean), learn(Boolean) and those of source_text/3.
%
%   @error bad_file(Path, Line, Why) unless Path holds a whole, acyclic network.

bif_items(Path, Module, Options, Items) :-
    source_text(Path, Options, Text),
    refuse_foreign(Path, Text),
    bif_blocks(Path, Text, Blocks),
    option(lowercase(Lower), Options, false),
    option(learn(Learn), Options, false),
    ( Learn == true -> Usual = false ; Usual = true ),
    option(tree(Tree), Options, Usual),
    declared_variables(Blocks, Path, Lower, Variables),
    convlist(family(Path, Variables), Blocks, Families),
    check_network(Path, Blocks, Families),
    maplist(family_clauses(Path, Variables, Lower, Tree, Learn), Families, Nested),
    overlap_warnings(Module, Path, Lower, Families, Warnings),
    append([Warnings|Nested], Items).

declared_variables(Blocks, Path, Lower, Variables) :-
    findall(Name-Line, member(variable(Line, Name, _), Blocks), Names),
    (   Names == []
    ->  bad_file(Path, 1, no_variables)
    ;   check_distinct(Path, Lower, variable, Names)
    ),
    forall(member(variable(Line, _, States), Blocks),
           ( findall(State-Line, member(State, States), Located),
             check_distinct(Path, Lower, state, Located)
           )),
    findall(Name-States, member(variable(_, Name, States), Blocks), Pairs),
    list_to_assoc(Pairs, Variables).

check_distinct(Path, Lower, Kind, Located) :-
    findall(Atom-(Name-Line), ( member(Name-Line, Located), name_atom(Lower, Name, Atom) ), Keyed),
    keysort(Keyed, Sorted),
    (   nextto(Same-(First-_), Same-(Second-At), Sorted)
    ->  (   First == Second
        ->  bad_file(Path, At, given_twice(Kind, First))
        ;   bad_file(Path, At, same_in_lower_case(First, Second))
        )
    ;   true
    ).

family(Path, Variables, probability(Line, Header, Entries), Child-family(Line, Parents, Entries)) :-
    (   header_names(Header, [Child|Parents]),
        maplist(declared(Variables), [Child|Parents], _)
    ->  findall(Parent-Line, member(Parent, Parents), Located),
        check_distinct(Path, false, parent, Located)
    ;   header_names(Header, Names),
        member(Name, Names),
        \+ declared(Variables, Name, _)
    ->  bad_file(Path, Line, undeclared_variable(Name))
    ;   bad_file(Path, Line, expected('a variable', "( )"))
    ).

declared(Variables, Name, Name-States) :-
    get_assoc(Name, Variables, States).

check_network(Path, Blocks, Families) :-
    findall(Child-Line, member(Child-family(Line, _, _), Families), Located),
    check_distinct(Path, false, 'probability block of', Located),
    list_to_assoc(Families, Network),
    (   member(variable(At, Name, _), Blocks),
        \+ get_assoc(Name, Network, _)
    ->  bad_file(Path, At, no_table(Name))
    ;   pairs_keys(Families, Children),
        empty_assoc(Marks),
        foldl(check_acyclic(Path, Network, []), Children, Marks, _)
    ).

% Depth first towards the roots. Trail holds the descendants on the way here.
check_acyclic(Path, Network, Trail, Name, Marks0, Marks) :-
    get_assoc(Name, Network, family(Line, Parents, _)),
    (   get_assoc(Name, Marks0, Mark)
    ->  (   Mark == finished
        ->  Marks = Marks0
        ;   once(append(Between, [Name|_], Trail)),
            append([Name|Between], [Name], Cycle),
            bad_file(Path, Line, network_cycle(Cycle))
        )
    ;   put_assoc(Name, Marks0, open, Marks1),
        foldl(check_acyclic(Path, Network, [Name|Trail]), Parents, Marks1, Marks2),
        put_assoc(Name, Marks2, finished, Marks)
    ).

family_clauses(Path, Variables, Lower, Tree, Learn, Name-family(Line, Names, Entries), Clauses) :-
    maplist(declared(Variables), [Name|Names], [Name-States|Parents]),
    table_rows(Path:Line, Name-States, Parents, Entries, Listed, Default),
    (   Tree == true
    ->  table_leaves(Parents, Listed, Default, Leaves)
    ;   every_row(Path:Line, Parents, Listed, Default, Rows),
        maplist(row_leaf(Names), Rows, Leaves)
    ),
    name_atom(Lower, Name, Head),
    maplist(state_value(Lower), States, Values),
    maplist(leaf_clause(Path:Line, Lower, Learn, Head, Values), Leaves, Clauses).

row_leaf(Names, States-Probabilities, Context-Probabilities) :-
    pairs_keys_values(Context, Names, States).

% Values of probability 0 stay, so that asking for one is no error.
leaf_clause(Source, Lower, Learn, Head, Values, Context-Probabilities, clause(Clause, Source)) :-
    maplist(choice(Learn), Probabilities, Values, Choices),
    maplist(context_test(Lower), Context, Tests),
    (   Tests == []
    ->  Clause = (Head ~ discrete(Choices))
    ;   once(comma_list(Body, Tests)),
        Clause = (Head ~ discrete(Choices) <- Body)
    ).

choice(false, Probability, Value, Probability:Value).
choice(true, Probability, Value, t(Probability):Value).

context_test(Lower, Name-State, Parent ~= Value) :-
    name_atom(Lower, Name, Parent),
    state_value(Lower, State, Value).

name_atom(true, Name, Atom) :-
    downcase_atom(Name, Atom).
name_atom(false, Name, Atom) :-
    atom_string(Atom, Name).

state_value(Lower, State, Value) :-
    (   canonical_number(State, Number),
        integer(Number)
    ->  Value = Number
    ;   name_atom(Lower, State, Value)
    ).

% A table is complete, so mixing it with other clauses is rarely intended.
overlap_warnings(Module, Path, Lower, Families, Warnings) :-
    (   member(Name-family(Line, _, _), Families),
        name_atom(Lower, Name, Head),
        model_clause(Head, Module, _, _, Source),
        Source \= Path:_
    ->  Warnings = [warning(dcs_file_warning(Path, Line, defined_elsewhere(Head, Source)))]
    ;   Warnings = []
    ).

:- multifile dcsharp_messages:file_problem//1.

dcsharp_messages:file_problem(no_variables) -->
    [ 'the file declares no variables' ].
dcsharp_messages:file_problem(given_twice(Kind, Name)) -->
    [ 'the ~w `~w` is given twice'-[Kind, Name] ].
dcsharp_messages:file_problem(same_in_lower_case(First, Second)) -->
    [ '`~w` and `~w` are the same in lower case; load the file without lowercase(true)'-[First, Second] ].
dcsharp_messages:file_problem(undeclared_variable(Name)) -->
    [ 'no variable block declares `~w`'-[Name] ].
dcsharp_messages:file_problem(no_table(Name)) -->
    [ 'the variable `~w` has no probability block; is the file cut short?'-[Name] ].
dcsharp_messages:file_problem(network_cycle(Names)) -->
    { atomic_list_concat(Names, ' -> ', Text) },
    [ 'the network has a cycle: ~w'-[Text] ].
dcsharp_messages:file_problem(defined_elsewhere(RV, Source)) -->
    [ '~q already has a clause (~w), which will be mixed with this table.'-[RV, Source], nl,
      'To keep two networks apart, load each into a module of its own that uses library(dcsharp)' ].
