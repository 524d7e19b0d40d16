/* A node's build-time and start-up parameters. Their defaults and ranges are in scenarios/keys. */
#ifndef STACK_CONFIG_H
#define STACK_CONFIG_H

#include "stack/aps/config.h"
#include "stack/bdb/config.h"
#include "stack/im/config.h"
#include "stack/mac/config.h"
#include "stack/nwk/config.h"
#include "stack/stack.h"
#include "stack/zcl/config.h"

typedef enum {
    ROLE_COORDINATOR,
    ROLE_ROUTER,
    ROLE_END_DEVICE,
    ROLE_SLEEPY_END_DEVICE
} stack_role;

struct stack_config {
    stack_role role;
    uint8_t channel;
    stack_time processing_delay; /* what each received frame costs before the NWK layer sees it */
    network_config network;
    mac_config mac;
    nwk_config nwk;
    aps_config aps;
    zcl_config zcl;
    im_config im;
};

#endif
