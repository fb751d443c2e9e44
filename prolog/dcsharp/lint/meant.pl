:- module(dcsharp_lint_meant,
          [ is_meant/1,
            slip_kind/3
          ]).
:- use_module('../language/store').
:- use_module('../session/session').

/** <module> The kinds of slip, by which dcs_meant/1,2 silences them */

%!  is_meant(+Problem:compound) is semidet.

is_meant(Problem) :-
    slip_kind(Problem, Kind, Subject),
    session_module(Module),
    ( model_setting(Module, meant(Kind, Subject), _) ; model_setting(Module, meant(Kind, all), _) ),
    !.

%!  slip_kind(+Problem:compound, -Kind:atom, -Subject) is semidet.
%
%   Subject is Name/Arity, or `all` if Problem is about no predicate.

slip_kind(Problem, Kind, Subject) :-
    kind(Problem, Kind, About),
    (   About = term(Term)
    ->  functor(Term, Name, Arity, _),
        Subject = Name/Arity
    ;   Subject = About
    ).

kind(unused_evidence(Indicator, _), unused_evidence, Indicator).
kind(foreign_evidence(Fact, _, _), foreign_evidence, term(Fact)).
kind(name_as_term(RV, _, _), name_as_term, term(RV)).
kind(name_as_constant(Name), name_as_constant, Name/0).
kind(unevaluated(RV, _, _), unevaluated, term(RV)).
kind(unevaluated_argument(RV, _), unevaluated, term(RV)).
kind(exact_test(RV, _), exact_test, term(RV)).
kind(individual(_, Term), unknown_individual, term(Term)).
kind(stray_rows(RV, _, _), unknown_individual, term(RV)).
kind(missing_input(RV, _, _), missing_input, term(RV)).
kind(recorded_outcome(RV, _, _), recorded_outcome, term(RV)).
kind(counted_twice(Reader, _, _), counted_twice, Subject) :-
    ( ( Reader = rv(Indicator) ; Reader = goal(_:Indicator) ) -> Subject = Indicator ; Subject = all ).
kind(fallback(RV), fallback, term(RV)).
kind(shared_variable(_, _, _), shared_variable, all).
kind(bar(_, _), bar_as_given, all).
kind(false_or_undefined(RV, _), undefined, term(RV)).
kind(may_be_undefined(RV, _), undefined, term(RV)).
kind(never_takes(RV, _, _), never_holds, term(RV)).
kind(no_such_rv(RV), never_holds, term(RV)).
kind(no_instance(Indicator), never_holds, Indicator).
