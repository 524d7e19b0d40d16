/* The layout of each action, as rows that drive the codec, the decoder and the Wireshark plug-in. */
#ifndef STACK_IM_SCHEMA_H
#define STACK_IM_SCHEMA_H

#include "stack/im/message.h"

/* Beside each is the C member that holds it. */
typedef enum {
    IM_ROW_NUMBER, /* uint64_t */
    IM_ROW_OPTION, /* im_number */
    IM_ROW_FLAG,   /* bool; an optional one is sent only if true */
    IM_ROW_DATA,   /* tlv_element */
    IM_ROW_LEVELS, /* im_nesting */
    IM_ROW_RECORD, /* more members of the same struct; if it is optional, a bool says that it is there */
    IM_ROW_BLOCKS  /* im_blocks; an optional one is sent only if it has items */
} im_row_kind;

/* What a number stands for, so that a decoder can name it. */
typedef enum {
    IM_MEANS_ITSELF,
    IM_MEANS_STATUS,
    IM_MEANS_NODE,
    IM_MEANS_CLUSTER,
    IM_MEANS_ATTRIBUTE,
    IM_MEANS_COMMAND,
    IM_MEANS_FROM_SERVER
} im_meaning;

/* A table ends with a zeroed row. */
typedef struct im_row {
    const char *name;
    uint8_t tag;
    im_row_kind kind;
    size_t offset;
    uint64_t max;
    const struct im_row *rows;
    bool optional, nullable;
    bool is_path; /* the record, or each block, is a TLV list rather than a structure */
    bool one_of;  /* each block has either data or a status */
    im_meaning meaning;
} im_row;

/* NULL if there is no such action. */
const im_row *im_rows_of(im_action action);

#endif
