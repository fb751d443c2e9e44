:- module(test_old_listings, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module(support/cases).
:- use_module(support/scratch_model, []).

/** <module> Saved listings keep their meaning

The files in old_listings/ are what dcs_listing/0 of version 0.1.0 printed.
Users have such files, so never edit or regenerate them.
*/

% answer(Listing, Goal, Evidence, Exact)
answer(plain, storm ~= yes, [], 0.1 / 0.9).
answer(plain, disrupted, [], 0.75 / 9).
answer(plain, grade(b) ~= good, [storm ~= yes], 0.375).
answer(plain, (delay ~= D, D > 1), [storm ~= yes], 0.5).
answer(values, next ~= t(3), [], 1 / 3).
answer(values, step ~= t(0.5, a), [], 1 / 3).
answer(values, same ~= true, [], 0.25 * 0.75).
answer(values, tick(t(_)) ~= true, [], 0.19).
answer(classic, power ~= 1, [], 0.36 / 0.42).
answer(classic, lit ~= 0, [power ~= 1], 0.6).
answer(classic, lamps ~= 2, [], 0.5).
answer(classic, (volts ~= V, V > 10, V < 30, mode ~= eco), [], 0.3).
answer(problog, sky(rain) ~= true, [], 0.182 / 0.262).
answer(problog, one ~= true, [], 0.5).
answer(problog, all_open ~= true, [], 0.25).
answer(problog, (checked ~= true, zipped ~= true), [], 0.25).
answer(problog, (pick(z) ~= true ; lucky ~= true), [], 1 - 0.75 * 0.75).
answer(problog, heavy(v) ~= true, [], 0.75).
answer(problog, \+ broken(a) ~= true, [], 1).
answer(bif, 'Rain' ~= yes, ['Wet' ~= yes], 0.18 / (0.18 + 0.8 * 0.38)).
answer(bif, 'Hose' ~= 1, [], 0.3).
answer(csv, strict ~= true, [], 0.9).
answer(csv, late('007') ~= true, [], 0.56).

loaded(Listing, Module) :-
    atom_concat(old_listing_, Listing, Module),
    module_property(test_old_listings, file(Here)),
    absolute_file_name(old_listings/Listing, File, [relative_to(Here), extensions([pl])]),
    load_files(Module:File, [if(not_loaded)]).

:- begin_tests(old_listings).

test(same_answer, forall(answer(Listing, Goal, Evidence, Exact))) :-
    printed(( loaded(Listing, Module), agrees(Module, Goal, Evidence, Exact) ), warning, Warnings),
    assertion(Warnings == []).

test(problog_error, error(dcs_error(bad_file(_, 21, _)))) :-
    loaded(problog, _),
    dcsharp_problog_runtime:program_error([no], 'town.problog':21).

:- end_tests(old_listings).
