:- module(dcsharp_problog_spelling,
          [ as_spelt/4
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(messages).

/** <module> Spellings that ProbLog and Prolog read differently

Prolog reads `- 1` and `-(1)` as one term, and `(2^3)*2` and `2^3*2` too. Only
the positions of the subterms tell which was written.
*/

%!  as_spelt(+Source, +Position, +Read, -Term) is det.
%
%   Term is what ProbLog makes of the text that read_term/3 gave as Read, with
%   the subterm_positions Position.
%
%   @error unsupported(_) or bad_file/3 if it has no like in Prolog.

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
