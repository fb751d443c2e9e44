:- module(dcsharp_engine,
          [ engine_open/1,
            engine_close/1,
            engine_add/3,
            engine_claim/5,
            engine_start/5,
            engine_advance/3,
            engine_tally/2,
            engine_method/3,
            engine_rarest/2,
            engine_points/2,
            engine_diagnose/2
          ]).

/** <module> The C engine

An engine holds one ground network and at most one run over it. c/network.h
gives the format of nodes, literals, operands and entries. While it samples,
the engine may call dcsharp_callback:answer/5, on the calling thread only.
*/

% An attached pack is on the `foreign` path already; a plain checkout is not.
% The variable lets the sanitizer runs load a build of their own.
engine_file(File) :-
    getenv('DCSHARP_ENGINE', File),
    !.
engine_file(File) :-
    module_property(dcsharp_engine, file(Here)),
    current_prolog_flag(arch, Arch),
    current_prolog_flag(shared_object_extension, Extension),
    format(atom(Relative), '../../../lib/~w/dcsharp.~w', [Arch, Extension]),
    absolute_file_name(Relative, File, [relative_to(Here), access(read), file_errors(fail)]),
    !.
engine_file(foreign(dcsharp)).

:- engine_file(File), use_foreign_library(File, install_dcsharp).

%!  engine_open(-Engine:blob) is det.
%!  engine_close(+Engine:blob) is det.

%!  engine_add(+Engine:blob, +Node:compound, -Slot:integer) is det.

%!  engine_claim(+Engine:blob, +Literals:list(integer), +Owner:positive_integer,
%!               -Variables:list(integer), -Met:list(integer)) is det.
%
%   Gives Owner the unclaimed nodes at or above Literals. Variables are the
%   RVs among them, and Met the other owners that it ran into.

%!  engine_start(+Engine:blob, +Kind:oneof([events,mean,sketch,samples]),
%!               +Outputs:list(pair), +Evidence:list(integer), +Settings:compound) is det.
%
%   Settings is settings(Seed, UseResiduals, Threads, Cores, Portable), where
%   0 threads leaves their number to the engine.

%!  engine_advance(+Engine:blob, +Samples:positive_integer, +Seconds:number) is det.
%
%   Samples until the run holds Samples in all, or about Seconds have passed.
%   Every target but the last must be a multiple of 512.

%!  engine_tally(+Engine:blob, -Tally:compound) is det.
%
%   Tally is tally(Samples, Possible, LogScale, Sum, Square, SecondMoment,
%   Shift, Statistics), with a statistic(Key, Sum, Square, Cross) for each
%   numerator. c/tally.h says what they mean.

%!  engine_method(+Engine:blob, -Kernel:atom, -Residual:nonneg) is det.
%
%   Residual counts the observations that samples may leave residual.

%!  engine_rarest(+Engine:blob, -Probability:float) is det.
%
%   No outcome of the run's variables is less likely than this.

%!  engine_points(+Engine:blob, -Points:list(pair)) is det.
%
%   Value-Weight pairs: all the samples, or a sketch in ascending order.

%!  engine_diagnose(+Engine:blob, -Records:list(compound)) is det.
%
%   A blame(Slot, RuledOut, Efficiency) for each observation: the share of
%   samples that it rules out, and the share that stays effective under its
%   weight alone.
