/* Finding networks, and forming, joining or rejoining one (Zigbee 3.6.1). */
#ifndef STACK_NWK_JOIN_H
#define STACK_NWK_JOIN_H

#include "stack/nwk/state.h"

/* A router whose beacon was heard. */
typedef struct {
    nwk_beacon beacon;
    uint16_t pan_id, address;
    uint8_t channel, lqi;
    bool permit_joining, tried;
} parent_candidate;

/* What a scan found, and how far the procedure that needs it has got. */
typedef struct nwk_search {
    GArray *candidates, *networks;
    stack_timer timer;
    nwk_formation formation;
    int8_t energy_dbm[MAC_CHANNELS];
    uint64_t extended_pan_id;
    parent_candidate chosen;
    nwk_identity before; /* a rejoin that fails goes back to it */
    nwk_status failure;
    bool secure, awaiting_response;
} nwk_search;

/* scan.c */
nwk_search *nwk_search_begin(nwk_layer *nwk);
void nwk_search_free(nwk_layer *nwk);
bool nwk_candidate_has_room(const nwk_layer *nwk, const parent_candidate *candidate);

/* join.c */
/* The node has its address, its parent and any key that it needs. */
void nwk_complete_join(nwk_layer *nwk);
bool nwk_awaits_rejoin_response(const nwk_layer *nwk);
void nwk_receive_rejoin_response(nwk_layer *nwk, const nwk_received *frame, const nwk_command *command);

#endif
