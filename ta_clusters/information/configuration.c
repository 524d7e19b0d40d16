/* What an access point does to a server: Update, Delete and the Configure commands (TA A.2.4.3.5 to 10). */
#include "ta_clusters/information/sides.h"

enum {
    DELIVERY_OPTIONS = INFORMATION_FORWARD | INFORMATION_REDIRECT
};

static bool is_authorised(const zcl_cluster *server, const zcl_message *message)
{
    return message->origin.link_key || !zcl_get_number(server, INFORMATION_SECURE_CONFIGURATION);
}

void information_install(zcl_cluster *server, const information_update *updates, size_t count)
{
    for (const information_update *update = updates; count > 0; update++, count--)
        for (size_t i = 0; i < update->contents.count; i++)
            information_store_put(information_store_of(server), update->access,
                                  update->options & DELIVERY_OPTIONS,
                                  &((const information_content *)update->contents.items)[i]);
    information_store_commit(information_store_of(server), server);
}

/* What stands against the command as a whole. */
static uint8_t judge_update(zcl_cluster *server, const zcl_message *message)
{
    const information_update *update = message->payload;
    const information_content *contents = update->contents.items;
    if (!is_authorised(server, message))
        return INFORMATION_REQUEST_DENIED;
    if ((update->options & DELIVERY_OPTIONS) == DELIVERY_OPTIONS ||
        (update->access > INFORMATION_BILLED && update->access != INFORMATION_VENDOR_ACCESS))
        return ZCL_INVALID_FIELD;
    for (size_t i = 0; !(update->options & INFORMATION_OVERWRITE) && i < update->contents.count; i++)
        if (information_store_find(information_store_of(server), contents[i].id))
            return ZCL_FAILURE;
    return ZCL_SUCCESS;
}

static uint8_t update_one(zcl_cluster *server, const information_update *update,
                          const information_content *content)
{
    information_store *store = information_store_of(server);
    if (!(content->types & INFORMATION_TITLE)) /* every content has a title (TA A.2.4.3.1.1) */
        return ZCL_INVALID_FIELD;
    const information_entry *old = information_store_find(store, content->id);
    size_t capacity = information_policy_of(server)->capacity;
    size_t needed =
        store->size - (old ? old->size : 0) + zcl_encoded_length(information_content_fields, content);
    if (capacity > 0 && needed > capacity)
        return ZCL_INSUFFICIENT_SPACE;
    information_store_put(store, update->access, update->options & DELIVERY_OPTIONS, content);
    return ZCL_SUCCESS;
}

zcl_status information_handle_update(zcl_cluster *server, const zcl_message *message)
{
    const information_update *update = message->payload;
    const information_content *contents = update->contents.items;
    uint8_t verdict = judge_update(server, message);
    information_notification outcomes[INFORMATION_MOST_PER_FRAME];
    for (size_t i = 0; i < update->contents.count; i++)
        outcomes[i] = (information_notification){
            contents[i].id, verdict == ZCL_SUCCESS ? update_one(server, update, &contents[i]) : verdict};
    information_store_commit(information_store_of(server), server);
    return information_reply(server, message, INFORMATION_UPDATE_RESPONSE, outcomes, update->contents.count);
}

/* A content is gone before its children are looked at, so a loop of links ends. */
static void remove_tree(information_store *store, uint16_t root, bool recursive)
{
    g_autoptr(GArray) doomed = g_array_new(FALSE, FALSE, sizeof root);
    g_array_append_val(doomed, root);
    for (guint i = 0; i < doomed->len; i++) {
        const information_entry *entry = information_store_find(store, g_array_index(doomed, uint16_t, i));
        if (entry && recursive)
            g_array_append_vals(doomed, entry->content.children.items, (guint)entry->content.children.count);
        information_store_remove(store, g_array_index(doomed, uint16_t, i));
    }
}

static void remove_links_to_deleted(information_store *store, const GArray *ids_before)
{
    g_autofree bool *deleted = g_new0(bool, UINT16_MAX + 1);
    const uint16_t *ids = (const void *)ids_before->data;
    for (guint i = 0; i < ids_before->len; i++)
        deleted[ids[i]] = !information_store_find(store, ids[i]);
    for (guint i = 0; i < ids_before->len; i++) {
        const information_entry *entry = information_store_find(store, ids[i]);
        if (!entry)
            continue;
        information_content content = entry->content;
        const uint16_t *children = content.children.items;
        uint16_t kept[INFORMATION_MOST_PER_FRAME];
        content.children = (zcl_list){kept, 0};
        for (size_t child = 0; child < entry->content.children.count; child++)
            if (!deleted[children[child]])
                kept[content.children.count++] = children[child];
        if (content.children.count < entry->content.children.count)
            information_store_put(store, entry->access, entry->delivery, &content);
    }
}

zcl_status information_handle_delete(zcl_cluster *server, const zcl_message *message)
{
    const information_deletion *deletion = message->payload;
    const uint16_t *ids = deletion->ids.items;
    information_store *store = information_store_of(server);
    g_autoptr(GArray) before = g_array_new(FALSE, FALSE, sizeof *ids);
    information_store_list(store, before);
    g_autofree information_notification *outcomes = g_new(information_notification, deletion->ids.count);
    for (size_t i = 0; i < deletion->ids.count; i++)
        outcomes[i] =
            (information_notification){ids[i], !is_authorised(server, message) ? INFORMATION_REQUEST_DENIED
                                               : information_store_find(store, ids[i]) ? ZCL_SUCCESS
                                                                                       : ZCL_NOT_FOUND};
    for (size_t i = 0; i < deletion->ids.count; i++)
        if (outcomes[i].status == ZCL_SUCCESS)
            remove_tree(store, ids[i], deletion->options & INFORMATION_RECURSIVE);
    remove_links_to_deleted(store, before);
    information_store_commit(store, server);
    return information_reply(server, message, INFORMATION_DELETE_RESPONSE, outcomes, deletion->ids.count);
}

zcl_status information_handle_configure(zcl_cluster *server, const zcl_message *message)
{
    const information_setting *setting = message->payload;
    if (!is_authorised(server, message))
        return ZCL_NOT_AUTHORIZED;
    switch (message->command->id) {
    case INFORMATION_CONFIGURE_DESCRIPTION:
        return zcl_set(server, INFORMATION_NODE_DESCRIPTION, (zcl_value){.octets = setting->description});
    case INFORMATION_CONFIGURE_DELIVERY:
        return zcl_set_number(server, INFORMATION_DELIVERY_ENABLE, setting->enable);
    case INFORMATION_CONFIGURE_PUSH_TIMER:
        return zcl_set_number(server, INFORMATION_PUSH_TIMER, setting->timer_ms);
    default:
        return zcl_set_number(server, INFORMATION_ROOT_ID, setting->root);
    }
}
