/* The interaction model's limits, and what it knows about a node that the ZCL tables do not say. */
#ifndef STACK_IM_CONFIG_H
#define STACK_IM_CONFIG_H

#include "stack/port.h"
#include "stack/zcl/types.h"

/* Each includes those before it. */
typedef enum {
    IM_VIEW,
    IM_OPERATE,
    IM_MANAGE,
    IM_ADMINISTER
} im_privilege;

typedef enum {
    IM_DEBUG,
    IM_INFO,
    IM_CRITICAL
} im_priority;

typedef enum {
    IM_ATTRIBUTE,
    IM_COMMAND,
    IM_EVENT
} im_element_kind;

enum {
    IM_NO_FABRIC = 0,
    IM_DEFAULT_FABRIC = 1
};

/* Grants a privilege. A peer's accessing fabric is that of the first entry that applies to it. */
typedef struct {
    uint64_t subject; /* an IEEE address; zero is any node */
    uint8_t fabric;
    im_privilege privilege;
    bool one_cluster;
    uint32_t cluster;
} im_grant;

/* The qualities of an attribute or command, or the declaration of an event. Identifiers are those of paths.
 */
typedef struct {
    im_element_kind kind;
    uint32_t cluster, id;
    const char *name; /* of an event */
    im_privilege to_read, to_change;
    bool timed;
    /* Of an attribute: a list of structures whose last member is the fabric that owns the entry. Of a
     * command: it needs an accessing fabric. Of an event: only the fabric that it belongs to sees it. */
    bool fabric_scoped;
    uint32_t sensitive_fields; /* a bit for each member of an entry that other fabrics do not see */
    bool changes_omitted;
    im_priority priority;
    const zcl_value *entry; /* a sample that gives the types within a list's entries; may be NULL */
} im_quality;

typedef struct {
    bool acknowledge;
    uint16_t chunk_size; /* zero: what one packet holds */
    stack_time response_timeout, command_timeout, keep_alive_lead, report_grace;
    uint16_t max_reads, max_writes, max_subscriptions, max_read_paths, max_subscription_paths, max_events;
    uint32_t max_report_size;
    const im_grant *grants; /* without any, every node administers, on the default fabric */
    size_t grant_count;
    const im_quality *qualities;
    size_t quality_count;
} im_config;

#endif
