/* Zigbee Device Profile messages, as bytes. One table gives each cluster's name and fields. */
#ifndef STACK_ZDO_ZDP_H
#define STACK_ZDO_ZDP_H

#include "stack/bytes.h"

enum {
    ZDP_PROFILE = 0x0000,
    ZDP_NWK_ADDR = 0x0000,
    ZDP_IEEE_ADDR = 0x0001,
    ZDP_NODE_DESC = 0x0002,
    ZDP_POWER_DESC = 0x0003,
    ZDP_SIMPLE_DESC = 0x0004,
    ZDP_ACTIVE_EP = 0x0005,
    ZDP_MATCH_DESC = 0x0006,
    ZDP_DEVICE_ANNCE = 0x0013,
    ZDP_END_DEVICE_BIND = 0x0020,
    ZDP_BIND = 0x0021,
    ZDP_UNBIND = 0x0022,
    ZDP_MGMT_LQI = 0x0031,
    ZDP_MGMT_RTG = 0x0032,
    ZDP_MGMT_BIND = 0x0033,
    ZDP_MGMT_LEAVE = 0x0034,
    ZDP_MGMT_PERMIT_JOINING = 0x0036,
    ZDP_RESPONSE = 0x8000 /* added to a request's cluster */
};

enum {
    ZDP_SUCCESS = 0x00,
    ZDP_INV_REQUESTTYPE = 0x80,
    ZDP_DEVICE_NOT_FOUND = 0x81,
    ZDP_INVALID_EP = 0x82,
    ZDP_NOT_ACTIVE = 0x83,
    ZDP_NOT_SUPPORTED = 0x84,
    ZDP_TIMEOUT = 0x85,
    ZDP_NO_MATCH = 0x86,
    ZDP_NO_ENTRY = 0x88,
    ZDP_NO_DESCRIPTOR = 0x89,
    ZDP_TABLE_FULL = 0x8c,
    ZDP_NOT_AUTHORIZED = 0x8d
};

enum {
    ZDP_MAX_LIST = 64, /* clusters, endpoints or addresses */
    ZDP_MAX_NEIGHBORS = 4,
    ZDP_MAX_ROUTES = 20,
    ZDP_MAX_BINDINGS = 7,
    ZDP_ADDRESS_GROUP = 1,
    ZDP_ADDRESS_IEEE = 3
};

typedef struct {
    uint8_t count;
    uint16_t items[ZDP_MAX_LIST];
} zdp_list;

/* Keeps the first ZDP_MAX_LIST. */
void zdp_list_set(zdp_list *list, const uint16_t *items, size_t count);
bool zdp_list_has(const zdp_list *list, uint16_t item);

typedef struct {
    uint8_t logical_type; /* 0 coordinator, 1 router, 2 end device */
    uint8_t frequency_bands;
    uint8_t capability;
    uint16_t manufacturer;
    uint8_t max_buffer_size;
    uint16_t max_incoming_transfer_size;
    uint16_t server_mask; /* the top seven bits are the stack revision */
    uint16_t max_outgoing_transfer_size;
    uint8_t descriptor_capability;
} zdp_node_descriptor;

typedef struct {
    uint64_t extended_pan_id, ieee_address;
    uint16_t address;
    uint8_t logical_type;
    uint8_t rx_on_when_idle; /* 0 no, 1 yes, 2 unknown */
    uint8_t relationship;    /* 0 parent, 1 child, 2 sibling, 3 none */
    uint8_t permit_joining;  /* 0 no, 1 yes, 2 unknown */
    uint8_t depth, lqi;
} zdp_neighbor;

typedef struct {
    uint16_t destination, next_hop;
    uint8_t status; /* 0 active, 1 discovery underway, 2 discovery failed, 3 inactive */
    bool memory_constrained, many_to_one, route_record_required;
} zdp_route;

typedef struct {
    uint64_t source;
    uint8_t source_endpoint;
    uint16_t cluster;
    uint8_t address_mode; /* ZDP_ADDRESS_GROUP or ZDP_ADDRESS_IEEE */
    uint16_t group;
    uint64_t destination;
    uint8_t destination_endpoint;
} zdp_binding;

/* A message uses only the members that its layout names; zdp_field says which those are. */
typedef struct {
    uint16_t cluster;
    uint8_t sequence;
    uint8_t status;
    uint16_t address;
    uint64_t ieee_address;
    uint8_t capability, request_type, start_index, endpoint;
    uint16_t profile, device;
    uint8_t device_version;
    uint16_t power_descriptor;
    uint8_t duration, trust_center_significance;
    bool rejoin, remove_children;
    bool extended; /* an address response lists associated devices */
    zdp_node_descriptor node;
    zdp_binding binding;
    zdp_list input_clusters, output_clusters;
    zdp_list list;
    uint8_t total, count; /* of a table, and of the entries in this message */
    union {
        zdp_neighbor neighbors[ZDP_MAX_NEIGHBORS];
        zdp_route routes[ZDP_MAX_ROUTES];
        zdp_binding bindings[ZDP_MAX_BINDINGS];
    };
} zdp_message;

typedef enum {
    ZDP_FIELD_END,
    /* Each of these is the member of the same name. */
    ZDP_FIELD_STATUS,
    ZDP_FIELD_ADDRESS,
    ZDP_FIELD_IEEE_ADDRESS,
    ZDP_FIELD_CAPABILITY,
    ZDP_FIELD_REQUEST_TYPE,
    ZDP_FIELD_START_INDEX,
    ZDP_FIELD_ENDPOINT,
    ZDP_FIELD_PROFILE,
    ZDP_FIELD_DURATION,
    ZDP_FIELD_TRUST_CENTER_SIGNIFICANCE,
    ZDP_FIELD_BINDING,
    ZDP_FIELD_CLUSTERS,    /* input_clusters, output_clusters */
    ZDP_FIELD_ENDPOINTS,   /* list */
    ZDP_FIELD_LEAVE_FLAGS, /* rejoin, remove_children */
    ZDP_FIELD_ASSOCIATED,  /* extended, and if so start_index and list */
    /* These hold something only if the status is success. */
    ZDP_FIELD_NODE_DESCRIPTOR,   /* node */
    ZDP_FIELD_POWER_DESCRIPTOR,  /* power_descriptor */
    ZDP_FIELD_SIMPLE_DESCRIPTOR, /* endpoint, profile, device, device_version and both cluster lists */
    ZDP_FIELD_NEIGHBORS,         /* total, start_index, count, neighbors */
    ZDP_FIELD_ROUTES,            /* likewise, routes */
    ZDP_FIELD_BINDINGS           /* likewise, bindings */
} zdp_field;

typedef struct {
    uint16_t cluster;
    const char *name;    /* the standard's, in lower case: "node_desc_req" */
    zdp_field fields[6]; /* in order, up to ZDP_FIELD_END */
} zdp_layout;

/* NULL for an unknown cluster. */
const zdp_layout *zdp_find_layout(uint16_t cluster);

/* A response of an unknown cluster is written as its status alone. */
void zdp_write(byte_writer *writer, const zdp_message *message);
/* False if it is cut short, overlong in a list or unknown; `cluster` and `sequence` are set either way. */
bool zdp_read(byte_reader *reader, uint16_t cluster, zdp_message *message);

#endif
