/* ZCL frames to and from C structs, by the rows of a cluster's table. Pure functions: no node is needed. */
#ifndef STACK_ZCL_CODEC_H
#define STACK_ZCL_CODEC_H

#include "stack/bytes.h"
#include "stack/zcl/zcl.h"

enum {
    ZCL_MAX_HEADER = 5
};

/* Owns the structs and lists of decoded payloads. A zeroed arena is empty. */
typedef struct {
    struct zcl_arena_block *blocks;
} zcl_arena;

void *zcl_arena_alloc(zcl_arena *arena, size_t size); /* zeroed */
void zcl_arena_clear(zcl_arena *arena);

/* False if the header is cut short or its frame type is reserved. */
bool zcl_read_header(byte_reader *reader, zcl_header *header);
void zcl_write_header(byte_writer *writer, const zcl_header *header);
/* The global or cluster command that a header names, or NULL. `definition` may be NULL. */
const zcl_command *zcl_command_of(const zcl_cluster_definition *definition, const zcl_header *header);

/* Fills the zeroed `record`, whose octets then point into the reader's bytes. Leaves surplus bytes unread.
 * Gives MALFORMED_COMMAND if it cannot; any other error is for an invalid field of a complete record. */
zcl_status zcl_decode(const zcl_field *fields, byte_reader *reader, void *record, zcl_arena *arena);
/* False if the record has no encoding (a string, count or number too large for its field), or no room.
 * Ranges are the receiver's to check. */
bool zcl_encode(const zcl_field *fields, const void *record, byte_writer *writer);
/* The length that zcl_encode gives, or SIZE_MAX if there is no encoding. */
size_t zcl_encoded_length(const zcl_field *fields, const void *record);

/* One value, without a type octet. */
bool zcl_read_value(byte_reader *reader, zcl_type type, zcl_value *value);
bool zcl_write_value(byte_writer *writer, const zcl_value *value);
/* The length that zcl_write_value gives, or SIZE_MAX if the value does not fit its type. */
size_t zcl_value_length(const zcl_value *value);
bool zcl_values_equal(const zcl_value *a, const zcl_value *b);

/* Steps through an array, structure, set or bag. */
typedef struct {
    byte_reader reader;
    zcl_type element_type; /* ZCL_UNKNOWN_TYPE in a structure, whose elements each have their own */
    size_t left;
} zcl_elements;

zcl_elements zcl_elements_of(const zcl_value *collection);
bool zcl_next_element(zcl_elements *elements, zcl_value *element);

/* For code that knows a record only by its rows. Fields that are absent are not visited. */
typedef struct {
    /* Any field but a record or list, or an item of a list of scalars. Plain bytes have type LONG_OCTETS. */
    void (*value)(void *context, const zcl_field *field, const zcl_value *value);
    /* Around a list (`list` is true), and around a record, whether a field or a list's item. */
    void (*enter)(void *context, const zcl_field *field, bool list);
    void (*leave)(void *context, const zcl_field *field, bool list);
} zcl_visitor;

void zcl_visit(const zcl_field *fields, const void *record, const zcl_visitor *visitor, void *context);

/* Where zcl_build gets a record from. A `place` is the source's own handle on a record, list or value. */
typedef struct {
    /* The field within a record; NULL if it is not given. */
    const void *(*member)(void *context, const void *place, const zcl_field *field);
    /* False if the place is no list. */
    bool (*count)(void *context, const void *place, const zcl_field *field, size_t *count);
    const void *(*item)(void *context, const void *place, size_t index);
    /* `value` comes with the type that is wanted, or ZCL_UNKNOWN_TYPE if the source must give one. */
    bool (*value)(void *context, const void *place, const zcl_field *field, zcl_value *value);
    /* Optional. Told of a field of the record at `place` that is needed and missing, or does not fit. */
    void (*refuse)(void *context, const void *place, const zcl_field *field, bool missing);
} zcl_source;

/* Fills the zeroed `record`, asking only for fields whose conditions hold. Lists, counts and optional
 * fields may be left out. False as soon as the source fails or is refused. */
bool zcl_build(const zcl_field *fields, const zcl_source *source, void *context, const void *place,
               void *record, zcl_arena *arena);

#endif
