/* A user enters and leaves a room, and follows who else is in it. */
#include "stack/aps/aps.h"
#include "stack/bytes.h"
#include "stack/config.h"
#include "stack/zcl/general/groups.h"
#include "ta_clusters/chatting/sides.h"

enum {
    SESSION_SIZE = 5,
    MOST_LEAVE_ATTEMPTS = 4,
    LEAVE_PAUSE_MS = 2000
};

static void save_session(zcl_cluster *client)
{
    const chat_client *self = zcl_state(client);
    uint8_t bytes[SESSION_SIZE];
    byte_writer writer = writer_over(bytes, sizeof bytes);
    write_u16(&writer, self->room);
    write_u16(&writer, self->chairman.address);
    write_u8(&writer, self->chairman.endpoint);
    zcl_save(client, bytes, self->room == CHAT_NO_ID ? 0 : sizeof bytes);
}

void chat_client_create(zcl_cluster *client)
{
    chat_client *self = zcl_state(client);
    zcl_octets saved = zcl_load(client);
    self->room = CHAT_NO_ID;
    if (saved.length != SESSION_SIZE)
        return;
    byte_reader reader = reader_over(saved.bytes, saved.length);
    self->room = read_u16(&reader);
    self->chairman.address = read_u16(&reader);
    self->chairman.endpoint = read_u8(&reader);
}

void chat_client_destroy(zcl_cluster *client)
{
    chat_client *self = zcl_state(client);
    chat_users_clear(&self->users);
    chat_text_free(&self->wanted.name);
    chat_drop_lookups(client);
}

static void enter_state(zcl_cluster *client, chat_client_state state)
{
    chat_client *self = zcl_state(client);
    self->state = state;
    stack_timer_stop(zcl_stack(client), &self->timer);
    zcl_cancel(zcl_stack(client), client);
}

static void forget_room(zcl_cluster *client)
{
    chat_client *self = zcl_state(client);
    enter_state(client, CLIENT_IDLE);
    groups_remove(zcl_endpoint_of(client), self->room);
    self->room = CHAT_NO_ID;
    self->volunteered = false;
    chat_users_clear(&self->users);
    save_session(client);
}

void chat_client_reset(zcl_cluster *client)
{
    forget_room(client);
}

chat_user chat_own_user(const zcl_cluster *client)
{
    const zcl_cluster *server = chat_side(client, ZCL_SERVER);
    if (!server)
        return (chat_user){.id = CHAT_NO_ID};
    return (chat_user){(uint16_t)zcl_get_number(server, CHAT_USER_ID), nwk_address(zcl_stack(client)),
                       zcl_endpoint_number(zcl_endpoint_of(client)), zcl_get(server, CHAT_NICKNAME).octets};
}

uint16_t chat_current_room(const zcl_cluster *client)
{
    return ((const chat_client *)zcl_state(client))->room;
}

zcl_address chat_chairman(const zcl_cluster *client)
{
    return ((const chat_client *)zcl_state(client))->chairman;
}

void chat_set_chairman(zcl_cluster *client, zcl_address chairman)
{
    ((chat_client *)zcl_state(client))->chairman = chairman;
    save_session(client);
}

/* A chairman does not hear its own notices, and has no need to. */
const chat_users *chat_known_users(const zcl_cluster *client)
{
    const chat_client *self = zcl_state(client);
    const zcl_cluster *server = chat_side(client, ZCL_SERVER);
    const chat_users *chaired = server ? chat_room_users(server, self->room) : NULL;
    return chaired ? chaired : &self->users;
}

/* Searching */

void chat_search(zcl_cluster *client, zcl_address to)
{
    zcl_request request = chat_unicast(to);
    zcl_send(client, CHAT_SEARCH_REQUEST, NULL, &request);
}

zcl_status chat_handle_rooms(zcl_cluster *client, const zcl_message *message)
{
    zcl_raise(client, CHAT_ROOMS_FOUND, message);
    return ZCL_SUCCESS;
}

/* Entering */

static void fail_to_enter(zcl_cluster *client, zcl_status status)
{
    enter_state(client, CLIENT_IDLE);
    zcl_raise(client, CHAT_NOT_ENTERED, &status);
}

static void group_never_came(void *client)
{
    fail_to_enter(client, ZCL_TIMEOUT);
}

/* The response and Add Group may come in either order (TA A.10.2.4.2). */
static void enter_if_in_group(zcl_cluster *client)
{
    chat_client *self = zcl_state(client);
    if (self->state != CLIENT_AWAITING_GROUP ||
        !aps_in_group(zcl_stack(client), self->wanted.id, zcl_endpoint_number(zcl_endpoint_of(client))))
        return;
    enter_state(client, CLIENT_IDLE);
    self->room = self->wanted.id;
    chat_set_chairman(client, self->asked);
    chat_show_room(chat_side(client, ZCL_SERVER), &self->wanted);
    zcl_raise(client, CHAT_ENTERED, NULL);
}

static void groups_changed(void *client, G_GNUC_UNUSED zcl_cluster *groups,
                           G_GNUC_UNUSED const zcl_message *message)
{
    enter_if_in_group(client);
}

static zcl_status read_verdict(chat_client *self, const zcl_message *response)
{
    if (!response || response->origin.header.global)
        return response && zcl_response_status(response) == ZCL_SUCCESS ? ZCL_FAILURE
                                                                        : zcl_response_status(response);
    if (response->command->id == CHAT_JOIN_RESPONSE) {
        const chat_roster *roster = response->payload;
        return roster->room == self->wanted.id ? (zcl_status)roster->status : ZCL_INVALID_FIELD;
    }
    const chat_notice *started = response->payload;
    self->wanted.id = started->room;
    return (zcl_status)started->status;
}

static void entry_answered(void *context, const zcl_message *response)
{
    zcl_cluster *client = context;
    chat_client *self = zcl_state(client);
    zigbee_stack *stack = zcl_stack(client);
    zcl_status status = read_verdict(self, response);
    if (status != ZCL_SUCCESS) {
        fail_to_enter(client, status);
        return;
    }
    enter_state(client, CLIENT_AWAITING_GROUP);
    stack_timer_start(stack, &self->timer, stack->config->zcl.response_timeout, group_never_came, client);
    enter_if_in_group(client);
}

static zcl_status ask_to_enter(zcl_cluster *client, zcl_address chairman, const chat_listed_room *room,
                               uint8_t command, const void *payload)
{
    static const zcl_listener watcher = {.received = groups_changed};
    chat_client *self = zcl_state(client);
    if (self->state != CLIENT_IDLE || (self->room != CHAT_NO_ID && self->room != room->id) ||
        chat_own_user(client).id == CHAT_NO_ID)
        return ZCL_FAILURE;
    zcl_request request = chat_unicast(chairman);
    request.on_response = entry_answered;
    request.context = client;
    enter_state(client, CLIENT_AWAITING_RESPONSE);
    zcl_status status = zcl_send(client, command, payload, &request);
    if (status != ZCL_SUCCESS) {
        enter_state(client, CLIENT_IDLE);
        return status;
    }
    if (!self->watching_groups)
        zcl_listen(zcl_add_cluster(zcl_endpoint_of(client), &groups_cluster, ZCL_SERVER, NULL, 0), &watcher,
                   client);
    self->watching_groups = true;
    self->asked = chairman;
    chat_text_free(&self->wanted.name);
    self->wanted = (chat_listed_room){room->id, chat_text_copy(room->name)};
    chat_users_clear(&self->users);
    return ZCL_SUCCESS;
}

zcl_status chat_join(zcl_cluster *client, zcl_address chairman, const chat_listed_room *room)
{
    return ask_to_enter(client, chairman, room, CHAT_JOIN_REQUEST,
                        &(chat_notice){.room = room->id, .user = chat_own_user(client)});
}

zcl_status chat_start(zcl_cluster *client, zcl_address chairman, zcl_octets name)
{
    return ask_to_enter(client, chairman, &(chat_listed_room){CHAT_NO_ID, name}, CHAT_START_REQUEST,
                        &(chat_start_request){name, chat_own_user(client)});
}

/* The roster */

static bool follows(const chat_client *self, uint16_t room)
{
    bool entering = self->state == CLIENT_AWAITING_RESPONSE || self->state == CLIENT_AWAITING_GROUP;
    return room != CHAT_NO_ID && room == (entering ? self->wanted.id : self->room);
}

zcl_status chat_handle_roster(zcl_cluster *client, const zcl_message *message)
{
    chat_client *self = zcl_state(client);
    const chat_roster *roster = message->payload;
    if (follows(self, roster->room))
        chat_users_put_all(&self->users, roster->users);
    return ZCL_SUCCESS;
}

zcl_status chat_handle_user_change(zcl_cluster *client, const zcl_message *message)
{
    chat_client *self = zcl_state(client);
    const chat_notice *notice = message->payload;
    if (!follows(self, notice->room) || notice->user.id == chat_own_user(client).id)
        return ZCL_SUCCESS;
    if (message->command->id == CHAT_USER_JOINED)
        chat_users_put(&self->users, &notice->user);
    else
        chat_users_remove(&self->users, notice->user.id);
    return ZCL_SUCCESS;
}

/* Leaving */

static void ask_to_leave(void *context);

/* A refusal may come from a chairman who is changing or has changed, so it too is tried again. */
static void leave_answered(void *context, const zcl_message *response)
{
    zcl_cluster *client = context;
    chat_client *self = zcl_state(client);
    if (zcl_response_status(response) != ZCL_SUCCESS && self->leave_attempts < MOST_LEAVE_ATTEMPTS) {
        stack_timer_start(zcl_stack(client), &self->timer, STACK_MS(LEAVE_PAUSE_MS), ask_to_leave, client);
        return;
    }
    forget_room(client);
    chat_show_room(chat_side(client, ZCL_SERVER), &(chat_listed_room){.id = CHAT_NO_ID});
    zcl_raise(client, CHAT_LEFT, NULL);
}

static void ask_to_leave(void *context)
{
    zcl_cluster *client = context;
    chat_client *self = zcl_state(client);
    self->leave_attempts++;
    zcl_send(client, CHAT_LEAVE_REQUEST, &(chat_notice){.room = self->room, .user = chat_own_user(client)},
             &(zcl_request){
                 .to = self->chairman, .aps_ack = true, .on_response = leave_answered, .context = client});
}

zcl_status chat_leave(zcl_cluster *client)
{
    chat_client *self = zcl_state(client);
    if (self->room == CHAT_NO_ID || self->state == CLIENT_LEAVING)
        return ZCL_FAILURE;
    enter_state(client, CLIENT_LEAVING);
    self->leave_attempts = 0;
    ask_to_leave(client);
    return ZCL_SUCCESS;
}
