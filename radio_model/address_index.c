#include "radio_model/address_index.h"

#include <glib.h>

void address_index_init(address_index *index, uint32_t radio_count)
{
    size_t buckets = (size_t)1 << MIN(g_bit_storage(radio_count) + 2, 16);
    index->mask = (uint32_t)buckets - 1;
    index->first = g_new(uint32_t, buckets);
    for (size_t i = 0; i < buckets; i++)
        index->first[i] = RADIO_NOBODY;
    index->next = g_new(uint32_t, radio_count);
}

void address_index_clear(address_index *index)
{
    g_free(index->first);
    g_free(index->next);
}

void address_index_add(address_index *index, uint64_t address, uint32_t radio)
{
    uint32_t *first = address_index_chain(index, address);
    index->next[radio] = *first;
    *first = radio;
}

void address_index_remove(address_index *index, uint64_t address, uint32_t radio)
{
    uint32_t *link = address_index_chain(index, address);
    while (*link != radio)
        link = &index->next[*link];
    *link = index->next[radio];
}
