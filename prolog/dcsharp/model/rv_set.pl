:- module(dcsharp_rv_set,
          [ is_rv/1,
            has_clause_for/1,
            rv_instances/2,
            covering_instance/1,
            model_answer/2,
            in_session_table/1,
            spend_on_answer/1,
            may_hold/3,
            rv_offer/2
          ]).
:- use_module(library(lists)).
:- use_module(library(solution_sequences)).
:- use_module('../base/errors').
:- use_module('../language/family').
:- use_module('../session/session').
:- use_module(evidence).
:- use_module(offers).
:- use_module(program).
:- use_module(relax).

/** <module> The RV set: the paper's rv/1

It is tabled under the key of the session, and abolished when that ends.
*/

:- table
    rv/4,
    derivable/4.

:- meta_predicate in_session_table(0).

%!  in_session_table(:Goal) is nondet.
%
%   Calls the tabled Goal with the session's key as its first argument.

in_session_table(Module:Goal) :-
    session_key(Key),
    arg(1, Goal, Key),
    functor(Goal, Name, Arity),
    (   first_time(tabled(Name))
    ->  functor(Pattern, Name, Arity),
        arg(1, Pattern, Key),
        at_session_end(abolish_table_subgoals(Module:Pattern))
    ;   true
    ),
    call(Module:Goal).

%!  spend_on_answer(@Term) is det.
%
%   A table's answer takes several times the memory of a plain solution.

spend_on_answer(Term) :-
    spend_on_term(Term),
    spend_steps(16).

rv(_Key, Policy, Term, Wanted) :-
    rv_solution(Policy, Term, Wanted),
    spend_on_answer(Term).

rv_solution(Policy, Term, Wanted) :-
    (   ground(Term),
        stored_value(Term, _)
    ->  true
    ;   clause_solution(Policy, Term, Wanted)
    ;   \+ ground(Term),
        input_solution(Policy, Term, Wanted)
    ).

clause_solution(Policy, Term, Wanted) :-
    rv_clause(Term, _, _, Goals, _),
    relaxed(Goals, Relaxed),
    relax(Relaxed, Wanted, Policy, model_answer, _).

% A rule that gives evidence for any instance does not make RVs of those that clauses leave out.
input_solution(Policy, Term, Wanted) :-
    stored_candidate(Term, Wanted, Policy),
    (   ground(Term)
    ->  ( Policy == exact -> stored_value(Term, _) ; true )
    ;   Policy == project,
        ground(Wanted)
    ->  true
    ;   \+ rv_clause(Term, _, _, _, _)
    ).

derivable(_Key, Policy, Goal, Wanted) :-
    derived_clause(Goal, Goals, _),
    relaxed(Goals, Relaxed),
    relax(Relaxed, Wanted, Policy, model_answer, _),
    spend_on_answer(Goal).

%!  model_answer(+Question:compound, +Policy:atom) is nondet.
%
%   The model, for relax/5.

model_answer(rv(Term, Wanted), Policy) :-
    (   Policy == exact,
        \+ ground(Term),
        \+ may_recur(Term)
    ->  rv_instances(Term, Instances),
        member(Term, Instances)
    ;   spend_on_answer(Term),
        term_variables(Wanted, Variables),
        in_session_table(rv(_, Policy, Term, Variables))
    ).
model_answer(derived(Goal, Wanted), Policy) :-
    spend_on_answer(Goal),
    copy_term_nat(Goal-Wanted, Free-FreeWanted),
    in_session_table(derivable(_, Policy, Free, FreeWanted)),
    Goal = Free.
model_answer(offers(RV, Value), _) :-
    (   written_offer(RV, offer(Values, []))
    ->  member(Value, Values)
    ;   true
    ).

may_recur(Term) :-
    (   var(Term)
    ->  true
    ;   node_predicate(rv(Term), Predicate),
        recursive(Predicate)
    ).

%!  is_rv(+Term:ground) is semidet.
%!  has_clause_for(+Term:ground) is semidet.
%
%   Term is an RV; and one by a clause, rather than as an input.

is_rv(Term) :-
    \+ \+ model_answer(rv(Term, []), exact).

has_clause_for(Term) :-
    \+ \+ clause_solution(exact, Term, []).

%!  rv_instances(+Pattern, -Instances:list) is det.
%
%   Instances holds the RVs that unify with Pattern, in the order that Prolog
%   would find them, or in standard order if their clauses are recursive. It
%   may hold a few terms that are no RVs, and one that is not ground stands
%   for instances that cannot be listed.

rv_instances(Pattern0, Instances) :-
    copy_term_nat(Pattern0, Pattern),
    (   recall(instances(Pattern), Known)
    ->  Instances = Known
    ;   find_instances(Pattern, Instances),
        remember(instances(Pattern), Instances)
    ).

find_instances(Pattern, Instances) :-
    (   var(Pattern)
    ->  findall(RV, any_instance(RV), Instances)
    ;   may_recur(Pattern)
    ->  findall(Pattern, model_answer(rv(Pattern, Pattern), exact), All),
        sort(All, Instances)
    ;   catch(distinct_solutions(exact, Pattern, watchful, Instances), dcs_many_repeats, fail)
    ->  true
    ;   distinct_solutions(project, Pattern, patient, Instances),
        ground(Instances)
    ->  true
    ;   distinct_solutions(exact, Pattern, patient, Instances)
    ).

any_instance(RV) :-
    findall(Name/Arity,
            (   rv_predicate(Name/Arity, _)
            ;   stored_candidate(Input, Input, exact),
                (   var(Input)
                ->  dcs_error(not_ground(dcs_evidence(_, _)))
                ;   functor(Input, Name, Arity)
                )
            ),
            All),
    sort(All, Indicators),
    member(Name/Arity, Indicators),
    functor(RV, Name, Arity),
    rv_instances(RV, Instances),
    member(RV, Instances).

% A join may find each instance many times over. Its projection is then the cheaper cover.
distinct_solutions(Policy, Pattern, Attitude, Instances) :-
    fresh_number(Search),
    Allowance = repeats(64),
    findall(Instance,
            ( rv_solution(Policy, Pattern, Pattern),
              spend_on_term(Pattern),
              copy_term_nat(Pattern, Instance),
              (   first_time(found(Search, Instance))
              ->  spend_steps(6),
                  adjust(Allowance, 3)
              ;   adjust(Allowance, -1),
                  Attitude-Allowance == watchful-repeats(0),
                  throw(dcs_many_repeats)
              )
            ),
            Instances).

adjust(Counter, Change) :-
    arg(1, Counter, Before),
    After is Before + Change,
    nb_setarg(1, Counter, After).

%!  covering_instance(?Pattern) is nondet.
%
%   The solutions cover the RVs that unify with Pattern, whatever the user's
%   Prolog does with unbound arguments. They may not be ground.

covering_instance(Pattern) :-
    model_answer(rv(Pattern, Pattern), cover).

%!  may_hold(+Goals:list, @Unknown, +Thoroughness:oneof([shallow,deep])) is semidet.
%
%   Nothing known rules out the translated Goals, whatever values the
%   variables in Unknown take. A shallow look does not follow recursion.

may_hold(Goals, Unknown, Thoroughness) :-
    relaxed(Goals, Relaxed),
    ( Thoroughness == deep -> Model = model_answer ; Model = shallow_answer ),
    \+ \+ catch(relax([unknown(Unknown)|Relaxed], [], exact, Model, _),
                error(existence_error(_, _), _), true).

shallow_answer(Question, Policy) :-
    (   Question = rv(Term, _),
        \+ may_recur(Term)
    ->  model_answer(Question, Policy)
    ;   true
    ).

%!  rv_offer(+RV, -Offer:compound) is det.
%
%   What the clauses whose heads unify with RV offer (see offers.pl). Values
%   that a body takes from known facts count as written.

rv_offer(RV, Offer) :-
    written_offer(RV, Written),
    (   ground(RV),
        Written = offer(_, Open),
        memberchk(unknown, Open),
        Most = 1000,
        findall(Dist, limit(Most, fired_dist(RV, Dist)), Dists),
        \+ length(Dists, Most)
    ->  functor(RV, Name, Arity),
        dists_offer(Name/Arity, Dists, Offer)
    ;   Offer = Written
    ).

written_offer(RV, Offer) :-
    functor(RV, Name, Arity),
    predicate_offer(Name/Arity, Whole),
    (   ( Arity =:= 0 ; Whole = offer([], [_]) )
    ->  Offer = Whole
    ;   session_module(Model),
        findall(Dist, ( rv_clause(RV, Tag, _, _, _), clause_origin(Model, Tag, Dist, _) ), Dists),
        dists_offer(Name/Arity, Dists, Offer)
    ).

fired_dist(RV, Dist) :-
    rv_clause(RV, Tag, Prepared, Goals, _),
    (   Prepared = computed(Dist)
    ->  (   written_values(Dist, true-false, unknown)
        ->  relaxed(Goals, Relaxed),
            relax(Relaxed, [], exact, shallow_answer, _)
        ;   true
        )
    ;   session_module(Model),
        clause_origin(Model, Tag, Dist, _)
    ).
