/* A folder that is removed with everything in it when freed. */
#ifndef TESTS_SUPPORT_SCRATCH_H
#define TESTS_SUPPORT_SCRATCH_H

#include "tests/support/suite.h"

typedef struct scratch scratch;
scratch *scratch_new(void);
void scratch_free(scratch *folder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(scratch, scratch_free)

/* These strings belong to the folder. */
const char *scratch_path(scratch *folder, const char *name);
const char *scratch_write(scratch *folder, const char *name, const char *text); /* gives the path */
const char *scratch_read(scratch *folder, const char *name);
bool scratch_has(scratch *folder, const char *name);
bool scratch_same_bytes(scratch *folder, const char *name, const char *other_name);

#endif
