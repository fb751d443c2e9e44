:- module(dcsharp_problog_quotes,
          [ check_needless_quotes/2
          ]).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(pairs)).
:- use_module('../source').
:- use_module(messages).

/** <module> Quotes that ProbLog keeps and Prolog drops

ProbLog compares and sorts names by their text, so `'a'` is not `a`, and comes
before any bare name. A term that has been read no longer shows which was written.
*/

%!  check_needless_quotes(+Text:string, +Terms:list(pair)) is det.
%
%   Terms are those of Text. Warns if quotes may decide an order.
%
%   @error unsupported(_) if the program compares, and spells one name both ways.

check_needless_quotes(Text, Terms) :-
    (   split_string(Text, "'", "", [_|Pieces]),
        Pieces \== [],
        uses(Terms, _, Source)
    ->  findall(Atom, ( member(Term-_, Terms), sub_term(Atom, Term), atom(Atom) ), All),
        counted(All, Counts),
        counted(Pieces, Between),
        ord_list_to_assoc(Between, Quoted),
        findall(Spelling-Written, spelling(Quoted, Counts, Source, Spelling, Written), Pairs),
        check_order(Pairs, Terms)
    ;   true
    ).

counted(Items, Counts) :-
    msort(Items, Sorted),
    clumped(Sorted, Counts).

uses(Terms, Kind, Source) :-
    member(Term-Source, Terms),
    sub_term(Goal, Term),
    compound(Goal),
    compound_name_arity(Goal, Name, Arity),
    (   memberchk(Name/Arity, [(==)/2, (\==)/2])
    ->  Kind = identity
    ;   memberchk(Name/Arity, [(@<)/2, (@=<)/2, (@>)/2, (@>=)/2, compare/3, sort/2]),
        Kind = order
    ).

% Spelling is the file's, and Written is the one that orders the name here.
spelling(Quoted, Counts, Source, Spelling, Written) :-
    member(Atom-Count, Counts),
    \+ current_op(_, _, system:Atom),
    format(string(Written), "~q", [Atom]),
    (   \+ ( atom_string(Atom, Name), Name == Written, get_assoc(Name, Quoted, _) )
    ->  Spelling = Written
    ;   get_assoc(Written, Quoted, Times),
        Times >= Count
    ->  format(string(Spelling), "'~w'", [Atom])
    ;   refuse(two_spellings(Atom), Source)
    ).

check_order(Pairs, Terms) :-
    keysort(Pairs, Sorted),
    pairs_values(Sorted, Theirs),
    (   \+ msort(Theirs, Theirs),
        uses(Terms, order, Path:Line)
    ->  file_warnings(Path, [Line-problog(quotes_decide_order)], Warnings),
        print_warnings(Warnings)
    ;   true
    ).
