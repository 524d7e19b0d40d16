/* The APS counter and duplicate rejection. A fast sender wraps the 8-bit counter well within the duplicate
 * table's lifetime, so a frame is known by its counter and a digest of its payload, and a sender skips a
 * counter under which the destination may still remember the same payload. */
#include "stack/aps/internal.h"
#include "stack/prefetch.h"

#include <string.h>

enum {
    COUNTER_VALUES = 256,
    USUAL_ENTRIES = 16, /* room made at the start lies beside the layer in memory */
    /* Where every payload is the same, the sender must reuse a counter some time. */
    MOST_AVOIDED = 224
};

/* The table has one for each value that the counter has passed, in order. A skipped one has expired. */
typedef struct {
    stack_time expiry;
    uint32_t digest;
    uint16_t destination;
} sent_entry;

typedef struct {
    stack_time expiry;
    stack_tag tag; /* only to report a mistake */
    uint32_t digest;
    uint16_t source;
    uint8_t counter;
} received_entry;

void aps_counters_create(zigbee_stack *stack)
{
    stack->aps->counter = (uint8_t)stack_random_below(stack, STACK_RANDOM_APS, COUNTER_VALUES);
    stack->aps->counters_sent = g_array_sized_new(FALSE, FALSE, sizeof(sent_entry), USUAL_ENTRIES);
    stack->aps->counters_received = g_array_sized_new(FALSE, FALSE, sizeof(received_entry),
                                                      stack->config->role <= ROLE_ROUTER ? USUAL_ENTRIES : 0);
}

static uint32_t digest_of(uint16_t cluster, const uint8_t *payload, size_t length)
{
    const uint64_t odd = UINT64_C(0x9e3779b97f4a7c15);
    uint64_t digest = (uint64_t)length << 16 | cluster;
    byte_reader reader = reader_over(payload, length);
    while (reader.left >= sizeof digest) {
        uint64_t word = 0;
        memcpy(&word, read_bytes(&reader, sizeof word), sizeof word);
        digest = (digest ^ GUINT64_FROM_LE(word)) * odd;
        digest ^= digest >> 32;
    }
    return (uint32_t)(((digest * odd) ^ read_uint(&reader, reader.left)) * odd >> 32);
}

/* Sending */

static bool looks_the_same(const sent_entry *earlier, const sent_entry *frame, stack_time now)
{
    return earlier->digest == frame->digest && earlier->destination == frame->destination &&
           earlier->expiry > now;
}

static bool clashes_with_earlier_lap(const GArray *table, const sent_entry *frame, stack_time now)
{
    for (guint back = COUNTER_VALUES; back <= table->len; back += COUNTER_VALUES)
        if (looks_the_same(&g_array_index(table, sent_entry, table->len - back), frame, now))
            return true;
    return false;
}

static void mark_clashes(const struct aps *aps, const sent_entry *frame, stack_time now,
                         bool clashes[COUNTER_VALUES])
{
    const GArray *table = aps->counters_sent;
    for (guint back = 1, marked = 0; back <= table->len && marked < MOST_AVOIDED; back++) {
        if (!looks_the_same(&g_array_index(table, sent_entry, table->len - back), frame, now))
            continue;
        bool *mark = &clashes[(uint8_t)(aps->counter - back)];
        marked += !*mark;
        *mark = true;
    }
}

/* Expired entries go half a table at a time, so that a frame does not cost a move of them all. */
static uint8_t pass_counter(struct aps *aps, sent_entry frame, stack_time now)
{
    GArray *table = aps->counters_sent;
    const sent_entry *entries = (const sent_entry *)table->data;
    if (table->len > 0 && entries[table->len / 2].expiry <= now) {
        guint expired = 0;
        while (expired < table->len && entries[expired].expiry <= now)
            expired++;
        g_array_remove_range(table, 0, expired);
    }
    if (table->len > 0 || frame.expiry > now)
        g_array_append_val(table, frame);
    return aps->counter++;
}

/* The sender's retries may deliver it late, and the receiver's memory starts then. */
static stack_time remembered_for(const zigbee_stack *stack, uint16_t destination)
{
    const aps_config *config = &stack->config->aps;
    return aps_retry_span(stack) + config->duplicate_lifetime +
           2 * (config->max_frame_retries + 1) * aps_poll_allowance(stack, destination);
}

uint8_t aps_take_counter(zigbee_stack *stack, const aps_message *message, bool fragmented)
{
    struct aps *aps = stack->aps;
    stack_time now = stack_now(stack);
    uint16_t destination = message->address;
    if (nwk_is_broadcast(destination))
        return pass_counter(aps, (sent_entry){0}, now);
    sent_entry frame = {
        .expiry = now + remembered_for(stack, destination),
        .digest = digest_of(message->header.cluster, message->payload, fragmented ? 0 : message->length),
        .destination = destination};
    if (clashes_with_earlier_lap(aps->counters_sent, &frame, now) ||
        aps_counter_is_awaited(stack, destination, aps->counter)) {
        bool clashes[COUNTER_VALUES] = {false};
        mark_clashes(aps, &frame, now, clashes);
        for (int tried = 0; tried < COUNTER_VALUES; tried++) {
            if (!clashes[aps->counter] && !aps_counter_is_awaited(stack, destination, aps->counter))
                break;
            pass_counter(aps, (sent_entry){0}, now);
        }
    }
    return pass_counter(aps, frame, now);
}

/* Receiving */

/* The blocks of a message share one. */
static uint32_t incoming_digest(const aps_incoming *frame)
{
    return digest_of(frame->header.cluster, frame->payload,
                     frame->header.fragmentation == APS_WHOLE ? frame->length : 0);
}

/* Of any payload if `frame` is NULL. */
static const received_entry *find_received(const zigbee_stack *stack, uint16_t source, uint8_t counter,
                                           const aps_incoming *frame)
{
    const GArray *table = stack->aps->counters_received;
    for (guint i = table->len; i-- > 0;) {
        const received_entry *entry = &g_array_index(table, received_entry, i);
        if (entry->source == source && entry->counter == counter &&
            (!frame || entry->digest == incoming_digest(frame)))
            return entry->expiry > stack_now(stack) ? entry : NULL;
    }
    return NULL;
}

bool aps_counter_was_received(const zigbee_stack *stack, uint16_t source, uint8_t counter)
{
    return find_received(stack, source, counter, NULL) != NULL;
}

bool aps_reject_duplicate(zigbee_stack *stack, const aps_incoming *frame)
{
    const nwk_data_indication *carrier = frame->carrier;
    const received_entry *entry = find_received(stack, carrier->source, frame->header.counter, frame);
    if (!entry)
        return false;
    stack_observe(stack, OBSERVED_APS_DUPLICATE, carrier->tag, frame->header.counter);
    if (entry->tag != carrier->tag)
        stack_drop(stack, DROP_APS_FALSE_DUPLICATE, carrier->tag);
    return true;
}

static void limit_share_of(GArray *table, uint16_t source)
{
    for (guint i = table->len, count = 0; i-- > 0;)
        if (g_array_index(table, received_entry, i).source == source && ++count > APS_REMEMBERED_PER_SOURCE)
            g_array_remove_index(table, i);
}

void aps_remember_frame(zigbee_stack *stack, const aps_incoming *frame)
{
    GArray *table = stack->aps->counters_received;
    stack_time now = stack_now(stack);
    received_entry newest = {.expiry = now + aps_duplicate_lifetime(stack),
                             .tag = frame->carrier->tag,
                             .digest = incoming_digest(frame),
                             .source = frame->carrier->source,
                             .counter = frame->header.counter};
    /* The table is in order of expiry. */
    guint expired = 0;
    while (expired < table->len && g_array_index(table, received_entry, expired).expiry <= now)
        expired++;
    if (expired > 0)
        g_array_remove_range(table, 0, expired);
    g_array_append_val(table, newest);
    if (table->len > APS_REMEMBERED_PER_SOURCE)
        limit_share_of(table, newest.source);
    if (table->len > stack->config->aps.duplicate_table_size)
        g_array_remove_index(table, 0);
}

void aps_counters_prefetch(const zigbee_stack *stack)
{
    const guint few = 12;
    const GArray *sent = stack->aps->counters_sent;
    const GArray *received = stack->aps->counters_received;
    prefetch_bytes(sent->data, MIN(sent->len, few) * sizeof(sent_entry));
    prefetch_bytes(received->data, MIN(received->len, few) * sizeof(received_entry));
}
