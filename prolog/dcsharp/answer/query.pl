:- module(dcsharp_answer_query,
          [ in_query/3,
            note_stray_test/1,
            check_no_stray_test/0,
            compile_query/4,
            advised/3,
            run_query/5,
            report_stats/4
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module('../base/errors').
:- use_module('../ground/emit/network').
:- use_module('../ground/evidence/requisite').
:- use_module('../ground/linear/negligible').
:- use_module('../ground/outputs').
:- use_module('../ground/query').
:- use_module('../method/solve').
:- use_module('../method/verdict').
:- use_module('../model/program').
:- use_module('../session/session').

/** <module> The steps that every kind of answer shares */

:- meta_predicate
    in_query(+, +, 0),
    compile_query(+, 1, +, -),
    advised(+, +, 0).

%   query_ground(+Goal, +Evidence): a user's query has just been ground.
%   query_failed(+Error, +Goal, +Evidence): grounding or running it raised Error. A clause may throw
%   a more helpful one.
:- multifile
    query_ground/2,
    query_failed/3.

%!  in_query(+Module:atom, +Settings:list, :Goal) is semidet.
%
%   Calls Goal in a new session on the model of Module. An exception is thrown
%   again from here, so that no debugger stops inside the compiler.

in_query(Module, Settings, Goal) :-
    catch(with_session(Module, Settings, checked(Goal)), Ball, throw(Ball)).

checked(Goal) :-
    prepare_program,
    call(Goal),
    check_no_stray_test.

%!  note_stray_test(+Test:compound) is det.
%!  check_no_stray_test is det.
%
%   Plain Prolog called Test. The query then ends in an error, even if the
%   user's own catch/3 swallows the one that is raised on the spot.

note_stray_test(Test) :-
    remember(stray_test, Test).

check_no_stray_test :-
    (   recall(stray_test, Test)
    ->  dcs_error(unsupported(hidden_value_test(Test)))
    ;   true
    ).

%!  compile_query(+Goal, :Compile, +Evidence:list, -Query:dict) is det.
%
%   call(Compile, Targets) compiles what the user asked with Goal. Query has the
%   keys `goal`, `evidence`, `targets`, `roots` for the diagnostic evidence, and
%   `variables` for the slots of the requisite RVs.

compile_query(Goal, Compile, Evidence, Query) :-
    advised(Goal, Evidence, ground_query(Compile, Evidence, Targets)),
    forall(query_ground(Goal, Evidence), true),
    connected_roots([Own|Roots]),
    findall(Slot, ( member(root(_, _, _, Slots), [Own|Roots]), member(Slot, Slots) ), Variables),
    Query = query{goal:Goal, evidence:Evidence, targets:Targets, roots:Roots, variables:Variables}.

ground_query(Compile, Evidence, Targets) :-
    catch(( record_evidence(Evidence, Parts),
            call(Compile, Targets),
            targets_root(Targets),
            ground_evidence(Parts)
          ),
          error(resource_error(Resource), Context),
          out_of_room(Resource, Context)).

%!  advised(+Goal, +Evidence:list, :Work) is semidet.
%
%   Calls Work, whose error gets advice from query_failed/3.

advised(Goal, Evidence, Work) :-
    Error = error(_, _),
    catch(Work, Error, ( forall(query_failed(Error, Goal, Evidence), true), throw(Error) )).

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

% Listed evidence that does not bear on the query is not weighed. But where it is cheaply proved
% impossible, there is no answer to give.
check_given(Roots, Settings) :-
    exclude(is_stored, Roots, Given),
    (   memberchk(root(Name, _, impossible(_), _), Given)
    ->  dcs_error(zero_weight([Name]), [impossible])
    ;   partition(is_constant, Given, Constant, Random),
        impossible_parts(Constant, Plain),
        check_solved(Plain, Constant, Settings),
        (   option(method(Method), Settings),
            memberchk(Method, [auto, exact]),
            % A fault in a part that the query does not need is no fault of the query.
            catch(impossible_parts(Random, Proved), error(_, _), fail)
        ->  check_solved(Proved, Random, Settings)
        ;   true
        )
    ).

impossible_parts(Roots, Impossible) :-
    (   Roots == []
    ->  Impossible = []
    ;   solve_roots(likelihood, [], Roots, [method(exact), max_cells(100_000), seed(0)], Solved),
        include(is_impossible, Solved, Impossible)
    ).

is_impossible(solved(_, [_-Result|_])) :-
    get_dict(verdict, Result, impossible).

%!  run_query(+Aim:atom, +Query:dict, +Settings:list, -Solved:list(compound),
%!            -Estimates:list(dict)) is det.
%
%   Answers each part, says what is wrong with the result, and fills in
%   stats/1. Estimates has one dict for each target.

run_query(Aim, Query, Settings, Solved, Estimates) :-
    query{goal:Goal, evidence:Evidence, targets:Targets, roots:Roots, variables:Variables} :< Query,
    separate_roots(Separate),
    check_given(Separate, Settings),
    check_goal_possible(Goal, Targets, Settings),
    get_time(Compiled),
    advised(Goal, Evidence, solve_query(Aim, Query, Settings, Weighed, Solved)),
    check_solved(Solved, Weighed, Settings),
    solved_estimates(Solved, Estimates),
    (   option(needs_solution, Settings)
    ->  check_goal_holds(Goal, Targets, Solved, Estimates)
    ;   true
    ),
    warn_of_doubts(Solved, Weighed, Settings),
    length(Variables, VariableCount),
    length(Roots, Diagnostic),
    report_stats(Aim, Solved, Settings,
                 _{variables:VariableCount, diagnostic:Diagnostic, compiled:Compiled}).

% Weighed are the roots that Solved rests on. An answer that is about the worlds where the goal
% holds stays the same if the goal is evidence, and chains can then keep to those worlds.
solve_query(Aim, Query, Settings, Weighed, Solved) :-
    query{goal:Goal, targets:Targets, roots:Roots} :< Query,
    (   option(needs_solution, Settings),
        option(method(auto), Settings),
        Targets = [Target],
        arg(1, Target, [Holds-_]),
        abs(Holds) > 1
    ->  solve_roots(Aim, Targets, Roots, Settings, Plain),
        (   is_rare_goal(Plain),
            add_node(observed(standard, 0, [i([Holds], 0, mass(1.0))]), Slot),
            Weighed = [root(Goal, Slot, condition, [])|Roots],
            solve_roots(Aim, Targets, Weighed, Settings, Solved),
            \+ ( member(solved(_, [_-Result|_]), Solved), \+ get_dict(verdict, Result, answered) )
        ->  true
        ;   Weighed-Solved = Roots-Plain
        )
    ;   Weighed = Roots,
        solve_roots(Aim, Targets, Roots, Settings, Solved)
    ).

solve_roots(Aim, Targets, Roots, Settings, Solved) :-
    maplist(arg(2), Roots, Slots),
    solve(Aim, Targets, Slots, Settings, Solved).

is_rare_goal([solved(_, [_-Result|_])]) :-
    result{doubts:[_|_], estimates:[Estimate]} :< Result,
    get_dict(defined, Estimate, Share),
    Share < 0.1.

check_goal_possible(Goal, Targets, Settings) :-
    (   option(needs_solution, Settings),
        Targets = [Target],
        arg(1, Target, [First|Others]),
        forall(member(Holds-_, [First|Others]), is_negligible(Holds))
    ->  dcs_error(zero_weight([Goal]), [goal_impossible, advice(exact_value)])
    ;   true
    ).

check_goal_holds(Goal, [Target], [solved(_, [_-Result|_])], [Estimate]) :-
    (   get_dict(defined, Estimate, Share),
        Share > 0
    ->  true
    ;   get_dict(samples, Result, Samples),
        (   ( Samples =:= 0 ; arg(1, Target, [-1-_]) )
        ->  Verdict = goal_impossible
        ;   Verdict = goal_unseen(Samples)
        ),
        dcs_error(zero_weight([Goal]), [Verdict])
    ).

%!  report_stats(+Aim:atom, +Solved:list(compound), +Settings:list, +Counts:dict) is semidet.
%
%   Unifies each option stats/1, and warns if precision/1 was not reached. The
%   key `compiled` of Counts holds the time when solving began.

report_stats(Aim, Solved, Settings, Counts0) :-
    solved_figures(Aim, Solved, Figures),
    _{stderr:Error, samples:Samples} :< Figures,
    (   option(precision(Precision), Settings),
        Error > Precision,
        \+ option(samples(_), Settings),
        \+ option(max_time(_), Settings)
    ->  print_message(warning, dcs_precision_missed(Precision, Error, Samples))
    ;   true
    ),
    del_dict(compiled, Counts0, Compiled, Counts),
    option(seed(Seed), Settings),
    option(started(Start), Settings),
    get_time(Now),
    CompileTime is Compiled - Start,
    SampleTime is Now - Compiled,
    put_dict(Counts, Figures, Both),
    put_dict(_{seed:Seed, compile_time:CompileTime, sample_time:SampleTime}, Both, Stats),
    is_dict(Stats, stats),
    maplist(fill_stats(Stats), Settings).

fill_stats(Stats, Option) :-
    (   Option = stats(Asked)
    ->  Asked = Stats
    ;   true
    ).
