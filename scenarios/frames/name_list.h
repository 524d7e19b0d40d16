/* Gathers the names that would have been accepted, for the message that refuses another. */
#ifndef SCENARIOS_FRAMES_NAME_LIST_H
#define SCENARIOS_FRAMES_NAME_LIST_H

#include "scenarios/loader/document.h"

#include <string.h>

static inline void names_add(GPtrArray *known, const char *name)
{
    if (!g_ptr_array_find_with_equal_func(known, name, g_str_equal, NULL))
        g_ptr_array_add(known, (void *)name);
}

/* Returns false. */
static inline bool names_refuse(GError **error, const document_node *name, const char *what, GPtrArray *known)
{
    g_ptr_array_add(known, NULL);
    return document_fail_unknown(error, name, what, (const char *const *)known->pdata);
}

#endif
