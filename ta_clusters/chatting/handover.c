/* The change of an ad hoc room's chairman, from both ends (TA A.10.2.3.4 and A.10.2.4.6 to 8). */
#include "ta_clusters/chatting/sides.h"

enum {
    MOST_REQUESTS = 4,
    VOLUNTEER_WAIT_MS = 5000,
    /* Members answer at random within this time, and not at all once they hear who was chosen. */
    VOLUNTEER_SPREAD_MS = 2000
};

/* The old chairman */

void chat_enter_handover(zcl_cluster *server, chat_handover_state state)
{
    chat_server *self = zcl_state(server);
    stack_timer_stop(zcl_stack(server), &self->timer);
    self->handover = state;
}

static void ask_for_volunteers(void *context)
{
    zcl_cluster *server = context;
    chat_server *self = zcl_state(server);
    self->successor.user = (chat_user){0};
    if (self->requests_sent++ == MOST_REQUESTS) {
        chat_close_room(server, self->successor.room);
        return;
    }
    chat_enter_handover(server, HANDOVER_ASKING);
    zcl_request request = chat_multicast(self->successor.room);
    zcl_send(server, CHAT_SWITCH_REQUEST, &self->successor, &request);
    stack_timer_start(zcl_stack(server), &self->timer, STACK_MS(VOLUNTEER_WAIT_MS), ask_for_volunteers,
                      server);
}

void chat_begin_handover(zcl_cluster *server, uint16_t room)
{
    chat_server *self = zcl_state(server);
    self->successor.room = room;
    self->requests_sent = 0;
    ask_for_volunteers(server);
}

zcl_status chat_handle_switch_response(zcl_cluster *server, const zcl_message *message)
{
    chat_server *self = zcl_state(server);
    const chat_notice *offer = message->payload;
    const chat_users *users = chat_room_users(server, offer->room);
    if (!users)
        return ZCL_NOT_FOUND;
    if (!chat_users_find(users, offer->user.id))
        return ZCL_INVALID_FIELD;
    if (self->handover != HANDOVER_ASKING)
        return self->handover == HANDOVER_NONE ? ZCL_FAILURE : ZCL_SUCCESS;
    chat_enter_handover(server, HANDOVER_CONFIRMING);
    self->successor.user =
        (chat_user){offer->user.id, message->origin.from.address, .endpoint = message->origin.from.endpoint};
    chat_list_for_successor(server, &self->successor);
    return ZCL_SUCCESS;
}

void chat_successor_answered(zcl_cluster *server, bool accepted)
{
    const chat_server *self = zcl_state(server);
    if (!accepted) {
        ask_for_volunteers(server);
        return;
    }
    zcl_request request = chat_multicast(self->successor.room);
    zcl_send(server, CHAT_SWITCH_NOTIFICATION, &self->successor, &request);
    chat_close_room(server, self->successor.room);
    zcl_raise(server, CHAT_HANDED_OVER, NULL);
}

void chat_redirect(zcl_cluster *server, const zcl_message *message, uint16_t room)
{
    const chat_server *self = zcl_state(server);
    zcl_request request = chat_unicast(message->origin.from);
    if (message->origin.unicast && self->successor.room == room && self->successor.user.endpoint != 0 &&
        !chat_find_room(server, room))
        zcl_send(server, CHAT_SWITCH_NOTIFICATION, &self->successor, &request);
}

/* The members */

static bool is_staying_in(const zcl_cluster *client, uint16_t room)
{
    const chat_client *self = zcl_state(client);
    return room != CHAT_NO_ID && self->room == room && self->state != CLIENT_LEAVING;
}

static bool could_chair(const zcl_cluster *client, uint16_t room)
{
    const zcl_cluster *server = chat_side(client, ZCL_SERVER);
    return is_staying_in(client, room) && (chat_find_room(server, room) || chat_can_add_room(server));
}

static void volunteer(void *context)
{
    zcl_cluster *client = context;
    chat_client *self = zcl_state(client);
    if (!could_chair(client, self->room))
        return;
    self->volunteered = true;
    zcl_reply(client, &self->appeal, CHAT_SWITCH_RESPONSE,
              &(chat_notice){.room = self->room, .user = chat_own_user(client)},
              &(zcl_request){.aps_ack = true});
}

zcl_status chat_handle_switch_request(zcl_cluster *client, const zcl_message *message)
{
    chat_client *self = zcl_state(client);
    zigbee_stack *stack = zcl_stack(client);
    if (!is_staying_in(client, ((const chat_notice *)message->payload)->room))
        return message->origin.unicast ? ZCL_NOT_FOUND : ZCL_SUCCESS;
    self->appeal = message->origin;
    stack_timer_start(stack, &self->volunteer_timer,
                      stack_random_below(stack, STACK_RANDOM_APPLICATION, STACK_MS(VOLUNTEER_SPREAD_MS)),
                      volunteer, client);
    return ZCL_NO_REPLY;
}

zcl_status chat_handle_switch_confirm(zcl_cluster *client, const zcl_message *message)
{
    const chat_client *self = zcl_state(client);
    const chat_roster *table = message->payload;
    if (!could_chair(client, table->room) || !self->volunteered ||
        message->origin.from.address != self->appeal.from.address)
        return ZCL_FAILURE;
    for (size_t i = 0; i < table->users.count; i++)
        if (((const chat_user *)table->users.items)[i].id == CHAT_NO_ID)
            return ZCL_INVALID_FIELD;
    zcl_cluster *server = chat_side(client, ZCL_SERVER);
    chat_room *room = chat_find_room(server, table->room);
    if (!room)
        room =
            chat_add_room(server, &(chat_listed_room){table->room, zcl_get(server, CHAT_ROOM_NAME).octets});
    chat_users_put_all(&room->users, table->users);
    chat_save_rooms(server);
    chat_user own = chat_own_user(client);
    chat_set_chairman(client, chat_address_of(&own));
    return ZCL_SUCCESS;
}

zcl_status chat_handle_switch_notification(zcl_cluster *client, const zcl_message *message)
{
    chat_client *self = zcl_state(client);
    const chat_notice *notice = message->payload;
    if (notice->room == CHAT_NO_ID || notice->room != self->room)
        return ZCL_SUCCESS;
    zcl_cluster *server = chat_side(client, ZCL_SERVER);
    zcl_address chairman = chat_address_of(&notice->user);
    if (chat_find_room(server, notice->room) && !chat_is_here(client, chairman)) {
        /* Only a predecessor, who never heard this node accept and chose again, can take the chair back. */
        if (!self->volunteered || message->origin.from.address != self->appeal.from.address)
            return ZCL_SUCCESS;
        chat_close_room(server, notice->room);
    }
    self->volunteered = false;
    stack_timer_stop(zcl_stack(client), &self->volunteer_timer);
    chat_set_chairman(client, chairman);
    return ZCL_SUCCESS;
}
