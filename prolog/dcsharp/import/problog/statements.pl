:- module(dcsharp_problog_statements,
          [ problog_statements/3,
            terms_statements/4
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(prolog_code)).
:- use_module(library(terms)).
:- use_module('../../language/goals').
:- use_module(arithmetic).
:- use_module(builtins).
:- use_module(messages).
:- use_module(syntax).

/** <module> What each clause of a ProbLog file states

A statement is one of the following. Bodies are still as written.

  - rule(Heads, Body, Source): Heads lists Probability-Head, where
    Probability is `certain` or p(Label), and Head is Atom or `\+ Atom`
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
    ;   terms_statements(Terms, Path, Options, Statements)
    ).

%!  terms_statements(+Terms:list(pair), +Path:atom, +Options:list, -Statements:list) is det.
%
%   Statements are those of Terms, which problog_terms/3 read from Path.

terms_statements(Terms, Path, Options, Statements) :-
    statements(Terms, [Path], Options, Statements).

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
term(Written, Source) -->
    { with_problog_numbers(Written, Term),
      ( ( Term = (Head :- Body) ; Term = (Head <- Body) ) -> true ; Head = Term, Body = true )
    },
    clause(Head, Body, Source).

with_problog_numbers(Written, Term) :-
    mapsubterms(problog_number, Written, Term).

% A label that is a number keeps all its digits.
problog_number(Written, Term) :-
    (   float(Written)
    ->  rounded(Written, Term)
    ;   subsumes_term(_::_, Written),
        Written = (Label::Head),
        number(Label),
        with_problog_numbers(Head, Rounded),
        Term = (Label::Rounded)
    ).

clause(Head, _, Source) --> { var(Head), !, malformed(head(Head), Source) }.
clause(query(Goal), Body, Source) --> !, [query(Goal, Body, Source)].
clause(evidence(Literal), Body, Source) --> !, [evidence(Literal, true, Body, Source)].
clause(evidence(Literal, Value), Body, Source) --> !, [evidence(Literal, Value, Body, Source)].
clause(Written, Body, Source) -->
    { semicolon_list(Written, Disjuncts),
      foldl(labelled_head(Source), Disjuncts, Heads, Body, Whole),
      check_disjunction(Heads, Source)
    },
    [rule(Heads, Whole, Source)].

% A label with variables is worked out at the end of the body.
labelled_head(Source, Written, Probability-Head, Body0, Body) :-
    (   nonvar(Written),
        label(Written, Text, Literal)
    ->  Probability = p(Label),
        probability(Text, Literal, Source, Label),
        ( var(Label) -> mkconj(Body0, Label is Text, Body) ; Body = Body0 )
    ;   Probability = certain,
        Literal = Written,
        Body = Body0
    ),
    head_literal(Literal, Source, Head).

label(Label::Literal, Label, Literal).
label(Literal:Label, Label, Literal) :-
    (   var(Label)
    ->  true
    ;   arithmetic_term(Label)
    ).

probability(Text, Literal, Source, Label) :-
    (   var(Text)
    ->  true
    ;   Text == (?)
    ->  refuse(decision(Literal), Source)
    ;   compound(Text),
        compound_name_arguments(Text, t, [Initial|Keys])
    ->  Label = learnt(Start, Keys),
        start_value(Initial, Source, Start)
    ;   arithmetic_term(Text)
    ->  ( ground(Text) -> checked_probability(Text, Source, Label) ; true )
    ;   compound(Text)
    ->  refuse(distribution(Text), Source)
    ;   malformed(probability(Text), Source)
    ).

start_value(Initial, Source, Start) :-
    (   var(Initial)
    ->  Start = unset
    ;   compound(Initial),
        \+ arithmetic_term(Initial)
    ->  refuse(distribution(Initial), Source)
    ;   checked_probability(Initial, Source, Start)
    ).

checked_probability(Text, Source, P) :-
    (   catch(( number(Text) -> Value = Text ; value_of(Text, Value) ), error(_, _), fail),
        Value >= 0,
        Value =< 1
    ->  P is float(Value)
    ;   malformed(probability(Text), Source)
    ).

head_literal(Literal, Source, Head) :-
    (   negation(Literal, Atom)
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
    ;   compound(Atom),
        arg(_, Atom, Argument),
        compound(Argument),
        compound_name_arguments(Argument, Function, [Marker]),
        Marker == '<>'
    ->  refuse(aggregate(Function), Source)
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
