/* The foreign predicates, a group to each file. Only this folder knows SWI-Prolog. The predicates
 * are documented in the Prolog modules that export them, most of them in base/engine.pl and
 * base/primitives.pl. Besides these files, engine.c has the handle of a query and the library's
 * entry point, and job.c reads the settings of a run. */
#ifndef DCS_SWI_INSTALL_H
#define DCS_SWI_INSTALL_H

#define PRIMITIVES "dcsharp_primitives"

/* Grounding. */
void install_terms(void);   /* no predicates: reading and writing the terms that all share */
void install_nodes(void);   /* adding nodes to the network */
void install_inspect(void); /* reading nodes back, and replacing one */
void install_names(void);   /* the RV that each node stands for */
void install_roots(void);   /* which observations are connected with the query */
void install_rows(void);    /* copying a template for a row of data */
void install_sampled(void); /* searching terms for sampled values */
void install_draw(void);    /* one draw, for an RV past the frontier */

/* Inference and learning. */
void install_parts(void);      /* splitting a question into independent parts */
void install_solve(void);      /* running a method, and writing its result */
void install_host(void);       /* the calls from a run back into Prolog */
void install_draws_file(void); /* keeping joint draws, and writing them to a file */
void install_learn(void);      /* parameter learning */
void install_families(void);   /* densities, tails and quantiles */
void install_probe(void);      /* the log density of a part, for tests and benchmarks */

/* Files. */
void install_scan(void);        /* cutting the lines of a table into cells */
void install_output_file(void); /* whether a file can be replaced by renaming another */

#endif
