#include "scenarios/events/procedure.h"
#include "scenarios/zcl/node_clusters.h"
#include "stack/nwk/nwk.h"

typedef struct {
    uint32_t from, to, about;
    int request;
    key_list servers, clients; /* of documents */
    zdp_message message;
} zdo_settings;

static const char *const request_names[] = {
    "nwk_addr", "ieee_addr", "node_desc", "power_desc", "simple_desc",         "active_ep", "match_desc",
    "mgmt_lqi", "mgmt_rtg",  "mgmt_bind", "mgmt_leave", "mgmt_permit_joining", NULL};
static const uint16_t request_clusters[] = {
    ZDP_NWK_ADDR,   ZDP_IEEE_ADDR, ZDP_NODE_DESC, ZDP_POWER_DESC, ZDP_SIMPLE_DESC, ZDP_ACTIVE_EP,
    ZDP_MATCH_DESC, ZDP_MGMT_LQI,  ZDP_MGMT_RTG,  ZDP_MGMT_BIND,  ZDP_MGMT_LEAVE,  ZDP_MGMT_PERMIT_JOINING};

static const scenario_key cluster_key = {"cluster", KEY_DOCUMENT, .size = sizeof(document_node *),
                                         .help = "A cluster's name or number."};

#define SETTING(member) KEY_IN(zdo_settings, member)
static const scenario_key keys[] = {
    {"from", KEY_NODE, SETTING(from), .required = true, .help = "The node that asks."},
    {"request", KEY_CHOICE, SETTING(request), .required = true, .choices = request_names,
     .help = "The ZDP request."},
    {"to", KEY_NODE, SETTING(to),
     .if_absent = "a broadcast, for nwk_addr, match_desc and mgmt_permit_joining",
     .help = "The node that is asked."},
    {"about", KEY_NODE, SETTING(about), .if_absent = "the node that is asked",
     .help = "The node that the request names."},
    {"endpoint", KEY_INTEGER, SETTING(message.endpoint), .if_absent = "1", .help = "For simple_desc."},
    {"profile", KEY_INTEGER, SETTING(message.profile), .if_absent = "any", .help = "For match_desc."},
    {"servers", KEY_LIST, SETTING(servers), .item = &cluster_key, .if_absent = "none",
     .help = "For match_desc: input clusters."},
    {"clients", KEY_LIST, SETTING(clients), .item = &cluster_key, .if_absent = "none",
     .help = "For match_desc: output clusters."},
    {"request_type", KEY_INTEGER, SETTING(message.request_type), .if_absent = "0",
     .help = "For the address requests: 1 also lists children."},
    {"start_index", KEY_INTEGER, SETTING(message.start_index), .if_absent = "0",
     .help = "The first entry wanted of a table."},
    {"rejoin", KEY_BOOL, SETTING(message.rejoin), .if_absent = "false", .help = "For mgmt_leave."},
    {"remove_children", KEY_BOOL, SETTING(message.remove_children), .if_absent = "false",
     .help = "For mgmt_leave."},
    {"seconds", KEY_INTEGER, SETTING(message.duration), .if_absent = "180",
     .help = "For mgmt_permit_joining: 0 closes."},
    {0}};

static bool has_field(uint16_t cluster, zdp_field wanted)
{
    const zdp_field *field = zdp_find_layout(cluster)->fields;
    while (*field != ZDP_FIELD_END && *field != wanted)
        field++;
    return *field == wanted;
}

static bool check_keys_apply(const zdo_settings *settings, const document_node *written, GError **error)
{
    static const struct {
        const char *key;
        zdp_field field, or_field;
    } needs[] = {{"about", ZDP_FIELD_ADDRESS, ZDP_FIELD_IEEE_ADDRESS},
                 {"endpoint", .field = ZDP_FIELD_ENDPOINT},
                 {"profile", .field = ZDP_FIELD_PROFILE},
                 {"servers", .field = ZDP_FIELD_CLUSTERS},
                 {"clients", .field = ZDP_FIELD_CLUSTERS},
                 {"request_type", .field = ZDP_FIELD_REQUEST_TYPE},
                 {"start_index", .field = ZDP_FIELD_START_INDEX},
                 {"rejoin", .field = ZDP_FIELD_LEAVE_FLAGS},
                 {"remove_children", .field = ZDP_FIELD_LEAVE_FLAGS},
                 {"seconds", .field = ZDP_FIELD_DURATION}};
    uint16_t cluster = settings->message.cluster;
    for (size_t i = 0; i < G_N_ELEMENTS(needs); i++) {
        bool applies = has_field(cluster, needs[i].field) ||
                       (needs[i].or_field != ZDP_FIELD_END && has_field(cluster, needs[i].or_field));
        if (!applies && document_find(written, needs[i].key))
            return document_fail(error, document_place(written, needs[i].key), "%s has no %s",
                                 request_names[settings->request], needs[i].key);
    }
    if (settings->to != NO_NODE || cluster == ZDP_MATCH_DESC || cluster == ZDP_MGMT_PERMIT_JOINING ||
        (cluster == ZDP_NWK_ADDR && settings->about != NO_NODE))
        return true;
    return document_fail(error, written, "%s needs `to`%s", request_names[settings->request],
                         cluster == ZDP_NWK_ADDR ? " or `about`" : "");
}

static bool read_clusters(scenario *plan, key_list names, zdp_list *list, GError **error)
{
    enum {
        MOST = 16
    }; /* two full lists fit one secured frame */
    const document_node *const *values = names.items;
    if (names.count > MOST)
        return document_fail(error, values[MOST], "a list may name at most %d clusters", MOST);
    for (list->count = 0; list->count < names.count; list->count++)
        if (!procedure_read_cluster(plan, values[list->count], &list->items[list->count], error))
            return false;
    return true;
}

static bool prepare(scenario *plan, scenario_event *entry, GError **error)
{
    zdo_settings *settings = entry->settings;
    zdp_message *message = &settings->message;
    message->cluster = request_clusters[settings->request];
    message->trust_center_significance = 1;
    if (!document_find(entry->written, "endpoint"))
        message->endpoint = NODE_ENDPOINT;
    if (!document_find(entry->written, "profile"))
        message->profile = UINT16_MAX;
    if (!document_find(entry->written, "seconds"))
        message->duration = 180;
    if (message->cluster == ZDP_MATCH_DESC && settings->servers.count + settings->clients.count == 0)
        return document_fail(error, entry->written, "match_desc needs servers or clients");
    return check_keys_apply(settings, entry->written, error) &&
           read_clusters(plan, settings->servers, &message->input_clusters, error) &&
           read_clusters(plan, settings->clients, &message->output_clusters, error);
}

static void create(world_event *event)
{
    procedure_expect_responses(event);
    json_object_update_new(event->outcome, json_pack("{sn s[]}", "entries", "answers"));
}

/* How many endpoints, children, clusters or table entries the response reports. */
static int entries_of(const zdp_message *response)
{
    return response->list.count + response->input_clusters.count + response->output_clusters.count +
           response->total;
}

static void answered(void *context, uint16_t source, const zdp_message *response)
{
    world_event *event = context;
    if (!response)
        return;
    procedure_note_response(event, source, response);
    json_object_set_new(event->outcome, "entries", json_integer(entries_of(response)));
    json_array_append_new(json_object_get(event->outcome, "answers"),
                          json_pack("{si si si}", "source", source, "status", response->status, "entries",
                                    entries_of(response)));
}

static void fire(world_event *event)
{
    const zdo_settings *settings = event->entry->settings;
    zdp_message message = settings->message;
    uint16_t destination =
        message.cluster == ZDP_MGMT_PERMIT_JOINING ? NWK_BROADCAST_ROUTERS : NWK_BROADCAST_RX_ON;
    zigbee_stack *stack = procedure_joined_stack(event, settings->from);
    if (!stack || (settings->to != NO_NODE &&
                   !procedure_peer_address(event, settings->from, settings->to, &destination)))
        return;
    message.address = destination;
    if (settings->about != NO_NODE && has_field(message.cluster, ZDP_FIELD_ADDRESS) &&
        !procedure_address(event, settings->about, &message.address))
        return;
    if (has_field(message.cluster, ZDP_FIELD_IEEE_ADDRESS))
        message.ieee_address =
            world_ieee_address(settings->about != NO_NODE ? settings->about : settings->to);
    zdo_request(stack, destination, &message, 0, answered, event);
}

const event_type zdo_event = {
    .key = {"zdo", KEY_SECTION, .size = sizeof(zdo_settings), .keys = keys,
            .help = "Sends a ZDP request. Its outcome has `responses`, the list of `answers`, and of the "
                    "last its `status`, `latency_ms` and `entries`: the endpoints, children or clusters that "
                    "it lists, or the size of the whole table."},
    .settings_size = sizeof(zdo_settings),
    .prepare = prepare,
    .create = create,
    .fire = fire,
};
