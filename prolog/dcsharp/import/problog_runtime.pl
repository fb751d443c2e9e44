:- module(dcsharp_problog_runtime_path, []).
:- use_module(problog/runtime, []).

/** <module> The path by which saved listings of ProbLog programs load dcsharp_problog_runtime */
