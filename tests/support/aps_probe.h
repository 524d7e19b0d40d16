/* A test application on an endpoint of its own. */
#ifndef TESTS_SUPPORT_APS_PROBE_H
#define TESTS_SUPPORT_APS_PROBE_H

#include "stack/aps/aps.h"
#include "tests/support/simulation.h"

enum {
    PROBE_ENDPOINT = 10,
    PROBE_PROFILE = 0x0107,
    PROBE_CLUSTER = 0xfc10
};

/* Every loss then reaches the APS layer. */
#define NO_LOWER_RETRIES "mac.max_frame_retries=0", "nwk.unicast_retries=0"

typedef struct {
    simulation *run;
    zigbee_stack *stack;
    aps_simple_descriptor descriptor;
    uint8_t pattern[1024];
    unsigned received, intact, confirms, failures;
    aps_indication last; /* without its payload */
    aps_status status;
    sim_time confirmed_at;
} aps_probe;

/* The probe serves PROBE_CLUSTER, and is its client too. It must last while the simulation advances. */
void probe_attach(aps_probe *probe, simulation *run, const char *node);
/* A request for a known pattern, addressed to another probe. */
aps_request probe_request(aps_probe *from, const aps_probe *to, size_t length);
void probe_send_acknowledged(aps_probe *from, const aps_probe *to, size_t length);

#endif
