name(dcsharp).
version('0.1.0').
title('Hybrid probabilistic logic programming: distributional clauses with a vectorised sampler').
keywords([probabilistic, inference, sampling, 'bayesian networks', 'statistical relational learning']).
author('The dcsharp developers', '').
pack_version(2).
requires(prolog >= '9.0.4').
