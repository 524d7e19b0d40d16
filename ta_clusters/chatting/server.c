/* A chairman lets users find, start, enter and leave its rooms (TA A.10.2). */
#include "stack/zcl/general/groups.h"
#include "ta_clusters/chatting/sides.h"

static void order_group(zcl_cluster *server, uint8_t command, zcl_address member, uint16_t room)
{
    zcl_cluster *groups = zcl_add_cluster(zcl_endpoint_of(server), &groups_cluster, ZCL_CLIENT, NULL, 0);
    zcl_request request = chat_unicast(member);
    zcl_send(groups, command, &(groups_entry){.group = room}, &request);
}

/* Nobody acknowledges it, so it goes before the unicasts, whose answers it would collide with. */
static void tell_room(zcl_cluster *server, uint8_t command, uint16_t room, const chat_user *user)
{
    zcl_request request = chat_multicast(room);
    zcl_send(server, command, &(chat_notice){.room = room, .user = *user}, &request);
}

static bool is_frozen(const zcl_cluster *server)
{
    return ((const chat_server *)zcl_state(server))->handover == HANDOVER_CONFIRMING;
}

zcl_status chat_handle_search(zcl_cluster *server, const zcl_message *message)
{
    const chat_server *self = zcl_state(server);
    /* Every unit is a server, but only chairmen answer a broadcast (TA A.10.2.4.5). */
    if (message->origin.unicast || self->room_count > 0 || chat_is_station(server))
        chat_list_rooms(server, &message->origin);
    return ZCL_SUCCESS;
}

/* The same user may ask again: its answer was lost, or it has restarted. */
static zcl_status judge_newcomer(const zcl_cluster *server, const chat_room *room, const chat_user *user)
{
    uint16_t room_size = ((const chat_server *)zcl_state(server))->policy.room_size;
    if (user->id == CHAT_NO_ID)
        return ZCL_INVALID_FIELD;
    if (!room)
        return ZCL_NOT_FOUND;
    if (is_frozen(server))
        return ZCL_FAILURE;
    const chat_user *known = chat_users_find(&room->users, user->id);
    if (known != chat_users_named(&room->users, user->nickname))
        return ZCL_DUPLICATE_EXISTS;
    return !known && room_size > 0 && room->users.count >= room_size ? ZCL_INSUFFICIENT_SPACE : ZCL_SUCCESS;
}

static void admit(zcl_cluster *server, chat_room *room, chat_user user, zcl_address from)
{
    const chat_user *known = chat_users_find(&room->users, user.id);
    user.address = from.address;
    user.endpoint = from.endpoint;
    if (!known || known->address != user.address || known->endpoint != user.endpoint) {
        chat_users_put(&room->users, &user);
        chat_save_rooms(server);
        if (room->users.count > 1)
            tell_room(server, CHAT_USER_JOINED, room->listed.id, &user);
    }
    order_group(server, GROUPS_ADD, from, room->listed.id);
}

zcl_status chat_handle_join(zcl_cluster *server, const zcl_message *message)
{
    const chat_notice *request = message->payload;
    chat_room *room = chat_find_room(server, request->room);
    if (!room && !message->origin.unicast)
        return ZCL_SUCCESS;
    zcl_status status = judge_newcomer(server, room, &request->user);
    if (status != ZCL_SUCCESS) {
        chat_redirect(server, message, request->room);
        return zcl_reply(server, &message->origin, CHAT_JOIN_RESPONSE,
                         &(chat_roster){.status = (uint8_t)status, .room = request->room}, NULL);
    }
    admit(server, room, request->user, message->origin.from);
    chat_list_users(server, &message->origin, request->room, request->user.id);
    return ZCL_SUCCESS;
}

/* TA 5.7.2.4.2 */
static void announce_room(zcl_cluster *server, const chat_room *room)
{
    zcl_send(server, CHAT_SEARCH_RESPONSE, &(chat_room_list){chat_search_options(server), {&room->listed, 1}},
             &(zcl_request){.to = ZCL_AWAKE_BROADCAST, .disable_default_response = true});
}

static zcl_status open_for(zcl_cluster *server, const chat_start_request *request, zcl_address from)
{
    const chat_room *room = chat_room_named(server, request->name);
    if (request->user.id == CHAT_NO_ID)
        return ZCL_INVALID_FIELD;
    if (room && chat_users_find(&room->users, request->user.id))
        return judge_newcomer(server, room, &request->user);
    if (!zcl_get_number(server, CHAT_ENABLE_ADD) && !chat_is_here(server, from))
        return ZCL_FAILURE;
    zcl_status status = chat_open_room(server, request->name);
    if (status == ZCL_SUCCESS)
        announce_room(server, chat_room_named(server, request->name));
    return status;
}

zcl_status chat_handle_start(zcl_cluster *server, const zcl_message *message)
{
    const chat_start_request *request = message->payload;
    /* Every unit that heard a broadcast would otherwise open the room. */
    if (!message->origin.unicast)
        return ZCL_SUCCESS;
    chat_notice response = {.status = (uint8_t)open_for(server, request, message->origin.from)};
    if (response.status == ZCL_SUCCESS) {
        chat_room *room = chat_room_named(server, request->name);
        response.room = room->listed.id;
        admit(server, room, request->user, message->origin.from);
    }
    return zcl_reply(server, &message->origin, CHAT_START_RESPONSE, &response, NULL);
}

static const chat_user *find_user(zcl_cluster *server, const zcl_message *message)
{
    const chat_notice *request = message->payload;
    const chat_users *users = chat_room_users(server, request->room);
    chat_redirect(server, message, request->room);
    return users ? chat_users_find(users, request->user.id) : NULL;
}

zcl_status chat_handle_leave(zcl_cluster *server, const zcl_message *message)
{
    uint16_t id = ((const chat_notice *)message->payload)->room;
    const chat_user *user = find_user(server, message);
    if (!user)
        return ZCL_NOT_FOUND;
    if (is_frozen(server))
        return ZCL_FAILURE;
    chat_room *room = chat_find_room(server, id);
    zcl_address leaver = chat_address_of(user);
    if (room->users.count > 1)
        tell_room(server, CHAT_USER_LEFT, id, user);
    order_group(server, GROUPS_REMOVE, leaver, id);
    chat_users_remove(&room->users, user->id);
    chat_save_rooms(server);
    if (chat_is_station(server))
        return ZCL_SUCCESS;
    if (room->users.count == 0)
        chat_close_room(server, id);
    else if (chat_is_here(server, leaver))
        chat_begin_handover(server, id);
    return ZCL_SUCCESS;
}

zcl_status chat_handle_node_request(zcl_cluster *server, const zcl_message *message)
{
    chat_notice response = *(const chat_notice *)message->payload;
    const chat_user *user = find_user(server, message);
    if (!user && !message->origin.unicast)
        return ZCL_SUCCESS;
    response.status = user ? ZCL_SUCCESS : ZCL_NOT_FOUND;
    if (user)
        response.user = *user;
    return zcl_reply(server, &message->origin, CHAT_NODE_RESPONSE, &response,
                     &(zcl_request){.long_frames = ZCL_LONG_FRAGMENTED});
}
