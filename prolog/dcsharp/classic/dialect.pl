:- module(dcsharp_classic_dialect, []).
:- use_module(library(prolog_code)).
:- use_module('../base/errors').
:- use_module('../base/operators').
:- use_module('../language/expansion').
:- use_module('../language/temporary').
:- use_module(facts).
:- use_module(settings).

/** <module> Reading the clauses of a classic program

They are rewritten in the pack's own syntax by user:term_expansion/2, whose result
goes on to the hook of expansion.pl in `system`. In this folder, facts.pl handles
do/1 and evd/1, and settings.pl the set_* predicates.
*/

:- op(1100, xfx, :=).
:- op(690, xfx, ::).

rewritten(Term, Module, Rewritten) :-
    head_and_body(Term, Head, Body),
    (   distribution(Head, RV, Distribution)
    ->  mkconj(Body, \+ do(RV ~= _), Guarded),
        Rewritten = (RV ~ Distribution <- Guarded)
    ;   Head = builtin(_)
    ->  Rewritten = []
    ;   check_head(Head),
        note_fixed(Head, Module),
        Term = (_ := _),
        Rewritten = (Head :- Body)
    ).

head_and_body(Term, Head, Body) :-
    (   ( Term = (Head := Body) ; Term = (Head :- Body) ; Term = (Head <- Body) )
    ->  true
    ;   Head = Term,
        Body = true
    ),
    callable(Head),
    \+ dict_function(Head).

dict_function(Head) :-
    ( Head = (Left := _) -> true ; Left = Head ),
    ( Left = _:Local -> true ; Local = Left ),
    compound(Local),
    compound_name_arity(Local, '.', 2).

distribution(P::RV, RV, bernoulli(P)).
distribution(RV ~ Written, RV, Distribution) :-
    (   nonvar(Written),
        Written = finite(Entries)
    ->  Distribution = discrete(Entries)
    ;   Distribution = Written
    ).

% Each of these would be stored as a Prolog fact that nothing reads.
check_head(Head) :-
    (   (   Head = (_ ; _)
        ;   Head = (_ ~= _)
        ;   ( Head = do(Fact) ; Head = evd(Fact) ),
            subsumes_term(_ = _, Fact)
        ;   subsumes_term(evd(_), Head),
            Head \= evd(_ ~= _)
        ;   subsumes_term(do(_ ~= _), Head),
            Head = do(RV ~= _),
            \+ callable(RV)
        )
    ->  load_source(Source),
        dcs_error(unsupported(classic(head(Head))), [source(Source)])
    ;   true
    ).

note_fixed(Head, Module) :-
    (   subsumes_term(do(_ ~= _), Head)
    ->  Head = do(RV ~= _),
        load_source(Source),
        allow_fixing(Module, RV, Source)
    ;   true
    ).

:- multifile dcsharp_messages:unsupported//1.

dcsharp_messages:unsupported(classic(head(Head))) -->
    [ '~p is not supported as the head of a classic clause. A head is RV ~~ Dist,'-[Head], nl,
      'P::RV, do(RV ~~= Value) or evd(RV ~~= Value), and a disjunction in a body needs brackets' ].

:- multifile user:term_expansion/2.

user:term_expansion(Term, Rewritten) :-
    nonvar(Term),
    \+ current_prolog_flag(xref, true),
    prolog_load_context(module, Module),
    loads_module(Module, dcsharp_classic),
    source_location(_, _),
    style_check(-(discontiguous)),
    note_model(Module),
    ensure_settings(Module),
    declare_facts(Module),
    rewritten(Term, Module, Rewritten).
