:- module(dcsharp_uai,
          [ uai_to_bif/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(base/output_file).
:- use_module(import/source).

/** <module> Converting a Bayesian network from the UAI format to BIF

The format is that of the UAI competitions: a table's last variable is its
child, and changes fastest. Some programs write tables in other orders under the
same extension, and no file says which, so dcs_load/1 does not guess.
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
    replace_file(Output, write_network(Sizes, Tables)).

line_word(Line, Word) :-
    split_string(Line, "#", "", [Content|_]),
    split_string(Content, " \t", "", Words),
    member(Word, Words),
    Word \== "".

network(Sizes, Tables) -->
    ( [_-"BAYES"] -> [] ; expected('the word BAYES (a Markov network has no BIF)') ),
    counted(whole(1, 1_000_000, 'a number of states, up to a million'), Counts),
    { compound_name_arguments(Sizes, sizes, Counts), length(Counts, Count), Most is Count - 1 },
    whole(Count, Count, 'as many tables as variables', _),
    repeated(Count, counted(whole(0, Most, 'the number of a variable')), Scopes),
    foldl(table(Sizes), Scopes, Numbers),
    ( \+ [_] -> [] ; expected('the end of the file') ),
    { pairs_keys_values(Tables, Scopes, Numbers) }.

table(Sizes, Scope, Numbers) -->
    { foldl(times_size(Sizes), Scope, 1, Cells) },
    whole(Cells, Cells, 'the size of the table', _),
    repeated(Cells, probability, Numbers).

times_size(Sizes, Variable, Before, After) :-
    size(Sizes, Variable, Size),
    After is Before * Size.

size(Sizes, Variable, Size) :-
    Place is Variable + 1,
    arg(Place, Sizes, Size).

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

write_network(Sizes, Tables, Out) :-
    format(Out, "network converted {}~n", []),
    forall(arg(Place, Sizes, Size),
           (   findall(State, state(Size, State), States),
               atomic_list_concat(States, ', ', Listed),
               Variable is Place - 1,
               format(Out, "variable v~d { type discrete [~d] { ~w }; }~n", [Variable, Size, Listed])
           )),
    maplist(write_table(Out, Sizes), Tables).

state(Size, State) :-
    Last is Size - 1,
    between(0, Last, State).

write_table(Out, Sizes, Scope-Numbers) :-
    once(append(Parents, [Child], Scope)),
    maplist(size(Sizes), [Child|Parents], [Width|Heights]),
    maplist(atom_concat(v), Parents, Names),
    atomic_list_concat(Names, ', ', Listed),
    ( Parents == [] -> Bar = '' ; Bar = ' | ' ),
    format(Out, "probability (v~d~w~w) {~n", [Child, Bar, Listed]),
    findall(States, maplist(state, Heights, States), Rows),
    foldl(write_row(Out, Width), Rows, Numbers, []),
    format(Out, "}~n", []).

write_row(Out, Width, States, Numbers, Rest) :-
    length(Row, Width),
    append(Row, Rest, Numbers),
    atomic_list_concat(Row, ', ', Cells),
    atomic_list_concat(States, ', ', Label),
    (   States == []
    ->  format(Out, "  table ~w;~n", [Cells])
    ;   format(Out, "  (~w) ~w;~n", [Label, Cells])
    ).

:- multifile dcsharp_messages:file_problem//1.

dcsharp_messages:file_problem(uai_expected(What)) -->
    ['expected ~w'-[What]].
