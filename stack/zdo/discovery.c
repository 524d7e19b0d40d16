/* Answers device and service discovery: addresses and descriptors. */
#include "stack/zdo/internal.h"

enum {
    REQUEST_EXTENDED = 1,
    ADDRESS_RESPONSE_FIXED_SIZE = 14,
    BAND_2400_MHZ = 0x08,
    TEST_MANUFACTURER = 0xfff1,
    SERVER_TRUST_CENTER = 0x0001,
    SERVER_REVISION_22 = 22 << 9,
    /* Power mode, available sources, present source and level, from the lowest four bits up. */
    POWER_MAINS_AWAKE = 0xc110,
    POWER_BATTERY_POLLING = 0xc221
};

/* A parent answers for the children that would miss a broadcast. */
static bool answers_for(const zigbee_stack *stack, uint16_t address, bool broadcast)
{
    const nwk_neighbor *neighbor = nwk_find_neighbor(stack, address);
    return address == nwk_address(stack) ||
           (neighbor && neighbor->relationship == NWK_CHILD && !(broadcast && neighbor->rx_on_when_idle));
}

static void list_children(const zigbee_stack *stack, uint8_t start_index, zdp_message *response)
{
    size_t room = aps_max_payload(stack->config, APS_UNICAST, false);
    size_t limit = (room - MIN(room, ADDRESS_RESPONSE_FIXED_SIZE)) / 2, seen = 0;
    response->extended = true;
    response->start_index = start_index;
    for (size_t i = 0; i < nwk_neighbor_count(stack) && response->list.count < limit; i++) {
        const nwk_neighbor *neighbor = nwk_neighbor_at(stack, i);
        if (neighbor->relationship == NWK_CHILD && seen++ >= start_index)
            response->list.items[response->list.count++] = neighbor->address;
    }
}

bool zdo_serve_address(zigbee_stack *stack, const zdp_message *request, bool broadcast, zdp_message *response)
{
    bool by_ieee = request->cluster == ZDP_NWK_ADDR;
    uint16_t address = request->address;
    uint64_t ieee_address = request->ieee_address;
    bool known = by_ieee ? nwk_find_address(stack, ieee_address, &address)
                         : nwk_find_ieee_address(stack, address, &ieee_address);
    if (!known || !answers_for(stack, address, broadcast)) {
        response->status = ZDP_DEVICE_NOT_FOUND;
        response->address = by_ieee ? UINT16_MAX : address;
        response->ieee_address = by_ieee ? ieee_address : UINT64_MAX;
        return !broadcast;
    }
    response->address = address;
    response->ieee_address = ieee_address;
    if (request->request_type > REQUEST_EXTENDED)
        response->status = ZDP_INV_REQUESTTYPE;
    else if (request->request_type == REQUEST_EXTENDED && address == nwk_address(stack))
        list_children(stack, request->start_index, response);
    return true;
}

static zdp_node_descriptor node_descriptor(const zigbee_stack *stack)
{
    const stack_config *config = stack->config;
    bool trust_center = config->role == ROLE_COORDINATOR && config->network.security != NETWORK_SECURITY_NONE;
    return (zdp_node_descriptor){.logical_type = config->role == ROLE_COORDINATOR ? NWK_COORDINATOR
                                                 : config->role == ROLE_ROUTER    ? NWK_ROUTER
                                                                                  : NWK_END_DEVICE,
                                 .frequency_bands = BAND_2400_MHZ,
                                 .capability = nwk_capability(stack),
                                 .manufacturer = TEST_MANUFACTURER,
                                 .max_buffer_size = (uint8_t)nwk_max_payload(stack, NWK_BROADCAST_ALL),
                                 .max_incoming_transfer_size = config->aps.max_transfer_size,
                                 .server_mask = SERVER_REVISION_22 | (trust_center ? SERVER_TRUST_CENTER : 0),
                                 .max_outgoing_transfer_size = config->aps.max_transfer_size};
}

static void describe_endpoint(const zigbee_stack *stack, uint8_t endpoint, zdp_message *response)
{
    const aps_simple_descriptor *descriptor = aps_find_endpoint(stack, endpoint);
    if (endpoint == APS_ZDO_ENDPOINT || endpoint == APS_BROADCAST_ENDPOINT) {
        response->status = ZDP_INVALID_EP;
    } else if (!descriptor) {
        response->status = ZDP_NOT_ACTIVE;
    } else {
        response->endpoint = endpoint;
        response->profile = descriptor->profile;
        response->device = descriptor->device;
        response->device_version = descriptor->device_version;
        zdp_list_set(&response->input_clusters, descriptor->input_clusters, descriptor->input_count);
        zdp_list_set(&response->output_clusters, descriptor->output_clusters, descriptor->output_count);
    }
}

static bool shares_cluster(const zdp_list *wanted, const uint16_t *clusters, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (zdp_list_has(wanted, clusters[i]))
            return true;
    return false;
}

static bool matches(const aps_simple_descriptor *descriptor, const zdp_message *request)
{
    return (request->profile == descriptor->profile || request->profile == APS_WILDCARD_PROFILE) &&
           (shares_cluster(&request->input_clusters, descriptor->input_clusters, descriptor->input_count) ||
            shares_cluster(&request->output_clusters, descriptor->output_clusters, descriptor->output_count));
}

static void list_endpoints(const zigbee_stack *stack, const zdp_message *request, zdp_list *list)
{
    const aps_simple_descriptor *descriptor;
    for (size_t i = 0; (descriptor = aps_endpoint_at(stack, i)) && list->count < ZDP_MAX_LIST; i++)
        if (descriptor->endpoint != APS_ZDO_ENDPOINT &&
            (request->cluster == ZDP_ACTIVE_EP || matches(descriptor, request)))
            list->items[list->count++] = descriptor->endpoint;
}

/* No node keeps another's descriptors. */
static uint8_t refusal_about(const zigbee_stack *stack, uint16_t address)
{
    if (stack->config->role != ROLE_COORDINATOR && stack->config->role != ROLE_ROUTER)
        return ZDP_INV_REQUESTTYPE;
    return answers_for(stack, address, false) ? ZDP_NO_DESCRIPTOR : ZDP_DEVICE_NOT_FOUND;
}

bool zdo_serve_descriptor(zigbee_stack *stack, const zdp_message *request, bool broadcast,
                          zdp_message *response)
{
    bool to_anyone = request->cluster == ZDP_MATCH_DESC && nwk_is_broadcast(request->address);
    response->address = to_anyone ? nwk_address(stack) : request->address;
    if (response->address != nwk_address(stack))
        response->status = refusal_about(stack, request->address);
    else if (request->cluster == ZDP_NODE_DESC)
        response->node = node_descriptor(stack);
    else if (request->cluster == ZDP_POWER_DESC)
        response->power_descriptor =
            stack->config->role == ROLE_SLEEPY_END_DEVICE ? POWER_BATTERY_POLLING : POWER_MAINS_AWAKE;
    else if (request->cluster == ZDP_SIMPLE_DESC)
        describe_endpoint(stack, request->endpoint, response);
    else
        list_endpoints(stack, request, &response->list);
    return !broadcast || (response->status == ZDP_SUCCESS &&
                          (request->cluster != ZDP_MATCH_DESC || response->list.count > 0));
}
