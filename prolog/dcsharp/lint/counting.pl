:- module(dcsharp_lint_counting,
          [ counting_slip/1
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(pairs)).
:- use_module(library(solution_sequences)).
:- use_module('../base/collections').
:- use_module('../ground/body/counted').
:- use_module('../ground/body/solutions').
:- use_module('../ground/emit/network').
:- use_module('../ground/emit/sampled').
:- use_module('../ground/loop/pending').
:- use_module('../model/program').
:- use_module('../model/translate').
:- use_module(budget).
:- use_module(probe).
:- use_module(text).

/** <module> An individual that an aggregate takes twice

Equal values are no slip: two loans may have one amount, and both belong in the
sum. So the variables of an aggregate are told apart as *values* and
*individuals*. Two proofs are of one instance if they agree on the individuals
that `count` is asked for, or else on everything.
*/

% More would find a repeat of fewer individuals, or deeper in derived predicates, and cost more.
instances_tried(50).
deepest_call(3).

%!  counting_slip(-Slip:pair) is nondet.
%
%   Slip is Problem-Source, for an aggregate that this session has compiled.

counting_slip(counted_twice(Reader, Operator, Shown)-Source) :-
    distinct(Reader,
             ( repeating_aggregate(Reader, aggregate(Operator, Template, Goals)-Variables, Solutions, Guards),
               \+ has_pending(Guards),
               instance_key(Operator, Template, Goals, Variables, Individuals, Key),
               findall(Variant-(Literal-Individuals-Template),
                       ( member(Literal-(Template-Variables), Solutions), variant_key(Key, Variant) ),
                       Pairs),
               overlap(Pairs, Guards, Operator, Goals-Template, Shown)
             )),
    reader_source(Reader, Source).

instance_key(Operator, Template, Goals, Variables, Individuals, Key) :-
    \+ \+ reads_model(Goals),
    \+ lists_twice(Goals),
    deepest_call(Depth),
    exclude(is_value(Depth, Goals), Variables, Named),
    partition(variable_in(Template), Named, Asked, Others),
    (   Operator == count,
        Asked \== []
    ->  Individuals = Asked,
        Key = Template
    ;   Individuals = Others,
        Key = Variables
    ),
    Individuals \== [].

% An item that is written twice in a list, such as a word of a text, is meant to count twice.
lists_twice(Goals) :-
    subgoal(Goals, plain(library, _:Goal)),
    subsumes_term(member(_, _), Goal),
    arg(2, Goal, List),
    \+ is_set(List).

is_value(Depth, Goals, Variable) :-
    subgoal(Goals, Goal),
    (   Goal = value(_, Value)
    ->  contains_var(Variable, Value)
    ;   Goal = is(_, _)
    ->  contains_var(Variable, Goal),
        \+ ( subgoal(Goals, value(RV, _)), contains_var(Variable, RV) )
    ;   Goal = derived(Definer:Call),
        Depth > 0,
        compound(Call),
        arg(Place, Call, Argument),
        Argument == Variable,
        functor(Call, Name, Arity),
        functor(Head, Name, Arity),
        derived_clause(Definer:Head, Body, _),
        arg(Place, Head, Inner),
        Deeper is Depth - 1,
        ( var(Inner) -> is_value(Deeper, Body, Inner) ; true )
    ),
    !.

% In some world, two proofs of one instance hold.
overlap(Pairs, Guards, Operator, Aggregate, Shown) :-
    grouped_pairs(Pairs, Groups),
    findall(Proofs,
            ( member(_-Proofs, Groups), Proofs = [_-_-Item, _|_], \+ hides_source(Operator, Aggregate, Item) ),
            Repeated),
    instances_tried(Most),
    evenly_spaced(Most, Repeated, Some),
    within_budget(maplist(two_hold(Guards), Some, Literals)),
    holds_in_sample(Literals),
    pairs_keys_values(Cases, Literals, Some),
    once(( member(Literal-[_-Individuals-_|_], Cases), holds_in_sample([Literal]) )),
    include(is_plain, Individuals, Shown).

% A rule may give one known number for two different things, such as two equal fees, which is no slip.
hides_source(Operator, Goals-Template, Item) :-
    Operator \== count,
    \+ has_sampled(Item),
    term_variables(Template, Variables),
    member(Variable, Variables),
    once(( member(Goal, Goals), contains_var(Variable, Goal) )),
    ( Goal = derived(_) ; Goal = or(_) ).

two_hold(Guards, Proofs, Literal) :-
    foldl(with_earlier, Proofs, Both, -1, _),
    any_of(Both, Twice),
    append(Guards, [Twice], All),
    all_of(All, Literal).

with_earlier(Literal-_-_, Both, Earlier, Any) :-
    all_of([Earlier, Literal], Both),
    any_of([Earlier, Literal], Any).

is_plain(Term) :-
    ground(Term),
    \+ has_sampled(Term).

reader_source(Reader, Source) :-
    (   Reader \== query,
        written_clause(Reader, clause(_, _, _, Body, Place)),
        sub_term(Goal, Body),
        compound(Goal),
        compound_name_arity(Goal, Name, 3),
        memberchk(Name, [count, sum, avg, mode, aggregate_all, findall, findall_dc, findall_forward, bagof])
    ->  Source = Place
    ;   Source = query
    ).
