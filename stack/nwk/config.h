/* The network layer's parameters and table sizes. */
#ifndef STACK_NWK_CONFIG_H
#define STACK_NWK_CONFIG_H

#include "stack/port.h"

typedef enum {
    NWK_CONCENTRATOR_NONE,
    NWK_CONCENTRATOR_LOW_RAM,
    NWK_CONCENTRATOR_HIGH_RAM
} nwk_concentrator;

enum {
    NWK_PROFILE_TREE = 1,
    NWK_PROFILE_PRO = 2
};

/* The shape that stack profile 1 divides its addresses by. */
typedef struct {
    uint8_t max_children, max_routers, max_depth;
    bool route_discovery;
} nwk_tree;

typedef struct {
    uint8_t stack_profile;
    nwk_tree tree;
    uint8_t radius;

    uint16_t max_children;
    uint16_t neighbor_table_size;
    uint16_t routing_table_size;
    uint16_t route_discovery_table_size;
    uint16_t source_route_table_size;
    uint16_t broadcast_table_size;
    uint16_t address_map_size;
    uint16_t pending_queue_size;

    uint8_t unicast_retries;
    stack_time unicast_retry_delay;

    uint8_t broadcast_retries;
    uint8_t passive_ack_threshold;
    stack_time broadcast_jitter;
    stack_time passive_ack_timeout;
    stack_time broadcast_delivery_time;

    stack_time link_status_period;
    uint8_t router_age_limit;

    stack_time route_discovery_time;
    stack_time route_expiry;
    uint8_t route_request_radius;
    uint8_t max_source_route;

    nwk_concentrator concentrator;
    uint8_t concentrator_radius;
    stack_time concentrator_period;
    stack_time concentrator_min_interval;

    stack_time end_device_timeout;
    stack_time poll_interval;
    stack_time fast_poll_interval;
    uint8_t parent_failure_limit;
} nwk_config;

#endif
