#include "scenarios/world/ledger.h"

#include "scenarios/world/host.h"
#include "scenarios/world/loss_causes.h"
#include "scenarios/world/records.h"

#include <stdlib.h>
#include <string.h>

/* A tag is flow, generation and slot. The generation, never zero, tells a slot's tenants apart. */
enum {
    SLOT_BITS = 28,
    GENERATION_BITS = 16,
    NO_SLOT = (1 << SLOT_BITS) - 1
};

typedef struct {
    uint32_t node;
    bool delivered;
    const char *miss;
} recipient;

typedef struct {
    uint32_t node;
    cause_rank rank;
    const char *cause;
} cause_note;

typedef struct {
    stack_tag tag; /* STACK_NO_TAG while the slot is free */
    uint16_t generation;
    bool returned;
    uint32_t sender, holders, next_free, hops, undelivered;
    sim_time offered_at;
    size_t size;
    uint64_t memo;
    recipient *recipients; /* in order of node; kept for the slot's next tenant */
    uint32_t recipient_count, recipient_capacity;
    cause_note best;
    const char *last_miss;
    GArray *notes; /* of cause_note, a node's best each; only with several recipients */
} message;

struct ledger {
    world *world;
    flow_account *accounts;
    size_t flow_count;
    GArray *messages;
    uint32_t first_free;
};

ledger *ledger_new(world *owner, size_t flow_count)
{
    ledger *books = g_new(ledger, 1);
    *books = (ledger){owner, g_new0(flow_account, flow_count), flow_count,
                      g_array_new(false, true, sizeof(message)), NO_SLOT};
    for (size_t i = 0; i < flow_count; i++)
        books->accounts[i].losses = g_array_new(false, false, sizeof(loss_count));
    return books;
}

void ledger_free(ledger *books)
{
    for (guint i = 0; i < books->messages->len; i++) {
        message *entry = &g_array_index(books->messages, message, i);
        g_free(entry->recipients);
        g_clear_pointer(&entry->notes, g_array_unref);
    }
    for (size_t i = 0; i < books->flow_count; i++) {
        g_array_unref(books->accounts[i].losses);
        histogram_clear(&books->accounts[i].latency);
    }
    g_array_unref(books->messages);
    g_free(books->accounts);
    g_free(books);
}

const flow_account *ledger_account(const ledger *books, size_t flow_index)
{
    return &books->accounts[flow_index];
}

size_t ledger_flow_of(stack_tag tag)
{
    return (size_t)(tag >> (SLOT_BITS + GENERATION_BITS));
}

static message *open_message(const ledger *books, stack_tag tag)
{
    uint32_t slot = tag & NO_SLOT;
    if (tag == STACK_NO_TAG || slot >= books->messages->len)
        return NULL;
    message *entry = &g_array_index(books->messages, message, slot);
    return entry->tag == tag ? entry : NULL;
}

static int compare_recipients(const void *one, const void *other)
{
    uint32_t first = ((const recipient *)one)->node;
    uint32_t second = ((const recipient *)other)->node;
    return (first > second) - (first < second);
}

static recipient *find_recipient(const message *entry, uint32_t node)
{
    if (entry->recipient_count == 0)
        return NULL;
    return bsearch(&(recipient){.node = node}, entry->recipients, entry->recipient_count, sizeof(recipient),
                   compare_recipients);
}

static message *take_slot(ledger *books, size_t flow_index)
{
    uint32_t slot = books->first_free;
    if (slot == NO_SLOT) {
        slot = books->messages->len;
        g_array_set_size(books->messages, slot + 1);
    } else {
        books->first_free = g_array_index(books->messages, message, slot).next_free;
    }
    message *entry = &g_array_index(books->messages, message, slot);
    uint16_t generation = (uint16_t)(entry->generation % UINT16_MAX + 1);
    *entry = (message){.tag = ((uint64_t)flow_index << GENERATION_BITS | generation) << SLOT_BITS | slot,
                       .generation = generation,
                       .recipients = entry->recipients,
                       .recipient_capacity = entry->recipient_capacity};
    return entry;
}

stack_tag ledger_open(ledger *books, size_t flow_index, uint32_t sender, node_set receivers, size_t size,
                      uint64_t memo)
{
    message *entry = take_slot(books, flow_index);
    entry->sender = sender;
    entry->holders = 1;
    entry->offered_at = world_now(books->world);
    entry->size = size;
    entry->memo = memo;
    entry->undelivered = entry->recipient_count = (uint32_t)receivers.count;
    if (entry->recipient_count > entry->recipient_capacity) {
        entry->recipient_capacity = entry->recipient_count;
        entry->recipients = g_renew(recipient, entry->recipients, receivers.count);
    }
    for (size_t i = 0; i < receivers.count; i++)
        entry->recipients[i] = (recipient){.node = receivers.indices[i]};
    if (receivers.count > 1)
        qsort(entry->recipients, receivers.count, sizeof(recipient), compare_recipients);
    flow_account *account = &books->accounts[flow_index];
    account->messages++;
    account->offered += receivers.count;
    world_record(books->world, SIM_SOURCE_FLOW, RECORD_OFFERED, sender,
                 receivers.count == 1 ? receivers.indices[0] : NO_NODE, entry->tag,
                 (int64_t)account->messages);
    return entry->tag;
}

bool ledger_memo(const ledger *books, stack_tag tag, uint64_t *memo)
{
    const message *entry = open_message(books, tag);
    if (entry && memo)
        *memo = entry->memo;
    return entry != NULL;
}

void ledger_hold(ledger *books, stack_tag tag)
{
    message *entry = open_message(books, tag);
    if (entry)
        entry->holders++;
}

static cause_note *note_at(const message *entry, uint32_t node)
{
    for (guint i = 0; entry->notes && i < entry->notes->len; i++)
        if (g_array_index(entry->notes, cause_note, i).node == node)
            return &g_array_index(entry->notes, cause_note, i);
    return NULL;
}

/* A message to many fails for each in its own way: look at the receiver, then its parent. */
static const char *local_cause(const ledger *books, const message *entry, const recipient *loser)
{
    const world_node *node = world_node_at(books->world, loser->node);
    const cause_note *own = note_at(entry, loser->node);
    if (own)
        return own->cause;
    if (!world_node_is_joined(node))
        return node->stack ? LOSS_NOT_JOINED : LOSS_POWERED_OFF;
    /* A node also misses faint copies from afar, which were never its way of getting the message. */
    if (loser->miss && (loser->miss != loss_cause_of_miss(RADIO_MISS_WEAK_SIGNAL) || !entry->notes))
        return loser->miss;
    const world_node *parent = world_node_parent(node);
    const cause_note *above = parent ? note_at(entry, parent->index) : NULL;
    return above ? above->cause : NULL;
}

static const char *best_cause(const message *entry, const char *otherwise)
{
    if (entry->best.rank > CAUSE_SYMPTOM)
        return entry->best.cause;
    if (entry->last_miss)
        return entry->last_miss;
    return entry->best.cause ? entry->best.cause : otherwise;
}

static const char *cause_for(const ledger *books, const message *entry, const recipient *loser)
{
    const char *local = entry->recipient_count > 1         ? local_cause(books, entry, loser)
                        : entry->best.rank > CAUSE_SYMPTOM ? NULL
                                                           : loser->miss;
    return local ? local : best_cause(entry, LOSS_NOT_REACHED);
}

static guint count_loss(flow_account *account, const char *cause)
{
    guint place = 0;
    while (place < account->losses->len &&
           strcmp(g_array_index(account->losses, loss_count, place).cause, cause) != 0)
        place++;
    if (place == account->losses->len)
        g_array_append_vals(account->losses, &(loss_count){cause, 0}, 1);
    g_array_index(account->losses, loss_count, place).count++;
    account->lost++;
    return place;
}

void ledger_release(ledger *books, stack_tag tag)
{
    message *entry = open_message(books, tag);
    if (!entry || --entry->holders > 0)
        return;
    for (uint32_t i = 0; entry->undelivered > 0 && i < entry->recipient_count; i++) {
        const recipient *loser = &entry->recipients[i];
        if (loser->delivered)
            continue;
        guint place = count_loss(&books->accounts[ledger_flow_of(tag)], cause_for(books, entry, loser));
        world_record(books->world, SIM_SOURCE_FLOW, RECORD_LOST, loser->node, NO_NODE, tag, place);
    }
    g_clear_pointer(&entry->notes, g_array_unref);
    entry->tag = STACK_NO_TAG;
    entry->next_free = books->first_free;
    books->first_free = tag & NO_SLOT;
}

bool ledger_deliver(ledger *books, stack_tag tag, uint32_t receiver)
{
    message *entry = open_message(books, tag);
    recipient *meant = entry ? find_recipient(entry, receiver) : NULL;
    if (!meant)
        return false;
    flow_account *account = &books->accounts[ledger_flow_of(tag)];
    if (meant->delivered) {
        account->duplicates++;
        return false;
    }
    meant->delivered = true;
    entry->undelivered--;
    account->delivered++;
    account->delivered_bytes += entry->size;
    sim_time latency = world_now(books->world) - entry->offered_at;
    histogram_add(&account->latency, latency);
    if (entry->hops > 0) {
        account->hop_samples++;
        account->hop_sum += entry->hops;
        account->max_hops = MAX(account->max_hops, entry->hops);
    }
    world_record(books->world, SIM_SOURCE_FLOW, RECORD_DELIVERED, receiver, NO_NODE, tag, latency);
    return true;
}

bool ledger_note_return(ledger *books, stack_tag tag)
{
    message *entry = open_message(books, tag);
    if (!entry || entry->returned)
        return false;
    entry->returned = true;
    return true;
}

void ledger_count_frame(ledger *books, stack_tag tag, sim_time airtime)
{
    if (!open_message(books, tag))
        return;
    books->accounts[ledger_flow_of(tag)].frames++;
    books->accounts[ledger_flow_of(tag)].airtime += airtime;
}

void ledger_note_hops(ledger *books, stack_tag tag, uint32_t hops)
{
    message *entry = open_message(books, tag);
    if (entry)
        entry->hops = hops;
}

void ledger_note_cause(ledger *books, stack_tag tag, uint32_t node, const char *cause, cause_rank rank)
{
    message *entry = open_message(books, tag);
    if (!entry)
        return;
    cause_note note = {node, rank, cause};
    if (rank >= entry->best.rank)
        entry->best = note;
    if (entry->recipient_count < 2 || rank == CAUSE_SYMPTOM)
        return;
    cause_note *earlier = note_at(entry, node);
    if (!earlier) {
        if (!entry->notes)
            entry->notes = g_array_new(false, false, sizeof note);
        g_array_append_val(entry->notes, note);
    } else if (rank >= earlier->rank) {
        *earlier = note;
    }
}

void ledger_note_arrival(ledger *books, stack_tag tag, uint32_t node)
{
    const message *entry = open_message(books, tag);
    if (!entry || entry->recipient_count != 1 || node == entry->recipients[0].node)
        return;
    const node_host *hosts = books->world->hosts, *meant = &hosts[entry->recipients[0].node];
    uint16_t address = hosts[node].last_address;
    /* Answers come to the sender too, so it counts only if it is addressing itself. */
    bool is_heir = node == entry->sender ? meant->last_address == address
                                         : host_has_had_address(meant, address) ||
                                               (entry->sender != NO_NODE &&
                                                host_has_had_address(&hosts[entry->sender], address));
    if (is_heir)
        ledger_note_cause(books, tag, node, LOSS_STALE_ADDRESS, CAUSE_IN_APPLICATION);
}

static bool could_relay(const node_host *host)
{
    return host->node.stack && host->node.stack->config->role <= ROLE_ROUTER;
}

void ledger_note_miss(ledger *books, stack_tag tag, uint32_t node, const char *cause, bool of_broadcast)
{
    message *entry = open_message(books, tag);
    if (!entry || entry->undelivered == 0)
        return;
    if (!of_broadcast || could_relay(&books->world->hosts[node]))
        entry->last_miss = cause;
    recipient *meant = of_broadcast || entry->recipient_count > 1 ? find_recipient(entry, node) : NULL;
    if (meant && (!meant->miss || cause != loss_cause_of_miss(RADIO_MISS_WEAK_SIGNAL)))
        meant->miss = cause;
}

void ledger_confirm_miss(ledger *books, stack_tag tag, uint32_t node)
{
    const message *entry = open_message(books, tag);
    if (entry && entry->last_miss)
        ledger_note_cause(books, tag, node, entry->last_miss, CAUSE_IN_STACK);
}

void ledger_forget_causes(ledger *books, stack_tag tag)
{
    message *entry = open_message(books, tag);
    if (!entry)
        return;
    entry->best = (cause_note){0};
    entry->last_miss = NULL;
}

void ledger_settle_cause(ledger *books, stack_tag tag, uint32_t node, const char *otherwise)
{
    const message *entry = open_message(books, tag);
    if (entry)
        ledger_note_cause(books, tag, node, best_cause(entry, otherwise), CAUSE_IN_APPLICATION);
}
