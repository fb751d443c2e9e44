:- module(test_plot, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module('../prolog/dcsharp/report/plot/chart').
:- use_module('../prolog/dcsharp/report/numbers').
:- use_module('../prolog/dcsharp/report/text').
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(random)).
:- use_module(library(readutil)).
:- use_module(library(sgml)).
:- use_module(library(strings)).
:- use_module(library(xpath)).
:- use_module(support/cases).
:- use_module(support/scratch_model).

coin(_) ~ bernoulli(0.2).
normal(Mean, Variance) ~ gaussian(Mean, Variance).
events(Mean) ~ poisson(Mean).
one_of(List) ~ uniform(List).
cauchy ~ student(1, 0, 1).
mixed(Mass) ~ val(Mass) <- coin(1) ~= true.
mixed(_) ~ uniform(0, 4) <- coin(1) ~= false.
sensor ~ gaussian(X, 1) <- normal(0, 1) ~= X.

plot_lines(Term, Goal, Evidence, Options, Lines) :-
    append(Options, [seed(1), samples(20000), style(ascii)], All),
    with_output_to(string(Text), dcs_plot(Term, Goal, Evidence, All)),
    string_lines(Text, Lines).

rv_lines(RV, Options, Lines) :-
    plot_lines(X, RV ~= X, [], Options, Lines).

% The words before a bar, of which the last is its probability.
row(Lines, Label, Probability) :-
    member(Line, Lines),
    split_string(Line, "|", "", [Head, _]),
    words(Head, Words),
    append(Label, [Last], Words),
    ( number(Last) -> Probability = Last ; Probability = 0 ).

words(Text, Words) :-
    split_string(Text, " ", ",", Parts),
    exclude(==(""), Parts, Strings),
    maplist(word, Strings, Words).

word(String, Word) :-
    ( number_string(Word, String) -> true ; atom_string(Word, String) ).

has_row(Lines, Label, Exact) :-
    once(row(Lines, Label, Probability)),
    abs(Probability - Exact) < 0.015.

says(Lines, Phrase) :-
    once(( member(Line, Lines), words(Line, Words), append([_, Phrase, _], Words) )).

picture(Term, Goal, Options, Document) :-
    scratch_file('plot.svg', "old", File),
    plot_lines(Term, Goal, [], [file(File)|Options], []),
    load_xml(File, Document, [max_errors(1)]).

picture_texts(Document, Texts) :-
    findall(Text, xpath(Document, //text(text), Text), Texts).

contents(File, Text, Siblings) :-
    read_file_to_string(File, Text, []),
    file_directory_name(File, Folder),
    directory_files(Folder, Names),
    msort(Names, Siblings).

% Whether a plot uses blocks on a stream of this encoding, in this locale.
uses_blocks(Locale, Encoding) :-
    scratch_file('plot.txt', "", File),
    setup_call_cleanup(
        ( setlocale(ctype, Before, Locale), open(File, write, Out, [encoding(Encoding)]) ),
        format(Out, '~@', [dcs_plot(X, coin(1) ~= X, [], [samples(100)])]),
        ( close(Out), setlocale(ctype, _, Before) )),
    read_file_to_codes(File, Bytes, [encoding(octet)]),
    \+ memberchk(0'#, Bytes).

utf8_locale(Locale) :-
    member(Locale, ['C.UTF-8', 'en_US.UTF-8']),
    catch(setlocale(ctype, Before, Locale), error(_, _), fail),
    setlocale(ctype, _, Before),
    !.

random_masses(Pairs) :-
    random_between(31, 60, Count),
    Scale is 10.0 ** (random(30) - 15),
    random_member(Shift, [0, 0, -3, 1.0e6]),
    random_member(Kind, [X, round(X), X ** 3]),
    findall(Value,
            ( between(1, Count, _),
              X is Scale * (Shift + tan(3 * (random_float - 0.5))),
              Value is Kind
            ),
            Values),
    sort(Values, Distinct),
    length(Distinct, Size),
    findall(Value-Share, ( member(Value, Distinct), Share is 1 / Size ), Pairs).

holds_its_points(Pairs, bin(From, To, Weight)) :-
    aggregate_all(sum(Share),
                  ( member(Value-Share, Pairs), Exact is rationalize(Value),
                    From =< Exact, Exact < To
                  ),
                  Sum),
    abs(Sum - Weight) < 1.0e-9.

:- begin_tests(plot).

test(bars, Lines == [ "one_of([low, high])",
                      "do one_of([low, high]) ~= low",
                      "low  1.000 |##################"
                    ]) :-
    RV = one_of([low, high]),
    rv_lines(RV, [do([RV ~= low]), width(30)], Lines).

test(categories) :-
    rv_lines(coin(1), [], Lines),
    has_row(Lines, [false], 0.8),
    has_row(Lines, [true], 0.2).

test(caption, Title-Given == "X*2 where normal(0, 1) ~= X, X > 0"-"given sensor ~= A, A < 1") :-
    plot_lines(X * 2, (normal(0, 1) ~= X, X > 0), [(sensor ~= S, S < 1)], [], [Title, Given|_]),
    var(X),
    var(S).

test(long_evidence) :-
    findall(coin(I) ~= true, between(1, 50, I), Evidence),
    plot_lines(X, coin(0) ~= X, Evidence, [width(200)], Lines),
    says(Lines, [and, 46, more]).

test(instances_need_not_sum_to_one,
     forall(member(Count-Word, [2-always, 20-several]))) :-
    plot_lines(I, (between(1, Count, I), coin(I) ~= true), [], [], Lines),
    has_row(Lines, [2], 0.2),
    says(Lines, [Word]),
    \+ says(Lines, [mean]).

test(no_solution) :-
    plot_lines(X, (events(3) ~= X, X < 0), [], [], Lines),
    says(Lines, [no, solution]).

test(many_categories_keep_the_most_probable, First == [top]) :-
    findall(Name, ( between(1, 100, I), ( Name = c(I) ; Name = top ) ), Names),
    rv_lines(one_of(Names), [max_bars(3), title(names)], Lines),
    findall(Label, row(Lines, Label, _), [First, _, _]),
    says(Lines, [3, most, probable, of, 101]).

test(many_integers_are_binned) :-
    numlist(0, 99, Values),
    rv_lines(one_of(Values), [bins(5)], Lines),
    has_row(Lines, [0, '..', 19], 0.2),
    has_row(Lines, [80, '..', 99], 0.2),
    \+ says(Lines, ['Not']).

test(histogram_is_weighted) :-
    plot_lines(X, normal(0, 1) ~= X, [sensor ~= 2], [range(0-2), bins(2)], Lines),
    has_row(Lines, [0, '..', 1], erf(1) / 2),           % the posterior is gaussian(1, 0.5)
    says(Lines, [probability, Below, below, 0]),
    abs(Below - erfc(1) / 2) < 0.01,
    says(Lines, [mean, Mean, sd, Deviation]),
    abs(Mean - 1) + abs(Deviation - sqrt(0.5)) < 0.05.

test(heavy_tails_are_cut_and_reported) :-
    printed(rv_lines(cauchy, [], Lines), warning, [Text]),
    mentions(Text, ["mean and the sd"]),
    has_row(Lines, [0, '..', 2], atan(2) / pi),
    says(Lines, [probability, Below, below, Edge]),
    abs(Below - (0.5 + atan(Edge) / pi)) < 0.005.

test(point_mass_has_its_own_row) :-
    rv_lines(mixed(4), [bins(4)], Lines),
    has_row(Lines, [exactly, 4], 0.2),
    has_row(Lines, [3, '..', 4], 0.2).

test(distant_point_mass_is_reported) :-
    rv_lines(mixed(-999), [bins(4)], Lines),
    has_row(Lines, [0, '..', 1], 0.2),
    says(Lines, [probability, Mass, at]),
    abs(Mass - 0.2) < 0.015.

test(heavy_samples_are_no_point_masses, forall(member(Count, [1, 2, 20]))) :-
    rv_lines(normal(0, 1), [samples(Count)], Lines),
    says(Lines, ['..']),
    \+ says(Lines, [exactly]).

test(constant_of_a_continuous_value) :-
    plot_lines(X * 0, normal(0, 1) ~= X, [], [], Lines),
    has_row(Lines, [0.0], 1).

test(edges_differ_at_any_scale,
     forall(member(RV, [normal(0, 1.0e-30), normal(1.0e12, 1), normal(0, 1.0e40)]))) :-
    rv_lines(RV, [samples(1000)], Lines),
    findall(From-To, row(Lines, [From, '..', To], _), Bins),
    Bins = [_, _, _, _, _|_],
    forall(nextto(From-To, Next-_, Bins), ( From < To, To =:= Next )).

test(bins_hold_their_points) :-
    set_random(seed(1)),
    forall(between(1, 40, _),
           (   random_masses(Pairs),
               shape_chart(masses(Pairs), [bins(10)], chart(histogram(_, Bins, _), _, _)),
               append(Inner, [_], Bins),
               maplist(holds_its_points(Pairs), Inner)
           )).

test(value_on_an_edge, Bins == [bin(1r10, 1r5, 0.25), bin(1r5, 3r10, 0), bin(3r10, 2r5, 0.75)]) :-
    shape_chart(masses([0.1-0.25, 0.3-0.25, 0.4-0.5]), [bins(3)], Chart),
    Chart = chart(histogram(reals, Bins, []), _, []).

test(numbers_beyond_an_axis_are_categories, Count == 3) :-
    Huge is 10 ** 400,
    Infinite is inf,
    shape_chart(masses([1-0.5, Huge-0.25, Infinite-0.25]), [], chart(bars(Bars), [], [])),
    length(Bars, Count).

test(only_zero_is_shown_as_zero, Texts == ["0.500", "<0.001", "0.000"]) :-
    probability_texts([0.5, 1.0e-9, 0.0], Texts).

test(fits_the_width, forall(( member(Width, [30, 79]), member(Style, [ascii, blocks]) ))) :-
    length(Codes, 90),
    maplist(=(0x653B), Codes),
    atom_codes(Wide, Codes),
    forall(member(RV, [one_of([a, Wide]), normal(1.0e12, 1)]),
           (   rv_lines(RV, [width(Width), style(Style), samples(500)], Lines),
               widest(Lines, Width)
           )).

test(ascii_escapes_labels) :-
    rv_lines(one_of(['caf\u00E9']), [title('a\eb')], Lines),
    Lines = ["a\\x1B\\b"|_],
    has_row(Lines, ['caf\\xE9\\'], 1).

test(blocks_need_stream_and_locale, [condition(utf8_locale(_)), Found == [Locale-utf8]]) :-
    utf8_locale(Locale),
    findall(Each-Encoding,
            ( member(Each, ['C', Locale]),
              member(Encoding, [utf8, iso_latin_1, ascii]),
              uses_blocks(Each, Encoding)
            ),
            Found).

test(stats, Samples == 20000) :-
    rv_lines(normal(0, 1), [stats(Stats)], _),
    get_dict(samples, Stats, Samples).

test(bad_option,
     forall(member(Option-Expected,
                   [ file('plot.png')-domain_error(svg_file, _),
                     file('no such folder/plot.svg')-existence_error(directory, _),
                     range(2-1)-domain_error(range, _),
                     range(a)-domain_error(range, _),
                     style(fancy)-domain_error(_, fancy),
                     bin(3)-domain_error(dcs_option, _)
                   ]))) :-
    catch(rv_lines(cauchy, [Option], _), error(Error, _), true),
    subsumes_term(Expected, Error).

test(svg_histogram) :-
    picture(X, mixed(4) ~= X, [bins(4)], Document),
    picture_texts(Document, Texts),
    subset(['mixed(4)', 'probability per bin of 1', 'exactly 4', '2.0', '0.10'], Texts),
    aggregate_all(count, xpath(Document, //rect(@x), _), 4).

test(svg_bars_are_in_proportion) :-
    picture(X, coin(1) ~= X, [], Document),
    findall(Height, xpath(Document, //rect(@height(number)), Height), [_Background, False, True]),
    abs(False / True - 4) < 0.3.

test(svg_long_labels_lie_down) :-
    findall(customer_number(I), between(1, 12, I), Names),
    picture(X, one_of(Names) ~= X, [], Document),
    findall(Left, xpath(Document, //rect(@x), Left), Lefts),
    length(Lefts, 12),
    sort(Lefts, [_]).

test(svg_text_stays_text) :-
    picture(X, one_of(['<a>&amp;']) ~= X, [title("</text><b>\x1\\uFFFF & \u00E9")], Document),
    picture_texts(Document, Texts),
    subset(['</text><b> & \u00E9', '\'<a>&amp;\''], Texts),
    \+ xpath(Document, //b, _).

test(failed_query_keeps_the_file, After == Before) :-
    scratch_file('kept.svg', "old", File),
    contents(File, "old", Before),
    catch(rv_lines(missing, [file(File)], _), error(dcs_error(unknown_rv(_)), _), true),
    contents(File, "old", After).

test(link_is_followed, [condition(current_prolog_flag(unix, true))]) :-
    scratch_file('target.svg', "old", File),
    file_name_extension(File, 'SVG', Link),
    link_file(File, Link, symbolic),
    rv_lines(coin(1), [file(Link)], []),
    load_xml(File, [element(svg, _, _)], [space(remove)]).

:- end_tests(plot).
