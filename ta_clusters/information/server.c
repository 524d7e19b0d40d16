/* Delivery: requests, forwarding and pushes. */
#include "stack/bdb/bdb.h"
#include "stack/config.h"
#include "ta_clusters/billing/billing.h"
#include "ta_clusters/information/sides.h"
#include "ta_clusters/partition/partition.h"

enum {
    RESPONSE_OVERHEAD = 4, /* the ZCL header and Number */
    BARE_RESULT = 3        /* a status and an identifier */
};

/* The results for one reader, as they are gathered. */
typedef struct {
    zcl_cluster *server;
    const zcl_origin *reader;
    uint8_t types;
    const information_preference *preference;
    GArray *results; /* of information_result */
    zcl_arena memory;
} selection;

typedef struct {
    zcl_cluster *server;
    zcl_origin origin;
    stack_tag tag; /* which the referral holds */
} forwarded_request;

information_policy *information_policy_of(zcl_cluster *server)
{
    return &((information_server *)zcl_state(server))->policy;
}

static const information_store *store_of(const zcl_cluster *server)
{
    return &((const information_server *)zcl_state(server))->store;
}

const information_content *information_held(const zcl_cluster *server, uint16_t id)
{
    const information_entry *entry = information_store_find(store_of(server), id);
    return entry ? &entry->content : NULL;
}

static zcl_cluster *client_beside(const zcl_cluster *server)
{
    return zcl_find_cluster(zcl_endpoint_of(server), INFORMATION_CLUSTER, ZCL_CLIENT);
}

/* Choosing contents */

static bool admits(zcl_cluster *server, const information_entry *entry, const zcl_origin *reader)
{
    const information_policy *policy = information_policy_of(server);
    zcl_cluster *billing = zcl_find_cluster(zcl_endpoint_of(server), BILLING_CLUSTER, ZCL_SERVER);
    switch (entry->access) {
    case INFORMATION_FREE:
        return true;
    case INFORMATION_LINK_KEY:
        return reader->link_key;
    case INFORMATION_BILLED:
        return billing && billing_has_session(billing, reader->from.address);
    default:
        return policy->vendor_admits && policy->vendor_admits(policy->context, reader, entry->content.id);
    }
}

/* Any bit but Title filters (TA A.2.4.3.1.1). What only the access point has cannot be judged here. */
static bool passes_filter(const information_entry *entry, uint8_t types)
{
    return types == INFORMATION_TITLE || entry->delivery ||
           (entry->content.types & types & ~INFORMATION_TITLE);
}

static information_result look_up(selection *chosen, uint16_t id)
{
    const information_entry *entry = information_store_find(store_of(chosen->server), id);
    information_result result = {ZCL_NOT_FOUND, {.id = id}};
    bool is_access_point =
        zcl_endpoint_device(zcl_endpoint_of(chosen->server))->id == INFORMATION_ACCESS_POINT;
    if (!entry)
        return result;
    if (!admits(chosen->server, entry, chosen->reader)) {
        result.status = INFORMATION_REQUEST_DENIED;
    } else if (entry->delivery && !is_access_point) {
        result.status =
            entry->delivery == INFORMATION_FORWARD ? INFORMATION_TO_FORWARD : INFORMATION_REDIRECTED;
    } else {
        result = (information_result){ZCL_SUCCESS, entry->content};
        result.content.types &= chosen->types;
        if (chosen->preference && !information_personalise(store_of(chosen->server), chosen->preference,
                                                           &result.content, &chosen->memory))
            result.status = INFORMATION_PREFERENCE_IGNORED;
    }
    return result;
}

static void add(selection *chosen, information_result result)
{
    if (chosen->results->len < INFORMATION_MOST_PER_FRAME)
        g_array_append_val(chosen->results, result);
}

static void select_all(selection *chosen)
{
    g_autoptr(GArray) ids = g_array_new(FALSE, FALSE, sizeof(uint16_t));
    information_store_list(store_of(chosen->server), ids);
    for (guint i = 0; i < ids->len; i++) {
        uint16_t id = g_array_index(ids, uint16_t, i);
        if (passes_filter(information_store_find(store_of(chosen->server), id), chosen->types))
            add(chosen, look_up(chosen, id));
    }
}

/* Level by level, each content once. The links of a content that the reader is denied stay hidden. */
static void select_by_depth(selection *chosen, uint16_t start, unsigned depth)
{
    g_autoptr(GArray) queue = g_array_new(FALSE, FALSE, sizeof start);
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    g_array_append_val(queue, start);
    guint next = 0;
    for (unsigned level = 0; level <= depth; level++) {
        for (guint end = queue->len; next < end; next++) {
            uint16_t id = g_array_index(queue, uint16_t, next);
            if (!g_hash_table_add(seen, GUINT_TO_POINTER(id)))
                continue;
            const information_entry *entry = information_store_find(store_of(chosen->server), id);
            information_result result = look_up(chosen, id);
            if (!entry || passes_filter(entry, chosen->types))
                add(chosen, result);
            if (!entry || result.status == INFORMATION_REQUEST_DENIED)
                continue;
            zcl_list links =
                information_has_content(result.status) ? result.content.children : entry->content.children;
            g_array_append_vals(queue, links.items, (guint)links.count);
        }
    }
}

static void select_contents(selection *chosen, const information_inquiry *inquiry)
{
    bool enabled = zcl_get_number(chosen->server, INFORMATION_DELIVERY_ENABLE);
    bool allowed =
        inquiry->type == INFORMATION_BY_ID || !information_policy_of(chosen->server)->single_requests_only;
    uint8_t refusal = !enabled ? INFORMATION_REQUEST_DENIED : !allowed ? INFORMATION_MULTIPLE_NOT_ALLOWED : 0;
    if (!refusal && inquiry->type == INFORMATION_ALL) {
        select_all(chosen);
    } else if (!refusal && inquiry->type == INFORMATION_BY_DEPTH) {
        select_by_depth(chosen, inquiry->id, inquiry->depth);
    } else {
        uint16_t named = inquiry->type == INFORMATION_ALL
                             ? (uint16_t)zcl_get_number(chosen->server, INFORMATION_ROOT_ID)
                             : inquiry->id;
        zcl_list ids = inquiry->type == INFORMATION_BY_IDS ? inquiry->ids : (zcl_list){&named, 1};
        for (size_t i = 0; i < ids.count; i++) {
            uint16_t id = ((const uint16_t *)ids.items)[i];
            add(chosen, refusal ? (information_result){refusal, {.id = id}} : look_up(chosen, id));
        }
    }
}

/* Answering */

/* What does not fit one transfer, or could not be forwarded, is named with FAILURE. */
static zcl_status respond(zcl_cluster *server, const zcl_origin *origin, zcl_list results, stack_tag tag)
{
    size_t room = partition_capacity(zcl_endpoint_of(server), origin->link_key);
    if (room == 0)
        room = zcl_stack(server)->config->aps.max_transfer_size;
    size_t used = RESPONSE_OVERHEAD + BARE_RESULT * results.count;
    g_autofree information_result *sent = g_memdup2(results.items, results.count * sizeof *sent);
    for (size_t i = 0; i < results.count; i++) {
        size_t more =
            information_has_content(sent[i].status)
                ? zcl_encoded_length(information_content_fields, &sent[i].content) - sizeof(uint16_t)
                : 0;
        if (sent[i].status == INFORMATION_TO_FORWARD || (more > 0 && used + more > room))
            sent[i].status = ZCL_FAILURE;
        else
            used += more;
    }
    zcl_status status = zcl_reply(server, origin, INFORMATION_RESPONSE, &(zcl_list){sent, results.count},
                                  &(zcl_request){.tag = tag});
    if (zcl_get_number(server, INFORMATION_DELIVERY_ENABLE))
        information_ask_preference_once(server, origin);
    return status;
}

static void on_forwarded(void *context, G_GNUC_UNUSED zcl_status status, zcl_list results)
{
    g_autofree forwarded_request *request = context;
    g_queue_remove(&((information_server *)zcl_state(request->server))->forwarded, request);
    respond(request->server, &request->origin, results, request->tag);
}

static bool forward(const selection *chosen, stack_tag tag)
{
    zcl_cluster *client = client_beside(chosen->server);
    forwarded_request *request = g_new(forwarded_request, 1);
    *request = (forwarded_request){chosen->server, *chosen->reader, tag};
    information_referral referral = {
        .results = {chosen->results->data, chosen->results->len},
        .marker = INFORMATION_TO_FORWARD,
        .types = chosen->types,
        .preference = chosen->preference,
        .call = {.link_key = chosen->reader->link_key, .tag = tag, .context = request},
        .done = on_forwarded};
    if (!client || !information_refer(client, &referral)) {
        g_free(request);
        return false;
    }
    g_queue_push_tail(&((information_server *)zcl_state(chosen->server))->forwarded, request);
    zcl_raise(chosen->server, INFORMATION_FORWARDED, &tag);
    return true;
}

zcl_status information_handle_request(zcl_cluster *server, const zcl_message *message)
{
    const information_inquiry *inquiry = message->payload;
    g_autoptr(GArray) results = g_array_new(FALSE, FALSE, sizeof(information_result));
    selection chosen = {.server = server,
                        .reader = &message->origin,
                        .types = inquiry->types,
                        .preference = information_preference_of(server, message->origin.from),
                        .results = results};
    select_contents(&chosen, inquiry);
    zcl_status status =
        forward(&chosen, message->tag)
            ? ZCL_NO_REPLY
            : respond(server, &message->origin, (zcl_list){results->data, results->len}, message->tag);
    zcl_arena_clear(&chosen.memory);
    return status;
}

/* Pushing */

zcl_status information_push(zcl_cluster *server, zcl_list ids, uint8_t types, const zcl_request *request)
{
    if (!zcl_get_number(server, INFORMATION_DELIVERY_ENABLE))
        return (zcl_status)INFORMATION_REQUEST_DENIED;
    zcl_origin reader = {.from = request->to, .link_key = request->link_key};
    selection chosen = {.server = server, .reader = &reader, .types = types};
    g_autoptr(GArray) contents = g_array_new(FALSE, FALSE, sizeof(information_content));
    for (size_t i = 0; i < ids.count; i++) {
        information_result result = look_up(&chosen, ((const uint16_t *)ids.items)[i]);
        if (information_has_content(result.status))
            g_array_append_val(contents, result.content);
    }
    return contents->len == 0
               ? ZCL_NOT_FOUND
               : zcl_send(server, INFORMATION_PUSH, &(zcl_list){contents->data, contents->len}, request);
}

zcl_status information_handle_push_response(zcl_cluster *server, const zcl_message *message)
{
    if (!zcl_get_number(server, INFORMATION_DELIVERY_ENABLE))
        return (zcl_status)INFORMATION_REQUEST_DENIED;
    const zcl_list *notifications = message->payload;
    zcl_cluster *client = client_beside(server);
    if (!information_policy_of(server)->reports_presence || !client || notifications->count == 0)
        return ZCL_SUCCESS;
    /* The access point's own answer to such a report is no visitor. */
    zcl_address from = message->origin.from,
                access_point = ((information_client *)zcl_state(client))->access_point;
    if (access_point.endpoint != 0 && from.address == access_point.address)
        return ZCL_SUCCESS;
    uint8_t address[] = {(uint8_t)from.address, (uint8_t)(from.address >> 8)};
    information_content presence = {.id = ((const information_notification *)notifications->items)->id,
                                    .types = INFORMATION_OCTETS,
                                    .octets = {address, sizeof address}};
    information_exchange(client, server, INFORMATION_PUSH, &(zcl_list){&presence, 1}, &(information_call){0},
                         NULL);
    return ZCL_SUCCESS;
}

static void push_on_timer(void *context)
{
    zcl_cluster *server = context;
    stack_timer_start(zcl_stack(server), &((information_server *)zcl_state(server))->push_timer,
                      STACK_MS(zcl_get_number(server, INFORMATION_PUSH_TIMER)), push_on_timer, server);
    bool taken = false, *flag = &taken;
    zcl_raise(server, INFORMATION_PUSH_DUE, (const void *)&flag);
    uint16_t root = (uint16_t)zcl_get_number(server, INFORMATION_ROOT_ID);
    if (!taken && bdb_on_network(zcl_stack(server)))
        information_push(
            server, (zcl_list){&root, 1}, INFORMATION_TITLE,
            &(zcl_request){.to = {ZCL_TO_NODE, ZCL_EVERY_NODE, ZCL_EVERY_ENDPOINT, 0}, .radius = 1});
}

/* The first push comes at a random point of the period, or nodes that start together would collide for ever.
 */
static void restart_push_timer(zcl_cluster *server)
{
    zigbee_stack *stack = zcl_stack(server);
    stack_timer *timer = &((information_server *)zcl_state(server))->push_timer;
    uint32_t period = (uint32_t)zcl_get_number(server, INFORMATION_PUSH_TIMER);
    stack_timer_stop(stack, timer);
    if (period > 0 && zcl_get_number(server, INFORMATION_DELIVERY_ENABLE))
        stack_timer_start(stack, timer,
                          STACK_MS(stack_random_below(stack, STACK_RANDOM_APPLICATION, period) + 1),
                          push_on_timer, server);
}

/* Life cycle */

void information_server_changed(zcl_cluster *server, const zcl_attribute *attribute)
{
    if (attribute->id == INFORMATION_PUSH_TIMER || attribute->id == INFORMATION_DELIVERY_ENABLE)
        restart_push_timer(server);
}

void information_server_create(zcl_cluster *server)
{
    information_store_restore(&((information_server *)zcl_state(server))->store, server);
    restart_push_timer(server);
}

void information_server_reset(zcl_cluster *server)
{
    information_store *store = &((information_server *)zcl_state(server))->store;
    information_store_clear(store);
    information_store_commit(store, server);
    information_preferences_clear(server);
    restart_push_timer(server);
}

void information_server_destroy(zcl_cluster *server)
{
    information_server *state = zcl_state(server);
    information_store_clear(&state->store);
    information_preferences_clear(server);
    g_queue_clear_full(&state->forwarded, g_free);
}
