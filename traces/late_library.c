#include "traces/late_library.h"

#include <dlfcn.h>
#include <string.h>

static bool fail(const char *file, GError **error)
{
    g_set_error(error, LATE_LIBRARY_ERROR, 0, "this needs the library %s: %s", file, dlerror());
    return false;
}

bool late_library_bind(const char *file, const char *const *names, void *pointers, GError **error)
{
    void *library = dlopen(file, RTLD_LAZY | RTLD_LOCAL);
    if (!library)
        return fail(file, error);
    for (size_t i = 0; names[i]; i++) {
        void *function = dlsym(library, names[i]);
        if (!function)
            return fail(file, error);
        memcpy((char *)pointers + i * sizeof function, &function, sizeof function);
    }
    return true;
}
