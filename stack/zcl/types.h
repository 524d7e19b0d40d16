/* The ZCL's status codes, data types and values (ZCL 2.6). */
#ifndef STACK_ZCL_TYPES_H
#define STACK_ZCL_TYPES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Code uses the codes from before ZCL 8; a node set to ZCL 8 translates them as it sends. Any other octet,
 * such as a cluster's own status, is a zcl_status too. */
typedef enum {
    ZCL_SUCCESS = 0x00,
    ZCL_FAILURE = 0x01,
    ZCL_NOT_AUTHORIZED = 0x7e,
    ZCL_MALFORMED_COMMAND = 0x80,
    ZCL_UNSUP_CLUSTER_COMMAND = 0x81,
    ZCL_UNSUP_GENERAL_COMMAND = 0x82,
    ZCL_UNSUP_MANUF_CLUSTER_COMMAND = 0x83,
    ZCL_UNSUP_MANUF_GENERAL_COMMAND = 0x84,
    ZCL_INVALID_FIELD = 0x85,
    ZCL_UNSUPPORTED_ATTRIBUTE = 0x86,
    ZCL_INVALID_VALUE = 0x87,
    ZCL_READ_ONLY = 0x88,
    ZCL_INSUFFICIENT_SPACE = 0x89,
    ZCL_DUPLICATE_EXISTS = 0x8a,
    ZCL_NOT_FOUND = 0x8b,
    ZCL_UNREPORTABLE_ATTRIBUTE = 0x8c,
    ZCL_INVALID_DATA_TYPE = 0x8d,
    ZCL_INVALID_SELECTOR = 0x8e,
    ZCL_WRITE_ONLY = 0x8f,
    ZCL_INCONSISTENT_STARTUP_STATE = 0x90,
    ZCL_DEFINED_OUT_OF_BAND = 0x91,
    ZCL_ACTION_DENIED = 0x93,
    ZCL_TIMEOUT = 0x94,
    ZCL_ABORT = 0x95,
    ZCL_HARDWARE_FAILURE = 0xc0,
    ZCL_SOFTWARE_FAILURE = 0xc1,
    ZCL_UNSUPPORTED_CLUSTER = 0xc3,
    ZCL_LIMIT_REACHED = 0xc4,
    /* Never on the air. A handler returns it to answer later, or not at all. */
    ZCL_NO_REPLY = 0x100
} zcl_status;

typedef enum {
    ZCL_NO_DATA = 0x00,
    ZCL_DATA8 = 0x08,
    ZCL_DATA16,
    ZCL_DATA24,
    ZCL_DATA32,
    ZCL_DATA40,
    ZCL_DATA48,
    ZCL_DATA56,
    ZCL_DATA64,
    ZCL_BOOL = 0x10,
    ZCL_MAP8 = 0x18,
    ZCL_MAP16,
    ZCL_MAP24,
    ZCL_MAP32,
    ZCL_MAP40,
    ZCL_MAP48,
    ZCL_MAP56,
    ZCL_MAP64,
    ZCL_UINT8 = 0x20,
    ZCL_UINT16,
    ZCL_UINT24,
    ZCL_UINT32,
    ZCL_UINT40,
    ZCL_UINT48,
    ZCL_UINT56,
    ZCL_UINT64,
    ZCL_INT8 = 0x28,
    ZCL_INT16,
    ZCL_INT24,
    ZCL_INT32,
    ZCL_INT40,
    ZCL_INT48,
    ZCL_INT56,
    ZCL_INT64,
    ZCL_ENUM8 = 0x30,
    ZCL_ENUM16,
    ZCL_SEMI = 0x38,
    ZCL_SINGLE,
    ZCL_DOUBLE,
    ZCL_OCTETS = 0x41,
    ZCL_STRING,
    ZCL_LONG_OCTETS,
    ZCL_LONG_STRING,
    ZCL_ARRAY = 0x48,
    ZCL_STRUCT = 0x4c,
    ZCL_SET = 0x50,
    ZCL_BAG,
    ZCL_TIME_OF_DAY = 0xe0,
    ZCL_DATE,
    ZCL_UTC,
    ZCL_CLUSTER_ID = 0xe8,
    ZCL_ATTRIBUTE_ID,
    ZCL_BACNET_OID,
    ZCL_EUI64 = 0xf0,
    ZCL_KEY128,
    ZCL_UNKNOWN_TYPE = 0xff
} zcl_type;

/* Borrowed bytes. Text is not terminated. */
typedef struct {
    const uint8_t *bytes;
    size_t length;
} zcl_octets;

/* For a string literal. */
#define ZCL_TEXT(literal)                               \
    {                                                   \
        (const uint8_t *)(literal), sizeof(literal) - 1 \
    }

/* A borrowed C array. */
typedef struct {
    const void *items;
    size_t count;
} zcl_list;

typedef struct {
    zcl_type type;
    bool invalid; /* a string whose length on the air is all ones */
    union {
        int64_t number; /* every integer type; one of 64 unsigned bits keeps its bit pattern */
        double real;
    };
    zcl_octets octets; /* a string, a key, or a collection as it is on the air */
} zcl_value;

/* Names one value of an enumeration, or one mask of a bitmap. A table ends with a zeroed row. */
typedef struct {
    int64_t value;
    const char *name;
} zcl_name;

/* How a type is held: which member of a zcl_value, and what C type in a payload. */
typedef enum {
    ZCL_FORM_NONE,
    ZCL_FORM_UNSIGNED,  /* number; an unsigned integer or enum that is wide enough, or bool for ZCL_BOOL */
    ZCL_FORM_SIGNED,    /* number; a signed integer that is wide enough */
    ZCL_FORM_REAL,      /* real; double */
    ZCL_FORM_OCTETS,    /* octets; zcl_octets */
    ZCL_FORM_TEXT,      /* octets; zcl_octets */
    ZCL_FORM_COLLECTION /* octets; zcl_octets */
} zcl_form;

typedef struct {
    const char *name; /* the specification's short name: "uint16" */
    zcl_form form;
    uint8_t width;  /* octets on the air, if that is fixed */
    uint8_t prefix; /* octets of a string's length */
    bool analog;
} zcl_type_info;

/* NULL for a reserved type. */
const zcl_type_info *zcl_type_describe(zcl_type type);

extern const zcl_name zcl_status_names[], zcl_type_names[];
/* NULL if the table, which may be NULL, lacks the value. */
const char *zcl_name_of(const zcl_name *names, int64_t value);

#endif
