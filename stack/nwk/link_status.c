#include "stack/nwk/neighbors.h"
#include "stack/nwk/transmit.h"

enum {
    LINKS_PER_FRAME = 26,
    EARLY_STATUSES = 3 /* after a router starts, so that its links are soon known to be two-way */
};

#define EARLY_LEAST STACK_MS(500)
#define EARLY_MOST STACK_SECONDS(2)

static void send_and_reschedule(void *context);

static void schedule(nwk_layer *nwk, stack_time delay)
{
    nwk->link_status.due = stack_now(nwk->stack) + delay;
    stack_timer_start(nwk->stack, &nwk->link_status.timer, delay, send_and_reschedule, nwk);
}

static void age_neighbor(nwk_layer *nwk, neighbor_entry *neighbor)
{
    if (nwk_neighbor_is_stale(nwk, neighbor))
        return;
    /* Jitter alone can leave one period without a status; a second means that one was lost. */
    if (++neighbor->age > 2)
        nwk_sample_link(neighbor, 0);
    if (nwk_neighbor_is_stale(nwk, neighbor))
        neighbor->public.outgoing_cost = 0;
    if (neighbor->public.outgoing_cost == 0 && neighbor->one_way_age < UINT8_MAX)
        neighbor->one_way_age++;
}

static void send_frame(nwk_layer *nwk, const nwk_command *command)
{
    nwk_frame *frame = nwk_command_frame(nwk, NWK_BROADCAST_ROUTERS, 1, command);
    /* Otherwise a router whose own traffic fills its queue falls silent, and its neighbours disown it. */
    frame->reserved = true;
    nwk_send_once(frame, MAC_BROADCAST);
}

static void send_links(nwk_layer *nwk)
{
    nwk_command command = {.id = NWK_LINK_STATUS, .link_status.first = true};
    nwk_link_status *status = &command.link_status;
    for (size_t i = 0; i < nwk->neighbors.count; i++) {
        const neighbor_entry *neighbor = neighbor_at(nwk, i);
        if (neighbor_is_end_device(neighbor) || nwk_neighbor_is_stale(nwk, neighbor))
            continue;
        if (status->count == LINKS_PER_FRAME) {
            send_frame(nwk, &command);
            /* Frames overlap by an entry, so that between them they cover every address. */
            status->links[0] = status->links[LINKS_PER_FRAME - 1];
            status->count = 1;
            status->first = false;
        }
        status->links[status->count++] = (nwk_link){.address = neighbor->public.address,
                                                    .incoming_cost = nwk_link_cost(neighbor->public.lqi),
                                                    .outgoing_cost = neighbor->public.outgoing_cost};
    }
    status->last = true;
    send_frame(nwk, &command);
}

static void send_and_reschedule(void *context)
{
    nwk_layer *nwk = context;
    stack_time period = nwk->config->link_status_period;
    if (nwk->link_status.early_left > 0) {
        nwk->link_status.early_left--;
    } else {
        for (size_t i = 0; i < nwk->neighbors.count; i++)
            if (!neighbor_is_end_device(neighbor_at(nwk, i)))
                age_neighbor(nwk, neighbor_at(nwk, i));
    }
    send_links(nwk);
    stack_time spread = MIN(nwk->config->broadcast_jitter, period / 2);
    schedule(nwk, nwk->link_status.early_left > 0 ? nwk_jitter(nwk, EARLY_LEAST, EARLY_MOST)
                                                  : nwk_jitter(nwk, period - spread, period + spread));
}

static bool sends_link_status(const nwk_layer *nwk)
{
    return nwk->routing && !nwk_is_tree(nwk) && nwk->config->link_status_period > 0;
}

void nwk_start_link_status(nwk_layer *nwk)
{
    if (!sends_link_status(nwk))
        return;
    stack_time period = nwk->config->link_status_period;
    /* Commissioned tables are current, and routers that all start at once must not speak at once. */
    nwk->link_status.early_left = nwk->commissioned ? 0 : EARLY_STATUSES;
    schedule(nwk, nwk->commissioned ? nwk_jitter(nwk, period / 3, period + period / 3)
                                    : nwk_jitter(nwk, 0, EARLY_LEAST));
}

void nwk_hasten_link_status(nwk_layer *nwk)
{
    if (sends_link_status(nwk) && nwk->link_status.due > stack_now(nwk->stack) + EARLY_MOST) {
        nwk->link_status.early_left = 1;
        schedule(nwk, nwk_jitter(nwk, 0, EARLY_MOST));
    }
}

static const nwk_link *find_link(const nwk_link_status *status, uint16_t address)
{
    for (size_t i = 0; i < status->count; i++)
        if (status->links[i].address == address)
            return &status->links[i];
    return NULL;
}

/* Whether the frame would have listed the address, had the sender heard it. */
static bool covers(const nwk_link_status *status, uint16_t address)
{
    if (status->count == 0)
        return status->first && status->last;
    return (status->first || address >= status->links[0].address) &&
           (status->last || address <= status->links[status->count - 1].address);
}

/* A router that has just started has at most its parent to talk to. */
static bool is_isolated(const nwk_link_status *status)
{
    size_t two_way = 0;
    for (size_t i = 0; i < status->count; i++)
        two_way += status->links[i].outgoing_cost != 0;
    return status->first && status->last && two_way <= 1;
}

static neighbor_entry *admit(nwk_layer *nwk, const nwk_received *frame, neighbor_eviction eviction)
{
    if (!nwk_make_room_for_router(nwk, eviction)) {
        nwk_count(nwk, OBSERVED_NWK_NEIGHBOR_REFUSED, frame->header.source);
        return NULL;
    }
    return nwk_add_neighbor(nwk, &(nwk_neighbor){.ieee_address = frame->header.source_ieee,
                                                 .address = frame->header.source,
                                                 .device_type = router_type_at(frame->header.source),
                                                 .relationship = NWK_SIBLING,
                                                 .rx_on_when_idle = true,
                                                 .lqi = frame->link->lqi});
}

void nwk_receive_link_status(nwk_layer *nwk, const nwk_received *frame, const nwk_link_status *status)
{
    if (!nwk->routing || nwk_is_tree(nwk) || frame->header.source == nwk->self.address)
        return;
    const nwk_link *ours = find_link(status, nwk->self.address);
    neighbor_entry *neighbor = neighbor_with(nwk, frame->header.source);
    bool is_new = !neighbor || nwk_neighbor_is_stale(nwk, neighbor);
    if (!neighbor)
        neighbor = admit(nwk, frame, ours ? EVICT_ONE_WAY : EVICT_STALE);
    if (!neighbor || neighbor_is_end_device(neighbor))
        return;
    bool restarted = !ours && neighbor->public.outgoing_cost != 0;
    neighbor->age = 0;
    if (covers(status, nwk->self.address))
        neighbor->public.outgoing_cost = ours ? ours->incoming_cost : 0;
    if (ours)
        neighbor->one_way_age = 0;
    if ((is_new || restarted) && is_isolated(status))
        nwk_hasten_link_status(nwk);
}
