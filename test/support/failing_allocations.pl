:- module(failing_allocations, [main/0]).
:- use_module(library(aggregate)).
:- use_module(library(shlib)).
:- use_module('../../prolog/dcsharp').

/** <module> Fails each of the engine's allocations in turn

Needs the build with failing_allocator.c. A query must then give its usual
answer or a resource error, and leave nothing allocated.
*/

:- dynamic allocator/3.                 % until the library defines it

switch ~ bernoulli(0.5).
cause ~ gaussian(0, 1).
x ~ gaussian(0, 1) <- switch ~= false.
x ~ gaussian(C, 1) <- switch ~= true, cause ~= C.
sign(I) ~ gaussian(C, 1) <- between(1, 2, I), cause ~= C.
count ~ poisson(3).
usual ~ val(M) <- mode(N, ( member(_, [a, b]), count ~= N ), M).
coin(I) ~ bernoulli(0.4) <- between(1, 3, I), switch ~= true.
heads ~ val(N) <- count(I, coin(I) ~= true, N).
band ~ val(B) <- x ~= X, side(X, B).
level ~ gaussian(t(0), 1).
reading ~ gaussian(L, 1) <- level ~= L.
alarm ~ bernoulli(t(0.5)).

side(X, Side) :- ( X > 0 -> Side = right ; Side = left ).

query(P, dcs_query(( x ~= X, X > 0 ), [sign(1) ~= 1, sign(2) ~= 2], P, [threads(2)|Options]), Options).
query(Pairs, dcs_distribution(N-B, ( usual ~= N, band ~= B ), [], Pairs, Options), Options).
query(Summary, dcs_summary(X, x ~= X, [sign(1) ~= 1], Summary, [threads(2)|Options]), Options).
query(Kind, catch(dcs_query(switch ~= true, [x ~= 1, (x ~= X, X > 2)], _, Options),
                  error(dcs_error(Kind), _), true), Options).
query(Rows, dcs_posterior([switch, count, cause], [sign(1) ~= 1], Rows, [method(smc)|Options]), Options).
query(Rows, dcs_posterior([switch, coin(_)], [heads ~= 2], Rows, [method(exact), seed(1)]), _).
query(Best, dcs_map([coin(1), coin(2)], [heads ~= 2], Best, [seed(1)]), _).
query(Kind, catch(dcs_query(switch ~= true, [heads ~= 4], _, [seed(1)]), error(dcs_error(Kind), _), true), _).
query(P, dcs_query(switch ~= true, [x ~= 1, sign(1) ~= 1], P, Chains), _) :- chains(Chains).
query(Log, dcs_likelihood([x ~= 1, sign(1) ~= 1], Log, Chains), _) :- chains(Chains).
query(P, dcs_query(switch ~= true, [band ~= left], P, Chains), _) :- chains(Chains).
query(Summary, dcs_summary(C, cause ~= C, [x ~= 1, sign(1) ~= 1], Summary, [method(quadrature), seed(1)]), _).
query(Value, ( dcs_learn([examples([[reading ~= 1], [reading ~= 4, alarm ~= true]]), seed(1), stats(Stats)]),
               get_dict(log_likelihood, Stats, Value)
             ), _).

chains([method(mcmc), samples(400), threads(1), seed(1)]).

% Chains this short are rightly doubted.
:- multifile user:message_hook/3.
user:message_hook(dcs_doubt(_, _, _, _), warning, _).

main :-
    getenv('DCSHARP_ENGINE', Library),
    open_shared_object(Library, Handle),
    call_shared_object_function(Handle, install_allocator),
    aggregate_all(sum(Count), ( query(Result, Goal, [samples(1100), seed(1)]), sweep(Result, Goal, Count) ),
                  Failures),
    aggregate_all(count, query(_, _, _), Queries),
    Failures > 10 * Queries,
    format('~d allocations failed in turn, with no crash and no leak~n', [Failures]).

sweep(Result, Goal, Count) :-
    findall(Result, Goal, [Expected]),
    between(0, inf, Count),
    try(Count, Result, Goal, Expected, Unused),
    Unused >= 0,
    !.

try(Successes, Result, Goal, Expected, Unused) :-
    allocator(Successes, _, Before),
    catch(findall(Result, Goal, [Found]), error(resource_error(memory), _), Found = Expected),
    allocator(-1, Unused, After),
    (   Found =@= Expected,
        After =:= Before
    ->  true
    ;   throw(error(format('allocation ~d: ~q, with ~q blocks left', [Successes, Found, After - Before]), _))
    ).
