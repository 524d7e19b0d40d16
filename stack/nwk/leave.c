#include "stack/nwk/children.h"
#include "stack/nwk/end_device.h"
#include "stack/nwk/neighbors.h"
#include "stack/nwk/routes.h"
#include "stack/nwk/transmit.h"

static void finish_leaving(nwk_layer *nwk, bool rejoin)
{
    if (rejoin)
        nwk_go_off_air(nwk);
    else
        nwk_reset(nwk->stack);
    nwk_count(nwk, OBSERVED_NWK_LEFT, rejoin);
    nwk_indicate_left(nwk->stack, rejoin);
}

static void announced(nwk_frame *frame, nwk_status status)
{
    (void)status;
    byte_reader reader = reader_over(frame->payload, frame->length);
    nwk_command command;
    finish_leaving(frame->nwk, nwk_command_read(&reader, &command) && command.leave.rejoin);
}

static void skip_announcement(void *frame)
{
    nwk_frame_finish(frame, NWK_INVALID_REQUEST);
}

void nwk_leave(zigbee_stack *stack, bool rejoin, bool remove_children)
{
    nwk_layer *nwk = stack->nwk;
    if (nwk->procedure == PROCEDURE_LEAVING)
        return;
    bool can_announce = nwk->membership == MEMBERSHIP_JOINED && nwk->procedure == PROCEDURE_NONE;
    if (!can_announce)
        nwk_go_off_air(nwk);
    nwk_begin_procedure(nwk, PROCEDURE_LEAVING, true, NULL, NULL);
    nwk_command command = {.id = NWK_LEAVE, .leave = {.rejoin = rejoin, .remove_children = remove_children}};
    nwk_frame *frame = nwk_command_frame(nwk, NWK_BROADCAST_RX_ON, 1, &command);
    frame->finished = announced;
    if (can_announce)
        nwk_send_once(frame, nwk->is_router ? MAC_BROADCAST : nwk->self.parent);
    else
        nwk_frame_wait(frame, 0, skip_announcement);
}

void nwk_send_leave_request(nwk_layer *nwk, uint16_t address, bool indirect, bool rejoin)
{
    nwk_command command = {.id = NWK_LEAVE, .leave = {.request = true, .rejoin = rejoin}};
    nwk_frame *frame = nwk_command_frame(nwk, address, 1, &command);
    frame->indirect = indirect;
    nwk_send_via(frame, address);
}

nwk_status nwk_remove_child(zigbee_stack *stack, uint64_t ieee_address, bool rejoin)
{
    nwk_layer *nwk = stack->nwk;
    neighbor_entry *child = nwk_neighbor_with_ieee(nwk, ieee_address);
    if (!neighbor_is_child(child) || !nwk->routing)
        return NWK_UNKNOWN_DEVICE;
    nwk_neighbor removed = child->public;
    nwk_forget_child(nwk, child);
    /* One without the key could not read the request, and gives up by itself. */
    if (removed.relationship == NWK_CHILD) {
        nwk_send_leave_request(nwk, removed.address, !removed.rx_on_when_idle, rejoin);
        nwk_indicate_child_left(stack, removed.address, ieee_address, rejoin);
    }
    return NWK_SUCCESS;
}

static void neighbor_left(nwk_layer *nwk, neighbor_entry *neighbor, bool rejoin)
{
    nwk_neighbor gone = neighbor->public;
    nwk_break_routes_through(nwk, gone.address);
    if (!neighbor_is_child(neighbor)) {
        nwk_remove_neighbor(nwk, neighbor);
        return;
    }
    nwk_forget_child(nwk, neighbor);
    nwk_indicate_child_left(nwk->stack, gone.address, gone.ieee_address, rejoin);
}

void nwk_receive_leave(nwk_layer *nwk, const nwk_received *frame, const nwk_command *command)
{
    uint16_t sender = frame->header.source;
    bool from_parent = sender == nwk->self.parent;
    if (command->leave.request) {
        if (frame->header.destination == nwk->self.address && nwk->self.address != NWK_COORDINATOR_ADDRESS &&
            (from_parent || nwk->is_router))
            nwk_leave(nwk->stack, command->leave.rejoin, command->leave.remove_children);
    } else if (from_parent && command->leave.remove_children) {
        nwk_leave(nwk->stack, command->leave.rejoin, true);
    } else if (from_parent && !nwk->is_router) {
        nwk_lose_parent(nwk);
    } else if (neighbor_with(nwk, sender)) {
        neighbor_left(nwk, neighbor_with(nwk, sender), command->leave.rejoin);
    }
}
