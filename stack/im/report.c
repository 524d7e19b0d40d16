/* Read Requests, and the making and chunking of Report Data (8.4). A report is a snapshot taken at its start.
 */
#include "stack/im/internal.h"

/* A chunk with the most overhead that one of this report can have. */
static im_message chunk_of(const im_exchange *exchange, im_blocks attributes, im_blocks events)
{
    im_message chunk = {IM_REPORT_DATA, .more_chunks = true, .attributes = attributes, .events = events};
    if (exchange->subscription)
        chunk.subscription = IM_NUMBER(im_subscription_id(exchange->subscription));
    return chunk;
}

static size_t length_of(const im_exchange *exchange, im_blocks attributes, im_blocks events)
{
    im_message chunk = chunk_of(exchange, attributes, events);
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    im_encode(&chunk, bytes);
    return bytes->len;
}

static size_t packet_room(const im_exchange *exchange)
{
    const im_peer *peer = &exchange->peer;
    return zcl_max_payload(zcl_find_cluster(peer->via, IM_CLUSTER, ZCL_SERVER),
                           &(zcl_request){.to = peer->address, .link_key = peer->link_key});
}

/* The longest message that APS fragmentation takes. */
static size_t message_room(const im_exchange *exchange)
{
    size_t limit = exchange->layer->stack->config->aps.max_transfer_size, packet = packet_room(exchange);
    return limit > packet + ZCL_MAX_HEADER ? limit - ZCL_MAX_HEADER : packet;
}

static size_t chunk_room(const im_exchange *exchange)
{
    size_t wanted = exchange->layer->config->chunk_size;
    return wanted ? MIN(wanted, message_room(exchange)) : packet_room(exchange);
}

static bool fits(const im_exchange *exchange, const im_block *block, size_t room)
{
    return length_of(exchange, (im_blocks){block, 1}, (im_blocks){0}) <= room;
}

/* A list that is too long for a chunk goes as an empty one and then entry by entry, as in Matter. */
void im_report_attribute(im_exchange *exchange, const im_target *target, bool fabric_filtered)
{
    im_target read = *target;
    tlv_element data = im_attribute_read(&read, exchange->peer.fabric, fabric_filtered, &exchange->arena);
    im_block block = {.path = read.path,
                      .has_data = true,
                      .data = data,
                      .data_version = IM_NUMBER(im_data_version(exchange->layer, target->cluster))};
    guint start = exchange->attributes->len;
    byte_reader entries = {0};
    if (data.type == TLV_ARRAY && !read.path.list_index.given &&
        !fits(exchange, &block, chunk_room(exchange))) {
        entries = tlv_members(&data);
        block.data.length = 0;
    }
    do {
        if (data.type == TLV_ABSENT || !fits(exchange, &block, message_room(exchange))) {
            block = im_status_block(&read.path, data.type == TLV_ABSENT ? IM_UNSUPPORTED_ATTRIBUTE
                                                                        : IM_RESOURCE_EXHAUSTED);
            g_array_set_size(exchange->attributes, start);
            entries = (byte_reader){0};
        }
        g_array_append_val(exchange->attributes, block);
        block.path.list_index = IM_LIST_END;
    } while (tlv_read(&entries, &block.data));
}

static bool is_filtered_out(im_layer *layer, im_blocks filters, const im_target *target)
{
    bool matched = false;
    for (const im_block *filter = filters.items; filters.count-- > 0; filter++) {
        if (!im_names_this_node(layer, &filter->path) || !im_cluster_matches(&filter->path, &target->path))
            continue;
        if (filter->data_version.value != im_data_version(layer, target->cluster))
            return false;
        matched = true;
    }
    return matched;
}

static im_status check_readable(im_exchange *exchange, im_target *target, bool fabric_filtered)
{
    bool is_nested = target->path.nested.count > 0 || target->path.list_index.given;
    if (target->attribute && is_nested &&
        im_attribute_read(target, exchange->peer.fabric, fabric_filtered, &exchange->arena).type ==
            TLV_ABSENT)
        return IM_UNSUPPORTED_ATTRIBUTE;
    if (target->attribute && target->attribute->access == ZCL_ACCESS_WRITE)
        return IM_UNSUPPORTED_READ;
    return im_is_granted(exchange->layer, &exchange->peer, target->cluster, target->quality.to_read)
               ? IM_SUCCESS
               : IM_UNSUPPORTED_ACCESS;
}

/* Adds the readable targets of one path. Only a concrete path's error is reported. */
static void add_targets(im_exchange *exchange, im_element_kind kind, const im_path *path,
                        bool fabric_filtered, GArray *targets)
{
    guint next = targets->len;
    im_block error = im_status_block(path, im_expand(exchange, kind, path, targets));
    while (next < targets->len) {
        im_target *target = &g_array_index(targets, im_target, next);
        error.status = check_readable(exchange, target, fabric_filtered);
        error.path = target->path;
        if (error.status == IM_SUCCESS)
            next++;
        else
            g_array_remove_index(targets, next);
    }
    error.path.urgent = false;
    if (error.status != IM_SUCCESS && im_is_concrete(path))
        g_array_append_val(kind == IM_EVENT ? exchange->events : exchange->attributes, error);
}

im_status im_process_request(im_exchange *exchange, const im_message *request, GArray *attributes,
                             GArray *events)
{
    if (!im_is_valid_request(request, exchange->groupcast))
        return IM_INVALID_ACTION;
    for (size_t i = 0; i < request->attributes.count; i++) {
        guint next = attributes->len;
        add_targets(exchange, IM_ATTRIBUTE, &request->attributes.items[i].path, request->fabric_filtered,
                    attributes);
        for (; next < attributes->len; next++)
            if (!is_filtered_out(exchange->layer, request->version_filters,
                                 &g_array_index(attributes, im_target, next)))
                im_report_attribute(exchange, &g_array_index(attributes, im_target, next),
                                    request->fabric_filtered);
    }
    uint64_t first_event = 0;
    for (size_t i = 0; i < request->events.count; i++)
        add_targets(exchange, IM_EVENT, &request->events.items[i].path, request->fabric_filtered, events);
    for (size_t i = 0; i < request->event_filters.count; i++)
        if (im_names_this_node(exchange->layer, &request->event_filters.items[i].path))
            first_event = MAX(first_event, request->event_filters.items[i].event_number);
    im_report_events(exchange, events, first_event);
    size_t length = length_of(exchange, im_blocks_of(exchange->attributes), im_blocks_of(exchange->events));
    return length > exchange->layer->config->max_report_size ? IM_RESOURCE_EXHAUSTED : IM_SUCCESS;
}

static size_t blocks_left(const im_exchange *exchange)
{
    return exchange->attributes->len + exchange->events->len - exchange->blocks_sent;
}

/* The part of `blocks` within a range of the whole report, in which they start at `offset`. */
static im_blocks slice(const GArray *blocks, size_t offset, size_t start, size_t end)
{
    start = CLAMP(start, offset, offset + blocks->len) - offset;
    end = CLAMP(end, offset, offset + blocks->len) - offset;
    return start < end ? (im_blocks){&g_array_index(blocks, im_block, start), end - start} : (im_blocks){0};
}

static im_message next_chunk(const im_exchange *exchange, size_t count)
{
    size_t start = exchange->blocks_sent;
    return chunk_of(exchange, slice(exchange->attributes, 0, start, start + count),
                    slice(exchange->events, exchange->attributes->len, start, start + count));
}

/* A block that is too long for a chunk goes alone, in APS fragments. Every chunk but a read's last is
 * answered. */
void im_send_chunk(im_exchange *exchange)
{
    size_t count = MIN(1, blocks_left(exchange));
    for (; count < blocks_left(exchange); count++) {
        im_message longer = next_chunk(exchange, count + 1);
        if (length_of(exchange, longer.attributes, longer.events) > chunk_room(exchange))
            break;
    }
    im_message chunk = next_chunk(exchange, count);
    exchange->blocks_sent += count;
    chunk.more_chunks = blocks_left(exchange) > 0;
    bool is_keep_alive = exchange->initiator && count == 0;
    chunk.suppress_response = is_keep_alive || (!exchange->subscription && !chunk.more_chunks);
    im_send(exchange, &chunk, chunk.suppress_response ? IM_CLOSING : IM_AWAITING_REPORT_STATUS);
}

void im_on_report_status(im_exchange *exchange, G_GNUC_UNUSED const im_incoming *incoming)
{
    if (blocks_left(exchange) > 0)
        im_send_chunk(exchange);
    else
        im_subscription_reported(exchange->subscription);
}

void im_on_read_request(im_exchange *exchange, const im_incoming *incoming)
{
    const im_message *request = &incoming->message;
    const im_config *config = exchange->layer->config;
    g_autoptr(GArray) attributes = g_array_new(FALSE, FALSE, sizeof(im_target));
    g_autoptr(GArray) events = g_array_new(FALSE, FALSE, sizeof(im_target));
    im_status status;
    if (request->attributes.count + request->events.count > config->max_read_paths)
        status = IM_PATHS_EXHAUSTED;
    else if (im_serving_count(exchange->layer, IM_READ_REQUEST) >= config->max_reads)
        status = IM_BUSY;
    else
        status = im_process_request(exchange, request, attributes, events);
    exchange->serving = IM_READ_REQUEST;
    if (status == IM_SUCCESS)
        im_send_chunk(exchange);
    else
        im_exchange_conclude(exchange, status);
}
