:- module(dcsharp_spelling,
          [ near_names/3,
            near_indicators/3
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).

/** <module> Suggestions for a misspelt name */

%!  near_names(+Name:atomic, +Known:list(atomic), -Near:list(atomic)) is det.
%
%   Near holds those of Known within a few edits of Name, nearest first.

near_names(Name, Known, Near) :-
    letters(Name, Letters),
    length(Letters, Length),
    Most is 1 + Length // 4,
    findall(Distance-Candidate,
            ( Length =< 100,
              member(Candidate, Known),
              letters(Candidate, Others),
              length(Others, OtherLength),
              abs(OtherLength - Length) =< Most,
              edit_distance(Letters, Others, Distance),
              Distance =< Most
            ),
            Found),
    sort(Found, Sorted),
    pairs_values(Sorted, Near).

%!  near_indicators(+Name:atom, +Known:list(compound), -Near:list(compound)) is det.
%
%   The same for a list of Name/Arity.

near_indicators(Name, Known, Near) :-
    findall(Each, member(Each/_, Known), Names),
    near_names(Name, Names, Close),
    findall(Each/Arity, ( member(Each, Close), member(Each/Arity, Known) ), Near).

letters(Name, Letters) :-
    format(string(Text), '~w', [Name]),
    string_lower(Text, Lower),
    string_chars(Lower, Letters).

% The Levenshtein distance, row by row.
edit_distance(As, Bs, Distance) :-
    length(Bs, Length),
    numlist(0, Length, FirstRow),
    foldl(next_row(Bs), As, FirstRow, LastRow),
    last(LastRow, Distance).

next_row(Bs, A, [Corner|Above], [Left|Row]) :-
    Left is Corner + 1,
    foldl(next_cell(A), Bs, Above, Row, Corner-Left, _).

next_cell(A, B, Above, Cell, Corner-Left, Above-Cell) :-
    ( A == B -> Change = 0 ; Change = 1 ),
    Cell is min(Corner + Change, min(Above, Left) + 1).
