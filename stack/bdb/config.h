/* Which network a node belongs on, how it gets there, and the trust center's policy. */
#ifndef STACK_BDB_CONFIG_H
#define STACK_BDB_CONFIG_H

#include "stack/port.h"

typedef enum {
    NETWORK_START_COMMISSIONED,
    NETWORK_START_JOIN
} network_start;

typedef enum {
    NETWORK_SECURITY_NETWORK,
    NETWORK_SECURITY_NONE
} network_security;

typedef enum {
    LINK_KEY_UPDATE_NEVER,
    LINK_KEY_UPDATE_ATTEMPT,
    LINK_KEY_UPDATE_REQUIRE
} network_link_key_update;

enum {
    NETWORK_ANY_PAN = 0xffff
};

typedef struct {
    const uint8_t *items;
    size_t count;
} network_octets;

/* The link key of an install code that the trust center has been told. */
typedef struct {
    uint64_t ieee_address;
    uint8_t key[16];
} network_credential;

typedef struct {
    network_start start;
    network_security security;
    uint8_t key[16];
    uint16_t pan_id;
    uint64_t extended_pan_id; /* zero: the coordinator's IEEE address, or to a joiner any */

    network_octets primary_channels, secondary_channels;
    uint8_t scan_duration;
    uint8_t scan_attempts;
    stack_time time_between_scans;
    stack_time max_rejoin_interval;
    stack_time permit_join; /* zero: 180 s, renewed by each node that joins */
    stack_time end_device_bind_timeout;

    network_octets install_code, registered_install_code;
    stack_time key_timeout;
    network_link_key_update link_key_update;

    bool install_code_only;
    bool allow_default_key_rejoin;
    bool allow_application_keys;
    const network_credential *credentials;
    size_t credential_count;
} network_config;

#endif
