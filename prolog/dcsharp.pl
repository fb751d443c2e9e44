:- encoding(utf8).
:- module(dcsharp,
          [ op(1200, xfx, <-),
            op(700, xfx, ~),
            op(700, xfx, ~=),
            op(700, xfx, ≅),
            (~=)/2,
            (≅)/2,
            dcs_query/2, dcs_query/3, dcs_query/4,
            dcs_distribution/4, dcs_distribution/5,
            dcs_expectation/4, dcs_expectation/5,
            dcs_summary/4, dcs_summary/5,
            dcs_sample/4, dcs_sample/5,
            dcs_likelihood/2, dcs_likelihood/3,
            dcs_posterior/2, dcs_posterior/3, dcs_posterior/4,
            dcs_map/3, dcs_map/4,
            dcs_learn/0, dcs_learn/1,
            dcs_plot/2, dcs_plot/3, dcs_plot/4,
            dcs_explain/2, dcs_explain/3,
            dcs_check/0,
            dcs_rv/1,
            dcs_parent/2,
            dcs_assert/1,
            dcs_retract/1,
            dcs_booleans/2,
            dcs_combine/2,
            dcs_default/2,
            dcs_meant/1, dcs_meant/2,
            dcs_load/1, dcs_load/2,
            dcs_problog/2, dcs_problog/3,
            dcs_listing/0
          ]).
:- use_module(library(error)).
:- use_module(dcsharp/base/compiled).
:- load_compiled_core.
:- use_module(dcsharp/core, []).
:- use_module(dcsharp/answer/kinds).
:- use_module(dcsharp/answer/query).
:- use_module(dcsharp/base/errors).
:- use_module(dcsharp/base/flags).
:- use_module(dcsharp/language/expansion).
:- use_module(dcsharp/language/store).
:- use_module(dcsharp/language/temporary).
:- use_module(dcsharp/session/session).
:- use_module(dcsharp/session/turns).
:- autoload('dcsharp/answer/map', [answer_map/5]).
:- autoload('dcsharp/answer/posterior', [answer_posterior/5]).
:- autoload('dcsharp/import/formats', [example_worlds/3]).
:- autoload('dcsharp/import/load', [load_model_file/3]).
:- autoload('dcsharp/import/problog/query', [problog_answers/3]).
:- autoload('dcsharp/learn/learn', [learn_parameters/3]).
:- autoload('dcsharp/lint/check', [check_model/1]).
:- autoload('dcsharp/report/explain/explain', [explain_query/4]).
:- autoload('dcsharp/report/listing/listing', [list_model/1]).
:- autoload('dcsharp/report/plot/plot', [plot_answer/5]).
:- autoload('dcsharp/report/table', [print_posterior/3]).

/** <module> Hybrid probabilistic logic programming

Add distributional clauses to an ordinary Prolog program, and ask how likely a
goal is:

```
:- use_module(library(dcsharp)).

client(ann).  loan(l1).  loan(l2).

has_loan(C,L) ~ bernoulli(0.2)                 <- client(C), loan(L).
status(L)     ~ discrete([0.3:appr, 0.7:decl]) <- loan(L).
score(C)      ~ gaussian(700, 900)             <- has_loan(C,L) ~= true, status(L) ~= appr.
score(C)      ~ gaussian(600, 900)             <- has_loan(C,L) ~= true, status(L) ~= decl.
score(C)      ~ gaussian(650, 900)             <- client(C), \+ has_loan(C,_) ~= true.

?- dcs_query(status(l1) ~= appr, [score(ann) ~= 710], P).
```

`Head ~ Dist <- Body` gives the random variable (RV) Head the distribution Dist
wherever Body holds, and `RV ~= Value` reads one. The second parameter of
`gaussian` is the variance. A model belongs to the module that it is loaded
into. The folder `docs` of the pack holds the manual.

In every query, the variables of Goal are existential and stay unbound.
Evidence is a list of ground observations `RV ~= Value` and of goals that must
hold. The options are:

  - method(+Method): `auto` (default), `exact`, `cslw`, `lw`, `smc`, `mcmc` or
    `quadrature`
  - samples(+Count): default as many as the method needs; 100,000 for `cslw`
  - seed(+Integer): default drawn from Prolog's generator
  - threads(+Count): default the cores, where the work pays for them
  - precision(+Error): sample until the standard error is at most this
  - max_time(+Seconds): answer by then, from what there is
  - do(+Observations): interventions
  - unobserve(+RVs): ignore the stored evidence on these
  - stats(-Dict): `method`, `samples`, `stderr`, `ess`, `seed`, `variables`,
    `diagnostic`, `compile_time`, `sample_time`, and `rhat` where chains ran
  - max_steps(+N), max_variables(+N), max_depth(+N), max_solutions(+N),
    max_cells(+N): limits
  - kernel(+Kernel): `fastest` (default) or `portable`

A fault in a model or a query raises error(dcs_error(Kind), _).
*/

:- meta_predicate
    dcs_query(:, -), dcs_query(:, +, -), dcs_query(:, +, -, +),
    dcs_distribution(?, :, +, -), dcs_distribution(?, :, +, -, +),
    dcs_expectation(?, :, +, -), dcs_expectation(?, :, +, -, +),
    dcs_summary(?, :, +, -), dcs_summary(?, :, +, -, +),
    dcs_sample(?, :, +, -), dcs_sample(?, :, +, -, +),
    dcs_likelihood(:, -), dcs_likelihood(:, -, +),
    dcs_posterior(:, +), dcs_posterior(:, +, -), dcs_posterior(:, +, -, +),
    dcs_map(:, +, -), dcs_map(:, +, -, +),
    dcs_learn(:),
    dcs_plot(:, +), dcs_plot(?, :, +), dcs_plot(?, :, +, +),
    dcs_explain(:, +), dcs_explain(:, +, +),
    dcs_rv(:),
    dcs_parent(:, ?),
    dcs_assert(:),
    dcs_retract(:),
    dcs_booleans(:, +),
    dcs_combine(:, +),
    dcs_default(:, +),
    dcs_meant(:), dcs_meant(:, +),
    dcs_load(:), dcs_load(:, +).

:- module_transparent
    dcs_check/0,
    dcs_learn/0,
    dcs_listing/0.

% A module that only inherits the library, such as a unit of tests, shares the model above it.
in_model(Qualified, Model, Term) :-
    strip_module(Qualified, Module, Term),
    note_model(Module),
    (   default_module(Module, Model),
        (   model_clause(_, Model, _, _, _)
        ;   evidence_module(Model, _)
        ;   uses_library(Model)
        )
    ->  true
    ;   Model = Module
    ).

%!  ~=(?RV, ?Value) is det.
%!  ≅(?RV, ?Value) is det.
%
%   RV has a value that unifies with Value. This has a meaning only in the
%   body of a clause or the goal of a query; calling it raises an error that
%   says so.

RV ~= Value :-
    copy_term_nat(RV ~= Value, Test),
    (   session_key(_)
    ->  note_stray_test(Test),
        dcs_error(unsupported(hidden_value_test(Test)))
    ;   dcs_error(unsupported(outside_query(Test)))
    ).

RV ≅ Value :-
    RV ~= Value.

%!  dcs_query(:Goal, -P:float) is det.

dcs_query(Goal, P) :-
    dcs_query(Goal, [], P, []).

%!  dcs_query(:Goal, +Evidence:list, -P:float) is det.

dcs_query(Goal, Evidence, P) :-
    dcs_query(Goal, Evidence, P, []).

%!  dcs_query(:Goal, +Evidence:list, -P:float, +Options:list) is det.
%
%   P is the probability of Goal given Evidence.

dcs_query(Qualified, Evidence, P, Options) :-
    in_model(Qualified, Model, Goal),
    answer_probability(Model, Goal, Evidence, P, Options).

%!  dcs_distribution(@Template, :Goal, +Evidence:list, -Pairs:list(pair)) is det.

dcs_distribution(Template, Goal, Evidence, Pairs) :-
    dcs_distribution(Template, Goal, Evidence, Pairs, []).

%!  dcs_distribution(@Template, :Goal, +Evidence:list, -Pairs:list(pair), +Options:list) is det.
%
%   Pairs holds Instance-P, in standard order, for each instance of Template
%   for which Goal can hold.

dcs_distribution(Template, Qualified, Evidence, Pairs, Options) :-
    in_model(Qualified, Model, Goal),
    answer_distribution(Model, Template, Goal, Evidence, Pairs, Options).

%!  dcs_expectation(@Expression, :Goal, +Evidence:list, -Mean:float) is det.

dcs_expectation(Expression, Goal, Evidence, Mean) :-
    dcs_expectation(Expression, Goal, Evidence, Mean, []).

%!  dcs_expectation(@Expression, :Goal, +Evidence:list, -Mean:float, +Options:list) is det.
%
%   Mean is that of Expression in the first solution of Goal, over the worlds
%   where Goal holds.

dcs_expectation(Expression, Qualified, Evidence, Mean, Options) :-
    in_model(Qualified, Model, Goal),
    answer_expectation(Model, Expression, Goal, Evidence, Mean, Options).

%!  dcs_summary(@Expression, :Goal, +Evidence:list, -Summary:dict) is det.

dcs_summary(Expression, Goal, Evidence, Summary) :-
    dcs_summary(Expression, Goal, Evidence, Summary, []).

%!  dcs_summary(@Expression, :Goal, +Evidence:list, -Summary:dict, +Options:list) is det.
%
%   As dcs_expectation/5, with the keys `mean`, `sd`, `q05`, `q25`, `median`,
%   `q75` and `q95`.

dcs_summary(Expression, Qualified, Evidence, Summary, Options) :-
    in_model(Qualified, Model, Goal),
    answer_summary(Model, Expression, Goal, Evidence, Summary, Options).

%!  dcs_sample(@Template, :Goal, +Evidence:list, -Samples:list(pair)) is det.

dcs_sample(Template, Goal, Evidence, Samples) :-
    dcs_sample(Template, Goal, Evidence, Samples, []).

%!  dcs_sample(@Template, :Goal, +Evidence:list, -Samples:list(pair), +Options:list) is det.
%
%   Samples holds Instance-Weight for the first solution of Goal in each
%   sample that has one and fits the evidence. The weights sum to 1.

dcs_sample(Template, Qualified, Evidence, Samples, Options) :-
    in_model(Qualified, Model, Goal),
    answer_samples(Model, Template, Goal, Evidence, Samples, Options).

%!  dcs_likelihood(:Evidence, -LogP:float) is det.

dcs_likelihood(Evidence, LogP) :-
    dcs_likelihood(Evidence, LogP, []).

%!  dcs_likelihood(:Evidence, -LogP:float, +Options:list) is det.
%
%   LogP is the log probability or density of the list Evidence, given the
%   stored evidence. Models can be compared by it.

dcs_likelihood(Qualified, LogP, Options) :-
    in_model(Qualified, Model, Evidence),
    answer_likelihood(Model, Evidence, LogP, Options).

%!  dcs_posterior(:RVs:list, +Evidence:list) is det.
%
%   Prints what dcs_posterior/3 gives, as a table.

dcs_posterior(Qualified, Evidence) :-
    in_model(Qualified, Model, RVs),
    print_posterior(Model, RVs, Evidence).

%!  dcs_posterior(:RVs:list, +Evidence:list, -Rows:list(pair)) is det.

dcs_posterior(RVs, Evidence, Rows) :-
    dcs_posterior(RVs, Evidence, Rows, []).

%!  dcs_posterior(:RVs:list, +Evidence:list, -Rows:list(pair), +Options:list) is det.
%
%   Rows holds RV-Dict in standard order. A term with variables stands for its
%   unobserved instances. Dict has `values` for an RV that is not continuous,
%   the keys of dcs_summary/5 for a number, and `defined`, `stderr` and `ess`.
%   file('name.csv') writes the rows, and draws('name.csv') joint draws.

dcs_posterior(Qualified, Evidence, Rows, Options) :-
    in_model(Qualified, Model, RVs),
    answer_posterior(Model, RVs, Evidence, Rows, Options).

%!  dcs_map(:RVs:list, +Evidence:list, -Assignment:list) is det.

dcs_map(RVs, Evidence, Assignment) :-
    dcs_map(RVs, Evidence, Assignment, []).

%!  dcs_map(:RVs:list, +Evidence:list, -Assignment:list, +Options:list) is det.
%
%   Assignment holds `RV ~= Value` for the most probable joint values of RVs,
%   with all others summed out. It leaves out an RV that is best undefined.

dcs_map(Qualified, Evidence, Assignment, Options) :-
    in_model(Qualified, Model, RVs),
    answer_map(Model, RVs, Evidence, Assignment, Options).

%!  dcs_plot(:RV, +Evidence:list) is det.
%
%   Draws one RV, or an indexed one such as level(_) as a line with its band.

dcs_plot(RV, Evidence) :-
    plot_rv(RV, Evidence, []).

plot_rv(Qualified, Evidence, Options) :-
    strip_module(Qualified, Module, RV),
    (   ground(RV)
    ->  dcs_plot(Value, Module:(RV ~= Value), Evidence, Options)
    ;   dcs_plot(RV, Module:true, Evidence, Options)
    ).

%!  dcs_plot(@Expression, :Goal, +Evidence:list) is det.
%
%   If Goal is a list, the arguments are those of dcs_plot/2, and options.

dcs_plot(Expression, Qualified, Last) :-
    strip_module(Qualified, Module, Goal),
    (   is_list(Goal)
    ->  plot_rv(Module:Expression, Goal, Last)
    ;   dcs_plot(Expression, Qualified, Last, [])
    ).

%!  dcs_plot(@Expression, :Goal, +Evidence:list, +Options:list) is det.
%
%   Draws the distribution of Expression on the current output, as a bar chart
%   or a histogram. With file('name.svg') it writes a picture.

dcs_plot(Expression, Qualified, Evidence, Options) :-
    in_model(Qualified, Model, Goal),
    plot_answer(Model, Expression, Goal, Evidence, Options).

%!  dcs_explain(:Goal, +Evidence:list) is det.

dcs_explain(Goal, Evidence) :-
    dcs_explain(Goal, Evidence, []).

%!  dcs_explain(:Goal, +Evidence:list, +Options:list) is det.
%
%   Prints the answer, the requisite RVs, the part that each piece of evidence
%   plays, and the clauses used. With file('name.dot') it also writes the graph.

dcs_explain(Qualified, Evidence, Options) :-
    in_model(Qualified, Model, Goal),
    explain_query(Model, Goal, Evidence, Options).

%!  dcs_learn is det.
%!  dcs_learn(:Options:list) is det.
%
%   Sets each t(_), t(Start) and t(_, Key) of the model to the value that makes
%   the stored evidence most likely, and prints the values. The options are:
%
%     - examples(+Source): independent worlds, in addition. Source is a list of
%       evidence lists, a CSV file with a column for each RV, or a file of
%       ProbLog examples.
%     - stats(-Dict): `log_likelihood`, `iterations`, `converged`, `seed`, and
%       `parameters`, a dict for each
%     - seed/1, threads/1, max_time/1 and the limits, as in queries
%
%   An error or an interrupt leaves the old values.

dcs_learn :-
    context_module(Module),
    dcs_learn(Module:[]).

dcs_learn(Qualified) :-
    in_model(Qualified, Model, Options),
    reading_model(Model, [], learn_parameters(Model, example_worlds(Model), Options)).

%!  dcs_check is det.
%
%   Prints a warning for each problem found in the model of the calling module.

dcs_check :-
    context_module(Module),
    in_model(Module:[], Model, _),
    reading_model(Model, [], dcsharp:check_model(Model)).

%!  dcs_rv(:RV) is nondet.
%!  dcs_parent(:Child, ?Parent) is nondet.
%
%   The random variables of the model, and which may read which, whatever the
%   evidence.

dcs_rv(Qualified) :-
    in_model(Qualified, Model, RV),
    answer_rv(Model, RV).

dcs_parent(Qualified, Parent) :-
    in_model(Qualified, Model, Child),
    answer_parent(Model, Child, Parent).

%!  dcs_assert(:Clause) is det.
%!  dcs_retract(:Clause) is nondet.
%
%   Add a distributional clause after the others, and remove one that unifies
%   with Clause. As with retract/1, `Head ~ Dist` matches only a clause with no
%   body.

dcs_assert(Qualified) :-
    in_model(Qualified, Model, Clause),
    stored_clause(Model, Clause, asserted, Fact),
    assertz(Fact).

dcs_retract(Qualified) :-
    in_model(Qualified, Model, Clause),
    must_be(nonvar, Clause),
    (   clause_parts(Clause, Head, Dist, Body)
    ->  retract(dcsharp_store:model_clause(Head, Model, Dist, Body, _))
    ;   type_error(distributional_clause, Clause)
    ).

%!  dcs_booleans(:True, +False:ground) is det.
%!  dcs_combine(:Indicator, +Rule:oneof([noisy_or,mean,first,noisy_average])) is det.
%!  dcs_default(:Indicator, +Dist:ground) is det.
%
%   Directives: how the model spells the values of `bernoulli`; what Name/Arity
%   does when several clauses fire; and what it does when none does.

dcs_booleans(Qualified, False) :-
    in_model(Qualified, Model, True),
    set_model_setting(Model, booleans(True, False)).

dcs_combine(Qualified, Rule) :-
    in_model(Qualified, Model, Indicator),
    set_model_setting(Model, combine(Indicator, Rule)).

dcs_default(Qualified, Dist) :-
    in_model(Qualified, Model, Indicator),
    set_model_setting(Model, default(Indicator, Dist)).

%!  dcs_meant(:Kind) is det.

dcs_meant(Kind) :-
    dcs_meant(Kind, all).

%!  dcs_meant(:Kind, +Indicator) is det.
%
%   Directive: give no warning of this Kind of slip, about Name/Arity or in the
%   whole model. Each warning ends with the declaration that silences it.

dcs_meant(Qualified, Indicator) :-
    in_model(Qualified, Model, Kind),
    set_model_setting(Model, meant(Kind, Indicator)).

%!  dcs_load(:File) is det.

dcs_load(File) :-
    dcs_load(File, []).

%!  dcs_load(:File, +Options:list) is det.
%
%   Loads a BIF, CSV, TSV or ProbLog file, which may be gzipped, into the
%   calling module. Loading it again replaces it, and a file that fails leaves
%   the model as it was. The manual lists the options of each format.
%
%   @error dcs_error(bad_file(File, Line, Why))

dcs_load(Qualified, Options) :-
    in_model(Qualified, Model, File),
    load_model_file(Model, File, Options).

%!  dcs_problog(+File, -Pairs:list(pair)) is det.

dcs_problog(File, Pairs) :-
    dcs_problog(File, Pairs, []).

%!  dcs_problog(+File, -Pairs:list(pair), +Options:list) is det.
%
%   Pairs holds Atom-P for the query/1 goals of a ProbLog file. The caller's
%   model is left alone.

dcs_problog(File, Pairs, Options) :-
    with_standard_flags(problog_answers(File, Pairs, Options)).

%!  dcs_listing is det.
%
%   Prints the model of the calling module as source text that loads again.

dcs_listing :-
    context_module(Module),
    in_model(Module:[], Model, _),
    list_model(Model).
