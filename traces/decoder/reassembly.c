#include "traces/decoder/reassembly.h"

#include <glib.h>

enum {
    MAX_MESSAGES = 4096,
    MAX_BYTES = 64 << 20,
    BLOCK_OVERHEAD = 64,
    /* No Partition timeout is longer, so a message that has been silent for this long was abandoned. */
    ABANDONED_AFTER = 70 * G_USEC_PER_SEC
};

typedef struct {
    pieced_message message;
    uint64_t key;
    int64_t last_heard;
    GHashTable *blocks; /* index to GBytes */
    size_t bytes;
    GList link;
} entry;

struct reassembly {
    int64_t linger;
    GHashTable *entries;
    GQueue by_age; /* the most recently heard first */
    size_t bytes;
};

static void entry_free(void *data)
{
    entry *message = data;
    g_hash_table_destroy(message->blocks);
    g_free(message);
}

reassembly *reassembly_new(int64_t linger)
{
    reassembly *table = g_new0(reassembly, 1);
    table->linger = linger;
    table->entries = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, entry_free);
    return table;
}

void reassembly_free(reassembly *table)
{
    g_hash_table_destroy(table->entries);
    g_free(table);
}

static void forget(reassembly *table, entry *message)
{
    table->bytes -= message->bytes;
    g_queue_unlink(&table->by_age, &message->link);
    g_hash_table_remove(table->entries, &message->key);
}

static bool expired(const reassembly *table, const entry *message, int64_t now)
{
    return now - message->last_heard > (message->message.complete ? table->linger : ABANDONED_AFTER);
}

static entry *find(reassembly *table, uint64_t key, const captured_frame *frame)
{
    while (table->by_age.tail && (table->by_age.length > MAX_MESSAGES || table->bytes > MAX_BYTES ||
                                  expired(table, table->by_age.tail->data, frame->time)))
        forget(table, table->by_age.tail->data);
    entry *message = g_hash_table_lookup(table->entries, &key);
    if (!message)
        return NULL;
    if (expired(table, message, frame->time)) {
        forget(table, message);
        return NULL;
    }
    message->last_heard = frame->time;
    g_queue_unlink(&table->by_age, &message->link);
    g_queue_push_head_link(&table->by_age, &message->link);
    return message;
}

static entry *begin(reassembly *table, entry *replaced, uint64_t key, const captured_frame *frame)
{
    if (replaced)
        forget(table, replaced);
    entry *message = g_new0(entry, 1);
    message->message.first_number = frame->number;
    message->key = key;
    message->last_heard = frame->time;
    message->blocks = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_bytes_unref);
    message->link.data = message;
    g_queue_push_head_link(&table->by_age, &message->link);
    g_hash_table_insert(table->entries, &message->key, message);
    return message;
}

pieced_message *reassembly_find(reassembly *table, uint64_t key, const captured_frame *frame)
{
    entry *message = find(table, key, frame);
    return message ? &message->message : NULL;
}

pieced_message *reassembly_open(reassembly *table, uint64_t key, const captured_frame *frame)
{
    entry *message = find(table, key, frame);
    if (!message || message->message.complete)
        message = begin(table, message, key, frame);
    return &message->message;
}

static GBytes *block_at(const entry *message, unsigned index)
{
    return g_hash_table_lookup(message->blocks, GUINT_TO_POINTER(index));
}

static bool contradicts(const entry *message, const message_block *block, GBytes *data)
{
    GBytes *known = block_at(message, block->index);
    if (!known)
        return message->message.blocks > 0 && block->index >= message->message.blocks;
    return !g_bytes_equal(known, data) || (block->index == 0 && block->count != message->message.blocks);
}

static bool join(const entry *message, zcl_arena *arena, zcl_octets *whole)
{
    unsigned blocks = message->message.blocks;
    if (blocks == 0 || g_hash_table_size(message->blocks) < blocks)
        return false;
    size_t length = 0;
    for (unsigned i = 0; i < blocks; i++) {
        if (!block_at(message, i))
            return false;
        length += g_bytes_get_size(block_at(message, i));
    }
    byte_writer writer = writer_over(zcl_arena_alloc(arena, length + 1), length);
    for (unsigned i = 0; i < blocks; i++)
        write_bytes(&writer, g_bytes_get_data(block_at(message, i), NULL),
                    g_bytes_get_size(block_at(message, i)));
    *whole = (zcl_octets){writer.start, length};
    return true;
}

block_outcome reassembly_add(reassembly *table, uint64_t key, const captured_frame *frame,
                             const message_block *block, zcl_arena *arena, zcl_octets *whole)
{
    g_autoptr(GBytes) data = g_bytes_new(block->data.bytes, block->data.length);
    entry *message = find(table, key, frame);
    if (!message || contradicts(message, block, data))
        message = begin(table, message, key, frame);
    if (block_at(message, block->index))
        return BLOCK_REPEATED;
    g_hash_table_insert(message->blocks, GUINT_TO_POINTER(block->index), g_steal_pointer(&data));
    message->bytes += block->data.length + BLOCK_OVERHEAD;
    table->bytes += block->data.length + BLOCK_OVERHEAD;
    if (block->index == 0)
        message->message.blocks = block->count;
    message->message.complete = join(message, arena, whole);
    return message->message.complete ? BLOCK_COMPLETES : BLOCK_NEW;
}
