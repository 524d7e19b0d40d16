/* The application support sub-layer: endpoints, the data service, groups, bindings and link keys. */
#ifndef STACK_APS_APS_H
#define STACK_APS_APS_H

#include "stack/stack.h"

enum {
    APS_ZDO_ENDPOINT = 0x00,
    APS_BROADCAST_ENDPOINT = 0xff,
    APS_WILDCARD_PROFILE = 0xffff,
    APS_BROADCAST_ALL = 0xffff
};

typedef enum {
    APS_SUCCESS,
    APS_NOT_JOINED,
    APS_ASDU_TOO_LONG,
    APS_ILLEGAL_REQUEST,
    APS_INVALID_BINDING,
    APS_INVALID_GROUP,
    APS_NO_ACK,
    APS_NO_BOUND_DEVICE,
    APS_NO_SHORT_ADDRESS,
    APS_SECURITY_FAIL,
    APS_TABLE_FULL,
    APS_NWK_FAILURE /* an unacknowledged frame did not reach its first hop */
} aps_status;

/* The values are the standard's DstAddrMode. */
typedef enum {
    APS_TO_BINDINGS,
    APS_TO_GROUP,
    APS_TO_SHORT, /* also the three broadcast addresses */
    APS_TO_IEEE   /* discovers the short address if it is not known */
} aps_address_mode;

typedef struct {
    aps_address_mode mode;
    uint16_t address; /* a short address or a group */
    uint64_t ieee_address;
    uint8_t endpoint; /* unused for groups and bindings */
} aps_destination;

typedef enum {
    APS_UNSECURED,
    APS_NETWORK_KEY,
    APS_LINK_KEY
} aps_security_level;

void aps_create(zigbee_stack *stack);
void aps_destroy(zigbee_stack *stack);

/* ---- Endpoints ---- */

typedef struct {
    uint8_t endpoint;
    uint16_t profile, device;
    uint8_t device_version;
    uint8_t input_count, output_count;
    const uint16_t *input_clusters, *output_clusters; /* servers and clients */
} aps_simple_descriptor;

/* Valid only during the call that delivers it. */
typedef struct {
    uint16_t source;
    uint8_t source_endpoint;
    uint16_t destination; /* the NWK destination: this node, or a broadcast address */
    uint8_t endpoint;     /* the receiving one, never the broadcast endpoint */
    bool broadcast;       /* sent to a broadcast address or a group */
    bool to_every_endpoint;
    bool to_group;
    uint16_t group;
    uint16_t profile, cluster;
    const uint8_t *payload;
    size_t length;
    bool acknowledged; /* the sender asked for an APS acknowledgement */
    aps_security_level security;
    uint8_t lqi;     /* of the last hop, and the last block */
    int8_t rssi_dbm; /* likewise */
    uint8_t hops;    /* zero for a frame from this node itself */
    stack_tag tag;
} aps_indication;

typedef void aps_receiver(void *context, const aps_indication *indication);

/* The descriptor and its lists are not copied: they must outlive the stack, and may change meanwhile.
 * False if the endpoint is taken. An endpoint receives the frames of its profile and of the wildcard. */
bool aps_add_endpoint(zigbee_stack *stack, const aps_simple_descriptor *descriptor, aps_receiver *receive,
                      void *context);
/* NULL if there is none. */
const aps_simple_descriptor *aps_find_endpoint(const zigbee_stack *stack, uint8_t endpoint);
/* In the order added, the ZDO's included; NULL past the last. */
const aps_simple_descriptor *aps_endpoint_at(const zigbee_stack *stack, size_t index);

/* ---- Data ---- */

typedef void aps_confirm(void *context, aps_status status);

typedef struct {
    aps_destination destination;
    uint8_t source_endpoint;
    uint16_t profile, cluster;
    const uint8_t *payload; /* copied */
    size_t length;
    bool acknowledged; /* ignored for groups and broadcasts */
    bool encrypted;    /* with the link key shared with the destination; unicast only */
    bool may_fragment; /* unicast only; a fragmented message is always acknowledged */
    uint8_t radius;    /* zero: the network's default */
    stack_tag tag;
    aps_confirm *confirm; /* may be NULL */
    void *context;
} aps_request;

/* APSDE-DATA.request. The confirm comes exactly once and never inside this call: when the acknowledgement
 * arrives or, without one, when the transmission to the first hop ends. Through bindings it comes after the
 * last destination, with the first failure. A failure has already been reported as a drop of the tag.
 * Frames to this node, or to a group that another of its endpoints is in, are delivered locally; a
 * broadcast is not. */
void aps_send(zigbee_stack *stack, const aps_request *request);
/* Suppresses the outstanding confirms that have this context, which is about to be freed. */
void aps_cancel_confirms(zigbee_stack *stack, const void *context);

typedef enum {
    APS_UNICAST,
    APS_BROADCAST,
    APS_GROUPCAST
} aps_delivery;

/* The largest payload that one frame is sure to hold, whatever its route, under this configuration. */
size_t aps_max_payload(const stack_config *config, aps_delivery delivery, bool encrypted);
/* The same for the route that a frame to `destination` would take now. */
size_t aps_max_payload_to(zigbee_stack *stack, const aps_destination *destination, bool encrypted);

/* Says whether a device sleeps, and so needs a longer wait for its acknowledgements. A Device_annce says it
 * too. As many are kept as the address map holds. */
void aps_set_sleepy(zigbee_stack *stack, uint16_t address, bool sleepy);

/* Replaces apsInterframeDelay between the blocks of fragmented messages to one short address. */
void aps_set_interframe_delay(zigbee_stack *stack, uint16_t destination, stack_time delay);
void aps_release_interframe_delay(zigbee_stack *stack, uint16_t destination);

/* ---- Groups, which persist ---- */

typedef struct {
    uint16_t group;
    uint8_t endpoint;
} aps_group;

aps_status aps_add_group(zigbee_stack *stack, uint16_t group, uint8_t endpoint); /* succeeds if present */
aps_status aps_remove_group(zigbee_stack *stack, uint16_t group, uint8_t endpoint);
void aps_remove_all_groups(zigbee_stack *stack, uint8_t endpoint);
bool aps_in_group(const zigbee_stack *stack, uint16_t group, uint8_t endpoint);
/* The whole table, valid until it next changes. */
const aps_group *aps_groups(const zigbee_stack *stack, size_t *count);

/* ---- Bindings, which persist ---- */

typedef struct {
    uint8_t source_endpoint;
    uint16_t cluster;
    aps_destination destination; /* APS_TO_GROUP or APS_TO_IEEE */
} aps_binding;

aps_status aps_bind(zigbee_stack *stack, const aps_binding *binding); /* succeeds if present */
aps_status aps_unbind(zigbee_stack *stack, const aps_binding *binding);
/* The whole table, valid until it next changes. */
const aps_binding *aps_bindings(const zigbee_stack *stack, size_t *count);
bool aps_is_bound(const zigbee_stack *stack, uint8_t source_endpoint, uint16_t cluster);

/* ---- Link keys, which persist ---- */

/* True if `encrypted` frames can go to this device. Every node has a key for the trust center. */
bool aps_has_link_key(const zigbee_stack *stack, uint64_t partner);
/* Asks the trust center to give this node and `partner` an application link key. Confirms when this node
 * has it, or when the request times out. */
void aps_request_link_key(zigbee_stack *stack, uint64_t partner, aps_confirm *confirm, void *context);
/* Installs a key that was agreed out of band. */
aps_status aps_set_link_key(zigbee_stack *stack, uint64_t partner, const uint8_t key[16]);

#endif
