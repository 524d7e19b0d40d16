/* A scenario as written: a tree of maps, lists and scalars, each of which knows where it came from. */
#ifndef SCENARIOS_LOADER_DOCUMENT_H
#define SCENARIOS_LOADER_DOCUMENT_H

#include <glib.h>
#include <stdbool.h>
#include <stddef.h>

/* Errors in this domain are the user's input, and end the program with exit status 2. */
#define INPUT_ERROR (g_quark_from_static_string("tasim-input"))

typedef enum {
    DOCUMENT_SCALAR,
    DOCUMENT_LIST,
    DOCUMENT_MAP
} document_kind;

typedef struct document_node {
    document_kind kind;
    const char *source; /* a file's path, or the command-line option that set it */
    unsigned line, column;
    bool quoted;
    const char *text;             /* of a scalar; empty for YAML's null */
    size_t count;                 /* of a list or map */
    struct document_node **items; /* in the order written */
    struct document_node **keys;  /* of a map */
} document_node;

/* Whether two keys or keywords are the same but for case, '_', '-' and spaces. Between two digits one of
 * those does count, so that n1_11 is not n11_1. */
bool names_match(const char *a, const char *b);
/* The one of the NULL-terminated `known` that `name` is most likely a misspelling of, or NULL. */
const char *names_nearest(const char *name, const char *const *known);

/* For a GHashTable keyed by such names. */
guint names_hash(gconstpointer name);
gboolean names_equal(gconstpointer a, gconstpointer b);

/* Whether a value is left out or blank. */
bool document_is_empty(const document_node *value);
/* NULL if `map` is NULL, is no map, or lacks the key. */
const document_node *document_find(const document_node *map, const char *key);
/* Where to point a message about `key`: its value if it was written, else the map. */
const document_node *document_place(const document_node *map, const char *key);

/* "file:line:column", or the option that set the value. */
char *document_position(const document_node *where);
/* Sets an INPUT_ERROR that reads "file:line:column: cause", and returns false. */
bool document_fail(GError **error, const document_node *where, const char *format, ...) G_GNUC_PRINTF(3, 4);
/* As document_fail, for a name that is none of the NULL-terminated `known`; suggests the nearest. */
bool document_fail_unknown(GError **error, const document_node *name, const char *what,
                           const char *const *known);
/* Likewise, where the known names are the keys of `map`, which may be NULL. */
bool document_fail_unknown_key(GError **error, const document_node *name, const char *what,
                               const document_node *map);

#endif
