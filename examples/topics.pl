% A topic model: each document mixes two topics, and each topic has its own usage of words.
% The priors hint at one word for each topic, which tells the two apart.
%
%     swipl -p library=prolog -g main -t halt examples/topics.pl

:- use_module(library(dcsharp)).

vocabulary([goal, match, bank, loan]).

hint(sport,   [3, 0.5, 0.5, 0.5]).
hint(finance, [0.5, 0.5, 3, 0.5]).

text(report, [goal, match, goal]).
text(advice, [bank, loan, bank]).
text(gossip, [match, goal, loan]).

usage(Topic) ~ dirichlet(Alphas) <- hint(Topic, Alphas).
mix(Doc)     ~ dirichlet([0.5, 0.5]) <- text(Doc, _).

% A document has no last position, so the model also predicts the words to come.
topic(Doc, _) ~ discrete([sport, finance], Ps) <- mix(Doc) ~= Ps.
word(Doc, I)  ~ discrete(Words, Ps) <-
    topic(Doc, I) ~= Topic,
    usage(Topic) ~= Ps,
    vocabulary(Words).

dcs_evidence(word(Doc, I), Word) :-
    text(Doc, Words),
    nth1(I, Words, Word).

main :-
    set_random(seed(1)),
    dcs_expectation(Share, mix(gossip) ~= [Share, _], [], Mean, [stats(MixStats)]),
    show("Share of sport in the gossip", Mean, MixStats),
    dcs_expectation(P, ( usage(finance) ~= Ps, last(Ps, P) ), [], Usage, [stats(UsageStats)]),
    show("Share of loan in the words of finance", Usage, UsageStats),
    dcs_query(word(report, 4) ~= match, [], Next, [stats(NextStats)]),
    show("The next word of the report is match", Next, NextStats).

show(Label, Answer, Stats) :-
    format("~w~t~4f~52| +/- ~4f~n", [Label, Answer, Stats.stderr]).
