/* The rooms that a server chairs, and their copy in storage. */
#include "stack/zcl/codec.h"
#include "stack/zcl/octets.h"
#include "ta_clusters/chatting/sides.h"

enum {
    GROUP_IDS = 0xfff7 /* they start at 1 */
};

typedef struct {
    chat_listed_room listed;
    zcl_list users;
} stored_room;

typedef struct {
    zcl_list rooms;
} stored_rooms;

static const zcl_field room_fields[] = {
    {ZCL_FIELD("C_ID", ZCL_UINT16, stored_room, listed.id)},
    {ZCL_FIELD("Name", ZCL_STRING, stored_room, listed.name)},
    {ZCL_RECORDS("Users", chat_node_information, chat_user, stored_room, users), .count_prefix = 2},
    {0},
};
static const zcl_field stored_fields[] = {
    {ZCL_RECORDS("Rooms", room_fields, stored_room, stored_rooms, rooms)}, {0}};

void chat_save_rooms(zcl_cluster *server)
{
    const chat_server *self = zcl_state(server);
    g_autofree stored_room *rooms = g_new(stored_room, self->room_count);
    for (size_t i = 0; i < self->room_count; i++)
        rooms[i] =
            (stored_room){self->rooms[i].listed, {self->rooms[i].users.items, self->rooms[i].users.count}};
    stored_rooms record = {{rooms, self->room_count}};
    size_t length = zcl_encoded_length(stored_fields, &record);
    g_autofree uint8_t *bytes = g_malloc(length);
    byte_writer writer = writer_over(bytes, length);
    zcl_encode(stored_fields, &record, &writer);
    zcl_save(server, bytes, length);
}

void chat_server_create(zcl_cluster *server)
{
    zcl_octets saved = zcl_load(server);
    if (saved.length == 0)
        return;
    byte_reader reader = reader_over(saved.bytes, saved.length);
    zcl_arena arena = {0};
    stored_rooms record = {0};
    zcl_decode(stored_fields, &reader, &record, &arena);
    const stored_room *rooms = record.rooms.items;
    for (size_t i = 0; i < record.rooms.count; i++)
        chat_users_put_all(&chat_add_room(server, &rooms[i].listed)->users, rooms[i].users);
    zcl_arena_clear(&arena);
}

static void clear_room(chat_room *room)
{
    chat_text_free(&room->listed.name);
    chat_users_clear(&room->users);
}

void chat_server_destroy(zcl_cluster *server)
{
    chat_server *self = zcl_state(server);
    for (size_t i = 0; i < self->room_count; i++)
        clear_room(&self->rooms[i]);
    g_free(self->rooms);
    g_queue_clear_full(&self->listings, g_free);
}

void chat_server_reset(zcl_cluster *server)
{
    chat_server *self = zcl_state(server);
    chat_enter_handover(server, HANDOVER_NONE);
    chat_drop_listings(server);
    chat_server_destroy(server);
    *self = (chat_server){.policy = self->policy};
    chat_save_rooms(server);
}

void chat_set_policy(zcl_cluster *server, chat_policy policy)
{
    ((chat_server *)zcl_state(server))->policy = policy;
}

bool chat_is_station(const zcl_cluster *server)
{
    return ((const chat_server *)zcl_state(server))->policy.station || !chat_side(server, ZCL_CLIENT);
}

bool chat_can_add_room(const zcl_cluster *server)
{
    const chat_server *self = zcl_state(server);
    return self->room_count < (chat_is_station(server) ? CHAT_STATION_ROOMS : 1);
}

chat_room *chat_find_room(const zcl_cluster *server, uint16_t id)
{
    const chat_server *self = zcl_state(server);
    for (size_t i = 0; i < self->room_count; i++)
        if (self->rooms[i].listed.id == id)
            return &self->rooms[i];
    return NULL;
}

chat_room *chat_room_named(const zcl_cluster *server, zcl_octets name)
{
    const chat_server *self = zcl_state(server);
    for (size_t i = 0; i < self->room_count; i++)
        if (zcl_octets_equal(self->rooms[i].listed.name, name))
            return &self->rooms[i];
    return NULL;
}

const chat_users *chat_room_users(const zcl_cluster *server, uint16_t room)
{
    const chat_room *found = chat_find_room(server, room);
    return found ? &found->users : NULL;
}

chat_room *chat_add_room(zcl_cluster *server, const chat_listed_room *listed)
{
    chat_server *self = zcl_state(server);
    self->rooms = g_renew(chat_room, self->rooms, self->room_count + 1);
    self->rooms[self->room_count] = (chat_room){.listed = {listed->id, chat_text_copy(listed->name)}};
    return &self->rooms[self->room_count++];
}

void chat_show_room(zcl_cluster *server, const chat_listed_room *listed)
{
    zcl_set_number(server, CHAT_ROOM_ID, listed->id);
    zcl_set(server, CHAT_ROOM_NAME, (zcl_value){.octets = listed->name});
}

zcl_status chat_open_room(zcl_cluster *server, zcl_octets name)
{
    const chat_server *self = zcl_state(server);
    if (name.length >= UINT8_MAX)
        return ZCL_INVALID_VALUE;
    if (chat_room_named(server, name))
        return ZCL_DUPLICATE_EXISTS;
    if (!chat_can_add_room(server))
        return ZCL_INSUFFICIENT_SPACE;
    size_t first = self->policy.first_room ? self->policy.first_room : nwk_address(zcl_stack(server));
    chat_listed_room listed = {(uint16_t)((MAX(first, 1) - 1 + self->room_count) % GROUP_IDS + 1), name};
    chat_add_room(server, &listed);
    chat_save_rooms(server);
    chat_show_room(server, &listed);
    return ZCL_SUCCESS;
}

void chat_close_room(zcl_cluster *server, uint16_t id)
{
    chat_server *self = zcl_state(server);
    chat_room *room = chat_find_room(server, id);
    if (!room)
        return;
    clear_room(room);
    *room = self->rooms[--self->room_count];
    chat_enter_handover(server, HANDOVER_NONE);
    chat_drop_listings(server);
    chat_save_rooms(server);
}
