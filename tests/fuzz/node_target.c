/* An input's first byte chooses an activity, and the rest is steps. In each, time passes and then one member
 * of the network sends another the fuzzer's bytes over the air, secured with its own keys and counters. */
#include "analysis/results.h"
#include "scenarios/zcl/node_clusters.h"
#include "stack/aps/aps.h"
#include "stack/mac/mac.h"
#include "stack/nwk/keys.h"
#include "stack/security/link_keys.h"
#include "stack/zcl/general/identify.h"
#include "ta_clusters/catalog.h"
#include "tests/fuzz/activities.h"
#include "tests/fuzz/target.h"
#include "tests/support/command_samples.h"
#include "traces/decoder/frame_output.h"

enum {
    MOST_STEPS = 24,
    TIME_FOR_TIMEOUTS = 12000000,
    COORDINATOR = 0,
    ROUTER = 1
};

/* What a step's bytes are. */
typedef enum {
    STEP_MESSAGE,     /* a cluster's identifier, then a ZCL frame */
    STEP_ZDP,         /* likewise for the ZDO */
    STEP_APS_FRAME,   /* in the clear, whatever its header says */
    STEP_NWK_FRAME,   /* likewise */
    STEP_MAC_FRAME,   /* without its FCS; a stranger sends it as it is */
    STEP_POWER_CYCLE, /* ignored: the receiver restarts */
    STEP_KINDS
} step_kind;

typedef struct {
    step_kind kind;
    uint32_t from, to;
    bool broadcast, link_key;
    security_key_id key_id;
    uint16_t pause_ms;
    zcl_octets bytes;
} step;

static bool read_step(byte_reader *reader, step *next)
{
    next->kind = (step_kind)(read_u8(reader) % STEP_KINDS);
    uint8_t route = read_u8(reader);
    next->from = route & 3U;
    next->to = route >> 2 & 3U;
    next->key_id = (security_key_id)(route >> 4 & 3U);
    next->link_key = route & 0x40;
    next->broadcast = route & 0x80;
    next->pause_ms = read_u16(reader);
    size_t length = read_u8(reader);
    next->bytes.length = MIN(length, reader->left);
    next->bytes.bytes = read_bytes(reader, next->bytes.length);
    return !reader->failed;
}

static void write_step(GByteArray *input, const step *next)
{
    const uint8_t head[] = {(uint8_t)next->kind,
                            (uint8_t)(next->from | next->to << 2 | next->key_id << 4 |
                                      (next->link_key ? 0x40U : 0) | (next->broadcast ? 0x80U : 0)),
                            (uint8_t)next->pause_ms, (uint8_t)(next->pause_ms >> 8),
                            (uint8_t)next->bytes.length};
    g_byte_array_append(input, head, sizeof head);
    g_byte_array_append(input, next->bytes.bytes, (guint)next->bytes.length);
}

/* Sending */

typedef struct {
    zigbee_stack *sender;
    uint16_t address;
    uint64_t ieee_address;
    bool sleeps;
} link_to;

static void send_nwk(const link_to *link, nwk_header *header, const uint8_t *payload, size_t length)
{
    uint8_t frame[MAC_MAX_PAYLOAD];
    byte_writer writer = writer_over(frame, sizeof frame);
    header->secured &= nwk_active_key(link->sender, NULL) != NULL;
    nwk_header_write(&writer, header);
    if (header->secured)
        nwk_protect(link->sender->nwk, &writer, payload, length);
    else
        write_bytes(&writer, payload, length);
    if (!writer.failed)
        mac_send(link->sender, &(mac_data_request){.destination = link->address,
                                                   .indirect = link->sleeps,
                                                   .payload = frame,
                                                   .length = writer.length});
}

static void send_nwk_frame(const link_to *link, const step *next)
{
    byte_reader reader = reader_over(next->bytes.bytes, next->bytes.length);
    nwk_header header;
    if (nwk_header_read(&reader, &header))
        send_nwk(link, &header, reader.at, reader.left);
}

static void send_aps_frame(const link_to *link, const step *next)
{
    uint8_t frame[MAC_MAX_PAYLOAD];
    byte_writer writer = writer_over(frame, sizeof frame);
    byte_reader reader = reader_over(next->bytes.bytes, next->bytes.length);
    aps_header aps;
    if (aps_header_read(&reader, &aps) && aps.secured) {
        write_bytes(&writer, next->bytes.bytes, next->bytes.length - reader.left);
        security_header auxiliary = {.key_id = next->key_id, .extended_nonce = true};
        writer.failed |=
            !link_keys_protect(link->sender, link->ieee_address, &auxiliary, reader.at, reader.left, &writer);
    } else {
        write_bytes(&writer, next->bytes.bytes, next->bytes.length);
    }
    nwk_header header = {.secured = true,
                         .destination = link->address,
                         .source = nwk_address(link->sender),
                         .radius = 5,
                         .sequence = link->sender->nwk->sequence++};
    if (!writer.failed)
        send_nwk(link, &header, frame, writer.length);
}

static void send_message(const link_to *link, const step *next)
{
    byte_reader reader = reader_over(next->bytes.bytes, next->bytes.length);
    uint16_t cluster = read_u16(&reader);
    uint8_t endpoint = next->kind == STEP_ZDP ? APS_ZDO_ENDPOINT : NODE_ENDPOINT;
    if (reader.failed)
        return;
    aps_send(link->sender, &(aps_request){.destination = {APS_TO_SHORT, link->address, 0, endpoint},
                                          .source_endpoint = endpoint,
                                          .profile = aps_find_endpoint(link->sender, endpoint)->profile,
                                          .cluster = cluster,
                                          .payload = reader.at,
                                          .length = reader.left,
                                          .encrypted = next->link_key && !next->broadcast,
                                          .may_fragment = !next->broadcast});
}

static void send_mac_frame(world_node *stranger, const step *next)
{
    uint8_t psdu[MAC_MAX_PSDU];
    byte_writer writer = writer_over(psdu, sizeof psdu);
    write_bytes(&writer, next->bytes.bytes, next->bytes.length);
    write_u16(&writer, mac_fcs(psdu, writer.length));
    if (!writer.failed && next->bytes.length > 0)
        world_inject(stranger, psdu, (uint8_t)writer.length);
}

static void take_step(world *running, const step *next)
{
    world_node *from = world_node_at(running, next->from), *to = world_node_at(running, next->to);
    link_to link = {from->stack, MAC_BROADCAST, to->ieee_address, false};
    if (!next->broadcast) {
        world_node_address(to, &link.address);
        link.sleeps = to->stack->nwk->is_sleepy && world_node_parent(to) == from;
    }
    if (next->kind == STEP_POWER_CYCLE) {
        world_power_off(to);
        world_power_on(to);
    } else if (next->kind == STEP_MAC_FRAME) {
        send_mac_frame(world_node_at(running, ACTIVITY_STRANGER), next);
    } else if (!world_node_is_joined(from)) {
        return;
    } else if (next->kind == STEP_NWK_FRAME) {
        send_nwk_frame(&link, next);
    } else if (next->kind == STEP_APS_FRAME) {
        send_aps_frame(&link, next);
    } else {
        send_message(&link, next);
    }
}

static void run(const void *shared, const uint8_t *input, size_t length)
{
    const GPtrArray *plans = shared;
    byte_reader reader = reader_over(input, length);
    world *running = world_create(plans->pdata[read_u8(&reader) % plans->len], NULL);
    step next;
    for (int taken = 0; taken < MOST_STEPS && read_step(&reader, &next); taken++) {
        world_run_until(running, world_now(running) + STACK_MS(next.pause_ms));
        take_step(running, &next);
    }
    world_run_until(running, world_now(running) + TIME_FOR_TIMEOUTS);
    world_finish(running);
    json_decref(results_collect(running));
    world_destroy(running);
}

static void *prepare(void)
{
    GPtrArray *plans = g_ptr_array_new_with_free_func((GDestroyNotify)scenario_free);
    for (size_t i = 0; i < activity_count(); i++)
        g_ptr_array_add(plans, activity_load(i, NULL));
    return plans;
}

static void release(void *plans)
{
    g_ptr_array_unref(plans);
}

/* Seeds: each kind of frame in an activity, sent just before the real one; and each command of each cluster
 */

typedef struct {
    GPtrArray *seeds;
    uint8_t activity;
    GHashTable *kinds_seen;
} seeding;

static step step_like(const decoded_frame *frame, byte_writer *writer)
{
    step like = {.kind = STEP_MAC_FRAME};
    const decoded_aps *aps = &frame->aps;
    if (frame->zdp.present || (frame->zcl.present && aps->header.fragmentation == APS_WHOLE)) {
        like.kind = frame->zdp.present ? STEP_ZDP : STEP_MESSAGE;
        like.link_key = aps->header.secured;
        write_u16(writer, aps->header.cluster);
        write_bytes(writer, aps->payload.bytes, aps->payload.length);
    } else if (aps->present) {
        like.kind = STEP_APS_FRAME;
        like.key_id = aps->security.header.key_id;
        aps_header_write(writer, &aps->header);
        if (aps->command_whole)
            aps_command_write(writer, &aps->command);
    } else if (frame->nwk.present && frame->nwk.command_whole) {
        like.kind = STEP_NWK_FRAME;
        nwk_header_write(writer, &frame->nwk.header);
        nwk_command_write(writer, &frame->nwk.command);
    } else {
        write_bytes(writer, frame->capture.bytes, frame->capture.length);
    }
    like.bytes = (zcl_octets){writer->start, writer->length};
    return like;
}

static void add_frame(void *context, uint32_t sender, const decoded_frame *frame)
{
    const seeding *making = context;
    uint8_t bytes[UINT8_MAX];
    byte_writer writer = writer_over(bytes, sizeof bytes);
    step like = step_like(frame, &writer);
    GString *title = g_string_new("");
    frame_title(frame, title);
    if (!g_hash_table_add(making->kinds_seen, g_string_free(title, false)))
        return;
    like.from = sender;
    like.broadcast = mac_is_broadcast(&frame->mac.header.destination);
    like.to = sender == COORDINATOR ? ROUTER : COORDINATOR;
    like.pause_ms = (uint16_t)MAX(frame->capture.time / 1000 - 4, 0);
    write_step(fuzz_add_seed(making->seeds, &making->activity, 1), &like);
}

static void add_command(GPtrArray *seeds, GRand *random, const zcl_cluster_definition *cluster,
                        const zcl_command *command, bool global)
{
    uint8_t bytes[UINT8_MAX], idle = 0;
    byte_writer writer = writer_over(bytes, sizeof bytes);
    zcl_arena arena = {0};
    write_u16(&writer, cluster->id);
    if (command_sample(random, cluster, command, global, &writer, &arena))
        write_step(fuzz_add_seed(seeds, &idle, 1), &(step){.kind = STEP_MESSAGE,
                                                           .from = COORDINATOR,
                                                           .to = ROUTER,
                                                           .link_key = cluster->link_key,
                                                           .bytes = {bytes, writer.length}});
    zcl_arena_clear(&arena);
}

static void add_seeds(const void *shared, GPtrArray *seeds)
{
    const GPtrArray *plans = shared;
    g_autoptr(GHashTable) kinds_seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (guint i = 0; i < plans->len; i++) {
        seeding making = {seeds, (uint8_t)i, kinds_seen};
        fuzz_add_seed(seeds, &making.activity, 1);
        activity_watch(plans->pdata[i], add_frame, &making);
    }
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (size_t i = 0; catalog_cluster_at(i); i++) {
        const zcl_cluster_definition *cluster = catalog_cluster_at(i);
        for (const zcl_command *command = cluster->commands; command && command->name; command++)
            add_command(seeds, random, cluster, command, false);
    }
    for (unsigned id = 0; id <= UINT8_MAX; id++) {
        const zcl_command *command =
            zcl_command_of(NULL, &(zcl_header){.global = true, .command = (uint8_t)id});
        if (command)
            add_command(seeds, random, catalog_cluster(IDENTIFY_CLUSTER), command, true);
    }
}

const fuzz_target node_target = {"node", prepare, release, run, add_seeds};
