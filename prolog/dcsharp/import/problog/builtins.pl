:- module(dcsharp_problog_builtins,
          [ reserved_goal/1,
            builtin_goal/3,
            builtin_template/1,
            refused_goal/1,
            arithmetic_term/1,
            problog_expression/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(messages).
:- use_module(runtime, []).

/** <module> The Prolog that a ProbLog program may call

Only the goals listed here ever run, so a file cannot reach the system.
*/

%!  reserved_goal(+Goal:callable) is semidet.
%
%   A program may not define Goal. It may define any other builtin.

reserved_goal(Goal) :-
    functor(Goal, Name, Arity),
    (   memberchk(Name/Arity, [ (',')/2, (;)/2, (->)/2, (*->)/2, (\+)/1, (not)/1, (!)/0, (:-)/1,
                                (:-)/2, (<-)/2, (::)/2, '|'/2, '[|]'/2, true/0, fail/0, false/0,
                                findall/3, forall/2, (=)/2, (\=)/2, (is)/2 ])
    ->  true
    ;   Name == call
    ->  Arity > 0
    ;   Arity == 2,
        comparison(Name)
    ).

%!  builtin_goal(+Goal:callable, +Source, -Prolog:callable) is semidet.
%
%   Prolog does what the ProbLog builtin or list predicate Goal does.

builtin_goal(Result is Written, Source, Result is Expression) :-
    !,
    problog_expression(Source, Written, Expression).
builtin_goal(Goal, Source, Prolog) :-
    Goal =.. [Name, Left, Right],
    comparison(Name),
    !,
    maplist(problog_expression(Source), [Left, Right], Sides),
    Prolog =.. [Name|Sides].
builtin_goal(Goal, Source, dcsharp_problog_runtime:program_error(Arguments, Source)) :-
    Goal =.. [error, First|Rest],
    !,
    Arguments = [First|Rest].
builtin_goal(Goal, _, true) :-
    functor(Goal, Name, _),
    memberchk(Name, [write, writeln, writenl, nl, debugprint]),
    !.
builtin_goal(Goal, _, Prolog) :-
    synonym(Goal, Prolog),
    !.
builtin_goal(Goal, _, Prolog) :-
    functor(Goal, Name, Arity),
    predicates(Module, Indicators),
    memberchk(Name/Arity, Indicators),
    !,
    (   Module == system
    ->  Prolog = Goal
    ;   Prolog = Module:Goal
    ).

%!  builtin_template(-Goal:callable) is nondet.
%
%   Goal is the most general call of a builtin.

builtin_template(Goal) :-
    (   predicates(_, Indicators),
        member(Name/Arity, Indicators)
    ;   ( comparison(Name) ; Name = (is) ),
        Arity = 2
    ),
    functor(Goal, Name, Arity).

comparison(<).
comparison(=<).
comparison(>).
comparison(>=).
comparison(=:=).
comparison(=\=).

synonym(primitive(Term), atomic(Term)).
synonym(simple(Term), \+ compound(Term)).
synonym(subsumes_chk(General, Specific), subsumes_term(General, Specific)).

predicates(system,
           [ true/0, fail/0, false/0, (=)/2, (\=)/2, (==)/2, (\==)/2, (@<)/2, (@=<)/2, (@>)/2,
             (@>=)/2, compare/3, var/1, nonvar/1, atom/1, atomic/1, compound/1, float/1,
             integer/1, number/1, callable/1, ground/1, is_list/1, arg/3, functor/3, (=..)/2,
             subsumes_term/2, sort/2, msort/2, length/2, between/3, succ/2, plus/3,
             atom_number/2, memberchk/2 ]).
predicates(lists,
           [ member/2, append/2, append/3, prefix/2, select/3, select/4, selectchk/3,
             selectchk/4, nextto/3, delete/3, nth0/3, nth0/4, nth1/3, nth1/4, last/2,
             proper_length/2, same_length/2, reverse/2, permutation/2, flatten/2, max_member/2,
             min_member/2, sum_list/2, max_list/2, min_list/2, numlist/3, is_set/1,
             list_to_set/2, intersection/3, union/3, subset/2, subtract/3 ]).

%!  refused_goal(+Goal:callable) is semidet.
%
%   Goal is a builtin of ProbLog or Prolog, given that builtin_goal/3 fails.

refused_goal(Goal) :-
    functor(Goal, Name, Arity),
    (   reserved_goal(Goal)
    ;   current_predicate(system:Name/Arity)
    ;   memberchk(Name, [ subquery, subquery_in_scope, call_in_scope, create_scope, find_scope,
                          try_call, cmd_args, set_state, reset_state, check_state, print_state,
                          seq, cut, aggregate, groupby, sub_list, enum_groups, sample, value,
                          previous, query, evidence, (~=) ]),
        Arity > 0
    ),
    !.

%!  arithmetic_term(+Term) is semidet.
%
%   Term is a number, or its principal functor is arithmetic.

arithmetic_term(Term) :-
    (   number(Term)
    ->  true
    ;   callable(Term),
        Term \= _:_,
        ( current_arithmetic_function(Term) ; same_function(Term, _) )
    ->  true
    ).

%!  problog_expression(+Source, @Written, -Expression) is det.
%
%   Expression is the ProbLog arithmetic Written, as Prolog spells it.

problog_expression(Source, Written, Expression) :-
    (   callable(Written)
    ->  (   same_function(Written, Same)
        ->  true
        ;   Same = Written
        ),
        Same =.. [Name|Arguments],
        check_repeatable(Name, Arguments, Source),
        maplist(problog_expression(Source), Arguments, Converted),
        Expression =.. [Name|Converted]
    ;   Expression = Written
    ).

same_function(X rem Y, X mod Y).
same_function(X // Y, X div Y).
same_function(X ^ Y, X ** Y).
same_function(exp(X, Y), X ** Y).
same_function(#(X, Y), X xor Y).
same_function(><(X, Y), X xor Y).
same_function(integer(X), truncate(X)).

check_repeatable(Name, Arguments, Source) :-
    (   memberchk(Name, [random, random_float, cputime, realtime])
    ->  length(Arguments, Arity),
        refuse(function(Name/Arity), Source)
    ;   true
    ).
