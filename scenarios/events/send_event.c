/* Any ZCL command, by name and fields or as raw bytes, with its answer in the results. */
#include "scenarios/events/procedure.h"
#include "scenarios/zcl/lookup.h"
#include "scenarios/zcl/node_clusters.h"
#include "scenarios/zcl/written_value.h"
#include "stack/aps/aps.h"
#include "stack/zcl/global.h"
#include "traces/decoder/zcl_json.h"

typedef enum {
    BROADCAST_ALL,
    BROADCAST_AWAKE,
    BROADCAST_ROUTERS
} broadcast_scope;

typedef struct {
    uint32_t from, to;
    uint16_t group;
    broadcast_scope broadcast;
    bool bindings;
    uint8_t endpoint;
    const document_node *cluster_name, *command_name, *fields;
    key_list raw;
    zcl_side direction;
    bool default_response;
    zcl_request request;

    /* Worked out while loading. */
    uint16_t cluster_id;
    const zcl_cluster_definition *definition; /* NULL for raw bytes of an unknown cluster */
    const zcl_command *command;               /* NULL for raw bytes */
    bool global;
} send_settings;

static const char *const scopes[] = {"all", "awake", "routers", NULL};
static const char *const directions[] = {"to_server", "to_client", NULL};
static const char *const long_frames[] = {"as_defined", "fragmented", "partitioned", NULL};

#define ONE_DESTINATION "give one of to, group, broadcast and bindings"

static const scenario_key keys[] = {
    {"from", KEY_NODE, KEY_IN(send_settings, from), .required = true,
     .help = "The sender. A command by name gives it the sending side of the cluster."},
    {"to", KEY_NODE, KEY_IN(send_settings, to), .if_absent = ONE_DESTINATION, .help = "The receiver."},
    {"group", KEY_INTEGER, KEY_IN(send_settings, group), .if_absent = ONE_DESTINATION,
     .help = "A group address."},
    {"broadcast", KEY_CHOICE, KEY_IN(send_settings, broadcast), .choices = scopes,
     .if_absent = ONE_DESTINATION, .help = "Which nodes a broadcast is for."},
    {"bindings", KEY_BOOL, KEY_IN(send_settings, bindings), .if_absent = ONE_DESTINATION,
     .help = "Send through the sender's bindings for the cluster."},
    {"endpoint", KEY_INTEGER, KEY_IN(send_settings, endpoint), .min = 1, .max = 255, .fallback = "1",
     .help = "The receiving endpoint; 255 is every endpoint."},
    {"cluster", KEY_DOCUMENT, KEY_IN(send_settings, cluster_name), .required = true,
     .help = "Its name or number. With `raw`, any number."},
    {"command", KEY_DOCUMENT, KEY_IN(send_settings, command_name), .if_absent = "give `raw`",
     .help = "The name of one of the cluster's commands, or of a global command."},
    {"fields", KEY_DOCUMENT, KEY_IN(send_settings, fields), .if_absent = "the command has none",
     .help = "A map from the command's fields to their values."},
    {"raw", KEY_OCTETS, KEY_IN(send_settings, raw), .if_absent = "give `command`",
     .help = "A whole ZCL frame, header included, in hexadecimal. It is sent as it is."},
    {"direction", KEY_CHOICE, KEY_IN(send_settings, direction), .choices = directions,
     .if_absent =
         "the command's own; for a global command to_server, or to_client if it is a response or a report",
     .help = "Which side of the cluster receives the command."},
    {"default_response", KEY_BOOL, KEY_IN(send_settings, default_response), .if_absent = "true",
     .help = "Ask for a Default Response even on success."},
    {"manufacturer", KEY_INTEGER, KEY_IN(send_settings, request.manufacturer),
     .if_absent = "the cluster's own, if it has one", .help = "The manufacturer code of a global command."},
    {"revision", KEY_INTEGER, KEY_IN(send_settings, request.revision), .min = 1, .max = 0xfffe,
     .if_absent = "the latest",
     .help = "The ClusterRevision that `fields` is written for. The built-in clusters have only one."},
    {"aps_ack", KEY_BOOL, KEY_IN(send_settings, request.aps_ack), .fallback = "false",
     .help = "Ask for an APS acknowledgement, and retry without one."},
    {"link_key", KEY_BOOL, KEY_IN(send_settings, request.link_key),
     .if_absent = "true if the cluster demands it",
     .help = "Secure the frame with a link key, asking the trust center for one first if need be."},
    {"radius", KEY_INTEGER, KEY_IN(send_settings, request.radius), .min = 1, .max = 255,
     .if_absent = "the network's default", .help = "The most hops that the frame may take."},
    {"long_frames", KEY_CHOICE, KEY_IN(send_settings, request.long_frames), .choices = long_frames,
     .fallback = "as_defined",
     .help = "How a frame that is too long for one packet travels: by APS fragmentation, or by the Partition "
             "cluster if both nodes have it."},
    {"timeout", KEY_DURATION, KEY_IN(send_settings, request.timeout), .min = 1e3, .max = 3600e6,
     .if_absent = "zcl.response_timeout", .help = "How long to wait for answers."},
    {0}};

static bool prepare_destination(send_settings *settings, const document_node *written, GError **error)
{
    static const uint16_t addresses[] = {ZCL_EVERY_NODE, ZCL_EVERY_AWAKE_NODE, ZCL_EVERY_ROUTER};
    bool to_group = document_find(written, "group"), to_all = document_find(written, "broadcast");
    if ((settings->to != NO_NODE) + to_group + to_all + settings->bindings != 1)
        return document_fail(error, written, "send: " ONE_DESTINATION);
    settings->request.to =
        (zcl_address){.mode = to_group             ? ZCL_TO_GROUP
                              : settings->bindings ? ZCL_TO_BINDINGS
                                                   : ZCL_TO_NODE,
                      .address = to_group ? settings->group : addresses[settings->broadcast],
                      .endpoint = settings->endpoint};
    if (settings->request.link_key && (to_group || to_all))
        return document_fail(error, document_place(written, "link_key"),
                             "only a unicast can be secured with a link key");
    return true;
}

static bool prepare_raw(const scenario *plan, send_settings *settings, const document_node *written,
                        GError **error)
{
    static const char *const in_the_bytes[] = {"command",          "fields",       "direction",
                                               "default_response", "manufacturer", "revision"};
    for (size_t i = 0; i < G_N_ELEMENTS(in_the_bytes); i++)
        if (document_find(written, in_the_bytes[i]))
            return document_fail(error, document_place(written, in_the_bytes[i]),
                                 "%s does not go with raw, which is the whole frame", in_the_bytes[i]);
    uint64_t id = 0;
    bool numeric = lookup_number(settings->cluster_name, UINT16_MAX, &id);
    settings->definition = lookup_cluster(plan->extension, settings->cluster_name, numeric ? NULL : error);
    settings->cluster_id = settings->definition ? settings->definition->id : (uint16_t)id;
    return numeric || settings->definition;
}

static void *read_payload(const scenario *plan, const scenario_event *entry, const world *running,
                          zcl_arena *arena, GError **error)
{
    const send_settings *settings = entry->settings;
    return written_payload_read(&(written_payload){settings->definition, settings->command, settings->fields,
                                                   settings->command_name, plan, running},
                                arena, error);
}

static bool prepare_direction(send_settings *settings, const document_node *written, GError **error)
{
    const zcl_command *command = settings->command;
    const document_node *direction = document_find(written, "direction");
    if (!settings->global && direction && settings->direction != command->to)
        return document_fail(error, direction, "%s goes %s", command->name, directions[command->to]);
    if (!settings->global && document_find(written, "manufacturer"))
        return document_fail(error, document_place(written, "manufacturer"),
                             "manufacturer is for global commands; %s has its code from its cluster",
                             command->name);
    bool is_request = command->response || command->id == ZCL_WRITE_ATTRIBUTES_NO_RESPONSE;
    if (!direction)
        settings->direction = !settings->global ? command->to : is_request ? ZCL_SERVER : ZCL_CLIENT;
    return true;
}

static bool prepare_command(scenario *plan, const scenario_event *entry, GError **error)
{
    send_settings *settings = entry->settings;
    if (!settings->command_name)
        return document_fail(error, entry->written, "send needs either command or raw");
    settings->definition = lookup_cluster(plan->extension, settings->cluster_name, error);
    settings->command = settings->definition ? lookup_command(settings->definition, settings->direction,
                                                              settings->command_name, error)
                                             : NULL;
    if (!settings->command)
        return false;
    settings->cluster_id = settings->definition->id;
    settings->global = settings->command->id < ZCL_GLOBAL_COMMANDS &&
                       settings->command == &zcl_global_commands[settings->command->id];
    settings->request.disable_default_response =
        document_find(entry->written, "default_response") && !settings->default_response;
    zcl_arena arena = {0};
    bool valid =
        prepare_direction(settings, entry->written, error) && read_payload(plan, entry, NULL, &arena, error);
    zcl_arena_clear(&arena);
    if (valid)
        node_add_cluster(plan, settings->from, settings->definition, zcl_other_side(settings->direction),
                         NULL);
    return valid;
}

static bool prepare_link_key(const scenario *plan, send_settings *settings, const document_node *written,
                             GError **error)
{
    const document_node *given = document_find(written, "link_key");
    bool secured = plan->nodes[settings->from].settings->stack.network.security != NETWORK_SECURITY_NONE;
    bool cluster_demands = secured && settings->definition && settings->definition->link_key;
    bool demanded = cluster_demands && settings->to != NO_NODE;
    if (settings->request.link_key && !secured)
        return document_fail(error, given, "link_key needs a secured network");
    if (given && demanded && !settings->request.link_key && settings->command)
        return document_fail(error, given, "%s always sends with a link key; use raw to send without one",
                             settings->definition->name);
    settings->request.link_key |=
        (demanded && !given) || (cluster_demands && settings->bindings && settings->command);
    return true;
}

static void warn_of_idle_keys(scenario *plan, const send_settings *settings, const document_node *written)
{
    bool to_group = document_find(written, "group");
    if (document_find(written, "endpoint") && (to_group || settings->bindings))
        scenario_warn(plan, document_place(written, "endpoint"), "endpoint has no effect with %s",
                      to_group ? "group" : "bindings");
    if (settings->request.aps_ack && settings->to == NO_NODE && !settings->bindings)
        scenario_warn(plan, document_place(written, "aps_ack"), "only a unicast is acknowledged");
}

static bool prepare(scenario *plan, scenario_event *entry, GError **error)
{
    send_settings *settings = entry->settings;
    const document_node *written = entry->written;
    warn_of_idle_keys(plan, settings, written);
    return prepare_destination(settings, written, error) &&
           (document_find(written, "raw") ? prepare_raw(plan, settings, written, error)
                                          : prepare_command(plan, entry, error)) &&
           prepare_link_key(plan, settings, written, error);
}

static void create(world_event *event)
{
    procedure_expect_responses(event);
    json_object_update_new(event->outcome,
                           json_pack("{si sn sn sn}", "sent", 0, "response", "fields", "payload"));
}

static void note_confirm(void *context, bool sent)
{
    const world_event *event = context;
    json_object_set_new(event->outcome, "sent", json_integer(sent));
}

/* The first status in the response or its records that is not SUCCESS, under any of the clusters' names. */
static json_int_t status_of(json_t *value, bool is_status)
{
    static const char *const names[] = {"Status", "StatusFeedback", "TransStatus", NULL};
    json_int_t status = is_status ? json_integer_value(value) : ZCL_SUCCESS;
    for (size_t i = 0; status == ZCL_SUCCESS && i < json_array_size(value); i++)
        status = status_of(json_array_get(value, i), is_status);
    for (void *at = json_object_iter(value); status == ZCL_SUCCESS && at;
         at = json_object_iter_next(value, at))
        status = status_of(json_object_iter_value(at), g_strv_contains(names, json_object_iter_key(at)));
    return status;
}

/* It is decoded afresh, since the sender of raw bytes need not have the cluster. */
static void note_response(void *context, const zcl_message *response)
{
    world_event *event = context;
    const send_settings *settings = event->entry->settings;
    if (!response)
        return;
    decoded_zcl zcl = {.header = response->origin.header,
                       .definition = settings->definition,
                       .command = zcl_command_of(settings->definition, &response->origin.header)};
    zcl_arena arena = {0};
    if (zcl.command) {
        void *record = zcl_arena_alloc(&arena, zcl.command->size);
        byte_reader reader = reader_over(response->bytes.bytes, response->bytes.length);
        zcl.record =
            zcl_decode(zcl.command->fields, &reader, record, &arena) == ZCL_MALFORMED_COMMAND ? NULL : record;
    }
    json_t *fields = zcl_fields_json(&zcl, FOR_PROGRAMS);
    zcl_arena_clear(&arena);
    procedure_note_status(event, (uint8_t)status_of(fields, false));
    json_object_update_new(event->outcome,
                           json_pack("{ss? so so}", "response", zcl.command ? zcl.command->name : NULL,
                                     "fields", fields, "payload",
                                     octets_json(response->bytes.bytes, response->bytes.length)));
}

static zcl_status send_command(world_event *event, zcl_endpoint *endpoint, const zcl_request *request)
{
    const send_settings *settings = event->entry->settings;
    zcl_arena arena = {0};
    const void *payload =
        read_payload(world_scenario(event->world), event->entry, event->world, &arena, NULL);
    zcl_cluster *cluster =
        zcl_find_cluster(endpoint, settings->cluster_id, zcl_other_side(settings->direction));
    zcl_status status = payload ? (settings->global ? zcl_send_global : zcl_send)(
                                      cluster, settings->command->id, payload, request)
                                : ZCL_INVALID_FIELD;
    zcl_arena_clear(&arena);
    return status;
}

static void send_now(world_event *event)
{
    const send_settings *settings = event->entry->settings;
    zcl_endpoint *endpoint = world_node_at(event->world, settings->from)->endpoint;
    zcl_request request = settings->request;
    request.confirm = note_confirm;
    request.on_response = note_response;
    request.context = event;
    if (settings->to != NO_NODE &&
        !procedure_peer_address(event, settings->from, settings->to, &request.to.address))
        return;
    zcl_status status =
        settings->command ? send_command(event, endpoint, &request)
                          : zcl_send_frame(endpoint, settings->cluster_id,
                                           (zcl_octets){settings->raw.items, settings->raw.count}, &request);
    if (status != ZCL_SUCCESS)
        world_warn(event->world,
                   "event %s (send) could not send its frame (status 0x%02x); a partitioned frame needs the "
                   "partition cluster on both nodes",
                   event->entry->name, status);
}

static bool lacks_key_for(zigbee_stack *stack, uint64_t partner)
{
    return partner != stack->ieee_address && !aps_has_link_key(stack, partner);
}

/* One partner after another. One that gets no key does not keep the frame from the others. */
static void ask_for_keys_of_bindings(void *context, G_GNUC_UNUSED aps_status status)
{
    world_event *event = context;
    const send_settings *settings = event->entry->settings;
    zigbee_stack *stack = world_node_at(event->world, settings->from)->stack;
    size_t count, *next = event->state;
    const aps_binding *bindings = aps_bindings(stack, &count);
    while (*next < count) {
        const aps_binding *binding = &bindings[(*next)++];
        if (binding->cluster == settings->cluster_id && binding->destination.mode == APS_TO_IEEE &&
            lacks_key_for(stack, binding->destination.ieee_address)) {
            aps_request_link_key(stack, binding->destination.ieee_address, ask_for_keys_of_bindings, event);
            return;
        }
    }
    send_now(event);
}

static void key_request_ended(void *context, aps_status status)
{
    world_event *event = context;
    if (status == APS_SUCCESS)
        send_now(event);
    else
        world_warn(event->world, "event %s (send) sent nothing, because it got no link key",
                   event->entry->name);
}

static void fire(world_event *event)
{
    const send_settings *settings = event->entry->settings;
    zigbee_stack *stack = procedure_joined_stack(event, settings->from);
    if (!stack)
        return;
    if (settings->request.link_key && settings->bindings)
        ask_for_keys_of_bindings(event, APS_SUCCESS);
    else if (settings->request.link_key && lacks_key_for(stack, world_ieee_address(settings->to)))
        aps_request_link_key(stack, world_ieee_address(settings->to), key_request_ended, event);
    else
        send_now(event);
}

const event_type send_event = {
    .key = {"send", KEY_SECTION, .size = sizeof(send_settings), .keys = keys,
            .help = "Sends one ZCL frame. Its outcome has `sent` (1 once the first hop has taken it, or with "
                    "`aps_ack` once it is acknowledged; else 0) and `responses`, and of the last response "
                    "its `response` (the name), `status`, `fields`, `payload` and `latency_ms`."},
    .settings_size = sizeof(send_settings),
    .state_size = sizeof(size_t), /* the next binding that may need a link key */
    .prepare = prepare,
    .create = create,
    .fire = fire,
};
