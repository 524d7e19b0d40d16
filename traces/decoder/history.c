#include "traces/decoder/history.h"

#include "radio_model/medium.h"

#include <glib.h>
#include <stdlib.h>

enum {
    MAX_STATIONS = 1 << 16,
    SENDINGS_KEPT = 48,
    RETRY_DEPTH = 4,
    ORIGINALS_KEPT = 128,
    AWAITED_PER_SEQUENCE = 8,
    /* Longer than a parent keeps a frame for a sleepy child, or a route discovery delays one. */
    REMEMBERED_FOR = 15 * G_USEC_PER_SEC,
    ACK_TOLERANCE = 100000, /* sniffers stamp frames when their host gets them */
    /* A sequence number this far behind is about to be used again; one just ahead was only overtaken. */
    SEQUENCE_STALE = 128,
    SEQUENCE_OVERTAKEN = 224,
    /* An APS counter this far ahead of the newest is a new message's, even if a sniffer missed some. */
    COUNTER_IN_TURN = 16
};

typedef struct {
    uint64_t original;
    int64_t time;
    uint32_t digest, aps_digest;
    uint8_t sequence, aps_counter;
    bool aps_retry;
} memory;

/* Each list has the latest last. */
typedef struct {
    uint64_t key;
    GArray *sendings;  /* what it has put on the air, with MAC sequence numbers */
    GArray *originals; /* the NWK frames of which it is the source, with NWK sequence numbers */
    /* By APS counter, the originals that a fast sender has left behind but may yet retry; or NULL. */
    memory *outrun;
    uint8_t newest_aps_counter;
} station;

typedef struct {
    uint64_t number, original;
    int64_t ack_due;
    uint16_t channel;
    mac_address source, destination;
} awaited_ack;

struct frame_history {
    GHashTable *stations;
    awaited_ack (*awaited)[AWAITED_PER_SEQUENCE]; /* by MAC sequence number, the latest first */
};

static void station_free(void *data)
{
    station *node = data;
    g_array_unref(node->sendings);
    g_array_unref(node->originals);
    g_free(node->outrun);
    g_free(node);
}

frame_history *history_new(void)
{
    frame_history *history = g_new(frame_history, 1);
    history->stations = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, station_free);
    history->awaited = g_malloc0_n(UINT8_MAX + 1, sizeof *history->awaited);
    return history;
}

void history_free(frame_history *history)
{
    g_hash_table_destroy(history->stations);
    g_free(history->awaited);
    g_free(history);
}

static station *station_at(frame_history *history, mac_address address)
{
    uint64_t key = address.address;
    if (address.mode == MAC_ADDRESS_SHORT)
        key |= (uint64_t)address.pan_id << 16;
    station *node = g_hash_table_lookup(history->stations, &key);
    if (node)
        return node;
    node = g_new(station, 1);
    *node = (station){.key = key,
                      .sendings = g_array_new(FALSE, FALSE, sizeof(memory)),
                      .originals = g_array_new(FALSE, FALSE, sizeof(memory))};
    g_hash_table_insert(history->stations, &node->key, node);
    return node;
}

/* FNV-1a. */
static uint32_t digest_of(uint32_t start, const uint8_t *bytes, size_t length)
{
    uint32_t digest = 2166136261U ^ start;
    for (size_t i = 0; i < length; i++)
        digest = (digest ^ bytes[i]) * 16777619U;
    return digest;
}

static memory *recent(GArray *list, unsigned age, int64_t now)
{
    if (age >= list->len)
        return NULL;
    memory *item = &g_array_index(list, memory, list->len - 1 - age);
    return now - item->time <= REMEMBERED_FOR ? item : NULL;
}

static void remember(GArray *list, unsigned limit, memory item)
{
    unsigned forgotten = list->len >= limit ? 1 : 0;
    while (forgotten < list->len && item.time - g_array_index(list, memory, forgotten).time > REMEMBERED_FOR)
        forgotten++;
    if (forgotten > 0)
        g_array_remove_range(list, 0, forgotten);
    g_array_append_val(list, item);
}

static void forget_stale_sequences(station *source, const memory *newest)
{
    GArray *list = source->originals;
    for (unsigned i = list->len; i-- > 0;) {
        const memory *old = &g_array_index(list, memory, i);
        uint8_t behind = (uint8_t)(newest->sequence - old->sequence);
        if ((behind < SEQUENCE_STALE || behind >= SEQUENCE_OVERTAKEN) &&
            (i > 0 || list->len < ORIGINALS_KEPT))
            continue;
        if (old->aps_digest != 0 && newest->time - old->time <= REMEMBERED_FOR) {
            if (!source->outrun)
                source->outrun = g_new0(memory, UINT8_MAX + 1);
            source->outrun[old->aps_counter] = *old;
        }
        g_array_remove_index(list, i);
    }
}

/* An equal frame whose counter has come round in its turn is new, and one out of turn is a retry. */
static bool retries_outrun_frame(const station *source, const memory *sent)
{
    const memory *old = source->outrun ? &source->outrun[sent->aps_counter] : NULL;
    return old && old->aps_digest == sent->aps_digest && sent->time - old->time <= REMEMBERED_FOR &&
           (uint8_t)(sent->aps_counter - source->newest_aps_counter) > COUNTER_IN_TURN;
}

/* An APS retry under a link key is encrypted anew, so only its header and its length stay the same. */
static uint32_t digest_of_header(uint16_t destination, zcl_octets payload, size_t header_length)
{
    return digest_of((uint32_t)destination << 16 | (uint32_t)payload.length << 8, payload.bytes,
                     header_length);
}

/* Relays rewrite the costs and lists of NWK commands, so only data counts in full. */
static void place_among_originals(frame_history *history, decoded_frame *frame, zcl_octets payload)
{
    const nwk_header *header = &frame->nwk.header;
    bool data = header->type == NWK_FRAME_DATA;
    memory sent = {.original = frame->capture.number,
                   .time = frame->capture.time,
                   .digest = digest_of((uint32_t)header->destination << 16, payload.bytes,
                                       data ? payload.length : MIN(payload.length, 1)),
                   .sequence = header->sequence};
    byte_reader reader = reader_over(payload.bytes, payload.length);
    aps_header aps = {0};
    bool has_counter = data && aps_header_read(&reader, &aps) && aps.type != APS_FRAME_ACK;
    bool wants_aps_ack = has_counter && aps.ack_request;
    sent.aps_counter = aps.counter;
    if (wants_aps_ack)
        sent.aps_digest = aps.secured
                              ? digest_of_header(header->destination, payload, payload.length - reader.left)
                              : sent.digest;
    station *source = station_at(history, mac_short_address(frame->mac.pan_id, header->source));
    GArray *originals = source->originals;
    const memory *earlier = NULL;
    for (unsigned age = 0; (earlier = recent(originals, age, sent.time)); age++) {
        if (earlier->digest == sent.digest && earlier->sequence == sent.sequence) {
            frame->original = earlier->original;
            frame->aps.retry = earlier->aps_retry;
            frame->sending = SENDING_RELAY;
            return;
        }
        sent.aps_retry |= wants_aps_ack && earlier->aps_digest == sent.aps_digest;
    }
    sent.aps_retry |= wants_aps_ack && !aps.secured && retries_outrun_frame(source, &sent);
    frame->aps.retry = sent.aps_retry;
    if (has_counter && !sent.aps_retry)
        source->newest_aps_counter = aps.counter;
    forget_stale_sequences(source, &sent);
    remember(originals, ORIGINALS_KEPT, sent);
}

/* A MAC retry has the same bytes after the frame control field, whose pending bit may change. */
static uint32_t digest_of_bytes(const captured_frame *capture)
{
    return digest_of(0, capture->bytes + 2, capture->length - 2);
}

/* Frames with NWK addresses have their originals to go by, and a sniffer that misses most frames sees equal
 * ones come round soon, so those are only compared with the last few. */
static bool place_mac_retry(GArray *sendings, decoded_frame *frame, uint32_t digest)
{
    unsigned depth = decoded_is_routed(frame) ? RETRY_DEPTH : SENDINGS_KEPT;
    const memory *earlier = NULL;
    for (unsigned age = 0; age < depth && (earlier = recent(sendings, age, frame->capture.time)); age++) {
        if (earlier->digest == digest) {
            frame->sending = SENDING_MAC_RETRY;
            frame->original = earlier->original;
            frame->aps.retry = earlier->aps_retry;
            return true;
        }
    }
    return false;
}

static void place_among_sendings(GArray *sendings, decoded_frame *frame, uint32_t digest)
{
    memory sent = {.original = frame->original,
                   .time = frame->capture.time,
                   .digest = digest,
                   .sequence = frame->mac.header.sequence,
                   .aps_retry = frame->aps.retry};
    const memory *earlier = NULL;
    for (unsigned age = 0; frame->sending == SENDING_RELAY && (earlier = recent(sendings, age, sent.time));
         age++) {
        if (earlier->original == sent.original) {
            frame->sending = earlier->sequence == sent.sequence ? SENDING_MAC_RETRY : SENDING_NWK_RETRY;
            g_array_remove_index(sendings, sendings->len - 1 - age);
        }
    }
    remember(sendings, SENDINGS_KEPT, sent);
}

static void await_ack(frame_history *history, const decoded_frame *frame)
{
    const captured_frame *capture = &frame->capture;
    awaited_ack *awaited = history->awaited[frame->mac.header.sequence];
    memmove(awaited + 1, awaited, (AWAITED_PER_SEQUENCE - 1) * sizeof *awaited);
    *awaited = (awaited_ack){.number = capture->number,
                             .original = frame->original,
                             .ack_due = capture->time + captured_frame_airtime(capture) + RADIO_TURNAROUND_US,
                             .channel = capture->channel,
                             .source = frame->mac.header.source,
                             .destination = frame->mac.header.destination};
}

/* Of the frames with its sequence number, an acknowledgement answers the one for which it is most punctual,
 * or that frame's latest retry. */
static void place_ack(frame_history *history, decoded_frame *frame)
{
    int64_t least_error = ACK_TOLERANCE;
    const awaited_ack *awaited = history->awaited[frame->mac.header.sequence];
    for (size_t i = 0; i < AWAITED_PER_SEQUENCE && awaited[i].number != 0; i++) {
        int64_t error = llabs(frame->capture.time - awaited[i].ack_due);
        if (error >= least_error || awaited[i].channel != frame->capture.channel ||
            awaited[i].original == frame->mac.acknowledged.original)
            continue;
        least_error = error;
        frame->mac.acknowledged.number = awaited[i].number;
        frame->mac.acknowledged.original = awaited[i].original;
        frame->mac.acknowledged.source = awaited[i].source;
        frame->mac.acknowledged.destination = awaited[i].destination;
    }
}

void history_place(frame_history *history, decoded_frame *frame, zcl_octets nwk_payload)
{
    if (decoded_is_mac_ack(frame)) {
        place_ack(history, frame);
        return;
    }
    bool wants_ack = frame->mac.header.ack_request;
    if (!wants_ack && !decoded_is_routed(frame))
        return;
    if (g_hash_table_size(history->stations) >= MAX_STATIONS)
        g_hash_table_remove_all(history->stations);
    GArray *sendings = station_at(history, frame->mac.header.source)->sendings;
    uint32_t digest = digest_of_bytes(&frame->capture);
    if (!wants_ack || !place_mac_retry(sendings, frame, digest)) {
        if (decoded_is_routed(frame))
            place_among_originals(history, frame, nwk_payload);
        place_among_sendings(sendings, frame, digest);
    }
    if (wants_ack)
        await_ack(history, frame);
}
