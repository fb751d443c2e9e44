:- module(dcsharp_messages,
          [ source//1,
            term//1,
            terms//1,
            offer//1,
            with_variable_letters/2,
            write_options/2
          ]).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module('../base/collections').
:- use_module('../base/operators', []).
:- use_module('../base/spelling').
:- use_module(family).

/** <module> The sentences for errors and warnings

Each says what is wrong, where, and what to do. The importers add their own
through file_problem//1 and unsupported//1, and the lint its advice//1.
*/

:- multifile
    prolog:message//1,
    advice//1,
    file_problem//1,
    unsupported//1.

prolog:message(error(dcs_error(Kind), Context)) -->
    { nonvar(Kind),
      ( nonvar(Context), Context = dcs_context(Details) -> true ; Details = [] )
    },
    (   { memberchk(source(Source), Details) }
    ->  source(Source)
    ;   []
    ),
    (   { memberchk(clause_for(RV), Details) }
    ->  ['In the clause for '], term(RV), [':', nl]
    ;   []
    ),
    error(Kind, Details),
    (   { memberchk(advice(Advice), Details) }
    ->  [nl], advice(Advice)
    ;   []
    ).
prolog:message(error(_, Context)) -->
    { subsumes_term(dcs_context([source(_), advice(_)]), Context),
      Context = dcs_context([source(Source), advice(Advice)])
    },
    source(Source),
    advice(Advice).
prolog:message(error(Formal, _)) -->
    { subsumes_term(type_error(distributional_clause, _), Formal),
      arg(2, Formal, Term)
    },
    term(Term), [' is no distributional clause. Write Head ~~ Distribution <- Body,'-[], nl,
     'or Head :- Body for a rule that holds whenever its body does.'].
prolog:message(dcs_precision_missed(Precision, Error, Samples)) -->
    ['The standard error is still ~3g after ~D samples, above precision(~w). '-[Error, Samples, Precision],
     'Raise the cap with samples/1.'].

%!  with_variable_letters(@Term, -Copy) is det.
%!  write_options(+Depth:positive_integer, -Options:list) is det.
%
%   With Options, Copy is written as the user would type Term, down to Depth.

with_variable_letters(Term, Copy) :-
    copy_term_nat(Term, Copy),
    numbervars(Copy, 0, _, [singletons(true)]).

write_options(Depth, [quoted(true), numbervars(true), max_depth(Depth), spacing(next_argument),
                      module(dcsharp_operators)]).

%!  source(+Source)// is det.
%!  term(@Term)// is det.
%!  terms(+Terms:list)// is det.
%
%   Message lines for a place in a file, a term, and the start of a list.

source(Source) -->
    (   { Source = File:Line }
    ->  ['~w:~w: '-[File, Line]]
    ;   { Source = clause_for(Head) }
    ->  ['In a clause for '], term(Head), [': ']
    ;   { Source == query }
    ->  ['In the query: ']
    ;   []
    ).

term(Term) -->
    { with_variable_letters(Term, Copy),
      write_options(12, Options)
    },
    ['~W'-[Copy, [priority(999), portray(true)|Options]]].

terms(Terms) -->
    { first_items(12, Terms, Shown, More) },
    separated(Shown),
    ( { More > 0 } -> [' and ~D more'-[More]] ; [] ).

separated([]) --> [].
separated([Term|Terms]) -->
    term(Term),
    (   { Terms == [] }
    ->  []
    ;   [', '],
        separated(Terms)
    ).

error(unknown_rv(RV), Details) -->
    term(RV), [' is not a random variable of the model.'],
    unknown_rv_hint(RV, Details).
error(unknown_value(RV, Value), Details) -->
    term(RV), [' never takes the value '], term(Value), ['.'],
    (   { memberchk(offer(Values, Open), Details) }
    ->  offer(offer(Values, Open))
    ;   { memberchk(not_finite, Details) }
    ->  [' An observed number must be finite. If it is missing, leave the observation out.']
    ;   []
    ).
error(unknown_distribution(Dist), _) -->
    { subsumes_term(truncated(_, _, _), Dist) },
    !,
    term(Dist), [' is not a distribution. Only a family of one number, such as gaussian/2, can be truncated.'].
error(unknown_distribution(Dist), _) -->
    term(Dist), [' is not a distribution. Use one of '],
    { distribution_names(Families) },
    separated(Families), ['.'],
    (   { callable(Dist), functor(Dist, Written, _), known_elsewhere(Names, Hint), memberchk(Written, Names) }
    ->  [nl, 'Here it is ~w.'-[Hint]]
    ;   []
    ).
error(bad_parameter(RV, Dist), _) -->
    term(RV), [' has the distribution '], term(Dist), [', whose parameters are not valid.', nl],
    { ( nonvar(Dist), parameter_advice(Dist, Rule) -> true ; Rule = 'Each must be a number in range' ) },
    ['~w. Correct the clause, or guard it with a test.'-[Rule]].
error(conflicting_evidence(RV), Details) -->
    ['The evidence gives '], term(RV), [' two values'],
    (   { memberchk(values(One, Other), Details) }
    ->  [', '], term(One), [' and '], term(Other)
    ;   []
    ),
    ['. Keep one.'].
error(zero_weight(Culprits), Details) -->
    zero_weight(Details, Culprits).
error(cycle(RVs), Details) -->
    (   { memberchk(derived, Details) }
    ->  ['The derived goal '], terms(RVs),
        [' depends on itself through a negation, a condition or an aggregate.', nl,
         'To count or list the solutions of a recursion over a graph with cycles, declare it with :- table.']
    ;   ['These random variables depend on themselves: '], terms(RVs), ['.']
    ),
    [nl, 'Only noisy-or variables that test each other with ~~= true may form a loop. '-[],
     'Break it, for instance with a time step.'].
error(not_ground(Term), _) -->
    (   { nonvar(Term), Term = dcs_evidence(RV, _) }
    ->  ['The stored evidence on '], term(RV), [' cannot be listed, or has no ground value.', nl,
         'Write dcs_evidence/2 so that it binds its arguments.']
    ;   ['The instances of '], term(Term), [' cannot be listed.', nl,
         'Bind its arguments first, or give its clauses a goal that generates them.']
    ).
error(limit(Limit), Details) -->
    { subsumes_term(max_time(_), Limit) ; subsumes_term(max_cells(_), Limit) },
    !,
    ['There is no answer within '], term(Limit), ['.'],
    (   { memberchk(refusals(Refusals), Details) }
    ->  refusals(Refusals)
    ;   { memberchk(waiting, Details) }
    ->  [' It waited all that time for another thread to load into the model.']
    ;   [' Compiling the query took all of that time.']
    ),
    [nl, 'Raise that option, or choose another method.'].
error(limit(Limit), Details) -->
    { ( compound(Limit) -> functor(Limit, Name, _) ; Name = Limit ) },
    limit(Name, Details),
    { memberchk(Name, [stack_limit, table_space]) -> Setting = 'Prolog flag' ; Setting = option },
    [nl, 'If the model is finite, raise the ~w '-[Setting]], term(Limit), ['.'].
error(unlearned(RV), Details) -->
    { option(parameter(Written), Details, t(_)) },
    term(RV), [' needs '], term(Written), [', which has no value yet.', nl,
    'Call dcs_learn with data that bear on it, or write a value in place of the _, as in t(0.5).'].
error(no_clause(RV), _) -->
    ['No clause for '], term(RV), [' fires in some sample. Add one, or set a default.'].
error(unsupported(What), _) -->
    (   unsupported(What)
    ->  []
    ;   ['Not supported: '], term(What), ['.']
    ).
error(bad_file(File, Line, Stated), Details) -->
    { memberchk(found(Why), Details) -> true ; Why = Stated },
    source(File:Line),
    (   file_problem(Why)
    ->  []
    ;   ['Cannot read this file: '], term(Why), ['.']
    ).

refusals([]) --> [].
refusals([Method-Remark|Refusals]) -->
    [nl], prolog:message(dcs_reason(refused(Method, Remark))),
    refusals(Refusals).

known_elsewhere([normal, norm, dnorm, gauss], 'gaussian(Mean, Variance), which takes the variance').
known_elsewhere([categorical, finite, dcat], 'discrete([Probability:Value, ...])').
known_elsewhere([flip, dbern], 'bernoulli(Probability)').
known_elsewhere([dirac, delta, constant], 'val(Value)').

unknown_rv_hint(RV, Details) -->
    (   { memberchk(clauses([Source|_]), Details) }
    ->  [nl], source(Source),
        ['This clause matches it, but its body cannot hold. Check the arguments and the facts.']
    ;   { memberchk(predicates([]), Details),
          memberchk(module(Module), Details)
        }
    ->  [' Module ~q has no distributional clauses.'-[Module]]
    ;   { memberchk(predicates(Known), Details),
          callable(RV),
          functor(RV, Name, _),
          near_indicators(Name, Known, Suggestions),
          Suggestions \== []
        }
    ->  [' Did you mean '], terms(Suggestions), ['?']
    ;   [' dcs_rv/1 lists them.']
    ).

%!  offer(+Offer:compound)// is det.
%
%   A sentence that lists the values of an RV.

offer(offer(Values, Open)) -->
    { Open == [list] -> Others = 'lists of numbers' ; Others = numbers },
    (   { Values == [] }
    ->  [' Its values are ~w.'-[Others]]
    ;   [' Its values are '], terms(Values),
        ( { Open == [] } -> ['.'] ; [' and ~w.'-[Others]] )
    ).

zero_weight(Details, Culprits) -->
    (   { memberchk(impossible, Details) }
    ->  ['The evidence is impossible in this model. Check '], terms(Culprits), ['.']
    ;   { memberchk(goal_impossible, Details) }
    ->  ['The goal '], terms(Culprits), [' cannot hold, given this evidence.']
    ;   { memberchk(goal_unseen(Samples), Details) }
    ->  ['The goal '], terms(Culprits),
        [' held in none of ~D samples that fit the evidence. Try more samples/1.'-[Samples]]
    ;   { ( memberchk(unseen(Samples), Details) -> true ; Samples = 0 ) },
        ['None of ~D samples fits the evidence, which is impossible or very unlikely.'-[Samples], nl,
         'Most were ruled out by '], terms(Culprits), ['.', nl,
         'Try more samples/1. A value computed from continuous ones cannot be observed exactly: ',
         'give it noise, or use an interval.']
    ).

limit(_, Details) -->
    { memberchk(in_one_sample(What), Details) },
    !,
    ['One sample needed too much of '], term(What), [': this recursion does not end, or not with probability 1.'].
limit(max_depth, _) -->
    !,
    ['A chain of parents or of derived goals is too deep. It may lack a test that ends it, ',
     'or count down from a sampled value that has no bound.'].
limit(max_variables, _) -->
    !,
    ['The query needs too many random variables. One may have infinitely many parents.'].
limit(max_solutions, Details) -->
    !,
    (   { memberchk(predicate(Predicate), Details) }
    ->  term(Predicate), [' has too many solutions in one sample.']
    ;   ['A table that is computed in a sample has too many rows.']
    ).
limit(_, Details) -->
    { memberchk(most_samples(Most), Details) },
    !,
    ['dcs_sample can return at most ~D samples.'-[Most]].
limit(_, _) -->
    ['Grounding the query takes too much work. ',
     'A random variable may have infinitely many parents, a goal endless solutions, ',
     'or a name or a number may keep growing.'].

unsupported(outside_query(Test)) -->
    term(Test), [' was called as plain Prolog, where a random variable has no value.', nl,
     'Ask it in a query: dcs_query('], term(Test), [', P).'].
unsupported(protected_code(Indicator)) -->
    ['The Prolog flag protect_static_code hides the clauses of ~q, which have to be read.'-[Indicator], nl,
     'Declare it with :- dynamic ~q, or leave the flag off.'-[Indicator]].
unsupported(hidden_value_test(Test)) -->
    term(Test), [' was reached through a goal that is only known at run time.', nl,
     'Call it, or the rule that holds it, by name.'].
unsupported(meta_call(Indicator)) -->
    term(Indicator), [' cannot take a goal that uses ~~=. Use findall/3, forall/2 or a rule of its own.'].
unsupported(random(Name)) -->
    ['~w would be drawn once, for all samples. Use a random variable, '-[Name],
     'such as noise ~~ uniform(0, 1).'].
unsupported(list_as_goal) -->
    ['A list is no goal. Join several goals with commas, in round brackets: (A, B).'].
unsupported(cut) -->
    ['A cut works only in plain Prolog, or in a derived predicate before any ~~= and outside any ',
     'branch. Use ( If -> Then ; Else ) or once/1.'].
unsupported(cut_after_value(Indicator)) -->
    term(Indicator), [' cuts after a ~~=. Use ( If -> Then ; Else ).'].
unsupported(single_sided_rules(Indicator)) -->
    term(Indicator), [' uses ~~= in => rules. Write it with :- and ( If -> Then ; Else ).'].
unsupported(moded_table(Indicator)) -->
    term(Indicator), [' uses ~~= and has a moded table. Use an aggregate such as min/3.'].
unsupported(other_model(Module)) -->
    ['This goal reads the model of module ~q. A query uses one model only.'-[Module]].
unsupported(free_variables(Name)) -->
    ['~w/3 over ~~= cannot group by free variables. Bind them first, or use ^.'-[Name]].
unsupported(sampled_evidence) -->
    ['A rule for dcs_evidence/2 cannot use ~~=. Stored evidence is plain data.'].
unsupported(constraint_on_sampled_value) -->
    ['A constrained variable (dif/2, clpfd) meets a sampled value that has no finite list of ',
     'values. Post the constraint after the ~~=.'].
unsupported(unbound_output) -->
    ['A goal on a sampled value left a variable unbound, and a later goal uses it. ',
     'Join the two in one helper.'].
unsupported(list_of_unknown_length) -->
    ['This goal needs a list whose length is the same in every sample. ',
     'Use an aggregate, or a helper of your own.'].
unsupported(weight_count(Inputs, Weights)) -->
    ['A linear model of ~d inputs takes one weight for each and then the bias, not ~d numbers.'-
     [Inputs, Weights]].
unsupported(combining(Rule, RV, Dist)) -->
    ['The combining rule ~w of '-[Rule]], term(RV), [' cannot take '], term(Dist), ['.'].
unsupported(observed_copy(RV)) -->
    term(RV), [' is observed, and this clause makes it a function of a continuous value, whose ',
     'density is unknown. Give it a distribution with some noise.'].
unsupported(infinite_density(RV)) -->
    ['The density of '], term(RV), [' is infinite at its observed value. Move the value off the edge.'].
unsupported(continuous_values(Template)) -->
    ['The values of '], term(Template), [' are continuous, so they cannot be listed. ',
     'Use dcs_summary/4 or dcs_plot/3.'].
