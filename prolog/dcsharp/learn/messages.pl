:- module(dcsharp_learn_messages, []).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module('../base/collections').
:- use_module('../language/messages').
:- use_module('../language/occurrences').
:- use_module('../language/store').

/** <module> What learning says: the values, its warnings and its refusals

In a printed clause, t1, t2 and so on name the parameters by their places.
*/

:- multifile
    prolog:message//1,
    dcsharp_messages:advice//1,
    dcsharp_messages:unsupported//1.

most_lines(200).
most_subjects(8).

prolog:message(dcs_learning(Message)) -->
    message(Message).

message(no_parameters) -->
    ['The model has nothing to learn. Write t(_) in a distributional clause, in place of a number.'].
message(learnt(Clauses, run(LogLikelihood, Steps, _))) -->
    { foldl(clause_lines, Clauses, Lines, []),
      most_lines(Most),
      first_items(Most, Lines, Shown, More)
    },
    foldl(line, Shown),
    (   { More > 0 }
    ->  ['... and ~D more lines. stats/1 and dcs_listing give every value.'-[More], nl]
    ;   []
    ),
    ['Log likelihood ~4f, after ~D steps.'-[LogLikelihood, Steps]].
message(concern(Kind, Subjects)) -->
    { most_subjects(Most),
      first_items(Most, Subjects, Shown, More)
    },
    concern(Kind, Advice),
    foldl(subject, Shown),
    ( { More > 0 } -> [nl, '    and ~D more'-[More]] ; [] ),
    [nl, '~w'-[Advice]].
message(left_out(Observation)) -->
    ['The log likelihood leaves out some evidence that bears on no parameter, such as '],
    term(Observation), ['.', nl, 'The learnt values are not affected.'].

clause_lines(Clause-Rows) -->
    { arg(6, Clause, Parameters),
      ByPlace =.. [parameters|Parameters]
    },
    [Clause],
    foldl(row_line(ByPlace), Rows).

row_line(ByPlace, row(Place, Key, Fit)) -->
    { arg(Place, ByPlace, parameter(Place, Written, _)),
      ( arg(3, Fit, Status), memberchk(Status, [unseen, reference]) -> Own = t(_) ; Own = Written ),
      parameter_name(Own, Place, Key, Name)
    },
    [Name = Fit].

parameter_name(Written, Place, Key, Name) :-
    atom_concat(t, Place, Plain),
    (   Written = t(_, _)
    ->  Name =.. [Plain, Key]
    ;   Name = Plain
    ).

line(clause(_, Head, Dist0, Body0, Source, Parameters)) -->
    { maplist(named_use, Parameters, Uses),
      with_parameters(Dist0, Body0, Uses, Dist, Body),
      clause_term(Head, Dist, Body, Clause),
      with_variable_letters(Clause, Copy),
      write_options(40, Options)
    },
    short_source(Source),
    ['~W'-[Copy, [portray(true)|Options]], nl].
line(Name = fit(Value, Error, Status, _)) -->
    { format(string(Label), '~q', [Name]) },
    (   { Status == unseen }
    ->  ['    ~s~t~16| no data'-[Label], nl]
    ;   { remark(Status, Error, Remark) },
        ['    ~s~t~16| ~t~6g~14+  ~w'-[Label, Value, Remark], nl]
    ).

named_use(parameter(Place, Written, _), use(Written, Name, [])) :-
    ( Written = t(_, Key) -> true ; true ),
    parameter_name(Written, Place, Key, Name).

short_source(Source) -->
    (   { Source = File:Line }
    ->  { file_base_name(File, Base) },
        source(Base:Line)
    ;   []
    ).

remark(determined, Error, Remark) :-
    format(atom(Remark), '+- ~3g', [Error]).
remark(unchecked, Error, Remark) :-
    format(atom(Remark), '+- at least ~3g', [Error]).
remark(at_bound, _, 'at the end of its range').
remark(undetermined, _, 'not determined').
remark(collapsed, _, collapsed).
remark(reference, _, 'fixed, as the reference').

subject(subject(Head, Source, Written, Place, Key)) -->
    { ( Key == [] -> Own = t(_) ; Own = Written ),
      parameter_name(Own, Place, Key, Name)
    },
    [nl, '    '], source(Source), term(Name), [' in the clause for '], term(Head).

concern(unseen, 'They stay as they were. Check that the data name these RVs, or their descendants.') -->
    ['The data do not determine these parameters, since no observation bears on them:'].
concern(undetermined, 'Other values fit as well. Fix some of them, share them, or add data.') -->
    ['The data do not determine these parameters:'].
concern(collapsed, 'The data show no such spread, or are too few. Fix it, share it, or simplify the model.') -->
    ['These variances or scales collapsed to 0:'].
concern(unconverged, 'The values may not be the best. Give starting values, as in t(1.5), or try another seed.') -->
    ['Learning did not converge for these parameters:'].
concern(against_wall, 'Better values may lie along that edge. Write the clause so that all values are valid, with exp or logistic.') -->
    ['Learning did not converge: it stopped where a distribution turns invalid, or the data impossible, for:'].
concern(unsettled_integral, 'The values and the log likelihood are approximate, and may be far off.') -->
    ['Learning did not converge: the integral over hidden continuous RVs did not settle, for:'].
concern(out_of_time, 'They have the values that were reached by then.') -->
    ['Learning did not converge within max_time/1, for these parameters:'].

dcsharp_messages:advice(learning(World)) -->
    ( { World > 0 } -> ['That is example ~D. '-[World]] ; [] ),
    ['No values of the parameters were found under which it can happen. ',
     'If there are some, give them as starting values.'].

dcsharp_messages:unsupported(learning(Why, Subject)) -->
    ['The parameters of '], term(Subject), [' cannot be learnt. '],
    { refusal(Why, Reason) },
    ['~w'-[Reason]].
dcsharp_messages:unsupported(learning_from(Why, Figure, Observations)) -->
    ['Learning cannot weigh the evidence '], terms(Observations), ['.', nl],
    obstacle(Why, Figure).

refusal(computed_share,
        'Its probabilities would not keep summing to 1. Write each as a plain t(_), or compute them in the body.').
refusal(different_keys, 'The probabilities of one table need the same key.').
refusal(no_share_left, 'The fixed probabilities must be numbers with a sum of at most 1.').
refusal(asymmetric,
        'A covariance must be symmetric: write the same kind of t(_) on both sides of the diagonal.').
refusal(whole, 'One of them stands where a whole number is needed.').
refusal(stepped,
        'One of them is compared, rounded or observed exactly, so the likelihood moves in steps. Add noise, or use logistic/3.').
refusal(no_range, 'No value of one of them is valid everywhere that it is used.').

obstacle(helper, _) -->
    ['A Prolog goal there reads a parameter or a continuous RV that is not observed, ',
     'so there is no gradient. Write it with is/2.'].
obstacle(invalid, _) -->
    ['For all the values that were tried, a distribution there has an argument that is out of range or is no number, ',
     'or some arithmetic is undefined. A parameter in a body is written X is t(_), since X = t(_) only unifies.'].
obstacle(rounded, _) -->
    ['A continuous RV there is not observed, and is rounded and then computed with, so the likelihood moves in steps. ',
     'Observe the rounded value itself, or compare it with numbers.'].
obstacle(unbounded, _) -->
    ['A count there is not observed, and has no small bound. Give it one with truncated/3.'].
obstacle(too_wide, _) -->
    ['Too many RVs there are not observed, and depend on each other, to sum them out.'].
obstacle(too_many_hidden, Figure) -->
    ['More than ~0f continuous RVs there are not observed, and depend on each other. '-[Figure],
     'Only a linear Gaussian series may be longer.'].
obstacle(unsupported, _) -->
    ['Some arithmetic there has no gradient.'].
