:- module(dcsharp_primitives,
          [ engine_draw/5,
            engine_charge/1,
            engine_share/3,
            engine_junction/4,
            engine_name/3,
            engine_named/3,
            engine_claim/4,
            engine_leaders/2,
            engine_newly_connected/2,
            engine_copy_row/4,
            has_sampled/1,
            sampled_subterms/2,
            engine_expect/3,
            atom_place/3,
            large_constants/2
          ]).
:- use_module(engine, []).

/** <module> What the compiler does in C

c/swi/install.h lists the files that define these predicates.
*/

%!  engine_draw(+Engine:blob, +Seed:nonneg, +Literal:integer, +Operands:list,
%!              -Constants:list) is semidet.
%
%   Draws one sample. Fails unless Literal holds in it.

%!  engine_charge(+Steps:nonneg) is det.
%
%   The call from a sample that is being answered took Steps, which count
%   against the patience of the method.

%!  engine_share(+Engine:blob, +Node:compound, -Slot:integer) is det.
%
%   As engine_add/3, but gives the slot of an equal node that was added so.

%!  engine_junction(+Engine:blob, +Slot:integer, -Sign:integer, -Literals:list(integer)) is semidet.
%
%   The node at Slot is the conjunction of Literals, or with Sign -1 its negation.

%!  engine_name(+Engine:blob, +Slot:integer, +Name) is det.
%!  engine_named(+Engine:blob, +Slot:integer, -Name) is semidet.
%
%   Keeps a name for a node that is later than all that have one, and finds it again.

%!  engine_claim(+Engine:blob, +Literals:list(integer), -Variables:list(integer),
%!               -Alone:boolean) is det.
%!  engine_leaders(+Engine:blob, -Leaders:list(positive_integer)) is det.
%!  engine_newly_connected(+Engine:blob, -Variables:list(integer)) is det.
%
%   A new root claims the nodes at or above Literals: see c/network/roots.h.
%   Leaders has the least root in the group of each. The newly connected RVs
%   have joined the first root's group since the last call.

%!  engine_copy_row(+Engine:blob, +Template:compound, +Row, -Slot:integer) is semidet.
%
%   Copies the nodes of Template if Row matches it: see ground/rows/rows.pl.

%!  engine_expect(+Engine:blob, +Slot:integer, +Times:nonneg) is det.
%
%   A hint that the nodes from Slot on will be followed by Times as many.

%!  has_sampled(@Term) is semidet.
%!  sampled_subterms(@Term, -Values:list(compound)) is det.
%
%   Term holds some '$sampled'/2, and these are all, with repeats.

%!  atom_place(+List:list, +Atom:atom, -Place:positive_integer) is semidet.
%
%   The first place of Atom in List.

%!  large_constants(@Term, -Constants:list(atomic)) is det.
%
%   The long names, the strings and the unbounded numbers near the root of Term.
