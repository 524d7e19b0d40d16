/* Copies of values and records, made by encoding them. */
#ifndef STACK_ZCL_COPY_H
#define STACK_ZCL_COPY_H

#include "stack/zcl/codec.h"

#include <glib.h>

/* The value must fit its type. */
void zcl_append_value(GByteArray *bytes, const zcl_value *value);

/* Fills the zeroed `copy`, whose octets and lists then live in the arena. The codec fills in counts and
 * judges ranges on the way, so the status is that of zcl_decode; MALFORMED_COMMAND too if there is no
 * encoding. */
zcl_status zcl_copy_record(const zcl_field *fields, const void *record, void *copy, zcl_arena *arena);

#endif
