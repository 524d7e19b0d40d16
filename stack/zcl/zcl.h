/* Endpoints, clusters, attributes and commands: what applications and clusters use of a running node.
 * Everything here lasts until the node loses power. No callback runs inside the call that asked for it,
 * except where that is said. */
#ifndef STACK_ZCL_ZCL_H
#define STACK_ZCL_ZCL_H

#include "stack/stack.h"
#include "stack/zcl/definition.h"

typedef struct zcl_endpoint zcl_endpoint;

void zcl_create(zigbee_stack *stack);
void zcl_destroy(zigbee_stack *stack);

/* Endpoints and clusters */

/* An attribute's value as the device leaves the factory. */
typedef struct {
    uint16_t attribute;
    zcl_value value;
} zcl_preset;

/* The endpoint starts without clusters. The description must outlive it. NULL if the number is taken. */
zcl_endpoint *zcl_add_endpoint(zigbee_stack *stack, uint8_t number, const zcl_device_description *device);
/* Gives the cluster that is there already, if one is. The presets, if any, must outlive it. */
zcl_cluster *zcl_add_cluster(zcl_endpoint *endpoint, const zcl_cluster_definition *definition, zcl_side side,
                             const zcl_preset *presets, size_t preset_count);

/* Each gives NULL if there is none. Indices follow the order of adding. */
zcl_endpoint *zcl_find_endpoint(const zigbee_stack *stack, uint8_t number);
zcl_endpoint *zcl_endpoint_at(const zigbee_stack *stack, size_t index);
zcl_cluster *zcl_find_cluster(const zcl_endpoint *endpoint, uint16_t id, zcl_side side);
zcl_cluster *zcl_cluster_at(const zcl_endpoint *endpoint, size_t index);

uint8_t zcl_endpoint_number(const zcl_endpoint *endpoint);
const zcl_device_description *zcl_endpoint_device(const zcl_endpoint *endpoint);
zigbee_stack *zcl_endpoint_stack(const zcl_endpoint *endpoint);

zigbee_stack *zcl_stack(const zcl_cluster *cluster);
zcl_endpoint *zcl_endpoint_of(const zcl_cluster *cluster);
const zcl_cluster_definition *zcl_definition(const zcl_cluster *cluster);
zcl_side zcl_side_of(const zcl_cluster *cluster);
void *zcl_state(const zcl_cluster *cluster);

/* One record per cluster that survives a power cycle and not a factory reset. Saving no bytes erases it. */
void zcl_save(zcl_cluster *cluster, const void *bytes, size_t length);
zcl_octets zcl_load(const zcl_cluster *cluster);
/* Returns every cluster of the node to its factory state. The node stays on its network. */
void zcl_reset(zigbee_stack *stack);

/* Attributes */

/* Of type ZCL_NO_DATA if there is no such attribute. Its octets last until the attribute is next set. */
zcl_value zcl_get(const zcl_cluster *cluster, uint16_t attribute);
int64_t zcl_get_number(const zcl_cluster *cluster, uint16_t attribute);
/* The device's own change, whatever the access. The value takes the attribute's type, and is copied. If it
 * differs, `changed` callbacks run before this returns. INVALID_VALUE if it is out of range. */
zcl_status zcl_set(zcl_cluster *cluster, uint16_t attribute, zcl_value value);
zcl_status zcl_set_number(zcl_cluster *cluster, uint16_t attribute, int64_t number);
/* Returns them all to their factory values. */
void zcl_reset_attributes(zcl_cluster *cluster);
/* What a peer's write would earn: type, access, range and the cluster's own check. Changes nothing. */
zcl_status zcl_check_write(zcl_cluster *cluster, uint16_t attribute, const zcl_value *value);

/* As Configure Reporting does: reports go to the cluster's bindings. Intervals are in seconds. */
zcl_status zcl_configure_reporting(zcl_cluster *cluster, uint16_t attribute, uint16_t min_interval,
                                   uint16_t max_interval, zcl_value change);
/* As zcl_set; the report of this change carries the tag, unless a later change overtakes it. */
zcl_status zcl_set_tagged(zcl_cluster *cluster, uint16_t attribute, zcl_value value, stack_tag tag);

/* Receiving */

typedef enum {
    ZCL_TO_NODE, /* a network address, or a broadcast address */
    ZCL_TO_GROUP,
    ZCL_TO_BINDINGS,
    ZCL_TO_IEEE /* the stack finds the network address */
} zcl_address_mode;

typedef struct {
    zcl_address_mode mode;
    uint16_t address;
    uint8_t endpoint;
    uint64_t ieee_address;
} zcl_address;

enum {
    ZCL_EVERY_ENDPOINT = 0xff,
    ZCL_EVERY_ROUTER = 0xfffc,
    ZCL_EVERY_AWAKE_NODE = 0xfffd,
    ZCL_EVERY_NODE = 0xffff
};

/* To every router and wakeful device; with a radius of 1, to those that hear this node. */
#define ZCL_AWAKE_BROADCAST ((zcl_address){ZCL_TO_NODE, ZCL_EVERY_AWAKE_NODE, ZCL_EVERY_ENDPOINT, 0})

/* Both must have their network address. */
static inline bool zcl_same_endpoint(zcl_address one, zcl_address other)
{
    return one.address == other.address && one.endpoint == other.endpoint;
}

typedef struct {
    bool global; /* one of the commands that all clusters share */
    zcl_side to;
    bool disable_default_response;
    bool manufacturer_specific;
    uint16_t manufacturer;
    uint8_t sequence, command;
} zcl_header;

/* All that a reply needs. Copy it to reply later. */
typedef struct {
    zcl_address from;
    zcl_header header;
    bool unicast, aps_ack, link_key;
    uint32_t invocation; /* not zero if the command came through zcl_invoke */
} zcl_origin;

/* It and all it points to are valid only during the call that delivers it. */
struct zcl_message {
    zcl_origin origin;
    zcl_address to;
    uint16_t cluster_id;
    const zcl_command *command;
    const void *payload; /* the command's struct */
    zcl_octets bytes;    /* the payload as it came */
    stack_tag tag;
    uint8_t lqi; /* of the last hop */
    int8_t rssi_dbm;
    uint8_t hops; /* zero for a frame from this node itself */
};

/* How an application follows a cluster. Every member may be left out. */
typedef struct {
    /* Sees a valid command before its handler does. Returning true takes it over, and `status` then
     * counts as a handler's result. An endpoint's listener also sees frames that the stack would refuse:
     * those have no `command` or `payload`, and perhaps no `cluster`. */
    bool (*intercept)(void *context, zcl_cluster *cluster, const zcl_message *message, zcl_status *status);
    /* A valid command, global ones included, after its handler accepted it. */
    void (*received)(void *context, zcl_cluster *cluster, const zcl_message *message);
    void (*changed)(void *context, zcl_cluster *cluster, const zcl_attribute *attribute);
    /* What a cluster tells its application; its header lists the events and their data. */
    void (*event)(void *context, zcl_cluster *cluster, int event, const void *data);
} zcl_listener;

/* Events that any cluster may raise. A cluster's own are not negative. */
enum {
    ZCL_EVENT_RESET = -1,         /* it is back at its factory defaults; no data */
    ZCL_EVENT_REPORT_OVERDUE = -2 /* the configured timeout for reports ran out; the zcl_attribute */
};

/* There may be many, called in the order added. The listener must outlive the cluster. */
void zcl_listen(zcl_cluster *cluster, const zcl_listener *listener, void *context);
void zcl_listen_to_endpoint(zcl_endpoint *endpoint, const zcl_listener *listener, void *context);
/* Calls the listeners' `event` at once. */
void zcl_raise(zcl_cluster *cluster, int event, const void *data);

/* Sending */

/* `sent` is true once the frame has gone, and been acknowledged if that was asked for. */
typedef void (*zcl_confirm)(void *context, bool sent);
/* `response` is the command's declared response or a Default Response, or NULL when the time is up. A
 * unicast gets one call. Anything else gets one per response, and always the last with NULL. */
typedef void (*zcl_response_handler)(void *context, const zcl_message *response);

/* What becomes of a frame that is too long for one packet. */
typedef enum {
    ZCL_LONG_AS_DEFINED, /* see `partitioned` */
    ZCL_LONG_FRAGMENTED,
    ZCL_LONG_PARTITIONED
} zcl_long_frames;

/* Zero is a good default for all but `to`. */
typedef struct {
    zcl_address to;
    stack_tag tag;
    bool aps_ack, link_key;
    uint8_t radius;
    bool disable_default_response;
    bool use_sequence; /* send `sequence`, not the next number */
    uint8_t sequence;
    uint16_t manufacturer; /* for a global command on a standard cluster's manufacturer-specific attributes */
    uint16_t revision;     /* the ClusterRevision whose fields the payload fills, if not the latest */
    zcl_long_frames long_frames;
    zcl_confirm confirm;
    zcl_response_handler on_response;
    stack_time timeout; /* for a response, counted from the confirm; zero takes the node's setting */
    void *context;
} zcl_request;

/* Each copies the payload. Unless it returns SUCCESS nothing is sent, no callback follows, and the tag's
 * loss has been noted. What goes wrong in lower layers comes as a confirm. */
zcl_status zcl_send(zcl_cluster *cluster, uint8_t command, const void *payload, const zcl_request *request);
/* See stack/zcl/global.h. */
zcl_status zcl_send_global(zcl_cluster *cluster, uint8_t command, const void *payload,
                           const zcl_request *request);
/* A whole ZCL frame as it is, for any cluster, on the endpoint or not. */
zcl_status zcl_send_frame(zcl_endpoint *endpoint, uint16_t cluster_id, zcl_octets frame,
                          const zcl_request *request);

/* Answers with the origin's sequence number, acknowledged and secured as it was. `options` may be NULL;
 * its `to` is ignored. */
zcl_status zcl_reply(zcl_cluster *cluster, const zcl_origin *origin, uint8_t command, const void *payload,
                     const zcl_request *options);
/* Ends a command whose handler returned ZCL_NO_REPLY, as returning `status` would have. */
void zcl_reply_status(zcl_cluster *cluster, const zcl_origin *origin, zcl_status status);
/* The status of a Default Response; TIMEOUT for NULL; SUCCESS for any other message. */
zcl_status zcl_response_status(const zcl_message *response);
/* Forgets the confirms and responses that the node owes to `context`. Frames still go out. */
void zcl_cancel(zigbee_stack *stack, const void *context);

uint8_t zcl_next_sequence(zigbee_stack *stack);
/* The longest payload, without the ZCL header, that goes in one packet. NULL stands for a plain unicast. */
size_t zcl_max_payload(const zcl_cluster *cluster, const zcl_request *request);
/* For the compatibility mode. A node also learns this from each ClusterRevision that it reads. */
void zcl_set_peer_revision(zcl_cluster *cluster, zcl_address peer, uint16_t revision);

/* Other ways in and out */

/* Takes a whole ZCL frame that is too long for one packet, as the Partition cluster does. It copies what it
 * needs and holds the tag. If it returns SUCCESS, it must call request->confirm, once and later. */
typedef zcl_status (*zcl_carrier)(void *context, uint16_t cluster_id, zcl_octets frame,
                                  const zcl_request *request);
void zcl_set_carrier(zcl_endpoint *endpoint, zcl_carrier carrier, void *context);
/* Dispatches a reassembled frame at once, as if it had come the way `last_part` did. */
void zcl_deliver(zcl_endpoint *endpoint, uint16_t cluster_id, zcl_octets frame, const zcl_message *last_part,
                 stack_tag tag);

/* Runs a command that came by another protocol. `carried_by` gives its origin, destination, tag and signal.
 * Nothing of the reply goes on the air: `on_response` gets it, or a Default Response, once, and inside this
 * call unless the handler defers. It gets NULL if a deferred reply takes longer than `timeout`. */
void zcl_invoke(zcl_cluster *cluster, const zcl_command *command, const void *payload,
                const zcl_message *carried_by, stack_time timeout, zcl_response_handler on_response,
                void *context);

#endif
