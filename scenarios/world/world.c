#include "scenarios/world/world.h"

#include "scenarios/world/commissioning.h"
#include "scenarios/world/host.h"
#include "scenarios/zcl/node_clusters.h"
#include "stack/aps/aps.h"
#include "stack/nwk/nwk.h"

static node_host *host_of_node(const world_node *node)
{
    return &node->world->hosts[node->index];
}

static void create_stack(node_host *host)
{
    if (host->injecting)
        medium_set_power(host->node.world->medium, host->node.index, false);
    host->injecting = false;
    medium_set_power(host->node.world->medium, host->node.index, true);
    host->node.stack = stack_create(&host->port, &host->plan->settings->stack, host->node.ieee_address);
}

static void start_stack(node_host *host)
{
    world *running = host->node.world;
    host->first_powered = MIN(host->first_powered, world_now(running));
    host->node.endpoint = node_clusters_install(host->plan->clusters, host->node.stack);
    for (size_t i = 0; i < running->plan->flow_count; i++)
        if (running->flows[i].entry->type->node_started)
            running->flows[i].entry->type->node_started(running->flows[i].state, &host->node);
    stack_start(host->node.stack);
    if (nwk_is_joined(host->node.stack))
        host_note_joined(host);
}

static void destroy_stack(node_host *host)
{
    zigbee_stack *stack = g_steal_pointer(&host->node.stack);
    host->node.endpoint = NULL;
    host->losing_power = true;
    host_stop_timers(host);
    stack_destroy(stack);
    host->losing_power = false;
}

void world_power_on(world_node *node)
{
    if (node->stack)
        return;
    create_stack(host_of_node(node));
    start_stack(host_of_node(node));
}

static void stop_applications(world_node *node)
{
    world *running = node->world;
    host_of_node(node)->losing_power = true;
    for (size_t i = 0; node->endpoint && i < running->plan->flow_count; i++)
        if (running->flows[i].entry->type->node_stopped)
            running->flows[i].entry->type->node_stopped(running->flows[i].state, node);
}

void world_power_off(world_node *node)
{
    if (!node->stack)
        return;
    stop_applications(node);
    destroy_stack(host_of_node(node));
    medium_set_power(node->world->medium, node->index, false);
}

static void switch_on(void *node)
{
    world_power_on(node);
}

static void fire_event(void *context)
{
    world_event *event = context;
    event->entry->type->fire(event);
}

static void create_medium(world *running)
{
    const scenario *plan = running->plan;
    g_autofree radio_setup *radios = g_new(radio_setup, plan->node_count);
    for (uint32_t i = 0; i < plan->node_count; i++) {
        const scenario_node *node = &plan->nodes[i];
        radios[i] = (radio_setup){&node->settings->radio,
                                  {node->position[0], node->position[1], node->position[2]},
                                  &node->settings->mobility};
    }
    running->medium =
        medium_new(&(medium_setup){running->events, plan->seed, &plan->radio.propagation, &plan->environment,
                                   radios, plan->node_count, air_callbacks(running)});
}

/* Scheduled first, so that an event precedes the traffic of the same instant. */
static void schedule_events(world *running)
{
    running->scripted = g_new0(world_event, running->plan->event_count);
    for (size_t i = 0; i < running->plan->event_count; i++) {
        const scenario_event *entry = &running->plan->events[i];
        running->scripted[i] =
            (world_event){running, entry, json_object(), g_malloc0(entry->type->state_size)};
        if (entry->type->create)
            entry->type->create(&running->scripted[i]);
        scheduler_at(running->events, entry->at, fire_event, &running->scripted[i]);
    }
}

static void create_flows(world *running)
{
    running->flows = g_new0(flow, running->plan->flow_count);
    for (size_t i = 0; i < running->plan->flow_count; i++) {
        running->flows[i] = (flow){running, &running->plan->flows[i], i, NULL};
        running->flows[i].state = running->plan->flows[i].type->create(&running->flows[i]);
    }
}

static void clear_file(void *entry)
{
    flow_file *file = entry;
    g_free(file->name);
    g_bytes_unref(file->contents);
}

world *world_create(const scenario *plan, GError **error)
{
    (void)error;
    world *running = g_new0(world, 1);
    running->plan = plan;
    running->events = scheduler_new();
    running->books = ledger_new(running, plan->flow_count);
    running->listeners = g_array_new(false, false, sizeof(frame_listener));
    running->observers = g_array_new(false, false, sizeof(sim_observer));
    running->files = g_array_new(false, false, sizeof(flow_file));
    g_array_set_clear_func(running->files, clear_file);
    running->warnings = g_ptr_array_new_with_free_func(g_free);
    running->hosts = g_new(node_host, plan->node_count);
    for (uint32_t i = 0; i < plan->node_count; i++)
        host_init(&running->hosts[i], running, i);
    running->fetching = prefetcher_new(running);
    create_medium(running);
    schedule_events(running);
    create_flows(running);
    /* Nodes that are switched on later are commissioned with the rest, as they would be on a bench. */
    for (uint32_t i = 0; i < plan->node_count; i++)
        create_stack(&running->hosts[i]);
    commissioning_install(running);
    for (uint32_t i = 0; i < plan->node_count; i++) {
        if (plan->nodes[i].power_on_at == 0) {
            start_stack(&running->hosts[i]);
        } else {
            world_power_off(&running->hosts[i].node);
            scheduler_at(running->events, plan->nodes[i].power_on_at, switch_on, &running->hosts[i].node);
        }
    }
    return running;
}

void world_run_until(world *running, sim_time time)
{
    scheduler_run_until(running->events, time);
}

void world_finish(world *running)
{
    for (size_t i = 0; i < running->plan->flow_count; i++)
        if (running->flows[i].entry->type->finish)
            running->flows[i].entry->type->finish(running->flows[i].state);
}

void world_destroy(world *running)
{
    const scenario *plan = running->plan;
    g_array_set_size(running->observers, 0);
    for (uint32_t i = 0; i < plan->node_count; i++) {
        if (running->hosts[i].node.stack) {
            stop_applications(&running->hosts[i].node);
            destroy_stack(&running->hosts[i]);
        }
        host_clear(&running->hosts[i]);
    }
    for (size_t i = 0; i < plan->flow_count; i++)
        if (plan->flows[i].type->destroy)
            plan->flows[i].type->destroy(running->flows[i].state);
    for (size_t i = 0; i < plan->event_count; i++) {
        if (plan->events[i].type->destroy)
            plan->events[i].type->destroy(&running->scripted[i]);
        json_decref(running->scripted[i].outcome);
        g_free(running->scripted[i].state);
    }
    medium_free(running->medium);
    scheduler_free(running->events);
    ledger_free(running->books);
    g_array_unref(running->listeners);
    g_array_unref(running->observers);
    g_array_unref(running->files);
    g_ptr_array_unref(running->warnings);
    g_free(running->fetching);
    g_free(running->hosts);
    g_free(running->flows);
    g_free(running->scripted);
    g_free(running);
}

const scenario *world_scenario(const world *running)
{
    return running->plan;
}

radio_medium *world_medium(const world *running)
{
    return running->medium;
}

sim_time world_now(const world *running)
{
    return scheduler_now(running->events);
}

uint64_t world_schedule(world *running, sim_time delay, void (*fire)(void *context), void *context)
{
    return scheduler_after(running->events, delay, fire, context);
}

void world_cancel(world *running, uint64_t event)
{
    scheduler_cancel(running->events, event);
}

void world_warn(world *running, const char *format, ...)
{
    enum {
        MOST_WARNINGS = 100
    };
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (running->warnings->len == MOST_WARNINGS)
        g_ptr_array_add(running->warnings, g_strdup("further warnings were left out"));
    if (running->warnings->len < MOST_WARNINGS &&
        !g_ptr_array_find_with_equal_func(running->warnings, text, g_str_equal, NULL))
        g_ptr_array_add(running->warnings, g_steal_pointer(&text));
}

void world_add_observer(world *running, sim_observer observer)
{
    g_array_append_val(running->observers, observer);
}

uint32_t world_node_count(const world *running)
{
    return running->plan->node_count;
}

world_node *world_node_at(const world *running, uint32_t index)
{
    return &running->hosts[index].node;
}

world_node *world_node_by_ieee(const world *running, uint64_t ieee_address)
{
    uint64_t index = ieee_address - world_ieee_address(0);
    return index < running->plan->node_count ? &running->hosts[index].node : NULL;
}

world_node *world_node_parent(const world_node *node)
{
    uint16_t address = node->stack ? nwk_parent_address(node->stack) : NWK_NO_ADDRESS;
    const nwk_neighbor *parent = address != NWK_NO_ADDRESS ? nwk_find_neighbor(node->stack, address) : NULL;
    return parent ? world_node_by_ieee(node->world, parent->ieee_address) : NULL;
}

bool world_node_is_joined(const world_node *node)
{
    return node->stack && nwk_is_joined(node->stack);
}

bool world_node_address(const world_node *node, uint16_t *address)
{
    uint16_t present = node->stack ? nwk_address(node->stack) : NWK_NO_ADDRESS;
    *address = present != NWK_NO_ADDRESS ? present : host_of_node(node)->last_address;
    return *address != NWK_NO_ADDRESS;
}

bool world_on_different_networks(const world_node *node, const world_node *peer)
{
    uint64_t theirs =
        world_node_is_joined(peer) ? nwk_extended_pan_id(peer->stack) : host_of_node(peer)->last_network;
    return world_node_is_joined(node) && theirs != 0 && theirs != nwk_extended_pan_id(node->stack);
}

bool world_peer_address(const world_node *sender, const world_node *peer, uint16_t *address)
{
    if (!world_node_address(peer, address))
        return false;
    if (world_on_different_networks(sender, peer)) {
        world_warn(sender->world, "%s cannot send to %s, which is on another network", sender->name,
                   peer->name);
        /* One that takes any PAN may be about to search for the peer's. */
        return host_of_node(sender)->plan->settings->stack.network.pan_id == NETWORK_ANY_PAN;
    }
    if (sender->stack && host_of_node(peer)->sleeps)
        aps_set_sleepy(sender->stack, *address, true);
    return true;
}
