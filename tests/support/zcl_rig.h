/* Two nodes on the air: `tool` sends ZCL frames written in hexadecimal, and keeps whatever `device` sends. */
#ifndef TESTS_SUPPORT_ZCL_RIG_H
#define TESTS_SUPPORT_ZCL_RIG_H

#include "stack/zcl/zcl.h"
#include "tests/support/simulation.h"

typedef struct {
    simulation *run;
    world_node *tool, *device;
    GString *heard; /* frames in hexadecimal, with " | " between them */
    sim_time last_heard_at;
    bool passing; /* frames also go on to the tool's own clusters */
} zcl_rig;

/* The device has the general clusters, and both nodes zcl_rig_cluster. `setting` is PATH=VALUE or NULL. */
zcl_rig *zcl_rig_new(const char *setting);
void zcl_rig_free(zcl_rig *rig);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(zcl_rig, zcl_rig_free)

/* These let time pass, and give what the device sent meanwhile. */
const char *zcl_rig_wait(zcl_rig *rig, sim_time duration);
const char *zcl_rig_send(zcl_rig *rig, zcl_address to, uint16_t cluster, const char *frame);
const char *zcl_rig_ask(zcl_rig *rig, uint16_t cluster, const char *frame);
void zcl_rig_power_cycle(zcl_rig *rig);

/* Spaces do not count. */
#define assert_frames(heard, expected) zcl_rig_assert(heard, expected, __FILE__, __LINE__)
void zcl_rig_assert(const char *heard, const char *expected, const char *file, int line);

/* A standard-range cluster of revision 3 with something of everything; zcl_rig.c has its table. */
enum {
    RIG_CLUSTER = 0x0b77,
    RIG_LEVEL = 0x0000,
    RIG_MODE = 0x0002,
    RIG_MOVE = 0x00,
    RIG_ASK_LATER = 0x01,
    RIG_ANSWER = 0x00
};

typedef struct {
    uint8_t level, mask;
    uint16_t rate;
} rig_move;

/* The server's state. */
typedef struct {
    rig_move last_move;
    unsigned moves;
    zcl_origin waiting;
} rig_server;

extern const zcl_cluster_definition zcl_rig_cluster;
zcl_cluster *zcl_rig_server(const zcl_rig *rig);
zcl_cluster *zcl_rig_client(const zcl_rig *rig);

#endif
