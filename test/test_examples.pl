:- module(test_examples, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(dcg/basics)).
:- use_module(library(dcg/high_order)).
:- use_module(library(debug)).
:- use_module(library(lists)).

/* What each example prints is compared with an exact answer, worked out here without the pack. */

:- meta_predicate average(2, 2, -).

% Answers holds answer(Label, Value, Error) for each line that main/0 prints.
printed(Example, Answers) :-
    module_property(test_examples, file(Here)),
    atom_concat('../examples/', Example, Relative),
    absolute_file_name(Relative, File, [relative_to(Here), file_type(prolog), access(read)]),
    atom_concat(example_, Example, Module),
    with_output_to(string(OnLoad), load_files(Module:File, [])),
    assertion(OnLoad == ""),
    with_output_to(codes(Codes), Module:main),
    once(phrase(sequence(answer, Answers), Codes)).

answer(answer(Label, Value, Error)) -->
    string(Codes), " ", whites, number(Value), " +/- ", number(Error), "\n",
    !,
    { string_codes(Label, Codes) }.

% Within four standard errors and the rounding, and the error is small enough to mean something.
agrees(answer(Label, Value, Error), Label-Exact) :-
    abs(Value - Exact) =< 4 * Error + 0.0001,
    Error =< 0.02 * max(1, abs(Exact)).

prints(Example, Expected) :-
    printed(Example, Answers),
    maplist(assert_agrees, Answers, Expected).

assert_agrees(Answer, Expected) :-
    assertion(agrees(Answer, Expected)).

% The mean of Value over the worlds that Weighted enumerates.
average(Weighted, Value, Mean) :-
    aggregate_all(r(sum(Weight * X), sum(Weight)),
                  ( call(Weighted, World, Weight), call(Value, World, X) ),
                  r(Sum, Total)),
    Mean is Sum / Total.

flip(P, 1, P).
flip(P, 0, 1 - P).

density(Mean, Variance, X, exp(-((X - Mean) ** 2) / (2 * Variance)) / sqrt(2 * pi * Variance)).

% Credit. Once the discrete variables are known, the score is Gaussian.

client_world(Balances, client(Reliable, Lates, Mean, Variance), Weight) :-
    flip(0.7, Reliable, Prior),
    Risk is 0.5 - 0.45 * Reliable,
    foldl(line_world(Risk), Balances, Lates, s(700, 1300, Prior), s(Mean, Variance, Weight)).

line_world(_, _, 0, s(Mean, Variance, Weight), s(Mean, Variance, Weight * 0.4)).
line_world(Risk, Balance, Late, s(Mean, Variance, Weight),
           s(Mean - 3 * Balance - 50 * Late, Variance + 9, Weight * 0.6 * P)) :-
    flip(Risk, Late, P).

ann(World, Weight) :-
    client_world([4, 15, 8], World, Weight).

ann_late_on_car(World, Weight) :-
    World = client(_, [_, 1, _], _, _),
    ann(World, Weight).

ann_scoring(Score, World, Prior * Density) :-
    World = client(_, _, Mean, Variance),
    ann(World, Prior),
    density(Mean, Variance, Score, Density).

approval(client(_, _, Mean, Variance), erfc((620 - Mean) / sqrt(2 * Variance)) / 2).

% The covariance of income and score is 2 * 100.
income(Score, client(_, _, Mean, Variance), 50 + 200 / Variance * (Score - Mean)).

% The hidden Markov model. A world lists whether the machine is worn on days 0 to 4.

history(Readings, World, Weight) :-
    length(World, 5),
    foldl(day, World, Readings, 0.1-1, _-Weight).

day(Worn, Reading, Risk-Weight, (0.15 + 0.8 * Worn)-(Weight * P * Density)) :-
    flip(Risk, Worn, P),
    (   Reading == none
    ->  Density = 1
    ;   density(2 + 2 * Worn, 1 + 1.25 * Worn, Reading, Density)
    ).

% The chance of wear approaches 0.75 by a factor of 0.8 a day.
worn_later(Days, World, 0.75 + (Worn - 0.75) * 0.8 ** Days) :-
    last(World, Worn).

% The database. A world says whether ash, birch and cedar are faulty.

hosts(Lights, [Ash, Birch, Cedar], Weight) :-
    maplist(flip, [0.02, 0.12, 0.06], [Ash, Birch, Cedar], Priors),
    maplist(light([Ash, Birch, Cedar]), Lights, Likelihoods),
    append(Priors, Likelihoods, Factors),
    foldl(times, Factors, 1, Weight).

times(Factor, Product, Product * Factor).

light(World, Service-Red, P) :-
    down(Service, World, Down),
    flip(0.05 + 0.85 * Down, Red, P).

down(shop, [Ash, Birch, Cedar], max(Ash, max(Birch, Cedar))).
down(payments, [_, Birch, Cedar], max(Birch, Cedar)).
down(search, [Ash, _, Cedar], max(Ash, Cedar)).

suspects(Lights, Claim, Expected) :-
    findall(Label-P,
            ( nth1(Index, [ash, birch, cedar], Host),
              atomics_to_string([Host, " ", Claim], Label),
              average(hosts(Lights), nth1(Index), P)
            ),
            Expected).

% Topics. A world lists Document-Topic-Word, and the shares are integrated out as in Polya's urn.

topic_world(World, Weight) :-
    foldl(draw_word, [ report-goal, report-match, report-goal, advice-bank, advice-loan, advice-bank,
                       gossip-match, gossip-goal, gossip-loan ],
          []-1, World-Weight).

draw_word(Document-Word, World-Weight, [Document-Topic-Word|World]-(Weight * Share * Usage)) :-
    member(Topic, [sport, finance]),
    topic_share(Document, Topic, World, Share),
    word_share(Topic, Word, World, Usage).

topic_share(Document, Topic, World, Share) :-
    urn(Document-Topic-_, 0.5, Document-_-_, 1, World, Share).

word_share(Topic, Word, World, Share) :-
    ( memberchk(Topic-Word, [sport-goal, finance-bank]) -> Prior = 3 ; Prior = 0.5 ),
    urn(_-Topic-Word, Prior, _-Topic-_, 4.5, World, Share).

urn(Ball, Prior, Any, Total, World, (Prior + Like) / (Total + All)) :-
    aggregate_all(count, member(Ball, World), Like),
    aggregate_all(count, member(Any, World), All).

next_word(Document, Word, World, P) :-
    aggregate_all(sum(Share * Usage),
                  ( member(Topic, [sport, finance]),
                    topic_share(Document, Topic, World, Share),
                    word_share(Topic, Word, World, Usage)
                  ),
                  P).

fox_world(N, Weight) :-
    between(1, 60, N),
    Weight is exp(N * log(6) - lgamma(N + 1)) * (1 / N) ** 3 * (1 - 1 / N) ** 2.

:- begin_tests(examples).

test(credit) :-
    average(ann, approval, Ann),
    average(client_world([3]), approval, Bob),
    average(ann_late_on_car, approval, Late),
    average(ann_scoring(540), arg(1), Reliable),
    average(ann_scoring(540), income(540), Income),
    prints(credit,
           [ "Ann's expected debt"-(0.6 * (4 + 15 + 8)),
             "Ann is approved"-Ann,
             "Bob is approved"-Bob,
             "Ann is approved, if late on the car"-Late,
             "Ann is reliable, if she scores 540"-Reliable,
             "Ann's expected income, if she scores 540"-Income
           ]).

test(hmm) :-
    Readings = [1.8, 2.4, 3.3, 4.6, 3.9],
    average(history([1.8, 2.4, 3.3, none, none]), nth0(2), Filtered),
    average(history(Readings), nth0(2), Smoothed),
    average(history(Readings), worn_later(6), Predicted),
    average(history(Readings), worn_later(1), Next),
    aggregate_all(sum(Weight), history(Readings, _, Weight), Likelihood),
    prints(hmm,
           [ "Filtering: worn on day 2, as known then"-Filtered,
             "Smoothing: worn on day 2, with hindsight"-Smoothed,
             "Prediction: worn on day 10"-Predicted,
             "Expected vibration on day 5"-(2 + 2 * Next),
             "Log density of the readings"-log(Likelihood)
           ]).

test(indian_gpa) :-
    America is 0.25 * (0.05 + 0.95 * 0.1 / 4),
    India is 0.75 * 0.95 * 0.2 / 10,
    prints(indian_gpa,
           [ "American, with a GPA of exactly 4"-1,
             "American, with a GPA of 3.9"-(0.25 / 4 / (0.25 / 4 + 0.75 / 10)),
             "American, with a GPA from 3.9 to 4.1"-(America / (America + India)),
             "American, with a GPA of 7"-0
           ]).

test(database) :-
    Lights = [shop-1, payments-1],
    suspects(Lights, "is faulty", Before),
    average(hosts(Lights), down(search), Down),
    suspects([search-0|Lights], "is faulty, once search shows green", After),
    append([ Before,
             ["search is down"-Down, "search is down, ignoring the monitor"-(1 - 0.98 * 0.94)],
             After
           ],
           Expected),
    prints(database, Expected).

test(foxes) :-
    average(fox_world, =, Foxes),
    prints(foxes,
           [ "Foxes, before the photos"-6, "Foxes, after the photos"-Foxes, "Kilos eaten in a day"-(Foxes / 2) ]).

test(topics) :-
    average(topic_world, topic_share(gossip, sport), Sport),
    average(topic_world, word_share(finance, loan), Loan),
    average(topic_world, next_word(report, match), Next),
    prints(topics,
           [ "Share of sport in the gossip"-Sport,
             "Share of loan in the words of finance"-Loan,
             "The next word of the report is match"-Next
           ]).

:- end_tests(examples).
