:- module(dcsharp_repeats,
          [ counted_once/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module('../../session/session').
:- use_module('../body/path').
:- use_module('../body/solutions').
:- use_module('../body/unify').
:- use_module('../emit/emit').
:- use_module('../helper/deferred').

/** <module> One instance proved twice counts once */

%!  counted_once(+Proofs:list(pair), -Instances:list(compound)) is det.
%
%   Proofs holds Key-Instance, clause by clause, where Key lists the values of
%   the clause's variables. In any sample, one instance fires for each key.

counted_once([], []).
counted_once([Proof|Proofs], Instances) :-
    Proof = _-Instance,
    Instance = i(_, Tag, _),
    (   Proofs = [_-i(_, Tag, _)|_]
    ->  same_clause(Proofs, Tag, Same, Later),
        distinct_instances([Proof|Same], Distinct),
        append(Distinct, Rest, Instances)
    ;   Instances = [Instance|Rest],
        Later = Proofs
    ),
    counted_once(Later, Rest).

same_clause(Proofs, Tag, Same, Later) :-
    (   Proofs = [Proof|Others],
        Proof = _-i(_, Tag, _)
    ->  Same = [Proof|More],
        same_clause(Others, Tag, More, Later)
    ;   Same = [],
        Later = Proofs
    ).

% Two proofs can be one instance only if they agree wherever no proof has a sampled value.
distinct_instances(Proofs, Instances) :-
    pairs_keys(Proofs, Keys),
    ground(Keys),
    \+ has_sampled(Keys),
    sort(1, @<, Proofs, Distinct),
    same_length(Keys, Distinct),
    !,
    pairs_values(Distinct, Instances).
distinct_instances(Proofs0, Instances) :-
    maplist(with_ground_key, Proofs0, Proofs),
    Proofs = [FirstKey-_|_],
    same_length(FirstKey, Places),
    maplist(mark_sampled(Places), Proofs),
    map_list_to_pairs(known_part(Places), Proofs, Keyed),
    keysort(Keyed, Sorted),
    group_pairs_by_key(Sorted, Groups),
    foldl(group_instances, Groups, Instances, []).

with_ground_key(Key0-Instance, Key-Instance) :-
    variant_key(Key0, Key1),
    ( is_list(Key1) -> Key = Key1 ; arg(1, Key1, Key) ).

mark_sampled(Places, Key-_) :-
    maplist(mark_if_sampled, Key, Places).

mark_if_sampled(Value, Place) :-
    (   has_sampled(Value)
    ->  Place = sampled
    ;   true
    ).

known_part(Places, Key-_, Known) :-
    maplist(unless_sampled, Places, Key, Known).

unless_sampled(Place, Value, Known) :-
    (   Place == sampled
    ->  Known = sampled
    ;   Known = Value
    ).

group_instances(_-Group) -->
    (   { Group = [_-Only] }
    ->  [Only]
    ;   { findall(Literal-(Key-i(Tag, Form)),
                  ( member(Key-i(Literals, Tag, Form), Group), all_of(Literals, Literal) ),
                  Solutions),
          merge_solutions(set, Solutions, Merged)
        },
        unless_repeated(Merged, [])
    ).

unless_repeated([], _) --> [].
unless_repeated([Solution|Solutions], Earlier) -->
    { Solution = Literal-(Key-i(Tag, Form)),
      findall(Repeats, ( member(Before, Earlier), repeats(Key, Before, Repeats) ), Cases),
      any_of(Cases, Repeated),
      New is -Repeated,
      delete([Literal, New], 1, Literals)
    },
    (   { New == -1 }
    ->  []
    ;   [i(Literals, Tag, Form)]
    ),
    unless_repeated(Solutions, [Solution|Earlier]).

repeats(Key, Literal-(EarlierKey-_), Repeats) :-
    spend_step,
    \+ ( nth1(Place, Key, Value),
         nth1(Place, EarlierKey, EarlierValue),
         different_solutions(Value, EarlierValue)
       ),
    start_path(cautious, Start),
    require(Literal, Start, Proved),
    identical(Key, EarlierKey, Proved, Path),
    path_condition(Path, Repeats).
