/* Events in a four-way heap, the earliest on top. Private to sim/. */
#ifndef SIM_EVENT_HEAP_H
#define SIM_EVENT_HEAP_H

#include "sim/scheduler.h"

#include <glib.h>

enum {
    HEAP_CHILDREN = 4
};

typedef struct {
    sim_time time;
    uint64_t order;
    uint32_t slot, subject;
} event_entry;

/* A zeroed one is empty. It is a heap if only the heap_ functions change it. */
typedef struct {
    event_entry *entries;
    uint32_t count, capacity;
} event_list;

/* Without a branch, which could not be predicted. */
static inline bool event_runs_before(const event_entry *a, const event_entry *b)
{
    return (uint64_t)a->time < (uint64_t)b->time + (a->order < b->order);
}

/* Returns the new place at its end. */
static inline uint32_t event_list_extend(event_list *list)
{
    if (G_UNLIKELY(list->count == list->capacity)) {
        list->capacity += list->capacity / 2 + HEAP_CHILDREN;
        list->entries = g_renew(event_entry, list->entries, list->capacity);
    }
    return list->count++;
}

static inline void heap_sift_up(event_list *heap, uint32_t place, event_entry entry)
{
    while (place > 0) {
        uint32_t parent = (place - 1) / HEAP_CHILDREN;
        if (!event_runs_before(&entry, &heap->entries[parent]))
            break;
        heap->entries[place] = heap->entries[parent];
        place = parent;
    }
    heap->entries[place] = entry;
}

static inline void heap_add(event_list *heap, event_entry entry)
{
    heap_sift_up(heap, event_list_extend(heap), entry);
}

/* Sinks the hole to a leaf, then lets the last entry rise from there, which it seldom does far. */
static inline void heap_remove_first(event_list *heap)
{
    uint32_t count = --heap->count, place = 0;
    if (count == 0)
        return;
    for (uint32_t first = 1; first < count; first = place * HEAP_CHILDREN + 1) {
        uint32_t earliest = first;
        uint32_t end = MIN(first + HEAP_CHILDREN, count);
        for (uint32_t child = first + 1; child < end; child++)
            earliest = event_runs_before(&heap->entries[child], &heap->entries[earliest]) ? child : earliest;
        heap->entries[place] = heap->entries[earliest];
        place = earliest;
    }
    heap_sift_up(heap, place, heap->entries[count]);
}

#endif
