/* The files that a Data Sharing endpoint keeps. Its client and server share them, and they survive a power
 * cycle. */
#ifndef TA_CLUSTERS_DATA_SHARING_FILES_H
#define TA_CLUSTERS_DATA_SHARING_FILES_H

#include "stack/zcl/zcl.h"

#include <glib.h>

enum {
    SHARED_DIRECTORY = 0, /* the index of the root directory */
    SHARED_MAX_RECORD = 254,
    SHARED_MAX_RECORDS = 0xfffe
};

/* A file, or a stretch of one. Its units are octets, or records that each follow their length octet. */
typedef struct {
    bool records;
    zcl_octets contents;
} shared_file;

uint32_t shared_file_units(shared_file file);
/* Up to `count` units from `start`: as many as fit in `room` octets, but at least one if there is one. */
shared_file shared_file_part(shared_file file, uint32_t start, uint32_t count, size_t room);
void shared_file_append_record(GByteArray *contents, zcl_octets record);
/* A GArray of zcl_octets. */
GArray *shared_file_records(shared_file file);

/* False if there is none. The contents last until the endpoint's files next change. */
bool shared_files_get(const zcl_endpoint *endpoint, uint16_t index, shared_file *file);
/* An index that no file has and that was not given out lately; SHARED_DIRECTORY if all are taken. */
uint16_t shared_files_new_index(zcl_endpoint *endpoint);
void shared_files_put(zcl_endpoint *endpoint, uint16_t index, shared_file file);
void shared_files_remove(zcl_endpoint *endpoint, uint16_t index);
/* A line or record "INDEX,octets,SIZE" or "INDEX,records,SIZE" for each file. */
GByteArray *shared_files_directory(const zcl_endpoint *endpoint, bool as_records);

#endif
