/* The Chatting cluster (TA A.10). A server chairs rooms; a client is one user, in at most one room, whose
 * U_ID and Nickname are the attributes of the server beside it. A room's C_ID is also its group.
 * Rooms and a user's place in one survive a power cycle. */
#ifndef TA_CLUSTERS_CHATTING_CHATTING_H
#define TA_CLUSTERS_CHATTING_CHATTING_H

#include "stack/zcl/zcl.h"
#include "ta_clusters/chatting/users.h"

enum {
    CHAT_STATION_ROOMS = 1000 /* a unit chairs only one (TA A.10.1.1) */
};

/* Zero is a good default for each. */
typedef struct {
    bool station;        /* a server without a client beside it is one anyway */
    uint16_t first_room; /* C_IDs count up from here, or else from the node's address */
    uint16_t room_size;  /* the most users in a room */
    bool partitioned;    /* long lists go by the Partition cluster instead of APS fragmentation */
    /* The longest frame that every peer can reassemble, if that is less than this node can. */
    uint16_t longest_frame;
} chat_policy;

void chat_set_policy(zcl_cluster *server, chat_policy policy);
/* Opens an empty room, and sends nothing. */
zcl_status chat_open_room(zcl_cluster *server, zcl_octets name);
/* The chatting table of a room that this server chairs, or NULL. */
const chat_users *chat_room_users(const zcl_cluster *server, uint16_t room);

/* Events of the client, but for the last. Beside each is its data. */
enum {
    CHAT_ROOMS_FOUND,   /* zcl_message: a Search Chat Response, asked for or not */
    CHAT_ENTERED,       /* none */
    CHAT_NOT_ENTERED,   /* zcl_status: the chairman's refusal, or TIMEOUT */
    CHAT_LEFT,          /* none */
    CHAT_HEARD,         /* zcl_message: a ChatMessage for this user */
    CHAT_LOOKUP_FAILED, /* stack_tag: of a private message whose receiver's address could not be had */
    CHAT_HANDED_OVER    /* of the server, which has given its room a new chairman; none */
};

/* To one server, or to a broadcast address. */
void chat_search(zcl_cluster *client, zcl_address to);

/* If these return SUCCESS, CHAT_ENTERED or CHAT_NOT_ENTERED follows. A user may join the room that it is in,
 * to refresh its roster and its address, and stays in it if that fails. Starting a room on the node's own
 * server makes the user its chairman. */
zcl_status chat_join(zcl_cluster *client, zcl_address chairman, const chat_listed_room *room);
zcl_status chat_start(zcl_cluster *client, zcl_address chairman, zcl_octets name);
/* CHAT_LEFT follows, even if the chairman never answers. A chairman's server then looks for a successor. */
zcl_status chat_leave(zcl_cluster *client);

/* CHAT_NO_ID outside a room. */
uint16_t chat_current_room(const zcl_cluster *client);
zcl_address chat_chairman(const zcl_cluster *client);
/* Whom the user believes to be in its room. It may include the user. */
const chat_users *chat_known_users(const zcl_cluster *client);

typedef struct {
    uint16_t to; /* a U_ID, or CHAT_EVERYONE */
    bool through_chairman;
    zcl_octets text;
    stack_tag tag;
} chat_remark;

/* FAILURE outside a room. A private message that goes directly waits, if need be, for its address. */
zcl_status chat_say(zcl_cluster *client, const chat_remark *remark);

#endif
