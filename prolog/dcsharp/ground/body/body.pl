:- module(dcsharp_body,
          [ solve//2,
            collect/5
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../../base/errors').
:- use_module('../../model/program').
:- use_module('../../session/session').
:- use_module('../emit/emit').
:- use_module('../helper/deferred').
:- use_module('../helper/helper').
:- use_module('../helper/inline').
:- use_module('../loop/pending').
:- use_module('../open/frontier').
:- use_module('../open/growth').
:- use_module(aggregate).
:- use_module(arithmetic).
:- use_module(counted).
:- use_module(derived).
:- use_module(path).
:- use_module(scope).
:- use_module(solutions).
:- use_module(unify).
:- use_module(value_test).

/** <module> Partial evaluation of a body

A body runs once, left to right, as Prolog would run it. What is known is done
now, and a way that cannot hold fails now. What depends on a sample becomes a
literal on the path. model/translate.pl lists the goals; derived.pl adds
alternatives(Bodies), rows/plan.pl has_value(Defined, Own, Value), and
rv/conditional.pl value_among(RV, Atoms).

| body.pl       | One clause for each kind of goal |
| path.pl       | The state of one way through a body: its literals and its split values |
| scope.pl      | Which RV or derived goal the body belongs to |
| value_test.pl | `RV ~= Value` |
| unify.pl      | Unification and equality of sampled values |
| arithmetic.pl | Expressions, comparisons, linear/3, logistic/3 and softmax/3 |
| bounds.pl     | A comparison of a rounded or transformed value, as bounds on the value itself |
| logarithms.pl | Values whose logarithm is known more precisely than they are |
| aggregate.pl  | count, sum, avg, max, min and mode |
| counted.pl    | Notes for the warning that an aggregate counts a solution twice |
| derived.pl    | Calls to the user's rules that use `~=` |
| solutions.pl  | Merging the solutions of a goal |
*/

%!  solve(+Goals:list, +Scope:compound)// is nondet.

solve([], _) --> [].
solve([Goal|Goals], Scope) -->
    goal(Goal, Goals, Scope),
    solve(Goals, Scope).

%!  collect(+Goals:list, @Template, +Scope:compound, +Path:compound, -Solutions:list(pair)) is det.
%
%   Solutions has Literal-Template for each solution of Goals. It ends at one
%   that is certain, if the later ones cannot matter.

collect(Goals, Template, Scope, Outer, Solutions) :-
    inner_path(Outer, Start),
    scope_mode(Scope, Mode),
    scope_depth(Scope, Depth),
    (   ( Mode == set, ground(Template) ; Mode == first, scope_barrier(Scope, Depth) )
    ->  Stop = at_certain
    ;   Stop = never
    ),
    findall(Solution, solution(Goals, Template, Scope, Start, Stop, Solution), Solutions).

solution(Goals, Template, Scope, Start, Stop, Literal-Instance) :-
    solve(Goals, Scope, Start, Path),
    resolved(Template, Instance, Path, _),
    path_condition(Path, Literal),
    spend_steps(4),
    (   Literal == 1,
        Stop == at_certain
    ->  !
    ;   true
    ).

solutions_of(Goals, Template, Scope, Solutions, Path, Path) :-
    collect(Goals, Template, Scope, Path, Solutions).

goal(value(Term, Value), Later, Scope) -->
    value_test(Term, Value, Later, collect, Scope).
goal(value_among(RV, Atoms), _, Scope) -->
    value_among(RV, Atoms, Scope).
goal(has_value(Defined, Own, Value), _, _) -->
    has_value(Defined, Own, Value).
goal(plain(Class, Goal0), _, Scope) -->
    resolved(Goal0, Goal),
    (   { has_sampled(Goal) }
    ->  (   inlined(Class, Goal, solve, Scope, Run)
        ->  call(Run)
        ;   on_sampled_values(Class, Goal, Scope)
        )
    ;   { Class == facts ; subsumes_term(_:between(_, _, _), Goal) }        % these build nothing
    ->  run_known(Goal)
    ;   run_known(Goal),
        { spend_on_growth(Goal) }
    ).
goal(native(Goal0, Goals), _, Scope) -->
    resolved(Goal0, Goal),
    { sampled_in(Goal, Values),
      branching_width(Width)
    },
    (   ( { Values == [] } ; may_split(Values, Width) )
    ->  split_all(Values),
        run_resolved(Goal)
    ;   solve(Goals, Scope)
    ).
goal(derived(Goal0), _, Scope) -->
    known_arguments(Goal0, Goal),
    (   { node_predicate(goal(Goal), Predicate),
          recursive(Predicate)
        },
        past_frontier(goal(Goal), Scope)
    ->  { scope_mode(Scope, Mode) },
        in_each_sample(derived(Goal), Mode, collect, Scope)
    ;   answers_of(Goal, Scope, Variables, Answers),
        one_of(Answers, Bindings),
        unify(Variables, Bindings)
    ).
goal(alternatives(Bodies), _, Scope) -->
    { member(Goals, Bodies) },
    solve(Goals, Scope).
goal(or(Bodies), _, Scope) -->
    { term_variables(Bodies, Variables),
      scope_mode(Scope, Mode)
    },
    all_solutions([alternatives(Bodies)], Variables, Scope, Solutions),
    { merge_solutions(Mode, Solutions, Merged) },
    one_of(Merged, Variables).
goal(not(Goals), _, Outer) -->
    { closed_scope(Outer, set, Scope) },
    solutions_of(Goals, [], Scope, Solutions),
    no_case(Solutions).
goal(if(Cs, Ts, Es, Shared), _, Scope) -->
    { term_variables(Cs, Variables),
      closed_scope(Scope, first, Closed),
      only_first(Cs, Condition)
    },
    solutions_of(Condition, Variables, Closed, Solutions),
    { merge_solutions(first, Solutions, Merged),
      exclusive_in_order(Merged, Firsts, None),
      maplist(then_branch(Variables, Ts), Firsts, Thens),
      (   None == -1
      ->  Branches = Thens
      ;   append(Thens, [[holds(None, [], [])|Es]], Branches)
      )
    },
    branches(Branches, Shared, Scope).
goal(holds(Literal, Variables, Bindings), _, _) -->
    require(Literal),
    { Variables = Bindings }.
goal(is(X, Expression0), _, _) -->
    resolved(Expression0, Expression),
    or_in_samples(expression_value(Expression, strict, Value), Value is Expression),
    { rational(Value), abs(numerator(Value)) + denominator(Value) > 1 << 59 -> spend_on_growth(Value) ; true },
    unify_resolved(X, Value).
goal(compare(Operator, A0, B0), _, _) -->
    resolved(A0-B0, A-B),
    (   { has_sampled(A-B) }
    ->  or_in_samples(comparison_literal(Operator, A, B, Literal), call(Operator, A, B)),
        ( { var(Literal) } -> [] ; require(Literal) )
    ;   or_in_samples(call(Operator, A, B), call(Operator, A, B))
    ).
goal(unify(A, B), _, _) -->
    unify_resolved(A, B).
goal(identical(A0, B0), _, _) -->
    resolved(A0-B0, A-B),
    identical(A, B).
goal(findall(Template, Goals, List), Later, Outer) -->
    { closed_scope(Outer, bag, Scope) },
    (   { counted_list(List, Later, Operator) }
    ->  aggregated(Operator, Template, Goals, Scope, Entries)
    ;   solutions_of(Goals, Template, Scope, Entries)
    ),
    { new_bag(Entries, Bag) },
    unify_resolved(List, Bag).
goal(aggregate(Operator, Template, Goals, Result0), _, Outer) -->
    { closed_scope(Outer, bag, Scope) },
    (   { Result0 == 0 }                % which no repeat can change
    ->  solutions_of(Goals, Template, Scope, Entries)
    ;   aggregated(Operator, Template, Goals, Scope, Entries)
    ),
    aggregate_value(Operator, Entries, Value),
    resolved(Result0, Result),
    match(Result, Value).
goal(statistical(Atom0, Result), _, _) -->
    resolved(Atom0, Atom1),
    known_lists(Atom1, Atom),
    speculate(statistical_value(Atom, Value)),
    unify_resolved(Result, Value).
goal(iterate(Lists, Shared, Step, Start, End), _, Scope) -->
    iterate(Lists, Shared-Step, Start, End, Scope).
goal(cut, _, _) -->
    { dcs_error(unsupported(cut)) }.
goal(unsupported(What), _, _) -->
    { dcs_error(unsupported(What)) }.

% As solutions_of//4, and notes a solution that comes twice.
aggregated(Operator, Template, Goals, Scope, Entries, Path, Path) :-
    term_variables(Goals, Variables),
    collect(Goals, Template-Variables, Scope, Path, Solutions),
    (   Solutions = [_, _|_]
    ->  note_repeats(aggregate(Operator, Template, Goals), Variables, Solutions, Scope, Path)
    ;   true
    ),
    entries(Solutions, Entries).

entries([], []).
entries([Literal-(Item-_)|Solutions], [Literal-Item|Entries]) :-
    entries(Solutions, Entries).

% Arithmetic that has no value is an error only if some sample comes this way.
or_in_samples(Now, Later) -->
    (   is_sure
    ->  { Now }
    ;   { catch(Now, error(Formal, Context), true) },
        (   { var(Formal) }
        ->  []
        ;   { memberchk(Formal, [evaluation_error(_), type_error(_, _), domain_error(_, _)]) }
        ->  defer_goal(system:Later, once)
        ;   speculate(throw(error(Formal, Context)))
        )
    ).

unify_resolved(A0, B0) -->
    resolved(A0-B0, A-B),
    unify(A, B).

% As solutions_of//4, inside a body whose later goals may reject the first solution.
all_solutions(Goals, Template, Scope, Solutions, Outer, Outer) :-
    inner_path(Outer, Start),
    findall(Solution, solution(Goals, Template, Scope, Start, never, Solution), Solutions).

% ---- Statistical atoms

% A list that is itself sampled is split, so that its length is known.
known_lists(Atom0, Atom) -->
    { Atom0 =.. [_|Lists0],
      (   Atom0 = softmax(_, Rows),
          is_list(Rows)
      ->  append(Lists0, Rows, Lists)
      ;   Lists = Lists0
      ),
      exclude(is_list, Lists, Open),
      sampled_in(Open, Values)
    },
    (   { maplist(value_domain, Values, _) }
    ->  split_all(Values),
        resolved(Atom0, Atom)
    ;   { dcs_error(unsupported(list_of_unknown_length)) }
    ).

% ---- Derived predicates

% Recursion on a sampled number ends only if its tests are decided now.
known_arguments(Goal0, Goal) -->
    resolved(Goal0, Definer:Call),
    { Call =.. [_|Arguments],
      include(is_sampled, Arguments, Sampled),
      sort(Sampled, Values),
      branching_width(Width)
    },
    (   may_split(Values, Width)
    ->  split_all(Values)
    ;   []
    ),
    resolved(Definer:Call, Goal).

answers_of(Goal, Scope, Variables, Answers, Path, Path) :-
    term_variables(Goal, Variables),
    copy_term_nat(Goal, Free),
    derived_answers(Free, Scope, Path, collect, Found),
    (   Found = [_, _|_],
        session_option(frontier_at(_)),
        joined_answer(Found, Variables, Answer)
    ->  Answers = [Answer]
    ;   Answers = Found
    ).

% Sampled values from the frontier all differ, so merge_solutions/3 joins none, and a predicate that
% calls itself twice would square its answers at each level. Exclusive answers become one selection.
joined_answer(Answers, Variables, Literal-Values) :-
    pairs_keys_values(Answers, Literals, Rows),
    has_sampled(Rows),
    forall(( member(Row, Rows), member(Value, Row) ), ( atomic(Value) ; is_sampled(Value) )),
    \+ has_pending(Literals),
    findall([Each], member(Each, Literals), Guards),
    exclusive(Guards),
    merge_branches(Answers, Variables, Literal, Values).

% ---- Conditionals

% A plain condition may have endless solutions, of which a sample needs one.
only_first(Cs, Condition) :-
    (   Cs = [plain(Class, Goal)],
        Class \== facts
    ->  Condition = [plain(Class, system:once(Goal))]
    ;   Condition = Cs
    ).

then_branch(Variables, Ts, Literal-Bindings, [holds(Literal, Variables, Bindings)|Ts]).

% Conditionals in a row multiply the paths. Past a width, branches join in a selected value.
branches(Branches, Shared, Scope) -->
    { length(Branches, Count),
      branching_width(Most),
      term_variables(Shared, Variables)
    },
    path_width(Width),
    (   { Count > 1,
          Width * Count > Most
        },
        foldl(branch_solution(Variables, Scope), Branches, Found),
        { append(Found, Solutions),
          merge_branches(Solutions, Variables, Literal, Values)
        }
    ->  require(Literal),
        unify(Variables, Values)
    ;   widen(Count),
        solve([alternatives(Branches)], Scope)
    ).

branch_solution(Variables, Scope, Goals, Solutions) -->
    all_solutions(Goals, Variables, Scope, Solutions),
    { Solutions \= [_, _|_] }.

% ---- maplist and foldl

iterate(Lists, Template, Start, End, Scope) -->
    {   member(List, Lists),
        ( is_list(List) ; bag_entries(List, _) )
    ->  true
    ;   dcs_error(unsupported(list_of_unknown_length))
    },
    (   { maplist(empty_list, Lists, Empty) },
        unify_resolved(Lists-Start, Empty-End)
    ;   { spend_steps(20),
          Template = Shared-_,
          copy_term(Template, Shared-step(Items, Start, Next, Goals)),
          maplist(list_cell, Items, Tails, Cells)
        },
        unify_resolved(Lists, Cells),
        solve(Goals, Scope),
        iterate(Tails, Template, Next, End, Scope)
    ).

empty_list(_, []).

list_cell(Head, Tail, [Head|Tail]).
