:- module(density_probe,
          [ with_density/5,
            probe/4,
            fresh_probes/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module('../../prolog/dcsharp/answer/query').
:- use_module('../../prolog/dcsharp/base/engine').
:- use_module('../../prolog/dcsharp/ground/outputs').
:- use_module('../../prolog/dcsharp/session/options').
:- use_module('../../prolog/dcsharp/session/session').

/** <module> The log density of c/density, for tests and benchmarks

A probe is probe(Point, Prior, Joint, Plain, Gradient, Fault, Back, Outputs). An
unbound Point is drawn from the prior, and a short one padded with zeros. Plain
is Joint without Jacobians, and Fault the slot of an RV with a bad parameter, or
0. Where Joint is finite, a world is drawn: Back is the point of that world, and
Outputs what the kernel computes from it.
*/

:- meta_predicate with_density(+, +, +, -, 0).

%!  with_density(+Module:atom, +Request:compound, +Evidence:list, -Part, :Goal) is semidet.
%
%   Calls Goal with the whole question, as request_targets/2 takes it, in Part.

with_density(Module, Request, Evidence, Engine-Index, Goal) :-
    query_settings([], [], Settings),
    in_query(Module, Settings,
             ( compile_query(true, request_targets(Request), Evidence, Query),
               query{targets:Targets, roots:Roots} :< Query,
               maplist(arg(2), Roots, Slots),
               session_engine(Engine),
               engine_split(Engine, Targets, Slots, true, [Whole]),
               arg(1, Whole, Index),
               Goal
             )).

%!  probe(+Part, +Options:list, -Shape:compound, ?Probes:list(compound)) is det.
%
%   Shape is shape(Members, Smooth, Cost) or refused(Why). The options are
%   form/1, clamps/1 with Node-Value pairs, seed/1, kernel/1, and samples/1 to
%   repeat each gradient.

probe(Engine-Index, Options, Shape, Probes) :-
    option(form(Form), Options, default),
    option(clamps(Clamps), Options, []),
    include(is_of_job, Options, Job),
    density_probe(Engine, Index, Job, Form, Clamps, Shape, Probes).

is_of_job(Option) :-
    functor(Option, Name, 1),
    memberchk(Name, [seed, kernel, samples]).

%!  fresh_probes(+Count:nonneg, -Probes:list(compound)) is det.

fresh_probes(Count, Probes) :-
    findall(probe(_, _, _, _, _, _, _, _), between(1, Count, _), Probes).
