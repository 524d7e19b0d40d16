/* Finds the radios that may have an address. Several may share one, and callers compare it themselves. */
#ifndef RADIO_MODEL_ADDRESS_INDEX_H
#define RADIO_MODEL_ADDRESS_INDEX_H

#include "radio_model/medium.h"

/* Chains of radios, each ending in RADIO_NOBODY. */
typedef struct {
    uint32_t *first, *next;
    uint32_t mask; /* addresses are random or consecutive, so their low bits serve as a hash */
} address_index;

void address_index_init(address_index *index, uint32_t radio_count);
void address_index_clear(address_index *index);

/* A radio has at most one address in an index. */
void address_index_add(address_index *index, uint64_t address, uint32_t radio);
void address_index_remove(address_index *index, uint64_t address, uint32_t radio);

static inline uint32_t *address_index_chain(const address_index *index, uint64_t address)
{
    return &index->first[address & index->mask];
}

#endif
