#include "sim/scheduler.h"

#include <glib.h>

/* Most events are a few symbols away, while most of those waiting are long timeouts. Each kind has a heap of
 * its own, so that the frequent ones never climb past the many. */
enum {
    SOON,
    LATER,
    HEAPS
};
enum {
    SOON_US = 16384,
    CHILDREN = 4,
    CACHED_ENTRIES = 256, /* at the top of a heap, which every event passes through */
    FIRST_CAPACITY = 64
};
#define NO_SLOT UINT32_MAX

typedef struct {
    sim_time time;
    uint64_t order;
    uint32_t slot;
} heap_entry;

typedef struct {
    heap_entry *entries;
    uint32_t count, capacity;
} event_heap;

/* An event's name is its slot and the slot's generation, which is odd while the slot is in use. */
typedef struct {
    sim_callback callback;
    void *context;
    uint32_t generation;
    uint32_t heap;
    uint32_t place; /* in its heap; in a free slot, the next free one */
} event_slot;

struct scheduler {
    sim_time now;
    uint64_t added, run;
    event_heap heaps[HEAPS];
    event_slot *slots;
    uint32_t slot_count, slot_capacity, free_slot;
};

scheduler *scheduler_new(void)
{
    scheduler *events = g_new0(scheduler, 1);
    events->free_slot = NO_SLOT;
    return events;
}

void scheduler_free(scheduler *events)
{
    if (!events)
        return;
    for (int heap = 0; heap < HEAPS; heap++)
        g_free(events->heaps[heap].entries);
    g_free(events->slots);
    g_free(events);
}

sim_time scheduler_now(const scheduler *events)
{
    return events->now;
}

static inline bool runs_before(const heap_entry *a, const heap_entry *b)
{
    return a->time != b->time ? a->time < b->time : a->order < b->order;
}

static inline void put(scheduler *events, event_heap *heap, uint32_t place, heap_entry entry)
{
    heap->entries[place] = entry;
    events->slots[entry.slot].place = place;
}

static inline void sift_up(scheduler *events, event_heap *heap, uint32_t place, heap_entry entry)
{
    while (place > 0) {
        uint32_t parent = (place - 1) / CHILDREN;
        if (!runs_before(&entry, &heap->entries[parent]))
            break;
        put(events, heap, place, heap->entries[parent]);
        place = parent;
    }
    put(events, heap, place, entry);
}

/* Those of four siblings, one of which is the next step down. */
static inline __attribute__((always_inline)) void prefetch_children(const event_heap *heap,
                                                                    uint32_t first_sibling)
{
    const size_t first = (size_t)first_sibling * CHILDREN + 1;
    if (first < CACHED_ENTRIES || first + CHILDREN * CHILDREN > heap->count)
        return;
    for (size_t child = 0; child < CHILDREN * CHILDREN; child += 2)
        __builtin_prefetch(&heap->entries[first + child]);
}

/* Sinks the hole to a leaf, then lets the last entry rise from there, which it seldom does far. */
static inline void remove_entry(scheduler *events, event_heap *heap, uint32_t place)
{
    uint32_t count = --heap->count;
    if (place == count)
        return;
    for (uint32_t first = place * CHILDREN + 1; first < count; first = place * CHILDREN + 1) {
        prefetch_children(heap, first);
        uint32_t earliest = first;
        uint32_t end = MIN(first + CHILDREN, count);
        for (uint32_t child = first + 1; child < end; child++)
            earliest = runs_before(&heap->entries[child], &heap->entries[earliest]) ? child : earliest;
        put(events, heap, place, heap->entries[earliest]);
        place = earliest;
    }
    sift_up(events, heap, place, heap->entries[count]);
}

static inline uint32_t take_slot(scheduler *events)
{
    uint32_t slot = events->free_slot;
    if (slot != NO_SLOT) {
        events->free_slot = events->slots[slot].place;
        return slot;
    }
    if (events->slot_count == events->slot_capacity) {
        events->slot_capacity = MAX(FIRST_CAPACITY, 2 * events->slot_capacity);
        events->slots = g_renew(event_slot, events->slots, events->slot_capacity);
    }
    events->slots[events->slot_count].generation = 0;
    return events->slot_count++;
}

static inline void release_slot(scheduler *events, uint32_t slot)
{
    /* A slot whose generations have run out is retired, so that no name is ever given twice. */
    if (++events->slots[slot].generation == 0)
        return;
    events->slots[slot].place = events->free_slot;
    events->free_slot = slot;
}

sim_event scheduler_at(scheduler *events, sim_time time, sim_callback callback, void *context)
{
    time = MAX(time, events->now);
    uint32_t index = take_slot(events);
    event_slot *slot = &events->slots[index];
    slot->callback = callback;
    slot->context = context;
    slot->generation++;
    slot->heap = time - events->now < SOON_US ? SOON : LATER;

    event_heap *heap = &events->heaps[slot->heap];
    if (heap->count == heap->capacity) {
        heap->capacity = MAX(FIRST_CAPACITY, 2 * heap->capacity);
        heap->entries = g_renew(heap_entry, heap->entries, heap->capacity);
    }
    sift_up(events, heap, heap->count++, (heap_entry){time, events->added++, index});
    return (uint64_t)slot->generation << 32 | index;
}

sim_event scheduler_after(scheduler *events, sim_time delay, sim_callback callback, void *context)
{
    return scheduler_at(events, events->now + MIN(delay, SIM_NEVER - events->now), callback, context);
}

bool scheduler_cancel(scheduler *events, sim_event event)
{
    uint32_t index = (uint32_t)event;
    uint32_t generation = (uint32_t)(event >> 32);
    if (generation % 2 == 0 || index >= events->slot_count || events->slots[index].generation != generation)
        return false;
    remove_entry(events, &events->heaps[events->slots[index].heap], events->slots[index].place);
    release_slot(events, index);
    return true;
}

static inline event_heap *heap_with_next_event(scheduler *events)
{
    event_heap *soon = &events->heaps[SOON];
    event_heap *later = &events->heaps[LATER];
    if (soon->count == 0)
        return later;
    return later->count > 0 && runs_before(later->entries, soon->entries) ? later : soon;
}

/* What a long-awaited event needs has left the cache, and can return while earlier events run. */
static inline __attribute__((always_inline)) void prefetch_next_event(const scheduler *events)
{
    const event_heap *later = &events->heaps[LATER];
    if (later->count > 0)
        __builtin_prefetch(events->slots[later->entries[0].slot].context);
}

void scheduler_run_until(scheduler *events, sim_time end)
{
    for (;;) {
        event_heap *heap = heap_with_next_event(events);
        if (heap->count == 0 || heap->entries[0].time > end) {
            events->now = MAX(events->now, end);
            return;
        }
        uint32_t index = heap->entries[0].slot;
        events->now = heap->entries[0].time;
        events->run++;
        remove_entry(events, heap, 0);
        release_slot(events, index);
        prefetch_next_event(events);
        events->slots[index].callback(events->slots[index].context);
    }
}

size_t scheduler_pending(const scheduler *events)
{
    return (size_t)events->heaps[SOON].count + events->heaps[LATER].count;
}

uint64_t scheduler_events_run(const scheduler *events)
{
    return events->run;
}
