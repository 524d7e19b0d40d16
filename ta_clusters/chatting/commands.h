/* The Chatting cluster's attributes, commands and payloads (TA A.10.2). */
#ifndef TA_CLUSTERS_CHATTING_COMMANDS_H
#define TA_CLUSTERS_CHATTING_COMMANDS_H

#include "stack/zcl/definition.h"

extern const zcl_cluster_definition chatting_cluster;

enum {
    CHATTING_CLUSTER = 0x0905,
    CHAT_NO_ID = 0xffff,         /* a U_ID or C_ID that is not set */
    CHAT_EVERYONE = 0xffff,      /* as the destination of a ChatMessage */
    CHAT_ADDING_FORBIDDEN = 0x01 /* of a Search Chat Response's options */
};

enum {
    CHAT_USER_ID = 0x0000,
    CHAT_NICKNAME = 0x0001,
    CHAT_ROOM_ID = 0x0010,
    CHAT_ROOM_NAME = 0x0011,
    CHAT_ENABLE_ADD = 0x0012
};

/* To the server. Beside each is its payload. */
enum {
    CHAT_JOIN_REQUEST,  /* chat_notice */
    CHAT_LEAVE_REQUEST, /* chat_notice */
    CHAT_SEARCH_REQUEST,
    CHAT_SWITCH_RESPONSE, /* chat_notice */
    CHAT_START_REQUEST,   /* chat_start_request */
    CHAT_MESSAGE,         /* chat_message */
    CHAT_NODE_REQUEST     /* chat_notice */
};

/* To the client. */
enum {
    CHAT_START_RESPONSE,      /* chat_notice */
    CHAT_JOIN_RESPONSE,       /* chat_roster */
    CHAT_USER_LEFT,           /* chat_notice */
    CHAT_USER_JOINED,         /* chat_notice */
    CHAT_SEARCH_RESPONSE,     /* chat_room_list */
    CHAT_SWITCH_REQUEST,      /* chat_notice */
    CHAT_SWITCH_CONFIRM,      /* chat_roster */
    CHAT_SWITCH_NOTIFICATION, /* chat_notice */
    CHAT_NODE_RESPONSE        /* chat_notice */
};

/* NodeInformation (Figure A.119). Most commands carry only a part of it. */
typedef struct {
    uint16_t id, address;
    uint8_t endpoint;
    zcl_octets nickname;
} chat_user;

extern const zcl_field chat_node_information[];

/* A command about one room, and at most one user. */
typedef struct {
    uint8_t status;
    uint16_t room;
    chat_user user;
} chat_notice;

typedef struct {
    uint8_t status;
    uint16_t room;
    zcl_list users; /* of chat_user */
} chat_roster;

typedef struct {
    zcl_octets name;
    chat_user user;
} chat_start_request;

typedef struct {
    uint16_t destination, source, room;
    zcl_octets nickname, text;
} chat_message;

typedef struct {
    uint16_t id;
    zcl_octets name;
} chat_listed_room;

typedef struct {
    uint8_t options;
    zcl_list rooms; /* of chat_listed_room */
} chat_room_list;

#endif
