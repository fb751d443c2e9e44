:- module(dcsharp_dot,
          [ write_dot/2
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module('../../base/collections').
:- use_module('../../language/messages').

/** <module> An explanation as a Graphviz graph */

longest_label(120).

%!  write_dot(+Explanation:dict, +Out:stream) is det.

write_dot(Explanation, Out) :-
    with_output_to(string(Text), graph(Explanation)),
    write(Out, Text).

graph(Explanation) :-
    explanation{nodes:All, edges:Edges} :< Explanation,
    sort(1, @<, Edges, FirstEdges),
    ord_list_to_assoc(FirstEdges, Readers),
    exclude(is_constant(Readers), All, Nodes),
    findall(Key-Number, nth1(Number, Nodes, node(Key, _, _)), Numbered),
    list_to_assoc(Numbered, Numbers),
    format('digraph query {~n  graph [fontname="Helvetica", fontsize=10, label="~w"];~n',
           ['blue: query    white: sampled    orange: weighted    grey: given    green: intervention']),
    format('  node [fontname="Helvetica", fontsize=11, style=filled];~n  edge [color="#555555"];~n'),
    forall(nth1(Number, Nodes, node(_, Role, Term)),
           (   style(Role, Shape, Colour),
               label(Term, Label),
               format('  n~d [label="~s", shape=~w, fillcolor="~w"];~n', [Number, Label, Shape, Colour])
           )),
    forall(( member(Reader-Read, Edges), get_assoc(Reader, Numbers, To), get_assoc(Read, Numbers, From) ),
           format('  n~d -> n~d;~n', [From, To])),
    format('}~n').

is_constant(Readers, node(Key, certain, _)) :-
    \+ get_assoc(Key, Readers, _).

style(query, box, '#bcd9f5').
style(variable, ellipse, white).
style(diagnostic, ellipse, '#ffd59e').
style(predictive, ellipse, '#dddddd').
style(intervention, box, '#c5e8bd').
style(derived, note, white).
style(certain, plaintext, white).

label(Term, Label) :-
    with_variable_letters(Term, Copy),
    write_options(12, Options),
    format(codes(Codes), '~W', [Copy, Options]),
    longest_label(Most),
    first_items(Most, Codes, Start, More),
    ( More > 0 -> append(Start, `...`, Shown) ; Shown = Codes ),
    foldl(escaped, Shown, Label, []).

% Graphviz reads backslash sequences and HTML entities inside a quoted label.
escaped(0'") --> !, `\\"`.
escaped(0'\\) --> !, `\\\\`.
escaped(0'&) --> !, `&amp;`.
escaped(Code) --> { Code < 0'\s }, !, ` `.
escaped(Code) --> [Code].
