/* The state of the Chatting cluster's two sides, and what their files share. */
#ifndef TA_CLUSTERS_CHATTING_SIDES_H
#define TA_CLUSTERS_CHATTING_SIDES_H

#include "stack/nwk/nwk.h"
#include "ta_clusters/chatting/chatting.h"

#include <glib.h>

typedef struct {
    chat_listed_room listed;
    chat_users users;
} chat_room;

typedef enum {
    HANDOVER_NONE,
    HANDOVER_ASKING,    /* for a volunteer */
    HANDOVER_CONFIRMING /* the table is on its way, and must not change */
} chat_handover_state;

typedef struct {
    chat_policy policy;
    chat_room *rooms; /* in the order opened */
    size_t room_count;
    GQueue listings;

    chat_handover_state handover;
    unsigned requests_sent;
    stack_timer timer;
    chat_notice successor; /* the room being handed over, or last handed over, and who takes it */
} chat_server;

typedef enum {
    CLIENT_IDLE,
    CLIENT_AWAITING_RESPONSE, /* to a Join or Start Chat Request */
    CLIENT_AWAITING_GROUP,
    CLIENT_LEAVING
} chat_client_state;

typedef struct {
    uint16_t room; /* CHAT_NO_ID outside one */
    zcl_address chairman;
    chat_users users;
    GQueue lookups;

    chat_client_state state;
    chat_listed_room wanted;
    zcl_address asked;
    unsigned leave_attempts;
    bool watching_groups;
    stack_timer timer;

    zcl_origin appeal; /* the last Switch Chairman Request */
    bool volunteered;
    stack_timer volunteer_timer;
} chat_client;

/* That side of the cluster on the same endpoint, or NULL. */
static inline zcl_cluster *chat_side(const zcl_cluster *cluster, zcl_side side)
{
    return zcl_find_cluster(zcl_endpoint_of(cluster), CHATTING_CLUSTER, side);
}

static inline zcl_address chat_address_of(const chat_user *user)
{
    return (zcl_address){.mode = ZCL_TO_NODE, .address = user->address, .endpoint = user->endpoint};
}

static inline bool chat_is_here(const zcl_cluster *cluster, zcl_address peer)
{
    return peer.address == nwk_address(zcl_stack(cluster)) &&
           peer.endpoint == zcl_endpoint_number(zcl_endpoint_of(cluster));
}

static inline zcl_request chat_multicast(uint16_t room)
{
    return (zcl_request){.to = {.mode = ZCL_TO_GROUP, .address = room}, .disable_default_response = true};
}

static inline zcl_request chat_unicast(zcl_address to)
{
    return (zcl_request){
        .to = to, .aps_ack = true, .disable_default_response = true, .long_frames = ZCL_LONG_FRAGMENTED};
}

/* rooms.c. A pointer to a room lasts until one is added or closed. */
void chat_server_create(zcl_cluster *server);
void chat_server_destroy(zcl_cluster *server);
void chat_server_reset(zcl_cluster *server);
bool chat_is_station(const zcl_cluster *server);
bool chat_can_add_room(const zcl_cluster *server);
chat_room *chat_find_room(const zcl_cluster *server, uint16_t id);
chat_room *chat_room_named(const zcl_cluster *server, zcl_octets name);
chat_room *chat_add_room(zcl_cluster *server, const chat_listed_room *listed);
void chat_close_room(zcl_cluster *server, uint16_t id);
void chat_save_rooms(zcl_cluster *server);
void chat_show_room(zcl_cluster *server, const chat_listed_room *listed);

/* listing.c: sends a list in as many commands as it takes, each once the one before has arrived. */
void chat_list_rooms(zcl_cluster *server, const zcl_origin *request);
void chat_list_users(zcl_cluster *server, const zcl_origin *request, uint16_t room, uint16_t newcomer);
void chat_list_for_successor(zcl_cluster *server, const chat_notice *successor);
uint8_t chat_search_options(const zcl_cluster *server);
void chat_drop_listings(zcl_cluster *server);

/* server.c */
zcl_status chat_handle_search(zcl_cluster *server, const zcl_message *message);
zcl_status chat_handle_join(zcl_cluster *server, const zcl_message *message);
zcl_status chat_handle_start(zcl_cluster *server, const zcl_message *message);
zcl_status chat_handle_leave(zcl_cluster *server, const zcl_message *message);
zcl_status chat_handle_node_request(zcl_cluster *server, const zcl_message *message);

/* handover.c */
void chat_enter_handover(zcl_cluster *server, chat_handover_state state);
void chat_begin_handover(zcl_cluster *server, uint16_t room);
void chat_successor_answered(zcl_cluster *server, bool accepted);
/* Tells someone who asks about a room that has been handed over who took it. */
void chat_redirect(zcl_cluster *server, const zcl_message *message, uint16_t room);
zcl_status chat_handle_switch_response(zcl_cluster *server, const zcl_message *message);
zcl_status chat_handle_switch_request(zcl_cluster *client, const zcl_message *message);
zcl_status chat_handle_switch_confirm(zcl_cluster *client, const zcl_message *message);
zcl_status chat_handle_switch_notification(zcl_cluster *client, const zcl_message *message);

/* client.c */
void chat_client_create(zcl_cluster *client);
void chat_client_destroy(zcl_cluster *client);
void chat_client_reset(zcl_cluster *client);
/* The client's user. Its U_ID is CHAT_NO_ID if it has none. */
chat_user chat_own_user(const zcl_cluster *client);
void chat_set_chairman(zcl_cluster *client, zcl_address chairman);
zcl_status chat_handle_rooms(zcl_cluster *client, const zcl_message *message);
zcl_status chat_handle_roster(zcl_cluster *client, const zcl_message *message);
zcl_status chat_handle_user_change(zcl_cluster *client, const zcl_message *message);

/* messages.c */
zcl_status chat_handle_message(zcl_cluster *server, const zcl_message *message);
void chat_drop_lookups(zcl_cluster *client);

#endif
