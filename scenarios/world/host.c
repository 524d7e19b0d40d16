/* The stack's port, on the simulated clock and medium. */
#include "scenarios/world/host.h"

#include "scenarios/world/loss_causes.h"
#include "stack/nwk/frame.h"
#include "stack/nwk/nwk.h"

#include <math.h>
#include <string.h>

typedef struct {
    size_t length;
    _Alignas(max_align_t) uint8_t bytes[];
} stored_record;

static node_host *host_of(stack_port *port)
{
    return (node_host *)port;
}

static world *world_of(stack_port *port)
{
    return host_of(port)->node.world;
}

static uint32_t radio_of(stack_port *port)
{
    return host_of(port)->node.index;
}

static stack_time local_time(const node_host *host, sim_time time)
{
    return host->drift == 0 ? time : time + (sim_time)floor((double)time * host->drift);
}

static stack_time now(stack_port *port)
{
    return local_time(host_of(port), scheduler_now(world_of(port)->events));
}

/* The first instant at which the node's own clock has advanced by `delay`. */
static sim_time expiry_time(const node_host *host, stack_time delay)
{
    sim_time start = scheduler_now(host->node.world->events);
    if (host->drift == 0)
        return start + delay;
    stack_time target = local_time(host, start) + delay;
    sim_time time = start + MAX(0, (sim_time)((double)delay / (1 + host->drift)) - 2);
    while (local_time(host, time) < target)
        time++;
    return time;
}

static void unlink_timer(stack_timer *timer)
{
    *timer->link = timer->next;
    if (timer->next)
        timer->next->link = timer->link;
    timer->event = SIM_NO_EVENT;
}

static void timer_expired(void *context)
{
    stack_timer *timer = context;
    unlink_timer(timer);
    timer->expire(timer->context);
}

static void timer_stop(stack_port *port, stack_timer *timer)
{
    if (timer->event == SIM_NO_EVENT)
        return;
    scheduler_cancel(world_of(port)->events, timer->event);
    unlink_timer(timer);
}

static void timer_start(stack_port *port, stack_timer *timer, stack_time delay)
{
    node_host *host = host_of(port);
    timer_stop(port, timer);
    if (host->losing_power)
        return;
    timer->event = scheduler_at_for(world_of(port)->events, expiry_time(host, delay), timer_expired, timer,
                                    radio_of(port));
    timer->next = host->timers;
    timer->link = &host->timers;
    if (timer->next)
        timer->next->link = &timer->next;
    host->timers = timer;
}

static uint32_t draw_below(stack_port *port, stack_random_purpose purpose, uint32_t bound)
{
    return random_below(&host_of(port)->random[purpose], bound);
}

static void radio_set_channel(stack_port *port, uint8_t channel)
{
    medium_set_channel(world_of(port)->medium, radio_of(port), channel);
}

static void radio_listen(stack_port *port, bool on)
{
    medium_listen(world_of(port)->medium, radio_of(port), on);
}

bool host_has_had_address(const node_host *host, uint16_t address)
{
    for (guint i = 0; host->former_addresses && i < host->former_addresses->len; i++)
        if (g_array_index(host->former_addresses, uint16_t, i) == address)
            return true;
    return host->last_address == address;
}

static void note_address(node_host *host, uint16_t address)
{
    uint16_t former = host->last_address;
    host->last_address = address;
    if (former == NWK_NO_ADDRESS || host_has_had_address(host, former))
        return;
    if (!host->former_addresses)
        host->former_addresses = g_array_new(false, false, sizeof former);
    g_array_append_val(host->former_addresses, former);
}

static void radio_set_filter(stack_port *port, const port_address_filter *filter)
{
    if (!nwk_is_broadcast(filter->short_address))
        note_address(host_of(port), filter->short_address);
    medium_set_filter(
        world_of(port)->medium, radio_of(port),
        &(radio_filter){filter->pan_id, filter->short_address, filter->ieee_address, filter->beacons});
}

static void radio_await_ack(stack_port *port, bool awaiting)
{
    medium_await_ack(world_of(port)->medium, radio_of(port), awaiting);
}

static void radio_assess(stack_port *port)
{
    medium_assess(world_of(port)->medium, radio_of(port));
}

static void radio_transmit(stack_port *port, const uint8_t *psdu, uint8_t length, stack_tag tag)
{
    medium_transmit(world_of(port)->medium, radio_of(port), psdu, length, air_destination(psdu, length), tag);
}

static void radio_measure_energy(stack_port *port, stack_time duration)
{
    medium_measure_energy(world_of(port)->medium, radio_of(port), duration);
}

static const void *storage_read(stack_port *port, uint32_t record, size_t *length)
{
    GHashTable *storage = host_of(port)->storage;
    const stored_record *stored = storage ? g_hash_table_lookup(storage, GUINT_TO_POINTER(record)) : NULL;
    *length = stored ? stored->length : 0;
    return stored ? stored->bytes : NULL;
}

static void storage_write(stack_port *port, uint32_t record, const void *bytes, size_t length)
{
    node_host *host = host_of(port);
    if (!host->storage)
        host->storage = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    if (length == 0) {
        g_hash_table_remove(host->storage, GUINT_TO_POINTER(record));
        return;
    }
    stored_record *stored = g_malloc(sizeof *stored + length);
    stored->length = length;
    memcpy(stored->bytes, bytes, length);
    g_hash_table_insert(host->storage, GUINT_TO_POINTER(record), stored);
}

void host_note_joined(node_host *host)
{
    if (host->first_joined == NEVER_JOINED)
        host->first_joined = world_now(host->node.world);
    if (host->node.stack)
        host->last_network = nwk_extended_pan_id(host->node.stack);
}

static void observe(stack_port *port, stack_observation what, stack_tag tag, uint32_t value)
{
    node_host *host = host_of(port);
    host->observed[what]++;
    if (what == OBSERVED_NWK_DELIVERED)
        ledger_note_hops(world_of(port)->books, tag, value);
    else if (what == OBSERVED_APS_DELIVERED)
        ledger_note_arrival(world_of(port)->books, tag, radio_of(port));
    else if (what == OBSERVED_NWK_JOINED)
        host_note_joined(host);
    world_record(world_of(port), SIM_SOURCE_STACK, what, radio_of(port), NO_NODE, tag, value);
}

static void observe_drop(stack_port *port, stack_drop_cause cause, stack_tag tag)
{
    ledger *books = world_of(port)->books;
    host_of(port)->drops[cause]++;
    if (cause == DROP_NO_ACK)
        ledger_confirm_miss(books, tag, radio_of(port));
    ledger_note_cause(books, tag, radio_of(port), stack_drops[cause].name,
                      stack_drops[cause].symptom ? CAUSE_SYMPTOM : CAUSE_IN_STACK);
    world_record(world_of(port), SIM_SOURCE_STACK_DROP, cause, radio_of(port), NO_NODE, tag, 0);
}

static void hold_tag(stack_port *port, stack_tag tag)
{
    ledger_hold(world_of(port)->books, tag);
}

static void release_tag(stack_port *port, stack_tag tag)
{
    if (host_of(port)->losing_power)
        ledger_note_cause(world_of(port)->books, tag, radio_of(port), LOSS_POWERED_OFF, CAUSE_IN_STACK);
    ledger_release(world_of(port)->books, tag);
}

static const stack_port_operations operations = {
    .now = now,
    .timer_start = timer_start,
    .timer_stop = timer_stop,
    .random_below = draw_below,
    .radio_set_channel = radio_set_channel,
    .radio_listen = radio_listen,
    .radio_set_filter = radio_set_filter,
    .radio_await_ack = radio_await_ack,
    .radio_assess = radio_assess,
    .radio_transmit = radio_transmit,
    .radio_measure_energy = radio_measure_energy,
    .storage_read = storage_read,
    .storage_write = storage_write,
    .observe = observe,
    .observe_drop = observe_drop,
    .hold_tag = hold_tag,
    .release_tag = release_tag,
};

void host_init(node_host *host, world *owner, uint32_t index)
{
    const scenario_node *plan = &owner->plan->nodes[index];
    *host = (node_host){.port = {&operations},
                        .node = {.world = owner,
                                 .index = index,
                                 .name = plan->name,
                                 .ieee_address = world_ieee_address(index)},
                        .plan = plan,
                        .drift = plan->clock_drift_ppm / 1e6,
                        .sleeps = plan->settings->stack.role == ROLE_SLEEPY_END_DEVICE,
                        .last_address = NWK_NO_ADDRESS,
                        .first_powered = SIM_NEVER,
                        .first_joined = NEVER_JOINED};
    for (uint32_t purpose = 0; purpose < STACK_RANDOM_PURPOSES; purpose++)
        host->random[purpose] = random_stream_numbered(owner->plan->seed, index, purpose);
}

void host_stop_timers(node_host *host)
{
    while (host->timers)
        timer_stop(&host->port, host->timers);
}

void host_clear(node_host *host)
{
    g_clear_pointer(&host->storage, g_hash_table_unref);
    g_clear_pointer(&host->former_addresses, g_array_unref);
}
