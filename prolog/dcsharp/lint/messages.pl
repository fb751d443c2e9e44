:- module(dcsharp_lint_messages, []).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../base/operators').
:- use_module('../language/messages').
:- use_module(meant).

/** <module> The sentences for slips, and the advice that goes with an error */

:- multifile
    prolog:message//1,
    dcsharp_messages:advice//1.

prolog:message(dcs_problem(Problem, Source)) -->
    source(Source),
    { with_variable_names(Problem, Named) },
    problem(Named),
    (   { slip_kind(Problem, Kind, Subject) }
    ->  { Subject == all -> Declaration = dcs_meant(Kind) ; Declaration = dcs_meant(Kind, Subject) },
        [nl, 'If it is meant, declare :- '], term(Declaration), ['.']
    ;   []
    ).

% A variable keeps one name throughout a message.
with_variable_names(Problem, Named) :-
    (   Problem = error(_)
    ->  Named = Problem
    ;   copy_term_nat(Problem, Named),
        ( Problem = unevaluated(_, _, _) -> Options = [] ; Options = [singletons(true)] ),
        numbervars(Named, 0, _, Options)
    ).

problem(never_takes(RV, Value, Offer)) -->
    ['This tests '], term(RV), [' for '], term(Value), [', a value that it never takes.'],
    offer(Offer).
problem(no_such_rv(RV)) -->
    ['This clause reads '], term(RV), [', which has no clause and no stored evidence.'].
problem(no_instance(Indicator)) -->
    term(Indicator), [' has clauses but no instance: no body can hold.'].
problem(may_be_undefined(RV, Share)) -->
    { Percent is 100 * Share },
    term(RV), [' is undefined in about ~3g% of samples, where no clause fires. '-[Percent],
               'Add a clause or dcs_default/2.'].
problem(false_or_undefined(RV, True-False)) -->
    { functor(RV, Name, Arity) },
    goal(RV ~= False), [' fails where no clause for '], term(RV), [' fires, since it is then undefined, not '],
    term(False), ['.', nl,
    'Declare :- '], term(dcs_default(Name/Arity, val(False))), [', or test \\+ '], goal(RV ~= True), ['.'].
problem(unused_evidence(Indicator, Near)) -->
    ['The stored evidence on '], term(Indicator), [' is ignored, since no clause defines or reads that.'],
    (   { Near == [] }
    ->  [' Use the name and arity of a random variable.']
    ;   [' Did you mean '], terms(Near), ['?']
    ).
problem(foreign_evidence(Fact, RV, Value)) -->
    goal(Fact), [' is an ordinary fact here, which queries ignore.', nl],
    (   { Fact = (_ ~= _), compound(Value) }
    ->  ['To define the random variable, write '], goal(RV ~ Value), ['.']
    ;   ['To observe it, write '], term(dcs_evidence(RV, Value)), ['.']
    ).
problem(name_as_term(RV, Value, Goal)) -->
    goal(Goal), [' uses the name '], term(RV), [', not the value of that random variable.', nl],
    (   { Goal = member(_, List) ; Goal = memberchk(_, List) }
    ->  ['Write '], goal(RV ~= '$VAR'('V')), [', '], term(memberchk('$VAR'('V'), List))
    ;   { Goal = (_ \= _) ; Goal = (_ \== _) ; Goal = dif(_, _) }
    ->  ['Write \\+ '], goal(RV ~= Value)
    ;   ['Write '], goal(RV ~= Value)
    ),
    ['.'].
problem(name_as_constant(Name)) -->
    { Constant is Name },
    ['In arithmetic, ~q is ~w and not the random variable of that name.'-[Name, Constant], nl,
     'Read its value with '], goal(Name ~= '$VAR'('X')), [', and use X.'].
problem(unevaluated(RV, Expression, Test)) -->
    ['The value of '], term(RV), [' is the term '], term(Expression), [', which is not evaluated, so '],
    goal(Test), [' does not compare it as a number.', nl,
    'Compute it in the body, with '], goal('$VAR'('Value') is Expression), ['.'].
problem(unevaluated_argument(RV, Expression)) -->
    term(RV), [' is named by the term '], term(Expression), [', since arguments are not evaluated.', nl,
    'Compute it first, with '], goal('$VAR'('Index') is Expression), ['.'].
problem(exact_test(RV, Test)) -->
    goal(Test), [' tests for an exact value, but '], term(RV), [' is continuous, so each has probability 0.', nl,
    'Test an interval with < and >, or use a discrete distribution such as uniform([1, 2, 3]).'].
problem(individual(Constant, Term)) -->
    ['The model has no '], term(Constant), [', so '], term(Term), [' has no instance.', nl,
    'Check its spelling, or add it to the facts.'].
problem(stray_rows(Row, Share, Constants)) -->
    left_out(Row, Share), [', since the model has no '], terms(Constants), ['.', nl,
    'Check the spelling in '], term(Row), [', or add that individual to the facts.'].
problem(missing_input(Row, Share, Missing)) -->
    left_out(Row, Share), [', since an input is missing.', nl],
    foldl(missing, Missing),
    supply_inputs.
problem(recorded_outcome(Outcome, Kind, Cause)) -->
    ['The intervention on '], term(Cause), [' cannot change '], term(Outcome),
    [', which keeps its observed value.', nl, 'To see what the intervention does, '],
    (   { Kind == stored }
    ->  { functor(Outcome, Name, Arity), functor(Any, Name, Arity) },
        ['add the option '], term(unobserve([Outcome])),
        ( { Arity > 0 } -> [', or '], term(unobserve([Any])), [' for all'] ; [] )
    ;   ['take '], term(Outcome), [' out of the evidence']
    ),
    ['.'].
problem(counted_twice(_, Operator, Individuals)) -->
    ['This ~w takes '-[Operator]],
    ( { Individuals == [] } -> ['one individual'] ; terms(Individuals) ),
    [' more than once, since it has several proofs that can hold together.', nl,
     'List each individual once and test it with once/1, as in count(X, (person(X), once(Test)), N).'].
problem(fallback(RV)) -->
    { functor(RV, Name, Arity) },
    ['This clause for '], term(Name/Arity),
    [' is no fallback: it also fires where an earlier one does, and the two are averaged.', nl,
     'To take the first that fires, call set_combining_rule(0) or declare :- '],
    term(dcs_combine(Name/Arity, first)), ['.'].
problem(shared_variable(Variable, Goal, Condition)) -->
    ['The variable '], term(Variable), [' of the goal '], term(Goal), [' also occurs in the evidence '],
    term(Condition), [', but the two are solved apart.', nl,
    'To relate them, put both in the goal; otherwise rename one.'].
problem(bar(Asked, Given)) -->
    ['The bar in a goal means "or", not "given".', nl,
    'For a conditional probability, write '], term(dcs_query(Asked, [Given], '$VAR'('P'))), ['.'].
problem(advice(Advice)) -->
    dcsharp_messages:advice(Advice).
problem(error(Error)) -->
    prolog:translate_message(Error).

left_out(Row, Share) -->
    { functor(Row, Name, Arity) },
    (   { Share == 1/1 }
    ->  { Count = 1 },
        ['The observation of ']
    ;   { Share = Count/Total }
    ->  ['~D of the ~D observations of '-[Count, Total]]
    ;   { Share = at_least(Count) },
        ['At least ~D of the observations of '-[Count]]
    ),
    term(Name/Arity),
    ( { Count =:= 1 } -> [' is left out'] ; [' are left out'] ).

supply_inputs -->
    ['Fill in what is missing, or give each such input a clause ~w, so that it is inferred.'-['RV ~ Distribution']].

missing(missing(Input, Row, Count)) -->
    { functor(Input, Name, Arity) },
    term(Name/Arity), [' is missing for ~D: '-[Count]], term(Row), [' needs '], term(Input), ['.', nl].

dcsharp_messages:advice(Advice) -->
    { with_variable_names(Advice, Named) },
    advice(Named).

advice(rv_as_number(RV)) -->
    term(RV), [' is the name of a random variable, not a number. Read its value first, with '],
    goal(RV ~= '$VAR'('M')), [', and use M.'].
advice(missing_input(Input)) -->
    ['Its input '], term(Input), [' has no value. '], supply_inputs.
advice(option_as_evidence(Option)) -->
    term(Option), [' is an option, but stands in the list of evidence. Options come last, as in '],
    term(dcs_query('$VAR'('Goal'), [], '$VAR'('P'), [Option])), ['.'].
advice(draw_in_body(Clause)) -->
    goal(Clause), [' is no goal. Give the random variable a clause of its own, and read it with ~~=.'-[]].
advice(tilde_for_test(RV, Value)) -->
    goal(RV ~ Value), [' is no goal: ~~ gives a distribution. To test a value, write '-[]], goal(RV ~= Value), ['.'].
advice(arrow_for_less) -->
    ['<- is no goal. To compare with a negative number, leave a space: X < -1.'].
advice(bare_rv(RV, Value)) -->
    { Value = '$VAR'(_) -> Shown = '$VAR'('Value') ; Shown = Value },
    term(RV), [' is a random variable, not a predicate. Write '], goal(RV ~= Shown), ['.'].
advice(other_test(Call, RV, Value)) -->
    term(Call), [' is no goal. To test a random variable, write '], goal(RV ~= Value), ['.'].
advice(unknown_predicate(Indicator, Near)) -->
    term(Indicator), [' is called, but not defined.'],
    (   { Near == [] }
    ->  [' Define it, or declare it dynamic if it may have no facts.']
    ;   { pairs_values(Near, Indicators) },
        [' Did you mean '], terms(Indicators), ['?'],
        ( { memberchk(rv-_, Near) } -> [' A random variable is read with ~~=.'-[]] ; [] )
    ).

% As term//1, with the spaces that keep `~= -1` readable by Prolog.
goal(Goal) -->
    (   { compound(Goal),
          compound_name_arguments(Goal, Operator, [Left, Right]),
          current_op(700, xfx, dcsharp_operators:Operator)
        }
    ->  term(Left), [' ~w '-[Operator]], term(Right)
    ;   term(Goal)
    ).
