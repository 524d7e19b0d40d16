/* Everything the stack knows of the world: what a chip and its board would give it. */
#ifndef STACK_PORT_H
#define STACK_PORT_H

#include "stack/observation.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Microseconds on the node's own clock, which may drift. */
typedef int64_t stack_time;
#define STACK_MS(count) ((stack_time)(count)*1000)
#define STACK_SECONDS(count) ((stack_time)(count)*1000000)

/* Travels beside an application message, never in it, and means nothing to the stack. */
typedef uint64_t stack_tag;
#define STACK_NO_TAG ((stack_tag)0)

/* Lives in its owner, which must not move or free it while it runs. A zeroed timer is stopped. */
typedef struct stack_timer {
    void (*expire)(void *context);
    void *context;
    /* The rest belongs to the port; `event` is zero while the timer is stopped. */
    uint64_t event;
    struct stack_timer *next, **link;
} stack_timer;

/* Each purpose is its own random stream, so one layer's draws never shift another's. */
typedef enum {
    STACK_RANDOM_BACKOFF,
    STACK_RANDOM_MAC,
    STACK_RANDOM_NWK,
    STACK_RANDOM_JITTER,
    STACK_RANDOM_APS,
    STACK_RANDOM_KEYS,
    STACK_RANDOM_COMMISSIONING,
    STACK_RANDOM_APPLICATION,
    STACK_RANDOM_PURPOSES
} stack_random_purpose;

/* The transceiver's address recognition (802.15.4-2006 7.5.6.2). Broadcasts on the PAN always pass. */
typedef struct {
    uint16_t pan_id;
    uint16_t short_address;
    uint64_t ieee_address;
    bool beacons;
} port_address_filter;

/* A frame that arrived intact and passed the filter. It is valid only during the call that delivers it. */
typedef struct {
    const uint8_t *psdu;
    uint8_t length; /* with the FCS */
    uint8_t lqi;
    int8_t rssi_dbm;
    stack_tag tag;
} port_frame;

/* A storage record's number is its owner's base plus a number of the owner's choosing. */
enum {
    STORAGE_MAC = 0x01000000,
    STORAGE_NWK = 0x02000000,
    STORAGE_APS = 0x03000000,
    STORAGE_SECURITY = 0x04000000,
    STORAGE_BDB = 0x05000000,
    STORAGE_ZCL = 0x06000000,
    STORAGE_IM = 0x07000000,
    STORAGE_APPLICATION = 0x08000000,
    STORAGE_DISCOVERY = 0x09000000,
    STORAGE_BOOKS = 0x10000000 /* and the bases above it, one per kind of book */
};

typedef struct stack_port stack_port;

/* No operation calls back into the stack before it returns. */
typedef struct {
    stack_time (*now)(stack_port *port);
    void (*timer_start)(stack_port *port, stack_timer *timer, stack_time delay); /* restarts a running one */
    void (*timer_stop)(stack_port *port, stack_timer *timer);
    uint32_t (*random_below)(stack_port *port, stack_random_purpose purpose, uint32_t bound);

    /* A radio starts with its receiver off. */
    void (*radio_set_channel)(stack_port *port, uint8_t channel);
    void (*radio_listen)(stack_port *port, bool on);
    void (*radio_set_filter)(stack_port *port, const port_address_filter *filter);
    void (*radio_await_ack)(stack_port *port, bool awaiting); /* acknowledgements pass only while awaited */
    /* Assesses the channel for 8 symbols, then calls mac_radio_assessed. The receiver must be on. */
    void (*radio_assess)(stack_port *port);
    /* Turns round for 12 symbols, sends, and calls mac_radio_sent at the last symbol. Abandons an
     * assessment or reception in progress. The receiver needs another 12 symbols to hear again. */
    void (*radio_transmit)(stack_port *port, const uint8_t *psdu, uint8_t length, stack_tag tag);
    /* Calls mac_radio_measured with the peak energy after `duration`. */
    void (*radio_measure_energy)(stack_port *port, stack_time duration);

    /* Survives a power cycle. Reading gives NULL for a missing record, else bytes that last until the
     * record is next written. Writing no bytes erases it. */
    const void *(*storage_read)(stack_port *port, uint32_t record, size_t *length);
    void (*storage_write)(stack_port *port, uint32_t record, const void *bytes, size_t length);

    void (*observe)(stack_port *port, stack_observation what, stack_tag tag, uint32_t value);
    void (*observe_drop)(stack_port *port, stack_drop_cause cause, stack_tag tag);
    /* A message is in flight for as long as anything holds its tag. Never called with STACK_NO_TAG. */
    void (*hold_tag)(stack_port *port, stack_tag tag);
    void (*release_tag)(stack_port *port, stack_tag tag);
} stack_port_operations;

struct stack_port {
    const stack_port_operations *operations;
};

#endif
