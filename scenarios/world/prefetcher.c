#include "scenarios/world/prefetcher.h"

#include "scenarios/world/host.h"
#include "stack/prefetch.h"

enum {
    NODES_THAT_FIT_THE_CACHE = 800,
    CAPACITY = 64
};

typedef struct {
    node_host *hosts[CAPACITY];
    size_t count;
} host_list;

/* Apart from the hosts, so that they stay in the cache. */
typedef struct {
    uint32_t peer; /* or NO_NODE */
    bool is_router;
} node_facts;

struct prefetcher {
    world *world;
    sim_time first_due;
    host_list by_need[STACK_NEEDS];
    node_facts nodes[];
};

static void add(host_list *list, node_host *host)
{
    if (list->count < CAPACITY)
        list->hosts[list->count++] = host;
}

static void fetch_hosts(const prefetcher *fetching)
{
    const world *running = fetching->world;
    const host_list *whole = &fetching->by_need[NEED_EVERYTHING];
    for (size_t i = 0; i < whole->count; i++) {
        size_t index = (size_t)(whole->hosts[i] - running->hosts);
        prefetch_bytes(whole->hosts[i], offsetof(node_host, drops));
        medium_prefetch_radio(running->medium, (uint32_t)index);
    }
    for (size_t need = 0; need < NEED_EVERYTHING; need++)
        for (size_t i = 0; i < fetching->by_need[need].count; i++)
            __builtin_prefetch(fetching->by_need[need].hosts[i]);
}

static void fetch_all(prefetcher *fetching)
{
    fetch_hosts(fetching);
    const zigbee_stack *stacks[STACK_NEEDS][CAPACITY];
    stack_batch batches[STACK_NEEDS];
    for (size_t need = 0; need < STACK_NEEDS; need++) {
        host_list *list = &fetching->by_need[need];
        size_t powered = 0;
        for (size_t i = 0; i < list->count; i++) {
            stacks[need][powered] = list->hosts[i]->node.stack;
            powered += stacks[need][powered] != NULL;
        }
        batches[need] = (stack_batch){stacks[need], powered};
        list->count = 0;
    }
    stack_prefetch(batches);
    fetching->first_due = SIM_NEVER;
}

void prefetcher_catch_up(prefetcher *fetching, sim_time now)
{
    if (fetching->first_due <= now)
        fetch_all(fetching);
}

/* A node whose timer expires will probably send, and to the peer that its flow named last. */
static void expect_timers(void *context, const uint32_t *nodes, size_t count)
{
    prefetcher *fetching = context;
    node_host *hosts = fetching->world->hosts;
    for (size_t i = 0; i < count; i++) {
        uint32_t peer = fetching->nodes[nodes[i]].peer;
        add(&fetching->by_need[NEED_EVERYTHING], &hosts[nodes[i]]);
        if (peer != NO_NODE)
            add(&fetching->by_need[NEED_EVERYTHING], &hosts[peer]);
    }
    fetch_all(fetching);
}

void prefetcher_note_peer(prefetcher *fetching, uint32_t sender, uint32_t peer)
{
    fetching->nodes[sender].peer = peer;
}

void prefetcher_expect_frame(prefetcher *fetching, uint32_t receiver, const radio_frame *frame)
{
    const world *running = fetching->world;
    stack_need need = NEED_EVERYTHING;
    if (frame->destination.mode == RADIO_TO_BROADCAST)
        need = fetching->nodes[receiver].is_router ? NEED_NEIGHBOURS : NEED_ADDRESS;
    else if (receiver == fetching->nodes[frame->sender].peer)
        return; /* it came with the sender */
    if (fetching->by_need[need].count == CAPACITY)
        fetch_all(fetching);
    add(&fetching->by_need[need], &running->hosts[receiver]);
    fetching->first_due = MIN(fetching->first_due, frame->end);
}

prefetcher *prefetcher_new(world *owner)
{
    const scenario *plan = owner->plan;
    if (plan->node_count <= NODES_THAT_FIT_THE_CACHE)
        return NULL;
    prefetcher *fetching = g_malloc0(sizeof *fetching + plan->node_count * sizeof(node_facts));
    fetching->world = owner;
    fetching->first_due = SIM_NEVER;
    for (uint32_t i = 0; i < plan->node_count; i++)
        fetching->nodes[i] = (node_facts){NO_NODE, plan->nodes[i].settings->stack.role <= ROLE_ROUTER};
    scheduler_forecast(owner->events, expect_timers, fetching);
    return fetching;
}
