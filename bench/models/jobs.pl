:- module(bench_job_models,
          [ job_call/2,
            observed_network/4
          ]).
:- use_module(library(dcsharp)).
:- use_module(library(lists)).
:- use_module(library(random)).
:- use_module('../support/files').
:- use_module(bank).
:- use_module(financial).
:- use_module(loops).
:- use_module(networks).
:- use_module(rows).
:- use_module(sensors).
:- use_module(source).

/** <module> The jobs that are timed

A job is a small term that names a model and a question, so it can be handed to
a fresh process.
*/

%!  job_call(+Job:compound, -Call:pair) is det.
%
%   Loads the model of Job. Call is Goal-Options, where Goal lacks its last
%   argument, the list of options.

job_call(query(Name, Options), dcs_query(Goal, Evidence, _)-All) :-
    named_query(Name, query(Goal, Evidence, Own, _)),
    delete(Own, samples(_), Needed),
    append(Options, Needed, All).
job_call(cslw(Name, Samples), Call) :-
    job_call(query(Name, [method(cslw), samples(Samples)]), Call).
job_call(marginals(Network), dcs_posterior(Module:[_], Evidence, _)-[]) :-
    observed_network(Network, [], Module, Evidence).
job_call(likelihood(Network), dcs_likelihood(Module:Evidence, _)-[]) :-
    observed_network(Network, [], Module, Evidence).
job_call(posterior(Network), dcs_query(Module:Goal, Evidence, _)-[]) :-
    observed_network(Network, [], Module, Evidence),
    case_file(Network, Cases),
    once(data_term(Cases, answer(posterior, Goal, _, _, _, _))).
job_call(smoothing(Steps), dcs_posterior(Module:States, [], _)-[]) :-
    atom_concat(hidden_markov_, Steps, Module),
    model_once(Module, load_hidden_markov(Module, Steps)),
    findall(state(T), between(1, Steps, T), States).
job_call(hidden_column, dcs_posterior(Module:RVs, [], _)-[unobserve(RVs)]) :-
    RVs = [stdMonthInc(_)],
    financial_module(100, Module).
job_call(regression(Rows), dcs_posterior(Module:[w(_), sigma], [], _)-[]) :-
    rows_model(regression, Module:_),
    table_rows(Module, Rows, _).
job_call(posteriordb(Name), dcs_posterior(Module:RVs, [], _)-[]) :-
    atom_concat(posterior_, Name, Module),
    model_once(Module, load_posteriordb(Module, Name)),
    findall(RV, call(Module:reference, RV, _, _), RVs).

named_query(alarm, Query) => network_query(alarm, trees, Query).
named_query(bank(N), Query) => bank_query(q1, N, Query).
named_query(financial(Case, Percent), Query) => financial_query(Case, Percent, Query).
named_query(gauges, Query) => sensors_query(Query).
named_query(grid(Recursion), Query) => grid_query(Recursion, Query).
named_query(smokers, Query) => smokers_query(Query).
named_query(urn, Query) => rows_model(urn, Goal), Query = query(Goal, [], [], 0).

%!  observed_network(+Network:atom, +Options:list, -Module:atom, -Evidence:list) is det.
%
%   Module holds the network as dcs_load/2 reads it with Options, and Evidence
%   observes every leaf.

observed_network(Network, Options, Module, Evidence) :-
    format(atom(Module), "exact_~w_~w", [Network, Options]),
    format(atom(Name), "networks/~w.bif", [Network]),
    data_file(Name, Path),
    model_once(Module, dcs_load(Module:Path, Options)),
    case_file(Network, Cases),
    once(data_term(Cases, findings(Evidence))).

case_file(Network, Name) :-
    format(atom(Name), "acceptance/cases/exact/~w.pl", [Network]).

load_hidden_markov(Module, Steps) :-
    forall(hidden_markov(Clause), dcs_assert(Module:Clause)),
    assertz(Module:(dcs_evidence(load(T), Y) :- reading(T, Y))),
    set_random(seed(1)),
    forall(between(1, Steps, T), ( random(-1.5, 2.5, Y), assertz(Module:reading(T, Y)) )).

hidden_markov(state(1) ~ discrete([0.5:calm, 0.5:busy])).
hidden_markov((state(T) ~ discrete([0.95:calm, 0.05:busy]) <- T > 1, S is T - 1, state(S) ~= calm)).
hidden_markov((state(T) ~ discrete([0.1:calm, 0.9:busy]) <- T > 1, S is T - 1, state(S) ~= busy)).
hidden_markov((load(T) ~ gaussian(0, 1) <- state(T) ~= calm)).
hidden_markov((load(T) ~ gaussian(1.5, 1) <- state(T) ~= busy)).

% The file includes its data from shared(File), and lists its parameters as reference/3.
load_posteriordb(Module, Name) :-
    format(atom(Relative), "acceptance/cases/posteriordb/~w.pl", [Name]),
    data_file(Relative, Path),
    data_folder(Data),
    setup_call_cleanup(asserta(user:file_search_path(shared, Data), Alias),
                       load_files(Module:Path, []),
                       erase(Alias)).
