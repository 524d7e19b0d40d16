/* The terminal's side: requests, pushes and its preference. */
#include "stack/zcl/copy.h"
#include "ta_clusters/information/sides.h"

typedef struct {
    zcl_cluster *client;
    uint8_t types;
    information_call call;
    information_results done;
} open_inquiry;

static void on_results(void *context, const zcl_message *response)
{
    open_inquiry inquiry = *(open_inquiry *)context;
    information_client *state = zcl_state(inquiry.client);
    g_queue_remove(&state->inquiries, context);
    g_free(context);
    if (!response || response->origin.header.global) {
        zcl_status status = zcl_response_status(response);
        inquiry.done(inquiry.call.context, status == ZCL_SUCCESS ? ZCL_FAILURE : status, (zcl_list){0});
        return;
    }
    information_referral referral = {.results = *(const zcl_list *)response->payload,
                                     .marker = INFORMATION_REDIRECTED,
                                     .types = inquiry.types,
                                     .preference = &state->preference.wishes,
                                     .call = inquiry.call,
                                     .done = inquiry.done};
    if (information_refer(inquiry.client, &referral))
        zcl_raise(inquiry.client, INFORMATION_FOLLOWED_REDIRECTION, &inquiry.call.tag);
    else
        inquiry.done(inquiry.call.context, ZCL_SUCCESS, referral.results);
}

zcl_status information_request(zcl_cluster *client, const information_inquiry *inquiry,
                               const information_call *call, information_results done)
{
    open_inquiry *asked = g_new(open_inquiry, 1);
    *asked = (open_inquiry){client, inquiry->types, *call, done};
    information_call own = *call;
    own.context = asked;
    zcl_status status = information_send(client, INFORMATION_REQUEST, inquiry, &own, on_results);
    if (status == ZCL_SUCCESS)
        g_queue_push_tail(&((information_client *)zcl_state(client))->inquiries, asked);
    else
        g_free(asked);
    return status;
}

void information_set_preference(zcl_cluster *client, const information_preference *preference)
{
    kept_preference *kept = &((information_client *)zcl_state(client))->preference;
    zcl_arena_clear(&kept->memory);
    kept->wishes = (information_preference){0};
    zcl_copy_record(information_preference_fields, preference, &kept->wishes, &kept->memory);
}

void information_hide_presence(zcl_cluster *client, bool hidden)
{
    ((information_client *)zcl_state(client))->hidden = hidden;
}

/* A broadcast is never answered (TA A.2.4.3.2). */
zcl_status information_handle_push(zcl_cluster *client, const zcl_message *message)
{
    if (!message->origin.unicast || ((const information_client *)zcl_state(client))->hidden)
        return ZCL_NO_REPLY;
    const zcl_list *pushed = message->payload;
    g_autofree information_notification *received = g_new(information_notification, pushed->count);
    for (size_t i = 0; i < pushed->count; i++)
        received[i] =
            (information_notification){((const information_content *)pushed->items)[i].id, ZCL_SUCCESS};
    return information_reply(client, message, INFORMATION_PUSH_RESPONSE, received, pushed->count);
}

zcl_status information_handle_preference_request(zcl_cluster *client, const zcl_message *message)
{
    information_preference answer = ((const information_client *)zcl_state(client))->preference.wishes;
    answer.status = information_preference_is_empty(&answer) ? ZCL_NOT_FOUND : ZCL_SUCCESS;
    return zcl_reply(client, &message->origin, INFORMATION_PREFERENCE_ON_REQUEST, &answer, NULL);
}

void information_client_destroy(zcl_cluster *client)
{
    information_client *state = zcl_state(client);
    information_exchanges_destroy(client);
    information_referrals_destroy(client);
    g_queue_clear_full(&state->inquiries, g_free);
    zcl_arena_clear(&state->preference.memory);
}
