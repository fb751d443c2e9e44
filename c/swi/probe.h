/* The log density of a part, for its tests and benchmarks: see test/support/density_probe.pl. */
#ifndef DCS_SWI_PROBE_H
#define DCS_SWI_PROBE_H

void install_probe(void);

#endif
