:- module(dcsharp_problog_spelling,
          [ as_spelt/4,
            check_quotes/2
          ]).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module('../source').
:- use_module(messages).

/** <module> Spellings that ProbLog and Prolog read differently

Prolog reads `- 1` and `-(1)` as one term, and `(2^3)*2` and `2^3*2` too. Only
the positions of the subterms tell which was written.

ProbLog also keeps quotes: it compares and sorts names by their text, so `'a'` is
not `a`, and comes before any bare name. Only the text of the file tells those apart.
*/

%!  as_spelt(+Source, +Position, +Read, -Term) is det.
%
%   Term is what ProbLog makes of the text that read_term/3 gave as Read, with
%   the subterm_positions Position.
%
%   @error unsupported(_) or bad_file/3 if Prolog has no such term.

as_spelt(Source, Position, Read, Term) :-
    spelt(Position, Source, Read, Term).

spelt(_-_, Source, Term, Term) :-
    (   atom(Term),
        ( Term == '[]' ; sub_atom(Term, 0, _, _, '"'), sub_atom(Term, _, _, 0, '"'), Term \== '"' )
    ->  refuse(reserved_name(Term), Source)
    ;   true
    ).
spelt(string_position(_, _), _, Term, Term).
spelt(parentheses_term_position(_, _, Inner), Source, Read, Term) :-
    spelt(Inner, Source, Read, Term).
spelt(brace_term_position(_, _, Inner), Source, {Read}, {Term}) :-
    spelt(Inner, Source, Read, Term).
spelt(list_position(_, _, Items, Tail), Source, Read, Term) :-
    items(Items, Tail, Source, Read, Term).
spelt(dict_position(_, _, _, _, _), Source, _, _) :-
    malformed(syntax(operator_expected), Source).
spelt(term_position(_, End, _, _, Positions), Source, Read, Term) :-
    compound_name_arguments(Read, Name, Written),
    check_compound(Name, End, Positions, Written, Source),
    maplist(as_spelt(Source), Positions, Written, Arguments),
    (   Name == (-),
        Arguments = [Number],
        number(Number),
        is_operator(End, Positions)
    ->  Term is -Number
    ;   compound_name_arguments(Term, Name, Arguments)
    ).

items([], Tail, Source, Read, Term) :-
    ( Tail == none -> Term = Read ; spelt(Tail, Source, Read, Term) ).
items([Position|Positions], Tail, Source, [Read|Reads], [Term|Terms]) :-
    spelt(Position, Source, Read, Term),
    items(Positions, Tail, Source, Reads, Terms).

% No bracket follows the last argument.
is_operator(End, [Position|Positions]) :-
    ( Positions = [Last] -> true ; Last = Position ),
    arg(2, Last, End).

is_one_character(parentheses_term_position(_, _, Inner)) :-
    is_one_character(Inner).
is_one_character(Start-End) :-
    End =:= Start + 1.

check_compound(Name, End, Positions, Arguments, Source) :-
    (   ( Name == '.' ; Arguments == [] )
    ->  malformed(syntax(operator_expected), Source)
    ;   Name == '[|]'
    ->  refuse(reserved_name(Name), Source)
    ;   memberchk(Name, [==, \==]),
        nth1(Place, Arguments, Order),
        atom(Order),
        memberchk(Order, [<, =, >]),
        nth1(Place, Positions, Position),
        is_one_character(Position)
    ->  refuse(bare_order(Order), Source)
    ;   Positions = [term_position(_, LeftEnd, _, _, LeftPositions), _],
        Arguments = [_^_, _],
        current_op(400, yfx, system:Name),
        is_operator(End, Positions),
        is_operator(LeftEnd, LeftPositions)
    ->  refuse(power_before(Name), Source)
    ;   true
    ).

%!  check_quotes(+Text:string, +Terms:list(pair)) is det.
%
%   Terms are those of Text. Warns if quotes may decide an order.
%
%   @error unsupported(_) if a number, or a name that may be compared, is spelt both ways.

check_quotes(Text, Terms) :-
    check_quoted_numbers(Terms),
    check_needless_quotes(Text, Terms).

% ProbLog unifies '1' with 1, but does not count it as a number.
check_quoted_numbers(Terms) :-
    (   once(( member(Term-Source, Terms), sub_term(First, Term), atom(First), atom_number(First, _) )),
        findall(Part, ( member(Each-_, Terms), sub_term(Part, Each), atomic(Part) ), All),
        sort(All, Constants),
        findall(Number, ( member(Atom, Constants), atom(Atom), atom_number(Atom, Number) ), Found),
        sort(Found, Quoted),
        ord_intersection(Quoted, Constants, [Both|_])
    ->  format(atom(Text), '~w', [Both]),
        refuse(quoted_number(Text), Source)
    ;   true
    ).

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
