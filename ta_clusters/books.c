#include "ta_clusters/books.h"

#include "stack/zcl/octets.h"

enum {
    MAX_ROWS = UINT16_MAX,
    CLOCK_ZERO_IN_UNIX_TIME = 1262304000
};

bool book_octets_set(book_octets *kept, zcl_octets octets)
{
    if (octets.length > BOOK_MAX_OCTETS)
        return false;
    kept->length = (uint8_t)octets.length;
    if (octets.length > 0)
        memcpy(kept->bytes, octets.bytes, octets.length);
    return true;
}

zcl_octets book_octets_view(const book_octets *kept)
{
    return (zcl_octets){kept->bytes, kept->length};
}

book_octets book_timestamp(stack_time time, const char *strftime_format)
{
    g_autoptr(GDateTime) date =
        g_date_time_new_from_unix_utc(CLOCK_ZERO_IN_UNIX_TIME + time / STACK_SECONDS(1));
    g_autofree char *text = g_date_time_format(date, strftime_format);
    book_octets timestamp = {0};
    book_octets_set(&timestamp, zcl_octets_of(text));
    return timestamp;
}

static uint32_t record_of(const book *table, guint row)
{
    uint32_t endpoint = zcl_endpoint_number(zcl_endpoint_of(table->cluster));
    return STORAGE_BOOKS | (uint32_t)table->kind << 24 | endpoint << 16 | row;
}

static void *add_row(book *table)
{
    void *row = g_malloc0(table->row_size);
    g_ptr_array_add(table->rows, row);
    return row;
}

void book_open(book *table, zcl_cluster *cluster, book_kind kind, size_t row_size, size_t stored_size)
{
    *table = (book){cluster, kind, row_size, stored_size, g_ptr_array_new_with_free_func(g_free)};
    size_t length;
    const void *stored;
    while ((stored = stack_storage_read(zcl_stack(cluster), record_of(table, table->rows->len), &length)))
        memcpy(add_row(table), stored, length);
}

void book_close(book *table)
{
    g_ptr_array_unref(table->rows);
}

void book_erase(book *table)
{
    for (guint row = 0; row < table->rows->len; row++)
        stack_storage_write(zcl_stack(table->cluster), record_of(table, row), NULL, 0);
    g_ptr_array_set_size(table->rows, 0);
}

void *book_find(const book *table, zcl_octets key)
{
    for (guint row = 0; row < table->rows->len; row++)
        if (zcl_octets_equal(book_octets_view(table->rows->pdata[row]), key))
            return table->rows->pdata[row];
    return NULL;
}

void *book_enter(book *table, zcl_octets key)
{
    void *row = book_find(table, key);
    if (row || key.length > BOOK_MAX_OCTETS || table->rows->len == MAX_ROWS)
        return row;
    row = add_row(table);
    book_octets_set(row, key);
    book_save(table, row);
    return row;
}

void book_save(const book *table, const void *row)
{
    guint index = 0;
    g_ptr_array_find(table->rows, row, &index);
    stack_storage_write(zcl_stack(table->cluster), record_of(table, index), row, table->stored_size);
}
