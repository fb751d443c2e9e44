:- module(dcsharp_problog_proofs,
          [ found_items/5
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(prolog_code)).
:- use_module(library(terms)).
:- use_module('../../base/clauses').
:- use_module('../../base/collections').
:- use_module(messages).

/** <module> What ProbLog's findall/3 and all/3 may list, and in which order

findall/3 has one item for each *proof*. ProbLog builds an and/or graph of the
goal, with tabling, and orders the proofs by the newest node in each. That is
not Prolog's order, so this module builds the same graph, by interpreting the
certain part of the program and the copies of possible.pl.

A node is a number: 0 is the negation of a goal with no solution,
and a negative number is any other negation.
The table holds node(Number, Form), where Form is leaf(Formula), and(A, B) or
or(Nodes). A Formula says in which worlds something holds: `true`, `false`,
(F, G), (F ; G), not(F), or a site of possible.pl.
*/

% A larger graph is taken for a recursion that does not end.
max_cells(20 000 000).

%!  found_items(+Kind:oneof([findall,all]), @Template, +Goal:compound, +Source, -Items:list(pair)) is det.
%
%   Items holds Formula-Instance for each item that the qualified Goal can give.

found_items(Kind, Template, Module:Goal, Source, Items) :-
    term_variables(Template-Goal, Variables),
    ( nb_current(dcsharp_problog_finding, Open) -> true ; Open = [] ),
    (   member(Outer, Open),
        Outer =@= Goal
    ->  refuse(cyclic_solutions(Goal), Source)
    ;   copy_term(Goal, Call),
        b_setval(dcsharp_problog_finding, [Call|Open])
    ),
    setup_call_cleanup(
        trie_new(Table),
        (   State = state(Table, Module, Source, Kind, 0, 0),
            merged_answers(Template-Variables, solve(Goal, State), State, Answers),
            items(Kind, Answers, State, All)
        ),
        trie_destroy(Table)),
    b_setval(dcsharp_problog_finding, Open),
    exclude(subsumes_term(false-_), All, Items).

items(findall, Answers, State, Items) :-
    findall(Newest-(Formula-Item),
            ( member((Item-_)-Node, Answers), proof(Node, State, Newest, Formula), charge(Item, State) ),
            Stamped),
    keysort(Stamped, Sorted),
    pairs_values(Sorted, Items).
items(all, Answers, State, Items) :-
    findall(Formula-Item, ( member((Item-_)-Node, Answers), any_proof(Node, State, Formula) ), Items).

any_proof(Node, State, Formula) :-
    truth(Node, State, Truth),
    (   Truth == open
    ->  findall(Each, ( proof(Node, State, _, Each), charge(Each, State) ), Formulas),
        semicolon_list(Formula, Formulas)
    ;   Formula = Truth
    ).

proof(Node, State, Newest, Formula) :-
    (   Node =< 0
    ->  Newest = Node,
        truth(Node, State, Truth),
        ( Truth == open -> entry(State, negation(Node), Formula) ; Formula = Truth )
    ;   entry(State, node(Node), Form-_),
        form_proof(Form, Node, State, Newest, Formula)
    ),
    Formula \== false.

form_proof(leaf(Formula), Node, _, Node, Formula).
form_proof(and(A, B), Node, State, Node, Formula) :-
    proof(A, State, _, First),
    proof(B, State, _, Second),
    mkconj(First, Second, Formula).
form_proof(or(Nodes), _, State, Newest, Formula) :-
    member(Node, Nodes),
    proof(Node, State, Newest, Formula).

% ---- Running a goal

solve((First, Second), State, Node) :-
    !,
    solve(First, State, A),
    solve(Second, State, B),
    conjunction(A, B, State, Node).
solve((Left ; Right), State, Node) :-
    !,
    term_variables(Left-Right, Variables),
    merged_answers(Variables, arm(Left, Right, State), State, Answers),
    member(Variables-Node, Answers).
solve(\+ Goal, State, Node) :-
    !,
    negation(Goal, certain, State, Node).
solve(context_module(Module), State, 0) :-
    !,
    arg(2, State, Module).
solve(Module:Goal, State, Node) :-
    !,
    qualified(Module, Goal, State, Node).
solve(Goal, State, Node) :-
    arg(2, State, Module),
    (   predicate_property(Module:Goal, built_in)
    ->  builtin(Goal, State, Node)
    ;   tabled_answers(Goal, State, Answers),
        member(Goal-Node, Answers)
    ).

arm(Left, Right, State, Node) :-
    ( solve(Left, State, Node) ; solve(Right, State, Node) ).

qualified(lists, Goal, State, Node) :-
    !,
    merged_answers(Goal, listed(Goal, State), State, Answers),
    member(Goal-Node, Answers).
qualified(_, after_true(Formula), State, Node) :-
    !,
    builtin(true, State, Body),
    leaf(Formula, Formula, State, Choice),
    conjunction(Body, Choice, State, Node).
qualified(_, needs(Formula), State, Node) :-
    !,
    ( Formula == true -> Node = 0 ; leaf(Formula, Formula, State, Node) ).
qualified(_, unless(Goal, Formula), State, Node) :-
    !,
    negation(Goal, Formula, State, Node).
qualified(_, Wrapper, State, Node) :-
    ( Wrapper = tabled(_:Goal, _, _) ; Wrapper = without_repeats(_:Goal) ),
    !,
    solve(Goal, State, Node).
qualified(Module, Goal, State, Node) :-
    (   ( Goal = check_closure(_, _, _, _) ; Goal = check_finite(_, _, _) ; Goal = solutions(_, _, _, _, _, _) )
    ->  call(Module:Goal),
        Node = 0
    ;   builtin(Module:Goal, State, Node)
    ).

builtin(Goal, State, Node) :-
    call(Goal),
    leaf(Goal, true, State, Node).

% Every proof of a list predicate ends in a fact with variables.
listed(Goal, State, Node) :-
    call(lists:Goal),
    builtin(true, State, Node).

tabled_answers(Goal, State, Answers) :-
    (   entry(State, answers(Goal), Known)
    ->  (   Known == open
        ->  arg(3, State, Source),
            refuse(cyclic_solutions(Goal), Source)
        ;   Answers = Known
        )
    ;   record(State, answers(Goal), open),
        merged_answers(Goal, resolvent(Goal, State), State, Answers),
        record(State, answers(Goal), Answers),
        forall(( member(Answer-Node, Answers), ground(Answer), \+ entry(State, answers(Answer), _) ),
               record(State, answers(Answer), [Answer-Node]))
    ).

% A fact with variables is a rule whose body is `true`.
resolvent(Goal, State, Node) :-
    arg(2, State, Module),
    clause(Module:Goal, Read, Reference),
    own_body(Module, Read, Body),
    (   Body == true,
        clause(Module:Fact, true, Reference),
        ground(Fact)
    ->  leaf(Reference, true, State, Node)
    ;   solve(Body, State, Node)
    ).

% Answers has Instance-Node for each distinct instance of Template, in the order first found.
merged_answers(Template, Solver, State, Answers) :-
    findall(Template-Node, ( call(Solver, Node), charge(Template, State) ), Found),
    foldl(keyed_answer, Found, Keyed, 0, _),
    grouped_pairs(Keyed, Groups),
    pairs_values(Groups, Unordered),
    sort(Unordered, Ordered),
    maplist(merged_answer(State), Ordered, Answers).

keyed_answer(Instance-Node, Key-answer(Place, Instance, Node), Place, Next) :-
    copy_term(Instance, Key),
    numbervars(Key, 0, _, [functor_name('$free')]),
    Next is Place + 1.

merged_answer(State, Group, Instance-Node) :-
    Group = [answer(_, Instance, _)|_],
    maplist(arg(3), Group, Nodes),
    disjunction(Nodes, State, Node).

% findall/3 goes on past a negation that certainly fails, and all/3 does not.
negation(Goal, Formula, State, Node) :-
    findall(Each, solve(Goal, State, Each), Found),
    sort(Found, Nodes),
    (   Nodes == []
    ->  Node = 0
    ;   disjunction(Nodes, State, Holds),
        Holds =\= 0,
        Node is -Holds,
        \+ ( arg(4, State, all), truth(Node, State, false) ),
        record(State, negation(Node), Formula)
    ).

% ---- Nodes

leaf(Name, Formula, State, Node) :-
    (   entry(State, leaf(Name), Known)
    ->  Node = Known
    ;   ( Formula == true -> Truth = true ; Truth = open ),
        new_node(leaf(Formula), Truth, State, Node),
        record(State, leaf(Name), Node)
    ).

conjunction(A, B, State, Node) :-
    (   ( A =:= 0 ; B =:= 0 )
    ->  Node is A + B
    ;   A =\= -B,
        joint_truth([A, B], false, true, State, Truth),
        new_node(and(A, B), Truth, State, Node)
    ).

disjunction(Nodes, State, Node) :-
    (   Nodes = [Only]
    ->  Node = Only
    ;   ( memberchk(0, Nodes) ; member(Not, Nodes), Not < 0, Opposite is -Not, memberchk(Opposite, Nodes) )
    ->  Node = 0
    ;   joint_truth(Nodes, true, false, State, Truth),
        new_node(or(Nodes), Truth, State, Node)
    ).

joint_truth(Nodes, Decisive, Neutral, State, Truth) :-
    findall(Each, ( member(Node, Nodes), truth(Node, State, Each) ), Truths),
    (   memberchk(Decisive, Truths)
    ->  Truth = Decisive
    ;   memberchk(open, Truths)
    ->  Truth = open
    ;   Truth = Neutral
    ).

% Truth is `true` or `false` in all worlds, or else `open`.
truth(Node, State, Truth) :-
    (   Node =:= 0
    ->  Truth = true
    ;   Positive is abs(Node),
        entry(State, node(Positive), _-Own),
        ( Node > 0 -> Truth = Own ; memberchk(Own-Truth, [true-false, false-true, open-open]) )
    ).

new_node(Form, Truth, State, Node) :-
    arg(5, State, Last),
    Node is Last + 1,
    nb_setarg(5, State, Node),
    record(State, node(Node), Form-Truth).

entry(State, Key, Value) :-
    arg(1, State, Table),
    trie_lookup(Table, Key, Value).

record(State, Key, Value) :-
    charge(Key, State),
    arg(1, State, Table),
    trie_update(Table, Key, Value).

charge(Term, State) :-
    term_size(Term, Size),
    arg(6, State, Used),
    Cells is Used + Size + 8,
    (   max_cells(Most),
        Cells > Most
    ->  arg(3, State, Source),
        refuse(endless(Term), Source)
    ;   nb_setarg(6, State, Cells)
    ).
