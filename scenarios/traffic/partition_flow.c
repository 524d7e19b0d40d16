/* Large frames of a given size, sent through the Partition cluster and compared on arrival. */
#include "scenarios/loader/node_set.h"
#include "scenarios/traffic/common/partition_setup.h"
#include "scenarios/zcl/node_clusters.h"
#include "stack/zcl/codec.h"
#include "stack/zcl/general/datagram.h"
#include "stack/zcl/octets.h"

typedef struct {
    series_settings series;
    uint32_t size;
    bool read_handshake;
    partition_parameters given; /* only those whose keys are written count */
} partition_settings;

#define SETTING(member) KEY_IN(partition_settings, member)
#define ATTRIBUTE(attribute) KEY_INTEGER, SETTING(given.value[attribute])
static const scenario_key keys[] = {
    {"from", KEY_NODES, SETTING(series.from), .required = true, .help = "The senders."},
    {"to", KEY_NODES, SETTING(series.to), .required = true,
     .help = "The receiver; or several, each with a transfer of its own, if there is one sender."},
    {"size", KEY_INTEGER, SETTING(size), UNIT_BYTES, DATAGRAM_HEADER_SIZE, (double)UINT16_MAX *UINT8_MAX,
     .if_absent = "LargeFrameSize whole blocks", .help = "The large frame, its ZCL header included."},
    SERIES_KEYS(partition_settings),
    {"InterframeDelay", ATTRIBUTE(PARTITION_INTERFRAME_DELAY), UNIT_MILLISECONDS, 1, UINT8_MAX,
     .if_absent = "the sender's attribute: 50 ms",
     .help = "The pause after a block has been sent, before the next goes to the stack."},
    {"NumberOfACKFrame", ATTRIBUTE(PARTITION_WINDOW), UNIT_NONE, 0, UINT8_MAX,
     .if_absent = "the sender's attribute: 100", .help = "Blocks per MultipleACK; 0 sends without any."},
    {"PartitionedFrameSize", ATTRIBUTE(PARTITION_BLOCK_SIZE), UNIT_BYTES, 1, UINT8_MAX,
     .if_absent = "the sender's attribute: the largest that fits, at most 80",
     .help = "The data in a block."},
    {"LargeFrameSize", ATTRIBUTE(PARTITION_BLOCK_COUNT), UNIT_NONE, 1, UINT16_MAX,
     .if_absent = "as many as `size` needs", .help = "The blocks in the large frame; instead of `size`."},
    {"MaximumOutgoingTransferSize", ATTRIBUTE(PARTITION_MAX_OUTGOING), UNIT_NONE, 0, UINT16_MAX,
     .if_absent = "the sender's attribute: 1280", .help = "The most blocks that the sender can send."},
    {"MaximumIncomingTransferSize", ATTRIBUTE(PARTITION_MAX_INCOMING), UNIT_NONE, 0, UINT16_MAX,
     .if_absent = "the receiver's attribute: 1280",
     .help = "The most blocks that the receiver accepts. Sets its attribute."},
    {"NumberOfSendRetries", ATTRIBUTE(PARTITION_RETRIES), UNIT_NONE, 0, UINT8_MAX,
     .if_absent = "each node's attribute: 3",
     .help =
         "Repeats without progress before the sender gives up. Also sets the receiver's attribute, on which "
         "ReceiverTimeout depends."},
    {"NACKTimeout", ATTRIBUTE(PARTITION_NACK_TIMEOUT), UNIT_MILLISECONDS, 1, UINT16_MAX,
     .if_absent = "its formula", .help = "Replaces the formula, at the receiver."},
    {"SenderTimeout", ATTRIBUTE(PARTITION_SENDER_TIMEOUT), UNIT_MILLISECONDS, 1, UINT16_MAX,
     .if_absent = "its formula", .help = "Applies where it is longer than the formula."},
    {"ReceiverTimeout", ATTRIBUTE(PARTITION_RECEIVER_TIMEOUT), UNIT_MILLISECONDS, 1, UINT16_MAX,
     .if_absent = "its formula", .help = "Applies at the receiver, where it is longer than the formula."},
    {"read_handshake", KEY_BOOL, SETTING(read_handshake), .fallback = "true",
     .help = "Read the receiver's MaximumIncomingTransferSize before writing the handshake."},
    RATE_CLAIM_KEY(partition_settings, series.data_rate_control,
                   "The rate sets InterframeDelay, to no less than a value given here."),
    {0},
};

static const result_field results[] = {
    {"completion_time_s", "From the start of the handshake, or of a negotiation of rate before it, until the "
                          "receiver has the whole frame; the mean over "
                          "delivered transfers. `goodput_kbps` is `size` over this."},
    BLOCK_COUNT_RESULTS,
    RATE_CLAIM_RESULT,
    {"outcomes", "How transfers ended for their senders: `acknowledged`, `sent_unacknowledged`, `too_large`, "
                 "`refused`, `no_handshake`, `no_ack`, `not_repaired` and `abandoned`."},
    {0},
};

static const char *const loss_causes[] = {LOSS_NO_RATE, NULL};

static const char *const outcome_names[PARTITION_OUTCOMES] = {
    "acknowledged", "sent_unacknowledged", "too_large", "refused", "no_handshake",
    "no_ack",       "not_repaired",        "abandoned"};

typedef struct {
    series transfers;
    block_counts blocks;
    uint64_t outcomes[PARTITION_OUTCOMES];
} partition_state;

static const document_node *written_value(const scenario_flow *entry, partition_attribute attribute)
{
    return document_find(entry->written, partition_attribute_name(attribute));
}

static partition_parameters parameters_of_sender(const scenario *plan, const scenario_flow *entry,
                                                 uint32_t sender)
{
    const partition_settings *settings = entry->settings;
    partition_parameters parameters = partition_node_parameters(plan, sender);
    for (partition_attribute i = 0; i < PARTITION_ATTRIBUTES; i++)
        if (written_value(entry, i))
            parameters.value[i] = settings->given.value[i];
    return parameters;
}

/* A handshake cannot write the read-only attributes, so they become the receiver's own. */
static bool preset_receiver(scenario *plan, const scenario_flow *entry, uint32_t receiver, GError **error)
{
    static const partition_attribute constants[] = {PARTITION_MAX_INCOMING, PARTITION_RETRIES,
                                                    PARTITION_NACK_TIMEOUT, PARTITION_RECEIVER_TIMEOUT};
    const partition_settings *settings = entry->settings;
    for (size_t i = 0; i < G_N_ELEMENTS(constants); i++) {
        const document_node *written = written_value(entry, constants[i]);
        if (!written)
            continue;
        const zcl_attribute *attribute =
            zcl_find_attribute(&partition_cluster, ZCL_SERVER, (uint16_t)constants[i]);
        zcl_value value = {.type = attribute->type, .number = settings->given.value[constants[i]]};
        const zcl_value *earlier = node_clusters_preset(plan->nodes[receiver].clusters, PARTITION_CLUSTER,
                                                        ZCL_SERVER, attribute->id);
        if (earlier && earlier->number != value.number)
            return document_fail(error, written,
                                 "%s has one %s for all transfers, and it is already set to %d",
                                 plan->nodes[receiver].name, attribute->name, (int)earlier->number);
        node_preset_attribute(plan, receiver, &partition_cluster, ZCL_SERVER,
                              (zcl_preset){attribute->id, value}, document_place(entry->written, "to"));
    }
    return true;
}

static bool settle_size(const scenario *plan, const scenario_flow *entry, GError **error)
{
    partition_settings *settings = entry->settings;
    const document_node *blocks = written_value(entry, PARTITION_BLOCK_COUNT);
    if (settings->size != 0)
        return !blocks || document_fail(error, blocks, "give either size or LargeFrameSize, not both");
    if (!blocks)
        return document_fail(error, entry->written, "a partition flow needs a size, such as 96kB");
    partition_parameters first = parameters_of_sender(plan, entry, settings->series.from.indices[0]);
    settings->size = (uint32_t)first.value[PARTITION_BLOCK_COUNT] * first.value[PARTITION_BLOCK_SIZE];
    return settings->size >= DATAGRAM_HEADER_SIZE ||
           document_fail(error, blocks, "the large frame must hold its ZCL header of %d bytes",
                         DATAGRAM_HEADER_SIZE);
}

static bool prepare_pair(scenario *plan, const scenario_flow *entry, uint32_t sender, uint32_t receiver,
                         GError **error)
{
    const partition_settings *settings = entry->settings;
    partition_parameters sent = parameters_of_sender(plan, entry, sender);
    if (!partition_prepare_pair(plan, entry, sender, receiver, &sent, error))
        return false;
    if (settings->series.data_rate_control)
        rate_claim_prepare(plan, entry, sender, receiver);
    unsigned block = sent.value[PARTITION_BLOCK_SIZE], blocks = (settings->size + block - 1) / block;
    unsigned outgoing = sent.value[PARTITION_MAX_OUTGOING];
    unsigned incoming = partition_node_parameters(plan, receiver).value[PARTITION_MAX_INCOMING];
    const document_node *size = document_place(entry->written, "size");
    if (blocks > UINT16_MAX)
        return document_fail(error, size, "a transfer has at most 65535 blocks, which is %u bytes",
                             block * UINT16_MAX);
    if (blocks > outgoing)
        return document_fail(
            error, size,
            "%u bytes are %u blocks of %u, but MaximumOutgoingTransferSize is %u: send at most "
            "%u bytes, or set it and MaximumIncomingTransferSize to %u",
            settings->size, blocks, block, outgoing, outgoing * block, blocks);
    if (blocks > incoming)
        scenario_warn(plan, size, "%s will refuse %u blocks: its MaximumIncomingTransferSize is %u",
                      plan->nodes[receiver].name, blocks, incoming);
    return true;
}

static bool prepare(scenario *plan, scenario_flow *entry, GError **error)
{
    const series_settings *pairs = &((const partition_settings *)entry->settings)->series;
    if (!series_check(entry, pairs, error) || !settle_size(plan, entry, error))
        return false;
    for (size_t to = 0; to < pairs->to.count; to++) {
        if (!preset_receiver(plan, entry, pairs->to.indices[to], error))
            return false;
        for (size_t from = 0; from < pairs->from.count; from++)
            if (!prepare_pair(plan, entry, pairs->from.indices[from], pairs->to.indices[to], error))
                return false;
    }
    return true;
}

static rate_request rate_wanted(void *context, const series_pair *pair)
{
    const scenario_flow *entry = flow_entry(((const partition_state *)context)->transfers.running);
    const scenario *plan = world_scenario(pair->from->world);
    partition_parameters sent = parameters_of_sender(plan, entry, pair->from->index);
    return partition_rate_wanted(&plan->nodes[pair->from->index].settings->stack, &sent,
                                 written_value(entry, PARTITION_INTERFRAME_DELAY));
}

static void begin_transfer(void *context, series_pair *pair, zcl_address peer)
{
    partition_state *state = context;
    const scenario_flow *entry = flow_entry(state->transfers.running);
    const partition_settings *settings = entry->settings;
    g_autofree uint8_t *frame = g_malloc(settings->size);
    byte_writer writer = writer_over(frame, settings->size);
    zcl_write_header(&writer, &(zcl_header){.disable_default_response = true,
                                            .manufacturer_specific = true,
                                            .manufacturer = datagram_cluster.manufacturer,
                                            .sequence = zcl_next_sequence(pair->from->stack),
                                            .command = DATAGRAM_DATA});
    series_fill(&state->transfers, pair->tag, 0, frame + writer.length, settings->size - writer.length);
    partition_parameters parameters =
        parameters_of_sender(world_scenario(pair->from->world), entry, pair->from->index);
    if (partition_send(zcl_find_cluster(pair->from->endpoint, PARTITION_CLUSTER, ZCL_CLIENT),
                       datagram_cluster.id, (zcl_octets){frame, settings->size}, &parameters,
                       settings->read_handshake, &(zcl_request){.to = peer, .tag = pair->tag}) != ZCL_SUCCESS)
        series_end(pair);
}

static void on_progress(void *context, zcl_cluster *client, int event, const void *data)
{
    (void)client;
    partition_state *state = context;
    const partition_progress *progress = data;
    block_counts_add(&state->blocks, &state->transfers, event, progress);
    series_pair *pair =
        event == PARTITION_TRANSFER_ENDED ? series_pair_of(&state->transfers, progress->tag) : NULL;
    if (pair) {
        state->outcomes[progress->outcome]++;
        series_end(pair);
    }
}

static void on_frame(void *context, zcl_cluster *server, const zcl_message *message)
{
    partition_state *state = context;
    series_pair *pair = series_pair_of(&state->transfers, message->tag);
    if (!pair || zcl_endpoint_of(server) != pair->to->endpoint)
        return;
    size_t length = state->transfers.exchange.size - DATAGRAM_HEADER_SIZE;
    g_autofree uint8_t *sent = g_malloc(length + 1);
    series_fill(&state->transfers, message->tag, 0, sent, length);
    series_arrived(pair, message->tag, zcl_octets_equal(message->bytes, (zcl_octets){sent, length}));
}

static void *create(flow *running)
{
    const partition_settings *settings = flow_entry(running)->settings;
    partition_state *state = g_new0(partition_state, 1);
    series_start(
        &state->transfers, running, &settings->series,
        (series_exchange){
            .size = settings->size, .begin = begin_transfer, .rate_wanted = rate_wanted, .context = state});
    return state;
}

static void node_started(void *context, world_node *node)
{
    static const zcl_listener sender = {.event = on_progress}, receiver = {.received = on_frame};
    partition_state *state = context;
    if (node_set_includes(state->transfers.settings->from, node->index))
        zcl_listen(zcl_find_cluster(node->endpoint, PARTITION_CLUSTER, ZCL_CLIENT), &sender, state);
    if (node_set_includes(state->transfers.settings->to, node->index))
        zcl_listen(zcl_add_cluster(node->endpoint, &datagram_cluster, ZCL_SERVER, NULL, 0), &receiver, state);
}

static void node_stopped(void *context, world_node *node)
{
    series_node_stopped(&((partition_state *)context)->transfers, node);
}

static void report(const void *context, json_t *result)
{
    const partition_state *state = context;
    series_report(&state->transfers, result);
    block_counts_report(&state->blocks, result);
    rate_grants_report(&state->transfers.grants, result);
    json_t *outcomes = json_object();
    for (size_t i = 0; i < PARTITION_OUTCOMES; i++)
        json_object_set_new(outcomes, outcome_names[i], json_integer((json_int_t)state->outcomes[i]));
    json_object_set_new(result, "outcomes", outcomes);
}

static void destroy(void *context)
{
    series_clear(&((partition_state *)context)->transfers);
    g_free(context);
}

const flow_type partition_flow = {
    .name = "partition",
    .help = "Large frames through the Partition cluster. A transfer is delivered when the receiver has every "
            "byte.",
    .keys = keys,
    .settings_size = sizeof(partition_settings),
    .results = results,
    .loss_causes = loss_causes,
    .prepare = prepare,
    .create = create,
    .node_started = node_started,
    .node_stopped = node_stopped,
    .report = report,
    .destroy = destroy,
};
