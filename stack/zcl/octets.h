/* Making and comparing borrowed bytes. */
#ifndef STACK_ZCL_OCTETS_H
#define STACK_ZCL_OCTETS_H

#include "stack/zcl/types.h"

#include <string.h>

/* NULL stands for an empty text. */
static inline zcl_octets zcl_octets_of(const char *text)
{
    return (zcl_octets){(const uint8_t *)text, text ? strlen(text) : 0};
}

static inline bool zcl_octets_equal(zcl_octets one, zcl_octets other)
{
    return one.length == other.length && (one.length == 0 || memcmp(one.bytes, other.bytes, one.length) == 0);
}

#endif
