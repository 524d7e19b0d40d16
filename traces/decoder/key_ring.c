#include "traces/decoder/key_ring.h"

#include <glib.h>

enum {
    KEY_IDS = SECURITY_KEY_LOAD + 1,
    MAX_NETWORK_KEYS = 256,
    MAX_LINK_KEYS = 16384
};

typedef struct {
    security_key key;
    bool given;
} ring_entry;

/* For each key identifier, the keys that it may name. */
struct key_ring {
    GQueue candidates[KEY_IDS];
};

key_ring *key_ring_new(void)
{
    return g_new0(key_ring, 1);
}

void key_ring_free(key_ring *ring)
{
    for (size_t id = 0; id < KEY_IDS; id++)
        g_queue_clear_full(&ring->candidates[id], g_free);
    g_free(ring);
}

static void forget_idlest(GQueue *candidates)
{
    GList *link = candidates->tail;
    while (link && ((const ring_entry *)link->data)->given)
        link = link->prev;
    if (link) {
        g_free(link->data);
        g_queue_delete_link(candidates, link);
    }
}

static bool add_candidate(key_ring *ring, security_key_id id, const uint8_t base[SECURITY_KEY_LENGTH],
                          bool given)
{
    GQueue *candidates = &ring->candidates[id];
    ring_entry entry = {.given = given};
    security_key_for(&entry.key, id, base);
    for (const GList *link = candidates->head; link; link = link->next)
        if (memcmp(((const ring_entry *)link->data)->key.bytes, entry.key.bytes, SECURITY_KEY_LENGTH) == 0)
            return false;
    if (candidates->length >= (id == SECURITY_KEY_NETWORK ? MAX_NETWORK_KEYS : MAX_LINK_KEYS))
        forget_idlest(candidates);
    g_queue_push_head(candidates, g_memdup2(&entry, sizeof entry));
    return true;
}

bool key_ring_add(key_ring *ring, const uint8_t key[SECURITY_KEY_LENGTH], key_origin origin)
{
    bool added = false;
    for (security_key_id id = 0; (int)id < KEY_IDS; id++)
        if (origin == RING_GIVEN || (origin == RING_NETWORK_KEY) == (id == SECURITY_KEY_NETWORK))
            added |= add_candidate(ring, id, key, origin == RING_GIVEN);
    return added;
}

bool key_ring_open(key_ring *ring, const uint8_t *frame, size_t length, size_t header_length,
                   const security_header *header, byte_writer *plain)
{
    GQueue *candidates = &ring->candidates[header->key_id];
    for (GList *link = candidates->head; link; link = link->next) {
        const ring_entry *entry = link->data;
        if (security_unprotect(frame, length, header_length, &entry->key, header, plain)) {
            g_queue_unlink(candidates, link);
            g_queue_push_head_link(candidates, link);
            return true;
        }
    }
    return false;
}
