#include "stack/nwk/children.h"

#include "stack/nwk/addresses.h"
#include "stack/nwk/end_device.h"
#include "stack/nwk/keys.h"
#include "stack/nwk/neighbors.h"
#include "stack/nwk/routes.h"
#include "stack/nwk/transmit.h"
#include "stack/nwk/tree.h"

enum {
    PERMIT_FOREVER = 0xff,
    TIMEOUT_INCORRECT_VALUE = 1
};

/* As long as a trust center gives a device to join. */
#define AUTHENTICATION_TIME STACK_SECONDS(15)
/* For this long a new child's frames may still arrive by way of its last parent. */
#define SETTLING_TIME STACK_SECONDS(3)

/* An association response that the MAC is holding. */
typedef struct {
    nwk_layer *nwk;
    uint64_t device;
} association;

static uint16_t free_tree_address(const nwk_layer *nwk, bool router)
{
    const nwk_tree *tree = &nwk->config->tree;
    for (unsigned slot = 0; slot < nwk_tree_slots(tree, nwk->self.depth, router); slot++) {
        uint16_t address = nwk_tree_child(tree, nwk->self.address, nwk->self.depth, router, slot);
        if (!neighbor_with(nwk, address))
            return address;
    }
    return NWK_NO_ADDRESS;
}

static bool has_capacity(const nwk_layer *nwk, bool router)
{
    if (!router && nwk->children.end_devices >= nwk->config->max_children)
        return false;
    return !nwk_is_tree(nwk) || free_tree_address(nwk, router) != NWK_NO_ADDRESS;
}

static void update_beacon(nwk_layer *nwk)
{
    nwk_beacon beacon = {.stack_profile = nwk->config->stack_profile,
                         .protocol_version = NWK_PROTOCOL_VERSION,
                         .depth = (uint8_t)MIN(nwk->self.depth, NWK_MAX_BEACON_DEPTH),
                         .router_capacity = has_capacity(nwk, true),
                         .end_device_capacity = has_capacity(nwk, false),
                         .extended_pan_id = nwk->self.extended_pan_id};
    uint8_t payload[NWK_BEACON_LENGTH];
    byte_writer writer = writer_over(payload, sizeof payload);
    nwk_beacon_write(&writer, &beacon);
    mac_set_beacon_payload(nwk->stack, payload, writer.length);
}

static void family_changed(nwk_layer *nwk)
{
    update_beacon(nwk);
    nwk_store_network(nwk);
}

void nwk_forget_child(nwk_layer *nwk, neighbor_entry *child)
{
    nwk_remove_neighbor(nwk, child);
    family_changed(nwk);
}

static void expire_children(void *context);

/* One timer serves all children: it may fire early, and then finds the next that is due. */
static void set_expiry(nwk_layer *nwk, neighbor_entry *child, stack_time expiry)
{
    nwk_children *children = &nwk->children;
    child->expiry = expiry;
    if (expiry != 0 && (!stack_timer_running(&children->expiry_timer) || expiry < children->expiry_due)) {
        children->expiry_due = expiry;
        stack_timer_start(nwk->stack, &children->expiry_timer, MAX(expiry - stack_now(nwk->stack), 0),
                          expire_children, nwk);
    }
}

static void expire_children(void *context)
{
    nwk_layer *nwk = context;
    for (size_t i = 0; i < nwk->neighbors.count && nwk->routing;) {
        neighbor_entry *child = neighbor_at(nwk, i);
        if (child->expiry == 0 || child->expiry > stack_now(nwk->stack)) {
            set_expiry(nwk, child, child->expiry);
            i++;
            continue;
        }
        nwk_neighbor gone = child->public;
        nwk_forget_child(nwk, child);
        nwk_count(nwk, OBSERVED_NWK_CHILD_TIMED_OUT, gone.address);
        if (gone.relationship == NWK_CHILD)
            nwk_indicate_child_left(nwk->stack, gone.address, gone.ieee_address, true);
    }
}

static void renew(nwk_layer *nwk, neighbor_entry *child)
{
    stack_time timeout = nwk_timeout_duration(child->public.timeout_index);
    set_expiry(nwk, child, neighbor_is_end_device(child) ? stack_now(nwk->stack) + timeout : 0);
}

void nwk_child_heard(nwk_layer *nwk, neighbor_entry *child, bool has_key)
{
    if (child->public.relationship == NWK_UNAUTHENTICATED_CHILD && has_key) {
        child->public.relationship = NWK_CHILD;
        nwk_store_network(nwk);
    }
    if (child->public.relationship == NWK_CHILD)
        renew(nwk, child);
}

void nwk_child_heard_elsewhere(nwk_layer *nwk, neighbor_entry *child)
{
    if (child->adopted == 0 || stack_now(nwk->stack) >= child->adopted + SETTLING_TIME)
        nwk_forget_child(nwk, child);
}

static void close_network(void *stack)
{
    nwk_permit_joining(stack, 0);
}

void nwk_permit_joining(zigbee_stack *stack, uint8_t seconds)
{
    nwk_children *children = &stack->nwk->children;
    if (!stack->nwk->routing)
        return;
    children->permitting = seconds > 0;
    mac_set_association_permit(stack, children->permitting);
    stack_timer_stop(stack, &children->permit_timer);
    if (seconds > 0 && seconds != PERMIT_FOREVER)
        stack_timer_start(stack, &children->permit_timer, STACK_SECONDS(seconds), close_network, stack);
}

bool nwk_is_permitting_joins(const zigbee_stack *stack)
{
    return stack->nwk->children.permitting;
}

void nwk_children_start(nwk_layer *nwk)
{
    update_beacon(nwk);
    for (size_t i = 0; i < nwk->neighbors.count; i++)
        if (neighbor_is_child(neighbor_at(nwk, i)))
            renew(nwk, neighbor_at(nwk, i));
}

void nwk_children_stop(nwk_layer *nwk)
{
    stack_timer_stop(nwk->stack, &nwk->children.permit_timer);
    stack_timer_stop(nwk->stack, &nwk->children.expiry_timer);
    g_queue_clear_full(&nwk->children.associations, g_free);
    nwk->children.permitting = false;
}

/* `wanted` is the address that the device has, if any. */
static uint16_t choose_address(nwk_layer *nwk, uint64_t device, bool router, uint16_t wanted)
{
    if (nwk_is_tree(nwk))
        return free_tree_address(nwk, router);
    return nwk_address_is_taken(nwk, wanted, device) ? nwk_random_address(nwk) : wanted;
}

/* NULL if there is no room. The child is unauthenticated until it is known to have been answered. */
static neighbor_entry *adopt(nwk_layer *nwk, uint64_t device, uint8_t capability, uint8_t lqi,
                             uint16_t wanted)
{
    bool router = capability & NWK_CAPABILITY_ROUTER;
    neighbor_entry *known = nwk_neighbor_with_ieee(nwk, device);
    if (known) {
        wanted = wanted == NWK_NO_ADDRESS ? known->public.address : wanted;
        nwk_remove_neighbor(nwk, known);
    }
    if (!has_capacity(nwk, router) ||
        (router && !nwk_is_tree(nwk) && !nwk_make_room_for_router(nwk, EVICT_WEAKEST))) {
        nwk_count(nwk, OBSERVED_NWK_CHILD_REFUSED, 0);
        return NULL;
    }
    nwk_neighbor joiner = {.ieee_address = device,
                           .address = choose_address(nwk, device, router, wanted),
                           .device_type = router ? NWK_ROUTER : NWK_END_DEVICE,
                           .relationship = NWK_UNAUTHENTICATED_CHILD,
                           .rx_on_when_idle = router || (capability & NWK_CAPABILITY_RX_ON_WHEN_IDLE),
                           .lqi = lqi,
                           .outgoing_cost = nwk_link_cost(lqi),
                           .timeout_index = nwk_timeout_index(nwk->config->end_device_timeout)};
    neighbor_entry *child = nwk_add_neighbor(nwk, &joiner);
    child->adopted = stack_now(nwk->stack);
    set_expiry(nwk, child, child->adopted + AUTHENTICATION_TIME);
    update_beacon(nwk);
    return child;
}

/* A device may have had its answer although no acknowledgement came back, so a failure leaves its entry to
 * time out. */
static void welcome(nwk_layer *nwk, uint64_t device, nwk_join_method method)
{
    neighbor_entry *child = nwk_neighbor_with_ieee(nwk, device);
    if (!neighbor_is_child(child))
        return;
    uint16_t address = child->public.address;
    nwk_child_heard(nwk, child, !nwk->is_secured || method == NWK_JOINED_BY_SECURE_REJOIN);
    nwk_break_route(nwk, address);
    nwk_count(nwk, OBSERVED_NWK_CHILD_JOINED, address);
    nwk_indicate_child_joined(nwk->stack, address, device, method);
}

static void association_answered(void *context, mac_status status)
{
    association answered = *(association *)context;
    g_queue_remove(&answered.nwk->children.associations, context);
    g_free(context);
    if (status == MAC_SUCCESS) {
        nwk_forget_frame_counter(answered.nwk, answered.device);
        welcome(answered.nwk, answered.device, NWK_JOINED_BY_ASSOCIATION);
    }
}

static void withdraw_answer(nwk_layer *nwk, uint64_t device)
{
    for (GList *link = nwk->children.associations.head; link; link = link->next) {
        association *held = link->data;
        if (held->device == device) {
            mac_purge(nwk->stack, held);
            g_queue_delete_link(&nwk->children.associations, link);
            g_free(held);
            return;
        }
    }
}

void mac_associate_indication(zigbee_stack *stack, uint64_t device, uint8_t capability, uint8_t lqi)
{
    nwk_layer *nwk = stack->nwk;
    if (!nwk->routing)
        return;
    withdraw_answer(nwk, device);
    neighbor_entry *child = adopt(nwk, device, capability, lqi, NWK_NO_ADDRESS);
    association *held = g_new(association, 1);
    *held = (association){.nwk = nwk, .device = device};
    if (mac_associate_respond(stack, device, child ? child->public.address : MAC_BROADCAST,
                              child ? MAC_SUCCESS : MAC_PAN_AT_CAPACITY, association_answered,
                              held) == MAC_SUCCESS) {
        g_queue_push_tail(&nwk->children.associations, held);
        return;
    }
    g_free(held);
    if (child)
        nwk_forget_child(nwk, child);
}

static nwk_frame *rejoin_response(nwk_layer *nwk, uint16_t to, uint64_t device, uint16_t address, bool sleepy)
{
    nwk_command command = {
        .id = NWK_REJOIN_RESPONSE,
        .rejoin_response = {.address = address,
                            .status = address == MAC_BROADCAST ? MAC_PAN_AT_CAPACITY : MAC_SUCCESS}};
    nwk_frame *frame = nwk_command_frame(nwk, to, 1, &command);
    frame->header.has_destination_ieee = true;
    frame->header.destination_ieee = device;
    frame->indirect = sleepy;
    return frame;
}

static void rejoin_answered(nwk_frame *frame, nwk_status status)
{
    if (status == NWK_SUCCESS)
        welcome(frame->nwk, frame->header.destination_ieee,
                frame->header.secured ? NWK_JOINED_BY_SECURE_REJOIN : NWK_JOINED_BY_UNSECURED_REJOIN);
}

void nwk_receive_rejoin_request(nwk_layer *nwk, const nwk_received *frame, uint8_t capability)
{
    const nwk_header *header = &frame->header;
    if (!nwk->routing || !header->has_source_ieee)
        return;
    const neighbor_entry *child =
        adopt(nwk, header->source_ieee, capability, frame->link->lqi, header->source);
    bool sleepy = !(capability & (NWK_CAPABILITY_RX_ON_WHEN_IDLE | NWK_CAPABILITY_ROUTER));
    nwk_frame *response = rejoin_response(nwk, header->source, header->source_ieee,
                                          child ? child->public.address : MAC_BROADCAST, sleepy);
    response->header.secured = header->secured;
    response->finished = child ? rejoin_answered : NULL;
    nwk_send_via(response, header->source);
}

void nwk_readdress_child(nwk_layer *nwk, neighbor_entry *child)
{
    nwk_neighbor old = child->public;
    uint16_t address = nwk_random_address(nwk);
    nwk_readdress_neighbor(nwk, child, address)->adopted = stack_now(nwk->stack);
    nwk_store_network(nwk);
    nwk_send_via(rejoin_response(nwk, old.address, old.ieee_address, address, !old.rx_on_when_idle),
                 old.address);
}

void nwk_receive_timeout_request(nwk_layer *nwk, const nwk_received *frame, uint8_t timeout_index)
{
    neighbor_entry *child = neighbor_with(nwk, frame->header.source);
    if (!neighbor_is_end_device(child))
        return;
    bool is_valid = timeout_index <= NWK_MAX_TIMEOUT_INDEX;
    if (is_valid && child->public.timeout_index != timeout_index) {
        child->public.timeout_index = timeout_index;
        renew(nwk, child);
        nwk_store_network(nwk);
    }
    nwk_command command = {
        .id = NWK_TIMEOUT_RESPONSE,
        .timeout_response = {.status = is_valid ? 0 : TIMEOUT_INCORRECT_VALUE,
                             .parent_information = NWK_KEEPALIVE_BY_POLL | NWK_KEEPALIVE_BY_REQUEST}};
    nwk_send_via(nwk_command_frame(nwk, frame->header.source, 1, &command), frame->header.source);
}

void nwk_turn_away(nwk_layer *nwk, uint16_t address, bool indirect)
{
    /* A command on its way may be the rejoin response that it is polling for, or this very request. */
    for (GList *link = nwk->frames.head; link; link = link->next) {
        const nwk_frame *frame = link->data;
        if (frame->next_hop == address && frame->header.type == NWK_FRAME_COMMAND &&
            (frame->indirect || !indirect))
            return;
    }
    nwk_send_leave_request(nwk, address, indirect, true);
}

void mac_poll_indication(zigbee_stack *stack, uint16_t source, uint8_t lqi)
{
    nwk_layer *nwk = stack->nwk;
    neighbor_entry *child = neighbor_with(nwk, source);
    if (neighbor_is_child(child)) {
        nwk_sample_link(child, lqi);
        child->failed = false;
        nwk_child_heard(nwk, child, false);
    } else if (nwk->routing) {
        nwk_turn_away(nwk, source, true);
    }
}
