#include "traces/capture_stats.h"

#include "traces/decoder/frame_output.h"
#include "traces/transfer_stats.h"

#include <inttypes.h>

typedef struct {
    json_int_t frames, airtime, mac_retries;
} usage;

struct capture_stats {
    usage total;
    int64_t origin, earliest, latest;
    int64_t busy; /* the time in which at least one frame was on the air */
    json_int_t bad_fcs, undecrypted, undecoded, relayed, nwk_retries, aps_retries, ack_requests, acknowledged;
    GTree *kinds, *senders; /* of usage, by name */
    GString *name;
    transfer_stats *transfers;
};

static int compare_names(const void *one, const void *other, void *unused)
{
    (void)unused;
    return strcmp(one, other);
}

capture_stats *capture_stats_new(void)
{
    capture_stats *stats = g_new0(capture_stats, 1);
    stats->kinds = g_tree_new_full(compare_names, NULL, g_free, g_free);
    stats->senders = g_tree_new_full(compare_names, NULL, g_free, g_free);
    stats->name = g_string_new("");
    stats->transfers = transfer_stats_new();
    return stats;
}

void capture_stats_free(capture_stats *stats)
{
    if (!stats)
        return;
    g_tree_destroy(stats->kinds);
    g_tree_destroy(stats->senders);
    g_string_free(stats->name, TRUE);
    transfer_stats_free(stats->transfers);
    g_free(stats);
}

static void add_usage(usage *used, const decoded_frame *frame)
{
    used->frames++;
    used->airtime += captured_frame_airtime(&frame->capture);
    used->mac_retries += frame->sending == SENDING_MAC_RETRY;
}

static usage *usage_named(GTree *table, const char *name)
{
    usage *used = g_tree_lookup(table, name);
    if (!used) {
        used = g_new0(usage, 1);
        g_tree_insert(table, g_strdup(name), used);
    }
    return used;
}

static void add_to_tables(capture_stats *stats, const decoded_frame *frame)
{
    g_string_truncate(stats->name, 0);
    frame_title(frame, stats->name);
    add_usage(usage_named(stats->kinds, stats->name->str), frame);

    const mac_address *sender =
        decoded_is_mac_ack(frame) ? &frame->mac.acknowledged.destination : &frame->mac.header.source;
    if (!frame->mac.present || sender->mode == MAC_ADDRESS_NONE)
        return;
    if (sender->mode == MAC_ADDRESS_SHORT)
        g_string_printf(stats->name, "%04x:%04" PRIx64, sender->pan_id, sender->address);
    else
        g_string_printf(stats->name, "%016" PRIx64, sender->address);
    add_usage(usage_named(stats->senders, stats->name->str), frame);
}

static bool stays_encrypted(const decoded_security *security)
{
    return security->present && !security->decrypted;
}

void capture_stats_add(capture_stats *stats, const decoded_frame *frame)
{
    const captured_frame *capture = &frame->capture;
    if (stats->total.frames == 0) {
        stats->origin = capture_origin(capture->time);
        stats->earliest = stats->latest = capture->time;
    }
    stats->earliest = MIN(stats->earliest, capture->time);
    int64_t end = capture->time + captured_frame_airtime(capture);
    stats->busy += MAX(0, end - MAX(stats->latest, capture->time));
    stats->latest = MAX(stats->latest, end);
    add_usage(&stats->total, frame);
    stats->bad_fcs += capture->fcs == FCS_BAD;
    if (frame->damaged)
        return;
    bool encrypted = stays_encrypted(&frame->nwk.security) || stays_encrypted(&frame->aps.security) ||
                     stays_encrypted(&frame->tunnelled.security);
    stats->undecrypted += encrypted;
    stats->undecoded += frame->problem && !encrypted;
    stats->relayed += frame->sending == SENDING_RELAY;
    stats->nwk_retries += frame->sending == SENDING_NWK_RETRY;
    stats->aps_retries += frame->sending == SENDING_FIRST && frame->aps.retry;
    stats->ack_requests += frame->mac.present && frame->mac.header.ack_request;
    stats->acknowledged += frame->mac.acknowledged.number != 0;
    add_to_tables(stats, frame);
    transfer_stats_add(stats->transfers, frame);
}

static gboolean add_usage_json(void *name, void *data, void *object)
{
    const usage *used = data;
    json_object_set_new(object, name,
                        json_pack("{sI sf sI}", "frames", used->frames, "airtime_s",
                                  (double)used->airtime / G_USEC_PER_SEC, "mac_retries", used->mac_retries));
    return FALSE;
}

static json_t *table_json(GTree *table)
{
    json_t *object = json_object();
    g_tree_foreach(table, add_usage_json, object);
    return object;
}

json_t *capture_stats_json(const capture_stats *stats)
{
    int64_t span = stats->latest - stats->earliest;
    json_t *ratio = span > 0 ? json_real((double)stats->busy / (double)span) : NULL;
    return json_pack(
        "{sI sf sf so? sI sI sI sI sI sI s{sI sI sI} so so so}", "frames", stats->total.frames, "duration_s",
        (double)span / G_USEC_PER_SEC, "airtime_s", (double)stats->total.airtime / G_USEC_PER_SEC,
        "airtime_ratio", ratio, "bad_fcs", stats->bad_fcs, "undecrypted", stats->undecrypted, "undecoded",
        stats->undecoded, "relayed", stats->relayed, "ack_requests", stats->ack_requests, "acknowledged",
        stats->acknowledged, "retries", "mac", stats->total.mac_retries, "nwk", stats->nwk_retries, "aps",
        stats->aps_retries, "kinds", table_json(stats->kinds), "senders", table_json(stats->senders),
        "transfers", transfer_stats_json(stats->transfers, stats->origin));
}
