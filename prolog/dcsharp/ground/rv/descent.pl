:- module(dcsharp_descent,
          [ descend/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../body/scope').

/** <module> Long chains of parents on a short stack

Compiling an RV compiles its parents first, at several kilobytes of stack for
each. So a long chain is walked in segments: at the end of one, the stack is
given up, and the RVs on it are compiled again later, innermost first, when
their parents are ready.
*/

:- meta_predicate descend(+, +, 2).

% RVs nearer the query than this are never given up, so a wide one there is compiled once.
base_nesting(32).

% A longer segment takes more stack. A shorter one is given up more often.
most_nesting(160).

%!  descend(+RV:ground, +Scope:compound, :Compile) is det.
%
%   Calls call(Compile, RV, Scope), which records its result in the memo.

descend(RV, Scope, Compile) :-
    scope_nesting(Scope, Nesting),
    (   base_nesting(Nesting)
    ->  scope_chain(Scope, Chain),
        scope_depth(Scope, Depth),
        compile_chain([rv(RV)|Chain], Depth, Scope, Compile)
    ;   most_nesting(Nesting)
    ->  scope_chain(Scope, Chain),
        base_nesting(Base),
        Count is Nesting - Base,
        segment(Count, Chain, Segment),
        throw(dcs_too_deep([rv(RV)|Segment]))
    ;   call(Compile, RV, Scope)
    ).

% The nodes above the Count-th RV of the chain.
segment(Count, [Node|Chain], Segment) :-
    (   Node \= rv(_)
    ->  Segment = [Node|Rest],
        segment(Count, Chain, Rest)
    ;   Count > 1
    ->  Segment = [Node|Rest],
        Fewer is Count - 1,
        segment(Fewer, Chain, Rest)
    ;   Segment = []
    ).

% Depth is that of Chain.
compile_chain([Node|Chain], Depth, Base, Compile) :-
    (   Node = rv(RV)
    ->  resumed_scope(Base, Chain, Depth, Scope),
        catch(call(Compile, RV, Scope), dcs_too_deep(Segment), true)
    ;   true
    ),
    (   nonvar(Segment)
    ->  append(Segment, [Node|Chain], Longer),
        Segment = [_|Between],
        foldl(add_depth, [Node|Between], Depth, Deeper),
        compile_chain(Longer, Deeper, Base, Compile)
    ;   scope_depth(Base, Depth)
    ->  true
    ;   Chain = [Next|_],
        node_depth(Next, Step),
        Shallower is Depth - Step,
        compile_chain(Chain, Shallower, Base, Compile)
    ).

add_depth(Node, Depth0, Depth) :-
    node_depth(Node, Step),
    Depth is Depth0 + Step.
