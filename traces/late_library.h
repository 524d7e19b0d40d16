/* Loads a shared library when it is first needed. libpcap and libsndfile bring in a dozen others, which takes
 * longer than many a whole run, and most runs call neither. */
#ifndef TRACES_LATE_LIBRARY_H
#define TRACES_LATE_LIBRARY_H

#include <glib.h>
#include <stdbool.h>

#define LATE_LIBRARY_ERROR g_quark_from_static_string("late-library-error")

/* Given a list macro LIST(F) of a library's functions, `struct { LIST(LATE_POINTER) }` has a pointer of the
 * same name and type for each, and LATE_NAMES(LIST) names them in that order. */
#define LATE_POINTER(function) __typeof__(function) *(function);
#define LATE_NAME(function) #function,
#define LATE_NAMES(LIST) ((const char *const[]){LIST(LATE_NAME) NULL})

/* Fills `pointers`, such a struct. `file` comes from the generated late_libraries.h, and stays loaded. */
bool late_library_bind(const char *file, const char *const *names, void *pointers, GError **error);

#endif
