/* The RSSI Location cluster's identifiers and payloads (ZCL 3.13, with the additions of TA A.8). */
#ifndef TA_CLUSTERS_RSSI_LOCATION_COMMANDS_H
#define TA_CLUSTERS_RSSI_LOCATION_COMMANDS_H

#include "stack/zcl/definition.h"

extern const zcl_cluster_definition rssi_location_cluster;

enum {
    LOCATION_CLUSTER = 0x000b,
    LOCATION_UNKNOWN = INT16_MIN, /* a coordinate or a power */
    LOCATION_UNKNOWN_EXPONENT = 0xffff
};

enum {
    LOCATION_TYPE,
    LOCATION_METHOD,
    LOCATION_AGE,
    LOCATION_QUALITY,
    LOCATION_DEVICES,
    LOCATION_X = 0x0010,
    LOCATION_Y,
    LOCATION_Z,
    LOCATION_POWER,
    LOCATION_EXPONENT,
    LOCATION_REPORTING_PERIOD,
    LOCATION_CALCULATION_PERIOD,
    LOCATION_MEASUREMENTS
};

/* Of LocationType. */
enum {
    LOCATION_ABSOLUTE = 0x01,
    LOCATION_FLAT = 0x02
};

typedef enum {
    LOCATION_LATERATION,
    LOCATION_SIGNPOSTING,
    LOCATION_FINGERPRINTING,
    LOCATION_OUT_OF_BAND,
    LOCATION_CENTRALIZED
} location_method;

/* To the server. Beside each is its payload. */
enum {
    LOCATION_SET_ABSOLUTE,      /* location_data */
    LOCATION_SET_CONFIGURATION, /* location_configuration */
    LOCATION_GET_CONFIGURATION, /* location_device */
    LOCATION_GET_DATA,          /* location_query */
    LOCATION_RSSI_RESPONSE,     /* location_reading */
    LOCATION_SEND_PINGS,        /* location_ping_order */
    LOCATION_ANCHOR_ANNOUNCE    /* location_device */
};

/* To the client. */
enum {
    LOCATION_CONFIGURATION_RESPONSE, /* location_configuration */
    LOCATION_DATA_RESPONSE,          /* location_data */
    LOCATION_NOTIFICATION,           /* likewise */
    LOCATION_COMPACT_NOTIFICATION,   /* likewise */
    LOCATION_PING,                   /* likewise */
    LOCATION_RSSI_REQUEST,           /* none */
    LOCATION_REPORT,                 /* location_report */
    LOCATION_REQUEST_OWN             /* location_device */
};

/* In tenths of a metre. */
typedef struct {
    int16_t x, y, z;
} location_point;

#define LOCATION_NOWHERE ((location_point){LOCATION_UNKNOWN, LOCATION_UNKNOWN, LOCATION_UNKNOWN})

static inline bool location_is_known(location_point at)
{
    return at.x != LOCATION_UNKNOWN && at.y != LOCATION_UNKNOWN;
}

/* P = power - 10 n log10(d), with the power at 1 m in 0.01 dBm and n in hundredths. */
typedef struct {
    int16_t power;
    uint16_t exponent;
} location_channel;

/* Each command uses the members that it has fields for. */
typedef struct {
    uint8_t status, type;
    location_point at;
    location_channel channel;
    uint8_t method, quality;
    uint16_t age;
} location_data;

typedef struct {
    uint8_t status;
    location_channel channel;
    uint16_t calculation_period;
    uint8_t measurements;
    uint16_t reporting_period;
} location_configuration;

typedef struct {
    uint64_t address;
    location_point at; /* only in Anchor Node Announce */
} location_device;

enum {
    LOCATION_ABSOLUTE_ONLY = 0x01,
    LOCATION_RECALCULATE = 0x02,
    LOCATION_ASKED_BY_BROADCAST = 0x04,
    LOCATION_BROADCAST_RESPONSES = 0x08,
    LOCATION_COMPACT = 0x10
};

typedef struct {
    uint8_t flags, responses;
    uint64_t target;
} location_query;

typedef struct {
    uint64_t address;
    location_point at;
    int8_t rssi;
    uint8_t samples;
} location_reading;

typedef struct {
    uint64_t target;
    uint8_t count;
    uint16_t period;
} location_ping_order;

typedef struct {
    uint64_t address;
    zcl_list readings; /* of location_reading */
} location_report;

#endif
