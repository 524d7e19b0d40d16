/* What the network layer remembers. Private to stack/nwk. */
#ifndef STACK_NWK_STATE_H
#define STACK_NWK_STATE_H

#include "stack/config.h"
#include "stack/mac/mac.h"
#include "stack/nwk/nwk.h"
#include "stack/nwk/table.h"
#include "stack/security/ccm.h"

#include <glib.h>

enum {
    NWK_MAX_LINK_COST = 7,
    NWK_MAX_PATH_COST = 0xff
};

typedef enum {
    MEMBERSHIP_NONE,
    MEMBERSHIP_DETACHED,     /* knows a network, but is not running on it or has no parent */
    MEMBERSHIP_AWAITING_KEY, /* has an address and a parent */
    MEMBERSHIP_JOINED
} nwk_membership;

typedef enum {
    PROCEDURE_NONE,
    PROCEDURE_FORMING,
    PROCEDURE_DISCOVERING,
    PROCEDURE_JOINING,
    PROCEDURE_REJOINING,
    PROCEDURE_LEAVING
} nwk_procedure;

typedef struct {
    nwk_neighbor public;
    stack_time adopted, expiry; /* of a child; no expiry is zero */
    uint32_t recorded_request;  /* the many-to-one request that an end-device child has answered */
    uint16_t quality;           /* the average LQI, in sixteenths */
    uint8_t age;                /* link status periods since it sent one */
    uint8_t one_way_age;        /* and since one of them listed us */
    bool failed;                /* a unicast failed, and nothing has been heard since */
} neighbor_entry;

typedef struct {
    nwk_route public;
    stack_time used;
    uint32_t request; /* which many-to-one request made it, counted locally */
} route_entry;

typedef struct {
    uint64_t extended_pan_id;
    uint16_t pan_id, address, parent, depth;
    uint8_t channel;
} nwk_identity;

typedef struct {
    security_key key;
    uint8_t sequence;
} network_key;

typedef struct {
    network_key *active, *alternate; /* NULL, or among the layer's `keys` */
    uint32_t counter, counter_limit; /* the limit is what storage holds */
    nwk_table incoming;
    uint8_t newer_key_frames; /* that a router could not read */
} nwk_security;

typedef struct {
    stack_timer poll_timer, keepalive_timer;
    stack_time fast_until, poll_due;
    unsigned fast_requests, failures;
    bool polling;
} nwk_end_device;

typedef struct {
    stack_timer permit_timer, expiry_timer;
    stack_time expiry_due;
    GQueue associations;
    uint16_t end_devices;
    bool permitting;
} nwk_children;

typedef struct {
    stack_timer timer;
    stack_time due;
    uint8_t early_left; /* link statuses still to send at the start-up rate */
} nwk_link_schedule;

typedef struct {
    stack_timer timer;
    stack_time due, earliest;
    nwk_table source_routes;
} nwk_concentration;

typedef struct nwk {
    zigbee_stack *stack;
    const nwk_config *config;
    nwk_membership membership;
    nwk_identity self;
    bool is_router, is_sleepy, is_secured; /* as configured; a coordinator is a router */
    bool routing;                          /* the router has been started */
    bool stored, commissioned;
    uint8_t sequence, route_request_id;
    uint32_t many_to_one_requests;

    nwk_procedure procedure;
    nwk_confirm confirm;
    void *context;
    struct nwk_search *search;

    nwk_table neighbors, routes, address_map;
    GArray *broadcasts;
    GQueue frames, pending, discoveries, late_confirms;
    nwk_table discovery_index; /* of pointers to `discoveries`, by originator and request */
    nwk_security security;
    nwk_end_device end_device;
    nwk_children children;
    nwk_link_schedule link_status;
    nwk_concentration concentrator;
    network_key keys[2];
} nwk_layer;

/* A frame that has passed the security checks. */
typedef struct {
    nwk_header header;
    const mac_data *link;
    const uint8_t *payload;
    size_t length;
    uint64_t sender_ieee; /* from the auxiliary header; zero without one */
} nwk_received;

static inline bool nwk_is_tree(const nwk_layer *nwk)
{
    return nwk->config->stack_profile == NWK_PROFILE_TREE;
}

/* Tables that every frame reads start with this much room, which puts them beside the layer in memory. */
static inline uint32_t nwk_usual_neighbors(const nwk_layer *nwk)
{
    return nwk->is_router ? 16 : 1;
}

static inline void nwk_count(nwk_layer *nwk, stack_observation what, uint32_t value)
{
    stack_observe(nwk->stack, what, STACK_NO_TAG, value);
}

/* Uniform from `least` to `most`, both included. */
stack_time nwk_jitter(nwk_layer *nwk, stack_time least, stack_time most);
void nwk_set_membership(nwk_layer *nwk, nwk_membership next);
/* Gives the MAC the channel, PAN and addresses in `self`. */
void nwk_configure_mac(nwk_layer *nwk);
/* Stops all activity, failing every frame, and is detached: what is stored stays. */
void nwk_go_off_air(nwk_layer *nwk);

/* Unless `allowed` and no other procedure is running, confirms NWK_INVALID_REQUEST and returns false. */
bool nwk_begin_procedure(nwk_layer *nwk, nwk_procedure procedure, bool allowed, nwk_confirm confirm,
                         void *context);
void nwk_end_procedure(nwk_layer *nwk, nwk_status status);
/* Confirms once the current call has returned. */
void nwk_confirm_later(nwk_layer *nwk, nwk_confirm confirm, void *context, nwk_status status);

/* storage.c: the identity, the parent and the children. */
void nwk_store_network(nwk_layer *nwk);
bool nwk_restore_network(nwk_layer *nwk);
void nwk_erase_network(nwk_layer *nwk);

enum {
    NWK_RECORD_NETWORK = STORAGE_NWK,
    NWK_RECORD_KEYS,
    NWK_RECORD_FRAME_COUNTER
};

#endif
