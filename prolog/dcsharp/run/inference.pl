:- module(dcsharp_inference,
          [ in_query/3,
            compile_query/3,
            run_query/4,
            report_stats/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module('../base/engine').
:- use_module('../base/errors').
:- use_module('../ground/outputs').
:- use_module('../ground/query').
:- use_module('../ground/requisite').
:- use_module('../model/program').
:- use_module('../session/session').
:- use_module(diagnosis).
:- use_module(estimate).
:- use_module(sampling).

/** <module> The steps that every kind of answer shares */

:- meta_predicate in_query(+, +, 0).

%!  in_query(+Module:atom, +Settings:list, :Goal) is semidet.
%
%   Calls Goal in a new session on the model of Module, and again in another
%   if a call node turns out to need more room.

in_query(Module, Settings, Goal) :-
    catch(with_session(Module, Settings, checked(Goal)), Ball,
          (   Ball = dcs_more_room(Predicate, Room)
          ->  in_query(Module, [room(Predicate, Room)|Settings], Goal)
          ;   throw(Ball)               % from here, so that no debugger stops inside the compiler
          )).

checked(Goal) :-
    prepare_program,
    catch(Goal, error(dcs_error(Kind), Context),
          ( print_warnings, throw(error(dcs_error(Kind), Context)) )),
    (   recall(stray_test, Test)        % the user's own catch/3 swallowed the error
    ->  dcs_error(unsupported(hidden_value_test(Test)))
    ;   print_warnings
    ).

print_warnings :-
    session_option(quiet),
    !.
print_warnings :-
    findall(Source-Problem, recall_each(warning(Problem, Source), _), Warnings),
    msort(Warnings, Sorted),
    forall(member(Source-Problem, Sorted), print_message(warning, dcs_problem(Problem, Source))).

%!  compile_query(+Request:compound, +Evidence:list, -Query:compound) is det.
%
%   Query is query(Kind, Outputs, Roots, Variables): the engine's tally and
%   outputs, the diagnostic evidence, and the slots of the requisite RVs.
%   Request is as in request_outputs/3.

compile_query(Request, Evidence, query(Kind, Outputs, Roots, Variables)) :-
    catch(( record_evidence(Evidence, Parts),
            request_outputs(Request, Kind, Outputs),
            ground_evidence(Parts)
          ),
          error(resource_error(Resource), Context),
          out_of_room(Resource, Context)),
    connected_roots([Own|Roots]),
    findall(Slot, ( member(root(_, _, _, Slots), [Own|Roots]), member(Slot, Slots) ), Variables).

% An overflow that comes before any real grounding is the user's own, and passes unchanged.
out_of_room(Resource, Context) :-
    (   memberchk(Resource-Flag, [stack-stack_limit, private_table_space-table_space]),
        steps_spent(Steps),
        Steps > 1000
    ->  current_prolog_flag(Flag, Bytes),
        Limit =.. [Flag, Bytes],
        dcs_error(limit(Limit))
    ;   throw(error(resource_error(Resource), Context))
    ).

% Listed evidence that does not bear on the query is not sampled. But where it is plainly
% impossible, there is no answer to give.
check_given(Roots) :-
    exclude(is_stored, Roots, Given),
    (   memberchk(root(Name, _, impossible(_), _), Given)
    ->  dcs_error(zero_weight([Name]), [impossible])
    ;   include(is_constant, Given, Constant),
        Constant \== []
    ->  weigh_once(Constant, Tally),
        check_possible(Tally, Constant)
    ;   true
    ).

%!  run_query(+Query:compound, +Goal, +Settings:list, -Tally:compound) is det.
%
%   Samples, says what is wrong with the result, and fills in stats/1.

run_query(query(Kind, Outputs, Roots, Variables), Goal, Settings, Tally) :-
    separate_roots(Separate),
    check_given(Separate),
    get_time(Compiled),
    sample(job(Kind, Outputs, Roots, Settings), Tally),
    check_possible(Tally, Roots),
    arg(1, Tally, Samples),
    (   headline(Kind, Tally, _, Sampled)
    ->  true
    ;   ( Outputs = [-1-_] -> Verdict = goal_impossible ; Verdict = goal_unseen(Samples) ),
        dcs_error(zero_weight([Goal]), [Verdict])
    ),
    (   certain_outputs(Outputs)
    ->  Error = 0.0
    ;   Error = Sampled,
        check_trust(Tally, Roots, Kind)
    ),
    effective_samples(Tally, Size),
    length(Variables, VariableCount),
    length(Roots, Diagnostic),
    session_engine(Engine),
    engine_method(Engine, Kernel, Residual),
    report_stats(Settings,
                 _{samples:Samples, stderr:Error, ess:Size, variables:VariableCount,
                   diagnostic:Diagnostic, residual:Residual, kernel:Kernel, compiled:Compiled}).

%!  report_stats(+Settings:list, +Figures:dict) is semidet.
%
%   Unifies the option stats/1, and warns if precision/1 was not reached.
%   The key `compiled` holds the time when sampling began.

report_stats(Settings, Figures0) :-
    del_dict(compiled, Figures0, Compiled, Figures),
    get_dict(stderr, Figures, Error),
    (   option(precision(Precision), Settings),
        Error > Precision,
        get_dict(samples, Figures, Samples),
        Samples >= 1_000_000_000
    ->  print_message(warning, dcs_precision_missed(Precision, Error, Samples))
    ;   true
    ),
    (   memberchk(stats(Stats), Settings)
    ->  option(seed(Seed), Settings),
        option(started(Start), Settings),
        get_time(Now),
        CompileTime is Compiled - Start,
        SampleTime is Now - Compiled,
        put_dict(_{seed:Seed, compile_time:CompileTime, sample_time:SampleTime}, Figures, Stats),
        is_dict(Stats, stats)
    ;   true
    ).
