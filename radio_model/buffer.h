/* A growing array whose common case, having room, is inline. A zeroed one is empty. */
#ifndef RADIO_MODEL_BUFFER_H
#define RADIO_MODEL_BUFFER_H

#include <glib.h>
#include <stdint.h>

/* NOLINTNEXTLINE(bugprone-macro-parentheses): a type cannot be put in parentheses. */
#define BUFFER_OF(type)         \
    struct {                    \
        type *items;            \
        size_t count, capacity; \
    }

typedef BUFFER_OF(uint32_t) radio_list;
typedef BUFFER_OF(float) power_list;

static inline void *buffer_grown(void *items, size_t *capacity, size_t needed, size_t item_size)
{
    if (G_LIKELY(needed <= *capacity))
        return items;
    *capacity = MAX(needed, 2 * *capacity);
    return g_realloc_n(items, *capacity, item_size);
}

/* Makes room for `total` items. */
#define buffer_reserve(buffer, total) \
    ((buffer)->items = buffer_grown((buffer)->items, &(buffer)->capacity, total, sizeof *(buffer)->items))

/* The address of a new last item. */
#define buffer_add(buffer) (buffer_reserve(buffer, (buffer)->count + 1), &(buffer)->items[(buffer)->count++])

/* The last radio takes the place of the removed one, which must be in the list. */
static inline void radio_list_remove(radio_list *list, uint32_t radio)
{
    size_t place = 0;
    while (list->items[place] != radio)
        place++;
    list->items[place] = list->items[--list->count];
}

#endif
