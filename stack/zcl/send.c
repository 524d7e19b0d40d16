/* Commands, replies and Default Responses on their way down. */
#include "stack/zcl/internal.h"

enum {
    PLAIN_HEADER = 3,
    SHORT_FRAME = 128,
    FIRST_REVISION = 1
};

/* A command on its way out. */
typedef struct {
    zcl_endpoint *endpoint;
    const zcl_cluster *cluster; /* NULL if the endpoint lacks it */
    uint16_t cluster_id;
    zcl_header header;
    const zcl_command *command; /* NULL if not known */
    zcl_request request;
} outgoing;

uint8_t zcl_next_sequence(zigbee_stack *stack)
{
    return stack->zcl->sequence++;
}

zcl_status zcl_status_to_send(const zigbee_stack *stack, zcl_status status)
{
    return stack->config->zcl.status_codes == ZCL_STATUS_CODES_ZCL8 ? zcl_status_in_zcl8(status) : status;
}

static zcl_peer_revision *find_peer(const zcl_cluster *cluster, const zcl_address *peer)
{
    for (guint i = 0; cluster->peer_revisions && i < cluster->peer_revisions->len; i++) {
        zcl_peer_revision *known = &g_array_index(cluster->peer_revisions, zcl_peer_revision, i);
        if (known->peer.mode == peer->mode && known->peer.address == peer->address &&
            known->peer.ieee_address == peer->ieee_address && known->peer.endpoint == peer->endpoint)
            return known;
    }
    return NULL;
}

void zcl_set_peer_revision(zcl_cluster *cluster, zcl_address peer, uint16_t revision)
{
    zcl_peer_revision *known = find_peer(cluster, &peer), entry = {peer, revision};
    if (!cluster->peer_revisions)
        cluster->peer_revisions = g_array_new(FALSE, FALSE, sizeof entry);
    if (known)
        *known = entry;
    else
        g_array_append_val(cluster->peer_revisions, entry);
}

static zcl_dialect dialect_for(const outgoing *out)
{
    const zcl_config *config = &out->endpoint->stack->config->zcl;
    zcl_dialect dialect = {.revision = FIRST_REVISION,
                           .filled = out->request.revision ? out->request.revision : UINT16_MAX,
                           .zcl8_statuses = config->status_codes == ZCL_STATUS_CODES_ZCL8};
    if (!out->cluster || out->cluster->definition->revision <= FIRST_REVISION)
        return dialect;
    uint16_t limit = config->revision_mode == ZCL_REVISION_LEGACY ? dialect.filled : UINT16_MAX;
    if (config->revision_mode == ZCL_REVISION_COMPATIBILITY) {
        const zcl_peer_revision *known = find_peer(out->cluster, &out->request.to);
        limit = known ? known->revision : FIRST_REVISION;
    }
    uint16_t local = (uint16_t)zcl_get_number(out->cluster, ZCL_CLUSTER_REVISION);
    dialect.revision = MIN(local, limit);
    return dialect;
}

static aps_destination destination_of(const zcl_address *to)
{
    static const aps_address_mode modes[] = {[ZCL_TO_NODE] = APS_TO_SHORT,
                                             [ZCL_TO_GROUP] = APS_TO_GROUP,
                                             [ZCL_TO_BINDINGS] = APS_TO_BINDINGS,
                                             [ZCL_TO_IEEE] = APS_TO_IEEE};
    return (aps_destination){modes[to->mode], to->address, to->ieee_address, to->endpoint};
}

static bool uses_link_key(const zcl_cluster *cluster, const zcl_request *request)
{
    bool to_devices = zcl_is_unicast(&request->to) || request->to.mode == ZCL_TO_BINDINGS;
    return request->link_key || (to_devices && zcl_needs_link_key(cluster));
}

size_t zcl_max_payload(const zcl_cluster *cluster, const zcl_request *request)
{
    const zcl_request plain = {.to.mode = ZCL_TO_NODE};
    request = request ? request : &plain;
    aps_delivery delivery = zcl_is_unicast(&request->to)      ? APS_UNICAST
                            : request->to.mode == ZCL_TO_NODE ? APS_BROADCAST
                                                              : APS_GROUPCAST;
    size_t header =
        cluster->definition->manufacturer || request->manufacturer ? ZCL_MAX_HEADER : PLAIN_HEADER;
    return aps_max_payload(zcl_stack(cluster)->config, delivery, uses_link_key(cluster, request)) - header;
}

size_t zcl_reply_room(const zcl_cluster *cluster, const zcl_origin *origin)
{
    return zcl_max_payload(cluster, &(zcl_request){.to = origin->from,
                                                   .link_key = origin->link_key,
                                                   .manufacturer = origin->header.manufacturer});
}

static zcl_status give_up(const zcl_endpoint *endpoint, const zcl_request *request, zcl_status status)
{
    stack_drop(endpoint->stack, DROP_ZCL_UNSENDABLE, request->tag);
    return status;
}

static zcl_transaction *open_transaction(const outgoing *out)
{
    return zcl_transaction_open(out->endpoint, out->cluster_id, &out->header, out->command, &out->request);
}

static bool wants_carrier(const outgoing *out, size_t length)
{
    const zcl_request *request = &out->request;
    bool by_definition = request->long_frames == ZCL_LONG_AS_DEFINED && out->cluster &&
                         out->cluster->definition->partitioned && out->endpoint->carrier;
    if (!zcl_is_unicast(&request->to) || !(by_definition || request->long_frames == ZCL_LONG_PARTITIONED))
        return false;
    aps_destination destination = destination_of(&request->to);
    return length > aps_max_payload_to(out->endpoint->stack, &destination, request->link_key);
}

static zcl_status pass_to_carrier(const outgoing *out, zcl_octets frame)
{
    zcl_endpoint *endpoint = out->endpoint;
    if (!endpoint->carrier)
        return give_up(endpoint, &out->request, ZCL_INSUFFICIENT_SPACE);
    zcl_request carried = out->request;
    carried.on_response = NULL;
    carried.confirm = zcl_transaction_confirm;
    carried.context = open_transaction(out);
    zcl_status status = endpoint->carrier(endpoint->carrier_context, out->cluster_id, frame, &carried);
    if (status == ZCL_SUCCESS)
        return status;
    zcl_transaction_free(carried.context);
    return give_up(endpoint, &out->request, status);
}

static void confirm_from_aps(void *transaction, aps_status status)
{
    zcl_transaction_confirm(transaction, status == APS_SUCCESS);
}

static zcl_status pass_to_aps(const outgoing *out, zcl_octets frame)
{
    const zcl_request *request = &out->request;
    zcl_transaction *transaction = request->confirm || request->on_response ? open_transaction(out) : NULL;
    aps_send(out->endpoint->stack, &(aps_request){.destination = destination_of(&request->to),
                                                  .source_endpoint = out->endpoint->descriptor.endpoint,
                                                  .profile = out->endpoint->descriptor.profile,
                                                  .cluster = out->cluster_id,
                                                  .payload = frame.bytes,
                                                  .length = frame.length,
                                                  .acknowledged = request->aps_ack,
                                                  .encrypted = request->link_key,
                                                  .may_fragment = true,
                                                  .radius = request->radius,
                                                  .tag = request->tag,
                                                  .confirm = transaction ? confirm_from_aps : NULL,
                                                  .context = transaction});
    return ZCL_SUCCESS;
}

/* Any frame of the same transaction takes the place of a Default Response (ZCL 2.5.12.2). */
static void note_reply(const outgoing *out)
{
    zcl_handling *handling = out->endpoint->stack->zcl->handling;
    if (handling && out->request.use_sequence && handling->message->cluster_id == out->cluster_id &&
        handling->message->origin.header.sequence == out->header.sequence &&
        !handling->message->origin.invocation)
        handling->replied = true;
}

static zcl_status transmit(const outgoing *out, zcl_octets frame)
{
    stack_observe(out->endpoint->stack, OBSERVED_ZCL_SENT, out->request.tag, out->header.command);
    zcl_status status =
        wants_carrier(out, frame.length) ? pass_to_carrier(out, frame) : pass_to_aps(out, frame);
    if (status == ZCL_SUCCESS)
        note_reply(out);
    return status;
}

/* Stands in for the air when the command that is being answered came through zcl_invoke. */
static void capture(const outgoing *out, uint32_t invocation, const void *payload, zcl_octets bytes)
{
    if (out->request.confirm || out->request.on_response)
        zcl_transaction_confirm_soon(open_transaction(out));
    zcl_hand_over(out->endpoint,
                  &(zcl_message){.origin = {.header = out->header, .unicast = true, .invocation = invocation},
                                 .to = out->request.to,
                                 .cluster_id = out->cluster_id,
                                 .command = out->command,
                                 .payload = payload,
                                 .bytes = bytes,
                                 .tag = out->request.tag});
}

static zcl_status encode_and_send(const outgoing *out, const void *payload, uint32_t invocation)
{
    const zcl_field *fields = out->command->fields;
    zcl_dialect dialect = dialect_for(out);
    uint8_t short_frame[SHORT_FRAME];
    g_autofree uint8_t *long_frame = NULL;
    byte_writer writer = writer_over(short_frame, sizeof short_frame);
    zcl_write_header(&writer, &out->header);
    size_t header_length = writer.length, length = zcl_encode_as(&dialect, fields, payload, &writer);
    if (length == SIZE_MAX) {
        length = zcl_encode_as(&dialect, fields, payload, NULL);
        if (length == SIZE_MAX)
            return give_up(out->endpoint, &out->request, ZCL_INVALID_FIELD);
        long_frame = g_malloc(header_length + length);
        writer = writer_over(long_frame, header_length + length);
        zcl_write_header(&writer, &out->header);
        zcl_encode_as(&dialect, fields, payload, &writer);
    }
    if (!invocation)
        return transmit(out, (zcl_octets){writer.start, writer.length});
    capture(out, invocation, payload, (zcl_octets){writer.start + header_length, length});
    return ZCL_SUCCESS;
}

static zcl_status send_command(zcl_cluster *cluster, const zcl_command *command, bool global,
                               const void *payload, const zcl_request *request)
{
    if (!command)
        return give_up(cluster->endpoint, request,
                       global ? ZCL_UNSUP_GENERAL_COMMAND : ZCL_UNSUP_CLUSTER_COMMAND);
    uint16_t manufacturer = global && request->manufacturer
                                ? request->manufacturer
                                : zcl_manufacturer_in(cluster->definition, command->manufacturer);
    outgoing out = {
        cluster->endpoint,
        cluster,
        cluster->definition->id,
        {.global = global,
         .to = zcl_other_side(cluster->side),
         .disable_default_response = request->disable_default_response,
         .manufacturer_specific = manufacturer != 0,
         .manufacturer = manufacturer,
         .sequence = request->use_sequence ? request->sequence : zcl_next_sequence(zcl_stack(cluster)),
         .command = command->id},
        command,
        *request};
    out.request.link_key = uses_link_key(cluster, request);
    return encode_and_send(&out, payload, 0);
}

zcl_status zcl_send(zcl_cluster *cluster, uint8_t command, const void *payload, const zcl_request *request)
{
    return send_command(cluster,
                        zcl_find_command(cluster->definition, zcl_other_side(cluster->side), command), false,
                        payload, request);
}

zcl_status zcl_send_global(zcl_cluster *cluster, uint8_t command, const void *payload,
                           const zcl_request *request)
{
    return send_command(cluster, command < ZCL_GLOBAL_COMMANDS ? &zcl_global_commands[command] : NULL, true,
                        payload, request);
}

zcl_status zcl_send_frame(zcl_endpoint *endpoint, uint16_t cluster_id, zcl_octets frame,
                          const zcl_request *request)
{
    outgoing out = {.endpoint = endpoint, .cluster_id = cluster_id, .request = *request};
    byte_reader reader = reader_over(frame.bytes, frame.length);
    zcl_read_header(&reader, &out.header);
    out.cluster = zcl_find_cluster(endpoint, cluster_id, zcl_other_side(out.header.to));
    out.command = zcl_command_of(NULL, &out.header);
    return transmit(&out, frame);
}

zcl_status zcl_answer(zcl_endpoint *endpoint, uint16_t cluster_id, const zcl_origin *origin,
                      const zcl_command *command, const void *payload, const zcl_request *options)
{
    outgoing out = {endpoint,   zcl_find_cluster(endpoint, cluster_id, origin->header.to),
                    cluster_id, origin->header,
                    command,    {.to = {0}}};
    out.header.global =
        command == zcl_command_of(NULL, &(zcl_header){.global = true, .command = command->id});
    out.header.to = zcl_other_side(origin->header.to);
    out.header.disable_default_response = true;
    out.header.command = command->id;
    if (!out.header.global) {
        out.header.manufacturer = zcl_manufacturer_in(out.cluster->definition, command->manufacturer);
        out.header.manufacturer_specific = out.header.manufacturer != 0;
    }
    if (options)
        out.request = *options;
    out.request.to = origin->from;
    out.request.use_sequence = true;
    out.request.aps_ack |= origin->aps_ack;
    out.request.link_key |= origin->link_key;
    return encode_and_send(&out, payload, origin->invocation);
}

zcl_status zcl_reply(zcl_cluster *cluster, const zcl_origin *origin, uint8_t command, const void *payload,
                     const zcl_request *options)
{
    const zcl_command *row = zcl_find_command(cluster->definition, zcl_other_side(cluster->side), command);
    if (!row)
        return give_up(cluster->endpoint, options ? options : &(zcl_request){.tag = STACK_NO_TAG},
                       ZCL_UNSUP_CLUSTER_COMMAND);
    return zcl_answer(cluster->endpoint, cluster->definition->id, origin, row, payload, options);
}

/* ZCL 2.5.12.2, and 2.5.6.3 for the write that must never be answered. */
static bool earns_default_response(const zcl_origin *origin, zcl_status status)
{
    const zcl_header *header = &origin->header;
    if (header->global &&
        (header->command == ZCL_DEFAULT_RESPONSE || header->command == ZCL_WRITE_ATTRIBUTES_NO_RESPONSE))
        return false;
    return origin->unicast && (status != ZCL_SUCCESS || !header->disable_default_response);
}

void zcl_conclude(zcl_endpoint *endpoint, uint16_t cluster_id, const zcl_origin *origin, zcl_status status)
{
    status = zcl_status_to_send(endpoint->stack, status);
    if (status == ZCL_NO_REPLY || !(origin->invocation || earns_default_response(origin, status)))
        return;
    if (!origin->invocation)
        stack_observe(endpoint->stack, OBSERVED_ZCL_DEFAULT_RESPONSE, STACK_NO_TAG, status);
    zcl_answer(endpoint, cluster_id, origin, &zcl_global_commands[ZCL_DEFAULT_RESPONSE],
               &(zcl_default_response){origin->header.command, (uint8_t)status}, NULL);
}

void zcl_reply_status(zcl_cluster *cluster, const zcl_origin *origin, zcl_status status)
{
    zcl_conclude(cluster->endpoint, cluster->definition->id, origin, status);
}
