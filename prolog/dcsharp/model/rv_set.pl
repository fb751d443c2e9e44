:- module(dcsharp_rv_set,
          [ is_rv/1,
            has_clause_for/1,
            clause_sought/1,
            rv_instances/2,
            model_cover/2,
            model_answer/2,
            in_session_table/1,
            spend_on_answer/1,
            may_hold/3,
            rv_offer/2,
            done_value/2,
            surely_listed/2
          ]).
:- use_module(library(lists)).
:- use_module(library(solution_sequences)).
:- use_module('../base/errors').
:- use_module('../language/family').
:- use_module('../language/store').
:- use_module('../session/session').
:- use_module(cover).
:- use_module(evidence).
:- use_module(offers).
:- use_module(program).
:- use_module(relax).
:- use_module(relaxed).

/** <module> The RV set: the paper's rv/1

It is tabled under the key of the session, and abolished when that ends.
*/

:- table
    rv/3,
    derivable/3,
    covered/3.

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

rv(_Key, Policy, Term) :-
    rv_solution(Policy, Term),
    spend_on_answer(Term).

rv_solution(Policy, Term) :-
    (   ground(Term),
        stored_value(Term, _)
    ->  true
    ;   clause_solution(Policy, Term)
    ;   \+ ground(Term),
        input_solution(Policy, Term)
    ).

clause_solution(Policy, Term) :-
    rv_clause(Term, _, _, Goals, _),
    relaxed(Goals, Relaxed),
    relax(Relaxed, Term, Term, Policy, model_answer(Policy), _).

% A rule of evidence that leaves its RV unbound adds no instances to a predicate that has clauses.
input_solution(Policy, Term) :-
    stored_candidate(Term, Policy),
    (   ground(Term)
    ->  stored_value(Term, _)
    ;   \+ rv_clause(Term, _, _, _, _)
    ).

derivable(_Key, Policy, derived(Goal, Wanted, Given, Unsettled)) :-
    derived_clause(Goal, Goals, _),
    relaxed(Goals, Relaxed),
    relax([unknown(Unsettled)|Relaxed], Wanted, Given, Policy, model_answer(Policy), _),
    spend_on_answer(Goal).

%!  model_answer(+Policy:atom, +Question:compound) is nondet.
%
%   The model, for relax/6.

model_answer(Policy, Question) :-
    answer(Question, Policy).

answer(rv(Term), Policy) :-
    (   Policy == guessing,
        \+ ground(Term),
        \+ may_recur(Term)
    ->  rv_instances(Term, Instances),
        member(Term, Instances)
    ;   spend_on_answer(Term),
        copy_term_nat(Term, Free),
        in_session_table(rv(_, Policy, Free)),
        Term = Free
    ).
answer(derived(Goal, Wanted, Given, Unsettled), Policy) :-
    spend_on_answer(Goal),
    copy_term_nat(derived(Goal, Wanted, Given, Unsettled), Free),
    in_session_table(derivable(_, Policy, Free)),
    arg(1, Free, Goal).
answer(offers(RV, Value), _) :-
    (   written_offer(RV, offer(Values, []))
    ->  (   member(Value, Values)
        ;   ( stored_value(RV, Value) ; done_value(RV, Value) ),
            \+ memberchk(Value, Values)
        )
    ;   true
    ).
answer(guess(_), _).

covered(_Key, Focus, Question) :-
    covered_solution(Question, Focus),
    spend_on_answer(Question).

covered_solution(rv(Term, Wanted), Focus) :-
    (   rv_clause(Term, _, _, Goals, _),
        relaxed(Goals, Relaxed),
        cover(Relaxed, Wanted, Focus, model_cover(Focus))
    ;   stored_candidate(Term, cover(Wanted, Focus))
    ).
covered_solution(derived(Goal, Wanted), Focus) :-
    derived_clause(Goal, Goals, _),
    relaxed(Goals, Relaxed),
    cover(Relaxed, Wanted, Focus, model_cover(Focus)).

%!  model_cover(+Focus:atom, +Question:compound) is nondet.
%
%   The model, for cover/4.

model_cover(Focus, Question) :-
    (   Question = offers(RV, Value)
    ->  % A number matches by value, and an input may hold anything.
        (   written_offer(RV, offer(Values, [])),
            \+ ( member(Each, Values), number(Each) ),
            \+ has_stored_evidence(RV)
        ->  member(Value, Values)
        ;   true
        )
    ;   spend_on_answer(Question),
        copy_term_nat(Question, Free),
        in_session_table(covered(_, Focus, Free)),
        Question = Free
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
    \+ \+ model_answer(guessing, rv(Term)).

has_clause_for(Term) :-
    remember(clause_sought(Term), true),
    \+ \+ clause_solution(guessing, Term).

%!  clause_sought(?Term) is nondet.
%
%   This session has asked has_clause_for/1 about Term, as it does of each
%   observation for which no clause fires.

clause_sought(Term) :-
    recall_each(clause_sought(Term), _).

%!  rv_instances(+Pattern, -Instances:list) is det.
%
%   Instances holds the RVs that unify with Pattern, in the order that Prolog
%   would find them, or in standard order if their clauses are recursive. It
%   may hold a few terms that are no RVs, and one that is not ground stands
%   for instances that cannot be listed.

rv_instances(Pattern0, Instances) :-
    copy_term_nat(Pattern0, Pattern),
    memoised(instances(Pattern), find_instances(Pattern), Instances).

find_instances(Pattern, Instances) :-
    (   var(Pattern)
    ->  findall(RV, any_instance(RV), Instances)
    ;   may_recur(Pattern)
    ->  findall(Pattern, model_answer(guessing, rv(Pattern)), All),
        sort(All, Instances)
    ;   catch(distinct_solutions(rv_solution(guessing, Pattern), Pattern, few_repeats, Instances),
              dcs_many_repeats, fail)
    ->  true
    ;   distinct_solutions(covered_solution(rv(Pattern, Pattern), projected), Pattern, any_repeats, Instances),
        ground(Instances)
    ->  true
    ;   distinct_solutions(rv_solution(guessing, Pattern), Pattern, any_repeats, Instances)
    ).

%!  surely_listed(@Pattern, -Instances:list(ground)) is semidet.
%
%   As rv_instances/2, in standard order. Fails unless they can be listed cheaply,
%   with no goal called in a mode that the body would not call it in.

surely_listed(Pattern0, Instances) :-
    copy_term_nat(Pattern0, Pattern),
    memoised(surely_listed(Pattern), sure_instances(Pattern), Instances).

sure_instances(Pattern, Instances) :-
    within_share(50, findall(Pattern, ground_instance(Pattern), All)),
    ground(All),
    sort(All, Instances).

ground_instance(Pattern) :-
    rv_solution(sure, Pattern),
    ( ground(Pattern) -> true ; ! ).

any_instance(RV) :-
    session_module(Module),
    findall(Name/Arity,
            (   rv_predicate(Name/Arity, _),
                \+ model_setting(Module, auxiliary(Name/Arity), _)
            ;   stored_candidate(Input, guessing),
                (   var(Input)
                ->  dcs_error(not_ground(dcs_evidence(_, _)))
                ;   functor(Input, Name, Arity)
                )
            ),
            All),
    sort(All, Indicators),
    member(Name/Arity, Indicators),
    functor(RV, Name, Arity),
    (   Arity =:= 0
    ->  true
    ;   rv_instances(RV, Instances),
        member(RV, Instances)
    ).

% A join may find each instance many times over, and its projection is then cheaper. With few_repeats,
% the search gives up beyond 64 repeats and 3 for each instance.
distinct_solutions(Goal, Pattern, Tolerance, Instances) :-
    fresh_number(Search),
    Allowance = repeats(64),
    findall(Instance,
            ( call(Goal),
              spend_on_term(Pattern),
              copy_term_nat(Pattern, Instance),
              (   first_time(found(Search, Instance))
              ->  spend_steps(6),
                  adjust(Allowance, 3)
              ;   adjust(Allowance, -1),
                  Tolerance-Allowance == few_repeats-repeats(0),
                  throw(dcs_many_repeats)
              )
            ),
            Instances).

adjust(Counter, Change) :-
    arg(1, Counter, Before),
    After is Before + Change,
    nb_setarg(1, Counter, After).

%!  may_hold(+Goals:list, @Unknown, +Thoroughness:oneof([shallow,deep])) is semidet.
%
%   Nothing known rules out the translated Goals, whatever values the
%   variables in Unknown take. A shallow look does not follow recursion.

may_hold(Goals, Unknown, Thoroughness) :-
    relaxed(Goals, Relaxed),
    ( Thoroughness == deep -> Model = model_answer(guessing) ; Model = shallow_answer ),
    \+ \+ catch(relax([unknown(Unknown)|Relaxed], [], [], guessing, Model, _),
                error(existence_error(_, _), _), true).

shallow_answer(Question) :-
    (   Question = rv(Term),
        \+ may_recur(Term)
    ->  model_answer(guessing, Question)
    ;   true
    ).

%!  done_value(@Pattern, -Value:ground) is nondet.
%
%   The option do/1 gives Value to an instance of Pattern.

done_value(Pattern, Value) :-
    session_option(do(Items)),
    member(Item, Items),
    Item =.. [_, RV, Value],
    \+ RV \= Pattern.

%!  rv_offer(+RV, -Offer:compound) is det.
%
%   What the clauses whose heads unify with RV offer (see offers.pl). Values
%   that a body takes from known facts count as written.

rv_offer(RV, Offer) :-
    written_offer(RV, Written),
    (   ground(RV),
        Written = offer(_, Open),
        memberchk(unknown, Open),
        Most = 1000,                    % beyond so many instances of its clauses, the values stay unknown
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
    ;   head_offer(RV, Offer)
    ).

fired_dist(RV, Dist) :-
    rv_clause(RV, Tag, Prepared, Goals, _),
    (   Prepared = computed(Dist)
    ->  (   written_values(Dist, true-false, unknown)
        ->  relaxed(Goals, Relaxed),
            relax(Relaxed, [], [], guessing, shallow_answer, _)
        ;   true
        )
    ;   session_module(Model),
        clause_origin(Model, Tag, Dist, _)
    ).
