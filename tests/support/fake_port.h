/* A scripted world for one node: the test owns the clock, the backoffs, the channel and every peer. Breaking
 * a rule of stack/port.h, such as assessing while the receiver is deaf, fails the test. */
#ifndef TESTS_SUPPORT_FAKE_PORT_H
#define TESTS_SUPPORT_FAKE_PORT_H

#include "stack/mac/mac.h"
#include "tests/support/suite.h"

typedef struct {
    stack_time start, end; /* of the first and the last symbol */
    stack_tag tag;
    uint8_t channel, length;
    uint8_t psdu[MAC_MAX_PSDU];
} fake_transmission;

typedef struct {
    stack_port port;
    zigbee_stack *stack; /* the test sets this: whose MAC the radio calls */

    /* The script, which may change at any time. */
    uint32_t draws[STACK_RANDOM_PURPOSES]; /* what each stream gives, or its highest value if that is less */
    unsigned busy_assessments;             /* this many more find the channel busy */
    bool peers_acknowledge, peers_have_pending;
    unsigned acks_to_lose;
    int8_t energy_dbm[MAC_CHANNELS];

    /* What the node has done. */
    stack_time now;
    GArray *sent; /* of fake_transmission */
    unsigned observed[STACK_OBSERVATIONS], dropped[STACK_DROP_CAUSES];
    int tags_held;
    uint8_t channel;
    bool listening, awaiting_ack;
    port_address_filter filter;

    /* The port's own. */
    stack_timer *timers; /* by time, then by order of starting */
    stack_timer radio_timer, peer_timer;
    stack_time deaf_until;
} fake_port;

/* Peers acknowledge, the channel is clear, and every draw is zero. */
fake_port *fake_port_new(void);
void fake_port_free(fake_port *fake);
/* Stops every timer, as a port must before its stack is destroyed. */
void fake_port_cut_power(fake_port *fake);

/* Runs everything due up to and including `time`. */
void fake_port_run_to(fake_port *fake, stack_time time);
/* The last symbol of a frame arrives now, with LQI 200 and -60 dBm; the FCS is added. False if the radio
 * cannot hear it. Address recognition is not applied: assert on `filter` instead. */
bool fake_port_receive(fake_port *fake, const char *hex, stack_tag tag);
const fake_transmission *fake_port_sent(const fake_port *fake, size_t index);

#endif
