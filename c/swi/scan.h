/* The predicates of prolog/dcsharp/import/scan.pl. */
#ifndef DCS_SCAN_H
#define DCS_SCAN_H

void install_scan(void);

#endif
