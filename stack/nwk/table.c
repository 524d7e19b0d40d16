#include "stack/nwk/table.h"

#include <glib.h>
#include <string.h>

static size_t position_of(const nwk_table *table, uint64_t key)
{
    if (table->count == 0)
        return 0;
    /* Halves the range without a branch on the keys, which could not be predicted. */
    size_t low = 0;
    for (size_t left = table->count; left > 1; left -= left / 2)
        low += table->keys[low + left / 2 - 1] < key ? left / 2 : 0;
    return low + (table->keys[low] < key);
}

void *nwk_table_find(const nwk_table *table, uint64_t key)
{
    size_t index = position_of(table, key);
    return index < table->count && table->keys[index] == key ? nwk_table_at(table, index) : NULL;
}

/* Moves the entries from `from` onwards so that they start at `to`. */
static void shift(nwk_table *table, size_t from, size_t to)
{
    size_t count = table->count - from;
    memmove(table->keys + to, table->keys + from, count * sizeof *table->keys);
    memmove(nwk_table_at(table, to), nwk_table_at(table, from), count * table->entry_size);
}

/* The entries follow the keys in one block, so that a search touches one page. */
void nwk_table_reserve(nwk_table *table, uint32_t count)
{
    uint32_t before = table->allocated;
    if (count <= before)
        return;
    table->allocated = count;
    table->keys = g_realloc_n(table->keys, count, sizeof *table->keys + table->entry_size);
    table->entries = memmove(table->keys + count, table->keys + before, table->count * table->entry_size);
}

void *nwk_table_add(nwk_table *table, uint64_t key)
{
    if (table->count == table->allocated)
        nwk_table_reserve(table, table->count + table->count / 2 + 1);
    size_t index = position_of(table, key);
    shift(table, index, index + 1);
    table->count++;
    table->keys[index] = key;
    return memset(nwk_table_at(table, index), 0, table->entry_size);
}

void nwk_table_remove(nwk_table *table, const void *entry)
{
    size_t index = (size_t)((const uint8_t *)entry - table->entries) / table->entry_size;
    shift(table, index + 1, index);
    table->count--;
}

void nwk_table_forget(nwk_table *table, uint64_t key)
{
    const void *entry = nwk_table_find(table, key);
    if (entry)
        nwk_table_remove(table, entry);
}

void nwk_table_clear(nwk_table *table)
{
    g_free(table->keys);
    *table = (nwk_table){.entry_size = table->entry_size};
}

static void remove_least_recently_used(nwk_table *table)
{
    const int64_t *oldest = nwk_table_at(table, 0);
    for (size_t i = 1; i < table->count; i++) {
        const int64_t *used = nwk_table_at(table, i);
        if (*used < *oldest)
            oldest = used;
    }
    nwk_table_remove(table, oldest);
}

void *nwk_table_touch(nwk_table *table, uint64_t key, size_t capacity, int64_t now)
{
    int64_t *used = nwk_table_find(table, key);
    if (!used) {
        if (table->count >= capacity)
            remove_least_recently_used(table);
        used = nwk_table_add(table, key);
    }
    *used = now;
    return used;
}
