/* The APS counter and duplicate rejection. A fast sender wraps the 8-bit counter well within the duplicate
 * table's lifetime, so both ends follow one rule: a frame retires 128 values well ahead of its own.
 * The receiver forgets retired values, and the sender skips those that a receiver may still remember. The
 * values just ahead are spared, since frames that overtook this one have them. */
#include "stack/aps/internal.h"
#include "stack/prefetch.h"

enum {
    COUNTER_VALUES = 256,
    SPARED_SPAN = 48,
    RETIRED_SPAN = 128
};

/* Byte N of `live` is set if the destination may remember counter N. */
typedef struct {
    stack_time expiry;
    uint16_t destination;
    uint8_t live[COUNTER_VALUES];
} sent_entry;

typedef struct {
    stack_time expiry;
    uint32_t digest;
    uint16_t source;
    uint8_t counter;
} received_entry;

void aps_counters_create(zigbee_stack *stack)
{
    stack->aps->counter = (uint8_t)stack_random_below(stack, STACK_RANDOM_APS, COUNTER_VALUES);
    stack->aps->counters_sent = g_array_new(FALSE, TRUE, sizeof(sent_entry));
    stack->aps->counters_received = g_array_new(FALSE, FALSE, sizeof(received_entry));
}

static sent_entry *sent_entry_for(zigbee_stack *stack, uint16_t destination, stack_time now)
{
    GArray *table = stack->aps->counters_sent;
    sent_entry *spare = NULL;
    for (guint i = 0; i < table->len; i++) {
        sent_entry *entry = &g_array_index(table, sent_entry, i);
        if (entry->expiry <= now)
            spare = entry;
        else if (entry->destination == destination)
            return entry;
    }
    if (!spare) {
        g_array_set_size(table, table->len + 1);
        spare = &g_array_index(table, sent_entry, table->len - 1);
    }
    *spare = (sent_entry){.destination = destination};
    return spare;
}

uint8_t aps_take_counter(zigbee_stack *stack, uint16_t destination)
{
    struct aps *aps = stack->aps;
    if (nwk_is_broadcast(destination))
        return aps->counter++;
    stack_time now = stack_now(stack);
    sent_entry *entry = sent_entry_for(stack, destination, now);
    for (int tried = 0; tried < COUNTER_VALUES; tried++, aps->counter++)
        if (!entry->live[aps->counter] && !aps_counter_is_awaited(stack, destination, aps->counter))
            break;
    size_t after = (aps->counter + 1U + SPARED_SPAN) % COUNTER_VALUES;
    size_t before_wrap = MIN(RETIRED_SPAN, COUNTER_VALUES - after);
    memset(entry->live + after, 0, before_wrap);
    memset(entry->live, 0, RETIRED_SPAN - before_wrap);
    entry->live[aps->counter] = 1;
    entry->expiry = now + aps_retry_span(stack) + stack->config->aps.duplicate_lifetime;
    return aps->counter++;
}

/* Tells a repeat from a new frame of a sender that restarted. The blocks of a message share one digest. */
static uint32_t digest_of(const aps_incoming *frame)
{
    uint32_t digest = frame->header.cluster;
    for (size_t i = 0; frame->header.fragmentation == APS_WHOLE && i < frame->length; i++)
        digest = digest * 33 + frame->payload[i];
    return digest;
}

static const received_entry *find_received(const zigbee_stack *stack, uint16_t source, uint8_t counter)
{
    const GArray *table = stack->aps->counters_received;
    for (guint i = table->len; i-- > 0;) {
        const received_entry *entry = &g_array_index(table, received_entry, i);
        if (entry->source == source && entry->counter == counter)
            return entry->expiry > stack_now(stack) ? entry : NULL;
    }
    return NULL;
}

bool aps_counter_was_received(const zigbee_stack *stack, uint16_t source, uint8_t counter)
{
    return find_received(stack, source, counter) != NULL;
}

bool aps_is_duplicate(const zigbee_stack *stack, const aps_incoming *frame)
{
    const received_entry *entry = find_received(stack, frame->carrier->source, frame->header.counter);
    return entry && entry->digest == digest_of(frame);
}

static bool is_retired_by(uint8_t remembered, uint8_t arriving)
{
    uint8_t lead = (uint8_t)(remembered - arriving);
    return lead == 0 || (lead > SPARED_SPAN && lead <= SPARED_SPAN + RETIRED_SPAN);
}

void aps_remember_frame(zigbee_stack *stack, const aps_incoming *frame)
{
    GArray *table = stack->aps->counters_received;
    stack_time now = stack_now(stack);
    received_entry newest = {.expiry = now + aps_duplicate_lifetime(stack),
                             .digest = digest_of(frame),
                             .source = frame->carrier->source,
                             .counter = frame->header.counter};
    const received_entry *entries = (const received_entry *)table->data;
    for (guint i = table->len; i-- > 0;)
        if (entries[i].source == newest.source && is_retired_by(entries[i].counter, newest.counter))
            g_array_remove_index(table, i);
    /* The table is in order of expiry. */
    guint expired = 0;
    while (expired < table->len && entries[expired].expiry <= now)
        expired++;
    if (expired > 0)
        g_array_remove_range(table, 0, expired);
    g_array_append_val(table, newest);
    if (table->len > stack->config->aps.duplicate_table_size)
        g_array_remove_index(table, 0);
}

void aps_counters_prefetch(const zigbee_stack *stack)
{
    const guint few_received = 16;
    const GArray *sent = stack->aps->counters_sent;
    const GArray *received = stack->aps->counters_received;
    prefetch_bytes(sent->data, MIN(sent->len, 1) * sizeof(sent_entry));
    prefetch_bytes(received->data, MIN(received->len, few_received) * sizeof(received_entry));
}
