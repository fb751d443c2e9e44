:- module(cases,
          [ model/2,
            agrees/4,
            agrees/5,
            within_errors/3,
            raised/3,
            printed/3,
            mentions/2,
            silencer/2
          ]).
:- use_module(library(apply)).
:- use_module(library(gensym)).
:- use_module(library(lists)).
:- use_module('../../prolog/dcsharp').
:- use_module('../../prolog/dcsharp/language/store').

/** <module> Small models written as lists of clauses, and checks on their answers */

:- meta_predicate raised(0, -, -), printed(0, +, -).
:- thread_local heard/1.
:- public hear/3.

%!  model(+Clauses:list, -Module:atom) is det.
%
%   Module is new. Clauses may be distributional, ordinary or directives.

model(Clauses, Module) :-
    gensym(case_, Module),
    module_property(dcsharp, file(Library)),
    Module:use_module(Library),
    maplist(add(Module), Clauses).

add(Module, Clause) :-
    (   Clause = (:- Directive)
    ->  call(Module:Directive)
    ;   clause_parts(Clause, _, _, _)
    ->  dcs_assert(Module:Clause)
    ;   assertz(Module:Clause)
    ).

%!  agrees(+Model, +Goal, +Evidence:list, +Exact) is det.
%!  agrees(+Model, +Goal, +Evidence:list, +Exact, +Options:list) is det.
%
%   The probability of Goal is within 4 standard errors of the expression
%   Exact. Model is a module or a list of clauses.

agrees(Model, Goal, Evidence, Exact) :-
    agrees(Model, Goal, Evidence, Exact, []).

agrees(Model, Goal, Evidence, Exact, Options) :-
    ( atom(Model) -> Module = Model ; model(Model, Module) ),
    append(Options, [samples(20000), seed(1), stats(_)], All),
    memberchk(stats(Stats), All),
    dcs_query(Module:Goal, Evidence, P, All),
    within_errors(P, Exact, Stats).

%!  within_errors(+Estimate:float, +Exact, +Stats:dict) is det.
%
%   Throws unless Estimate is within 4 standard errors, which are small.

within_errors(Estimate, Exact, Stats) :-
    get_dict(stderr, Stats, Error),
    Wanted is Exact,
    (   Error < 0.02 * max(1, abs(Wanted)),
        abs(Estimate - Wanted) =< 4 * Error + 1.0e-9
    ->  true
    ;   throw(error(format('got ~w with error ~w, wanted ~w', [Estimate, Error, Wanted]), _))
    ).

%!  raised(:Goal, -Kind, -Text:string) is semidet.
%
%   Goal raises dcs_error(Kind), whose message is Text.

raised(Goal, Kind, Text) :-
    catch(( Goal, fail ), error(dcs_error(Found), Context), true),
    Kind = Found,
    phrase(prolog:translate_message(error(dcs_error(Found), Context)), Lines),
    !,
    lines_text(Lines, Text),
    \+ sub_string(Text, _, _, _, "Unknown"),
    \+ sub_string(Text, _, _, _, "Not supported:").

lines_text(Lines, Text) :-
    with_output_to(string(Text), print_message_lines(current_output, '', Lines)).

%!  printed(:Goal, +Kind:atom, -Texts:list(string)) is semidet.
%
%   Goal prints these messages of Kind. No message reaches the terminal.

printed(Goal, Kind, Texts) :-
    retractall(heard(_)),
    setup_call_cleanup(
        asserta((user:thread_message_hook(_, Level, Lines) :- cases:hear(Kind, Level, Lines)), Hook),
        once(Goal),
        erase(Hook)),
    findall(Text, retract(heard(Text)), Texts).

hear(Kind, Level, Lines) :-
    (   Level == Kind
    ->  lines_text(Lines, Text),
        assertz(heard(Text))
    ;   Level == informational
    ).

%!  mentions(+Text:string, +Words:list(string)) is det.

mentions(Text, Words) :-
    forall(member(Word, Words),
           (   sub_string(Text, _, _, _, Word)
           ->  true
           ;   throw(error(format('no ~q in ~q', [Word, Text]), _))
           )).

%!  silencer(+Warning:string, -Declaration:callable) is semidet.
%
%   Warning is of a slip, and ends with Declaration.

silencer(Warning, Declaration) :-
    once(sub_string(Warning, _, _, After, "If it is meant, declare :- ")),
    sub_string(Warning, _, After, 0, Written),
    term_string(Declaration, Written).
