/* Plays one node of a simulation from a test: sends ZCL frames written in hexadecimal, and keeps every frame
 * that reaches the node instead of letting its clusters answer. */
#ifndef TESTS_SUPPORT_SCRIPTED_PEER_H
#define TESTS_SUPPORT_SCRIPTED_PEER_H

#include "stack/zcl/zcl.h"
#include "tests/support/simulation.h"

typedef struct {
    simulation *run;
    world_node *node;
    zcl_address partner;
    uint16_t cluster;
    GQueue heard; /* of GBytes */
} scripted_peer;

scripted_peer *scripted_peer_new(simulation *run, const char *name, const char *partner, uint16_t cluster);
void scripted_peer_free(scripted_peer *peer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(scripted_peer, scripted_peer_free)

zcl_address scripted_address_of(const simulation *run, const char *name);
void scripted_wait(scripted_peer *peer, sim_time delay);
/* Sends a whole frame, then waits 30 ms for what follows from it. */
void scripted_say(scripted_peer *peer, const char *hex);

/* Takes the oldest frame that was heard, which must be this one; "" means that there must be none. */
#define assert_heard(peer, hex) scripted_assert_heard(peer, hex, __FILE__, __LINE__)
void scripted_assert_heard(scripted_peer *peer, const char *hex, const char *file, int line);
#define assert_answer(peer, said, answer) (scripted_say(peer, said), assert_heard(peer, answer))

#endif
