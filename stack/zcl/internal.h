/* What the files of the ZCL layer share. Clusters and applications use stack/zcl/zcl.h. */
#ifndef STACK_ZCL_INTERNAL_H
#define STACK_ZCL_INTERNAL_H

#include "stack/aps/aps.h"
#include "stack/config.h"
#include "stack/zcl/codec.h"
#include "stack/zcl/global.h"
#include "stack/zcl/rows.h"

#include <glib.h>

enum {
    ZCL_ANY_MANUFACTURER = 0xffff
};

typedef struct zcl_subscriber {
    struct zcl_subscriber *next;
    const zcl_listener *listener;
    void *context;
    bool to_endpoint;
} zcl_subscriber;

/* Only attributes that have left their factory value take memory. */
typedef struct zcl_stored_value {
    struct zcl_stored_value *next;
    const zcl_attribute *attribute;
    zcl_value value;
    uint8_t octets[];
} zcl_stored_value;

typedef struct {
    zcl_address peer;
    uint16_t revision;
} zcl_peer_revision;

struct zcl_cluster {
    zcl_cluster *next;
    zcl_endpoint *endpoint;
    const zcl_cluster_definition *definition;
    zcl_side side;
    const zcl_preset *presets;
    size_t preset_count;
    zcl_stored_value *values;
    zcl_subscriber *subscribers;
    struct zcl_reporting *reporting; /* NULL until configured */
    GArray *peer_revisions;          /* NULL until one is known */
    max_align_t state[];
};

struct zcl_endpoint {
    zcl_endpoint *next;
    zigbee_stack *stack;
    const zcl_device_description *device;
    aps_simple_descriptor descriptor;
    uint16_t *cluster_ids[2]; /* the descriptor's lists, by side */
    zcl_cluster *clusters;
    zcl_subscriber *subscribers;
    zcl_carrier carrier;
    void *carrier_context;
};

/* The command being handled, whose Default Response any other reply replaces. */
typedef struct {
    const zcl_message *message;
    bool replied;
} zcl_handling;

struct zcl {
    zcl_endpoint *endpoints;
    GQueue transactions;
    zcl_handling *handling;
    uint32_t last_invocation;
    uint8_t sequence;
};

static inline const zcl_behaviour *zcl_behaviour_of(const zcl_cluster *cluster)
{
    return cluster->side == ZCL_SERVER ? &cluster->definition->server : &cluster->definition->client;
}

/* An attribute or command without a manufacturer code of its own has its cluster's. */
static inline uint16_t zcl_manufacturer_in(const zcl_cluster_definition *definition, uint16_t own)
{
    return own ? own : definition->manufacturer;
}

static inline const zcl_config *zcl_config_of(const zcl_cluster *cluster)
{
    return &cluster->endpoint->stack->config->zcl;
}

static inline bool zcl_is_unicast(const zcl_address *to)
{
    return to->mode == ZCL_TO_IEEE || (to->mode == ZCL_TO_NODE && to->address < 0xfff8);
}

/* endpoint.c */
/* The endpoint's subscribers come first, then the cluster's. Starts with NULL; `cluster` may be NULL. */
const zcl_subscriber *zcl_next_subscriber(const zcl_endpoint *endpoint, const zcl_cluster *cluster,
                                          const zcl_subscriber *previous);

/* storage.c */
typedef enum {
    ZCL_SECTION_ATTRIBUTES,
    ZCL_SECTION_REPORTING,
    ZCL_SECTION_OWN
} zcl_section;

void zcl_save_section(zcl_cluster *cluster, zcl_section section, const void *bytes, size_t length);
zcl_octets zcl_load_section(const zcl_cluster *cluster, zcl_section section);

/* attributes.c */
/* The attribute that a frame with this header means, or NULL. */
const zcl_attribute *zcl_addressed_attribute(const zcl_cluster *cluster, zcl_side side,
                                             const zcl_header *header, uint16_t id);
zcl_value zcl_attribute_value(const zcl_cluster *cluster, const zcl_attribute *attribute);
zcl_status zcl_attribute_check(zcl_cluster *cluster, const zcl_attribute *attribute, const zcl_value *value);
void zcl_attribute_store(zcl_cluster *cluster, const zcl_attribute *attribute, const zcl_value *value,
                         stack_tag tag);
void zcl_attributes_restore(zcl_cluster *cluster);
void zcl_attributes_free(zcl_cluster *cluster);

/* reporting.c */
zcl_status zcl_reporting_configure(zcl_cluster *cluster, const zcl_attribute *attribute,
                                   const zcl_reporting_record *record);
/* Fills in the rest of a record that has its direction and attribute. */
zcl_status zcl_reporting_read(const zcl_cluster *cluster, const zcl_attribute *attribute,
                              zcl_reporting_record *record);
void zcl_reporting_changed(zcl_cluster *cluster, const zcl_attribute *attribute, stack_tag tag);
void zcl_reporting_heard(zcl_cluster *cluster, const zcl_attribute *attribute);
void zcl_reporting_restore(zcl_cluster *cluster);
void zcl_reporting_reset(zcl_cluster *cluster);
void zcl_reporting_free(zcl_cluster *cluster);

/* dispatch.c */
void zcl_receive(void *endpoint, const aps_indication *indication);
bool zcl_supports(const zcl_cluster *cluster, const zcl_command *command);
bool zcl_needs_link_key(const zcl_cluster *cluster);

/* send.c */
zcl_status zcl_status_to_send(const zigbee_stack *stack, zcl_status status);
/* As zcl_reply, for any command, and for an endpoint that may lack the cluster. */
zcl_status zcl_answer(zcl_endpoint *endpoint, uint16_t cluster_id, const zcl_origin *origin,
                      const zcl_command *command, const void *payload, const zcl_request *options);
/* Sends a Default Response if the rules call for one. */
void zcl_conclude(zcl_endpoint *endpoint, uint16_t cluster_id, const zcl_origin *origin, zcl_status status);
size_t zcl_reply_room(const zcl_cluster *cluster, const zcl_origin *origin);

/* transaction.c: a frame that has been sent, for as long as its sender awaits a confirm or a response. */
typedef struct zcl_transaction zcl_transaction;

/* `command` is NULL if it is not known, and any frame with the header's sequence number then answers it. */
zcl_transaction *zcl_transaction_open(zcl_endpoint *endpoint, uint16_t cluster_id, const zcl_header *header,
                                      const zcl_command *command, const zcl_request *request);
void zcl_transaction_confirm(void *context, bool sent); /* a zcl_confirm whose context is the transaction */
void zcl_transaction_confirm_soon(zcl_transaction *transaction);
void zcl_transaction_free(zcl_transaction *transaction);
/* Returns the invocation's number. */
uint32_t zcl_invocation_open(zcl_endpoint *endpoint, const zcl_request *request);
bool zcl_is_awaited(const zcl_endpoint *endpoint, const zcl_message *message);
/* Hands a response, or an invocation's reply, to whoever awaits it. */
void zcl_hand_over(const zcl_endpoint *endpoint, const zcl_message *message);
bool zcl_answers(const zcl_command *request, const zcl_command *response);

/* The handlers of global commands: attribute_commands.c and discovery.c */
zcl_status zcl_handle_read(zcl_cluster *cluster, const zcl_message *message);
zcl_status zcl_handle_read_response(zcl_cluster *cluster, const zcl_message *message);
zcl_status zcl_handle_write(zcl_cluster *cluster, const zcl_message *message);
zcl_status zcl_handle_configure_reporting(zcl_cluster *cluster, const zcl_message *message);
zcl_status zcl_handle_read_reporting(zcl_cluster *cluster, const zcl_message *message);
zcl_status zcl_handle_report(zcl_cluster *cluster, const zcl_message *message);
zcl_status zcl_handle_discover_attributes(zcl_cluster *cluster, const zcl_message *message);
zcl_status zcl_handle_discover_commands(zcl_cluster *cluster, const zcl_message *message);

/* selector.c */
/* Narrows `value` to the element that the selector picks. */
zcl_status zcl_select(zcl_value *value, const zcl_selector *selector);
/* Changes `value` as a structured write of `element` would. The result lives in the arena. */
zcl_status zcl_edit(zcl_value *value, const zcl_selector *selector, const zcl_value *element,
                    zcl_arena *arena);
bool zcl_has_duplicates(const zcl_value *set);

#endif
