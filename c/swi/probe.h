/* The log density of a part, for its tests and benchmarks: see test/support/density_probe.pl. */
#ifndef DCS_SWI_PROBE_H
#define DCS_SWI_PROBE_H

/* Called by that module, so that no other session has the predicate. */
__attribute__((visibility("default"))) void install_probe(void);

#endif
