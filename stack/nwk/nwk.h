/* The Zigbee network layer, as the layers above see it. When to join, and to try again, is their decision. */
#ifndef STACK_NWK_NWK_H
#define STACK_NWK_NWK_H

#include "stack/nwk/frame.h"
#include "stack/stack.h"

enum {
    NWK_KEY_LENGTH = 16
};

/* The values are the specification's, so ZDP can carry them. */
typedef enum {
    NWK_SUCCESS = 0x00,
    NWK_INVALID_PARAMETER = 0xc1,
    NWK_INVALID_REQUEST = 0xc2, /* not on a network, or busy with another procedure */
    NWK_NOT_PERMITTED = 0xc3,
    NWK_STARTUP_FAILURE = 0xc4,
    NWK_UNKNOWN_DEVICE = 0xc8,
    NWK_NO_NETWORKS = 0xca,
    NWK_ROUTE_DISCOVERY_FAILED = 0xd0,
    NWK_ROUTE_ERROR = 0xd1,
    NWK_BROADCAST_TABLE_FULL = 0xd2,
    NWK_FRAME_NOT_BUFFERED = 0xd3,
    /* The MAC's failures, passed on under its numbers. */
    NWK_CHANNEL_ACCESS_FAILURE = 0xe1,
    NWK_NO_ACK = 0xe9,
    NWK_TRANSACTION_EXPIRED = 0xf0
} nwk_status;

/* A request that takes one calls it exactly once, never before returning. It may be NULL. */
typedef void (*nwk_confirm)(void *context, nwk_status status);

void nwk_create(zigbee_stack *stack);
void nwk_destroy(zigbee_stack *stack);

/* Data */

typedef struct {
    uint16_t destination; /* another node, or a broadcast address; neither loops back to the sender */
    const uint8_t *payload;
    size_t length;
    stack_tag tag;
    uint8_t radius; /* zero: the configured one */
    bool unsecured; /* for a child that has no network key yet */
    bool suppress_route_discovery;
    /* Called when the first hop's transmission ends, retries included; for a broadcast, the first
     * transmission. A failure has been noted with stack_drop. */
    nwk_confirm confirm;
    void *context;
} nwk_data_request;

typedef struct {
    uint16_t source, destination, previous_hop;
    const uint8_t *payload;
    size_t length;
    stack_tag tag;
    uint8_t lqi;
    int8_t rssi_dbm;
    uint8_t radius; /* as received */
    uint8_t hops;   /* from the radius, so exact only if the sender used the configured one */
    bool secured;   /* on a secured network, false only while this node awaits its key */
} nwk_data_indication;

/* Copies the payload. */
void nwk_send(zigbee_stack *stack, const nwk_data_request *request);
/* Frames sent with this context still go out, unconfirmed. */
void nwk_cancel_confirms(zigbee_stack *stack, const void *context);
/* The most that fits now: 90 bytes with security, else 108, less any source route to the destination. */
size_t nwk_max_payload(const zigbee_stack *stack, uint16_t destination);

/* Forming, joining and leaving */

typedef struct {
    uint64_t extended_pan_id;
    uint16_t pan_id;
    uint8_t channel;
    uint8_t stack_profile;
    uint8_t lqi; /* of the best beacon */
    bool permit_joining;
    bool has_capacity; /* for this node's role */
} nwk_network;

typedef struct {
    uint32_t channels; /* bit N is channel N; with more than one, an energy scan picks the quietest */
    uint8_t scan_duration;
    uint16_t pan_id;          /* 0xffff: a random one that is not in use */
    uint64_t extended_pan_id; /* zero: the node's IEEE address */
} nwk_formation;

/* Success leaves the coordinator running and joined. Install its network key first. */
void nwk_form(zigbee_stack *stack, const nwk_formation *formation, nwk_confirm confirm, void *context);
/* Confirms NWK_SUCCESS or NWK_NO_NETWORKS. */
void nwk_discover(zigbee_stack *stack, uint32_t channels, uint8_t scan_duration, nwk_confirm confirm,
                  void *context);
/* What the last discovery found, strongest first. Valid until a join succeeds or another scan starts. */
const nwk_network *nwk_discovered_networks(const zigbee_stack *stack, size_t *count);
/* Associates with the best parent of the last discovery, then the next best, until one accepts. On a secured
 * network the node then has an address but is not joined until nwk_install_key; a sleepy one polls fast
 * meanwhile. If the key never comes, call nwk_abandon_join. */
void nwk_join(zigbee_stack *stack, uint64_t extended_pan_id, nwk_confirm confirm, void *context);
/* Scans for the stored network (no channels: the current one) and sends Rejoin Requests. Unless `secure`, a
 * trust-center rejoin, after which the node awaits a key as after nwk_join. A failure keeps what is stored.
 */
void nwk_rejoin(zigbee_stack *stack, uint32_t channels, uint8_t scan_duration, bool secure,
                nwk_confirm confirm, void *context);
/* Gives up waiting for a key: back to factory-new after a join, to having no parent after a rejoin. */
void nwk_abandon_join(zigbee_stack *stack);
/* Goes on the air with what was stored or commissioned, sending nothing at once. False if nothing was. A
 * router is started by this; an end device assumes its old parent until that fails. */
bool nwk_resume(zigbee_stack *stack);
/* After a router has joined and has its key: beacons, link status, relaying. */
void nwk_start_router(zigbee_stack *stack);
/* Zero closes, 255 opens until further notice. */
void nwk_permit_joining(zigbee_stack *stack, uint8_t seconds);
/* Announces the departure, then calls nwk_indicate_left. With `rejoin` the network stays stored. */
void nwk_leave(zigbee_stack *stack, bool rejoin, bool remove_children);
/* Asks a child to leave and forgets it. NWK_UNKNOWN_DEVICE if it is no child. */
nwk_status nwk_remove_child(zigbee_stack *stack, uint64_t ieee_address, bool rejoin);
/* Silently factory-new, but for the outgoing frame counter. A running procedure is never confirmed. */
void nwk_reset(zigbee_stack *stack);

/* Polling; neither does anything on a node whose receiver stays on. */

/* Calls nest: a sleepy node polls at the fast rate until each begin has had its end. */
void nwk_begin_fast_polling(zigbee_stack *stack);
void nwk_end_fast_polling(zigbee_stack *stack);
/* Polls fast for at least this long, for an answer whose arrival the caller will not see. */
void nwk_poll_fast_for(zigbee_stack *stack, stack_time duration);

/* Network keys */

/* The first key, or one that the node is waiting for, becomes active; any other becomes the alternate. */
void nwk_install_key(zigbee_stack *stack, const uint8_t key[NWK_KEY_LENGTH], uint8_t sequence);
/* False if no key has that sequence number. */
bool nwk_switch_key(zigbee_stack *stack, uint8_t sequence);
/* NULL if there is none. `sequence` may be NULL. */
const uint8_t *nwk_active_key(const zigbee_stack *stack, uint8_t *sequence);

/* Addresses */

/* Records a pair, as from a Device_annce, and looks for an address conflict. */
void nwk_learn_address(zigbee_stack *stack, uint16_t address, uint64_t ieee_address);
/* Both search the node itself, its neighbours and its address map. */
bool nwk_find_address(const zigbee_stack *stack, uint64_t ieee_address, uint16_t *address);
bool nwk_find_ieee_address(const zigbee_stack *stack, uint16_t address, uint64_t *ieee_address);
/* A Device_annce from another node: nwk_learn_address, and a child that has moved away is forgotten. */
void nwk_device_announced(zigbee_stack *stack, uint16_t address, uint64_t ieee_address);

/* Routes. A configured concentrator advertises by itself. */

/* End-to-end delivery keeps failing: the next frame for this destination looks for a new route. */
void nwk_forget_route(zigbee_stack *stack, uint16_t destination);

/* State */

/* On a network, with its key if it needs one; an end device also has a parent. */
bool nwk_is_joined(const zigbee_stack *stack);
/* Whether a network is stored, to resume or rejoin. */
bool nwk_has_network(const zigbee_stack *stack);
bool nwk_is_permitting_joins(const zigbee_stack *stack);
uint16_t nwk_address(const zigbee_stack *stack);        /* NWK_NO_ADDRESS off a network */
uint16_t nwk_parent_address(const zigbee_stack *stack); /* NWK_NO_ADDRESS without a parent */
uint16_t nwk_pan_id(const zigbee_stack *stack);
uint64_t nwk_extended_pan_id(const zigbee_stack *stack);
uint8_t nwk_channel(const zigbee_stack *stack);
uint16_t nwk_depth(const zigbee_stack *stack);
uint8_t nwk_capability(const zigbee_stack *stack); /* NWK_CAPABILITY_ bits */

/* The values of both are those of Mgmt_Lqi_rsp. */
typedef enum {
    NWK_COORDINATOR,
    NWK_ROUTER,
    NWK_END_DEVICE
} nwk_device_type;

typedef enum {
    NWK_PARENT = 0,
    NWK_CHILD = 1,
    NWK_SIBLING = 2,
    NWK_UNAUTHENTICATED_CHILD = 5
} nwk_relationship;

typedef struct {
    uint64_t ieee_address; /* zero if unknown */
    uint16_t address;
    nwk_device_type device_type;
    nwk_relationship relationship;
    bool rx_on_when_idle;
    uint8_t lqi;           /* averaged */
    uint8_t outgoing_cost; /* as the neighbour reports it; zero if unknown or stale */
    uint8_t timeout_index; /* of an end-device child: see nwk_timeout_index */
} nwk_neighbor;

typedef enum {
    NWK_ROUTE_ACTIVE = 0,
    NWK_ROUTE_DISCOVERY_UNDERWAY = 1,
    NWK_ROUTE_INACTIVE = 3
} nwk_route_status;

typedef struct {
    uint16_t destination, next_hop;
    nwk_route_status status;
    bool many_to_one, no_route_cache, route_record_required;
} nwk_route;

/* Both tables are in address order. A pointer lasts until the stack next runs. */
size_t nwk_neighbor_count(const zigbee_stack *stack);
const nwk_neighbor *nwk_neighbor_at(const zigbee_stack *stack, size_t index);
const nwk_neighbor *nwk_find_neighbor(const zigbee_stack *stack, uint16_t address);
size_t nwk_route_count(const zigbee_stack *stack);
const nwk_route *nwk_route_at(const zigbee_stack *stack, size_t index);
/* Where a unicast would go now, or NWK_NO_ADDRESS if a route must first be found. */
uint16_t nwk_next_hop(const zigbee_stack *stack, uint16_t destination);

/* From 1, for a link that can be relied on, to 7. */
uint8_t nwk_link_cost(uint8_t lqi);
/* The shortest end-device timeout that covers `timeout`: index 0 is 10 s, and index N is 2^N minutes. */
uint8_t nwk_timeout_index(stack_time timeout);

/* Commissioning, as by an installer's tool, between creating a stack and starting it */

typedef struct {
    uint64_t extended_pan_id;
    uint16_t pan_id, address, depth;
    uint8_t channel;
    const uint8_t *key; /* sequence number 0; NULL without security */
    const nwk_neighbor *neighbors;
    size_t neighbor_count;
} nwk_commissioning;

void nwk_commission(zigbee_stack *stack, const nwk_commissioning *commissioning);

/* Indications, which APS and ZDO implement */

typedef enum {
    NWK_JOINED_BY_ASSOCIATION,
    NWK_JOINED_BY_SECURE_REJOIN,
    NWK_JOINED_BY_UNSECURED_REJOIN
} nwk_join_method;

void nwk_indicate_data(zigbee_stack *stack, const nwk_data_indication *indication);
/* The child has its address. Unless it rejoined securely, it is forgotten if it does not soon use the key. */
void nwk_indicate_child_joined(zigbee_stack *stack, uint16_t address, uint64_t ieee_address,
                               nwk_join_method method);
/* A child announced that it leaves, was removed, or timed out. */
void nwk_indicate_child_left(zigbee_stack *stack, uint16_t address, uint64_t ieee_address, bool rejoin);
/* This node has left, of its own accord or on request. With `rejoin` it should call nwk_rejoin. */
void nwk_indicate_left(zigbee_stack *stack, bool rejoin);
/* An end device has no parent any more, or a router has missed the network key, and should call nwk_rejoin.
 * An end device's frames wait, for a while. */
void nwk_indicate_parent_lost(zigbee_stack *stack);
/* An address conflict gave this node another address, which it should announce. */
void nwk_indicate_address_changed(zigbee_stack *stack);
/* A Network Status command, already acted on, about `address`. */
void nwk_indicate_status(zigbee_stack *stack, nwk_status_code code, uint16_t address);

#endif
