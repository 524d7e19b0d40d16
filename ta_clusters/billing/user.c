/* The user. It subscribes, starts a session, keeps it alive and stops it. */
#include "ta_clusters/billing/sides.h"

static void on_answer(void *context, const zcl_message *answer);

static void ask(zcl_cluster *client, uint8_t command)
{
    billing_client *user = zcl_state(client);
    const billing_terms *terms = &user->terms;
    exchange_start(&user->asking, &(exchange_request){.cluster = client,
                                                      .peer = {.mode = ZCL_TO_IEEE,
                                                               .ieee_address = terms->access_point,
                                                               .endpoint = terms->endpoint},
                                                      .command = command,
                                                      .sequence = zcl_next_sequence(zcl_stack(client)),
                                                      .payload = &terms->service,
                                                      .tag = terms->tag,
                                                      .patience = terms->patience,
                                                      .done = on_answer,
                                                      .context = client});
}

static void keep_alive(void *context)
{
    billing_client *user = zcl_state(context);
    stack_timer_start(zcl_stack(context), &user->keep_alive, user->terms.keep_alive, keep_alive, context);
    if (!user->asking.running)
        ask(context, BILLING_KEEP_ALIVE);
}

static void enter(zcl_cluster *client, billing_user_phase phase, zcl_status why)
{
    static const uint8_t commands[] = {[USER_SUBSCRIBING] = BILLING_SUBSCRIBE,
                                       [USER_STARTING] = BILLING_START_SESSION,
                                       [USER_STOPPING] = BILLING_STOP_SESSION,
                                       [USER_UNSUBSCRIBING] = BILLING_UNSUBSCRIBE};
    billing_client *user = zcl_state(client);
    user->phase = phase;
    stack_timer_stop(zcl_stack(client), &user->keep_alive);
    exchange_cancel(&user->asking);
    if (phase == USER_CLOSED) {
        stack_tag tag = user->terms.tag;
        zcl_raise(client, BILLING_CLOSED, &why);
        stack_release_tag(zcl_stack(client), tag);
    } else if (phase == USER_IN_SESSION) {
        stack_timer_start(zcl_stack(client), &user->keep_alive, user->terms.keep_alive, keep_alive, client);
        zcl_raise(client, BILLING_GRANTED, NULL);
    } else {
        ask(client, commands[phase]);
    }
}

static void on_answer(void *context, const zcl_message *answer)
{
    zcl_cluster *client = context;
    billing_client *user = zcl_state(client);
    zcl_status status = zcl_response_status(answer);
    switch (user->phase) {
    case USER_SUBSCRIBING:
        user->subscribed = status == ZCL_SUCCESS;
        enter(client, user->subscribed ? USER_STARTING : USER_CLOSED, status);
        break;
    case USER_STARTING:
        user->subscribed = status != ZCL_NOT_FOUND;
        enter(client, status == ZCL_SUCCESS ? USER_IN_SESSION : USER_CLOSED, status);
        break;
    case USER_IN_SESSION: /* after silence the session may still be running */
        if (answer && status != ZCL_SUCCESS)
            enter(client, USER_CLOSED, status);
        break;
    case USER_STOPPING:
        user->subscribed = !user->leaving;
        enter(client, user->leaving ? USER_UNSUBSCRIBING : USER_CLOSED, status);
        break;
    default:
        enter(client, USER_CLOSED, status);
    }
}

zcl_status billing_open(zcl_cluster *client, const billing_terms *terms)
{
    billing_client *user = zcl_state(client);
    if (user->phase != USER_CLOSED)
        return ZCL_FAILURE;
    if (terms->service.user.length > BOOK_MAX_OCTETS)
        return ZCL_INSUFFICIENT_SPACE;
    user->subscribed &= user->terms.access_point == terms->access_point;
    user->terms = *terms;
    stack_hold_tag(zcl_stack(client), terms->tag);
    enter(client, user->subscribed ? USER_STARTING : USER_SUBSCRIBING, ZCL_SUCCESS);
    return ZCL_SUCCESS;
}

void billing_close(zcl_cluster *client, billing_farewell how)
{
    billing_client *user = zcl_state(client);
    if (user->phase != USER_IN_SESSION)
        return;
    user->leaving = how == BILLING_STOP_AND_UNSUBSCRIBE;
    enter(client, how == BILLING_WALK_AWAY ? USER_CLOSED : USER_STOPPING, ZCL_SUCCESS);
}

void billing_user_destroy(zcl_cluster *client)
{
    billing_client *user = zcl_state(client);
    exchange_destroy(&user->asking);
    if (user->phase != USER_CLOSED)
        stack_release_tag(zcl_stack(client), user->terms.tag);
}

void billing_user_reset(zcl_cluster *client)
{
    billing_client *user = zcl_state(client);
    user->subscribed = false;
    if (user->phase != USER_CLOSED)
        enter(client, USER_CLOSED, ZCL_ABORT);
}
