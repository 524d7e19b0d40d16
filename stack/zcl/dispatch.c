/* Frames on their way up (ZCL 2.3.2). Nothing runs for a frame until all of it has proved valid. */
#include "stack/zcl/internal.h"

enum {
    SMALL_PAYLOAD = 128 /* a struct up to this size needs no allocation */
};

bool zcl_needs_link_key(const zcl_cluster *cluster)
{
    return cluster->definition->link_key &&
           zcl_stack(cluster)->config->network.security != NETWORK_SECURITY_NONE;
}

bool zcl_supports(const zcl_cluster *cluster, const zcl_command *command)
{
    if (command->handle || command->mandatory)
        return true;
    for (const zcl_subscriber *each = cluster->subscribers; each; each = each->next)
        if (each->listener->received || each->listener->intercept)
            return true;
    for (const zcl_command *row = cluster->definition->commands; row->name; row++)
        if (zcl_answers(row, command))
            return true;
    return false;
}

static zcl_status unsupported(const zcl_header *header)
{
    if (header->manufacturer_specific)
        return header->global ? ZCL_UNSUP_MANUF_GENERAL_COMMAND : ZCL_UNSUP_MANUF_CLUSTER_COMMAND;
    return header->global ? ZCL_UNSUP_GENERAL_COMMAND : ZCL_UNSUP_CLUSTER_COMMAND;
}

static bool is_discovery(uint8_t command)
{
    return command == ZCL_DISCOVER_ATTRIBUTES || command == ZCL_DISCOVER_ATTRIBUTES_EXTENDED ||
           command == ZCL_DISCOVER_COMMANDS_RECEIVED || command == ZCL_DISCOVER_COMMANDS_GENERATED;
}

/* For a global command (ZCL 2.3.3). */
static bool knows_manufacturer(const zcl_cluster_definition *definition, const zcl_header *header)
{
    if (!header->manufacturer_specific)
        return definition->manufacturer == 0;
    if (header->manufacturer == 0 || header->manufacturer == ZCL_ANY_MANUFACTURER)
        return header->manufacturer != 0 && is_discovery(header->command);
    for (const zcl_attribute *row = definition->attributes; row && row->name; row++)
        if (row->manufacturer == header->manufacturer)
            return true;
    for (const zcl_command *row = definition->commands; row && row->name; row++)
        if (row->manufacturer == header->manufacturer)
            return true;
    return definition->manufacturer == header->manufacturer;
}

static zcl_status admit(const zcl_cluster *cluster, const zcl_message *message)
{
    const zcl_header *header = &message->origin.header;
    if (header->global && header->command == ZCL_DEFAULT_RESPONSE)
        return ZCL_SUCCESS;
    if (!cluster)
        return ZCL_UNSUPPORTED_CLUSTER;
    if (!message->command || !(header->global ? knows_manufacturer(cluster->definition, header)
                                              : zcl_supports(cluster, message->command)))
        return unsupported(header);
    return zcl_needs_link_key(cluster) && !message->origin.link_key ? ZCL_NOT_AUTHORIZED : ZCL_SUCCESS;
}

static bool is_accepted(zcl_status status)
{
    return status == ZCL_SUCCESS || status == ZCL_NO_REPLY;
}

/* `status` comes with the verdict on the frame, and leaves with the result. True if it was taken over. */
static bool offer_to_interceptors(zcl_endpoint *endpoint, zcl_cluster *cluster, const zcl_message *message,
                                  zcl_status *status)
{
    const zcl_cluster *asked = *status == ZCL_SUCCESS ? cluster : NULL;
    for (const zcl_subscriber *each = NULL; (each = zcl_next_subscriber(endpoint, asked, each));) {
        zcl_status result = ZCL_SUCCESS;
        if (each->listener->intercept &&
            each->listener->intercept(each->context, cluster, message, &result)) {
            *status = result;
            return true;
        }
    }
    return false;
}

static zcl_status handle(zcl_cluster *cluster, const zcl_message *message)
{
    zcl_status status = message->command->handle ? message->command->handle(cluster, message) : ZCL_SUCCESS;
    for (const zcl_subscriber *each = NULL;
         is_accepted(status) && (each = zcl_next_subscriber(cluster->endpoint, cluster, each));)
        if (each->listener->received)
            each->listener->received(each->context, cluster, message);
    return status;
}

static void account(zigbee_stack *stack, const zcl_cluster *cluster, const zcl_message *message,
                    zcl_status status)
{
    if (is_accepted(status)) {
        stack_observe(stack, OBSERVED_ZCL_RECEIVED, message->tag, message->origin.header.command);
    } else if (cluster ||
               message->origin.unicast) { /* a broadcast is not meant for nodes that lack its cluster */
        stack_observe(stack, OBSERVED_ZCL_REFUSED, message->tag, status);
        stack_drop(stack, status == ZCL_MALFORMED_COMMAND ? DROP_ZCL_MALFORMED : DROP_ZCL_REFUSED,
                   message->tag);
    }
}

/* `status` is the verdict on the frame. */
static void run(zcl_endpoint *endpoint, zcl_cluster *cluster, const zcl_message *message, zcl_status status)
{
    struct zcl *layer = endpoint->stack->zcl;
    zcl_handling handling = {message, false}, *outer = layer->handling;
    bool valid = status == ZCL_SUCCESS;
    layer->handling = &handling;
    if (!offer_to_interceptors(endpoint, cluster, message, &status) && valid && cluster)
        status = handle(cluster, message);
    account(endpoint->stack, cluster, message, status);
    if (valid && !message->origin.invocation)
        zcl_hand_over(endpoint, message);
    layer->handling = outer;
    if (!handling.replied)
        zcl_conclude(endpoint, message->cluster_id, &message->origin, status);
}

/* Takes a message that has everything but its payload. */
static void decode_and_run(zcl_endpoint *endpoint, zcl_cluster *cluster, zcl_message *message,
                           zcl_status status)
{
    max_align_t small[SMALL_PAYLOAD / sizeof(max_align_t)];
    zcl_arena arena = {0};
    const zcl_command *command = message->command;
    if (status == ZCL_SUCCESS && command) {
        void *payload = command->size <= sizeof small ? memset(small, 0, sizeof small)
                                                      : zcl_arena_alloc(&arena, command->size);
        byte_reader reader = reader_over(message->bytes.bytes, message->bytes.length);
        status = zcl_decode(command->fields, &reader, payload, &arena);
        message->payload = payload;
    }
    if (status != ZCL_SUCCESS) {
        message->command = NULL;
        message->payload = NULL;
    }
    run(endpoint, cluster, message, status);
    zcl_arena_clear(&arena);
}

static void dispatch(zcl_endpoint *endpoint, zcl_message *message, zcl_octets frame)
{
    byte_reader reader = reader_over(frame.bytes, frame.length);
    if (!zcl_read_header(&reader, &message->origin.header)) {
        /* Without a header there is no transaction to answer. */
        account(endpoint->stack, NULL, message, ZCL_MALFORMED_COMMAND);
        return;
    }
    zcl_cluster *cluster = zcl_find_cluster(endpoint, message->cluster_id, message->origin.header.to);
    message->bytes = (zcl_octets){reader.at, reader.left};
    message->command = zcl_command_of(cluster ? cluster->definition : NULL, &message->origin.header);
    zcl_status status = admit(cluster, message);
    if (!cluster && zcl_is_awaited(endpoint, message))
        status = ZCL_SUCCESS; /* the answer to a frame that was sent as it was */
    else if (!cluster && message->to.endpoint == ZCL_EVERY_ENDPOINT)
        return; /* ZCL 2.3.2.1 */
    decode_and_run(endpoint, cluster, message, status);
}

void zcl_receive(void *endpoint, const aps_indication *indication)
{
    zcl_message message = {
        .origin = {.from = {ZCL_TO_NODE, indication->source, indication->source_endpoint, 0},
                   .unicast = !indication->broadcast,
                   .aps_ack = indication->acknowledged,
                   .link_key = indication->security == APS_LINK_KEY},
        .to = {ZCL_TO_NODE, indication->destination, indication->endpoint, 0},
        .cluster_id = indication->cluster,
        .tag = indication->tag,
        .lqi = indication->lqi,
        .rssi_dbm = indication->rssi_dbm,
        .hops = indication->hops};
    if (indication->to_every_endpoint)
        message.to.endpoint = ZCL_EVERY_ENDPOINT;
    if (indication->to_group)
        message.to = (zcl_address){.mode = ZCL_TO_GROUP, .address = indication->group};
    dispatch(endpoint, &message, (zcl_octets){indication->payload, indication->length});
}

void zcl_deliver(zcl_endpoint *endpoint, uint16_t cluster_id, zcl_octets frame, const zcl_message *last_part,
                 stack_tag tag)
{
    zcl_message message = *last_part;
    message.cluster_id = cluster_id;
    message.payload = NULL;
    message.tag = tag;
    message.origin.invocation = 0;
    dispatch(endpoint, &message, frame);
}

/* The payload passes through the codec, so that it meets the same checks as one from the air. */
void zcl_invoke(zcl_cluster *cluster, const zcl_command *command, const void *payload,
                const zcl_message *carried_by, stack_time timeout, zcl_response_handler on_response,
                void *context)
{
    zcl_message message = *carried_by;
    uint16_t manufacturer = zcl_manufacturer_in(cluster->definition, command->manufacturer);
    message.origin.header = (zcl_header){.to = cluster->side,
                                         .manufacturer_specific = manufacturer != 0,
                                         .manufacturer = manufacturer,
                                         .sequence = carried_by->origin.header.sequence,
                                         .command = command->id};
    message.origin.invocation = zcl_invocation_open(
        cluster->endpoint,
        &(zcl_request){.on_response = on_response, .timeout = timeout, .context = context});
    message.cluster_id = cluster->definition->id;
    message.command = command->to == cluster->side ? command : NULL;

    size_t length = zcl_encoded_length(command->fields, payload);
    bool encodable = length != SIZE_MAX;
    g_autofree uint8_t *bytes = encodable ? g_malloc(length) : NULL;
    byte_writer writer = writer_over(bytes, encodable ? length : 0);
    zcl_encode(command->fields, payload, &writer);
    message.bytes = (zcl_octets){bytes, writer.length};
    decode_and_run(cluster->endpoint, cluster, &message,
                   encodable ? admit(cluster, &message) : ZCL_INVALID_FIELD);
}
