:- use_module(library(dcsharp)).

'Rain' ~ discrete([0.2:yes, 0.8:no]).
'Hose' ~ discrete([0.5:0, 0.3:1, 0.2:full]).
'Wet' ~ discrete([0.9:yes, 0.1:no]) <-
    'Rain' ~= yes.
'Wet' ~ discrete([0.1:yes, 0.9:no]) <-
    'Rain' ~= no,
    'Hose' ~= 0.
'Wet' ~ discrete([0.5:yes, 0.5:no]) <-
    'Rain' ~= no,
    'Hose' ~= 1.
'Wet' ~ discrete([0.9:yes, 0.1:no]) <-
    'Rain' ~= no,
    'Hose' ~= full.
