:- module(dcsharp_help, []).

/** <module> Help on the terms of the language

help/1 knows predicates only. So each distribution and each special goal is a
fact here, which nothing calls, to carry its description.
*/

:- public
    dcs_evidence/2, val/1, bernoulli/1, discrete/1, discrete/2, uniform/1, uniform/2, gaussian/2,
    lognormal/2, student/3, exponential/1, gamma/2, beta/2, poisson/1, binomial/2, geometric/1, cauchy/2,
    laplace/2, weibull/2, negative_binomial/2, truncated/3, dirichlet/1, multinomial/2, linear/3,
    logistic/3, softmax/3, avg/3.

%!  dcs_evidence(?RV, ?Value) is nondet.
%
%   Stored evidence for dcsharp, which you define as facts or as rules over your
%   database. Every query is given that RV has Value, unless its own evidence
%   says otherwise or its option unobserve/1 hides RV. A term with stored
%   evidence and no clause is an input.
%
%   ```
%   dcs_evidence(mark(S), M) :- result(S, M).
%   ```
dcs_evidence(_, _).

%!  val(+Value) is det.
%
%   The dcsharp distribution that always gives Value, any ground term. Value is
%   not evaluated: compute a number in the body, with is/2.
val(_).

%!  bernoulli(+P) is det.
%
%   The dcsharp distribution that gives `true` with probability P, and otherwise
%   `false`. See dcs_booleans/2.
bernoulli(_).

%!  discrete(+Entries:list) is det.
%
%   The dcsharp distribution of a table, such as `[0.3:yes, 0.7:no]`. The
%   probabilities must sum to 1, within 0.002.
discrete(_).

%!  discrete(+Values:list, +Probabilities:list) is det.
%
%   The dcsharp distribution that gives each of Values with the probability in
%   the same place. Probabilities may be a sampled list.
discrete(_, _).

%!  uniform(+Values:list) is det.
%
%   The dcsharp distribution that gives each of Values equally often.
uniform(_).

%!  uniform(+Low, +High) is det.
%
%   The continuous dcsharp distribution between Low and High. For a die, use
%   uniform/1.
uniform(_, _).

%!  gaussian(+Mean, +Variance) is det.
%
%   The normal distribution of dcsharp. It takes the variance, not the standard
%   deviation. Given a list of means and the rows of a covariance matrix, its
%   value is a list.
gaussian(_, _).

%!  lognormal(+Mean, +Variance) is det.
%
%   The dcsharp distribution whose logarithm is gaussian(Mean, Variance).
lognormal(_, _).

%!  student(+Nu, +Location, +ScaleSquared) is det.
%
%   Student's t distribution in dcsharp, with Nu degrees of freedom.
student(_, _, _).

%!  exponential(+Rate) is det.
%
%   The dcsharp distribution of a waiting time with mean 1/Rate.
exponential(_).

%!  gamma(+Shape, +Scale) is det.
%
%   The gamma distribution of dcsharp, with mean Shape*Scale. It takes the
%   scale, not the rate.
gamma(_, _).

%!  beta(+A, +B) is det.
%
%   The beta distribution of dcsharp, between 0 and 1, with mean A/(A+B).
beta(_, _).

%!  poisson(+Mean) is det.
%
%   The Poisson distribution of dcsharp, on the integers from 0.
poisson(_).

%!  binomial(+N, +P) is det.
%
%   The dcsharp distribution of the successes in N trials, each with
%   probability P.
binomial(_, _).

%!  geometric(+P) is det.
%
%   The dcsharp distribution of the trials up to and with the first success, so
%   from 1.
geometric(_).

%!  cauchy(+Location, +Scale) is det.
%
%   The Cauchy distribution of dcsharp.
cauchy(_, _).

%!  laplace(+Location, +Scale) is det.
%
%   The double exponential distribution of dcsharp.
laplace(_, _).

%!  weibull(+Shape, +Scale) is det.
%
%   The Weibull distribution of dcsharp, which exceeds X with probability
%   `exp(-((X/Scale)**Shape))`.
weibull(_, _).

%!  negative_binomial(+N, +P) is det.
%
%   The dcsharp distribution of the failures before N successes, each with
%   probability P.
negative_binomial(_, _).

%!  truncated(+Dist, +Low, +High) is det.
%
%   The dcsharp distribution Dist of one number, kept between Low and High and
%   renormalised. A bound may be `inf` or `-inf`.
truncated(_, _, _).

%!  dirichlet(+Alphas:list) is det.
%
%   The Dirichlet distribution of dcsharp. Its value is a list of probabilities.
dirichlet(_).

%!  multinomial(+N, +Probabilities:list) is det.
%
%   The dcsharp distribution of the list of counts after N draws.
multinomial(_, _).

%!  linear(+Xs:list, +Weights:list, -Mean) is det.
%
%   A goal in a dcsharp body. Mean is the sum of Xs times Weights, plus the last
%   of Weights as a bias.
linear(_, _, _).

%!  logistic(+Xs:list, +Weights:list, -P) is det.
%
%   A goal in a dcsharp body. P is `1 / (1 + exp(-M))`, with M as in linear/3.
logistic(_, _, _).

%!  softmax(+Xs:list, +Rows:list, -Ps:list) is det.
%
%   A goal in a dcsharp body. Ps has the probability of each class, which has its
%   weights for linear/3 in Rows.
softmax(_, _, _).

%!  avg(@Template, :Goal, -Result) is semidet.
%
%   A goal in a dcsharp body: the mean of Template over the solutions of Goal.
%   `max`, `min`, `mode`, `sum` and `count` take the same arguments. With no
%   solution, `sum` and `count` give 0 and the rest fail.
avg(_, _, _).
