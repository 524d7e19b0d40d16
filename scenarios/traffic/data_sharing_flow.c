/* A file that is read, written or modified through the Data Sharing cluster, and compared on arrival. */
#include "scenarios/loader/node_set.h"
#include "scenarios/traffic/common/partition_setup.h"
#include "scenarios/world/loss_causes.h"
#include "scenarios/zcl/node_clusters.h"
#include "stack/zcl/octets.h"
#include "ta_clusters/data_sharing/data_sharing.h"

#include <glib/gstdio.h>

enum {
    LARGEST_FILE = 16 * 1024 * 1024,
    MADE_UP_LINE = 40
};

typedef enum {
    OPERATION_READ,
    OPERATION_WRITE,
    OPERATION_MODIFY
} sharing_operation;

typedef struct {
    series_settings series;
    sharing_operation operation;
    const char *file, *original;
    uint32_t size, position, length;
    bool records, truncate;
    /* Worked out while loading. */
    shared_file source, before, expected;
    size_t moved; /* the bytes that travel */
} sharing_settings;

static const char *const operation_names[] = {"read", "write", "modify", NULL};

#define SETTING(member) KEY_IN(sharing_settings, member)
static const scenario_key keys[] = {
    {"from", KEY_NODES, SETTING(series.from), .required = true, .help = "Who has the data: the server."},
    {"to", KEY_NODES, SETTING(series.to), .required = true,
     .help = "Who gets it: the client. Either this or `from` may name several nodes."},
    {"operation", KEY_CHOICE, SETTING(operation), .fallback = "read", .choices = operation_names,
     .help = "The client reads the data, or the server writes it as a new file or into the client's file."},
    {"file", KEY_FILE, SETTING(file), .if_absent = "made-up text of `size` bytes",
     .help = "The data. What the client ends up with is written to the output folder."},
    {"size", KEY_INTEGER, SETTING(size), UNIT_BYTES, 1, LARGEST_FILE, .if_absent = "that of `file`",
     .help = "How much data to make up."},
    {"records", KEY_BOOL, SETTING(records), .fallback = "false",
     .help = "Treat files as records: one per line with its ending, and at most 254 bytes each."},
    {"position", KEY_INTEGER, SETTING(position), .min = 0, .max = LARGEST_FILE,
     .if_absent = "a read starts at 0 and a modification appends",
     .help = "The byte or record at which a read or modification starts."},
    {"length", KEY_INTEGER, SETTING(length), .min = 1, .max = LARGEST_FILE, .if_absent = "all the rest",
     .help = "How many bytes or records to read."},
    {"original", KEY_FILE, SETTING(original), .if_absent = "an empty file",
     .help = "What the client's file holds before each modification."},
    {"truncate", KEY_BOOL, SETTING(truncate), .fallback = "false",
     .help = "A modified file ends after the new data."},
    SERIES_KEYS(sharing_settings),
    FINDER_KEY(sharing_settings, series.discovery, "The node that asks"),
    RATE_CLAIM_KEY(sharing_settings, series.data_rate_control, "The rate sets the server's InterframeDelay."),
    {0},
};

static const result_field results[] = {
    {"completion_time_s",
     "From the first request until the client has the whole file; the mean over delivered "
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
} sharing_pair;

struct sharing_state {
    const sharing_settings *settings;
    series operations;
    sharing_pair *pairs;
    block_counts blocks;
};

/* Files as the user has them, and as the cluster does */

static shared_file keep(scenario *plan, bool records, GByteArray *contents)
{
    scenario_own(plan, contents, (GDestroyNotify)g_byte_array_unref);
    return (shared_file){records, {contents->data, contents->len}};
}

static shared_file import_file(scenario *plan, bool records, const uint8_t *bytes, size_t length)
{
    GByteArray *contents = g_byte_array_new();
    if (!records)
        g_byte_array_append(contents, bytes, (guint)length);
    for (size_t start = 0, end = 1; records && end <= length; end++) {
        if (end == length || bytes[end - 1] == '\n' || end - start == SHARED_MAX_RECORD) {
            shared_file_append_record(contents, (zcl_octets){bytes + start, end - start});
            start = end;
        }
    }
    return keep(plan, records, contents);
}

static GBytes *export_file(shared_file file)
{
    if (!file.records)
        return g_bytes_new(file.contents.bytes, file.contents.length);
    GByteArray *joined = g_byte_array_new();
    g_autoptr(GArray) records = shared_file_records(file);
    for (guint i = 0; i < records->len; i++) {
        zcl_octets record = g_array_index(records, zcl_octets, i);
        g_byte_array_append(joined, record.bytes, (guint)record.length);
    }
    return g_byte_array_free_to_bytes(joined);
}

static bool load_file(scenario *plan, const scenario_flow *entry, const char *key, const char *path,
                      shared_file *file, GError **error)
{
    const document_node *where = document_place(entry->written, key);
    GStatBuf facts;
    if (g_stat(path, &facts) != 0 || !S_ISREG(facts.st_mode) || facts.st_size > LARGEST_FILE)
        return document_fail(error, where, "%s must be a regular file of at most 16 MiB", path);
    g_autofree char *text = NULL;
    gsize length = 0;
    g_autoptr(GError) cause = NULL;
    if (!g_file_get_contents(path, &text, &length, &cause))
        return document_fail(error, where, "%s", cause->message);
    *file = import_file(plan, ((const sharing_settings *)entry->settings)->records, (uint8_t *)text, length);
    return true;
}

static shared_file make_up_file(scenario *plan, const sharing_settings *settings)
{
    random_stream letters = random_stream_named(plan->seed, 0, "shared file");
    g_autofree uint8_t *text = g_malloc(settings->size);
    for (size_t i = 0; i < settings->size; i++)
        text[i] = (uint8_t)((i + 1) % MADE_UP_LINE == 0 ? '\n' : 'a' + random_below(&letters, 26));
    return import_file(plan, settings->records, text, settings->size);
}

/* Loading */

static bool check_keys(const scenario_flow *entry, GError **error)
{
    const sharing_settings *settings = entry->settings;
    if (!settings->file == !settings->size)
        return document_fail(error, document_place(entry->written, "size"), "give either file or size");
    bool modifies = settings->operation == OPERATION_MODIFY;
    const char *idle = settings->length && settings->operation != OPERATION_READ ? "length"
                       : settings->original && !modifies                         ? "original"
                       : settings->truncate && !modifies                         ? "truncate"
                       : document_find(entry->written, "position") && settings->operation == OPERATION_WRITE
                           ? "position"
                           : NULL;
    return !idle || document_fail(error, document_place(entry->written, idle), "%s does not apply to a %s",
                                  idle, operation_names[settings->operation]);
}

static shared_file modified(scenario *plan, const sharing_settings *settings)
{
    shared_file before = settings->before;
    uint32_t start = MIN(settings->position, shared_file_units(before));
    zcl_octets head = shared_file_part(before, 0, start, SIZE_MAX).contents;
    zcl_octets tail =
        shared_file_part(before, start + shared_file_units(settings->source), DATA_SHARING_END, SIZE_MAX)
            .contents;
    GByteArray *contents = g_byte_array_new();
    g_byte_array_append(contents, head.bytes, (guint)head.length);
    g_byte_array_append(contents, settings->source.contents.bytes, (guint)settings->source.contents.length);
    if (!settings->truncate)
        g_byte_array_append(contents, tail.bytes, (guint)tail.length);
    return keep(plan, settings->records, contents);
}

static bool work_out_files(scenario *plan, const scenario_flow *entry, GError **error)
{
    sharing_settings *settings = entry->settings;
    settings->before.records = settings->records;
    if (!settings->file)
        settings->source = make_up_file(plan, settings);
    if ((settings->file && !load_file(plan, entry, "file", settings->file, &settings->source, error)) ||
        (settings->original &&
         !load_file(plan, entry, "original", settings->original, &settings->before, error)))
        return false;
    bool modifies = settings->operation == OPERATION_MODIFY;
    uint32_t end = shared_file_units(modifies ? settings->before : settings->source);
    if (settings->position > end)
        return document_fail(error, document_place(entry->written, "position"), "the %s ends at position %u",
                             modifies ? "original" : "file", end);
    if (modifies && !document_find(entry->written, "position"))
        settings->position = DATA_SHARING_END;
    if (settings->length == 0)
        settings->length = DATA_SHARING_END;
    settings->expected =
        modifies ? modified(plan, settings)
                 : shared_file_part(settings->source, settings->position, settings->length, SIZE_MAX);
    uint32_t most = MAX(shared_file_units(settings->source), shared_file_units(settings->expected));
    if (settings->records && MAX(most, end) > SHARED_MAX_RECORDS)
        return document_fail(error, document_place(entry->written, "records"),
                             "a record file holds at most %d records", SHARED_MAX_RECORDS);
    g_autoptr(GBytes) moved = export_file(modifies ? settings->source : settings->expected);
    settings->moved = g_bytes_get_size(moved);
    return true;
}

static bool prepare(scenario *plan, scenario_flow *entry, GError **error)
{
    const series_settings *pairs = &((const sharing_settings *)entry->settings)->series;
    if (!series_check(entry, pairs, error) || !check_keys(entry, error) ||
        !work_out_files(plan, entry, error))
        return false;
    for (size_t from = 0; from < pairs->from.count; from++) {
        uint32_t server = pairs->from.indices[from];
        node_add_cluster(plan, server, &data_sharing_cluster, ZCL_SERVER,
                         document_place(entry->written, "from"));
        partition_parameters sent = partition_node_parameters(plan, server);
        for (size_t to = 0; to < pairs->to.count; to++) {
            uint32_t client = pairs->to.indices[to];
            node_add_cluster(plan, client, &data_sharing_cluster, ZCL_CLIENT,
                             document_place(entry->written, "to"));
            if (pairs->data_rate_control)
                rate_claim_prepare(plan, entry, server, client);
            if (!partition_prepare_pair(plan, entry, server, client, &sent, error))
                return false;
        }
    }
    return true;
}

/* Running */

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
    g_autoptr(GBytes) contents = export_file(file);
    flow_add_file(state->operations.running, name, contents);
}

/* A long write comes in pieces, so a file that is not yet right is damaged only once the server is done. */
static void on_stored(void *context, zcl_cluster *client, int event, const void *data)
{
    sharing_state *state = context;
    const data_sharing_stored *stored = data;
    const series_pair *pair =
        event == DATA_SHARING_STORED ? series_pair_of(&state->operations, stored->tag) : NULL;
    shared_file file;
    if (!pair || !shared_files_get(zcl_endpoint_of(client), stored->index, &file))
        return;
    state->pairs[pair->index].client_index = stored->index;
    if (is_expected(state, file))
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
        flow_note_loss(running, pair->tag, pair->to->index, LOSS_DAMAGED);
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

static void node_started(void *context, world_node *node)
{
    static const zcl_listener blocks = {.event = on_block}, files = {.event = on_stored};
    sharing_state *state = context;
    for (size_t i = 0; i < state->operations.pair_count; i++)
        if (state->pairs[i].reset_due && state->pairs[i].pair->to == node)
            reset_client_file(&state->pairs[i]);
    if (node_set_includes(state->settings->series.to, node->index))
        zcl_listen(zcl_find_cluster(node->endpoint, DATA_SHARING_CLUSTER, ZCL_CLIENT), &files, state);
    if (!node_set_includes(state->settings->series.from, node->index))
        return;
    zcl_listen(zcl_find_cluster(node->endpoint, PARTITION_CLUSTER, ZCL_CLIENT), &blocks, state);
    if (state->settings->operation == OPERATION_READ)
        offer_source(state, node);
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
    .keys = keys,
    .settings_size = sizeof(sharing_settings),
    .results = results,
    .loss_causes = loss_causes,
    .prepare = prepare,
    .create = create,
    .node_started = node_started,
    .node_stopped = node_stopped,
    .report = report,
    .destroy = destroy,
};
