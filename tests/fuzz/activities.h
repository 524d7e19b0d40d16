/* Small scenarios in which every node has both sides of every cluster, and each of which keeps a few of them
 * busy. The node target disturbs them, and their frames seed the other targets. */
#ifndef TESTS_FUZZ_ACTIVITIES_H
#define TESTS_FUZZ_ACTIVITIES_H

#include "scenarios/loader/scenario.h"
#include "traces/decoder/decoded_frame.h"

/* The first four nodes are a coordinator, a router, an end device and a sleepy one. */
enum {
    ACTIVITY_MEMBERS = 4,
    ACTIVITY_STRANGER = 4 /* a node that is never switched on */
};

size_t activity_count(void);
char *activity_yaml(size_t index);
/* `setting` is PATH=VALUE, or NULL. */
scenario *activity_load(size_t index, const char *setting);

typedef void activity_listener(void *context, uint32_t sender, const decoded_frame *frame);
/* Runs it undisturbed, and shows each transmission decrypted. */
void activity_watch(const scenario *plan, activity_listener *listen, void *context);

#endif
