/* What Payment and Billing keep through a power cycle: tables of rows, each stored on its own. */
#ifndef TA_CLUSTERS_BOOKS_H
#define TA_CLUSTERS_BOOKS_H

#include "stack/zcl/zcl.h"

#include <glib.h>

enum {
    BOOK_MAX_OCTETS = 32
};

/* An identifier or a timestamp, held by value. */
typedef struct {
    uint8_t length, bytes[BOOK_MAX_OCTETS];
} book_octets;

/* False, and nothing changes, if there are too many. */
bool book_octets_set(book_octets *kept, zcl_octets octets);
zcl_octets book_octets_view(const book_octets *kept);

/* A node's clock runs through a power cut, and reads zero at 2010-01-01T00:00:00. */
book_octets book_timestamp(stack_time time, const char *strftime_format);

typedef enum {
    BOOK_OF_SALES,
    BOOK_OF_PURCHASES,
    BOOK_OF_SUBSCRIBERS,
    BOOK_OF_ACCOUNTS
} book_kind;

/* A row starts with its key, a book_octets. Its first `stored_size` bytes are stored, and the rest is zero
 * after a power cycle. Rows never move. */
typedef struct {
    zcl_cluster *cluster;
    book_kind kind;
    size_t row_size, stored_size;
    GPtrArray *rows;
} book;

void book_open(book *table, zcl_cluster *cluster, book_kind kind, size_t row_size, size_t stored_size);
void book_close(book *table);
/* Removes every row, from storage too. */
void book_erase(book *table);

/* NULL if there is none. */
void *book_find(const book *table, zcl_octets key);
/* Finds the row or adds a zeroed one. NULL if the key is too long or the table is full. */
void *book_enter(book *table, zcl_octets key);
void book_save(const book *table, const void *row);

#endif
