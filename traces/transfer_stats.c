#include "traces/transfer_stats.h"

#include <glib.h>

typedef struct {
    uint64_t count;
    int64_t least, most;
    double sum;
} spread;

typedef struct {
    uint64_t first_frame;
    uint16_t source, destination, blocks;
    bool has_cluster, complete;
    uint16_t cluster;
    size_t bytes;
    int64_t start, last_end;
    uint64_t blocks_sent, blocks_resent, acks, nacks;
    spread block_gap, ack_delay;

    /* The latest block. */
    uint64_t block_original, block_hop;
    int64_t block_end;
    bool block_acknowledged;
} transfer;

struct transfer_stats {
    GPtrArray *transfers;
    GHashTable *by_first_frame, *by_latest_block;
};

transfer_stats *transfer_stats_new(void)
{
    transfer_stats *stats = g_new(transfer_stats, 1);
    *stats = (transfer_stats){g_ptr_array_new_with_free_func(g_free),
                              g_hash_table_new(g_int64_hash, g_int64_equal),
                              g_hash_table_new(g_int64_hash, g_int64_equal)};
    return stats;
}

void transfer_stats_free(transfer_stats *stats)
{
    g_hash_table_destroy(stats->by_first_frame);
    g_hash_table_destroy(stats->by_latest_block);
    g_ptr_array_unref(stats->transfers);
    g_free(stats);
}

static void spread_add(spread *times, int64_t time)
{
    times->least = times->count == 0 ? time : MIN(times->least, time);
    times->most = times->count == 0 ? time : MAX(times->most, time);
    times->sum += (double)time;
    times->count++;
}

static transfer *transfer_of(transfer_stats *stats, const decoded_frame *frame)
{
    transfer *found = g_hash_table_lookup(stats->by_first_frame, &frame->partition.transfer);
    if (found)
        return found;
    found = g_new(transfer, 1);
    *found = (transfer){.first_frame = frame->partition.transfer,
                        .source = frame->nwk.header.source,
                        .destination = frame->nwk.header.destination,
                        .start = frame->capture.time};
    g_ptr_array_add(stats->transfers, found);
    g_hash_table_insert(stats->by_first_frame, &found->first_frame, found);
    return found;
}

/* The pause in which a MultipleACK came is not the sender's pacing. */
static void add_block(transfer_stats *stats, transfer *sending, const decoded_frame *frame, int64_t end)
{
    if (sending->blocks_sent > 0 && !sending->block_acknowledged)
        spread_add(&sending->block_gap, frame->capture.time - sending->block_end);
    sending->blocks_sent++;
    sending->blocks_resent += frame->partition.resent;
    g_hash_table_remove(stats->by_latest_block, &sending->block_original);
    sending->block_original = frame->original;
    g_hash_table_insert(stats->by_latest_block, &sending->block_original, sending);
    sending->block_hop = frame->mac.header.source.address;
    sending->block_end = end;
    sending->block_acknowledged = false;
    if (frame->partition.completes) {
        sending->complete = true;
        sending->bytes = frame->partition.large_frame.length;
    }
}

static void add_ack(transfer *sending, const decoded_frame *frame)
{
    if (sending->blocks_sent > 0 && !sending->block_acknowledged)
        spread_add(&sending->ack_delay, frame->capture.time - sending->block_end);
    sending->block_acknowledged = true;
    sending->acks++;
    sending->nacks += frame->partition.nacks;
}

void transfer_stats_add(transfer_stats *stats, const decoded_frame *frame)
{
    const decoded_partition *partition = &frame->partition;
    int64_t end = frame->capture.time + captured_frame_airtime(&frame->capture);
    if (partition->step == PARTITION_STEP_BLOCK && partition->transfer == 0) {
        transfer *retrying = g_hash_table_lookup(stats->by_latest_block, &frame->original);
        if (retrying && retrying->block_hop == frame->mac.header.source.address)
            retrying->block_end = end;
    }
    if (partition->transfer == 0)
        return;
    transfer *sending = transfer_of(stats, frame);
    sending->blocks = partition->blocks;
    sending->has_cluster = partition->has_cluster;
    sending->cluster = partition->cluster;
    sending->last_end = end;
    if (partition->step == PARTITION_STEP_BLOCK)
        add_block(stats, sending, frame, end);
    else if (partition->step == PARTITION_STEP_ACK)
        add_ack(sending, frame);
}

static json_t *spread_json(const spread *times)
{
    if (times->count == 0)
        return json_null();
    return json_pack("{sf sf sf}", "min", (double)times->least / 1000, "mean",
                     times->sum / (double)times->count / 1000, "max", (double)times->most / 1000);
}

static json_t *transfer_json(const transfer *sending, int64_t origin)
{
    double seconds = (double)(sending->last_end - sending->start) / G_USEC_PER_SEC;
    json_t *goodput =
        sending->complete && seconds > 0 ? json_real((double)sending->bytes * 8 / 1000 / seconds) : NULL;
    return json_pack(
        "{sI si si so? sf sf sb so? so? so? sI sI sI sI so so}", "first_frame",
        (json_int_t)sending->first_frame, "source", sending->source, "destination", sending->destination,
        "cluster", sending->has_cluster ? json_integer(sending->cluster) : NULL, "start_s",
        (double)(sending->start - origin) / G_USEC_PER_SEC, "duration_s", seconds, "complete",
        sending->complete, "bytes", sending->complete ? json_integer((json_int_t)sending->bytes) : NULL,
        "goodput_kbps", goodput, "blocks", sending->blocks ? json_integer(sending->blocks) : NULL,
        "blocks_sent", (json_int_t)sending->blocks_sent, "blocks_resent", (json_int_t)sending->blocks_resent,
        "multiple_acks", (json_int_t)sending->acks, "nacks", (json_int_t)sending->nacks, "block_gap_ms",
        spread_json(&sending->block_gap), "ack_delay_ms", spread_json(&sending->ack_delay));
}

json_t *transfer_stats_json(const transfer_stats *stats, int64_t origin)
{
    json_t *list = json_array();
    for (unsigned i = 0; i < stats->transfers->len; i++)
        json_array_append_new(list, transfer_json(g_ptr_array_index(stats->transfers, i), origin));
    return list;
}
