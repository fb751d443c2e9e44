:- module(lint_layers, [main/0]).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(prolog_source)).

/** <module> Dependencies go one way, and each key of the session's memo has one owner

A file depends on what it loads, and on every module of the pack that it names.
*/

% A folder may depend on itself and on those before it. A file in prolog/ goes by its base name.
layers([base, language, session, model, ground, method, answer, learn, lint, import, report,
        core, dcsharp, classic, uai]).

% Each takes a key as its first argument.
memo_predicate(recall/2).
memo_predicate(recall_each/2).
memo_predicate(remember/2).
memo_predicate(memoised/3).
memo_predicate(forget/1).
memo_predicate(first_time/1).
memo_predicate(counter/2).
memo_predicate(set_counter/2).
memo_predicate(next_number/2).

:- dynamic term_in/2, file_module/2.

main :-
    forall(directory_member(prolog, File, [recursive(true), extensions([pl])]), read_source(File)),
    once(key_use(_, _)),
    findall(Format-Arguments, problem(Format, Arguments), All),
    sort(All, Problems),
    forall(member(Format-Arguments, Problems), print_message(warning, format(Format, Arguments))).

read_source(File) :-
    setup_call_cleanup(prolog_open_source(File, In), read_terms(In, File), prolog_close_source(In)),
    once(term_in(File, (:- module(Module, _)))),
    assertz(file_module(File, Module)).

read_terms(In, File) :-
    prolog_read_source_term(In, Term, _, [syntax_errors(error)]),
    (   Term == end_of_file
    ->  true
    ;   assertz(term_in(File, Term)),
        read_terms(In, File)
    ).

problem('~w is in no layer of .ci/layers.pl', [File]) :-
    file_module(File, _),
    \+ rank(File, _).
problem('~w depends on ~w, which is in a later layer', [File, Other]) :-
    ( loads(File, Other) ; names(File, Other, _) ),
    rank(File, Own),
    rank(Other, Rank),
    Rank > Own.
problem('~w calls ~w without loading it', [File, Other]) :-
    names(File, Other, call),
    Other \== File,
    \+ loads(File, Other).
problem('The memo key ~q has several owners: ~w', [Key, Files]) :-
    setof(File, key_use(File, Key), Files),
    Key \== computed,
    Files = [_, _|_].
problem('~w computes a memo key, which hides its owner', [File]) :-
    key_use(File, computed),
    \+ layer(File, session).

rank(File, Rank) :-
    layer(File, Layer),
    layers(Layers),
    nth1(Rank, Layers, Layer).

layer(File, Layer) :-
    atomic_list_concat(Parts, /, File),
    once(( Parts = [prolog, dcsharp, Name|_] ; Parts = [prolog, Name] )),
    file_name_extension(Layer, _, Name).

loads(File, Other) :-
    goal_in(File, Goal),
    compound_name_arguments(Goal, Name, [Spec|_]),
    memberchk(Name, [use_module, reexport, autoload, ensure_loaded, load_files]),
    ground(Spec),
    absolute_file_name(File, Here),
    absolute_file_name(Spec, Path, [relative_to(Here), file_type(prolog), access(read), file_errors(fail)]),
    file_module(Other, _),
    same_file(Other, Path).

% Role is `hook` where File adds clauses to a multifile predicate of Other.
names(File, Other, Role) :-
    term_in(File, Term),
    part(Term, Module:Goal),
    atom(Module),
    file_module(Other, Module),
    (   is_hook(File, Module, Goal)
    ->  Role = hook
    ;   Role = call
    ).

is_hook(File, Module, Goal) :-
    callable(Goal),
    ( ( Goal = Name/_ ; Goal = Name//_ ) -> true ; functor(Goal, Name, _) ),
    term_in(File, (:- multifile(Declared))),
    part(Declared, Module:Indicator),
    arg(1, Indicator, Name).

key_use(File, Key) :-
    goal_in(File, Goal),
    compound_name_arity(Goal, Name, Arity),
    memo_predicate(Name/Arity),
    \+ defines(File, Name/Arity),
    arg(1, Goal, Written),
    (   var(Written)
    ->  Key = computed
    ;   functor(Written, KeyName, KeyArity),
        Key = KeyName/KeyArity
    ).

defines(File, Name/Arity) :-
    functor(Head, Name, Arity),
    term_in(File, (Head :- _)).

goal_in(File, Goal) :-
    term_in(File, Term),
    ( Term = (:- Body) ; Term = (_ :- Body) ; Term = (_ --> Body) ; Term = (_ => Body) ),
    part(Body, Goal).

part(Term, Part) :-
    sub_term(Each, Term),
    compound(Each),
    Part = Each.
