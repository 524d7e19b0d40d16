/* Most events are a few symbols away, while most of those waiting are long timeouts. The first kind go on the
 * wheel. The others go from the calendar to a heap, and from there a few at a time to `ready`, which is when
 * they are forecast. A cancelled event keeps its place for a while, so that no slot need know where that is.
 */
#include "sim/scheduler.h"

#include "sim/calendar.h"
#include "sim/wheel.h"

enum {
    READY_EVENTS = 8,
    READY_SPAN_US = 262144,
    FEW_EVENTS = 64
};
#define NO_SLOT UINT32_MAX
#define OFF_THE_WHEEL UINT32_MAX /* in a slot's `next` */

struct scheduler {
    sim_time now;
    uint64_t added, run;
    event_slot *slots;
    size_t pending, cancelled_off_the_wheel;
    uint32_t slot_count, slot_capacity, free_slot;

    sim_time wheel_alone_until; /* no other event is earlier */
    event_list heap;
    uint32_t ready_next, ready_count;
    event_entry ready[READY_EVENTS];
    sim_forecast forecast;
    void *forecast_context;
    event_calendar calendar;
    event_wheel wheel;
};

scheduler *scheduler_new(void)
{
    scheduler *events = g_new0(scheduler, 1);
    events->free_slot = NO_SLOT;
    events->wheel.first = SIM_NEVER;
    calendar_init(&events->calendar);
    return events;
}

void scheduler_free(scheduler *events)
{
    if (!events)
        return;
    calendar_clear(&events->calendar);
    g_free(events->heap.entries);
    g_free(events->slots);
    g_free(events);
}

sim_time scheduler_now(const scheduler *events)
{
    return events->now;
}

sim_time scheduler_time_after(const scheduler *events, sim_time delay)
{
    return events->now + MIN(delay, SIM_NEVER - events->now);
}

static inline bool is_pending(const event_slot *slot)
{
    return slot->generation % 2 == 1;
}

static inline uint32_t take_slot(scheduler *events)
{
    uint32_t slot = events->free_slot;
    if (slot != NO_SLOT) {
        events->free_slot = events->slots[slot].next;
        return slot;
    }
    if (events->slot_count == events->slot_capacity) {
        events->slot_capacity = MAX(FEW_EVENTS, 2 * events->slot_capacity);
        events->slots = g_renew(event_slot, events->slots, events->slot_capacity);
    }
    events->slots[events->slot_count].generation = 0;
    return events->slot_count++;
}

static inline void release_slot(scheduler *events, uint32_t slot)
{
    /* A slot whose generations have run out is retired, so that no name is ever given twice. */
    if (events->slots[slot].generation == 0)
        return;
    events->slots[slot].next = events->free_slot;
    events->free_slot = slot;
}

static void add_distant(scheduler *events, event_entry entry)
{
    events->wheel_alone_until = MIN(events->wheel_alone_until, entry.time);
    if (events->pending < FEW_EVENTS || !calendar_file(&events->calendar, entry, events->now))
        heap_add(&events->heap, entry);
}

sim_event scheduler_at_for(scheduler *events, sim_time time, sim_callback callback, void *context,
                           uint32_t subject)
{
    uint32_t index = take_slot(events);
    event_slot *slot = &events->slots[index];
    slot->callback = callback;
    slot->context = context;
    slot->generation++;
    events->pending++;

    time = MAX(time, events->now);
    if (time - events->now < WHEEL_US) {
        wheel_add(&events->wheel, events->slots, index, time);
    } else {
        slot->next = OFF_THE_WHEEL;
        add_distant(events, (event_entry){time, events->added++, index, subject});
    }
    return (uint64_t)slot->generation << 32 | index;
}

sim_event scheduler_at(scheduler *events, sim_time time, sim_callback callback, void *context)
{
    return scheduler_at_for(events, time, callback, context, SIM_NO_SUBJECT);
}

sim_event scheduler_after(scheduler *events, sim_time delay, sim_callback callback, void *context)
{
    return scheduler_at(events, scheduler_time_after(events, delay), callback, context);
}

/* Returns how many it removed. */
static uint32_t sweep_list(scheduler *events, event_list *list, bool is_heap)
{
    uint32_t count = list->count;
    list->count = 0;
    for (uint32_t i = 0; i < count; i++) {
        event_entry entry = list->entries[i];
        if (!is_pending(&events->slots[entry.slot]))
            release_slot(events, entry.slot);
        else if (is_heap)
            heap_add(list, entry);
        else
            list->entries[list->count++] = entry;
    }
    events->cancelled_off_the_wheel -= count - list->count;
    return count - list->count;
}

static G_GNUC_NO_INLINE void sweep_out_cancelled(scheduler *events)
{
    sweep_list(events, &events->heap, true);
    for (size_t page = 0; page < CALENDAR_PAGES && events->calendar.count > 0; page++)
        calendar_note_removed(&events->calendar, sweep_list(events, &events->calendar.pages[page], false));
}

bool scheduler_cancel(scheduler *events, sim_event event)
{
    uint32_t index = (uint32_t)event;
    uint32_t generation = (uint32_t)(event >> 32);
    if (generation % 2 == 0 || index >= events->slot_count || events->slots[index].generation != generation)
        return false;
    events->slots[index].generation++;
    events->pending--;
    if (events->slots[index].next == OFF_THE_WHEEL &&
        ++events->cancelled_off_the_wheel > FEW_EVENTS + events->pending / 2)
        sweep_out_cancelled(events);
    return true;
}

void scheduler_forecast(scheduler *events, sim_forecast forecast, void *context)
{
    events->forecast = forecast;
    events->forecast_context = context;
}

static void forecast_ready(const scheduler *events)
{
    const size_t cache_line = 64;
    uint32_t subjects[READY_EVENTS];
    size_t count = 0;
    for (uint32_t i = 0; i < events->ready_count; i++) {
        const event_slot *slot = &events->slots[events->ready[i].slot];
        if (!is_pending(slot) || !slot->context || events->ready[i].subject == SIM_NO_SUBJECT)
            continue;
        __builtin_prefetch(slot->context);
        __builtin_prefetch((const char *)slot->context + cache_line - 1);
        subjects[count++] = events->ready[i].subject;
    }
    events->forecast(events->forecast_context, subjects, count);
}

static void make_ready(scheduler *events)
{
    event_list *heap = &events->heap;
    events->ready_next = events->ready_count = 0;
    do {
        events->ready[events->ready_count++] = heap->entries[0];
        __builtin_prefetch(&events->slots[heap->entries[0].slot]);
        heap_remove_first(heap);
    } while (events->ready_count < READY_EVENTS && heap->count > 0 &&
             heap->entries[0].time - events->ready[0].time < READY_SPAN_US &&
             heap->entries[0].time < events->calendar.next_page);
    forecast_ready(events);
}

/* Of the heap and `ready`; NULL if both are empty. */
static const event_entry *first_distant(const scheduler *events)
{
    const event_entry *in_heap = events->heap.count > 0 ? events->heap.entries : NULL;
    if (events->ready_next == events->ready_count)
        return in_heap;
    const event_entry *ready = &events->ready[events->ready_next];
    return in_heap && event_runs_before(in_heap, ready) ? in_heap : ready;
}

/* The slot of the first event off the wheel, if that is due by `until`. At equal times it precedes those on
 * the wheel, having been added before them. */
static uint32_t take_distant(scheduler *events, sim_time until)
{
    const event_entry *first = first_distant(events);
    while (events->calendar.count > 0 &&
           events->calendar.next_page <= (first ? MIN(first->time, until) : until)) {
        calendar_turn_page(&events->calendar, &events->heap);
        first = first_distant(events);
    }
    uint32_t slot = NO_SLOT;
    if (first && first->time <= until) {
        slot = first->slot;
        events->now = first->time;
        events->cancelled_off_the_wheel -= !is_pending(&events->slots[slot]);
        if (first != events->heap.entries) {
            events->ready_next++;
        } else if (events->forecast && events->ready_next == events->ready_count) {
            make_ready(events);
            events->ready_next++;
        } else {
            heap_remove_first(&events->heap);
        }
        first = first_distant(events);
    }
    events->wheel_alone_until = MIN(first ? first->time : SIM_NEVER, events->calendar.next_page);
    return slot;
}

/* Sets the clock to the event's time. NO_SLOT if there is none up to `end`. */
static inline uint32_t take_next(scheduler *events, sim_time end)
{
    event_wheel *wheel = &events->wheel;
    if (wheel->first >= events->wheel_alone_until) {
        uint32_t slot = take_distant(events, MIN(wheel->first, end));
        if (slot != NO_SLOT)
            return slot;
    }
    if (wheel->count == 0 || wheel->first > end)
        return NO_SLOT;
    events->now = wheel->first;
    return wheel_take_first(wheel, events->slots);
}

void scheduler_run_until(scheduler *events, sim_time end)
{
    for (uint32_t index; (index = take_next(events, end)) != NO_SLOT;) {
        event_slot *slot = &events->slots[index];
        bool pending = is_pending(slot);
        slot->generation += pending;
        release_slot(events, index);
        if (pending) {
            events->pending--;
            events->run++;
            slot->callback(slot->context);
        }
    }
    events->now = MAX(events->now, end);
}

size_t scheduler_pending(const scheduler *events)
{
    return events->pending;
}

uint64_t scheduler_events_run(const scheduler *events)
{
    return events->run;
}
