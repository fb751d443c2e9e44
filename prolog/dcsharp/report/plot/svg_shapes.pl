:- module(dcsharp_plot_svg_shapes,
          [ write_shapes/5
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(sgml_write)).

/** <module> The SVG markup and the colours of a picture's shapes */

%!  write_shapes(+Out:stream, +Title:string, +Width:integer, +Height:integer,
%!               +Shapes:list(compound)) is det.
%
%   Writes an SVG document. Coordinates are arithmetic expressions. A shape is
%   bar(X, Y, Width, Height), dot(X, Y), line(Style, X1, Y1, X2, Y2),
%   text(Style, Anchor, X, Y, Text), or band(Points) or curve(Points) of X-Y.

write_shapes(Out, Title, Width, Height, Shapes) :-
    maplist(shape_element, Shapes, Elements),
    xml_text(Title, Name),
    format(atom(Box), '0 0 ~d ~d', [Width, Height]),
    xml_write(Out,
              element(svg,
                      [ xmlns='http://www.w3.org/2000/svg', width=Width, height=Height,
                        viewBox=Box, role=img, 'font-size'=12,
                        'font-family'='Helvetica, Arial, sans-serif'
                      ],
                      [ element(title, [], [Name]),
                        element(rect, [width=Width, height=Height, fill=white], [])
                      | Elements
                      ]),
              []),
    nl(Out).

shape_element(bar(X, Y, Width, Height), element(rect, Attributes, [])) :-
    placed([x=X, y=Y, width=Width, height=Height], [fill='#4c78a8'], Attributes).
shape_element(band(Points), element(polygon, [points=Text, fill='#4c78a8', 'fill-opacity'=0.25], [])) :-
    points_text(Points, Text).
shape_element(curve(Points), element(polyline, [points=Text|Look], [])) :-
    Look = [fill=none, stroke='#4c78a8', 'stroke-width'=1.5, 'stroke-linejoin'=round],
    points_text(Points, Text).
shape_element(dot(X, Y), element(circle, Attributes, [])) :-
    accent(Colour),
    placed([cx=X, cy=Y], [r=4, fill=Colour], Attributes).
shape_element(line(Style, X1, Y1, X2, Y2), element(line, Attributes, [])) :-
    line_look(Style, Look),
    placed([x1=X1, y1=Y1, x2=X2, y2=Y2], Look, Attributes).
shape_element(text(Style, Anchor, X, Y, Text), element(text, Attributes, [Content])) :-
    text_look(Style, Look),
    ( Style == upward -> Place = [x= -Y, y=X] ; Place = [x=X, y=Y] ),
    placed(Place, ['text-anchor'=Anchor|Look], Attributes),
    xml_text(Text, Content).

points_text(Points, Text) :-
    with_output_to(atom(Text), forall(member(X-Y, Points), format('~1f,~1f ', [X, Y]))).

accent('#c8500a').

line_look(grid, [stroke='#e4e4e4']).
line_look(axis, [stroke='#444444']).
line_look(spike, [stroke=Colour, 'stroke-width'=2]) :- accent(Colour).

text_look(title, [fill='#222222', 'font-size'=16, 'font-weight'=bold]).
text_look(label, [fill='#222222']).
text_look(upward, [fill='#222222', transform='rotate(-90)']).
text_look(note, [fill='#666666']).
text_look(spike, [fill=Colour]) :- accent(Colour).

placed(Coordinates, Look, Attributes) :-
    foldl(coordinate, Coordinates, Attributes, Look).

coordinate(Name=Expression, [Name=Text|Rest], Rest) :-
    Pixels is float(Expression),
    format(atom(Text), '~1f', [Pixels]).

% xml_write/3 escapes markup, but no escape makes these characters legal.
xml_text(Text, Legal) :-
    string_codes(Text, Codes),
    include(xml_character, Codes, Kept),
    atom_codes(Legal, Kept).

xml_character(Code) :-
    (   memberchk(Code, `\t\n\r`)
    ;   between(0x20, 0xD7FF, Code)
    ;   between(0xE000, 0xFFFD, Code)
    ;   Code >= 0x10000
    ),
    !.
