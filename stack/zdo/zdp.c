#include "stack/zdo/zdp.h"

#include <glib.h>

#define F(name) ZDP_FIELD_##name
#define RESPONSE(request) ((request) | ZDP_RESPONSE)

static const zdp_layout layouts[] = {
    {ZDP_DEVICE_ANNCE, "device_annce", {F(ADDRESS), F(IEEE_ADDRESS), F(CAPABILITY)}},
    {ZDP_NWK_ADDR, "nwk_addr_req", {F(IEEE_ADDRESS), F(REQUEST_TYPE), F(START_INDEX)}},
    {ZDP_IEEE_ADDR, "ieee_addr_req", {F(ADDRESS), F(REQUEST_TYPE), F(START_INDEX)}},
    {ZDP_NODE_DESC, "node_desc_req", {F(ADDRESS)}},
    {ZDP_POWER_DESC, "power_desc_req", {F(ADDRESS)}},
    {ZDP_SIMPLE_DESC, "simple_desc_req", {F(ADDRESS), F(ENDPOINT)}},
    {ZDP_ACTIVE_EP, "active_ep_req", {F(ADDRESS)}},
    {ZDP_MATCH_DESC, "match_desc_req", {F(ADDRESS), F(PROFILE), F(CLUSTERS)}},
    {ZDP_END_DEVICE_BIND,
     "end_device_bind_req",
     {F(ADDRESS), F(IEEE_ADDRESS), F(ENDPOINT), F(PROFILE), F(CLUSTERS)}},
    {ZDP_BIND, "bind_req", {F(BINDING)}},
    {ZDP_UNBIND, "unbind_req", {F(BINDING)}},
    {ZDP_MGMT_LQI, "mgmt_lqi_req", {F(START_INDEX)}},
    {ZDP_MGMT_RTG, "mgmt_rtg_req", {F(START_INDEX)}},
    {ZDP_MGMT_BIND, "mgmt_bind_req", {F(START_INDEX)}},
    {ZDP_MGMT_LEAVE, "mgmt_leave_req", {F(IEEE_ADDRESS), F(LEAVE_FLAGS)}},
    {ZDP_MGMT_PERMIT_JOINING, "mgmt_permit_joining_req", {F(DURATION), F(TRUST_CENTER_SIGNIFICANCE)}},
    {RESPONSE(ZDP_NWK_ADDR), "nwk_addr_rsp", {F(STATUS), F(IEEE_ADDRESS), F(ADDRESS), F(ASSOCIATED)}},
    {RESPONSE(ZDP_IEEE_ADDR), "ieee_addr_rsp", {F(STATUS), F(IEEE_ADDRESS), F(ADDRESS), F(ASSOCIATED)}},
    {RESPONSE(ZDP_NODE_DESC), "node_desc_rsp", {F(STATUS), F(ADDRESS), F(NODE_DESCRIPTOR)}},
    {RESPONSE(ZDP_POWER_DESC), "power_desc_rsp", {F(STATUS), F(ADDRESS), F(POWER_DESCRIPTOR)}},
    {RESPONSE(ZDP_SIMPLE_DESC), "simple_desc_rsp", {F(STATUS), F(ADDRESS), F(SIMPLE_DESCRIPTOR)}},
    {RESPONSE(ZDP_ACTIVE_EP), "active_ep_rsp", {F(STATUS), F(ADDRESS), F(ENDPOINTS)}},
    {RESPONSE(ZDP_MATCH_DESC), "match_desc_rsp", {F(STATUS), F(ADDRESS), F(ENDPOINTS)}},
    {RESPONSE(ZDP_END_DEVICE_BIND), "end_device_bind_rsp", {F(STATUS)}},
    {RESPONSE(ZDP_BIND), "bind_rsp", {F(STATUS)}},
    {RESPONSE(ZDP_UNBIND), "unbind_rsp", {F(STATUS)}},
    {RESPONSE(ZDP_MGMT_LQI), "mgmt_lqi_rsp", {F(STATUS), F(NEIGHBORS)}},
    {RESPONSE(ZDP_MGMT_RTG), "mgmt_rtg_rsp", {F(STATUS), F(ROUTES)}},
    {RESPONSE(ZDP_MGMT_BIND), "mgmt_bind_rsp", {F(STATUS), F(BINDINGS)}},
    {RESPONSE(ZDP_MGMT_LEAVE), "mgmt_leave_rsp", {F(STATUS)}},
    {RESPONSE(ZDP_MGMT_PERMIT_JOINING), "mgmt_permit_joining_rsp", {F(STATUS)}}};

enum {
    LEAVE_REMOVE_CHILDREN = 0x40,
    LEAVE_REJOIN = 0x80,
    SIMPLE_DESCRIPTOR_FIXED_SIZE = 8
};

void zdp_list_set(zdp_list *list, const uint16_t *items, size_t count)
{
    list->count = (uint8_t)MIN(count, ZDP_MAX_LIST);
    for (size_t i = 0; i < list->count; i++)
        list->items[i] = items[i];
}

bool zdp_list_has(const zdp_list *list, uint16_t item)
{
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i] == item)
            return true;
    return false;
}

const zdp_layout *zdp_find_layout(uint16_t cluster)
{
    for (size_t i = 0; i < G_N_ELEMENTS(layouts); i++)
        if (layouts[i].cluster == cluster)
            return &layouts[i];
    return NULL;
}

/* Moves each field to or from the wire, so that a layout is stated once for both directions. */
typedef struct {
    byte_reader *reader; /* exactly one of the two is set */
    byte_writer *writer;
} wire;

static uint64_t move(const wire *io, uint64_t value, size_t width)
{
    if (io->reader)
        return read_uint(io->reader, width);
    write_uint(io->writer, value, width);
    return value;
}

static void move_u8(const wire *io, uint8_t *value)
{
    *value = (uint8_t)move(io, *value, 1);
}

static void move_u16(const wire *io, uint16_t *value)
{
    *value = (uint16_t)move(io, *value, 2);
}

static void move_u64(const wire *io, uint64_t *value)
{
    *value = move(io, *value, 8);
}

static void refuse(const wire *io)
{
    if (io->reader)
        io->reader->failed = true;
    else
        io->writer->failed = true;
}

static void move_count(const wire *io, uint8_t *count, uint8_t limit)
{
    move_u8(io, count);
    if (*count > limit) {
        *count = 0;
        refuse(io);
    }
}

static void move_items(const wire *io, zdp_list *list, size_t width)
{
    for (size_t i = 0; i < list->count; i++)
        list->items[i] = (uint16_t)move(io, list->items[i], width);
}

static void move_list(const wire *io, zdp_list *list, size_t width)
{
    move_count(io, &list->count, ZDP_MAX_LIST);
    move_items(io, list, width);
}

static void move_clusters(const wire *io, zdp_message *message)
{
    move_list(io, &message->input_clusters, 2);
    move_list(io, &message->output_clusters, 2);
}

static void move_associated(const wire *io, zdp_message *message)
{
    if (io->reader)
        message->extended = io->reader->left > 0;
    if (!message->extended)
        return;
    move_count(io, &message->list.count, ZDP_MAX_LIST);
    if (message->list.count > 0)
        move_u8(io, &message->start_index);
    move_items(io, &message->list, 2);
}

static void move_node_descriptor(const wire *io, zdp_node_descriptor *node)
{
    node->logical_type = move(io, node->logical_type, 1) & 7;
    node->frequency_bands = (uint8_t)(move(io, (uint64_t)node->frequency_bands << 3, 1) >> 3);
    move_u8(io, &node->capability);
    move_u16(io, &node->manufacturer);
    move_u8(io, &node->max_buffer_size);
    move_u16(io, &node->max_incoming_transfer_size);
    move_u16(io, &node->server_mask);
    move_u16(io, &node->max_outgoing_transfer_size);
    move_u8(io, &node->descriptor_capability);
}

static void move_simple_descriptor(const wire *io, zdp_message *message)
{
    if (message->status != ZDP_SUCCESS) {
        move(io, 0, 1);
        return;
    }
    move(io,
         SIMPLE_DESCRIPTOR_FIXED_SIZE + 2U * (message->input_clusters.count + message->output_clusters.count),
         1);
    move_u8(io, &message->endpoint);
    move_u16(io, &message->profile);
    move_u16(io, &message->device);
    message->device_version = move(io, message->device_version, 1) & 0x0f;
    move_clusters(io, message);
}

static void move_binding(const wire *io, zdp_binding *binding)
{
    move_u64(io, &binding->source);
    move_u8(io, &binding->source_endpoint);
    move_u16(io, &binding->cluster);
    move_u8(io, &binding->address_mode);
    if (binding->address_mode == ZDP_ADDRESS_GROUP) {
        move_u16(io, &binding->group);
    } else if (binding->address_mode == ZDP_ADDRESS_IEEE) {
        move_u64(io, &binding->destination);
        move_u8(io, &binding->destination_endpoint);
    } else {
        refuse(io);
    }
}

static void move_neighbor(const wire *io, zdp_neighbor *neighbor)
{
    move_u64(io, &neighbor->extended_pan_id);
    move_u64(io, &neighbor->ieee_address);
    move_u16(io, &neighbor->address);
    uint64_t bits = move(
        io, (uint8_t)(neighbor->logical_type | neighbor->rx_on_when_idle << 2 | neighbor->relationship << 4),
        1);
    neighbor->logical_type = bits & 3;
    neighbor->rx_on_when_idle = bits >> 2 & 3;
    neighbor->relationship = bits >> 4 & 7;
    neighbor->permit_joining = move(io, neighbor->permit_joining, 1) & 3;
    move_u8(io, &neighbor->depth);
    move_u8(io, &neighbor->lqi);
}

static void move_route(const wire *io, zdp_route *route)
{
    move_u16(io, &route->destination);
    uint64_t bits = move(io,
                         (uint8_t)(route->status | route->memory_constrained << 3 | route->many_to_one << 4 |
                                   route->route_record_required << 5),
                         1);
    route->status = bits & 7;
    route->memory_constrained = bits >> 3 & 1;
    route->many_to_one = bits >> 4 & 1;
    route->route_record_required = bits >> 5 & 1;
    move_u16(io, &route->next_hop);
}

static void move_table(const wire *io, zdp_field field, zdp_message *message)
{
    move_u8(io, &message->total);
    move_u8(io, &message->start_index);
    move_count(io, &message->count,
               field == F(NEIGHBORS) ? ZDP_MAX_NEIGHBORS
               : field == F(ROUTES)  ? ZDP_MAX_ROUTES
                                     : ZDP_MAX_BINDINGS);
    for (size_t i = 0; i < message->count; i++) {
        if (field == F(NEIGHBORS))
            move_neighbor(io, &message->neighbors[i]);
        else if (field == F(ROUTES))
            move_route(io, &message->routes[i]);
        else
            move_binding(io, &message->bindings[i]);
    }
}

static void move_leave_flags(const wire *io, zdp_message *message)
{
    uint64_t flags = move(
        io, (message->rejoin ? LEAVE_REJOIN : 0U) | (message->remove_children ? LEAVE_REMOVE_CHILDREN : 0U),
        1);
    message->rejoin = flags & LEAVE_REJOIN;
    message->remove_children = flags & LEAVE_REMOVE_CHILDREN;
}

static void move_result(const wire *io, zdp_field field, zdp_message *message)
{
    /* A refusal may omit a table's counts, but Wireshark calls that malformed, so they are always written. */
    bool is_table = field == F(NEIGHBORS) || field == F(ROUTES) || field == F(BINDINGS);
    bool has_counts = is_table && (io->writer || io->reader->left > 0);
    if (field == F(SIMPLE_DESCRIPTOR))
        move_simple_descriptor(io, message);
    else if (message->status != ZDP_SUCCESS && !has_counts)
        return;
    else if (field == F(NODE_DESCRIPTOR))
        move_node_descriptor(io, &message->node);
    else if (field == F(POWER_DESCRIPTOR))
        move_u16(io, &message->power_descriptor);
    else
        move_table(io, field, message);
}

static void move_field(const wire *io, zdp_field field, zdp_message *message)
{
    switch (field) {
    case F(STATUS):
        move_u8(io, &message->status);
        break;
    case F(ADDRESS):
        move_u16(io, &message->address);
        break;
    case F(IEEE_ADDRESS):
        move_u64(io, &message->ieee_address);
        break;
    case F(CAPABILITY):
        move_u8(io, &message->capability);
        break;
    case F(REQUEST_TYPE):
        move_u8(io, &message->request_type);
        break;
    case F(START_INDEX):
        move_u8(io, &message->start_index);
        break;
    case F(ENDPOINT):
        move_u8(io, &message->endpoint);
        break;
    case F(PROFILE):
        move_u16(io, &message->profile);
        break;
    case F(DURATION):
        move_u8(io, &message->duration);
        break;
    case F(TRUST_CENTER_SIGNIFICANCE):
        move_u8(io, &message->trust_center_significance);
        break;
    case F(BINDING):
        move_binding(io, &message->binding);
        break;
    case F(CLUSTERS):
        move_clusters(io, message);
        break;
    case F(ENDPOINTS):
        move_list(io, &message->list, 1);
        break;
    case F(LEAVE_FLAGS):
        move_leave_flags(io, message);
        break;
    case F(ASSOCIATED):
        move_associated(io, message);
        break;
    default:
        move_result(io, field, message);
    }
}

static bool move_message(const wire *io, zdp_message *message)
{
    move_u8(io, &message->sequence);
    const zdp_layout *layout = zdp_find_layout(message->cluster);
    if (!layout) {
        if (message->cluster & ZDP_RESPONSE)
            move_u8(io, &message->status);
        return false;
    }
    for (const zdp_field *field = layout->fields; *field != F(END); field++)
        move_field(io, *field, message);
    return true;
}

void zdp_write(byte_writer *writer, const zdp_message *message)
{
    zdp_message copy = *message;
    move_message(&(wire){.writer = writer}, &copy);
}

bool zdp_read(byte_reader *reader, uint16_t cluster, zdp_message *message)
{
    memset(message, 0, sizeof *message);
    message->cluster = cluster;
    return move_message(&(wire){.reader = reader}, message) && !reader->failed;
}
