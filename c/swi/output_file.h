/* The predicate of prolog/dcsharp/base/output_file.pl that needs a file's status. */
#ifndef DCS_OUTPUT_FILE_H
#define DCS_OUTPUT_FILE_H

void install_output_file(void);

#endif
