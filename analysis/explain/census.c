#include "analysis/explain/census.h"

#include "scenarios/world/host.h"
#include "scenarios/world/records.h"

enum {
    FIRST_PURGE = 256
};

typedef struct {
    stack_tag tag; /* first, as the table's key */
    census_entry entry;
} open_message;

static bool is_earlier(const census_entry *one, const census_entry *other)
{
    if (one->offered_at != other->offered_at)
        return one->offered_at < other->offered_at;
    return one->flow != other->flow ? one->flow < other->flow : one->number < other->number;
}

static bool is_slower(const census_entry *one, const census_entry *other)
{
    return one->latency != other->latency ? one->latency > other->latency : is_earlier(one, other);
}

/* Both orders are total, so a list does not depend on the order in which it is filled. */
static void rank(GArray *list, guint keep, const census_entry *entry,
                 bool (*precedes)(const census_entry *, const census_entry *))
{
    guint place = list->len;
    while (place > 0 && precedes(entry, &g_array_index(list, census_entry, place - 1)))
        place--;
    if (place >= keep)
        return;
    g_array_insert_vals(list, place, entry, 1);
    g_array_set_size(list, MIN(list->len, keep));
}

static void retire(census *counted, const open_message *message)
{
    const census_entry *entry = &message->entry;
    if (message->tag == counted->sought_tag && counted->sought->len == 0)
        g_array_append_vals(counted->sought, entry, 1);
    if (counted->query.flow != EVERY_FLOW && counted->query.flow != entry->flow)
        return;
    rank(counted->earliest, counted->query.keep, entry, is_earlier);
    if (entry->lost > 0)
        rank(counted->lost, counted->query.keep, entry, is_earlier);
    if (entry->delivered > 0)
        rank(counted->slowest, counted->query.keep, entry, is_slower);
}

static void retire_closed(census *counted, bool and_open)
{
    GHashTableIter walk;
    g_hash_table_iter_init(&walk, counted->open);
    for (void *key = NULL; g_hash_table_iter_next(&walk, &key, NULL);) {
        const open_message *message = key;
        if (and_open || !ledger_memo(counted->world->books, message->tag, NULL)) {
            retire(counted, message);
            g_hash_table_iter_remove(&walk);
        }
    }
    counted->next_purge = FIRST_PURGE + 2 * g_hash_table_size(counted->open);
}

static void note_offer(census *counted, const sim_record *record)
{
    const open_message *earlier_tenant = g_hash_table_lookup(counted->open, &record->tag);
    if (earlier_tenant)
        retire(counted, earlier_tenant);
    open_message *message = g_new(open_message, 1);
    *message = (open_message){record->tag,
                              {.flow = ledger_flow_of(record->tag),
                               .number = (uint64_t)record->value,
                               .offered_at = record->time,
                               .sender = record->node}};
    g_hash_table_add(counted->open, message);
    if (message->entry.flow == counted->query.flow && message->entry.number == counted->query.number)
        counted->sought_tag = record->tag;
    if (g_hash_table_size(counted->open) >= counted->next_purge)
        retire_closed(counted, false);
}

const char *census_cause_of(const world *running, const sim_record *lost)
{
    const flow_account *account = ledger_account(running->books, ledger_flow_of(lost->tag));
    return g_array_index(account->losses, loss_count, lost->value).cause;
}

static void note_outcome(census *counted, const sim_record *record)
{
    open_message *message = g_hash_table_lookup(counted->open, &record->tag);
    if (!message || (counted->query.receiver != NO_NODE && counted->query.receiver != record->node))
        return;
    census_entry *entry = &message->entry;
    if (record->kind == RECORD_DELIVERED) {
        entry->delivered++;
        entry->last_reached = record->node;
        entry->latency = record->value;
    } else if (entry->lost++ == 0) {
        entry->first_loser = record->node;
        entry->cause = census_cause_of(counted->world, record);
    }
}

static void observe(void *context, const sim_record *record)
{
    census *counted = context;
    if (record->source == SIM_SOURCE_FLOW && record->kind == RECORD_OFFERED)
        note_offer(counted, record);
    else if (record->source == SIM_SOURCE_FLOW)
        note_outcome(counted, record);
    else if (record->source == SIM_SOURCE_RADIO && record->kind == RECORD_FRAME_STARTED &&
             (uint64_t)record->value == counted->query.frame)
        counted->sought_tag = record->tag;
}

static GArray *new_list(void)
{
    return g_array_new(false, false, sizeof(census_entry));
}

static guint hash_tag(const void *tag)
{
    return (guint)random_mix(*(const stack_tag *)tag);
}

census *census_new(world *running, census_query query)
{
    census *counted = g_new(census, 1);
    *counted = (census){.lost = new_list(),
                        .slowest = new_list(),
                        .earliest = new_list(),
                        .sought = new_list(),
                        .world = running,
                        .query = query,
                        .open = g_hash_table_new_full(hash_tag, g_int64_equal, g_free, NULL),
                        .next_purge = FIRST_PURGE};
    world_add_observer(running, (sim_observer){observe, counted});
    return counted;
}

void census_close(census *counted)
{
    retire_closed(counted, true);
    g_array_set_size(counted->world->observers, 0);
}

void census_free(census *counted)
{
    g_array_unref(counted->lost);
    g_array_unref(counted->slowest);
    g_array_unref(counted->earliest);
    g_array_unref(counted->sought);
    g_hash_table_destroy(counted->open);
    g_free(counted);
}
