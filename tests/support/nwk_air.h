/* The NWK frames of a simulation, decrypted with the scenario's first network key. */
#ifndef TESTS_SUPPORT_NWK_AIR_H
#define TESTS_SUPPORT_NWK_AIR_H

#include "stack/nwk/nwk.h"
#include "tests/support/simulation.h"

/* Stands for data frames where a command is asked for. */
#define NWK_AIR_DATA ((nwk_command_id)0)

typedef struct {
    sim_time start;
    uint16_t next_hop;
    uint32_t frame_counter;
    nwk_header header;
    nwk_command command;
} nwk_air_frame;

/* Of nwk_air_frame: what a node (NULL: any) has transmitted so far, MAC retries included. */
GArray *nwk_air_frames(const simulation *run, const char *sender, nwk_command_id kind);
unsigned nwk_air_count(const simulation *run, const char *sender, nwk_command_id kind);
#define nwk_air_at(frames, index) (&g_array_index(frames, nwk_air_frame, index))

uint16_t nwk_address_of(const simulation *run, const char *name);
/* What one node's neighbour table says of another, or NULL. */
const nwk_neighbor *nwk_view_of(const simulation *run, const char *owner, const char *neighbor);

#endif
