:- module(dcsharp_primitives,
          [ engine_draw/5
          ]).
:- use_module(engine, []).

/** <module> What the compiler does in C

c/swi/grounding.h lists the files that define these predicates.
*/

%!  engine_draw(+Engine:blob, +Seed:nonneg, +Literal:integer, +Operands:list,
%!              -Constants:list) is semidet.
%
%   Draws one sample. Fails unless Literal holds in it.
