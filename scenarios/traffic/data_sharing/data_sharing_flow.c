/* A file that is read, written or modified through the Data Sharing cluster, and compared on arrival. */
#include "scenarios/loader/node_set.h"
#include "scenarios/traffic/common/partition_setup.h"
#include "scenarios/traffic/data_sharing/contents.h"
#include "scenarios/traffic/data_sharing/settings.h"
#include "scenarios/world/loss_causes.h"
#include "stack/zcl/octets.h"
#include "ta_clusters/data_sharing/data_sharing.h"

static const result_field results[] = {
    {"completion_time_s", "From the first request, or a discovery or negotiation of rate before it, until "
                          "the client has the whole file; the mean over delivered "
                          "operations. `goodput_kbps` is the data moved over this."},
    BLOCK_COUNT_RESULTS,
    RATE_CLAIM_RESULT,
    FINDER_RESULTS,
    {0},
};

#define LOSS_UNANSWERED "unanswered"
#define LOSS_REFUSED "refused"
static const char *const loss_causes[] = {LOSS_REFUSED, LOSS_UNANSWERED, LOSS_NO_RATE, LOSS_NO_SERVER, NULL};

typedef struct sharing_state sharing_state;

typedef struct {
    sharing_state *owner;
    series_pair *pair;
    uint16_t source_index, client_index; /* SHARED_DIRECTORY while there is no such file */
    bool saved, reset_due;
    stack_tag stored_for; /* the latest operation that the client itself, not an heir of its address, took */
} sharing_pair;

struct sharing_state {
    const sharing_settings *settings;
    series operations;
    sharing_pair *pairs;
    block_counts blocks;
};

static bool is_expected(const sharing_state *state, shared_file file)
{
    return zcl_octets_equal(file.contents, state->settings->expected.contents);
}

static void arrived(sharing_pair *here, stack_tag tag, shared_file file)
{
    const sharing_state *state = here->owner;
    const sharing_settings *settings = state->settings;
    bool intact = is_expected(state, file);
    series_arrived(here->pair, tag, intact);
    if (!intact || !settings->file || here->saved)
        return;
    here->saved = true;
    const world_node *member = settings->series.from.count > 1 ? here->pair->from : here->pair->to;
    g_autofree char *base = g_path_get_basename(settings->original ? settings->original : settings->file);
    g_autofree char *name =
        state->operations.pair_count > 1 ? g_strconcat(member->name, "-", base, NULL) : g_strdup(base);
    g_autoptr(GBytes) contents = sharing_export(file);
    flow_add_file(state->operations.running, name, contents);
}

/* A long write comes in pieces, and the file may look right before the last of them. */
static void on_stored(void *context, zcl_cluster *client, int event, const void *data)
{
    sharing_state *state = context;
    const data_sharing_stored *stored = data;
    const series_pair *pair =
        event == DATA_SHARING_STORED ? series_pair_of(&state->operations, stored->tag) : NULL;
    shared_file file;
    if (!pair || zcl_endpoint_of(client) != pair->to->endpoint ||
        !shared_files_get(pair->to->endpoint, stored->index, &file))
        return;
    state->pairs[pair->index].client_index = stored->index;
    state->pairs[pair->index].stored_for = stored->tag;
    if (stored->last && is_expected(state, file))
        arrived(&state->pairs[pair->index], stored->tag, file);
}

static void on_done(void *context, zcl_status status, shared_file read)
{
    sharing_pair *here = context;
    series_pair *pair = here->pair;
    flow *running = here->owner->operations.running;
    if (status == ZCL_SUCCESS && here->owner->settings->operation == OPERATION_READ)
        arrived(here, pair->tag, read);
    else if (status == ZCL_SUCCESS) /* without effect if the file was right, and so delivered */
        flow_note_loss(running, pair->tag, pair->to->index,
                       here->stored_for == pair->tag ? LOSS_DAMAGED : LOSS_STALE_ADDRESS);
    else if (status != ZCL_TIMEOUT)
        flow_note_loss(running, pair->tag, pair->to->index, LOSS_REFUSED);
    else
        flow_note_timeout(running, pair->tag, pair->to->index, LOSS_UNANSWERED);
    series_end(pair);
}

static uint16_t add_file(const world_node *node, shared_file file)
{
    uint16_t index = shared_files_new_index(node->endpoint);
    shared_files_put(node->endpoint, index, file);
    return index;
}

/* Each operation finds the client as the first did. One without power is put right when it starts. */
static void reset_client_file(sharing_pair *here)
{
    const sharing_settings *settings = here->owner->settings;
    const world_node *client = here->pair->to;
    bool was_due = here->reset_due;
    here->reset_due = !client->endpoint;
    if (here->reset_due)
        return;
    if (here->client_index != SHARED_DIRECTORY)
        shared_files_remove(client->endpoint, here->client_index);
    if (settings->operation != OPERATION_MODIFY)
        here->client_index = SHARED_DIRECTORY;
    else if (was_due && here->client_index != SHARED_DIRECTORY) /* the server is asking for this index */
        shared_files_put(client->endpoint, here->client_index, settings->before);
    else
        here->client_index = add_file(client, settings->before);
}

static rate_request rate_wanted(void *context, const series_pair *pair)
{
    (void)context;
    const scenario *plan = world_scenario(pair->from->world);
    partition_parameters sent = partition_node_parameters(plan, pair->from->index);
    return partition_rate_wanted(&plan->nodes[pair->from->index].settings->stack, &sent, false);
}

static void begin_operation(void *context, series_pair *pair, zcl_address peer)
{
    sharing_state *state = context;
    const sharing_settings *settings = state->settings;
    sharing_pair *here = &state->pairs[pair->index];
    bool reads = settings->operation == OPERATION_READ;
    reset_client_file(here);
    data_sharing_job job = {.peer = peer,
                            .tag = pair->tag,
                            .data = settings->source,
                            .index = reads ? here->source_index : here->client_index,
                            .start = settings->position,
                            .count = settings->length,
                            .truncate = settings->truncate,
                            .done = on_done,
                            .context = here};
    zcl_cluster *own = reads ? zcl_find_cluster(pair->to->endpoint, DATA_SHARING_CLUSTER, ZCL_CLIENT)
                             : zcl_find_cluster(pair->from->endpoint, DATA_SHARING_CLUSTER, ZCL_SERVER);
    zcl_status status = ZCL_NOT_FOUND;
    if (settings->operation == OPERATION_WRITE)
        status = data_sharing_write(own, &job);
    else if (job.index != SHARED_DIRECTORY)
        status = reads ? data_sharing_read(own, &job) : data_sharing_modify(own, &job);
    else /* the peer has never had the power to be given its file */
        flow_note_loss(state->operations.running, pair->tag, (reads ? pair->from : pair->to)->index,
                       LOSS_POWERED_OFF);
    if (status != ZCL_SUCCESS)
        series_end(pair);
}

static void on_block(void *context, zcl_cluster *client, int event, const void *data)
{
    (void)client;
    sharing_state *state = context;
    block_counts_add(&state->blocks, &state->operations, event, data);
}

static void *create(flow *running)
{
    sharing_state *state = g_new0(sharing_state, 1);
    const sharing_settings *settings = state->settings = flow_entry(running)->settings;
    bool reads = settings->operation == OPERATION_READ;
    series_start(&state->operations, running, &settings->series,
                 (series_exchange){
                     .size = settings->moved,
                     .receiver_begins = reads,
                     .begin = begin_operation,
                     .rate_wanted = rate_wanted,
                     .sought = {.cluster = DATA_SHARING_CLUSTER, .side = reads ? ZCL_SERVER : ZCL_CLIENT},
                     .context = state});
    state->pairs = g_new(sharing_pair, state->operations.pair_count);
    for (size_t i = 0; i < state->operations.pair_count; i++)
        state->pairs[i] = (sharing_pair){.owner = state, .pair = &state->operations.pairs[i]};
    return state;
}

static void offer_source(sharing_state *state, const world_node *server)
{
    uint16_t index = SHARED_DIRECTORY;
    for (size_t i = 0; i < state->operations.pair_count; i++) {
        sharing_pair *here = &state->pairs[i];
        if (here->pair->from != server || here->source_index != SHARED_DIRECTORY)
            continue;
        if (index == SHARED_DIRECTORY)
            index = add_file(server, state->settings->source);
        here->source_index = index;
    }
}

/* A factory reset erases the files, and their indices will be given out again. */
static void on_client_reset(void *context, zcl_cluster *client, int event, const void *data)
{
    (void)data;
    sharing_state *state = context;
    for (size_t i = 0; event == ZCL_EVENT_RESET && i < state->operations.pair_count; i++)
        if (state->pairs[i].pair->to->endpoint == zcl_endpoint_of(client))
            state->pairs[i].client_index = SHARED_DIRECTORY;
}

/* The server has its file from the factory. */
static void on_server_reset(void *context, zcl_cluster *server, int event, const void *data)
{
    (void)data;
    sharing_state *state = context;
    const world_node *node = NULL;
    for (size_t i = 0; event == ZCL_EVENT_RESET && i < state->operations.pair_count; i++) {
        if (state->pairs[i].pair->from->endpoint == zcl_endpoint_of(server)) {
            node = state->pairs[i].pair->from;
            state->pairs[i].source_index = SHARED_DIRECTORY;
        }
    }
    if (node)
        offer_source(state, node);
}

static void node_started(void *context, world_node *node)
{
    static const zcl_listener blocks = {.event = on_block}, files = {.event = on_stored};
    static const zcl_listener client_reset = {.event = on_client_reset},
                              server_reset = {.event = on_server_reset};
    sharing_state *state = context;
    for (size_t i = 0; i < state->operations.pair_count; i++)
        if (state->pairs[i].reset_due && state->pairs[i].pair->to == node)
            reset_client_file(&state->pairs[i]);
    if (node_set_includes(state->settings->series.to, node->index)) {
        zcl_cluster *client = zcl_find_cluster(node->endpoint, DATA_SHARING_CLUSTER, ZCL_CLIENT);
        zcl_listen(client, &files, state);
        zcl_listen(client, &client_reset, state);
    }
    if (!node_set_includes(state->settings->series.from, node->index))
        return;
    zcl_listen(zcl_find_cluster(node->endpoint, PARTITION_CLUSTER, ZCL_CLIENT), &blocks, state);
    if (state->settings->operation == OPERATION_READ) {
        zcl_listen(zcl_find_cluster(node->endpoint, DATA_SHARING_CLUSTER, ZCL_SERVER), &server_reset, state);
        offer_source(state, node);
    }
}

static void node_stopped(void *context, world_node *node)
{
    series_node_stopped(&((sharing_state *)context)->operations, node);
}

static void report(const void *context, json_t *result)
{
    const sharing_state *state = context;
    series_report(&state->operations, result);
    block_counts_report(&state->blocks, result);
    finder_report(&state->operations.exchange.sought, result);
    rate_grants_report(&state->operations.grants, result);
}

static void destroy(void *context)
{
    sharing_state *state = context;
    series_clear(&state->operations);
    g_free(state->pairs);
    g_free(state);
}

const flow_type data_sharing_flow = {
    .name = "data_sharing",
    .help = "A file through the Data Sharing cluster, with the Partition attributes of the `from` node.",
    .keys = sharing_keys,
    .settings_size = sizeof(sharing_settings),
    .results = results,
    .loss_causes = loss_causes,
    .prepare = sharing_prepare,
    .create = create,
    .node_started = node_started,
    .node_stopped = node_stopped,
    .report = report,
    .destroy = destroy,
};
