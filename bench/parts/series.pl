:- module(bench_series, [bench_series/0]).
:- use_module(library(dcsharp)).
:- use_module('../support/report').
:- use_module('../support/targets').
:- use_module('../support/timing').

/** <module> Resampling on a noisy random walk, as it grows longer

The time is that of sampling alone, without grounding.
*/

x(0) ~ val(0).
x(T) ~ gaussian(X, 1) <- T > 0, S is T-1, x(S) ~= X.
y(T) ~ gaussian(X, 1) <- x(T) ~= X.

particles(8192).

%!  bench_series is det.

bench_series :-
    section("Series", print_series_targets).

print_series_targets :-
    effort(3000, Long),
    Short is Long // 10,
    filtering_time(Short, Before),
    filtering_time(Long, After),
    Ratio is After / Before,
    format(string(Measure), "`smc` on a walk of ~D steps against ~D", [Long, Short]),
    print_targets([target(Measure, times(Ratio), at_most(times(15)),
                          [seconds(After), " against ", seconds(Before), ", with 8,192 particles"])]).

filtering_time(Steps, Seconds) :-
    findall(y(T) ~= Y, ( between(1, Steps, T), Y is 3 * sin(T / 4) + sin(T * T) ), Evidence),
    particles(Count),
    findall(Time,
            (   between(1, 3, Seed),
                dcs_expectation(X, x(Steps) ~= X, Evidence, _,
                                [method(smc), samples(Count), threads(1), seed(Seed), stats(Stats)]),
                get_dict(sample_time, Stats, Time)
            ),
            Times),
    msort(Times, [_, Seconds, _]).
