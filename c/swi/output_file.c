/* The status of a file: see prolog/dcsharp/base/output_file.pl. */
#include "install.h"

#include <SWI-Prolog.h>
#include <stdbool.h>
#include <sys/stat.h>
#ifdef __linux__
#include <sys/xattr.h>
#endif

/* An access control list is one of these. */
static bool has_extended_attributes(const char *const path) {
#ifdef __linux__
  return listxattr(path, NULL, 0) > 0;
#else
  (void)path;
  return false;
#endif
}

static foreign_t made_alike(const term_t draft_term, const term_t path_term) {
  char *draft = NULL, *path = NULL;
  struct stat fresh, old;
  return PL_get_file_name(draft_term, &draft, PL_FILE_OSPATH) &&
         PL_get_file_name(path_term, &path, PL_FILE_OSPATH) && stat(draft, &fresh) == 0 &&
         stat(path, &old) == 0 && old.st_nlink == 1 && old.st_uid == fresh.st_uid &&
         old.st_gid == fresh.st_gid && !has_extended_attributes(path) &&
         !has_extended_attributes(draft) && chmod(draft, old.st_mode & ALLPERMS) == 0;
}

void install_output_file(void) {
  PL_register_foreign_in_module("dcsharp_output_file", "made_alike", 2, made_alike, 0);
}
