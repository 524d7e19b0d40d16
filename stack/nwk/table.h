/* An array kept in key order, which grows on demand. Adding or removing an entry moves the others. */
#ifndef STACK_NWK_TABLE_H
#define STACK_NWK_TABLE_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t *keys;
    uint8_t *entries;
    uint32_t count, allocated;
    size_t entry_size;
} nwk_table;

#define NWK_TABLE_OF(type) ((nwk_table){.entry_size = sizeof(type)})

static inline void *nwk_table_at(const nwk_table *table, size_t index)
{
    return table->entries + index * table->entry_size;
}

/* NULL if there is none. */
void *nwk_table_find(const nwk_table *table, uint64_t key);
void nwk_table_reserve(nwk_table *table, uint32_t count);
/* The key must be new. The entry starts zeroed. */
void *nwk_table_add(nwk_table *table, uint64_t key);
void nwk_table_remove(nwk_table *table, const void *entry);
/* Removes the entry for this key, if there is one. */
void nwk_table_forget(nwk_table *table, uint64_t key);
/* Frees its memory and leaves it empty. */
void nwk_table_clear(nwk_table *table);
/* For a table whose entries begin with the time they were last used: as nwk_table_find, but a missing entry
 * is added, in place of the least recently used if there are `capacity` already, which is at least one. */
void *nwk_table_touch(nwk_table *table, uint64_t key, size_t capacity, int64_t now);

#endif
