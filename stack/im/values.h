/* ZCL values and command payloads as TLV, by the rows of their tables. Pure functions. */
#ifndef STACK_IM_VALUES_H
#define STACK_IM_VALUES_H

#include "stack/im/message.h"

/* The identifiers that paths use. */
static inline uint32_t im_id(uint16_t manufacturer, uint16_t id)
{
    return (uint32_t)manufacturer << 16 | id;
}

static inline uint32_t im_cluster_id(const zcl_cluster_definition *definition)
{
    return im_id(definition->manufacturer, definition->id);
}

/* Each gives NULL if there is none. Only a server's attributes have paths. */
const zcl_attribute *im_find_attribute(const zcl_cluster_definition *definition, uint64_t id);
const zcl_command *im_find_command(const zcl_cluster_definition *definition, zcl_side to, uint64_t id);

/* The one element that the bytes encode, or TLV_ABSENT. Its contents are copied into the arena. */
tlv_element im_element_of(const GByteArray *bytes, zcl_arena *arena);
tlv_element im_copy_element(const tlv_element *element, zcl_arena *arena);

/* Arrays, sets and bags become arrays; a structure's members take the tags 0, 1 and so on. */
void im_put_value(GByteArray *out, unsigned tag, const zcl_value *value);
tlv_element im_value_to_tlv(const zcl_value *value, zcl_arena *arena);
/* `like` gives the type and, for a collection, the types within it; where it does not, they follow from the
 * TLV. Gives INVALID_DATA_TYPE, or CONSTRAINT_ERROR for what is too large for its type. */
im_status im_value_from_tlv(const tlv_element *element, const zcl_value *like, zcl_arena *arena,
                            zcl_value *value);

/* A structure of the command's fields; TLV_ABSENT if the payload has no encoding. */
tlv_element im_fields_to_tlv(const zcl_command *command, const void *payload, zcl_arena *arena);
/* Gives INVALID_COMMAND for a missing or mistyped field, and CONSTRAINT_ERROR for one out of range. */
im_status im_fields_from_tlv(const zcl_command *command, const tlv_element *fields, zcl_arena *arena,
                             void **payload);

#endif
