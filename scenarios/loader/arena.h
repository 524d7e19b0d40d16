/* Memory that is handed out in small pieces and freed all at once. */
#ifndef SCENARIOS_LOADER_ARENA_H
#define SCENARIOS_LOADER_ARENA_H

#include <glib.h>

typedef struct arena arena;

arena *arena_new(void);
void arena_free(arena *memory);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(arena, arena_free)

/* Zeroed, and aligned for any type. */
void *arena_alloc(arena *memory, size_t size);
#define arena_new_array(memory, type, count) ((type *)arena_alloc(memory, sizeof(type) * (count)))
char *arena_strdup(arena *memory, const char *text);
/* Returns `object`, which is destroyed with the arena, latest first. */
void *arena_own(arena *memory, void *object, GDestroyNotify destroy);

#endif
