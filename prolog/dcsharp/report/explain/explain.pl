:- module(dcsharp_explain,
          [ explain_query/4
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module(library(pairs)).
:- use_module('../../base/collections').
:- use_module('../../base/output_file').
:- use_module('../../language/messages').
:- use_module('../../session/options').
:- use_module(dot).
:- use_module(findings).

/** <module> An explanation as text, short however large the network

findings.pl works the explanation out, and dot.pl writes it as a graph.
*/

most_predicates(30).
most_lines(8).

%!  explain_query(+Module:atom, +Goal, +Evidence:list, +Options:list) is det.

explain_query(Module, Goal, Evidence, Options) :-
    query_settings(Options, [file-text], Settings),
    (   option(file(File), Settings)
    ->  output_path(File, dot, Path)
    ;   true
    ),
    explanation(Module, Goal, Evidence, Settings, Explanation),
    (   nonvar(Path)
    ->  replace_file(Path, write_dot(Explanation))
    ;   true
    ),
    phrase(report(Goal, Explanation), Lines),
    print_message_lines(current_output, '', Lines).

report(Goal, Explanation) -->
    { explanation{answer:Answer, nodes:Nodes, irrelevant:Irrelevant, clauses:Clauses} :< Explanation },
    ['Query: '], term(Goal), [nl],
    answer(Answer),
    role_section(Nodes, variable, 'Requisite random variables, sampled'),
    role_section(Nodes, diagnostic, 'Diagnostic evidence, which weights the samples'),
    role_section(Nodes, predictive, 'Predictive evidence, which only sets parents'),
    role_section(Nodes, intervention, 'Interventions'),
    section(Irrelevant, 'Irrelevant evidence, ignored'),
    clauses(Clauses).

answer(estimate(P, Stats, Reasons)) -->
    { stats{method:Method, stderr:Error, samples:Samples} :< Stats },
    (   { Samples =:= 0 }
    ->  ['Probability ~6g, exactly'-[P]]
    ;   ['Probability ~4f, standard error ~2g, from ~D samples'-[P, Error, Samples]]
    ),
    [nl, 'Method: ~w'-[Method]],
    method_reason(Method),
    foldl(reason_line, Reasons).
answer(error(Formal, Context)) -->
    prolog:message(error(Formal, Context)).

method_reason(exact) --> !, [', since the unobserved RVs that matter are finite, and can be summed out'].
method_reason(mixed) --> !, [', exact for the finite RVs, with those below the evidence drawn forwards'].
method_reason(smc) --> !, [', which resamples as the evidence comes in'].
method_reason(mcmc) --> !, [', whose chains move among the worlds that fit the evidence'].
method_reason(quadrature) --> !, [', which integrates over its few continuous RVs'].
method_reason(_) --> [', which weights draws from the prior by the evidence'].

reason_line(Reason) -->
    [nl, '  '], prolog:message(dcs_reason(Reason)).

role_section(Nodes, Role, Title) -->
    { findall(Term, member(node(_, Role, Term), Nodes), Terms) },
    section(Terms, Title).

section([], _) --> !.
section(Terms, Title) -->
    { length(Terms, Count),
      most_lines(Most)
    },
    [nl, nl, '~w (~D):'-[Title, Count]],
    (   { Count =< 2 * Most }
    ->  foldl(term_line, Terms)
    ;   { map_list_to_pairs(kind_of, Terms, Pairs),
          in_first_order(Pairs, Groups)
        },
        (   { length(Groups, Kinds), Kinds =< Most }
        ->  foldl(group_line, Groups)
        ;   first_of(Terms, Most, term_line)
        )
    ).

kind_of(Term, Name/Arity) :-
    ( Term = ~=(RV, _) -> true ; RV = Term ),
    functor(RV, Name, Arity).

% Groups by key, in the order in which the keys first come.
in_first_order(Pairs, Groups) :-
    pairs_keys(Pairs, All),
    list_to_set(All, Keys),
    grouped_assoc(Pairs, ByKey),
    findall(Key-Values, ( member(Key, Keys), get_assoc(Key, ByKey, Values) ), Groups).

term_line(Term) -->
    [nl, '  '], term(Term).

group_line(_-[First|Others]) -->
    term_line(First),
    (   { Others == [] }
    ->  []
    ;   { length(Others, More) },
        [' and ~D more like it'-[More]]
    ).

first_of(Items, Most, Show) -->
    { first_items(Most, Items, Shown, More) },
    foldl(Show, Shown),
    ( { More > 0 } -> [nl, '  and ~D more'-[More]] ; [] ).

clauses([]) --> !.
clauses(Clauses) -->
    { length(Clauses, Count),
      findall((Predicate-File)-Line,
              ( member(Predicate-Source, Clauses), ( Source = File:Line -> true ; File = Source ) ),
              Pairs),
      in_first_order(Pairs, Groups),
      most_predicates(Most)
    },
    [nl, nl, 'Clauses used (~D):'-[Count]],
    first_of(Groups, Most, clause_line).

clause_line((Predicate-File)-Lines0) -->
    term_line(Predicate),
    (   { ground(Lines0) }
    ->  { sort(Lines0, Lines),
          most_lines(Most),
          file_base_name(File, Base),
          first_items(Most, Lines, Shown, More),
          ( More > 0 -> append(Shown, ['...'], Parts) ; Parts = Lines ),
          atomic_list_concat(Parts, ', ', Text)
        },
        ['  ~w:~w'-[Base, Text]]
    ;   ['  ~w'-[File]]
    ).
