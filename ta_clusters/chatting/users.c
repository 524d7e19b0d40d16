#include "ta_clusters/chatting/users.h"

#include "stack/zcl/octets.h"

#include <glib.h>
#include <string.h>

zcl_octets chat_text_copy(zcl_octets text)
{
    return (zcl_octets){g_memdup2(text.bytes, text.length), text.length};
}

void chat_text_free(zcl_octets *text)
{
    g_free((void *)text->bytes);
    *text = (zcl_octets){0};
}

size_t chat_users_from(const chat_users *table, uint32_t id)
{
    size_t low = 0, high = table->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (table->items[middle].id < id)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

const chat_user *chat_users_find(const chat_users *table, uint16_t id)
{
    size_t index = chat_users_from(table, id);
    return index < table->count && table->items[index].id == id ? &table->items[index] : NULL;
}

const chat_user *chat_users_named(const chat_users *table, zcl_octets nickname)
{
    for (size_t i = 0; i < table->count; i++)
        if (zcl_octets_equal(table->items[i].nickname, nickname))
            return &table->items[i];
    return NULL;
}

void chat_users_put(chat_users *table, const chat_user *user)
{
    chat_user copy = *user;
    copy.nickname = chat_text_copy(user->nickname);
    chat_users_remove(table, copy.id);
    if (table->count == table->capacity) {
        table->capacity = MAX(4, 2 * table->capacity);
        table->items = g_renew(chat_user, table->items, table->capacity);
    }
    size_t index = chat_users_from(table, copy.id);
    memmove(&table->items[index + 1], &table->items[index], (table->count++ - index) * sizeof copy);
    table->items[index] = copy;
}

void chat_users_put_all(chat_users *table, zcl_list users)
{
    for (size_t i = 0; i < users.count; i++)
        chat_users_put(table, (const chat_user *)users.items + i);
}

void chat_users_remove(chat_users *table, uint16_t id)
{
    if (!chat_users_find(table, id))
        return;
    size_t index = chat_users_from(table, id);
    chat_text_free(&table->items[index].nickname);
    memmove(&table->items[index], &table->items[index + 1], (--table->count - index) * sizeof(chat_user));
}

void chat_users_clear(chat_users *table)
{
    for (size_t i = 0; i < table->count; i++)
        chat_text_free(&table->items[i].nickname);
    g_free(table->items);
    *table = (chat_users){0};
}
