/* A server answers requests, itself or through the access point. */
#include "ta_clusters/information/selection.h"
#include "ta_clusters/partition/partition.h"

enum {
    RESPONSE_OVERHEAD = 4, /* the ZCL header and Number */
    BARE_RESULT = 3        /* a status and an identifier */
};

typedef struct {
    zcl_cluster *server;
    zcl_origin origin;
    stack_tag tag; /* which the referral holds */
} forwarded_request;

information_policy *information_policy_of(zcl_cluster *server)
{
    return &((information_server *)zcl_state(server))->policy;
}

const information_content *information_held(const zcl_cluster *server, uint16_t id)
{
    const information_entry *entry = information_store_find(information_store_of(server), id);
    return entry ? &entry->content : NULL;
}

/* Answering */

/* What does not fit one transfer, or could not be forwarded, is named with FAILURE. */
static zcl_status respond(zcl_cluster *server, const zcl_origin *origin, zcl_list results, stack_tag tag)
{
    size_t room = partition_longest_frame(zcl_endpoint_of(server), origin->link_key);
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

static bool forward(const information_selection *chosen, stack_tag tag)
{
    zcl_cluster *client = information_client_beside(chosen->server);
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
    information_selection chosen = {.server = server,
                                    .reader = &message->origin,
                                    .types = inquiry->types,
                                    .preference = information_preference_of(server, message->origin.from),
                                    .results = results};
    information_select(&chosen, inquiry);
    zcl_status status =
        forward(&chosen, message->tag)
            ? ZCL_NO_REPLY
            : respond(server, &message->origin, (zcl_list){results->data, results->len}, message->tag);
    zcl_arena_clear(&chosen.memory);
    return status;
}

/* Life cycle */

void information_server_changed(zcl_cluster *server, const zcl_attribute *attribute)
{
    if (attribute->id == INFORMATION_PUSH_TIMER || attribute->id == INFORMATION_DELIVERY_ENABLE)
        information_restart_push_timer(server);
}

void information_server_create(zcl_cluster *server)
{
    information_store_restore(information_store_of(server), server);
    information_restart_push_timer(server);
}

void information_server_reset(zcl_cluster *server)
{
    information_store *store = information_store_of(server);
    information_store_clear(store);
    information_store_commit(store, server);
    information_preferences_clear(server);
    information_restart_push_timer(server);
}

void information_server_destroy(zcl_cluster *server)
{
    information_server *state = zcl_state(server);
    information_store_clear(&state->store);
    information_preferences_clear(server);
    g_queue_clear_full(&state->forwarded, g_free);
}
