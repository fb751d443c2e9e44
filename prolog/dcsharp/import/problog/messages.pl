:- module(dcsharp_problog_messages,
          [ refuse/2,
            malformed/2
          ]).
:- use_module('../../base/errors').
:- use_module('../../language/messages', [with_variable_letters/2]).
:- use_module('../source').

/** <module> The errors of the ProbLog importer, and their sentences */

%!  refuse(+Construct, +Source) is det.
%
%   Raises unsupported(problog(Construct)) for the clause at Source.

refuse(Construct, Source) :-
    dcs_error(unsupported(problog(Construct)), [source(Source)]).

%!  malformed(+Why, +Source) is det.
%
%   Raises bad_file/3 for the clause at Source.

malformed(Why, File:Line) :-
    bad_file(File, Line, problog(Why)).

:- multifile
    dcsharp_messages:file_problem//1,
    dcsharp_messages:unsupported//1.

dcsharp_messages:file_problem(problog(Why)) -->
    { with_variable_letters(Why, Lettered) },
    problem(Lettered).

dcsharp_messages:unsupported(problog(Construct)) -->
    { with_variable_letters(Construct, Lettered) },
    construct(Lettered).

problem(syntax(What)) -->
    { functor(What, Name, _),
      split_string(Name, "_", "", Words),
      atomic_list_concat(Words, ' ', Sentence)
    },
    [ 'syntax error: ~w'-[Sentence] ].
problem(quotes_decide_order) -->
    [ 'ProbLog sorts a quoted name before any bare one, and here needless quotes are dropped,', nl,
      'so an answer that depends on this order may differ from ProbLog\'s. Remove those quotes' ].
problem(empty) -->
    [ 'the file has no clauses' ].
problem(no_examples) -->
    [ 'the file states no evidence, so it has no examples' ].
problem(head(Head)) -->
    [ '~p cannot be the head of a clause'-[Head] ].
problem(goal(Goal)) -->
    [ '~p is not a goal'-[Goal] ].
problem(probability(Label)) -->
    [ '~p is not a probability between 0 and 1'-[Label] ].
problem(probability_sum(Sum)) -->
    [ 'the probabilities of this disjunction add up to ~6g, which is more than 1'-[Sum] ].
problem(missing_probability(Head)) -->
    [ '~p needs a probability, as does every head of a disjunction'-[Head] ].
problem(truth_value(Value)) -->
    [ 'evidence is true or false, not ~p'-[Value] ].
problem(missing_file(Spec)) -->
    [ 'the file ~p is not there, or cannot be read'-[Spec] ].
problem(undefined(Indicator)) -->
    [ 'this clause calls ~q, which the program does not define. Define it,'-[Indicator], nl,
      'or add `:- unknown(fail).` to make such calls fail' ].
problem(unbound_goal) -->
    [ 'this clause calls or queries a variable that is not bound to a goal' ].
problem(open_evidence(Atom)) -->
    [ 'the evidence ~p has a variable; give one ground atom at a time'-[Atom] ].
problem(false_evidence(Atom, Value)) -->
    [ 'the evidence that ~p is ~w contradicts the program'-[Atom, Value] ].
problem(error(Arguments)) -->
    [ 'the program called error with ~p'-[Arguments] ].

construct(aggregate(Function)) -->
    [ 'The ProbLog aggregate ~w<...> is not supported; use findall/3, or a distributional clause'-[Function] ].
construct(quoted_number(Atom)) -->
    [ 'ProbLog takes ~q for a number in some goals and not in others, which is not supported.'-[Atom], nl,
      'Write it without quotes' ].
construct(two_spellings(Atom)) -->
    [ 'The name ~q is written both with and without quotes, which ProbLog\'s comparisons tell apart.'-[Atom], nl,
      'That is not supported. Write it one way' ].
construct(reserved_name(Atom)) -->
    [ 'The quoted name \'~w\' is not supported: ProbLog and Prolog differ on whether it is a list or a string.'-[Atom], nl,
      'Write that without single quotes, or use another name' ].
construct(power_before(Operator)) -->
    [ 'ProbLog reads A^B ~w C as A^(B ~w C), which is seldom meant, and is not supported.'-[Operator, Operator], nl,
      'Add brackets, or write A**B' ].
construct(signed_number(Number)) -->
    [ 'Testing the type or the order of -(~w) is not supported: ProbLog takes it for a number'-[Number], nl,
      'or not by how it was written. Work it out with is/2 first' ].
construct(bare_order(Order)) -->
    [ 'ProbLog\'s compare/3 gives \'~w\' with its quotes, so testing it with == against a bare ~w'-[Order, Order], nl,
      'is not supported. Add the quotes' ].
construct(cyclic_term) -->
    [ 'This clause unifies a variable with a term that holds it, as in X = f(X),', nl,
      'which is not supported in a ProbLog file' ].
construct(order_of_variables) -->
    [ 'An order that unbound variables decide is not supported in a ProbLog file' ].
construct(open_functor) -->
    [ 'Building a term with functor/3 is not supported in a ProbLog file, where its arguments', nl,
      'would all be one variable. Use =../2' ].
construct(negative_zero) -->
    [ 'Ordering -0.0 is not supported in a ProbLog file' ].
construct(cyclic_solutions(Goal)) -->
    [ 'This ProbLog findall or all reaches ~p from itself, which is not supported: how often'-[Goal], nl,
      'and where ProbLog lists each solution is then an accident of its search. If the goal has no', nl,
      'probabilities, write findall(X, Goal, L), sort(L, Set)' ].
construct(decision(Atom)) -->
    [ 'The ProbLog decision ?::~p is not supported; compare choices with the option do/1'-[Atom] ].
construct(distribution(Label)) -->
    [ '~p is not supported in a ProbLog file, where every label is a probability.'-[Label], nl,
      'Write other distributions as distributional clauses, in a Prolog file' ].
construct(python(File)) -->
    [ 'The Python module ~p is not supported'-[File] ].
construct(library(Name)) -->
    [ 'The ProbLog library ~p is not supported; only lists and apply are'-[Name] ].
construct(directive(Directive)) -->
    [ 'The directive ~p is not supported in a ProbLog file'-[Directive] ].
construct(scope(Term)) -->
    [ 'The ProbLog scope in ~p is not supported'-[Term] ].
construct(grammar_rule) -->
    [ 'A grammar rule (-->) is not supported in a ProbLog file' ].
construct(builtin(Indicator)) -->
    [ '~q is not supported in a ProbLog file'-[Indicator] ].
construct(function(Indicator)) -->
    [ 'The arithmetic function ~q is not supported in a ProbLog file'-[Indicator] ].
construct(computed_goal(Goal)) -->
    [ 'Calling ~p through a variable is not supported in a ProbLog file, or it is undefined'-[Goal] ].
construct(uncertain_statement(Indicator)) -->
    [ 'A clause for ~q that has a probability, or depends on one, is not supported'-[Indicator] ].
construct(compound_evidence(Goal)) -->
    [ 'The ProbLog evidence ~p is not supported; name it with a rule, and observe the head'-[Goal] ].
construct(unbound_test(Indicator, Position)) -->
    [ '~q is called with argument ~d unbound, and this clause negates or tests that'-[Indicator, Position], nl,
      'argument before binding it, which is not supported. Move the test after the goal that binds it' ].
construct(uncertain_solutions(Count, Limit)) -->
    [ 'This ProbLog findall has ~D uncertain solutions; more than ~d are not supported.'-[Count, Limit], nl,
      'The aggregates of distributional clauses have no such limit' ].
construct(endless(Goal)) -->
    [ 'Recursion that does not seem to end is not supported: the ProbLog program reached ~W'-
      [Goal, [max_depth(6), quoted(true), numbervars(true)]] ].
