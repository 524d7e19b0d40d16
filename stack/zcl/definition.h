/* A cluster is one constant table, which drives its codec, its dispatch, scenario files, decoders and
 * documentation. Every table ends with a zeroed row. Names are written as one word: "ReadFileRequest". */
#ifndef STACK_ZCL_DEFINITION_H
#define STACK_ZCL_DEFINITION_H

#include "stack/zcl/types.h"

typedef struct zcl_cluster zcl_cluster; /* one side of one cluster on one endpoint */
typedef struct zcl_message zcl_message;

typedef enum {
    ZCL_SERVER,
    ZCL_CLIENT
} zcl_side;

static inline zcl_side zcl_other_side(zcl_side side)
{
    return side == ZCL_SERVER ? ZCL_CLIENT : ZCL_SERVER;
}

/* Beside each kind is the C member that holds it. */
typedef enum {
    ZCL_FIELD_SCALAR, /* see zcl_form */
    ZCL_FIELD_FIXED,  /* uint8_t[N]: exactly N octets */
    ZCL_FIELD_BYTES,  /* zcl_octets: counted, or the rest of the frame */
    ZCL_FIELD_RECORD, /* a struct that `fields` describes */
    ZCL_FIELD_LIST,   /* zcl_list of such structs, or without `fields` of `type`: counted, or to the end */
    ZCL_FIELD_VALUE   /* zcl_value: a type octet, then a value of that type */
} zcl_field_kind;

/* Holds if (field & mask) == value, or with `negated` if not. It names an earlier number of this record or
 * of one around it, and never holds if that is absent. */
typedef struct {
    const char *field;
    uint64_t mask, value;
    bool negated;
} zcl_condition;

#define ZCL_IF(field, value)            \
    {                                   \
        field, UINT64_MAX, value, false \
    }
#define ZCL_UNLESS(field, value)       \
    {                                  \
        field, UINT64_MAX, value, true \
    }
#define ZCL_IF_SET(field, mask) \
    {                           \
        field, mask, 0, true    \
    }
#define ZCL_IF_CLEAR(field, mask) \
    {                             \
        field, mask, 0, false     \
    }

/* One field on the air and the struct member that holds it. Rows with opposite conditions may share a name
 * and a member, which gives a field of varying width. An absent field decodes as zero. */
typedef struct zcl_field {
    const char *name;
    zcl_field_kind kind;
    zcl_type type;
    size_t offset, size;
    const struct zcl_field *fields;
    size_t item_size;

    zcl_condition when, also; /* present only if both hold */

    uint8_t count_prefix;    /* octets of a count that comes just before the list or bytes */
    const char *count_field; /* or an earlier field of this record, which encoding fills in */
    uint8_t count_mask;      /* if the count is only that field's low bits */
    /* For a value without a type octet: an earlier field has the type. Absent unless that is analog. */
    const char *analog_type_field;

    bool optional;     /* the frame may end before it; it then decodes as `fallback` */
    size_t presence;   /* see ZCL_OPTIONAL */
    uint16_t revision; /* the ClusterRevision that added it; it is then optional too */
    int64_t fallback;

    const zcl_name *names;
    bool only_named;    /* any other number is invalid */
    int64_t min, max;   /* of a number, or of a length or count; both zero: no limit */
    zcl_status invalid; /* what an invalid field earns, if not INVALID_FIELD */
    const char *unit;
    bool is_status; /* a node set to ZCL 8 translates it */
} zcl_field;

/* Each begins a row: {ZCL_FIELD("Size", ZCL_UINT32, reply, size), .when = ZCL_IF("Status", ZCL_SUCCESS)} */
#define ZCL_MEMBER(label, record, member) \
    .name = (label), .offset = offsetof(record, member), .size = sizeof(((record *)0)->member)
#define ZCL_FIELD(label, data_type, record, member) ZCL_MEMBER(label, record, member), .type = (data_type)
#define ZCL_STATUS(label, record, member) \
    ZCL_FIELD(label, ZCL_ENUM8, record, member), .is_status = true, .names = zcl_status_names
#define ZCL_FIXED(label, record, member) ZCL_MEMBER(label, record, member), .kind = ZCL_FIELD_FIXED
#define ZCL_BYTES(label, record, member) ZCL_MEMBER(label, record, member), .kind = ZCL_FIELD_BYTES
#define ZCL_VALUE(label, record, member) ZCL_MEMBER(label, record, member), .kind = ZCL_FIELD_VALUE
#define ZCL_RECORD(label, rows, record, member) \
    ZCL_MEMBER(label, record, member), .kind = ZCL_FIELD_RECORD, .fields = (rows)
#define ZCL_RECORDS(label, rows, item, record, member) \
    ZCL_MEMBER(label, record, member), .kind = ZCL_FIELD_LIST, .fields = (rows), .item_size = sizeof(item)
#define ZCL_LIST(label, data_type, item, record, member) \
    ZCL_FIELD(label, data_type, record, member), .kind = ZCL_FIELD_LIST, .item_size = sizeof(item)
/* Follows one of those: an optional field whose bool `flag` says whether it came, or is to be sent. Without
 * a flag, an optional field is always sent. */
#define ZCL_OPTIONAL(record, flag) .optional = true, .presence = offsetof(record, flag) + 1

/* Runs only for a whole and valid payload. Unless it has replied, what it returns goes into a Default
 * Response, if the rules call for one (ZCL 2.5.12.2). */
typedef zcl_status (*zcl_handler)(zcl_cluster *cluster, const zcl_message *message);

typedef struct {
    const char *name;
    uint8_t id;
    zcl_side to;
    bool mandatory;
    const char *response; /* the command that answers it; of several, "One|Other" */
    const zcl_field *fields;
    size_t size;
    zcl_handler handle;    /* NULL leaves it to listeners and to whoever awaits it */
    uint16_t manufacturer; /* for an extension of a standard cluster */
} zcl_command;

#define ZCL_PAYLOAD(record, rows) .fields = (rows), .size = sizeof(record)

typedef enum {
    ZCL_ACCESS_READ,
    ZCL_ACCESS_READ_WRITE,
    ZCL_ACCESS_WRITE
} zcl_access;

typedef struct {
    const char *name;
    uint16_t id;
    zcl_type type;
    zcl_access access;
    zcl_side side;
    bool mandatory, persistent, reportable;
    int64_t min, max;  /* of a number, a string's length or a collection's count; both zero: no limit */
    zcl_value initial; /* .initial.number = 50, or .initial.octets = ZCL_TEXT("x"); its type is implied */
    /* "ms", "s", "B", "kbps", "m", "dBm" or "dB", perhaps after a scale, as in "0.01 dBm", let scenario files
     * write a unit. Any other is only shown. */
    const char *unit;
    const zcl_name *names;
    bool only_named;
    uint16_t manufacturer; /* for an extension of a standard cluster */
} zcl_attribute;

/* What one side does beyond its commands. Every member may be left out. */
typedef struct {
    size_t state_size;                     /* of the zeroed memory that zcl_state returns */
    void (*create)(zcl_cluster *cluster);  /* attributes have their values by now; must not send */
    void (*destroy)(zcl_cluster *cluster); /* at power-off: frees, releases tags, and calls nobody */
    void (*reset)(zcl_cluster *cluster);   /* to factory defaults, after the attributes were */
    /* May refuse a peer's write that is right in type, access and range. */
    zcl_status (*check_write)(zcl_cluster *cluster, const zcl_attribute *attribute, const zcl_value *value);
    void (*changed)(zcl_cluster *cluster, const zcl_attribute *attribute);
    /* May replace the stored `value` with one worked out on demand. */
    void (*compute)(const zcl_cluster *cluster, const zcl_attribute *attribute, zcl_value *value);
} zcl_behaviour;

typedef struct zcl_cluster_definition {
    const char *name; /* in snake case, as scenario files write it */
    const char *help;
    uint16_t id;
    uint16_t manufacturer; /* of a manufacturer-specific cluster, whose every frame carries it */
    uint16_t revision;     /* ClusterRevision, which every cluster has without listing it; zero means 1 */
    bool partitioned;      /* long frames go by the endpoint's carrier, if it has one */
    bool link_key;         /* unicasts are APS-secured on a secured network, and others NOT_AUTHORIZED */
    const zcl_attribute *attributes;
    const zcl_command *commands;
    zcl_behaviour server, client;
} zcl_cluster_definition;

typedef enum {
    ZCL_USE_MANDATORY = 1,
    ZCL_USE_OPTIONAL
} zcl_use;

typedef struct {
    uint16_t cluster;
    zcl_side side;
    zcl_use use;
} zcl_device_cluster;

typedef struct zcl_device_description {
    const char *name; /* in snake case */
    uint16_t profile, id;
    uint8_t version;
    const zcl_device_cluster *clusters;
} zcl_device_description;

enum {
    ZCL_CLUSTER_REVISION = 0xfffd
};

/* Each gives NULL if there is none. Attributes include ClusterRevision, which comes last. */
const zcl_command *zcl_find_command(const zcl_cluster_definition *definition, zcl_side to, uint8_t id);
const zcl_attribute *zcl_find_attribute(const zcl_cluster_definition *definition, zcl_side side, uint16_t id);
const zcl_attribute *zcl_attribute_at(const zcl_cluster_definition *definition, zcl_side side, size_t index);

#endif
