:- module(asking,
          [ print_program/1,
            print_term_as_source/1,
            quietly/1,
            asking/5
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../../prolog/dcsharp/base/operators').

/** <module> Putting random programs and their questions to the engine */

print_program(Terms) :-
    forall(member(Check, [singleton, discontiguous, no_effect]),
           print_term_as_source((:- style_check(-Check)))),
    maplist(print_term_as_source, Terms).

print_term_as_source(Term) :-
    \+ \+ ( numbervars(Term, 0, _),
            write_term(Term, [ quoted(true), numbervars(true), spacing(next_argument),
                               module(asking), fullstop(true), nl(true) ])
          ).

% Random programs rightly draw warnings, such as of values that are never taken.
:- meta_predicate quietly(0).

quietly(Goal) :-
    setup_call_cleanup(asserta(user:thread_message_hook(_, warning, _), Hook), Goal, erase(Hook)).

asking(probability(Goal), Evidence, Options, P, dcs_query(Goal, Evidence, P, Options)).
asking(distribution(Template, Goal), Evidence, Options, Pairs,
       dcs_distribution(Template, Goal, Evidence, Pairs, Options)).
asking(expectation(Expression, Goal), Evidence, Options, Mean,
       dcs_expectation(Expression, Goal, Evidence, Mean, Options)).
asking(likelihood, Evidence, Options, Log, dcs_likelihood(Evidence, Log, Options)).
asking(marginals(RVs), Evidence, Options, Rows, dcs_posterior(RVs, Evidence, Rows, Options)).
asking(best(RVs), Evidence, Options, Best, dcs_map(RVs, Evidence, Best, Options)).
