#include "stack/nwk/join.h"

#include "stack/nwk/addresses.h"
#include "stack/nwk/end_device.h"
#include "stack/nwk/neighbors.h"
#include "stack/nwk/transmit.h"

/* Lower is better. An end device depends on its one link, so it takes the strongest. A router takes the
 * shallowest of the cheapest. */
static unsigned rank_of(const nwk_layer *nwk, const parent_candidate *candidate)
{
    unsigned weakness = UINT8_MAX - candidate->lqi;
    if (!nwk->is_router)
        return weakness << 8 | candidate->beacon.depth;
    return (unsigned)nwk_link_cost(candidate->lqi) << 16 | (unsigned)candidate->beacon.depth << 8 | weakness;
}

static bool is_eligible(const nwk_layer *nwk, const parent_candidate *candidate)
{
    if (candidate->tried || candidate->beacon.extended_pan_id != nwk->search->extended_pan_id ||
        candidate->beacon.stack_profile != nwk->config->stack_profile)
        return false;
    if (nwk->procedure == PROCEDURE_JOINING)
        return candidate->permit_joining && nwk_candidate_has_room(nwk, candidate);
    /* The last parent may be full only because it still counts this device. */
    return nwk_candidate_has_room(nwk, candidate) || candidate->address == nwk->search->before.parent;
}

static bool choose_parent(nwk_layer *nwk)
{
    GArray *candidates = nwk->search->candidates;
    parent_candidate *best = NULL;
    for (size_t i = 0; i < candidates->len; i++) {
        parent_candidate *candidate = &g_array_index(candidates, parent_candidate, i);
        if (is_eligible(nwk, candidate) && (!best || rank_of(nwk, candidate) < rank_of(nwk, best)))
            best = candidate;
    }
    if (best) {
        best->tried = true;
        nwk->search->chosen = *best;
    }
    return best != NULL;
}

static void aim_at_chosen_parent(nwk_layer *nwk, uint16_t address)
{
    const parent_candidate *parent = &nwk->search->chosen;
    nwk->self = (nwk_identity){.extended_pan_id = parent->beacon.extended_pan_id,
                               .pan_id = parent->pan_id,
                               .address = address,
                               .parent = parent->address,
                               .depth = (uint16_t)(parent->beacon.depth + 1),
                               .channel = parent->channel};
    nwk_configure_mac(nwk);
}

void nwk_complete_join(nwk_layer *nwk)
{
    nwk->commissioned = false;
    nwk_set_membership(nwk, MEMBERSHIP_JOINED);
    nwk_store_network(nwk);
    nwk_count(nwk, OBSERVED_NWK_JOINED, nwk->self.address);
    if (!nwk->is_router) {
        nwk_end_device_start(nwk, false);
        nwk_resume_pending(nwk, NWK_NO_ADDRESS);
    }
}

/* Under stack profile 1 a router's children lose their place when it gets another address. */
static void drop_old_family(nwk_layer *nwk)
{
    for (size_t i = nwk->neighbors.count; i > 0; i--) {
        neighbor_entry *neighbor = neighbor_at(nwk, i - 1);
        if (neighbor->public.relationship == NWK_PARENT ||
            (nwk_is_tree(nwk) && nwk->self.address != nwk->search->before.address))
            nwk_remove_neighbor(nwk, neighbor);
    }
}

static void accepted(nwk_layer *nwk, uint16_t address, uint64_t parent_ieee, bool needs_key)
{
    const parent_candidate *parent = &nwk->search->chosen;
    aim_at_chosen_parent(nwk, address);
    drop_old_family(nwk);
    nwk_add_neighbor(nwk, &(nwk_neighbor){.ieee_address = parent_ieee,
                                          .address = parent->address,
                                          .device_type = router_type_at(parent->address),
                                          .relationship = NWK_PARENT,
                                          .rx_on_when_idle = true,
                                          .lqi = parent->lqi,
                                          .outgoing_cost = nwk_link_cost(parent->lqi)});
    nwk_search_free(nwk);
    if (needs_key)
        nwk_set_membership(nwk, MEMBERSHIP_AWAITING_KEY);
    else
        nwk_complete_join(nwk);
    nwk_end_procedure(nwk, NWK_SUCCESS);
}

static void associate(void *context);

static void associated(void *context, mac_status status, uint16_t address, uint64_t parent_ieee)
{
    nwk_layer *nwk = context;
    if (status == MAC_SUCCESS)
        accepted(nwk, address, parent_ieee, nwk->is_secured);
    else
        associate(nwk);
}

static void associate(void *context)
{
    nwk_layer *nwk = context;
    if (!choose_parent(nwk)) {
        nwk_end_procedure(nwk, NWK_NOT_PERMITTED);
        return;
    }
    const parent_candidate *parent = &nwk->search->chosen;
    mac_associate(nwk->stack, &(mac_associate_request){.channel = parent->channel,
                                                       .pan_id = parent->pan_id,
                                                       .coordinator = parent->address,
                                                       .capability = nwk_capability(nwk->stack),
                                                       .confirm = associated,
                                                       .context = nwk});
}

void nwk_join(zigbee_stack *stack, uint64_t extended_pan_id, nwk_confirm confirm, void *context)
{
    nwk_layer *nwk = stack->nwk;
    bool allowed = nwk->membership == MEMBERSHIP_NONE && nwk->search;
    if (!nwk_begin_procedure(nwk, PROCEDURE_JOINING, allowed, confirm, context))
        return;
    nwk->search->extended_pan_id = extended_pan_id;
    stack_timer_start(stack, &nwk->search->timer, 0, associate, nwk);
}

bool nwk_awaits_rejoin_response(const nwk_layer *nwk)
{
    return nwk->search && nwk->search->awaiting_response;
}

static void request_rejoin(void *context);

static void rejoin_requested(nwk_frame *frame, nwk_status status)
{
    nwk_layer *nwk = frame->nwk;
    /* The response can overtake the acknowledgement. */
    if (!nwk_awaits_rejoin_response(nwk) || frame->header.destination != nwk->self.parent)
        return;
    stack_time wait = nwk->stack->config->mac.response_wait_time;
    if (nwk->is_sleepy)
        wait += nwk->config->fast_poll_interval;
    stack_timer_start(nwk->stack, &nwk->search->timer, status == NWK_SUCCESS ? wait : 0, request_rejoin, nwk);
    if (status == NWK_SUCCESS)
        nwk_schedule_poll(nwk);
}

static void request_rejoin(void *context)
{
    nwk_layer *nwk = context;
    nwk_search *search = nwk->search;
    if (!choose_parent(nwk)) {
        nwk_status failure = search->failure;
        nwk->self = search->before;
        nwk_configure_mac(nwk);
        nwk_search_free(nwk);
        nwk_end_procedure(nwk, failure);
        return;
    }
    search->failure = NWK_NOT_PERMITTED;
    search->awaiting_response = true;
    aim_at_chosen_parent(nwk, search->before.address);
    nwk_command command = {.id = NWK_REJOIN_REQUEST, .rejoin_request.capability = nwk_capability(nwk->stack)};
    nwk_frame *frame = nwk_command_frame(nwk, nwk->self.parent, 1, &command);
    frame->header.secured = search->secure;
    frame->header.end_device_initiator = false;
    frame->finished = rejoin_requested;
    nwk_send_once(frame, nwk->self.parent);
}

static void scanned_for_rejoin(void *nwk, mac_status status)
{
    (void)status;
    request_rejoin(nwk);
}

void nwk_rejoin(zigbee_stack *stack, uint32_t channels, uint8_t scan_duration, bool secure,
                nwk_confirm confirm, void *context)
{
    nwk_layer *nwk = stack->nwk;
    bool allowed = nwk->stored && stack->config->role != ROLE_COORDINATOR;
    if (allowed && nwk->procedure == PROCEDURE_NONE && nwk->is_router)
        nwk_go_off_air(nwk);
    if (!nwk_begin_procedure(nwk, PROCEDURE_REJOINING, allowed, confirm, context))
        return;
    nwk_set_membership(nwk, MEMBERSHIP_DETACHED);
    nwk_search *search = nwk_search_begin(nwk);
    search->before = nwk->self;
    search->extended_pan_id = nwk->self.extended_pan_id;
    search->secure = secure && nwk->is_secured;
    search->failure = NWK_NO_NETWORKS;
    mac_scan_active(stack, channels != 0 ? channels : UINT32_C(1) << nwk->self.channel, scan_duration,
                    scanned_for_rejoin, nwk);
}

void nwk_receive_rejoin_response(nwk_layer *nwk, const nwk_received *frame, const nwk_command *command)
{
    const nwk_header *header = &frame->header;
    uint16_t address = command->rejoin_response.address;
    bool granted = command->rejoin_response.status == MAC_SUCCESS && !nwk_is_broadcast(address);
    if (header->source != nwk->self.parent)
        return;
    if (!nwk_awaits_rejoin_response(nwk)) {
        /* Unasked, it is how a parent settles an address conflict. */
        if (granted && header->secured == nwk->is_secured && nwk->membership == MEMBERSHIP_JOINED &&
            !nwk->is_router && address != nwk->self.address)
            nwk_change_address(nwk, address);
    } else if (header->secured == nwk->search->secure && !granted) {
        stack_timer_start(nwk->stack, &nwk->search->timer, 0, request_rejoin, nwk);
    } else if (header->secured == nwk->search->secure) {
        nwk_count(nwk, OBSERVED_NWK_REJOINED, nwk->self.parent);
        if (nwk->self.parent != nwk->search->before.parent)
            nwk_count(nwk, OBSERVED_NWK_PARENT_CHANGED, nwk->self.parent);
        accepted(nwk, address, header->source_ieee, nwk->is_secured && !header->secured);
    }
}

void nwk_abandon_join(zigbee_stack *stack)
{
    nwk_layer *nwk = stack->nwk;
    if (nwk->membership != MEMBERSHIP_AWAITING_KEY)
        return;
    if (nwk->stored)
        nwk_set_membership(nwk, MEMBERSHIP_DETACHED);
    else
        nwk_reset(stack);
}
