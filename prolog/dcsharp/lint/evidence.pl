:- module(dcsharp_lint_evidence,
          [ evidence_slip/2
          ]).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(solution_sequences)).
:- use_module('../base/clauses').
:- use_module('../base/operators').
:- use_module('../base/spelling').
:- use_module('../ground/body/scope').
:- use_module('../ground/evidence/given').
:- use_module('../ground/evidence/requisite').
:- use_module('../ground/rv/variable').
:- use_module('../language/goals').
:- use_module('../language/store').
:- use_module('../model/program').
:- use_module('../session/session').
:- use_module(evidence_names).
:- use_module(meant).
:- use_module(text).

/** <module> Observations that no query will see */

:- thread_local mentioned_in/3.         % Module, Mention, the reference of a clause

%!  evidence_slip(+Scope:oneof([query,model]), -Slip:pair) is nondet.
%
%   Slip is Problem-Source. In a query, it bears on the predicates in use.

evidence_slip(Scope, unused_evidence(Name/Arity, Near)-Source) :-
    session_module(Module),
    evidence_module(Module, Definer),
    ( Scope == model -> Pace = thorough ; Pace = cheap ),
    evidence_names(Definer, Pace, Names),
    member(Name/Arity-Source, Names),
    \+ rv_predicate(Name/Arity, _),
    \+ reads(_, rv(Name/Arity)),
    \+ is_meant(unused_evidence(Name/Arity, _)),
    functor(RV, Name, Arity),
    \+ compiled_value(RV, _),
    \+ mentioned(Module, RV ~= _),
    cached(near(Name), near_predicates(Name), Near),
    (   Near == []
    ->  \+ cached_test(reads_any_name, reads_any_name)
    ;   bears_on(Scope, Near)
    ).
evidence_slip(Scope, foreign_evidence(Fact, RV, Value)-Source) :-
    session_module(Module),
    foreign_form(Pattern),
    functor(Pattern, Name, Arity),
    current_predicate(Module:Name/Arity),
    predicate_property(Module:Pattern, implementation_module(Module)),
    \+ predicate_property(Module:Pattern, foreign),
    \+ is_protected(Module:Pattern),
    copy_term(Pattern, Fact),
    once(( limit(100, read_clause(Module:Fact, _, Reference)),
           stated_observation(Fact, RV, Value),
           (   rv_name(RV, Indicator)
           ->  \+ observed_rv(RV),
               \+ ( ground(RV), observation(RV, _, _) ),
               bears_on(Scope, [Indicator])
           ;   Pattern = (_ ~= _)
           )
         )),
    ( Pattern = (_ ~= _) -> true ; \+ mentioned(Module, Pattern) ),
    reference_source(Reference, Source).

near_predicates(Name, Near) :-
    findall(Each/Arity, ( rv_predicate(Each/Arity, _) ; reads(_, rv(Each/Arity)) ), All),
    sort(All, Known),
    near_indicators(Name, Known, Near).

% Evidence on one of Indicators could be at, above or below an RV that the query uses.
bears_on(model, _).
bears_on(query, Indicators) :-
    findall(rv(Indicator), member(Indicator, Indicators), Predicates),
    related(up, Predicates, Ancestors),
    member(Predicate, Ancestors),
    ( used_predicate(Predicate) ; reads(Reader, Predicate), used_predicate(Reader) ),
    !.

reads_any_name :-
    ( rv_predicate(Indicator, _), Predicate = rv(Indicator) ; reads(_, Predicate), Predicate = goal(_) ),
    written_clause(Predicate, Clause),
    own_site(Clause, Goal, _),
    value_goal(Goal, RV, _),
    var(RV).

foreign_form(evidence(_)).
foreign_form(evidence(_, _)).
foreign_form(evd(_)).
foreign_form(dcs_evidence(_)).
foreign_form(dcs_evidence(_, _, _)).
foreign_form(_ ~= _).

stated_observation(Fact, RV, Value) :-
    model_booleans(True-False),
    Fact =.. [_, First|Rest],
    nonvar(First),
    (   Rest = [Value|_]
    ->  RV = First
    ;   ( value_goal(First, RV, Value) ; First = (RV = Value) )
    ->  true
    ;   negation(First, RV)
    ->  Value = False
    ;   RV-Value = First-True
    ).

% Some rule has an instance of Mention in its body: one that the model does not call may serve a query.
mentioned(Module, Mention) :-
    variant_hash(Mention, Hash),
    (   mentioned_in(Module, Hash, Reference),
        \+ clause_property(Reference, erased)
    ->  true
    ;   rule_of(Module, Body, Reference),
        sub_term(Part, Body),
        ( value_goal(Part, RV, Value) -> Written = (RV ~= Value) ; Written = Part ),
        subsumes_term(Mention, Written)
    ->  retractall(mentioned_in(Module, Hash, _)),
        assertz(mentioned_in(Module, Hash, Reference))
    ).

rule_of(Module, Body, Reference) :-
    current_predicate(_, Module:Head),
    predicate_property(Module:Head, implementation_module(Definer)),
    module_property(Definer, class(user)),
    \+ sub_atom(Definer, 0, _, _, dcsharp),
    predicate_property(Module:Head, number_of_rules(Count)),
    Count > 0,
    \+ is_protected(Definer:Head),
    limit(Count, ( read_clause(Definer:Head, Body, Reference), Body \== true )).
rule_of(Module, Body, Reference) :-
    clause(model_clause(_, Module, _, Body, _), true, Reference).

:- multifile dcsharp_temporary:forget_model/1.

dcsharp_temporary:forget_model(Model) :-
    retractall(mentioned_in(Model, _, _)).
