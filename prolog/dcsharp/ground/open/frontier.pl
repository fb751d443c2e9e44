:- module(dcsharp_frontier,
          [ in_each_sample//4,
            learnt_indices/3,
            near_frontier/2,
            given_from_outside/2,
            drawn_value/4
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(ordsets)).
:- use_module('../../base/errors').
:- use_module(library(pairs)).
:- use_module('../../base/primitives', [engine_charge/1, engine_draw/5]).
:- use_module('../../model/program').
:- use_module('../../session/session').
:- use_module('../body/path').
:- use_module('../body/scope').
:- use_module('../body/solutions').
:- use_module('../emit/emit').
:- use_module('../evidence/given').
:- use_module('../helper/deferred').
:- use_module('../rv/values').
:- use_module(growth).

/** <module> The part of a model that is not ground

A goal on the *frontier* becomes an ordinary call node. In a sample that needs
it, the compiler runs the goal in an inner session, where every value is known
and each new RV is drawn at once. The draw depends only on the RV and on the
sample's *seed*, which is one uniform RV of the network. So the call is a function
of its inputs, any two calls agree on an RV, and every method can run it. The
frontier's place thus decides the speed of a query, and never its answer.

The query is compiled again, with what was learnt as an option, when:

  - reached_frontier: a sample reaches a remote frontier, which is given no seed
    so that it joins no parts of the network;
  - inputs(Key, RVs), always_ground(RVs): a call reads an RV that the network has;
  - indices(Key, RVs), frontier_at(Level): the calls have cost more than
    grounding did, so more of what they draw is ground.

A *site* is site(Reader, Predicate, Own): the predicates that read and are read,
and a key for this place alone. What is learnt holds for all the sites of
Predicate, unless that could make the reader its own ancestor.

| frontier.pl | Runs a goal in each sample, and learns what to ground next time |
| growth.pl   | Where to put the frontier in a recursion that only chance ends |
| likely.pl   | The likely values of a count that has no bound |
| selected.pl | An RV whose arguments are sampled |
| existing.pl | The instances of an RV that sampled values decide |
*/

:- meta_predicate in_each_sample(+, +, 5, +, ?, ?).
:- public run_in_sample/6.

% Samples spend at least so many steps before more is ground, so that a cheap query is not restarted.
least_patience(20_000).

% The most RVs that are ground because samples asked for them. Each costs every sample a test.
most_indices(2048).

% What the inner sessions of one call cost to open and close.
session_steps(80).

% One sample may take one in so many of the query's steps, so that an endless one is refused soon.
one_in(10).

%!  in_each_sample(+Goal:compound, +Mode:atom, :Collect, +Scope:compound)// is nondet.
%
%   Leaves value(RV, Value) or derived(Goal) to the samples. Collect is as
%   collect/5.

in_each_sample(Goal, Mode, Collect, Scope) -->
    { goal_site(Goal, Scope, Site),
      scope_resolver(Scope, Resolver)
    },
    (   is_remote,
        { \+ session_option(reached_frontier) }
    ->  { Seed = none, Inputs = []-[] }
    ;   { sample_seed(Seed),
          arg(2, Site, Predicate),
          remember(near(Predicate), true),
          site_inputs(Site, Scope, Inputs)
        }
    ),
    defer_goal(dcsharp_frontier:run_in_sample(Collect-Resolver, Site, Seed, Inputs, Mode, Goal), Mode).

goal_site(Goal, Scope, site(Reader, Predicate, Own)) :-
    ( Goal = value(RV, _) -> Node = rv(RV) ; Goal = derived(Call), Node = goal(Call) ),
    node_predicate(Node, Predicate),
    scope_chain(Scope, [Link|_]),
    link_node(Link, Caller),
    scope_reader(Scope, Reader),
    generalise(Caller-Node, General, _),
    variant_key(General, Own).

% It is marked as discrete, so that it does not make what is drawn from it look continuous.
sample_seed('$sampled'(Slot, column(float, discrete))) :-
    (   recall(seed, Known)
    ->  Slot = Known
    ;   add_node(variable(standard, 0, [i([], 0, uniform(0.0, 1.0))]), Slot),
        remember(seed, Slot)
    ).

%!  near_frontier(-Seed:integer, -Predicates:list(compound)) is semidet.
%
%   Samples may well draw from Predicates and their ancestors, by the seed at
%   that slot.

near_frontier(Seed, Predicates) :-
    recall(seed, Seed),
    findall(Predicate, recall_each(near(Predicate), _), Found),
    sort(Found, Predicates).

% Values has RV-Value for those of Names that are defined.
site_inputs(Site, Scope, Names-Values) :-
    learnt(inputs, Site, Names),
    scope_resolver(Scope, Resolver),
    findall(Defined-(RV-Value),
            ( member(RV, Names), call(Resolver, RV, Scope, value(Defined, Value)) ),
            Entries),
    new_bag(Entries, Values).

%!  learnt_indices(+Pattern:compound, +Scope:compound, -RVs:list(ground)) is det.
%
%   Earlier samples asked for these RVs where Pattern, with sampled values, is.

learnt_indices(Pattern, Scope, RVs) :-
    goal_site(value(Pattern, _), Scope, Site),
    learnt(indices, Site, RVs).

learnt(Kind, Site, RVs) :-
    Site = site(_, Predicate, Own),
    findall(RV,
            (   member(Key, [Predicate, Own]),
                learnt_under(Kind, Key, Known),
                member(RV, Known),
                key_for(Site, RV, Key),
                \+ compiled_value(RV, open)
            ),
            RVs).

learnt_under(Kind, Key, RVs) :-
    Option =.. [Kind, Key, Known],
    (   session_option(Option)
    ->  RVs = Known
    ;   RVs = []
    ).

key_for(site(Reader, Predicate, Own), RV, Key) :-
    node_predicate(rv(RV), Read),
    cached(above(Read), related(up, [Read]), Above),
    (   ord_memberchk(Reader, Above)
    ->  Key = Own
    ;   Key = Predicate
    ).

% ---- While sampling

run_in_sample(Collect-Resolver, Site, Seed, Inputs, Mode, Goal) :-
    (   Seed == none
    ->  restart([reached_frontier])
    ;   true
    ),
    term_variables(Goal, Variables),
    session_limit(max_steps, Most),
    one_in(Parts),
    Share is max(1, Most // Parts),
    ( Mode == once -> Wanted = first ; Wanted = Mode ),
    catch(with_inner_session([sample(Seed, Site, Inputs), max_steps(Share)],
                             (   root_scope(Resolver, frontier, Scope),
                                 attempt(Scope, Wanted, call(Collect, [Goal], Variables), Solutions),
                                 steps_spent(Steps)
                             )),
          error(Formal, Context),
          sample_failed(Formal, Context, Site, Most)),
    note_request(Goal, Site),
    session_steps(Opening),
    Work is Opening + Steps,
    engine_charge(Work),
    review(Steps),
    member(_-Variables, Solutions).

sample_failed(Formal, Context, site(_, Predicate, _), Steps) :-
    (   (   Formal = dcs_error(limit(max_steps(_)))
        ->  Limit = max_steps(Steps)
        ;   Formal = dcs_error(limit(Limit)),
            memberchk(Limit, [max_depth(_), max_variables(_)])
        )
    ->  arg(1, Predicate, Qualified),
        strip_module(Qualified, _, Indicator),
        dcs_error(limit(Limit), [in_one_sample(Indicator)])
    ;   throw(error(Formal, Context))
    ).

note_request(Goal, Site) :-
    (   Goal = value(RV, _),
        ground(RV),
        counter(requests, Count),
        most_indices(Most),
        Count < Most,
        \+ ( sub_term(Part, RV), float(Part) ),
        key_for(Site, RV, Key),
        first_time(requested(Key, RV))
    ->  next_number(requests, _)
    ;   true
    ).

% Once the samples have cost more than grounding did, the query starts again and grounds more.
review(Steps) :-
    counter(sampled_steps, Before),
    After is Before + Steps,
    set_counter(sampled_steps, After),
    least_patience(Least),
    steps_spent(Grounding),
    (   After > max(Least, Grounding),
        first_time(reviewed),
        findall(Option, ( deeper_frontier(Option) ; more_indices(Option) ), Options),
        Options \== []
    ->  restart(Options)
    ;   true
    ).

more_indices(indices(Key, RVs)) :-
    \+ session_option(frontier_at(_)),
    setof(RV, Value^recall_each(requested(Key, RV), Value), Requested),
    learnt_under(indices, Key, Known),
    ord_union(Known, Requested, RVs),
    length(Known, Before),
    length(RVs, After),
    most_indices(Most),
    After > Before,
    After < Most.

%!  drawn_value(+Seed:float, +RV:ground, +Compiled, -Result) is det.
%
%   Result is Compiled, as in variable_value/3, with its sampled values drawn.
%   The draw depends on Seed and RV alone.

drawn_value(Seed, RV, Compiled, Result) :-
    (   Compiled = value(Defined, Value),
        generalise(Value, General, Pairs),
        Defined-Pairs \== 1-[]
    ->  pairs_keys_values(Pairs, Sampled, Drawn),
        maplist(column_operand, Sampled, Operands),
        variant_sha1(Seed-RV, Hash),
        sub_atom(Hash, 0, 15, _, Digits),
        atom_concat('0x', Digits, Text),
        atom_number(Text, Own),
        session_engine(Engine),
        (   engine_draw(Engine, Own, Defined, Operands, Constants)
        ->  maplist(decode, Constants, Drawn),
            Result = value(1, General)
        ;   Result = none
        )
    ;   Result = Compiled
    ).

%!  given_from_outside(+RV:ground, -Result) is semidet.
%
%   In the inner session of a sample, RV is not to be drawn, and has Result as
%   in variable_value/3.

given_from_outside(RV, Result) :-
    session_option(sample(_, Site, Names-Values)),
    (   memberchk(RV, Names)
    ->  ( memberchk(RV-Value, Values) -> Result = value(1, Value) ; Result = none )
    ;   in_outer_session(outside_value(RV, Site, Result))
    ).

outside_value(RV, Site, Result) :-
    (   compiled_value(RV, Compiled)
    ->  (   ( Compiled == none ; Compiled = value(1, Value), \+ has_sampled(Value) )
        ->  Result = Compiled
        ;   make_input(RV, Site)
        )
    ;   observation(RV, Value, _),
        Result = value(1, Value)
    ).

% A sample has read RV, which the network has. All the RVs of its predicate become inputs of the call
% at once, since others are likely to be read too.
make_input(RV, Site) :-
    functor(RV, Name, Arity),
    functor(Other, Name, Arity),
    findall(Other, ( compiled_value(Other, value(_, _)), \+ observation(Other, _, _) ), Found),
    sort(Found, All),
    key_for(Site, RV, Key),
    learnt_under(inputs, Key, Known),
    (   ord_memberchk(RV, Known)
    ->  dcs_error(cycle([RV]))
    ;   arg(2, Site, Key)
    ->  ord_union(Known, All, Inputs),
        restart([inputs(Key, Inputs)])
    ;   ord_add_element(Known, RV, Inputs),
        ( session_option(always_ground(Before)) -> true ; Before = [] ),
        ord_union(Before, All, Ground),
        restart([inputs(Key, Inputs), always_ground(Ground)])
    ).
