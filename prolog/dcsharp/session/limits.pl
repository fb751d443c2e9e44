:- module(dcsharp_limits,
          [ with_limits/2,
            default_limit/2,
            spend_step/0,
            spend_steps/1,
            steps_spent/1,
            within_share/2,
            within_steps/2,
            spend_on_term/1,
            spend_on_growth/1,
            count_variable/0,
            check_depth/1,
            session_limit/2
          ]).
:- use_module(library(apply)).
:- use_module(library(terms)).
:- use_module('../base/errors').
:- use_module('../base/primitives').
:- use_module(memo).
:- set_prolog_flag(optimise, true).

/** <module> The limits on a session's work

The state is limits(StepsLeft, VariablesLeft, MostDepth, Options). What is
spent stays spent on backtracking.
*/

:- meta_predicate
    with_limits(+, 0),
    within_share(+, 0),
    within_steps(+, 0).

%!  default_limit(?Option:atom, ?Value:positive_integer) is nondet.

% Larger limits admit larger models, and take longer to refuse an endless one.
default_limit(max_steps, 10_000_000).
default_limit(max_variables, 500_000).
default_limit(max_depth, 200_000).
default_limit(max_solutions, 256).

limit(Name, Options, Value) :-
    default_limit(Name, Default),
    Option =.. [Name, Given],
    ( memberchk(Option, Options) -> Value = Given ; Value = Default ).

%!  with_limits(+Options:list, :Goal) is semidet.

with_limits(Options, Goal) :-
    limit(max_steps, Options, Steps),
    limit(max_variables, Options, Variables),
    limit(max_depth, Options, Depth),
    with_global(dcs_limits, limits(Steps, Variables, Depth, Options), Goal).

%!  spend_step is det.
%!  spend_steps(+Steps:nonneg) is det.
%!  count_variable is det.
%!  check_depth(+Depth:nonneg) is det.
%
%   A step is about half a microsecond of work, or one solution of a goal.
%
%   @error limit(Option) when the session has used up what Option allows.

spend_step :-
    b_getval(dcs_limits, Limits),
    Limits = limits(Before, _, _, _),
    (   Before /\ 0xfff =\= 0
    ->  After is Before - 1,
        nb_setarg(1, Limits, After)
    ;   spend_steps(1)
    ).

% The clock is read once in 4096 steps.
spend_steps(Steps) :-
    b_getval(dcs_limits, Limits),
    Limits = limits(Before, _, _, _),
    After is Before - Steps,
    (   After >> 12 =:= Before >> 12
    ->  true
    ;   After >= 0
    ->  check_time
    ;   exceeded(max_steps)
    ),
    nb_setarg(1, Limits, After).

% Grounding may run a little over max_time/1, so that a tiny limit still gets an answer.
check_time :-
    b_getval(dcs_limits, limits(_, _, _, Options)),
    (   memberchk(max_time(Seconds), Options),
        memberchk(started(Start), Options),
        get_time(Now),
        Now - Start - 0.5 > Seconds,
        \+ memberchk(sample(_, _, _), Options)
    ->  dcs_error(limit(max_time(Seconds)))
    ;   true
    ).

count_variable :-
    b_getval(dcs_limits, Limits),
    Limits = limits(_, Before, _, _),
    After is Before - 1,
    (   After >= 0
    ->  nb_setarg(2, Limits, After)
    ;   exceeded(max_variables)
    ).

check_depth(Depth) :-
    b_getval(dcs_limits, Limits),
    Limits = limits(_, _, Most, _),
    (   Depth =< Most
    ->  true
    ;   exceeded(max_depth)
    ).

exceeded(Name) :-
    session_limit(Name, Value),
    Limit =.. [Name, Value],
    dcs_error(limit(Limit)).

%!  session_limit(+Option:atom, -Value:positive_integer) is det.

session_limit(Name, Value) :-
    b_getval(dcs_limits, limits(_, _, _, Options)),
    limit(Name, Options, Value).

%!  steps_spent(-Steps:nonneg) is det.

steps_spent(Steps) :-
    b_getval(dcs_limits, limits(Left, _, _, Options)),
    limit(max_steps, Options, Most),
    Steps is Most - Left.

%!  within_share(+Parts:positive_integer, :Goal) is semidet.
%!  within_steps(+Most:nonneg, :Goal) is semidet.
%
%   As once(Goal), but fails if that takes more than one in Parts of the steps
%   that are left, or more than Most steps.

within_share(Parts, Goal) :-
    b_getval(dcs_limits, limits(Steps, _, _, _)),
    Most is Steps // Parts,
    within_steps(Most, Goal).

within_steps(Most, Goal) :-
    b_getval(dcs_limits, Limits),
    arg(1, Limits, Steps),
    Share is min(Steps, Most),
    nb_setarg(1, Limits, Share),
    call_cleanup(catch(once(Goal), error(dcs_error(limit(max_steps(_))), _), fail),
                 (   arg(1, Limits, Unused),
                     Rest is Steps - Share + Unused,
                     nb_setarg(1, Limits, Rest)
                 )).

%!  spend_on_term(@Term) is det.
%
%   Charges for a term that goes into a table, by its size as a tree. A
%   grounding whose terms keep growing thus meets the limit in linear time.

spend_on_term(Term) :-
    large_constants(Term, Constants),
    ( Constants == [] -> true ; maplist(spend_on_constant, Constants) ),
    term_size(Term, Cells),
    (   Cells =< 24
    ->  spend_step
    ;   spend_steps(Cells),
        spend_on_branches(Term)
    ).

% A term with shared subterms is far larger as a tree than in cells. A chain of last arguments, such
% as a list, cannot be, so only the other arguments are charged for.
spend_on_branches(Term) :-
    (   compound(Term),
        compound_name_arity(Term, _, Arity),
        Arity > 0
    ->  spend_on_arguments(1, Arity, Term)
    ;   true
    ).

spend_on_arguments(Last, Last, Term) :-
    !,
    arg(Last, Term, Argument),
    spend_on_branches(Argument).
spend_on_arguments(Place, Last, Term) :-
    arg(Place, Term, Argument),
    (   compound(Argument)
    ->  spend_steps(16),
        spend_on_branches(Argument)
    ;   true
    ),
    Next is Place + 1,
    spend_on_arguments(Next, Last, Term).

%!  spend_on_growth(@Term) is det.
%
%   Charges for a text or a number in Term that is larger than any before. So
%   one that keeps growing meets the limit before it fills the memory, and one
%   that is merely large is paid for once.

spend_on_growth(Term) :-
    large_constants(Term, Constants),
    ( Constants == [] -> true ; maplist(spend_on_constant, Constants) ).

% A step pays for 16 bytes. The squares stop a doubling early: a number at 3 MB, where multiplying
% gets slow, and a text at 25 MB.
spend_on_constant(Constant) :-
    (   number(Constant)
    ->  term_size(Constant, Cells),
        Bytes is 8 * Cells + Cells * Cells // 1024
    ;   ( atom(Constant) ; string(Constant) )
    ->  atom_length(Constant, Length),
        Bytes is Length + Length * Length // 4_000_000
    ;   Bytes = 0
    ),
    (   counter(largest_constant, Largest),
        Bytes > Largest
    ->  set_counter(largest_constant, Bytes),
        Steps is Bytes // 16,
        spend_steps(Steps)
    ;   true
    ).
