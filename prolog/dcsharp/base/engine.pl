:- module(dcsharp_engine,
          [ engine_open/1,
            engine_close/1,
            engine_add/3,
            engine_split/5,
            engine_evidence/3,
            engine_solve/5,
            engine_write_draws/6
          ]).
:- use_module(flags).

/** <module> The C engine

An engine holds one ground network and the parts that were split from it.
c/network/network.h gives the format of nodes, literals, operands and entries.
While a method runs, the engine may call what method/host.pl lists, on the
calling thread only. The other files of this folder:

  - primitives.pl, numerics.pl: the grounder's helpers in C, and the families there
  - errors.pl, operators.pl: the pack's error terms and its operators
  - compiled.pl: loading the core from one compiled file
  - clauses.pl, flags.pl: reading the user's clauses, and shielding work from their flags
  - collections.pl, graph.pl, spelling.pl: general algorithms
  - output_file.pl: replacing a file safely
*/

% This pack's own build comes first on the `foreign` path, where a plain checkout is not otherwise.
% qsave_program/2 saves only a library that was loaded by that alias.
% The variable lets the sanitizer runs load a build of their own.
engine_file(File) :-
    getenv('DCSHARP_ENGINE', File),
    !.
engine_file(foreign(dcsharp)) :-
    module_property(dcsharp_engine, file(Here)),
    current_prolog_flag(arch, Arch),
    atom_concat('../../../lib/', Arch, Relative),
    absolute_file_name(Relative, Folder, [relative_to(Here)]),
    asserta(user:file_search_path(foreign, Folder)).

:- engine_file(File), with_standard_flags(use_foreign_library(File, install_dcsharp)).

%!  engine_open(-Engine:blob) is det.
%!  engine_close(+Engine:blob) is det.

%!  engine_add(+Engine:blob, +Node:compound, -Slot:integer) is det.

%!  engine_split(+Engine:blob, +Targets:list(compound), +Evidence:list(integer),
%!               +Together:boolean, -Parts:list(compound)) is det.
%
%   A target is events(Outputs), or mean([Output]), sketch([Output]) or
%   samples([Output]); see c/network/part.h. Evidence holds the slots of
%   observations. Each independent part, or the only one if Together, is
%   part(Index, Places, Variables, Observations): the places of its targets in
%   Targets, and two counts.

%!  engine_evidence(+Engine:blob, +Index:positive_integer, -Slots:list(integer)) is det.
%
%   The observations of a part.

%!  engine_solve(+Engine:blob, +Index:positive_integer, +Method:atom, +Job:list(compound),
%!               -Result:dict) is det.
%
%   Job has a Name(Value) for fields of the job in c/method/method.h, with
%   seconds/1 for the deadline, kernel/1, and points(true) for the points of
%   sketches. The first of a name counts. Result and each of its `estimates`
%   have the fields of c/result/result.h. A remark is Name(Figure, Slot), a
%   sketch also has five `quantiles`, and an absent value is `[]`. The engine
%   keeps the draws, and `draws` of an estimate names its column of them.

%!  engine_write_draws(+Engine:blob, +Columns:list(pair), +Lines:positive_integer,
%!                     +ChainLength:positive_integer, +Name:callable, +Out:stream) is det.
%
%   Writes lines of CSV in UTF-8: a chain, a place in it, and a cell of each
%   column. The module-qualified call(Name, Constant, String) gives the cell for
%   each t(Id).
