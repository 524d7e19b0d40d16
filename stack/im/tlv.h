/* Matter's tag-length-value encoding. Pure functions; reading allocates nothing. */
#ifndef STACK_IM_TLV_H
#define STACK_IM_TLV_H

#include "stack/bytes.h"

#include <glib.h>

typedef enum {
    TLV_ABSENT, /* not an element: what a search gives when it finds none */
    TLV_SIGNED,
    TLV_UNSIGNED,
    TLV_BOOL,
    TLV_FLOAT,
    TLV_DOUBLE,
    TLV_TEXT,
    TLV_OCTETS,
    TLV_NULL,
    TLV_STRUCT,
    TLV_ARRAY,
    TLV_LIST
} tlv_type;

/* Tags 0 to 255 are context-specific. */
enum {
    TLV_ANONYMOUS = 0x100,
    TLV_PROFILE_TAG, /* any of the longer forms, which are read but not told apart */
    TLV_MAX_DEPTH = 24
};

typedef struct {
    tlv_type type;
    unsigned tag;
    union {
        uint64_t number; /* a signed one in two's complement */
        double real;
    };
    const uint8_t *bytes; /* borrowed: a string, or a container's encoded members */
    size_t length;
} tlv_element;

static inline bool tlv_is_container(const tlv_element *element)
{
    return element->type >= TLV_STRUCT;
}

/* Reads one element and checks all that it contains. False at the end of the bytes, or if it is malformed. */
bool tlv_read(byte_reader *reader, tlv_element *element);

/* For tlv_read to step through. Anything but a container has no members. */
byte_reader tlv_members(const tlv_element *container);
size_t tlv_count(const tlv_element *container);
tlv_element tlv_find(const tlv_element *container, unsigned tag);
tlv_element tlv_at(const tlv_element *container, size_t index);

/* Appends the element under `tag`, in its shortest form. Appends nothing for TLV_ABSENT. */
void tlv_put(GByteArray *out, unsigned tag, const tlv_element *element);
void tlv_put_unsigned(GByteArray *out, unsigned tag, uint64_t number);
void tlv_open(GByteArray *out, unsigned tag, tlv_type container);
void tlv_close(GByteArray *out);

#endif
