:- encoding(utf8).
:- module(dcsharp_operators,
          [ op(1200, xfx, <-),
            op(700, xfx, ~),
            op(700, xfx, ~=),
            op(700, xfx, ≅)
          ]).

/** <module> The operators of the language, for the pack's own modules */
