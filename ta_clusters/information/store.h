/* The contents that an Information server holds. They survive a power cycle. */
#ifndef TA_CLUSTERS_INFORMATION_STORE_H
#define TA_CLUSTERS_INFORMATION_STORE_H

#include "stack/zcl/codec.h"
#include "ta_clusters/information/commands.h"

#include <glib.h>

typedef struct {
    uint8_t access;
    uint8_t delivery; /* zero, INFORMATION_FORWARD or INFORMATION_REDIRECT */
    information_content content;
    size_t size; /* of the content on the air */
    zcl_arena memory;
} information_entry;

/* A zeroed one is empty. */
typedef struct {
    GTree *entries; /* by identifier */
    size_t size;
} information_store;

/* NULL if there is none. */
const information_entry *information_store_find(const information_store *store, uint16_t id);
/* Appends every identifier, in ascending order, to an array of uint16_t. */
void information_store_list(const information_store *store, GArray *ids);
/* Copies the content, which replaces any with its identifier. */
void information_store_put(information_store *store, uint8_t access, uint8_t delivery,
                           const information_content *content);
void information_store_remove(information_store *store, uint16_t id);
void information_store_clear(information_store *store);

/* Writes it to the server's storage and updates NumberOfContents. */
void information_store_commit(const information_store *store, zcl_cluster *server);
void information_store_restore(information_store *store, zcl_cluster *server);

#endif
