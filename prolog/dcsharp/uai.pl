:- module(dcsharp_uai,
          [ uai_to_bif/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(modules)).
:- use_module(library(pairs)).
:- use_module(library(prolog_code)).
:- use_module('../dcsharp').
:- use_module(base/output_file).
:- use_module(import/decimal).
:- use_module(import/install).
:- use_module(import/load).
:- use_module(import/source).
:- use_module(model/program).

/** <module> Converting a Bayesian network from the UAI format to BIF

The format is that of the UAI competitions: a table's last variable is its
child, and changes fastest. Some programs write tables in other orders under the
same extension, and no file says which, so dcs_load/1 does not guess.

Whatever is read is paired with its line, and so is each line of the BIF. The
BIF reader then judges the network, and its error is moved to that line.
*/

%!  uai_to_bif(+Source:text, +Target:text) is det.
%
%   Variable N of Source becomes `vN`, with the states 0, 1 and so on.
%
%   @error bad_file(Path, Line, Why) unless Source is a network of the kind BAYES.

uai_to_bif(Source, Target) :-
    absolute_file_name(Source, Path, [access(read)]),
    writable_path(Target, Output),
    distinct_files(Path, Output),
    source_text(Path, [], Text),
    split_string(Text, "\n", "", Lines),
    findall(Line-Word, ( nth1(Line, Lines, Whole), line_word(Whole, Word) ), Words),
    length(Lines, Last),
    catch(phrase(network(Sizes, Tables), Words), expected(What, Rest),
          (   ( Rest = [At-_|_] -> true ; At = Last ),
              bad_file(Path, At, uai_expected(What))
          )),
    findall(Line, bif_line(Sizes, Tables, Line), Bif),
    check_network(Path, Bif, Tables),
    replace_file(Output, write_lines(Bif)).

% A comment starts with `#`, or is a line that starts with `c`, `%` or `//`.
line_word(Line, Word) :-
    split_string(Line, "#", "", [Content|_]),
    split_string(Content, " \t\u00A0", " \t\u00A0", Words),
    \+ ( Words = [First|_], ( First == "c" ; member(Mark, ["%", "//"]), string_concat(Mark, _, First) ) ),
    member(Word, Words),
    Word \== "".

% Sizes has Line-Size for each variable. A table is table(Line, Child, Parents, Rows).
network(Sizes, Tables) -->
    ( [_-"BAYES"] -> [] ; expected('the word BAYES (a Markov network has no BIF)') ),
    counted(located(whole(1, 1_000_000, 'a number of states, up to a million')), Counts),
    { compound_name_arguments(Sizes, sizes, Counts), length(Counts, Count), Most is Count - 1 },
    whole(Count, Count, 'as many tables as variables', _),
    repeated(Count, located(counted(whole(0, Most, 'the number of a variable'))), Scopes),
    foldl(table(Sizes), Scopes, Tables),
    ( \+ [_] -> [] ; expected('the end of the file') ).

% A row is States-(Line-Words).
table(Sizes, Line-Scope, table(Line, Child, Parents, Rows)) -->
    { once(append(Parents, [Child], Scope)),
      maplist(size(Sizes), [Child|Parents], [Width|Heights]),
      foldl(times, Heights, 1, Count),
      Cells is Count * Width
    },
    whole(Cells, Cells, 'the size of the table', _),
    repeated(Count, located(repeated(Width, probability)), Numbers),
    { findall(States, maplist(state, Heights, States), Labels),
      pairs_keys_values(Rows, Labels, Numbers)
    }.

times(Factor, Before, After) :-
    After is Before * Factor.

size(Sizes, Variable, Size) :-
    Place is Variable + 1,
    arg(Place, Sizes, _-Size).

state(Size, State) :-
    Last is Size - 1,
    between(0, Last, State).

located(Item, Line-Found, Words, Rest) :-
    call(Item, Found, Words, Rest),
    Words = [Line-_|_].

counted(Item, Items) -->
    whole(1, inf, 'a count', Count),
    repeated(Count, Item, Items).

% The list grows as it is read, so a false count takes no memory.
repeated(0, _, []) --> !.
repeated(Count, Item, [First|Rest]) -->
    call(Item, First),
    { Left is Count - 1 },
    repeated(Left, Item, Rest).

whole(Least, Most, What, Number) -->
    (   [_-Word], { number_string(Number, Word), integer(Number), between(Least, Most, Number) }
    ->  []
    ;   expected(What)
    ).

% The BIF reader judges the number, in all its spellings.
probability(Word) -->
    ( [_-Word], { split_string(Word, "", "0123456789.eE+-", [""]) } -> [] ; expected('a probability') ).

expected(What, Rest, _) :-
    throw(expected(What, Rest)).

bif_line(_, _, 1-"network converted {}").
bif_line(Sizes, _, Line-Text) :-
    arg(Place, Sizes, Line-Size),
    findall(State, state(Size, State), States),
    atomic_list_concat(States, ', ', Listed),
    Variable is Place - 1,
    format(string(Text), "variable v~d { type discrete [~d] { ~w }; }", [Variable, Size, Listed]).
bif_line(_, Tables, Line) :-
    member(Table, Tables),
    table_line(Table, Line).

table_line(table(Line, Child, Parents, _), Line-Text) :-
    maplist(atom_concat(v), Parents, Names),
    atomic_list_concat(Names, ', ', Listed),
    ( Parents == [] -> Bar = '' ; Bar = ' | ' ),
    format(string(Text), "probability (v~d~w~w) {", [Child, Bar, Listed]).
table_line(table(_, _, _, Rows), Line-Text) :-
    member(States-(Line-Words), Rows),
    atomic_list_concat(States, ', ', Label),
    (   States == []
    ->  Start = (table)
    ;   format(atom(Start), "(~w)", [Label])
    ),
    (   is_zero_row(States-(Line-Words))
    ->  Words = [_|Zeros],
        atomic_list_concat([1|Zeros], ', ', Cells),
        format(string(Text), "  ~w ~w; // cannot occur", [Start, Cells])
    ;   atomic_list_concat(Words, ', ', Cells),
        format(string(Text), "  ~w ~w;", [Start, Cells])
    ).
table_line(table(Line, _, _, _), Line-"}").

is_zero_row([_|_]-(_-Words)) :-
    forall(member(Word, Words), ( decimal_number(Word, Number), Number =:= 0 )).

write_lines(Lines, Out) :-
    forall(member(_-Text, Lines), format(Out, "~s~n", [Text])).

check_network(Path, Bif, Tables) :-
    setup_call_cleanup(
        tmp_file_stream(utf8, Draft, Out),
        (   call_cleanup(write_lines(Bif, Out), close(Out)),
            in_temporary_module(Module, set_module(Module:base(system)),
                                check_draft(Module, Draft, Path, Bif, Tables))
        ),
        delete_file(Draft)).

check_draft(Module, Draft, Path, Bif, Tables) :-
    size_file(Draft, Size),
    call_cleanup(
        (   catch(load_model_file(Module, Draft, [format(bif), max_size(Size)]),
                  error(dcs_error(bad_file(_, Place, Why)), _),
                  ( nth1(Place, Bif, Line-_), bad_file(Path, Line, Why) )),
            check_zero_rows(Module, Path, Tables)
        ),
        ( uninstall_file(Module, Path), unload_model_file(Module, Draft), forget_program(Module) )).

% A row of zeros says that its parents' states cannot occur, and any distribution
% may then stand for it. If they can, it is a constraint, which BIF cannot hold.
% zeros(Child) is the line of the row of zeros that Child uses, so one run checks all.
check_zero_rows(Module, Path, Tables) :-
    findall(clause((zeros(Child) ~ val(Line) <- Body), Path:Line),
            (   member(table(_, Child, Parents, Rows), Tables),
                member(States-(Line-Words), Rows),
                is_zero_row(States-(Line-Words)),
                maplist(parent_test, Parents, States, Tests),
                comma_list(Body, Tests)
            ),
            Clauses),
    (   Clauses = [clause(_, _:First)|_]
    ->  install_items(Module, Path, Clauses),
        catch(dcs_posterior(Module:[zeros(_)], [], Found, [method(exact)]),
              error(dcs_error(limit(_)), _),
              bad_file(Path, First, uai_zeros_unchecked)),
        forall(( member(_-Row, Found), get_dict(values, Row, Values), member(At-P, Values), P > 0 ),
               bad_file(Path, At, uai_zeros_possible(P)))
    ;   true
    ).

parent_test(Variable, State, Name ~= State) :-
    atom_concat(v, Variable, Name).

:- multifile dcsharp_messages:file_problem//1.

dcsharp_messages:file_problem(uai_expected(What)) -->
    ['expected ~w'-[What]].
dcsharp_messages:file_problem(uai_zeros_possible(P)) -->
    [ 'this row is all zeros, but its parents\' states have probability ~3g.'-[P], nl,
      'Give the row a distribution; if it rules those states out, say that as evidence' ].
dcsharp_messages:file_problem(uai_zeros_unchecked) -->
    [ 'this row is all zeros, and the network is too wide to show that the parents\' states of', nl,
      'all such rows cannot occur. If they cannot, give those rows any distribution' ].
