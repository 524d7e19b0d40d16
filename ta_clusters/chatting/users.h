/* A chatting table (TA Figure A.111): the users of one room, in order of U_ID. */
#ifndef TA_CLUSTERS_CHATTING_USERS_H
#define TA_CLUSTERS_CHATTING_USERS_H

#include "ta_clusters/chatting/commands.h"

/* It owns the nicknames. A zeroed table is empty. An endpoint of zero means that the address is unknown. */
typedef struct {
    chat_user *items;
    size_t count, capacity;
} chat_users;

/* The index of the first user whose U_ID is at least `id`. */
size_t chat_users_from(const chat_users *table, uint32_t id);
/* Each gives NULL if there is none. A pointer lasts until the table changes. */
const chat_user *chat_users_find(const chat_users *table, uint16_t id);
const chat_user *chat_users_named(const chat_users *table, zcl_octets nickname);

/* Adds a copy, in place of any user with that U_ID. */
void chat_users_put(chat_users *table, const chat_user *user);
void chat_users_put_all(chat_users *table, zcl_list users);
void chat_users_remove(chat_users *table, uint16_t id);
void chat_users_clear(chat_users *table);

zcl_octets chat_text_copy(zcl_octets text);
void chat_text_free(zcl_octets *text);

#endif
