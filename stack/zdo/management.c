/* Answers binding and network management requests. */
#include "stack/zdo/internal.h"

enum {
    TABLE_RESPONSE_FIXED_SIZE = 5,
    NEIGHBOR_SIZE = 22,
    ROUTE_SIZE = 5,
    BINDING_SIZE = 21,
    RELATIONSHIP_NONE = 3,
    PERMIT_JOINING_UNKNOWN = 2,
    DEPTH_LIMIT = 15,
    LONGEST_PERMIT = 254
};

static bool is_end_device(const zigbee_stack *stack)
{
    return stack->config->role == ROLE_END_DEVICE || stack->config->role == ROLE_SLEEPY_END_DEVICE;
}

void zdo_serve_binding(zigbee_stack *stack, const zdp_message *request, zdp_message *response)
{
    const zdp_binding *asked = &request->binding;
    aps_binding binding = {
        .source_endpoint = asked->source_endpoint,
        .cluster = asked->cluster,
        .destination = {.mode = asked->address_mode == ZDP_ADDRESS_GROUP ? APS_TO_GROUP : APS_TO_IEEE,
                        .address = asked->group,
                        .ieee_address = asked->destination,
                        .endpoint = asked->destination_endpoint}};
    if (asked->source != stack->ieee_address) {
        response->status = ZDP_NOT_SUPPORTED;
        return;
    }
    aps_status status =
        request->cluster == ZDP_BIND ? aps_bind(stack, &binding) : aps_unbind(stack, &binding);
    if (status == APS_TABLE_FULL)
        response->status = ZDP_TABLE_FULL;
    else if (status == APS_INVALID_BINDING)
        response->status = ZDP_NO_ENTRY;
    else if (status != APS_SUCCESS)
        response->status = ZDP_INVALID_EP;
}

static zdp_neighbor describe_neighbor(const zigbee_stack *stack, const nwk_neighbor *neighbor)
{
    /* A node knows the depth of its parent and children only; the others get the largest. */
    unsigned depth = DEPTH_LIMIT;
    if (neighbor->device_type == NWK_COORDINATOR)
        depth = 0;
    else if (neighbor->relationship == NWK_PARENT)
        depth = nwk_depth(stack) - 1U;
    else if (neighbor->relationship == NWK_CHILD)
        depth = nwk_depth(stack) + 1U;
    return (zdp_neighbor){.extended_pan_id = nwk_extended_pan_id(stack),
                          .ieee_address = neighbor->ieee_address ? neighbor->ieee_address : UINT64_MAX,
                          .address = neighbor->address,
                          .logical_type = (uint8_t)neighbor->device_type,
                          .rx_on_when_idle = neighbor->rx_on_when_idle,
                          .relationship = (uint8_t)MIN(neighbor->relationship, RELATIONSHIP_NONE),
                          .permit_joining = PERMIT_JOINING_UNKNOWN,
                          .depth = (uint8_t)MIN(depth, DEPTH_LIMIT),
                          .lqi = neighbor->lqi};
}

static zdp_route describe_route(const nwk_route *route)
{
    return (zdp_route){.destination = route->destination,
                       .next_hop = route->next_hop,
                       .status = (uint8_t)route->status,
                       .memory_constrained = route->no_route_cache,
                       .many_to_one = route->many_to_one,
                       .route_record_required = route->route_record_required};
}

static zdp_binding describe_binding(const zigbee_stack *stack, const aps_binding *binding)
{
    return (zdp_binding){.source = stack->ieee_address,
                         .source_endpoint = binding->source_endpoint,
                         .cluster = binding->cluster,
                         .address_mode =
                             binding->destination.mode == APS_TO_GROUP ? ZDP_ADDRESS_GROUP : ZDP_ADDRESS_IEEE,
                         .group = binding->destination.address,
                         .destination = binding->destination.ieee_address,
                         .destination_endpoint = binding->destination.endpoint};
}

/* As many entries as one frame holds, which is within each of the message's arrays. */
static void choose_page(size_t total, size_t entry_size, size_t room, zdp_message *response)
{
    response->total = (uint8_t)MIN(total, UINT8_MAX);
    size_t left =
        response->start_index < response->total ? (size_t)(response->total - response->start_index) : 0;
    response->count = (uint8_t)MIN(left, (room - MIN(room, TABLE_RESPONSE_FIXED_SIZE)) / entry_size);
}

void zdo_serve_table(zigbee_stack *stack, const zdp_message *request, uint16_t requester,
                     zdp_message *response)
{
    size_t room =
        aps_max_payload_to(stack, &(aps_destination){.mode = APS_TO_SHORT, .address = requester}, false);
    size_t start = response->start_index = request->start_index;
    if (request->cluster == ZDP_MGMT_LQI) {
        choose_page(nwk_neighbor_count(stack), NEIGHBOR_SIZE, room, response);
        for (size_t i = 0; i < response->count; i++)
            response->neighbors[i] = describe_neighbor(stack, nwk_neighbor_at(stack, start + i));
    } else if (request->cluster == ZDP_MGMT_BIND) {
        size_t total;
        const aps_binding *bindings = aps_bindings(stack, &total);
        choose_page(total, BINDING_SIZE, room, response);
        for (size_t i = 0; i < response->count; i++)
            response->bindings[i] = describe_binding(stack, &bindings[start + i]);
    } else if (is_end_device(stack)) {
        response->status = ZDP_NOT_SUPPORTED;
    } else {
        choose_page(nwk_route_count(stack), ROUTE_SIZE, room, response);
        for (size_t i = 0; i < response->count; i++)
            response->routes[i] = describe_route(nwk_route_at(stack, start + i));
    }
}

void zdo_serve_permit_joining(zigbee_stack *stack, const zdp_message *request, zdp_message *response)
{
    if (is_end_device(stack))
        response->status = ZDP_NOT_SUPPORTED;
    else
        nwk_permit_joining(stack, MIN(request->duration, LONGEST_PERMIT));
}

static void leave_now(void *context, aps_status status)
{
    (void)status;
    zigbee_stack *stack = context;
    zdo_indicate_leave_request(stack, stack->zdo->leave_rejoin, stack->zdo->leave_remove_children);
}

bool zdo_serve_leave(zigbee_stack *stack, const zdp_message *request, uint16_t requester,
                     zdp_message *response)
{
    if (request->ieee_address != 0 && request->ieee_address != stack->ieee_address) {
        response->status = (uint8_t)nwk_remove_child(stack, request->ieee_address, request->rejoin);
        return true;
    }
    if (stack->config->role == ROLE_COORDINATOR) {
        response->status = ZDP_NOT_AUTHORIZED;
        return true;
    }
    stack->zdo->leave_rejoin = request->rejoin;
    stack->zdo->leave_remove_children = request->remove_children;
    zdo_send(stack, requester, response, leave_now);
    return false;
}
