#include "ta_clusters/voice/jitter_buffer.h"

#include <string.h>

enum {
    MOST_SLOTS_EARLY = 63, /* of the 256 sequence numbers; the rest are on time or behind */
    ARRIVALS_PER_ADJUSTMENT = 64
};

static stack_time due_time(const jitter_buffer *buffer, int64_t slot)
{
    return buffer->origin + slot * buffer->interval;
}

void jitter_start(jitter_buffer *buffer, uint8_t sequence, stack_time interval, stack_time now)
{
    buffer->first_sequence = sequence;
    buffer->interval = interval;
    buffer->origin = now + buffer->depth;
    buffer->newest = buffer->last_played = buffer->silent_from = -1;
}

int64_t jitter_slot_of(const jitter_buffer *buffer, uint8_t sequence, stack_time now)
{
    int64_t highest = (now + buffer->depth - buffer->origin) / buffer->interval + MOST_SLOTS_EARLY;
    return highest - (uint8_t)(buffer->first_sequence + highest - sequence);
}

/* Follows the two clocks' drift and lasting changes of route, but not jitter. */
static void adjust(jitter_buffer *buffer, int64_t slot, stack_time now)
{
    stack_time allowed = now + buffer->depth - slot * buffer->interval;
    buffer->earliest_origin = buffer->observed == 0 ? allowed : MIN(buffer->earliest_origin, allowed);
    if (++buffer->observed < ARRIVALS_PER_ADJUSTMENT)
        return;
    buffer->origin = buffer->earliest_origin;
    buffer->observed = 0;
}

jitter_verdict jitter_put(jitter_buffer *buffer, int64_t slot, zcl_octets data, stack_tag tag, stack_time now)
{
    GList *before = buffer->waiting.tail;
    while (before && ((jitter_packet *)before->data)->slot > slot)
        before = before->prev;
    /* Either way it is discarded. Another packet has the slot only if one is a lap of the sequence late. */
    if (before && ((jitter_packet *)before->data)->slot == slot)
        return ((jitter_packet *)before->data)->tag == tag ? JITTER_DUPLICATE : JITTER_LATE;
    bool late = slot < buffer->next || due_time(buffer, slot) < now;
    buffer->newest = MAX(buffer->newest, slot);
    adjust(buffer, slot, now);
    if (late)
        return JITTER_LATE;
    jitter_packet *packet = g_malloc(sizeof *packet + data.length);
    *packet = (jitter_packet){slot, tag, data.length};
    memcpy(packet->data, data.bytes, data.length);
    g_queue_insert_after(&buffer->waiting, before, packet);
    return JITTER_KEPT;
}

void jitter_fall_silent(jitter_buffer *buffer, int64_t slot)
{
    buffer->silent_from = MAX(buffer->silent_from, slot);
}

static bool upcoming_slot(const jitter_buffer *buffer, int64_t *slot)
{
    bool silent = buffer->last_played < buffer->silent_from && buffer->silent_from <= buffer->next;
    const GList *first = buffer->waiting.head;
    *slot = silent && first ? ((const jitter_packet *)first->data)->slot : buffer->next;
    return !silent || first;
}

bool jitter_next_due(const jitter_buffer *buffer, stack_time *due)
{
    int64_t slot;
    bool any = upcoming_slot(buffer, &slot);
    *due = due_time(buffer, slot);
    return any;
}

jitter_packet *jitter_take(jitter_buffer *buffer, int64_t *slot)
{
    upcoming_slot(buffer, slot);
    buffer->next = *slot + 1;
    const jitter_packet *first = g_queue_peek_head(&buffer->waiting);
    if (!first || first->slot != *slot)
        return NULL;
    buffer->last_played = *slot;
    return g_queue_pop_head(&buffer->waiting);
}
