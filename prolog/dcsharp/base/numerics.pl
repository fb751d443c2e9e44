:- module(dcsharp_numerics,
          [ sum_tolerance/1,
            rounding_tolerance/1,
            nearly_equal/2,
            family_accepts/1,
            family_answer/3
          ]).
:- use_module(engine, []).

/** <module> What the C engine knows of the families

A family is flat here, with floats for parameters: gaussian(0.0, 1.0).
c/swi/families.c defines these predicates.
*/

%!  sum_tolerance(-Tolerance:float) is det.
%
%   Probabilities whose sum is this close to 1 are rescaled. It has room for
%   rounding.

%!  rounding_tolerance(-Tolerance:float) is det.
%!  nearly_equal(@A, @B) is semidet.
%
%   Two numbers whose relative difference is within Tolerance differ only by
%   rounding. A and B are such numbers, and not two different whole ones.

%!  family_accepts(+Family:compound) is semidet.
%
%   Its parameters are valid.

%!  family_answer(+Family:compound, +Question:compound, -Answer:list(float)) is semidet.
%
%   Fails if the parameters are not valid. For density(X), lower(X) and
%   upper(X), Answer is the log of the density, of P(Value =< X) or of
%   P(Value > X), followed by its partial derivatives by X and by each
%   parameter. For lower_quantile(LogP) and upper_quantile(LogP) it is [X].
