:- module(dcsharp_problog_runtime,
          [ tabled/3,
            without_repeats/1,
            bounded_solutions/4,
            solutions/6,
            needs/1,
            after_true/1,
            unless/2,
            some_solutions/5,
            check_closure/4,
            check_finite/3,
            program_error/2
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(prolog_code)).
:- use_module(library(solution_sequences)).
:- use_module(library(terms)).
:- use_module('../../base/errors').
:- use_module(messages).
:- use_module(proofs).
:- reexport(arithmetic, [value_of/2, in_relation/3]).
:- reexport(terms).

/** <module> What the clauses of an imported ProbLog program call */

:- meta_predicate
    tabled(0, +, +),
    without_repeats(0),
    bounded_solutions(?, 0, +, -).

% The first two end a recursion that does not. The lists of a findall/3 double with each of the third.
max_table_cells(5 000 000).
max_inferences(50 000 000).
max_uncertain_solutions(14).

%!  tabled(:Goal, +Group, +Source) is nondet.
%
%   The answers of Goal, in standard order. Recursive calls with the same
%   Group share tables, unless Group is `negative`: a table that is still
%   being filled must not be negated. Tables go when the outermost call
%   ends, so they are never stale.
%
%   @error cycle(Goals) if Goal depends on its own negation.

tabled(Module:Goal, Group, Source) :-
    (   nb_current(dcsharp_problog_scope, scope(Id, Current, Open))
    ->  true
    ;   empty_assoc(Open),
        nb_setval(dcsharp_problog_cells, 0)
    ),
    (   Current == Group,
        Group \== negative
    ->  memo(Id, Module, Goal, Source)
    ;   complete_answers(Module, Goal, Group, Open, Source, Answers),
        member(Goal, Answers)
    ).

complete_answers(Module, Goal, Group, Open0, Source, Answers) :-
    variant_sha1(Goal, Id),
    (   get_assoc(Id, Open0, _)
    ->  dcs_error(cycle([Goal]), [source(Source)])
    ;   put_assoc(Id, Open0, open, Open)
    ),
    call_cleanup(
        findall(Goal,
                ( b_setval(dcsharp_problog_scope, scope(Id, Group, Open)),
                  memo(Id, Module, Goal, Source)
                ),
                Unordered),
        abolish_table_subgoals(memo(Id, _, _, _))),
    msort(Unordered, Answers).

:- table memo/4.

memo(_, Module, Goal, Source) :-
    charge(Goal, 40, Source),
    call(Module:Goal),
    charge(Goal, 2, Source).

% Overhead stands for the cells that a table, or an answer, takes besides Goal.
charge(Goal, Overhead, Source) :-
    term_size(Goal, Size),
    nb_getval(dcsharp_problog_cells, Used),
    Cells is Used + Size + Overhead,
    (   max_table_cells(Limit),
        Cells > Limit
    ->  refuse(endless(Goal), Source)
    ;   nb_setval(dcsharp_problog_cells, Cells)
    ).

%!  without_repeats(:Goal) is nondet.
%
%   Each answer of Goal once, in Prolog's order.

without_repeats(Goal) :-
    (   ground(Goal)
    ->  once(Goal)
    ;   distinct(Goal)
    ).

%!  bounded_solutions(?Template, :Goal, +Source, -Solutions:list) is det.
%
%   As findall/3, but a Goal that does not end is an error.

bounded_solutions(Template, Goal, Source, Solutions) :-
    max_inferences(Limit),
    catch(call_with_inference_limit(findall(Template, Goal, Solutions), Limit, Outcome),
          error(resource_error(_), _),
          Outcome = inference_limit_exceeded),
    (   Outcome == inference_limit_exceeded
    ->  strip_module(Goal, _, Plain),
        refuse(endless(Plain), Source)
    ;   true
    ).

%!  solutions(+Kind:oneof([findall,all]), @Template, +Goal:compound, ?List:list, -Formula, +Source) is nondet.
%
%   List is what ProbLog's findall/3 or all_or_none/3 gives for the qualified
%   Goal in the worlds where Formula holds; see proofs.pl.

solutions(Kind, Template, Goal, List, Formula, Source) :-
    must_be(list_or_partial_list, List),
    found_items(Kind, Template, Goal, Source, Items),
    maplist(with_conjuncts, Items, Conditional),
    findall(Needed, ( member(Needed-_, Conditional), Needed \== [] ), All),
    sort(All, Distinct),
    length(Distinct, Count),
    check_uncertain_count(Count, Source),
    outcome(Conditional, [], [], List, Formula).

with_conjuncts(Formula-Item, Conjuncts-Item) :-
    comma_list(Formula, Parts),
    sort(Parts, Set),
    ord_del_element(Set, true, Conjuncts).

% Proofs share their choices, so the conjuncts that are True, and the sets of them that are not,
% decide many later items.
outcome([], _, _, [], true).
outcome([Needed-Item|Items], True, Refuted, List, Formula) :-
    ord_subtract(Needed, True, Open),
    ord_union(True, Open, More),
    (   Open == []
    ->  List = [Item|Rest],
        outcome(Items, True, Refuted, Rest, Formula)
    ;   member(Set, Refuted),
        ord_subset(Set, More)
    ->  outcome(Items, True, Refuted, List, Formula)
    ;   comma_list(When, Open),
        (   List = [Item|Rest],
            outcome(Items, More, Refuted, Rest, Later),
            mkconj(When, Later, Formula)
        ;   outcome(Items, True, [Open|Refuted], List, Later),
            mkconj(not(When), Later, Formula)
        )
    ).

check_uncertain_count(Count, Source) :-
    (   max_uncertain_solutions(Limit),
        Count > Limit
    ->  refuse(uncertain_solutions(Count, Limit), Source)
    ;   true
    ).

%!  needs(+Formula) is det.
%!  after_true(+Formula) is det.
%!  unless(+Goal, +Formula) is det.
%
%   Marks for proofs.pl: a choice, one that follows an empty body, and the
%   negation of the uncertain Goal. Each is possible, and holds where Formula does.

needs(_).

after_true(_).

unless(_, _).

%!  some_solutions(+Candidates:list(pair), ?Items:list, -True:list, -False:list, +Source) is nondet.
%
%   For listings written by version 0.1, in place of solutions/6. Candidates
%   holds Item-Bindings. Items are those whose Bindings are in True, and False
%   has the other Bindings.

some_solutions(Candidates, Items, True, False, Source) :-
    length(Candidates, Count),
    check_uncertain_count(Count, Source),
    divided(Candidates, Items, True, False).

divided([], [], [], []).
divided([Item-Bindings|Candidates], [Item|Items], [Bindings|True], False) :-
    divided(Candidates, Items, True, False).
divided([_-Bindings|Candidates], Items, True, [Bindings|False]) :-
    divided(Candidates, Items, True, False).

%!  check_closure(@Closure, +Extra:nonneg, +Known:list, +Source) is det.
%
%   Closure with Extra more arguments is one of the Name/Arity in Known.

check_closure(Closure, Extra, Known, Source) :-
    (   var(Closure)
    ->  malformed(unbound_goal, Source)
    ;   functor(Closure, Name, Own),
        Arity is Own + Extra,
        memberchk(Name/Arity, Known)
    ->  true
    ;   refuse(computed_goal(Closure), Source)
    ).

%!  check_finite(@Left, @Right, +Source) is det.
%
%   Unifying Left and Right gives no cyclic term.

check_finite(Left, Right, Source) :-
    (   \+ ( Left = Right, cyclic_term(Left) )
    ->  true
    ;   refuse(cyclic_term, Source)
    ).

%!  program_error(+Arguments:list, +Source) is det.
%
%   ProbLog's error/N.

program_error(Arguments, Source) :-
    malformed(error(Arguments), Source).
