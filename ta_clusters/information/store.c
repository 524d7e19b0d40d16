#include "ta_clusters/information/store.h"

#include "stack/zcl/copy.h"

#define KEY(id) GUINT_TO_POINTER(id)

static int compare_ids(const void *one, const void *other, G_GNUC_UNUSED void *context)
{
    return (int)GPOINTER_TO_UINT(one) - (int)GPOINTER_TO_UINT(other);
}

static void free_entry(void *data)
{
    information_entry *entry = data;
    zcl_arena_clear(&entry->memory);
    g_free(entry);
}

static GTreeNode *first_node(const information_store *store)
{
    return store->entries ? g_tree_node_first(store->entries) : NULL;
}

const information_entry *information_store_find(const information_store *store, uint16_t id)
{
    return store->entries ? g_tree_lookup(store->entries, KEY(id)) : NULL;
}

void information_store_list(const information_store *store, GArray *ids)
{
    for (GTreeNode *node = first_node(store); node; node = g_tree_node_next(node))
        g_array_append_vals(ids, &((const information_entry *)g_tree_node_value(node))->content.id, 1);
}

void information_store_remove(information_store *store, uint16_t id)
{
    const information_entry *entry = information_store_find(store, id);
    if (!entry)
        return;
    store->size -= entry->size;
    g_tree_remove(store->entries, KEY(id));
}

void information_store_put(information_store *store, uint8_t access, uint8_t delivery,
                           const information_content *content)
{
    information_entry *entry = g_new0(information_entry, 1);
    entry->access = access;
    entry->delivery = delivery;
    entry->size = zcl_encoded_length(information_content_fields, content);
    zcl_copy_record(information_content_fields, content, &entry->content, &entry->memory);
    information_store_remove(store, entry->content.id);
    if (!store->entries)
        store->entries = g_tree_new_full(compare_ids, NULL, NULL, free_entry);
    g_tree_insert(store->entries, KEY(entry->content.id), entry);
    store->size += entry->size;
}

void information_store_clear(information_store *store)
{
    if (store->entries)
        g_tree_unref(store->entries);
    *store = (information_store){0};
}

static size_t count_of(const information_store *store)
{
    return store->entries ? (size_t)g_tree_nnodes(store->entries) : 0;
}

static void publish_count(const information_store *store, zcl_cluster *server)
{
    zcl_set_number(server, INFORMATION_NUMBER_OF_CONTENTS, (int64_t)MIN(count_of(store), UINT16_MAX));
}

void information_store_commit(const information_store *store, zcl_cluster *server)
{
    size_t length = store->size + 2 * count_of(store);
    g_autofree uint8_t *bytes = g_malloc(length);
    byte_writer writer = writer_over(bytes, length);
    for (GTreeNode *node = first_node(store); node; node = g_tree_node_next(node)) {
        const information_entry *entry = g_tree_node_value(node);
        write_u8(&writer, entry->access);
        write_u8(&writer, entry->delivery);
        zcl_encode(information_content_fields, &entry->content, &writer);
    }
    zcl_save(server, bytes, writer.length);
    publish_count(store, server);
}

void information_store_restore(information_store *store, zcl_cluster *server)
{
    zcl_octets saved = zcl_load(server);
    byte_reader reader = reader_over(saved.bytes, saved.length);
    zcl_arena memory = {0};
    while (reader.left > 0) {
        uint8_t access = read_u8(&reader);
        uint8_t delivery = read_u8(&reader);
        information_content content = {0};
        if (zcl_decode(information_content_fields, &reader, &content, &memory) == ZCL_SUCCESS)
            information_store_put(store, access, delivery, &content);
    }
    zcl_arena_clear(&memory);
    publish_count(store, server);
}
