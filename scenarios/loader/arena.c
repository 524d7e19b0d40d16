#include "scenarios/loader/arena.h"

#include <stdalign.h>
#include <stddef.h>
#include <string.h>

enum {
    BLOCK_SIZE = 16384
};

typedef struct {
    void *object;
    GDestroyNotify destroy;
} possession;

struct arena {
    GPtrArray *blocks;
    GArray *possessions;
    char *next;
    size_t left;
};

arena *arena_new(void)
{
    arena *memory = g_new0(arena, 1);
    memory->blocks = g_ptr_array_new_with_free_func(g_free);
    memory->possessions = g_array_new(FALSE, FALSE, sizeof(possession));
    return memory;
}

void arena_free(arena *memory)
{
    for (guint i = memory->possessions->len; i-- > 0;) {
        possession owned = g_array_index(memory->possessions, possession, i);
        owned.destroy(owned.object);
    }
    g_array_unref(memory->possessions);
    g_ptr_array_unref(memory->blocks);
    g_free(memory);
}

static void *new_block(arena *memory, size_t size)
{
    void *block = g_malloc0(size);
    g_ptr_array_add(memory->blocks, block);
    return block;
}

void *arena_alloc(arena *memory, size_t size)
{
    size_t padded = (MAX(size, 1) + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
    if (padded > BLOCK_SIZE / 4)
        return new_block(memory, padded);
    if (padded > memory->left) {
        memory->next = new_block(memory, BLOCK_SIZE);
        memory->left = BLOCK_SIZE;
    }
    void *piece = memory->next;
    memory->next += padded;
    memory->left -= padded;
    return piece;
}

char *arena_strdup(arena *memory, const char *text)
{
    size_t size = strlen(text) + 1;
    return memcpy(arena_alloc(memory, size), text, size);
}

void *arena_own(arena *memory, void *object, GDestroyNotify destroy)
{
    possession owned = {object, destroy};
    if (object)
        g_array_append_val(memory->possessions, owned);
    return object;
}
