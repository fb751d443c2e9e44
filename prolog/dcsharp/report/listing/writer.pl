:- module(dcsharp_listing_writer,
          [ write_source/1
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module('../../base/operators').
:- use_module('../../import/source').

/** <module> Writing clauses so that they read back the same

The text depends neither on the user's operators and portray/1, nor on the
locale. portray_clause/1 does, and would lay out `<-` as data.
*/

% Hides the operators of `user`.
:- set_module(base(system)).

%!  write_source(+Sections:list(list)) is det.
%
%   Writes the facts, rules, directives and distributional clauses of each
%   section, with a blank line between sections. Characters beyond ASCII are
%   escaped, unless the output is in UTF-8.

write_source(Sections) :-
    sections_text(Sections, Text),
    (   sub_term(Part, Sections),
        compound(Part),
        compound_name_arity(Part, '[]', 1)      % which SWI-Prolog 10 writes as a list
    ->  write_escaped(Sections)
    ;   ascii(Text)
    ->  write(Text)
    ;   current_output(Out),
        stream_property(Out, encoding(utf8))
    ->  format(':- encoding(utf8).~n~w', [Text])
    ;   write_escaped(Sections)
    ).

sections_text(Sections, Text) :-
    exclude(==([]), Sections, Filled),
    Options = [ quoted(true), numbervars(false), spacing(next_argument),
                module(dcsharp_listing_writer)
              ],
    with_output_to(string(Text), foldl(write_section(Options), Filled, '', _)).

write_section(Options, Clauses, Gap, '\n') :-
    write(Gap),
    forall(member(Clause, Clauses),
           ( name_variables(Clause, Names),
             write_clause(Clause, [variable_names(Names)|Options])
           )).

name_variables(Clause, Names) :-
    term_variables(Clause, Variables),
    term_singletons(Clause, Singletons),
    copy_term_nat(Variables-Singletons, Labels-Anonymous),
    maplist(=('_'), Anonymous),
    foldl(variable_name, Variables, Labels, Names, 0, _).

variable_name(Variable, Name, Name = Variable, Count0, Count) :-
    (   Name == '_'
    ->  Count = Count0
    ;   format(atom(Name), '~W', ['$VAR'(Count0), [numbervars(true)]]),
        Count is Count0 + 1
    ).

write_clause((:- Directive), Options) :-
    !,
    write(':- '),
    (   Directive =.. [Keyword, Declared],
        current_op(_, fx, dcsharp_listing_writer:Keyword)
    ->  format('~w ', [Keyword]),
        write_body(Declared, ', ', Options)
    ;   write_body(Directive, ', ', Options)
    ).
write_clause(Rule, Options) :-
    Rule =.. [Neck, Head, Body],
    memberchk(Neck, [<-, :-, =>]),
    !,
    write_goal(Head, [], Options),
    format(' ~w~n    ', [Neck]),
    write_body(Body, ',\n    ', Options).
write_clause(Fact, Options) :-
    write_body(Fact, '', Options).

write_body(Body, Comma, Options) :-
    (   nonvar(Body),
        Body = (First, Rest)
    ->  write_goal(First, [], Options),
        write(Comma),
        write_body(Rest, Comma, Options)
    ;   write_goal(Body, [fullstop(true), nl(true)], Options)
    ).

% Ending holds the options for the goal's last term.
write_goal(Goal, Ending, Options) :-
    append(Ending, Options, Last),
    (   compound(Goal),
        compound_name_arguments(Goal, Operator, [Left, Right]),
        memberchk(Operator, [~, ~=])
    ->  write_operand(Left, 699, Options),
        format(' ~w ', [Operator]),
        write_operand(Right, 699, Last)
    ;   write_operand(Goal, 999, Last)
    ).

write_operand(Term, Priority, Options) :-
    (   atom(Term),
        current_op(_, _, dcsharp_listing_writer:Term)
    ->  write('('),
        exclude(ends_clause, Options, Inner),
        write_term(Term, Inner),
        (   Inner == Options
        ->  write(')')
        ;   write(').\n')
        )
    ;   write_term(Term, [priority(Priority)|Options])
    ).

ends_clause(fullstop(true)).
ends_clause(nl(true)).

% Escapes work only between quotes, which write_term/2 leaves off an atom of
% letters. A prefix of control characters forces them, and is then taken out.
write_escaped(Sections) :-
    Prefix = '\x1\\x2\\x3\\x4\',
    prefixed(Prefix, Sections, Marked),
    sections_text(Marked, Text),
    format(string(Quoted), '~W', [Prefix, [quoted(true)]]),
    sub_atom(Quoted, 1, _, 1, Written),
    atomic_list_concat(Pieces, Written, Text),
    forall(( member(Piece, Pieces), sub_atom(Piece, _, 1, _, Char) ), put_escaped(Char)).

prefixed(Prefix, Term, Marked) :-
    (   compound(Term)
    ->  compound_name_arguments(Term, Name, Arguments),
        maplist(prefixed(Prefix), [Name|Arguments], [NewName|NewArguments]),
        compound_name_arguments(Marked, NewName, NewArguments)
    ;   atom(Term),
        (   Term == '[]'
        ;   sub_atom(Term, _, 1, _, Char),
            char_code(Char, Code),
            Code >= 128
        )
    ->  atom_concat(Prefix, Term, Marked)
    ;   Marked = Term
    ).

put_escaped(Char) :-
    char_code(Char, Code),
    (   Code < 128
    ->  put_char(Char)
    ;   format('\\x~16R\\', [Code])
    ).
