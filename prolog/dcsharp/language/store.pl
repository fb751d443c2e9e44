:- module(dcsharp_store,
          [ model_clause/5,
            model_setting/3,
            clause_parts/4,
            clause_term/4,
            directive_setting/2,
            stored_clause/4,
            stored_setting/4,
            set_model_setting/2,
            current_setting/2,
            module_booleans/2,
            declare_evidence/1,
            evidence_module/2
          ]).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module('../base/errors').
:- use_module('../base/operators').
:- use_module(family).

/** <module> Where models are kept

A model is the model_clause/5 and model_setting/3 facts of one module, with
that module's own dcs_evidence/2. Source files add these facts by term
expansion, so that reloading a file replaces them; dcs_assert/1 and the
importers assert them. Later stages notice a change by themselves.

A Source is File:Line, or `asserted`. The other files of this folder:

  - expansion.pl: term expansion of a source file into this store
  - temporary.pl: forgetting the models of temporary modules
  - goals.pl: the special goals of a body
  - family.pl, vectors.pl: the distributions of one value, and of a list
  - occurrences.pl, parameters.pl: where t/1,2 stand in a clause, and their values
  - messages.pl, help.pl: the text of errors, and of help/1
*/

%!  model_clause(?Head, ?Module:atom, ?Dist, ?Body, ?Source) is nondet.
%
%   Head ~ Dist <- Body belongs to the model of Module.

%!  model_setting(?Module:atom, ?Setting:compound, ?Source) is nondet.
%
%   The last Setting of its kind holds:
%
%     - booleans(True, False)
%     - combine(Name/Arity, Rule)
%     - default(Name/Arity, Dist)
%     - combine_others(Rule): for predicates with no combine/2, `first`,
%       `standard`, or `gaussian_average`, which is `standard` with
%       `noisy_average` for Gaussians
%     - default_others(What): for predicates with no default/2, `undefined`,
%       `error` or a distribution
%     - auxiliary(Name/Arity): an importer made these RVs, and a pattern that
%       stands for every RV leaves them out. These add up.
%     - meant(Slip, Subject): no warning of this kind is given about Subject,
%       which is Name/Arity or `all`. These add up.

:- dynamic model_clause/5, model_setting/3.
:- multifile model_clause/5, model_setting/3.

%!  clause_parts(@Term, -Head, -Dist, -Body) is semidet.
%
%   Term is written as a distributional clause.

clause_parts(Term, Head, Dist, Body) :-
    nonvar(Term),
    (   ( Term = (Left <- Body0) ; Term = (Left :- Body0) )
    ->  nonvar(Left)
    ;   Left = Term,
        Body0 = true
    ),
    Left = (Head ~ Dist),
    Body = Body0.

%!  clause_term(@Head, @Dist, @Body, -Term:compound) is det.

clause_term(Head, Dist, Body, Term) :-
    ( Body == true -> Term = (Head ~ Dist) ; Term = (Head ~ Dist <- Body) ).

%!  directive_setting(?Directive:compound, ?Setting:compound) is nondet.

directive_setting(dcs_booleans(True, False), booleans(True, False)).
directive_setting(dcs_combine(Indicator, Rule), combine(Indicator, Rule)).
directive_setting(dcs_default(Indicator, Dist), default(Indicator, Dist)).
directive_setting(dcs_meant(Slip), meant(Slip, all)).
directive_setting(dcs_meant(Slip, Subject), meant(Slip, Subject)).

%!  stored_clause(+Module:atom, @Term, +Source, -Fact:compound) is det.
%
%   Fact is the module-qualified fact that stores the distributional clause
%   Term.
%
%   @error if Term is no such clause, or its distribution is unknown.

stored_clause(Module, Term, Source, dcsharp_store:model_clause(Head, Module, Dist, Body, Source)) :-
    must_be(nonvar, Term),
    (   clause_parts(Term, Head, Dist, Body)
    ->  must_be(callable, Head),
        must_be(acyclic, Term),
        ( var(Body) -> true ; must_be(callable, Body) ),
        check_distribution(Dist, [source(Source)])
    ;   type_error(distributional_clause, Term)
    ).

%!  stored_setting(+Module:atom, +Setting:compound, +Source, -Fact:compound) is det.
%
%   Fact is the module-qualified fact that stores Setting, which is checked.

stored_setting(Module, Setting, Source, dcsharp_store:model_setting(Module, Setting, Source)) :-
    check_setting(Setting, Source).

check_setting(booleans(True, False), _) :-
    must_be(ground, True-False),
    (   True == False
    ->  domain_error(two_different_values, True-False)
    ;   true
    ).
check_setting(combine(Indicator, Rule), _) :-
    check_indicator(Indicator),
    check_choice(Rule, combining_rule, [noisy_or, mean, first, noisy_average]).
check_setting(default(Indicator, Dist), Source) :-
    check_indicator(Indicator),
    check_default(Dist, Indicator, Source).
check_setting(combine_others(Rule), _) :-
    check_choice(Rule, combining_rule, [first, standard, gaussian_average]).
check_setting(default_others(What), Source) :-
    (   ( What == undefined ; What == error )
    ->  true
    ;   check_default(What, _, Source)
    ).
check_setting(auxiliary(Indicator), _) :-
    check_indicator(Indicator).
check_setting(meant(Slip, Subject), _) :-
    check_choice(Slip, slip,
                 [ unused_evidence, foreign_evidence, name_as_term, name_as_constant, unevaluated,
                   exact_test, unknown_individual, shared_variable, bar_as_given, undefined, never_holds,
                   missing_input, recorded_outcome, counted_twice, fallback
                 ]),
    ( Subject == all -> true ; check_indicator(Subject) ).

check_choice(Choice, Domain, Choices) :-
    must_be(atom, Choice),
    (   memberchk(Choice, Choices)
    ->  true
    ;   domain_error(Domain, Choice)
    ).

check_default(Dist, Indicator, Source) :-
    must_be(ground, Dist),
    check_distribution(Dist, [source(Source)]),
    (   constant_form(Dist, true-false, _)
    ->  true
    ;   dcs_error(bad_parameter(Indicator, Dist), [source(Source)])
    ).

check_indicator(Indicator) :-
    must_be(nonvar, Indicator),
    (   Indicator = Name/Arity
    ->  must_be(atom, Name),
        must_be(nonneg, Arity)
    ;   type_error(predicate_indicator, Indicator)
    ).

%!  set_model_setting(+Module:atom, +Setting:compound) is det.
%
%   Makes Setting hold from now on, outside any file.

set_model_setting(Module, Setting) :-
    stored_setting(Module, Setting, asserted, Fact),
    same_kind(Setting, Earlier),
    retractall(model_setting(Module, Earlier, asserted)),
    assertz(Fact).

same_kind(booleans(_, _), booleans(_, _)).
same_kind(combine(Indicator, _), combine(Indicator, _)).
same_kind(default(Indicator, _), default(Indicator, _)).
same_kind(combine_others(_), combine_others(_)).
same_kind(default_others(_), default_others(_)).
same_kind(auxiliary(Indicator), auxiliary(Indicator)).
same_kind(meant(Slip, Subject), meant(Slip, Subject)).

%!  current_setting(+Module:atom, ?Setting:compound) is semidet.
%
%   Setting is the one of its kind that holds in Module.

current_setting(Module, Setting) :-
    same_kind(Setting, Kind),
    findall(Kind, model_setting(Module, Kind, _), Settings),
    last(Settings, Setting).

%!  module_booleans(+Module:atom, -Booleans:pair) is det.
%
%   Booleans is True-False, as Module spells them.

module_booleans(Module, Booleans) :-
    (   current_setting(Module, booleans(True, False))
    ->  Booleans = True-False
    ;   Booleans = true-false
    ).

%!  declare_evidence(+Module:atom) is det.
%
%   Lets files, importers and assertz/1 all add to Module's dcs_evidence/2.

declare_evidence(Module) :-
    multifile(Module:dcs_evidence/2),
    dynamic(Module:dcs_evidence/2).

%!  evidence_module(+Module:atom, -Definer:atom) is semidet.
%
%   Module has stored evidence, defined in Definer. What it merely inherits
%   from `user` belongs to another model.

evidence_module(Module, Definer) :-
    current_predicate(Module:dcs_evidence/2),
    predicate_property(Module:dcs_evidence(_, _), implementation_module(Definer)),
    (   Definer == Module
    ->  true
    ;   \+ default_module(Module, Definer)
    ).
