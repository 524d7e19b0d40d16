#include "scenarios/traffic/data_sharing/settings.h"

#include "scenarios/traffic/common/partition_setup.h"
#include "scenarios/traffic/data_sharing/contents.h"
#include "scenarios/zcl/node_clusters.h"
#include "ta_clusters/data_sharing/data_sharing.h"

static const char *const operation_names[] = {"read", "write", "modify", NULL};

#define SETTING(member) KEY_IN(sharing_settings, member)
const scenario_key sharing_keys[] = {
    {"from", KEY_NODES, SETTING(series.from), .required = true, .help = "Who has the data: the server."},
    {"to", KEY_NODES, SETTING(series.to), .required = true,
     .help = "Who gets it: the client. Either this or `from` may name several nodes."},
    {"operation", KEY_CHOICE, SETTING(operation), .fallback = "read", .choices = operation_names,
     .help = "The client reads the data, or the server writes it as a new file or into the client's file."},
    {"file", KEY_FILE, SETTING(file), .if_absent = "made-up text of `size` bytes",
     .help = "The data. What the client ends up with is written to the output folder."},
    {"size", KEY_INTEGER, SETTING(size), UNIT_BYTES, 1, SHARING_LARGEST_FILE, .if_absent = "that of `file`",
     .help = "How much data to make up."},
    {"records", KEY_BOOL, SETTING(records), .fallback = "false",
     .help = "Treat files as records: one per line with its ending, and at most 254 bytes each."},
    {"position", KEY_INTEGER, SETTING(position), .min = 0, .max = SHARING_LARGEST_FILE,
     .if_absent = "a read starts at 0 and a modification appends",
     .help = "The byte or record at which a read or modification starts."},
    {"length", KEY_INTEGER, SETTING(length), .min = 1, .max = SHARING_LARGEST_FILE,
     .if_absent = "all the rest", .help = "How many bytes or records to read."},
    {"original", KEY_FILE, SETTING(original), .if_absent = "an empty file",
     .help = "What the client's file holds before each modification."},
    {"truncate", KEY_BOOL, SETTING(truncate), .fallback = "false",
     .help = "A modified file ends after the new data."},
    SERIES_KEYS(sharing_settings),
    FINDER_KEY(sharing_settings, series.discovery, "The node that asks"),
    RATE_CLAIM_KEY(sharing_settings, series.data_rate_control, "The rate sets the server's InterframeDelay."),
    {0},
};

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

bool sharing_prepare(scenario *plan, scenario_flow *entry, GError **error)
{
    const series_settings *pairs = &((const sharing_settings *)entry->settings)->series;
    if (!series_check(entry, pairs, error) || !check_keys(entry, error) ||
        !sharing_work_out_files(plan, entry, error))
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
