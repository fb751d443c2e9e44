:- module(dcsharp_lint_advice,
          [ advised_error/5,
            call_advice/3,
            rv_as_number/2
          ]).
:- use_module(library(lists)).
:- use_module('../base/clauses').
:- use_module('../base/operators').
:- use_module('../base/spelling').
:- use_module('../language/family').
:- use_module('../model/offers').
:- use_module('../model/program').
:- use_module('../session/options').
:- use_module(budget).
:- use_module(messages, []).
:- use_module(obstacles).
:- use_module(text).
:- use_module(values).

/** <module> The clause behind an error, and its likely correction

Prolog's own errors name the compiler's predicate that ran the goal. The formal
term is kept, since programs catch it, and the context is replaced.
*/

%!  advised_error(+Error:compound, +Goal, +Evidence:list, +Predicates:list, -Advised:compound) is semidet.
%
%   Error came from the query, or from a clause of Predicates or of the Prolog
%   that they call.

advised_error(error(Formal, Context), Goal, Evidence, Predicates, error(Formal, dcs_context(Details))) :-
    (   Formal = dcs_error(bad_parameter(_, Dist))
    ->  nonvar(Context),
        Context = dcs_context(Known),
        numeric_argument(Dist, Expression),
        rv_as_number(Expression, RV),
        Details = [advice(rv_as_number(RV))|Known]
    ;   Formal = dcs_error(unknown_rv(RV))
    ->  ground(RV),
        subsumes_term(dcs_context(_), Context),
        Context = dcs_context(Known),
        within_budget(obstacles(RV, Notes)),
        \+ memberchk(test(_), Notes),
        memberchk(input(Input), Notes),
        Details = [advice(missing_input(Input))|Known]
    ;   ( Formal = existence_error(procedure, _) ; Formal = type_error(evaluable, _) ),
        findall(Clause, culprit_clause(Goal, Evidence, Predicates, Clause), Clauses),
        advice(Formal, Evidence, Clauses, Source, Advice),
        Details = [source(Source), advice(Advice)]
    ),
    !.

culprit_clause(Goal, Evidence, Predicates, Clause) :-
    findall(Each,
            (   member(Part, [Goal|Evidence]),
                query_clause(Part, Each)
            ;   member(Predicate, Predicates),
                written_clause(Predicate, Each)
            ),
            Clauses),
    with_helpers(Clauses, Clause).

advice(existence_error(procedure, Qualified), Evidence, Clauses, Source, Advice) :-
    strip_module(Qualified, _, Name/Arity),
    member(Clause, Clauses),
    own_site(Clause, Call, Site),
    functor(Call, Name, Arity, _),
    arg(1, Clause, Module),
    called_predicate(Call, Module, undefined, _),
    site_source(Site, Source),
    (   Source == query,
        \+ \+ memberchk(Call, Evidence),
        \+ rv_name(Call, _),
        is_option(Call)
    ->  Advice = option_as_evidence(Call)
    ;   call_advice(Call, Module, Advice)
    ).
advice(type_error(evaluable, Name/Arity), _, Clauses, Source, rv_as_number(RV)) :-
    rv_predicate(Name/Arity, _),
    functor(RV, Name, Arity),
    (   member(Clause, Clauses),
        own_site(Clause, Goal, Site),
        evaluates(Goal),
        rv_as_number(Goal, RV)
    ->  site_source(Site, Source)
    ;   member(clause(_, _, Dist, _, Source), Clauses),
        subsumes_term(val(_), Dist),
        rv_as_number(Dist, RV),
        predicate_offer(Name/Arity, offer(_, [_|_]))
    ->  true
    ;   \+ ( rv_predicate(Indicator, _), predicate_offer(Indicator, offer(Values, _)), memberchk(RV, Values) ),
        Source = query
    ).

is_option(Term) :-
    catch(query_settings([Term, seed(0)], [], _), error(Formal, _), Formal \= domain_error(dcs_option, _)).

%!  rv_as_number(@Expression, -RV:callable) is nondet.
%
%   Evaluating Expression fails on the name of RV.

rv_as_number(Expression, RV) :-
    callable(Expression),
    (   rv_name(Expression, _),
        \+ current_arithmetic_function(Expression)
    ->  RV = Expression
    ;   compound(Expression),
        Expression \= t(_, _),
        arg(_, Expression, Argument),
        rv_as_number(Argument, RV)
    ).

%!  call_advice(+Call:callable, +Module:atom, -Advice:compound) is det.
%
%   What was probably meant by Call, a goal that Module does not define.

call_advice(Call, Module, Advice) :-
    (   mistaken_form(Call, Found)
    ->  Advice = Found
    ;   functor(Call, Name, Arity, _),
        findall(Known, known_name(Module, Known), Indicators),
        findall(Each, member(_-Each/_, Indicators), Names),
        near_names(Name, Names, Close),
        findall(Kind-Each/Own, ( member(Each, Close), member(Kind-Each/Own, Indicators) ), Near),
        Advice = unknown_predicate(Name/Arity, Near)
    ).

known_name(_, rv-Indicator) :-
    rv_predicate(Indicator, _).
known_name(Module, prolog-Name/Arity) :-
    local_predicate(Module, Head),
    functor(Head, Name, Arity).

mistaken_form(Left ~ Right, Advice) :-
    (   callable(Right),
        catch(check_distribution(Right, []), error(_, _), fail)
    ->  Advice = draw_in_body(Left ~ Right)
    ;   Advice = tilde_for_test(Left, Right)
    ).
mistaken_form((_ <- _), arrow_for_less).
mistaken_form(Call, bare_rv(Call, Value)) :-
    rv_name(Call, Indicator),
    model_booleans(True-_),
    predicate_offer(Indicator, offer(Values, _)),
    ( memberchk(True, Values) -> Value = True ; true ).
mistaken_form(Call, other_test(Call, RV, Value)) :-
    Call =.. [Name|Arguments],
    (   append(Keys, [Value], Arguments),
        RV =.. [Name|Keys],
        rv_name(RV, _)
    ;   memberchk(Name, [-, evidence, observe, ->, :=]),
        Arguments = [RV, Value],
        rv_name(RV, _)
    ).
