/* What terminals prefer, and what that does to a content: it keeps only the links that they would follow. */
#include "stack/zcl/copy.h"
#include "ta_clusters/information/sides.h"

enum {
    MOST_TERMINALS = 64
};

static void free_preference(void *data)
{
    kept_preference *kept = data;
    zcl_arena_clear(&kept->memory);
    g_free(kept);
}

static kept_preference *find(zcl_cluster *server, zcl_address terminal)
{
    GQueue *all = &((information_server *)zcl_state(server))->preferences;
    for (GList *link = all->head; link; link = link->next) {
        kept_preference *kept = link->data;
        if (zcl_same_endpoint(kept->owner, terminal)) {
            g_queue_unlink(all, link);
            g_queue_push_tail_link(all, link);
            return kept;
        }
    }
    return NULL;
}

/* Gives an empty one, in place of the terminal's own or of the least recently used. */
static kept_preference *renew(zcl_cluster *server, zcl_address terminal)
{
    GQueue *all = &((information_server *)zcl_state(server))->preferences;
    if (find(server, terminal))
        free_preference(g_queue_pop_tail(all));
    else if (all->length == MOST_TERMINALS)
        free_preference(g_queue_pop_head(all));
    kept_preference *kept = g_new0(kept_preference, 1);
    kept->owner = terminal;
    g_queue_push_tail(all, kept);
    return kept;
}

const information_preference *information_preference_of(zcl_cluster *server, zcl_address terminal)
{
    const kept_preference *kept = find(server, terminal);
    return kept && !information_preference_is_empty(&kept->wishes) ? &kept->wishes : NULL;
}

void information_preferences_clear(zcl_cluster *server)
{
    g_queue_clear_full(&((information_server *)zcl_state(server))->preferences, free_preference);
}

void information_ask_preference_once(zcl_cluster *server, const zcl_origin *terminal)
{
    if (!information_policy_of(server)->asks_preferences || terminal->invocation ||
        find(server, terminal->from))
        return;
    renew(server, terminal->from);
    zcl_send(server, INFORMATION_REQUEST_PREFERENCE, NULL,
             &(zcl_request){.to = terminal->from, .aps_ack = true, .link_key = terminal->link_key});
}

/* One status for each item, or a single SUCCESS if all are good (TA A.2.4.4.3). */
static size_t judge(const information_store *store, const information_preference *given, uint8_t *feedback)
{
    size_t count = given->ids.count + given->words.count;
    bool all_good = true;
    for (size_t i = 0; i < count; i++) {
        bool good = given->type == INFORMATION_PREFER_IDS
                        ? information_store_find(store, ((const uint16_t *)given->ids.items)[i]) != NULL
                        : ((const zcl_octets *)given->words.items)[i].length > 0;
        feedback[i] = good ? ZCL_SUCCESS : INFORMATION_PREFERENCE_DENIED;
        all_good &= good;
    }
    return all_good ? 1 : count;
}

zcl_status information_handle_preference(zcl_cluster *server, const zcl_message *message)
{
    const information_preference *given = message->payload;
    uint8_t feedback[INFORMATION_MOST_PER_FRAME] = {ZCL_SUCCESS};
    size_t count = 1;
    if (!zcl_get_number(server, INFORMATION_DELIVERY_ENABLE)) {
        feedback[0] = INFORMATION_REQUEST_DENIED;
    } else if (given->status != ZCL_SUCCESS || given->type > INFORMATION_PREFER_WORDS) {
        feedback[0] = INFORMATION_PREFERENCE_IGNORED;
    } else {
        count = judge(information_store_of(server), given, feedback);
        kept_preference *kept = renew(server, message->origin.from);
        zcl_copy_record(information_preference_fields, given, &kept->wishes, &kept->memory);
    }
    bool asked = message->command->id == INFORMATION_PREFERENCE_ON_REQUEST;
    return information_reply(server, message,
                             asked ? INFORMATION_PREFERENCE_CONFIRMATION : INFORMATION_PREFERENCE_RESPONSE,
                             feedback, count);
}

static bool contains(zcl_octets text, zcl_octets word)
{
    for (size_t at = 0; word.length > 0 && at + word.length <= text.length; at++)
        if (memcmp(text.bytes + at, word.bytes, word.length) == 0)
            return true;
    return false;
}

static bool is_preferred(const information_store *store, const information_preference *preference,
                         uint16_t id)
{
    const information_entry *entry = information_store_find(store, id);
    for (size_t i = 0; entry && i < preference->ids.count; i++)
        if (((const uint16_t *)preference->ids.items)[i] == id)
            return true;
    for (size_t i = 0; entry && i < preference->words.count; i++)
        if (contains(entry->content.title, ((const zcl_octets *)preference->words.items)[i]))
            return true;
    return false;
}

bool information_personalise(const information_store *store, const information_preference *preference,
                             information_content *content, zcl_arena *memory)
{
    const uint16_t *children = content->children.items;
    uint16_t *preferred = zcl_arena_alloc(memory, content->children.count * sizeof *preferred);
    size_t count = 0;
    for (size_t i = 0; i < content->children.count; i++)
        if (is_preferred(store, preference, children[i]))
            preferred[count++] = children[i];
    if (count > 0)
        content->children = (zcl_list){preferred, count};
    return count > 0;
}
