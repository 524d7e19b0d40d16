#include "scenarios/world/flow.h"

#include "scenarios/world/host.h"
#include "traces/output_folder.h"

world *flow_world(const flow *running)
{
    return running->world;
}

const scenario_flow *flow_entry(const flow *running)
{
    return running->entry;
}

random_stream flow_random(const flow *running, uint32_t node, const char *purpose)
{
    /* By name, so that adding or reordering flows leaves the others' traffic as it was. */
    random_stream own = random_stream_named(running->world->plan->seed, 0, running->entry->name);
    return random_stream_named(random_next(&own), node, purpose);
}

uint64_t flow_schedule_message(flow *running, uint32_t sender, uint32_t receiver, sim_time delay,
                               void (*fire)(void *context), void *context)
{
    world *around = running->world;
    if (around->fetching)
        prefetcher_note_peer(around->fetching, sender, receiver);
    return scheduler_at_for(around->events, scheduler_time_after(around->events, delay), fire, context,
                            sender);
}

stack_tag flow_offer(flow *running, uint32_t sender, node_set receivers, size_t size, uint64_t memo)
{
    return ledger_open(running->world->books, running->index, sender, receivers, size, memo);
}

stack_tag flow_offer_to(flow *running, uint32_t sender, uint32_t receiver, size_t size, uint64_t memo)
{
    return flow_offer(running, sender, (node_set){&receiver, 1}, size, memo);
}

void flow_hold(flow *running, stack_tag tag)
{
    ledger_hold(running->world->books, tag);
}

void flow_release(flow *running, stack_tag tag)
{
    ledger_release(running->world->books, tag);
}

bool flow_owns(const flow *running, stack_tag tag, uint64_t *memo)
{
    return ledger_flow_of(tag) == running->index && ledger_memo(running->world->books, tag, memo);
}

bool flow_deliver(flow *running, stack_tag tag, uint32_t receiver)
{
    return ledger_flow_of(tag) == running->index && ledger_deliver(running->world->books, tag, receiver);
}

bool flow_note_return(flow *running, stack_tag tag)
{
    return ledger_note_return(running->world->books, tag);
}

void flow_note_loss(flow *running, stack_tag tag, uint32_t node, const char *cause)
{
    ledger_note_cause(running->world->books, tag, node, cause, CAUSE_IN_APPLICATION);
}

void flow_forget_causes(flow *running, stack_tag tag)
{
    ledger_forget_causes(running->world->books, tag);
}

void flow_note_timeout(flow *running, stack_tag tag, uint32_t node, const char *otherwise)
{
    ledger_settle_cause(running->world->books, tag, node, otherwise);
}

void flow_add_file(flow *running, const char *name, GBytes *contents)
{
    g_autofree char *full = g_strconcat(running->entry->name, "-", name, NULL);
    flow_file file = {output_safe_name(full), g_bytes_ref(contents)};
    g_array_append_val(running->world->files, file);
}
