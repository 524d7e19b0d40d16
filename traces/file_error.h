/* The error of a file operation that failed. */
#ifndef TRACES_FILE_ERROR_H
#define TRACES_FILE_ERROR_H

#include <glib.h>
#include <stdbool.h>

/* "cannot ACTION PATH: CAUSE", with the cause that errno holds. Returns false. */
bool file_fail(GError **error, const char *action, const char *path);

#endif
