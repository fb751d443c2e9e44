:- module(dcsharp_lint_query, []).
:- use_module('../answer/query', []).
:- use_module('../ground/body/scope').
:- use_module('../session/session').
:- use_module(advice).
:- use_module(slips).

/** <module> Running the lint in each query, and adding advice to its error */

:- multifile
    dcsharp_answer_query:query_ground/2,
    dcsharp_answer_query:query_failed/3.

dcsharp_answer_query:query_ground(Goal, Evidence) :-
    warn_of_slips(Goal, Evidence).

dcsharp_answer_query:query_failed(Error, Goal, Evidence) :-
    Error = error(Formal, _),
    Formal \= resource_error(_),
    acyclic_term(Goal-Evidence),
    is_list(Evidence),
    warn_of_slips(Goal, Evidence),
    findall(Predicate, used_predicate(Predicate), Predicates),
    advised_error(Error, Goal, Evidence, Predicates, Advised),
    throw(Advised).

% The search asks the user's dcs_evidence/2 about other RVs, and an error there is not this query's.
warn_of_slips(Goal, Evidence) :-
    (   \+ session_option(quiet),
        first_time(slips_sought),
        catch(query_slips(Goal, Evidence, Slips), error(_, _), fail)
    ->  print_problems(Slips)
    ;   true
    ).
