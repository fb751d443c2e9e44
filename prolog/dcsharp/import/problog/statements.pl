:- module(dcsharp_problog_statements,
          [ problog_statements/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(prolog_code)).
:- use_module(builtins).
:- use_module(messages).
:- use_module(syntax).

/** <module> What each clause of a ProbLog file states

A statement is one of the following. Bodies are still as written.

  - rule(Heads, Body, Source): Heads lists Probability-Head, where
    Probability is `certain` or p(Expression), and Head is Atom or `\+ Atom`
  - query(Goal, Body, Source)
  - evidence(Literal, Value, Body, Source)
  - declared(Name/Arity): a predicate that may have no clauses
  - unknown(fail): undefined predicates fail

Directives are only ever inspected.
*/

:- op(1200, xfx, <-).
:- op(950, xfx, ::).

%!  problog_statements(+Path:atom, +Options:list, -Statements:list) is det.
%
%   Statements are those of Path and of the files that it consults.

problog_statements(Path, Options, Statements) :-
    problog_terms(Path, Options, Terms),
    (   Terms == []
    ->  malformed(empty, Path:1)
    ;   statements(Terms, [Path], Options, Statements)
    ).

statements([], _, _, []).
statements([Term-Source|Terms], Seen, Options, Statements) :-
    phrase(term(Term, Source), Found),
    (   Found = [consult(Paths)]
    ->  foldl(consulted(Options), Paths, Seen-All, Seen1-Terms),
        statements(All, Seen1, Options, Statements)
    ;   append(Found, Rest, Statements),
        statements(Terms, Seen, Options, Rest)
    ).

% A file read twice would make each of its choices twice.
consulted(Options, Path, Seen0-Terms, Seen-Rest) :-
    (   member(Known, Seen0),
        same_file(Known, Path)
    ->  Seen = Seen0,
        Terms = Rest
    ;   Seen = [Path|Seen0],
        problog_terms(Path, Options, Read),
        append(Read, Rest, Terms)
    ).

term(Term, Source) --> { var(Term), !, malformed(head(Term), Source) }.
term((:- Directive), Source) --> !, directive(Directive, Source).
term((?- Goal), Source) --> { !, refuse(directive((?- Goal)), Source) }.
term((_ --> _), Source) --> { !, refuse(grammar_rule, Source) }.
term((Head :- Body), Source) --> !, clause(Head, Body, Source).
term((Head <- Body), Source) --> !, clause(Head, Body, Source).
term(Head, Source) --> clause(Head, true, Source).

clause(Head, _, Source) --> { var(Head), !, malformed(head(Head), Source) }.
clause(query(Goal), Body, Source) --> !, [query(Goal, Body, Source)].
clause(evidence(Literal), Body, Source) --> !, [evidence(Literal, true, Body, Source)].
clause(evidence(Literal, Value), Body, Source) --> !, [evidence(Literal, Value, Body, Source)].
clause(Written, Body, Source) -->
    { semicolon_list(Written, Disjuncts),
      maplist(labelled_head(Source), Disjuncts, Heads),
      check_disjunction(Heads, Source)
    },
    [rule(Heads, Body, Source)].

labelled_head(Source, Written, Probability-Head) :-
    (   nonvar(Written),
        label(Written, Label, Literal)
    ->  Probability = p(Expression),
        probability(Label, Literal, Source, Expression)
    ;   Probability = certain,
        Literal = Written
    ),
    head_literal(Literal, Source, Head).

label(Label::Literal, Label, Literal).
label(Literal:Label, Label, Literal) :-
    (   var(Label)
    ->  true
    ;   arithmetic_term(Label)
    ).

probability(Label, Literal, Source, Expression) :-
    (   var(Label)
    ->  Expression = Label
    ;   Label == (?)
    ->  refuse(decision(Literal), Source)
    ;   compound(Label),
        compound_name_arity(Label, t, _)
    ->  refuse(learning(Label), Source)
    ;   arithmetic_term(Label)
    ->  problog_expression(Source, Label, Computed),
        checked_probability(Computed, Label, Source, Expression)
    ;   compound(Label)
    ->  refuse(distribution(Label), Source)
    ;   malformed(probability(Label), Source)
    ).

checked_probability(Computed, Label, Source, Expression) :-
    (   \+ ground(Computed)
    ->  Expression = Computed
    ;   catch(Expression is float(Computed), error(_, _), fail),
        Expression >= 0,
        Expression =< 1
    ->  true
    ;   malformed(probability(Label), Source)
    ).

head_literal(Literal, Source, Head) :-
    (   nonvar(Literal),
        ( Literal = (\+ Atom) ; Literal = not(Atom) )
    ->  Head = (\+ Atom)
    ;   Head = Literal,
        Atom = Literal
    ),
    check_atom(Atom, Source).

check_atom(Atom, Source) :-
    (   \+ callable(Atom)
    ->  malformed(head(Atom), Source)
    ;   Atom = _:_
    ->  refuse(scope(Atom), Source)
    ;   Atom = ~(_, Distribution)
    ->  refuse(distribution(Distribution), Source)
    ;   functor(Atom, Name, Arity),
        memberchk(Name/Arity, [query/1, evidence/1, evidence/2])
    ->  refuse(uncertain_statement(Name/Arity), Source)
    ;   reserved_goal(Atom)
    ->  malformed(head(Atom), Source)
    ;   true
    ).

check_disjunction([_], _) :-
    !.
check_disjunction(Heads, Source) :-
    (   memberchk(certain-Head, Heads)
    ->  malformed(missing_probability(Head), Source)
    ;   pairs_keys(Heads, Probabilities),
        findall(P, ( member(p(P), Probabilities), number(P) ), Known),
        sum_list(Known, Sum),
        Sum > 1 + 1.0e-6
    ->  malformed(probability_sum(Sum), Source)
    ;   true
    ).

directive(Directive, Source) --> { \+ ground(Directive), !, refuse(directive(Directive), Source) }.
directive(use_module(library(Name)), Source) --> !, { check_library(Name, Source) }.
directive(use_module(library(Name), _), Source) --> !, { check_library(Name, Source) }.
directive(use_module(File), Source) --> !, consult([File], Source).
directive(consult(File), Source) --> !, { flatten([File], Files) }, consult(Files, Source).
directive(Files, Source) --> { is_list(Files) }, !, consult(Files, Source).
directive(unknown(fail), _) --> !, [unknown(fail)].
directive(dynamic(Written), _) -->
    { comma_list(Written, Indicators),
      forall(member(Indicator, Indicators), ( Indicator = Name/Arity, atom(Name), integer(Arity) ))
    },
    !,
    foldl(declared, Indicators).
directive(Directive, _) --> { changes_no_answer(Directive) }, !.
directive(Directive, Source) --> { refuse(directive(Directive), Source) }.

declared(Indicator) --> [declared(Indicator)].

changes_no_answer(discontiguous(_)).
changes_no_answer(nocache(_, _)).

check_library(Name, Source) :-
    (   memberchk(Name, [lists, apply])
    ->  true
    ;   refuse(library(Name), Source)
    ).

consult(Files, Source) -->
    { maplist(consulted_path(Source), Files, Paths) },
    [consult(Paths)].

consulted_path(Source, File, Path) :-
    Source = From:_,
    (   \+ atom(File),
        \+ string(File)
    ->  malformed(missing_file(File), Source)
    ;   sub_atom(File, _, _, 0, '.py')
    ->  refuse(python(File), Source)
    ;   catch(absolute_file_name(File, Path, [ relative_to(From), extensions(['', pl, problog]),
                                               access(read), file_errors(fail) ]),
              error(_, _), fail),
        exists_file(Path)
    ->  true
    ;   malformed(missing_file(File), Source)
    ).
