/* What the files of the interaction model share. Applications use stack/im/im.h. */
#ifndef STACK_IM_INTERNAL_H
#define STACK_IM_INTERNAL_H

#include "stack/config.h"
#include "stack/im/im.h"

typedef struct im_client im_client;             /* an interaction that this node initiated */
typedef struct im_subscription im_subscription; /* one that it publishes */

/* One per node. */
typedef struct {
    zigbee_stack *stack;
    const im_config *config;
    GQueue exchanges, clients, subscriptions, event_records, unidentified;
    GArray *versions;
    size_t watched_endpoints;
    uint32_t next_subscription;
    uint64_t next_event;
    stack_time started;
    struct {
        const zcl_cluster *cluster;
        uint16_t attribute;
        stack_tag tag;
    } tagged; /* the change that im_set_tagged is making */
} im_layer;

/* The other end of a transaction, and the local endpoint that talks to it. */
typedef struct {
    zcl_endpoint *via;
    zcl_address address;
    bool link_key;
    uint64_t ieee_address; /* zero if it is not known */
    uint8_t fabric;
} im_peer;

static inline bool im_is_same_peer(const im_peer *a, const im_peer *b)
{
    return a->via == b->via && a->address.mode == b->address.mode && a->address.address == b->address.address;
}

/* A message that has arrived. Valid only during the call that delivers it. */
typedef struct {
    im_peer from;
    const zcl_message *carrier;
    im_message message;
} im_incoming;

typedef enum {
    IM_OPENED, /* at the target, before its first action */
    IM_AWAITING_REPORT,
    IM_AWAITING_REPORT_STATUS,
    IM_AWAITING_SUBSCRIBE_RESPONSE,
    IM_AWAITING_TIMED_STATUS,
    IM_DELAYING,
    IM_AWAITING_TIMED_ACTION,
    IM_AWAITING_WRITE_RESPONSE,
    IM_AWAITING_INVOKE_RESPONSE,
    IM_EXECUTING,
    IM_AWAITING_FOLLOW_UP, /* a command in an Invoke Response may be answered, and need not be */
    IM_CLOSING             /* the last message is on its way */
} im_state;

/* One transaction, at either end. */
typedef struct {
    GList link;
    im_layer *layer;
    im_peer peer;
    uint8_t id;
    bool initiator, groupcast;
    im_state state;
    im_action serving; /* the request that a target has accepted */
    im_action last_sent;
    stack_timer timer;
    bool timed;
    stack_time timed_until;
    zcl_arena arena;
    stack_tag tag;
    GArray *attributes, *events; /* of im_block: a report that is being sent or collected, or write errors */
    size_t blocks_sent;
    struct im_invocation *invocation;
    GArray *asked; /* of im_path: the commands of the last invoke action sent */
    im_client *client;
    im_subscription *subscription;
} im_exchange;

static inline im_blocks im_blocks_of(const GArray *blocks)
{
    return (im_blocks){(const im_block *)(const void *)blocks->data, blocks->len};
}

static inline im_block im_status_block(const im_path *path, im_status status)
{
    return (im_block){.path = *path, .has_status = true, .status = status};
}

/* interaction_model_cluster.c */
/* NULL if the node has none. */
im_layer *im_layer_of(const zigbee_stack *stack);

/* exchange.c */
/* NULL if no transaction identifier is free. */
im_exchange *im_exchange_begin(im_layer *layer, const im_peer *peer);
void im_exchange_receive(im_layer *layer, const im_peer *from, const zcl_message *carrier);
/* Ends the wait of the state that it leaves. */
void im_exchange_enter(im_exchange *exchange, im_state state);
/* Sends and enters `next`. The exchange ends by itself if the message is not conveyed or not answered. */
void im_send(im_exchange *exchange, const im_message *message, im_state next);
void im_send_status(im_exchange *exchange, im_state next);
/* Each frees the exchange and tells its client or subscription. The second first sends the status. */
void im_exchange_end(im_exchange *exchange, im_status status);
void im_exchange_conclude(im_exchange *exchange, im_status status);
/* Tells nobody. */
void im_exchange_free(im_exchange *exchange);
/* How many transactions serve a request of this kind. */
size_t im_serving_count(const im_layer *layer, im_action request);
/* The checks that a Write Request and an Invoke Request have in common. */
im_status im_check_change(const im_exchange *exchange, const im_message *request);

/* access.c */
/* Finds out who sent a message, if that matters, and then passes it to im_exchange_receive. */
void im_admit(im_layer *layer, zcl_endpoint *via, const zcl_message *carrier);
im_quality im_quality_of(const im_layer *layer, im_element_kind kind, const zcl_cluster *cluster,
                         uint32_t id);
bool im_is_granted(const im_layer *layer, const im_peer *peer, const zcl_cluster *cluster,
                   im_privilege needed);

/* paths.c: a path that exists, with what it leads to. */
typedef struct {
    im_path path;
    zcl_cluster *cluster;
    const zcl_attribute *attribute;
    const zcl_command *command;
    im_quality quality;
} im_target;

static inline bool im_is_concrete(const im_path *path)
{
    return path->endpoint.given && path->cluster.given && path->element.given;
}

/* Whether every part that `pattern` gives, up to the cluster, is the same in `path`. */
bool im_cluster_matches(const im_path *pattern, const im_path *path);
bool im_names_this_node(const im_layer *layer, const im_path *path);
/* Request Path Expansion (8.2.1.6), into im_target. For a concrete path that does not exist, says why. */
im_status im_expand(const im_exchange *exchange, im_element_kind kind, const im_path *path, GArray *targets);

/* attribute_data.c */
/* Has every endpoint's changes noticed from now on. */
void im_watch_endpoints(im_layer *layer);
uint32_t im_data_version(im_layer *layer, const zcl_cluster *cluster);
/* The data as that fabric sees it. If a nested level does not exist: TLV_ABSENT, and the path ends there. */
tlv_element im_attribute_read(im_target *target, uint8_t fabric, bool filtered, zcl_arena *arena);
im_block im_attribute_write(im_target *target, uint8_t fabric, const im_block *request, zcl_arena *arena);
/* A status block for what ZCL code answered. */
im_block im_translate_status(const im_path *path, zcl_status status);

/* events.c */
void im_events_restore(im_layer *layer);
/* Adds the queued records, from number `first` on, that are of these im_target and that the peer may see. */
void im_report_events(im_exchange *exchange, const GArray *targets, uint64_t first);

/* report.c */
/* 8.4.3.2: fills the exchange's report, and the two arrays with the error-free im_target. */
im_status im_process_request(im_exchange *exchange, const im_message *request, GArray *attributes,
                             GArray *events);
void im_report_attribute(im_exchange *exchange, const im_target *target, bool fabric_filtered);
void im_send_chunk(im_exchange *exchange);
void im_on_read_request(im_exchange *exchange, const im_incoming *incoming);
void im_on_report_status(im_exchange *exchange, const im_incoming *incoming);

/* publisher.c */
void im_on_subscribe_request(im_exchange *exchange, const im_incoming *incoming);
uint32_t im_subscription_id(const im_subscription *subscription);
/* The subscriber has accepted a whole report. */
void im_subscription_reported(im_subscription *subscription);
void im_subscription_transaction_ended(im_subscription *subscription, im_status status);
/* An error that answers a keep-alive, whose transaction is over by then. */
void im_keep_alive_refused(im_layer *layer, const im_peer *from, uint8_t transaction, im_status status);
void im_publish_change(im_layer *layer, const zcl_cluster *cluster, const zcl_attribute *attribute,
                       stack_tag tag);
void im_publish_event(im_layer *layer, const im_path *path, const im_quality *quality, uint8_t fabric);
void im_subscription_free(im_subscription *subscription);
void im_publisher_forget_all(im_layer *layer);

/* write.c and invoke.c */
void im_on_write_request(im_exchange *exchange, const im_incoming *incoming);
void im_on_invoke_request(im_exchange *exchange, const im_incoming *incoming);
void im_on_invoke_response(im_exchange *exchange, const im_incoming *incoming);
/* Sends an Invoke Request or Response, and remembers its commands. */
void im_send_commands(im_exchange *exchange, const im_message *message, im_state next);
void im_invocation_cancel(im_exchange *exchange);

/* client.c */
void im_on_timed_status(im_exchange *exchange, const im_incoming *incoming);
void im_on_write_response(im_exchange *exchange, const im_incoming *incoming);
void im_on_subscribe_response(im_exchange *exchange, const im_incoming *incoming);
void im_on_report_data(im_exchange *exchange, const im_incoming *incoming);
/* `client` may be NULL. */
void im_client_tell(im_client *client, const im_message *message, stack_tag tag);
/* Tells those who invoked on a group of an Invoke Request that may answer them. */
void im_client_tell_groups(im_layer *layer, const im_incoming *incoming);
void im_client_transaction_ended(im_client *client, im_status status);
void im_client_free(im_client *client);
/* Each ends with FAILURE. */
void im_client_forget_all(im_layer *layer);

#endif
