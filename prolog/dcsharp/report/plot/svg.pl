:- module(dcsharp_plot_svg,
          [ write_svg/3
          ]).
:- use_module(library(apply)).
:- use_module(library(dcg/high_order)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../numbers').
:- use_module('../text').
:- use_module(svg_shapes).

/** <module> Laying a chart out as an SVG picture

The parts stack from the top. Each takes the y where it starts and gives the y
where it ends. An axis(Low, High, From, To) maps values to pixels.
*/

picture_width(720).
margin(24).
column_area(84, 688, 260).              % left, right, height
character_width(7.5).                   % generous, since the reader's font is unknown

%!  write_svg(+Caption:compound, +Chart:compound, +Out:stream) is det.
%
%   Caption is from query_caption/5, and Chart from shape_chart/3.

write_svg(Caption, Chart, Out) :-
    once(phrase(picture(Caption, Chart, Height), Shapes)),
    Caption = caption(Title, _, _),
    picture_width(Width),
    write_shapes(Out, Title, Width, Height, Shapes).

picture(caption(Title, Conditions, Quantity), chart(Body, Figures, Notes), Height) -->
    paragraph(title, 64, Title, 12, Y1),
    stacked(paragraph(note, 92), Conditions, Y1, Y2),
    body(Body, Quantity, Y2 + 26, Y3),
    { filled(96, "\u00A0 \u00B7 \u00A0", Figures, Lines) },
    stacked(text_line(label), Lines, Y3 + 8, Y4),
    stacked(paragraph(note, 92), Notes, Y4, Y5),
    { Height is ceiling(Y5 + 18) }.

stacked(_, [], Y, Y) --> [].
stacked(Part, [Item|Items], Y0, Y) -->
    call(Part, Item, Y0, Y1),
    stacked(Part, Items, Y1, Y).

paragraph(Style, Columns, Text, Y0, Y) -->
    { wrapped(Columns, Text, Lines) },
    stacked(text_line(Style), Lines, Y0, Y).

text_line(Style, Text, Y0, Y) -->
    { ( Style == title -> Y is Y0 + 22 ; Y is Y0 + 19 ),
      margin(X)
    },
    [text(Style, start, X, Y, Text)].

body(bars([]), _, Y, Y) -->
    !.
body(bars(Bars), Quantity, Top, Y) -->
    { pairs_keys_values(Bars, Labels, Heights),
      column_area(Left, Right, _),
      length(Bars, Count),
      label_pixels(Labels, Pixels)
    },
    (   { Count * (Pixels + 4) =< Right - Left }
    ->  { Spare is max(0, 5 - Count) rdiv 2,    % keeps a few bars from growing fat
          Across = axis(1r2 - Spare, Count + 1r2 + Spare, Left, Right),
          findall(Index-Label, nth1(Index, Labels, Label), Ticks)
        },
        frame(Across, Ticks, Quantity, Heights, "probability", Top, Up, Y),
        { probability_texts(Heights, Numbers), label_pixels(Numbers, Needed) },
        foreach(( nth1(Index, Heights, Height), nth1(Index, Numbers, Number) ),
                (   column(Across, Up, Index - 2r5, Index + 2r5, Height),
                    (   { Count * Needed =< Right - Left }
                    ->  text_above(Across, Up, Index, Height, Number)
                    ;   []
                    )
                ))
    ;   rows(Labels, Heights, Top, Y)
    ).
body(histogram(Domain, Bins, Spikes), Quantity, Top, Y) -->
    { Bins = [bin(Low, Second, _)|_],
      last(Bins, bin(_, High, _)),
      ( Domain == integers -> Shift = 1r2 ; Shift = 0 ),     % centres a bar on its integers
      column_area(Left, Right, _),
      Across = axis(Low - Shift, High - Shift, Left, Right),
      value_ticks(Domain, Across, Ticks),
      findall(Height, ( member(bin(_, _, Height), Bins) ; member(spike(_, _, Height), Spikes) ),
              Heights),
      Step is Second - Low,
      tick_texts(Step, [Step], [Width]),
      string_concat("probability per bin of ", Width, Measure)
    },
    frame(Across, Ticks, Quantity, Heights, Measure, Top, Up, Y),
    foreach(member(bin(From, To, Height), Bins),
            column(Across, Up, From - Shift, To - Shift, Height)),
    sequence(spike(Across, Up), Spikes).
body(band(Steps), Quantity, Top, Y) -->
    { column_area(Left, Right, Height),
      Bottom is Top + Height,
      findall(X, member(step(X, _, _, _, _), Steps), Xs),
      findall(Each, ( member(step(_, _, L, M, H), Steps), member(Each, [L, M, H]) ), Ys),
      spanning_axis(Xs, 0, Left, Right, Across),
      spanning_axis(Ys, 1r20, Bottom, Top, Up),
      index_ticks(Steps, Xs, Across, Ticks),
      Up = axis(Low, High, _, _),
      round_step(High - Low, 5, Step),
      ticks(Step, Low, High, Levels),
      maplist(step_points(Across, Up), Steps, Lower, Middle, Upper),
      reverse(Upper, Back),
      append(Lower, Back, Outline)
    },
    grid(Up, Levels),
    [band(Outline), curve(Middle)],
    bottom_axis(Across, Ticks, Quantity, Bottom, Y).

spanning_axis(Values, Margin, From, To, axis(Low, High, From, To)) :-
    min_list(Values, Least),
    max_list(Values, Most),
    Span is rationalize(Most) - rationalize(Least),
    ( Span > 0 -> Spare is Margin * Span ; Spare = 1 ),
    Low is rationalize(Least) - Spare,
    High is rationalize(Most) + Spare.

index_ticks(Steps, Xs, Across, Ticks) :-
    (   forall(member(step(X, Label, _, _, _), Steps), term_text(X, Label))
    ->  ( maplist(integer, Xs) -> Domain = integers ; Domain = reals ),
        value_ticks(Domain, Across, Ticks)
    ;   length(Steps, Count),
        Every is ceiling(Count / 6),
        findall(X-Short,
                (   member(step(X, Label, _, _, _), Steps),
                    (X - 1) mod Every =:= 0,
                    shortened(12, Label, Short)
                ),
                Ticks)
    ).

step_points(Across, Up, step(Index, _, Low, Mean, High), X-Y1, X-Y2, X-Y3) :-
    pixel(Across, Index, X),
    maplist(pixel(Up), [Low, Mean, High], [Y1, Y2, Y3]).

label_pixels(Labels, Pixels) :-
    widest(Labels, Columns),
    character_width(Each),
    Pixels is Columns * Each.

pixel(axis(Low, High, From, To), Value, Pixel) :-
    Pixel is From + (To - From) * float((rationalize(Value) - Low) rdiv (High - Low)).

% As many as have room for their labels.
value_ticks(Domain, axis(Low, High, Left, Right), Ticks) :-
    member(Count, [8, 5, 3, 2]),
    round_step(High - Low, Count, Round),
    ( Domain == integers -> Step is max(1, Round) ; Step = Round ),
    ticks(Step, Low, High, Ticks),
    pairs_values(Ticks, Labels),
    label_pixels(Labels, Pixels),
    ( Pixels + 12 =< (Right - Left) * Step / (High - Low) ; Count == 2 ),
    !.

ticks(Step, Low, High, Ticks) :-
    multiples(Step, Low, High, Values),
    tick_texts(Step, Values, Labels),
    pairs_keys_values(Ticks, Values, Labels).

probability_axis(Probabilities, From, To, axis(0, High, From, To), Ticks) :-
    max_list(Probabilities, Largest),
    ( Largest > 1.0e-300 -> Reach = Largest ; Reach = 1 ),
    round_step(Reach, 5, Step),
    High is Step * ceiling(Reach / Step - 1.0e-9),
    ticks(Step, 0, High, Ticks).

% The axes of a chart of columns, of which Up is the vertical one.
frame(Across, Ticks, Quantity, Heights, Measure, Top, Up, Y) -->
    { column_area(_, _, Height),
      Bottom is Top + Height,
      probability_axis(Heights, Bottom, Top, Up, Levels),
      margin(Margin)
    },
    grid(Up, Levels),
    [text(upward, middle, Margin, Top + Height / 2, Measure)],
    bottom_axis(Across, Ticks, Quantity, Bottom, Y).

grid(Up, Levels) -->
    { column_area(Left, Right, _) },
    foreach(( member(Level-Label, Levels), pixel(Up, Level, At) ),
            [line(grid, Left, At, Right, At), text(label, end, Left - 8, At + 4, Label)]).

bottom_axis(Axis, Ticks, Name, Bottom, Y) -->
    { Axis = axis(_, _, Left, Right),
      shortened(70, Name, Short),
      Y is Bottom + 44
    },
    [line(axis, Left, Bottom, Right, Bottom)],
    foreach(( member(Value-Label, Ticks), pixel(Axis, Value, X) ),
            tick(X, Bottom, Label)),
    [text(label, middle, (Left + Right) / 2, Y - 4, Short)].

tick(X, Y, Label) -->
    { label_pixels([Label], Pixels),
      picture_width(Width),
      Centre is min(X, Width - Pixels / 2)      % a long last label stays in the picture
    },
    [line(axis, X, Y, X, Y + 5), text(label, middle, Centre, Y + 19, Label)].

column(Across, Up, From, To, Probability) -->
    { maplist(pixel(Across), [From, To], [Left, Right]),
      maplist(pixel(Up), [Probability, 0], [Top, Bottom]),
      Gap is min(1, (Right - Left) / 5)
    },
    [bar(Left + Gap / 2, Top, Right - Left - Gap, Bottom - Top)].

text_above(Across, Up, Value, Probability, Text) -->
    { pixel(Across, Value, X), pixel(Up, Probability, Y) },
    [text(note, middle, X, Y - 6, Text)].

spike(Across, Up, spike(Value, Label, Probability)) -->
    { pixel(Across, Value, X),
      maplist(pixel(Up), [Probability, 0], [Top, Bottom]),
      Across = axis(_, _, Left, Right),
      ( X < Left + 60 -> Anchor = start ; X > Right - 60 -> Anchor = end ; Anchor = middle ),
      string_concat("exactly ", Label, Text)
    },
    [line(spike, X, Bottom, X, Top), dot(X, Top), text(spike, Anchor, X, Top - 9, Text)].

% Bars that lie down, for labels too long to stand side by side.
rows(Names, Probabilities, Top, Y) -->
    { maplist(shortened(40), Names, Labels),
      label_pixels(Labels, Pixels),
      margin(Margin),
      picture_width(Width),
      Left is Margin + Pixels + 8,
      probability_axis(Probabilities, Left, Width - Margin - 44, Across, Ticks),
      probability_texts(Probabilities, Numbers),
      length(Labels, Count),
      Bottom is Top + 22 * Count + 4
    },
    foreach(( member(Level-_, Ticks), pixel(Across, Level, X) ), [line(grid, X, Top, X, Bottom)]),
    { pairs_keys_values(Texts, Labels, Numbers), pairs_keys_values(Rows, Texts, Probabilities) },
    stacked(row(Across), Rows, Top, _),
    bottom_axis(Across, Ticks, "probability", Bottom, Y).

row(Across, Label-Number-Probability, Top, Y) -->
    { maplist(pixel(Across), [0, Probability], [Left, Right]),
      Y is Top + 22
    },
    [ text(label, end, Left - 8, Top + 16, Label),
      bar(Left, Top + 4, Right - Left, 16),
      text(note, start, Right + 5, Top + 16, Number)
    ].
