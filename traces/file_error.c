#include "traces/file_error.h"

#include <errno.h>

bool file_fail(GError **error, const char *action, const char *path)
{
    int cause = errno;
    g_set_error(error, G_FILE_ERROR, (int)g_file_error_from_errno(cause), "cannot %s %s: %s", action, path,
                g_strerror(cause));
    return false;
}
