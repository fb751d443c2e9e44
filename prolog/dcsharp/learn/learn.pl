:- module(dcsharp_learn,
          [ learn_parameters/3
          ]).
:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module('../base/errors').
:- use_module('../language/parameters').
:- use_module('../method/host').
:- use_module('../session/options').
:- use_module('../session/session').
:- use_module(dataset).
:- use_module(findings).
:- use_module(messages, []).
:- use_module(worlds).

/** <module> Learning a model's parameters by maximum likelihood

The values are stored only once all of these have succeeded:

  - worlds.pl: grounds the stored evidence and the examples
  - dataset.pl: hands them to the engine, which fits the parameters
  - findings.pl, messages.pl: read the result, and put it into words
*/

:- meta_predicate learn_parameters(+, 2, +).

% Learning grounds all the data, where a query grounds what bears on it.
wider_limits([max_steps(500_000_000), max_variables(10_000_000)]).

%!  learn_parameters(+Model:atom, :ReadExamples, +Options:list) is det.
%
%   call(ReadExamples, File, Examples) reads the file that examples/1 names.

learn_parameters(Model, ReadExamples, Options) :-
    query_settings(Options, [examples-nonvar], Checked),
    forall(( member(Option, Checked), \+ applies(Option) ), not_for_learning(Option)),
    wider_limits(Limits),
    exclude(subsumes_term(examples(_)), Checked, Others),
    append([[learning], Others, Limits], Settings),
    foldl(given_examples(ReadExamples), Checked, Given, []),
    distinct_examples(Given, Examples),
    with_dataset(Model, Dataset, fit(Dataset, Model, Examples, Settings, Findings)),
    (   option(stats(Stats), Settings)
    ->  findings_stats(Findings, Settings, Stats)
    ;   true
    ),
    findings_values(Findings, Values),
    store_values(Values),
    print_findings(Findings).

applies(Option) :-
    \+ memberchk(Option, [samples(_), precision(_), do(_)]),
    \+ ( Option = method(Method), Method \== auto ).

not_for_learning(Option) :-
    throw(error(domain_error(dcs_option, Option), context(_, 'it has no meaning in learning'))).

given_examples(ReadExamples, Option, Examples, Rest) :-
    (   Option = examples(Source)
    ->  (   ( Source == [] ; Source = [_|_] )
        ->  must_be(list, Source),
            Own = Source
        ;   call(ReadExamples, Source, Own)
        ),
        append(Own, Rest, Examples)
    ;   Examples = Rest
    ).

fit(Dataset, Model, Examples, Settings, Findings) :-
    with_progress(( add_data(Dataset, Model, Examples, Settings),
                    findall(Setting, job_setting(Settings, Setting), Job),
                    with_session(Model, Settings, fit_dataset(Dataset, Job, Result))
                  )),
    Context = data(Model, Examples, Settings),
    (   Result = learnt(Fits, LogLikelihood, Steps, LeftOut)
    ->  ( LeftOut == none -> Missing = [] ; culprit(LeftOut, Context, Missing) ),
        findings(Dataset, Fits, run(LogLikelihood, Steps, Missing), Findings)
    ;   refuse(Result, Dataset, Context)
    ).

job_setting(Settings, seed(Seed)) :-
    option(seed(Given), Settings),
    Seed is Given mod (1 << 64).
job_setting(Settings, seconds(Left)) :-
    option(max_time(Seconds), Settings),
    Seconds < 1.0e9,
    option(started(Start), Settings),
    get_time(Now),
    Left is Start + Seconds - Now.
job_setting(_, cores(Cores)) :-
    current_prolog_flag(cpu_count, Cores).
job_setting(Settings, threads(Threads)) :-
    option(threads(Given), Settings),
    Threads is min(Given, 256).
job_setting(Settings, kernel(Kernel)) :-
    option(kernel(Kernel), Settings).

culprit(Place, data(Model, Examples, Settings), Observations) :-
    observation_at(Place, Model, Examples, [quiet|Settings], Observations).

refuse(refused(Why, Figure, Index, Place), Dataset, Context) :-
    (   memberchk(Why, [whole, stepped, no_range])
    ->  once(used_parameter(Dataset, id(Number, _, _), Index)),
        dataset_clause(Dataset, Number, clause(_, Head, _, _, Source, _)),
        dcs_error(unsupported(learning(Why, Head)), [source(Source)])
    ;   culprit(Place, Context, Observations),
        Place = World-_,
        (   Why == impossible
        ->  dcs_error(zero_weight(Observations), [impossible, advice(learning(World))])
        ;   dcs_error(unsupported(learning_from(Why, Figure, Observations)))
        )
    ).
